"""Enclosures of the eigenvectors of a matrix, and the values of other matrices on them."""

import cmath
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_mat

from ..scalars.precision import Ball, NeedsPrecision, solved
from .clusters import Cluster
from .dense import DenseSolver
from .diagonalisation import simple_eigenvectors


class Eigenspace(NamedTuple):
    cluster: Cluster
    vector: list[Ball] | None  # None unless the eigenvalue is simple.


def _bordered_eigenvector(matrix: acb_mat, value: Ball) -> list[Ball]:
    """For a simple eigenvalue, (A − λ)v + μb = 0 with c·v = 1 has one solution, and its μ is zero."""
    size = matrix.nrows()
    border = [acb(cmath.exp(1j * (k + 1) ** 2)) for k in range(size)]
    rows = [[*row, b] for row, b in zip((matrix - value).tolist(), border, strict=True)]
    solution = solved(acb_mat([*rows, [*reversed(border), 0]]), acb_mat(size + 1, 1, [0] * size + [1]))
    return list(solution.entries()[:size])


def eigenspaces(solver: DenseSolver) -> list[Eigenspace]:
    clusters = solver.clusters()
    simple = [cluster for cluster in clusters if len(cluster.members) == 1]
    if solver.diagonalisation and simple:
        vectors = simple_eigenvectors(solver.diagonalisation, simple).transpose().tolist()
    else:
        matrix = solver.matrix.balls()
        vectors = [_bordered_eigenvector(matrix, cluster.ball) for cluster in simple]
    return [*map(Eigenspace, simple, vectors), *(Eigenspace(c, None) for c in clusters if len(c.members) > 1)]


def largest_component(vector: Sequence[Ball]) -> int:
    """The first of those that tie for largest, so that the choice does not depend on rounding."""
    sizes = [x.abs_lower() for x in vector]
    threshold = max(sizes) * 0.999
    if not threshold > 0:
        raise NeedsPrecision
    return next(k for k, size in enumerate(sizes) if size > threshold)


def values_on(matrix: acb_mat, vectors: Sequence[Sequence[Ball]]) -> list[Ball]:
    """The eigenvalue of `matrix` on each of `vectors`, which must enclose eigenvectors of it."""
    rows, pivots = matrix.tolist(), map(largest_component, vectors)
    return [
        (acb_mat([rows[k]]) * acb_mat(len(vector), 1, list(vector)))[0, 0] / vector[k]
        for k, vector in zip(pivots, vectors, strict=True)
    ]
