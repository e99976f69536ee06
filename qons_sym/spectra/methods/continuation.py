"""The lowest levels of a Hermitian chain, followed from real Bethe roots while the fields move."""

from functools import partial

from ...errors import GaveUp, InputError, LimitError
from ...long_chains.continuation import obstacle
from ...long_chains.in_doubles import can_move_fields
from ...long_chains.seed_search import FEW, is_quick_for_lanczos
from ...runtime.size_limits import limit, require
from ...scalars.precision import bits_for
from ..lowest import one_by_one
from ..problem import Found, Problem

_MANY_BITS = 1000


def _may_hand_over(problem: Problem) -> bool:
    """Where Lanczos's method can take over, long paths are left until that has failed too."""
    return problem.sites.whole.size <= limit("lanczos_sites")


def applies(problem: Problem) -> bool:
    count, may_hand_over = problem.count or 1, _may_hand_over(problem)
    if problem.is_last_resort:
        return may_hand_over and not obstacle(problem.task)
    is_slower = may_hand_over and count > FEW and is_quick_for_lanczos(problem.task, count)
    return not (is_slower or obstacle(problem.task))


def _need_for_balls(problem: Problem) -> str | None:
    """Why the paths cannot be followed in double precision."""
    if problem.details:
        return "Observables, charges and Bethe roots need paths in balls."
    if not (problem.task.is_diagonal or can_move_fields(problem.task)):
        return "With transverse fields and Delta <= 0, paths need balls."
    if len(problem.sites) <= limit("lowest_sites") and bits_for(problem.digits) > max(problem.task.bits, _MANY_BITS):
        return "Newton's method is quicker for so many digits."
    return None


def levels(problem: Problem) -> Found:
    if cause := obstacle(problem.task):
        raise InputError(cause)
    require("lowest_count", problem.count or 1)
    solve = partial(
        one_by_one, problem, "continuation", is_hasty=_may_hand_over(problem) and not problem.is_last_resort
    )
    length, cause = len(problem.sites), _need_for_balls(problem)
    if not cause:
        try:
            return solve(in_doubles=True)
        except GaveUp as failure:
            if length > limit("lowest_sites"):
                raise GaveUp(f"{failure}; --limit lowest_sites={length} allows a slow search in balls") from None
    try:
        require("lowest_sites", length)
    except LimitError as error:
        raise LimitError(f"{cause} {error}") from None
    return solve()
