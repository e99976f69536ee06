"""The spectrum as the paper finds it, from Appendix A alone: (recf), then (spectrumI), then (E).

Under (r1) or (r2) it is (spectrumIp) for the states in the basis ψ and (spectrumIm) for those in the basis φ.
"""

from functools import partial
from typing import NamedTuple

from flint import acb, acb_mat

from ..certify.dense import Dense, DenseSolver
from ..certify.eigenvectors import eigenspaces, values_on
from ..chain.coefficients import energy_from_charges
from ..chain.parameters import Parameters
from ..chain.poles import require_finite
from ..chain.representation import point_for
from ..chain.sites import Sites
from ..errors import UndecidedError
from ..expressions.folding import Arithmetic, Folder
from ..expressions.operators import I
from ..scalars.enclosure import Enclosure, enclosed, starting_bits
from ..scalars.point import Point
from ..scalars.precision import Ball, with_rising_precision
from .actions import Actions
from .appendix_a import AppendixA
from .bases import functional_basis
from .chart import CHART_SYMBOLS, on_chart, require_basis, require_block_size
from .recurrence import first_charge
from .sectors import Relation, Subspace


class PaperLevel(NamedTuple):
    energy: Enclosure
    charges: tuple[Enclosure, ...]
    subspace: Subspace | None


def _first_charge(point: Point, sites: int, subspace: Subspace | None) -> acb_mat:
    return acb_mat(first_charge(point.ball, sites, subspace).tolist())


def _charges(point: Point, sites: int, subspace: Subspace | None, solver: DenseSolver) -> list[tuple[Ball, ...]]:
    spaces = eigenspaces(solver)
    if len(vectors := [space.vector for space in spaces if space.vector]) < len(spaces):
        raise UndecidedError("I[1] is degenerate here, so it does not label the states as the paper's route needs.")
    is_dual = subspace is not None and subspace.basis == "phi"
    overlaps = functional_basis(point.ball, sites)
    overlaps = (overlaps.T if is_dual else overlaps)[:, subspace.indices(sites) if subspace else slice(None)]
    functions = (acb_mat(vectors) * acb_mat(overlaps.T.tolist())).tolist()  # (eigenf1) and (eigenf2)
    difference_operators = Actions(AppendixA(point.ball, dual=not is_dual), sites, crossed=True)
    columns = [values_on(acb_mat(difference_operators.charge(level).T.tolist()), functions) for level in range(sites)]
    return list(zip(*columns, strict=True))


def paper_levels(parameters: Parameters, sites: int, relation: Relation | None, digits: int) -> list[PaperLevel]:
    chart, energy = on_chart(parameters), energy_from_charges(sites)
    point = point_for(chart, energy, *CHART_SYMBOLS)
    point.require_numbers("A spectrum")
    require_block_size(point, sites)
    require_finite(point, energy, Sites.of(sites))
    for dual in (False, True):
        require_basis(chart, sites, dual)
    subspaces: tuple[Subspace | None, ...] = relation.subspaces() if relation else (None,)
    solvers = {x: DenseSolver(Dense(partial(_first_charge, point, sites, x)), digits) for x in subspaces}

    def energy_of(charges: tuple[Ball, ...]) -> Ball:
        values = {I(2 * k + 1): x for k, x in enumerate(charges)}
        return Folder[Ball](Arithmetic(), acb(1), point.ball, values.__getitem__, lambda _: None)(energy)

    def attempt() -> list[PaperLevel]:
        levels = []
        for subspace, solver in solvers.items():
            for charges in _charges(point, sites, subspace, solver):
                first, *rest = enclosed([energy_of(charges), *charges], digits)
                levels.append(PaperLevel(first, tuple(rest), subspace))
        return sorted(levels, key=lambda level: (level.energy.real, level.energy.imag))

    return with_rising_precision(attempt, starting_bits(digits) + 64, f"prove {digits} digits")
