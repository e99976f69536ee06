"""A certified basis for the states of a degenerate level."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from flint import acb_mat, arb

from ..certify.clusters import Cluster
from ..certify.diagonalisation import Diagonalisation, invariant_subspace
from ..chain.sites import Sites
from ..exact_levels.roots import Root, roots_of
from ..exact_levels.states import ExactVector, exact_vectors
from ..exact_levels.summands import Summand, by_factor, summands
from ..expressions.nodes import Expression
from ..expressions.operators import H
from ..runtime.libraries import np, scipy
from ..scalars.factoring import Monic
from ..scalars.point import Point
from ..scalars.precision import Ball, NeedsPrecision, solved

Vector = list[Ball]


class SpaceBasis(NamedTuple):
    vectors: list[Vector]
    counts: list[int]  # The levels that each vector stands for: 1, or the size of a Jordan block.
    is_exact: bool  # If not, they span the states of levels that may differ within the cluster's ball.


def _echelon(columns: acb_mat) -> list[Vector]:
    """The one basis of this space that is the unit matrix in some rows, so that it does not depend on rounding."""
    rows = columns.tolist()
    array = np.linalg.qr(np.array([[complex(x) for x in row] for row in rows]))[0]
    weights = 1 - 1e-6 * np.arange(len(rows)) / len(rows)  # They settle ties.
    pivots = sorted(scipy.linalg.qr(array.T * weights, pivoting=True, mode="r")[1][: columns.ncols()])
    return solved(acb_mat([rows[k] for k in pivots]).transpose(), columns.transpose()).tolist()


def orthogonal(vectors: Sequence[Vector]) -> list[Vector]:
    done: list[tuple[Vector, Vector, arb]] = []
    for vector in vectors:
        for other, conjugate, square in done:
            overlap = sum(a * b for a, b in zip(conjugate, vector, strict=True)) / square
            vector = [a - overlap * b for a, b in zip(vector, other, strict=True)]
        square = arb(sum(x.real * x.real + x.imag * x.imag for x in vector))
        if not square > 0:
            raise NeedsPrecision
        done.append((vector, [x.conjugate() for x in vector], square))
    return [vector for vector, _, _ in done]


class DegenerateBases:
    """From the refined eigenbasis of H; or, where there is none, as at a Jordan block, from exact eigenvectors."""

    def __init__(self, point: Point, sites: Sites, operator: Expression = H) -> None:
        self._point, self._sites, self._operator = point, sites, operator
        self._exact: list[tuple[Root, Callable[[], list[tuple[ExactVector, int]]]]] | None = None

    def _vectors(self, f: Monic, parts: list[Summand]) -> list[tuple[ExactVector, int]]:
        return [(vector, count) for vector, count, _ in exact_vectors(f, parts, self._sites.dimension)]

    def _exactly(self, cluster: Cluster) -> SpaceBasis:
        if self._exact is None:
            self._exact = []
            for f, parts in by_factor(summands(self._point, self._operator, self._sites)).items():
                vectors = cache(partial(self._vectors, f, parts))
                self._exact += [(root, vectors) for root in roots_of(f, numbered=False)]
        inside = [(root, vectors()) for root, vectors in self._exact if root.ball().overlaps(cluster.ball)]
        counts = [count for _, vectors in inside for _, count in vectors]
        if sum(counts) != len(cluster.members):
            raise NeedsPrecision
        return SpaceBasis(
            [x for root, own in inside for x in orthogonal([v.balls(root) for v, _ in own])], counts, True
        )

    def basis(self, cluster: Cluster, diagonalisation: Diagonalisation | None) -> SpaceBasis | None:
        """None at a Jordan block with transcendental parameters."""
        if diagonalisation:
            vectors = orthogonal(_echelon(invariant_subspace(diagonalisation, cluster)))
            return SpaceBasis(vectors, [1] * len(vectors), False)
        return None if self._point.field.atoms else self._exactly(cluster)
