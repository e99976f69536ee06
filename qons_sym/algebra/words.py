"""Linear combinations of words with exact coefficients, kept in PBW order or left as written."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from flint import fmpz, fmpz_poly

from ..expressions.folding import Folder
from ..expressions.nodes import Expression
from ..runtime.size_limits import require
from ..runtime.timeouts import check_budget
from ..scalars.field import Element
from ..scalars.point import Point, cancelled
from .letters import FAMILY_SHIFT, letter_of
from .notation import d, s
from .straightening import Straightener, count_g, weight

# Generators are ints. Any other letter obeys no rule, and nothing moves past it.
Letters = tuple[Any, ...]
Vector = dict[Letters, Element]


def combined(terms: Iterable[tuple[Letters, Element]]) -> Vector:
    total: Vector = {}
    for word, c in terms:
        total[word] = total[word] + c if word in total else c
    return {word: c for word, c in total.items() if c}


def is_zero(vector: Vector) -> bool:
    return all(c.is_zero() for c in vector.values())


class Words:
    """With `ordered`, the point must have ρ and p nonzero, for the rules divide by them."""

    def __init__(self, point: Point, ordered: bool) -> None:
        self.point, self.ordered = point, ordered
        self.one: Vector = {(): point.field.one}
        self._is_classical = ordered and point.exact(d).is_zero()
        self._straightener = Straightener()
        self._products: dict[tuple[Letters, Letters], Vector] = {}
        self._coefficients: dict[Hashable, Element] = {}

    def add(self, a: Vector, b: Vector) -> Vector:
        return combined((*a.items(), *b.items()))

    def scale(self, factor: Element, a: Vector) -> Vector:
        return {word: factor * c for word, c in a.items()} if factor else {}

    def multiply(self, a: Vector, b: Vector) -> Vector:
        require("terms", len(a) * len(b))
        terms = []
        for left, x in a.items():
            check_budget()
            for right, y in b.items():
                if self.ordered and left and right and type(left[-1]) is int and type(right[0]) is int:
                    xy = x * y
                    terms += [(word, xy * c) for word, c in self._product(left, right).items()]
                else:
                    terms.append((left + right, x * y))
        return combined(terms)

    def _product(self, left: Letters, right: Letters) -> Vector:
        if (left, right) not in self._products:
            start = max((k + 1 for k, code in enumerate(left) if type(code) is not int), default=0)
            stop = next((k for k, code in enumerate(right) if type(code) is not int), len(right))
            middle = self._straightened(left[start:], right[:stop])
            self._products[left, right] = {left[:start] + word + right[stop:]: c for word, c in middle.items()}
        return self._products[left, right]

    def _straightened(self, left: tuple[int, ...], right: tuple[int, ...]) -> Vector:
        if left[-1] >> FAMILY_SHIFT <= right[0] >> FAMILY_SHIFT:
            return {tuple(sorted(left + right)): self.point.field.one}
        shift, terms = self._straightener.product(left, right)
        length, gs = len(left + right), count_g(left + right)
        result = {}
        for word, polynomial in terms.items():
            lost_g = gs - count_g(word)
            key = (tuple(polynomial.coeffs()), shift, length - len(word) - lost_g, lost_g)
            if key not in self._coefficients:
                self._coefficients[key] = self._coefficient(polynomial, weight(*key[2:]) / s ** (2 * shift), *key[2:])
            result[word] = self._coefficients[key]
        return result

    def _coefficient(self, polynomial: fmpz_poly, scale: Expression, lost_w: int, lost_g: int) -> Element:
        if self._is_classical:  # The weight's pole cancels in the product.
            order = max(lost_w // 2 + lost_g, 0)
            polynomial, scale = polynomial / fmpz_poly([-1, 1]) ** order, cancelled(scale * (s**2 - 1) ** order)
        return self._in_q(polynomial.coeffs()) * self.point.exact(scale)

    def _in_q(self, coefficients: list[fmpz]) -> Element:
        return self.point.field.horner(coefficients, self.point.exact(s**2))

    def generator(self, node: Expression) -> Vector:
        return {(letter_of(node),): self.point.field.one}

    def expander(self, named: Callable[[Expression], Vector]) -> Folder[Vector]:
        """Evaluates expressions; `named` gives every operator that has no `definition`."""
        return Folder(self, self.one, self.point.exact, named)
