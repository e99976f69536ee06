"""H on equal sites, as letters on which the site step acts.

The `body` is H without its right boundary. A new site adds its operator of each name times a `link`: what the bond has
on the site before. At N = 0 the links hold the left boundary, as if that were a bond to a site 0.
"""

from functools import cache
from typing import Literal, NamedTuple

from ..chain.hamiltonian import ENERGY_SCALE, LocalTerm, Name, local_terms, site_matrix
from ..chain.site_step import Step
from ..chain.sites import Site, Sites
from ..expressions.nodes import ONE, Expression, total


class PartOfH(NamedTuple):
    role: Literal["body", "link", "newest"]  # The last is the operator of this name on site N.
    name: Name = ""


BODY = PartOfH("body")


@cache
def _terms(site: Site, part: str) -> list[LocalTerm]:
    return [term for term in local_terms(Sites.of(2, site)) if term.part == part]


def link_names(site: Site) -> list[Name]:
    return list(dict.fromkeys(term.names[-1] for term in (*_terms(site, "left"), *_terms(site, "bond"))))


def hamiltonian_terms(site: Site) -> list[tuple[Expression, PartOfH]]:
    right = ((ENERGY_SCALE * x.coefficient, PartOfH("newest", x.names[0])) for x in _terms(site, "right"))
    return [(ENERGY_SCALE, BODY), *right]


def step_of_part(part: PartOfH, site: Site) -> Step:
    if part == BODY:
        links = [(ONE, site_matrix(name), PartOfH("link", name)) for name in link_names(site)]
        field = [(x.coefficient, site_matrix(x.names[0]), None) for x in _terms(site, "bulk") if not x.first]
        parts = [(ONE, site.one, BODY), *links, *field]
        return Step(tuple((*at, c * x, y) for c, matrix, y in parts for at, x in matrix.items()))
    bonds = [(x.coefficient, x.names[0]) for x in _terms(site, "bond") if x.names[1] == part.name]
    own = bonds if part.role == "link" else [(ONE, part.name)]
    return Step(tuple((*at, c * x, None) for c, name in own for at, x in site_matrix(name).items()))


def start_of_part(part: PartOfH, site: Site) -> Expression:
    return total(x.coefficient for x in _terms(site, "left") if part == PartOfH("link", x.names[0]))
