"""One simple solution of many well-conditioned real equations: only their residual is taken in balls.

Let R be near the inverse of the Jacobian J, and ‖1 − RJ‖ ≤ c < 1 on a cube around u. Then v → v − RF(v) contracts
there. If ‖R‖‖F(u)‖/(1 − c) is within that cube, it bounds the distance from u to the only solution in it.
"""

import itertools
from collections.abc import Callable

from flint import arb, ctx

from ..runtime.libraries import Array, np
from ..runtime.progress import progress
from ..runtime.timeouts import check_budget
from .discs import Discs

_CUBE = 2.0**-60
_SPARE_BITS = 48  # Of the working precision, which the residual may lose.


def _arbs(doubles: Array) -> Array:
    return np.asarray(np.frompyfunc(arb, 1, 1)(doubles))


def refined(residual: Callable[[Array], Array], inverse: Array, start: Array) -> tuple[Array, arb]:
    """The unknowns, and the largest entry of their residual. Each step gains the inverse's correct bits."""
    unknowns, reached = _arbs(start), arb.pos_inf()
    for _ in progress(itertools.count(), "refining a level"):
        check_budget()
        errors = residual(unknowns)
        size = max((x.abs_upper() if x.is_finite() else arb.pos_inf() for x in errors), default=arb(0))
        if not arb(2) ** (_SPARE_BITS - ctx.prec) < size < reached / 4:
            break
        change = _arbs(inverse @ (errors / size).astype(float)) * size
        unknowns, reached = np.array([x.mid() for x in unknowns - change]), size
    return unknowns, size


def _norm(matrix: Discs) -> arb:
    return arb(float((Discs(matrix.sizes) @ np.ones(len(matrix))).sizes.max()))


def enclosure(residual: Callable[[Array], Array], jacobian: Callable[[Array], Discs], start: Array) -> Array | None:
    """Both functions take an array of real balls. `start` is a solution in double precision, of moderate size."""
    with np.errstate(all="ignore"):
        try:
            unknowns, size = refined(residual, np.linalg.inv(jacobian(_arbs(start)).centres), start)
            inverse = np.linalg.inv((around := jacobian(unknowns + arb(0, _CUBE))).centres)
        except np.linalg.LinAlgError:
            return None
        contraction = _norm(Discs(inverse) @ around - np.eye(len(start)))
        radius = _norm(Discs(inverse)) * size / (1 - contraction)
    if not (contraction < 1 and radius < _CUBE):
        return None
    return np.asarray(unknowns + arb(0, radius.upper()))
