"""One chain, in a form that worker processes can be sent."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from flint import acb, arb

from ..bethe.barycentric import Barycentric
from ..bethe.real_roots import RootsOfLevel
from ..bethe.settings import NAMES, Setting, is_hermitian
from ..certify.newton import Matrix
from ..chain.couplings import all_vanish, given_couplings
from ..chain.hamiltonian import BULK, DELTA, ENERGY_SCALE
from ..chain.parameters import Parameters
from ..chain.representation import point_for
from ..chain.sites import Sector, Sites
from ..errors import GaveUp
from ..expressions.nodes import call, sqrt
from ..expressions.operators import H
from ..runtime.libraries import Array
from ..scalars.point import Point
from ..scalars.precision import Packed, packed, unpacked, working_precision

_NUDGE = (0.000057, 0.000034, 0.000213, -0.000046, 0.000071, 0.000081)  # Of the fields, in ratios of no significance.
_PHASE_OF_SCALE = ENERGY_SCALE / sqrt(ENERGY_SCALE * call("conjugate", ENERGY_SCALE))
_LARGEST = 1e50


def direction_of(point: Point) -> complex:
    """The phase of the energy scale."""
    return 1 if all_vanish(point, ENERGY_SCALE) else point.floating(_PHASE_OF_SCALE)


class Seed(NamedTuple):
    """An approximate solution of the quadratic equations at the waypoint."""

    coefficients: tuple[Packed, ...]
    bits: int  # The working precision that its equations needed.

    @classmethod
    def of(cls, unknowns: Matrix, bits: int) -> Seed:
        return cls(tuple(packed(acb(x)) for x in unknowns.entries()), bits)

    def column(self, setting: Setting) -> Matrix:
        return setting.column([x.real if setting.is_real else x for x in map(unpacked, self.coefficients)])


@dataclass(frozen=True, eq=False)
class RoughSeed:
    """A level at the waypoint in double precision, by its T or by its Bethe roots."""

    height: float
    marks: Array  # Some values of log T.
    solution: Barycentric | RootsOfLevel


AnySeed = Seed | RoughSeed


@dataclass(frozen=True)
class Task:
    """Levels are first found at a waypoint, where slightly other fields split whatever is degenerate."""

    parameters: Parameters
    length: int
    is_real: bool
    is_diagonal: bool
    delta: complex
    direction: complex  # Levels are ordered by the real part of this times their energy, without the energy scale.
    lopsided: tuple[float, float] = (1, 1)  # For complex fields, the size of each end's transverse one, if above 1.
    magnetisation: int | None = None  # Only the levels of this sector are wanted.
    in_doubles: bool = False  # Whether paths are followed so, or in balls and on the coefficients of P.

    @classmethod
    def of(cls, parameters: Parameters, length: int, magnetisation: int | None = None) -> Task:
        point = point_for(parameters, H)
        is_diagonal = given_couplings(point).is_diagonal
        task = cls(
            parameters,
            length,
            is_hermitian(point),
            is_diagonal,
            point.floating(DELTA),
            direction_of(point),
            magnetisation=magnetisation,
        )
        if task.is_real:
            return task
        with working_precision(128):
            _, hx, hy, _, gx, gy, _ = (float(point.ball(x).abs_upper()) for x in NAMES)
        return replace(task, lopsided=(max(1, hx, hy), max(1, gx, gy)))

    @property
    def sites(self) -> Sites:
        return (
            Sites.of(self.length)
            if self.magnetisation is None
            else Sector.within(Sites.of(self.length), self.magnetisation)
        )

    @property
    def dimension(self) -> int:
        return (
            2**self.length
            if self.magnetisation is None
            else math.comb(self.length, (self.length - self.magnetisation) // 2)
        )

    def shortened(self, length: int) -> Task:
        """A model of the same parity. Its sector keeps a small magnetisation, or a few reversed spins."""
        if (m := self.magnetisation) is None:
            return replace(self, length=length)
        reversed_spins, most = (self.length - abs(m)) // 2, length // 2
        own = min(reversed_spins, max(most - abs(m) // 2, most // 2))
        return replace(self, length=length, magnetisation=(length - 2 * own) * (1 if m > 0 else -1))

    @property
    def point(self) -> Point:
        return self.parameters._point(ENERGY_SCALE, BULK, *NAMES)

    def require_doubles(self) -> None:
        with working_precision(128):
            if any(self.point.ball(x).abs_lower() > _LARGEST for x in NAMES):
                raise GaveUp(f"A coupling above {_LARGEST:g} is too large for starting points in double precision")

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
            2 + self.length * (2.5 + 5 * min(max(1 - delta.real, 0), 2) + math.log2(max(abs(delta), 1))) / 64
        )

    def nudged(self, point: Point, position: arb) -> Setting:
        """The target at position 0, and the waypoint at 1."""
        return Setting.at(point, self.is_real, self.is_diagonal).moved(Setting.of([0, *self._nudge]), position)

    def upright_waypoint(self, point: Point) -> Setting:
        return self.upright(self.nudged(point, arb(1)))

    def upright(self, setting: Setting) -> Setting:
        """For a negative energy scale, that of −H with every other spin turned about z. Its P is ours at −Y."""
        delta, h, g = setting
        turn = (-1) ** self.length
        return setting if self.direction == 1 else Setting.of([-delta, -h.x, -h.y, -h.z, turn * g.x, turn * g.y, -g.z])

    def height(self, seed: AnySeed) -> float:
        """What levels are ordered by, at the waypoint."""
        if isinstance(seed, RoughSeed):
            return seed.height
        return ((complex(unpacked(seed.coefficients[0])) - self.length * self.delta) * self.direction).real

    def with_spares(self, count: int) -> int:
        """How many levels to look for. For |Δ| > 1 the lowest come in pairs."""
        return min(count + (1 if count == 1 and abs(self.delta) <= 1 else 2), self.dimension)
