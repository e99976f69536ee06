"""Grading the few energies that DMRG or Lanczos gives."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..chain.sites import Sites
from ..errors import InputError, LimitError, UndecidedError
from ..results.comparisons import CrossCheck, short_text
from ..results.low_levels import LowLevels
from . import eckart
from .compare import check_numbers
from .doubts import unless_left_out, within_bars
from .given import Given, Reading, account_of, as_array, centre, checked_tolerance, given_levels, reading_behind
from .rounding import digits_of, last_places
from .slips import Slipped, with_slip

_LEVELS_NAMED = 3  # So that a run caught in an excited state is told which.
_MOST_SOUGHT = 40  # Levels that Lanczos's method is asked for, in search of a number above the lowest.
_MOST_PROVED, _SHORT_SITES = 1024, 16
_ROUNDING = 1e-13  # Of the energy: a double this far below the ground state is only rounded.
_SAME_ENERGY = 1e-4  # Of the energy: how well another normalisation must fit.


@dataclass(frozen=True)
class LowSpectrum:
    """What a chain offers. No level is larger in size than `norm`.

    `lowest` takes a count and a method. Beside the levels it may give an estimate of the next one, from below.
    """

    sites: Sites
    lowest: Callable[[int, str], tuple[LowLevels, Fraction | None]]
    is_hermitian: bool
    norm: float

    def attempt(self, count: int, method: str = "auto") -> LowLevels | None:
        with suppress(UndecidedError, LimitError):
            return self.lowest(min(count, self.sites.dimension), method)[0]
        return None


def _name(number: int) -> str:
    return f"level {number}" + ", the ground state" * (number == 0)


def _was_searched(result: LowLevels) -> bool:
    """Whether anything has looked for levels between and below these, on this very chain."""
    return result.ordering == "proved" or result.checked_sites == result.inputs.sites


def _rounding(given: Given, size: float) -> float:
    """How far the lowest number may be from what the user's program meant."""
    units = last_places(np.array([complex(min(given.numbers))]), given.digits or digits_of(given.numbers))
    return _ROUNDING * size + (0 if units is None else float(units[0]) / 2)


def _per_site(result: LowLevels, given: Given) -> Iterator[str]:
    """DMRG codes often print E/N, and in spin operators."""
    levels, numbers, sites = result.to_numpy(), np.sort(given.array), int(result.inputs.sites or 1)
    tolerance = _SAME_ENERGY * float(np.abs(numbers).max())
    for name, divisor in (("site", sites), ("bond", sites - 1)):
        for factor, spins in ((1, ""), (4, ", with spin operators in place of Pauli matrices")):
            errors = levels[: len(numbers)] / max(divisor, 1) / factor - numbers[: len(levels)]
            if divisor > 1 and np.abs(errors).max() < tolerance:
                yield f"Your numbers look like the energy per {name}{spins}."


class _Comparison:
    """Of the numbers with one list of low levels."""

    def __init__(
        self, chain: LowSpectrum, result: LowLevels, given: Given, tolerance: float | None, partial: bool
    ) -> None:
        self._chain, self._result, self._given, self._partial = chain, result, given, partial
        self._check = check = check_numbers(result, given, tolerance, True)
        self._allowed = np.maximum(
            given.bars, checked_tolerance(tolerance, float(np.abs(result.to_numpy()).max()) or 1)
        )
        self._found = {x.certified.decimals for x in check.levels if x.found is not None}
        is_whole = len(result.repeated()) == chain.sites.dimension
        are_above = (given.array.real > complex(result[-1]).real + self._allowed) & (not is_whole)
        self._above = set(map(short_text, given.array[are_above]))

    @property
    def is_surely_wrong(self) -> bool:
        """Whatever levels we may have missed: a number is beyond them all, or passes over a certified one."""
        numbers, allowed = self._given.array, self._allowed
        passed_over = (
            disc
            for disc in map(complex, self._result)
            if (numbers.real > disc.real + allowed).any() and (np.abs(numbers - disc) > allowed).all()
        )
        is_beyond = np.abs(numbers) > self._chain.norm + allowed
        is_complex = self._chain.is_hermitian and (np.abs(numbers.imag) > allowed).any()
        return bool(is_beyond.any() or is_complex or (not self._partial and list(passed_over)))

    @property
    def needs_higher_levels(self) -> bool:
        return bool(self._above) and not self.is_surely_wrong

    @property
    def needs_a_search(self) -> bool:
        return not (self._check.agrees or self.is_surely_wrong or _was_searched(self._result))

    def _findings(self) -> Iterator[str]:
        """For each number, the level that it is or comes nearest to."""
        result, given, discs = self._result, self._given, list(self._result._numbers())
        rounding = _rounding(given, abs(complex(result[0])))
        impossible = ", which no variational energy can" * self._chain.is_hermitian
        for j in sorted(range(len(given.numbers)), key=given.numbers.__getitem__):
            number, text = given.numbers[j], short_text(complex(given.numbers[j]))
            error, k = min((abs(complex(number.re - centre(x).re, number.im - centre(x).im)), k) for k, x in discs)
            below = float(centre(result[0]).re - number.re) - float(result[0].radius)
            if below > self._allowed[j] and self.needs_a_search:
                yield f"{text} lies BELOW the lowest level that we found, by {below:.2g}."
            elif below > self._allowed[j]:
                yield f"{text} lies BELOW the ground state by {below:.2g}{impossible}."
            elif error <= self._allowed[j]:
                is_under = bool(impossible and below > rounding + given.bars[j])
                yield f"{text} is {_name(k)}{f'; but it lies below it by {below:.2g}{impossible}' * is_under}."
            elif text in self._above:
                yield f"{text} lies above the {len(result.repeated())} lowest levels, by {error:.2g}."
            else:
                what = "no level" if _was_searched(result) else "none of the levels that we found"
                yield f"{text} is {what}; the nearest is {_name(k)}, at a distance of {error:.2g}."

    def _doubts(self) -> Iterator[str]:
        is_refuted_below = self._check.doubled or set(self._check.spurious) - self._above
        if self.needs_a_search:
            yield "At this length a level may be missing from our list, so a number that is not in it may be right."
        elif self.needs_higher_levels and not is_refuted_below:
            yield "The levels that high are out of reach."

    def graded(self) -> CrossCheck:
        result, check, partial = self._result, self._check, self._partial
        last = max((k for k, disc in enumerate(result) if disc.decimals in self._found), default=0)
        skipped = tuple(short_text(disc) for disc in result[:last] if disc.decimals not in self._found)
        notes = [*self._findings(), *check.notes, *(() if check.agrees else _per_site(result, self._given))]
        notes += ["--partial accepts levels other than the lowest."] * bool(skipped and not partial)
        return replace(
            check,
            agrees=check.agrees and (partial or not skipped),
            spurious=tuple(x for x in check.spurious if _was_searched(result) and x not in self._above),
            doubled=check.doubled if _was_searched(result) else (),
            notes=tuple(notes),
            skipped=skipped,
            ordering=result.ordering,
            undecided=tuple(self._doubts()),
        )


def _enough_levels(chain: LowSpectrum, given: int, compare: Callable[[LowLevels], _Comparison]) -> LowLevels:
    """A number that is not among the first few is looked for: by Lanczos's method, and higher up."""
    result = chain.attempt(_LEVELS_NAMED) if given < min(_LEVELS_NAMED, chain.sites.dimension) else None
    result = result or chain.lowest(min(given, chain.sites.dimension), "auto")[0]
    if compare(result).needs_a_search:
        result = chain.attempt(len(result.repeated()), "lanczos") or result
    while compare(result).needs_higher_levels and _was_searched(result):
        count, is_proved = len(result.repeated()), result.ordering == "proved"
        wanted, most = (8 * count, _MOST_PROVED) if is_proved else (2 * count, _MOST_SOUGHT)
        if count >= most or not (more := chain.attempt(min(wanted, most))):
            break
        result = more
    return result


def _ground_state_alone(
    chain: LowSpectrum, given: int, compare: Callable[[LowLevels], _Comparison]
) -> tuple[LowLevels, Fraction] | None:
    """On a long chain, that and an estimate of the next level are enough for one number that is right."""
    if given == 1 and chain.sites.whole.size > _SHORT_SITES and chain.sites.is_plain and chain.is_hermitian:
        with suppress(UndecidedError, LimitError):
            result, excited = chain.lowest(1, "auto")
            if excited is not None and compare(result).graded().agrees:
                return result, excited
    return None


def _with_guarantee(
    check: CrossCheck, chain: LowSpectrum, result: LowLevels, given: Given, excited: Fraction | None
) -> CrossCheck:
    j = min(range(len(given.numbers)), key=given.numbers.__getitem__)
    if check.undecided or excited is None:
        return check
    doubt = Fraction(_rounding(given, abs(given.array[j])) + given.bars[j])
    if (weight := eckart.excited_weight(given.numbers[j].re, doubt, result[0], excited)) is None:
        return check
    note = eckart.in_words(weight, result[0].multiplicity > 1, result.ordering == "proved", chain.sites.is_plain)
    return replace(check, notes=(*check.notes, note), excited_weight=weight)


def check_lowest(
    values: object, chain: LowSpectrum, tolerance: float | None, partial: bool, slipped: Slipped = ()
) -> CrossCheck:
    """With `partial` the numbers may leave out lower levels. One number may always stand for a degenerate level."""
    checked_tolerance(tolerance, 1.0)
    if values is None:
        raise InputError("Give the energies to grade against the lowest levels.")
    listed = [values] if np.isscalar(values) and not isinstance(values, str) else values
    array = as_array(listed, min(chain.sites.dimension, 1 << 20))
    if array.ndim == 2:
        raise InputError("The lowest levels are compared with energies, not with a matrix.")
    reading = reading_behind(values, array) or Reading(array, "")
    given = given_levels(reading, len(chain.sites), tolerance)

    def compare(levels: LowLevels) -> _Comparison:
        return _Comparison(chain, levels, given, tolerance, partial)

    alone = _ground_state_alone(chain, len(given.numbers), compare)
    result = alone[0] if alone else _enough_levels(chain, len(given.numbers), compare)
    excited = alone[1] if alone else eckart.floor_of(result[1]) if len(result) > 1 else None
    check = within_bars(lambda numbers: _Comparison(chain, result, numbers, tolerance, partial).graded(), given)
    check = with_slip(unless_left_out(check, reading, given, 2 * chain.norm), given, slipped)
    if chain.is_hermitian and not any(note.startswith("Your ") for note in check.notes):
        check = _with_guarantee(check, chain, result, given, excited)
    return replace(check, reading=account_of(reading, len(chain.sites)))
