"""A few eigenvalues of a large matrix that is Hermitian, or nearly, from the exact residual of refined eigenvectors.

Let A be Hermitian, AX − XM = R for m columns, and r = ‖R‖/σ_min(X). In an orthonormal basis Q of those columns, Q†AQ is
within r of a matrix similar to M, and by Kahan's theorem its eigenvalues are within r of m different ones of A.

Where a matrix of size n is within ε of a Hermitian one, their eigenvalues pair off within 2nε: on the way from one to
the other they stay in the discs of radius ε around the Hermitian ones, of which at most n touch.
"""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from flint import acb, arb

from ..errors import GaveUp
from ..runtime.libraries import Array, np, scipy
from ..runtime.progress import progress
from ..runtime.timeouts import check_budget
from ..scalars.precision import Ball, NeedsPrecision
from . import limbs
from .clusters import box, gershgorin_clusters
from .diagonalisation import NotDiagonalised
from .refinement import SparseBalls, from_rows, refined_discs

_PIECE = 1 << 15  # So many numbers stay in the cache.
_MOST_STEPS, _STEP_TOLERANCE = 4000, 1e-12
_SPARE_BITS = 24  # By which the residual lies below what is asked of the eigenvalues of M.
_STALLED = "The states of the lowest levels could not be refined, as happens when levels crowd together"


class Factor(NamedTuple):
    """1 ⊗ matrix ⊗ 1, where the last identity has the size `stride`."""

    matrix: SparseBalls
    stride: int


def applied(parts: Sequence[tuple["scipy.sparse.csr_array", int]], vectors: Array) -> Array:
    """The sum of these factors, times a vector or several columns."""
    check_budget()
    total = np.zeros(vectors.shape, np.result_type(vectors, *(matrix.dtype for matrix, _ in parts)))
    for matrix, stride in (part for part in parts if part[0].nnz):
        shape = -1, matrix.shape[0], stride * (vectors.size // len(vectors))
        sources, targets = vectors.reshape(shape), total.reshape(shape)
        rows, columns = max(_PIECE // math.prod(shape[1:]), 1), max(_PIECE // shape[1], 1)
        for i, j in itertools.product(range(0, len(sources), rows), range(0, shape[2], columns)):
            piece = np.s_[i : i + rows, :, j : j + columns]
            turned = np.ascontiguousarray(sources[piece].transpose(1, 0, 2))
            image = limbs.sparse_times(matrix, turned.reshape(len(turned), -1))
            targets[piece] += image.reshape(turned.shape).transpose(1, 0, 2)
    return total


def as_operator(
    parts: Sequence[tuple["scipy.sparse.csr_array", int]], size: int
) -> "scipy.sparse.linalg.LinearOperator":
    times, dtype = partial(applied, parts), np.result_type(*(matrix.dtype for matrix, _ in parts))
    return scipy.sparse.linalg.LinearOperator((size, size), times, matmat=times, dtype=dtype)


def _asymmetry(matrix: SparseBalls) -> list[Ball]:
    """The different entries of A − A†."""
    which = dict(
        zip(zip(matrix.rows.tolist(), matrix.columns.tolist(), strict=True), matrix.which.tolist(), strict=True)
    )
    entries = [*matrix.entries, acb(0)]
    return [entries[j] - entries[k].conjugate() for j, k in {(k, which.get(at[::-1], -1)) for at, k in which.items()}]


def may_be_hermitian(factors: Sequence[Factor]) -> bool:
    return all(x.contains(0) for factor in factors for x in _asymmetry(factor.matrix))


def _in_a_line(matrix: SparseBalls) -> int:
    """At least the entries in a row or column, even once they are mirrored."""
    return sum(int(np.bincount(places).max(initial=0)) for places in (matrix.rows, matrix.columns))


def norm_bound(factors: Sequence[Factor]) -> arb:
    return sum((_in_a_line(x) * max((c.abs_upper() for c in x.entries), default=arb(0)) for x, _ in factors), arb(0))


def _mirrored(matrix: SparseBalls, values: Array) -> "scipy.sparse.csr_array":
    """Exactly Hermitian, from the upper triangle."""
    whole = scipy.sparse.csr_array((values[matrix.which], (matrix.rows, matrix.columns)), (matrix.size,) * 2)
    upper = scipy.sparse.triu(whole, 1)
    found = scipy.sparse.csr_array(upper + upper.conj().T + scipy.sparse.diags_array(whole.diagonal().real))
    found.eliminate_zeros()
    return found


class Subspace(NamedTuple):
    """Its `vectors` have the norm 1/2, roughly, and `residual` is r for the Hermitian matrix within `distance`."""

    discs: list[Ball]  # Each holds an eigenvalue, and they are different ones.
    vectors: limbs.Limbs
    bits: int
    residual: arb
    distance: arb

    def error(self, ceiling: float) -> arb:
        """How far a vector may be from the true left and right subspaces, if no other eigenvalue is below `ceiling`.

        The residual's share is Davis and Kahan's sin θ theorem, and that of the distance is Stewart's bound.
        """
        gap = ceiling - max(x.real.upper() for x in self.discs)
        error = (self.residual + 4 * len(self.discs) * self.distance) / gap
        if not (gap > 0 and error < 0.25):
            raise NeedsPrecision
        return error.upper()


class Refiner:
    """For a sum of factors, to `goal` bits of its norm. Their entries need some 64 bits more."""

    def __init__(self, factors: Sequence[Factor], goal: int, columns: int) -> None:
        if not (norm := norm_bound(factors)).is_finite():
            raise NeedsPrecision
        self._scale, self._goal = arb(2) ** (limbs.log2(norm) + 2), goal
        self._most_limbs = goal // 12 + 12
        # Each part of a limb of the residual is a sum of at most this many products of two limbs.
        self._products = 2 * (sum(_in_a_line(x) for x, _ in factors) + columns) * self._most_limbs
        self._bits = (53 - self._products.bit_length()) // 2
        self._limbs: list[list[tuple[scipy.sparse.csr_array, int]]] = [[] for _ in range((goal + 64) // self._bits + 2)]
        self._distance = arb(0)
        for matrix, stride in factors:
            digits, error = limbs.of_balls([x / self._scale for x in matrix.entries], self._bits, len(self._limbs))
            asymmetry = max((x.abs_upper() for x in _asymmetry(matrix)), default=arb(0))
            self._distance += _in_a_line(matrix) * (error * self._scale + asymmetry)
            for own, values in zip(self._limbs, digits, strict=True):
                own.append((_mirrored(matrix, values), stride))
        self._floats: list[tuple[scipy.sparse.csr_array, int]] = [
            (sum(own[k][0] * 2.0 ** (-self._bits * (j + 1)) for j, own in enumerate(self._limbs[:4])), stride)
            for k, (_, stride) in enumerate(factors)
        ]

    def _correction(self, start: Array, value: float, residual: Array, tolerance: float) -> Array:
        """Solves (A − value)δ = −residual beside the columns of `start`, where that matrix is positive."""

        def beside(vector: Array) -> Array:
            return np.asarray(vector - start @ (vector.conj() @ start).conj())

        def times(vector: Array) -> Array:
            return beside(applied(self._floats, vector) - value * vector)

        operator = scipy.sparse.linalg.LinearOperator((len(start),) * 2, times, dtype=residual.dtype)
        return beside(scipy.sparse.linalg.cg(operator, -beside(residual), rtol=tolerance, maxiter=_MOST_STEPS)[0])

    def _refined(self, start: Array) -> tuple[limbs.Limbs, limbs.Limbs, arb]:
        """X, M, and a bound on the Frobenius norm of R."""
        bits, goal = self._bits, self._goal + _SPARE_BITS
        last = (goal + start.size.bit_length() // 2 + self._products.bit_length() + 2) // bits + 1
        rayleigh = start.conj().T @ applied(self._floats, start)
        vectors, block = limbs.Limbs(), [np.zeros_like(rayleigh)]
        limbs.add(vectors, bits, start * 0.5, 0, 3)
        limbs.add(block, bits, rayleigh, 0, 3)
        times, reached, stalls = [partial(applied, own) for own in self._limbs], 0, 0
        for _ in progress(itertools.count(), "refining states"):
            if max(map(limbs.largest, (*vectors, *block))) > 2**bits or last > self._most_limbs:
                raise GaveUp(_STALLED)
            count = min((reached + 140) // bits + 1, last)
            residual, exponent = limbs.residual(times, vectors, block, bits, count)
            size = limbs.largest(residual) or 1.0
            norm = arb(float(np.linalg.norm(residual / size)) * limbs.SAFETY) * size * arb(2) ** exponent
            before, reached = reached, min(-limbs.log2(norm), bits * count) if norm > 0 else bits * count
            if count == last and reached >= goal:
                break
            if (stalls := stalls + (reached < before + 4)) > 2:
                raise GaveUp(_STALLED)
            tolerance = max(_STEP_TOLERANCE, 2.0 ** min(reached - goal - 4, -4))
            pairs = zip(rayleigh.diagonal().real, (residual / size).T, strict=True)
            change = np.column_stack(
                [self._correction(start, value, np.ascontiguousarray(x), tolerance) for value, x in pairs]
            )
            most = min((reached + 80) // bits + 1, last)
            limbs.add(block, bits, 2 * start.conj().T @ residual, exponent, most)
            limbs.add(vectors, bits, change * size, exponent, most)
        left_out = 4 * self._products * arb(2) ** (-bits * count)
        return vectors, block, norm + arb(start.size).sqrt() * left_out

    def subspace(self, start: Array) -> Subspace:
        """From orthonormal eigenvectors in double precision, for all the levels up to some gap."""
        size, count = start.shape
        start = np.ascontiguousarray(start, np.result_type(start, *(x.dtype for x, _ in self._floats)))
        vectors, block, norm = self._refined(start)
        floats = 2 * limbs.to_floats(vectors, self._bits)
        # With a Gram matrix this near to 1, σ_min(2X) is above 1/2, however that product was rounded.
        if not count * (np.abs(floats.conj().T @ floats - np.eye(count)).max() + size * 2.0**-48) < 0.5:
            raise GaveUp(_STALLED)
        residual = 4 * norm * self._scale
        rows = [[limbs.to_ball(block, self._bits, i, j) for j in range(count)] for i in range(count)]
        try:
            clusters = gershgorin_clusters(refined_discs(from_rows(rows), self._goal))
        except NotDiagonalised:
            raise GaveUp(_STALLED) from None
        radius = (2 * count + 1) * residual + 2 * size * self._distance
        discs = [box(x.ball * self._scale, radius) for x in clusters for _ in x.members]
        return Subspace(discs, vectors, self._bits, residual, self._distance)
