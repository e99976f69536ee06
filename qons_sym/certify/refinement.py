"""The matrix method at the speed of BLAS: refine LAPACK's eigenvectors with exact residuals.

If AX = XΛ + R and X is invertible, then A is similar to Λ + X⁻¹R. With Λ diagonal, Gershgorin's theorem by columns
puts a disc of radius ‖X⁻¹‖₁‖r_j‖₁ around each Λ_jj. Levels too close for double precision share a small block of Λ,
which the same method then diagonalises. Only the bounds on R and on X⁻¹ are trusted.
"""

import contextvars
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from flint import acb, acb_mat, arb, ctx
from threadpoolctl import threadpool_info, threadpool_limits

from ..runtime.libraries import Array, np, scipy
from ..runtime.progress import progress
from ..runtime.timeouts import check_budget
from ..scalars.precision import Ball, NeedsPrecision
from . import limbs
from .clusters import box, connected
from .diagonalisation import NotDiagonalised, is_hermitian

T = TypeVar("T")

_COLUMNS = 40  # Vectors that are refined together.
_CLOSE, _VERY_CLOSE, _EQUAL = 2.0**-20, 2.0**-32, 2.0**-44  # Gaps, for a matrix of norm below 1.
_CROWD, _WORST_CONDITION = 32, 2.0**40
_THREADED_SIZE = 600


class Sparse(NamedTuple, Generic[T]):
    """The entry at (rows[k], columns[k]) is entries[which[k]]. No place occurs twice."""

    size: int
    rows: Array
    columns: Array
    which: Array
    entries: Sequence[T]

    def transposed(self) -> "Sparse[T]":
        return self._replace(rows=self.columns, columns=self.rows)

    def times(self: "Sparse[Ball]", factor: arb) -> "Sparse[Ball]":
        return self._replace(entries=[x * factor for x in self.entries])

    def dense(self) -> acb_mat:
        matrix = acb_mat(self.size, self.size)
        for row, column, k in zip(self.rows.tolist(), self.columns.tolist(), self.which.tolist(), strict=True):
            matrix[row, column] = self.entries[k]
        return matrix


SparseBalls = Sparse[Ball]


def from_rows(rows: Sequence[Sequence[Ball]]) -> SparseBalls:
    """Entries that are one object are converted once."""
    places = [(i, j, x) for i, row in enumerate(rows) for j, x in enumerate(row) if not x.is_zero()]
    distinct = {id(x): x for _, _, x in places}
    numbers = {key: k for k, key in enumerate(distinct)}
    table = np.array([(i, j, numbers[id(x)]) for i, j, x in places], int).reshape(-1, 3)
    return Sparse(len(rows), table[:, 0], table[:, 1], table[:, 2], list(distinct.values()))


class _Similarity(NamedTuple):
    """Some V⁻¹AV has its diagonal at `centres`, up to errors whose columns sum to at most `radii`."""

    centres: list[Ball]
    radii: list[arb]
    norm: arb  # Bounds on the 1-norms of V and of V⁻¹.
    inverse_norm: arb


def _groups(values: Array, gap: float) -> list[list[int]]:
    pairs = scipy.spatial.KDTree(np.c_[values.real, values.imag]).query_pairs(gap, output_type="ndarray")
    return sorted(connected(len(values), pairs.tolist()))


def _float_eigenbasis(array: Array) -> tuple[Array, Array, Array]:
    """The values by rising real part, the vectors, and their inverse."""
    if is_hermitian(array):
        values, vectors = scipy.linalg.eigh(array, overwrite_a=True, check_finite=False, driver="evd")
        return values, vectors, vectors.conj().T
    values, vectors = np.linalg.eig(array)
    order = np.argsort(values.real)
    values, vectors = values[order], vectors[:, order]
    for group in _groups(values, _EQUAL):  # LAPACK's vectors for one level may be nearly parallel.
        vectors[:, group] = np.linalg.qr(vectors[:, group])[0]
    return values, vectors, np.linalg.inv(vectors)


def _batches(groups: list[list[int]]) -> Iterator[list[list[int]]]:
    batch: list[list[int]] = []
    for group in groups:
        if batch and sum(map(len, batch)) + len(group) > _COLUMNS:
            yield batch
            batch = []
        batch.append(group)
    yield batch


class _Refiner:
    """For a matrix whose rows and columns sum to less than 1/2."""

    def __init__(self, matrix: SparseBalls, most_bits: int) -> None:
        places, self._size = (matrix.rows, matrix.columns), matrix.size
        floats = np.array([complex(x) for x in matrix.entries])
        floats = floats if np.abs(floats.imag).max() > 2.0**-60 else floats.real
        array = scipy.sparse.coo_array((floats[matrix.which], places), (self._size, self._size)).toarray(order="F")
        self.values, self._vectors, self._duals = _float_eigenbasis(array)
        self.groups = _groups(self.values, _CLOSE)
        if max(map(len, self.groups)) > _CROWD:
            self.groups = _groups(self.values, _VERY_CLOSE)
        self.dual_norm = float(np.abs(self._duals).sum(axis=0).max()) * limbs.SAFETY
        if not self.dual_norm < _WORST_CONDITION:
            raise NotDiagonalised
        # Each part of a limb of the residual is a sum of at most this many products of two limbs.
        self._in_a_row = int(np.bincount(matrix.rows).max())
        self._most_limbs = most_bits // 12 + 12
        self._products = 2 * (self._in_a_row + max(map(len, self.groups))) * self._most_limbs
        self.bits = (53 - self._products.bit_length()) // 2
        digits, self._error = limbs.of_balls(matrix.entries, self.bits, most_bits // self.bits + 6)
        self._limbs = [scipy.sparse.csr_array((x[matrix.which], places), (self._size, self._size)) for x in digits]
        for limb in self._limbs:
            limb.eliminate_zeros()
        self._dtype = np.result_type(digits, self._vectors)

    def _residual(self, vectors: limbs.Limbs, block: limbs.Limbs, count: int) -> tuple[Array, int]:
        if not all(limbs.largest(x) <= 2**self.bits for x in (*vectors, *block)):
            raise NotDiagonalised
        times = [partial(limbs.sparse_times, x) if x.nnz else None for x in self._limbs]
        return limbs.residual(times, vectors, block, self.bits, count)

    def refined(self, batch: list[list[int]], goal: int) -> tuple[limbs.Limbs, arb, float, float]:
        """Λ for these groups, and bounds on the 1-norms of their columns of R, of X, and of 1 − YX."""
        bits, columns = self.bits, [k for group in batch for k in group]
        goal += math.frexp(self._size * self.dual_norm)[1]
        last = (goal + self._products.bit_length() + 2) // bits + 1
        if last > self._most_limbs:
            raise NotDiagonalised
        numbers = np.repeat(np.arange(len(batch)), [len(group) for group in batch])
        together = numbers[:, None] == numbers
        gaps = self.values[columns] - self.values[:, None]
        gaps[columns] = np.where(together, np.inf, gaps[columns])
        vectors: limbs.Limbs = []
        block: limbs.Limbs = [np.zeros(together.shape, self._dtype)]
        limbs.add(vectors, bits, np.ascontiguousarray(self._vectors[:, columns], self._dtype) * 0.5, 0, 3)
        limbs.add(block, bits, np.diag(self.values[columns]).astype(self._dtype), 0, 3)
        reached, stalls = 16, 0
        while True:
            check_budget()
            count = min((reached + 100) // bits + 1, last)
            residual, exponent = self._residual(vectors, block, count)
            if not math.isfinite(size := limbs.largest(residual)):
                raise NotDiagonalised
            before, reached = reached, min(-exponent - math.frexp(size)[1], bits * count) if size else bits * count
            if count == last and reached >= goal:
                break
            if (stalls := stalls + (reached < before + 6)) > 2:
                raise NotDiagonalised
            parts = self._duals @ residual
            most = min((reached + 50) // bits + 1, last)
            limbs.add(block, bits, 2 * together * parts[columns], exponent, most)
            limbs.add(vectors, bits, self._vectors @ (parts / gaps), exponent, most)
        left_out = 4 * self._products * arb(2) ** (-bits * count) + 2 * self._in_a_row * self._error
        radius = arb(_norm(residual)) * arb(2) ** exponent + self._size * left_out
        floats = 2 * limbs.to_floats(vectors, bits)
        defect = self._duals @ floats
        defect[columns, np.arange(len(columns))] -= 1
        # The second term bounds the rounding in that product, and in `floats`.
        norm = _norm(floats) + self._size * 2.0**-40
        return block, 2 * radius, norm, _norm(defect) + self.dual_norm * (norm + 1) * (self._size + 4) * 2.0**-48


def _norm(array: Array) -> float:
    return float(np.abs(array).sum(axis=0).max()) * limbs.SAFETY


def _as_it_stands(rows: list[list[Ball]]) -> _Similarity:
    sums = [sum((row[j].abs_upper() for i, row in enumerate(rows) if i != j), arb(0)) for j in range(len(rows))]
    return _Similarity([row[k] for k, row in enumerate(rows)], sums, arb(1), arb(1))


def _of_a_group(rows: list[list[Ball]], tolerance: arb) -> _Similarity:
    found = _as_it_stands(rows)
    if all(radius <= 64 * tolerance for radius in found.radii):
        return found
    mean = (sum(found.centres, acb(0)) / len(rows)).mid()
    shifted = from_rows([[x - mean if i == j else x for j, x in enumerate(row)] for i, row in enumerate(rows)])
    inner = _diagonalised(shifted, 0, tolerance)
    return inner._replace(centres=[x + mean for x in inner.centres])


@contextmanager
def _threads(size: int) -> Iterator[Callable[..., Iterable[Any]]]:
    """A map on as many threads as BLAS would take. Whole batches use them better than its single products do."""
    count = max((x["num_threads"] for x in threadpool_info()), default=1) if size >= _THREADED_SIZE else 1
    if count == 1:
        yield map
        return
    context, pool = contextvars.copy_context(), ThreadPoolExecutor(count)
    with threadpool_limits(1), pool:
        try:
            yield lambda work, *items: pool.map(lambda *own: context.copy().run(work, *own), *items)
        finally:
            pool.shutdown(cancel_futures=True)


def _diagonalised(matrix: SparseBalls, goal: int, tolerance: arb | None = None) -> _Similarity:
    """To `goal` bits of each eigenvalue, and twice as many near zero; or else to an absolute `tolerance`."""
    top = max(x.abs_upper() for x in matrix.entries)
    sizes = np.array([float(x.abs_upper() / top) for x in matrix.entries])[matrix.which]
    norm = top * max(np.bincount(places, sizes).max() for places in (matrix.rows, matrix.columns))
    scale = arb(2) ** (limbs.log2(norm) + 2)
    goal = goal if tolerance is None else max(limbs.log2(scale / tolerance), 0)
    refiner = _Refiner(
        matrix._replace(entries=[x / scale for x in matrix.entries]), goal * (1 + (tolerance is None)) + 64
    )
    if tolerance is not None and len(refiner.groups) == 1:
        raise NotDiagonalised  # Its mean is 0, and so are all its eigenvalues.
    parts, norm_of_x, defect = list[tuple[_Similarity, arb]](), 0.0, 0.0
    batches = list(_batches(refiner.groups))
    smallest = [float(np.abs(refiner.values[[k for group in batch for k in group]]).min()) for batch in batches]
    goals = [goal + (tolerance is None) * (goal if x < _VERY_CLOSE else -math.frexp(x)[1]) for x in smallest]
    with _threads(matrix.size) as run:
        found = list(progress(run(refiner.refined, batches, goals), "refining eigenvectors", len(batches)))
    for batch, own, (block, radius, own_norm, own_defect) in zip(batches, goals, found, strict=True):
        norm_of_x, defect, start = max(norm_of_x, own_norm), max(defect, own_defect), 0
        for group in batch:
            places, start = range(start, start + len(group)), start + len(group)
            rows = [[limbs.to_ball(block, refiner.bits, i, j) for j in places] for i in places]
            parts.append((_of_a_group(rows, arb(2) ** -own), radius))
    if not defect < 0.5:
        raise NotDiagonalised
    inverse = 2 * refiner.dual_norm * max(part.inverse_norm.upper() for part, _ in parts)
    return _Similarity(
        [x * scale for part, _ in parts for x in part.centres],
        [(r + inverse * radius * part.norm) * scale for part, radius in parts for r in part.radii],
        norm_of_x * max(part.norm.upper() for part, _ in parts),
        inverse,
    )


def spare_precision() -> int:
    """What the entries need for `refined_discs` at the present precision, since a level may be 0."""
    return 2 * int(ctx.prec) + 64


def refined_discs(matrix: SparseBalls, bits: int) -> list[Ball]:
    """Discs of which every connected component holds as many eigenvalues as discs. Raises NotDiagonalised."""
    if not all(x.is_finite() for x in matrix.entries):
        raise NeedsPrecision
    if (matrix.rows == matrix.columns).all() or all(x.is_zero() for x in matrix.entries):
        diagonal = dict(zip(matrix.rows.tolist(), matrix.which.tolist(), strict=True))
        return [matrix.entries[diagonal[k]] if k in diagonal else acb(0) for k in range(matrix.size)]
    scipy.linalg.eigh  # noqa: B018 - this loads SciPy's BLAS now, for the limit on threads to reach it.
    with np.errstate(all="ignore"), threadpool_limits(None if matrix.size >= _THREADED_SIZE else 1):
        try:
            found = _diagonalised(matrix, bits)
        except np.linalg.LinAlgError:
            raise NotDiagonalised from None
    return list(map(box, found.centres, found.radii))
