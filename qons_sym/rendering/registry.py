"""The output formats. The command line, `export` and `save` all read this one table."""

import os
from typing import NamedTuple

from ..errors import InputError


class Format(NamedTuple):
    endings: tuple[str, ...]
    writer: str  # "module:function" in this folder, from a Result to text or bytes. It is imported when needed.
    needs: str | None = None  # What a result must have, if more than a layout: "values", "table" or "array".


FORMATS = {
    "text": Format((".txt",), "plain:text"),
    "json": Format((".json",), "json_encoding:to_json"),
    "latex": Format((".tex",), "plain:latex"),
    "latex-pages": Format((), "plain:latex_pages"),
    "mathematica": Format((".wl", ".m"), "languages:mathematica", "values"),
    "maple": Format((".mpl",), "languages:maple", "values"),
    "python": Format((".py",), "languages:python", "values"),
    "csv": Format((".csv",), "plain:csv_table", "table"),
    "npy": Format((".npy",), "plain:array", "array"),
}
_FOREIGN = (".xls", ".xlsx", ".ods", ".mat", ".npz", ".h5", ".hdf5", ".pdf", ".png", ".svg", ".nb", ".pkl")


def formats_with(contents: tuple[str, ...]) -> list[str]:
    return [name for name, x in FORMATS.items() if x.needs in (None, *contents)]


def format_for(path: str) -> str | None:
    ending = os.path.splitext(path)[1].lower()
    if ending in _FOREIGN:
        raise InputError(f"Cannot write {ending} files; the formats are {', '.join(FORMATS)}.")
    return next((name for name, x in FORMATS.items() if ending in x.endings), None)
