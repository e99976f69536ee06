"""The roots of the characteristic polynomial: slow, but sure at Jordan blocks and exact zeros."""

from functools import partial

from ...certify.clusters import to_digits
from ...certify.dense import polynomial_clusters
from ...certify.root_finder import RootFinder
from ..problem import Found, Problem


def applies(problem: Problem) -> bool:
    return True


def levels(problem: Problem) -> Found:
    return Found(to_digits(partial(polynomial_clusters, problem.dense, RootFinder(problem.digits)), problem.digits))
