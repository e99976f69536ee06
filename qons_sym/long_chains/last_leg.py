"""From a seed at the waypoint to a certified level of the chain itself.

A simple solution of the quadratic equations is a level. For diagonal fields we certify the Bethe equations instead,
which tell the magnetisations apart. Where the equations are singular all the same, a Hermitian chain is certified a
tiny distance away: by Weyl's inequality no level moves further than the norm of the change in H.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from flint import acb, arb

from ..bethe import baxter
from ..bethe.inversion import Inversion, energy
from ..bethe.level import Level
from ..bethe.settings import Setting
from ..bethe.slopes import energy_slopes
from ..certify.krawczyk import enclosure
from ..certify.newton import Matrix, System, polished
from ..certify.paths import Path, PathLost
from ..errors import GaveUp
from ..scalars.precision import packed, working_precision
from .task import Seed, Task

_ATTEMPTS = 3


class Wanted(NamedTuple):
    bits: int
    observables: bool = False
    needs_state: bool = False  # Then levels are told apart, however close they are.


class _Leg:
    def __init__(self, task: Task, wanted: Wanted, seed: Seed, by_sector: bool) -> None:
        self._task, self._wanted, self._point, self._bits = task, wanted, task.point, seed.bits
        self._equations: Callable[[Setting], System] = partial(Inversion, length=task.length)
        self._magnetisation: int | None = None
        with working_precision(seed.bits):
            self._start = seed.column(self._setting(arb(1)))
        if by_sector:
            self._magnetisation, self._start = self._sector()
            self._equations = partial(baxter.diagonal, length=task.length, magnetisation=self._magnetisation)

    def _setting(self, position: arb) -> Setting:
        return self._task.nudged(self._point, position)

    def _system_at(self, position: arb) -> System:
        return self._equations(self._setting(position))

    def _sector(self) -> tuple[int, Matrix]:
        """The seed's magnetisation, and the seed with its Q."""
        length = self._task.length
        for attempt in range(_ATTEMPTS):
            with working_precision((self._bits + 128) << attempt):
                setting = self._setting(arb(1))
                if (exact := polished(Inversion(setting, length), self._start)) is None:
                    continue
                degrees = baxter.fitting_degrees(setting, (setting.left.z, setting.right.z), exact.entries())
                for m in sorted((length - 2 * degree for degree in degrees), key=abs):
                    if (found := baxter.diagonal(setting, length, m).completed(exact.entries())) is not None:
                        return m, found
        raise GaveUp("The Bethe roots of a level could not be found")

    def _floor(self) -> arb:
        """A splitting between the two ends, like Δ^(−N), is the smallest that is not zero."""
        splitting = 2 * self._task.length * math.log2(2 + abs(self._task.delta)) if self._wanted.needs_state else 0
        return arb(2) ** -(self._wanted.bits + math.ceil(splitting))

    def _certified(self, path: Path) -> Level | None:
        length, has_slopes = self._task.length, self._wanted.observables and path.has_ended
        bits = max(path.bits, path.bits // 2 + self._wanted.bits + 32)
        for attempt in range(_ATTEMPTS):
            with working_precision((3 * bits // 2 if has_slopes else bits) << attempt):
                solution = enclosure(partial(self._system_at, path.position), path.unknowns, path.bits << attempt)
                if solution is not None:
                    setting = self._setting(path.position)
                    value = energy(setting, length, solution) + arb(0, path.position * self._task.distance)
                    p = tuple(packed(acb(x)) for x in solution.entries()[:length])
                    slopes = self._slopes(setting, solution) if has_slopes else None
                    return Level(packed(acb(value)), p, self._magnetisation, not path.has_ended, slopes)
        return None

    def _slopes(self, setting: Setting, solution: Matrix) -> Setting:
        slopes = energy_slopes(self._equations, setting, self._task.length, solution, self._task.is_diagonal)
        return slopes.map(lambda x: packed(acb(x)))

    def level(self, care: int, may_end: bool) -> Level:
        try:
            path = Path(self._system_at, self._start.mid, self._bits, 1.0, care)
            path.follow(self._floor(), may_end)
        except PathLost:
            raise GaveUp("The equations of a level are singular at these parameters") from None
        if not (path.has_ended or self._task.is_real):
            raise GaveUp("A level is degenerate, and for complex fields only simple ones can be certified")
        if level := self._certified(path):
            return level
        if path.has_ended:  # It may have hit a singular point dead on.
            return self.level(care, may_end=False)
        raise GaveUp("A level did not pass Krawczyk's test")


@working_precision(64)
def certified_level(task: Task, wanted: Wanted, care: int, may_end: bool, seed: Seed) -> Level:
    """Its energy has about `wanted.bits` after the point."""
    return _Leg(task, wanted, seed, task.is_diagonal).level(care, may_end)


def simple_level(task: Task, wanted: Wanted, seed: Seed) -> Level | None:
    """By the quadratic equations. At a root of unity they may be regular where the Bethe equations are not."""
    try:
        level = _Leg(task, wanted, seed, by_sector=False).level(0, may_end=True)
    except GaveUp:
        return None
    return None if level.is_nudged else level
