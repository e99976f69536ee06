"""The equations of `inversion` as N explicit quadratic forms, which suits solving them for all 2^N levels.

The unknowns are the coefficients of T modulo Y^N − ϱ. They fix P, and are far better conditioned than its coefficients.
"""

import cmath
import itertools
from contextlib import AbstractContextManager, suppress
from fractions import Fraction

from flint import acb_mat, arb, arb_mat, ctx

from ..certify.krawczyk import approximate_inverse, krawczyk
from ..certify.newton import Matrix, steps
from ..chain.hamiltonian import DELTA, ENERGY_SCALE, LEFT, RIGHT
from ..errors import UndecidedError
from ..expressions.nodes import Charge, Expression, Transfer, call
from ..scalars.point import Point
from ..scalars.precision import Ball, rational_ball, solved, working_precision
from .family_values import FamilyValues
from .inversion import Inversion, transfer_polynomial
from .settings import Setting, padded

_MODULUS = Fraction(9, 10)  # ϱ. Near 1, but of no significance.
_NEWTON_STEPS = 40
_INVARIANTS = (DELTA, LEFT.across(RIGHT), LEFT.z * RIGHT.z, *(x for h in (LEFT, RIGHT) for x in (h.across(h), h.z**2)))


def sample_points(length: int) -> list[complex]:
    """The roots of Y^N − ϱ."""
    return [cmath.rect(float(_MODULUS) ** (1 / length), 2 * cmath.pi * k / length) for k in range(length)]


def has_real_equations(point: Point) -> bool:
    """True is certain."""
    differences = [x - call("conjugate", x) for x in _INVARIANTS]
    shared = Point(point.definitions, differences)  # They have most of their parts in common.
    with suppress(UndecidedError), working_precision(128):
        may_vanish = bool(shared.symbols) or all(shared.ball(x).contains(0) for x in differences)
        return may_vanish and all(shared.exact(x).is_zero() for x in differences)
    return False


class Quadratics:
    """The equations at the working precision. A level is the column of the N unknowns, and then 1."""

    def __init__(self, point: Point, length: int, is_real: bool = False) -> None:
        """With `is_real`, which needs real equations, only real solutions are sought."""
        self._ball, self._length, self._is_real = point.ball, length, is_real
        self._matrix: type[Matrix] = arb_mat if is_real else acb_mat
        with self._spare_precision():
            setting, modulus = Setting.at(point, is_real=False), rational_ball(_MODULUS)
            units = [[int(j == k) for j in range(length + 1)] for k in range(length + 1)]
            t_from_p = acb_mat(
                [padded(transfer_polynomial(setting, x[:-1], x[-1]), length + 3) for x in units]
            ).transpose()
            folding = [[modulus ** (j // length) * (j % length == k) for j in range(length + 3)] for k in range(length)]
            self._to_p = solved(acb_mat([*(acb_mat(folding) * t_from_p).tolist(), units[-1]]), acb_mat(units))
            self._to_t = t_from_p * self._to_p
            forms = Inversion(setting, length).quadratic_forms(self._to_p)
        self._forms = (forms.real if is_real else forms) * 1  # Rounding makes every later product cheaper.
        self._embed, self._last = self._matrix([x[:-1] for x in units]), self._matrix([x[-1:] for x in units])
        self._twice, self._one = self._embed * 2, acb_mat(units[-1:])
        self._family = FamilyValues(point, length, self.polynomial_row, self._one)
        self._latest: tuple[Matrix, Matrix, Matrix] = None, None, None

    def _spare_precision(self) -> AbstractContextManager[None]:
        """The changes of variable cancel many digits, and are made only once."""
        return working_precision(2 * ctx.prec + 64 * self._length)

    def _halves(self, unknowns: Matrix) -> tuple[Matrix, Matrix]:
        """Each form times the level, and the level. The residual and the Jacobian share them."""
        if unknowns is not self._latest[0]:
            level = self._embed * unknowns + self._last
            self._latest = (
                unknowns,
                self._matrix(self._length, self._length + 1, (self._forms * level).entries()),
                level,
            )
        return self._latest[1:]

    def residual(self, unknowns: Matrix) -> Matrix:
        halves, level = self._halves(unknowns)
        return halves * level

    def jacobian(self, unknowns: Matrix) -> Matrix:
        return self._halves(unknowns)[0] * self._twice

    def sizes(self, unknowns: Matrix, *changes: Matrix) -> list[arb]:
        whole, *parts = (sum((x.abs_upper() for x in column.entries()), arb(0)) for column in (unknowns, *changes))
        return [(part / (1 + whole)).upper() for part in parts]

    def solution_near(self, seed: list[complex]) -> acb_mat | None:
        """An enclosure of exactly one simple solution, if Newton's method finds one."""
        start = self._matrix(self._length, 1, [x.real if self._is_real else x for x in seed])
        # Convergence is quadratic, and Krawczyk's test takes one more step, so two squarings are still to come.
        near, stalled = arb(2) ** -(ctx.prec // 4 + 8), arb(2) ** -(ctx.prec // 2 - 16)
        bits = ctx.prec // 2 + 32
        for step in itertools.islice(steps(self, start, with_noise=False), _NEWTON_STEPS + ctx.prec.bit_length()):
            if step.size < near:
                inverse = approximate_inverse(self.jacobian(step.unknowns))
                if inverse is not None and (found := krawczyk(self, step.unknowns, inverse, bits)) is not None:
                    return acb_mat(self._embed * found + self._last)
            if step.size < stalled or not step.size.is_finite():
                break
        return None

    def polynomial_row(self, y: Ball) -> acb_mat:
        """The row vector whose product with a level is its T(y)."""
        return acb_mat([[y**k for k in range(self._length + 3)]]) * self._to_t

    def eigenvalue_row(self, operator: Expression) -> acb_mat:
        """The same for H, a charge or t(u)."""
        with self._spare_precision():
            if isinstance(operator, Charge | Transfer):
                return self._family.row(operator)
            first = acb_mat(self._to_p.tolist()[:1])
            return (first - self._one * self._ball(self._length * DELTA)) * self._ball(ENERGY_SCALE)
