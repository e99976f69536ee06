"""Proofs on given sites, and on all sites at once."""

import json
import shlex

import pytest
import sympy as sp
from reference import RATIONAL

import qons_sym as Q
from qons_sym import Chain, catalogue, discover, prove, verify
from qons_sym.algebra.letters import Family
from qons_sym.chain import coefficients, currents, site_step, sklyanin
from qons_sym.chain.sites import ANY_CASIMIR, ANY_SITE, SPIN_HALF, spin_site
from qons_sym.expressions.traversal import substituted
from qons_sym.proofs import hamiltonian_letters, induction, transfer_induction

QUADRATIC = "W[0]^2 - eps_p*(s+1/s)*W[0] + eps_p^2 - k_p*k_m = 0"  # The minimal polynomial on one spin 1/2.
CENTRE = "Z[2] = -N*k_m*k_p*(s^4 + s^2 + 1)*(s^2 - 1)^2/s^4"


def assert_rechecks(verdict, claim):
    witness = verdict.witness
    chain = Chain(
        witness.sites,
        Q.Parameters(dict(witness.point), symbols=["v_1", "v_2"]),
        spins=witness.spins,
        inhomogeneities=witness.inhomogeneities,
    )
    left, right = claim.split("=")
    value = chain.operator(f"{left} - ({right})").to_sympy()[witness.row, witness.column]
    assert value == witness.value.to_sympy() != 0


@pytest.mark.parametrize(
    "claim",
    [
        catalogue.dolan_grady(Q.W(0), Q.W(1)),
        "G[1] = [W[1], W[0]]_q",
        "Z[1] = 0",
        "[W[-k], G[l+1]] + [G[k+1], W[-l]] = 0",
        "[I[2*k+1], t(2)] = 0",
        "W[0]^2*(Gt[1] - [W[0], W[1]]_q)*W[2] = 0",
        "[Bd[1], B[n]] = rho/(q+1)*(B[n+1] - B[n-1])",
    ],
    ids=str,
)
def test_proved_for_any_spins(claim):
    verdict = prove(claim, spins="any")
    assert verdict.verdict == "proved" and "on any spins and inhomogeneities" in str(verdict).splitlines()[0]
    assert "--sites all" not in str(verdict)


@pytest.mark.parametrize(
    ("claim", "options", "spins", "values"),
    [
        (QUADRATIC, {"sites": 1}, ("1",), None),
        (CENTRE, {"parameters": {"eps_p": 0, "eps_m": 0}}, ("1/2",), ("2",)),
        (str(catalogue.linear_relations(2)["c4: G[3]"]), {"sites": 2}, ("1/2", "1/2"), ("2", "3")),
    ],
    ids=["polynomial", "centre", "c4"],
)
def test_what_holds_for_spin_one_half_alone_is_refuted_by_a_chain(claim, options, spins, values):
    assert prove(claim, **options).verdict == "proved"
    verdict = prove(claim, spins="any", **options)
    assert (verdict.verdict, verdict.witness.spins, verdict.witness.inhomogeneities) == ("refuted", spins, values)
    assert_rechecks(verdict, claim)


def test_a_claim_that_only_a_high_spin_refutes():
    """At k_m = 0 the eigenvalues of W[0] on one site are eps_p*s^m. This has all those of spins up to 2."""
    claim = "*".join(f"(W[0] - eps_p*s^({m}))" for m in range(-4, 5)) + " = 0"
    assert all(prove(claim, 1, {"k_m": 0}, spins=spin, inhomogeneities="symbolic") for spin in (1, "3/2", 2))
    verdict = prove(claim, 1, {"k_m": 0}, spins="any")
    assert verdict.witness.spins == ("5/2",)
    assert_rechecks(verdict, claim)


def test_the_first_failure_is_the_first_for_any_sites():
    """Without boundary terms, W[0] on one site is nilpotent on spins, but not on U_q(sl2) itself."""
    verdict = prove("W[0]^5 = 0", parameters={"k_m": 0, "eps_p": 0}, spins="any")
    assert (verdict.witness.sites, verdict.witness.spins) == (1, ("5/2",))
    assert prove("W[0]^5 = 0", parameters={"k_m": 0, "eps_p": 0}, spins=1).witness.sites == 3


def test_a_claim_that_no_spin_refutes_is_not_proved():
    """At q^3 = 1, E^3 vanishes on every spin, and not on a cyclic site."""
    values = {"k_m": 0, "eps_p": 0, "s": "exp(I*pi/3)"}
    verdict = prove("W[0]^3 = 0", 1, values, spins="any")
    assert verdict.verdict == "undecided" and "fails for general sites" in str(verdict)
    assert prove("W[0]^3 = 0", 1, values, spins=Q.cyclic_site(3, z=2, f=1, casimir=5)).verdict == "refuted"


def test_a_relation_of_one_chain_holds_on_no_other():
    relation = str(catalogue.linear_relations(2, spins=1)["c4: W[-2]"])
    assert prove(relation, 2, spins=1) and not prove(relation, 2, spins=1, inhomogeneities="symbolic")
    assert prove(relation, spins=1).witness.sites == 1


@pytest.mark.parametrize("options", [{"spins": 1}, {"spins": "3/2", "sites": 30}, {"spins": [1, "1/2", "1/2"]}])
def test_h_commutes_with_the_first_charge_and_not_with_w(options):
    assert prove("[H, I[1]] = 0", **options).verdict == "proved"
    assert prove("[H, W[0]] = 0", **options).verdict == "refuted"


def test_a_long_mixed_chain():
    spins = ["1/2", 1, "3/2", 1, "1/2", 2]
    assert prove("G[1]*W[2] = [W[1], W[0]]_q*W[2]", spins=spins, inhomogeneities="symbolic")
    assert prove("[G[1], Gt[1]] = 0", spins=spins).witness.spins == tuple(map(str, spins))
    [relation] = [x for name, x in catalogue.linear_relations(spins=spins).items() if name == "c4: G[7]"]
    assert prove(relation, parameters=RATIONAL, spins=spins) and not prove(
        relation, parameters=RATIONAL, spins=[*spins[:5], 1]
    )


def test_discover_finds_fewer_relations_for_more_sites():
    terms = [1, "W[0]", "W[0]^2", "G[1]", "[W[1], W[0]]_q"]
    assert [len(discover(terms, 1, spins=x)) for x in ("1/2", 1, "any")] == [2, 1, 1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"claim": "[H, I[1]] = 0", "spins": "any"}, "no local H"),
        ({"claim": "[H, I[1]] = 0", "spins": 1, "inhomogeneities": "symbolic"}, "no local H"),
        ({"claim": "W[0] = W[0]", "spins": "any", "parameters": {"q": 1}}, "At q = 1"),
        ({"claim": "W[0] = W[0]", "spins": "any", "inhomogeneities": [2]}, "give none"),
        ({"claim": "W[0] = W[0]", "spins": 1, "algebra": "Aq"}, "has no spins"),
        ({"claim": "W_0^{(3)} = 0", "spins": [1, 1]}, "N = 3|3 sites|on 3"),
        ({"claim": "[W[0], W[-k]] = 0", "inhomogeneities": ["k"]}, "cannot be an index"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(Q.InputError, match=cause):
        prove(**options)


def test_verdicts_name_their_sites(cli):
    assert "sites: spin 1/2 with v = 1" in cli("prove", "W[0] = W[0]")[1]
    assert "sites:" not in cli("prove", "W[0] = W[0]", "--algebra", "Aq")[1]
    status, out, _ = cli(
        "prove", "[W[0], W[-1]] = 0", "--spins", "1,1/2", "--inhomogeneities", "2,a", "--format", "json"
    )
    inputs = json.loads(out)["inputs"]
    assert (status, inputs["sites"], inputs["spins"], inputs["inhomogeneities"]) == (0, 2, ["1", "1/2"], ["2", "a"])


@pytest.mark.parametrize(
    "flags", [("--spins", "any"), ("--spins", "1", "--sites", "2", "--inhomogeneities", "symbolic")]
)
def test_the_recheck_prints_the_witness(cli, flags):
    status, out, _ = cli("prove", CENTRE.replace("N", "2"), *flags, "--format", "json")
    record = json.loads(out)
    command = shlex.split(record["notes"][-1].removeprefix("recheck: qons-sym"))
    assert status == 1 and cli(*command)[1].splitlines()[0] == record["witness"]["value"]


@pytest.mark.parametrize(
    "options",
    [{"spins": "any"}, {"spins": [1, "1/2"], "parameters": RATIONAL}, {"spins": 1, "sites": 5, "parameters": RATIONAL}],
)
@pytest.mark.slow
def test_the_catalogue_holds(options):
    found = verify(levels=0, **options)
    labels = {check.name.partition(":")[0] for check in found}
    assert found.verdict == "proved" and {"Talg", "G1", "qOns", "inv", "c4", "tfin"} <= labels
    assert any("H" in check.name for check in found) == (options["spins"] != "any")


@pytest.mark.slow
def test_tfin_and_e_are_proved_for_every_length():
    for found in (verify(levels=0), verify(40, RATIONAL, levels=0)):
        assert sum(check.name.startswith(("tfin", "E:")) for check in found if check.verdict == "proved") == 6


def test_the_basis_of_the_quantum_group_multiplies_as_spin_two_does():
    site, places = spin_site(4), [(2, 1), (-3, 0), (1, -2), (-1, 2), (0, 1), (3, 0)]
    E, F, Z, _ = (
        sp.Matrix(5, 5, lambda i, j, x=x: x[i, j].to_sympy() if (i, j) in x else 0).subs("s", 2) for x in site.operators
    )

    def matrix(place):
        return (E if place[0] > 0 else F) ** abs(place[0]) * Z ** place[1]

    for left in places:
        for right in places:
            terms = {
                at: substituted(c, {ANY_CASIMIR.name: site.casimir}) for at, c in ANY_SITE.times(left, right).items()
            }
            assert sum((c.to_sympy().subs("s", 2) * matrix(at) for at, c in terms.items()), sp.zeros(5)) == matrix(
                left
            ) * matrix(right)


def survives(residuals):
    return all(x.is_zero() for _, values in residuals for x in values)


@pytest.fixture
def fresh_steps():
    """For a test that changes a table, which the steps remember."""

    def forget():
        for cached in (site_step.generator_step, currents._table, currents.step_of, sklyanin.monodromy_step):
            cached.cache_clear()

    forget()
    yield
    forget()


@pytest.mark.parametrize("family", [Family.G, Family.G_TILDE])
def test_the_inductions_see_the_term_that_spin_one_half_lacks(family, monkeypatch, fresh_steps):
    for site in (SPIN_HALF, ANY_SITE):
        terms = site_step.table(site)[family]
        monkeypatch.setitem(site_step.table(site), family, [*terms[:2], *terms[3:]])
    assert survives(transfer_induction.transfer_induction(SPIN_HALF))
    assert not survives(transfer_induction.transfer_induction(ANY_SITE))
    assert not survives(induction.exchange_rule_induction(ANY_SITE))


def failing(residuals):
    return [name for name, values in residuals if not all(x.is_zero() for x in values)]


def test_each_step_of_tfin_can_fail(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sklyanin.K_MINUS, (0, 1), 2 * sklyanin.K_MINUS[0, 1])
        assert failing(transfer_induction.transfer_induction(SPIN_HALF)) == [
            "the monodromy matrix from the currents, base N = 0"
        ]
    monkeypatch.setattr(coefficients, "CHARGE_FRONT", -coefficients.CHARGE_FRONT)
    assert failing(transfer_induction.transfer_induction(SPIN_HALF)) == ["t(u) from the charges, by (c4)"]


@pytest.mark.parametrize(("part", "step"), [("left", "base"), ("bond", "step"), ("right", "H from")])
def test_each_step_of_e_can_fail(part, step, monkeypatch):
    terms = hamiltonian_letters._terms

    def doubled(site, own):
        return [x._replace(coefficient=2 * x.coefficient) if own == part else x for x in terms(site, own)]

    monkeypatch.setattr(hamiltonian_letters, "_terms", doubled)
    assert step in failing(transfer_induction.energy_induction())[0]


def test_coefficients_of_a_mixed_chain_obey_their_recurrence():
    found = Chain(spins=[1, "1/2"], inhomogeneities="symbolic").coefficients("c4")
    s, v_1, v_2, plus, minus = sp.symbols("s v_1 v_2 eps_p eps_m")
    for casimir, v in ((s**3 + s**-3, v_1), (s**2 + s**-2, v_2)):
        plus, minus = casimir * minus - (v**2 + v**-2) * plus, casimir * plus - (v**2 + v**-2) * minus
    assert sp.cancel(found["eps_p"] - plus) == sp.cancel(found["eps_m"] - minus) == 0
