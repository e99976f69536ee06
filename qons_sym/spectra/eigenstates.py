"""Certified eigenstates in the spin, ψ or φ basis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from flint import arb

from ..certify.clusters import Cluster
from ..certify.eigenvectors import largest_component, values_on
from ..chain.basis import product_labels
from ..chain.couplings import NOT_INTEGRABLE, is_integrable
from ..chain.orthonormal import require_orthonormal, weights
from ..chain.parameters import Parameters
from ..chain.poles import require_finite
from ..chain.representation import ball_matrix, point_for
from ..chain.sites import Sites
from ..errors import PoleError
from ..expressions.operators import H, I
from ..runtime.libraries import np
from ..runtime.size_limits import require
from ..scalars.enclosure import Enclosure, enclosed, starting_bits
from ..scalars.precision import Ball, with_rising_precision
from ..tridiagonal.bases import coordinates, labels
from ..tridiagonal.chart import CHART_SYMBOLS, PHASE, on_chart, require_basis
from ..tridiagonal.sectors import Relation, SectorSolver
from .degenerate_states import DegenerateBases, orthogonal
from .joint_levels import CommonEigenvectors, leading_operator

_PAPER_BASES = ("psi", "phi")


@dataclass(frozen=True)
class State:
    """An eigenstate, with its charges Λ₁, Λ₃, …, or one vector of a basis for a degenerate level.

    `degeneracy` is then the number of levels in the energy's disc. `multiplicity` is the number that this state stands
    for, which is 1 except at a Jordan block, and adds up to the dimension. `energy` is None on a chain without H.

    `pivot` is the component used to normalise: it is 1 in the bases ψ and φ, and real and positive in the
    spin basis, where the state has norm 1.
    """

    energy: Enclosure | None
    charges: tuple[Enclosure, ...]
    components: tuple[Enclosure, ...] | None
    pivot: int | None = None
    multiplicity: int = 1
    sector: str | None = None
    note: str | None = None
    degeneracy: int | None = None


def _normalised(vector: Sequence[Ball], basis: str) -> tuple[list[Ball], int]:
    pivot = 0 if basis in _PAPER_BASES and not vector[0].contains(0) else largest_component(vector)
    scaled = [x / vector[pivot] for x in vector]
    scaled[pivot] = scaled[pivot] ** 0
    if basis not in _PAPER_BASES:
        norm = arb(sum(x.real * x.real + x.imag * x.imag for x in scaled)).sqrt()
        scaled = [x / norm for x in scaled]
    return scaled, pivot


def _place(value: Enclosure | None) -> tuple[Any, ...]:
    return (value.real, value.imag) if value is not None else ()


def state_labels(basis: str, sites: Sites) -> list[str]:
    return labels(basis, len(sites)) if basis in _PAPER_BASES else product_labels(sites)


class EigenstateSolver:
    def __init__(
        self, parameters: Parameters, sites: Sites, relation: Relation | None, basis: str, digits: int
    ) -> None:
        require("block_sites", sites.size)
        self._sites, self._basis, self._digits = sites, basis, digits
        self._leader = leading_operator(sites)
        self._point = point_for(parameters, self._leader)
        self._point.require_numbers("An eigenstate")
        require_finite(self._point, self._leader, sites)
        self.notes: list[str] = []
        self._charges = [I(2 * level + 1) for level in range(len(sites))]
        self._charge_point = point_for(parameters, *self._charges)
        try:
            require_finite(self._charge_point, self._charges[-1], sites)
        except PoleError as error:
            self._charges = []
            self.notes.append(f"The charges are left out. {error}")
        if self._leader == H and not is_integrable(self._point):
            self._charges, self.notes = [], [f"The charges are left out. {NOT_INTEGRABLE}."]
        if basis == "orthonormal":
            require_orthonormal(self._point, sites)
        elif basis != "spin":
            chart = on_chart(parameters)
            require_basis(chart, len(sites), dual=basis == "phi")
            self._chart_point = chart._point(*CHART_SYMBOLS, PHASE)
        self._common = CommonEigenvectors(parameters, sites, digits, self._leader)
        self._bases = DegenerateBases(self._point, sites, self._leader)
        self._sectors = relation and SectorSolver(parameters, relation, H, digits)

    def _sector(self, energy: Ball, clusters: list[Cluster]) -> str | None:
        members = tuple(k for cluster in clusters if cluster.ball.overlaps(energy) for k in cluster.members)
        return self._sectors.sector_of(members) if self._sectors else None

    def _simple_states(self, vectors: list[list[Ball]], sectors: list[Cluster]) -> list[State]:
        sites, digits = self._sites, self._digits
        energies = values_on(ball_matrix(self._point, self._leader, sites), vectors)
        charges = [
            enclosed(values_on(ball_matrix(self._charge_point, c, sites), vectors), digits) for c in self._charges
        ]
        states = []
        for k, (energy, vector) in enumerate(zip(enclosed(energies, digits), self._in_basis(vectors), strict=True)):
            own = tuple(column[k] for column in charges)
            states.append(replace(self._state(energy, vector), charges=own, sector=self._sector(energies[k], sectors)))
        return states

    def _in_basis(self, vectors: list[list[Ball]]) -> list[list[Ball]]:
        if self._basis == "spin":
            return vectors
        if self._basis == "orthonormal":
            factors = [*map(self._point.ball, weights(self._sites))]
            return [[x * factor for x, factor in zip(vector, factors, strict=True)] for vector in vectors]
        columns = coordinates(self._chart_point.ball, self._basis, len(self._sites), np.array(vectors, object).T)
        return cast(list[list[Ball]], columns.T.tolist())

    def _state(self, energy: Enclosure, vector: Sequence[Ball]) -> State:
        components, pivot = _normalised(vector, self._basis)
        names = state_labels(self._basis, self._sites)
        note = f"{names[0]} cannot be told from zero, so {names[pivot]} is set to 1."
        shown = tuple(enclosed(components, self._digits))
        return State(energy, (), shown, pivot, note=note if self._basis in _PAPER_BASES and pivot else None)

    def _degenerate_states(self, cluster: Cluster, sectors: list[Cluster]) -> list[State]:
        [energy], count = enclosed([cluster.ball], self._digits), len(cluster.members)
        sector, basis = self._sector(cluster.ball, sectors), self._bases.basis(cluster, self._common.diagonalisation)
        if basis is None:
            note = f"{count} levels lie within this radius, in a Jordan block whose states need algebraic parameters."
            return [State(energy, (), None, None, count, sector, note, count)]
        what = "eigenstates of" if basis.is_exact else "states that span those of"
        note = f"One of {len(basis.vectors)} {what} the {count} levels within this radius."
        vectors = self._in_basis(basis.vectors)
        if self._basis == "orthonormal" and not basis.is_exact:
            vectors = orthogonal(vectors)
        found = (self._state(energy, vector) for vector in vectors)
        return [
            replace(x, multiplicity=n, sector=sector, note=f"{note} {x.note or ''}".rstrip(), degeneracy=count)
            for x, n in zip(found, basis.counts, strict=True)
        ]

    def _attempt(self) -> tuple[State, ...]:
        spaces = self._common.spaces()
        sectors = self._sectors.clusters() if self._sectors else []
        vectors = [space.vector for space in spaces if space.vector]
        states = self._simple_states(vectors, sectors) if vectors else []
        states += [x for space in spaces if not space.vector for x in self._degenerate_states(space.cluster, sectors)]
        if self._leader == H:
            return tuple(sorted(states, key=lambda state: _place(state.energy)))
        states.sort(key=lambda state: _place(next(iter(state.charges), None)))
        return tuple(replace(state, energy=None) for state in states)

    def states(self) -> tuple[State, ...]:
        return with_rising_precision(self._attempt, starting_bits(self._digits) + 64, f"prove {self._digits} digits")
