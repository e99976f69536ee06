"""Eigenvalues and eigenstates in closed form."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import ParameterError
from ..runtime.libraries import sympy
from ..scalars.enclosure import Enclosure
from ..scalars.value import Value, to_sympy
from .base import Items, Result


@dataclass(frozen=True)
class ExactLevel:
    """`jordan` has the sizes of its Jordan blocks, largest first; it is None for over 100,000 blocks of size 1.

    Without symbols, `re`, `im` and `radius` are certified decimals.
    """

    exact: Value
    multiplicity: int
    jordan: tuple[int, ...] | None
    re: str | None = None
    im: str | None = None
    radius: str | None = None
    magnetisation: tuple[int, ...] | None = None

    def to_sympy(self) -> sympy.Expr:
        return self.exact.to_sympy()

    def _enclosure(self) -> Enclosure:
        if self.re is None or self.im is None or self.radius is None:
            raise ParameterError("A numerical format needs numbers, but these levels have symbols.")
        return Enclosure(self.re, self.im, self.radius)


@dataclass(frozen=True, repr=False)
class ExactSpectrum(Result, Items[ExactLevel]):
    """A sequence of distinct levels, by rising real part where they are numbers."""

    eigenvalues: tuple[ExactLevel, ...]
    notes: tuple[str, ...] = ()

    _items = "eigenvalues"

    def to_sympy(self) -> dict[sympy.Expr, int]:
        """Each level with its multiplicity, as SymPy's eigenvals gives them."""
        return {level.to_sympy(): level.multiplicity for level in self}


@dataclass(frozen=True)
class ExactState:
    """One vector of a basis of an eigenspace of H, without denominators and not normalised."""

    energy: Value
    components: tuple[Value, ...]
    magnetisation: int | None = None


@dataclass(frozen=True, repr=False)
class ExactEigenstates(Result, Items[ExactState]):
    """A sequence of states by rising energy. `labels` name the basis vectors."""

    labels: tuple[str, ...]
    states: tuple[ExactState, ...]
    notes: tuple[str, ...] = ()

    _items = "states"

    def to_sympy(self) -> sympy.Matrix:
        """One column for each state."""
        return to_sympy(tuple(zip(*(state.components for state in self), strict=True)))
