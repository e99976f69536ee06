"""The derivatives of a level's energy by the couplings, rigorously."""

from collections.abc import Callable

from flint import acb, acb_mat, arb, ctx

from ..certify.clusters import box
from ..certify.krawczyk import around_zero
from ..certify.newton import Matrix, System
from ..scalars.precision import NeedsPrecision
from .settings import Number, Setting

_CAUCHY_RADIUS = arb(2) ** -8


def _derivative(system_of: Callable[[Setting], System], setting: Setting, along: Setting, solution: Matrix) -> Matrix:
    """Of the residual, a polynomial in each coupling. Cauchy's estimate bounds the error of a central difference."""

    def residual(base: Setting, change: Number, unknowns: Matrix) -> Matrix:
        return system_of(base.moved(along, change)).residual(unknowns)

    step = arb(2) ** -(ctx.prec // 3)
    difference = (residual(setting, step, solution) - residual(setting, -step, solution)) / (2 * step)
    bounds = residual(setting.map(acb), box(acb(0), _CAUCHY_RADIUS), acb_mat(solution)).entries()
    factor = 2 * step**2 / _CAUCHY_RADIUS**3
    return difference + around_zero(difference, [x.abs_upper() * factor for x in bounds])


def energy_slopes(
    system_of: Callable[[Setting], System], setting: Setting, length: int, solution: Matrix, is_diagonal: bool
) -> Setting:
    """∂E by each coupling, where E = p₁ − NΔ. A third of the working precision is lost.

    A state of definite Σσᶻ has no transverse magnetisation.
    """
    try:
        first = setting.column([1, *[0] * (solution.nrows() - 1)])
        row = system_of(setting).jacobian(solution).transpose().solve(first).transpose()
    except ZeroDivisionError:
        raise NeedsPrecision from None

    def slope(along: Setting) -> Number:
        if is_diagonal and not (along.delta or along.left.z or along.right.z):
            return 0
        return -(row * _derivative(system_of, setting, along, solution))[0, 0] - length * along.delta

    count = len(setting.components)
    return Setting.of(slope(Setting.of(int(j == k) for j in range(count))) for k in range(count))
