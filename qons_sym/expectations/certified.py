"""Certified values. With left and right bases L and R of a level, an operator O acts on it as (LR)⁻¹LOR."""

from collections.abc import Sequence
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

from flint import acb, acb_mat, ctx

from ..certify.clusters import Cluster, require_tight
from ..certify.diagonalisation import Diagonalisation, NotDiagonalised, diagonalised, invariant_subspace
from ..certify.root_finder import RootFinder
from ..errors import GaveUp, LimitError, UndecidedError
from ..expressions.nodes import ONE, Expression
from ..expressions.operators import H
from ..runtime.size_limits import limit, require
from ..scalars.enclosure import Eigenvalue, Enclosure, enclosed, rounded, starting_bits
from ..scalars.point import Point
from ..scalars.precision import Ball, NeedsPrecision, solved, with_rising_precision
from ..spectra.lowest import WHOLE_SITES, ball_of
from ..spectra.problem import Problem
from .states import ByResidual, Enclosed, States

_DOUBLINGS = 4  # Of the precision. At a Jordan block no precision is enough.
_JORDAN = "at or near a Jordan block of H, where left and right states are orthogonal"


class Certified(NamedTuple):
    level: Eigenvalue
    values: list[tuple[Enclosure, ...]]  # For each operator, its eigenvalues on the level.
    is_order_proved: bool
    needs_the_gap: bool


def eigenvalue_balls(matrix: acb_mat, digits: int) -> list[Ball]:
    """Each as often as its multiplicity."""
    if matrix.nrows() == 1:
        return [matrix[0, 0]]
    try:
        require_tight(clusters := diagonalised(matrix).clusters, digits)
    except (NotDiagonalised, NeedsPrecision):
        clusters = RootFinder(digits).clusters(matrix.charpoly().coeffs())
    return [cluster.ball for cluster in clusters for _ in cluster.members]


def _within(
    level: Eigenvalue, energy: acb_mat, digits: int, is_count_proved: bool
) -> tuple[Eigenvalue, acb_mat, acb_mat]:
    """The level, with its left and right bases, from the matrix of H on some states that include it."""
    try:
        found = diagonalised(energy)
    except NotDiagonalised:
        raise GaveUp(f"This level lies {_JORDAN}") from None
    require_tight(inside := [x for x in found.clusters if x.ball.overlaps(ball_of(level))], digits)
    members = tuple(k for x in inside for k in x.members)
    if len(members) < level.multiplicity:
        raise GaveUp("The states of this level could not be found")
    if len(members) > level.multiplicity and is_count_proved:
        raise NeedsPrecision
    cluster, size = Cluster(reduce(acb.union, (x.ball for x in inside)), members), energy.nrows()
    if len(members) > level.multiplicity:
        level = Eigenvalue(*rounded(cluster.ball, digits), len(members))
    inverse = solved(found.basis, acb_mat([[int(i == j) for j in range(size)] for i in range(size)]))
    transposed = Diagonalisation(inverse.transpose(), [[*column] for column in zip(*found.rows, strict=True)], [])
    # The two have the same eigenvalues if their product is regular, which the caller's division shows.
    return level, invariant_subspace(transposed, cluster).transpose(), invariant_subspace(found, cluster)


def _on_the_level(
    states: States, operators: Sequence[Expression], digits: int, is_count_proved: bool
) -> tuple[Eigenvalue, list[acb_mat]]:
    if states.is_exactly_the_level:
        level, (overlaps, *forms) = states.level, states.forms([ONE, *operators])
    else:
        overlaps, energy, *forms = states.forms([ONE, H, *operators])
        level, left, right = _within(states.level, solved(overlaps, energy), digits, is_count_proved)
        dual = solved(overlaps.transpose(), left.transpose()).transpose()
        overlaps, forms = left * right, [dual * x * right for x in forms]
    return level, [solved(overlaps, x) for x in forms]


def _from(source: Enclosed | ByResidual, operators: Sequence[Expression], digits: int) -> Certified:
    bits = starting_bits(digits)

    def attempt() -> Certified:
        if ctx.prec > bits << _DOUBLINGS:
            raise GaveUp(f"{ctx.prec // 2} bits gave no value, as happens {_JORDAN}")
        level, matrices = _on_the_level(source.states(), operators, digits, source.is_order_proved)
        rows = (enclosed(eigenvalue_balls(x, digits), digits) for x in matrices)
        values = [tuple(sorted(row, key=lambda x: tuple(map(Decimal, x.decimals)))) for row in rows]
        return Certified(level, values, source.is_order_proved, source.needs_the_gap)

    return with_rising_precision(attempt, bits, f"prove {digits} digits")


def certified_values(problem: Problem, point: Point, number: int, operators: Sequence[Expression]) -> Certified:
    """In the level with this number. The point must know H and the operators."""
    size, failures = problem.sites.size, list[str]()
    if size > WHOLE_SITES or problem.sites.whole.size > limit("expect_sites"):
        source = ByResidual(problem, point, number)
        if not all(map(source.suits_words, operators)):
            require("expect_sites", problem.sites.whole.size)
        try:
            return _from(source, operators, problem.digits)
        except GaveUp as failure:
            failures.append(f"{failure}.")
    try:
        return _from(Enclosed(problem, point, number), operators, problem.digits)
    except GaveUp as failure:
        raise UndecidedError(" ".join([*failures, f"{failure}."])) from None
    except LimitError as error:
        raise LimitError(" ".join([*failures, str(error)])) from None
