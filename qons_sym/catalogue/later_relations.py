"""Relations from the work that followed the paper. docs/algebras.md has their sources."""

import itertools
from functools import reduce

from ..algebra.centre import central_series
from ..algebra.notation import a, a_1, d, eps_m, eps_p, k_m, k_p, p, rho, s, u, w
from ..chain.centre import central_factors, central_value
from ..chain.coefficients import CROSSING_VARIABLE
from ..chain.sites import SPIN_HALF
from ..chain.sklyanin import K_PLUS, PAIRS, at, normalisation
from ..errors import InputError
from ..expressions.instances import SITES, is_closed
from ..expressions.nodes import ZERO, Expression, Identity, Symbol, total
from ..expressions.operators import G, Gc, Gtc, W, Wm, Wp, comm, qcomm, t
from ..runtime.size_limits import whole_number

_Matrix = list[list[Expression]]
_W_0, _W_1 = W(0), W(1)
_N, _T, _V = Symbol(SITES), Symbol("t"), Symbol("v")


def _b(z: Expression) -> Expression:
    return z - 1 / z


def currents_matrix(z: Expression) -> _Matrix:
    x = p / at(CROSSING_VARIABLE, z)
    return [[s * z * Wm(x) - Wp(x) / (s * z), Gc(x) / (p * k_m)], [Gtc(x) / (p * k_p), s * z * Wp(x) - Wm(x) / (s * z)]]


def _r_matrix(z: Expression) -> _Matrix:
    return [
        [_b(s * z), ZERO, ZERO, ZERO],
        [ZERO, _b(z), d, ZERO],
        [ZERO, d, _b(z), ZERO],
        [ZERO, ZERO, ZERO, _b(s * z)],
    ]


def _k_in(space: int, z: Expression) -> _Matrix:
    """K(z) in the first (0) or the second (1) of two auxiliary spaces."""
    k = currents_matrix(z)
    return [[k[i[space]][j[space]] if i[1 - space] == j[1 - space] else ZERO for j in PAIRS] for i in PAIRS]


def _product(*matrices: _Matrix) -> _Matrix:
    def times(left: _Matrix, right: _Matrix) -> _Matrix:
        columns = list(zip(*right, strict=True))
        return [
            [total(x * y for x, y in zip(row, c, strict=True) if ZERO not in (x, y)) for c in columns] for row in left
        ]

    return reduce(times, matrices)


def reflection_equation() -> list[Identity]:
    """The 16 entries of R(u/v) K₁(u) R(uv) K₂(v) = K₂(v) R(uv) K₁(u) R(u/v), with K(u) made of the currents.

    >>> len(reflection_equation())
    16
    """
    factors = _r_matrix(u / _V), _k_in(0, u), _r_matrix(u * _V), _k_in(1, _V)
    left, right = _product(*factors), _product(*reversed(factors))
    return [Identity(left[i][j], right[i][j]) for i, j in itertools.product(range(4), repeat=2)]


def quantum_determinant() -> Identity:
    """tr(P⁻ K₁(u) R(su²) K₂(su)) = (qu² − 1/(qu²)) Z(qu²), with P⁻ the projector on the singlet.

    >>> from qons_sym import prove
    >>> prove(quantum_determinant()).verdict
    'proved'
    """
    m = _product(_k_in(0, u), _r_matrix(s * u**2), _k_in(1, s * u))
    return Identity((m[1][1] + m[2][2] - m[1][2] - m[2][1]) / 2, _b(s**2 * u**2) * central_series(s**2 * u**2))


def higher_dolan_grady(order: int, first: Expression = _W_0, second: Expression = _W_1) -> Identity:
    """(L − R) Π_{m=1..order} (L² − (q^m + q^−m) LR + R² − ρ[m]²) sends second^order to 0.

    L and R multiply by `first` on the left and on the right, and [m] = (q^m − q^−m)/(q − 1/q). Order 1 is (Talg).

    >>> from qons_sym import prove
    >>> prove(higher_dolan_grady(3), algebra="Oq").verdict
    'proved'
    """
    x = second ** whole_number(order, "The order", 1)
    for m in range(order, 0, -1):  # The factors commute, and this order keeps the normal forms shortest.
        x = qcomm(first, qcomm(first, x, s**m), s**-m) - rho * (_b(s ** (2 * m)) / _b(s**2)) ** 2 * x
    return Identity(comm(first, x), ZERO)


def _askey_wilson(sites: int, x: Expression, y: Expression, own: Expression, other: Expression) -> Identity:
    if sites == 1:
        return Identity(qcomm(x, qcomm(x, y), 1 / s), rho * y - rho * a_1 * x - rho / p * (w * other - 2 * own))
    # W₋₁ and W₋₂ of O_q, or their mirror images, and the part h₂W₀ that the centre adds to the latter.
    y_1 = y * x / s**2 - x * y
    first = y - s * qcomm(y_1, x) / rho
    b_1 = x + s * p / rho * comm(y_1, y)
    y_2 = b_1 * x / s**2 - x * b_1 + (1 / s**2 - 1) * y * y
    g_2 = (s**2 * d * (w + 1) * y_1**2 / rho - s * y_2) / w
    second = x - s * qcomm(y, y_1) / rho + qcomm(g_2, x) / rho
    h_2 = -(d**2) * central_value(2).subs({_N: 2}) / (rho * p**2 * w)
    return Identity(second - (a + a_1) * first + (a * a_1 + h_2) * x, ((w**2 + 4) * own - 4 * w * other) / p**2)


def askey_wilson(sites: int) -> list[Identity]:
    """The two relations between W₀ and W₁ alone that hold at N = 1, or at N = 2.

    >>> from qons_sym import prove
    >>> [prove(relation, sites=1).verdict for relation in askey_wilson(1)]
    ['proved', 'proved']
    """
    if whole_number(sites, "The number of sites") not in (1, 2):
        raise InputError("The Askey-Wilson relations are written out for 1 and 2 sites.")
    return [_askey_wilson(sites, W(0), W(1), eps_p, eps_m), _askey_wilson(sites, W(1), W(0), eps_m, eps_p)]


def _transfer_from_currents() -> Identity:
    """With the four κ's free, the trace says that L_N … K₋ … L_N is this multiple of K(u), entry by entry."""
    y, k = CROSSING_VARIABLE, currents_matrix(u)
    factor = _b(u**2) / p * (y - a_1 * p) / (y - a * p) * ((y - a * p) / normalisation(SPIN_HALF)) ** _N
    return Identity(t(), factor * total(K_PLUS[j, i] * k[i][j] for i, j in PAIRS))


def extended(levels: int, is_plain: bool = True) -> dict[str, tuple[list[Identity], int | None]]:
    """Each line's equations, and its number of sites if it holds for one alone. Some need the paper's chain."""
    z, (start, step) = central_series(_T), central_factors(_T)
    lines: dict[str, tuple[list[Identity], int | None]] = {
        "reflection: R K R K = K R K R": (reflection_equation(), None),
        "reflection: the quantum determinant is Z": ([quantum_determinant()], None),
        "reflection: L...K...L is a multiple of K(u)": ([_transfer_from_currents()], None),
        "centre: Z(t) commutes with W[0], W[1], G[1]": ([Identity(comm(z, x), ZERO) for x in (W(0), W(1), G(1))], None),
        "centre: Z(t) without sites": ([Identity(z, start)], 0),
        "centre: Z(t) on N sites": ([Identity(z, start * step**_N)], None),
    }
    for order in range(2, levels + 3):
        pair = [higher_dolan_grady(order), higher_dolan_grady(order, W(1), W(0))]
        lines[f"higher Talg: order {order}"] = pair, None
    lines |= {f"Askey-Wilson: N = {sites}": (askey_wilson(sites), sites) for sites in (1, 2)}
    return {name: x for name, x in lines.items() if is_plain or (x[1] is None and is_closed(x[0][0].residual))}
