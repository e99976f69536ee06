"""Claims for every index, against their explicit instances."""

import itertools

import pytest
import reference as R
import sympy as sp
from hypothesis import given, settings, strategies as st

import qons_sym as Q
from qons_sym import Chain, prove
from qons_sym.proofs import index_search, prover

TRUE = [
    "[W[-k],G[l+1]] + [G[k+1],W[-l]]",
    "[W[-k],W[l+1]] - [W[-l],W[k+1]]",
    "[W[0],G[k+1]]_q - rho*(W[-k-1] - W[k+1])",
    "[G[k+1],Gt[l+1]] + [Gt[k+1],G[l+1]]",
    "[W[1],W[k+l+1]]",
    "[G[k],G[l+2]]",
    "sum(q^j*[W[-j],G[k-j+1]] + q^(k-j)*[G[k-j+1],W[-j]], j, 0, k)",
    "sum(j*W[-j], j, 0, k+1) - sum(j*W[-j], j, 1, k) - (k+1)*W[-k-1]",
    "sum(sum(2^m*G[j-m+1], m, 0, j), j, 0, k) - sum((2^(k-j+1) - 1)*G[j+1], j, 0, k)",
    "sum(W[k+j+1] - W[k+j+2], j, 0, l) - W[k+1] + W[k+l+2]",
    "sum(W[j], j, -1, k) - W[-1] - W[0] - sum(W[k-j], j, 0, k-1)",
]
# Each is zero at the first few indices alone.
ERRORS = ["sum(W[j], j, 3, k)", "k*(k-1)*G[k+1]", "(q^k - 1)*(q^k - q)*W[0]", "k*l*[W[-k],W[l+1]]", "(N-1)*k*W[k]"]


def first_failure(claim, names):
    """By explicit matrices, with the indices written into the text."""
    for values in sorted(itertools.product(range(4), repeat=len(names)), key=lambda x: (sum(x), x)):
        given = dict(zip(names, values, strict=True))
        for sites in (1, 2):
            chain = Chain(sites, Q.Parameters(R.RATIONAL | given, symbols=names))
            if chain.operator(claim) != 0:
                return given, sites
    return None


@pytest.mark.parametrize("claim", TRUE)
def test_true_claims_are_proved_and_hold_at_instances(claim):
    verdict = prove(claim)
    assert (verdict.verdict, first_failure(claim, list(verdict.inputs.indices))) == ("proved", None)


@settings(max_examples=8)
@given(st.sampled_from(TRUE), st.sampled_from(["1", "(-1)^k", "q^l", "k", "s^N"]), st.sampled_from(["", *ERRORS]))
@pytest.mark.slow
def test_random_claims_agree_with_their_instances(claim, factor, error):
    text = f"{factor}*({claim}) + 0*W[k]*W[l]" + (f" + {error}" if error else "")
    verdict, expected = prove(text), first_failure(text, ["k", "l"])
    assert verdict.verdict == ("refuted" if error else "proved")
    assert expected == (verdict.witness and (dict(verdict.witness.indices), verdict.witness.sites))


@pytest.mark.parametrize(
    "claim",
    [f"{TRUE[k]} + {error}" for k, error in enumerate(ERRORS)] + ["[W[-k],W[l+1]]", "[W[k],G[l+1]] + [G[k+1],W[l]]"],
)
def test_generating_functions_alone_refute_what_is_false(claim, monkeypatch):
    monkeypatch.setattr(index_search, "_FIRST_STEPS", -1)
    monkeypatch.setattr(prover.Decision, "_screen", lambda *args: None)
    assert prove(claim + " + 0*W[l]").verdict == "refuted"


def test_closure_alone_proves_for_every_index(monkeypatch):
    monkeypatch.setattr(prover.Decision, "by_normal_form", lambda *args: None)
    assert prove(TRUE[2]).method.startswith("closure")


@pytest.mark.parametrize(
    "claim",
    [
        "sum(W[0], j, 40, k) = 0",
        "*".join(f"(k - {j})" for j in range(40)) + "*W[-k] = 0",
        "sum(sum(W[0], m, 80, j), j, 0, 2*k) = 0",
    ],
    ids=["in the class", "high degree", "outside the class"],
)
def test_a_claim_that_first_fails_at_forty(claim):
    witness = prove(claim).witness
    assert (witness.indices, witness.sites, witness.unsettled) == ({"k": 40}, 1, None)


def test_many_indices_are_never_a_proof():
    verdict = prove("sum(W[0], j, 1000, 2*k) = 0")
    assert verdict.verdict == "undecided"
    assert "proved for k <= 4" in verdict.notes[0] and "holds for k <= 64 and N <= 3" in verdict.notes[0]
    assert prove("sum(W[0], j, 1000, k) = 0").verdict != "proved"
    assert prove("W[0]*sum(1, j, 20, N) = 0").verdict == "undecided"
    assert prove("sum(W[0], j, 1000, 2*k) = 0", index={"k": "0..6"}).method.endswith("for each k")


@pytest.mark.parametrize(
    "claim", ["[W[-k],W[-k-1]]", "[W[-k],G[k+2]] + [G[k+1],W[-k-1]]", "[W[-2*k],W[-k]]", "[G[k+1]^2,G[1]]"]
)
def test_an_index_twice_in_a_word_is_made_independent(claim):
    assert prove(claim).method.endswith("made independent")
    assert not prove(f"{claim} + k*(k-1)*(k-2)*W[-k]*W[-k]")


def test_ranges(cli):
    assert prove("[W[k],W[l]] = 0").witness.indices == {"k": 0, "l": 1}
    status, out, _ = cli("prove", "[W[k],W[l]] = 0", "--index", "k=1..", "--index", "l=1..3")
    assert (status, out.splitlines()[0]) == (0, "proved, for every N >= 1 and all k >= 1 and all l in 1..3")
    assert prove("[W[0],W[k]] = 0", index={"k": range(-3, 1)})
    assert prove("[W[0],W[k]] = 0", index={"k": "-3.."}).witness.indices == {"k": 1}
    assert prove("k*W[0] = 0", index={"k": "0.."}).witness.indices == {"k": 1}
    assert prove("[W[0],W[k]] = 0", parameters={"k": -2}).inputs.indices is None
    for claim, index, words in [
        ("[G[k-1],G[1]]", {}, "At k = 0.*--index"),
        ("W[k]", {"m": "1.."}, "no claim has"),
        ("W[k]", {"k": "3..1"}, "at least 3"),
        ("W[k]", {"k": "1"}, "FIRST.."),
        ("s*W[0]", {"s": "1.."}, "cannot run"),
    ]:
        with pytest.raises(Q.InputError, match=words):
            prove(claim, index=index)


def test_what_holds_at_one_n_or_one_point_alone():
    claim = "G[k+2] = (2*(q+1/q)/(s+1/s)^2 + eps_p*eps_m*(s-1/s)^2/rho)*G[k+1]"
    assert str(prove(claim, 1)).startswith("proved at N = 1 for all k >= 0")
    assert (prove(claim).witness.sites, prove(claim, 6).witness.sites) == (2, 6)
    assert prove("[W[k+1],G[l+1]] = 0", parameters={"q": 1}) and not prove("[W[k+1],G[l+1]] = 0")
    with pytest.raises(Q.PoleError, match="At k = 1"):
        prove("[W[0],W[-k]] = 0", parameters={"k_p": 0})


def test_fourth_roots_of_q_are_not_multiplied_as_if_s_were_principal():
    assert prove("(q^(1/4))^k = q^(k/4)", parameters={"s": -2}).witness.indices == {"k": 2}


@pytest.mark.parametrize("claim", ["[W[0],W[-k]]/(k-5)", "[W[0],W[-1]]/(N-7)", "[W[0],W[-k]]*tan(k*pi/22)"])
def test_a_verdict_leaves_out_the_poles_in_an_index(claim):
    assert "coefficient is infinite is left out" in str(prove(claim)).splitlines()[0]
    assert not prove("[W[0],W[-k]]/q^k").inputs.assumed


def test_a_sum_that_shrinks_is_empty_only_from_where_it_ends():
    assert prove("sum(W[j], j, 0, -1-k) = 0")
    assert prove("k*(k-1)*sum(W[j], j, 0, 3-k) = 0").witness.indices == {"k": 2}


def test_a_parameter_cannot_depend_on_an_index():
    with pytest.raises(Q.InputError, match="cannot depend on the index k"):
        prove("a*W[k] = k*W[k]", parameters={"a": "k"}, symbols=["k"])


def test_n_in_coefficients():
    assert prove("q^N*W[0] = s^(2*N)*W[0]").method.startswith("closure")
    assert prove("N*W[0] = 2*W[0]", 2)
    assert prove("(N-1)*(N-2)*(N-3)*(N-4)*W[0] = 0").witness.sites == 5
    assert prove("sum(W[-j], j, 0, N) = W[0] + W[-1]", 1)


@pytest.mark.parametrize("name", ["Wm", "Wp", "Gc", "Gtc"])
def test_a_current_is_the_sum_of_its_generators(name):
    x, family, point = sp.Symbol("x"), ["Wm", "Wp", "Gc", "Gtc"].index(name), R.sympy_values(R.RATIONAL)
    current = Chain(2, R.RATIONAL).operator(f"{name}(x)").to_sympy()
    series = sum((x ** (k + 1) * R.generators(2, k)[family].xreplace(point) for k in range(-1, 3)), sp.zeros(4))
    for entry in current - series:
        top, bottom = sp.fraction(sp.cancel(entry))
        assert sp.rem(top, x**4, x) == 0 != bottom.subs(x, 0)


def test_currents_in_claims():
    assert prove("[W[0], Wp(x)] = (Gtc(x) - Gc(x))/(s + 1/s)").inputs.assumed is None
    assert prove("[Wm(x), Wm(q*x)] = [Wm(x), Wm(x)]")
    assert prove("[Wm(x), Gc(y)] = 0").witness.sites == 1
    with pytest.raises(Q.PoleError):
        prove("Wm(1) = 0")
    with pytest.raises(Q.InputError, match="currents"):
        Q.reduce("Wm(x)")


def test_verify_has_one_line_for_each_of_the_papers():
    checks = {check.name: check for check in Q.verify(1, levels=0)}
    assert "qOns: comm(W[0], W[1])" in checks
    for name in Q.catalogue.every_level():
        assert (checks[name].verdict, "k" in checks[name].indices) == ("proved", True)


@pytest.mark.parametrize("name", Q.catalogue.every_level())
def test_each_line_for_every_level_fails_if_perturbed(name):
    link = Q.catalogue.every_level()[name][-1]
    assert prove(link.residual + Q.parse("sum(G[j], j, 2, k)")).witness.indices["k"] == 2
