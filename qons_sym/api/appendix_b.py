"""The seven tables of the paper's Appendix B, recomputed in two ways."""

import json
from importlib import resources
from typing import Any

from ..expressions.operators import H
from ..results.base import Inputs
from ..results.solution import ReproducedLevel, ReproducedTable, Reproduction
from ..runtime.size_limits import checked_digits
from ..scalars.enclosure import Enclosure
from ..scalars.value import Named
from ..tridiagonal.paper_route import paper_levels
from .chain import Chain

TOLERANCE = 2e-8
# The paper underlines the states that it writes in the basis φ. Its (Ifin) exchanges the roles of the relations.
_UNDERLINED = {"r1": "high", "r2": "low"}


def _table(printed: dict[str, Any], table: dict[str, Any], digits: int) -> ReproducedTable:
    relation, sites = table["relation"], printed["sites"]
    given = printed["angles"] | ({} if relation else printed["generic"])
    chain = Chain(sites, given, relation=relation, p=table["p"])
    route = paper_levels(chain._values, sites, chain._relation, digits)[::-1]
    direct = chain.spectrum(H, digits, method="matrix")[::-1]
    levels = []
    for k, (level, energy, text) in enumerate(zip(route, direct, table["energies"], strict=True)):
        sector = level.subspace and level.subspace.sector
        difference = max(abs(complex(x) - float(text)) for x in (level.energy, energy))
        marks = sector is not None and sector == _UNDERLINED[relation], k in table["underlined"]
        levels.append(ReproducedLevel(level.energy, Enclosure(*energy.decimals), text, difference, sector, *marks))
    return ReproducedTable(Named(given), relation, table["p"], tuple(levels))


def appendix_b(digits: int = 10) -> Reproduction:
    """Each printed energy beside ours from Appendix A, (spectrumI) and (E), and ours from diagonalising (H).

    >>> appendix_b().agrees
    True
    """
    printed = json.loads(resources.files(__package__).joinpath("printed_tables.json").read_text("utf-8"))
    digits = max(checked_digits(digits), 10)  # As many as the paper prints.
    tables = tuple(_table(printed, table, digits) for table in printed["tables"])
    levels = [level for table in tables for level in table.levels]
    worst = max(level.difference for level in levels)
    agrees = worst <= TOLERANCE and all(level.underlined == level.printed_underlined for level in levels)
    return Reproduction(Inputs(printed["sites"], digits=digits), agrees, worst, TOLERANCE, tables)
