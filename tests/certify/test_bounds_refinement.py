"""Each term in the bounds of the matrix method in doubles, against the same quantities in exact arithmetic."""

import itertools

import numpy as np
import pytest
from flint import acb, acb_mat, arb
from scipy.linalg import hadamard

from qons_sym.certify import limbs, refinement
from qons_sym.certify.diagonalisation import NotDiagonalised
from qons_sym.scalars.precision import working_precision

HADAMARD = hadamard(8).astype(float)


@pytest.fixture(autouse=True)
def precision():
    with working_precision(1500):  # Enough for products of limbs to be exact.
        yield


def exact(array):
    return acb_mat(array.tolist())


def value_of(digits, bits):
    return sum((exact(x) * arb(2) ** (-bits * k) for k, x in enumerate(digits[1:], 2)), exact(digits[0]) / 2**bits)


def norm(matrix):
    return max(sum(map(abs, column)).lower() for column in matrix.transpose().tolist())


def sparse(matrix):
    return refinement.from_rows(matrix.tolist())


def with_hadamard_basis():
    """Its entries are exact doubles, and its rows sum to less than 1/2."""
    return exact(HADAMARD @ np.diag(np.arange(1, 9) / 64) @ HADAMARD / 8)


def random_matrix(seed, size):
    return exact(np.random.default_rng(seed).uniform(-1, 1, (size, size))) / (3 * size)


def spoil_basis(monkeypatch, change):
    usual = refinement._float_eigenbasis
    monkeypatch.setattr(refinement, "_float_eigenbasis", lambda array: change(*usual(array)))


def assert_bounds_hold(matrix, goal, member=None):
    """For the X at which the refinement stops, and a `member` of the matrix of balls."""
    refiner, seen = refinement._Refiner(sparse(matrix), goal + 64), []
    residual = refiner._residual
    refiner._residual = lambda vectors, *rest: seen.append(vectors) or residual(vectors, *rest)
    block, radius, size, defect = refiner.refined(refiner.groups, goal)
    x, duals = 2 * value_of(seen[-1], refiner.bits), exact(refiner._duals)
    assert norm((matrix if member is None else member) * x - x * value_of(block, refiner.bits)) <= radius
    assert norm(x) <= size and norm(duals) <= refiner.dual_norm
    assert norm(duals * x - exact(np.eye(x.nrows()))) <= defect


@pytest.mark.parametrize("seed", range(8))
def test_the_bounds_allow_for_rounding_and_for_the_limbs_left_out(seed):
    assert_bounds_hold(random_matrix(seed, 3), 70 + 7 * seed)


def test_long_sums_of_limbs_are_exact():
    assert_bounds_hold(random_matrix(0, 24), 400)


@pytest.mark.parametrize("goal", range(10, 30, 4))
def test_the_bounds_allow_for_a_residual_that_just_meets_the_goal(monkeypatch, goal):
    spoil_basis(monkeypatch, lambda values, vectors, duals: (values + 2.0 ** -(goal + 6), vectors, duals))
    assert_bounds_hold(random_matrix(1, 3), goal)


def test_the_bounds_allow_for_errors_in_all_entries_at_once(monkeypatch):
    """The errors add up along each row, and then down the column, of a vector whose entries are as large as can be."""
    basis, values = hadamard(32).astype(float), np.arange(1, 33) / 512
    monkeypatch.setattr(refinement, "_float_eigenbasis", lambda _: (values, 1.875 * basis, basis / 60))
    matrix, ones = exact(basis @ np.diag(values) @ basis / 32), exact(np.ones((32, 32)))
    assert_bounds_hold(matrix + ones * arb(0, 2.0**-40), 100, matrix + ones * 2.0**-40)


def test_a_norm_allows_for_the_rounding_of_its_sum():
    column = np.array([[1], [2.0**-54], [2.0**-54]])
    assert norm(exact(column)) <= refinement._norm(column)


def test_limbs_whose_products_would_be_rounded_are_refused():
    refiner = refinement._Refiner(sparse(random_matrix(0, 3)), 100)
    small, large = [np.ones((3, 3))], [np.full((3, 3), 2.0**45 + 1)]
    for vectors, block in ((small, large), (large, small)):
        with pytest.raises(NotDiagonalised):
            refiner._residual(vectors, block, 2)


@pytest.mark.parametrize(
    "ball",
    [
        acb(arb(0.25, 2.0**-20)),
        acb(arb(0.25, 2.0**-20), arb(2.0**-22, 2.0**-22)),  # Its imaginary part is taken as 0.
        acb(0.25 - 2.0**-50, 0.125 - 2.0**-50),  # Both parts lose nearly a whole unit.
    ],
    ids=["wide", "nearly real", "long"],
)
def test_limbs_are_within_their_error_of_the_whole_ball(ball):
    digits, error = limbs.of_balls([ball], 10, 4)
    value = value_of(digits[..., None], 10)[0, 0]
    for corner in itertools.product(*((x.lower(), x.upper()) for x in (ball.real, ball.imag))):
        assert abs(acb(*corner) - value) <= error


def rescale_groups(monkeypatch, factor):
    """A multiple of a similarity is as good a similarity."""
    usual = refinement._of_a_group

    def rescaled(*arguments):
        found = usual(*arguments)
        return found._replace(norm=found.norm * factor, inverse_norm=found.inverse_norm / factor)

    monkeypatch.setattr(refinement, "_of_a_group", rescaled)


@pytest.mark.parametrize("factor", [2.0**-20, 1, 2.0**20])
@pytest.mark.parametrize("scale", [1, 2**40])
def test_discs_allow_for_an_ill_conditioned_basis(monkeypatch, factor, scale):
    """The levels are ±√c, which move 2¹⁴ times as far as c does."""
    rescale_groups(monkeypatch, factor)
    c = arb(2.0**-30, 2.0**-70)
    discs = refinement.refined_discs(sparse(acb_mat([[0, 1], [c, 0]]) * scale), 100)
    for disc, sign in zip(discs, (-1, 1), strict=True):
        assert disc.rad() < scale * 2.0**-40
        assert all(disc.contains(sign * scale * end.sqrt()) for end in (c.lower(), c.upper()))


@pytest.mark.parametrize("factor", [2.0**-20, 1, 2.0**20])
def test_the_norms_of_a_similarity_allow_for_a_poor_inverse(monkeypatch, factor):
    """However Hadamard's columns are scaled, their condition number is at least 8."""
    rescale_groups(monkeypatch, factor)
    spoil_basis(monkeypatch, lambda values, vectors, duals: (values, vectors, 0.55 * duals))
    found = refinement._diagonalised(sparse(with_hadamard_basis()), 10)
    assert found.norm * found.inverse_norm >= 8


def test_an_inverse_too_poor_for_that_allowance_is_refused(monkeypatch):
    spoil_basis(monkeypatch, lambda values, vectors, duals: (values, vectors, 0.45 * duals))
    with pytest.raises(NotDiagonalised):
        refinement._diagonalised(sparse(with_hadamard_basis()), 10)
