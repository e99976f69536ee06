"""Searches through the entries of D(x), D²(x), …, which span a space of finite dimension."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..algebra.words import Vector
from ..chain.sites import Site, Sites
from ..runtime.progress import progress
from ..scalars.span import Span
from .stepper import Stepper


class Position(NamedTuple):
    """An entry of a matrix on these sites. On generic ones, only their number means anything."""

    sites: Sites = Sites()
    row: int = 0
    column: int = 0

    def inner(self, site: Site, row: int, column: int) -> Position:
        """With one more site, in front of site 1."""
        return Position(
            Sites((site, *self.sites)), site.dimension * self.row + row, site.dimension * self.column + column
        )


def _entries(
    stepper: Stepper, frontier: Iterable[tuple[Position, Vector]], site: Site
) -> Iterator[tuple[Position, Vector]]:
    for position, vector in frontier:
        for place in stepper.places(vector, site):
            if entry := stepper.entry(vector, site, place):
                yield position.inner(site, *place), entry


def close(stepper: Stepper, vectors: Sequence[Vector], site: Site) -> Position | int:
    """A nonzero entry at the smallest N ≥ 1 that has one, or else the dimension at which the space closed.

    An entry that depends on earlier ones needs no further look: its own entries depend on theirs. But on a generic
    site its value is always taken, and before it is split, since the values at N = 0 share C and v with site 1.
    """
    span, frontier = Span(), [(Position(), vector) for vector in vectors]
    while frontier:
        deeper = []
        for position, entry in _entries(stepper, progress(frontier, "closure"), site):
            new = [(position, x) for x in stepper.for_each_site(entry, site) if span.add(x)]
            if (new or site.is_generic) and not stepper.value(entry).is_zero():
                return position
            deeper += new
        frontier = deeper
    return len(span)


def nonzero_entry(stepper: Stepper, vectors: Sequence[Vector], sites: Sites) -> Position | None:
    """Decides one N ≥ 1, keeping at each depth only a basis of the entries."""
    frontier = [(Position(), vector) for vector in vectors]
    for site in progress(sites[:0:-1], "sites"):
        span, entries = Span(), _entries(stepper, frontier, site)
        frontier = [(at, x) for at, entry in entries for x in stepper.for_each_site(entry, site) if span.add(x)]
    return next((at for at, entry in _entries(stepper, frontier, sites[0]) if not stepper.value(entry).is_zero()), None)


def likely_nonzero_entry(stepper: Stepper, vector: Vector, sites: Sites) -> Position | None:
    """One greedy descent. It finds a nonzero entry of most nonzero matrices, and None proves nothing."""
    position = Position()
    for site in reversed(sites):
        choices = list(_entries(stepper, [(position, vector)], site))
        if not choices:
            return None
        position, vector = min(choices, key=lambda choice: (not stepper.value(choice[1]), len(choice[1])))
    return None if stepper.value(vector).is_zero() else position
