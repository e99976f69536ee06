"""The lowest levels under a uniform field, with diagonal ends: it only shifts each sector, by hz_bulk·Σσᶻ."""

import bisect
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from ..bethe.level import Level
from ..chain.hamiltonian import BULK
from ..scalars.precision import packed, unpacked
from .last_leg import Wanted
from .seed_search import is_quick_for_lanczos
from .single_levels import SingleLevels
from .sparse_states import lowest_sectors
from .starts import rough_ground_energy
from .task import Task

_MARGIN = 1e-9  # Of a height: sectors this close to the last level wanted are solved too.


class ShiftedSectors:
    """It stands in for `SingleLevels`, of which `source` makes one for a task and a count."""

    def __init__(self, task: Task, count: int, method: str, source: Callable[[Task, int], SingleLevels]) -> None:
        self._task, self._count, self._source = task, count, source
        self._is_short = method == "lanczos" or is_quick_for_lanczos(task)
        self._sources: dict[tuple[int, int], SingleLevels] = {}
        self.next_height = None

    @property
    def checked_sites(self) -> int | None:
        """Where Lanczos's method confirmed the order within each sector."""
        checked = {source.checked_sites for source in self._sources.values()}
        return checked.pop() if len(checked) == 1 else None

    def _of_sector(self, magnetisation: int, count: int, wanted: Wanted, may_lack_some: bool) -> list[Level]:
        task = replace(self._task, magnetisation=magnetisation)
        if (key := (magnetisation, min(count, task.dimension))) not in self._sources:
            self._sources[key] = self._source(task, key[1])
        source, shift = self._sources[key], task.point.ball(BULK) * magnetisation
        levels = source.some_levels(wanted) if may_lack_some else source.levels(wanted)
        return [level._replace(energy=packed(unpacked(level.energy) + shift)) for level in levels]

    def _height(self, level: Level) -> float:
        return (complex(unpacked(level.energy)) * self._task.direction).real

    def _guess(self) -> int:
        """The sector of the ground state, roughly. The sectors' lowest levels are convex in the magnetisation."""
        task, sectors = self._task, range(-self._task.length, self._task.length + 1, 2)
        field = (task.point.floating(BULK) * task.direction).real

        def rises(m: int) -> bool:
            return rough_ground_energy(task, m + 2) + 2 * field > rough_ground_energy(task, m)

        return sectors[bisect.bisect_left(sectors[:-1], True, key=rises)]

    def _outwards(self, solve: Callable[[int], list[Level]]) -> Iterator[Level]:
        """From the guess to either side, until a whole sector lies above the levels wanted."""
        first, heights = self._guess(), list[float]()
        for sectors in (range(first, self._task.length + 1, 2), range(first - 2, -self._task.length - 1, -2)):
            for magnetisation in sectors:
                levels, ceiling = solve(magnetisation), [*heights, *[math.inf] * self._count][self._count - 1]
                if min(map(self._height, levels)) > ceiling + _MARGIN * (1 + abs(ceiling)):
                    break
                heights = sorted([*heights, *map(self._height, levels)])
                yield from levels

    def levels(self, wanted: Wanted, may_lack_some: bool = False) -> list[Level]:
        if self._task.magnetisation is not None:
            counts = {self._task.magnetisation: self._count}
        elif self._is_short:
            counts = lowest_sectors(self._task, self._count)
        else:
            return list(self._outwards(lambda m: self._of_sector(m, self._count, wanted, may_lack_some)))
        return [x for m, count in counts.items() for x in self._of_sector(m, count, wanted, may_lack_some)]

    def some_levels(self, wanted: Wanted) -> list[Level]:
        return self.levels(wanted, may_lack_some=True)
