"""The ground energy at infinite length, for the couplings of a problem."""

from flint import acb, arb

from ..bethe.settings import NAMES, Setting
from ..chain.couplings import all_vanish, has_uniform_field
from ..chain.hamiltonian import DELTA, ENERGY_SCALE, LEFT, RIGHT
from ..errors import InputError
from ..expressions.nodes import Expression, call
from ..long_chains.infinite import gapless, gapped
from ..long_chains.task import Task
from ..scalars.enclosure import Enclosure, enclosed, starting_bits
from ..scalars.point import Point
from ..scalars.precision import NeedsPrecision, with_rising_precision
from .problem import Problem

_LEAST_GAP = -10_000  # As a power of 10, beyond the digits. Just above Δ = 1 the gap has an exponent of many digits.


def _sign(point: Point, value: Expression) -> int:
    """Of a real number."""

    def attempt() -> int:
        if (ball := point.ball(value).real).contains(0):
            raise NeedsPrecision
        return 1 if ball > 0 else -1

    return 0 if all_vanish(point, value) else with_rising_precision(attempt, 128, "find the sign of a coupling")


def _checked(problem: Problem) -> Task:
    if has_uniform_field(problem.point):
        raise InputError("The formulas for the infinite chain have no uniform field, so hz_bulk must be 0.")
    if not ((task := problem.task).is_real and all_vanish(task.point, ENERGY_SCALE - call("conjugate", ENERGY_SCALE))):
        raise InputError("The infinite chain needs real fields, Delta and energy_scale.")
    if _sign(problem.point, int(task.direction.real) * DELTA + 1) <= 0:
        turned = ", or below 1 beside a negative energy_scale or J" * (task.direction != 1)
        raise InputError(f"The infinite chain needs a Delta above -1{turned}; this chain is a ferromagnet.")
    return task


def ground_energies(problem: Problem) -> list[Enclosure]:
    """Per site; of the surface, for even and odd N; and for Δ > 1 that of a spinon."""
    task, point, digits = _checked(problem), problem.point, problem.digits
    regime, walls = _sign(point, int(task.direction.real) * DELTA - 1), _sign(point, LEFT.z * RIGHT.z)
    zeros = [x for x in NAMES if all_vanish(task.point, x)]

    def attempt() -> list[Enclosure]:
        setting = task.upright(Setting.of(arb(0) if x in zeros else task.point.ball(x).real for x in NAMES))
        found = gapped(setting, walls) if regime > 0 else gapless(setting, regime == 0)
        scale, least = abs(point.ball(ENERGY_SCALE)), arb(10) ** (_LEAST_GAP - 3 * digits)
        gap = [] if found.spinon is None else [arb(0, least.upper()) if found.spinon < least else found.spinon]
        return [enclosed([acb(x * scale)], digits)[0] for x in (*found[:3], *gap)]

    return with_rising_precision(attempt, starting_bits(digits), f"prove {digits} digits")
