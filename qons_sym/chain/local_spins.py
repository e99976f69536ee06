"""The spin on one site: the ordinary matrices of the orthonormal basis, with σ = 2S and σ± = S±."""

import math
from collections.abc import Mapping
from functools import cache

from ..errors import InputError
from ..expressions import nodes as ex
from ..expressions.nodes import IMAGINARY_UNIT, ONE, Expression, number, sqrt, total
from ..expressions.ranges import Range
from ..expressions.traversal import is_spin, nodes, substituted, symbols_in
from .orthonormal import site_exponents, weight
from .sites import Chains, Site, SiteMatrix, Sites, scaled


def _root(n: int) -> Expression:
    return number(math.isqrt(n)) if math.isqrt(n) ** 2 == n else sqrt(number(n))


@cache
def orthonormal_matrix(name: str, site: Site) -> SiteMatrix:
    size, axis = site.dimension, name[1]
    if name[0] == "S" and axis in "xyz":
        return scaled(ONE / 2, orthonormal_matrix(name.lower(), site))
    if axis == "z":
        return {(i, i): number(m) for i, m in enumerate(site.magnetisations) if m}
    plus = {(i - 1, i): _root(i * (size - i)) for i in range(1, size)}
    minus = {(j, i): x for (i, j), x in plus.items()}
    return {
        "p": plus,
        "m": minus,
        "x": plus | minus,
        "y": scaled(-IMAGINARY_UNIT, plus) | scaled(IMAGINARY_UNIT, minus),
    }[axis]


@cache
def spin_matrix(name: str, site: Site) -> SiteMatrix:
    """In the basis without square roots, where those of S± must stand instead."""
    exponents = site_exponents(site, site.dimension)
    return {
        (i, j): x * weight((exponents[j] - exponents[i]).tolist())
        for (i, j), x in orthonormal_matrix(name, site).items()
    }


def site_of(spin: ex.LocalSpin, chains: Chains) -> Site:
    if not isinstance(chains, Sites) or chains.is_generic:
        raise InputError(f"{spin} belongs to one chain, so give its number of sites, and not --spins any.")
    if not 1 <= spin.site <= len(chains):
        raise InputError(f"There is no {spin}: the sites run from 1 to {len(chains)}.")
    if not chains[spin.site - 1].is_spin:
        raise InputError(f"There is no {spin}: site {spin.site} is no spin.")
    return chains[spin.site - 1]


def total_magnetisation(length: int) -> Expression:
    return total(ex.LocalSpin("sz", j) for j in range(1, length + 1))


def site_ranges(length: int, indices: set[str], *expressions: Expression) -> Mapping[str, Range]:
    """An index that picks a spin runs over the sites, as far as all the spins that it alone picks exist."""
    subscripts = [x.subscript for x in nodes(*expressions) if isinstance(x, ex.Indexed) and is_spin(x)]

    def is_a_site(subscript: Expression, name: str, value: int) -> bool:
        site = substituted(subscript, {name: number(value)})
        return not isinstance(site, ex.Number) or 1 <= site.value <= length

    ranges = {}
    for name in sorted(indices & symbols_in(*subscripts)):
        values = [
            k for k in range(1, length + 1) if all(is_a_site(x, name, k) for x in subscripts if name in symbols_in(x))
        ]
        if not values:
            raise InputError(f"At no {name} from 1 to {length} do all these spins lie on the chain.")
        ranges[name] = Range(values[0], values[-1])
    return ranges
