"""Each certificate, given a poor approximation, must refuse it or still enclose the truth."""

import numpy as np
import pytest
from flint import acb, acb_mat, acb_poly, arb
from reference import GAUSSIAN

from qons_sym import H, I, Parameters
from qons_sym.bethe.quadratics import Quadratics
from qons_sym.bethe.seeds import seed_sets
from qons_sym.certify import diagonalisation, refinement
from qons_sym.certify.clusters import gershgorin_clusters
from qons_sym.certify.krawczyk import approximate_inverse, krawczyk
from qons_sym.certify.root_finder import RootFinder
from qons_sym.chain.representation import point_for
from qons_sym.scalars.precision import working_precision


@pytest.fixture(autouse=True)
def precision():
    with working_precision(300):
        yield


def test_krawczyk_encloses_a_near_solution_and_refuses_a_far_one():
    point = point_for(Parameters(GAUSSIAN), H, I(1))
    equations, seed = Quadratics(point, 3), next(seed_sets(point, 3))[0]
    solution = equations.solution_near(seed)

    def certificate(error):
        centre = acb_mat(3, 1, [seed[0] * (1 + error), *seed[1:]])
        return krawczyk(equations, centre, approximate_inverse(equations.jacobian(centre)), 200)

    assert certificate(1e-11).contains(acb_mat(solution.tolist()[:-1]))
    assert certificate(0.5) is None


def test_gershgorin_and_the_eigenvector_bound_hold_in_a_poor_basis(monkeypatch):
    monkeypatch.setattr(diagonalisation, "_refined_basis", lambda _: acb_mat([[1, 0], [0, 1]]))
    result = diagonalisation.diagonalised(acb_mat([[0, 1], [1, 10]]))
    lower, upper = 5 - arb(26).sqrt(), 5 + arb(26).sqrt()
    assert [cluster.ball.contains(x) for cluster, x in zip(result.clusters, (lower, upper), strict=True)] == [
        True,
        True,
    ]
    assert diagonalisation.simple_eigenvectors(result, result.clusters).contains(acb_mat([[1, 1 / upper], [lower, 1]]))


def test_the_invariant_subspace_holds_in_a_poor_basis(monkeypatch):
    """The plane z = x/50 − y/40 belongs to the double eigenvalue 1."""
    monkeypatch.setattr(diagonalisation, "_refined_basis", lambda _: acb_mat(3, 3, [1, 0, 0, 0, 1, 0, 0, 0, 1]))
    change = acb_mat([[1, 0, arb(1) / 100], [0, 1, 0], [arb(1) / 50, -arb(1) / 40, 1]])
    result = diagonalisation.diagonalised(change * acb_mat([[1, 0, 0], [0, 1, 0], [0, 0, 9]]) * change.inv())
    found = diagonalisation.invariant_subspace(result, result.clusters[0])
    assert found.contains(acb_mat([[1, 0], [0, 1], [arb(1) / 50, -arb(1) / 40]])) and found[2, 0].rad() < 0.1


@pytest.mark.parametrize("skew", [0, 300])
@pytest.mark.parametrize("goal", [1, 20, 150])
def test_refined_discs_hold_however_early_the_refinement_stops(skew, goal):
    """Two levels are 10⁻¹² apart and two are equal, in a basis that is far from orthogonal if it is skew."""
    levels = [acb(1), acb(1) + arb(10) ** -12, acb(-2), acb(-2), acb(0), acb(3, 1)]
    change = acb_mat(
        [[int(i == j) + (i < j) * skew * acb(i + 1, j) / 30 + acb(i * j) / 17 for j in range(6)] for i in range(6)]
    )
    matrix = change * acb_mat([[x * (i == j) for j in range(6)] for i, x in enumerate(levels)]) * change.inv()
    try:
        discs = refinement.refined_discs(refinement.from_rows(matrix.tolist()), goal)
    except diagonalisation.NotDiagonalised:
        assert skew
        return
    for cluster in gershgorin_clusters(discs):
        assert sum(cluster.ball.contains(x) for x in levels) == len(cluster.members)
        assert cluster.ball.rad() < arb(2) ** (16 - goal)


@pytest.mark.parametrize("bits", range(90, 125, 3))
def test_refined_discs_hold_a_splitting_near_their_own_size(bits):
    zero, one, gap = acb(0), acb(1), acb(2) ** -bits
    matrix = refinement.from_rows([[one, gap, zero], [gap, one, zero], [zero, zero, acb(3)]])
    discs = refinement.refined_discs(matrix, 100)
    assert all(any(disc.contains(level) for disc in discs) for level in (one - gap, one + gap))


def test_refined_discs_allow_for_the_radii_of_the_entries():
    wide = acb(arb(1, 1e-30))
    lower, upper = refinement.refined_discs(refinement.from_rows([[acb(0), wide], [wide, acb(0)]]), 200)
    assert upper.contains(wide) and lower.contains(-wide) and upper.rad() < 1e-27


def test_refinement_refuses_a_wrong_inverse_and_a_jordan_block(monkeypatch):
    jordan = refinement.from_rows([[acb(1), acb(1), acb(0)], [acb(0), acb(1), acb(0)], [acb(0), acb(2), acb(5)]])
    with pytest.raises(diagonalisation.NotDiagonalised):
        refinement.refined_discs(jordan, 100)
    # Both columns are the eigenvector of 1, with no residual; only the bound on the inverse can tell.
    twice = np.array([[1.0, 1.0], [1.0, 1.0]]) / 2
    monkeypatch.setattr(refinement, "_float_eigenbasis", lambda array: (np.full(2, array[0, 1]), twice, twice))
    with pytest.raises(diagonalisation.NotDiagonalised):
        refinement.refined_discs(refinement.from_rows([[acb(0), acb(1)], [acb(1), acb(0)]]), 100)


def test_root_discs_hold_for_poor_approximations():
    finder = RootFinder(10)
    finder._points = [acb(0.9), acb(2.1)]  # Here the Weierstrass corrections alone are smaller than the errors.
    discs = finder._discs(acb_poly.from_roots([1, 2]))
    assert [disc.contains(root) for disc, root in zip(discs, (1, 2), strict=True)] == [True, True]
