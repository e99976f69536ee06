"""The choice of a method for the lowest levels, and whether it proves their order."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Generic, Literal, NamedTuple, TypeVar

from flint import acb, ctx

from ..caching import cached_property
from ..eigensolvers.problem import Problem, solve
from ..errors import InputError, LimitError, UndecidedError
from ..scalars.enclosure import Eigenvalue, decimal_ball, starting_bits
from ..scalars.precision import Ball, unpacked, with_rising_precision
from ..size_limits import limit, require
from ..spectrum.clusters import box, gershgorin_clusters, printed_discs
from ..spectrum.couplings import all_vanish
from ..xxz.hamiltonian import DELTA, ENERGY_SCALE
from . import METHODS, continuation, free_modes
from .last_leg import Level, Wanted
from .single_levels import SingleLevels
from .task import NotFound, Task

T = TypeVar("T")

_WHOLE_SITES = 10  # So far the whole spectrum takes seconds.
_PROVING = ("fermions", "spectrum")
_HASTY = "continuation, in haste"  # Where Lanczos's method can take over, long paths are left until it has failed too.


class Details(NamedTuple, Generic[T]):
    """What else is wanted of each disc. `describe` gets the levels in it, and may raise NeedsPrecision."""

    describe: Callable[[list[Level]], T]
    spare_bits: int
    observables: bool = False
    may_lack_some: bool = False  # Then a disc is described by those of its levels that can be found.


class Found(NamedTuple, Generic[T]):
    discs: tuple[Eigenvalue, ...]
    details: list[T]  # One for each disc, if any were wanted.
    method: str
    checked_sites: int | None = None

    @property
    def ordering(self) -> Literal["proved", "numerical"]:
        return "proved" if self.method in _PROVING else "numerical"


def _first(discs: Sequence[Eigenvalue], count: int) -> tuple[Eigenvalue, ...]:
    """Enough for `count` levels, and any whose real part cannot be shown to lie above theirs."""
    spans = [(Fraction(Decimal(x.decimals[0])), Fraction(Decimal(x.decimals[2]))) for x in discs]
    kept: list[int] = []
    ceiling: Fraction | float = -math.inf
    for k in sorted(range(len(discs)), key=lambda k: spans[k][0] - spans[k][1]):
        centre, radius = spans[k]
        if count <= 0 and centre - radius > ceiling:
            break
        kept.append(k)
        count, ceiling = count - discs[k].multiplicity, max(ceiling, centre + radius)
    return tuple(discs[k] for k in sorted(kept))


def _ball(disc: Eigenvalue) -> Ball:
    re, im, radius = map(decimal_ball, disc.decimals)
    return box(re + acb(0, 1) * im, radius)


@dataclass(frozen=True)
class Search:
    """For the lowest `count` levels of `problem`, whose operator is H."""

    problem: Problem
    count: int

    @cached_property
    def task(self) -> Task:
        return Task.of(self.problem.parameters, self.problem.sites)

    def _methods(self) -> Iterator[str]:
        sites = self.problem.sites
        if all_vanish(self.problem.point, DELTA):
            yield "fermions"
        if sites <= _WHOLE_SITES:
            yield "spectrum"
        can_move = not continuation.obstacle(self.task)
        if can_move and sites <= limit("lanczos_sites"):
            yield _HASTY
        elif can_move:
            yield "continuation"
        yield "lanczos"
        if can_move and sites <= limit("lanczos_sites"):
            yield "continuation"
        if _WHOLE_SITES < sites <= limit("spectrum_sites"):
            yield "spectrum"

    def _discs_of(self, levels: list[Level]) -> tuple[Eigenvalue, ...]:
        scale, discs = self.problem.point.ball(ENERGY_SCALE), []
        clusters = gershgorin_clusters([unpacked(level.energy) * scale for level in levels])
        for decimals, cluster in printed_discs(clusters, self.problem.digits):
            labels = tuple(sorted(m for k in cluster.members if (m := levels[k].magnetisation) is not None))
            discs.append(Eigenvalue(*decimals, len(cluster.members), None, labels or None))
        return _first(discs, self.count)

    def _one_by_one(
        self, method: str, details: Details[T] | None, known: tuple[Eigenvalue, ...], may_lack_some: bool = False
    ) -> Found[T]:
        """With `known` discs, it only describes them."""
        count = sum(disc.multiplicity for disc in known) or self.count

        def attempt() -> Found[T]:
            wanted = Wanted(ctx.prec, bool(details and details.observables), details is not None)
            levels = source.some_levels(wanted) if may_lack_some else source.levels(wanted)
            discs, scale = known or self._discs_of(levels), self.problem.point.ball(ENERGY_SCALE)
            energies = [unpacked(level.energy) * scale for level in levels]
            balls = map(_ball, discs)
            inside = [[x for x, e in zip(levels, energies, strict=True) if e.overlaps(ball)] for ball in balls]
            if (
                known
                and not may_lack_some
                and any(len(own) < disc.multiplicity for own, disc in zip(inside, known, strict=True))
            ):
                raise NotFound("The state of a level could not be found")
            return Found(discs, list(map(details.describe, inside)) if details else [], name, source.checked_sites)

        digits, name = self.problem.digits, "continuation" if method == _HASTY else method
        with SingleLevels(self.task, count, name, self.problem.workers, method == _HASTY) as source:
            bits = starting_bits(digits) + (details.spare_bits if details else 0)
            return with_rising_precision(attempt, bits, f"prove {digits} digits")

    def _described(self, discs: tuple[Eigenvalue, ...], details: Details[T]) -> list[T]:
        """The order is proved, so any method that finds these levels will do."""
        methods = ["continuation"] * (not continuation.obstacle(self.task))
        methods.insert(self.problem.sites > _WHOLE_SITES, "lanczos")
        for may_lack_some, method in itertools.product((False, True)[: 1 + details.may_lack_some], methods):
            try:
                return self._one_by_one(method, details, discs, may_lack_some).details
            except (NotFound, LimitError):
                continue
        return [details.describe([]) for _ in discs]

    def _by(self, method: str, details: Details[T] | None) -> Found[T]:
        if method == "fermions" and not all_vanish(self.problem.point, DELTA):
            raise InputError("The method fermions needs Delta = 0.")
        if method in ("continuation", _HASTY):
            if obstacle := continuation.obstacle(self.task):
                raise InputError(obstacle)
            require("lowest_count", self.count)
        if method not in _PROVING:
            return self._one_by_one(method, details, ())
        if method == "spectrum":
            require("spectrum_sites", self.problem.sites)
        every = free_modes.lowest_discs(self.problem, self.count) if method == "fermions" else solve(self.problem)[0]
        discs = _first(every, self.count)
        return Found(discs, self._described(discs, details) if details else [], method)

    def run(self, asked: str, details: Details[T] | None) -> Found[T]:
        if asked not in ("auto", *METHODS):
            raise InputError(f"Unknown method {asked!r}; the methods are auto, {', '.join(METHODS)}.")
        require("lowest_sites", self.problem.sites)
        if self.count > 2**self.problem.sites:
            raise InputError(f"This chain has only {2**self.problem.sites} levels, not {self.count}.")
        methods, failures, refusals = list(self._methods()) if asked == "auto" else [asked], [], []
        for method in methods:
            try:
                return self._by(method, details)
            except NotFound as error:
                failures += [f"{error} ({method})."] * (method != _HASTY)
            except LimitError as error:
                refusals.append(str(error))
        scope = [obstacle] if asked == "auto" and (obstacle := continuation.obstacle(self.task)) else []
        if failures:
            raise UndecidedError(" ".join([*failures, *scope, *refusals[:1]]))
        raise LimitError(" ".join([*scope, refusals[0]]))
