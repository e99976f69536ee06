"""Scalar expressions at given values of their symbols: exactly, in balls, or in floats."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from typing import TypeVar, cast

from flint import acb, ctx

from ..errors import InputError, ParameterError, PoleError, UndecidedError
from ..expressions import nodes as ex
from ..expressions.nodes import Constant, Expression, Function, Number, Power, Product, Sum, Symbol
from ..expressions.traversal import replaced, symbols_in
from ..runtime.caching import cached_property
from ..runtime.size_limits import require
from .constants import is_irrational_step, is_primitive, primitives_in, standard
from .display import readable
from .field import Element, Field, balanced_sum
from .precision import Ball, NeedsPrecision, rational_ball, with_rising_precision, working_precision

T = TypeVar("T")

_RADICAND = "the radicand "
_SHORT = 100  # A product with a factor this short costs little more than its other factor did.
# Where each function has a pole or a logarithmic singularity, as the zero of another.
_SINGULAR = {"tan": "cos", "tanh": "cosh", "coth": "sinh", "log": None}


def radicand_symbol(name: object) -> Symbol:
    """The square root of such a symbol may hold free symbols, which that of any other formula may not."""
    return Symbol(f"{_RADICAND}{name}")


class Point:
    """Evaluates expressions built from the symbols and constants that `uses` mention.

    `definitions` give some symbols values, which may mention other symbols; the rest stay free.
    """

    def __init__(self, definitions: Mapping[str, Expression], uses: Iterable[Expression]) -> None:
        self.definitions = definitions
        self._uses = tuple(uses)
        names = new = symbols_in(*self._uses)
        while new := symbols_in(*(definitions[name] for name in new if name in definitions)) - names:
            names = names | new
        self.symbols = tuple(sorted(names - set(definitions), key=lambda name: (name == "s", name)))
        self._expanded: dict[str, Expression] = {}
        self._exact: dict[Expression, Element] = {}
        self._balls: dict[tuple[Expression, int], Ball] = {}
        self._floats: dict[Expression, complex] = {}

    def knowing(self, *uses: Expression) -> Point:
        return Point(self.definitions, (*self._uses, *uses))

    def expanded(self, node: Expression) -> Expression:
        """`node` in the free symbols alone."""

        def rule(part: Expression) -> Expression | None:
            if not isinstance(part, Symbol) or part.name not in self.definitions:
                return None
            if part.name not in self._expanded:
                self._expanded[part.name] = self.expanded(self.definitions[part.name])
            return self._expanded[part.name]

        return replaced(node, rule)

    def _constant(self, node: Expression) -> Expression:
        closed = self.expanded(node)
        if free := symbols_in(closed):
            if isinstance(node, Power) and str(node.base).startswith(_RADICAND) and node.exponent == Fraction(1, 2):
                return ex.sqrt(cancelled(closed.children[0]))
            raise ParameterError(
                f"{node} is not a rational function of the symbol {min(free)}; give that symbol a value."
            )
        return standard(closed)

    @cached_property
    def _constants(self) -> tuple[Expression, ...]:
        found: set[Expression] = set()
        pending, seen = list(self._uses), set()
        while pending:
            node = pending.pop()
            if node in seen:
                continue
            seen.add(node)
            if is_primitive(node):
                found.update(primitives_in(constant := self._constant(node)))
                pending += constant.children if symbols_in(constant) else ()
            elif isinstance(node, Symbol) and node.name in self.definitions:
                pending.append(self.definitions[node.name])
            else:
                pending += node.children
        return tuple(sorted(found, key=lambda c: (c.depth, str(c))))

    @cached_property
    def field(self) -> Field:
        return _field(self.symbols, self._constants)

    @property
    def is_transcendental(self) -> bool:
        """Whether all values are numbers, some of which are not algebraic."""
        return not self.symbols and bool(self.field.atoms)

    def require_numbers(self, purpose: str) -> None:
        if self.symbols:
            raise ParameterError(f"{purpose} needs numbers, but no value was given for {', '.join(self.symbols)}.")

    def exact(self, node: Expression) -> Element:
        if node not in self._exact:
            self._exact[node] = self._evaluate(node)
        return self._exact[node]

    def _evaluate(self, node: Expression) -> Element:
        field = self.field  # Making it refuses a root of a symbol.
        if is_irrational_step(node) and not symbols_in(self.expanded(node)):
            self._check_finite(node)
        match node:
            case _ if node in field.leaves:
                return field.leaves[node]
            case Number(value):
                return field(value)
            case Symbol(name):
                return self._defined(name, self.exact)
            case Sum(terms):
                return balanced_sum([*map(self.exact, terms)])
            case Product(factors):
                return reduce(_bounded_product, [*map(self.exact, factors)])
            case Power(base, exponent) if exponent.denominator == 1:
                if exponent < 0 and self.exact(base).is_zero():
                    raise self._pole(base)
                return self.exact(base) ** int(exponent)
        return self.exact(self._constant(_without_indices(node)))

    def _check_finite(self, constant: Expression) -> None:
        def attempt() -> None:
            if not self.ball(constant).is_finite():
                raise NeedsPrecision

        with_rising_precision(attempt, 64, f"evaluate {constant}", cap=1 << 16)

    def _defined(self, name: str, evaluate: Callable[[Expression], T]) -> T:
        try:
            return evaluate(self.definitions[name])
        except PoleError as error:
            if "has no finite value" in str(error):
                raise
            raise PoleError(f"{str(error).split(', and')[0].rstrip('.')}, so {name} has no finite value.") from None

    def _pole(self, factor: Expression) -> PoleError:
        while isinstance(factor, Product | Power):
            factor = next((arg for arg in factor.children if self.vanishes(arg)), factor.children[0])
        return PoleError(f"The factor {factor} vanishes at these parameters, and the formula divides by it.")

    def vanishes(self, node: Expression) -> bool:
        """An exact test that builds no larger a field than `node` needs."""
        point = Point(self.definitions, [node])
        with working_precision(128):
            if not point.symbols and not point.ball(node).contains(0):
                return False
        return point.exact(node).is_zero()

    def ball(self, node: Expression) -> Ball:
        """An enclosure at the working precision. It is not finite if that is too low to divide."""
        key = (node, ctx.prec)
        if key not in self._balls:
            self._balls[key] = self._enclose(node)
        return self._balls[key]

    def _enclose(self, node: Expression) -> Ball:
        match node:
            case Number(value):
                return rational_ball(value)
            case Constant(name):
                return acb.pi() if name == "pi" else acb(0, 1)
            case Symbol(name):
                return self._defined(name, self.ball)
            case Sum((first, *rest)):
                return sum(map(self.ball, rest), self.ball(first))
            case Product((first, *rest)):
                return reduce(acb.__mul__, map(self.ball, rest), self.ball(first))
            case Power(base, exponent):
                return self._power_ball(base, exponent)
        node = cast(Function, _without_indices(node))
        argument = self._on_one_side(node.argument) if node.name in ex.INVERSE_FUNCTIONS else self.ball(node.argument)
        result: Ball = getattr(argument, node.name)()
        if not result.is_finite() and node.name in _SINGULAR:
            divisor = _SINGULAR[node.name]
            factor = ex.call(divisor, node.argument) if divisor else node.argument
            if self.vanishes(factor):
                raise PoleError(f"The factor {factor} vanishes, so {node} has no finite value.")
        return result

    def _power_ball(self, base: Expression, exponent: Fraction) -> Ball:
        is_root = exponent.denominator != 1
        value = self._on_one_side(base) if is_root else self.ball(base)
        if value.contains(0) and (is_root or exponent < 0) and self.vanishes(base):
            if exponent < 0:
                raise self._pole(base)
            return acb(0)
        return (value.root(exponent.denominator) if is_root else value) ** exponent.numerator

    def _on_one_side(self, node: Expression) -> Ball:
        """A real number without its imaginary radius: a ball that straddles a branch cut never shrinks."""
        value = self.ball(node)
        return acb(value.real) if value.imag.contains(0) and not value.imag.is_zero() and self._is_real(node) else value

    def _is_real(self, node: Expression) -> bool:
        try:
            return self.vanishes(node - ex.call("conjugate", node))
        except UndecidedError:
            return False

    def floating(self, node: Expression) -> complex:
        """The value in double precision, with no digits lost to cancellation."""

        def attempt() -> complex:
            value = self.ball(node)
            if not (value.is_finite() and (value.rel_accuracy_bits() >= 60 or value.rad() < 1e-320)):
                raise NeedsPrecision
            real, imaginary = (0.0 if part.contains(0) else float(part) for part in (value.real, value.imag))
            if math.isinf(real) or math.isinf(imaginary):
                raise InputError(f"The value of {node} is too large for double precision.")
            return complex(real, imaginary)

        if node not in self._floats:
            self._floats[node] = with_rising_precision(attempt, 128, f"evaluate {node}")
        return self._floats[node]


def _without_indices(node: Expression) -> Expression:
    if not isinstance(node, Function | Power):
        raise InputError(f"{node} depends on an index, which is allowed in claims and operators but not here.")
    return node


def _bounded_product(a: Element, b: Element) -> Element:
    if min(a.size(), b.size()) > _SHORT:
        require("terms", a.size() * b.size() // _SHORT)
        require("memory", (a.bytes() * b.size() + b.bytes() * a.size()) // _SHORT)
    return a * b


def constant_ball(constant: Expression) -> Ball:
    return _constant_point(constant).ball(constant)


@lru_cache(maxsize=256)
def _constant_point(constant: Expression) -> Point:
    return Point({}, [constant])


@lru_cache(maxsize=256)
def _field(symbols: tuple[str, ...], constants: tuple[Expression, ...]) -> Field:
    roots = tuple(x for x in constants if symbols_in(x))
    numbers = tuple(x for x in constants if x not in roots)
    field = Field(symbols, numbers, constant_ball, lambda constant: Point({}, []).vanishes(constant), roots)
    within = Point({}, [])
    within.field = field
    field.squares = [within.exact(root.children[0]) for root in roots]
    return field


def exactly(node: Expression) -> Element:
    """A scalar expression with all its symbols free."""
    return Point({}, [node]).exact(node)


@lru_cache(maxsize=4096)
def cancelled(node: Expression) -> Expression:
    """`node` without its removable poles."""
    return readable(exactly(node))
