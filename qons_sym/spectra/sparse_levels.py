"""The lowest levels of any Hermitian H, from Lanczos's states and their residuals. It needs no integrability."""

from typing import NamedTuple

from flint import ctx

from ..certify.clusters import Cluster, gershgorin_clusters, to_digits
from ..certify.refinement import Sparse
from ..certify.subspaces import Factor, Refiner, Subspace, as_operator, may_be_hermitian, norm_bound
from ..chain.basis import Basis, sectors_of
from ..chain.hamiltonian import ENERGY_SCALE
from ..errors import GaveUp
from ..expressions.nodes import Expression
from ..long_chains.deflation import LowStates, states_below_a_gap
from ..long_chains.sparse_states import halves, sparse_matrix
from ..long_chains.task import direction_of
from ..runtime.caching import cached_property
from ..runtime.libraries import Array, np, scipy
from ..runtime.size_limits import require
from ..scalars.enclosure import Eigenvalue
from ..scalars.precision import working_precision
from .lowest import first_discs
from .problem import Problem
from .symmetry_blocks import numeric_terms, sparse_entries

_UNUSED_BITS = 48  # Of the working precision.


class Sector(NamedTuple):
    magnetisation: int | None
    subspace: Subspace


class SparseHamiltonian:
    """H over its energy scale, or minus that if the scale is negative; in the orthonormal basis if there is one."""

    def __init__(self, problem: Problem) -> None:
        require("lanczos_sites", problem.sites.size)
        self._problem, self._point, sites = problem, problem.point, problem.sites
        self.sign = -1 if direction_of(problem.point).real < 0 else 1
        terms = numeric_terms(self._point, problem.couplings, sites, problem.conserves_magnetisation)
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
        return dict(sectors_of(sites).items()) if self._problem.conserves_magnetisation else {None: Basis(sites)}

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
        vectors = np.zeros((self._problem.sites.dimension, own.shape[1]), own.dtype)
        vectors[self._bases[magnetisation].states] = own
        return vectors

    def sectors(self) -> list[Sector]:
        """At the working precision. The limbs of a state are exactly zero outside its sector."""
        goal, held = max(ctx.prec - _UNUSED_BITS, 32), {m: x for m, x in self.states.items() if x.values}
        with working_precision(2 * goal + 192):
            refiner = Refiner(self._factors(), goal, max(len(x.values) for x in held.values()))
            return [Sector(m, refiner.subspace(self._embedded(m))) for m in held]


def lowest_by_residuals(problem: Problem) -> tuple[Eigenvalue, ...]:
    hamiltonian, labels = SparseHamiltonian(problem), list[int]()

    def clusters() -> list[Cluster]:
        scale = hamiltonian.sign * problem.point.ball(ENERGY_SCALE)
        found = [
            (x * scale, sector.magnetisation or 0) for sector in hamiltonian.sectors() for x in sector.subspace.discs
        ]
        labels[:] = (m for _, m in found)
        return gershgorin_clusters([x for x, _ in found])

    discs = to_digits(
        clusters, problem.digits, 24, magnetisation_of=labels.__getitem__ if problem.conserves_magnetisation else None
    )
    return first_discs(discs, problem.count or 1)
