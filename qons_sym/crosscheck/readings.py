"""Whether a file would agree if it were read in another way."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal

import numpy as np

from ..errors import QonsError
from ..runtime.libraries import Array
from .given import Alternative, Digits, Reading

Outcome = Literal["agrees", "is right to the digits given", "disagrees"]
Judge = Callable[[Reading], Outcome | None]  # None for a reading whose size rules it out.


def diagonal_of(matrix: Array, digits: Digits | None) -> tuple[Alternative, ...]:
    """MATLAB's [V, D] = eig(H), and a Schur form, hold the levels on the diagonal of a triangular matrix."""
    if matrix.shape[0] != matrix.shape[1] or np.tril(matrix, -1).any():
        return ()
    return (Alternative("its diagonal", "diagonal", lambda: Reading(matrix.diagonal(), "", digits)),)


def notes_on(alternatives: Sequence[Alternative], judge: Judge, agrees: bool) -> Iterator[str]:
    """A rival is always reported; any other reading only if it would mend a disagreement."""
    for other in alternatives:
        if agrees and not other.is_rival:
            continue
        try:
            outcome = judge(other.read())
        except QonsError:  # The file cannot be read that way, or the spectrum is out of reach.
            continue
        if outcome and (other.is_rival or outcome != "disagrees"):
            yield f"Read another way, {other.subject} {outcome} (--columns {other.columns})."
