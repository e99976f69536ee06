"""Whether a table is a list, a matrix or columns with roles, and how else it might be read."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...crosscheck.given import Alternative, Reading
from ...errors import ParseError
from ...expressions.names import quoted
from .entries import Entries
from .foreign import shape_text
from .margins import (
    refuse_leading_count,
    require_rectangle,
    without_empty_columns,
    without_first_column,
    without_numbered_header,
)
from .roles import LAYOUTS, Columns, asked_columns, counts_rows, guessed_columns, named_columns
from .sizes import is_a_dimension
from .table import Row, Stored, Table
from .values import account, as_diagonal, as_list, as_matrix, by_columns
from .vocabulary import Role

_WIDEST_TRIED = 8  # Columns of a wider table are not tried one by one.
_MOST_CELLS = 1 << 20  # Of a stored array that is not a matrix: far more than any chain has levels.


def _is_matrix_shape(height: int, width: int) -> bool:
    return height == width >= 4 and is_a_dimension(height)


def _other_columns(table: Table, subject: str, roles: Sequence[Role], is_rival: bool = False) -> Alternative:
    return Alternative(subject, ",".join(roles), partial(by_columns, table, Columns(roles, "")), is_rival)


def _alternatives(table: Table, taken: Sequence[Role] | str) -> Iterator[Alternative]:
    """`taken` is a layout, or the roles of the columns."""
    height, width = len(table.rows), table.width
    if taken != "all" and min(height, width) > 1:
        yield Alternative("the list of all the numbers", "all", partial(as_list, table), taken == "matrix")
    if taken != "matrix" and height == width == 2:
        yield Alternative("the 2 x 2 matrix", "matrix", partial(as_matrix, table), is_rival=True)
    if taken == "all" and width == 2:
        yield _other_columns(table, "the one complex number", ["re", "im"], is_rival=True)
    if 1 < width <= _WIDEST_TRIED:
        for k in range(width):
            alone: list[Role] = ["re" if j == k else "skip" for j in range(width)]
            yield _other_columns(table, f"column {k + 1} alone", alone)


def _is_small_matrix(table: Table) -> bool:
    """A 2 x 2 table of real numbers may as well be two complex ones."""
    if (len(table.rows), table.width) != (2, 2) or (table.shape is None and counts_rows(table)):
        return False
    entries = Entries(table)
    if any(entries.exact(row, k).im for row in table.rows for k in range(2)):
        return True
    if table.shape == "nested":
        raise ParseError(
            "A 2 x 2 table may be a matrix or two complex numbers; give --columns matrix or --columns re,im."
        )
    return False


def _unasked(table: Table) -> Reading:
    height, width = len(table.rows), table.width
    is_square = _is_matrix_shape(height, width)
    taken: Sequence[Role] | str
    if columns := named_columns(table, must_be_clear=not is_square):
        reading, taken = by_columns(table, columns), columns.roles
    elif is_square or table.shape == "matrix" or _is_small_matrix(table):
        reading, taken = as_matrix(table), "matrix"
    elif _is_matrix_shape(height, width - 1) and counts_rows(table):
        return as_matrix(without_first_column(table).remarking("The first column counts the rows."))
    elif height == width > 2 and not counts_rows(table):  # The block of one sector.
        reading, taken = as_matrix(table), "matrix"
    elif height == 1:
        reading, taken = as_list(table), "all"
    else:
        columns = guessed_columns(table)
        reading, taken = by_columns(table, columns), columns.roles
    return reading._replace(alternatives=tuple(_alternatives(table, taken)))


def _from_table(table: Table, columns: str | None) -> Reading:
    if table.asked_column and columns:
        raise ParseError(f"--key names the column {quoted(table.asked_column)}; give that or --columns, not both.")
    if table.shape == "list":
        if columns in (None, "all"):
            return as_list(table)
        cells = [Row(line, [cell]) for line, cells in table.rows for cell in cells]
        table = replace(table, rows=cells, headers=(), shape="nested")
    table = without_empty_columns(table)
    table = without_numbered_header(table, keeps_index=columns not in (None, *LAYOUTS))
    if columns is None:
        refuse_leading_count(table)
    if columns == "all":
        return as_list(table)
    require_rectangle(table)
    if columns is None:
        return _unasked(table)
    if columns in LAYOUTS:
        return as_matrix(table) if columns == "matrix" else as_diagonal(table)
    return by_columns(table, asked_columns(columns))


def _from_array(stored: Stored, columns: str | None) -> Reading:
    array, origin = np.atleast_1d(stored.array), stored.origin
    names = array.dtype.names if array.ndim == 1 else None
    if not (array.dtype.kind in "iufc" or names) or array.ndim > 2 or not array.size:
        held = f"{array.dtype.name} of size {shape_text(array.shape)}"
        raise ParseError(f"Cannot read {origin}: it must be a list or a table of numbers, not {held}.")
    if not names:
        if not np.isfinite(array).all():
            raise ParseError(f"Entry {np.argwhere(~np.isfinite(array))[0].tolist()} of {origin} is not finite.")
        if array.ndim == 1:
            return Reading(array, account(array, origin))
        if stored.is_matrix or _is_matrix_shape(*array.shape):
            if columns in (None, "matrix"):
                return Reading(array, account(array, origin))
            if columns == "diagonal":
                return Reading(array.diagonal(), account(array.diagonal(), f"the diagonal of {origin}"))
    if array.size > _MOST_CELLS:
        raise ParseError(f"Cannot read {origin}: a table of {shape_text(array.shape)} is neither levels nor a matrix.")
    rows = [Row(k, [str(cell) for cell in row]) for k, row in enumerate(array, 1)]
    table = Table(rows, origin, [list(names)] if names else (), shape="nested", place="Row")
    return _from_table(replace(table, asked_column=stored.asked_column), columns)


def interpreted(content: Table | Stored, columns: str | None) -> Reading:
    return _from_table(content, columns) if isinstance(content, Table) else _from_array(content, columns)
