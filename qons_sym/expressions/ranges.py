"""The values over which an index runs."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..errors import InputError
from ..runtime.size_limits import whole_number
from .names import canonical_key, quoted


class Range(NamedTuple):
    first: int = 0
    last: int | None = None

    def __str__(self) -> str:
        return f"{self.first}..{'' if self.last is None else self.last}"


def read_range(value: Any) -> Range:
    """From text such as 1.. or 0..6, a range, or a pair whose last item may be None."""
    if isinstance(value, range) and value.step == 1:
        value = value.start, value.stop - 1
    elif isinstance(value, str) and (match := re.fullmatch(r"\s*(-?[0-9]{1,9})\s*\.\.\s*(-?[0-9]{1,9})?\s*", value)):
        value = int(match[1]), match[2] and int(match[2])
    if not (isinstance(value, tuple | list) and len(value) == 2):
        raise InputError(f"An index runs over FIRST.. or FIRST..LAST, as in 1.. or 0..6, not {quoted(str(value))}.")
    first, last = whole_number(value[0], "The first value of an index", None), value[1]
    return Range(first, None if last is None else whole_number(last, "The last value of an index", first))


def read_ranges(ranges: Any) -> dict[str, Range]:
    if not isinstance(ranges, Mapping | None):
        raise InputError('The indices are a mapping, such as {"k": "1.."}.')
    return {canonical_key(str(name)): read_range(value) for name, value in (ranges or {}).items()}
