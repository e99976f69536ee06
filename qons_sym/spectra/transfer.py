"""The eigenvalues of t(u) as functions of u.

By (tfin), (q + 1/q − u² − u⁻²)^N t(u) is a polynomial of degree N + 2 in y = s u² + 1/(s u²), so its coefficients
are fixed combinations of t at N + 3 points.
"""

from fractions import Fraction

from ..chain.coefficients import CROSSING_VARIABLE, denominator
from ..chain.sites import Sites
from ..chain.sklyanin import GENERIC_TRANSFER, at
from ..expressions.nodes import ONE, ZERO, Expression, product, total
from ..expressions.operators import t


def coefficient_operators(length: int) -> list[Expression]:
    """The coefficients of 1, y, y², …, by Lagrange's interpolation."""
    arguments = [GENERIC_TRANSFER.argument + Fraction(k, 7) for k in range(length + 3)]
    ys = [at(CROSSING_VARIABLE, u) for u in arguments]
    columns = []
    for j, u in enumerate(arguments):
        others, basis = ys[:j] + ys[j + 1 :], [ONE]
        for y in others:
            basis = [lower - y * own for lower, own in zip([ZERO, *basis], [*basis, ZERO], strict=True)]
        sample = at(denominator(Sites.of(length)), u) / product(ys[j] - y for y in others) * t(u)
        columns.append([c * sample for c in basis])
    return [total(row) for row in zip(*columns, strict=True)]
