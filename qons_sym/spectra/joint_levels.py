"""Certified common eigenvectors of the commuting operators, and their eigenvalues on them."""

from collections.abc import Sequence

from ..bethe.all_levels import QUADRATIC_FROM_SITES, LevelSolver, in_commuting_family
from ..certify.dense import Dense, DenseSolver
from ..certify.diagonalisation import Diagonalisation
from ..certify.eigenvectors import Eigenspace, eigenspaces, values_on
from ..chain.couplings import has_uniform_field, is_integrable, require_integrable
from ..chain.hamiltonian import why_no_hamiltonian
from ..chain.parameters import Parameters
from ..chain.poles import require_finite
from ..chain.representation import ball_matrix, point_for
from ..chain.sites import Sites
from ..chain.sklyanin import GENERIC_TRANSFER
from ..errors import GaveUp, InputError, PoleError, UndecidedError
from ..expressions.nodes import Expression, Hamiltonian
from ..expressions.operators import H
from ..expressions.traversal import operator_kinds
from ..runtime.size_limits import limit, require
from ..scalars.enclosure import Enclosure, rounded_levels, starting_bits
from ..scalars.precision import with_rising_precision
from .problem import Problem


def leading_operator(sites: Sites) -> Expression:
    """H, or on a chain that has none a t(u)."""
    return GENERIC_TRANSFER if sites and why_no_hamiltonian(sites) else H


class CommonEigenvectors:
    """Eigenvectors of the `leader` or, where that is degenerate, of a t(u) that is not.

    Call `spaces` again at each higher precision. A space without a vector has that eigenvalue as its ball.
    """

    def __init__(self, parameters: Parameters, sites: Sites, digits: int, leader: Expression) -> None:
        self._energies = DenseSolver(Problem(parameters, sites, leader, digits).dense, digits)
        self._splitter: DenseSolver | None = None
        point = point_for(parameters, GENERIC_TRANSFER)
        try:
            if not point.symbols and leader == H and is_integrable(point):
                require_finite(point, GENERIC_TRANSFER, sites)
                self._splitter = DenseSolver(Dense(lambda: ball_matrix(point, GENERIC_TRANSFER, sites)), digits)
        except PoleError:
            pass

    @property
    def diagonalisation(self) -> Diagonalisation | None:
        """Of the leading operator, from the last call of `spaces`."""
        return self._energies.diagonalisation

    def spaces(self) -> list[Eigenspace]:
        spaces = eigenspaces(self._energies)
        if self._splitter and not all(space.vector for space in spaces):
            split = eigenspaces(self._splitter)
            if all(space.vector for space in split):
                return split
            self._splitter = None
        return spaces


class UnpairedError(UndecidedError):
    """Degenerate levels have no eigenvectors of their own, on which to take several operators."""


def joint_eigenvalues(
    parameters: Parameters, sites: Sites, operators: Sequence[Expression], digits: int, workers: int | None
) -> tuple[tuple[tuple[Enclosure, ...], ...], str]:
    """Each level's value of every operator, and the method used."""
    if not operators or not in_commuting_family(*operators):
        raise InputError("Joint eigenvalues need one or more operators made of H, I and t(u).")
    require("spectrum_sites", sites.size)
    leader, kinds = leading_operator(sites), operator_kinds(*operators)
    if Hamiltonian not in kinds and not is_integrable(parameters._point()):
        leader = GENERIC_TRANSFER
    elif kinds != {Hamiltonian}:
        require_integrable(parameters._point(), "so they have no joint eigenvalues")
    point = point_for(parameters, leader, *operators)
    point.require_numbers("A spectrum")
    for operator in (leader, *operators):
        require_finite(point, operator, sites)
    bits, goal = starting_bits(digits) + 64, f"prove {digits} digits"
    if (
        sites.is_plain
        and not has_uniform_field(point)
        and sites.size >= min(QUADRATIC_FROM_SITES, limit("dense_sites"))
    ):
        solver = LevelSolver(parameters, len(sites), operators, workers)
        try:
            return with_rising_precision(lambda: rounded_levels(solver.levels(), digits), bits, goal), "quadratic"
        except GaveUp:
            pass
    common = CommonEigenvectors(parameters, sites, digits, leader)

    def from_vectors() -> tuple[tuple[Enclosure, ...], ...]:
        vectors = [space.vector for space in common.spaces() if space.vector]
        if len(vectors) < sites.dimension:
            raise UnpairedError("Some levels are degenerate and cannot be paired up; take each operator's spectrum.")
        columns = [values_on(ball_matrix(point, operator, sites), vectors) for operator in operators]
        return rounded_levels(list(zip(*columns, strict=True)), digits)

    return with_rising_precision(from_vectors, bits, goal), "matrix"
