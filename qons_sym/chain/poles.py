"""Finding the poles of an expression before any long work starts."""

from collections.abc import Iterator
from typing import Any

from ..errors import PoleError
from ..expressions import nodes as ex
from ..expressions.nodes import ONE, Expression, is_scalar, number
from ..expressions.operators import H
from ..expressions.traversal import nodes, operators_in
from ..scalars.point import Point
from ..scalars.precision import working_precision
from .hamiltonian import ENERGY_SCALE, impurity_of, local_terms, require_hamiltonian
from .local_spins import site_of
from .orthonormal import degeneracy
from .representation import ExactMatrices, Representation, ball_trees
from .sites import ANY_SITE, Chains, Site, Sites, spin_site

_ORDINARY_V = number(17) / 13


def _lowered(operator: Expression) -> Expression:
    match operator:
        case ex.Generator(name, subscript):
            return ex.Generator(name, max(-1, min(subscript, 2)))
        case ex.Charge(subscript):
            return ex.Charge(min(subscript, 3))
        case ex.RootVector(name, subscript):
            return ex.RootVector(name, max(-2, min(subscript, 2)))
    return operator


def _ordinary(site: Site) -> Site:
    """One of those that a generic site stands for. Spin 1 has every term of the site step."""
    return (spin_site(2) if site == ANY_SITE else site).at(_ORDINARY_V) if site.is_generic else site


def _short_chains(chains: Chains) -> Iterator[Sites]:
    """Each different site, with site 1, from which the values at N = 0 take their a."""
    kinds = [*map(_ordinary, chains.kinds)]
    yield Sites(kinds[:1])
    yield from (Sites((kinds[0], site)) for site in kinds[1:])


def _coefficients_of_h(point: Point, chains: Chains) -> list[Expression]:
    require_hamiltonian(chains)
    sites = chains if isinstance(chains, Sites) else chains.at(2)
    if len(sites.kinds) == 1 and sites[1:] and (cause := degeneracy(point, sites.first)):
        raise PoleError(f"{cause}.")
    length = 2 if len(sites.kinds) == 1 else len(impurity_of(sites)) + 2
    return [ENERGY_SCALE, *(term.coefficient for term in local_terms(Sites(sites[:length])))]


def require_finite(point: Point, expression: Expression, chains: Chains) -> None:
    """Raise the error for any pole of `expression`. Two levels on one or two sites meet every coefficient."""
    with working_precision(64):
        tree: Representation[Any] = ExactMatrices(point) if point.symbols else ball_trees(point)
        for node in operators_in(expression):
            try:
                for coefficient in _coefficients_of_h(point, chains) if node == H else ():
                    tree.scalar(coefficient)
                if isinstance(node, ex.ExplicitMatrix) and isinstance(chains, Sites):
                    tree.matrix(node, chains)
                elif isinstance(node, ex.LocalSpin):
                    if (cause := degeneracy(point, site_of(node, chains))) and node.name[1] != "z":
                        raise PoleError(f"{cause}.")
                elif node != H:
                    for sites in _short_chains(chains):
                        tree.matrix(_lowered(node), sites)
            except PoleError as error:
                raise PoleError(f"{node} has a pole: {str(error)[0].lower()}{str(error)[1:]}") from None
        for part in nodes(expression):
            if isinstance(part, ex.Bracket):
                tree.scalar(ONE / part.factor)
            elif not is_scalar(part) or part is expression:
                for scalar in filter(is_scalar, (part, *part.children)):
                    tree.scalar(scalar)
