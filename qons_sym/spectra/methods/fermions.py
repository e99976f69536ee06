"""Free fermions, for H at Δ = 0. Every level is a sum of modes, so the order of the lowest is proved at any N."""

from flint import acb

from ...certify.clusters import Cluster, gershgorin_clusters, to_digits
from ...chain.couplings import all_vanish, given_couplings
from ...chain.hamiltonian import DELTA
from ...errors import InputError
from ...runtime.size_limits import limit, require
from ..block_solver import as_function_of_h
from ..free_fermions import FreeFermions, lowest_sums
from ..lowest import first_discs
from ..problem import Found, Problem


def applies(problem: Problem) -> bool:
    is_short = problem.count is not None or problem.sites.whole.size <= limit("spectrum_sites")  # It lists every sum.
    return problem.is_function_of_h and all_vanish(problem.point, DELTA) and is_short and not problem.is_last_resort


def levels(problem: Problem) -> Found:
    point, couplings, count = problem.point, problem.couplings, problem.count
    if not (problem.is_function_of_h and all_vanish(point, DELTA)):
        raise InputError("The method fermions needs Delta = 0, and an operator made of H alone.")
    require("spectrum_sites", 0 if count else problem.sites.whole.size)
    require("lowest_sites", len(problem.sites))
    fermions, subsets = FreeFermions(point, couplings, problem.sites), list[int]()

    def clusters() -> list[Cluster]:
        scale = point.ball(couplings.scale)
        sums = dict(lowest_sums(fermions, scale, count, problem.digits) if count else fermions.all_sums(scale))
        subsets[:] = sums
        return gershgorin_clusters(as_function_of_h(point, problem.operator, list(map(acb, sums.values()))))

    labels = (lambda k: fermions.magnetisation(subsets[k])) if given_couplings(point).is_diagonal else None
    discs = to_digits(clusters, problem.digits, magnetisation_of=labels)
    return Found(first_discs(discs, count) if count else discs)
