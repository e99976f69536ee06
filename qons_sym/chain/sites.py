"""A site, which is a representation of U_q(sl₂) with an inhomogeneity v, and a chain as a sequence of sites.

Its operators obey

    ZE = s²EZ,   ZF = FZ/s²,   sEF − FE/s = (Z² − 1)/d,   and C = sZ + Z⁻¹/s + d²FEZ⁻¹/s is a scalar.

`site_step` makes the recursion (rep) of them, and `sklyanin` the Lax matrix.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import NamedTuple

from ..algebra.notation import d, p, s
from ..errors import InputError
from ..expressions.nodes import ONE, ZERO, Expression, Symbol, total
from ..runtime.caching import cached_property
from ..runtime.libraries import Array, np
from ..runtime.size_limits import limit, require, sites_for, whole_number
from ..scalars.point import cancelled

Place = tuple[int, int]  # A row and a column. Index 0 is the highest spin.
SiteMatrix = dict[Place, Expression]

# These stand for other values on each site of a chain.
ANY_V, ANY_CASIMIR = Symbol("the inhomogeneity of a site"), Symbol("the Casimir of a site")


class Operators(NamedTuple):
    E: SiteMatrix
    F: SiteMatrix
    Z: SiteMatrix
    Z_inverse: SiteMatrix


@dataclass(frozen=True, eq=False, repr=False)
class Site:
    """Sites are equal if their `name`, which says all about their operators, and their `v` are."""

    name: str
    dimension: int
    operators: Operators
    casimir: Expression
    is_spin: bool = False
    v: Expression = ONE

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Site) and self.name == other.name and self.v == other.v

    def __hash__(self) -> int:
        return hash((self.name, self.v))

    def __repr__(self) -> str:
        return f"<site {self.name}{f' with v = {self.v}' * (self.v != ONE)}>"

    def at(self, v: Expression) -> Site:
        return self if v == self.v else replace(self, v=v)

    @property
    def is_generic(self) -> bool:
        """Whether it stands for many sites."""
        return self.v == ANY_V

    @property
    def magnetisations(self) -> range:
        """Twice the S^z of each state of a spin."""
        return range(self.dimension - 1, -self.dimension, -2)

    @cached_property
    def places(self) -> list[Place]:
        """Row by row."""
        return list(itertools.product(range(self.dimension), range(self.dimension)))

    @cached_property
    def one(self) -> SiteMatrix:
        return {(k, k): ONE for k in range(self.dimension)}

    @cached_property
    def v_sum(self) -> Expression:
        """V = v² + v⁻²."""
        return self.v**2 + self.v**-2

    @cached_property
    def carry(self) -> Expression:
        """a = VC/p², with which each level of (rep) carries the one below it."""
        return cancelled(self.v_sum * self.casimir / p**2)

    def times(self, left: Place, right: Place) -> SiteMatrix:
        """The product of the units at these places."""
        return {(left[0], right[1]): ONE} if left[1] == right[0] else {}

    def product(self, *factors: SiteMatrix) -> SiteMatrix:
        def times(left: SiteMatrix, right: SiteMatrix) -> SiteMatrix:
            pairs = itertools.product(left.items(), right.items())
            return summed(*({at: x * y * c for at, c in self.times(i, j).items()} for (i, x), (j, y) in pairs))

        return added(reduce(times, factors))


def scaled(factor: Expression, matrix: SiteMatrix) -> SiteMatrix:
    return {place: factor * x for place, x in matrix.items()}


def summed(*matrices: SiteMatrix) -> SiteMatrix:
    parts: dict[Place, list[Expression]] = defaultdict(list)
    for matrix in matrices:
        for place, x in matrix.items():
            parts[place].append(x)
    return {place: total(part) for place, part in parts.items()}


def added(*matrices: SiteMatrix) -> SiteMatrix:
    """With each entry cancelled, which is what takes the time."""
    return {place: x for place, whole in summed(*matrices).items() if (x := cancelled(whole)) != ZERO}


def q_number(n: int) -> Expression:
    """[n] = (sⁿ − s⁻ⁿ)/d, without a pole at s = ±1."""
    return total(s**k if k else ONE for k in range(n - 1, -n, -2))


def f_times_e(z: Expression, casimir: Expression) -> Expression:
    """FE as a function of Z."""
    return s * z * (casimir - s * z - 1 / (s * z)) / d**2


@cache
def spin_site(n: int) -> Site:
    """Of spin n/2, in the basis without square roots."""
    operators = Operators(
        {(i - 1, i): q_number(i) for i in range(1, n + 1)},
        {(i + 1, i): cancelled(q_number(n - i) * s ** (n - 2 * i - 1)) for i in range(n)},
        *({(i, i): cancelled(s ** (sign * (n - 2 * i))) for i in range(n + 1)} for sign in (1, -1)),
    )
    return Site(f"{n}/2" if n % 2 else str(n // 2), n + 1, operators, s ** (n + 1) + s ** -(n + 1), is_spin=True)


class _AnySite(Site):
    """U_q(sl₂) itself. The place (a, b) is E^a Z^b, or F^(−a) Z^b for a < 0: over the polynomials in C, a basis."""

    @cached_property
    def one(self) -> SiteMatrix:
        return {(0, 0): ONE}

    def times(self, left: Place, right: Place) -> SiteMatrix:
        return _monomial_product(left, right)


@cache
def _monomial_product(left: Place, right: Place) -> SiteMatrix:
    (a, b), (c, e) = left, right
    if a * c >= 0:
        return {(a + c, b + e): s ** (2 * b * c) if b * c else ONE}
    step, square, linear = (1 if a > 0 else -1), -(s**2) / d**2, s * ANY_CASIMIR / d**2
    # FE by `f_times_e`, and EF is the same function of Z/s².
    shift = s**-2 if a > 0 else ONE
    middle: SiteMatrix = {(0, 2): square * shift**2, (0, 1): linear * shift, (0, 0): -1 / d**2}
    return ANY_SITE.product({(a - step, 0): s ** (2 * b * c)}, middle, {(c + step, b + e): ONE})


SPIN_HALF = spin_site(1)
ANY_SITE: Site = _AnySite(
    "any", 0, Operators({(1, 0): ONE}, {(-1, 0): ONE}, {(0, 1): ONE}, {(0, -1): ONE}), ANY_CASIMIR, v=ANY_V
)


class _OfKinds:
    """What one chain and a family of chains have in common."""

    @property
    def kinds(self) -> Sequence[Site]:
        """The different sites, site 1 first."""
        raise NotImplementedError

    @property
    def first(self) -> Site:
        return next(iter(self.kinds), SPIN_HALF)

    @property
    def is_plain(self) -> bool:
        """Whether it is the paper's chain: spins 1/2 with v = 1."""
        return all(site == SPIN_HALF for site in self.kinds)

    @property
    def is_generic(self) -> bool:
        return any(site.is_generic for site in self.kinds)

    @property
    def has_only_spins(self) -> bool:
        return all(site.is_spin for site in self.kinds)

    @property
    def scalars(self) -> list[Expression]:
        """Those that the sites bring to every operator."""
        entries = (x for site in self.kinds if site.dimension for matrix in site.operators for x in matrix.values())
        return [] if self.is_plain else [s, *entries, *(x.v for x in self.kinds if not x.is_generic)]


class Sites(tuple[Site, ...], _OfKinds):
    """Site 1 comes first, and site N is the leftmost tensor factor."""

    magnetisation: int | None = None  # Only a `Sector` has one.

    @classmethod
    def of(cls, length: int, site: Site = SPIN_HALF) -> Sites:
        return cls([site] * length)

    @cached_property
    def kinds(self) -> Sequence[Site]:
        return self[:1] if self and self.count(self[0]) == len(self) else tuple(dict.fromkeys(self))

    @property
    def dimension(self) -> int:
        return math.prod(site.dimension for site in self)

    @property
    def whole(self) -> Sites:
        return self

    @property
    def width(self) -> int:
        """The states of the largest site."""
        return max((site.dimension for site in self.kinds), default=2)

    @cached_property
    def site_states(self) -> list[Array]:
        """For each site, its own state in each state of the chain."""
        grids = np.indices([site.dimension for site in reversed(self)], np.int8)
        return [x.ravel() for x in grids[::-1]]

    @property
    def size(self) -> int:
        """For limits on what costs by the dimension: the number of spins 1/2 that have as many states."""
        return sites_for(self.dimension)

    @property
    def shorter(self) -> Sites:
        """Without site N."""
        return Sites(self[:-1])

    def places_of(self, row: int, column: int) -> list[tuple[Site, Place]]:
        """From site N down: each site, with the place of its block that holds this entry of a matrix."""
        found = []
        for site in self:
            (row, i), (column, j) = divmod(row, site.dimension), divmod(column, site.dimension)
            found.append((site, (i, j)))
        return found[::-1]


class Sector(Sites):
    """Spins, with only their states of one Σσᶻ = 2ΣS^z, in the same order. Its matrices are blocks of the chain's.

    As a tuple it equals the whole chain, with which it so shares the trees of its operators.
    """

    magnetisation: int

    @classmethod
    def within(cls, sites: Sites, magnetisation: int) -> Sector:
        sector = cls(sites)
        sector.magnetisation = magnetisation
        return sector

    @classmethod
    def each(cls, sites: Sites) -> list[Sector]:
        """By falling magnetisation."""
        top = sum(site.dimension - 1 for site in sites)
        has_matrices = sites.has_only_spins and len(sites) <= limit("sector_sites")
        return [cls.within(sites, m) for m in range(top, -top - 1, -2) if has_matrices]

    @classmethod
    def checked(cls, sites: Sites, magnetisation: object) -> Sector:
        if not sites.has_only_spins:
            raise InputError("Only spins have a magnetisation, and these sites are not all spins.")
        sector = cls.within(
            sites, whole_number(magnetisation, "The magnetisation, which is twice the total S^z,", None)
        )
        if not sector.dimension:
            top = max(sector.counts[-1])
            raise InputError(
                f"No state has the magnetisation {sector.magnetisation}. It is twice the total S^z, and runs from "
                f"{-top} to {top} in steps of 2."
            )
        return sector

    @cached_property
    def whole(self) -> Sites:
        return Sites(self)

    @cached_property
    def counts(self) -> list[Counter[int]]:
        """For the first 0, 1, …, N sites, the number of states of each magnetisation."""
        found = [Counter({0: 1})]
        for site in self:
            found.append(Counter())
            for (m, count), own in itertools.product(found[-2].items(), site.magnetisations):
                found[-1][m + own] += count
        return found

    @property
    def dimension(self) -> int:
        return self.counts[-1][self.magnetisation]

    @cached_property
    def site_states(self) -> list[Array]:
        columns, rest = list[Array](), np.array([self.magnetisation])
        for site, counts in zip(reversed(self), self.counts[-2::-1], strict=True):
            inner = rest[:, None] - np.array(site.magnetisations)
            rows, own = np.nonzero(np.isin(inner, list(counts)))
            columns, rest = [own.astype(np.int8), *(x[rows] for x in columns)], inner[rows, own]
        return columns


@dataclass(frozen=True)
class Every(_OfKinds):
    """The chains of such sites, at every N ≥ 1."""

    site: Site = SPIN_HALF

    @property
    def kinds(self) -> Sequence[Site]:
        return (self.site,)

    def at(self, length: int) -> Sites:
        return Sites.of(length, self.site)


Chains = Sites | Every
EVERY_CHAIN = Every()


def require_matrix(name: str, sites: Sites) -> None:
    """The limit of this name, for a matrix."""
    require(name, sites.size)
    require("sector_sites", len(sites) if isinstance(sites, Sector) else 0)


def require_plain(chains: Chains, subject: str) -> None:
    """`subject` ends in its verb."""
    if not chains.is_plain:
        raise InputError(f"{subject} built only for the paper's chain: spins 1/2 without inhomogeneities.")
