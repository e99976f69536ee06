"""Sites that are no spins: the cyclic ones at a root of unity, and a user's own matrices."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..algebra.notation import d, s
from ..errors import InputError, ParameterError, PoleError
from ..expressions.instances import is_closed
from ..expressions.nodes import ONE, ZERO, Expression, is_scalar
from ..runtime.size_limits import require, whole_number
from ..scalars.assignments import read_value
from ..scalars.display import readable
from ..scalars.point import Point, cancelled
from ..scalars.span import null_space
from .sites import Operators, Site, SiteMatrix, added, f_times_e, scaled


def read_scalar(value: Any, what: str) -> Expression:
    """In a form that is the same however it was typed."""
    try:
        node = read_value(value)
        if not is_scalar(node) or not is_closed(node):
            raise InputError(f"{node} is neither a number nor a formula in symbols.")
        return cancelled(node)
    except InputError as error:
        raise type(error)(f"In {what}: {error}") from None


def cyclic_site(order: int, *, z: Any, f: Any, casimir: Any) -> Site:
    """A site of `order` states for `spins=`, where q is a primitive root of unity of that order.

    Z is z·diag(1, 1/q, 1/q², …), F is f times the shift of each state to the next, and E follows from the `casimir` C.

    >>> from qons_sym import Chain
    >>> Chain(1, {"q": "exp(2*pi*i/3)"}, spins=cyclic_site(3, z=2, f=1, casimir=5)).W(0).shape
    (3, 3)
    """
    size = whole_number(order, "The order of a cyclic site", 3)
    require("site_states", size)
    z, f, casimir = (read_scalar(x, name) for name, x in (("z", z), ("f", f), ("the Casimir", casimir)))
    if ZERO in (z, f):
        raise ParameterError("The z and f of a cyclic site cannot be 0.")
    weights = [z * s ** (-2 * i) if i else z for i in range(size)]
    operators = Operators(
        added({((i - 1) % size, i): f_times_e(x, casimir) / f for i, x in enumerate(weights)}),
        {((i + 1) % size, i): f for i in range(size)},
        *(added({(i, i): x**sign for i, x in enumerate(weights)}) for sign in (1, -1)),
    )
    return Site(f"cyclic({size}, z={z}, f={f}, casimir={casimir})", size, operators, casimir)


def _rows(matrix: Any, name: str) -> list[list[Expression]]:
    rows = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    if not (isinstance(rows, list | tuple) and rows and all(isinstance(row, list | tuple) for row in rows)):
        raise InputError(f"{name} must be a matrix, or a list of its rows.")
    require("site_states", len(rows))
    return [[read_scalar(x, f"an entry of {name}") for x in row] for row in rows]


def _sparse(rows: list[list[Expression]]) -> SiteMatrix:
    return {(i, j): x for i, row in enumerate(rows) for j, x in enumerate(row) if x != ZERO}


def _inverse(rows: list[list[Expression]]) -> list[list[Expression]]:
    size, point = len(rows), Point({}, [x for row in rows for x in row])
    augmented = [[*map(point.exact, row), *(point.field(-(i == j)) for j in range(size))] for i, row in enumerate(rows)]
    columns = null_space(point.field, augmented, 2 * size)
    if not all(column[size + k] == point.field.one for k, column in enumerate(columns)):
        raise ParameterError("The matrix Z of a site must be invertible.")
    return [[readable(column[i]) for column in columns] for i in range(size)]


def _casimir(site: Site) -> SiteMatrix:
    E, F, Z, Z_inverse = site.operators
    return added(scaled(s, Z), scaled(1 / s, Z_inverse), scaled(d**2 / s, site.product(F, E, Z_inverse)))


def matrix_site(E: Any, F: Any, Z: Any) -> Site:
    """A site for `spins=` from your own matrices, whose entries are exact and may hold s and other symbols.

    A chain checks that ZE = qEZ, ZF = FZ/q, sEF − FE/s = (Z² − 1)/(s − 1/s), and that the Casimir is a scalar.

    >>> from qons_sym import Chain
    >>> site = matrix_site([[0, 1], [0, 0]], [[0, 0], [1, 0]], [["s", 0], [0, "1/s"]])
    >>> Chain(2, spins=site).G(2).matrix().rows == Chain(2).G(2).matrix().rows
    True
    """
    given = {name: _rows(x, name) for name, x in (("E", E), ("F", F), ("Z", Z))}
    size = len(given["Z"])
    if any({len(rows), *map(len, rows)} != {size} for rows in given.values()):
        raise InputError("E, F and Z must be square matrices of one size.")
    name = f"matrices({', '.join(f'{name}={rows}' for name, rows in given.items())})"
    site = Site(name, size, Operators(*map(_sparse, (*given.values(), _inverse(given["Z"])))), ZERO)
    return replace(site, casimir=_casimir(site).get((0, 0), ZERO))


def _residuals(site: Site) -> Iterator[tuple[str, SiteMatrix]]:
    (E, F, Z, _), times = site.operators, site.product
    yield "Z E = q E Z", added(times(Z, E), scaled(-(s**2), times(E, Z)))
    yield "Z F = F Z/q", added(times(Z, F), scaled(-(s**-2), times(F, Z)))
    exchange = scaled(s * d, times(E, F)), scaled(-d / s, times(F, E)), scaled(-ONE, times(Z, Z)), site.one
    yield "s E F - F E/s = (Z**2 - 1)/(s - 1/s)", added(*exchange)
    yield (
        "C = a scalar, for the Casimir C = s Z + (1 + (s - 1/s)**2 F E) Z**-1/s",
        added(_casimir(site), scaled(-site.casimir, site.one)),
    )


def require_representation(point: Point, site: Site) -> None:
    """Spins are representations at every q."""
    if site.name.startswith("cyclic"):
        orders = [k for k in range(1, site.dimension + 1) if point.vanishes(s ** (2 * k) - 1)]
        if orders != [site.dimension]:
            raise ParameterError(
                f"A cyclic site of order {site.dimension} needs q to be a primitive root of unity of that order."
            )
    if point.vanishes(d):
        raise PoleError("At q = 1 the relations of a site have a pole, so only spins serve there.")
    for relation, residual in _residuals(site):
        for place in (place for place, x in residual.items() if not point.vanishes(x)):
            raise ParameterError(
                f"The matrices of a site break the relation {relation}, at the entry {place}. Entries are exact, so "
                "give roots as formulas, not as decimals."
            )
