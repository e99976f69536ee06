"""Deciding an identity in A_q or O_q, where the ordered words are a basis."""

from collections.abc import Collection

from ..algebra.letters import member
from ..algebra.notation import s
from ..algebra.root_form import is_in_first_two
from ..algebra.words import Vector
from ..chain.parameters import Parameters
from ..errors import UndecidedError
from ..expressions.nodes import ZERO, Central, Current, Expression, RootVector, Series, Symbol, product, total
from ..expressions.traversal import operator_kinds, replaced
from ..scalars.field import Element, Polynomial
from ..scalars.value import Value
from .normal_forms import (
    AQ,
    GENERATORS,
    OQ,
    ROOTS,
    NormalForms,
    algebra_point,
    highest_level,
    in_display_order,
    series_variables,
    suits_roots,
    word_expression,
)
from .outcomes import ON_ALGEBRA_RULES, ON_FACTORS, ON_ROOTS, NonzeroTerm, Proof, Refutation

_ON_BASIS = {
    GENERATORS: "the PBW theorem for A_q: the ordered words in the generators are a basis (Terwilliger)",
    ROOTS: "the PBW theorem for O_q: the ordered words in the root vectors are a basis (Baseilhac and Kolb)",
}
_EXPANDED_LEVELS, _LOW_LEVEL = 8, 6


def forms_for(parameters: Parameters, algebra: str, *expressions: Expression) -> NormalForms:
    """In the basis that is likely to be quickest."""
    in_roots = algebra == OQ or suits_roots(algebra_point(parameters, *expressions), *expressions)
    return NormalForms(parameters, algebra, ROOTS if in_roots else GENERATORS, *expressions)


def root_form_proof(expression: Expression, holds_in_aq: bool) -> Proof:
    uses_centre = not is_in_first_two(expression) or Central in operator_kinds(expression)
    return Proof("normal form in the root vectors", (ON_ROOTS, *[ON_FACTORS] * uses_centre), holds_in_aq)


def refutation(term: NonzeroTerm, algebra: str) -> Refutation:
    grounds = (_ON_BASIS[term.basis], *[ON_FACTORS] * (algebra == AQ and term.basis == ROOTS))
    return Refutation("a nonzero normal form", term, grounds)


def without_centre(expression: Expression) -> Expression:
    return replaced(expression, lambda node: ZERO if isinstance(node, Central) else None)


def centre_as_scalars(expression: Expression) -> Expression:
    """What holds for free scalars holds for the central elements."""
    return replaced(expression, lambda node: Symbol(f"any {node}") if isinstance(node, Central) else None)


def decide_in_algebra(parameters: Parameters, residual: Expression, algebra: str) -> Proof | NonzeroTerm:
    kinds, by_rules = operator_kinds(residual), Proof("normal form", (ON_ALGEBRA_RULES,))
    # What holds in A_q holds in its quotient O_q, where high generators are long polynomials.
    if Current in kinds or (algebra == OQ and highest_level(residual) > _LOW_LEVEL and RootVector not in kinds):
        lifted = without_centre(residual) if algebra == OQ else residual
        if not (vector := in_display_order(NormalForms(parameters, AQ, GENERATORS, lifted)(lifted))):
            return by_rules
        if Current in kinds:
            return _by_expansion(parameters, vector, algebra)
    forms = forms_for(parameters, algebra, residual)
    if not (vector := in_display_order(forms(residual))):
        return root_form_proof(residual, False) if forms.basis == ROOTS else by_rules
    word, coefficient = next(iter(vector.items()))
    return NonzeroTerm(word_expression(word), coefficient, forms.basis)


def _lowest_part(value: Element, small: Collection[str]) -> tuple[int, Element]:
    """The order of `value` as those symbols tend to zero together, and its part of that order."""
    field = value.field
    places = [k + 1 for k, name in enumerate(field.symbols) if name in small]

    def lowest(polynomial: Polynomial) -> tuple[int, Element]:
        orders = {powers: sum(int(powers[k]) for k in places) for powers in polynomial.monoms()}
        order = min(orders.values())
        part = field.context.from_dict({powers: c for powers, c in polynomial.terms() if orders[powers] == order})
        return order, field.polynomial(part)

    (above, top), (below, bottom) = lowest(value.numerator), lowest(value.denominator)
    return above - below, top / bottom


def _truncated(code: object, levels: int) -> Expression:
    if not isinstance(code, Series):
        return word_expression((code,))
    return total(k**code.order * code.argument**k * member(code.family, k) for k in range(levels))


def _by_expansion(parameters: Parameters, vector: Vector, algebra: str) -> Proof | NonzeroTerm:
    """Cut the currents short, and look for a term of lower order than all that was cut."""
    arguments = {x.argument for word in vector for x in word if isinstance(x, Series)}
    point = parameters._point(*arguments, s)
    small = series_variables(point, *arguments)
    step = min((_lowest_part(point.exact(x), small)[0] for x in arguments), default=1)
    orders = [_lowest_part(c, small)[0] for word, c in vector.items() if any(isinstance(x, Series) for x in word)]
    for levels in range(1, _EXPANDED_LEVELS + 1) if step > 0 else ():
        terms = (product((Value(c).expression, *(_truncated(x, levels) for x in word))) for word, c in vector.items())
        if not arguments:  # The currents have cancelled.
            return decide_in_algebra(parameters, total(terms), algebra)
        forms = forms_for(parameters, algebra, head := total(terms))
        for word, c in in_display_order(forms(head)).items():
            order, part = _lowest_part(c, small)
            if order < min(orders) + levels * step and not part.is_zero():
                return NonzeroTerm(word_expression(word), part, forms.basis, small)
    reason = (
        f"the first {_EXPANDED_LEVELS} levels of the currents show no failure"
        if step > 0
        else f"the arguments of the currents do not all vanish with {', '.join(small)}"
    )
    raise UndecidedError(f"The exchange rules of A_q do not prove this claim, and {reason}.")
