"""Arrays of discs in double precision: ball arithmetic at the speed of NumPy.

Each operation adds a bound on its own rounding to the radii. A product of matrices trusts BLAS to form each entry as a
sum of products, in any order.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb

from ..runtime.libraries import Array, np

_ROUNDING = 2.0**-49  # Of a sum, product or reciprocal of complex doubles, in proportion.
_UNDERFLOW = 1e-290
_UPWARDS = 1 + 2.0**-30  # Covers the rounding of a radius itself, be it a sum of a million terms.


class Discs:
    __array_ufunc__ = None  # So that NumPy leaves an operation with one of its arrays to us.

    def __init__(self, centres: Any, radii: Any = 0.0) -> None:
        self.centres: Array = np.asarray(centres)
        self.radii: Array = np.broadcast_to(radii, self.centres.shape)

    @classmethod
    def of(cls, value: Any) -> Discs:
        """From doubles, which are taken as exact, or from balls."""
        if isinstance(value, Discs):
            return value
        if (array := np.asarray(value)).dtype != object:
            return cls(array)
        radii = np.frompyfunc(lambda x: float(acb(x).rad()), 1, 1)(array)
        return cls._rounded(to_doubles(array), np.asarray(radii, float))

    @classmethod
    def _rounded(cls, centres: Array, radii: Any) -> Discs:
        return cls(centres, (radii + _ROUNDING * np.abs(centres) + _UNDERFLOW) * _UPWARDS)

    def __len__(self) -> int:
        return len(self.centres)

    def __getitem__(self, place: Any) -> Discs:
        return Discs(self.centres[place], self.radii[place])

    @property
    def real(self) -> Discs:
        return Discs(np.ascontiguousarray(self.centres.real), self.radii)

    @property
    def imag(self) -> Discs:
        return Discs(np.ascontiguousarray(self.centres.imag), self.radii)

    @property
    def sizes(self) -> Array:
        """Upper bounds."""
        return np.asarray((np.abs(self.centres) + self.radii) * _UPWARDS)

    def __add__(self, other: Any) -> Discs:
        other = Discs.of(other)
        return self._rounded(self.centres + other.centres, self.radii + other.radii)

    def __neg__(self) -> Discs:
        return Discs(-self.centres, self.radii)

    def __sub__(self, other: Any) -> Discs:
        return self + -Discs.of(other)

    def __rsub__(self, other: Any) -> Discs:
        return Discs.of(other) - self

    def __mul__(self, other: Any) -> Discs:
        other = Discs.of(other)
        return self._rounded(
            self.centres * other.centres, self.radii * other.sizes + np.abs(self.centres) * other.radii
        )

    def __rtruediv__(self, other: Any) -> Discs:
        size = np.abs(self.centres) / _UPWARDS
        with np.errstate(all="ignore"):
            radii = np.where(size > self.radii, self.radii / size / (size - self.radii), np.inf)
            inverse = self._rounded(1 / self.centres, radii)
        return inverse if isinstance(other, int) and other == 1 else inverse * other

    def __matmul__(self, other: Any) -> Discs:
        other = Discs.of(other)
        doubt = other.radii + _ROUNDING * len(other) * np.abs(other.centres)
        return self._rounded(self.centres @ other.centres, np.abs(self.centres) @ doubt + self.radii @ other.sizes)

    __radd__, __rmul__ = __add__, __mul__


def to_doubles(balls: Any) -> Array:
    """The centres, which are real if they all are."""
    values = np.asarray(balls, object).astype(complex)
    return values if values.imag.any() else values.real.copy()


def to_balls(doubles: Array) -> Array:
    return np.asarray(np.frompyfunc(acb, 1, 1)(doubles))


def parts(values: Any) -> tuple[Any, Any]:
    """Real and imaginary, of doubles, discs or balls."""
    if isinstance(values, np.ndarray) and values.dtype == object:
        real, imaginary = np.frompyfunc(lambda x: (x.real, x.imag), 1, 2)(values)
        return real, imaginary
    return values.real, values.imag


def joined(pieces: Sequence[Any], axis: int = 0) -> Any:
    """Of doubles, discs or balls."""
    if not isinstance(pieces[0], Discs):
        return np.concatenate(pieces, axis)
    return Discs(np.concatenate([x.centres for x in pieces], axis), np.concatenate([x.radii for x in pieces], axis))
