"""Certified common eigenvectors of the commuting operators, and their eigenvalues on them."""

import cmath
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_mat

from ..errors import InputError, PoleError, UndecidedError
from ..expressions.nodes import Expression
from ..expressions.operators import H
from ..scalars.enclosure import Enclosure, enclosed, starting_bits
from ..scalars.precision import Ball, NeedsPrecision, solved, with_rising_precision
from ..size_limits import limit, require
from ..xxz.parameters import Parameters
from ..xxz.representation import ball_matrix, point_for, require_finite
from ..xxz.sklyanin import GENERIC_TRANSFER
from .all_levels import QUADRATIC_FROM_SITES, LevelSolver, NotCertified, in_commuting_family
from .clusters import Cluster
from .dense import Dense, DenseSolver, dense_operator
from .diagonalisation import Diagonalisation, simple_eigenvectors


class Eigenspace(NamedTuple):
    cluster: Cluster
    vector: list[Ball] | None  # None unless the eigenvalue is simple.


def _bordered_eigenvector(matrix: acb_mat, value: Ball) -> list[Ball]:
    """For a simple eigenvalue, (A − λ)v + μb = 0 with c·v = 1 has one solution, and its μ is zero."""
    size = matrix.nrows()
    border = [acb(cmath.exp(1j * (k + 1) ** 2)) for k in range(size)]
    rows = [[*row, b] for row, b in zip((matrix - value).tolist(), border, strict=True)]
    solution = solved(acb_mat([*rows, [*reversed(border), 0]]), acb_mat(size + 1, 1, [0] * size + [1]))
    return list(solution.entries()[:size])


def eigenspaces(solver: DenseSolver) -> list[Eigenspace]:
    clusters = solver.clusters()
    simple = [cluster for cluster in clusters if len(cluster.members) == 1]
    if solver.diagonalisation and simple:
        vectors = simple_eigenvectors(solver.diagonalisation, simple).transpose().tolist()
    else:
        matrix = solver.matrix.balls()
        vectors = [_bordered_eigenvector(matrix, cluster.ball) for cluster in simple]
    return [*map(Eigenspace, simple, vectors), *(Eigenspace(c, None) for c in clusters if len(c.members) > 1)]


def largest_component(vector: Sequence[Ball]) -> int:
    """The first of those that tie for largest, so that the choice does not depend on rounding."""
    sizes = [x.abs_lower() for x in vector]
    threshold = max(sizes) * 0.999
    if not threshold > 0:
        raise NeedsPrecision
    return next(k for k, size in enumerate(sizes) if size > threshold)


def values_on(matrix: acb_mat, vectors: Sequence[Sequence[Ball]]) -> list[Ball]:
    """The eigenvalue of `matrix` on each of `vectors`, which must enclose eigenvectors of it."""
    rows, pivots = matrix.tolist(), map(largest_component, vectors)
    return [
        (acb_mat([rows[k]]) * acb_mat(len(vector), 1, list(vector)))[0, 0] / vector[k]
        for k, vector in zip(pivots, vectors, strict=True)
    ]


class CommonEigenvectors:
    """Eigenvectors of H or, where that is degenerate, of a t(u) that is not.

    Call `spaces` again at each higher precision. A space without a vector has its energy as its ball.
    """

    def __init__(self, parameters: Parameters, sites: int, digits: int) -> None:
        self._energies = DenseSolver(dense_operator(point_for(parameters, H), H, sites), digits)
        self._splitter: DenseSolver | None = None
        point = point_for(parameters, GENERIC_TRANSFER)
        try:
            if not point.symbols:
                require_finite(point, GENERIC_TRANSFER, sites)
                self._splitter = DenseSolver(Dense(lambda: ball_matrix(point, GENERIC_TRANSFER, sites)), digits)
        except PoleError:
            pass

    @property
    def diagonalisation(self) -> Diagonalisation | None:
        """Of H, from the last call of `spaces`."""
        return self._energies.diagonalisation

    def spaces(self) -> list[Eigenspace]:
        spaces = eigenspaces(self._energies)
        if self._splitter and not all(space.vector for space in spaces):
            split = eigenspaces(self._splitter)
            if all(space.vector for space in split):
                return split
            self._splitter = None
        return spaces


class UnpairedError(UndecidedError):
    """Degenerate levels have no eigenvectors of their own, on which to take several operators."""


def rounded_levels(levels: Sequence[Sequence[Ball]], digits: int) -> tuple[tuple[Enclosure, ...], ...]:
    rows = zip(*(enclosed(column, digits) for column in zip(*levels, strict=True)), strict=True)
    return tuple(sorted(rows, key=lambda row: [(x.real, x.imag) for x in row]))


def joint_eigenvalues(
    parameters: Parameters, sites: int, operators: Sequence[Expression], digits: int, workers: int | None
) -> tuple[tuple[tuple[Enclosure, ...], ...], str]:
    """Each level's value of every operator, and the method used."""
    if not operators or not in_commuting_family(*operators):
        raise InputError("Joint eigenvalues need one or more operators made of H, I and t(u).")
    require("spectrum_sites", sites)
    point = point_for(parameters, H, *operators)
    point.require_numbers("A spectrum")
    for operator in (H, *operators):
        require_finite(point, operator, sites)
    bits, goal = starting_bits(digits) + 64, f"prove {digits} digits"
    if sites >= min(QUADRATIC_FROM_SITES, limit("dense_sites")):
        solver = LevelSolver(parameters, sites, operators, workers)
        try:
            return with_rising_precision(lambda: rounded_levels(solver.levels(), digits), bits, goal), "quadratic"
        except NotCertified:
            pass
    common = CommonEigenvectors(parameters, sites, digits)

    def from_vectors() -> tuple[tuple[Enclosure, ...], ...]:
        vectors = [space.vector for space in common.spaces() if space.vector]
        if len(vectors) < 2**sites:
            raise UnpairedError("Some levels are degenerate and cannot be paired up; take each operator's spectrum.")
        columns = [values_on(ball_matrix(point, operator, sites), vectors) for operator in operators]
        return rounded_levels(list(zip(*columns, strict=True)), digits)

    return with_rising_precision(from_vectors, bits, goal), "matrix"
