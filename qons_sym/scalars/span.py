"""Exact linear algebra on sparse vectors."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..runtime.timeouts import check_budget
from .field import Element, Field

Sparse = dict[Any, Element]


def _subtract(target: Sparse, factor: Element, row: Mapping[Any, Element]) -> None:
    check_budget()
    factor = -factor
    for key, c in row.items():
        value = target[key] + factor * c if key in target else factor * c
        if value:
            target[key] = value
        else:
            del target[key]


class Span:
    """A subspace in reduced echelon form. Every pivot is proved nonzero before anything is divided by it."""

    def __init__(self, *, first_pivot: bool = False) -> None:
        """By default the simplest coefficient is the pivot; `first_pivot` takes the smallest key instead."""
        self.rows: dict[Any, Sparse] = {}
        self._first_pivot = first_pivot

    def __len__(self) -> int:
        return len(self.rows)

    def add(self, vector: Mapping[Any, Element]) -> bool:
        """Whether the vector enlarged the space."""
        rest = dict(vector)
        for key in [key for key in rest if key in self.rows]:
            _subtract(rest, rest[key], self.rows[key])
        rest = {key: c for key, c in rest.items() if not c.is_zero()}
        if not rest:
            return False
        pivot = min(rest) if self._first_pivot else min(rest, key=lambda key: rest[key].size())
        inverse = rest[pivot].inverse()
        rest = {key: c * inverse for key, c in rest.items()}
        for row in self.rows.values():
            if pivot in row:
                _subtract(row, row[pivot], rest)
        self.rows[pivot] = rest
        return True

    def annihilator(self, field: Field, size: int) -> list[list[Element]]:
        """A basis of the vectors orthogonal to this space, whose keys are 0..size − 1."""
        return [
            [-self.rows[k].get(free, field.zero) if k in self.rows else field(int(k == free)) for k in range(size)]
            for free in range(size)
            if free not in self.rows
        ]


def null_space(field: Field, rows: Iterable[Sequence[Element]], size: int) -> list[list[Element]]:
    span = Span(first_pivot=True)
    for row in rows:
        span.add({k: c for k, c in enumerate(row) if c})
    return span.annihilator(field, size)
