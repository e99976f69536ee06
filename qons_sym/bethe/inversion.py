"""The inversion relation: N quadratic equations that every level obeys.

With D = Δ² − 1 and the fields h and g, an eigenvalue of `chain/polynomial_transfer` is

    T = 2(Δ + DY) P + 2Δ^N h_z g_z Y^(N+1),
    P = 1 + p₁Y + … + p_N Y^N + h⊥·g⊥ Y^(N+1),        E = p₁ − NΔ.

u → 1/u sends Y to Y′, with Y + Y′ = 2Δx and YY′ = x² − x. The power series U = T / (2(Δ + DY)) obeys

    U(Y) U(Y′) = δ(h) δ(g) (1 − x)^(2N+1) / ((1 + Dx)(1 − 4x − 4Dx²)) + O(x^(N+1)),
    δ(h) = (1 + Dx)(1 − h⊥²x) − h_z²x.

Orders 1..N need U only up to Y^2N, and that far it is a polynomial in Δ: these equations have no pole, even at Δ = 0.
As Y, Y′ = Δx ± √w with w = x + Dx², we write U = A(x) + B(x)√w, and the left side is A² − wB².
"""

from collections.abc import Sequence
from functools import lru_cache

from flint import acb, acb_poly, arb, ctx

from ..certify.newton import Matrix
from ..scalars.precision import Packed, packed, unpacked
from .settings import Number, Polynomial, Setting, padded

_DIRECTION = acb(-0.4375, 0.90625)
_RADII = range(-2, 18, 2)


@lru_cache(maxsize=4)
def _powers_of_y(delta: Packed, is_real: bool, length: int, _bits: int) -> Matrix:
    """From the coefficients of U, as a row, to those of A and then B."""
    value = unpacked(delta)
    setting = Setting.of([value.real if is_real else value] * 7)
    order, entries = length + 1, []
    for first, second in (([1], [0, setting.delta]), ([], [1])):
        powers = continued(setting, setting.polynomial(first), setting.polynomial(second), 2 * length + 1, order)
        entries.append([padded(power, order) for power in powers])
    return setting.matrix(2 * length + 1, 2 * order, [x for a, b in zip(*entries, strict=True) for x in a + b])


def continued(setting: Setting, first: Polynomial, second: Polynomial, count: int, order: int) -> list[Polynomial]:
    """A sequence aY^k + bY′^k of series in x, from its first two terms: Y² = 2ΔxY + x − x²."""
    terms, twice = [first, second], 2 * setting.delta
    while len(terms) < count:
        terms.append((terms[-1] * twice + terms[-2] - terms[-2].left_shift(1)).left_shift(1).truncate(order))
    return terms[:count]


def energy(setting: Setting, length: int, unknowns: Matrix) -> Number:
    return unknowns[0, 0] - length * setting.delta


def diagonal_term(setting: Setting, length: int) -> Number:
    """Δ^N h_z g_z."""
    return setting.delta**length * setting.left.z * setting.right.z


def transfer_polynomial(setting: Setting, coefficients: Sequence[Number], weight: int = 1) -> Polynomial:
    """T, from p₁ … p_N. Its known part is multiplied by `weight`."""
    length, delta = len(coefficients), setting.delta
    front, top = (
        setting.polynomial([delta, delta * delta - 1]),
        setting.polynomial([weight * diagonal_term(setting, length)]),
    )
    return (
        front * setting.polynomial([weight, *coefficients, weight * setting.across]) + top.left_shift(length + 1)
    ) * 2


class EquationsForP:
    """A system whose first N unknowns are the coefficients of P."""

    setting: Setting
    length: int

    def sizes(self, unknowns: Matrix, *changes: Matrix) -> list[arb]:
        """The largest relative change of P along a ray. The coefficients themselves differ too much in size to tell."""
        length, setting = self.length, self.setting
        p, unit = acb_poly([1, *unknowns.entries()[:length], setting.across]), _DIRECTION / (1 + abs(setting.delta))
        values = [(y, p(y).mid()) for y in ((unit * arb(2) ** k).mid() for k in _RADII)]
        moves = [acb_poly([0, *change.entries()[:length]]) for change in changes]
        sizes = [[abs(move(y).mid() / value).mid() for y, value in values] for move in moves]
        return [max(own) if all(x.is_finite() for x in own) else arb.pos_inf() for own in sizes]


class Inversion(EquationsForP):
    """The equations for the column (p₁, …, p_N), at the working precision."""

    def __init__(self, setting: Setting, length: int) -> None:
        self.setting, self.length = setting, length
        delta, d = setting.delta, setting.delta * setting.delta - 1
        self._powers = _powers_of_y(packed(acb(delta)), setting.is_real, length, ctx.prec)
        self._w = setting.polynomial([0, 1, d])
        self._tail = [setting.left.z * setting.right.z * delta ** (length - 1 - k) * (-d) ** k for k in range(length)]
        self._tail[0] += setting.across
        self._right_side = self._inversion_series(d)

    def _inversion_series(self, d: Number) -> Polynomial:
        setting, x = self.setting, self.setting.polynomial([0, 1])
        left, right = ((x * d + 1) * (1 - x * h.across(h)) - x * (h.z * h.z) for h in (setting.left, setting.right))
        series = padded(left * right * (1 - x) ** (2 * self.length + 1), self.length + 1)
        _, *denominator = padded((x * d + 1) * (1 - 4 * self._w), 4)
        for k in range(len(series)):
            series[k] -= sum(c * series[k - j] for j, c in enumerate(denominator[:k], 1))
        return setting.polynomial(series)

    def _halves(self, p: Sequence[Number], weight: Number = 1) -> tuple[Polynomial, Polynomial]:
        row = self.setting.matrix(
            1, 2 * self.length + 1, [weight, *p, *(self._tail if weight == 1 else (weight * x for x in self._tail))]
        )
        both = (row * self._powers).entries()
        return self.setting.polynomial(both[: self.length + 1]), self.setting.polynomial(both[self.length + 1 :])

    def residual(self, unknowns: Matrix) -> Matrix:
        a, b = self._halves(unknowns.entries())
        return self.setting.column(padded(a * a - b * b * self._w - self._right_side, self.length + 1)[1:])

    def jacobian(self, unknowns: Matrix) -> Matrix:
        """Column k is Y^k U′ + Y′^k U."""
        setting, order = self.setting, self.length + 1
        a, b = self._halves(unknowns.entries())
        second = (a.left_shift(1) * setting.delta - b * self._w).truncate(order)
        columns = continued(setting, a * 2, second * 2, order, order)[1:]
        entries = [x for column in columns for x in padded(column.right_shift(1), self.length)]
        return setting.matrix(self.length, self.length, entries).transpose()

    def quadratic_forms(self, basis: Matrix) -> Matrix:
        """The residuals as N symmetric matrices, one below the other, in a basis of columns (p₁, …, p_N, 1)."""
        columns, orders = basis.transpose().tolist(), range(1, self.length + 1)
        parts = [(*self._halves(column[:-1], column[-1]), column[-1]) for column in columns]
        pairs = [[a * c - b * d * self._w - self._right_side * (k * m) for c, d, m in parts] for a, b, k in parts]
        entries = [x[k] for k in orders for row in pairs for x in row]
        return self.setting.matrix(self.length * len(parts), len(parts), entries)
