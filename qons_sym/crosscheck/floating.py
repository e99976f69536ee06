"""Eigenvalues in double precision. Nothing here is certified."""

import numpy as np

from ..certify.diagonalisation import is_hermitian
from ..runtime.libraries import Array

ROUTES = ("lapack", "polynomial")


def lapack_eigenvalues(array: Array) -> Array:
    return np.sort_complex(np.linalg.eigvalsh(array) if is_hermitian(array) else np.linalg.eigvals(array))


def polynomial_eigenvalues(lapack: Array) -> Array | None:
    """The paper's route, numpy.roots(numpy.poly(matrix)); None if the coefficients overflow.

    numpy.poly multiplies out LAPACK's eigenvalues, so the coefficients are about as good as doubles can hold.
    """
    with np.errstate(all="ignore"):
        coefficients = np.poly(lapack)
        return np.sort_complex(np.roots(coefficients)) if np.isfinite(coefficients).all() else None
