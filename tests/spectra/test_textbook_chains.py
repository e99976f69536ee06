"""The special points: each method against another, against LAPACK and QuTiP, and against known values."""

import itertools
import json
import pickle

import mpmath
import numpy as np
import pytest
import reference as R
from hypothesis import given, settings, strategies as st
from reference import QUANTUM_GROUP
from scipy.optimize import linear_sum_assignment
from test_spectrum import assert_holds, assert_same_discs

import qons_sym as Q
from qons_sym import Chain
from qons_sym.bethe import all_levels
from qons_sym.spectra import block_solver

fields = Q.Parameters.from_fields

# Each with the method that auto takes at seven sites.
POINTS = {
    "Heisenberg": (fields(1), "blocks"),
    "ferromagnet": (fields(-1), "blocks"),
    "free ends": (fields("0.70710678118654757"), "blocks"),
    "diagonal": (fields("0.4", (0, 0, "0.3"), (0, 0, "-1.2")), "blocks"),
    "equal fields": (fields(2, (0, 0, 1), (0, 0, 1), energy_scale="1/4"), "blocks"),
    "opposite fields": (fields("1/2", (0, 0, 1), (0, 0, -1)), "blocks"),
    "U_q(sl2) at real q": (fields("5/4", (0, 0, "3/4"), (0, 0, "-3/4")), "blocks"),
    "triangular": (fields("0.3", (1, "i", "0.2"), (2, "2i", 0)), "blocks"),
    "triangular the other way": (fields("0.3", (1, "i", "0.2"), (2, "-2i", 0)), "quadratic"),
    "complex diagonal": (fields("0.3", (0, 0, "i"), (0, 0, "0.2+0.5i")), "blocks"),
    "parallel at Delta = 1": (fields(1, (1, 2, 2), (-2, -4, -4)), "blocks"),
    "parallel at Delta = -1": (fields(-1, (1, 2, 2), (1, 2, 2)), "blocks"),
    "Delta = 1": (fields(1, (1, 2, 3), (3, 1, 2)), "quadratic"),
    "Delta = -1": (fields(-1, (1, 2, 2), (1, 0, 2)), "quadratic"),
    "a field of length zero": (fields(1, (1, "i", 0), (0, 1, 2)), "quadratic"),
    "XX": (fields(0), "fermions"),
    "XX, diagonal": (fields(0, (0, 0, "0.3"), (0, 0, "-1.2")), "fermions"),
    "XX, any fields": (fields(0, (1, 2, 3), (3, 1, 2)), "fermions"),
    "XX, a negative Pfaffian": (fields(0, (1, 2, 3), (-3, -1, 2)), "fermions"),
    "XX, a zero mode": (fields(0, (1, 0, 0)), "fermions"),
    "XX, complex fields": (fields(0, (1, "2i", "0.5"), (0, "cos(1)", "i")), "fermions"),
    "XX, tiny fields": (fields(0, ("1e-40", 0, 0), (0, "1e-40", 0)), "fermions"),
    "flip and reflection": (fields("1/2", (1, 0, 0), (1, 0, 0)), "matrix"),
    "their product": (fields(2, (1, 0, 1), (-1, 0, -1)), "matrix"),
    "nearly Ising": (fields(1000, ("0.3", "0.1", 0), (0, "0.2", 0)), "matrix"),
}


def distance(first, second):
    gaps = np.abs(np.asarray(first)[:, None] - second)
    return gaps[linear_sum_assignment(gaps)].max()


@pytest.mark.parametrize("name", POINTS)
def test_special_points_agree_with_the_plain_matrix(name):
    point, method = POINTS[name]
    for sites in (1, 2, 3, 4):  # There the method matrix uses balls, and no symmetry.
        assert_same_discs(*(Chain(sites, point).spectrum(digits=25, method=m) for m in ("auto", "matrix")))
    chain = Chain(7, point)
    spectrum = chain.spectrum(digits=40)
    assert spectrum.method == method
    assert distance(spectrum.to_numpy(), chain.float_eigenvalues()) < 1e-10
    if method != "matrix":
        assert_same_discs(spectrum, chain.spectrum(digits=40, method="matrix"))


@pytest.mark.parametrize("operator", ["I[1]", "W[0]", "B[1]", "H^2 - 3*H"])
def test_refined_vectors_agree_with_the_other_methods(operator):
    chain = Chain(6, R.TABLE_POINT)
    other = chain.spectrum(operator, 60, method="quadratic") if operator[0] in "IH" else None
    found = chain.spectrum(operator, 60, method="matrix")
    if other:
        assert_same_discs(found, other)
    else:
        with mpmath.workdps(100):
            alpha = mpmath.mpc("1.3", "0.7")
            assert_holds(
                found,
                [mpmath.cosh(alpha + mpmath.mpc(0, "0.6") * sum(x)) for x in itertools.product((1, -1), repeat=6)],
            )


def test_many_digits_and_a_zero_level():
    chain = Chain(6, fields("1/2", (0, 0, "-1/2"), (0, 0, "-1/2")))
    fine = chain.spectrum("H + 17/2", digits=150)
    assert fine[0].decimals[:2] == ("0", "0") and fine[0].radius < mpmath.mpf(10) ** -300
    levels = chain.exact_spectrum("H + 17/2", digits=150)
    with mpmath.workdps(200):
        assert all(
            abs(x - mpmath.mpf(y.re)) <= x.radius + mpmath.mpf(y.radius) for x, y in zip(fine, levels, strict=True)
        )


decimals = st.sampled_from(["0", "0", "1", "-1", "1/2", "0.30000000000000004", "1e-12", "-3"])


@settings(max_examples=30)
@given(decimals, st.tuples(*[decimals] * 3), st.tuples(*[decimals] * 3), st.sampled_from([5, 6]))
def test_random_textbook_points_agree_with_lapack(delta, left, right, sites):
    spectrum = Chain(sites, fields(delta, left, right)).spectrum(digits=20)
    numbers = [float(Q.parse(x).to_sympy()) for x in (delta, *left, *right)]
    expected = np.linalg.eigvalsh(R.field_hamiltonian(sites, numbers[0], numbers[1:4], numbers[4:]))
    assert np.allclose(spectrum.to_numpy(), expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("point", [(1, 0, 0), (-1, 0, 0), (0, 0.3, -1), (0.5, 1, -1), (0.5, 1, 1), (1.25, 0.75, -0.75)])
def test_magnetisations_agree_with_qutip(point):
    qutip, (delta, left, right), sites = pytest.importorskip("qutip"), point, 6

    def on(k, matrix):
        return qutip.tensor([matrix if j == k else qutip.qeye(2) for j in range(sites)])

    x, y, z = ([on(k, m) for k in range(sites)] for m in (qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()))
    bonds = sum(x[k] * x[k + 1] + y[k] * y[k + 1] + delta * z[k] * z[k + 1] for k in range(sites - 1))
    # A field of 100 along z sets the sectors apart.
    expected = (bonds + left * z[0] + right * z[-1] + 100 * sum(z)).eigenenergies()
    spectrum = Chain(sites, fields(delta, (0, 0, left), (0, 0, right))).spectrum(digits=15)
    assert np.allclose(sorted(float(x) + 100 * m for x in spectrum for m in x.magnetisation), expected, atol=1e-10)


def test_labels_only_where_the_magnetisation_is_conserved(cli, tmp_path):
    assert not any(
        x.magnetisation
        for name in ("triangular", "parallel at Delta = 1")
        for x in Chain(3, POINTS[name][0]).spectrum()
    )
    status, out, _ = cli("spectrum", "--sites", 2, "--set", "Delta=1", "--format", "json")
    assert (status, [x["magnetisation"] for x in json.loads(out)["eigenvalues"]]) == (0, [[0], [-2, 0, 2]])
    (tmp_path / "levels.json").write_text(out)
    assert pickle.loads(pickle.dumps(Q.load(tmp_path / "levels.json")))[1].magnetisation == (-2, 0, 2)


def test_known_ground_energies():
    heisenberg = Chain(10, fields(1, energy_scale="1/4")).spectrum(digits=20)
    assert (float(heisenberg[0]), len(heisenberg)) == (pytest.approx(-4.258035207282883, abs=2e-15), 252)
    for sites in (5, 8):  # The supersymmetric line, at y = 3.
        ground = Chain(sites, fields("1/2", (0, 0, "-5/2"), (0, 0, "1/6"))).spectrum(digits=50)[0]
        with mpmath.workdps(80):
            assert abs(ground + mpmath.mpf(3 * sites - 1) / 2 + mpmath.mpf(4) / 3) <= ground.radius
    for sites in (7, 10):
        assert Chain(sites, QUANTUM_GROUP).spectrum(digits=50)[0].value == -1.5 * (sites - 1)


def test_a_jordan_block_inside_a_sector_goes_over_to_its_polynomial():
    chain = Chain(2, fields("1/3", (0, 0, "1 + i"), (0, 0, "1 - i")))
    assert [x.multiplicity for x in chain.spectrum()] == [1, 2, 1]
    assert chain.spectrum()[1].magnetisation == (0, 0) and chain.exact_spectrum()[1].jordan == (2,)


@pytest.mark.parametrize(
    ("sites", "name", "limit"),
    [(17, "XX", "spectrum_sites"), (15, "diagonal", "refined_sites"), (14, "Delta = 1", "float_sites"),
     (15, "flip and reflection", "refined_sites"), (13, "nearly Ising", "refined_sites")],
)  # fmt: skip
def test_a_refusal_comes_before_any_large_work(sites, name, limit, monkeypatch):
    probe = all_levels.seed_sets
    monkeypatch.setattr(block_solver, "refined_discs", None)
    monkeypatch.setattr(all_levels, "seed_sets", lambda point, n: probe(point, n) if n < 8 else None)
    with pytest.raises(Q.LimitError, match=limit):
        Chain(sites, POINTS[name][0]).spectrum()


def test_a_method_that_does_not_apply_says_so():
    for method, cause in (("fermions", "Delta = 0"), ("blocks", "diagonal or triangular")):
        with pytest.raises(Q.InputError, match=cause):
            Chain(3, R.TABLE_POINT).spectrum(method=method)


@pytest.mark.parametrize(
    ("point", "count"),
    [
        (fields(1), 16),
        (fields("cos(0.3)"), 16),
        (fields(0), 16),
        (QUANTUM_GROUP, 15),
        (POINTS["flip and reflection"][0], 16),
    ],
)
def test_a_degenerate_level_has_a_certified_basis(point, count):
    chain = Chain(4, point)
    states = chain.eigenstates(30)
    assert (len(states), sum(state.multiplicity for state in states)) == (count, 16)
    assert np.linalg.matrix_rank(states.to_numpy()) == count
    with mpmath.workdps(50):
        matrix = chain.hamiltonian().to_mpmath(45)
        for state in states:
            vector = mpmath.matrix([x.value for x in state.components])
            assert mpmath.norm(matrix * vector - state.energy.value * vector) < 1e-29
            assert abs(mpmath.norm(vector) - 1) < 1e-29


def test_the_basis_of_a_level_does_not_depend_on_the_digits():
    coarse, fine = (Chain(4, fields(1)).eigenstates(digits).to_numpy() for digits in (17, 60))
    assert np.allclose(coarse, fine, atol=1e-15) and np.allclose(fine.conj().T @ fine, np.eye(16), atol=1e-14)
