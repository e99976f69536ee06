"""Certified eigenvalues of an explicit matrix, whatever its degeneracies."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from flint import acb_poly

from ..scalars.field import Element
from ..scalars.precision import Ball, NeedsPrecision
from .clusters import Cluster, require_tight
from .diagonalisation import Diagonalisation, NotDiagonalised, diagonalised
from .root_finder import RootFinder

_DIAGONALISATION_TRIES = 4
_EXACT_ZERO_SIZE = 64
_DIRECT_POLYNOMIAL_SIZE = 32  # Arb's own routine takes size⁴ steps.


def ball_polynomial(matrix: Any) -> list[Ball]:
    """The characteristic polynomial of an acb_mat, constant term first."""
    if matrix.nrows() > _DIRECT_POLYNOMIAL_SIZE:
        try:
            clusters = diagonalised(matrix).clusters
        except NotDiagonalised:
            pass
        else:
            return list(acb_poly.from_roots([c.ball for c in clusters for _ in c.members]).coeffs())
    return list(matrix.charpoly().coeffs())


class DenseSolver:
    """Diagonalises while that works, and otherwise finds the roots of the characteristic polynomial.

    Call `clusters` again at each higher precision; `matrix` must then give narrower balls.
    """

    def __init__(
        self,
        matrix: Callable[[], Any],
        digits: int,
        exact_polynomial: Callable[[], list[Element] | None] = lambda: None,
        *,
        polynomial_only: bool = False,
    ) -> None:
        self.matrix, self._digits = matrix, digits
        self._exact = cache(exact_polynomial)
        self._tries = 0 if polynomial_only else _DIAGONALISATION_TRIES
        self._roots = RootFinder(digits)
        self.diagonalisation: Diagonalisation | None = None

    def clusters(self) -> list[Cluster]:
        self.diagonalisation = None
        if self._tries:
            self._tries -= 1
            try:
                result = diagonalised(self.matrix())
            except NotDiagonalised:
                self._tries = 0
            else:
                # Only the exact polynomial can tell a zero eigenvalue from a tiny one.
                may_vanish = any(cluster.ball.contains(0) for cluster in result.clusters)
                if not (may_vanish and len(result.rows) <= _EXACT_ZERO_SIZE and self._exact()):
                    require_tight(result.clusters, self._digits)
                    self.diagonalisation = result
                    return result.clusters
                self._tries = 0
        if exact := self._exact():
            return self._roots.clusters([c.ball() for c in exact])
        matrix = self.matrix()
        if not all(x.is_finite() for x in matrix.entries()):
            raise NeedsPrecision
        return self._roots.clusters(matrix.charpoly().coeffs())
