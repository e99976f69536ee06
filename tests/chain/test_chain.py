import itertools
import math
import pickle

import mpmath
import numpy as np
import pytest
import reference as R
import sympy as sp
from hypothesis import given
from reference import GAUSSIAN, RATIONAL, TABLE_POINT, eps_m, eps_p, k_m, k_p, s

import qons_sym as Q
from qons_sym import Chain, Parameters, comm
from qons_sym.chain.representation import ExactMatrices
from qons_sym.proofs.expansion import ExpandedMatrices
from qons_sym.strategies import exact_parameters, physical_parameters


@pytest.mark.parametrize(("sites", "level"), [(0, 0), (0, 3), (1, 0), (1, 1), (1, 2), (2, 0), (2, 1)])
def test_generators_match_a_plain_transcription(sites, level):
    chain = Chain(sites)
    ours = (chain.W(-level), chain.W(level + 1), chain.G(level + 1), chain.Gt(level + 1))
    assert all(a == b for a, b in zip(ours, R.generators(sites, level), strict=True))
    assert R.is_zero(ours[2].to_sympy()[-1, :] - R.generators(sites, level)[2][-1, :])


def test_levels_beyond_the_number_of_sites_match_the_transcription():
    expected = R.generators(2, 3)[0].xreplace(R.sympy_values(RATIONAL))
    assert Chain(2, RATIONAL).W(-3).to_sympy() == expected


def test_one_site_reads_as_a_person_writes_it():
    assert Chain(1).W(0).to_sympy() == sp.Matrix([[eps_p * s, k_p], [k_m, eps_p / s]])


def test_hamiltonian_matches_the_printed_formula():
    v = {name: complex(value) for name, value in zip(GAUSSIAN, R.sympy_values(GAUSSIAN).values(), strict=True)}
    d, p = v["s"] - 1 / v["s"], v["s"] + 1 / v["s"]

    def field(first, second, plus, minus):
        return np.array([plus + minus, 1j * (plus - minus), d * (first - second)]) / (2 * (first + second))

    left = field(v["eps_p"], v["eps_m"], 2 * v["k_p"], 2 * v["k_m"])
    right = field(v["kappa"], v["kappa_star"], 2 * d * p * v["kappa_p"], 2 * d * p * v["kappa_m"])
    for sites in (1, 4):
        assert np.allclose(
            Chain(sites, GAUSSIAN).hamiltonian().to_numpy(), R.field_hamiltonian(sites, p / 2, left, right)
        )


@pytest.mark.parametrize("point", [RATIONAL, GAUSSIAN, TABLE_POINT, RATIONAL | {"s": "sqrt(2)"}], ids=str)
@pytest.mark.parametrize("text", ["W[-2]", "I[3]", "H", "t(3)", "[W[0], G[2]]_q + 2*H^2"])
def test_every_kind_of_scalar_gives_the_same_matrix(point, text):
    operator = Chain(2, point).operator(text)
    floats = operator.to_numpy()
    assert np.allclose(operator.matrix(exact=True).to_numpy(), floats, rtol=1e-11, atol=1e-11)
    assert np.allclose(np.array(operator.to_mpmath(20).tolist(), complex), floats, rtol=1e-11, atol=1e-11)


def test_to_mpmath_keeps_its_digits():
    entry = Chain(1, {"s": "sqrt(2)", "eps_p": 1, "eps_m": 1, "k_p": 1, "k_m": 1}).W(0).to_mpmath(60)[0, 0]
    with mpmath.workdps(80):
        assert abs(entry - mpmath.sqrt(2)) < mpmath.mpf(10) ** -60


def test_some_parameters_fixed():
    fixed = Chain(2, Parameters(eps_m="eps_p", k_m="1/k_p")).W(-1)
    assert R.is_zero(fixed.to_sympy() - R.generators(2, 1)[0].subs({eps_m: eps_p, k_m: 1 / k_p}))
    assert fixed == Chain(2).W(-1).subs(eps_m="eps_p", k_m=1 / k_p)
    assert fixed != Chain(2).W(-1)


def test_substitution():
    chain = Chain(2)
    assert chain.W(0).subs(s="1/s", eps_p=eps_m) == chain.W(1)
    assert chain.W(0).subs(q=4).subs({eps_p: 3}) == Chain(2, {"s": 2, "eps_p": 3}).W(0)
    assert chain.transfer().subs(u=2) == chain.transfer(2)
    assert (k_p * chain.W(-1)).subs(k_p=0) == (k_p * R.generators(2, 1)[0]).applyfunc(sp.cancel).subs(k_p, 0)
    with pytest.raises(Q.PoleError, match="k_p"):
        chain.W(-1).subs(k_p=0)
    with pytest.raises(Q.ParameterError, match="already fixed"):
        chain.W(0).subs(s=2).subs(s=3)
    with pytest.raises(Q.ParameterError, match="Unknown"):
        chain.W(0).subs(sigma=2)


@pytest.mark.parametrize(
    ("fixed", "changes", "expected"),
    [
        ({"s": 2}, {"theta": 0}, {"s": 2, "theta": 0}),
        ({}, {"s": 2, "theta": 0}, {"s": 2, "theta": 0}),
        ({"s": 3}, {"eps_p": "s*eps_m"}, {"s": 3, "eps_p": "3*eps_m"}),
        ({}, {"x": 2}, {"eps_p": "5/4"}),
    ],
)
def test_substitution_agrees_with_building_anew(fixed, changes, expected):
    assert R.is_zero(Chain(1, fixed).W(0).subs(changes).to_sympy() - Chain(1, expected).W(0).to_sympy())


def test_substitution_sees_through_derived_names():
    assert Chain(1).W(0).subs(s="1/q").to_sympy()[0, 0] == eps_p / s**2
    assert Chain(1).W(0).subs(eps_p="q", s=2).to_sympy()[0, 0] == 2 * s**2
    with pytest.raises(Q.ParameterError, match="conflict"):
        Chain(1, {"s": 3}).W(0).subs(q=4)


def test_operators_with_other_parameters_keep_the_shared_ones():
    chain = Chain(1, RATIONAL)
    for w0 in (Chain(1, RATIONAL | {"kappa": 20}).W(0), Chain(1, RATIONAL).W(0).matrix()):
        assert (s * (chain.W(1) * w0) - (w0 * chain.W(1)) / s) == chain.G(1)
    assert chain.W(0) != Chain(1).W(0).to_sympy()
    with pytest.raises(Q.InputError, match="basis psi"):
        chain.W(0) + chain.W(0).matrix("psi")


def test_nepomechies_kappas_refer_to_each_other():
    shared = {"eta": "0.3", "xi_m": "0.5", "xi_p": "0.7", "theta_m": 0, "theta_p": 0, "kappa_p": 2}
    assert Parameters(shared, kappa_m="kappa_p") == Parameters(shared, kappa_m=2)


def test_operator_arithmetic():
    chain = Chain(2)
    w0, w1 = chain.W(0), chain.W(1)
    assert s * w1 * w0 - w0 @ w1 / s == Q.qcomm(w1, w0) == chain.G(1) != chain.Gt(1)
    assert (w0 + 1) ** 2 - 2 * w0 - w0 * w0 == 1
    assert comm(chain.hamiltonian(), chain.I(3)) == 0
    assert w0 != Chain(1).W(0)
    assert pickle.loads(pickle.dumps(w0)) == w0
    with pytest.raises(Q.InputError, match="2 and on 1"):
        w0 + Chain(1).W(0)


@pytest.mark.parametrize("text", ["[W[0], [W[0], W[1]]_q] + 3", "kappa*[G[1], W[1]^2]_{1/q} - Gt[1]"])
def test_commutators_expanded_as_words_match_multiplied_matrices(text):
    operator = Chain(5).operator(text)
    point = operator._point()
    assert ExpandedMatrices(point).rows(operator._expression, operator._sites) == ExactMatrices(point).rows(
        operator._expression, operator._sites
    )


def test_single_entries_agree_with_the_matrix():
    operator = Chain(5, RATIONAL).operator("G[2]*W[1] + H*t(3)")
    rows = operator.matrix().rows
    assert all(operator.entry(i, j).value == rows[i][j] for i, j in [(0, 0), (3, 17), (30, 9), (31, 30)])
    assert Chain(100).W(0).entry(0, 0).to_sympy() == eps_p * s**100


@pytest.mark.parametrize("sites", [1, 2, 4])
def test_linear_coefficients_match_the_printed_sums_and_recurrence(sites):
    alphas = [2 * (R.q + 1 / R.q) / R.p] * sites
    alphas[0] += eps_p * eps_m * R.d**2 / (k_p * k_m * R.p)
    plus, minus = eps_p, eps_m
    for _ in range(sites):
        plus, minus = (R.q + 1 / R.q) * minus - 2 * plus, (R.q + 1 / R.q) * plus - 2 * minus
    expected = {"eps_p": plus, "eps_m": minus, "omega[0]": (-1) ** sites * k_p * k_m / R.d * math.prod(alphas)}
    for n in range(sites):
        elementary = sum(map(math.prod, itertools.combinations(alphas, sites - n - 1)))
        expected[f"C[{-n}]"] = (-1) ** (sites - n) * R.p ** (n + 1) * elementary
    found = Chain(sites).coefficients("c4")
    assert set(found) == set(expected)
    assert R.is_zero([found[name] - expected[name] for name in found])


def test_named_functions_rebuild_the_transfer_matrix_and_the_energy():
    chain = Chain(2, RATIONAL)
    for kind, letter, whole in (("tfin", "F", chain.transfer()), ("E", "E", chain.hamiltonian())):
        c = chain.coefficients(kind)
        assert c[f"{letter}[0]"] + c[f"{letter}[1]"] * chain.I(1) + c[f"{letter}[3]"] * chain.I(3) == whole


@pytest.mark.parametrize(
    ("values", "text", "factor"),
    [
        ({"k_p": 0}, "W[-1]", "k_p"),
        ({"q": -1}, "G[2]", r"s\*\*2 \+ 1"),
        ({"s": 0}, "W[0]", "factor s "),
        ({"eps_m": "-eps_p"}, "H", r"eps_p \+ eps_m"),
        ({"k_m": "1/k_p", "k_p": 0}, "W[0]", "k_p.*k_m"),
        (TABLE_POINT | {"kappa": "2i"}, "H", r"kappa \+ kappa_star"),
        ({"s": 2}, "t(2)", "vanishes"),
        (TABLE_POINT | {"phi": "pi*i"}, "I[1]", r"s \+ 1/s"),
    ],
)
def test_a_pole_names_its_factor(values, text, factor):
    with pytest.raises(Q.PoleError, match=factor):
        Chain(2, values).operator(text)


@pytest.mark.parametrize("special", [{"k_p": 0, "k_m": 0}, {"s": 1}, {"s": "I"}])
def test_what_is_finite_works_at_special_points(special):
    for text in ("H", "W[0]", "G[1]"):
        expected = Chain(2).operator(text).to_sympy().subs(R.sympy_values(special))
        assert R.is_zero(Chain(2, special).operator(text).to_sympy() - expected)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"kapa": 1}, "did you mean kappa"),
        ({"s": "foo"}, "Unknown name"),
        ({"phi": "1.2i", "s": 2}, "conflict"),
        ({"alpha": 1, "eps_m": 2}, "conflict"),
        ({"alpha_t": 1, "kappa": 2}, "conflict"),
        ({"q": 4, "s": 3}, "conflict"),
        ({"hx_1": 1, "k_p": 1}, "conflict"),
        ([("s", 2), ("s", 3)], "twice"),
        ({"α": 1, "alpha": 2}, "twice"),
        ({"eps_p": "eps_m", "eps_m": "eps_p"}, "itself"),
        ({"s": "W[0]"}, "scalar"),
        ({"alpha": "s"}, "number"),
        ({"eta": 1}, "lacks"),
        ({"s": 2, "hx_N": 5, "hy_N": 0, "hz_N": 1, "theta_t": "0.3"}, "conflict"),
        ({"s": float("nan")}, "finite"),
        ({"s": True}, "not a number"),
    ],
)
def test_bad_parameters(values, cause):
    with pytest.raises(Q.InputError, match=cause):
        Parameters(values)


def test_consistent_repeats_are_accepted():
    assert Parameters([("s", "0.5"), ("s", "1/2"), ("q", "1/4")]).value("Delta") == sp.Rational(5, 4)
    assert Parameters(q=-4).value("s^3") == -8 * sp.I


def test_hamiltonian_matches_qutip_with_unequal_boundaries():
    qutip = pytest.importorskip("qutip")
    sites, sigmas = 4, (qutip.sigmax(), qutip.sigmay(), qutip.sigmaz())

    def on(site, sigma):
        return qutip.tensor([sigma if k == site else qutip.qeye(2) for k in range(sites, 0, -1)])

    def hamiltonian(delta, left, right):
        bulk = sum(
            c * on(k, x) * on(k + 1, x) for k in range(1, sites) for c, x in zip((1, 1, delta), sigmas, strict=True)
        )
        return bulk + sum(a * on(1, x) + b * on(sites, x) for a, b, x in zip(left, right, sigmas, strict=True))

    left, right = (0.3, -0.2, 0.7), (1.1, 0.4, -0.9)
    for delta in (0.35, 1, 0, -2.5):
        chain = Chain(sites, Parameters.from_fields(delta, left, right))
        assert np.abs(chain.hamiltonian().to_numpy() - hamiltonian(delta, left, right).full()).max() < 1e-14
    assert chain.crosscheck(hamiltonian(delta, left, right)).agrees

    eta, ends = 0.4j, {"m": (0.3 + 0.2j, 0.7, 0.25), "p": (-0.9, 0.2 - 0.5j, 1.5j)}
    fields = [
        sign * np.sinh(eta) / np.sinh(xi) * np.array([2 * k * np.cosh(theta), 2j * k * np.sinh(theta), np.cosh(xi)])
        for sign, (xi, k, theta) in zip((1, -1), ends.values(), strict=True)
    ]
    named = {f"{name}_{end}": x for end in ends for name, x in zip(("xi", "kappa", "theta"), ends[end], strict=True)}
    chain = Chain(sites, Parameters.from_nepomechie(eta=eta, **named))
    ours = chain.hamiltonian().to_numpy()
    assert np.abs(ours - hamiltonian(np.cosh(eta), *fields).full() / 2).max() < 1e-14
    charge = chain.I(1).to_numpy()
    assert np.abs(ours @ charge - charge @ ours).max() < 1e-10
    assert np.allclose(chain.spectrum(method="quadratic").to_numpy(), chain.float_eigenvalues())


def test_charges_of_a_chain_given_by_fields_commute_with_it_exactly():
    assert Chain(2, Parameters.from_fields("0.3", (1, 2, 3), (4, 5, 7))).verify(levels=1).verdict == "proved"


@given(exact_parameters())
@pytest.mark.slow
def test_relations_hold_at_random_exact_points(point):
    assert Q.verify(2, point, relations=Q.catalogue.relations(2, levels=1)).verdict == "proved"


@given(physical_parameters())
def test_physical_chains_are_hermitian_and_conserve_their_charges(point):
    chain = Chain(3, point)
    h, charge = chain.hamiltonian().to_numpy(), chain.I(5).to_numpy()
    assert np.allclose(h, h.conj().T)
    assert np.abs(h @ charge - charge @ h).max() < 1e-12 * np.abs(h).max() * np.abs(charge).max()
