"""The three algebras, and the normal forms of their elements in each basis."""

import itertools
from functools import cache
from typing import Literal

from ..algebra.centre import central_in_generators
from ..algebra.letters import generator_of, letter_of, level_of
from ..algebra.notation import d, eps_m, eps_p, p, rho, s
from ..algebra.root_form import RootForm, is_in_first_two, require_root_form
from ..algebra.series_rules import SeriesOrder
from ..algebra.words import Letters, Vector, Words, combined
from ..chain.centre import central_value
from ..chain.currents import current_in_series
from ..chain.parameters import Parameters
from ..errors import InputError, PoleError
from ..expressions import nodes as ex
from ..expressions.instances import SITES
from ..expressions.nodes import Central, Charge, Current, Expression, Generator, Image, RootVector, Series, Symbol
from ..expressions.operators import charge_in_generators
from ..expressions.traversal import G_ZERO, has_spins, nodes, operator_kinds, operators_in
from ..runtime.caching import cached_property
from ..scalars.point import Point

Algebra = Literal["chains", "Aq", "Oq"]
ALGEBRAS: tuple[Algebra, ...] = ("chains", "Aq", "Oq")
CHAINS, AQ, OQ = ALGEBRAS
GENERATORS, ROOTS, WORDS = BASES = ("generators", "roots", "words")

_LONG_PRODUCT = 10  # Longer words in W₀ and W₁ are quicker in the root vectors,
_HIGH_LEVEL = 10  # and higher generators swell there.


def checked_algebra(algebra: object) -> Algebra:
    spelled = {name.lower(): name for name in ALGEBRAS}.get(str(algebra).lower().replace("_", ""))
    if spelled is None:
        raise InputError(f"Unknown algebra {algebra!r}; the algebras are {', '.join(ALGEBRAS)}.")
    return spelled


def highest_level(*expressions: Expression) -> int:
    indexed = [node for node in operators_in(*expressions) if isinstance(node, Generator | Charge)]
    return max((x.subscript // 2 if isinstance(x, Charge) else level_of(letter_of(x)) for x in indexed), default=-1)


def scalars_used(*expressions: Expression) -> list[Expression]:
    """Those on which the operators of the abstract algebra depend."""
    return [s, rho, *([charge_in_generators(1)] if Charge in operator_kinds(*expressions) else [])]


def algebra_point(parameters: Parameters, *expressions: Expression) -> Point:
    return parameters._point(*expressions, *scalars_used(*expressions))


def suits_roots(point: Point, *expressions: Expression) -> bool:
    """Whether the root vectors can serve for these elements of A_q, and are likely to be quicker."""
    kinds = operator_kinds(*expressions)
    is_long = Image in kinds or max(x.degree for x in expressions) > _LONG_PRODUCT
    if not (kinds & {RootVector, Central} or (is_long and is_in_first_two(*expressions))):
        return False
    if not kinds <= {Generator, Charge, RootVector, Central, Image} or highest_level(*expressions) > _HIGH_LEVEL:
        return False
    try:
        require_root_form(point, *expressions, free_centre=True)
    except PoleError:
        return False
    return not point.vanishes(rho * p)


def series_variables(point: Point, *arguments: Expression) -> tuple[str, ...]:
    """The free symbols in these arguments of currents, but for those on which the algebra depends."""
    structural = Point(point.definitions, [s, rho]).symbols
    return tuple(name for name in Point(point.definitions, arguments).symbols if name not in structural)


def refuse_chain_operators(expression: Expression) -> None:
    if operator_kinds(expression) & {ex.Hamiltonian, ex.Transfer, ex.ExplicitMatrix}:
        raise InputError("H and t(u) belong to a chain, not to the abstract algebra; use prove on chains for them.")
    if has_spins(expression):
        raise InputError("Local spins belong to a chain, not to the abstract algebra; use prove with --sites for them.")


def require_element(point: Point, expression: Expression, algebra: str) -> None:
    """Raise the error for whatever keeps `expression` from being an element of the algebra at this point."""
    refuse_chain_operators(expression)
    for factor in (s, rho, p):
        if point.exact(factor).is_zero():
            raise PoleError(f"The factor {factor} vanishes at these parameters, and the normal form divides by it.")
    for node in nodes(expression):
        match node:
            case Central() if algebra == AQ and point.vanishes(d):
                raise PoleError(f"{node} has a pole at q = 1; the central element there is G[n] + Gt[n].")
            case Current(_, argument):
                if not series_variables(point, argument):
                    raise InputError(f"Outside a chain {node} is a formal series, so its argument needs a free symbol.")
                point.exact(G_ZERO if node.name in ("Gc", "Gtc") else argument)
            case Charge():
                point.exact(1 / (Symbol("k_p") * Symbol("k_m")))
            case ex.Bracket():
                point.exact(1 / node.factor)
        if not ex.is_scalar(node) or node is expression:
            for scalar in filter(ex.is_scalar, (node, *node.children)):
                point.exact(scalar)


def word_expression(word: Letters) -> Expression:
    operators = (generator_of(code) if isinstance(code, int) else code for code in word)
    return ex.product(x ** len(list(run)) for x, run in itertools.groupby(operators))


def word_text(word: Letters) -> str:
    """str(word_expression(word)), without the cost of a tree."""
    runs = ((_letter_text(code), len(list(run))) for code, run in itertools.groupby(word))
    return "*".join(text if count == 1 else f"{text}**{count}" for text, count in runs) or "1"


@cache
def _letter_text(code: int | Expression) -> str:
    return str(word_expression((code,)))


def _place(code: object) -> tuple[str, int]:
    if isinstance(code, int):
        return "", code
    return (
        ("Z", code.subscript)
        if isinstance(code, Central)
        else (getattr(code, "name", ""), getattr(code, "subscript", 0))
    )


def in_display_order(vector: Vector) -> Vector:
    """Without any zero terms, and the longest words first."""
    words = sorted(vector, key=lambda word: (-len(word), [*map(_place, word)]))
    return {word: vector[word] for word in words if not vector[word].is_zero()}


class NormalForms:
    """For any of `expressions`, with coefficients in one field. On chains they may hold N."""

    def __init__(self, parameters: Parameters, algebra: str, basis: str, *expressions: Expression) -> None:
        self._algebra, self.basis = algebra, basis
        self.point = algebra_point(parameters, *expressions)
        if basis != GENERATORS:
            require_root_form(self.point, *expressions, free_centre=algebra == AQ)
            of_chain = (eps_p, eps_m, Symbol(SITES)) if algebra == CHAINS else ()
            uses = (*expressions, *scalars_used(*expressions), *of_chain)
            self._roots = RootForm(self.point.definitions, *uses, has_centre=algebra != OQ)
            self.point = self._roots.point
        self._words = Words(self.point, ordered=basis == GENERATORS)
        self._expand = self._words.expander(self._named)

    def _named(self, node: Expression) -> Vector:
        match node:
            case Generator():
                return self._words.generator(node)
            case Central(n):
                return self._expand(central_in_generators(n))
            case Current():
                return self._expand(current_in_series(node))
        return {(node,): self.point.field.one}

    @cached_property
    def _series_order(self) -> SeriesOrder:
        return SeriesOrder(self.point)

    def _in_first_two(self, vector: Vector) -> Vector:
        terms = []
        for word, c in vector.items():
            central = tuple(x for x in word if isinstance(x, Central))
            spelled = self._expand(ex.product(x for x in word if x not in central))
            terms += [(letters + central, c * x) for letters, x in spelled.items()]
        return combined(terms)

    def __call__(self, expression: Expression) -> Vector:
        if self.basis == GENERATORS:
            vector = self._expand(expression)
            return self._series_order.ordered(vector) if operator_kinds(expression) & {Current, Series} else vector
        vector = self._roots.vector(expression, central_value if self._algebra == CHAINS else None)
        return vector if self.basis == ROOTS else self._in_first_two(vector)
