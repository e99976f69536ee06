"""Random bytes, random text made of what files hold, and short ways to read either."""

import io

import numpy as np
import pytest
from hypothesis import strategies as st

from qons_sym.crosscheck.given import exact_numbers
from qons_sym.reading.numbers.pipeline import parse_numbers

PIECES = [
    *'0123[]{}(),;.-+ \n\t"#:=|/`\\',
    "1.5",
    "e9",
    "D-3",
    "*^",
    "i",
    "im",
    "I",
    "re",
    "E",
    "nan",
    "s",
    "alpha",
    "null",
    '"rows"',
    "\0",
]
CONTENTS = st.binary(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=16).map(lambda x: "".join(x).encode())


def parsed(content, **options):
    return parse_numbers(content.encode() if isinstance(content, str) else content, **options)


def read(content, **options):
    """The levels, or the rows of the matrix, as complex doubles."""
    values = parsed(content, **options)
    return np.asarray(values).tolist() if np.ndim(values[0]) else [complex(x) for x in exact_numbers(values)]


def account(content, **options):
    return parsed(content, **options)._reading.account


def written(write, *arguments, **options):
    buffer = io.BytesIO()
    write(buffer, *arguments, **options)
    return buffer.getvalue()


def hdf5(arrays):
    buffer = io.BytesIO()
    with pytest.importorskip("h5py").File(buffer, "w") as file:
        file.update(arrays)
    return buffer.getvalue()


def workbook(sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)
