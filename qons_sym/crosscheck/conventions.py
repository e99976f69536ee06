"""The usual reasons why someone's numbers or matrix differ from ours."""

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from ..chain.sites import Sites
from ..runtime.libraries import Array, scipy
from .matching import fits

Change = Callable[[Array, Array, Array], tuple[Array, Array, Array]]

FACTORS = [sign * Fraction(size) for size in ("1", "2", "1/2", "4", "1/4") for sign in (1, -1)]
_DISTINCT = 1e-4  # A fitted factor closer than this to one of those only fits the errors.


def _shown(value: complex, tolerance: float) -> str:
    if abs(value.imag) <= tolerance:
        return f"{value.real:.10g}"
    return f"{value.imag:.10g}j" if abs(value.real) <= tolerance else f"({value:.10g})"


def _affine(factor: Fraction | float, shift: complex, tolerance: float) -> str:
    parts = []
    if factor != 1:
        parts.append(f"a factor of {factor if isinstance(factor, Fraction) else format(factor, '.10g')}")
    if shift != 0:
        parts.append(f"a shift of {_shown(shift, tolerance)}")
    return " and ".join(parts)


def _distinct(numbers: Array, tolerance: float) -> int:
    """How many differ by more than the fit would forgive, counted up to three."""
    count = 0
    while len(numbers) and count < 3:
        numbers, count = numbers[np.abs(numbers - numbers[0]) > 2 * float(max(FACTORS)) * tolerance], count + 1
    return count


def _candidates(levels: Array, numbers: Array, distinct: int) -> Iterator[tuple[Fraction | float, complex]]:
    """Each has fewer free constants than there are distinct numbers, or it would fit anything."""
    yield from ((factor, 0) for factor in FACTORS[1:])
    is_whole = len(numbers) == len(levels)
    if distinct > 1:
        for factor in FACTORS:
            scaled = float(factor) * levels
            if is_whole:
                yield factor, numbers.mean() - scaled.mean()
            else:
                yield from ((factor, end(numbers) - end(scaled)) for end in (np.min, np.max))
    if is_whole and distinct > 2 and levels.std():
        for free in (sign * float(numbers.std() / levels.std()) for sign in (1, -1)):
            if all(abs(free / factor - 1) > _DISTINCT for factor in FACTORS):
                yield free, numbers.mean() - free * levels.mean()


def explain_numbers(levels: Array, numbers: Array, tolerance: float) -> str | None:
    tolerance = max(tolerance, 1e-15 * float(np.abs(levels).max()), 1e-300)
    if fits(levels, numbers, tolerance):
        return None
    with np.errstate(all="ignore"):
        for factor, shift in _candidates(levels, numbers, _distinct(numbers, tolerance)):
            allowed = tolerance * max(1.0, abs(float(factor)))
            shift = shift if abs(shift) > allowed else 0
            if factor and (factor, shift) != (1, 0) and fits(float(factor) * levels + shift, numbers, allowed):
                return f"Your numbers fit the certified ones after {_affine(factor, shift, allowed)}."
    if fits(levels.conj(), numbers, tolerance):
        return "Your numbers fit the complex conjugates of the certified ones."
    return None


def _changes(sites: Sites) -> dict[str, Change]:
    """Each acts on the rows, columns and values of the nonzero entries."""
    states, last = sites.site_states, sites.dimension - 1
    mirrored = np.argsort(np.lexsort(states[::-1])) if states else np.zeros(1, int)
    changes: dict[str, Change] = {
        "site order reversed (site 1 is the leftmost tensor factor)": lambda i, j, x: (mirrored[i], mirrored[j], x),
        "transposed (sigma+ and sigma- exchanged)": lambda i, j, x: (j, i, x),
        "spin up is index 1, not 0": lambda i, j, x: (last - i, last - j, x),
    }
    if any(site.dimension != 2 for site in sites.kinds):
        return changes

    def flips(rows: Array, columns: Array) -> Array:
        return sum((own[rows] != own[columns] for own in states), 0 * rows)

    return changes | {
        "sigma+- twice too large in the single spin flips": lambda i, j, x: (i, j, x * (1 + (flips(i, j) == 1))),
        "sigma+- twice too large": lambda i, j, x: (i, j, x * 2.0 ** flips(i, j)),
    }


def explain_matrix(ours: Array, sites: Sites, theirs: Array, tolerance: float) -> list[str]:
    """The fewest changes of convention that turn our matrix into theirs; none if no combination does."""
    entries, target = scipy.sparse.coo_array(ours), scipy.sparse.csr_array(theirs)
    identity, changes = scipy.sparse.identity(len(ours), format="csr"), _changes(sites)
    found: list[list[str]] = []
    for names in (
        chosen for count in range(min(len(changes) + 1, 5)) for chosen in itertools.combinations(changes, count)
    ):
        if found and len(names) >= min(map(len, found)):
            break
        rows, columns, values = entries.row, entries.col, entries.data
        for name in names:
            rows, columns, values = changes[name](rows, columns, values)
        changed = scipy.sparse.csr_array((values, (rows, columns)), shape=ours.shape)
        for factor in FACTORS:
            allowed, difference = tolerance * max(1.0, abs(float(factor))), target - float(factor) * changed
            shift = complex(difference.diagonal().mean())
            shift = shift if abs(shift) > allowed else 0
            if abs(difference - shift * identity).max() <= allowed:
                found.append([*names, *filter(None, [_affine(factor, shift, allowed)])])
    return min(found, key=len, default=[])
