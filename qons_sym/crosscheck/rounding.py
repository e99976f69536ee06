"""Whether numbers differ from the certified ones only because they were printed with few digits."""

import math
from collections.abc import Iterable

import numpy as np

from ..runtime.libraries import Array
from .given import Digits, Number

RIGHT_AS_GIVEN = "right to the digits given"
_MOST_PLACES = 300  # A unit of the last place must fit a double.
_NOISE = 1e-14  # Of the largest value: what double precision prints where the truth is zero.


def digits_of(numbers: Iterable[Number]) -> Digits | None:
    """The digits that numbers show when no text says so: those of their shortest decimals."""
    most_places = most_significant = 0
    for part in (part for number in numbers for part in number if part):
        if 10**_MOST_PLACES % part.denominator:
            return None
        places = next(k for k in range(_MOST_PLACES + 1) if 10**k % part.denominator == 0)
        most_places = max(most_places, places)
        most_significant = max(most_significant, len(str(abs(part * 10**places))))
    return Digits(most_places, most_significant)


def _parts(values: Array) -> Array:
    return np.concatenate([np.abs(values.real).ravel(), np.abs(values.imag).ravel()])


def last_places(given: Array, digits: Digits | None) -> Array | None:
    """A unit of the last digit of each real and imaginary part. Programs fix either the places or the digits."""
    if digits is None or (digits.places <= 0 and digits.significant < 3):  # Small whole numbers are meant exactly.
        return None
    with np.errstate(all="ignore"):
        by_digits = 10.0 ** (np.floor(np.log10(_parts(given))) + 1 - digits.significant)
    return np.asarray(np.maximum(by_digits, 10.0 ** -max(min(digits.places, _MOST_PLACES), -_MOST_PLACES)))


def explain_rounding(given: Array, errors: Array, digits: Digits | None) -> str | None:
    """`errors` are the given numbers less the true ones."""
    units = last_places(given, digits)
    if units is None:
        return None
    noise = _NOISE * np.abs(given).max()
    is_noise = (_parts(given) <= noise) & (_parts(errors) <= noise)
    worst = float(np.where(is_noise, 0, _parts(errors) / units).max())
    if worst > 1:
        return None
    enough = max(float(units.max()), 10.0 ** math.ceil(math.log10(np.abs(errors).max() or units.max())))
    finding = RIGHT_AS_GIVEN if worst <= 0.500001 else "within one unit of its last digit"
    return f"Every number is {finding}; --tol {enough:g} accepts them, or print more digits."
