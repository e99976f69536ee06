"""The transfer matrix in Δ and the fields, where it has no pole at Δ = ±1 or for diagonal fields.

With Y = (su² + 1/(su²) − p)/d², it is the polynomial T(Y) = ((w − u² − u⁻²)/d²)^N t(u) / ((ε₊ + ε₋)(κ + κ*)).
Sklyanin's product then needs only a = (su − 1/(su))/d and b = (u − 1/u)/d, with ab = Y and a² + b² − 2Δab = 1.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..expressions.nodes import Expression
from ..runtime.libraries import ScalarArray, np
from .hamiltonian import DELTA, LEFT, RIGHT


class Factors(NamedTuple):
    """Each pair of auxiliary indices is one axis of length 4."""

    right: ScalarArray
    site: ScalarArray  # [outer pair, inner pair, row, column]
    left: ScalarArray


def transfer_factors(y: Any, value: Callable[[Expression], Any], root: Callable[[Any], Any]) -> Factors:
    """In floats or in balls: `value` evaluates a coupling, and `root` is either square root."""
    delta = value(DELTA)
    total, difference = (root(1 + 2 * (delta + sign) * y) for sign in (1, -1))
    a, b = (total + difference) / 2, (total - difference) / 2
    lax = np.array([[a, 0, 0, b], [0, 0, 1, 0], [0, 1, 0, 0], [b, 0, 0, a]]).reshape(2, 2, 2, 2)
    site = np.array([[lax[i, k] @ lax[m, j] for k, m in np.ndindex(2, 2)] for i, j in np.ndindex(2, 2)])

    def boundary(cosh: Any, sinh: Any, plus: Expression, minus: Expression, z: Expression) -> ScalarArray:
        return np.array(
            [cosh + sinh * value(z), sinh * cosh * value(plus), sinh * cosh * value(minus), cosh - sinh * value(z)]
        )

    return Factors(
        boundary(delta * a - b, a, RIGHT.minus, RIGHT.plus, RIGHT.z), site, boundary(a - delta * b, b, *LEFT)
    )


def transfer_trace(factors: Factors, length: int) -> Any:
    step, traces = factors.site[:, :, 0, 0] + factors.site[:, :, 1, 1], factors.left
    for _ in range(length):
        traces = step @ traces
    return factors.right @ traces
