"""Pairing approximate eigenvalues one to one with certified ones."""

from typing import NamedTuple

import numpy as np

from ..runtime.libraries import Array, scipy

_SAME_LEVEL = 1e-2  # Of the spectral radius: further off than this, a number is no approximation of any level.


class Matching(NamedTuple):
    pairs: dict[int, int]  # From a certified level to a number.
    doubled: list[int]
    spurious: list[int]


def _distances(levels: Array, numbers: Array) -> Array:
    return np.asarray(np.minimum(np.abs(levels[:, None] - numbers[None, :]), 1e150))


def best_pairs(levels: Array, numbers: Array) -> dict[int, int]:
    """Every level paired, however poor the numbers."""
    if not levels.imag.any() and not numbers.imag.any():
        return dict(zip(range(len(levels)), np.argsort(numbers.real, kind="stable").tolist(), strict=True))
    return dict(
        zip(*(x.tolist() for x in scipy.optimize.linear_sum_assignment(_distances(levels, numbers) ** 2)), strict=True)
    )


def _pairs_within(distances: Array, allowed: Array, reach: float | Array) -> dict[int, int]:
    """As many allowed pairs as possible and, among those choices, the closest."""
    with np.errstate(all="ignore"):
        cost = np.where(allowed, (distances / reach) ** 2, 2.0 * min(distances.shape) + 2)
    return {int(i): int(j) for i, j in zip(*scipy.optimize.linear_sum_assignment(cost), strict=True) if allowed[i, j]}


def match(levels: Array, numbers: Array, tolerances: Array) -> Matching:
    """First pair what agrees. What is left repeats a level, approximates a free level poorly, or is spurious."""
    radius = float(np.abs(levels).max()) or 1.0
    reach = np.maximum(tolerances, 1e-15 * radius)  # Doubles resolve no less; the errors are later taken exactly.
    distances = _distances(levels, numbers)
    pairs = _pairs_within(distances, distances <= reach, reach)
    nearest, rest = distances.min(axis=0), sorted(set(range(len(numbers))) - set(pairs.values()))
    doubled = [j for j in rest if nearest[j] <= reach[j]]
    rest, free = [j for j in rest if nearest[j] > reach[j]], sorted(set(range(len(levels))) - set(pairs))
    if rest and free:
        part = distances[np.ix_(free, rest)]
        allowed = (part <= _SAME_LEVEL * radius) & (part <= 10 * nearest[rest])
        pairs |= {free[i]: rest[j] for i, j in _pairs_within(part, allowed, _SAME_LEVEL * radius).items()}
    return Matching(pairs, doubled, sorted(set(rest) - set(pairs.values())))


def fits(levels: Array, numbers: Array, tolerance: float) -> bool:
    """Whether every number has a level of its own within the tolerance."""
    if len(numbers) > len(levels) or not np.isfinite(levels).all():
        return False
    if any(np.abs(levels - x).min() > tolerance for x in numbers[:: len(numbers) // 8 + 1]):
        return False
    distances = _distances(levels, numbers)
    return len(_pairs_within(distances, distances <= tolerance, tolerance)) == len(numbers)
