"""What a user hands to a cross-check: numbers or a matrix, and how they were read if a file held them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import InputError
from ..expressions.coercion import to_expression
from ..expressions.nodes import Expression, is_scalar
from ..runtime.libraries import Array
from ..runtime.size_limits import whole_number
from ..scalars.constants import linear_form
from ..scalars.enclosure import Enclosure, certified
from ..scalars.point import Point

RELATIVE_TOLERANCE = 1e-8
LARGEST = 1e150  # Squares of distances must fit a double.
_SURPLUS = 64  # Fewer times too many numbers are graded, and reported as doubled.

Per = Literal["site", "bond"]


class Number(NamedTuple):
    """A complex number, exactly as given."""

    re: Fraction
    im: Fraction

    def __complex__(self) -> complex:
        return complex(self.re, self.im)


class Digits(NamedTuple):
    """The most decimal places, and the most significant digits, that any of some numbers was written with."""

    places: int
    significant: int


class LeftOut(NamedTuple):
    """A number of a file that was not read, though nothing says that it is no energy."""

    place: str
    text: str
    label: str
    value: complex
    is_named_energy: bool
    slack: float  # How far it may be from a number that it repeats.
    per: Per | None = None
    key: str | None = None  # Under which it can be read.
    remedy: str = ""


class Reading(NamedTuple):
    """A file's levels or its matrix, with an account in plain words of how they were found."""

    values: list[Number] | Array
    account: str
    digits: Digits | None = None
    alternatives: tuple[Alternative, ...] = ()
    left_out: Sequence[LeftOut] = ()
    bars: Sequence[float] = ()  # An error bar for each level, if any has one.
    per: Per | None = None
    is_named: bool = False  # As energies.


class Alternative(NamedTuple):
    """Another way to read the same file. A rival is about as plausible as the way that was taken."""

    subject: str
    columns: str
    read: Callable[[], Reading]
    is_rival: bool = False


class Given(NamedTuple):
    """Levels to grade, as energies of the whole chain. A number without an error bar has a bar of 0."""

    numbers: list[Number]
    digits: Digits | None
    bars: Array

    @property
    def array(self) -> Array:
        return np.array([complex(number) for number in self.numbers])


class ListFromFile(list[Expression | list[complex]]):
    """An ordinary list, but for `_reading`."""

    _reading: Reading


class ArrayFromFile(np.ndarray[Any, Any]):
    """An ordinary array, but for `_reading`, which nothing computed from it inherits."""

    _reading: Reading | None = None

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False, /) -> Any:
        return np.asarray(array)[()]

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def centre(value: Enclosure) -> Number:
    return Number(*(Fraction(Decimal(text)) for text in value.decimals[:2]))


def rational_value(node: Expression) -> Number | None:
    form = linear_form(node)
    if set(form) <= {(0, ()), (1, ())}:
        return Number(form.get((0, ()), Fraction(0)), form.get((1, ()), Fraction(0)))
    return None


def _exact(value: object) -> Number:
    if isinstance(value, Number):
        return value
    node = to_expression(value)
    if rational := rational_value(node):
        return rational
    point = Point({}, [node])
    if point.symbols or not is_scalar(node):
        raise InputError(f"{node} is not a number.")
    return centre(certified(lambda: [point.ball(node)], 60)[0])


def exact_numbers(values: Iterable[object]) -> list[Number]:
    numbers = [_exact(value) for value in values]
    if not numbers:
        raise InputError("There are no numbers to check.")
    if any(abs(part) > LARGEST for number in numbers for part in number):
        raise InputError(f"A cross-check takes numbers up to {LARGEST:g} in size.")
    return numbers


def checked_tolerance(tolerance: object, scale: float) -> float:
    if tolerance is None:
        return RELATIVE_TOLERANCE * scale
    if not isinstance(tolerance, Real) or not 0 < float(tolerance) < math.inf:
        raise InputError(f"The tolerance must be a positive number, not {tolerance!r}.")
    return float(tolerance)


def divisor(per: Per | None, sites: int) -> int:
    return {None: 1, "site": sites, "bond": max(sites - 1, 1)}[per]


def given_levels(reading: Reading, sites: int, tolerance: float | None) -> Given:
    """A tolerance that the user has set takes the place of the error bars."""
    factor = divisor(reading.per, sites)
    numbers = [Number(x.re * factor, x.im * factor) for x in exact_numbers(reading.values)]
    bars = reading.bars if reading.bars and tolerance is None else [0.0] * len(numbers)
    return Given(numbers, reading.digits if factor == 1 else None, factor * np.minimum(bars, LARGEST))


def account_of(reading: Reading, sites: int) -> str | None:
    if reading.per and isinstance(reading.values, list):
        factor = divisor(reading.per, sites)
        return f"{reading.account} The name says energy per {reading.per}, so each is multiplied by {factor}."
    return reading.account or None


def _repeated(multiplicities: Mapping[object, object], dimension: int) -> list[object]:
    counts = [whole_number(count, "A multiplicity", 1) for count in multiplicities.values()]
    if sum(counts) > _SURPLUS * dimension:
        raise InputError(
            f"The multiplicities add up to far more than the {dimension} levels of this chain; "
            "check them and the number of sites."
        )
    return [value for value, count in zip(multiplicities, counts, strict=True) for _ in range(count)]


def as_array(values: Any, dimension: int) -> Array:
    """A list of eigenvalues, or a matrix, from whatever holds it."""
    if isinstance(values, Mapping) and not hasattr(values, "toarray"):  # As SymPy's eigenvals gives.
        values = _repeated(values, dimension)
    for method in ("full", "toarray", "repeated", "to_numpy"):  # QuTiP; SciPy and QuSpin; our Spectrum; pandas.
        if callable(getattr(values, method, None)):
            values = getattr(values, method)()
    if not isinstance(values, np.ndarray):
        if isinstance(values, str | bytes) or not (hasattr(values, "tolist") or isinstance(values, Iterable)):
            raise InputError("Give an array of eigenvalues or a matrix; read_numbers reads one from a file.")
        try:
            values = np.array(values.tolist() if hasattr(values, "tolist") else list(values), object)
        except ValueError:
            raise InputError("The rows of your array differ in length.") from None
    array = np.asarray(values)
    if array.ndim == 2 and 1 in array.shape:
        return array.ravel()
    if array.ndim not in (1, 2):
        raise InputError(f"Give a list of eigenvalues or a matrix, not an array of shape {array.shape}.")
    return array


def reading_behind(values: object, array: Array) -> Reading | None:
    """How `values` were read from a file, unless they have been changed since."""
    reading = values._reading if isinstance(values, ListFromFile | ArrayFromFile) else None
    if reading is None:
        return None
    if isinstance(reading.values, list):
        return reading if array.ndim == 1 and exact_numbers(array) == reading.values else None
    return reading if np.array_equal(array, reading.values) else None
