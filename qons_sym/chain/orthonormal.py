"""The orthonormal basis of a spin n/2, in which

    E = √s S₊√Z,    F = S₋√Z/√s,    (S₊)_{i−1,i} = (S₋)_{i,i−1} = √[i] √[n + 1 − i].

A matrix X of the basis without square roots becomes DXD⁻¹ there, with D diagonal. Each weight in D is a product of
principal square roots of s, [1], [2], …, and is kept as the array of their exponents.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from ..algebra.notation import s
from ..errors import BasisError
from ..expressions.nodes import ONE, ZERO, Expression, Symbol, product, sqrt
from ..runtime.libraries import Array, np
from ..scalars.field import Element
from ..scalars.point import Point, cancelled, radicand_symbol
from ..scalars.precision import Ball
from .sites import Site, Sites, q_number


def radicands(width: int) -> dict[str, Expression]:
    """The definitions of s and of [2] … [width − 1]. As polynomials in Δ, those show when they are real."""
    delta, numbers = Symbol("Delta"), [ZERO, ONE]
    while len(numbers) < width:
        numbers.append(cancelled(2 * delta * numbers[-1] - numbers[-2]))
    return {radicand_symbol(k).name: x if k else s for k, x in enumerate(numbers) if k != 1}


def roots(width: int) -> list[Expression]:
    """Of which the weights of spins with up to so many states are made."""
    return [sqrt(radicand_symbol(k)) for k in range(width) if k != 1 and width > 2]


def degeneracy(point: Point, site: Site) -> str | None:
    """A spin is reducible where one of the q-numbers in its E and F vanishes."""
    zero = next((k for k in range(2, site.dimension) if site.is_spin and point.vanishes(q_number(k))), None)
    return f"Spin {site.name} degenerates at this root of unity, where the q-number [{zero}] vanishes" if zero else None


def site_exponents(site: Site, width: int) -> Array:
    n, exponents = site.dimension - 1, np.zeros((site.dimension, width), int)
    for i in range(1, n + 1):
        exponents[i:, 0] -= n + 1 - 2 * i
        exponents[i:, i] += 1
        exponents[i:, n + 1 - i] -= 1
    exponents[:, 1] = 0
    return exponents


def state_exponents(sites: Sites) -> Array:
    """A row for each state of the chain."""
    owns = (site_exponents(site, sites.width)[states] for site, states in zip(sites, sites.site_states, strict=True))
    return sum(owns, np.zeros((sites.dimension, sites.width), int))


def weight(exponents: Iterable[int]) -> Expression:
    parts = ((radicand_symbol(k), *divmod(n, 2)) for k, n in enumerate(exponents))
    return product(x for base, whole, half in parts for x in [base**whole] * bool(whole) + [sqrt(base)] * half)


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


def changed(point: Point, rows: Sequence[Sequence[Element | Ball]], sites: Sites) -> list[list[Any]]:
    """For exact entries, the point must know the `roots`. Equal entries stay one object."""
    kinds, which = np.unique(state_exponents(sites), axis=0, return_inverse=True)
    done: dict[tuple[int, int, int], object] = {}

    def cell(entry: Element | Ball, row: int, column: int) -> object:
        if (key := (id(entry), row, column)) not in done:
            factor = weight((kinds[row] - kinds[column]).tolist())
            done[key] = entry * point.exact(factor) if isinstance(entry, Element) else entry * point.ball(factor)
        return done[key]

    numbers = which.ravel().tolist()
    return [[cell(x, i, j) for x, j in zip(row, numbers, strict=True)] for row, i in zip(rows, numbers, strict=True)]


def changed_floats(point: Point, array: Array, sites: Sites) -> Array:
    require_orthonormal(point, sites)
    factors = np.array([*map(point.floating, weights(sites))])
    return np.asarray(array * factors[:, None] / factors)
