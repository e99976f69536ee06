"""Levels that are followed in double precision, and certified with no more bits than their digits need.

All here is upright: for a negative energy scale it is the chain of −H. What cannot be done so raises GaveUp.
"""

import itertools
from collections.abc import Callable
from functools import partial

from flint import acb, arb, ctx

from ..bethe.barycentric import Barycentric
from ..bethe.collocation import PRODUCT, Collocation, Known
from ..bethe.level import Level
from ..bethe.real_roots import RealRoots, RootsOfLevel
from ..bethe.settings import Setting
from ..certify import chord
from ..certify.discs import Discs
from ..certify.paths import PathLost
from ..errors import GaveUp
from ..runtime.libraries import Array, np
from ..scalars.precision import packed, working_precision
from .series_paths import SeriesPath, Solution
from .starts import Start, route
from .task import RoughSeed, Task

_BITS = 128  # For what is rounded to doubles.
_ENERGY_BITS = 16  # The energy is a sum over the sites.
_RAY = (-0.4375 + 0.90625j, 2.0**-2, 2.0**12)  # Where T tells levels apart.
_SAME_HEIGHT, _SAME_T = 1e-8, 1e-4
_LOSS_BELOW_ZERO = 3  # For Δ < 0 the equations lose a digit or two for each unit of N|Δ|.


def are_twins(a: RoughSeed, b: RoughSeed) -> bool:
    is_as_high = abs(a.height - b.height) < _SAME_HEIGHT * (1 + abs(a.height))
    return is_as_high and bool(np.abs(np.expm1(a.marks - b.marks)).max() < _SAME_T)


def can_move_fields(task: Task) -> bool:
    return (task.delta * task.direction).real * task.length > -_LOSS_BELOW_ZERO and task.delta != 0


def _upright(task: Task, position: int) -> Setting:
    return task.upright(task.nudged(task.point, arb(position)))


def _ray(delta: float) -> Array:
    return np.asarray(_RAY[0] * np.geomspace(*_RAY[1:], 8) / (1 + abs(delta)))


def _energy(polynomial: Barycentric, delta: arb) -> arb:
    return polynomial.value_and_log_slope(arb(0))[1] - (polynomial.basis.nodes.size - 1) * delta + 1 / delta


@working_precision(_BITS)
def followed(task: Task, care: int, start: Start) -> RoughSeed | None:
    """None if the path is lost."""
    delta, stops = _upright(task, 1).delta, [x.map(float) for x in route(task, task.point, start)]
    chain, ray = RealRoots.of(stops[0], task.length, start.level.sign), _ray(float(delta))
    with np.errstate(all="ignore"):
        if start.family.is_at_goal:
            return RoughSeed(start.energy, chain.logs(start.level.roots, ray), start.level)
        if not can_move_fields(task):
            return None
        try:
            path = SeriesPath(chain.polynomial(start.level.roots), delta, care)
            *_, (_, polynomial, _) = itertools.starmap(path.follow, itertools.pairwise(stops))
        except PathLost:
            return None
        return RoughSeed(float(_energy(polynomial, delta)), polynomial.logs(ray), polynomial)


def _has_the_right_form(polynomial: Barycentric, setting: Setting, ending: int) -> bool:
    """The equations leave open the sign of T(0), and one ending holds T(Y₀) only times a factor."""
    delta, d = setting.delta, setting.delta**2 - 1

    def at(point: arb) -> arb:
        return polynomial.value_and_log_slope(point)[0]

    if not at(arb(0)) * delta > 0:
        return False
    return ending != PRODUCT or not ((4 * delta**2 - 1) * at((1 - 2 * delta**2) * delta / d)).contains(0)


def _magnetisation(polynomial: Barycentric, setting: Setting, length: int) -> int:
    """For diagonal fields, from p_N = C_m + (h + g)S_m + hg(C_m − Δ^N)/D, with C_m ± √D·S_m = (Δ ± √D)^m."""
    delta, d, (h, g) = setting.delta, setting.delta**2 - 1, (setting.left.z, setting.right.z)
    first, second = polynomial.highest_coefficients()

    def fits(m: int) -> bool:
        if d.is_zero():
            return second.overlaps(2 + 2 * (h + g) * m + h * g * (m * m - length))
        sine = delta.chebyshev_u(abs(m) - 1) * (1 if m > 0 else -1) if m else 0
        return first.overlaps(2 * (d + h * g) * delta.chebyshev_t(abs(m)) + 2 * d * (h + g) * sine)

    match list(filter(fits, range(-length, length + 1, 2))):
        case [magnetisation]:
            return magnetisation
    raise GaveUp("The magnetisation of a level could not be told from its transfer matrix")


def certified_polynomial(solution: Solution, setting_here: Callable[[], Setting]) -> Barycentric | None:
    """A simple solution of the inversion relation, at the working precision."""
    if not solution.grid.is_complete:
        return None
    bits = ctx.prec + solution.grid.lost_bits(float(setting_here().delta))
    with working_precision(bits):
        setting, count = setting_here(), len(solution.polynomial.unknowns)
        balls, known = Collocation.in_balls(solution.grid, setting.delta), Known.of(setting)
    discs, rows = balls.in_discs(), [*range(count - 1), count - 1 + solution.ending]
    unknowns = chord.enclosure(
        working_precision(bits)(lambda u: balls.residual(u, known)[rows]),
        lambda u: discs.jacobian(Discs.of(u), known)[rows],
        solution.polynomial.unknowns,
    )
    if unknowns is None or not _has_the_right_form(
        found := balls.polynomial(unknowns, known), setting, solution.ending
    ):
        return None
    return found


def _by_polynomial(task: Task, care: int, rough: Barycentric) -> tuple[arb, int | None]:
    with working_precision(_BITS):
        waypoint, target = _upright(task, 1), _upright(task, 0)
        try:
            solution = SeriesPath(rough, target.delta, care).follow(waypoint.map(float), target.map(float))
        except PathLost:
            raise GaveUp("The equations of a level are too nearly singular for double precision") from None
    setting = _upright(task, 0)
    if not (found := certified_polynomial(solution, partial(_upright, task, 0))):
        raise GaveUp("A level did not pass the test of its equations in double precision")
    return _energy(found, setting.delta), _magnetisation(found, setting, task.length) if task.is_diagonal else None


def _by_roots(task: Task, start: RootsOfLevel) -> tuple[arb, int]:
    setting = _upright(task, 0)
    chain = RealRoots.of(setting, task.length, start.sign)
    rough = RealRoots.of(setting.map(float), task.length, start.sign).roots(start.numbers, start.roots)
    if not (rough and (roots := chain.certified(rough))):
        raise GaveUp("The Bethe equations of a level are too nearly singular for double precision")
    return chain.energy(roots), start.sign * (task.length - 2 * len(start.numbers))


def certified_level(task: Task, bits: int, care: int, seed: RoughSeed) -> Level:
    """Its energy has about so many bits after the point. It comes without P."""
    with working_precision(bits + _ENERGY_BITS), np.errstate(all="ignore"):
        solution = seed.solution
        energy, m = (
            _by_roots(task, solution) if isinstance(solution, RootsOfLevel) else _by_polynomial(task, care, solution)
        )
        return Level(packed(acb(energy * task.direction.real)), (), m, False, None)
