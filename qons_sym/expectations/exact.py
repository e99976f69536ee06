"""Closed forms. A number that depends on the level α, a root of f, is kept by its coefficients of 1, α, α², …."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial

from flint import acb_mat, acb_poly

from ..chain.basis import Basis
from ..chain.representation import ExactMatrices
from ..chain.sites import Sites
from ..errors import InputError, UndecidedError
from ..exact_levels.polynomial import characteristic_polynomial
from ..exact_levels.roots import Root, roots_of
from ..exact_levels.states import ExactVector
from ..exact_levels.summands import Summand
from ..expressions.nodes import ONE, Expression
from ..runtime.libraries import Array, np
from ..runtime.progress import progress
from ..runtime.size_limits import require
from ..scalars.factoring import Monic, divided, irreducible_factors
from ..scalars.field import Element
from ..scalars.point import Point
from ..scalars.precision import Ball, NeedsPrecision, with_rising_precision
from ..scalars.span import Span
from .certified import eigenvalue_balls
from .forms import Forms, Vectors

Residue = list[Element]
Residues = list[list[Residue]]


def _reduced(f: Monic, coefficients: Sequence[Element]) -> Residue:
    rest = divided(coefficients, f)[1]
    return [*rest, *[f[0].field.zero] * len(f)][: len(f) - 1]


def _residues(f: Monic, products: Array) -> Residues:
    """From the products of each coefficient of each left state with each of each right state."""
    degree = len(f) - 1
    blocks = products.reshape(len(products) // degree, degree, -1, degree)[:, ::-1]
    return [
        [_reduced(f, [block.trace(k) for k in range(1 - degree, degree)]) for block in row.transpose(1, 0, 2)]
        for row in blocks
    ]


def _over_the_field(f: Monic, matrix: Residues) -> list[list[Element]]:
    """Each entry becomes the matrix by which it multiplies 1, α, α², …."""
    powers, zero = range(len(f) - 1), f[0].field.zero
    columns = [[[_reduced(f, [zero] * k + x) for k in powers] for x in row] for row in matrix]
    return [[column[j] for own in row for column in own] for row in columns for j in powers]


def _divider(f: Monic, overlaps: Residues) -> Callable[[Residues], Residues]:
    """Multiplies by the inverse."""
    rows, span, field, degree = _over_the_field(f, overlaps), Span(first_pivot=True), f[0].field, len(f) - 1
    size = len(rows)
    for k, row in enumerate(rows):
        span.add({j: x for j, x in enumerate(row) if x} | {size + k: field.one})
    inverse = np.array([[span.rows[i].get(size + j, field.zero) for j in range(size)] for i in range(size)], object)

    def divide(matrix: Residues) -> Residues:
        columns = np.array(matrix, object).transpose(0, 2, 1).reshape(size, -1)
        found: Residues = (inverse @ columns).reshape(len(matrix), degree, -1).transpose(0, 2, 1).tolist()
        return found

    return divide


def _states(f: Monic, parts: Sequence[Summand], sites: Sites) -> Array:
    """A row for each coefficient of each."""
    rows, numbers = [], Basis(sites).states
    for part in parts:
        for coefficient in itertools.chain.from_iterable(part.eigenvectors(f)):
            rows.append(np.full(sites.whole.dimension, f[0].field.zero, object))
            rows[-1][numbers[part.states]] = coefficient
    return np.array(rows, object)


class ExactLevel:
    """The root `position` of f, which divides the polynomial of each of these `parts` of H."""

    def __init__(
        self, point: Point, sites: Sites, f: Monic, position: int, root: Root, parts: Sequence[Summand]
    ) -> None:
        if any(size > 1 for part in parts for size in part.jordan_sizes(f)):
            raise InputError(
                "This level is a Jordan block: a left state is orthogonal to the right ones, so it has no value."
            )
        require("expect_sites", sites.whole.size)
        require("terms", sum(part.factors[f] * len(f) for part in parts) ** 2 * sites.dimension * len(f))
        self._f, self._position, self._root, self._has_symbols = f, position, root, bool(point.symbols)
        vectors = Vectors(_states(f, [part.transposed() for part in parts], sites), _states(f, parts, sites))
        self._form = Forms(partial(ExactMatrices, point), sites.whole, vectors)
        self._divide = _divider(f, _residues(f, self._form(ONE)))

    def _ball(self, number: Residue) -> Ball:
        return acb_poly([c.ball() for c in number])(self._root.ball())

    def _closed(self, number: Residue) -> Root:
        [written] = ExactVector(self._f, 1, {0: number}).expressions(self._root, bool(self._position))
        return Root(written, partial(self._ball, number))

    def _eigenvalues(self, matrix: Residues) -> list[Root]:
        places = [(i, j) for i, row in enumerate(matrix) for j, x in enumerate(row) if not all(c.is_zero() for c in x)]
        if all(i <= j for i, j in places) or all(i >= j for i, j in places):
            return [self._closed(row[k]) for k, row in enumerate(matrix)]
        factors = irreducible_factors(characteristic_polynomial(_over_the_field(self._f, matrix)))
        if len(self._f) == 2:
            return [root for g, count in factors for root in roots_of(g) for _ in range(count)]
        if self._has_symbols:
            raise UndecidedError("On this degenerate level the operator's eigenvalues need numbers for the symbols.")
        candidates = [root for g, _ in factors for root in roots_of(g)]  # Those on the other roots of f as well.

        def matched() -> list[Root]:
            balls, known = (
                eigenvalue_balls(acb_mat([[*map(self._ball, row)] for row in matrix]), 5),
                [x.ball() for x in candidates],
            )
            found = [[root for root, own in zip(candidates, known, strict=True) if own.overlaps(x)] for x in balls]
            if any(len(own) != 1 for own in found):
                raise NeedsPrecision
            return [root for [root] in found]

        return with_rising_precision(matched, 128, "tell the eigenvalues apart", cap=1 << 13)

    def values(self, operators: Sequence[Expression]) -> list[list[Root]]:
        """For each operator, its eigenvalues on the level."""
        forms = (self._form(x) for x in progress(operators, "expectation values"))
        return [self._eigenvalues(self._divide(_residues(self._f, x))) for x in forms]
