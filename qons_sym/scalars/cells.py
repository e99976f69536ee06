"""Running one computation exactly or in balls, and wrapping its numbers for a result."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from ..errors import InputError
from ..expressions.nodes import Expression
from ..runtime.size_limits import checked_digits
from .enclosure import certified
from .field import Element
from .point import Point
from .precision import Ball
from .value import Cell, Rows, Value

DEFAULT_DIGITS = 30
Scalar = Callable[[Expression], Any]


def output_digits(point: Point, digits: int | None, exact: bool) -> int | None:
    """None means exact, which is the default except where every value is a number and some are transcendental."""
    if digits is None:
        return DEFAULT_DIGITS if not exact and point.is_transcendental else None
    if exact:
        raise InputError("Ask for exact values or for digits, not both.")
    point.require_numbers("A result in digits")
    return checked_digits(digits)


def named_cells(
    point: Point, digits: int | None, compute: Callable[[Scalar], Mapping[str, Any]]
) -> dict[str, Cell | Rows]:
    """`compute` takes an evaluator of scalar expressions, and gives scalars and nested lists by name."""
    values: Mapping[str, Any] = {}
    distinct: dict[int, Any] = {}

    def run(scalar: Scalar) -> list[Any]:
        nonlocal values, distinct
        values = compute(scalar)
        matrices = (value if isinstance(value, list) else [[value]] for value in values.values())
        distinct = {id(x): x for matrix in matrices for row in matrix for x in row}
        return list(distinct.values())

    made = [*map(Value, run(point.exact))] if digits is None else certified(lambda: run(point.ball), digits)
    cells: dict[int, Any] = dict(zip(distinct, made, strict=True))
    return {
        name: tuple(tuple(cells[id(x)] for x in row) for row in value) if isinstance(value, list) else cells[id(value)]
        for name, value in values.items()
    }


def cell_rows(
    point: Point, digits: int | None, compute: Callable[[Scalar], Sequence[Sequence[Element | Ball]]]
) -> Rows:
    return cast(Rows, named_cells(point, digits, lambda scalar: {"": compute(scalar)})[""])
