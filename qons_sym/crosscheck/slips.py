"""Other chains that a user may have solved in place of this one."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..chain.couplings import all_vanish
from ..chain.hamiltonian import BULK, DELTA, ENERGY_SCALE, LEFT, RIGHT
from ..chain.local_spins import total_magnetisation
from ..chain.sites import Sites
from ..expressions.nodes import Expression, LocalSpin, SpinName, total
from ..expressions.operators import H
from ..results.comparisons import CrossCheck
from ..runtime.libraries import Array
from ..scalars.point import Point
from .conventions import FACTORS
from .given import Given
from .matching import fits
from .rounding import RIGHT_AS_GIVEN

Slipped = Iterable[tuple[str, Callable[[int], Array | None]]]  # For each slip, that many lowest levels, or None.

_ALONG: tuple[SpinName, ...] = ("sp", "sm", "sz")  # The parts of a Field.
_LEVELS_COMPARED = 3
_CONVERGED, _FOUR_DIGITS = 1e-5, 2e-4  # Of the energy.
_SPIN_UNITS = {1: "", 1 / 4: ", with spin operators in place of Pauli matrices", 4: ", with Pauli matrices"}

PERIODIC, INFINITE = "periodic ends (which we do not solve)", "infinite length"
FIELD_SLIPS = {
    "twice these fields (with energy_scale = 1/4, double a field on S = sigma/2, or give J)": Fraction(2),
    "half these fields (ours multiply sigma, and S = sigma/2 only beside J)": Fraction(1, 2),
}


def slips_of(sites: Sites, point: Point) -> dict[str, Expression]:
    """The Hamiltonian of each, by what its chain has."""
    if not sites.is_plain:
        return {}
    length, slips = len(sites), {}
    if not all_vanish(point, *LEFT, *RIGHT, BULK):
        ends = (
            c * LocalSpin(name, j)
            for j, field in ((1, LEFT), (length, RIGHT))
            for c, name in zip(field, _ALONG, strict=True)
        )
        fields = ENERGY_SCALE * (total(ends) + BULK * total_magnetisation(length))
        slips = {name: H + (factor - 1) * fields for name, factor in FIELD_SLIPS.items()}
    if length > 2:
        pairs: tuple[tuple[Expression | int, SpinName, SpinName], ...] = (
            (2, "sp", "sm"),
            (2, "sm", "sp"),
            (DELTA, "sz", "sz"),
        )
        slips[PERIODIC] = H + ENERGY_SCALE * total(c * LocalSpin(a, 1) * LocalSpin(b, length) for c, a, b in pairs)
    return slips


def _fitting(slipped: Slipped, numbers: Array, tolerance: float) -> Iterator[str]:
    for name, find in slipped:
        if (levels := find(_LEVELS_COMPARED)) is not None:
            for factor in FACTORS:
                if factor > 0 and fits(float(factor) * levels, numbers, tolerance):
                    yield f"{name}{f', and a factor of {factor}' * (factor != 1)}"


def _at_infinite_length(check: CrossCheck, number: complex, energy: float) -> Iterator[str]:
    """If the number is that energy per site, or N times it."""
    sites = int(check.inputs.sites or 1)
    nearest = min(abs(number - complex(level.certified)) for level in check.levels)
    for (times, what), (factor, how) in itertools.product(((1, "the"), (sites, "N times the")), _SPIN_UNITS.items()):
        if abs(times * factor * energy - number) < min(_FOUR_DIGITS * abs(number), nearest / 10):
            yield f"Your number looks like {what} energy per site of the infinite chain{how}; see infinite-chain."


def with_slip(check: CrossCheck, given: Given, slipped: Slipped) -> CrossCheck:
    """A disagreement that nothing else explains gets a note, if the lowest numbers are those of another chain."""
    others = dict(slipped)
    per_site = others.pop(INFINITE, None)
    if per_site and not check.agrees and len(given.numbers) == 1 and (energies := per_site(1)) is not None:
        for note in _at_infinite_length(check, given.array[0], energies[0]):
            return replace(check, notes=(*check.notes, note))
    if check.verdict != "disagrees" or any(RIGHT_AS_GIVEN in x or x.startswith("Your numbers") for x in check.notes):
        return check
    numbers = np.sort(given.array)[:_LEVELS_COMPARED]
    ours = np.array([complex(level.certified) for level in check.levels])
    miss = float(np.abs(ours[:, None] - numbers).min(axis=0).max())
    # The other chain must fit far better than ours, or a poorly converged run would pass for it.
    tolerance = min(miss / 100, max(check.tolerance, _CONVERGED * float(np.abs(numbers).max())))
    if miss <= check.tolerance or not (found := next(_fitting(others.items(), numbers, tolerance), None)):
        return check
    return replace(check, notes=(*check.notes, f"Your lowest numbers fit the chain with {found}."))
