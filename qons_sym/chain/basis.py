"""The product states of a chain, or those of one magnetisation."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, reduce

from ..expressions.nodes import Expression, product
from ..runtime.caching import cached_property
from ..runtime.libraries import Array, np
from .hamiltonian import LocalTerm
from .sites import Sector, Site, Sites


@lru_cache(maxsize=2)
def magnetisations(sites: Sites) -> Array:
    """Σσᶻ of every state of the whole chain."""
    owns = (np.array(site.magnetisations, np.int16) for site in sites)
    return reduce(lambda inner, own: np.add.outer(own, inner).ravel(), owns, np.zeros(1, np.int16))


class Basis:
    """`states` are their numbers among all the states of the chain, in rising order."""

    def __init__(self, sites: Sites, states: Array | None = None) -> None:
        if states is None and isinstance(sites, Sector):
            states = np.flatnonzero(magnetisations(sites) == sites.magnetisation)
        self.sites, self.states = sites.whole, np.arange(sites.dimension) if states is None else states
        self._strides = [math.prod(site.dimension for site in sites[:k]) for k in range(len(sites))]

    def __len__(self) -> int:
        return len(self.states)

    @cached_property
    def _site_states(self) -> list[Array]:
        pairs = zip(self._strides, self.sites, strict=True)
        return [(self.states // stride % site.dimension).astype(np.int8) for stride, site in pairs]

    def flipped(self) -> Array:
        """Each state with every spin reversed."""
        return self.sites.dimension - 1 - self.states

    def reflected(self) -> Array:
        """The number of each state if site 1 were the leftmost tensor factor."""
        strides = (Sites(self.sites[k + 1 :]).dimension for k in range(len(self.sites)))
        pairs = zip(self._site_states, strides, strict=True)
        return sum((own.astype(int) * stride for own, stride in pairs), 0 * self.states)

    def applied(self, term: LocalTerm) -> Iterator[tuple[Expression, Array, Array]]:
        """For each entry of the term's matrices: its value, the positions that it acts on, and the states it gives."""
        for entries in itertools.product(*(matrix.items() for _, matrix in term.factors)):
            places = [(k, *place) for k, (place, _) in enumerate(entries, term.first)]
            columns = np.flatnonzero(np.all([self._site_states[k] == column for k, _, column in places], axis=0))
            shift = sum((row - column) * self._strides[k] for k, row, column in places)
            yield product(value for _, value in entries), columns, self.states[columns] + shift


def sectors_of(sites: Sites) -> dict[int, Basis]:
    """By falling magnetisation."""
    if isinstance(sites, Sector):
        return {sites.magnetisation: Basis(sites)}
    totals = magnetisations(sites)
    return {m: Basis(sites, np.flatnonzero(totals == m)) for m in np.unique(totals).tolist()[::-1]}


def product_labels(sites: Sites) -> list[str]:
    """Site N stands first: + and − for spins 1/2, the S^z of other spins, and else the number of the state."""
    are_halves = sites.has_only_spins and sites.width == 2

    def names(site: Site) -> Sequence[object]:
        return (
            "+-"
            if are_halves
            else [Fraction(m, 2) for m in site.magnetisations]
            if site.is_spin
            else range(site.dimension)
        )

    columns = [
        [str(own[k]) for k in states.tolist()] for own, states in zip(map(names, sites), sites.site_states, strict=True)
    ]
    return [f"|{(',' * (not are_halves)).join(x)}>" for x in zip(*columns[::-1], strict=True)] or ["|>"]
