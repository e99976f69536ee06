"""Krawczyk's test: a rigorous enclosure of one simple solution of a system of equations."""

import math
from collections.abc import Callable
from functools import cache

from flint import acb, acb_mat, arb, arb_mat, ctx

from ..scalars.precision import working_precision
from .newton import Matrix, System, bits_of, steps

_CHORD_STEPS = 8  # Newton's method stops when this many steps with one inverse will do the rest.
_ROOM, _INFLATIONS = 16, 3


def around_zero(like: Matrix, radii: list[arb]) -> Matrix:
    """A column of balls of the same kind, real or complex."""
    balls = [arb(0, radius.upper()) for radius in radii]
    return type(like)(len(balls), 1, balls if isinstance(like, arb_mat) else [acb(x, x) for x in balls])


@cache
def _identity(is_real: bool, size: int) -> Matrix:
    return (arb_mat if is_real else acb_mat)([[int(i == j) for j in range(size)] for i in range(size)])


def approximate_inverse(matrix: Matrix) -> Matrix | None:
    try:
        return matrix.solve(_identity(isinstance(matrix, arb_mat), matrix.nrows()), algorithm="approx").mid()
    except ZeroDivisionError:
        return None


def krawczyk(system: System, centre: Matrix, inverse: Matrix, bits: int) -> Matrix | None:
    """If x − Y F(x) + (1 − Y F′(X))(X − x) lies inside the box X, it holds X's only solution, which is simple.

    The product of matrices needs only `bits`.
    """
    unit, identity = arb(2) ** -ctx.prec, _identity(isinstance(centre, arb_mat), centre.nrows())
    image = step = inverse * system.residual(centre)
    floors = [(x.abs_upper() + unit) * unit for x in centre.entries()]
    for _ in range(_INFLATIONS):
        offsets = around_zero(
            centre, [_ROOM * (x.abs_upper() + y) for x, y in zip(image.entries(), floors, strict=True)]
        )
        around = centre + offsets
        with working_precision(bits):
            image = (identity - inverse * system.jacobian(around)) * offsets - step
        if all(outer.contains_interior(inner) for outer, inner in zip(offsets.entries(), image.entries(), strict=True)):
            return centre + image
    return None


def enclosure(system_here: Callable[[], System], unknowns: Matrix, bits: int) -> Matrix | None:
    """One simple solution near `unknowns`, at the working precision. Its matrices need only about `bits`."""
    gain = ctx.prec // _CHORD_STEPS
    bits = min(max(bits, bits // 2 + gain), ctx.prec)
    with working_precision(bits):
        system = system_here()
        for count, step in enumerate(steps(system, unknowns)):
            unknowns = step.unknowns
            if 2 * bits_of(step.size) < -gain or step.size < step.noise:
                break
            if count > bits.bit_length():
                return None
        if (inverse := approximate_inverse(system.jacobian(unknowns))) is None:
            return None
    system = system_here()
    last = math.inf
    for _ in range(ctx.prec):
        change = (inverse * system.residual(unknowns).mid()).mid()
        unknowns = (unknowns - change).mid()
        if not (size := bits_of(*system.sizes(unknowns, change))) < last - 4:
            break
        last = size
    return krawczyk(system, unknowns, inverse, bits)
