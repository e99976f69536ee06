"""The points of a campaign, and its summary."""

from dataclasses import dataclass
from typing import Literal

from .base import Result
from .low_levels import LowLevel, Ordering

Status = Literal["passed", "failed", "undecided", "error"]


@dataclass(frozen=True, repr=False)
class SweepPoint(Result):
    """`status` is "passed", "failed", "undecided", or "error" for a point at a pole of the operator.

    In a sweep of the lowest levels, `eigenvalues` and `ordering` are those of `Chain.lowest`.
    """

    index: int
    status: Status
    tol: float | None
    commands: tuple[str, ...]
    relations: str | None = None
    agrees: bool | None = None
    max_error: float | None = None
    correct_digits: int | None = None
    message: str | None = None
    eigenvalues: tuple[LowLevel, ...] | None = None
    ordering: Ordering | None = None


@dataclass(frozen=True, repr=False)
class SweepSummary(Result):
    """Every point, by index; `resumed` of them were already in the file."""

    points: tuple[SweepPoint, ...]
    resumed: int = 0

    def count(self, status: str) -> int:
        return sum(point.status == status for point in self.points)

    @property
    def worst(self) -> SweepPoint:
        """A refuted relation first, then a failed or undecided point, then the largest error."""
        rank = {"failed": 3, "undecided": 2, "passed": 1, "error": 0}
        return max(self.points, key=lambda x: (x.relations == "refuted", rank[x.status], x.max_error or 0.0))
