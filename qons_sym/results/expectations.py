"""Expectation values in one level."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import ParameterError
from ..runtime.libraries import Array, np
from ..scalars.enclosure import Enclosure
from ..scalars.value import Named, Value
from .base import Items, Result
from .low_levels import Ordering

NUMERICAL_GAP = (
    "the bounds rest on the gap to the next level, and that no other level lies in it or below is numerical evidence, "
    "not a proof"
)


@dataclass(frozen=True)
class Expectation:
    """At these `indices`. A degenerate level has no `value`, but the `eigenvalues` of the operator on its states.

    `exact` and `exact_eigenvalues` are their closed forms, if those were asked for; with symbols there is nothing else.
    """

    indices: Named[int]
    value: Enclosure | None
    eigenvalues: tuple[Enclosure, ...] | None = None
    exact: Value | None = None
    exact_eigenvalues: tuple[Value, ...] | None = None

    @property
    def _numbers(self) -> tuple[Enclosure, ...]:
        return self.eigenvalues or (() if self.value is None else (self.value,))

    @property
    def _closed_forms(self) -> tuple[Value, ...]:
        return self.exact_eigenvalues or (() if self.exact is None else (self.exact,))


@dataclass(frozen=True, repr=False)
class Expectations(Result, Items[Expectation]):
    """A sequence with an item for each value of the free indices, in the level of this `energy` and `multiplicity`.

    `ordering` says whether the level's number is proved or numerical. It is None where symbols leave no order.
    """

    values: tuple[Expectation, ...]
    energy: Enclosure | None
    multiplicity: int
    ordering: Ordering | None
    exact_energy: Value | None = None
    notes: tuple[str, ...] = ()

    _items = "values"

    def _axes(self) -> dict[str, list[int]]:
        return {name: sorted({x.indices[name] for x in self}) for name in self[0].indices}

    def to_numpy(self) -> Array:
        """An axis for each index, in alphabetical order, and a last one for the eigenvalues on a degenerate level.

        It has NaN where a spin would lie off the chain.
        """
        if self.energy is None:
            raise ParameterError("A numerical format needs numbers, but these values have symbols.")
        axes = self._axes()
        array = np.full((*map(len, axes.values()), self.multiplicity), np.nan, complex)
        for x in self:
            array[tuple(own.index(x.indices[name]) for name, own in axes.items())] = [*map(complex, x._numbers)]
        return np.asarray(array if array.imag.any() else array.real)[... if self.multiplicity > 1 else (..., 0)]
