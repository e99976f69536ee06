"""A table to levels or to a matrix, once the meaning of its cells is settled, with the account of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...crosscheck.given import LeftOut, Number, Reading
from ...expressions.names import quoted
from ...runtime.libraries import Array
from .audit import unexplained
from .entries import Entries
from .foreign import require_matrix_size, shape_text
from .numerals import is_number
from .roles import Columns, is_about_a_level
from .runs import is_one_run
from .sizes import dimension_above, is_a_dimension
from .table import Row, Table, counted
from .vocabulary import Role, names_a_sector, names_something_else, names_values, per_what, role_named, words_of

_MOST_REPEATS = 1 << 16
_LONGEST_LABEL = 6  # A longer cell is a measured value, which changes from step to step.
_MEANINGS: dict[Role, str] = {
    "index": "an index",
    "im": "the imaginary part",
    "bar": "the error bar",
    "multiplicity": "the multiplicity",
    "skip": "left out",
    "row": "the row",
    "column": "the column",
    "step": "the step",
}


def account(values: Sequence[Number] | Array, origin: str, remarks: Sequence[str] = ()) -> str:
    shape = values.shape if isinstance(values, np.ndarray) else ()
    what = f"a matrix of {shape_text(shape)}" if len(shape) == 2 else counted(len(values), "level")
    return " ".join([f"Read {what} from {origin}.", *remarks])


def _reading(entries: Entries, values: list[Number] | Array, *remarks: str, bars: Sequence[float] = ()) -> Reading:
    table = entries.table
    told = account(values, table.origin, [*filter(None, remarks), *table.remarks])
    return Reading(
        values,
        told,
        entries.digits(),
        (),
        table.left_out,
        bars if any(bars) else (),
        per_what(table.name),
        names_values(table.name),
    )


def as_list(table: Table) -> Reading:
    entries = Entries(table)
    places = [(row, k) for row in table.rows for k, cell in enumerate(row.cells) if cell or table.shape]
    values = [entries.exact(*place) for place in places]
    if not values:
        raise table.complaint(table.rows[0], "there are no numbers.")
    is_plain = table.shape == "list" or len(values) == len(table.rows)
    bars = [entries.bar(*place) for place in places]
    return _reading(entries, values, "" if is_plain else "Every number is a level.", bars=bars)


def as_matrix(table: Table) -> Reading:
    entries = Entries(table)
    return _reading(entries, np.array([[entries.double(row, k) for k in range(table.width)] for row in table.rows]))


def as_diagonal(table: Table) -> Reading:
    if table.width != len(table.rows):
        raise table.complaint(table.rows[0], f"a table of {len(table.rows)} x {table.width} has no diagonal.")
    entries = Entries(table)
    values = [entries.exact(row, k) for k, row in enumerate(table.rows)]
    return _reading(entries, values, "They are the diagonal; the other entries are left out, as asked.")


def _described(columns: Columns) -> str:
    if len(columns.roles) == 1:
        return ""
    meanings = _MEANINGS | {"re": "the real part" if "im" in columns.roles else "the value"}
    names = [f" ({quoted(name)})" if name else "" for name in columns.names] or [""] * len(columns.roles)
    parts = [f"column {k + 1}{names[k]} is {meanings[role]}" for k, role in enumerate(columns.roles)]
    return f"{columns.reason}, {', '.join(parts)}."


def _value(entries: Entries, row: Row, roles: Sequence[Role]) -> Number:
    if "im" in roles:
        return Number(entries.real(row, roles.index("re")), entries.real(row, roles.index("im")))
    return entries.exact(row, roles.index("re"))


def _sparse_matrix(table: Table, columns: Columns) -> Reading:
    entries, roles = Entries(table), columns.roles
    places: dict[tuple[int, ...], Row] = {}
    for row in table.rows:
        place = tuple(entries.whole(row, roles.index(role), "an index", 0, 1 << 62) for role in ("row", "column"))
        if places.setdefault(place, row) is not row:
            raise table.complaint(row, f"the entry {place} is given twice; add the two up.")
    lowest, highest = min(map(min, places)), max(map(max, places))
    base = int(lowest > 0 and is_a_dimension(highest))
    size = dimension_above(highest - base)
    if lowest > 0 and not base:
        raise table.complaint(
            table.rows[0], "the rows may count from 0 or from 1; add the first and last diagonal entries."
        )
    require_matrix_size([size])
    matrix = np.zeros((size, size), complex)
    for (i, j), row in places.items():
        matrix[i - base, j - base] = entries.rounded(_value(entries, row, roles), row)
    return _reading(entries, matrix, _described(columns), f"Rows count from {base}, and entries not given are zero.")


def _runs(entries: Entries, columns: Columns) -> Iterator[list[tuple[int, Row]]]:
    """Rows with their steps. A run ends where the count falls back, and each state or sector has its own."""
    table, roles = entries.table, columns.roles
    labels = [
        k
        for k, (role, name) in enumerate(zip(roles, columns.names or [""] * len(roles), strict=True))
        if names_a_sector(name) or (role == "index" and len(set(table.column(k))) < len(table.rows))
    ]
    labels = [k for k in labels if all(len(cell) <= _LONGEST_LABEL for cell in table.column(k))]
    current: dict[tuple[str, ...], list[tuple[int, Row]]] = defaultdict(list)
    for row in table.rows:
        step = entries.whole(row, roles.index("step"), "the number of a step", 0, 1 << 62)
        label = tuple(row.cells[k] for k in labels)
        if current[label] and step < current[label][-1][0]:
            yield current.pop(label)
        current[label].append((step, row))
    yield from current.values()


def _last_steps(entries: Entries, columns: Columns) -> Sequence[Row]:
    """All rows, if the column only says how many steps each level took."""
    table, roles, runs = entries.table, columns.roles, list(_runs(entries, columns))
    value = roles.index("re")
    has_index = any(
        role == "index" and words_of(name) and len(set(table.column(k))) == len(table.rows)
        for k, (role, name) in enumerate(zip(roles, columns.names, strict=False))
    )
    leads = roles.index("step") < value and not has_index
    for run in runs if columns.names else ():
        steps = [step for step, _ in run]
        first_of_last = steps.index(steps[-1])
        if first_of_last and not is_one_run(steps, [run[0][1].cells[value], run[first_of_last][1].cells[value]], leads):
            return table.rows
    return sorted(row for run in runs for step, row in run if step == run[-1][0])


def _left_in_columns(table: Table, rows: Sequence[Row], columns: Columns) -> Iterator[LeftOut]:
    """Columns that the user named are left out as asked."""
    remedy = f"--columns {','.join(columns.roles)} leaves that column out"
    for k, (role, name) in enumerate(zip(columns.roles, columns.names, strict=False)):
        is_explained = is_about_a_level(name, columns.names) or (
            name[1:] and names_something_else(name, is_negative=True)
        )
        if role in ("index", "skip") and not (table.asked_column or is_explained):
            for row in rows:
                found = unexplained(row.cells[k], f"{table.place} {row.line}", name)
                yield from (x._replace(remedy=remedy) for x in found)


def by_columns(table: Table, columns: Columns) -> Reading:
    roles = columns.roles
    if len(roles) != table.width:
        raise table.complaint(table.rows[0], f"there are {table.width} columns, but {len(roles)} were named.")
    if "row" in roles:
        return _sparse_matrix(table, columns)
    entries, labels, value = Entries(table), Entries(table), roles.index("re")
    rows = _last_steps(entries, columns) if "step" in roles else table.rows
    # A numeric index is read too, so that a row such as "Total" is not taken for a level.
    numbered = [k for k, role in enumerate(roles) if role == "index" and table.rows[0].cells[k].isdigit()]
    values: list[Number] = []
    bars: list[float] = []
    for row in rows:
        for k in numbered:
            labels.exact(row, k)
        if not row.cells[value] and columns.names:
            raise table.complaint(row, f"the cell under {quoted(columns.names[value])} is empty.")
        repeats = 1
        if "multiplicity" in roles:
            repeats = entries.whole(row, roles.index("multiplicity"), "a multiplicity", 1, _MOST_REPEATS - len(values))
        values += [_value(entries, row, roles)] * repeats
        has_bar = "bar" in roles and is_number(row.cells[roles.index("bar")])
        bars += [abs(labels.double(row, roles.index("bar"))) if has_bar else entries.bar(row, value)] * repeats
    earlier = len(table.rows) - len(rows)
    steps = f"Only the last step of a run counts, which leaves out {counted(earlier, 'row')}." if earlier else ""
    reading = _reading(entries, values, _described(columns), steps, bars=bars)
    name = columns.names[value] if columns.names else ""
    return reading._replace(
        left_out=[*reading.left_out, *_left_in_columns(table, rows, columns)],
        per=reading.per or per_what(name),
        is_named=reading.is_named or role_named(name) == "re",
    )
