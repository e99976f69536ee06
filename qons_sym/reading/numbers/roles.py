"""What each column of a table holds: by the user's word, by the header, or by the look of the numbers."""

import itertools
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...crosscheck.given import Number
from ...errors import InputError
from ...expressions.names import quoted
from .entries import Entries
from .numerals import NOT_FINITE, is_number
from .table import Table
from .vocabulary import Role, names_something_else, per_what, role_named, words_of

ROLES: tuple[Role, ...] = ("index", "re", "im", "bar", "multiplicity", "skip", "row", "column", "step")
LAYOUTS = ("all", "matrix", "diagonal")
_ABOUT_A_LEVEL = re.compile(r"exact|jordan|Jordan blocks|(re|im) .+", re.IGNORECASE)


class Columns(NamedTuple):
    roles: Sequence[Role]
    reason: str
    names: Sequence[str] = ()


def _is_whole(value: Number) -> bool:
    return not value.im and value.re.denominator == 1


def _are_sound(roles: Sequence[Role]) -> bool:
    are_single = all(roles.count(role) <= 1 for role in ("re", "im", "bar", "multiplicity", "row", "column", "step"))
    is_matrix = "row" in roles or "column" in roles
    is_sound_matrix = "row" in roles and "column" in roles and "multiplicity" not in roles and "step" not in roles
    return "re" in roles and are_single and "unknown" not in roles and is_matrix == is_sound_matrix


def asked_columns(columns: str) -> Columns:
    known = {str(role): role for role in ROLES}
    roles = [known.get(name.strip(), "unknown") for name in columns.split(",")]
    if not _are_sound(roles):
        raise InputError(f"The columns must be {', '.join(LAYOUTS)}, or a list from {', '.join(ROLES)} with re once.")
    return Columns(roles, "As asked")


def counts_rows(table: Table) -> bool:
    """The first column counts up from 0 or 1, perhaps anew in each block. With decimal points it takes three rows."""
    cells = table.column(0)
    if all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
        start, *rest = numbers = list(map(int, cells))
        are_counted = all(b in (a + 1, start) for a, b in itertools.pairwise(numbers))
        return start in (0, 1) and are_counted and (not rest or max(rest) > start)
    if not all(map(is_number, cells)) or len(cells) <= 2:
        return False
    entries = Entries(table)
    first = entries.exact(table.rows[0], 0).re
    counts = (entries.exact(row, 0) == Number(first + k, Fraction(0)) for k, row in enumerate(table.rows))
    return first in (0, 1) and all(counts)


def _is_text(cells: Sequence[str]) -> bool:
    return not any(
        is_number(cell) or NOT_FINITE.search(cell) or re.match(r"[-+(]*[0-9]*\.[0-9]", cell) for cell in cells
    )


def _confirmed(role: Role, name: str, table: Table, k: int) -> Role:
    """A header is believed only where the cells bear it out, so that no title's word costs a column of values."""
    cells = table.column(k)
    if role in ("unknown", "row", "column", "step") and _is_text(cells):
        return "skip"
    may_be_imaginary = words_of(name) in (["i"], ["j"])
    # A momentum need not be whole, nor a label that stands first.
    if role != "index" or words_of(name) == ["k"] or (k == 0 and words_of(name) and not may_be_imaginary):
        return role
    entries = Entries(table)
    labels = [entries.exact(row, k) for row in table.rows if is_number(row.cells[k])]
    has_repeats = len(set(labels)) < len(labels)
    return "index" if all(map(_is_whole, labels)) and not (may_be_imaginary and k and has_repeats) else "unknown"


def is_about_a_level(name: str, names: Sequence[str]) -> bool:
    """Beside a certified number as we write it, these columns only describe the level."""
    return bool(_ABOUT_A_LEVEL.fullmatch(name)) and {"re", "im", "radius"} <= set(map(str.lower, names))


def _beside_values(roles: Sequence[Role], names: Sequence[str], table: Table) -> list[Role]:
    """Once the values have a column, others may go: by their name, as labels in front, or as the same per site."""
    whole = [k for k, role in enumerate(roles) if role == "re" and not per_what(names[k])]
    if not whole and roles.count("re") != 1:
        return list(roles)
    first = whole[0] if whole else roles.index("re")

    def is_aside(k: int) -> bool:
        if roles[k] == "re":
            return bool(whole and per_what(names[k]))
        is_label = k < first and all(map(str.isdigit, table.column(k)))
        return roles[k] == "unknown" and (is_label or (len(names[k]) > 1 and names_something_else(names[k])))

    return ["skip" if is_aside(k) else role for k, role in enumerate(roles)]


def _with_asked_column(roles: Sequence[Role], names: Sequence[str], asked: str) -> list[Role]:
    """An imaginary part or an error bar belongs to the asked column only if there is no other column of values."""
    is_alone = all(role != "re" or name == asked for role, name in zip(roles, names, strict=True))
    others: dict[Role, Role] = {"re": "skip", "unknown": "skip", "row": "skip", "column": "skip"}
    others |= {} if is_alone else {"im": "unknown", "bar": "skip"}
    return ["re" if name == asked else others.get(role, role) for role, name in zip(roles, names, strict=True)]


def named_columns(table: Table, must_be_clear: bool) -> Columns | None:
    is_shuffled = set(table.column(0)) == set(map(str, range(len(table.rows))))  # As in a sorted frame.
    has_index, asked = table.width > 1 and (is_shuffled or counts_rows(table)), table.asked_column
    for header in table.headers:
        names = [""] * (len(header) == table.width - 1 and has_index) + header
        is_title = any(re.fullmatch(r"[-+\[(]?[0-9][0-9.,:]*[\])]?", name) for name in names)
        if len(names) != table.width or (asked not in names if asked else is_title or not any(map(words_of, names))):
            continue
        claimed: list[Role] = ["skip" if is_about_a_level(x, names) else role_named(x) for x in names]
        roles = [_confirmed(role, name, table, k) for k, (role, name) in enumerate(zip(claimed, names, strict=True))]
        vague = [k for k, role in enumerate(claimed) if role in ("unknown", "row", "column", "step")]
        is_all_vague = len(vague) == table.width or len(vague) == len(header) > 1
        if asked:
            roles = _with_asked_column(roles, names, asked)
        elif is_all_vague and "step" not in claimed[:-1]:
            continue
        elif "re" in roles:
            roles = _beside_values(roles, names, table)
        elif len(vague) == 1 or claimed.count("unknown") == 1:
            roles[claimed.index("unknown") if "unknown" in claimed else vague[0]] = "re"
        if _are_sound(roles):
            return Columns(roles, "As asked" if asked else "By the header", names)
        if not asked and must_be_clear and header is table.headers[0] and table.width > 1:
            cause = f"cannot tell what the columns {quoted(' '.join(header))} are; name them with --columns"
            raise table.complaint(table.rows[0], cause + ", or the one to read with --key.")
    if asked:
        raise table.complaint(table.rows[0], f"cannot tell what belongs to {quoted(asked)}; use --columns.")
    return None


def guessed_columns(table: Table) -> Columns:
    roles: list[Role] = ["index"] if table.width > 1 and counts_rows(table) else []
    entries, start = Entries(table), len(roles)
    rest = [[entries.exact(row, k) for row in table.rows] for k in range(start, table.width)]
    reason = "With no header to name them"
    if len(rest) == 1:
        return Columns([*roles, "re"], reason)
    lead = "index," * start
    if len(rest) != 2 or any(value.im for column in rest for value in column):
        cause = f"{table.width} columns could be several things; name them with --columns, as in index,re,im, or give"
        cause += " --columns all" + " or diagonal" * (table.width == len(table.rows))
    elif all(_is_whole(value) and value.re > 0 for value in rest[1]):
        cause = "the last column could be imaginary parts or multiplicities; "
        cause += f"give --columns {lead}re,im or {lead}re,multiplicity"
    elif all(map(str.isdigit, table.column(start))) and not all(map(_is_whole, rest[1])):
        cause = (
            f"the column of whole numbers could be labels or real parts; give --columns {lead}index,re or {lead}re,im"
        )
    else:
        return Columns([*roles, "re", "im"], reason)
    raise table.complaint(table.rows[0], cause + ".")
