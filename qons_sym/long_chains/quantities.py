"""A level's expectation values, charges and transfer matrix."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly

from ..algebra import notation as n
from ..bethe.family_values import FamilyValues
from ..bethe.inversion import transfer_polynomial
from ..bethe.level import Level
from ..bethe.settings import Setting, padded
from ..chain.hamiltonian import ENERGY_SCALE
from ..expressions.folding import Arithmetic, Folder
from ..expressions.nodes import Charge, Expression, Transfer
from ..scalars.enclosure import Enclosure, enclosed
from ..scalars.point import Point
from ..scalars.precision import Ball, unpacked


class Quantities(NamedTuple):
    sigma_1: tuple[Enclosure, ...] | None = None
    sigma_N: tuple[Enclosure, ...] | None = None
    sigma_zz: Enclosure | None = None
    values: tuple[Enclosure, ...] | None = None  # Of the operators, and then the coefficients of t(u).


def _values(point: Point, level: Level, operators: Sequence[Expression], has_transfer: bool) -> list[Ball]:
    length = len(level.p)
    polynomial = transfer_polynomial(Setting.at(point, is_real=False), list(map(unpacked, level.p)))
    family = FamilyValues(point, length, lambda y: acb_mat([[polynomial(y)]]), acb_mat([[1]]))

    def of_named(operator: Expression) -> Ball:
        if isinstance(operator, Charge | Transfer):
            return family.row(operator)[0, 0]
        return unpacked(level.energy) * point.ball(ENERGY_SCALE)

    values = list(map(Folder(Arithmetic(), acb(1), point.ball, of_named, lambda _: None), operators))
    if has_transfer:  # As for `spectra/transfer`: in y = d²Y + p, without its denominator.
        scale = point.ball((n.eps_p + n.eps_m) * (n.kappa + n.kappa_star) * n.d ** (2 * length))
        values += map(
            acb, padded(polynomial(acb_poly([point.ball(-n.p / n.d**2), point.ball(n.d**-2)])) * scale, length + 3)
        )
    return values


def quantities(
    point: Point, operators: Sequence[Expression], has_transfer: bool, digits: int, levels: list[Level]
) -> Quantities:
    """Of the lowest of these levels, or for diagonal fields of the one with the largest magnetisation."""
    level = min(levels, key=lambda x: (-(x.magnetisation or 0), unpacked(x.energy).real.mid()), default=None)
    if level is None or level.is_nudged:
        return Quantities()
    found = Quantities()
    if level.slopes:  # Hellmann and Feynman: each is the energy's derivative by its coupling.
        slopes = Setting.of(enclosed(list(map(unpacked, level.slopes.components)), digits))
        found = Quantities(tuple(slopes.left), tuple(slopes.right), slopes.delta)
    if operators or has_transfer:
        values = _values(point, level, operators, has_transfer)
        found = found._replace(values=tuple(enclosed([x], digits)[0] for x in values))
    return found
