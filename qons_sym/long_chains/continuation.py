"""Seeds for the low levels of a Hermitian chain with Δ > −1: start from real Bethe roots, and move the fields.

While there are transverse fields, the lowest few levels mostly repel each other and keep their order. So the usual
route has such fields even if its ends do not. That is an observation, not a theorem; `seed_search` checks it.
"""

import itertools
from functools import partial
from typing import NamedTuple

from flint import arb

from ..bethe.inversion import Inversion
from ..bethe.real_roots import RealRoots
from ..bethe.settings import Setting
from ..certify.newton import Matrix
from ..certify.paths import Path, PathLost
from ..chain.couplings import NOT_INTEGRABLE, is_integrable
from ..scalars.precision import working_precision
from . import in_doubles
from .starts import Start, route
from .task import AnySeed, Seed, Task

_NEAREST = arb(2) ** -200  # A path that cannot end by here has met a singular point.
_HASTY_STEPS = 100


class Effort(NamedTuple):
    care: int
    is_hasty: bool


def obstacle(task: Task) -> str | None:
    """Why the fields of this chain cannot be moved."""
    if not is_integrable(task.point):
        return f"{NOT_INTEGRABLE}, so the fields cannot be moved."
    if task.length < 4 or not task.is_real or task.direction.imag:
        return "Moving the fields needs four sites or more, and real fields, Delta and energy_scale."
    if (task.delta * task.direction).real > -1:
        return None
    if task.direction == 1:
        return "Moving the fields needs a Delta above -1."
    return (
        "A negative energy_scale asks for the highest levels of H, for which moving the fields needs a Delta below 1."
    )


def _first_step(behind: Setting, ahead: Setting) -> float:
    """The low levels rearrange over changes of the fields of about 1 + Δ, or 1 if that is less."""
    distance = max(abs(float(a - b)) for a, b in zip(behind.components, ahead.components, strict=True))
    return 0.05 / max(1, distance / min(float(1 + behind.delta), 1))


@working_precision(64)
def followed(task: Task, effort: Effort, start: Start) -> AnySeed | None:
    """None if the path is lost."""
    if task.in_doubles:
        return in_doubles.followed(task, effort.care, start)
    point, care, (sign, _, roots) = task.point, effort.care, start.level

    def first_solution() -> Matrix:
        fields = sign * start.family.fields[0], sign * start.family.fields[1]
        chain = RealRoots(task.length, float(task.upright_waypoint(point).delta), fields)
        return chain.unknowns(lambda: task.upright_waypoint(point).along_z(*fields), roots)

    def system_at(leg: int, position: arb) -> Inversion:
        behind, ahead = route(task, point, start)[leg : leg + 2]
        return Inversion(ahead.towards(behind, position), task.length)

    with working_precision(task.bits):
        first_steps = [_first_step(*leg) / 2**care for leg in itertools.pairwise(route(task, point, start))]
    solution, bits, most_bits = first_solution, task.bits, 8 * task.bits if effort.is_hasty else None
    try:
        for leg, step in enumerate(first_steps):
            path = Path(partial(system_at, leg), solution, bits, step, care, most_bits)
            path.follow(_NEAREST, attempts=_HASTY_STEPS if effort.is_hasty else None)
            if not path.has_ended:
                raise PathLost
            solution, bits = path.unknowns.mid, path.bits
    except PathLost:
        return None
    with working_precision(bits):
        signs = [int(task.direction.real) ** (k + 1) for k in range(task.length)]
        return Seed.of(
            type(path.unknowns)([[x * sign] for x, sign in zip(path.unknowns.entries(), signs, strict=True)]), bits
        )
