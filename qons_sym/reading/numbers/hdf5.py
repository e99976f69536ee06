"""The datasets of an HDF5 file, which is also what MATLAB 7.3 writes."""

from __future__ import annotations

import io
from functools import partial
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from ...errors import ParseError
from ...expressions.names import quoted
from ...runtime.libraries import Array, scipy
from ...runtime.size_limits import require
from .foreign import dense, optional, reading, shape_text
from .table import Item, Stored

if TYPE_CHECKING:
    import h5py

_COMPLEX_FIELDS = (("real", "imag"), ("re", "im"), ("r", "i"))


def require_h5py() -> ModuleType:
    return optional("h5py", "hdf5", "an HDF5 file")


def _open(data: bytes) -> h5py.File:
    return require_h5py().File(io.BytesIO(data), "r")


def _array(dataset: h5py.Dataset) -> Array:
    if dataset.external or dataset.is_virtual:
        raise ParseError(f"The dataset {quoted(dataset.name)} keeps its numbers in another file; give that one.")
    require("file_bytes", dataset.nbytes)
    array = np.asarray(dataset[()])
    if array.dtype.names in _COMPLEX_FIELDS:
        return np.asarray(array[array.dtype.names[0]] + 1j * array[array.dtype.names[1]])
    return array


def _matlab_sparse(group: h5py.Group) -> scipy.sparse.sparray:
    values, rows, starts = (_array(group[name]) for name in ("data", "ir", "jc"))
    shape = (int(group.attrs["MATLAB_sparse"]), len(starts) - 1)
    return scipy.sparse.csc_array((values, rows.astype(int), starts.astype(int)), shape=shape)


def _load(data: bytes, path: str, name: str) -> Stored:
    origin = f"the dataset {quoted(name)} of the HDF5 file"
    with reading(origin), _open(data) as file:
        node = file[path]
        if "MATLAB_sparse" in node.attrs:
            return dense(_matlab_sparse(node), origin)
        array = _array(node)
        # HDF5 has no mark for column-major order, so only a writer that signs its work can be allowed for.
        if "MATLAB_class" in node.attrs or "OCTAVE_NEW_FORMAT" in node.parent.attrs:
            return Stored(array.T, f"{origin}, stored column by column")
        return Stored(array, origin + ", taken row by row" * (array.ndim == 2 and min(array.shape) > 1))


def _holds_numbers(node: h5py.Dataset) -> bool:
    is_numeric = node.dtype.kind in "iufc" or node.dtype.names
    is_text = node.attrs.get("MATLAB_class") in (b"char", b"logical") or "MATLAB_empty" in node.attrs
    return bool(is_numeric and node.size and not is_text and "MATLAB_sparse" not in node.parent.attrs)


def dataset_items(data: bytes) -> list[Item]:
    items = []

    def visit(path: str, node: h5py.HLObject) -> None:
        is_sparse = "MATLAB_sparse" in node.attrs
        if not path.startswith("#") and (is_sparse or (hasattr(node, "shape") and _holds_numbers(node))):
            name = path.removesuffix("/value") if "OCTAVE_NEW_FORMAT" in node.parent.attrs else path
            items.append(
                Item(name, "sparse" if is_sparse else shape_text(node.shape), partial(_load, data, path, name))
            )

    with reading("the HDF5 file"), _open(data) as file:
        file.visititems(visit)
    return items
