"""Under (r1) or (r2) the matrix is block triangular in the basis ψ, and each level belongs to one block."""

from ...certify.clusters import to_digits
from ...errors import InputError
from ...runtime.size_limits import limit, require
from ...tridiagonal.sectors import SectorSolver
from ..problem import Found, Problem


def applies(problem: Problem) -> bool:
    return problem.relation is not None and problem.sites.size <= limit("block_sites")


def levels(problem: Problem) -> Found:
    if problem.relation is None:
        raise InputError("The method sectors needs a relation, and an operator made of H, I and t(u).")
    require("block_sites", problem.sites.size)
    solver = SectorSolver(problem.parameters, problem.relation, problem.operator, problem.digits)
    return Found(to_digits(solver.clusters, problem.digits, 64, solver.sector_of))
