"""The eigenvalues of t(u) and of the charges, which are linear in those of the polynomial T(Y)."""

from collections.abc import Callable
from fractions import Fraction

from flint import acb_mat

from ..algebra import notation as n
from ..chain import coefficients
from ..chain.sites import SPIN_HALF, Sites
from ..chain.sklyanin import at, normalisation
from ..expressions.nodes import IMAGINARY_UNIT, Charge, Expression, Transfer, number
from ..runtime.caching import cached_property
from ..scalars.point import Point
from ..scalars.precision import Ball, solved


class FamilyValues:
    """Values are rows, so that one solve serves several levels. `polynomial_row` gives T(y), and `one` stands for 1."""

    def __init__(self, point: Point, length: int, polynomial_row: Callable[[Ball], acb_mat], one: acb_mat) -> None:
        self._point, self._length, self._polynomial_row, self._one = point, length, polynomial_row, one

    def row(self, operator: Charge | Transfer) -> acb_mat:
        if isinstance(operator, Transfer):
            return self._transfer_row(operator.argument)
        return self._charge_row(operator.subscript // 2)

    def _transfer_row(self, argument: Expression) -> acb_mat:
        y = (at(coefficients.CROSSING_VARIABLE, argument) - n.p) / n.d**2
        scale = (
            (n.eps_p + n.eps_m)
            * (n.kappa + n.kappa_star)
            * (n.d**2 / at(normalisation(SPIN_HALF), argument)) ** self._length
        )
        return self._polynomial_row(self._point.ball(y)) * self._point.ball(scale)

    @cached_property
    def _charge_rows(self) -> list[acb_mat]:
        """Λ₁ … Λ_{2N−1}, from (spectrum) at N values of u."""
        length, left, right = self._length, [], []
        functions = [coefficients.charge_function(level, Sites.of(length)) for level in range(length)]
        constant = coefficients.constant_function(Sites.of(length))
        for u in (number(Fraction(k + 9, 7)) + Fraction(17, 23) * IMAGINARY_UNIT for k in range(length)):
            there = Point({**self._point.definitions, n.u.name: u}, ())
            left.append(list(map(there.ball, functions)))
            right.append((self._transfer_row(u) - self._one * there.ball(constant)).entries())
        return [acb_mat([row]) for row in solved(acb_mat(left), acb_mat(right)).tolist()]

    def _charge_row(self, level: int) -> acb_mat:
        """Beyond level N − 1 the charges follow from (c4), shifted; a shift exchanges ε₊ and ε₋."""
        rows, length, ball = self._charge_rows, self._length, self._point.ball
        while len(rows) <= level:
            *lower, top = coefficients.linear_factors(Sites.of(length))
            plus, minus = coefficients.epsilons(Sites.of(length))[:: -1 if (len(rows) - length) % 2 else 1]
            terms = (row * ball(c) for c, row in zip(lower, rows[-length:], strict=True))
            rows.append(sum(terms, self._one * ball(n.kappa * plus + n.kappa_star * minus)) * ball(-1 / top))
        return rows[level]
