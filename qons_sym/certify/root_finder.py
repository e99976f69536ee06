"""Certified roots of a polynomial with ball coefficients, multiple and clustered roots included.

Aberth's iteration moves n approximations z_i. With W_i = p(z_i)/Π(z_i − z_j), the roots of a monic p are the
eigenvalues of diag(z) − W·(1, …, 1), so Gershgorin's discs |z − z_i| ≤ n|W_i| enclose and count them. The
iteration only creeps towards a multiple root; there we find the cluster's centre as a simple root of a
derivative, and restart its members on the circles that the Newton polygon at that centre suggests.
"""

import itertools
import math
from collections.abc import Sequence

from flint import acb, acb_poly, arb, ctx

from ..runtime.timeouts import check_budget
from ..scalars.enclosure import GUARD_DIGITS, is_tight, zero_floor
from ..scalars.precision import Ball, NeedsPrecision
from .clusters import Cluster, box, gershgorin_clusters

_SWEEPS_PER_CHECK = 3
_ROUNDS = 150
_SIGNAL_BITS = 8


def _circles(coefficients: Sequence[Ball], smallest: arb) -> list[Ball]:
    """One starting point for each root, at the moduli given by the upper convex hull of log|c_k|."""
    sizes = [c.abs_upper() for c in coefficients]
    heights = [(k, float(size.log())) for k, size in enumerate(sizes) if size > 0]
    hull: list[tuple[int, float]] = []
    for k, height in heights:
        while len(hull) > 1:
            (k0, h0), (k1, h1) = hull[-2:]
            if (h1 - h0) * (k - k0) > (height - h0) * (k1 - k0):
                break
            hull.pop()
        hull.append((k, height))
    radii = [smallest] * hull[0][0]
    for (k0, h0), (k1, h1) in itertools.pairwise(hull):
        radii += [max(arb((h0 - h1) / (k1 - k0)).exp().mid(), smallest)] * (k1 - k0)
    points: list[Ball] = []
    for radius, ring in itertools.groupby(radii):
        count, turn = len(list(ring)), 0.37 + 0.61 * len(points)  # The turn breaks any symmetry of the roots.
        points += [(acb(0, 2 * math.pi * k / count + turn).exp() * radius).mid() for k in range(count)]
    return points


class RootFinder:
    """Keeps its approximations from one working precision to the next."""

    def __init__(self, digits: int) -> None:
        self._digits = digits
        self._points: list[Ball] = []

    def clusters(self, coefficients: Sequence[Ball]) -> list[Cluster]:
        """Tight clusters of the roots of a monic polynomial, or NeedsPrecision."""
        if not all(c.is_finite() for c in coefficients):
            raise NeedsPrecision
        zeros = next(k for k, c in enumerate(coefficients) if not c.is_zero())
        degree = len(coefficients) - 1
        found = self._nonzero_roots(acb_poly(list(coefficients[zeros:]))) if zeros < degree else []
        return [*found, Cluster(acb(0), tuple(range(degree - zeros, degree)))] if zeros else found

    def _polished(self, polynomial: acb_poly, clusters: list[Cluster], floor: arb) -> list[Cluster]:
        """Simple roots to the working precision, so that what is computed from them improves with it."""
        simple = [cluster.members[0] for cluster in clusters if len(cluster.members) == 1]
        for _ in range(ctx.prec.bit_length() // _SWEEPS_PER_CHECK):
            if not self._sweep(polynomial, simple, floor):
                break
        return gershgorin_clusters(self._discs(polynomial))

    def _nonzero_roots(self, polynomial: acb_poly) -> list[Cluster]:
        if len(self._points) != polynomial.degree():
            self._points = _circles(polynomial.coeffs(), arb(0))
        for _ in range(_ROUNDS):
            clusters = gershgorin_clusters(self._discs(polynomial))
            may_vanish = polynomial[0].contains(0)
            floor = zero_floor((c.ball for c in clusters), self._digits) if may_vanish else arb(0)
            wide = [c for c in clusters if not is_tight(c.ball, self._digits, floor)]
            if not wide:
                return self._polished(polynomial, clusters, floor)
            moved = [self._zoom(polynomial, c.members, floor) for c in wide if len(c.members) > 1]
            members = [k for cluster in wide for k in cluster.members]
            if not any(moved) and not self._sweep(polynomial, members, floor):
                break
        raise NeedsPrecision

    def _discs(self, polynomial: acb_poly) -> list[Ball]:
        points = self._points
        products = [math.prod(z - other for j, other in enumerate(points) if j != k) for k, z in enumerate(points)]
        if not all(acb(product).abs_lower() > 0 for product in products):
            self._points = []  # Two approximations have met; start afresh at the next precision.
            raise NeedsPrecision
        return [box(z, len(points) * polynomial(z) / product) for z, product in zip(points, products, strict=True)]

    def _tolerance(self, z: Ball) -> arb:
        return abs(z) * arb(10) ** -(self._digits + GUARD_DIGITS)

    def _sweep(self, polynomial: acb_poly, members: list[int], floor: arb) -> bool:
        """Aberth steps; False if no member can move."""
        points, derivative, moved = self._points, polynomial.derivative(), False
        for k in members * _SWEEPS_PER_CHECK:
            check_budget()
            z = points[k]
            value, slope = polynomial(z), derivative(z).mid()
            if value.rel_accuracy_bits() < _SIGNAL_BITS:
                if value.rad() > abs(slope) * (self._tolerance(z) + floor):
                    raise NeedsPrecision  # Rounding hides the root before it is located.
                continue
            repulsion = sum(1 / (z - other) for j, other in enumerate(points) if j != k)
            new = z - acb(1) / (slope / value.mid() - repulsion).mid()
            if new.is_finite() and new.mid() != z:
                points[k], moved = new.mid(), True
        return moved

    def _zoom(self, polynomial: acb_poly, members: tuple[int, ...], floor: arb) -> bool:
        count, old = len(members), [self._points[k] for k in members]
        mean = centre = acb(sum(old) / count).mid()
        spread = max((z - mean).abs_upper() for z in old)
        derivative = polynomial
        for _ in range(count - 1):
            derivative = derivative.derivative()
        slope = derivative.derivative()
        for _ in range(ctx.prec.bit_length() + 4):
            value = derivative(centre)
            if value.contains(0):
                break
            centre = centre - value / slope(centre)
            if not (centre.is_finite() and abs(centre - mean) < 2 * spread):
                return False
            centre = centre.mid()
        shifted = polynomial(acb_poly([centre, 1])).coeffs()[: count + 1]
        if shifted[-1].contains(0):
            return False
        margin = 8 * len(self._points)
        near_zero = abs(centre) < floor / (2 * margin)
        smallest = (floor if near_zero else self._tolerance(centre)) / margin
        offsets = _circles(shifted, smallest.mid())
        if not 0 < 8 * max(offset.abs_upper() for offset in offsets) < spread:
            return False
        for k, offset in zip(members, offsets, strict=True):
            self._points[k] = (centre + offset).mid()
        return True
