"""Grading the few energies that DMRG or Lanczos gives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError, LimitError, UndecidedError
from ..results.comparisons import CrossCheck, short_text
from ..results.low_levels import LowLevels
from .compare import check_numbers
from .doubts import unless_left_out, within_bars
from .given import Given, Number, Reading, account_of, as_array, centre, checked_tolerance, given_levels, reading_behind
from .rounding import digits_of, last_places

_LEVELS_NAMED = 3  # So that a run caught in an excited state is told which.
_ROUNDING = 1e-13  # Of the energy: a double this far below the ground state is only rounded.
_SAME_ENERGY = 1e-4  # Of the energy: how well another normalisation must fit.


def _name(number: int) -> str:
    return f"level {number}" + ", the ground state" * (number == 0)


def _findings(result: LowLevels, numbers: Sequence[Number], check: CrossCheck, unit: float) -> Iterator[str]:
    """For each number, the level that it is or comes nearest to. They are uncertain by half of `unit`."""
    discs, lowest, top = list(result._numbers()), result[0], result[-1]
    for number in sorted(numbers):
        k, disc = min(discs, key=lambda pair: abs(number.re - centre(pair[1]).re) + abs(number.im - centre(pair[1]).im))
        text, error = (
            short_text(complex(number)),
            abs(complex(number.re - centre(disc).re, number.im - centre(disc).im)),
        )
        below = float(centre(lowest).re - number.re) - float(lowest.radius)
        if below > check.tolerance:
            yield f"{text} lies BELOW the ground state by {below:.2g}, which no variational energy can."
        elif error <= check.tolerance:
            under = below > _ROUNDING * abs(complex(lowest)) + unit / 2
            yield f"{text} is {_name(k)}" + (
                f"; but it lies below it by {below:.2g}, which no variational energy can." if under else "."
            )
        elif number.re > centre(top).re and len(result.repeated()) < 2 ** int(result.inputs.sites or 0):
            yield f"{text} lies above the {len(result.repeated())} lowest levels, by {error:.2g}."
        else:
            yield f"{text} is no level; the nearest is {_name(k)}, at a distance of {error:.2g}."


def _per_site(result: LowLevels, numbers: Sequence[Number]) -> Iterator[str]:
    """DMRG codes often print E/N, and in spin operators."""
    levels, given, sites = result.to_numpy(), np.array(list(map(complex, numbers))), int(result.inputs.sites or 1)
    tolerance = _SAME_ENERGY * float(np.abs(given).max())
    for name, divisor in (("site", sites), ("bond", sites - 1)):
        for factor, spins in ((1, ""), (4, ", with spin operators in place of Pauli matrices")):
            if (
                divisor > 1
                and np.abs(levels[: len(given)] / divisor / factor - np.sort(given)[: len(levels)]).max() < tolerance
            ):
                yield f"Your numbers look like the energy per {name}{spins}."


def _levels(lowest: Callable[[int], LowLevels], given: int, dimension: int) -> LowLevels:
    if given < (spare := min(_LEVELS_NAMED, dimension)):
        try:
            return lowest(spare)
        except (UndecidedError, LimitError):
            pass
    return lowest(min(given, dimension))


def _graded(result: LowLevels, given: Given, tolerance: float | None, partial: bool) -> CrossCheck:
    check, numbers = check_numbers(result, given, tolerance, True), given.numbers
    found = {x.certified.decimals for x in check.levels if x.found is not None}
    last = max((k for k, disc in enumerate(result) if disc.decimals in found), default=0)
    skipped = tuple(short_text(disc) for disc in result[:last] if disc.decimals not in found)
    units = last_places(np.array([complex(min(numbers))]), given.digits or digits_of(numbers))
    notes = [
        *_findings(result, numbers, check, 2 * given.bars.max() + (0 if units is None else float(units[0]))),
        *check.notes,
    ]
    notes += () if check.agrees else _per_site(result, numbers)
    notes += ["--partial accepts levels other than the lowest."] * bool(skipped and not partial)
    agrees = check.agrees and (partial or not skipped)
    return replace(check, agrees=agrees, notes=tuple(notes), skipped=skipped, ordering=result.ordering)


def check_lowest(
    values: object, sites: int, lowest: Callable[[int], LowLevels], tolerance: float | None, partial: bool
) -> CrossCheck:
    """With `partial` the numbers may leave out lower levels. One number may always stand for a degenerate level."""
    checked_tolerance(tolerance, 1.0)
    if values is None:
        raise InputError("Give the energies to grade against the lowest levels.")
    array = as_array([values] if np.isscalar(values) and not isinstance(values, str) else values, 1 << min(sites, 20))
    if array.ndim == 2:
        raise InputError("The lowest levels are compared with energies, not with a matrix.")
    reading = reading_behind(values, array) or Reading(array, "")
    given = given_levels(reading, sites, tolerance)
    result = _levels(lowest, len(given.numbers), 2**sites)
    check = within_bars(lambda numbers: _graded(result, numbers, tolerance, partial), given)
    # The highest level is at most three times as far from 0 as the lowest.
    check = unless_left_out(check, reading.left_out, given, 4 * float(np.abs(result.to_numpy()).max()))
    return replace(check, reading=account_of(reading, sites))
