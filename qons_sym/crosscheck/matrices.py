"""A user's matrix against ours, entry by entry: the whole matrix, or its block of one magnetisation."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..chain.sites import Sector, Sites
from ..errors import InputError, NotConservedError
from ..results.base import Inputs
from ..results.comparisons import MatrixCheck
from ..runtime.libraries import Array
from .conventions import explain_matrix
from .given import LARGEST, Digits, checked_tolerance
from .rounding import explain_rounding


class Matrices(NamedTuple):
    """Ours, as a user may have meant it. `build` takes a basis, a magnetisation or None, and a slip or None."""

    build: Callable[[str, int | None, str | None], Array]
    bases: Sequence[str]
    slips: Sequence[str]


class WrongShapeError(InputError):
    """The table may still be right, if it is no matrix."""


def as_complex(matrix: Array) -> Array:
    try:
        return np.asarray(matrix, complex)
    except (TypeError, ValueError, OverflowError):
        raise InputError("Your matrix must hold numbers that fit double precision.") from None


def _compared(
    inputs: Inputs, sites: Sites, ours: Array, theirs: Array, tolerance: float | None, digits: Digits | None
) -> MatrixCheck:
    tolerance, difference = checked_tolerance(tolerance, float(np.abs(ours).max())), np.abs(theirs - ours)
    worst, where = float(difference.max()), tuple(map(int, np.unravel_index(difference.argmax(), ours.shape)))
    check = MatrixCheck(inputs, worst <= tolerance, worst, tolerance, where, magnetisation=sites.magnetisation)
    if check.agrees:
        return check
    if rounding := explain_rounding(theirs, theirs - ours, digits):
        return replace(check, notes=(rounding,))
    return replace(check, conventions=tuple(explain_matrix(ours, sites, theirs, tolerance)))


def _blocks(sites: Sites, matrices: Matrices, shape: tuple[int, ...]) -> Iterator[tuple[Sites, str, Array]]:
    """Those of this shape, each with its states and its basis."""
    where = "in this sector" if isinstance(sites, Sector) else f"at N = {len(sites)}"
    cause = f"Your matrix has shape {shape}, but {where} it should be {(sites.dimension,) * 2}"
    parts = [sites] if shape == (sites.dimension,) * 2 or isinstance(sites, Sector) else Sector.each(sites)
    if not (fitting := [part for part in parts if shape == (part.dimension,) * 2]):
        raise WrongShapeError(cause + ".")
    try:
        yield from (
            (x, basis, matrices.build(basis, x.magnetisation, None)) for x in fitting for basis in matrices.bases
        )
    except NotConservedError:
        raise WrongShapeError(f"{cause}. It is as large as a sector, but the magnetisation is not conserved.") from None


def _distance(check: MatrixCheck) -> tuple[object, ...]:
    """Least for the comparison that explains a matrix best."""
    return not check.agrees, not check.notes, len(check.conventions) or math.inf, check.max_error


def _is_explained(check: MatrixCheck) -> bool:
    return bool(check.agrees or check.notes or check.conventions)


def check_matrix(
    inputs: Inputs, sites: Sites, matrices: Matrices, theirs: Array, tolerance: float | None, digits: Digits | None
) -> tuple[MatrixCheck, float]:
    """With a bound on the size of our levels."""
    if not (np.abs(theirs) < LARGEST).all():
        raise InputError("Your matrix has an entry that is not a finite number of reasonable size.")
    found = []
    for part, basis, ours in _blocks(sites, matrices, theirs.shape):
        own = replace(inputs, basis=basis) if len(matrices.bases) > 1 else inputs
        check = _compared(own, part, ours, theirs, tolerance, digits)
        for slip in () if _is_explained(check) else matrices.slips:
            other = _compared(own, part, matrices.build(basis, part.magnetisation, slip), theirs, tolerance, digits)
            if _is_explained(other):
                check = replace(check, conventions=(*other.conventions, slip))
                break
        found.append((check, float(np.linalg.norm(ours, np.inf))))
        if check.agrees:
            break
    return min(found, key=lambda pair: _distance(pair[0]))
