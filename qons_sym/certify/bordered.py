"""An enclosure of the invariant subspace of the eigenvalues near a given number, for any sparse matrix.

Let AX − XM = E, and J be A − λ with m columns replaced by −X. Let Z hold a change D of M in those m rows, and a change
Y of X in the others. Then X + Y spans an invariant subspace if, for any R near J⁻¹,

    Z = (1 − RJ)Z + R(Y(M − λ + D) − E).

That maps the Z with entries below z = 2‖R‖·max|E| to such, if ‖1 − RJ‖ + ‖R‖(‖M − λ‖ + mz) ≤ 1/2, and so has a solution
among them by Brouwer's theorem. R is found in double precision.
"""

import itertools
from typing import NamedTuple

from flint import acb, arb, ctx

from ..errors import GaveUp
from ..runtime.libraries import Array, np, scipy
from ..runtime.progress import progress
from ..runtime.timeouts import check_budget
from ..scalars.precision import Ball, NeedsPrecision
from . import limbs
from .clusters import box
from .discs import to_balls
from .refinement import SparseBalls

_OFFSET = 1e-10 + 1e-10j  # So that a shifted matrix is not singular.
_APART, _WIDER = 1e-9, 1e4  # The other eigenvalues are at least this far, and this much further than the group.
_SPARE_COLUMNS, _MOST_COLUMNS = 6, 96
_TOO_CLOSE = "This level is a Jordan block, or too near to one or to other levels for double precision"


def _centres(array: Array) -> Array:
    return np.asarray(np.frompyfunc(acb.mid, 1, 1)(array))


def _norm(array: Array) -> float:
    """A bound on the largest sum in a row."""
    return float(abs(array).sum(axis=1).max()) * limbs.SAFETY


def _within(block: Array, small: Array, near: complex, reach: float) -> tuple[Array, Array]:
    form, turn, count = scipy.linalg.schur(small, "complex", sort=lambda x: abs(x - near) < reach)
    if not count:
        raise GaveUp(_TOO_CLOSE)
    return block @ turn[:, :count], form[:count, :count]


def _nearest(matrix: "scipy.sparse.csr_array", near: complex, least: int) -> tuple[Array, Array]:
    """X and M, for at least so many eigenvalues and up to a gap, by inverse iteration."""
    size, width = matrix.shape[0], least + _SPARE_COLUMNS
    factors = scipy.linalg.lu_factor(matrix.toarray() - (near + _OFFSET) * np.eye(size))
    while width <= _MOST_COLUMNS:
        block = np.random.default_rng(0).standard_normal((size, min(width, size)))
        for _ in range(6):
            check_budget()
            block = np.linalg.qr(scipy.linalg.lu_solve(factors, block, check_finite=False))[0]
        if not np.isfinite(small := block.conj().T @ (matrix @ block)).all():
            break
        distances = np.sort(np.abs(np.linalg.eigvals(small) - near))
        for count in range(least, len(distances)):
            if distances[count] > max(_WIDER * distances[count - 1], _APART):
                return _within(block, small, near, distances[count] / 2)
        width *= 2
    raise GaveUp(_TOO_CLOSE)


class Approximation(NamedTuple):
    """For a matrix of norm below 1. `vectors` and `block` are X and M, as balls without radii."""

    vectors: Array
    block: Array
    shift: complex
    pivots: Array
    inverse: Array


def _floats(matrix: SparseBalls) -> "scipy.sparse.csr_array":
    values = np.array(matrix.entries, complex)[matrix.which]
    return scipy.sparse.csr_array((values, (matrix.rows, matrix.columns)), (matrix.size,) * 2)


def _jacobian(matrix: SparseBalls, vectors: Array, shift: complex, pivots: Array) -> "scipy.sparse.csr_array":
    kept = np.ones(matrix.size)
    kept[pivots] = 0
    shifted = (_floats(matrix) - shift * scipy.sparse.identity(matrix.size)) @ scipy.sparse.diags_array(kept)
    placed = scipy.sparse.csr_array(vectors.astype(complex)) @ scipy.sparse.identity(matrix.size, format="csr")[pivots]
    return scipy.sparse.csr_array(shifted - placed)


def approximation(matrix: SparseBalls, near: complex, least: int) -> Approximation:
    vectors, block = _nearest(_floats(matrix), near, least)
    pivots, shift = (
        scipy.linalg.qr(vectors.T, pivoting=True, mode="r")[1][: len(block)],
        complex(block.diagonal().mean()),
    )
    try:
        inverse = np.linalg.inv(_jacobian(matrix, vectors, shift, pivots).toarray())
    except np.linalg.LinAlgError:
        raise GaveUp(_TOO_CLOSE) from None
    found = Approximation(to_balls(vectors), to_balls(block), shift, pivots, inverse)
    if not _contraction(matrix._replace(entries=[x.mid() for x in matrix.entries]), found) < 0.25:
        raise GaveUp(_TOO_CLOSE)
    return found


def _residual(matrix: SparseBalls, near: Approximation) -> tuple[Array, arb]:
    """E, and its largest entry."""
    check_budget()
    residual = -(near.vectors @ near.block)
    entries = np.array(matrix.entries, object)[matrix.which]
    np.add.at(residual, matrix.rows, entries[:, None] * near.vectors[matrix.columns])
    return residual, max(x.abs_upper() for x in residual.flat)


def refined(matrix: SparseBalls, near: Approximation) -> Approximation:
    """To the working precision."""
    reached = arb(1)
    for _ in progress(itertools.count(), "refining states"):
        residual, size = _residual(matrix, near)
        if not arb(2) ** -ctx.prec < size < reached / 2:
            break
        reached = size
        change = to_balls(near.inverse @ (_centres(residual) / size).astype(complex)) * size
        block = _centres(near.block - change[near.pivots])
        change[near.pivots] = acb(0)
        near = near._replace(vectors=_centres(near.vectors - change), block=block)
    return near


def _contraction(matrix: SparseBalls, near: Approximation) -> arb:
    """‖1 − RJ‖ + ‖R‖‖M − λ‖."""
    jacobian, size = _jacobian(matrix, near.vectors, near.shift, near.pivots), matrix.size
    defect = _norm(near.inverse @ jacobian - np.eye(size))
    rounding = (_norm(jacobian) + 2) * (size + 8) * 2.0**-51
    radii = 2 * size * max((x.rad() for x in matrix.entries), default=arb(0))
    spread = max(sum(x.abs_upper() for x in column) for column in (near.block - np.eye(len(near.block)) * near.shift).T)
    return arb(defect + _norm(near.inverse) * (radii + rounding + spread))


def enclosure(matrix: SparseBalls, near: Approximation) -> Array:
    """Columns of balls, which hold a basis of an invariant subspace."""
    inverse = arb(_norm(near.inverse))
    radius = 2 * inverse * _residual(matrix, near)[1]
    if not _contraction(matrix, near) + inverse * len(near.block) * radius < 0.5:
        raise NeedsPrecision
    return np.asarray(near.vectors + box(acb(0), radius))


class NearSubspace:
    """Keeps what it found in double precision from one working precision to the next."""

    def __init__(self, near: Ball, least: int) -> None:
        self._near, self._least = near, least
        self._found: tuple[arb, Approximation] | None = None

    def columns(self, matrix: SparseBalls) -> Array:
        if self._found is None:
            largest = max((x.abs_upper() for x in matrix.entries), default=arb(0))
            if not (largest.is_finite() and all(x.rad() <= largest * 2.0**-64 for x in matrix.entries)):
                raise NeedsPrecision
            scale = arb(2) ** -limbs.log2(largest * int(np.bincount(matrix.rows).max())) if largest > 0 else arb(1)
            self._found = scale, approximation(matrix.times(scale), complex(self._near * scale), self._least)
        scale, near = self._found
        self._found = scale, refined(matrix := matrix.times(scale), near)
        return enclosure(matrix, self._found[1])
