"""The solution of (recf): the components f_{n[j]}(Λ) of an eigenvector of I₁, as rational functions of Λ."""

from typing import Any, NamedTuple

from flint import acb_mat

from ..certify.dense import ball_polynomial
from ..exact_levels.polynomial import characteristic_polynomial
from ..runtime.libraries import ScalarArray, np
from ..scalars.cells import Scalar
from ..scalars.field import Element
from .actions import Actions
from .appendix_a import AppendixA
from .bases import zeros
from .sectors import Subspace


class Solution(NamedTuple):
    """f_j = numerators[j]/numerators[pivot], each a row of coefficients of 1, Λ, Λ², ….

    These solve every equation of (recf) but the last, which becomes −polynomial/numerators[pivot] = 0.
    """

    numerators: ScalarArray
    pivot: int
    polynomial: list[Any]


def first_charge(scalar: Scalar, sites: int, subspace: Subspace | None) -> ScalarArray:
    """I₁ from Appendix A: in the basis ψ, or truncated to an invariant subspace."""
    matrix = Actions(AppendixA(scalar, dual=subspace is not None and subspace.basis == "phi"), sites).charge(0)
    return matrix[subspace.indices(sites), subspace.indices(sites)] if subspace else matrix


def polynomial_of(matrix: ScalarArray) -> list[Any]:
    rows = matrix.tolist()
    return characteristic_polynomial(rows) if isinstance(rows[0][0], Element) else ball_polynomial(acb_mat(rows))


def solve_recurrence(scalar: Scalar, matrix: ScalarArray) -> Solution:
    """The last column of adj(Λ − matrix), by Horner's rule."""
    size, polynomial = len(matrix), polynomial_of(matrix)
    numerators, column = zeros(scalar, size, size), zeros(scalar, size, 1)[:, 0]
    for power in reversed(range(size)):
        column = np.dot(matrix, column)
        column[-1] += polynomial[power + 1]
        numerators[:, power] = column
    # The last numerator is monic, so there is always one to divide by.
    vanishing = (all(x.is_zero() if isinstance(x, Element) else x.contains(0) for x in row) for row in numerators)
    return Solution(numerators, next(k for k, zero in enumerate(vanishing) if not zero), polynomial)
