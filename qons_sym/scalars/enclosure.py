"""Certified numbers: a decimal, and a proven bound on its distance from the truth."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar

import mpmath
from flint import acb, arb, fmpz
from mpmath import libmp

from ..expressions.long_integers import any_length
from ..runtime.libraries import sympy
from ..runtime.size_limits import require
from .precision import Ball, NeedsPrecision, bits_for, rational_ball, with_rising_precision

GUARD_DIGITS = 3
_SPARE_BITS = 64


def _binary(text: str, rounding: str = "n") -> Any:
    numerator, denominator = Decimal(text).as_integer_ratio()
    return libmp.from_rational(numerator, denominator, bits_for(len(text)) + _SPARE_BITS, rounding)


class _Context:
    """mpmath.mp, but reporting a number's own precision: sympify rounds an mpmath number to `context.prec`."""

    def __init__(self, prec: int = 0) -> None:
        self.prec = prec

    def __get__(self, number: Enclosure | None, _: Any) -> Any:
        return mpmath.mp if number is None else _Context(bits_for(max(15, *map(len, number.decimals[:2]))))

    def __getattr__(self, name: str) -> Any:
        return getattr(mpmath.mp, name)


class Enclosure(mpmath.mpc):  # type: ignore[misc]
    """An mpmath number with a proven `radius`: the true value lies within that distance of it.

    The radius also holds for the decimal strings in `decimals`. Arithmetic gives plain mpmath numbers, rounded
    to the precision of `mpmath.mp` as always.
    """

    context = _Context()
    decimals: tuple[str, str, str]  # The real part, the imaginary part and the radius.
    _extras: ClassVar[tuple[str, ...]] = ()  # A subclass's further arguments, which it keeps under these names.

    def __new__(cls, re: str, im: str, radius: str, *_: Any, **__: Any) -> Enclosure:
        self = object.__new__(cls)
        object.__setattr__(self, "_mpc_", (_binary(re), _binary(im)))
        object.__setattr__(self, "decimals", (re, im, radius))
        return self

    def __setattr__(self, name: str, value: object) -> None:
        if "decimals" in vars(self):
            raise AttributeError("A certified number cannot be changed.")
        # mpmath makes the result of `mpf + self` as a blank of our class; it is a plain number, with no radius.
        object.__setattr__(self, "__class__", mpmath.mpc)
        setattr(self, name, value)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (*self.decimals, *(getattr(self, name) for name in self._extras))

    @property
    def radius(self) -> mpmath.mpf:
        return mpmath.mp.make_mpf(_binary(self.decimals[2], "u"))

    @property
    def value(self) -> mpmath.mpf | mpmath.mpc:
        """The centre: an mpf if its imaginary part is zero, else an mpc."""
        return mpmath.mp.make_mpc(self._mpc_) if self.imag else self.real

    def __complex__(self) -> complex:
        return complex(float(self.decimals[0]), float(self.decimals[1]))

    def __float__(self) -> float:
        return float(self._real_centre())

    def _real_centre(self) -> mpmath.mpf:
        if self.imag:
            raise TypeError(f"{self} is not real.")
        return self.real

    def __lt__(self, other: object) -> bool:
        return bool(self._real_centre() < getattr(other, "value", other))

    def __gt__(self, other: object) -> bool:
        return bool(self._real_centre() > getattr(other, "value", other))

    def __le__(self, other: object) -> bool:
        return bool(self._real_centre() <= getattr(other, "value", other))

    def __ge__(self, other: object) -> bool:
        return bool(self._real_centre() >= getattr(other, "value", other))

    @property
    def text(self) -> str:
        """The centre, as text that SymPy reads."""
        re, im, _ = self.decimals
        return re if im == "0" else f"{re} {'-' if im[0] == '-' else '+'} {im.lstrip('-')}*I"

    def __repr__(self) -> str:
        return f"{self.text} +/- {self.decimals[2]}"

    __str__ = __repr__

    @any_length()
    def to_sympy(self) -> sympy.Expr:
        re, im = (sympy.Float(x, max(len(x), 15)) if x != "0" else sympy.S.Zero for x in self.decimals[:2])
        return re + sympy.I * im

    def __format__(self, specification: str) -> str:
        if not specification:
            return str(self)
        re, im = map(Decimal, self.decimals[:2])
        return format(re, specification) + (
            f"{'-' if im < 0 else '+'}{format(im.copy_abs(), specification)}j" if im else ""
        )

    def __round__(self, places: int | None = None) -> float:
        return round(float(self), places)

    def _centre_latex(self) -> str:
        re, im, _ = self.decimals
        imaginary = "" if im == "0" else rf" {'-' if im[0] == '-' else '+'} {_scientific(im.lstrip('-'))}\,i"
        return _scientific(re) + imaginary

    def _repr_latex_(self) -> str:
        return rf"${self._centre_latex()} \pm {_scientific(self.decimals[2])}$"


class Eigenvalue(Enclosure):
    """An mpmath number whose disc of `radius` holds exactly `multiplicity` eigenvalues.

    Under (r1) or (r2), `sector` is "low", "high", or "both" where levels of the two share a disc. Where Σσᶻ is
    conserved, `magnetisation` has its value for each of those eigenvalues.
    """

    multiplicity: int
    sector: str | None
    magnetisation: tuple[int, ...] | None

    _extras: ClassVar[tuple[str, ...]] = ("multiplicity", "sector", "magnetisation")

    def __init__(
        self,
        re: str,
        im: str,
        radius: str,
        multiplicity: int = 1,
        sector: str | None = None,
        magnetisation: tuple[int, ...] | None = None,
    ) -> None:
        object.__setattr__(self, "multiplicity", multiplicity)
        object.__setattr__(self, "sector", sector)
        object.__setattr__(self, "magnetisation", magnetisation)


def _scientific(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else mantissa


def exact_fraction(point: arb) -> Fraction:
    """An arb without radius, as a fraction."""
    mantissa, exponent = point.man_exp()
    require("precision", abs(int(exponent + mantissa.bit_length())) // 2)
    return int(mantissa) * Fraction(2) ** int(exponent)


def _decimal_exponent(value: Fraction) -> int:
    """floor(log10 |value|), or one less."""
    return math.floor(math.log10(abs(value.numerator)) - math.log10(value.denominator) - 1e-9)


def _decimal(integer: int, exponent: int) -> str:
    return str(Decimal(f"{fmpz(integer)}e{exponent}")).lower() if integer else "0"


def upper_decimal(bound: arb) -> str:
    """An arb's upper end, rounded up to two or three figures."""
    value = exact_fraction(bound.upper())
    if value <= 0:
        return "0"
    exponent = _decimal_exponent(value) - 1
    return f"{Decimal(f'{math.ceil(value / Fraction(10) ** exponent)}e{exponent}'):e}"


def decimal_ball(text: str) -> Ball:
    return rational_ball(Fraction(*Decimal(text).as_integer_ratio()))


def rounded(ball: Ball, digits: int) -> tuple[str, str, str]:
    """Decimals for a finite ball. A part that may be zero is printed as 0; the radius covers that."""
    parts = [Fraction(0) if x.contains(0) else exact_fraction(x.mid()) for x in (ball.real, ball.imag)]
    size = max(map(abs, parts))
    exponent = _decimal_exponent(size) - digits - GUARD_DIGITS + 1 if size else 0
    re, im = (_decimal(round(part / Fraction(10) ** exponent), exponent) for part in parts)
    centre = decimal_ball(re) + acb(0, 1) * decimal_ball(im)
    # The second term covers the conversion of the decimals to binary.
    distance = abs(ball - centre) + abs(centre) * arb(2) ** -(bits_for(digits) + _SPARE_BITS // 2)
    return re, im, upper_decimal(distance)


def zero_floor(balls: Iterable[Ball], digits: int) -> arb:
    """How narrow a ball around zero must be, given that zero has no significant digits."""
    largest = max((ball.abs_lower() for ball in balls if ball.is_finite()), default=arb(0))
    scale = largest if 0 < largest < 1 else arb(1)
    return scale * arb(10) ** -(2 * digits + GUARD_DIGITS)


def is_tight(ball: Ball, digits: int, floor: arb) -> bool:
    if not ball.is_finite():
        return False
    allowed = floor if ball.contains(0) else ball.abs_lower() * arb(10) ** -(digits + GUARD_DIGITS)
    return bool(ball.rad() <= allowed)


def enclosed(balls: Sequence[Ball], digits: int) -> list[Enclosure]:
    """Round balls to `digits` significant digits, or raise NeedsPrecision."""
    floor = zero_floor(balls, digits)
    if not all(is_tight(ball, digits, floor) for ball in balls):
        raise NeedsPrecision
    return [Enclosure(*rounded(ball, digits)) for ball in balls]


def starting_bits(digits: int) -> int:
    return bits_for(digits + GUARD_DIGITS) + 64


def certified(compute: Callable[[], Sequence[Ball]], digits: int) -> list[Enclosure]:
    """Repeat `compute` at rising precision until every ball has `digits` digits."""
    return with_rising_precision(lambda: enclosed(compute(), digits), starting_bits(digits), f"prove {digits} digits")


def rounded_levels(levels: Sequence[Sequence[Ball]], digits: int) -> tuple[tuple[Enclosure, ...], ...]:
    rows = zip(*(enclosed(column, digits) for column in zip(*levels, strict=True)), strict=True)
    return tuple(sorted(rows, key=lambda row: [(x.real, x.imag) for x in row]))
