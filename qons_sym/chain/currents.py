"""The site step for whole families at once: X(x) = Σ X_l x^l, summed over all levels.

In (rep) a lower level becomes a factor x, so the four series at N sites are combinations of the four at N − 1, with
coefficients rational in x. On a chain each is therefore a rational function of x.
"""

from collections import defaultdict
from functools import lru_cache
from math import comb

from ..algebra.letters import Family
from ..algebra.rules import BELOW_LEVEL_ZERO
from ..expressions.calculus import derivative
from ..expressions.nodes import ONE, ZERO, Current, Expression, OfSites, Series, Symbol, total
from ..expressions.traversal import substituted
from ..scalars.display import readable
from ..scalars.point import Point, cancelled
from ..scalars.span import null_space
from . import site_step
from .site_step import Step
from .sites import Site

_X = Symbol("the argument of a current")
FAMILIES = {"Wm": Family.W_MINUS, "Wp": Family.W_PLUS, "Gc": Family.G, "Gtc": Family.G_TILDE}

Table = dict[tuple[int, int, Family | None], Expression]  # The coefficient of |row⟩⟨column| ⊗ source; None is 1.


def current_in_series(node: Current) -> Expression:
    family = FAMILIES[node.name]
    return node.argument * Series(family, node.argument, 0) + BELOW_LEVEL_ZERO[family]


@lru_cache(maxsize=1024)
def _table(family: Family, x: Expression, site: Site) -> Table:
    below = site_step.BELOW_LEVEL_ZERO
    parts: dict[tuple[int, int, Family | None], list[Expression]] = defaultdict(list)
    for factor, matrix, source, lag in site_step.table(site)[family]:
        for (row, column), entry in matrix.items():
            parts[row, column, source].append(factor * entry * (x if lag else ONE))
            parts[row, column, None].append(factor * entry * below[source] * lag)
    for row, column in site.one:
        parts[row, column, None].append(site.carry * below[family])
    return {key: cancelled(total(part) / (1 - site.carry * x)) for key, part in parts.items()}


@lru_cache(maxsize=256)
def _starts(x: Expression, first: Site) -> list[Expression]:
    """At N = 0: the solution of X(x) = X₀ + x·M·X(x), where M raises the level."""
    recurrence, starts = site_step.start_recurrence(first), site_step.START
    rows = [[*(int(f == g) - x * recurrence[f].get(g, ZERO) for g in Family), -starts[f]] for f in Family]
    point = Point({}, [entry for row in rows for entry in row])
    [solution] = null_space(point.field, [[*map(point.exact, row)] for row in rows], len(Family) + 1)
    return [*map(readable, solution[:-1])]


@lru_cache(maxsize=8192)
def _weighted(formula: Expression, order: int) -> Expression:
    """(x d/dx)^order, which multiplies the term x^l by l^order."""
    return cancelled(_X * derivative(_weighted(formula, order - 1), _X)) if order else formula


def _at(formula: Expression, order: int, argument: Expression) -> Expression:
    return substituted(_weighted(formula, order), {_X.name: argument})


@lru_cache(maxsize=1024)
def step_of(node: Series | OfSites, site: Site) -> Step:
    if isinstance(node, OfSites):  # N^n = ((N − 1) + 1)^n
        lower = [(comb(node.power, k) * node.base, OfSites(node.base, k)) for k in range(node.power + 1)]
        return Step(tuple((*place, c, None if y == OfSites(ONE, 0) else y) for place in site.one for c, y in lower))
    n, x = node.order, node.argument
    terms = (
        (row, column, comb(n, k) * _at(c, n - k, x), None if source is None else Series(source, x, k))
        for (row, column, source), c in _table(Family(node.family), _X, site).items()
        for k in range(1 if source is None else n + 1)
    )
    return Step(tuple(term for term in terms if term[2] != ZERO))


def start_of(node: Series | OfSites, first: Site) -> Expression:
    if isinstance(node, OfSites):
        return ZERO if node.power else ONE
    return _at(_starts(_X, first)[node.family], node.order, node.argument)
