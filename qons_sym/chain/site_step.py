"""One step of the recursion (rep) on any site, and the values at N = 0 from which it starts.

With X_l the generator of level l in a family,

    X_l = a·X_{l−1} + Σ (operator on site N) ⊗ Y_{l−lag},

where the sum runs over the site's `table`, the Y act on the other N − 1 sites, and level −1 holds the scalars of (not).
"""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import lru_cache, reduce
from operator import add
from typing import Generic, NamedTuple

from ..algebra.letters import Family, family_of, is_w, letter, level_of
from ..algebra.notation import RHO_OF_CHAIN, d, eps_m, eps_p, k_m, k_p, p, s
from ..expressions.folding import S
from ..expressions.nodes import ONE, ZERO, Expression, total
from ..scalars.point import cancelled
from .sites import Site, SiteMatrix, scaled, summed

BELOW_LEVEL_ZERO = {family: ZERO if is_w(family) else RHO_OF_CHAIN / d for family in Family}

# At N = 0 the generators are scalars: (initrep) at level 0, and each level a linear function of the one below.
START = {Family.W_MINUS: eps_p, Family.W_PLUS: eps_m, Family.G: d * eps_p * eps_m, Family.G_TILDE: d * eps_p * eps_m}


def first_carry(first: Site) -> Expression:
    """a₁, which takes its a from site 1."""
    return first.carry + eps_p * eps_m * d**2 / RHO_OF_CHAIN


def start_recurrence(first: Site) -> dict[Family, dict[Family, Expression]]:
    return {
        Family.W_MINUS: {Family.W_PLUS: ONE, Family.G: d * eps_p / RHO_OF_CHAIN},
        Family.W_PLUS: {Family.W_MINUS: ONE, Family.G: d * eps_m / RHO_OF_CHAIN},
        Family.G: {Family.G: first_carry(first)},
        Family.G_TILDE: {Family.G_TILDE: first_carry(first)},
    }


class Term(NamedTuple):
    factor: Expression
    matrix: SiteMatrix
    source: Family
    lag: int


@lru_cache(maxsize=1024)
def table(site: Site) -> dict[Family, list[Term]]:
    """At spin 1/2 and v = 1 this is (rep) as printed."""
    (E, F, Z, Z_inverse), one, v = site.operators, site.one, site.v
    E_bar, F_bar = site.product(E, scaled(1 / s, Z_inverse)), site.product(F, scaled(s, Z_inverse))
    minus, plus, g, g_tilde = Family.W_MINUS, Family.W_PLUS, Family.G, Family.G_TILDE

    def w_terms(own: Family, other: Family, z: SiteMatrix, e: SiteMatrix, f: SiteMatrix, v: Expression) -> list[Term]:
        return [
            Term(ONE, z, own, 0),
            Term(site.casimir / p, one, other, 1),
            Term(-ONE, z, other, 1),
            Term(-site.v_sum / p, one, own, 1),
            Term(d * k_p * v / RHO_OF_CHAIN, e, g, 1),
            Term(d * k_m / (v * RHO_OF_CHAIN), f, g_tilde, 1),
        ]

    def g_terms(
        own: Family, other: Family, k: Expression, x: SiteMatrix, x_bar: SiteMatrix, v: Expression
    ) -> list[Term]:
        square = site.product(x, x_bar)  # sF²Z⁻¹, or E²Z⁻¹/s.
        return [
            Term(ONE, one, own, 0),
            Term(-1 / p, summed(scaled(v**2, Z), scaled(v**-2, Z_inverse)), own, 1),
            Term((k * d) ** 2 * p * (s if own == g else 1 / s) / RHO_OF_CHAIN, square, other, 1),
            Term(k * p * d * v, x, minus, 0),
            Term(-k * p * d * v, x, plus, 1),
            Term(k * p * d / v, x_bar, plus, 0),
            Term(-k * p * d / v, x_bar, minus, 1),
        ]

    return {
        minus: w_terms(minus, plus, Z, E, F, v),
        plus: w_terms(plus, minus, Z_inverse, E_bar, F_bar, 1 / v),
        g: g_terms(g, g_tilde, k_m, F, F_bar, v),
        g_tilde: g_terms(g_tilde, g, k_p, E, E_bar, 1 / v),
    }


class Step(NamedTuple):
    """letter = carry·(`carried`, on the same sites) + Σ coefficient·|row⟩⟨column| ⊗ source; source None is 1."""

    terms: tuple[tuple[int, int, Expression, Hashable], ...]
    carried: int | None = None


@lru_cache(maxsize=4096)
def generator_step(code: int, site: Site) -> Step:
    family, level = family_of(code), level_of(code)
    parts: dict[tuple[int, int, int | None], list[Expression]] = defaultdict(list)
    terms = [*table(site)[family], *[Term(site.carry, site.one, family, 1)] * (not level)]
    for factor, matrix, source, lag in terms:
        for (row, column), entry in matrix.items():
            if level >= lag:
                parts[row, column, letter(source, level - lag)].append(factor * entry)
            elif not is_w(source):
                parts[row, column, None].append(factor * entry * BELOW_LEVEL_ZERO[source])
    # Cancelling first is what lets W₀, W₁, G₁ and G̃₁ exist at k± = 0 and at q = ±1.
    merged = ((row, column, cancelled(total(part)), source) for (row, column, source), part in parts.items())
    return Step(tuple(term for term in merged if term[2] != ZERO), letter(family, level - 1) if level else None)


class StartValues(Generic[S]):
    """The generators at N = 0, over any scalars, for a chain that will start with the site `first`."""

    def __init__(self, scalar: Callable[[Expression], S], first: Site) -> None:
        self._scalar, self._first = scalar, first
        self._levels: list[dict[Family, S]] = []

    def __call__(self, code: int) -> S:
        scalar, levels = self._scalar, self._levels
        if not levels:
            levels.append({family: scalar(value) for family, value in START.items()})
        while len(levels) <= level_of(code):
            rows = start_recurrence(self._first).items()
            levels.append(
                {f: reduce(add, (scalar(cancelled(c)) * levels[-1][g] for g, c in row.items())) for f, row in rows}
            )
        return levels[level_of(code)][family_of(code)]
