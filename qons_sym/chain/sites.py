"""A site, which owns its operators and its step, and a chain as a sequence of sites.

With X_l the generator of level l in a family, the recursion (rep) reads

    X_l = carry·X_{l−1} + Σ (matrix on site N) ⊗ Y_{l−lag},

where the sum runs over the site's `table`, the Y act on the other N − 1 sites, and level −1 holds the scalars of (not).
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..algebra.letters import Family
from ..algebra.notation import RHO_OF_CHAIN, a, d, k_m, k_p, p, s, u, w
from ..expressions.nodes import ONE, Expression
from ..runtime.caching import cached_property
from ..runtime.size_limits import sites_for

SiteMatrix = dict[tuple[int, int], Expression]  # Index 0 is the highest spin.


class Term(NamedTuple):
    factor: Expression
    matrix: SiteMatrix
    source: Family
    lag: int


@dataclass(frozen=True, eq=False)
class Site:
    """Each kind exists once, under `name` in this module, so sites are compared and pickled by identity."""

    name: str
    magnetisations: tuple[int, ...]  # Twice the S^z of each state.
    operators: Mapping[str, SiteMatrix]  # Named 1, +, - and z.
    table: Mapping[Family, Sequence[Term]]
    carry: Expression
    lax: Mapping[tuple[int, int], SiteMatrix]  # By the auxiliary indices, as a function of u.
    normalisation: Expression  # What t(u) is divided by.

    @property
    def dimension(self) -> int:
        return len(self.magnetisations)

    @cached_property
    def places(self) -> list[tuple[int, int]]:
        """The row and column of each entry of a matrix on this site, row by row."""
        return list(itertools.product(range(self.dimension), range(self.dimension)))

    def __reduce__(self) -> str:
        return self.name


_ONE: SiteMatrix = {(0, 0): ONE, (1, 1): ONE}
_PLUS: SiteMatrix = {(0, 1): ONE}
_MINUS: SiteMatrix = {(1, 0): ONE}


def _w_terms(own: Family, other: Family, twist: Expression) -> list[Term]:
    diagonal = {(0, 0): twist, (1, 1): 1 / twist}  # q^(±σ₃/2)
    return [
        Term(w / p, _ONE, other, 1),
        Term(-2 / p, _ONE, own, 1),
        Term(ONE, diagonal, own, 0),
        Term(-ONE, diagonal, other, 1),
        Term(d * k_p / RHO_OF_CHAIN, _PLUS, Family.G, 1),
        Term(d * k_m / RHO_OF_CHAIN, _MINUS, Family.G_TILDE, 1),
    ]


def _g_terms(own: Family, k: Expression, sigma: SiteMatrix) -> list[Term]:
    return [
        Term(ONE, _ONE, own, 0),
        Term(-ONE, _ONE, own, 1),
        Term(k * p * d, sigma, Family.W_MINUS, 0),
        Term(k * p * d, sigma, Family.W_PLUS, 0),
        Term(-k * p * d, sigma, Family.W_PLUS, 1),
        Term(-k * p * d, sigma, Family.W_MINUS, 1),
    ]


def six_vertex_lax(a: Any, b: Any, c: Any) -> dict[tuple[int, int], dict[tuple[int, int], Any]]:
    """From the three weights, in any scalars."""
    return {(0, 0): {(0, 0): a, (1, 1): b}, (0, 1): {(1, 0): c}, (1, 0): {(0, 1): c}, (1, 1): {(0, 0): b, (1, 1): a}}


NORMALISATION = w - u**2 - u**-2
SPIN_HALF = Site(
    name="SPIN_HALF",
    magnetisations=(1, -1),
    operators={"1": _ONE, "+": _PLUS, "-": _MINUS, "z": {(0, 0): ONE, (1, 1): -ONE}},
    table={
        Family.W_MINUS: _w_terms(Family.W_MINUS, Family.W_PLUS, s),
        Family.W_PLUS: _w_terms(Family.W_PLUS, Family.W_MINUS, 1 / s),
        Family.G: _g_terms(Family.G, k_m, _MINUS),
        Family.G_TILDE: _g_terms(Family.G_TILDE, k_p, _PLUS),
    },
    carry=a,
    lax=six_vertex_lax(s * u - 1 / (s * u), u - 1 / u, d),
    normalisation=NORMALISATION,
)


class Sites(tuple[Site, ...]):
    """Site 1 comes first, and site N is the leftmost tensor factor."""

    @classmethod
    def of(cls, length: int) -> Sites:
        return cls([SPIN_HALF] * length)

    @property
    def dimension(self) -> int:
        return math.prod(site.dimension for site in self)

    @property
    def size(self) -> int:
        """For limits on what costs by the dimension: the number of spins 1/2 that have as many states."""
        return sites_for(self.dimension)

    @property
    def shorter(self) -> Sites:
        """Without site N."""
        return Sites(self[:-1])

    def blocks_to(self, row: int, column: int) -> list[tuple[Site, int]]:
        """From site N down: each site, with the number of its block that holds this entry of a matrix."""
        found = []
        for site in self:
            (row, i), (column, j) = divmod(row, site.dimension), divmod(column, site.dimension)
            found.append((site, i * site.dimension + j))
        return found[::-1]


def chain_of(length: int | None) -> Sites | None:
    """Where None stands for every chain."""
    return None if length is None else Sites.of(length)
