"""Which counts of rows or numbers look like the dimension of a chain."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_expected: ContextVar[int | None] = ContextVar("dimension", default=None)


@contextmanager
def expecting(dimension: int | None) -> Iterator[None]:
    token = _expected.set(dimension)
    try:
        yield
    finally:
        _expected.reset(token)


def is_a_dimension(count: int) -> bool:
    expected = _expected.get()
    return count.bit_count() == 1 if expected is None else count == expected


def dimension_above(index: int) -> int:
    """The smallest that has a row with this number, counted from 0."""
    expected = _expected.get()
    return 1 << max(index.bit_length(), 1) if expected is None else max(expected, index + 1)
