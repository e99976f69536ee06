"""Whether counted values are the steps of one run, of which only the last is a result."""

import itertools
from collections import Counter
from collections.abc import Sequence

from .numerals import float_of

_SAME_RUN = 1e-3  # Of the last step: a summary may be rounded, or measured anew.
_NOISE = 0.05


def _real_parts(cells: Sequence[str]) -> list[float]:
    return [value.real for value in map(float_of, cells) if value is not None]


def _are_even(steps: Sequence[int]) -> bool:
    strides = [later - earlier for earlier, later in itertools.pairwise(sorted(set(steps)))]
    if not strides:
        return False
    stride, count = Counter(strides).most_common(1)[0]
    return 2 * count > len(strides) > 1 or (count == len(strides) and (steps[0] in (0, 1, stride)))


def is_one_run(steps: Sequence[int], cells: Sequence[str], count_leads: bool) -> bool:
    """A solver may also say how many iterations each level took. So it takes two of three signs: the count stands
    before the value, it goes up evenly, and the values do not rise, as a list of levels does.

    >>> is_one_run([1, 2], ["-1.5", "-1.6"], False), is_one_run([12, 25, 31], ["-1.7", "-0.9", "-0.2"], True)
    (True, False)
    """
    values = _real_parts([cells[0], cells[-1]])
    return count_leads + _are_even(steps) + (len(values) < 2 or values[1] <= values[0]) >= 2


def distance_from_run(summary: str, cells: Sequence[str]) -> float | None:
    """How far a value lies from the last step of a run; None if the run could not have gone on to it."""
    closing, last = float_of(summary), float_of(cells[-1])
    if closing is None or last is None:
        return 0
    recent = _real_parts(cells[-3:])
    if recent == sorted(recent, reverse=True):
        reach = recent[-2] - last.real if len(recent) > 1 and closing.real < last.real else 0
    else:  # Noise, as in Monte Carlo.
        reach = min(max(recent) - min(recent), _NOISE * abs(last))
    return abs(closing - last) if abs(closing - last) <= reach + _SAME_RUN * abs(last) else None
