"""A user's matrix against ours, entry by entry: the whole matrix, or its block of one magnetisation."""

import math
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..libraries import Array
from ..results.base import Inputs
from ..results.comparisons import MatrixCheck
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
    inputs: Inputs, ours: Array, states: Array, theirs: Array, tolerance: float, digits: Digits | None
) -> MatrixCheck:
    block = ours if len(states) == len(ours) else ours[np.ix_(states, states)]
    difference = np.abs(theirs - block)
    worst, where = float(difference.max()), tuple(map(int, np.unravel_index(difference.argmax(), block.shape)))
    if worst <= tolerance:
        return MatrixCheck(inputs, True, worst, tolerance, where)
    if rounding := explain_rounding(theirs, theirs - block, digits):
        return MatrixCheck(inputs, False, worst, tolerance, where, notes=(rounding,))
    return MatrixCheck(inputs, False, worst, tolerance, where, tuple(explain_matrix(ours, states, theirs, tolerance)))


def _sectors(ours: Array, shape: tuple[int, ...]) -> dict[int, Array]:
    """The states of each magnetisation whose block has this shape."""
    sites = len(ours).bit_length() - 1
    cause = f"Your matrix has shape {shape}, but at N = {sites} it should be {ours.shape}"
    fitting = [down for down in range(sites + 1) if shape == (math.comb(sites, down),) * 2]
    if not fitting:
        raise WrongShapeError(cause + ".")
    downs, (rows, columns) = np.array([k.bit_count() for k in range(len(ours))]), ours.nonzero()
    if (downs[rows] != downs[columns]).any():
        raise WrongShapeError(f"{cause}. It is as large as a sector, but the magnetisation is not conserved.")
    return {sites - 2 * down: np.flatnonzero(downs == down) for down in fitting}


def check_matrix(
    inputs: Inputs, ours: Array, theirs: Array, tolerance: float | None, digits: Digits | None
) -> MatrixCheck:
    if not (np.abs(theirs) < LARGEST).all():
        raise InputError("Your matrix has an entry that is not a finite number of reasonable size.")
    tolerance = checked_tolerance(tolerance, float(np.abs(ours).max()))
    if theirs.shape == ours.shape:
        return _check_block(inputs, ours, np.arange(len(ours)), theirs, tolerance, digits)
    checks = (
        replace(_check_block(inputs, ours, states, theirs, tolerance, digits), magnetisation=magnetisation)
        for magnetisation, states in _sectors(ours, theirs.shape).items()
    )
    return min(checks, key=lambda x: (not x.agrees, not x.notes, len(x.conventions) or math.inf, x.max_error))
