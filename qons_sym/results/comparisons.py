"""Floating-point results beside certified ones."""

from dataclasses import dataclass
from typing import Literal

from ..scalars.enclosure import Enclosure
from .base import Result


class _Comparison:
    agrees: bool
    tolerance: float
    undecided: tuple[str, ...]

    def __bool__(self) -> bool:
        return self.agrees

    @property
    def verdict(self) -> Literal["agrees", "disagrees", "undecided"]:
        return "undecided" if self.undecided else "agrees" if self.agrees else "disagrees"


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
    is then False. `excited_weight` bounds the weight outside the ground level, for a state of the lowest energy given.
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
    excited_weight: float | None = None

    @property
    def correct_digits(self) -> int:
        """Of the worst level that has a number."""
        return min((x.correct_digits for x in self.levels if x.correct_digits is not None), default=0)

    @property
    def polynomial_digits(self) -> int | None:
        """Of the polynomial route's worst level, if that route ran."""
        return min((x.polynomial_digits for x in self.levels if x.polynomial_digits is not None), default=None)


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
