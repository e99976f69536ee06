"""Progress bars, on a terminal only."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from .libraries import tqdm

T = TypeVar("T")
QUIET_SECONDS = 2


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def heartbeat() -> Iterator[None]:
    """On a terminal, show the time elapsed, for steps that have no bar of their own."""
    if not _on_terminal():
        yield
        return
    finished, start = threading.Event(), time.monotonic()

    def tick() -> None:
        if not finished.wait(QUIET_SECONDS):
            with tqdm.tqdm(bar_format="{desc}", leave=False) as line:
                while not finished.wait(0.25):
                    line.set_description_str(f"working, {time.monotonic() - start:.0f} s")

    thread = threading.Thread(target=tick, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """`items`, with a bar on a terminal once they have taken a couple of seconds."""
    if not _on_terminal():
        return items
    bar: Iterable[T] = tqdm.tqdm(items, desc=label, total=total, delay=QUIET_SECONDS, leave=False)
    return bar
