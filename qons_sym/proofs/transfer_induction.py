"""(tfin) and (E) at every N, from inductions on Sklyanin's monodromy matrix M = L_N … K₋ … L_N.

Each function yields names with values that must all be zero.
"""

from collections.abc import Iterable, Iterator
from functools import reduce

from ..algebra.letters import Family, family_of, letter_of
from ..algebra.notation import d, eps_m, eps_p, p, u
from ..algebra.rules import BELOW_LEVEL_ZERO
from ..algebra.words import Vector, combined
from ..catalogue.later_relations import currents_matrix
from ..chain import coefficients as paper
from ..chain.currents import FAMILIES
from ..chain.hamiltonian import DELTA, site_matrix
from ..chain.parameters import Parameters
from ..chain.representation import NINE_PARAMETERS
from ..chain.site_step import first_carry
from ..chain.sites import ANY_CASIMIR, ANY_V, EVERY_CHAIN, SPIN_HALF, Every, Place, Site
from ..chain.sklyanin import K_MINUS, K_PLUS, PAIRS, Monodromy, at, monodromy_step, normalisation
from ..expressions.calculus import derivative
from ..expressions.nodes import ONE, ZERO, Current, Expression, Generator, OfSites, Symbol, total
from ..expressions.operators import H, charge_in_generators
from ..expressions.traversal import replaced
from ..scalars.field import Element
from .hamiltonian_letters import BODY, PartOfH, link_names
from .induction import Residuals
from .stepper import Stepper

_Y = paper.CROSSING_VARIABLE
_FRONT = (u**2 - u**-2) / p


def _differences(
    stepper: Stepper, site: Site, vector: Vector, terms: Iterable[tuple[Place, Expression, Vector]]
) -> Iterator[Element]:
    """Of D(vector) and Σ coefficient·|place⟩ ⊗ vector."""
    words, entries = stepper.words, stepper.entries(vector, site)
    for place, c, own in terms:
        entries[place] = words.add(entries.get(place, {}), words.scale(stepper.point.exact(-c), own))
    return (c for entry in entries.values() for c in entry.values())


def _dressing(outer: Place, site: Site) -> Iterator[tuple[Place, Expression, Place]]:
    for row, column, c, source in monodromy_step(Monodromy(outer, u), site).terms:
        assert isinstance(source, Monodromy)
        yield (row, column), c, source.indices


def _trace_by_linear_relations() -> Iterator[Element]:
    """P(y)·tr(K₊K), less the numerator of (tfin), where P = (y − α₁)⋯(y − α_N) is as free as ε±^(N) are.

    P times a current is a polynomial in y, whose coefficients are the generators of levels below N, plus a power series
    in 1/y, whose coefficients are the shifted left sides of (c4). Each polynomial has a symbol here.
    """
    polynomial, plus, minus, ratio = Symbol("P"), Symbol("plus"), Symbol("minus"), _Y / p
    tails = {Family.W_MINUS: plus * ratio + minus, Family.W_PLUS: minus * ratio + plus}

    def part(family: Family) -> Expression:
        return Symbol(f"the polynomial part of {family.name}")

    def current(node: Expression) -> Expression | None:
        if not isinstance(node, Current):
            return None
        family = FAMILIES[node.name]
        return BELOW_LEVEL_ZERO[family] + (tails.get(family, ZERO) / (ratio**2 - 1) - part(family)) / polynomial

    trace = replaced(total(K_PLUS[j, i] * currents_matrix(u)[i][j] for i, j in PAIRS), current)
    charges = replaced(
        charge_in_generators(1), lambda x: part(family_of(letter_of(x))) if isinstance(x, Generator) else None
    )
    rest = (
        _FRONT * polynomial * trace - paper.CHARGE_FRONT * charges - paper.constant_numerator(polynomial, plus, minus)
    )
    yield Parameters()._point(rest).exact(rest)


def transfer_induction(site: Site) -> Residuals:
    """M = (u² − u⁻²)·P(y)·K(u)/p over the denominator of t(u), with K(u) of the currents. (c4) does the rest."""
    point = Parameters()._point(*NINE_PARAMETERS, u, ANY_V, ANY_CASIMIR)
    stepper, own_factor = Stepper(point, False, Every(site)), _Y - p * site.carry
    currents = {(i, j): stepper.expand(currents_matrix(u)[i][j]) for i, j in PAIRS}
    at_first = point.exact(_FRONT * (_Y - p * first_carry(site)) / own_factor)
    yield (
        "the monodromy matrix from the currents, base N = 0",
        (at_first * stepper.value(currents[x]) - point.exact(K_MINUS[x]) for x in PAIRS),
    )

    def stepped(outer: Place) -> Iterator[Element]:
        terms = (
            (place, c * normalisation(site) / own_factor, currents[inner]) for place, c, inner in _dressing(outer, site)
        )
        return _differences(stepper, site, currents[outer], terms)

    yield "the monodromy matrix from the currents, step N-1 to N", (c for outer in PAIRS for c in stepped(outer))
    yield "t(u) from the charges, by (c4)", _trace_by_linear_relations()


def energy_induction() -> Residuals:
    """At u = 1, M = ε₊ + ε₋, and (d/2)M′/M is the body of H, plus NΔ, plus a bond to the auxiliary space."""
    point, size, site = Parameters()._point(*NINE_PARAMETERS), eps_p + eps_m, SPIN_HALF
    stepper, exact = Stepper(point, False, EVERY_CHAIN), point.exact
    words, count = stepper.words, OfSites(ONE, 1)

    def half_slope(function: Expression) -> Expression:
        return d * at(derivative(function, u), ONE) / 2

    def slope(i: int, j: int) -> Vector:
        terms = [(PartOfH("link", name), site_matrix(name).get((i, j), ZERO)) for name in link_names(site)]
        return combined(((code,), exact(c)) for code, c in [*terms, *[(BODY, ONE), (count, DELTA)] * (i == j)])

    def base(i: int, j: int) -> Iterator[Element]:
        yield exact(at(K_MINUS[i, j], ONE) - int(i == j) * size)
        yield stepper.value(slope(i, j)) - exact(half_slope(K_MINUS[i, j]) / size)

    def stepped(i: int, j: int) -> Iterator[Element]:
        terms = list(_dressing((i, j), site))
        on_one = [(place, c) for place, c, inner in terms if inner[0] == inner[1]]
        yield from _differences(
            stepper, site, words.one if i == j else {}, ((x, at(c, ONE), words.one) for x, c in on_one)
        )
        parts = [(place, at(c, ONE), slope(*inner)) for place, c, inner in terms]
        yield from _differences(
            stepper, site, slope(i, j), [*parts, *((x, half_slope(c), words.one) for x, c in on_one)]
        )

    def traced() -> Iterator[Element]:
        front = paper.energy_from_slope(2 * size / d, 0) - paper.energy_from_slope(ZERO, 0)
        known = paper.energy_from_slope(size * total(at(derivative(K_PLUS[x], u), ONE) for x in site.one), count)
        parts = [words.scale(exact(front * at(K_PLUS[j, i], ONE)), slope(i, j)) for i, j in PAIRS]
        yield from _differences(stepper, site, reduce(words.add, parts, stepper.expand(known - H)), ())

    yield "the slope of the monodromy matrix, base N = 0", (c for pair in PAIRS for c in base(*pair))
    yield "the slope of the monodromy matrix, step N-1 to N", (c for pair in PAIRS for c in stepped(*pair))
    yield "H from the slope of t(u)", traced()
