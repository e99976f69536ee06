"""The couplings of H at a point, turned so that its symmetries show. The levels stay the same."""

from contextlib import suppress

from ..errors import InputError, UndecidedError
from ..expressions.nodes import ZERO, Expression, sqrt
from ..scalars.point import Point
from .hamiltonian import BULK, DELTA, ENERGY_SCALE, LEFT, RIGHT, Couplings, Field

NOT_INTEGRABLE = "With hz_bulk and transverse fields, H does not commute with t(u) or the charges"


def all_vanish(point: Point, *values: Expression) -> bool:
    """True is certain."""
    with suppress(UndecidedError):
        return all(map(point.vanishes, values))
    return False


def given_couplings(point: Point) -> Couplings:
    left, right = (Field(*(ZERO if all_vanish(point, x) else x for x in end)) for end in (LEFT, RIGHT))
    return Couplings(DELTA, left, right, ENERGY_SCALE, BULK if has_uniform_field(point) else ZERO)


def has_uniform_field(point: Point) -> bool:
    return point.definitions.get(BULK.name) != ZERO and not all_vanish(point, BULK)


def is_integrable(point: Point) -> bool:
    """Whether H commutes with t(u). A uniform field does only if the ends conserve the magnetisation too."""
    return not has_uniform_field(point) or given_couplings(point).is_diagonal


def require_integrable(point: Point, subject: str) -> None:
    if not is_integrable(point):
        raise InputError(f"{NOT_INTEGRABLE}, {subject}.")


def _turned_about_z(point: Point, given: Couplings) -> Couplings:
    """The levels depend on the transverse fields only through their three scalar products."""
    h, g = given.left, given.right
    if all_vanish(point, h.across(h), g.across(g), h.across(g)):  # Diagonal or triangular.
        return given._replace(left=Field(ZERO, ZERO, h.z), right=Field(ZERO, ZERO, g.z))
    if not all_vanish(point, h.plus * g.minus - h.minus * g.plus):
        return given
    longer = g if all_vanish(point, h.across(h)) else h  # They are parallel, so both can lie along x.
    a, b = (
        ZERO if all_vanish(point, x.across(longer)) else x.across(longer) / sqrt(longer.across(longer)) for x in (h, g)
    )
    left, right = Field(a, a, h.z), Field(b, b, g.z)
    return given._replace(left=left, right=right)


def _turned_freely(point: Point, given: Couplings, length: int) -> Couplings:
    """At Δ = 1 one field can lie along z, and the other in the xz plane. Δ = −1 is the same for −H."""
    h, g = given.left, given.right
    if all_vanish(point, DELTA + 1):  # After every other spin is turned about z.
        sign = (-1) ** length
        h, g = Field(-h.plus, -h.minus, -h.z), Field(sign * g.plus, sign * g.minus, -g.z)
        given = Couplings(-DELTA, h, g, -given.scale)
    if all_vanish(point, h.dot(h)):
        h, g = g, h
    if all_vanish(point, h.dot(h)):
        return given
    size, rest = sqrt(h.dot(h)), g.dot(g) - h.dot(g) ** 2 / h.dot(h)
    across = ZERO if all_vanish(point, rest) else sqrt(rest)
    return given._replace(left=Field(ZERO, ZERO, size), right=Field(across, across, h.dot(g) / size))


def simplest_couplings(point: Point, length: int) -> Couplings:
    """Diagonal if a chain with the same levels is, and else real if that is easy."""
    turned = _turned_about_z(point, given_couplings(point))
    if turned.is_diagonal or turned.bulk != ZERO or not all_vanish(point, DELTA**2 - 1):
        return turned
    return _turned_about_z(point, _turned_freely(point, turned, length))
