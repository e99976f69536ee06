"""What surrounds the values of a table: empty columns, numbered headers, and a frame's index."""

import itertools
import re
from dataclasses import replace

from .entries import Entries
from .sizes import is_a_dimension
from .table import Row, Table, counted


def without_first_column(table: Table) -> Table:
    rows = [Row(line, cells[1:]) for line, cells in table.rows]
    return replace(table, rows=rows, headers=[names[1:] for names in table.headers])


def without_empty_columns(table: Table) -> Table:
    """A spreadsheet's table need not start in its first column."""
    empty = min(len(list(itertools.takewhile(lambda cell: not cell, row.cells))) for row in table.rows)
    if not empty:
        return table
    rows = [Row(line, cells[empty:]) for line, cells in table.rows]
    return replace(table, rows=rows, headers=[names[empty:] for names in table.headers])


def _numbers_columns(names: list[str]) -> bool:
    return bool(names) and names in ([str(k) for k in range(len(names))], [f"V{k + 1}" for k in range(len(names))])


def _heads_rest(names: list[str], first: Row, rest: list[Row]) -> bool:
    """Whether a first row of 0, 1, … is a header, which only the rows below it can tell."""
    if all(len(row.cells) == len(names) + 1 for row in rest):
        return names != first.cells or all(row.cells[0].isdigit() for row in rest)
    is_square = len(rest) == len(names) >= 4
    return len(names) > 1 and (is_square or all("." in cell for row in rest for cell in row.cells))


def without_numbered_header(table: Table, keeps_index: bool) -> Table:
    """pandas heads unnamed columns 0, 1, … and R heads them V1, V2, …, each after a column for the index."""
    first, *rest = table.rows
    names = table.headers[0] if table.headers else []
    names = names[names[:1] == [""] :]
    if _numbers_columns(names) and table.width - len(names) in (0, 1):
        table = replace(table, headers=())
    else:
        names = first.cells[first.cells[:1] == [""] :]
        if table.shape or not (rest and _numbers_columns(names) and _heads_rest(names, first, rest)):
            return table
        table = replace(table, rows=rest).remarking(f"Line {first.line} numbers the columns.")
    if table.width != len(names) + 1 or keeps_index:
        return table
    for row in table.rows:
        if row.cells and re.match(r"[-+]?[0-9]*+\.0*+[1-9]", row.cells[0]):
            raise table.complaint(row, "the first column has no header, but is no index; name it with --columns.")
    return without_first_column(table).remarking("The first column is the index, and holds no values.")


def refuse_leading_count(table: Table) -> None:
    """Programs often print the number of levels first."""
    first, *rest = table.rows
    are_decimals = all("." in cell for row in rest for cell in row.cells)
    is_whole = len(first.cells) == 1 and first.cells[0].isdigit()
    if is_whole and are_decimals and is_a_dimension(len(rest)) and table.shape is None and table.place == "Line":
        cause = f"{first.cells[0][:20]} may be a header or a level; give --skip {first.line} or --columns re."
        raise table.complaint(first, cause)


def require_rectangle(table: Table) -> None:
    first = table.rows[0]
    for row in table.rows:
        if len(row.cells) != table.width or not row.cells:
            if len(row.cells) > table.width == 1:  # More likely a stray word than a column.
                for k in range(len(row.cells)):
                    Entries(table).exact(row, k)
            raise table.complaint(
                row,
                f"{counted(len(row.cells), 'column')} where {table.place.lower()} {first.line} has {table.width}; "
                "for a wrapped list give --columns all, and for a header --skip.",
            )
