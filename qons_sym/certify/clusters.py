"""From overlapping balls to disjoint printed discs, each with its exact count of eigenvalues."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

from flint import acb, arb

from ..runtime.libraries import scipy
from ..scalars.enclosure import Eigenvalue, decimal_ball, is_tight, rounded, starting_bits, zero_floor
from ..scalars.precision import Ball, NeedsPrecision, with_rising_precision


class Cluster(NamedTuple):
    """A ball that holds as many eigenvalues as it has members."""

    ball: Ball
    members: tuple[int, ...]


def box(centre: Ball, radius: arb | Ball) -> Ball:
    spread = arb(0, radius.abs_upper())
    return centre + acb(spread, spread)


def either_root(square: Ball) -> Ball:
    """A square root that is narrow wherever `square` lies, the branch cut included."""
    if square.contains(0):
        return box(acb(0), arb(square.abs_upper()).sqrt())
    return square.sqrt() if square.real.mid() > 0 else (-square).sqrt() * acb(0, 1)


def connected(count: int, links: Sequence[Sequence[int]]) -> list[list[int]]:
    """The components of a graph on 0..count − 1."""
    if not len(links):  # The usual case, which spares us SciPy's import.
        return [[k] for k in range(count)]
    sets = scipy.cluster.hierarchy.DisjointSet(range(count))
    for link in links:
        sets.merge(*link)
    return [sorted(members) for members in sets.subsets()]


def overlapping_groups(balls: Sequence[Ball]) -> list[list[int]]:
    """Groups that keep any two overlapping balls together, found by a sweep along the real axis."""
    lower = [ball.real.lower() for ball in balls]
    groups: dict[int, list[int]] = {}
    active: list[tuple[int, Ball]] = []  # Each group that the sweep has not passed, by a member and a ball around it.
    for k in sorted(range(len(balls)), key=lower.__getitem__):
        members, hull, apart = [k], balls[k], []
        for j, ball in active:
            if ball.overlaps(balls[k]):
                own = groups.pop(j)
                own += members
                members, hull = own, ball if ball.contains(hull) else hull.union(ball)
            elif ball.real.upper() >= lower[k]:
                apart.append((j, ball))
        groups[k], active = members, [*apart, (k, hull)]
    return sorted(map(sorted, groups.values()))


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


def to_digits(
    clusters: Callable[[], Sequence[Cluster]],
    digits: int,
    spare_bits: int = 0,
    sector_of: Callable[[tuple[int, ...]], str | None] = lambda members: None,
    magnetisation_of: Callable[[int], int] | None = None,
) -> tuple[Eigenvalue, ...]:
    """Calls `clusters` at rising precision until they are tight."""
    bits = starting_bits(digits) + spare_bits
    discs = with_rising_precision(lambda: printed_discs(clusters(), digits), bits, f"prove {digits} digits")
    labels = [magnetisation_of and tuple(sorted(map(magnetisation_of, x.members))) for _, x in discs]
    pairs = zip(discs, labels, strict=True)
    return tuple(Eigenvalue(*decimals, len(x.members), sector_of(x.members), own) for (decimals, x), own in pairs)
