"""What the stages hand on: the items that a file offers, and the table or array that an item holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from fractions import Fraction
from typing import Literal, NamedTuple

from ...crosscheck.given import LeftOut
from ...errors import ParseError
from ...runtime.libraries import Array


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Cells that are still text. `remarks` say what the stages so far have done, for the account."""

    rows: Sequence[Row]
    origin: str
    headers: Sequence[list[str]] = ()  # Lines that may name the columns, nearest first.
    remarks: tuple[str, ...] = ()
    shape: Literal["list", "matrix", "nested"] | None = None  # What the file's own syntax says.
    scale: Fraction = Fraction(1)
    place: str = "Line"  # What `Row.line` counts.
    name: str = ""
    left_out: Sequence[LeftOut] = ()  # Of the rest of the file.
    asked_column: str | None = None

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    def column(self, k: int) -> list[str]:
        return [row.cells[k] for row in self.rows]

    def remarking(self, *remarks: str) -> Table:
        return replace(self, remarks=(*self.remarks, *remarks))

    def complaint(self, row: Row, cause: str) -> ParseError:
        return ParseError(f"{self.place} {row.line}: {cause}")


@dataclass(frozen=True)
class Stored:
    """An array that a library has read."""

    array: Array
    origin: str
    is_matrix: bool = False
    asked_column: str | None = None


class Rank(IntEnum):
    """How plainly an item is what the file is about. Without a key, the one item of the best rank is read."""

    MAIN = auto()  # A table or a list, without a name or named as eigenvalues.
    LAST_STEP = auto()  # The energy of a log with sweeps or iterations.
    UNEXPLAINED = auto()  # w = [1.5, 2.5]
    LISTED = auto()  # E0 = 1.5 and E1 = 2.5
    MENTIONED = auto()  # E = 1.5
    PER_SITE = auto()  # E/N = 0.5
    NUMBERED = auto()  # w0 = 1.5
    ASIDE = auto()  # h = 0.3 0.2
    SETTING = auto()  # N = 3, which is read only when asked for.


class Item(NamedTuple):
    name: str
    size: str
    load: Callable[[], Table | Stored]
    rank: Rank = Rank.MAIN


def beside_an_energy(items: Sequence[Item]) -> list[Item]:
    """Beside "E = 1.5", a list such as "h = [0.3, 0.2]" may well be a setting, so neither goes first."""
    has_energy = any(item.rank is Rank.MENTIONED for item in items)
    return [x._replace(rank=Rank.MENTIONED) if has_energy and x.rank is Rank.UNEXPLAINED else x for x in items]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def line_ranges(numbers: Sequence[int], noun: str = "line") -> str:
    """
    >>> line_ranges([1, 2, 3, 7])
    'lines 1-3, 7'
    """
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number <= runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    return f"{noun}{'s' * (len(set(numbers)) > 1)} {', '.join(texts[:6])}{', ...' * (len(texts) > 6)}"
