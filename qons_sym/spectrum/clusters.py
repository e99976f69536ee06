"""From overlapping balls to disjoint printed discs, each with its exact count of eigenvalues."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import reduce
from typing import Any, NamedTuple

from flint import acb, arb

from ..scalars.enclosure import decimal_ball, is_tight, rounded, zero_floor
from ..scalars.precision import Ball, NeedsPrecision


class Cluster(NamedTuple):
    """A ball that holds as many eigenvalues as it has members."""

    ball: Ball
    members: tuple[int, ...]


def box(centre: Ball, radius: Any) -> Ball:
    spread = arb(0, radius.abs_upper())
    return centre + acb(spread, spread)


def overlapping_groups(balls: Sequence[Ball]) -> list[list[int]]:
    """The connected components of the balls, found by a sweep along the real axis."""
    parent = list(range(len(balls)))

    def root(k: int) -> int:
        while parent[k] != k:
            parent[k] = parent[parent[k]]
            k = parent[k]
        return k

    lower, upper = [ball.real.lower() for ball in balls], [ball.real.upper() for ball in balls]
    active: list[int] = []
    for k in sorted(range(len(balls)), key=lower.__getitem__):
        active = [j for j in active if upper[j] >= lower[k]]
        for j in active:
            if balls[j].overlaps(balls[k]):
                parent[root(j)] = root(k)
        active.append(k)
    groups: dict[int, list[int]] = {}
    for k in range(len(balls)):
        groups.setdefault(root(k), []).append(k)
    return list(groups.values())


def _joined(clusters: Sequence[Cluster], groups: list[list[int]]) -> list[Cluster]:
    return [
        Cluster(
            reduce(acb.union, (clusters[k].ball for k in group)), tuple(m for k in group for m in clusters[k].members)
        )
        for group in groups
    ]


def gershgorin_clusters(discs: Sequence[Ball]) -> list[Cluster]:
    """For discs of which every connected component holds as many eigenvalues as discs."""
    if not all(disc.is_finite() for disc in discs):
        raise NeedsPrecision
    return _joined([Cluster(disc, (k,)) for k, disc in enumerate(discs)], overlapping_groups(discs))


def require_tight(clusters: Sequence[Cluster], digits: int) -> None:
    floor = zero_floor((cluster.ball for cluster in clusters), digits)
    if not all(is_tight(cluster.ball, digits, floor) for cluster in clusters):
        raise NeedsPrecision


def printed_discs(clusters: Sequence[Cluster], digits: int) -> list[tuple[tuple[str, str, str], Cluster]]:
    """Decimals by rising real part. Discs that touch once rounded are merged, so that every count is exact."""
    require_tight(clusters, digits)
    while True:
        decimals = [rounded(cluster.ball, digits) for cluster in clusters]
        centres = [decimal_ball(re) + acb(0, 1) * decimal_ball(im) for re, im, _ in decimals]
        radii = [decimal_ball(radius) for _, _, radius in decimals]
        groups = overlapping_groups(list(map(box, centres, radii)))
        if len(groups) == len(clusters):
            break
        clusters = _joined(clusters, groups)
    for centre, radius in zip(centres, radii, strict=True):
        if not (centre.is_zero() or radius.real <= abs(centre) * arb(10) ** -digits):
            raise NeedsPrecision
    return sorted(zip(decimals, clusters, strict=True), key=lambda pair: tuple(map(Decimal, pair[0])))
