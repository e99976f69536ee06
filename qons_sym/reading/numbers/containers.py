"""Telling the binary formats by their first bytes, and reading NumPy's."""

import io
import re
import zipfile
from functools import partial

import numpy as np

from ...errors import ParseError
from ...expressions.names import quoted
from ...runtime.libraries import scipy
from ...runtime.size_limits import require
from .choice import chosen
from .excel import sheet_items
from .foreign import dense, reading, shape_text
from .hdf5 import require_h5py
from .isolation import chosen_apart
from .matlab import is_mat_file
from .table import Item, Stored, Table

_HDF5 = b"\x89HDF\r\n\x1a\n"
_REFUSED = (
    (rb"\x80[\x02-\x05]", "a pickle, which could run any code; save the numbers with numpy.save"),
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Excel file; save it as .xlsx or CSV"),
    (rb"Octave-1-", "in Octave's own binary format; save it with -v7 or -text"),
    (rb"\x1f\x8b|BZh[1-9]|\xfd7zXZ", "compressed; unpack it first"),
)


def _npy(data: bytes, origin: str) -> Stored:
    with reading(origin):
        return Stored(np.load(io.BytesIO(data), allow_pickle=False), origin)


def _sparse_npz(data: bytes) -> Stored:
    with reading("the .npz file"):
        return dense(scipy.sparse.load_npz(io.BytesIO(data)), "the sparse matrix of the .npz file")


def _npy_size(data: bytes) -> str:
    shape = re.search(rb"'shape': \(([0-9, ]*)\)", data[:4096])
    return shape_text([int(size) for size in re.findall(rb"[0-9]{1,18}", shape[1])]) if shape else "damaged"


def _zip_items(data: bytes, decimal: str | None, skip: int) -> list[Item]:
    with reading("the zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        require("file_bytes", sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return sheet_items(data, decimal, skip)
        arrays = {name.removesuffix(".npy"): archive.read(name) for name in names if name.endswith(".npy")}
    if not arrays:
        raise ParseError("This zip archive is neither .npz nor .xlsx; unpack it, or save the numbers as CSV.")
    if {"format", "shape", "data"} <= set(arrays):
        return [Item("", "", partial(_sparse_npz, data))]
    return [
        Item(name, _npy_size(content), partial(_npy, content, f"the array {quoted(name)} of the .npz file"))
        for name, content in arrays.items()
    ]


def container_content(data: bytes, key: str | None, decimal: str | None, skip: int) -> Table | Stored | None:
    """None for text."""
    if data.startswith(b"\x93NUMPY"):
        return chosen([Item("", "", partial(_npy, data, "the .npy file"))], key)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return chosen(_zip_items(data, decimal, skip), key)
    after_user_block = (1 << k for k in range(9, len(data).bit_length()))  # As MATLAB 7.3 writes one.
    if any(data.startswith(_HDF5, start) for start in (0, *after_user_block)):
        require_h5py()
        return chosen_apart("HDF5", data, key)
    if is_mat_file(data):
        return chosen_apart(".mat", data, key)
    for signature, cause in _REFUSED:
        if re.match(signature, data):
            raise ParseError(f"This file is {cause}.")
    return None
