"""Which of a file's items is read."""

from collections.abc import Sequence
from dataclasses import replace

from ...crosscheck.given import LeftOut
from ...errors import ParseError
from ...expressions.names import quoted
from .table import Item, Rank, Stored, Table
from .vocabulary import names_values, role_named

_MOST_LISTED = 12
_BY_KEY = "say which key to read with --key"


def _listed(items: Sequence[Item], with_sizes: bool = True) -> str:
    texts = [quoted(item.name) + f" ({item.size})" * with_sizes for item in items[:_MOST_LISTED]]
    return ", ".join(texts) + f" and {len(items) - _MOST_LISTED} more" * (len(items) > _MOST_LISTED)


def _named(items: Sequence[Item], key: str) -> Item | None:
    found = [item for item in items if item.name and item.name == key.removeprefix("/")]
    found = found or [item for item in items if item.name and item.name.lower() == key.lower()]
    found = found or [x for x in items if names_values(x.name) and x.name.lower().endswith(" " + key.lower())]
    return found[0] if len(found) == 1 else None


def _column_names(content: Table | Stored) -> list[str]:
    if isinstance(content, Stored):
        return list(content.array.dtype.names or ())
    return next((names for names in content.headers if content.width - len(names) in (0, 1)), [])


def _with_column(items: Sequence[Item], key: str) -> tuple[Item, Table | Stored]:
    """The one table that has a column of this name."""
    found, columns = [], list[str]()
    for item in [item for item in items if item.rank is not Rank.SETTING][:_MOST_LISTED]:
        try:
            content = item.load()
        except ParseError:
            if len(items) == 1:
                raise
            continue
        columns += (names := _column_names(content))
        fitting = [name for name in names if name == key] or [name for name in names if name.lower() == key.lower()]
        if len(fitting) == 1 and key:
            found.append((item, replace(content, asked_column=fitting[0])))
    if len(found) == 1:
        return found[0]
    if not any(item.name for item in items) and not columns:
        raise ParseError("The file holds one array, which has no name; leave out --key.")
    headed = ", ".join(map(quoted, [name for name in columns if name][:_MOST_LISTED]))
    choices = [_listed([item for item in items if item.name]), headed and f"the columns {headed}"]
    what = "several columns" if found else "nothing"
    raise ParseError(f"The file has {what} named {quoted(key)}; --key takes {', or '.join(filter(None, choices))}.")


def _plainest(items: Sequence[Item], remedy: str) -> Item:
    best = min(item.rank for item in items)
    candidates = [item for item in items if item.rank == best]
    if best is Rank.SETTING:
        raise ParseError(f"The file holds no numbers named as eigenvalues, only {_listed(items)}; {remedy}.")
    if len(candidates) > 1:
        raise ParseError(f"The file holds {_listed(candidates)}; {remedy}.")
    for item in items:
        is_a_setting = best is Rank.MAIN and item.rank >= Rank.MENTIONED
        if item is not candidates[0] and role_named(item.name) == "im" and not is_a_setting:
            raise ParseError(
                f"{quoted(item.name)} may hold imaginary parts; write them beside the real parts, or {remedy}."
            )
    return candidates[0]


def _with_remedy(left_out: LeftOut, item: Item, remedy: str) -> LeftOut:
    if remedy == _BY_KEY:
        other = f"--key {quoted(left_out.key)} grades it, and " if left_out.key else ""
        remedy = f"{other}--key {quoted(item.name)} grades only what was read"
    return left_out._replace(remedy=remedy)


def chosen(items: Sequence[Item], key: str | None, remedy: str = _BY_KEY) -> Table | Stored:
    """With a key, the rest of the file is left out as asked."""
    if not items:
        raise ParseError("The file holds no numbers.")
    item = _plainest(items, remedy) if key is None else _named(items, key)
    item, content = (item, item.load()) if item else _with_column(items, key or "")
    if isinstance(content, Stored):
        return content
    left_out = [x if x.remedy else _with_remedy(x, item, remedy) for x in content.left_out if key is None or x.remedy]
    content = replace(content, name=content.name or item.name, left_out=left_out)
    others = [other for other in items if other is not item]
    return content.remarking(f"Not read: {_listed(others, with_sizes=False)}.") if others else content
