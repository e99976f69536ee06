"""A real T by its values at nodes near its zeros, where it loses no digits to cancellation:

    T(Y) = 2^exponent · Π(Y − z_j) · (top + Σ u_j σ_j/(Y − z_j)),     j = 1..N + 2,

with σ_j the spacing of the nodes. So u_j says, in spacings, how far a zero is from its node.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb

from ..certify import placement
from ..certify.discs import to_balls
from ..certify.nodes import Nodes, log_products
from ..certify.paths import PathLost
from ..runtime.libraries import Array, np

_JITTER = 0.1


class Basis(NamedTuple):
    nodes: Nodes
    spacings: Array  # Flat.
    exponent: int

    @property
    def scale(self) -> arb:
        return arb(2) ** self.exponent

    @property
    def balls(self) -> Array:
        return to_balls(self.nodes.own)

    def covector(self, values: Array) -> Array:
        """Times u, it gives Σ u_j σ_j·value_j."""
        return np.asarray(self.nodes.covector(values) * self.spacings)

    def product(self, factors: Array) -> arb:
        """Over all nodes, from the balls at the own ones."""
        real = len(self.nodes.real)
        return math.prod([*(x.real for x in factors[:real]), *(abs(x) ** 2 for x in factors[real:])], start=arb(1))


class Barycentric(NamedTuple):
    """In doubles or in balls, as each method says."""

    basis: Basis
    unknowns: Array
    top: float | arb

    @classmethod
    def of(cls, logs: Callable[[Array], Array], zeros: Array, top: float | arb) -> Barycentric:
        """From log T, its rough zeros, and its leading coefficient, in doubles."""
        nodes, spacings = placement.in_pairs(zeros, _JITTER)
        weights = logs(nodes.own) - log_products(nodes.own, nodes.all) - np.log(spacings)
        if not np.isfinite(weights).all():
            raise PathLost
        exponent = round(float(np.median(weights.real)) / math.log(2)) + 3
        basis = Basis(nodes, np.r_[spacings, spacings[len(nodes.real) :]], exponent)
        return cls(basis, nodes.flat(np.exp(weights - exponent * math.log(2))), float(top / basis.scale))

    def _sums(self, points: Array) -> tuple[Array, Array, Array]:
        """In doubles: the last factor of T, its derivative, and Σ 1/(Y − z_j)."""
        nodes, flat = self.basis.nodes, self.unknowns * self.basis.spacings
        real, own = len(nodes.real), len(nodes.own)
        upper = flat[real:own] + 1j * flat[own:]
        weights, poles = np.r_[flat[:real], upper, upper.conj()], 1 / (points[:, None] - nodes.all)
        return self.top + poles @ weights, -(poles * poles) @ weights, poles.sum(axis=1)

    def logs(self, points: Array) -> Array:
        """log T in doubles."""
        last = np.log(self._sums(points)[0])
        return np.asarray(last + log_products(points, self.basis.nodes.all) + self.basis.exponent * math.log(2))

    def log_slopes(self, points: Array) -> Array:
        """T′/T in doubles."""
        value, slope, poles = self._sums(points)
        return np.asarray(slope / value + poles)

    def at_its_zeros(self) -> Barycentric:
        """The same T, in doubles."""
        zeros = placement.zeros(self.log_slopes, self.basis.nodes.all)
        return Barycentric.of(self.logs, zeros, self.top * self.basis.scale)

    def value_and_log_slope(self, point: arb) -> tuple[arb, arb]:
        """T and T′/T in balls."""
        basis = self.basis
        poles = 1 / (acb(point) - basis.balls)
        last = self.top + basis.covector(poles) @ self.unknowns
        slope = basis.nodes.covector(poles)[: len(poles)].sum() - basis.covector(poles * poles) @ self.unknowns / last
        return basis.scale * basis.product(point - basis.balls) * last, slope

    def highest_coefficients(self) -> tuple[arb, arb]:
        """Those of Y^(N+1) and, if `top` is zero, of Y^N, in balls."""
        basis, nodes = self.basis, self.basis.balls
        total, weight = basis.nodes.covector(nodes)[: len(nodes)].sum(), basis.covector(nodes**0) @ self.unknowns
        second = basis.covector(nodes) @ self.unknowns - total * weight
        return (weight - self.top * total) * basis.scale, second * basis.scale
