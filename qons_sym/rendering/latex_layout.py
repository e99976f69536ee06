"""A result's layout as LaTeX that fits the line."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..expressions.latex import expression_latex
from ..expressions.nodes import Expression, Identity
from ..scalars.enclosure import Enclosure
from ..scalars.value import Rows, Value
from .latex import cell_latex, name_latex, text_latex
from .layout import Block, Definition, Sentence, Table
from .line_breaks import broken, width_of
from .text import cell_text


class _Page(NamedTuple):
    """The widths, in points, of a line and of a table or a matrix."""

    line: float
    table: float
    most_rows: int | None = None  # That stay together.


_PAPER, _SCREEN = _Page(345, 345), _Page(520, math.inf)  # LaTeX's class article; and a notebook, which scrolls.
_INDENT, _GAP = 10.0, 10.0  # Of a line that goes on; and between two columns.
_NARROWEST = 90.0  # Of a wrapped column.


def _array(columns: str, rows: Iterable[str], position: str = "") -> str:
    return rf"\begin{{array}}{position}{{{columns}}}" + " \\\\\n".join(map(_guarded, rows)) + r"\end{array}"


def _guarded(row: str) -> str:
    """After a line's end, LaTeX would take a bracket or a star for an option."""
    return f"{{}}{row}" if row.startswith(("[", "*")) else row


def _text_lines(text: str, room: float) -> list[str]:
    """Broken at spaces; and a word that is longer than a line, with a backslash."""
    lines, used = [""], 0.0
    for word in re.findall(r" *[^ ]+", text):
        width = width_of(text_latex(word))
        if lines[-1] and used + width > room:
            lines.append("")
            word, used = word.lstrip(), 0
        if width > room:
            step = max(int(len(word) * room / width * 0.8), 1)
            *whole, word = (word[k : k + step] for k in range(0, len(word), step))
            lines[-1:], width = [*(f"{part}\\" for part in whole), ""], width_of(text_latex(word))
        lines[-1] += word
        used += width
    return list(map(text_latex, lines))


def _lines(latex: str, page: _Page) -> list[str]:
    if width_of(latex) <= page.line:
        return [latex]
    first, *rest = broken(latex, page.line - _INDENT)
    return [first, *(rf"\quad {line}" for line in rest)]


def _column_widths(rows: Sequence[Sequence[str]]) -> list[float]:
    return [max(map(width_of, set(column))) + _GAP for column in zip(*rows, strict=True)]


def _wrapped(cell: object, latex: str, room: float) -> str:
    if width_of(latex) <= room:
        return latex
    is_text = not isinstance(cell, Enclosure | Value | Expression)
    return _array("@{}l@{}", _text_lines(cell_text(cell), room) if is_text else broken(latex, room), "[t]")


def _column_groups(widths: Sequence[float], room: float) -> list[list[int]]:
    groups: list[list[int]] = [[]]
    for k, width in enumerate(widths):
        if groups[-1] and sum(widths[j] for j in groups[-1]) + width > room:
            groups.append([])
        groups[-1].append(k)
    return groups


def _table(table: Table, page: _Page) -> list[str]:
    """The widest columns are wrapped; or if that would cut numbers, the table is split and each part names the rows."""
    cells = [table.header, *table.rows]
    written = [list(map(cell_latex, row)) for row in cells]
    widths = _column_widths(written)
    # The greatest width of a column with which they all fit.
    cap = max((page.table - sum(sorted(widths)[:k])) / (len(widths) - k) for k in range(len(widths)))
    cuts_numbers = any(isinstance(x, Enclosure) and widths[k] > cap for row in table.rows for k, x in enumerate(row))
    groups, numbers = [list(range(len(widths)))], [list[str]() for _ in cells]
    if sum(widths) > page.table and (cap < _NARROWEST or cuts_numbers):
        keys = [row[0] for row in table.rows]
        has_names = all(isinstance(x, str) for x in keys) and len(set(keys)) == len(keys) and widths[0] < _NARROWEST
        names = [row[0] for row in written] if has_names else [r"\text{row}", *map(str, range(len(keys)))]
        cap, numbers = page.table - max(map(width_of, names)) - _GAP, [[name] for name in names]
        groups = [[k + has_names for k in group] for group in _column_groups(widths[has_names:], cap)]
    arrays = []
    for group in groups:
        head, *body = (
            " & ".join([*number, *(_wrapped(row[k], latex[k], cap - _GAP) for k in group)])
            for number, row, latex in zip(numbers, cells, written, strict=True)
        )
        for chunk in _chunks(body, page.most_rows):
            ruled = (r"\hline " * (k == 0) + row for k, row in enumerate(chunk))
            arrays.append(_array("l" * (len(numbers[0]) + len(group)), [head, *ruled]))
    return arrays


def _chunks(rows: list[str], most_lines: int | None) -> list[list[str]]:
    chunks, used = [list[str]()], 0
    for row in rows:
        lines = 1 + row.count("\n")
        if most_lines and chunks[-1] and used + lines > most_lines:
            chunks.append([])
            used = 0
        chunks[-1].append(row)
        used += lines
    return chunks


def _matrix(name: str, rows: Rows, page: _Page) -> list[str]:
    """One that is too large for the page is listed entry by entry."""
    cells = [list(map(cell_latex, row)) for row in rows]
    front = f"{name} = " * bool(name)
    is_narrow = width_of(front) + sum(_column_widths(cells)) + 2 * _INDENT <= page.table
    if is_narrow and len(rows) <= (page.most_rows or len(rows)):
        return [front + r"\left(" + _array("c" * len(rows[0]), (" & ".join(row) for row in cells)) + r"\right)"]
    shape = f" is a {len(rows)} by {len(rows[0])} matrix. Counted from 0, its nonzero entries are"
    lines = _lines((name or "M") + text_latex(shape), page)
    for i, row in enumerate(cells):
        for j, cell in enumerate(row):
            lines += _lines((rf"\left({name}\right)" if name else "M") + f"_{{{i},{j}}} = {cell}", page) * (cell != "0")
    return lines


def _formula(block: Block) -> str:
    match block:
        case Sentence():
            return block.latex
        case Identity():
            return f"{expression_latex(block.lhs)} = {expression_latex(block.rhs)}"
        case Definition(name, value):
            return f"{name_latex(name)} = {cell_latex(value)}" if name else cell_latex(value)
    return cell_latex(block)


def _block(block: Block, page: _Page) -> list[str]:
    if isinstance(block, Table):
        return _table(block, page)
    if isinstance(block, Definition) and isinstance(block.value, tuple):
        return _matrix(name_latex(block.name) if block.name else "", block.value, page)
    if isinstance(block, str):
        return _text_lines(block, page.line) if block else []
    return _lines(_formula(block), page)


def as_latex(blocks: Iterable[Block], for_screen: bool = False) -> str:
    lines = [line for block in blocks for line in _block(block, _SCREEN if for_screen else _PAPER)]
    columns = "l" if for_screen else "@{}l@{}"  # KaTeX knows no @.
    return lines[0] if len(lines) == 1 else _array(columns, (rf"\displaystyle {line}" for line in lines))


def as_latex_pages(blocks: Iterable[Block]) -> str:
    """For text mode. Unlike an array, it can go on over pages."""
    lines = " \\\\\n".join(f"& {line}" for block in blocks for line in _block(block, _PAPER._replace(most_rows=32)))
    return f"{{\\allowdisplaybreaks\n\\begin{{align*}}\n{lines}\n\\end{{align*}}}}"
