"""The lowest levels of a Hermitian chain, followed from real Bethe roots while the fields move."""

from ...errors import InputError
from ...long_chains.continuation import obstacle
from ...runtime.size_limits import limit, require
from ..lowest import one_by_one
from ..problem import Found, Problem


def _may_hand_over(problem: Problem) -> bool:
    """Where Lanczos's method can take over, long paths are left until that has failed too."""
    return problem.sites.whole.size <= limit("lanczos_sites")


def applies(problem: Problem) -> bool:
    return not obstacle(problem.task) and (_may_hand_over(problem) or not problem.is_last_resort)


def levels(problem: Problem) -> Found:
    if cause := obstacle(problem.task):
        raise InputError(cause)
    require("lowest_count", problem.count or 1)
    return one_by_one(problem, "continuation", is_hasty=_may_hand_over(problem) and not problem.is_last_resort)
