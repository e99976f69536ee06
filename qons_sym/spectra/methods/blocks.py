"""H block by block, where the magnetisation is conserved or a chain with the same levels conserves it."""

from collections.abc import Sequence

from ...certify.clusters import Cluster, gershgorin_clusters, to_digits
from ...chain.couplings import given_couplings
from ...errors import InputError
from ...runtime.size_limits import limit
from ..block_solver import BlockSolver, as_function_of_h
from ..problem import Found, Problem
from ..symmetry_blocks import Block, blocks_of


def applies(problem: Problem) -> bool:
    is_short = problem.sites.whole.size <= limit("lanczos_sites")  # It lists every state.
    return problem.is_function_of_h and problem.conserves_magnetisation and is_short


def levels(problem: Problem) -> Found:
    if not applies(problem):
        raise InputError("The method blocks needs diagonal or triangular fields, and an operator made of H alone.")
    blocks = blocks_of(problem.point, problem.couplings, problem.sites, by_magnetisation=True)
    return block_by_block(problem, blocks, given_couplings(problem.point).is_diagonal)


def block_by_block(problem: Problem, blocks: Sequence[Block], is_labelled: bool) -> Found:
    point = problem.point
    solvers = [BlockSolver(point, block, problem.digits) for block in blocks]
    labels = [m or 0 for block in blocks for _ in range(block.size) for m in block.magnetisations]

    def clusters() -> list[Cluster]:
        scale, field, balls = point.ball(problem.couplings.scale), point.ball(problem.couplings.bulk), []
        for block, solver in zip(blocks, solvers, strict=True):
            # Only a whole component of discs is sure to hold its levels, and so their images.
            held = [x.ball for x in gershgorin_clusters(solver.discs()) for _ in x.members]
            shifted = [(x + field * (m or 0)) * scale for x in held for m in block.magnetisations]
            balls += as_function_of_h(point, problem.operator, shifted)
        return gershgorin_clusters(balls)

    return Found(to_digits(clusters, problem.digits, magnetisation_of=labels.__getitem__ if is_labelled else None))
