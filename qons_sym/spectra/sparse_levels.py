"""The lowest levels of any Hermitian H, from Lanczos's states and their residuals. It needs no integrability."""

from typing import NamedTuple

from flint import arb, ctx

from ..certify.clusters import gershgorin_clusters, printed_discs
from ..certify.refinement import Sparse
from ..certify.subspaces import Factor, Refiner, Subspace, as_operator, may_be_hermitian, norm_bound
from ..chain.basis import Basis, sectors_of
from ..chain.couplings import given_couplings
from ..chain.hamiltonian import ENERGY_SCALE
from ..errors import GaveUp
from ..expressions.nodes import Expression
from ..long_chains.deflation import LowStates, states_below_a_gap
from ..long_chains.sparse_states import halves, sparse_matrix
from ..long_chains.task import direction_of
from ..runtime.caching import cached_property
from ..runtime.libraries import Array, np, scipy
from ..runtime.size_limits import require
from ..scalars.enclosure import Eigenvalue, starting_bits
from ..scalars.precision import with_rising_precision, working_precision
from .lowest import first_discs
from .problem import Problem
from .symmetry_blocks import numeric_terms, sparse_entries

_UNUSED_BITS = 48  # Of the working precision.


class Refined(NamedTuple):
    magnetisation: int | None
    subspace: Subspace


class SparseHamiltonian:
    """H over its energy scale, or minus that if the scale is negative; in the orthonormal basis if there is one."""

    def __init__(self, problem: Problem) -> None:
        require("lanczos_sites", problem.sites.whole.size)
        self._problem, self._point, sites = problem, problem.point, problem.sites.whole
        couplings = given_couplings(problem.point)
        self.has_sectors = sites.has_only_spins and couplings.is_diagonal
        self.sign = -1 if direction_of(problem.point).real < 0 else 1
        terms = numeric_terms(self._point, couplings, sites, self.has_sectors)
        self._terms = [term._replace(coefficient=self.sign * term.coefficient) for term in terms]
        self._halves = [(sparse_entries(own, Basis(part)), stride) for part, own, stride in halves(sites, self._terms)]

    def _factors(self) -> list[Factor]:
        return [Factor(Sparse(*x[:4], [*map(self._point.ball, x.entries)]), stride) for x, stride in self._halves]

    @cached_property
    def norm(self) -> float:
        """A bound."""
        with working_precision(128):
            return float(norm_bound(self._factors()).upper())

    @cached_property
    def is_hermitian(self) -> bool:
        """As far as balls can tell."""
        with working_precision(256):
            return may_be_hermitian(self._factors())

    def _whole(self) -> "scipy.sparse.linalg.LinearOperator":
        def in_doubles(x: Sparse[Expression]) -> "scipy.sparse.csr_array":
            values = np.array([*map(self._point.floating, x.entries)], complex)[x.which]
            return scipy.sparse.csr_array(
                (values if values.imag.any() else values.real, (x.rows, x.columns)), (x.size,) * 2
            )

        return as_operator([(in_doubles(x), stride) for x, stride in self._halves], self._problem.sites.dimension)

    @cached_property
    def _bases(self) -> dict[int | None, Basis]:
        sites = self._problem.sites
        return dict(sectors_of(sites).items()) if self.has_sectors else {None: Basis(sites)}

    @cached_property
    def states(self) -> dict[int | None, LowStates]:
        if not self.is_hermitian:
            raise GaveUp("H is not Hermitian here, so the residual of a state bounds no level")
        if not 1e-100 < (norm := self.norm or 1.0) < 1e100:
            raise GaveUp("The couplings are too large or too small for double precision")
        logs, floating = np.zeros(len(self._problem.sites)), self._point.floating
        operators = [
            self._whole() if m is None else sparse_matrix(x, self._terms, floating, logs)
            for m, x in self._bases.items()
        ]
        return dict(zip(self._bases, states_below_a_gap(operators, norm, self._problem.count or 1), strict=True))

    def _embedded(self, magnetisation: int | None) -> Array:
        own = self.states[magnetisation].vectors
        vectors = np.zeros((self._problem.sites.whole.dimension, own.shape[1]), own.dtype)
        vectors[self._bases[magnetisation].states] = own
        return vectors

    def sectors(self) -> list[Refined]:
        """At the working precision. The limbs of a state are exactly zero outside its sector."""
        goal, held = max(ctx.prec - _UNUSED_BITS, 32), {m: x for m, x in self.states.items() if x.values}
        with working_precision(2 * goal + 192):
            refiner = Refiner(self._factors(), goal, max(len(x.values) for x in held.values()))
            return [Refined(m, refiner.subspace(self._embedded(m))) for m in held]

    def discs(self, sectors: list[Refined]) -> list[Eigenvalue]:
        """Of H itself, or NeedsPrecision."""
        scale = self.sign * self._point.ball(ENERGY_SCALE)
        balls, labels = zip(*((x * scale, m or 0) for m, subspace in sectors for x in subspace.discs), strict=True)
        return [
            Eigenvalue(
                *decimals,
                len(x.members),
                None,
                tuple(sorted(labels[k] for k in x.members)) if self.has_sectors else None,
            )
            for decimals, x in printed_discs(gershgorin_clusters(balls), self._problem.digits)
        ]

    def error_of(self, sector: Refined) -> arb:
        """Of each of its vectors, if Lanczos's method has missed no level."""
        return sector.subspace.error(min(self.states[sector.magnetisation].ceiling, 3 * (self.norm or 1.0)))


def lowest_by_residuals(problem: Problem) -> tuple[Eigenvalue, ...]:
    hamiltonian, bits = SparseHamiltonian(problem), starting_bits(problem.digits) + 24
    discs = with_rising_precision(
        lambda: hamiltonian.discs(hamiltonian.sectors()), bits, f"prove {problem.digits} digits"
    )
    return first_discs(discs, problem.count or 1)
