"""A result's layout as plain text."""

from collections.abc import Iterable, Sequence

from ..scalars.enclosure import Enclosure
from ..scalars.value import cells_of
from .layout import Block, Definition, Table

_WIDEST_COLUMN = 140


def cell_text(cell: object) -> str:
    if cell is None:
        return ""
    return f"{cell:.2g}" if isinstance(cell, float) else str(getattr(cell, "text", cell))


def _aligned(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    return [[text.ljust(width) for text, width in zip(row, widths, strict=True)] for row in rows]


def _table(table: Table) -> str:
    rows = [list(table.header), *([cell_text(cell) for cell in row] for row in table.rows)]
    return "\n".join("  ".join(row).rstrip() for row in _aligned(rows))


def _definition(block: Definition) -> str:
    name, value = block
    if not isinstance(value, tuple):
        return f"{name} = {value}" if name else str(value)
    rows = [[f"{cell.text}," for cell in row[:-1]] + [row[-1].text] for row in value]
    text = "[" + ",\n ".join(f"[{' '.join(row).rstrip()}]" for row in _aligned(rows)) + "]"
    if balls := [cell for cell in cells_of(value) if isinstance(cell, Enclosure)]:
        text += f"\nEach entry is within {max(balls, key=lambda ball: ball.radius).decimals[2]} of its true value."
    return f"{name} =\n{text}" if name else text


def as_text(blocks: Iterable[Block]) -> str:
    texts = (_table(x) if isinstance(x, Table) else _definition(x) if isinstance(x, Definition) else x for x in blocks)
    return "\n".join(map(str, texts))
