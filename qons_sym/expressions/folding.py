"""Evaluation of an operator expression in any ring."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, Generic, Protocol, Self, TypeVar

from ..runtime.timeouts import check_budget
from .composites import definition
from .nodes import Bracket, Expression, NamedOperator, Power, Product, Sum, is_scalar, product

T = TypeVar("T")
S_contra = TypeVar("S_contra", contravariant=True)


class RingElement(Protocol):
    """A field element, a ball or a float."""

    def __add__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...


S = TypeVar("S", bound=RingElement)


class Ring(Protocol[T, S_contra]):
    def add(self, a: T, b: T, /) -> T: ...
    def multiply(self, a: T, b: T, /) -> T: ...
    def scale(self, factor: S_contra, a: T, /) -> T: ...


class Arithmetic:
    """The ring of any objects that have + and *."""

    def add(self, a: Any, b: Any) -> Any:
        return a + b

    def multiply(self, a: Any, b: Any) -> Any:
        return a * b

    def scale(self, factor: Any, a: Any) -> Any:
        return a * factor


class Folder(Generic[T]):
    """Evaluates trees, given the meaning of scalars and of named operators, and remembers subexpressions.

    `operator` is asked only for those to which `define` gives no formula.
    """

    def __init__(
        self,
        ring: Ring[T, S],
        one: T,
        scalar: Callable[[Expression], S],
        operator: Callable[[NamedOperator], T],
        define: Callable[[Expression], Expression | None] = definition,
    ) -> None:
        self._ring, self._one, self._scalar, self._operator = ring, one, scalar, operator
        self._define = define
        self._done: dict[Expression, T] = {}

    def __call__(self, node: Expression) -> T:
        if node not in self._done:
            check_budget()
            self._done[node] = self._evaluate(node)
        return self._done[node]

    def _evaluate(self, node: Expression) -> T:
        ring = self._ring
        if is_scalar(node):
            return ring.scale(self._scalar(node), self._one)
        match node:
            case Sum(terms):
                return reduce(ring.add, map(self, terms))
            case Product(factors):
                scalars = [x for x in factors if is_scalar(x)]
                result = reduce(ring.multiply, (self(x) for x in factors if not is_scalar(x)))
                return ring.scale(self._scalar(product(scalars)), result) if scalars else result
            case Power(base, exponent):
                return reduce(ring.multiply, [self(base)] * int(exponent))
            case Bracket(left, right, factor):
                # The factor goes on the simpler operand, which is far smaller than either product.
                if left.degree > right.degree:
                    left, right, factor = right, left, -1 / factor
                return ring.add(
                    ring.multiply(ring.scale(self._scalar(factor), self(left)), self(right)),
                    ring.multiply(self(right), ring.scale(self._scalar(-1 / factor), self(left))),
                )
        assert isinstance(node, NamedOperator)
        formula = self._define(node)
        return self._operator(node) if formula is None else self._by_formula(node, formula)

    def _by_formula(self, node: Expression, formula: Expression) -> T:
        """The formulas that it needs come first, from a stack of our own: B[100] would overflow Python's."""
        pending = [(node, formula, _leaves(formula))]
        while pending:
            check_budget()
            leaf = next(pending[-1][2], None)
            if leaf is None:
                own, formula, _ = pending.pop()
                self._done[own] = self(formula)
            elif leaf not in self._done and (inner := self._define(leaf)) is not None:
                pending.append((leaf, inner, _leaves(inner)))
        return self._done[node]


def _leaves(node: Expression) -> Iterator[Expression]:
    if isinstance(node, NamedOperator):
        yield node
    elif not is_scalar(node):
        for child in node.children:
            yield from _leaves(child)
