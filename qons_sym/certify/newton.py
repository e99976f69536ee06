"""Newton's method on a system of equations in balls. Nothing here needs to be right: `krawczyk` certifies."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

from flint import arb, ctx

from ..runtime.timeouts import check_budget

Matrix = Any  # An arb_mat where the equations are real, else an acb_mat.


class System(Protocol):
    """Unknowns and residuals are columns."""

    def residual(self, unknowns: Matrix) -> Matrix: ...
    def jacobian(self, unknowns: Matrix) -> Matrix: ...
    def sizes(self, unknowns: Matrix, *changes: Matrix) -> list[arb]:
        """How much each change matters, in proportion."""


def bits_of(size: arb) -> float:
    """log₂, which stays a float for any size."""
    if size.is_zero() or not size.is_finite():
        return -math.inf if size.is_zero() else math.inf
    mantissa, exponent = size.mid().man_exp()
    return math.log2(int(mantissa)) + int(exponent)


class Step(NamedTuple):
    unknowns: Matrix  # After the step.
    size: arb
    noise: arb  # The size of a step that rounding alone would cause.
    slope: Matrix | None


def _solved(matrix: Matrix, columns: list[Matrix]) -> list[Matrix]:
    """Roughly, with one factorisation."""
    if len(columns) == 1:
        return [matrix.solve(columns[0], algorithm="approx").mid()]
    found = matrix.solve(type(matrix)([x.entries() for x in columns]).transpose(), algorithm="approx")
    return [type(matrix)(len(x), 1, x) for x in found.mid().transpose().tolist()]


def steps(
    system: System, unknowns: Matrix, slope_of: Callable[[Matrix], Matrix] | None = None, with_noise: bool = True
) -> Iterator[Step]:
    """Until the Jacobian is singular. `slope_of` gives the residual's derivative along a path."""
    while True:
        check_budget()
        residual = system.residual(unknowns)
        sides, matrix = [residual, *([-slope_of(unknowns)] if slope_of else [])], type(residual)
        if with_noise:
            sides.insert(1, matrix([[x.rad() * math.cos(k * k)] for k, x in enumerate(residual.entries())]))
        try:
            columns = _solved(system.jacobian(unknowns), sides)
        except ZeroDivisionError:
            return
        size, *noise = system.sizes(unknowns, *columns[: 1 + with_noise])
        unknowns = (unknowns - columns[0]).mid()
        yield Step(unknowns, size, max([*noise, arb(2) ** -ctx.prec]), columns[-1] if slope_of else None)


def polished(system: System, unknowns: Matrix, patience: int = 0) -> Matrix | None:
    """To the working precision, if Newton's method converges. The first `patience` steps need not shrink."""
    last = math.inf
    for count, step in enumerate(steps(system, unknowns)):
        size, noise = bits_of(step.size), bits_of(step.noise)
        if size < -8 and 1.5 * size < noise:
            return step.unknowns
        if count > patience and not size < last - 2:
            break
        last = size
    return None
