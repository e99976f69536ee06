import itertools
from collections import Counter

import mpmath
import numpy as np
import pytest
import reference as R
import sympy as sp
from hypothesis import given, settings
from reference import ANGLES, GAUSSIAN, RATIONAL, TABLE_ENERGIES, TABLE_POINT

import qons_sym as Q
from qons_sym import Chain, Parameters
from qons_sym.bethe import all_levels
from qons_sym.bethe.settings import Setting
from qons_sym.strategies import exact_parameters, near_degenerate_parameters, physical_parameters

fields = Parameters.from_fields


def invariant(s):
    """The chain that commutes with U_q(sl2)."""
    return Parameters(s=s, eps_p=1, eps_m=0, k_p=0, k_m=0, kappa=0, kappa_star=1, kappa_p=0, kappa_m=0)


def assert_same_discs(first, second):
    assert len(first) == len(second)
    with mpmath.workdps(2 * first.inputs.digits + 100):
        for a in first:
            assert [b.multiplicity for b in second if abs(a - b) <= a.radius + b.radius] == [a.multiplicity]


def assert_holds(spectrum, exact):
    assert [sum(abs(level - x) <= level.radius for x in exact) for level in spectrum] == [
        x.multiplicity for x in spectrum
    ]
    assert len(spectrum.repeated()) == len(exact)


def test_first_table_of_the_paper():
    spectrum = Chain(3, Parameters.from_angles(**TABLE_POINT)).spectrum("H", digits=50)
    assert np.allclose(spectrum.to_numpy(), TABLE_ENERGIES, rtol=0, atol=2e-9)
    assert all(0 < level.radius < abs(level) * mpmath.mpf(10) ** -50 for level in spectrum)


def test_fifty_digits_agree_with_mpmath_on_the_plain_transcription():
    minus, plus, g, gt = R.generators(2, 0)
    charge = R.kappa * minus + R.kappa_star * plus + R.kappa_m / R.k_m * g + R.kappa_p / R.k_p * gt
    with mpmath.workdps(90):
        rows = charge.xreplace(R.sympy_values(GAUSSIAN)).expand().evalf(90).tolist()
        assert_holds(Chain(2, GAUSSIAN).spectrum("I1", 50), mpmath.eig(mpmath.matrix(rows), right=False))


@pytest.mark.parametrize("operator", ["H", "I[1]", "I[7]", "I[11]", "t(1+I)", "H^2 - I[3]/2"])
@pytest.mark.parametrize("point", [TABLE_POINT, GAUSSIAN], ids=["Hermitian", "not Hermitian"])
def test_quadratic_method_agrees_with_the_matrix_method(point, operator):
    chain = Chain(4, point)
    assert_same_discs(*(chain.spectrum(operator, 40, method=method) for method in ("quadratic", "matrix")))


@pytest.mark.parametrize("sites", [1, 2, 3, 6])
def test_all_methods_agree(sites):
    first, *others = (Chain(sites, GAUSSIAN).spectrum(method=m) for m in ("quadratic", "matrix", "polynomial"))
    assert [x.method for x in (first, *others)] == ["quadratic", "matrix", "polynomial"]
    for other in others:
        assert_same_discs(first, other)


@settings(max_examples=20)
@given(physical_parameters() | exact_parameters() | near_degenerate_parameters())
def test_random_points_give_the_same_spectrum_by_default_and_by_the_polynomial(point):
    chain = Chain(3, point)
    assert_same_discs(chain.spectrum(digits=25), chain.spectrum(digits=25, method="polynomial"))


@settings(max_examples=8)
@given(physical_parameters() | exact_parameters())
def test_random_points_at_five_sites(point):
    chain = Chain(5, point)
    assert_same_discs(chain.spectrum(digits=20), chain.spectrum(digits=20, method="matrix"))


def test_worker_processes_give_the_same_levels():
    chain = Chain(9, TABLE_POINT)
    spectrum = chain.spectrum(digits=50, workers=2)
    assert (spectrum.method, len(spectrum)) == ("quadratic", 512)
    assert np.allclose(spectrum.to_numpy(), chain.float_eigenvalues(), rtol=0, atol=1e-11)


@pytest.mark.parametrize(
    "point", [TABLE_POINT | {"phi": "0.001i"}, fields("1e-4", (1, 2, 3), (3, 1, 2))], ids=["near 1", "near 0"]
)
def test_quadratic_method_near_the_poles_in_delta(point):
    chain = Chain(6, point)
    assert_same_discs(chain.spectrum(digits=10, method="quadratic"), chain.spectrum(digits=10, method="matrix"))


def test_a_wrong_equation_fails_the_trace_guard(monkeypatch):
    monkeypatch.setattr(Setting, "across", property(lambda x: x.left.across(x.right) * 1.000001))
    with pytest.raises(Q.UndecidedError):
        Chain(3, TABLE_POINT).spectrum(method="quadratic")


def test_a_level_found_twice_is_not_certified(monkeypatch):
    original = all_levels.seed_sets
    monkeypatch.setattr(all_levels, "seed_sets", lambda *args: ([x[1], *x[1:]] for x in original(*args)))
    monkeypatch.setattr(all_levels.LevelSolver, "_check_traces", lambda *args: None)
    assert Chain(5, TABLE_POINT).spectrum().method == "matrix"


def test_free_fermions_at_delta_zero():
    with mpmath.workdps(120):
        modes = [4 * mpmath.cospi(mpmath.mpf(k) / 7) for k in range(1, 7)]
        exact = [mpmath.chop(sum(chosen), 1e-100) for n in range(7) for chosen in itertools.combinations(modes, n)]
        assert_holds(Chain(6, fields(0)).spectrum(digits=50), exact)


@pytest.mark.parametrize("point", [fields(1), invariant(2), invariant("exp(0.3i)")], ids=["XXX", "real q", "|q| = 1"])
def test_multiplets_have_the_dimensions_of_spin_representations(point):
    assert Counter(level.multiplicity for level in Chain(6, point).spectrum()) == {1: 5, 3: 9, 5: 5, 7: 1}


@pytest.mark.parametrize("s", ["I", "exp(I*pi/3)"])
@pytest.mark.slow
def test_jordan_blocks_at_roots_of_unity(s):
    chain = Chain(6, invariant(s))
    coefficients = [sp.expand_complex(c) for c in chain.charpoly("H").all_coeffs()]
    with mpmath.workdps(100):
        factors = sp.Poly(coefficients, R.Lambda).factor_list()[1]
        exact = [
            z
            for f, m in factors
            for z in mpmath.polyroots([*map(mpmath.mpf, f.all_coeffs())], maxsteps=200, extraprec=400) * m
        ]
        assert_holds(chain.spectrum(digits=40), exact)
    assert_same_discs(chain.spectrum(digits=20), chain.spectrum(digits=20, method="matrix"))


HARD_POINTS = {
    "diagonal": fields("0.4", (0, 0, "0.3"), (0, 0, "-1.2")),
    "Delta = 1": fields(1, (1, 2, 3), (3, 1, 2)),
    "Delta = 0": fields(0, (1, 2, 3), (3, 1, 2)),
    "Delta = 0 by angles": TABLE_POINT | {"phi": "pi*i"},
    "root of unity": TABLE_POINT | {"phi": "2*pi*i/5"},
    "real q": RATIONAL,
    "r1": ANGLES | {"alpha_t": "-1.3-1.41i"},
    "triangular, transcendental": fields("cos(0.3)", (1, "i", 0)),
    "very different sizes": fields("1e40", ("1e-30", 0, 1), (0, "1e20", 0)),
    "beyond double precision": fields("1e400", (1, 0, 1), (0, "1e-400", 1)),
}


@pytest.mark.parametrize("name", HARD_POINTS)
def test_hard_points_lose_no_level(name):
    chain = Chain(6, HARD_POINTS[name])
    levels = chain.spectrum(digits=30).repeated()
    assert len(levels) == 64
    with mpmath.workdps(60):
        matrix = chain.hamiltonian().to_mpmath(50)
        entries = [(i, j) for i in range(64) for j in range(64) if matrix[i, j]]
        scale = max(map(abs, levels))
        assert abs(sum(levels)) < 1e-28 * scale
        assert abs(sum(x * x for x in levels) - sum(matrix[i, j] * matrix[j, i] for i, j in entries)) < 1e-27 * scale**2


def test_levels_1e_30_apart():
    chain = Chain(6, fields(1, (0, 0, "1e-30")))
    assert max(level.multiplicity for level in chain.spectrum(digits=15)) == 7
    fine = chain.spectrum(digits=50)
    assert len(fine) == 64
    with mpmath.workdps(80):
        assert abs(fine[-1] - 5 - mpmath.mpf("1e-30")) <= fine[-1].radius


@pytest.mark.parametrize("sites", [3, 5])
def test_joint_eigenvalues_belong_to_common_eigenvectors(sites):
    chain = Chain(sites, TABLE_POINT)
    names = ["H", "I[1]", "I[5]", "t(2)"]
    vectors = np.linalg.eigh(chain.hamiltonian().to_numpy())[1]
    expected = [np.diag(vectors.conj().T @ chain.operator(name).to_numpy() @ vectors) for name in names]
    assert np.allclose(chain.levels(names).to_numpy(), np.transpose(expected))


@pytest.mark.parametrize(("sites", "point"), [(2, GAUSSIAN), (5, TABLE_POINT), (2, HARD_POINTS["diagonal"])])
def test_transfer_eigenvalues_as_functions_of_u(sites, point):
    chain = Chain(sites, point)
    values = [complex(function.subs("u", sp.Rational(4, 5))) for function in chain.transfer_eigenvalues().to_sympy()]
    assert chain.crosscheck(values, "t(4/5)").correct_digits >= 14


def test_requests_that_cannot_be_met():
    with pytest.raises(Q.ParameterError, match="kappa_m"):
        Chain(2, {"s": 2}).spectrum()
    with pytest.raises(Q.ParameterError, match="own parameters"):
        Chain(1, RATIONAL).levels([Chain(1, GAUSSIAN).I(1)])
    with pytest.raises(Q.LimitError):
        Chain(60, TABLE_POINT).spectrum()
    with pytest.raises(Q.UndecidedError, match="degenerate"):
        Chain(2, fields(1)).levels(["H", "H*H"])
