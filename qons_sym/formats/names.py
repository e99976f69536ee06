"""The output formats and their file endings."""

from __future__ import annotations

import os

from ..errors import InputError

FORMATS = {
    "text": (".txt",),
    "json": (".json",),
    "latex": (".tex",),
    "mathematica": (".wl", ".m"),
    "maple": (".mpl",),
    "python": (".py",),
    "csv": (".csv",),
    "npy": (".npy",),
}
_FOREIGN = (".xls", ".xlsx", ".ods", ".mat", ".npz", ".h5", ".hdf5", ".pdf", ".png", ".svg", ".nb", ".pkl")


def format_for(path: str) -> str | None:
    ending = os.path.splitext(path)[1].lower()
    if ending in _FOREIGN:
        raise InputError(f"Cannot write {ending} files; the formats are {', '.join(FORMATS)}.")
    return next((name for name, endings in FORMATS.items() if ending in endings), None)
