"""All linear relations among given expressions.

On chains, every matrix entry is one linear condition on the coefficients. Solve the conditions found so far, try to
prove each solution, and add the entry that refutes one, until all are proved.
"""

from collections import defaultdict
from collections.abc import Sequence

from ..algebra.words import Letters
from ..chain.parameters import Parameters
from ..chain.poles import require_finite
from ..chain.representation import ExactMatrices, point_for
from ..chain.sites import Chains, Every
from ..errors import InputError
from ..expressions.nodes import Current, Expression, total
from ..expressions.traversal import operator_kinds
from ..scalars.field import Element
from ..scalars.span import Span
from ..scalars.value import Value
from .abstract import forms_for
from .closure import Position
from .normal_forms import OQ, algebra_point, require_element
from .prover import Decision
from .witnesses import MATRIX_SITES, QUICK_SPINS, examples, is_small, matrix_entry, sample_points


def _promising_entries(parameters: Parameters, terms: Sequence[Expression], chains: Chains) -> list[Position]:
    """Entries whose conditions are independent at a sample point. Those far from the diagonal are simplest."""
    chosen, span = [], Span()
    short = map(chains.at, range(1, MATRIX_SITES)) if isinstance(chains, Every) else [chains]
    for _, point in sample_points(parameters, chains, *terms):
        matrices = ExactMatrices(point)
        for sites in filter(is_small, (x for own in short for x in examples(own, QUICK_SPINS))):
            entries = matrices.trees.distinct_entries([matrices.matrix(term, sites) for term in terms], sites)
            for row, column, indices in sorted(entries, key=lambda entry: sum(map(bool, entry[2]))):
                if len(span) < len(terms) and span.add(
                    {k: matrices.trees.scalars[i] for k, i in enumerate(indices) if i}
                ):
                    chosen.append(Position(sites, row, column))
        break
    return chosen


def linear_relations_among(parameters: Parameters, terms: Sequence[Expression], chains: Chains) -> list[list[Element]]:
    parameters = parameters._on(chains)
    for term in terms:
        require_finite(point_for(parameters, term), term, chains)
    point = point_for(parameters, *terms)
    matrices, conditions = ExactMatrices(point), Span(first_pivot=True)
    positions = _promising_entries(parameters, terms, chains)
    while True:
        for position in positions:
            row = (
                matrices.entry(x, *position) if is_small(position.sites) else matrix_entry(point, x, position)
                for x in terms
            )
            conditions.add({k: c for k, c in enumerate(row) if c})
        basis = conditions.annihilator(point.field, len(terms))
        claims = (total(Value(c).expression * x for c, x in zip(row, terms, strict=True) if c) for row in basis)
        outcomes = (Decision(parameters, claim, chains).decide() for claim in claims)
        failure = next((outcome for outcome in outcomes if isinstance(outcome, Position)), None)
        if failure is None:
            return basis
        positions = [failure]


def linear_relations_in(algebra: str, parameters: Parameters, terms: Sequence[Expression]) -> list[list[Element]]:
    """In A_q or O_q, each word of the normal forms is one condition."""
    for term in terms:
        require_element(algebra_point(parameters, term), term, algebra)
    if algebra == OQ and Current in operator_kinds(*terms):
        raise InputError("In O_q the currents have no normal form, so discover takes them only in A_q and on chains.")
    forms = forms_for(parameters, algebra, *terms)
    rows: dict[Letters, dict[int, Element]] = defaultdict(dict)
    for k, term in enumerate(terms):
        for word, c in forms(term).items():
            rows[word][k] = c
    conditions = Span(first_pivot=True)
    for row in sorted(rows.values(), key=len):
        conditions.add(row)
    return conditions.annihilator(forms.point.field, len(terms))
