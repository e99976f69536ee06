"""A result's layout as LaTeX for math mode, needing amsmath alone."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from typing import Any

from ..scalars.enclosure import Enclosure
from ..scalars.value import Value
from ..syntax.expression import Expression, Identity
from ..syntax.latex import expression_latex, sympy_latex
from .base import Block, Definition, Sentence, Table
from .text import cell_text

_NAMES = {"omega": r"\omega", "eps_p": r"\epsilon_{+}^{(N)}", "eps_m": r"\epsilon_{-}^{(N)}", "F": r"\mathcal{F}"}
_LINE_WIDTH = 95


def _words(text: str) -> str:
    """Characters that are special in TeX go in math mode, where MathJax and LaTeX treat them alike."""
    parts = re.split(r"(>=|--|[#$%&_{}\\^~<>|])", text)
    symbols = {
        "\\": r"\backslash ",
        "^": r"{}^{\wedge}",
        "~": r"\sim ",
        ">=": r"\geq ",
        "--": r"\text{-}\text{-}",
        "<": "<",
        ">": ">",
        "|": "|",
    }
    return "".join(
        symbols.get(part, "\\" + part) if k % 2 else rf"\text{{{part.encode('ascii', 'replace').decode()}}}"
        for k, part in enumerate(parts)
        if part
    )


def _name(name: str) -> str:
    match = re.fullmatch(r"([A-Za-z]|omega|eps_[pm])(_dual)?(?:\[([-\d, ]+)\])?", name)
    if not match:
        return _words(name)
    letter = _NAMES.get(match[1], match[1])
    return (rf"\tilde{{{letter}}}" if match[2] else letter) + (f"_{{{match[3]}}}" if match[3] else "")


def _cell(cell: Any) -> str:
    if isinstance(cell, Enclosure):
        return cell._centre_latex()
    if isinstance(cell, Value):
        return sympy_latex(cell.to_sympy())
    return expression_latex(cell) if isinstance(cell, Expression) else _words(cell_text(cell))


def _array(columns: str, rows: Iterable[str]) -> str:
    return rf"\begin{{array}}{{{columns}}}" + " \\\\\n".join(rows) + r"\end{array}"


def _block(block: Block) -> list[str]:
    if isinstance(block, str):
        return [_words(line) for line in textwrap.wrap(block, _LINE_WIDTH)]
    if isinstance(block, Sentence):
        return [block.latex]
    if isinstance(block, Identity):
        return [f"{expression_latex(block.lhs)} = {expression_latex(block.rhs)}"]
    if isinstance(block, Table):
        header, *rows = (" & ".join(map(_cell, row)) for row in (block.header, *block.rows))
        return [_array("l" * len(block.header), [header, *(r"\hline " * (k == 0) + row for k, row in enumerate(rows))])]
    if not isinstance(block, Definition):
        return [expression_latex(block)]
    name, value = block
    if isinstance(value, tuple):
        body = r"\left(" + _array("c" * len(value[0]), (" & ".join(map(_cell, row)) for row in value)) + r"\right)"
    else:
        body = _cell(value)
    return [f"{_name(name)} = {body}" if name else body]


def as_latex(blocks: Iterable[Block]) -> str:
    lines = [line for block in blocks for line in _block(block)]
    return lines[0] if len(lines) == 1 else _array("l", (rf"\displaystyle {line}" for line in lines))
