"""Certified eigenvalues and eigenstates."""

from __future__ import annotations

from dataclasses import dataclass

from ..runtime.libraries import Array, np, sympy
from ..scalars.enclosure import Eigenvalue, Enclosure
from ..spectra.eigenstates import State
from .base import Items, Result


@dataclass(frozen=True, repr=False)
class Spectrum(Result, Items[Eigenvalue]):
    """A sequence of disjoint discs, by rising real part."""

    eigenvalues: tuple[Eigenvalue, ...]
    method: str
    notes: tuple[str, ...] = ()

    _items = "eigenvalues"

    def repeated(self) -> list[Eigenvalue]:
        """Each eigenvalue as often as its multiplicity."""
        return [value for value in self for _ in range(value.multiplicity)]

    def to_numpy(self) -> Array:
        """All the eigenvalues, with repeats, rounded to complex doubles."""
        return np.array([complex(value) for value in self.repeated()])

    def to_sympy(self) -> list[sympy.Expr]:
        """All the eigenvalues, with repeats, as SymPy numbers with all their digits."""
        return [value.to_sympy() for value in self.repeated()]


@dataclass(frozen=True, repr=False)
class Levels(Result):
    """Joint eigenvalues: `levels[k][j]` is the value of `operators[j]` on the k-th common eigenstate."""

    operators: tuple[str, ...]
    levels: tuple[tuple[Enclosure, ...], ...]
    method: str

    def to_numpy(self) -> Array:
        return np.array([[complex(value) for value in level] for level in self.levels])


@dataclass(frozen=True, repr=False)
class TransferEigenvalues(Levels):
    """Each level's energy, and the coefficients c_k of its eigenvalue of t(u),

    Λ(u) = Σ c_k y^k / (q + 1/q − u² − u⁻²)^N,   y = s u² + 1/(s u²).
    """

    s: Enclosure

    def to_sympy(self) -> list[sympy.Expr]:
        """Λ(u) for each level."""
        s, u = self.s.to_sympy(), sympy.Symbol("u")
        y, denominator = s * u**2 + 1 / (s * u**2), (sympy.expand(s**2 + s**-2) - u**2 - u**-2) ** self.inputs.sites
        return [sum(c.to_sympy() * y**k for k, c in enumerate(level[1:])) / denominator for level in self.levels]


@dataclass(frozen=True, repr=False)
class Eigenstates(Result, Items[State]):
    """A sequence of states by rising energy. `labels` name the basis vectors."""

    labels: tuple[str, ...]
    states: tuple[State, ...]
    notes: tuple[str, ...] = ()

    _items = "states"

    def _vectors(self) -> list[tuple[Enclosure, ...]]:
        return [state.components for state in self.states if state.components]

    def to_numpy(self) -> Array:
        """One column for each state that has components."""
        return np.array([[complex(x) for x in vector] for vector in self._vectors()]).T
