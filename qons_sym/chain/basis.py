"""The product states of a chain, or those of one magnetisation."""

import itertools
import math
from collections.abc import Iterator
from functools import lru_cache, reduce

from ..expressions.nodes import Expression, product
from ..runtime.caching import cached_property
from ..runtime.libraries import Array, np
from .hamiltonian import LocalTerm
from .sites import Sites


@lru_cache(maxsize=2)
def magnetisations(sites: Sites) -> Array:
    """Σσᶻ of every state of the chain."""
    owns = (np.array(site.magnetisations, np.int16) for site in sites)
    return reduce(lambda inner, own: np.add.outer(own, inner).ravel(), owns, np.zeros(1, np.int16))


class Basis:
    """`states` are their numbers among all the states of the chain, in rising order."""

    def __init__(self, sites: Sites, states: Array | None = None) -> None:
        self.sites, self.states = sites, np.arange(sites.dimension) if states is None else states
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
        """Each state with the sites in reverse order, for a chain that reads the same both ways."""
        pairs = zip(self._site_states, reversed(self._strides), strict=True)
        return sum((own.astype(int) * stride for own, stride in pairs), 0 * self.states)

    def applied(self, term: LocalTerm) -> Iterator[tuple[Expression, Array, Array]]:
        """For each entry of the term's matrices: its value, the positions that it acts on, and the states it gives."""
        for entries in itertools.product(*(matrix.items() for _, matrix in term.factors(self.sites))):
            places = [(k, *place) for k, (place, _) in enumerate(entries, term.first)]
            columns = np.flatnonzero(np.all([self._site_states[k] == column for k, _, column in places], axis=0))
            shift = sum((row - column) * self._strides[k] for k, row, column in places)
            yield product(value for _, value in entries), columns, self.states[columns] + shift


def sectors_of(sites: Sites) -> dict[int, Basis]:
    """By falling magnetisation."""
    totals = magnetisations(sites)
    return {m: Basis(sites, np.flatnonzero(totals == m)) for m in np.unique(totals).tolist()[::-1]}
