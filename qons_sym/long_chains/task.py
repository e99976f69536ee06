"""One chain, in a form that worker processes can be sent."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from flint import acb, arb

from ..expressions.nodes import call, sqrt
from ..expressions.operators import H
from ..scalars.point import Point
from ..scalars.precision import Packed, packed, unpacked, working_precision
from ..spectrum.couplings import all_vanish, given_couplings
from ..xxz.hamiltonian import DELTA, ENERGY_SCALE
from ..xxz.parameters import Parameters
from ..xxz.representation import point_for
from .settings import NAMES, Matrix, Setting, is_hermitian

_NUDGE = (0.000057, 0.000034, 0.000213, -0.000046, 0.000071, 0.000081)  # Of the fields, in ratios of no significance.
_PHASE_OF_SCALE = ENERGY_SCALE / sqrt(ENERGY_SCALE * call("conjugate", ENERGY_SCALE))
_LARGEST = 1e50


class NotFound(Exception):
    """A method could not find the levels; the message says what stopped it."""


class Seed(NamedTuple):
    """An approximate solution of the quadratic equations at the waypoint."""

    coefficients: tuple[Packed, ...]
    bits: int  # The working precision that its equations needed.

    @classmethod
    def of(cls, unknowns: Matrix, bits: int) -> Seed:
        return cls(tuple(packed(acb(x)) for x in unknowns.entries()), bits)

    def column(self, setting: Setting) -> Matrix:
        return setting.column([x.real if setting.is_real else x for x in map(unpacked, self.coefficients)])


@dataclass(frozen=True)
class Task:
    """Levels are first found at a waypoint, where slightly other fields split whatever is degenerate."""

    parameters: Parameters
    sites: int
    is_real: bool
    is_diagonal: bool
    delta: complex
    direction: complex  # Levels are ordered by the real part of this times their energy, without the energy scale.
    lopsided: tuple[float, float] = (1, 1)  # For complex fields, the size of each end's transverse one, if above 1.

    @classmethod
    def of(cls, parameters: Parameters, sites: int) -> Task:
        point = point_for(parameters, H)
        direction = 1 if all_vanish(point, ENERGY_SCALE) else point.floating(_PHASE_OF_SCALE)
        is_diagonal = given_couplings(point).is_diagonal
        task = cls(parameters, sites, is_hermitian(point), is_diagonal, point.floating(DELTA), direction)
        if task.is_real:
            return task
        with working_precision(128):
            _, hx, hy, _, gx, gy, _ = (float(point.ball(x).abs_upper()) for x in NAMES)
        return replace(task, lopsided=(max(1, hx, hy), max(1, gx, gy)))

    @property
    def point(self) -> Point:
        return self.parameters._point(ENERGY_SCALE, *NAMES)

    def require_doubles(self) -> None:
        with working_precision(128):
            if any(self.point.ball(x).abs_lower() > _LARGEST for x in NAMES):
                raise NotFound(f"A coupling above {_LARGEST:g} is too large for starting points in double precision")

    @property
    def _nudge(self) -> list[float]:
        """Smaller as Δ nears −1 from above, where the levels crowd together. Diagonal fields stay so.

        Levels depend on h₊h₋, so beside a huge h₊ the change of h₋ must be tiny.
        """
        softness = 1 + (self.delta * self.direction).real
        factor = min(softness, 1) if softness > 0 else 1
        across = [(not self.is_diagonal) / size for size in self.lopsided]
        return [x * factor * (1 if k % 3 == 2 else across[k // 3]) for k, x in enumerate(_NUDGE)]

    @property
    def distance(self) -> float:
        """A bound on the norm of the change in H from the target to the waypoint, rounding included."""
        return 1.001 * sum(map(abs, self._nudge))

    @property
    def bits(self) -> int:
        """A first guess at the working precision, fitted to what the equations were seen to lose."""
        delta = self.delta * self.direction
        return 64 * math.ceil(
            2 + self.sites * (2.5 + 5 * min(max(1 - delta.real, 0), 2) + math.log2(max(abs(delta), 1))) / 64
        )

    def target(self, point: Point) -> Setting:
        setting = Setting.at(point, self.is_real)
        return setting.along_z(setting.hz, setting.gz) if self.is_diagonal else setting

    def nudged(self, point: Point, position: arb) -> Setting:
        """The target at position 0, and the waypoint at 1."""
        delta, *fields = self.target(point)
        return Setting(delta, *(x + position * change for x, change in zip(fields, self._nudge, strict=True)))

    def upright_waypoint(self, point: Point) -> Setting:
        """For a negative energy scale, that of −H with every other spin turned about z. Its P is ours at −Y."""
        setting = self.nudged(point, arb(1))
        if self.direction == 1:
            return setting
        turn = (-1) ** self.sites
        return Setting(*(sign * x for sign, x in zip((-1, -1, -1, -1, turn, turn, -1), setting, strict=True)))

    def height(self, seed: Seed) -> float:
        """What levels are ordered by, at the waypoint."""
        return ((complex(unpacked(seed.coefficients[0])) - self.sites * self.delta) * self.direction).real

    def with_spares(self, count: int) -> int:
        """How many levels to look for. For |Δ| > 1 the lowest come in pairs."""
        return int(min(count + (1 if count == 1 and abs(self.delta) <= 1 else 2), 2**self.sites))
