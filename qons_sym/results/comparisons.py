"""Floating-point results beside certified ones."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ..scalars.enclosure import Enclosure
from .base import Result
from .layout import Block, Table

_LAST_WORDS = {"agrees": "agrees", "disagrees": "DISAGREES", "undecided": "undecided"}


class _Comparison:
    agrees: bool
    tolerance: float
    undecided: tuple[str, ...]

    def __bool__(self) -> bool:
        return self.agrees

    @property
    def verdict(self) -> Literal["agrees", "disagrees", "undecided"]:
        return "undecided" if self.undecided else "agrees" if self.agrees else "disagrees"

    def _conclusion(self) -> list[str]:
        return [*self.undecided, f"{_LAST_WORDS[self.verdict]} (tolerance {self.tolerance:.2g})"]


@dataclass(frozen=True)
class LevelCheck:
    """One certified level and the number paired with it, if any. Correct digits are significant digits."""

    certified: Enclosure
    found: str | None = None
    error: float | None = None
    correct_digits: int | None = None
    polynomial_error: float | None = None
    polynomial_digits: int | None = None


@dataclass(frozen=True, repr=False)
class CrossCheck(_Comparison, Result):
    """`source` is "lapack" or "user". `agrees` and `max_error` never depend on the polynomial route.

    `skipped` are the levels that a partial list leaves out below its highest. `reading` says how a file was read.
    Against the lowest levels, `ordering` is theirs. `undecided` gives the reasons why there is no verdict, and `agrees`
    is then False.
    """

    agrees: bool
    max_error: float
    tolerance: float
    source: str
    levels: tuple[LevelCheck, ...]
    missing: tuple[str, ...] = ()
    spurious: tuple[str, ...] = ()
    doubled: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    reading: str | None = None
    ordering: Literal["proved", "numerical"] | None = None
    undecided: tuple[str, ...] = ()

    _contents = ("table",)

    @property
    def correct_digits(self) -> int:
        """Of the worst level that has a number."""
        return min((x.correct_digits for x in self.levels if x.correct_digits is not None), default=0)

    @property
    def polynomial_digits(self) -> int | None:
        """Of the polynomial route's worst level, if that route ran."""
        return min((x.polynomial_digits for x in self.levels if x.polynomial_digits is not None), default=None)

    def _summary(self) -> Iterator[str]:
        name = "LAPACK" if self.source == "lapack" else "Your numbers"
        yield f"{name}: largest error {self.max_error:.2g}; correct digits at the worst level: {self.correct_digits}."
        if self.polynomial_digits is not None:
            worst = max(x.polynomial_error or 0 for x in self.levels)
            lost = sum(x.polynomial_digits == 0 for x in self.levels)
            state = f"NO correct digit left at {lost} of {len(self.levels)} levels" if lost else None
            yield (
                f"Roots of the polynomial in double precision: largest error {worst:.2g}; "
                f"{state or f'correct digits at the worst level: {self.polynomial_digits}'}."
            )
        for label, values in (
            ("Missing", self.missing),
            ("Skipped below your highest level", self.skipped),
            ("Spurious", self.spurious),
            ("Doubled", self.doubled),
        ):
            if values:
                yield f"{label} ({len(values)}): {', '.join(values[:8])}{', ...' * (len(values) > 8)}"
        yield from filter(None, [self.reading, *self.notes])
        yield from self._conclusion()

    def _blocks(self) -> list[Block]:
        paired = [x for x in self.levels if x.found is not None]
        header = ["certified", "LAPACK" if self.source == "lapack" else "yours", "error", "digits"]
        rows = [
            (short_text(x.certified), x.found, x.error, x.correct_digits, x.polynomial_error, x.polynomial_digits)
            for x in paired
        ]
        if self.polynomial_digits is not None:
            header += ["polynomial error", "polynomial digits"]
        title = f"Eigenvalues of {self.inputs.expression} at N = {self.inputs.sites} against certified ones."
        return [title, Table(header, [row[: len(header)] for row in rows]), *self._summary()]

    def _table(self) -> Table:
        names = ["found", "error", "correct_digits", "polynomial_error", "polynomial_digits"]
        rows = [(*x.certified.decimals, *(getattr(x, name) for name in names)) for x in self.levels]
        return Table(["re", "im", "radius", *names], rows)


def short_text(value: complex | Enclosure) -> str:
    number = complex(value)
    return f"{number.real!r}{number.imag:+}i" if number.imag else repr(number.real)


@dataclass(frozen=True, repr=False)
class MatrixCheck(_Comparison, Result):
    """A user's matrix against ours in double precision. `conventions` would account for the difference.

    `magnetisation` is set if the matrix is one block of ours. `undecided` is as in CrossCheck.
    """

    agrees: bool
    max_error: float
    tolerance: float
    worst_entry: tuple[int, ...]
    conventions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    reading: str | None = None
    undecided: tuple[str, ...] = ()
    magnetisation: int | None = None

    def _blocks(self) -> list[Block]:
        block = "" if self.magnetisation is None else f"the block of magnetisation {self.magnetisation} of "
        blocks: list[Block] = [
            f"Your matrix against {block}{self.inputs.expression} at N = {self.inputs.sites}, in double precision: "
            f"the largest difference is {self.max_error:.2g}, at entry {self.worst_entry}."
        ]
        blocks += filter(None, [self.reading, *self.notes])
        if self.conventions:
            blocks.append(f"Your matrix is ours with this changed: {'; '.join(self.conventions)}.")
        elif self.verdict == "disagrees" and not self.notes:
            blocks.append("No usual change of convention accounts for it.")
        return [*blocks, *self._conclusion()]
