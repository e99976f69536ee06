"""Looking for a nonzero entry with one vector modulo a prime, which expands nothing and multiplies no matrices."""

import random
from collections.abc import Callable

from flint import fmpz, nmod, nmod_poly

from ..chain.representation import Representation
from ..chain.sites import Sites
from ..expressions.nodes import Expression
from ..runtime.timeouts import check_budget
from ..scalars.field import Field, Polynomial
from ..scalars.point import Point
from .closure import Position

_PRIMES_BELOW = 1 << 61


def _prime_and_root(field: Field) -> tuple[int, int]:
    """A prime at which θ has an image."""
    prime = _PRIMES_BELOW - 1
    while not (fmpz(prime).is_prime() and (roots := nmod_poly(field.numbers.modulus.numer(), prime).roots())):
        check_budget()
        prime -= 2
    return prime, int(roots[0][0])


def _residues(point: Point, draw: Callable[[int], int]) -> tuple[int, Callable[[Expression], nmod]]:
    """A prime, and a homomorphism to the integers modulo it, which sends each variable to a random residue."""
    prime, root = _prime_and_root(point.field)
    values = [nmod(x, prime) for x in (root, *(draw(prime) for _ in point.field.variables))]

    def image(polynomial: Polynomial) -> nmod:
        total = nmod(0, prime)
        for exponents, c in polynomial.terms():
            term = nmod(c, prime)
            for value, n in zip(values, exponents, strict=True):
                term *= value**n
            total += term
        return total

    def scalar(node: Expression) -> nmod:
        element = point.exact(node)
        return image(element.numerator) / image(element.denominator)

    return prime, scalar


def nonzero_residue(point: Point, expression: Expression, sites: Sites) -> Position | None:
    """An entry whose form is not zero. None proves nothing."""
    draw = random.Random(0).randrange
    prime, scalar = _residues(point, draw)
    matrices = Representation(scalar, lambda residue: int(residue) or None)

    def nonzero_row(columns: range) -> int | None:
        vector = matrices.trees.column({k: nmod(draw(prime), prime) for k in columns}, sites)
        entries = matrices.trees.distinct_entries([matrices.applied(expression, sites, vector)], sites)
        return entries[0][0] if entries else None

    try:
        columns, row = range(1), nonzero_row(range(1))
        if row is None and (row := nonzero_row(columns := range(sites.dimension))) is None:
            return None
        while len(columns) > 1:
            first, second = columns[: len(columns) // 2], columns[len(columns) // 2 :]
            columns, row = (second, nonzero_row(second)) if (found := nonzero_row(first)) is None else (first, found)
    except ZeroDivisionError:  # The prime divides a denominator.
        return None
    return None if row is None else Position(sites, row, columns[0])
