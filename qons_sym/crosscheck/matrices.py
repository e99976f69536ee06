"""A user's matrix against ours, entry by entry: the whole matrix, or its block of one magnetisation."""

import math
from dataclasses import replace

import numpy as np

from ..chain.basis import Basis, magnetisations, sectors_of
from ..chain.sites import Sites
from ..errors import InputError
from ..results.base import Inputs
from ..results.comparisons import MatrixCheck
from ..runtime.libraries import Array
from .conventions import explain_matrix
from .given import LARGEST, Digits, checked_tolerance
from .rounding import explain_rounding


class WrongShapeError(InputError):
    """The table may still be right, if it is no matrix."""


def as_complex(matrix: Array) -> Array:
    try:
        return np.asarray(matrix, complex)
    except (TypeError, ValueError, OverflowError):
        raise InputError("Your matrix must hold numbers that fit double precision.") from None


def _check_block(
    inputs: Inputs, ours: Array, basis: Basis, theirs: Array, tolerance: float, digits: Digits | None
) -> MatrixCheck:
    block = ours if len(basis) == len(ours) else ours[np.ix_(basis.states, basis.states)]
    difference = np.abs(theirs - block)
    worst, where = float(difference.max()), tuple(map(int, np.unravel_index(difference.argmax(), block.shape)))
    if worst <= tolerance:
        return MatrixCheck(inputs, True, worst, tolerance, where)
    if rounding := explain_rounding(theirs, theirs - block, digits):
        return MatrixCheck(inputs, False, worst, tolerance, where, notes=(rounding,))
    return MatrixCheck(inputs, False, worst, tolerance, where, tuple(explain_matrix(ours, basis, theirs, tolerance)))


def _sectors(sites: Sites, ours: Array, shape: tuple[int, ...]) -> dict[int, Basis]:
    """Those whose block has this shape."""
    cause = f"Your matrix has shape {shape}, but at N = {len(sites)} it should be {ours.shape}"
    if not (
        fitting := {
            m: basis
            for m, basis in (sectors_of(sites) if sites.has_only_spins else {}).items()
            if shape == (len(basis),) * 2
        }
    ):
        raise WrongShapeError(cause + ".")
    rows, columns = (magnetisations(sites)[places] for places in ours.nonzero())
    if (rows != columns).any():
        raise WrongShapeError(f"{cause}. It is as large as a sector, but the magnetisation is not conserved.")
    return fitting


def distance(check: MatrixCheck) -> tuple[object, ...]:
    """Least for the comparison that explains a matrix best."""
    return not check.agrees, not check.notes, len(check.conventions) or math.inf, check.max_error


def check_matrix(
    inputs: Inputs, sites: Sites, ours: Array, theirs: Array, tolerance: float | None, digits: Digits | None
) -> MatrixCheck:
    if not (np.abs(theirs) < LARGEST).all():
        raise InputError("Your matrix has an entry that is not a finite number of reasonable size.")
    tolerance = checked_tolerance(tolerance, float(np.abs(ours).max()))
    if theirs.shape == ours.shape:
        return _check_block(inputs, ours, Basis(sites), theirs, tolerance, digits)
    checks = (
        replace(_check_block(inputs, ours, basis, theirs, tolerance, digits), magnetisation=magnetisation)
        for magnetisation, basis in _sectors(sites, ours, theirs.shape).items()
    )
    return min(checks, key=distance)
