"""Calling the libraries that read binary formats, so that whatever goes wrong is one of our errors."""

from __future__ import annotations

import importlib
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType

from ...errors import InputError, ParseError, QonsError
from ...expressions.names import quoted
from ...runtime.libraries import scipy
from ...runtime.size_limits import limit, require
from .table import Stored


def optional(module: str, extra: str, what: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f'Reading {what} needs {module}; in the folder of qons-sym, run pip install ".[{extra}]".'
        ) from None


@contextmanager
def reading(what: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except QonsError:
        raise
    except Exception as error:  # A damaged file lets any kind through.
        raise ParseError(f"Cannot read {what} ({quoted(str(error))}); save it again, with numbers only.") from None


def require_matrix_size(shape: Sequence[int]) -> None:
    """A small sparse file may declare a matrix that no memory holds."""
    if max(shape) > 1 << min(limit("float_sites"), 64):
        require("float_sites", (int(max(shape)) - 1).bit_length())


def dense(matrix: scipy.sparse.sparray, origin: str) -> Stored:
    require_matrix_size(matrix.shape)
    if hasattr(matrix, "check_format"):  # SciPy would otherwise trust the indices, and write out of bounds.
        matrix.check_format(full_check=True)
    return Stored(matrix.toarray(), origin, is_matrix=matrix.ndim == 2 and min(matrix.shape) > 1)


def shape_text(shape: Sequence[int]) -> str:
    return " x ".join(map(str, shape)) or "1"
