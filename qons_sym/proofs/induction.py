"""Inductions on N whose base and step are finite exact checks, at all levels at once.

Each function yields names with values that must all be zero.
"""

import itertools
from collections.abc import Iterable, Iterator

from ..algebra import notation as n
from ..algebra.letters import Family, letter
from ..algebra.series_rules import At, SeriesOrder, commutator
from ..algebra.words import Vector, combined
from ..chain.coefficients import epsilon_factors, epsilon_pair
from ..chain.parameters import Parameters
from ..chain.representation import LEFT_PARAMETERS
from ..chain.site_step import first_carry, table
from ..chain.sites import SPIN_HALF, Every, Site, added, scaled
from ..expressions.nodes import ONE, ZERO, Expression, Series, Symbol
from ..scalars.field import Element
from ..scalars.point import Point
from .stepper import Stepper

Residuals = Iterator[tuple[str, Iterable[Element]]]  # Each is worked out as it is read.

_X, _Y = Symbol("x"), Symbol("y")
_FAMILY_NAMES = {Family.G: "G", Family.W_MINUS: "W-", Family.W_PLUS: "W+", Family.G_TILDE: "Gt"}
# One root for each family at N = 0, one for the factor a of the site step, and ±1 for the alternating constants.
_RECURRENCE_ORDER = len(Family) + 1 + 2


def _exchange_rule(point: Point, later: Family, earlier: Family) -> Vector:
    first, second = Series(later, _Y, 0), Series(earlier, _X, 0)
    right = () if later == earlier else commutator(later, At(_Y), earlier, At(_X))
    terms = [((first, second), ONE), ((second, first), -ONE), *((word, -c) for word, c in right)]
    return combined((word, point.exact(c)) for word, c in terms)


def exchange_rule_induction(site: Site = SPIN_HALF) -> Residuals:
    """The N = 0 values obey each rule, and D of each rule follows from the rules: so they hold at every N."""
    point = Parameters()._point(*LEFT_PARAMETERS, _X, _Y, site.carry)
    stepper, order = Stepper(point, False, Every(site)), SeriesOrder(point)

    def stepped(rule: Vector) -> Iterator[Element]:
        for entry in stepper.entries(rule, site).values():
            yield from order.ordered(entry).values()

    for earlier, later in itertools.combinations_with_replacement(Family, 2):
        rule, name = _exchange_rule(point, later, earlier), f"[{_FAMILY_NAMES[later]}, {_FAMILY_NAMES[earlier]}]"
        yield f"{name}, base N = 0", [stepper.value(rule)]
        yield f"{name}, step N-1 to N", stepped(rule)


def _constants(even: Expression, odd: Expression, shift: int) -> dict[Family, Expression]:
    plus, minus = epsilon_pair(even, odd)[:: -1 if shift % 2 else 1]
    return {Family.W_MINUS: plus, Family.W_PLUS: minus, Family.G: ZERO, Family.G_TILDE: ZERO}


def linear_relation_induction(family: Family, site: Site) -> Iterator[Element]:
    """(c4) for one family. With S raising the level it says, for all j ≥ 0,

        p^N (S − a₁)(S − a₂)⋯(S − a_N) S^j X₀ = ε±^(N) or 0, with ε₊ and ε₋ exchanged for odd j.

    Base: at N = 1 the difference of the two sides obeys a linear recurrence in j, so finitely many j suffice.
    Step: (S − a_N) X at N sites is the table of (rep) applied to X and SX at N − 1 sites, where the claim is known.
    """
    even, odd = Symbol("even"), Symbol("odd")  # The products of the `epsilon_factors` of N − 1 sites.
    point, factors = Parameters()._point(*LEFT_PARAMETERS, even, odd, site.carry), epsilon_factors(site)
    stepper, exact = Stepper(point, False, Every(site)), point.exact
    for j in range(_RECURRENCE_ORDER):
        left: Vector = {(letter(family, j + 1),): exact(n.p), (letter(family, j),): exact(-n.p * first_carry(site))}
        left[()] = exact(-_constants(*factors, j)[family])
        yield from map(stepper.value, stepper.entries(left, site).values())
    for j in (0, 1):
        terms = (
            scaled(n.p * x.factor * _constants(even, odd, j + 1 - x.lag)[x.source], x.matrix)
            for x in table(site)[family]
        )
        right = _constants(even * factors[0], odd * factors[1], j)[family]
        yield from map(exact, added(*terms, scaled(-right, site.one)).values())


def linear_relation_inductions(site: Site = SPIN_HALF) -> Residuals:
    for family in (Family.W_MINUS, Family.W_PLUS, Family.G, Family.G_TILDE):
        yield f"the family {_FAMILY_NAMES[family]}", linear_relation_induction(family, site)
