"""The truncated characteristic polynomials under (r1) or (r2)."""

from dataclasses import dataclass
from typing import Any

from ..chain.parameters import Parameters
from ..chain.representation import NINE_PARAMETERS
from ..errors import LimitError
from ..exact_levels.polynomial import require_polynomial_size
from ..scalars.cells import Scalar, named_cells, output_digits
from ..scalars.value import Cell
from .chart import CHART_SYMBOLS, require_basis, require_block_size
from .recurrence import first_charge, polynomial_of
from .sectors import Relation


@dataclass(frozen=True)
class Sector:
    """The invariant subspace spanned by the `blocks` of a basis, and the polynomial of I₁ on it, constant first."""

    name: str
    basis: str
    blocks: tuple[int, ...]
    dimension: int
    polynomial: tuple[Cell, ...]


def sectors(
    chart: Parameters, relation: Relation, digits: int | None, exact: bool
) -> tuple[tuple[Sector, ...], tuple[str, ...], int | None]:
    """The sectors, a note on their polynomials, and the digits used."""
    sites, subspaces = relation.sites, relation.subspaces()
    point = chart._point(*CHART_SYMBOLS, *NINE_PARAMETERS)
    digits = output_digits(point, digits, exact)
    for dual in (False, True):
        require_basis(chart, sites, dual)

    def compute(scalar: Scalar) -> dict[str, Any]:
        return {x.sector: [polynomial_of(first_charge(scalar, sites, x))] for x in subspaces}

    polynomials: dict[str, Any]
    try:
        require_block_size(point, sites)
        if digits is None:
            require_polynomial_size(point.field, sites)
    except LimitError as error:
        polynomials, note = {x.sector: [()] for x in subspaces}, f"The polynomials are left out. {error}"
    else:
        polynomials = {**named_cells(point, digits, compute)}
        note = "On each, det(Lambda - I[1]) has these coefficients of Lambda**k."
    found = (
        Sector(x.sector, x.basis, tuple(range(x.first, x.last + 1)), span.stop - span.start, polynomials[x.sector][0])
        for x, span in ((x, x.indices(sites)) for x in subspaces)
    )
    return tuple(found), (note,), digits
