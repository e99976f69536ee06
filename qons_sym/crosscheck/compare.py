"""How many digits of floating-point eigenvalues are right."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..chain.sites import Sites
from ..errors import InputError
from ..results.base import Inputs
from ..results.comparisons import CrossCheck, LevelCheck, MatrixCheck, short_text
from ..results.spectra import Spectrum
from ..runtime.libraries import Array
from ..scalars.enclosure import Enclosure
from .conventions import explain_numbers
from .doubts import unless_left_out, within_bars
from .floating import lapack_eigenvalues, polynomial_eigenvalues
from .given import (
    LARGEST,
    Digits,
    Given,
    Number,
    Reading,
    account_of,
    as_array,
    centre,
    checked_tolerance,
    given_levels,
    reading_behind,
)
from .matching import best_pairs, match
from .matrices import Matrices, WrongShapeError, as_complex, check_matrix
from .readings import Outcome, diagonal_of, notes_on
from .rounding import RIGHT_AS_GIVEN, digits_of, explain_rounding, last_places
from .slips import Slipped, with_slip

_POLYNOMIAL_LEVELS = 1024
_SAME_HEIGHT = 1e-14  # Of the spectral radius: real parts closer than this are not one below the other.
_TELLING_DIGITS = 4  # With fewer, some factor or shift may fit by chance.


class _Grader:
    def __init__(self, spectrum: Spectrum) -> None:
        self.levels, self.array = spectrum.repeated(), spectrum.to_numpy()
        self.radius = float(np.abs(self.array).max())
        if not self.radius < LARGEST:
            raise InputError(f"A cross-check takes eigenvalues up to {LARGEST:g} in size.")
        if self.radius < 1 / LARGEST and any(level.value for level in spectrum):
            raise InputError(f"A cross-check needs an eigenvalue above {1 / LARGEST:g} in size, or all of them zero.")
        self._digits = spectrum.inputs.digits or 0

    def difference(self, k: int, number: Number) -> complex:
        level = centre(self.levels[k])
        return complex(number.re - level.re, number.im - level.im)

    def skipped(self, pairs: dict[int, int]) -> list[str]:
        """The levels without a number that lie below the highest one with a number."""
        top = max((self.array[k].real for k in pairs), default=-math.inf) - _SAME_HEIGHT * self.radius
        return [short_text(x) for k, x in enumerate(self.levels) if k not in pairs and self.array[k].real < top]

    def grade(self, k: int, number: Number) -> tuple[float, int]:
        """The error and the correct digits. A level at zero is measured against the largest level."""
        error = abs(self.difference(k, number))
        bound = error + float(self.levels[k].radius)
        size = abs(complex(centre(self.levels[k]))) or self.radius or 1.0
        digits = math.floor(math.log10(size) - math.log10(bound)) if bound else self._digits
        return error, max(0, min(digits, self._digits))

    def checks(self, pairs: dict[int, int], numbers: Sequence[Number]) -> list[LevelCheck]:
        return [
            LevelCheck(
                Enclosure(*level.decimals), short_text(complex(numbers[pairs[k]])), *self.grade(k, numbers[pairs[k]])
            )
            if k in pairs
            else LevelCheck(Enclosure(*level.decimals))
            for k, level in enumerate(self.levels)
        ]


def _binary(array: Array) -> list[Number]:
    return [Number(Fraction(x.real), Fraction(x.imag)) for x in array.tolist()]


def check_float_routes(spectrum: Spectrum, matrix: Array, tolerance: float | None) -> CrossCheck:
    grader, lapack = _Grader(spectrum), lapack_eigenvalues(matrix)
    tolerance = checked_tolerance(tolerance, grader.radius or float(np.abs(matrix).max()))
    levels, notes = grader.checks(best_pairs(grader.array, lapack), _binary(lapack)), []
    roots = polynomial_eigenvalues(lapack) if len(lapack) <= _POLYNOMIAL_LEVELS else None
    if roots is None:
        notes.append("The polynomial route has no correct digit to offer: its coefficients exceed double precision.")
    else:
        numbers = _binary(roots)
        for k, j in best_pairs(grader.array, roots).items():
            error, digits = grader.grade(k, numbers[j])
            levels[k] = replace(levels[k], polynomial_error=error, polynomial_digits=digits)
    worst = max(level.error or 0.0 for level in levels)
    return CrossCheck(
        spectrum.inputs, worst <= tolerance, worst, tolerance, "lapack", tuple(levels), notes=tuple(notes)
    )


def _explain_change(levels: Array, numbers: Array, tolerance: float, digits: Digits | None) -> str | None:
    """A factor or a shift, allowing for the rounding of the numbers."""
    units = last_places(numbers, digits) if digits and digits.significant >= _TELLING_DIGITS else None
    return explain_numbers(levels, numbers, tolerance if units is None else max(tolerance, float(units.max())))


def check_numbers(spectrum: Spectrum, given: Given, tolerance: float | None, partial: bool) -> CrossCheck:
    grader, numbers, digits, array = _Grader(spectrum), given.numbers, given.digits, given.array
    tolerance = checked_tolerance(tolerance, grader.radius or 1.0)
    allowed = np.maximum(given.bars, tolerance)
    pairs, doubled, spurious = match(grader.array, array, allowed)
    if not (grader.array.imag.any() or array.imag.any() or given.bars.any()):  # Sorting settles what doubles cannot.
        pairs = dict(zip(sorted(pairs), sorted(pairs.values(), key=numbers.__getitem__), strict=True))
    levels = grader.checks(pairs, numbers)
    missing = [] if partial else [short_text(level.certified) for level in levels if level.found is None]
    strays = [float(np.abs(grader.array - array[j]).min()) for j in (*spurious, *doubled)]
    worst = max([*strays, *(level.error or 0.0 for level in levels)])
    are_close = all((levels[k].error or 0) <= allowed[j] for k, j in pairs.items())
    agrees = are_close and not (missing or doubled or spurious)
    notes: list[str | None] = ["The tolerance of a number is its error bar."] if given.bars.any() else []
    if not agrees:
        digits, rounding = digits or digits_of(numbers), None
        if not (doubled or spurious):
            errors = np.array([grader.difference(k, numbers[j]) for k, j in pairs.items()])
            rounding = explain_rounding(array[list(pairs.values())], errors, digits) if worst > tolerance else None
        notes.append(rounding or _explain_change(grader.array, array, tolerance, digits))
    if missing and len(numbers) < len(levels):
        notes.append(f"You gave {len(numbers)} of {len(levels)} levels; --partial accepts a subset.")
    spurious_texts, doubled_texts = (tuple(short_text(array[j]) for j in group) for group in (spurious, doubled))
    return CrossCheck(
        spectrum.inputs,
        agrees,
        worst,
        float(allowed.max()),
        "user",
        tuple(levels),
        tuple(missing),
        spurious_texts,
        doubled_texts,
        tuple(filter(None, notes)),
        tuple(grader.skipped(pairs) if partial else ()),
    )


@dataclass(frozen=True)
class _Reference:
    """What every reading of the user's values is compared with."""

    inputs: Inputs
    sites: Sites
    matrices: Matrices
    spectrum: Callable[[], Spectrum]
    tolerance: float | None
    partial: bool

    def check(self, reading: Reading) -> CrossCheck | MatrixCheck:
        values = reading.values
        if isinstance(values, np.ndarray) and values.ndim == 2:
            theirs = as_complex(values)
            check, norm = check_matrix(self.inputs, self.sites, self.matrices, theirs, self.tolerance, reading.digits)
            return unless_left_out(check, reading, None, 2 * norm)
        given, spectrum = given_levels(reading, len(self.sites), self.tolerance), self.spectrum()
        graded = within_bars(lambda numbers: check_numbers(spectrum, numbers, self.tolerance, self.partial), given)
        return unless_left_out(graded, reading, given, 2 * float(np.abs(spectrum.to_numpy()).max()))

    def outcome(self, reading: Reading) -> Outcome | None:
        values = reading.values
        may_be_fewer = self.partial and (isinstance(values, list) or values.ndim == 1)
        if len(values) > self.sites.dimension or (len(values) < self.sites.dimension and not may_be_fewer):
            return None
        result = self.check(reading._replace(left_out=()))
        if any(RIGHT_AS_GIVEN in note for note in result.notes):
            return "is right to the digits given"
        return "agrees" if result.agrees else "disagrees"


def check(
    values: object,
    inputs: Inputs,
    sites: Sites,
    matrices: Matrices,
    spectrum: Callable[[], Spectrum],
    tolerance: float | None,
    partial: bool,
    slipped: Slipped,
) -> CrossCheck | MatrixCheck:
    checked_tolerance(tolerance, 1.0)
    if values is None:
        return check_float_routes(spectrum(), matrices.build(matrices.bases[0], sites.magnetisation, None), tolerance)
    reference = _Reference(inputs, sites, matrices, functools.cache(spectrum), tolerance, partial)
    array = as_array(values, sites.dimension)
    reading = reading_behind(values, array) or Reading(array, "")
    alternatives = reading.alternatives
    if array.ndim == 2:
        alternatives += diagonal_of(as_complex(array), reading.digits)
    try:
        result = reference.check(reading)
    except WrongShapeError as error:
        raise InputError(" ".join([str(error), *notes_on(alternatives, reference.outcome, agrees=False)])) from None
    if isinstance(result, CrossCheck):
        result = with_slip(result, given_levels(reading, len(sites), tolerance), slipped)
    notes = (*result.notes, *notes_on(alternatives, reference.outcome, result.verdict != "disagrees"))
    return replace(result, notes=notes, reading=account_of(reading, len(sites)))
