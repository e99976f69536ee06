"""Exact points that come in conjugate pairs, with the products and the sums of poles that they define.

A real function takes conjugate values at a pair. So it is given at its `own` points, the real and the upper ones, or
`flat`, by as many real numbers as there are points in all. Weights of poles are given flat too.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from flint import acb, acb_poly, arb, arb_poly

from ..runtime.libraries import Array, np
from ..runtime.timeouts import check_budget
from .discs import joined, parts

_FACTORS = 8  # So many doubles are multiplied before a logarithm is taken.
_BLOCK = 16  # Own nodes in one polynomial.


def log_products(points: Array, nodes: Array) -> Array:
    """log Π(point − node) in doubles, on any branch, without a factor that is zero."""
    check_budget()
    product = np.ones((len(points), -(-len(nodes) // _FACTORS)), complex)
    for k in range(_FACTORS):
        factors = points[:, None] - nodes[k::_FACTORS]
        factors[factors == 0] = 1
        product[:, : factors.shape[1]] *= factors
    return np.asarray(np.log(np.abs(product)).sum(axis=1) + 1j * np.angle(product).sum(axis=1))


class Nodes(NamedTuple):
    real: Array
    upper: Array

    @property
    def own(self) -> Array:
        return np.concatenate([self.real, self.upper]).astype(complex)

    @property
    def all(self) -> Array:
        return np.concatenate([self.own, self.upper.conj()])

    @property
    def size(self) -> int:
        return len(self.real) + 2 * len(self.upper)

    def flat(self, values: Any) -> Any:
        """From the values at the own points, along the first axis."""
        real, imaginary = parts(values)
        return joined([real, imaginary[len(self.real) :]])

    def covector(self, values: Array) -> Array:
        """Its product with flat weights is Σ weight·value over all the points."""
        return np.asarray(self.flat(values) * np.repeat([1, 2, -2], [len(self.real), *[len(self.upper)] * 2]))

    def poles(self, points: Any) -> Any:
        """The matrix from flat weights to Σ weight/(point − node), at these doubles or discs."""
        check_budget()
        real, upper, lower = (1 / (points[:, None] - x) for x in (self.real, self.upper, self.upper.conj()))
        return joined([real, upper + lower, (upper - lower) * 1j], 1)

    def fraction(self, weights: Array, chosen: Iterable[int]) -> tuple[arb_poly, arb_poly]:
        """The poles at the chosen own nodes and at their conjugates, over one denominator, in balls."""
        numerator, denominator = arb_poly(), arb_poly([1])
        for k in chosen:
            if k < len(self.real):
                own, factor = arb_poly([weights[k]]), arb_poly([-arb(self.real[k]), 1])
            else:
                node = self.upper[k - len(self.real)]
                x, y = arb(node.real), arb(node.imag)
                own = arb_poly([-weights[k] * x - weights[k + len(self.upper)] * y, weights[k]]) * 2
                factor = arb_poly([x * x + y * y, -2 * x, 1])
            numerator, denominator = numerator * factor + own * denominator, denominator * factor
        return numerator, denominator

    @property
    def blocks(self) -> list[Array]:
        """Of own nodes. Those that lie far apart make a polynomial that is well conditioned."""
        order = np.argsort(np.abs(self.own))
        return [order[k :: -(-len(order) // _BLOCK)] for k in range(-(-len(order) // _BLOCK))]

    def lost_bits(self, points: Array) -> int:
        """An estimate of what `Poles` loses at these doubles."""
        worst = 0.0
        for block in self.blocks:
            nodes = np.r_[(own := self.own[block]), own[own.imag > 0].conj()]
            worst = max(worst, (log_products(abs(points), -abs(nodes)) - log_products(points, nodes)).real.max())
        return math.ceil(worst / math.log(2)) + 2 * _BLOCK + len(self.blocks)

    def rough_products(self, points: Array, are_own: bool = False) -> Array:
        """As those of `Poles`, to double precision and without any bound."""
        logs = log_products(self.own if are_own else points.astype(complex), self.all)
        return np.array([acb(x).exp() for x in logs.tolist()], object)


class Poles:
    """The matrix `Nodes.poles` at these balls. The poles are added in blocks, as polynomials, which Arb evaluates."""

    def __init__(self, nodes: Nodes, points: Array, are_own: bool = False) -> None:
        """`products` has each Π(point − node). If the points `are_own`, each leaves out its own factor."""
        self._nodes, self._points = nodes, list(points)
        self._inverses, self.products = list[Array](), np.full(len(points), acb(1), object)
        for block in nodes.blocks:
            polynomial = acb_poly(nodes.fraction(np.zeros(nodes.size, object), block)[1])
            values = self._values(polynomial)
            if are_own:
                values[block] = polynomial.derivative().evaluate(points[block].tolist(), "iter")
            self._inverses.append(1 / values)
            self.products *= values

    def _values(self, polynomial: acb_poly) -> Array:
        check_budget()
        return np.array(polynomial.evaluate(self._points, "iter"), object)

    def __matmul__(self, weights: Array) -> Array:
        total = np.full(len(self._points), acb(0), object)
        for block, inverse in zip(self._nodes.blocks, self._inverses, strict=True):
            total += self._values(acb_poly(self._nodes.fraction(weights, block)[0])) * inverse
        return total
