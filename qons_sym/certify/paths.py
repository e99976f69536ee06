"""Following a solution while the fields move. Nothing here needs to be right: a certificate comes afterwards.

A path runs from the position s = 1 down to 0. If the equations are singular at 0, the positions fall faster than
geometrically: the levels of a Hermitian chain are analytic in s, so extrapolation keeps ahead of their approach.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import arb

from ..runtime.size_limits import require
from ..scalars.precision import working_precision
from .newton import Matrix, Step, System, bits_of, steps

_REMEMBERED = 3
_QUIET_BITS = 40  # How far rounding stays below what matters.
# As log₂: Newton's largest first step; then, of a step over the last, the largest, the ideal, and one that settles it.
_LARGEST_STEP, _CONTRACTION, _AIM, _SETTLED = -1.0, -2.5, -5.5, -5.0
_ATTEMPTS, _RAISES = 600, 8


class PathLost(Exception):
    """The steps shrank to nothing."""


class Stop(NamedTuple):
    position: arb
    unknowns: Matrix
    slope: Matrix


def _extrapolated(stops: Sequence[Stop], position: arb) -> Matrix:
    """Hermite's polynomial through the values and slopes, by divided differences."""
    nodes = [stop for stop in reversed(stops) for _ in range(2)]
    differences = [stop.unknowns for stop in nodes]
    value, weight = differences[0], arb(1)
    for order in range(1, len(nodes)):
        differences = [
            a.slope if a is b else (differences[k + 1] - differences[k]) / (b.position - a.position)
            for k, (a, b) in enumerate(zip(nodes, nodes[order:], strict=False))
        ]
        weight *= position - nodes[order - 1].position
        value = value + differences[0] * weight
    return value.mid()


class Path:
    """`system_at` gives the equations at a position, and `start` a rough solution at 1, at the working precision.

    `bits` rises as the equations need, up to `most_bits`. `care` is a number of bits by which every test is stricter.
    """

    def __init__(
        self,
        system_at: Callable[[arb], System],
        start: Callable[[], Matrix],
        bits: int,
        step: float,
        care: int = 0,
        most_bits: int | None = None,
    ) -> None:
        self._system_at, self.bits, self._care = system_at, bits, care
        self._step, self._ratio, self._least_step = step, -2.0, step * 1e-8
        self._most_bits = most_bits or math.inf
        self._stops: list[Stop] = []
        self._curvature: tuple[int, Matrix] | None = None  # Half the second derivative at the start, and its bits.
        if self._corrected(arb(1), start, -20) is None:
            raise PathLost

    @property
    def position(self) -> arb:
        return self._stops[-1].position

    @property
    def has_ended(self) -> bool:
        return self.position.is_zero()

    @property
    def unknowns(self) -> Matrix:
        return self._stops[-1].unknowns

    def _slope_of(self, position: arb) -> Callable[[Matrix], Matrix]:
        """Exact, since the residual is a quartic in s. An error here would be magnified like e^N."""
        systems = [self._system_at(position + k) for k in (-2, -1, 1, 2)]

        def slope(unknowns: Matrix) -> Matrix:
            a, b, c, d = (system.residual(unknowns) for system in systems)
            return ((c - b) * 8 + a - d) / 12

        return slope

    def _newton(self, position: arb, guess: Matrix, tolerance: float) -> tuple[Step, float] | int | None:
        """The last step and the first contraction; or the bits that are lacking; or None if there is no convergence."""
        sizes: list[float] = []
        for step in steps(self._system_at(position), guess, self._slope_of(position)):
            lost = max(self.bits + bits_of(step.noise), 0)  # Twice over, as rounding spoils the Jacobian too.
            if (lacking := 2 * lost - tolerance + _QUIET_BITS - self.bits) > 0:
                return math.ceil(min(lacking, self.bits))
            sizes.append(bits_of(step.size))
            contractions = [b - a for a, b in itertools.pairwise(sizes)]
            # A small step shows nothing by itself: another solution may be as near.
            if sizes[-1] < bits_of(step.noise) + _QUIET_BITS / 2:
                return step, contractions[0] if len(sizes) > 2 else -math.inf
            if (contractions[-1] - _CONTRACTION if contractions else sizes[0] - _LARGEST_STEP) > -self._care:
                break
            if contractions and contractions[-1] < _SETTLED and sizes[-1] < tolerance:
                return step, contractions[0]
        return None

    def _corrected(self, position: arb, guess: Callable[[], Matrix], tolerance: float) -> float | None:
        """Stop at `position` if Newton's method converges briskly, and say how briskly."""
        for _ in range(_RAISES):
            with working_precision(self.bits):
                found = self._newton(position, guess(), tolerance)
            if not isinstance(found, int):
                break
            self.bits += -(-found // 64) * 64
            if self.bits > self._most_bits:
                raise PathLost
            require("precision", self.bits)
        if not isinstance(found, tuple):
            return None
        self._stops = [*self._stops[1 - _REMEMBERED :], Stop(position, found[0].unknowns, found[0].slope)]
        return found[1]

    def _guess(self, position: arb) -> Matrix:
        """It must match the top coefficients of T, which are quadratic in s, or it is off by a factor like e^N."""
        if len(self._stops) > 1:
            return _extrapolated(self._stops, position)
        [(start, unknowns, slope)] = self._stops
        if self._curvature is None or self._curvature[0] != self.bits:
            a, b, c, d, e = (self._system_at(start + k).residual(unknowns + slope * k) for k in range(-2, 3))
            second = ((b + d) * 16 - a - e - c * 30) / 24
            self._curvature = self.bits, -self._system_at(start).jacobian(unknowns).solve(second, algorithm="approx")
        return (unknowns + (slope + self._curvature[1] * (position - start)) * (position - start)).mid()

    def _moved_to(self, position: arb, tolerance: float) -> float | None:
        """The factor by which the next step may be longer."""
        contraction = self._corrected(position, lambda: self._guess(position), tolerance)
        if contraction is None:
            return None
        return 2 ** min(
            1.25 if contraction > -30 else 3, max(-1, (_AIM - self._care - contraction) / (2 * len(self._stops) - 1))
        )

    def follow(self, floor: arb, may_end: bool = True, attempts: int | None = None) -> None:
        """Up to position 0, or to `floor` if the equations are singular there or it may not end."""
        has_tried_end = False
        for _ in range(attempts or _ATTEMPTS):
            if self.position <= floor:
                return
            here = bits_of(self.position)
            if self._step < 0.7:
                with working_precision(self.bits):
                    goal = max(floor, (self.position - self.position * self._step).mid())
                growth = self._moved_to(goal, min(2 * here + math.log2(self._step) - 7, -10) - self._care)
                self._step = self._step * growth / (1 - self._step) if growth else self._step / 2.5
            elif may_end and not has_tried_end:
                self._moved_to(arb(0), 2 * here - 30)
                has_tried_end = True
                continue
            else:
                goal = max(floor, arb(2) ** math.floor(here + self._ratio))
                growth = self._moved_to(goal, 4 * bits_of(goal) - 7)
                self._ratio = max(2 * self._ratio, 0.75 * (here + self._ratio) - 2) if growth else self._ratio / 2
                if self._ratio > -1.5:
                    self._step, self._ratio = 0.4, -2.0
            has_tried_end &= not growth
            if self._step < self._least_step:
                break
        raise PathLost
