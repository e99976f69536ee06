"""The lowest levels one by one, from either kind of seed. Each is certified; that none is missing is not."""

from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from functools import partial
from itertools import combinations, compress

from ..bethe.level import Level
from ..bethe.settings import Setting
from ..certify.clusters import overlapping_groups
from ..chain.couplings import all_vanish
from ..chain.hamiltonian import DELTA, LEFT, RIGHT
from ..errors import GaveUp
from ..runtime.workers import each, pool_if_useful, worker_count
from ..scalars.precision import packed, unpacked
from . import in_doubles, lanczos, seed_search
from .last_leg import Wanted, certified_level, simple_level
from .path_ends import CARES
from .sparse_states import lowest_states
from .task import AnySeed, RoughSeed, Seed, Task

_PARALLEL_WORK = 1 << 22  # Levels times N² times bits; below this, starting processes costs more than it saves.
_BITS_FOR_DOUBLES = 12  # That cost as much.
_RITZ_ERROR, _HERMITIAN_ERROR = 1e-9, 1e-13


def pool_for(task: Task, count: int, workers: int | None) -> AbstractContextManager[Executor | None]:
    followed, available = task.with_spares(count), worker_count(workers)
    work = followed * task.length**2 * (_BITS_FOR_DOUBLES if task.in_doubles else task.bits)
    return pool_if_useful(min(available, followed) if work >= _PARALLEL_WORK else 1)


def _outcome(task: Task, wanted: Wanted, care: int, seed: AnySeed) -> Level | GaveUp:
    try:
        if isinstance(seed, RoughSeed):
            return in_doubles.certified_level(task, wanted.bits, care, seed)
        return certified_level(task, wanted, care, True, seed)
    except GaveUp as failure:
        return failure


def _may_share_p(a: Level, b: Level) -> bool:
    return all(unpacked(x).overlaps(unpacked(y)) for x, y in zip(a.p, b.p, strict=True))


def _are_distinct(a: Level, b: Level) -> bool:
    """True is certain, for levels of one chain."""
    return a.magnetisation != b.magnetisation or not _may_share_p(a, b)


def _partner(level: Level, magnetisation: int) -> Level:
    """For the opposite magnetisation, every spin is flipped and the chain reflected."""
    slopes = level.slopes if level.magnetisation == -magnetisation else None
    if slopes:
        slopes = Setting.of([slopes.delta, *(packed(-unpacked(x)) for x in (*slopes.right, *slopes.left))])
    return level._replace(magnetisation=magnetisation, slopes=slopes)


class SingleLevels:
    """Call `levels` again for more digits."""

    def __init__(self, task: Task, count: int, method: str, pool: Executor | None, is_hasty: bool) -> None:
        task.require_doubles()
        self._task, self._count, self._method, self._is_hasty = task, count, method, is_hasty
        self._followed, self._each = task.with_spares(count), partial(each, pool)
        self._seeds: list[AnySeed] = []
        self._ceiling: float | None = None  # Lanczos left out nothing below this.
        self.checked_sites = task.length if method == "lanczos" else None  # Where Lanczos confirmed the order.
        self.next_height: float | None = None  # An estimate of the next level, from below.

    def _height_of(self, level: Level) -> float:
        return (complex(unpacked(level.energy)) * self._task.direction).real

    def _by_continuation(self) -> list[AnySeed]:
        moved = partial(self._each, label="moving the fields")
        seeds, self.checked_sites, ceiling, has_next = seed_search.seeds(self._task, self._count, moved, self._is_hasty)
        if has_next and len(seeds) > self._count:
            last, following = map(self._task.height, seeds[self._count - 1 : self._count + 1])
            self.next_height = following - self._task.distance if following > last + self._reach(last) else None
        self._ceiling = None if ceiling is None else ceiling - self._task.distance
        return seeds

    def _by_lanczos(self) -> list[AnySeed]:
        try:
            heights, states = lowest_states(self._task, 1, self._followed)
            if heights[-1].real <= heights[self._count - 1].real + self._reach(heights[0]):
                # The nudge may have reordered a multiplet, of up to N + 1 levels.
                more = min(self._followed + self._task.length, self._task.dimension)
                heights, states = lowest_states(self._task, 1, more)
        except GaveUp:  # The spares may lie in a crowded band, as in a ferromagnet.
            heights, states = lowest_states(self._task, 1, self._count)
        if len(heights) < self._task.dimension:
            self._ceiling = heights[-1].real - self._task.distance
        kept = heights.real <= heights[self._count - 1].real + self._reach(heights[0])
        seeds = lanczos.seeds(self._task, states[:, kept])
        if any(
            abs(self._task.height(x) - y.real) > _RITZ_ERROR * 1e3 * (1 + abs(y))
            for x, y in zip(seeds, heights, strict=False)
        ):
            raise GaveUp("A state in double precision was too rough a start for the quadratic equations")
        return [*seeds]

    def _reach(self, height: complex) -> float:
        """How far two levels can close up between the waypoint and the target."""
        return (2 if self._task.is_real else 50) * self._task.distance + _RITZ_ERROR * abs(height)

    def _chosen_seeds(self) -> list[AnySeed]:
        if not self._seeds:
            seeds = sorted(
                self._by_lanczos() if self._method == "lanczos" else self._by_continuation(), key=self._task.height
            )
            last = self._task.height(seeds[self._count - 1])
            self._seeds = [seed for seed in seeds if self._task.height(seed) <= last + self._reach(last)]
        return self._seeds

    def _with_state(self, wanted: Wanted, level: Level, seed: AnySeed) -> Level:
        """A level that the Bethe equations gave only nearby takes P and its slopes from the quadratic ones."""
        if not (level.is_nudged and wanted.needs_state and self._task.is_diagonal and isinstance(seed, Seed)):
            return level
        simple = simple_level(self._task, wanted, seed)
        if simple is None or not unpacked(simple.energy).overlaps(unpacked(level.energy)):
            return level
        return level._replace(p=simple.p, slopes=simple.slopes, is_nudged=False)

    def _counted(self, wanted: Wanted, care: int, seeds: list[AnySeed], levels: list[Level]) -> list[Level] | None:
        """None if a path strayed. Levels whose energies overlap are certified on one chain, and must differ there."""
        moves = (self._height_of(level) - self._task.height(seed) for level, seed in zip(levels, seeds, strict=True))
        if self._task.is_real and any(abs(move) > self._reach(self._task.height(seeds[0])) / 2 for move in moves):
            return None
        if any(self._task.magnetisation not in (None, level.magnetisation) for level in levels):
            return None
        for group in overlapping_groups([unpacked(level.energy) for level in levels]):
            nudged = {levels[k].magnetisation for k in group if levels[k].is_nudged}
            for k in group:
                if levels[k].magnetisation in nudged and not levels[k].is_nudged and isinstance(seed := seeds[k], Seed):
                    levels[k] = certified_level(self._task, wanted, care, False, seed)
            if not all(_are_distinct(levels[j], levels[k]) for j, k in combinations(group, 2)):
                return None
        return list(map(partial(self._with_state, wanted), levels, seeds))

    def _partners(self, levels: list[Level]) -> list[Level]:
        """Those that a symmetry adds: of opposite magnetisation, or with U_q(sl₂) of every smaller one too."""
        point = self._task.point
        if self._task.magnetisation is not None or not (self._task.is_diagonal and all_vanish(point, LEFT.z + RIGHT.z)):
            return []
        has_multiplets, partners = all_vanish(point, LEFT.z**2 - DELTA**2 + 1), list[Level]()
        for group in overlapping_groups([unpacked(level.energy) for level in levels]):
            sectors: defaultdict[int, list[Level]] = defaultdict(list)
            for k in group:
                sectors[levels[k].magnetisation or 0].append(levels[k])
            for m in sorted(sectors, key=abs, reverse=True):
                for other in (-m, *(range(2 - abs(m), abs(m), 2) if has_multiplets else ())):
                    matched = [x for x in sectors[m] if any(_may_share_p(x, y) for y in sectors[other])]
                    queue = matched + [x for x in sectors[m] if x not in matched]
                    added = [_partner(level, other) for level in queue[len(sectors[other]) :]]
                    sectors[other] += added
                    partners += added
        return partners

    def _stand_in(self, partners: list[Level], failures: list[tuple[AnySeed, GaveUp]]) -> None:
        """A level with an infinite Bethe root has singular equations, but may be the partner of another."""
        heights = sorted(map(self._height_of, partners))
        for seed, failure in failures:
            own = self._task.height(seed)
            if not (near := [x for x in heights if abs(x - own) <= self._reach(own) / 2]):
                raise failure
            heights.remove(near[0])

    def _check_against_lanczos(self, levels: Iterable[Level]) -> None:
        """If a level that the waypoint put higher could have come down, ask Lanczos at the target itself."""
        ours = sorted(map(self._height_of, levels))[: self._count]
        if self._ceiling is not None and not (self._task.is_real and ours[-1] <= self._ceiling):
            theirs, _ = lowest_states(self._task, 0, self._count)
            error = _HERMITIAN_ERROR if self._task.is_real else 100 * _RITZ_ERROR
            if any(x > y.real + error * (1 + abs(x)) for x, y in zip(ours, theirs, strict=True)):
                raise GaveUp("Lanczos's method finds a level below those that could be certified")
        self._ceiling = None

    def levels(self, wanted: Wanted) -> list[Level]:
        """At least `count` of them, all different."""
        seeds = self._chosen_seeds()
        for care in CARES[: 2 if self._task.in_doubles else None]:
            outcomes = self._each(partial(_outcome, self._task, wanted, care), seeds, "certifying levels")
            sound = {k: x for k, x in enumerate(outcomes) if isinstance(x, Level)}
            if (levels := self._counted(wanted, care, [seeds[k] for k in sound], [*sound.values()])) is not None:
                partners = self._partners(levels)
                self._stand_in(
                    partners, [(x, y) for x, y in zip(seeds, outcomes, strict=True) if isinstance(y, GaveUp)]
                )
                self._check_against_lanczos(levels + partners)
                return levels + partners
        raise GaveUp("Paths kept straying to other levels on the last stretch")

    def some_levels(self, wanted: Wanted) -> list[Level]:
        """All different, but without those whose equations are singular."""
        seeds = self._chosen_seeds()
        outcomes = self._each(partial(_outcome, self._task, wanted, 0), seeds, "certifying levels")
        self._seeds, self._ceiling = list(compress(seeds, (isinstance(x, Level) for x in outcomes))), None
        return self.levels(wanted)
