"""Single matrix entries at any N, and exact points at which they are nonzero."""

import itertools
import random
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from ..chain.definitions import EXPONENTIALS
from ..chain.parameters import Parameters
from ..chain.poles import require_finite
from ..chain.representation import ExactMatrices, point_for, suits_vectors
from ..chain.sites import ANY_SITE, Chains, Sites, spin_site
from ..errors import PoleError, UndecidedError
from ..expressions.nodes import (
    IMAGINARY_UNIT,
    ONE,
    Current,
    ExplicitMatrix,
    Expression,
    Hamiltonian,
    Series,
    Transfer,
    number,
)
from ..expressions.traversal import operator_kinds
from ..runtime.size_limits import require
from ..runtime.timeouts import check_budget
from ..scalars.field import Element
from ..scalars.point import Point
from .closure import Position, likely_nonzero_entry
from .modular import nonzero_residue
from .stepper import Stepper, is_best_unordered, rules_apply

MATRIX_SITES = 4
QUICK_SPINS = 2  # Twice the highest spin of a quick look: spin 1 has every term of the site step.
_VECTOR_SITES = 12
_SAMPLES = 60


class Counterexample(NamedTuple):
    """An entry's nonzero `value` once the free symbols take `values`, and the `general` entry if that is known."""

    position: Position
    values: dict[str, Expression]
    value: Element
    general: Element | None
    indices: Mapping[str, int] | None = None
    is_first: bool = True  # Whether the claim was shown to hold at all smaller indices.
    link: int = 0  # Which of several equations fails.


def needs_matrices(expression: Expression, sites: Sites) -> bool:
    """The site step knows neither a matrix given by its entries, nor the H of an impurity."""
    kinds = operator_kinds(expression)
    if is_of_impurity := Hamiltonian in kinds and len(sites.kinds) > 1:
        require("matrix_sites", sites.size)
    return is_of_impurity or ExplicitMatrix in kinds


def is_small(sites: Sites) -> bool:
    """Whether explicit matrices are the quickest way to an entry."""
    return not sites.is_generic and sites.size <= (MATRIX_SITES if sites[2:] else 2 * MATRIX_SITES)


def suits_matrices(point: Point, expression: Expression, sites: Sites) -> bool:
    """Products of symbolic transfer matrices or currents have huge entries, but a small closure."""
    kinds, is_symbolic = operator_kinds(expression), bool(point.field.variables)
    has_huge_entries = is_symbolic and bool({Transfer, Current, Series} & kinds) and expression.degree > 1
    is_too_long = has_huge_entries and sites.size > 2 and len(sites) > 1
    return needs_matrices(expression, sites) or (is_small(sites) and not is_too_long)


def examples(sites: Sites, highest: int) -> Iterator[Sites]:
    """Of the chains that generic sites stand for, the simplest first, to the spin `highest`/2."""
    if not sites.is_generic:
        yield sites
        return
    places, own = range(len(sites)), sites.first
    for n in range(1, highest + 1) if own == ANY_SITE else [1]:
        equal = [spin_site(n) if own == ANY_SITE else own.at(ONE)] * len(sites)
        yield Sites(equal)
        yield Sites(site.at(number(k + 2)) for k, site in enumerate(equal))
        if highest > QUICK_SPINS:  # In case equal Casimirs or whole numbers hide the entry.
            mixed = [spin_site(n + k % 3) for k in places] if own == ANY_SITE else equal
            yield Sites(site.at(number(k) + Fraction(11, 7)) for k, site in enumerate(mixed))


def suits_a_vector(expression: Expression, sites: Sites) -> bool:
    """A vector grows like 2^N, and an expansion in words with the degree."""
    return MATRIX_SITES < sites.size <= min(MATRIX_SITES + expression.degree, _VECTOR_SITES) and suits_vectors(
        expression
    )


def _stepper_for_entries(point: Point, expression: Expression, sites: Sites) -> Stepper:
    return Stepper(point, not is_best_unordered(expression) and rules_apply(point, expression), sites)


def matrix_entry(point: Point, expression: Expression, position: Position) -> Element:
    sites, row, column = position
    by_vector = suits_a_vector(expression, sites) and not point.symbols
    if needs_matrices(expression, sites) or is_small(sites) or by_vector:
        return ExactMatrices(point).entry(expression, sites, row, column)
    stepper = _stepper_for_entries(point, expression, sites)
    vector = stepper.expand(expression)
    for site, place in sites.places_of(row, column):
        vector = stepper.entry(vector, site, place)
    return stepper.value(vector)


def sample_points(
    parameters: Parameters, chains: Chains, *expressions: Expression
) -> Iterator[tuple[dict[str, Expression], Point]]:
    """Values for the free symbols, small ones first, at which no expression has a pole."""
    names, generator = point_for(parameters, *expressions).symbols, random.Random(0)
    has_phases = bool({"theta", "theta_t"} & set(parameters.given))
    for attempt in range(_SAMPLES if names else 1):
        check_budget()
        pool = generator.sample(range(2, 3 + len(names) + attempt**2), len(names))
        values = {name: number(value) for name, value in zip(names, pool, strict=True)}
        if has_phases and "s" in values:  # With those angles a symbolic s lies on the unit circle.
            m = pool[names.index("s")]
            values["s"] = Fraction(m * m - 1, m * m + 1) + Fraction(2 * m, m * m + 1) * IMAGINARY_UNIT
        point = point_for(parameters._defining(values), *expressions)
        try:
            for expression in expressions:
                require_finite(point, expression, chains)
        except PoleError:
            continue
        yield values, point


def screen(parameters: Parameters, expression: Expression, sites: Sites) -> Position | None:
    """A quick look for a nonzero entry at one point. None proves nothing."""
    for _, point in itertools.islice(sample_points(parameters, sites, expression), 1):
        if needs_matrices(expression, sites) or is_small(sites):
            found = ExactMatrices(point).nonzero_entry(expression, sites)
            return found and Position(sites, *found[:2])
        if suits_a_vector(expression, sites):
            position = nonzero_residue(point, expression, sites)
            # Transcendental constants may obey a relation that their residues do not.
            is_false_alarm = position and point.field.atoms and matrix_entry(point, expression, position).is_zero()
            return None if is_false_alarm else position
        stepper = _stepper_for_entries(point, expression, sites)
        return likely_nonzero_entry(stepper, stepper.expand(expression), sites)
    return None


def counterexample(
    parameters: Parameters, expression: Expression, position: Position, general: Element | None = None
) -> Counterexample:
    """For an entry known to be a nonzero function of the free symbols."""
    for values, point in sample_points(parameters, position.sites, expression):
        value = matrix_entry(point, expression, position)
        if not value.is_zero():
            # Both x and the ε that it fixes, so that the point is the same whether or not x is declared a symbol.
            values |= {EXPONENTIALS[x][0]: point.expanded(EXPONENTIALS[x][1]) for x in parameters._ties() & set(values)}
            return Counterexample(position, values, value, general)
    raise UndecidedError("An entry is nonzero as a function, but no point was found at which to show it.")
