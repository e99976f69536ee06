"""The variables of a .mat file before version 7.3, read by SciPy."""

from __future__ import annotations

import io
import math
import re
import struct
from functools import partial

import numpy as np

from ...expressions.names import quoted
from ...runtime.libraries import Array, scipy
from ...runtime.size_limits import require
from .foreign import dense, reading, shape_text
from .table import Item, Stored

_NOT_NUMBERS = ("char", "cell", "logical", "object", "function", "opaque", "unknown")


def _variable(name: str, value: object) -> Stored:
    origin = f"the variable {quoted(name)} of the .mat file"
    with reading(origin):
        return dense(value, origin) if scipy.sparse.issparse(value) else Stored(np.asarray(value), origin)


def _variables(name: str, value: Array | scipy.sparse.sparray) -> list[Item]:
    """A variable that holds numbers, or such fields of a struct."""
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        return [item for field in value.dtype.names for item in _variables(f"{name}/{field}", value[field].item())]
    if scipy.sparse.issparse(value) or (isinstance(value, np.ndarray) and value.dtype.kind in "iufc" and value.size):
        return [Item(name, shape_text(value.shape), partial(_variable, name, value))]
    return []


def variable_items(data: bytes) -> list[Item]:
    with reading("the .mat file"):
        declared = scipy.io.whosmat(io.BytesIO(data))
        require("file_bytes", sum(math.prod(shape) for _, shape, kind in declared if kind != "sparse"))
        names = [name for name, _, kind in declared if kind not in _NOT_NUMBERS and not name.startswith("__")]
        content = scipy.io.loadmat(io.BytesIO(data), variable_names=names)
        return [item for name in names for item in _variables(name, content[name])]


def is_mat_file(data: bytes) -> bool:
    """Version 4 has no signature, only a plausible header."""
    if re.match(rb"MATLAB [0-9.]+ MAT-file", data):
        return True
    if len(data) < 20:
        return False
    kind, _, _, is_complex, name_length = struct.unpack("<5I", data[:20])
    return bool(kind <= 52 and is_complex <= 1 and 1 < name_length <= 64)
