"""The lowest eigenvectors of a Hermitian matrix in double precision, one at a time.

Lanczos's method sees one state of a degenerate level. So each state that is found is lifted out of the way, and the
search starts again from a new random vector.
"""

import itertools
from typing import NamedTuple

from ..errors import GaveUp
from ..runtime.libraries import Array, np, scipy
from ..runtime.progress import progress
from ..runtime.size_limits import require
from .sparse_states import lowest_pairs

_ROUGH, _FINE, _CLOSE = 1e-5, 1e-13, 1e-8  # Of the norm.
_MOST_EXTRA = 40
_BASIS = 14  # Vectors between restarts. With more, keeping them orthogonal costs more than H.


class LowStates(NamedTuple):
    """Of one space. `ceiling` is an estimate, from below, of its next level."""

    values: list[float]
    vectors: Array
    ceiling: float


class _Space:
    def __init__(self, operator: "scipy.sparse.linalg.LinearOperator", norm: float) -> None:
        self._operator, self._norm = operator, norm
        self.values, self.vectors = list[float](), np.zeros((operator.shape[0], 0), operator.dtype)
        self._look_ahead()

    def _solve(self, tolerance: float, first: Array) -> None:
        """Shifted, so that the tolerance is a part of the norm even for a level at zero."""

        def times(x: Array) -> Array:
            x = x.ravel()
            image: Array = self._operator @ x
            image -= 2 * self._norm * x
            for vector in self.vectors.T:
                image += 3 * self._norm * np.vdot(vector, x) * vector
            return image

        lifted = scipy.sparse.linalg.LinearOperator(self._operator.shape, times, dtype=self._operator.dtype)
        [value], vectors = lowest_pairs(lifted, 1, True, tolerance, first, _BASIS)
        self._next, self.is_fine = vectors[:, 0], tolerance == _FINE
        self._error = float(np.linalg.norm(times(self._next) - value * self._next))
        self.next_value = float(value.real) + 2 * self._norm

    def _look_ahead(self) -> None:
        if len(self.values) == len(self.vectors):
            self.next_value, self._error = np.inf, 0.0
        else:
            self._solve(_ROUGH, np.random.default_rng(len(self.values)).standard_normal(len(self.vectors)))

    @property
    def floor(self) -> float:
        return self.next_value - 2 * self._error

    def advance(self) -> None:
        """Make the next level precise or, if it is, take it."""
        if not self.is_fine:
            return self._solve(_FINE, self._next)
        require("memory", 16 * len(self.vectors) * 12 * (len(self.values) + 1))  # They will be refined in limbs.
        vector = self._next - self.vectors @ (self._next.conj() @ self.vectors).conj()
        self.values.append(self.next_value)
        self.vectors = np.column_stack([self.vectors, vector / np.linalg.norm(vector)])
        return self._look_ahead()


def states_below_a_gap(
    operators: "list[scipy.sparse.linalg.LinearOperator]", norm: float, count: int
) -> list[LowStates]:
    """The `count` lowest of all these spaces together, and any more that follow without a gap."""
    spaces = [_Space(operator, norm) for operator in progress(operators, "sectors")]
    for _ in progress(itertools.count(), "Lanczos's method"):
        found, space = [x for space in spaces for x in space.values], min(spaces, key=lambda x: x.floor)
        if len(found) >= count and space.floor > max(found) + _CLOSE * norm:
            break
        if len(found) > count + _MOST_EXTRA:
            raise GaveUp(f"Over {_MOST_EXTRA} levels lie too close to the lowest for double precision")
        space.advance()
    return [LowStates(x.values, x.vectors, x.floor) for x in spaces]
