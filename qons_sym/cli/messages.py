"""What a running command tells its supervisor."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import click

from ..rendering.writing import write_whole

if TYPE_CHECKING:
    from multiprocessing.connection import Connection


class Deadline(NamedTuple):
    seconds: float | None  # None lifts it, and waits to be told that it is lifted.


class Report(NamedTuple):
    """A command's result, ready to write."""

    content: str | bytes
    output: str | None
    status: int

    def write(self) -> int:
        if self.output:
            write_whole(self.output, self.content)
        else:
            click.echo(self.content, nl=False)
        return self.status


_parent: Connection | None = None


def report_to(parent: Connection) -> None:
    global _parent
    _parent = parent


def is_supervised() -> bool:
    return _parent is not None


def tell(message: Deadline | Report) -> None:
    """A Report is what to write if the deadline passes."""
    if _parent is not None:
        _parent.send(message)
        if message == Deadline(None):
            _parent.recv()
