"""Searches through the entries of D(x), D²(x), …, which span a space of finite dimension."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..algebra.words import Vector
from ..chain.sites import SPIN_HALF, Site, Sites
from ..runtime.progress import progress
from ..scalars.span import Span
from .stepper import Stepper


class Position(NamedTuple):
    """An entry of a matrix on these sites."""

    sites: Sites = Sites()
    row: int = 0
    column: int = 0

    def inner(self, site: Site, row: int, column: int) -> Position:
        """With one more site, in front of site 1."""
        return Position(
            Sites((site, *self.sites)), site.dimension * self.row + row, site.dimension * self.column + column
        )


Frontier = list[tuple[Position, Vector]]


def _entries(stepper: Stepper, frontier: Frontier, site: Site) -> Iterator[tuple[Position, Vector]]:
    for position, vector in frontier:
        for block, place in enumerate(site.places):
            if entry := stepper.entry(vector, site, block):
                yield position.inner(site, *place), entry


def close(stepper: Stepper, vectors: Sequence[Vector], site: Site = SPIN_HALF) -> Position | int:
    """A nonzero entry at the smallest N ≥ 1 that has one, or else the dimension at which the space closed.

    An entry that depends on earlier ones needs no further look: its own entries depend on theirs.
    """
    span, frontier = Span(), [(Position(), vector) for vector in vectors]
    while frontier:
        deeper = []
        for position, entry in progress(_entries(stepper, frontier, site), "closure", len(site.places) * len(frontier)):
            if span.add(entry):
                if not stepper.value(entry).is_zero():
                    return position
                deeper.append((position, entry))
        frontier = deeper
    return len(span)


def nonzero_entry(stepper: Stepper, vectors: Sequence[Vector], sites: Sites) -> Position | None:
    """Decides one N, keeping at each depth only a basis of the entries."""
    frontier = [(Position(), vector) for vector in vectors]
    for site in progress(sites[::-1], "sites"):
        span = Span()
        frontier = [(position, entry) for position, entry in _entries(stepper, frontier, site) if span.add(entry)]
    return next((position for position, entry in frontier if not stepper.value(entry).is_zero()), None)


def likely_nonzero_entry(stepper: Stepper, vector: Vector, sites: Sites) -> Position | None:
    """One greedy descent. It finds a nonzero entry of most nonzero matrices, and None proves nothing."""
    position = Position()
    for site in reversed(sites):
        choices = list(_entries(stepper, [(position, vector)], site))
        if not choices:
            return None
        position, vector = min(choices, key=lambda choice: (not stepper.value(choice[1]), len(choice[1])))
    return None if stepper.value(vector).is_zero() else position
