"""Δ and the two fields as balls: real ones for a Hermitian chain, which makes all work four times cheaper."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from flint import acb_mat, acb_poly, arb, arb_mat, arb_poly

from ..certify.clusters import either_root
from ..certify.newton import Matrix
from ..chain.couplings import all_vanish
from ..chain.hamiltonian import DELTA, LEFT, RIGHT
from ..expressions.coercion import to_expression
from ..expressions.names import FIELDS
from ..expressions.nodes import Expression, Symbol, call
from ..scalars.point import Point

Number = Any  # An arb or an acb,
Polynomial = Any  # and an arb_poly or an acb_poly, of the same kind as the matrices.

NAMES = (DELTA, *map(Symbol, FIELDS))


def is_hermitian(point: Point) -> bool:
    """Of H over its energy scale. True is certain."""
    return all_vanish(point, *(x - call("conjugate", x) for x in NAMES))


class Vector(NamedTuple):
    x: Number
    y: Number
    z: Number

    def across(self, other: Vector) -> Number:
        return self.x * other.x + self.y * other.y

    def map(self, function: Callable[[Any], Any]) -> Vector:
        return Vector(*map(function, self))

    def constants(self, d_root: Number) -> tuple[Number, Number]:
        """The c_i of this end. Their squares are the roots of z² − (D + h·h)z + Dh_z², and their product is √D·h_z."""
        total, difference = (either_root((d_root + sign * self.z) ** 2 + self.across(self)) for sign in (1, -1))
        return (total + difference) / 2, (total - difference) / 2


class Setting(NamedTuple):
    """It also holds whatever has one value for each coupling, such as a direction or the slopes of an energy."""

    delta: Number
    left: Vector
    right: Vector

    @classmethod
    def of(cls, components: Iterable[Any]) -> Setting:
        delta, hx, hy, hz, gx, gy, gz = components
        return cls(delta, Vector(hx, hy, hz), Vector(gx, gy, gz))

    @classmethod
    def at(cls, point: Point, is_real: bool, is_diagonal: bool = False) -> Setting:
        setting = cls.of(point.ball(x).real if is_real else point.ball(x) for x in NAMES)
        return setting.along_z(setting.left.z, setting.right.z) if is_diagonal else setting

    @property
    def components(self) -> tuple[Any, ...]:
        return self.delta, *self.left, *self.right

    @property
    def is_real(self) -> bool:
        return isinstance(self.delta, arb)

    @property
    def across(self) -> Number:
        """h⊥·g⊥."""
        return self.left.across(self.right)

    def map(self, function: Callable[[Any], Any]) -> Setting:
        return Setting.of(map(function, self.components))

    def moved(self, along: Setting, distance: Number) -> Setting:
        pairs = zip(self.components, along.components, strict=True)
        return Setting.of(x + distance * change if change != 0 else x for x, change in pairs)

    def along_z(self, left: Number, right: Number) -> Setting:
        zero = self.delta * 0
        return Setting(self.delta, Vector(zero, zero, zero + left), Vector(zero, zero, zero + right))

    def towards(self, other: Setting, fraction: arb) -> Setting:
        """The fields move, and Δ stays."""
        pairs = zip(self.components, other.components, strict=True)
        return Setting.of(a + (b - a) * fraction for a, b in pairs)._replace(delta=self.delta)

    def floating(self) -> Callable[[Expression], complex]:
        """Evaluates a formula in the couplings of H, in double precision."""
        delta, *fields = self.map(complex)
        values = {DELTA: delta}
        for end, (x, y, z) in zip((LEFT, RIGHT), fields, strict=True):
            values |= {end.plus: x - 1j * y, end.minus: x + 1j * y, end.z: z}
        return cache(Point({symbol.name: to_expression(x) for symbol, x in values.items()}, []).floating)

    def polynomial(self, coefficients: Sequence[Number]) -> Polynomial:
        return (arb_poly if self.is_real else acb_poly)(list(coefficients))

    def matrix(self, rows: int, columns: int, entries: Sequence[Number]) -> Matrix:
        return (arb_mat if self.is_real else acb_mat)(rows, columns, list(entries))

    def column(self, entries: Sequence[Number]) -> Matrix:
        return self.matrix(len(entries), 1, entries)


def padded(polynomial: Polynomial, count: int) -> list[Number]:
    """Exactly `count` coefficients."""
    coefficients = polynomial.coeffs()[:count]
    return [*coefficients, *[0] * (count - len(coefficients))]
