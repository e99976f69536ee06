"""Gershgorin's theorem in a refined eigenbasis, for any operator that has one."""

from contextlib import suppress
from functools import partial

from ...certify.clusters import Cluster, gershgorin_clusters, to_digits
from ...certify.dense import Diagonaliser
from ...certify.diagonalisation import NotDiagonalised
from ...certify.refinement import SparseBalls, from_rows
from ...chain.representation import ball_rows, has_no_products
from ...errors import GaveUp
from ...runtime.size_limits import require
from ..block_solver import discs_at_working_precision
from ..problem import Found, Problem
from ..symmetry_blocks import blocks_of
from .blocks import block_by_block

_BLAS_FROM_SITES = 6  # Below this, ball matrices are as quick, and an exact zero is printed as one.


def applies(problem: Problem) -> bool:
    return True


def _sparse(problem: Problem) -> SparseBalls:
    return from_rows(ball_rows(problem.point, problem.operator, problem.sites))


def levels(problem: Problem) -> Found:
    if problem.sites.size >= _BLAS_FROM_SITES and problem.is_function_of_h and problem.sites.magnetisation is None:
        blocks = blocks_of(problem.point, problem.couplings, problem.sites, by_magnetisation=False)
        return block_by_block(problem, blocks, is_labelled=False)
    require("refined_sites" if has_no_products(problem.operator) else "dense_sites", problem.sites.size)

    def refined() -> list[Cluster]:
        return gershgorin_clusters(discs_at_working_precision(partial(_sparse, problem)))

    try:
        if problem.sites.size >= _BLAS_FROM_SITES:
            with suppress(NotDiagonalised):  # Balls may still succeed where doubles are too coarse.
                return Found(to_digits(refined, problem.digits))
        diagonaliser = Diagonaliser(problem.dense, problem.digits)
        return Found(to_digits(lambda: diagonaliser.attempt().clusters, problem.digits))
    except NotDiagonalised:
        raise GaveUp("The matrix has a Jordan block, or an eigenvalue at zero", instead="polynomial") from None
