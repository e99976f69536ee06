"""The lowest levels at any Δ and fields, from eigenvectors in double precision."""

from ..lowest import one_by_one
from ..problem import Found, Problem


def applies(problem: Problem) -> bool:
    return not problem.is_last_resort


def levels(problem: Problem) -> Found:
    return one_by_one(problem, "lanczos")
