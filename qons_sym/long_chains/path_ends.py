"""The levels that paths have reached on one chain, from one family of starts after another."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations, islice

from flint import arb

from ..bethe.inversion import Inversion
from ..bethe.real_roots import RootsOfLevel
from ..certify.newton import bits_of
from ..scalars.precision import working_precision
from . import in_doubles
from .continuation import Effort, followed
from .starts import Family, Start, all_starts, has_real_ground_states, lengthened, own_fields, starts, weak_fields
from .task import AnySeed, RoughSeed, Task

Each = Callable[[Callable[[Start], AnySeed | None], Sequence[Start]], list[AnySeed | None]]

_Name = tuple[Family, tuple[int, tuple[int, ...]]]

CARES = (0, 2, 4, 6)
_WALL_CARE = 4  # The two kinds of domain wall mix only weakly, so a long step leaps from one to the other.
_IN_A_ROW, _MOST_STARTS, _MORE_CARE = 4, 3, 2
_SAME_SEED_BITS = -38
_SAME_HEIGHT = 1e-10


class Paths:
    """The different ends of the paths that have been followed on one chain, from the lowest."""

    def __init__(self, task: Task, count: int, each: Each, is_hasty: bool) -> None:
        self._task, self._count, self._each, self._is_hasty = task, count, each, is_hasty
        self.seeds: list[AnySeed] = []
        self._ends: dict[_Name, tuple[Start, AnySeed | None]] = {}  # From the last time that each was followed.

    def _are_twins(self, a: AnySeed, b: AnySeed) -> bool:
        task = self._task
        if isinstance(a, RoughSeed) or isinstance(b, RoughSeed):
            return isinstance(a, RoughSeed) and isinstance(b, RoughSeed) and in_doubles.are_twins(a, b)
        if abs(task.height(a) - task.height(b)) > 1e-3 * (1 + abs(task.height(a))):
            return False
        with working_precision(max(a.bits, b.bits)):
            system = Inversion(task.nudged(task.point, arb(1)), task.length)
            first, second = a.column(system.setting), b.column(system.setting)
            return bits_of(*system.sizes(first, first - second)) < _SAME_SEED_BITS

    def _follow(self, chosen: Sequence[Start], care: int = 0) -> list[AnySeed | None]:
        is_hasty = self._is_hasty or any(start.family.is_direct for start in chosen)
        ends = self._each(partial(followed, self._task, Effort(care, is_hasty)), chosen)
        for start, end in zip(chosen, ends, strict=True):
            self._ends[start.family, start.level[:2]] = start, end
            if end and not any(self._are_twins(end, seed) for seed in self.seeds):
                self.seeds = sorted([*self.seeds, end], key=self._task.height)
        return ends

    def _suspects(self, ends: list[AnySeed | None]) -> tuple[set[int], set[int]]:
        """The paths that were lost or that met; and those that changed places with one of the lowest."""
        faulty, crossed = {k for k, end in enumerate(ends) if end is None}, set[int]()
        for (j, a), (k, b) in combinations([(k, end) for k, end in enumerate(ends) if end], 2):
            if self._are_twins(a, b):
                faulty |= {j, k}
            elif j < self._count and self._task.height(b) < self._task.height(a):
                crossed |= {j, k}
        return faulty, crossed

    def from_weak_fields(self, rounds: int) -> bool:
        """Suspect paths are retraced in smaller steps, beside further spares. True once that finds nothing lower."""
        task, count, family = self._task, self._count, weak_fields(self._task)
        ends: list[AnySeed | None] = []
        suspects: set[int] = set()
        is_settled = False
        for attempt, care in enumerate(CARES[:rounds]):
            begun = starts(task, family, task.with_spares(count) + 2 * attempt)
            chosen, before = [*suspects, *range(len(ends), len(begun))], self.seeds[:count]
            ends += [None] * (len(begun) - len(ends))
            for k, end in zip(chosen, self._follow([begun[k] for k in chosen], care), strict=True):
                ends[k] = end
            faulty, crossed = self._suspects(ends)
            suspects = faulty | crossed
            is_stable = self.seeds[:count] == before and all(k > count for k in faulty)
            is_settled = len(self.seeds) > count and (is_stable or not suspects)
            if is_settled or (self._is_hasty and None in ends):
                break
        if self.seeds and count > 2 and (task.delta * task.direction).real > 1:
            self._follow(starts(task, weak_fields(task, -1), count)[2:], _WALL_CARE)
        return is_settled

    def from_family(self, family: Family, may_skip: bool = False, spares: int = 1) -> list[float]:
        """The heights that its paths reach. At the goal, a start that is too high need not be followed."""
        task, heights = self._task, list(map(self._task.height, self.seeds))
        begun = starts(task, family, self._count + spares)
        if may_skip and family.is_at_goal and len(heights) >= (count := self._count + task.in_doubles):
            ceiling = heights[count - 1] + 2 * task.distance
            begun = [x for x in begun if x.energy < ceiling]
        return [task.height(end) for end in self._follow(begun) if end]

    def exhaust(self, family: Family, count: int) -> bool:
        """Follows its starts until some in a row end above the lowest `count`. False if one of the first was lost."""
        pending, ends = all_starts(self._task, family), list[AnySeed | None]()
        while len(ends) < _MOST_STARTS * count and (begun := list(islice(pending, _IN_A_ROW))):
            found = self._follow(begun)
            for k, end in enumerate(found):
                if not family.is_direct and (end is None or any(x and self._are_twins(end, x) for x in ends)):
                    [end] = self._follow([begun[k]], _MORE_CARE)
                ends.append(end)
            ceiling = self._task.height(self.seeds[count - 1]) if len(self.seeds) >= count else math.inf
            if not any(x and self._task.height(x) <= ceiling for x in ends[-_IN_A_ROW:]):
                break
        return family.is_direct or all(ends[:count])

    def origins(self, height: float) -> list[Start]:
        """Those that lead to this level."""
        ends = ((start, self._task.height(end)) for start, end in self._ends.values() if end)
        return [start for start, own in ends if same_height(height, [own]) is not None]

    def _ends_like(self, begun: Sequence[Start], length: int) -> Iterator[AnySeed | None]:
        own = [x for start in begun if (x := lengthened(self._task, start, length))]
        for x in own:
            yield self._ends[name][1] if (name := (x.family, x.level[:2])) in self._ends else self._follow([x])[0]
        for x in own:
            yield self._follow([x], _WALL_CARE)[0]

    def has_own_levels(self, origins: Iterable[Sequence[Start]], length: int) -> bool:
        """Whether each level of a chain of that length, given by its origins, has a different counterpart here."""
        taken: list[AnySeed] = []
        for begun in origins:
            new = (x for x in self._ends_like(begun, length) if x and not any(self._are_twins(x, y) for y in taken))
            if (end := next(new, None)) is None:
                return False
            taken.append(end)
        return True

    def from_real_roots(self) -> bool:
        """At the chain's own diagonal fields. True if they give the lowest level of each sector that competes."""
        for family in own_fields(self._task):
            if family.is_at_goal:
                self.from_family(family, may_skip=True)
        levels = [x.solution for x in self.seeds if isinstance(x, RoughSeed) and isinstance(x.solution, RootsOfLevel)]
        return len(levels) >= self._count and has_real_ground_states(self._task, levels[: self._count])

    def missing(self, reference: Iterable[float]) -> list[float]:
        heights, missing = list(map(self._task.height, self.seeds)), []
        for height in reference:
            if (own := same_height(height, heights)) is None:
                missing.append(height)
            else:
                heights.remove(own)
        return missing


def same_height(height: float, others: Iterable[float]) -> float | None:
    nearest = min(others, key=lambda other: abs(other - height), default=None)
    return nearest if nearest is not None and abs(nearest - height) <= _SAME_HEIGHT * (1 + abs(height)) else None
