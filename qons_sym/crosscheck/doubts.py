"""What keeps a comparison from a verdict: numbers of the file that were not read, and near misses of error bars."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..expressions.names import quoted
from ..results.comparisons import CrossCheck, MatrixCheck
from .given import Given, LeftOut, Reading, divisor

Check = TypeVar("Check", CrossCheck, MatrixCheck)

_BARS_THAT_DISAGREE = 3  # A right value misses one statistical bar about every third time.
_TINY = 1e-3  # Of the reach: this is a tolerance or a weight, unless it has no name and a level is near 0.
_SETTING_CHARACTERS = 5  # As in 0.125, where a computed number is longer.
_MOST_NAMED = 5


def _could_be_a_level(number: LeftOut, value: complex, check: CrossCheck | MatrixCheck, reach: float) -> bool:
    if number.is_named_energy:
        return True
    if abs(value) < _TINY * reach:
        levels = check.levels if isinstance(check, CrossCheck) and not number.label else ()
        return any(abs(complex(level.certified)) < 10 * _TINY * reach for level in levels)
    # H has no trace, so its low levels are negative, though not in every sector.
    is_low = isinstance(check, CrossCheck) and check.ordering is not None and check.inputs.magnetisation is None
    is_a_setting = is_low and number.label and value.real > 0 and len(number.text) <= _SETTING_CHARACTERS
    return abs(value) <= reach and not is_a_setting


def _doubts(
    left_out: Sequence[LeftOut], given: Given | None, check: CrossCheck | MatrixCheck, reach: float
) -> Iterator[str]:
    read = given.array if given else np.zeros(0)
    for number in left_out:
        factor = divisor(number.per, int(check.inputs.sites or 1))
        value = number.value * factor
        is_repeated = (np.abs(read - value) <= max(check.tolerance, number.slack * factor)).any()
        if not is_repeated and _could_be_a_level(number, value, check, reach):
            what = quoted(number.text) + f", as {quoted(number.label)}" * bool(number.label)
            yield f"{number.place} has {what}, which could be an energy but was not read; {number.remedy}."


def unless_left_out(check: Check, reading: Reading, given: Given | None, reach: float) -> Check:
    """A verdict becomes undecided if it may depend on a number that was not read. No level is beyond `reach`.

    A disagreement may, if what was read is neither named as energies nor near any level.
    """
    is_astray = isinstance(check, CrossCheck) and not (reading.is_named or any(x.found for x in check.levels))
    if not (check.agrees or (is_astray and check.verdict == "disagrees")):
        return check
    doubts: list[str] = list(itertools.islice(_doubts(reading.left_out, given, check, reach), _MOST_NAMED + 1))
    if not doubts:
        return check
    doubts[_MOST_NAMED:] = ["More such numbers follow."] * (len(doubts) > _MOST_NAMED)
    return replace(check, agrees=False, undecided=tuple(doubts))


def within_bars(grade: Callable[[Given], CrossCheck], given: Given) -> CrossCheck:
    check = grade(given)
    if check.verdict != "disagrees" or not given.bars.any():
        return check
    wider = grade(given._replace(bars=_BARS_THAT_DISAGREE * given.bars))
    if wider.verdict == "disagrees":
        return check
    doubt = (
        f"A number misses its level by more than its error bar, but by less than {_BARS_THAT_DISAGREE} bars; "
        "--tol sets a tolerance in their place."
    )
    return replace(wider, agrees=False, tolerance=check.tolerance, notes=(), undecided=(doubt,))
