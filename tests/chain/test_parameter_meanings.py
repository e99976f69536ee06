"""A parameter means the same in every command."""

import cmath
import json

import numpy as np
import pytest
import reference as R
import sympy as sp
from reference import ANGLES, settings_of

import qons_sym as Q
from qons_sym import Chain, Parameters, prove, reduce

MINIMAL_POLYNOMIAL = "(W[0] - (x*s + 1/(x*s))/2)*(W[0] - (x/s + s/x)/2)"
CHART = {"k_m": "-(s-1/s)^2/(4*k_p)"}


def test_the_resolved_parameters_give_the_same_hamiltonian(cli):
    record = json.loads(cli("parameters", *settings_of(R.TABLE_POINT), "--format", "json")[1])
    value = {name: complex(sp.sympify(text)) for name, text in record["coefficients"].items()}
    left, right = ([value[f"h{axis}_{site}"] for axis in "xyz"] for site in "1N")
    energies = np.linalg.eigvalsh(R.field_hamiltonian(3, value["Delta"], left, right))
    assert energies == pytest.approx(R.TABLE_ENERGIES, abs=2e-9)
    assert value["eps_p"] == pytest.approx(cmath.cosh(1.3 + 0.7j))


def test_resolved_parameters_name_their_poles():
    table = Chain(1, Parameters.from_fields(1, (0, 0, "0.3"))).resolved()
    assert (table["hz_1"], "eps_p" in table) == (sp.Rational(3, 10), False)
    assert any(note.startswith("eps_p is left out") for note in table.notes)


@pytest.mark.parametrize("alpha", ["1.5", "0.5i"])
def test_a_relation_says_where_it_departs_from_the_angles(cli, alpha):
    angles = {"alpha": alpha, "phi": "0.2", "theta": 0, "theta_t": 0}
    chain = Chain(2, angles, relation="r1", p=0)
    kappa, star = (complex(chain.resolved()[name]) for name in ("kappa", "kappa_star"))
    literal = -cmath.cosh(complex(alpha.replace("i", "j")) + 0.1)
    status, out, _ = cli("spectrum", "--sites", 2, *settings_of(angles), "--relation", "r1", "--p", 0)
    assert status == 0
    assert f"kappa = {kappa.real:.9g} and kappa_star = {star.real:.9g}" in out
    assert f"kappa_star = {literal.real:.9g}" in out

    def leak(chain):  # From the blocks n > 0 of psi into n = 0.
        return np.abs(chain.hamiltonian().to_numpy("psi")[0, 1:]).max()

    assert leak(chain) == 0
    assert leak(Chain(2, angles | {"kappa_star": literal})) > 1e-3


def test_a_relation_follows_the_angles_on_the_unit_circle():
    chain = Chain(2, ANGLES, relation="r1", p=0)
    star = -cmath.cosh(1.3 + 0.7j + 0.11j + 0.6j)
    assert [complex(chain.resolved()[name]) for name in ("kappa", "kappa_star")] == pytest.approx(
        [star.conjugate(), star]
    )
    assert chain.spectrum(digits=5).inputs.assumed is None


def test_x_fixes_eps_p_as_a_symbol_and_as_a_number():
    for values in ({}, {"x": 1}, {"x": "7/3"}):
        verdict = prove("2*x*eps_p = x^2 + 1", parameters=values)
        assert str(verdict).startswith("proved, for every N >= 1, where x is the paper's, so eps_p = (x + 1/x)/2")
        assert reduce("(2*x*eps_p - x^2 - 1)*W[0]", values).is_zero()
        assert prove(MINIMAL_POLYNOMIAL, 1, CHART | values)
        chain = Chain(1, CHART | values)
        assert chain.operator(MINIMAL_POLYNOMIAL) == 0
        assert chain.operator("x*W[0]") - chain.W(0) * sp.Symbol("x") == 0


def test_a_witness_in_x_is_a_point_that_we_accept():
    verdict = prove(MINIMAL_POLYNOMIAL, 1)
    witness = verdict.witness
    entry = Chain(1, witness.point).operator(MINIMAL_POLYNOMIAL).entry(witness.row, witness.column)
    assert entry.value == witness.value
    assert "k_m=" in verdict.notes[-1]


def test_x_is_a_plain_scalar_if_declared_or_if_eps_p_is_given():
    for options in ({"symbols": ["x"]}, {"parameters": {"eps_p": 2}}):
        verdict = prove("2*x*eps_p = x^2 + 1", **options)
        assert (verdict.verdict, verdict.inputs.free_scalars) == ("refuted", ("x",))
    assert Chain(0).operator("x*W[0]", symbols=["x"]).to_sympy()[0] == sp.Symbol("x") * R.eps_p
    own = reduce("x*W[0]", {"x": 3}, symbols=["x"]) * Q.parse("eps_p")
    assert own.terms[0].coefficient.text == "3*eps_p"


@pytest.mark.parametrize("values", [{"Delta": "5/4"}, {"q": 4}, {"phi": "log(4)"}, {"Delta": "5/4", "s": 2}])
def test_reduce_resolves_parameters_as_a_chain_does(values):
    assert reduce("(2*Delta-s-1/s)*W[0] + (s-2)*W[1]", values).is_zero()
    element = reduce("W[1]*W[0]", values)
    assert element.on(Chain(1, {"s": 2})) == Chain(1, {"s": 2}).operator("W[1]*W[0]")


def test_reduce_refuses_values_that_conflict():
    assert "rho is independent" in str(reduce("rho*W[0]", {"k_p": 1, "k_m": 1, "rho": 1}))
    with pytest.raises(Q.ParameterError, match="conflict"):
        reduce("W[0]", {"Delta": "5/4", "s": 3})


def test_nepomechies_names_keep_their_values():
    his = dict(zip(("eta", "xi_m", "xi_p", "kappa_m", "kappa_p", "theta_m", "theta_p"), range(1, 8), strict=True))
    assert prove("Delta = cosh(eta) + xi_m - 2", parameters=his)


@pytest.mark.parametrize("first", [{}, {"s": 3}, {"kappa": 2, "kappa_star": 1}])
@pytest.mark.parametrize("values", [{"energy_scale": 2}, {"hz_1": 1}, {"hx_1": 1, "hy_1": "2", "hz_1": 0}, {"x": 5}])
def test_subs_means_what_parameters_mean(first, values):
    expected = Chain(2, first | values).hamiltonian()
    for start in (Chain(2, first).hamiltonian(), Chain(2).hamiltonian().subs(first)):
        assert start.subs(values).to_sympy() == expected.to_sympy() != start.to_sympy()
        assert start.subs(values) == expected.to_sympy()


def test_subs_refuses_what_it_cannot_do():
    assert Chain(0).W(0).subs(eps_p=[1, 2]) == 1 + 2j
    with pytest.raises(Q.ParameterError, match="already fixed"):
        Chain(2, {"energy_scale": 3}).hamiltonian().subs(energy_scale=2)
    with pytest.raises(Q.ParameterError, match="already fixed"):
        Chain(2).hamiltonian().subs(eps_p=1).subs(hz_1=1)
    with pytest.raises(Q.ParameterError, match="energy_scale"):
        Chain(1).hamiltonian().subs(s="1/s").subs(energy_scale=2)


def test_fields_stay_symbols_in_an_explicit_matrix():
    hamiltonian = Chain(1, {"hz_1": 1}).hamiltonian()
    assert R.is_zero(hamiltonian.subs(s="1/s").to_sympy() - hamiltonian.to_sympy().subs(R.s, 1 / R.s))


@pytest.mark.parametrize(
    ("values", "differs"),
    [
        ({"s": -2}, True),
        ({"phi": "4i"}, True),
        ({"s": "-i"}, True),
        ({"s": "i"}, False),
        ({"q": -4}, False),
        ({}, False),
    ],
)
def test_the_root_of_q_is_s_and_says_so_where_that_is_not_principal(cli, values, differs):
    assert prove("sqrt(q) = s", parameters=values)
    for command in (
        ["prove", "q^(1/2) = s"],
        ["matrix", "W[0]/sqrt(q)", "--sites", 1],
        ["matrix", "W0", "--sites", 1, "--set", "k_p=sqrt(q)"],
    ):
        assert ("principal root" in cli(*command, *settings_of(values))[1]) == differs
    assert "principal" not in str(prove("s = s", parameters=values))


@pytest.mark.parametrize(
    ("claim", "values", "holds"),
    [
        ("[H,I[1]] = 0", {"Delta": "cos(0.3)"}, True),
        ("s^2 = q", {"q": "exp(3*I/5)"}, True),
        ("s = exp(3*I/10)", {"Delta": "cos(0.3)"}, True),
        ("s = exp(-3*I/10)", {"Delta": "cos(0.3)"}, False),
        ("s = exp(3*I/10) + 1e-60", {"Delta": "cos(0.3)"}, False),
        ("sqrt(exp(4*I)) = exp(2*I)", {}, False),
        ("sqrt(exp(4*I)) = -exp(2*I)", {}, True),
        ("sqrt(pi^2) + sqrt(pi^2)*1e-70 = pi", {}, False),
        ("s + 1/s = 2*Delta", {"Delta": "-pi/4"}, True),
        ("s + 1/s = 2*Delta", {"Delta": "cosh(1/3)"}, True),
        ("(pi^(1/3))^3 = pi", {}, True),
        ("conj(sqrt(pi+I))^2 = pi - I", {}, True),
        ("Delta = -2", {"phi": "2*I*acos(-2)"}, True),
        ("s = -3 - sqrt(8)", {"phi": "2*acosh(-3)"}, True),
    ],
)
def test_roots_of_transcendental_numbers_obey_their_equations(claim, values, holds):
    assert bool(prove(claim, 2, values)) == holds


@pytest.mark.parametrize("sites", [2, "all"])
@pytest.mark.parametrize("values", [{"q": 1}, {"k_p": 0}])
def test_verify_checks_what_is_finite_and_lists_the_rest(sites, values):
    result = Q.verify(sites, values, levels=0)
    left_out = " ".join(result.not_checked)
    assert result.verdict == "proved"
    assert "vanishes" in left_out
    for name in Q.catalogue.relations(None if sites == "all" else sites, 0):
        assert (name in [check.name for check in result]) != (f"{name};" in left_out)


def test_a_claim_of_the_users_at_a_pole_is_undecided():
    assert [check.verdict for check in Q.verify(2, {"q": 1}, relations={"pole": "t(u) = 0", "true": "W0 = W0"})] == [
        "undecided",
        "proved",
    ]
    with pytest.raises(Q.PoleError):
        Q.verify(2, {"q": 1}, relations={"pole": "t(u) = 0"})


def test_fields_left_out_are_zero_where_numbers_are_needed():
    chain, full = Q.Chain(3, {"Delta": "0.7", "hx_1": 1}), Q.Chain(3, Q.Parameters.from_fields("0.7", (1, 0, 0)))
    results = [
        lambda x: x.spectrum(digits=8),
        lambda x: x.levels(["H"], 8),
        lambda x: x.eigenstates(8),
        lambda x: x.transfer_eigenvalues(8),
        lambda x: x.crosscheck(),
        lambda x: x.hamiltonian().matrix(digits=8),
        lambda x: x.characteristic_polynomial("H", digits=8),
        lambda x: x.resolved(digits=8),
    ]
    for result in results:
        found, note = result(chain), "Here the fields left out are 0: hy_1, hz_1, hx_N, hy_N, hz_N."
        assert str(found) == f"{result(full)}\n{note}"
        assert dict(found.inputs.parameters) == dict(result(full).inputs.parameters)
    assert "hz_N" in str(chain.hamiltonian().subs(hx_N=0).to_sympy())


def test_an_end_that_is_given_otherwise_gets_no_zeros():
    left = {"Delta": "5/4", "eps_p": 1, "eps_m": 2, "k_p": 1}
    assert Q.Chain(2, left | {"k_m": 1}).spectrum().inputs.assumed == ("the fields left out are 0: hx_N, hy_N, hz_N",)
    with pytest.raises(Q.ParameterError, match="given for k_m"):
        Q.Chain(2, left).spectrum()


def test_set_overrides_a_file(cli, tmp_path):
    (path := tmp_path / "point.toml").write_text("Δ = 0.5\nhz_1 = 1\n")
    status, out, err = cli("spectrum", "--sites", 2, "--params", path, "--set", "Delta=1", "--set", "hz_1=1")
    assert (status, out) == cli("spectrum", "--sites", 2, "--set", "Delta=1", "--set", "hz_1=1")[:2]
    assert err.count("\n") == 1 and "--set gives Delta the value '1', not '0.5' in" in err


def test_the_parameters_alpha_and_beta():
    values = {
        "eta": 0.7j,
        "alpha_m": 0.3j,
        "alpha_p": 1.1,
        "beta_m": 0.4,
        "beta_p": -0.2,
        "theta_m": 0.5j,
        "theta_p": 2,
    }
    ends = []
    for side, sign in (("m", 1), ("p", -1)):
        alpha, beta, theta = (values[f"{name}_{side}"] for name in ("alpha", "beta", "theta"))
        across = np.array([np.cosh(theta), 1j * np.sinh(theta)]) / np.sinh(alpha) / np.cosh(beta)
        ends.append(np.sinh(values["eta"]) * np.array([*across, sign * np.tanh(beta) / np.tanh(alpha)]))
    expected = R.field_hamiltonian(3, np.cosh(values["eta"]), *ends) / 2
    assert np.allclose(Q.Chain(3, Q.Parameters.from_alpha_beta(**values)).hamiltonian().to_numpy(), expected)
    with pytest.raises(Q.ParameterError, match="lacks beta_p"):
        Q.Parameters(values | {"beta_p": None})
    with pytest.raises(Q.ParameterError, match="not both"):
        Q.Parameters(values, xi_m=1)
    assert Q.prove("alpha_p*W[0] = 2*W[0]", parameters={"alpha_p": 2})


def test_a_sweep_takes_fields_left_out_as_zero(cli, tmp_path):
    arguments = ["sweep", "--sites", 2, "--grid", "Delta=0,1/2,1", "--set", "hx_1=1", "--workers", 1, "--levels", 0]
    for summary in ("3 points: 3 passed.", "3 points (3 from the earlier run): 3 passed."):
        status, out, _ = cli(*arguments, "--output", tmp_path / "run.jsonl")
        assert (status, out.splitlines()[0]) == (0, summary)
        assert "--set hz_N=0" in out and out.endswith("the fields left out are 0: hy_1, hz_1, hx_N, hy_N, hz_N.\n")
