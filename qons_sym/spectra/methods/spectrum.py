"""The lowest levels of a short chain from all of them, which proves their order."""

from dataclasses import replace

from ...runtime.size_limits import limit, require
from ..lowest import WHOLE_SITES, first_discs
from ..problem import Found, Problem
from ..solving import solve


def applies(problem: Problem) -> bool:
    if problem.sites.magnetisation is not None and len(problem.sites) > limit("sector_sites"):
        return False
    if problem.is_last_resort:
        return WHOLE_SITES < problem.sites.size <= limit("spectrum_sites")
    return problem.sites.size <= WHOLE_SITES


def levels(problem: Problem) -> Found:
    require("spectrum_sites", problem.sites.size)
    return Found(first_discs(solve(replace(problem, count=None))[0].discs, problem.count or 1))
