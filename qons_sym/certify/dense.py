"""Certified eigenvalues of an explicit matrix, whatever its degeneracies."""

from collections.abc import Callable
from typing import NamedTuple

from flint import acb_mat, acb_poly

from ..scalars.field import Element
from ..scalars.precision import Ball, NeedsPrecision
from .clusters import Cluster, require_tight
from .diagonalisation import Diagonalisation, NotDiagonalised, diagonalised
from .root_finder import RootFinder

_DIAGONALISATION_TRIES = 4
_EXACT_ZERO_SIZE = 64
_DIRECT_POLYNOMIAL_SIZE = 32  # Arb's own routine takes size⁴ steps.


def ball_polynomial(matrix: acb_mat) -> list[Ball]:
    """The characteristic polynomial of an acb_mat, constant term first."""
    if matrix.nrows() > _DIRECT_POLYNOMIAL_SIZE:
        try:
            clusters = diagonalised(matrix).clusters
        except NotDiagonalised:
            pass
        else:
            return list(acb_poly.from_roots([c.ball for c in clusters for _ in c.members]).coeffs())
    return list(matrix.charpoly().coeffs())


class Dense(NamedTuple):
    """A matrix, in balls at the working precision; and its exact polynomial, where that is affordable."""

    balls: Callable[[], acb_mat]
    exact_polynomial: Callable[[], list[Element] | None] = lambda: None


class Diagonaliser:
    """Call `attempt` again at each higher precision, until it gives up with NotDiagonalised."""

    def __init__(self, matrix: Dense, digits: int) -> None:
        self._matrix, self._digits, self._tries = matrix, digits, _DIAGONALISATION_TRIES

    def attempt(self) -> Diagonalisation:
        self._tries -= 1
        if self._tries < 0:
            raise NotDiagonalised
        result = diagonalised(self._matrix.balls())
        may_vanish = any(cluster.ball.contains(0) for cluster in result.clusters)
        if may_vanish and len(result.rows) <= _EXACT_ZERO_SIZE and self._matrix.exact_polynomial():
            raise NotDiagonalised  # Only the exact polynomial can tell a zero eigenvalue from a tiny one.
        require_tight(result.clusters, self._digits)
        return result


def polynomial_clusters(matrix: Dense, finder: RootFinder) -> list[Cluster]:
    if exact := matrix.exact_polynomial():
        return finder.clusters([c.ball() for c in exact])
    balls = matrix.balls()
    if not all(x.is_finite() for x in balls.entries()):
        raise NeedsPrecision
    return finder.clusters(balls.charpoly().coeffs())


class DenseSolver:
    """Both routes in turn, for a caller that runs a loop over the precision itself."""

    def __init__(self, matrix: Dense, digits: int) -> None:
        self.matrix, self._roots = matrix, RootFinder(digits)
        self._diagonaliser: Diagonaliser | None = Diagonaliser(matrix, digits)
        self.diagonalisation: Diagonalisation | None = None

    def clusters(self) -> list[Cluster]:
        try:
            self.diagonalisation = self._diagonaliser.attempt() if self._diagonaliser else None
        except NotDiagonalised:
            self._diagonaliser = self.diagonalisation = None
        return self.diagonalisation.clusters if self.diagonalisation else polynomial_clusters(self.matrix, self._roots)
