"""What a method is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from ..bethe.level import Level
from ..certify.dense import Dense
from ..chain.couplings import given_couplings, simplest_couplings
from ..chain.hamiltonian import Couplings
from ..chain.parameters import Parameters
from ..chain.representation import ExactMatrices, ball_matrix, point_for
from ..chain.sites import Sites
from ..exact_levels.polynomial import characteristic_polynomial
from ..expressions.nodes import Expression, Hamiltonian
from ..expressions.traversal import operator_kinds
from ..long_chains.task import Task
from ..runtime.caching import cached_property
from ..runtime.size_limits import limit, require
from ..scalars.enclosure import Eigenvalue
from ..scalars.field import Element
from ..scalars.point import Point
from ..tridiagonal.sectors import Relation


class Details(NamedTuple):
    """What else is wanted of each low disc. `describe` gets the levels in it, and may raise NeedsPrecision."""

    describe: Callable[[list[Level]], Any]
    spare_bits: int
    observables: bool = False
    may_lack_some: bool = False  # Then a disc is described by those of its levels that can be found.


@dataclass(frozen=True)
class Problem:
    """All levels of an operator, or with a `count` the lowest of H."""

    parameters: Parameters
    sites: Sites
    operator: Expression
    digits: int
    workers: int | None = None
    relation: Relation | None = None  # Only if the operator preserves its sectors.
    count: int | None = None
    details: Details | None = None
    is_last_resort: bool = False  # Every method has had a first, quick turn.

    @cached_property
    def point(self) -> Point:
        return point_for(self.parameters, self.operator)

    @cached_property
    def is_function_of_h(self) -> bool:
        return operator_kinds(self.operator) == {Hamiltonian}

    @cached_property
    def couplings(self) -> Couplings:
        return simplest_couplings(self.point, len(self.sites)) if self.sites.is_plain else given_couplings(self.point)

    @cached_property
    def conserves_magnetisation(self) -> bool:
        """Of H with these `couplings`."""
        return self.sites.has_only_spins and self.couplings.is_diagonal

    @cached_property
    def task(self) -> Task:
        return Task.of(self.parameters, len(self.sites), self.sites.magnetisation)

    @cached_property
    def dense(self) -> Dense:
        @cache
        def exact_polynomial() -> list[Element] | None:
            if self.sites.size > limit("charpoly_sites") or self.point.field.atoms:
                return None
            return characteristic_polynomial(ExactMatrices(self.point).rows(self.operator, self.sites))

        require("dense_sites", self.sites.size)
        return Dense(partial(ball_matrix, self.point, self.operator, self.sites), exact_polynomial)


class Found(NamedTuple):
    discs: tuple[Eigenvalue, ...]
    details: Sequence[Any] = ()  # One for each disc, if the method has them at hand.
    checked_sites: int | None = None
    next_level: Fraction | None = None  # An estimate of the one after these, from below.
