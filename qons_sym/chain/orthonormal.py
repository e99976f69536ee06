"""The orthonormal basis of a spin n/2, in which

    E = √s S₊√Z,    F = S₋√Z/√s,    (S₊)_{i−1,i} = (S₋)_{i,i−1} = √[i] √[n + 1 − i].

A matrix X of the basis without square roots becomes DXD⁻¹ there, with D diagonal. Each weight in D is a product of
principal square roots of s, [1], [2], …, and is kept as the array of their exponents.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, reduce
from typing import Any

from ..algebra.notation import s
from ..errors import BasisError
from ..expressions.nodes import ONE, ZERO, Expression, power, product
from ..runtime.libraries import Array, np
from ..scalars.display import readable
from ..scalars.field import Element
from ..scalars.point import Point, cancelled
from ..scalars.precision import Ball
from .hamiltonian import DELTA, LocalTerm, degeneracy
from .sites import Site, Sites


@cache
def radicand(k: int) -> Expression:
    """s for k = 0, and else [k] as a polynomial in Δ, which shows when it is real."""
    if k < 2:
        return (s, ONE)[k]
    return cancelled(2 * DELTA * radicand(k - 1) - (radicand(k - 2) if k > 2 else ZERO))


def _site_exponents(site: Site, width: int) -> Array:
    n, exponents = site.dimension - 1, np.zeros((site.dimension, width), int)
    for i in range(1, n + 1):
        exponents[i:, 0] -= n + 1 - 2 * i
        exponents[i:, i] += 1
        exponents[i:, n + 1 - i] -= 1
    exponents[:, 1] = 0
    return exponents


def state_exponents(sites: Sites) -> Array:
    """A row for each state of the chain."""
    width = max((site.dimension for site in sites.kinds), default=2)
    owns = (_site_exponents(site, width) for site in sites)
    return reduce(lambda inner, own: (own[:, None] + inner).reshape(-1, width), owns, np.zeros((1, width), int))


def weight(exponents: Iterable[int]) -> Expression:
    return product(power(radicand(k), Fraction(n, 2)) for k, n in enumerate(exponents) if n)


def weights(sites: Sites) -> list[Expression]:
    return [*map(weight, state_exponents(sites).tolist())]


def obstacle(point: Point, sites: Sites) -> str | None:
    if not sites.has_only_spins:
        return "Only spins have an orthonormal basis."
    cause = next(filter(None, (degeneracy(point, site) for site in sites.kinds)), None)
    return cause and f"{cause}, so it has no orthonormal basis."


def require_orthonormal(point: Point, sites: Sites) -> None:
    if cause := obstacle(point, sites):
        raise BasisError(cause)


def orthonormal_term(term: LocalTerm, sites: Sites) -> LocalTerm:
    width = max(site.dimension for site in sites.kinds)
    pairs = [
        (_site_exponents(sites[k], width), x) for k, x in enumerate(term.names, term.first) if isinstance(x, tuple)
    ]
    exponents = sum((own[row] - own[column] for own, (row, column) in pairs), np.zeros(width, int))
    return term._replace(coefficient=term.coefficient * weight(exponents.tolist()))


def numeric_roots(point: Point, sites: Sites) -> list[Expression]:
    """Those that an exact field can hold: the roots of symbols stay outside it."""
    used = np.flatnonzero(state_exponents(Sites(site for site in sites.kinds)).any(axis=0)).tolist()
    radicands = [radicand(k) for k in used]
    return [x if Point(point.definitions, [x]).symbols else power(x, Fraction(1, 2)) for x in radicands]


def _weighted(point: Point, entry: Element | Ball, exponents: Sequence[int]) -> Element | Expression | Ball:
    if not isinstance(entry, Element):
        return entry * point.ball(weight(exponents))
    outside = []
    for k, n in enumerate(exponents if entry else ()):
        if n % 2 and Point(point.definitions, [radicand(k)]).symbols:
            n -= 1
            outside.append(power(readable(point.exact(radicand(k))), Fraction(1, 2)))
        entry = entry * point.exact(power(radicand(k), Fraction(n, 2))) if n else entry
    return product((readable(entry), *outside)) if outside else entry


def changed(point: Point, rows: Sequence[Sequence[Element | Ball]], sites: Sites) -> list[list[Any]]:
    """For exact entries, the point must know the `numeric_roots`. Equal entries stay one object."""
    kinds, which = np.unique(state_exponents(sites), axis=0, return_inverse=True)
    done: dict[tuple[int, int, int], object] = {}

    def cell(entry: Element | Ball, row: int, column: int) -> object:
        if (key := (id(entry), row, column)) not in done:
            done[key] = _weighted(point, entry, (kinds[row] - kinds[column]).tolist())
        return done[key]

    numbers = which.ravel().tolist()
    return [[cell(x, i, j) for x, j in zip(row, numbers, strict=True)] for row, i in zip(rows, numbers, strict=True)]


def changed_floats(point: Point, array: Array, sites: Sites) -> Array:
    require_orthonormal(point, sites)
    factors = np.array([*map(point.floating, weights(sites))])
    return np.asarray(array * factors[:, None] / factors)
