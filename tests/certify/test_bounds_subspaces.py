"""Each term in the bound for a few eigenvalues of a large Hermitian matrix."""

import numpy as np
import pytest
from flint import acb, acb_mat, arb

from qons_sym.certify import limbs
from qons_sym.certify.refinement import from_rows
from qons_sym.certify.subspaces import Factor, Refiner, may_be_hermitian
from qons_sym.errors import GaveUp
from qons_sym.scalars.precision import working_precision


@pytest.fixture(autouse=True)
def precise():
    with working_precision(900):
        yield


def refiner(rows, goal=40, columns=1):
    return Refiner([Factor(from_rows([[acb(x) for x in row] for row in rows]), 1)], goal, columns)


def exact(held, bits):
    return acb_mat([[limbs.to_ball(held, bits, i, j) for j in range(held[0].shape[1])] for i in range(len(held[0]))])


def frobenius(matrix):
    return sum(abs(x) ** 2 for x in matrix.entries()).sqrt()


def hopping(size, scale=1):
    return [[scale * (abs(i - j) == 1) for j in range(size)] for i in range(size)]


def lowest_vectors(rows, count):
    return np.linalg.eigh(np.array(rows, float))[1][:, :count]


def test_the_residual_is_bounded_over_the_least_singular_value(monkeypatch):
    """The limbs that are left out are far too small here to hide a missing term."""
    rows, seen = hopping(6, 1000), []
    own = refiner(rows, goal=1)
    start = lowest_vectors(rows, 1) + 3e-9 * np.arange(6)[:, None]
    refined = own._refined
    monkeypatch.setattr(own, "_refined", lambda x: seen.append(refined(x)) or seen[0])
    found = own.subspace(start / np.linalg.norm(start))
    vectors, block = (exact(x, found.bits) for x in seen[0][:2])
    true = frobenius(acb_mat(rows) * vectors - vectors * block * own._scale) / frobenius(vectors)
    assert true <= found.residual <= 3 * true


def test_a_residual_below_the_last_limb_counts():
    own = refiner([[1]])
    value = 1 + arb(2) ** -(own._bits * 4 + 1)
    assert refiner([[value]]).subspace(np.ones((1, 1))).discs[0].contains(value)


def test_each_level_of_a_group_may_take_the_whole_residual(monkeypatch):
    rows = hopping(7)
    own = refiner(rows, columns=3)
    refined = own._refined
    monkeypatch.setattr(own, "_refined", lambda x: (*refined(x)[:2], arb(1e-8)))
    found = own.subspace(lowest_vectors(rows, 3))
    assert all(disc.real.rad() >= 7 * found.residual.mid() for disc in found.discs)
    assert all(disc.contains(-2 * (arb.pi() * k / 8).cos()) for k, disc in enumerate(found.discs, 1))


def test_the_lower_triangle_counts():
    tiny = arb(2) ** -30
    [disc] = refiner([[0, 1 + tiny], [1 - tiny, 0]]).subspace(np.array([[1.0], [-1.0]]) / 2**0.5).discs
    assert disc.contains(-(1 - tiny**2).sqrt())


def test_the_distance_is_a_norm_and_moves_a_level_once_for_each_state():
    size, tiny = 30, arb(2) ** -50
    rows = [[(i == j) * i + (i > j) * tiny for j in range(size)] for i in range(size)]
    found = refiner(rows).subspace(np.eye(size)[:, :1])
    assert found.distance >= tiny * float(np.linalg.norm(np.tril(np.ones((size, size)), -1), 2))
    assert found.discs[0].real.rad() >= 2 * size * found.distance.mid()


def test_the_distance_has_what_the_limbs_leave_out_of_an_entry():
    own = refiner([[arb(1) / 3]])
    held = sum(arb(float(x[0][0][0, 0])) * arb(2) ** (-own._bits * (k + 1)) for k, x in enumerate(own._limbs))
    assert own.subspace(np.ones((1, 1))).distance >= abs(held * own._scale - arb(1) / 3) > 0


def test_one_vector_twice_is_not_two_levels(monkeypatch):
    own, start = refiner([[1, 0], [0, 2]], columns=2), np.array([[1.0, 1.0], [0.0, 0.0]])
    block = [np.eye(2) * 2.0**own._bits / float(own._scale)]
    monkeypatch.setattr(own, "_refined", lambda _: ([start * 2.0 ** (own._bits - 1)], block, arb(0)))
    with pytest.raises(GaveUp):
        own.subspace(start)


def test_factors_act_on_their_own_index():
    first, second = [[0, 1j], [-1j, 1]], hopping(3)
    factors = [
        Factor(from_rows([[acb(x) for x in row] for row in rows]), stride) for rows, stride in ((first, 3), (second, 1))
    ]
    start = np.linalg.eigh(np.kron(first, np.eye(3)) + np.kron(np.eye(2), second))[1][:, :1]
    [disc] = Refiner(factors, 200, 1).subspace(start).discs
    assert disc.contains((1 - arb(5).sqrt()) / 2 - arb(2).sqrt()) and disc.rad() < 1e-55
    assert may_be_hermitian(factors) and not may_be_hermitian(
        [Factor(from_rows([[acb(0), acb(1)], [acb(0), acb(0)]]), 1)]
    )
