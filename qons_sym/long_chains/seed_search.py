"""Which paths to follow so that no low level is missed, and the check of that by Lanczos's method.

A short chain is checked itself. For a long one, a short chain with the same couplings and parity shows which starts it
takes. Neither is a proof.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations, islice, product
from typing import NamedTuple

from flint import arb

from ..bethe.inversion import Inversion
from ..bethe.real_roots import RootsOfLevel
from ..certify.newton import bits_of
from ..errors import GaveUp, LimitError
from ..scalars.precision import working_precision
from . import in_doubles
from .continuation import Effort, followed
from .sparse_states import lowest_states
from .starts import (
    Family,
    Start,
    all_starts,
    direct_families,
    has_real_ground_states,
    other_fields,
    own_fields,
    starts,
    weak_fields,
)
from .task import AnySeed, RoughSeed, Task

Each = Callable[[Callable[[Start], AnySeed | None], Sequence[Start]], list[AnySeed | None]]

CARES = (0, 2, 4, 6)
_WALL_CARE = 4  # The two kinds of domain wall mix only weakly, so a long step leaps from one to the other.
FEW = 3  # So many levels keep their order on the way from weak fields.
_IN_A_ROW, _MOST_STARTS, _MORE_CARE = 4, 3, 2
_SAME_SEED_BITS = -38
_SAME_HEIGHT = 1e-10
# Lanczos's method takes a second or two up to the first size, and with diagonal fields up to the second.
_QUICK_SITES, _QUICK_DIAGONAL_SITES = 15, 16
_MODEL_SITES = (12, 8)  # Less one for an odd chain. The matrix of the last is dense, so it cannot fail to converge.


class Seeds(NamedTuple):
    seeds: list[AnySeed]
    checked_sites: int | None
    ceiling: float | None = None  # Lanczos's method found no other level below this, at the waypoint of this chain.
    has_next: bool = False  # Whether the model confirmed one level more.


class _Paths:
    """The different ends of the paths that have been followed on one chain, from the lowest."""

    def __init__(self, task: Task, count: int, each: Each, is_hasty: bool) -> None:
        self._task, self._count, self._each, self._is_hasty = task, count, each, is_hasty
        self.seeds: list[AnySeed] = []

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
        for end in ends:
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
            if (own := _same(height, heights)) is None:
                missing.append(height)
            else:
                heights.remove(own)
        return missing


def _same(height: float, others: Iterable[float]) -> float | None:
    nearest = min(others, key=lambda other: abs(other - height), default=None)
    return nearest if nearest is not None and abs(nearest - height) <= _SAME_HEIGHT * (1 + abs(height)) else None


def is_quick_for_lanczos(task: Task) -> bool:
    return task.length <= (_QUICK_DIAGONAL_SITES if task.is_diagonal else _QUICK_SITES)


def _reference(task: Task, count: int) -> tuple[Task, list[float]]:
    """The chain itself or a model of it, and its lowest levels at the waypoint."""
    models = [task.shortened(size - task.length % 2) for size in _MODEL_SITES if size < task.length]
    for chain in [task] * is_quick_for_lanczos(task) + models:
        try:
            return chain, lowest_states(chain, 1, min(count, chain.dimension))[0].real.tolist()
        except (GaveUp, LimitError):
            continue
    return task, []


def _one_by_one(function: Callable[[Start], AnySeed | None], chosen: Sequence[Start]) -> list[AnySeed | None]:
    return list(map(function, chosen))


def _needed_families(trial: _Paths, model: Task, wanted: list[float]) -> tuple[list[Family], bool]:
    """Those that reach a level which weak fields miss, and whether such families reach all the levels."""
    missed, needed, reached = trial.missing(wanted), [], list[float]()
    for family in own_fields(model) if missed else ():
        heights = trial.from_family(family)
        if any(_same(height, heights) is not None for height in missed):
            needed.append(family)
            reached += heights
    return needed, all(_same(height, reached) is not None for height in wanted)


def _require_all(trial: _Paths, model: Task, wanted: list[float]) -> None:
    if trial.missing(wanted):
        raise GaveUp(f"At N = {model.length}, Lanczos's method finds a level that moving the fields misses")


def _in_sector(task: Task, count: int, each: Each, model: Task, reference: list[float]) -> Seeds:
    """The lowest level of a sector is never degenerate, by Perron and Frobenius, so a path cannot lose it.

    Higher ones cross freely, and the model shows which families of starts, and how many of each, reach them.
    """
    trial, needed = _Paths(model, count, each if model is task else _one_by_one, False), dict[int, int]()
    wanted = reference[:count] if model is task or count == 1 else reference
    for spares, (k, family) in product((int(count > 1), 4), enumerate(direct_families(model))):
        if missing := trial.missing(wanted):
            trial.from_family(family, spares=spares)
            needed |= {k: spares} if trial.missing(wanted) != missing else {}
    _require_all(trial, model, reference[:count])
    if model is task:
        return Seeds(trial.seeds, task.length, min(trial.missing(reference), default=reference[-1]))
    paths = _Paths(task, count, each, False)
    for k, family in enumerate(direct_families(task)):
        if k in needed or (count > 1 and family.is_at_goal):
            paths.from_family(family, may_skip=True, spares=needed.get(k, 1))
    if len(paths.seeds) < count:
        raise GaveUp("Levels were lost while the fields were moved")
    return Seeds(paths.seeds, model.length)


def _many(task: Task, count: int, each: Each, model: Task, reference: list[float]) -> Seeds:
    """Each family of starts misses some of the levels. Some are always followed, and others if the model needs."""
    trial, needed = _Paths(model, count, each if model is task else _one_by_one, False), list[int]()

    def families(chain: Task) -> list[Family]:
        own = own_fields(chain)
        at_goal, direct = [x for x in own if x.is_at_goal], [x for x in own if not x.is_at_goal]
        return [*at_goal, weak_fields(chain), *other_fields(chain), *direct]

    always = sum(x.is_at_goal for x in families(task)) + (6 if (task.delta * task.direction).real > 1 else 3)
    for k, family in enumerate(families(model)):
        wanted = reference[: count if model is task or k > always + 4 else None]
        if not (missing := trial.missing(wanted)):
            break
        trial.exhaust(family, len(wanted))
        needed += [k] * (len(trial.missing(wanted)) < len(missing))
    _require_all(trial, model, reference[:count])
    if model is task:
        return Seeds(trial.seeds, task.length, min(trial.missing(reference), default=reference[-1]))
    paths = _Paths(task, count, each, False)
    are_whole = [paths.exhaust(x, count) for k, x in enumerate(families(task)) if k < always or k in needed]
    if are_whole.count(False) > 1 or len(paths.seeds) <= count:
        raise GaveUp("Levels were lost while the fields were moved")
    return Seeds(paths.seeds, model.length)


def seeds(task: Task, count: int, each: Each, is_hasty: bool) -> Seeds:
    """At least `count`. In haste long paths are given up, since Lanczos's method can take over."""
    model, reference = _reference(task, count + (1 if count <= FEW else 3))
    if task.magnetisation is not None:
        return _in_sector(task, count, each, model, reference)
    if count > FEW and reference:
        return _many(task, count, each, model, reference)
    needed, suffice = list[Family](), False
    if reference:
        trial = _Paths(model, count, each if model is task else _one_by_one, is_hasty)
        if task.in_doubles and task.is_diagonal:
            trial.from_real_roots()
            if not trial.missing(reference[:count] if model is task or count == 1 else reference):
                if model is task:
                    return Seeds(trial.seeds, task.length, min(trial.missing(reference), default=reference[-1]))
                if (paths := _Paths(task, count, _one_by_one, is_hasty)).from_real_roots():
                    return Seeds(paths.seeds, model.length, has_next=not trial.missing(reference))
        trial.from_weak_fields(rounds=1)
        if not (is_hasty and model is task):
            # A spare may come down as the chain grows.
            needed, suffice = _needed_families(trial, model, reference[:count] if model is task else reference)
            if trial.missing(reference[:count]) and not is_hasty:
                trial.from_weak_fields(len(CARES))
        _require_all(trial, model, reference[:count])
        if model is task:
            return Seeds(trial.seeds, task.length, min(trial.missing(reference), default=reference[-1]))
    paths = _Paths(task, count, each, is_hasty)
    is_settled = paths.from_weak_fields(1 if suffice else len(CARES))
    for family in own_fields(task):
        if family.is_at_goal or family in needed:
            paths.from_family(family, may_skip=True)
    if not (is_settled or needed) or len(paths.seeds) < count:
        raise GaveUp("Levels were lost, or kept changing places, while the fields were moved")
    has_next = bool(reference) and not trial.missing(reference) and is_settled
    return Seeds(paths.seeds, model.length if reference else None, has_next=has_next)
