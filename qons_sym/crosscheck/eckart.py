"""What an energy guarantees of its state, by Eckart's inequality.

For Hermitian H, a state of weight w outside the ground level has E ≥ (1 − w)E₀ + wE₁, so w ≤ ε = (E − E₀)/(E₁ − E₀).
Its part in that level, normalised, is at a trace distance of √w, so an operator of norm 1 differs by at most 2√ε.
"""

import math
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction

from ..scalars.enclosure import Enclosure
from .given import centre


def floor_of(level: Enclosure) -> Fraction:
    return centre(level).re - Fraction(Decimal(level.decimals[2]))


def _rounded_up(value: Fraction) -> float:
    return float(Context(2, ROUND_CEILING).divide(Decimal(value.numerator), Decimal(value.denominator)))


def excited_weight(energy: Fraction, doubt: Fraction, ground: Enclosure, excited: Fraction) -> float | None:
    """ε, for an energy that may be `doubt` higher. None if that says nothing, or no state has such an energy."""
    weight = (energy + doubt - floor_of(ground)) / (excited - floor_of(ground))
    return _rounded_up(weight) if 0 <= weight < 1 else None


def in_words(weight: float, is_degenerate: bool, is_order_proved: bool, are_halves: bool) -> str:
    error = _rounded_up(Fraction(math.nextafter(2 * math.sqrt(weight), math.inf)))
    which = "one of the ground states" if is_degenerate else "the ground state"
    operators = "each product of Pauli matrices" if are_halves else "each operator of norm 1"
    return (
        f"If your lowest number is <H> in your state{', and our list of levels has no gap' * (not is_order_proved)}, "
        f"then by Eckart's inequality its weight outside the ground level is at most {weight:.2g}"
        + f", and {operators} is within {error:.2g} of its value in {which}" * (error < 2)
        + "."
    )
