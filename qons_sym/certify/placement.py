"""Where to put nodes so that interpolation on them is well conditioned. Nothing here needs to be right."""

import itertools
from collections.abc import Callable

from ..runtime.libraries import Array, np, scipy
from ..runtime.timeouts import check_budget
from .nodes import Nodes
from .paths import PathLost

_FURTHEST = 4  # No node is more than so many times as far out as the one before.
_OUTLIERS = 6
_SWEEPS, _SETTLED = 200, 0.02


def spacings(points: Array) -> Array:
    """A length for each point, which a pair or a triple that coincides does not shrink."""
    if not np.isfinite(points).all():
        raise PathLost
    plane = np.column_stack([points.real, points.imag])
    distances = scipy.spatial.KDTree(plane).query(plane, [min(4, len(points))])[0][:, 0]
    return np.asarray(np.minimum(distances, np.abs(points)) / 2)


def clipped(points: Array) -> Array:
    """Those that are very far out, or infinite, are pulled in. From the others that looks like a constant factor."""
    points = np.where(np.isfinite(points), points, -1e200)
    order = np.argsort(np.abs(points))[max(len(points) - _OUTLIERS, len(points) // 2) - 1 :]
    for inner, outer in itertools.pairwise(order):
        if abs(points[outer]) > (most := _FURTHEST * max(abs(points[inner]), 1)):
            points[outer] *= most / abs(points[outer])
    return points


def _scatter(count: int) -> Array:
    """Numbers of modulus 1, without a pattern."""
    return np.asarray(np.exp(1j * np.arange(1, count + 1) ** 2))


def zeros(log_slope: Callable[[Array], Array], guesses: Array) -> Array:
    """Of a polynomial with this f′/f, to a small part of their spacing, by Aberth's method."""
    sizes, moving = spacings(guesses), np.arange(len(guesses))
    points = guesses + 0.1 * sizes * _scatter(len(guesses))
    for sweep in range(1, _SWEEPS):
        check_budget()
        differences = points[moving, None] - points
        differences[differences == 0] = np.inf
        steps = 1 / (log_slope(points[moving]) - (1 / differences).sum(axis=1))
        steps[~np.isfinite(steps)] = 0
        points[moving] -= steps
        free, points = points, clipped(points)
        sizes = sizes if sweep % 4 else spacings(points)
        is_held = (points != free)[moving] & (sweep > 2)
        if not len(moving := moving[(np.abs(steps) > _SETTLED * sizes[moving]) & ~is_held]):
            break
    return points


def in_pairs(points: Array, shift: float) -> tuple[Nodes, Array]:
    """Nodes near points that are nearly symmetric, each moved by about `shift` of its spacing; and those spacings."""
    sizes = spacings(points)
    heights = points.imag / sizes
    order, pairs = np.argsort(heights), min(np.count_nonzero(heights > 0.1), np.count_nonzero(heights < -0.1))
    real, upper = order[pairs : len(order) - pairs], order[len(order) - pairs :]
    real = real[np.argsort(points[real].real)]
    # Neighbours on the axis move by different amounts, so that a double zero gives two nodes.
    along = points[real].real + shift * sizes[real] * np.resize([-1, 1, 0.4], len(real))
    above = points[upper] + shift * sizes[upper] * _scatter(len(upper))
    return Nodes(along, above.real + 1j * np.maximum(np.abs(above.imag), 0.1 * sizes[upper])), sizes[np.r_[real, upper]]


def fekete(nodes: Nodes, log_weights: Array, size: int, is_exact: bool) -> Array:
    """Which own nodes make `size` points in all, or perhaps one less, with a large weighted Vandermonde determinant.

    Then interpolation from them to the other nodes magnifies no weighted value by much.
    """
    own = nodes.own
    counts, chosen = 1 + (own.imag > 0), np.zeros(len(own), bool)
    gains = log_weights + np.log(np.where(own.imag > 0, 2 * own.imag, 1)) / 2

    def toggle(k: int) -> int:
        distances = np.abs(own - own[k]) * (np.abs(own - own[k].conjugate()) if own[k].imag else 1)
        distances[k] = 1
        sign, chosen[k] = -1 if chosen[k] else 1, not chosen[k]
        gains[:] += sign * np.log(distances)
        return int(sign * counts[k])

    total, seen = 0, set[bytes]()
    while len(seen) < 4 * len(own):
        while total < size - 1:
            total += toggle(int(np.where(chosen, -np.inf, gains).argmax()))
        if chosen.tobytes() in seen:
            break
        seen.add(chosen.tobytes())
        while total <= size and not chosen.all():
            total += toggle(int(np.where(chosen, -np.inf, gains).argmax()))
        while total > size:
            total += toggle(int(np.where(chosen, gains, np.inf).argmin()))
    while total < size - 1:
        total += toggle(int(np.where(chosen, -np.inf, gains).argmax()))
    if is_exact and total < size:  # Only a real node changes the parity: the one that is least sure of its place.
        level = (gains[chosen].min() + gains[~chosen].max()) / 2
        if toggle(int(np.where(counts == 1, np.where(chosen, 1, -1) * (gains - level), np.inf).argmin())) < 0:
            toggle(int(np.where(chosen | (counts == 1), -np.inf, gains).argmax()))
    return chosen
