"""The output formats and their file endings."""

from __future__ import annotations

import os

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


def format_for(path: str) -> str | None:
    ending = os.path.splitext(path)[1].lower()
    return next((name for name, endings in FORMATS.items() if ending in endings), None)
