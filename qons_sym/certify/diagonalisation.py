"""The matrix method: refine a double-precision eigenbasis, then apply Gershgorin's theorem in that basis.

Only the last step is trusted. The refinement may do anything; if it fails, the discs come out wide.
"""

from __future__ import annotations

from typing import NamedTuple

from flint import acb, acb_mat, arb, ctx
from numpy.typing import NDArray

from ..runtime.libraries import Array, np
from ..runtime.progress import progress
from ..runtime.timeouts import check_budget
from ..scalars.precision import Ball, NeedsPrecision, solved
from .clusters import Cluster, box, connected, gershgorin_clusters

_NEGLIGIBLE = -(10**9)  # Stands for log2(0).
_SEPARATION_BITS = 12  # First-order perturbation theory is used where a gap exceeds the coupling by this much.
_NOISE_BITS = 32


class NotDiagonalised(Exception):
    """The refinement stalled, as it does at a Jordan block."""


class Diagonalisation(NamedTuple):
    basis: acb_mat  # X, with no radii.
    rows: list[list[Ball]]  # An enclosure of X⁻¹AX.
    clusters: list[Cluster]


def _log2(ball: Ball) -> int:
    mantissa, exponent = ball.abs_upper().man_exp()
    return int(mantissa.bit_length() + exponent) if mantissa else _NEGLIGIBLE


def is_hermitian(array: Array, tolerance: float = 1e-14) -> bool:
    """A guess from two random products, which need no second matrix."""
    probes = np.random.default_rng(0).standard_normal((len(array), 2))
    images = array @ probes
    return bool(np.abs(images - (probes.T @ array).conj().T).max() <= tolerance * np.abs(images).max())


def _float_basis(rows: list[list[Ball]]) -> acb_mat:
    """Eigenvectors in double precision, after a shift and a scaling that bring out the splitting."""
    mean = sum(row[k] for k, row in enumerate(rows)) / len(rows)
    shifted = [[(x - mean if i == j else x).mid() for j, x in enumerate(row)] for i, row in enumerate(rows)]
    scale = arb(2) ** -max(_log2(x) for row in shifted for x in row)
    array = np.array([[complex(x * scale) for x in row] for row in shifted])
    try:
        return acb_mat((np.linalg.eigh if is_hermitian(array) else np.linalg.eig)(array)[1].tolist())
    except np.linalg.LinAlgError:
        raise NotDiagonalised from None


def _correction(rows: list[list[Ball]], sizes: NDArray[np.int64], noise: int) -> acb_mat:
    """A change of basis: first-order across well-separated levels, and LAPACK again within close ones."""
    size, diagonal = len(rows), [row[k] for k, row in enumerate(rows)]
    coupling = np.maximum(np.maximum(sizes.max(axis=0), sizes.max(axis=1)), noise)
    gaps = np.array([[_log2(a - b) for b in diagonal] for a in diagonal])
    change = [[acb(0)] * size for _ in range(size)]
    rotations = []
    is_close = gaps <= np.maximum.outer(coupling, coupling) + _SEPARATION_BITS
    for group in connected(size, np.argwhere(np.triu(is_close, 1)).tolist()):
        others = sorted(set(range(size)) - set(group))
        for j in group:
            change[j][j] = acb(1)
            for i in others:
                change[i][j] = (rows[i][j] / (diagonal[j] - diagonal[i])).mid()
        outside = max(sizes[np.ix_(others, group)].max(initial=noise), sizes[np.ix_(group, others)].max(initial=noise))
        if sizes[np.ix_(group, group)].max() > outside + (_SEPARATION_BITS if outside > noise else 0):
            rotations.append((group, _float_basis([[rows[i][j] for j in group] for i in group])))
    for group, rotation in rotations:
        rotated = (acb_mat([[row[j] for j in group] for row in change]) * rotation).mid().tolist()
        for row, values in zip(change, rotated, strict=True):
            for j, value in zip(group, values, strict=True):
                row[j] = value
    return acb_mat(change)


def _refined_basis(matrix: acb_mat) -> acb_mat:
    rows = matrix.tolist()
    noise = max(_log2(x) for row in rows for x in row) - ctx.prec + _NOISE_BITS
    basis, history = _float_basis(rows), list[int]()
    for _ in progress(range(ctx.prec // 8), "refining the eigenbasis", total=ctx.prec.bit_length() - 4):
        check_budget()
        try:
            similar = basis.solve(matrix * basis, algorithm="approx").mid()
        except ZeroDivisionError:
            raise NotDiagonalised from None
        rows = similar.tolist()
        if not all(x.is_finite() for row in rows for x in row):
            raise NotDiagonalised
        sizes = np.array([[_log2(x) for x in row] for row in rows])
        np.fill_diagonal(sizes, _NEGLIGIBLE)
        history.append(int(sizes.max()))
        if history[-1] <= noise:
            return basis
        if len(history) > 3 and history[-1] > history[-4] - _NOISE_BITS:
            break
        basis = (basis * _correction(rows, sizes, noise)).mid()
    # Rounding in an ill-conditioned basis stalls near the noise; more precision cures that.
    raise NeedsPrecision if history and history[-1] < noise + ctx.prec // 3 else NotDiagonalised


def diagonalised(matrix: acb_mat) -> Diagonalisation:
    if not all(x.is_finite() for x in matrix.entries()):
        raise NeedsPrecision
    basis = _refined_basis(matrix.mid())
    rows = solved(basis, matrix * basis).tolist()
    discs = [box(row[k], _off_diagonal_sum(row, k)) for k, row in enumerate(rows)]
    return Diagonalisation(basis, rows, gershgorin_clusters(discs))


def _off_diagonal_sum(row: list[Ball], k: int) -> arb:
    return sum((x.abs_upper() for j, x in enumerate(row) if j != k), arb(0))


def simple_eigenvectors(result: Diagonalisation, clusters: list[Cluster]) -> acb_mat:
    """Columns that enclose an eigenvector for each of `clusters`, all of one member.

    In the refined basis the vector is e_k + δ with δ_k = 0, and row i of the eigenvalue equation gives
    ‖δ‖∞ ≤ max_i |B_ik| / (|B_ii − λ| − Σ_{j≠i} |B_ij|).
    """
    rows = result.rows
    sums = [_off_diagonal_sum(row, k) for k, row in enumerate(rows)]
    columns = []
    for value, (k,) in clusters:
        bound = arb(0)
        for i, row in enumerate(rows):
            if i != k:
                margin = (row[i] - value).abs_lower() - sums[i]
                if not margin > 0:
                    raise NeedsPrecision
                bound = max(bound, (row[k].abs_upper() / margin).upper())
        columns.append([acb(1) if i == k else box(acb(0), bound) for i in range(len(rows))])
    return result.basis * acb_mat(columns).transpose()


def invariant_subspace(result: Diagonalisation, cluster: Cluster) -> acb_mat:
    """Columns that enclose a basis of the subspace that belongs to the cluster's eigenvalues.

    In the refined basis it is spanned by 1 stacked on P, where (B₂₂ − λ)P = P(B₁₁ − λ) + P B₁₂ P − B₂₁. Solved for the
    diagonal of B₂₂ − λ, that maps a small cube of P's into itself, so Brouwer's theorem gives a solution there. The
    same margins keep its eigenvalues out of the other discs.
    """
    rows, inside, centre = result.rows, cluster.members, cluster.ball.mid()
    outside = sorted(set(range(len(rows))) - set(inside))
    spread = sum(((x - centre * (j == k)).abs_upper() for k in inside for j, x in enumerate(rows[k])), arb(0))
    bound = arb(0)
    for i in outside:
        margin = (rows[i][i] - centre).abs_lower() - _off_diagonal_sum(rows[i], i) - spread
        if not margin > 0:
            raise NeedsPrecision
        bound = max(bound, (max(rows[i][k].abs_upper() for k in inside) / margin).upper())
    if not bound < 1:
        raise NeedsPrecision
    small = box(acb(0), bound)
    return result.basis * acb_mat([[int(i == k) if i in inside else small for k in inside] for i in range(len(rows))])
