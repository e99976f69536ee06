"""Factors, levels and states in closed form, wrapped as results."""

from collections import Counter
from typing import NamedTuple

from flint import acb

from ..certify.clusters import overlapping_groups
from ..chain.basis import magnetisations
from ..chain.sites import Sites
from ..exact_levels.roots import Root, roots_of
from ..exact_levels.states import exact_vectors
from ..exact_levels.summands import Summand, by_factor, first_generator_factors, require_distinct_roots, summands
from ..expressions.nodes import Expression, Hamiltonian
from ..expressions.traversal import operator_kinds
from ..results.algebraic import Factor
from ..results.exact import ExactLevel, ExactState
from ..runtime.size_limits import require
from ..scalars.enclosure import Enclosure, enclosed, starting_bits
from ..scalars.factoring import Monic
from ..scalars.point import Point
from ..scalars.precision import NeedsPrecision, with_rising_precision, working_precision
from ..scalars.value import Value

GENERIC_NOTE = "At special values of the symbols, levels may meet and form larger Jordan blocks."
_MOST_BLOCKS = 100_000


class _Level(NamedTuple):
    factor: Monic
    position: int  # Among the roots of its factor.
    root: Root
    value: Enclosure | None


def stored(expression: Expression) -> Value:
    """As text, in which a CRootOf is no longer a mere name."""
    return Value(Value(expression).text)


def distinct_levels(point: Point, factors: list[Monic], digits: int) -> list[_Level]:
    found = [_Level(f, k, root, None) for f in factors for k, root in enumerate(roots_of(f))]
    if point.symbols:
        require_distinct_roots(factors)
        return found
    if point.field.atoms:
        with working_precision(starting_bits(digits)):
            are_apart = len(overlapping_groups([level.root.ball() for level in found])) == len(found)
        if not are_apart:
            require_distinct_roots(factors)

    def ordered() -> list[_Level]:
        """Levels that agree in all the digits asked for must still come in their true order."""
        balls = [level.root.ball() for level in found]
        values = enclosed(balls, digits)
        if len(overlapping_groups(balls)) < len(balls):
            raise NeedsPrecision
        columns = sorted(overlapping_groups([acb(x.real) for x in balls]), key=lambda own: balls[own[0]].real.mid())
        order = (k for own in columns for k in sorted(own, key=lambda k: balls[k].imag.mid()))
        return [found[k]._replace(value=values[k]) for k in order]

    return with_rising_precision(ordered, starting_bits(digits), "tell the levels apart")


def _magnetisations(parts: list[Summand], operator: Expression, sites: Sites) -> dict[Summand, int] | None:
    if sites.magnetisation is not None:
        return dict.fromkeys(parts, sites.magnetisation)
    totals = {part: set(magnetisations(sites)[list(part.states)].tolist()) for part in parts}
    is_conserved = (
        sites.has_only_spins and operator_kinds(operator) == {Hamiltonian} and all(len(x) == 1 for x in totals.values())
    )
    return {part: min(x) for part, x in totals.items()} if is_conserved else None


def factors(point: Point, operator: Expression, sites: Sites) -> tuple[Factor, ...]:
    counts = sum((part.factors for part in summands(point, operator, sites)), Counter[Monic]())
    found = (Factor(tuple(map(Value, f)), count) for f, count in counts.items())
    return tuple(sorted(found, key=lambda x: (len(x.coefficients), -x.multiplicity, x.coefficients[-2].text)))


def _exact_level(level: _Level, count: int, jordan: list[int] | None, labels: list[int]) -> ExactLevel:
    re, im, radius = (None, None, None) if level.value is None else level.value.decimals
    sizes = None if jordan is None else tuple(sorted(jordan, reverse=True))
    return ExactLevel(stored(level.root.expression), count, sizes, re, im, radius, tuple(sorted(labels)) or None)


def levels(point: Point, operator: Expression, sites: Sites, digits: int) -> tuple[ExactLevel, ...]:
    if (
        sites.is_plain
        and sites.magnetisation is None
        and (counts := first_generator_factors(point, operator, len(sites)))
    ):
        found = ((x, counts[x.factor]) for x in distinct_levels(point, list(counts), digits))
        return tuple(_exact_level(x, n, [1] * n if n <= _MOST_BLOCKS else None, []) for x, n in found)
    holders = by_factor(parts := summands(point, operator, sites))
    ordered, totals = distinct_levels(point, list(holders), digits), _magnetisations(parts, operator, sites)
    jordan = {f: [size for part in own for size in part.jordan_sizes(f)] for f, own in holders.items()}
    labels = {f: [totals[x] for x in own for _ in range(x.factors[f])] if totals else [] for f, own in holders.items()}
    return tuple(_exact_level(x, sum(jordan[x.factor]), jordan[x.factor], labels[x.factor]) for x in ordered)


def states(point: Point, operator: Expression, sites: Sites, count: int | None) -> tuple[ExactState, ...]:
    """Of the lowest `count` levels."""
    holders = by_factor(parts := summands(point, operator, sites))
    chosen, totals = distinct_levels(point, list(holders), 30)[:count], _magnetisations(parts, operator, sites) or {}
    require("terms", sum(len(x.factor) ** 2 * len(part.states) for x in chosen for part in holders[x.factor]))
    vectors = {f: list(exact_vectors(f, holders[f], sites.dimension)) for f in {x.factor for x in chosen}}
    return tuple(
        ExactState(stored(root.expression), tuple(map(stored, vector.expressions(root, bool(k)))), totals.get(part))
        for f, k, root, _ in chosen
        for vector, _, part in vectors[f]
    )
