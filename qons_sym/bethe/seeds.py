"""Double-precision starting points for the quadratic equations. Nothing here needs to be right.

In an eigenbasis, the coordinates of T·v are those of v times the eigenvalues of T. So a few random vectors give them
all, and LAPACK can skip the half of its work that forms the eigenvectors.
"""

import cmath
from collections.abc import Iterator

from threadpoolctl import threadpool_limits

from ..certify.diagonalisation import is_hermitian
from ..chain.polynomial_transfer import transfer_factors
from ..chain.representation import float_matrix
from ..chain.sites import Sites
from ..expressions.operators import H
from ..runtime.libraries import Array, np, scipy
from ..scalars.point import Point
from .quadratics import sample_points

_THREADED_SITES = 10  # On smaller matrices BLAS threads cost more than they save.
_PROBES, _NEIGHBOURS = 12, 2
_TWINS = 1e-12
_ADMIXTURES = ((0.37, 0.1), (-0.23, 1.0))  # A value of Y, and the weight of T(Y) beside H.


def _halves(point: Point, length: int, y: complex) -> tuple[Array, Array]:
    """T(y) = Σ_k outer[k] ⊗ inner[k], a sum of four products of matrices on half the sites each."""
    right, site, left = transfer_factors(y, point.floating, cmath.sqrt)
    outer, inner = right.reshape(4, 1, 1), left.reshape(4, 1, 1)
    for _ in range(length // 2):
        inner = np.einsum("kmab,mcd->kacbd", site, inner).reshape(4, 2 * len(inner[0]), -1)
    for _ in range(length - length // 2):
        outer = np.einsum("kab,kmcd->macbd", outer, site).reshape(4, 2 * len(outer[0]), -1)
    return outer, inner


def _applied(halves: tuple[Array, Array], rows: Array) -> Array:
    outer, inner = halves
    blocks = rows.reshape(len(rows), 1, outer.shape[1], inner.shape[1])
    images: Array = (outer @ blocks @ inner.transpose(0, 2, 1)).sum(axis=1)
    return images.reshape(rows.shape)


def _nondegenerate(point: Point, length: int, y: float, weight: float) -> Array:
    """H, with enough of T(y) to split its degenerate levels."""
    matrix, (outer, inner) = float_matrix(point, H, Sites.of(length)), _halves(point, length, y)
    matrix /= np.abs(matrix).max()
    outer, size = outer * (weight / np.abs(outer).max() / np.abs(inner).max()), inner.shape[1]
    for k, row in enumerate(outer.transpose(1, 0, 2)):
        matrix[k * size : (k + 1) * size] += np.tensordot(inner, row, (0, 0)).transpose(0, 2, 1).reshape(size, -1)
    return matrix


def _hermitian_coordinates(matrix: Array, columns: Array) -> Array:
    is_real = np.abs(matrix.imag).max() <= 1e-14 * np.abs(matrix.real).max()
    matrix = np.asfortranarray(matrix.real) if is_real else np.conjugate(matrix, out=matrix).T
    names = ("sytrd", "ormqr") if is_real else ("hetrd", "unmqr")
    tridiagonalise, reflect = scipy.linalg.get_lapack_funcs(names, (matrix,))
    reflectors, diagonal, beside, scales, _ = tridiagonalise(matrix, lower=1, lwork=64 * len(matrix), overwrite_a=1)
    parts = np.ascontiguousarray(columns).view(float) if is_real else columns.copy()
    work = 64 * parts.shape[1] + 5000
    parts[1:] = reflect("L", "T" if is_real else "C", reflectors[1:, :-1], scales, parts[1:], work)[0]
    del matrix, reflectors
    vectors = scipy.linalg.eigh_tridiagonal(diagonal, beside, check_finite=False)[1]
    found: Array = vectors.T @ np.ascontiguousarray(parts).view(float)
    return found.view(complex)


def _coordinates(matrix: Array, columns: Array) -> Array:
    """In an eigenbasis of `matrix`, which is lost, with close levels next to each other."""
    if is_hermitian(matrix, 1e-11):
        return _hermitian_coordinates(matrix, columns)
    values, vectors = np.linalg.eig(matrix)
    return np.linalg.solve(vectors[:, np.argsort(values.real)], columns)


def _ratios(coordinates: Array) -> Array:
    """From [level, vector or image, probe]. Rounding mixes close levels, so each is fitted with its neighbours."""
    count = len(coordinates)
    width = min(2 * _NEIGHBOURS + 1, count)
    starts = np.clip(np.arange(count) - _NEIGHBOURS, 0, count - width)
    inverses = np.linalg.pinv(coordinates[starts[:, None] + np.arange(width), 0])
    found: Array = np.einsum("lkp,lp->lk", coordinates[:, 1:], inverses[np.arange(count), :, np.arange(count) - starts])
    return found


def _has_twins(seeds: Array) -> bool:
    """Newton's method would take two seeds this close to one solution, or to none."""
    ordered = seeds[np.argsort((seeds @ np.cos(np.arange(seeds.shape[1]) ** 2 + 0.3)).real)]
    return bool((np.abs(np.diff(ordered, axis=0)).max(axis=1) < _TWINS * np.abs(ordered[1:]).max(axis=1)).any())


def seed_sets(point: Point, length: int) -> Iterator[list[list[complex]]]:
    """Each level's T modulo Y^N − ϱ; and then the same from another matrix, in case the first was unlucky."""
    samples = sample_points(length)
    probes = np.random.default_rng(0).standard_normal((_PROBES, 2 << length)).view(complex)
    scipy.linalg.eigh  # noqa: B018 - this loads SciPy's BLAS now, for the limit on threads to reach it.
    for admixture in _ADMIXTURES:
        with np.errstate(all="ignore"), threadpool_limits(None if length >= _THREADED_SITES else 1):
            columns = np.concatenate([probes, *(_applied(_halves(point, length, y), probes) for y in samples)]).T
            try:
                found = _coordinates(_nondegenerate(point, length, *admixture), np.ascontiguousarray(columns))
                values = _ratios(found.reshape(len(found), -1, _PROBES))
            except (np.linalg.LinAlgError, ValueError):
                continue
            seeds = np.fft.fft(values) / length / samples[0] ** np.arange(length)
        if np.isfinite(seeds).all():
            if _has_twins(seeds):
                return
            yield seeds.tolist()
