"""The lowest levels at any Δ and fields, from eigenvectors in double precision."""

from ...chain.couplings import is_integrable
from ..lowest import one_by_one
from ..problem import Found, Problem
from ..sparse_levels import lowest_by_residuals


def applies(problem: Problem) -> bool:
    return not problem.is_last_resort


def levels(problem: Problem) -> Found:
    if problem.sites.is_plain and is_integrable(problem.point):
        return one_by_one(problem, "lanczos")
    return Found(lowest_by_residuals(problem), checked_sites=len(problem.sites))
