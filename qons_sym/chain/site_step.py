"""One step of the recursion (rep), from a site's table, and the values at N = 0 from which it starts."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import cache, reduce
from operator import add
from typing import Generic, NamedTuple

from ..algebra.letters import Family, family_of, is_w, letter, level_of
from ..algebra.notation import RHO_OF_CHAIN, a_1, d, eps_m, eps_p
from ..expressions.folding import S
from ..expressions.nodes import ONE, ZERO, Expression, total
from ..scalars.point import cancelled
from .sites import Site, Term

BELOW_LEVEL_ZERO = {family: ZERO if is_w(family) else RHO_OF_CHAIN / d for family in Family}

# At N = 0 the generators are scalars: (initrep) at level 0, and each level a linear function of the one below.
START = {Family.W_MINUS: eps_p, Family.W_PLUS: eps_m, Family.G: d * eps_p * eps_m, Family.G_TILDE: d * eps_p * eps_m}
START_RECURRENCE: dict[Family, dict[Family, Expression]] = {
    Family.W_MINUS: {Family.W_PLUS: ONE, Family.G: d * eps_p / RHO_OF_CHAIN},
    Family.W_PLUS: {Family.W_MINUS: ONE, Family.G: d * eps_m / RHO_OF_CHAIN},
    Family.G: {Family.G: a_1},
    Family.G_TILDE: {Family.G_TILDE: a_1},
}


class Step(NamedTuple):
    """letter = carry·(`carried`, on the same sites) + Σ coefficient·|row⟩⟨column| ⊗ source; source None is 1."""

    terms: tuple[tuple[int, int, Expression, Hashable], ...]
    carried: int | None = None


@cache
def generator_step(code: int, site: Site) -> Step:
    family, level = family_of(code), level_of(code)
    parts: dict[tuple[int, int, int | None], list[Expression]] = defaultdict(list)
    terms = [*site.table[family], *[Term(site.carry, site.operators["1"], family, 1)] * (not level)]
    for factor, matrix, source, lag in terms:
        for (row, column), entry in matrix.items():
            if level >= lag:
                parts[row, column, letter(source, level - lag)].append(factor * entry)
            else:
                parts[row, column, None].append(factor * entry * BELOW_LEVEL_ZERO[source])
    # Cancelling first is what lets W₀, W₁, G₁ and G̃₁ exist at k± = 0 and at q = ±1.
    merged = ((row, column, cancelled(total(part)), source) for (row, column, source), part in parts.items())
    return Step(tuple(term for term in merged if term[2] != ZERO), letter(family, level - 1) if level else None)


class StartValues(Generic[S]):
    """The generators at N = 0, over any scalars."""

    def __init__(self, scalar: Callable[[Expression], S]) -> None:
        self._scalar = scalar
        self._levels: list[dict[Family, S]] = []

    def __call__(self, code: int) -> S:
        scalar, levels = self._scalar, self._levels
        if not levels:
            levels.append({family: scalar(value) for family, value in START.items()})
        while len(levels) <= level_of(code):
            rows = START_RECURRENCE.items()
            levels.append(
                {f: reduce(add, (scalar(cancelled(c)) * levels[-1][g] for g, c in row.items())) for f, row in rows}
            )
        return levels[level_of(code)][family_of(code)]
