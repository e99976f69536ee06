"""Each level from N quadratic equations, with no matrix in balls."""

from ...bethe.all_levels import QUADRATIC_FROM_SITES, LevelSolver, in_commuting_family, looks_degenerate
from ...certify.clusters import gershgorin_clusters, to_digits
from ...chain.couplings import has_uniform_field
from ...errors import InputError
from ..problem import Found, Problem


def _obstacle(problem: Problem) -> bool:
    return problem.sites.magnetisation is not None or has_uniform_field(problem.point)


def applies(problem: Problem) -> bool:
    if _obstacle(problem) or not in_commuting_family(problem.operator) or problem.sites.size < QUADRATIC_FROM_SITES:
        return False
    return not looks_degenerate(problem.parameters, len(problem.sites))


def levels(problem: Problem) -> Found:
    if not (in_commuting_family(problem.operator) and problem.sites):
        raise InputError("The quadratic method needs at least one site, and an operator made of H, I and t(u).")
    if _obstacle(problem):
        raise InputError("The quadratic method knows neither sectors nor hz_bulk; use the method blocks or matrix.")
    solver = LevelSolver(problem.parameters, len(problem.sites), [problem.operator], problem.workers)
    return Found(to_digits(lambda: gershgorin_clusters([level[0] for level in solver.levels()]), problem.digits, 64))
