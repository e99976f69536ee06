"""Matrices, named coefficients and characteristic polynomials."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import ParameterError
from ..runtime.libraries import Array, np, sympy
from ..scalars.enclosure import Enclosure, certified
from ..scalars.point import Point
from ..scalars.sympy_polynomial import polynomial_in_lambda
from ..scalars.value import Cell, Named, Rows, Value, to_sympy
from .base import Result


def as_number(cell: Cell, digits: int = 17) -> Enclosure:
    if isinstance(cell, Enclosure):
        return cell
    point = Point({}, [cell.expression])
    if point.symbols:
        raise ParameterError(
            f"A numerical format needs numbers, but no value was given for {', '.join(point.symbols)}."
        )
    return certified(lambda: [point.ball(cell.expression)], digits)[0]


@dataclass(frozen=True, repr=False)
class Matrix(Result):
    """The entries of an operator, all exact or all certified."""

    rows: Rows

    def to_sympy(self) -> sympy.Basic:
        return to_sympy(self.rows)

    def to_numpy(self) -> Array:
        distinct = {id(cell): cell for row in self.rows for cell in row}
        values = {key: complex(as_number(cell)) for key, cell in distinct.items()}
        return np.array([[values[id(cell)] for cell in row] for row in self.rows])


@dataclass(frozen=True, repr=False)
class Coefficients(Result, Mapping[str, Any]):
    """Named scalars and matrices. Looking a name up gives a SymPy object."""

    coefficients: Named[Cell | Rows]
    notes: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> sympy.Basic:
        return to_sympy(self.coefficients[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self.coefficients)

    def __len__(self) -> int:
        return len(self.coefficients)


@dataclass(frozen=True)
class Factor:
    """Monic, with the constant term first."""

    coefficients: tuple[Value, ...]
    multiplicity: int

    def to_sympy(self) -> sympy.Expr:
        return sympy.Add(*(c.to_sympy() * sympy.Symbol("Lambda") ** k for k, c in enumerate(self.coefficients)))


@dataclass(frozen=True, repr=False)
class CharacteristicPolynomial(Result):
    """det(Λ − operator): monic, with the constant term first. It has `factors` if they were asked for."""

    coefficients: tuple[Cell, ...]
    factors: tuple[Factor, ...] | None = None

    def to_sympy(self) -> sympy.Basic:
        """A sympy.Poly in Lambda."""
        return polynomial_in_lambda(self.coefficients)

    def to_numpy(self) -> Array:
        return np.array([complex(as_number(cell)) for cell in self.coefficients])


@dataclass(frozen=True, repr=False)
class Entry(Result):
    """One entry of an operator's matrix."""

    row: int
    column: int
    value: Value

    def to_sympy(self) -> sympy.Basic:
        return self.value.to_sympy()
