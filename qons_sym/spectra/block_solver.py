"""The levels of H, block by block."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial

from flint import acb, ctx

from ..certify.dense import Dense, polynomial_clusters
from ..certify.diagonalisation import NotDiagonalised
from ..certify.refinement import Sparse, SparseBalls, refined_discs, spare_precision
from ..certify.root_finder import RootFinder
from ..exact_levels.polynomial import characteristic_polynomial
from ..expressions.folding import Arithmetic, Folder
from ..expressions.nodes import Expression
from ..runtime.size_limits import limit, require, sites_for
from ..scalars.field import Element
from ..scalars.point import Point
from ..scalars.precision import Ball, working_precision
from .symmetry_blocks import Block, Entries

_UNUSED_BITS = 56  # Of the working precision, which has that many to spare for rounding.
_POLYNOMIAL_DIGITS = 600  # Refining a basis takes a time like the cube of the digits.


def discs_at_working_precision(matrix: "partial[SparseBalls]") -> list[Ball]:
    bits = max(ctx.prec - _UNUSED_BITS, 16)
    with working_precision(spare_precision()):
        return refined_discs(matrix(), bits)


def as_function_of_h(point: Point, operator: Expression, energies: Sequence[Ball]) -> list[Ball]:
    """The values of a polynomial in H, given balls that hold its levels."""
    return [Folder[Ball](Arithmetic(), acb(1), point.ball, lambda _, x=x: x)(operator) for x in energies]  # type: ignore[misc]


def _balls(point: Point, entries: Entries) -> SparseBalls:
    return Sparse(*entries[:4], [point.ball(x) for x in entries.entries])


def _exact_polynomial(point: Point, entries: Entries) -> list[Element] | None:
    own = Point(point.definitions, entries.entries)
    if sites_for(entries.size) > limit("charpoly_sites") or own.field.atoms:
        return None
    rows = [[own.field.zero] * entries.size for _ in range(entries.size)]
    for row, column, k in zip(*(x.tolist() for x in entries[1:4]), strict=True):
        rows[row][column] = own.exact(entries.entries[k])
    return characteristic_polynomial(rows)


class BlockSolver:
    """Call `discs` again at each higher precision. A Jordan block, or very many digits, take the polynomial."""

    def __init__(self, point: Point, block: Block, digits: int) -> None:
        require("refined_sites", sites_for(block.size))
        self._point, self._block, self._digits = point, block, digits
        self._entries = cache(block.entries)
        self._by_polynomial: tuple[Dense, RootFinder] | None = None

    def discs(self) -> list[Ball]:
        balls = partial(_balls, self._point, self._entries())
        if self._by_polynomial is None:
            if self._digits < _POLYNOMIAL_DIGITS or sites_for(self._block.size) > limit("charpoly_sites"):
                with suppress(NotDiagonalised):
                    return discs_at_working_precision(balls)
            require("dense_sites", sites_for(self._block.size))
            exact = cache(partial(_exact_polynomial, self._point, (self._block.without_roots or self._entries)()))
            self._by_polynomial = Dense(lambda: balls().dense(), exact), RootFinder(self._digits)
        return [x.ball for x in polynomial_clusters(*self._by_polynomial) for _ in x.members]
