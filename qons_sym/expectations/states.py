"""Left and right states that span a level, perhaps with a few others."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from flint import acb, acb_mat, arb

from ..certify import limbs
from ..certify.bordered import NearSubspace
from ..certify.clusters import box
from ..certify.refinement import Sparse
from ..chain import orthonormal
from ..chain.basis import Basis
from ..chain.couplings import given_couplings
from ..chain.hamiltonian import ENERGY_SCALE, local_terms
from ..chain.representation import ball_trees
from ..errors import GaveUp
from ..expressions.nodes import Expression, Hamiltonian, LocalSpin
from ..expressions.traversal import operator_kinds
from ..runtime.libraries import Array, np
from ..runtime.progress import progress
from ..runtime.size_limits import limit, require
from ..scalars.enclosure import Eigenvalue
from ..scalars.point import Point
from ..spectra import METHODS
from ..spectra.lowest import ball_of
from ..spectra.problem import Problem
from ..spectra.solving import solve
from ..spectra.sparse_levels import SparseHamiltonian
from ..spectra.symmetry_blocks import sparse_entries
from . import spin_words
from .forms import Forms, Vectors

_WHOLE_SPACE = 128  # Up to so many states, all of them can stand in.


class States(NamedTuple):
    """At the working precision. Unless it `is_exactly_the_level`, H must still tell which of them lie in that disc."""

    level: Eigenvalue
    forms: Callable[[Sequence[Expression]], list[acb_mat]]
    is_exactly_the_level: bool


def _numbered(discs: Sequence[Eigenvalue], number: int) -> Eigenvalue:
    return [disc for disc in discs for _ in range(disc.multiplicity)][number]


def _ball_forms(point: Point, problem: Problem, vectors: Vectors, operators: Sequence[Expression]) -> list[acb_mat]:
    each = Forms(partial(ball_trees, point), problem.sites.whole, vectors)
    return [acb_mat(each(x).tolist()) for x in progress(operators, "expectation values")]


class Enclosed:
    """For any H. The states are certified whatever the order of the levels."""

    def __init__(self, problem: Problem, point: Point, number: int) -> None:
        require("refined_sites", problem.sites.size)
        require("expect_sites", problem.sites.whole.size)
        found, method = solve(replace(problem, count=number + 1))
        self._problem, self._point, self._level = problem, point, _numbered(found.discs, number)
        self.is_order_proved, self.needs_the_gap = METHODS[method].proves_order, False
        self._basis, couplings = Basis(problem.sites), given_couplings(point)
        terms = [
            x
            for x in local_terms(problem.sites.whole, couplings)
            if problem.sites.magnetisation is None or not sum(x.lowerings)
        ]
        self._entries = sparse_entries(terms, self._basis)
        self._subspaces: list[NearSubspace] | None = [
            NearSubspace(ball_of(self._level), self._level.multiplicity) for _ in Vectors._fields
        ]

    def _columns(self) -> list[Array]:
        matrix = Sparse(*self._entries[:4], [self._point.ball(ENERGY_SCALE * x) for x in self._entries.entries])
        try:
            if self._subspaces:
                left, right = map(NearSubspace.columns, self._subspaces, (matrix.transposed(), matrix))
                if left.shape != right.shape:
                    raise GaveUp("The left and right states of this level could not be paired")
                return [left, right]
        except GaveUp:
            if matrix.size > _WHOLE_SPACE:
                raise
            self._subspaces = None
        return [np.array([acb(0), acb(1)], object)[np.eye(matrix.size, dtype=int)]] * 2

    def states(self) -> States:
        vectors = []
        for columns in self._columns():
            vectors.append(np.full((columns.shape[1], self._basis.sites.dimension), acb(0), object))
            vectors[-1][:, self._basis.states] = columns.T
        return States(self._level, partial(_ball_forms, self._point, self._problem, Vectors(*vectors)), False)


class ByResidual:
    """For Hermitian H. The error of a state is its residual over the gap, which Lanczos's method estimates."""

    is_order_proved, needs_the_gap = False, True

    def __init__(self, problem: Problem, point: Point, number: int) -> None:
        self._problem, self._point, self._number = problem, point, number
        self.hamiltonian = SparseHamiltonian(replace(problem, count=number + 1))

    def suits_words(self, operator: Expression) -> bool:
        """High powers have too many words, and are better applied to the state."""
        sites = self._problem.sites.whole
        is_local = operator_kinds(operator) <= {LocalSpin, Hamiltonian} and not orthonormal.obstacle(self._point, sites)
        return is_local and (operator.degree <= 2 or sites.size > limit("expect_sites"))

    def _vectors(self, states: Sequence[limbs.Limbs], bits: int, error: arb) -> Vectors:
        sites = self._problem.sites.whole
        right = np.array(
            [[box(limbs.to_ball(x, bits, k), error) for k in range(sites.dimension)] for x in states], object
        )
        if sites.width == 2 or orthonormal.obstacle(self._point, sites):
            return Vectors(right.conj(), right)
        weights = np.array([*map(cache(self._point.ball), orthonormal.weights(sites))], object)
        return Vectors(right.conj() * weights, right / weights)

    def states(self) -> States:
        sectors = self.hamiltonian.sectors()
        level = _numbered(self.hamiltonian.discs(sectors), self._number)
        error, bits = max(self.hamiltonian.error_of(x) for x in sectors), sectors[0].subspace.bits
        states = [
            [np.ascontiguousarray(limb[:, k]) for limb in x.subspace.vectors]
            for x in sectors
            for k in range(len(x.subspace.discs))
        ]

        def forms(operators: Sequence[Expression]) -> list[acb_mat]:
            local = [x for x in operators if self.suits_words(x)]
            found = spin_words.forms(self._point, self._problem.sites.whole, states, bits, error, local)
            if others := [x for x in operators if not self.suits_words(x)]:
                found += _ball_forms(self._point, self._problem, self._vectors(states, bits, error), others)
            by_operator = dict(zip([*local, *others], found, strict=True))
            return [by_operator[x] for x in operators]

        return States(level, forms, len(states) == level.multiplicity)
