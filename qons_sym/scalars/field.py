"""Exact rational functions on FLINT's multivariate polynomials.

A field has three kinds of generators: θ for all its algebraic constants, the free symbols, and *atoms*, which
are the constants such as exp(0.6i) that satisfy no known polynomial equation. An element is a cancelled
quotient whose denominator is free of θ. Without atoms that form is canonical. Atoms may depend on each other,
so a form that is not zero may still have the value zero: `is_zero` settles that rigorously or says it cannot.
The last atoms may be square `roots` of formulas in the symbols, which `without_squares` reduces.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import TypeAlias, TypeVar

from flint import acb, acb_poly, fmpq_poly, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from ..errors import PoleError, UndecidedError
from ..expressions.nodes import Expression, Function, Symbol, product, total
from ..expressions.traversal import symbols_in
from ..runtime.caching import cached_property
from ..runtime.size_limits import require
from .constants import linear_form, radical
from .number_field import Enclose, NumberField
from .precision import Ball, NeedsPrecision, with_rising_precision, working_precision

Polynomial: TypeAlias = fmpz_mpoly
_Terms = list[tuple[int, tuple[int, ...], fmpz]]  # Of a constant: the powers of θ and of the atoms, and a coefficient.
_ZERO_TEST_BITS = 1 << 16
# A process was measured to grow by twice the digits and exponents of the terms that it holds.
_TERM_BYTES, _BITS_PER_BYTE_USED = 48, 4
_HASHED_TERMS = 40  # Longer polynomials are hashed by a few terms: all of them would cost more than the arithmetic.


class Field:
    def __init__(
        self,
        symbols: tuple[str, ...],
        constants: tuple[Expression, ...],
        enclose: Enclose,
        is_zero: Callable[[Expression], bool],
        roots: tuple[Expression, ...] = (),
    ) -> None:
        """`enclose` and `is_zero` evaluate any constant, whether or not it lies in this field."""
        self.enclose, self._is_zero = enclose, is_zero
        self.numbers = NumberField()
        for constant in constants:
            self.numbers = self.numbers.extended(constant, enclose)
        self.degree = self.numbers.degree
        self.symbols = symbols
        self.atoms = (*(c for c in constants if c not in self.numbers.images), *roots)
        self.squares: list[Element] = []  # Of the roots. Whoever makes the field fills them in.
        self.variables = (*map(Symbol, symbols), *self.atoms)
        # θ comes first in the lexicographic order, so that % reduces by its minimal polynomial.
        self.context = fmpz_mpoly_ctx.get(("theta", *(f"v{k}" for k in range(len(self.variables)))), "lex")
        self.theta, *generators = self.context.gens()
        self.probe = [fmpz(3 + 2 * k) for k in range(self.context.nvars())]
        self.unit = self.context.constant(1)
        self.zero, self.one = self(0), self(1)
        self.modulus = self.from_theta(self.numbers.modulus).numerator
        self.leaves = {v: self.polynomial(g) for v, g in zip(self.variables, generators, strict=True)}
        self.leaves |= {constant: self.from_theta(image) for constant, image in self.numbers.images.items()}

    def __call__(self, value: int | Fraction) -> Element:
        constant = self.context.constant
        return Element(self, constant(value.numerator), constant(value.denominator))

    def polynomial(self, numerator: Polynomial) -> Element:
        return Element(self, numerator, self.unit)

    def quotient(self, numerator: Polynomial, denominator: Polynomial) -> Element:
        """Cancel a reduced numerator against a denominator that is free of θ."""
        if not denominator.is_one():
            common = numerator.gcd(denominator)
            if denominator.leading_coefficient() < 0:
                common = -common
            if not common.is_one():
                numerator, denominator = numerator / common, denominator / common
        return Element(self, numerator, denominator)

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        return polynomial % self.modulus if self.degree > 1 else polynomial

    def dot(self, left: Sequence[Polynomial], right: Sequence[Polynomial]) -> Polynomial:
        """As far as the shorter one goes."""
        return self.reduced(sum((a * b for a, b in zip(left, right, strict=False) if a and b), self.zero.numerator))

    def horner(self, coefficients: Sequence[Polynomial | fmpz | int], value: Element) -> Element:
        """The constant comes first. Numerator and denominator are kept apart, which needs one gcd in all."""
        top, bottom = self.zero.numerator, self.unit
        for c in reversed(coefficients):
            bottom *= value.denominator
            top = self.reduced(top * value.numerator) + c * bottom
        return self.quotient(top, bottom)

    def from_theta(self, value: fmpq_poly) -> Element:
        """An element from an fmpq_poly in θ."""
        rest = (0,) * len(self.variables)
        terms = {(k, *rest): c for k, c in enumerate(value.numer().coeffs()) if c}
        return Element(self, self.context.from_dict(terms), self.context.constant(value.denom()))

    def theta_parts(self, polynomial: Polynomial) -> list[Polynomial]:
        """The coefficients of 1, θ, θ², …."""
        parts = []
        for _ in range(self.degree - 1):
            polynomial, part = divmod(polynomial, self.theta)
            parts.append(part)
        return [*parts, polynomial]

    @cached_property
    def _theta_traces(self) -> list[fmpz]:
        """tr θ^k, by Newton's identities."""
        n, c = self.degree, self.numbers.modulus.numer().coeffs()
        traces = [fmpz(n)]
        for k in range(1, n):
            traces.append(-k * c[n - k] - sum(c[n - j] * traces[k - j] for j in range(1, k)))
        return traces

    def cofactor_and_norm(self, polynomial: Polynomial) -> tuple[Polynomial, Polynomial]:
        """b and a·b, with a·b free of θ, from the characteristic polynomial of multiplication by a."""
        cofactor = self.unit
        for k in range(1, self.degree):
            multiple = self.reduced(polynomial * cofactor)
            parts = zip(self.theta_parts(multiple), self._theta_traces, strict=True)
            cofactor = multiple - sum((part * trace for part, trace in parts), self.zero.numerator) / k
        return cofactor, self.reduced(polynomial * cofactor)

    def without_squares(self, polynomial: Polynomial) -> Element:
        """The same value, in which no root has a power above 1."""
        value = self.polynomial(polynomial)
        for root, square in zip(reversed(self.context.gens()), reversed(self.squares), strict=False):
            parts, rest = [], value.numerator
            while rest:
                rest, part = divmod(rest, root**2)
                parts.append(part)
            value = self.horner(parts, square) * Element(self, self.unit, value.denominator)
        return value

    def vanishes(self, polynomial: Polynomial) -> bool:
        """The roots are taken to be independent, as those of different q-numbers are."""
        polynomial = self.without_squares(polynomial).numerator if self.squares else polynomial
        if polynomial.is_zero():
            return True
        first_atom = 1 + len(self.symbols)
        first_root = first_atom + len(self.atoms) - len(self.squares)
        if not self.atoms or not any(polynomial.degrees()[first_atom:first_root]):
            return False
        coefficients: dict[Hashable, _Terms] = defaultdict(list)
        for exponents, c in polynomial.terms():
            constant = (*exponents[first_atom:first_root], *[0] * len(self.squares))
            coefficients[exponents[1:first_atom], exponents[first_root:]].append((exponents[0], constant, c))
        doubt = None
        for terms in sorted(coefficients.values(), key=len):
            try:
                if not self._constant_vanishes(terms):
                    return False
            except UndecidedError as error:
                doubt = error
        if doubt:
            raise doubt
        return True

    def _constant_vanishes(self, terms: _Terms) -> bool:
        """Zero if the terms cancel once exponentials are multiplied out; nonzero if a ball says so."""
        forms = [
            linear_form(a.argument) if isinstance(a, Function) and a.name == "exp" else {a: Fraction(1)}
            for a in self.atoms
        ]
        merged: dict[Hashable, fmpq_poly] = defaultdict(fmpq_poly)
        for theta_power, exponents, c in terms:
            exponent: dict[Hashable, Fraction] = defaultdict(Fraction)
            for n, form in zip(exponents, forms, strict=True):
                for direction, ratio in form.items():
                    exponent[direction] += int(n) * ratio
            key = frozenset(item for item in exponent.items() if item[1])
            merged[key] += fmpq_poly([c]).left_shift(int(theta_power))
        if not any(merged.values()):
            return True
        with working_precision(128):
            may_vanish = self._terms_ball(terms).contains(0)
        if may_vanish and self._vanishes_by_a_root(terms):
            return True

        def excludes_zero() -> bool:
            if self._terms_ball(terms).contains(0):
                raise NeedsPrecision
            return False

        goal = "tell a combination of irrational constants from zero"
        return with_rising_precision(excludes_zero, 128, goal, cap=_ZERO_TEST_BITS)

    def _vanishes_by_a_root(self, terms: _Terms) -> bool:
        """Uses rⁿ = R for one root r among the atoms. True is certain, and False says nothing.

        The sum is Σ c_k r^k over k < n, and vanishes if every c_k does. For a square root it also vanishes if its
        product with c₀ − c₁r does, while that factor does not.
        """
        used = [k for k in range(len(self.atoms)) if any(powers[k] for _, powers, _ in terms)]
        roots = [(k, *root) for k in used if (root := radical(self.atoms[k]))]
        if not roots:
            return False
        position, index, radicand = roots[-1]  # The atoms are in order of depth, so this root lies in no other.
        theta = total(weight * constant for constant, weight in self.numbers.weights.items())
        parts: dict[int, list[Expression]] = defaultdict(list)
        for theta_power, powers, c in terms:
            whole, rest = divmod(int(powers[position]), index)
            factors = [(theta, theta_power), *zip(self.atoms, powers, strict=True)]
            factors[position + 1] = (radicand, whole)
            parts[rest].append(int(c) * product(base ** int(n) for base, n in factors if n))
        coefficients = [total(parts[k]) for k in sorted(parts)]
        try:
            if all(map(self._is_zero, coefficients)):
                return True
            if (
                index != 2
                or len(coefficients) != 2
                or not self._is_zero(coefficients[0] ** 2 - coefficients[1] ** 2 * radicand)
            ):
                return False
            # One of c₀ ± c₁r is zero, and c₀ is not, so a ball tells which.
            return with_rising_precision(
                lambda: self._first_is_zero(coefficients[0], coefficients[1], position), 128, "", _ZERO_TEST_BITS
            )
        except UndecidedError:
            return False

    def _first_is_zero(self, constant: Expression, slope: Expression, position: int) -> bool:
        a, b = self.enclose(constant), self.enclose(slope) * self.enclose(self.atoms[position])
        if (a + b).contains(0) and (a - b).contains(0):
            raise NeedsPrecision
        return not (a - b).contains(0)

    def _terms_ball(self, terms: _Terms) -> Ball:
        theta, atoms = (
            self.numbers.theta(self.enclose),
            [acb(1) if symbols_in(x) else self.enclose(x) for x in self.atoms],
        )
        return sum(
            (math.prod((a**n for a, n in zip(atoms, ns, strict=True) if n), start=c * theta**k) for k, ns, c in terms),
            acb(0),
        )

    def polynomial_ball(self, polynomial: Polynomial) -> Ball:
        """A polynomial without symbols, at the working precision."""
        if self.atoms:
            first_atom = 1 + len(self.symbols)
            return self._terms_ball([(e[0], e[first_atom:], c) for e, c in polynomial.terms()])
        return acb_poly(self.in_theta(polynomial))(self.numbers.theta(self.enclose))

    def in_theta(self, polynomial: Polynomial) -> fmpq_poly:
        """A polynomial in θ alone, as an fmpq_poly."""
        coefficients = [fmpz(0)] * self.degree
        for exponents, c in polynomial.terms():
            coefficients[exponents[0]] = c
        return fmpq_poly(coefficients)


class Element:
    """`==` and `bool` look at the form alone; `is_zero` looks at the value."""

    __slots__ = ("denominator", "field", "numerator")

    def __init__(self, field: Field, numerator: Polynomial, denominator: Polynomial) -> None:
        self.field, self.numerator, self.denominator = field, numerator, denominator

    def is_zero(self) -> bool:
        return self.field.vanishes(self.numerator)

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Element) and self.numerator == other.numerator and self.denominator == other.denominator
        )

    def __hash__(self) -> int:
        top, size = self.numerator, len(self.numerator)
        if size <= _HASHED_TERMS:
            return hash((top(*self.field.probe), self.denominator(*self.field.probe)))
        return hash((size, top.monomial(0), top.coefficient(0), top.coefficient(size // 2), top.monomial(size - 1)))

    def size(self) -> int:
        return len(self.numerator) + len(self.denominator)

    def bytes(self) -> int:
        """Roughly: the middle coefficient stands for all."""
        total = 0
        for part in (self.numerator, self.denominator):
            if size := len(part):
                total += size * (_TERM_BYTES + int(part.coefficient(size // 2).bit_length()) // _BITS_PER_BYTE_USED)
        return total

    def _lift(self, other: Element | int | Fraction) -> Element:
        if not isinstance(other, Element):
            return self.field(other)
        if other.field is not self.field:
            raise TypeError("These elements belong to different fields.")
        return other

    def __add__(self, operand: Element | int | Fraction) -> Element:
        other = self._lift(operand)
        a, b, c, d = self.numerator, self.denominator, other.numerator, other.denominator
        if a.is_zero() or c.is_zero():
            return other if a.is_zero() else self
        if b == d:
            return self.field.quotient(a + c, b)
        common = b.gcd(d)
        b, d = b / common, d / common
        part = self.field.quotient(a * d + c * b, common)
        return Element(self.field, part.numerator, part.denominator * b * d) if part else self.field.zero

    __radd__ = __add__

    def __neg__(self) -> Element:
        return Element(self.field, -self.numerator, self.denominator)

    def __sub__(self, other: Element | int | Fraction) -> Element:
        return self + -self._lift(other)

    def __rsub__(self, other: Element | int | Fraction) -> Element:
        return -self + self._lift(other)

    def __mul__(self, operand: Element | int | Fraction) -> Element:
        other, field = self._lift(operand), self.field
        if field.degree > 1:
            top = self.numerator * other.numerator % field.modulus
            return field.quotient(top, self.denominator * other.denominator)
        if len(self.denominator) == len(other.denominator) == 1:  # A gcd with a monomial costs next to nothing.
            return field.quotient(self.numerator * other.numerator, self.denominator * other.denominator)
        left = field.quotient(self.numerator, other.denominator)
        right = field.quotient(other.numerator, self.denominator)
        top = left.numerator * right.numerator
        return field.zero if top.is_zero() else Element(field, top, left.denominator * right.denominator)

    __rmul__ = __mul__

    def inverse(self) -> Element:
        field, top = self.field, self.numerator
        if self.is_zero():
            raise PoleError("The expression divides by zero.")
        theta_degree, *others = top.degrees()
        if not theta_degree:
            return field.quotient(self.denominator, top)
        if not any(others):
            return field.from_theta(field.numbers.inverse(field.in_theta(top))) * field.polynomial(self.denominator)
        cofactor, norm = field.cofactor_and_norm(top)
        if field.vanishes(norm):
            raise UndecidedError("Cannot divide exactly by this combination of irrational constants.")
        return field.quotient(cofactor * self.denominator, norm)

    def __truediv__(self, other: Element | int | Fraction) -> Element:
        return self * self._lift(other).inverse()

    def __rtruediv__(self, other: Element | int | Fraction) -> Element:
        return self.inverse() * self._lift(other)

    def __pow__(self, exponent: int) -> Element:
        if exponent < 0:
            return self.inverse() ** -exponent
        for part in (self.numerator, self.denominator) if exponent > 1 and self else ():
            terms = 1
            if len(part) > 1:
                box = math.prod(int(d) * exponent + 1 for d in part.degrees())
                terms = min(box, math.comb(len(part) + exponent - 1, exponent))
            require("terms", terms if exponent > 2 else 0)
            bits = exponent * (sum(map(abs, part.coeffs())) - 1).bit_length()
            require("memory", terms * bits // _BITS_PER_BYTE_USED if exponent > 2 or terms == 1 else 0)
        return self.field.quotient(self.field.reduced(self.numerator**exponent), self.denominator**exponent)

    def ball(self) -> Ball:
        return self.field.polynomial_ball(self.numerator) / self.field.polynomial_ball(self.denominator)


def cleared(rows: Sequence[Sequence[Element]]) -> tuple[list[list[Polynomial]], Polynomial]:
    """A polynomial matrix, and the common denominator that it must be divided by."""
    distinct = {id(entry): entry for row in rows for entry in row}
    common = rows[0][0].field.unit
    for entry in distinct.values():
        common *= entry.denominator / common.gcd(entry.denominator)
    scaled = {key: entry.numerator * (common / entry.denominator) for key, entry in distinct.items()}
    return [[scaled[id(entry)] for entry in row] for row in rows], common


_Summand = TypeVar("_Summand", Element, Polynomial)


def balanced_sum(terms: list[_Summand]) -> _Summand:
    while len(terms) > 1:
        terms = [sum(terms[k + 1 : k + 2], terms[k]) for k in range(0, len(terms), 2)]
    return terms[0]
