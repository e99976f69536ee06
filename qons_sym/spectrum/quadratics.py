"""The N quadratic equations that every level obeys, and a certificate for each solution.

With D = Δ² − 1, fields h and g, and T(Y) as in `xxz/polynomial_transfer`, each eigenvalue has the form

    T = 2Δ + 4Y(Δ + DY)(r₀ + … + r_{N−1} Y^(N−1) + ½ h⊥·g⊥ Y^N) + (2Δ^N h_z g_z − 2Δ(−D/Δ)^(N+1)) Y^(N+1).

u → 1/u sends Y to Y′, with Y + Y′ = 2Δx and YY′ = x² − x. The equations are orders 1..N in x of the inversion relation

    T(Y) T(Y′) = 4 δ(h) δ(g) (1 − x)^(2N+1) (Δ² + Dx)/(1 − 4x − 4Dx²) + O(x^(N+1)),
    δ(h) = (1 + Dx)(1 − h⊥²x) − h_z²x.

The unknowns are the coefficients of T modulo Y^N − ϱ, which fix the r_k and are far better conditioned.
"""

import cmath
from contextlib import AbstractContextManager, suppress
from fractions import Fraction
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, arb_mat, ctx

from ..errors import UndecidedError
from ..expressions.nodes import Charge, Expression, Transfer, call
from ..scalars.point import Point
from ..scalars.precision import Ball, rational_ball, solved, working_precision
from ..xxz.hamiltonian import DELTA, ENERGY_SCALE, LEFT, RIGHT
from .clusters import box
from .family_values import FamilyValues

_MODULUS = Fraction(9, 10)  # ϱ. Near 1, but of no significance.
_NEWTON_STEPS = 40
_D = DELTA**2 - 1
_ACROSS = (LEFT.plus * RIGHT.minus + LEFT.minus * RIGHT.plus) / 2  # h⊥·g⊥
_INVARIANTS = (
    DELTA,
    _ACROSS,
    LEFT.z * RIGHT.z,
    *(x for end in (LEFT, RIGHT) for x in (end.plus * end.minus, end.z**2)),
)

Matrix = Any  # An arb_mat where the equations are real, else an acb_mat.


def sample_points(sites: int) -> list[complex]:
    """The roots of Y^N − ϱ."""
    return [cmath.rect(float(_MODULUS) ** (1 / sites), 2 * cmath.pi * k / sites) for k in range(sites)]


def has_real_equations(point: Point) -> bool:
    """True is certain."""
    differences = [x - call("conjugate", x) for x in _INVARIANTS]
    shared = Point(point.definitions, differences)  # They have most of their parts in common.
    with suppress(UndecidedError), working_precision(128):
        may_vanish = bool(shared.symbols) or all(shared.ball(x).contains(0) for x in differences)
        return may_vanish and all(shared.exact(x).is_zero() for x in differences)
    return False


def _truncated_quotient(numerator: acb_poly, denominator: acb_poly, length: int) -> list[Ball]:
    series: list[Ball] = []
    for k in range(length):
        series.append((numerator[k] - sum(series[j] * denominator[k - j] for j in range(k))) / denominator[0])
    return series


class Quadratics:
    """The equations at the working precision. A level is the column of the N unknowns, and then 1."""

    def __init__(self, point: Point, sites: int, is_real: bool = False) -> None:
        """With `is_real`, which needs real equations, only real solutions are sought."""
        self._ball, self.sites, self._is_real = point.ball, sites, is_real
        self._matrix: type[Matrix] = arb_mat if is_real else acb_mat
        with self._spare_precision():
            from_remainder, modulus = self._taylor_map(), rational_ball(_MODULUS)
            folding = [[modulus ** (j // sites) * (j % sites == k) for j in range(sites + 3)] for k in range(sites)]
            to_unknowns = acb_mat([*(acb_mat(folding) * from_remainder).tolist(), [0] * sites + [1]])
            self._taylor = solved(to_unknowns.transpose(), from_remainder.transpose()).transpose()
            forms = acb_mat([row for form in self._quadratic_forms() for row in form.tolist()])
            right_side = acb_mat(sites, 1, self._inversion_series()[1:])
        # Rounding to the working precision makes every later product cheaper.
        self._forms, self._right_side = ((x.real if is_real else x) * 1 for x in (forms, right_side))
        self._embed = self._matrix([[int(i == j) for j in range(sites)] for i in range(sites + 1)])
        self._identity = self._embed.transpose() * self._embed
        self._twice = self._embed * 2
        self._one = acb_mat([[0] * sites + [1]])
        self._family = FamilyValues(point, sites, self.polynomial_row, self._one)

    def _spare_precision(self) -> AbstractContextManager[None]:
        """The changes of variable cancel many digits, and are made only once."""
        return working_precision(2 * ctx.prec + 64 * self.sites)

    def _taylor_map(self) -> acb_mat:
        """The matrix from (r₀, …, r_{N−1}, 1) to the coefficients of T."""
        ball, sites, y = self._ball, self.sites, acb_poly([0, 1])
        front = 4 * y * (y * ball(_D) + ball(DELTA))
        top = 2 * DELTA**sites * LEFT.z * RIGHT.z - 2 * DELTA * (-_D / DELTA) ** (sites + 1)
        known = front * y**sites * ball(_ACROSS / 2) + y ** (sites + 1) * ball(top) + 2 * ball(DELTA)
        columns = [*(front * y**k for k in range(sites)), known]
        return acb_mat([[column[j] for column in columns] for j in range(sites + 3)])

    def _quadratic_forms(self) -> list[acb_mat]:
        size = self.sites + 3
        total, product = acb_poly([0, 2 * self._ball(DELTA)]), acb_poly([0, -1, 1])
        means = [acb_poly([1]), total * acb(0.5)]  # (Y^k + Y′^k)/2
        while len(means) < size:
            means.append(total * means[-1] - product * means[-2])
        pairs = [[product ** min(i, j) * means[abs(i - j)] for j in range(size)] for i in range(size)]
        orders = (acb_mat([[entry[k] for entry in row] for row in pairs]) for k in range(1, self.sites + 1))
        return [self._taylor.transpose() * order * self._taylor for order in orders]

    def _inversion_series(self) -> list[Ball]:
        ball, x, d = self._ball, acb_poly([0, 1]), self._ball(_D)
        left, right = ((x * d + 1) * (1 - x * ball(h.plus * h.minus)) - x * ball(h.z**2) for h in (LEFT, RIGHT))
        numerator = 4 * left * right * (1 - x) ** (2 * self.sites + 1) * (x * d + ball(DELTA**2))
        return _truncated_quotient(numerator, acb_poly([1, -4, -4 * d]), self.sites + 1)

    def _linearised(self, level: Matrix) -> tuple[Matrix, Matrix]:
        """The residuals and the Jacobian."""
        halves = self._matrix(self.sites, self.sites + 1, (self._forms * level).entries())
        return halves * level - self._right_side, halves * self._twice

    def solution_near(self, seed: list[complex]) -> acb_mat | None:
        """An enclosure of exactly one simple solution, if Newton's method finds one."""
        level = self._matrix(self.sites + 1, 1, [*(x.real if self._is_real else x for x in seed), 1])
        for _ in range(_NEWTON_STEPS + ctx.prec.bit_length()):
            residual, jacobian = self._linearised(level)
            try:
                step = jacobian.solve(residual, algorithm="approx")
            except ZeroDivisionError:
                return None
            level = (level - self._embed * step).mid()
            if not (length := _size(step)).is_finite():
                return None
            # Convergence is quadratic, and Krawczyk's test takes one more step, so two squarings are still to come.
            size = _size(level)
            if length < size * arb(2) ** -(ctx.prec // 4 + 8):
                found = self._krawczyk(level)
                if found is not None or length < size * arb(2) ** -(ctx.prec // 2 - 16):
                    return found
        return None

    def _krawczyk(self, centre: Matrix) -> acb_mat | None:
        """If x − Y F(x) + (1 − Y F′(X))(X − x) lies inside the box X, it holds X's only solution."""
        residual, jacobian = self._linearised(centre)
        try:
            inverse = jacobian.solve(self._identity, algorithm="approx").mid()
        except ZeroDivisionError:
            return None
        step = inverse * residual
        radius = 16 * _size(step) + _size(centre) * arb(2) ** -ctx.prec
        offset = box(acb(0), radius)
        offsets = self._matrix(self.sites, 1, [offset.real if self._is_real else offset] * self.sites)
        _, slopes = self._linearised(centre + self._embed * offsets)
        image = (self._identity - inverse * slopes) * offsets - step
        pairs = zip(offsets.entries(), image.entries(), strict=True)
        if not all(outer.contains_interior(inner) for outer, inner in pairs):
            return None
        return acb_mat(centre + self._embed * image)

    def polynomial_row(self, y: Ball) -> acb_mat:
        """The row vector whose product with a level is its T(y)."""
        return acb_mat([[y**k for k in range(self.sites + 3)]]) * self._taylor

    def eigenvalue_row(self, operator: Expression) -> acb_mat:
        """The same for H, a charge or t(u)."""
        with self._spare_precision():
            return self._family.row(operator) if isinstance(operator, Charge | Transfer) else self._energy_row()

    def _energy_row(self) -> acb_mat:
        """(E) reads H = 2r₀ − (N + 1)Δ + 1/Δ, and T′(0) = 4Δr₀."""
        offset = self._one * self._ball(ENERGY_SCALE * (1 / DELTA - (self.sites + 1) * DELTA))
        return acb_mat([self._taylor.tolist()[1]]) * self._ball(ENERGY_SCALE / (2 * DELTA)) + offset


def _size(column: Matrix) -> arb:
    return sum((x.abs_upper() for x in column.entries()), arb(0)).upper()
