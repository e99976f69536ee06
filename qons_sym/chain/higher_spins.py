"""The bond h and the boundary term b of H for equal spins. They are the traceless solutions, for X = W₀ and W₁, of

    [h, X] = d(v₁∂₁ − v₂∂₂)X on two sites,        [b, X] = −d·v∂X on one site,        at v = 1.

They are solved with symbols and cancelled, so that they exist at Δ = 1 and for zero fields.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache

from ..algebra.letters import Family, letter
from ..algebra.notation import d, eps_m, eps_p, k_m, k_p, s
from ..expressions.calculus import derivative
from ..expressions.nodes import ONE, ZERO, Expression, Symbol
from ..expressions.traversal import substituted
from ..scalars.display import readable
from ..scalars.field import Element
from ..scalars.point import Point
from ..scalars.span import Span
from .site_step import START, generator_step
from .sites import Place, Site, SiteMatrix, added

_FAMILIES = (Family.W_MINUS, Family.W_PLUS)
_V = Symbol("v")
_Exact = dict[Place, Element]


def _generator(family: Family, sites: Sequence[Site]) -> SiteMatrix:
    """W₀ or W₁. Its step takes nothing but itself, and 1, from the shorter chain."""
    matrix, size = SiteMatrix({(0, 0): START[family]}), 1
    for site in sites:
        one = {(k, k): ONE for k in range(size)}
        matrix = added(
            *(
                {(row * size + i, column * size + j): c * x for (i, j), x in (one if y is None else matrix).items()}
                for row, column, c, y in generator_step(letter(family, 0), site).terms
            )
        )
        size *= site.dimension
    return matrix


def _equations(x: _Exact, right_side: _Exact, unknowns: Sequence[Place]) -> Iterator[dict[int, Element]]:
    """[h, x] + λ·right_side = 0, where λ is the last unknown."""
    rows: dict[Place, dict[int, Element]] = defaultdict(dict)
    for k, (row, column) in enumerate(unknowns):
        for (i, j), c in x.items():
            for place, term in [((row, j), c)] * (column == i) + [((i, column), -c)] * (j == row):
                rows[place][k] = rows[place][k] + term if k in rows[place] else term
    for place, c in right_side.items():
        rows[place][len(unknowns)] = c
    return ({k: c for k, c in row.items() if c} for _, row in sorted(rows.items()))


def _solution(
    sites: Sequence[Site], unknowns: Sequence[Place], point: Point, choices: Iterable[Mapping[str, Expression]]
) -> SiteMatrix:
    """Of [h, X] = −d·v∂X, for X at each choice of its parameters."""
    span, rows = Span(), list[dict[int, Element]]()
    for x, values in itertools.product([_generator(family, sites) for family in _FAMILIES], choices):
        slopes = {place: d * derivative(c, _V) for place, c in x.items()}
        at_one = [{k: point.exact(substituted(c, {**values, _V.name: ONE})) for k, c in y.items()} for y in (x, slopes)]
        generator, right_side = ({place: c for place, c in y.items() if c} for y in at_one)
        rows += _equations(generator, right_side, unknowns)
    trace = {k: point.field.one for k, (i, j) in enumerate(unknowns) if i == j}
    for row in (trace, *sorted(rows, key=len)):
        if len(span) < len(unknowns):
            span.add(row)
    [[*entries, scale]] = span.annihilator(point.field, len(unknowns) + 1)
    return {place: readable(x / scale) for place, x in zip(unknowns, entries, strict=True) if x}


@cache
def bond(site: Site) -> dict[tuple[Place, Place], Expression]:
    """By the places on the first and on the second site. It conserves the magnetisation, and holds only s."""
    size, names = site.dimension, [x.name for x in (eps_p, eps_m, k_p, k_m)]
    pairs = itertools.product(range(size**2), repeat=2)
    unknowns = [(i, j) for i, j in pairs if sum(divmod(i, size)) == sum(divmod(j, size))]
    choices = [{name: ONE if name == own else ZERO for name in names} for own in names]
    found = _solution([site.at(1 / _V), site.at(_V)], unknowns, Point({}, [s]), choices)
    return {((i % size, j % size), (i // size, j // size)): x for (i, j), x in found.items()}


@cache
def boundary(site: Site, plus: Symbol, minus: Symbol, z: Symbol) -> SiteMatrix:
    """For the field with these coefficients of σ₊, σ₋ and σᶻ."""
    values = {eps_p.name: ONE / 2 + z / d, eps_m.name: ONE / 2 - z / d, k_p.name: plus / 2, k_m.name: minus / 2}
    return _solution([site.at(_V)], site.places, Point({}, [s, plus, minus, z]), [values])
