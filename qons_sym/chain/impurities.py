"""H where the first sites are anything, and the rest spins 1/2 with v = 1: the traceless part of (d/2) t′(1)/t(1).

At u = 1 the monodromy matrix of the first sites is a scalar, and a spin 1/2 with v = 1 takes the place of the auxiliary
space. So the slope of that matrix stands where the left field did, and couples those sites to the first such spin.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from ..algebra.notation import d, u
from ..expressions.calculus import derivative
from ..expressions.nodes import ONE, ZERO, Expression, total
from ..scalars.point import cancelled
from .sites import Place, Site, Sites
from .sklyanin import PAIRS, Monodromy, at, monodromy_step

Coupling = dict[tuple[Place, ...], Expression]  # By the place on each site, and last on the spin 1/2.


def _collected(terms: Iterable[tuple[tuple[Place, ...], Expression]]) -> Coupling:
    parts: dict[tuple[Place, ...], list[Expression]] = defaultdict(list)
    for places, x in terms:
        parts[places].append(x)
    return {places: x for places, part in parts.items() if (x := cancelled(total(part))) != ZERO}


def _dressed(coupling: Coupling, before: Sites, site: Site) -> Coupling:
    terms, diagonal = [], list(itertools.product(*(x.one for x in before)))
    for outer in PAIRS:
        for row, column, c, source in monodromy_step(Monodromy(outer, u), site).terms:
            assert isinstance(source, Monodromy)
            last, value, slope = ((row, column), outer), at(c, ONE), d * at(derivative(c, u), ONE) / 2
            terms += [((*own[:-1], *last), value * x) for own, x in coupling.items() if own[-1] == source.indices]
            terms += [((*own, *last), slope) for own in diagonal if source.indices in ((0, 0), (1, 1))]
    return _collected(terms)


@lru_cache(maxsize=64)
def impurity_coupling(impurity: Sites, plus: Expression, minus: Expression, z: Expression) -> Coupling:
    """For the field with these coefficients of σ₊, σ₋ and σᶻ."""
    coupling: Coupling = {((0, 0),): z, ((0, 1),): plus, ((1, 0),): minus, ((1, 1),): -z}
    for k, site in enumerate(impurity):
        coupling = _dressed(coupling, Sites(impurity[:k]), site)
    diagonal = list(itertools.product(*(x.one for x in impurity), ((0, 0), (1, 1))))
    mean = total(coupling.get(places, ZERO) for places in diagonal) / len(diagonal)
    return _collected([*coupling.items(), *((places, -mean) for places in diagonal)])
