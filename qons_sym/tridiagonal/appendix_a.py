"""The blocks a, b, c, d, h of the generators in the basis ψ, by the recursion of the paper's Appendix A.

A block at N sites has four quarters, by whether the label of site N is +1 or −1 in the row and in the column.
The recursion starts from the scalars at N = 0, which reproduce the paper's initial conditions.
"""

from functools import cache
from math import comb

from ..algebra import notation
from ..algebra.letters import Family, letter
from ..algebra.notation import s
from ..chain.site_step import BELOW_LEVEL_ZERO, StartValues
from ..chain.sites import SPIN_HALF
from ..expressions.nodes import ONE, Expression
from ..expressions.traversal import substituted
from ..runtime.libraries import ScalarArray, np
from ..runtime.timeouts import check_budget
from ..scalars.cells import Scalar
from .bases import zeros
from .chart import SCALE, x, x_star

# A block maps the states with n labels −1 to those with n + step.
STEPS = {"a": 0, "b": 1, "c": -1, "d": 0, "h": 0}
_AT_NO_SITES = {"a": Family.W_PLUS, "d": Family.W_MINUS, "h": Family.G}

CH, SH = notation.p / 2, notation.d / 2  # cosh(φ/2) and sinh(φ/2)
COSH_PHI, SINH_PHI = notation.w / 2, 2 * CH * SH


def exp(k: int) -> Expression:
    """exp(α + kφ/2)."""
    return x * s**k


@cache
def cosh(k: int) -> Expression:
    return (exp(k) + 1 / exp(k)) / 2


@cache
def sinh(k: int) -> Expression:
    return (exp(k) - 1 / exp(k)) / 2


_PARAM = {"eps_p": cosh(0), "eps_m": (x_star + 1 / x_star) / 2, "k_p": -SH, "k_m": SH}
_DUALITY = {x.name: 1 / x_star, x_star.name: 1 / x, "s": 1 / s}  # α ↔ −α*, φ → −φ

# (coefficient, kind of block at N − 1 sites, how many levels lower)
Terms = list[tuple[Expression, str, int]]


def _difference(factor: Expression, first: str, second: str) -> Terms:
    return [(factor, first, 0), (-factor, second, 1)]


@cache
def _diagonal_quarter(kind: str, k: int, sign: int) -> Terms:
    """`sign` is the label of site N, and k is N − 2n for the block at N − 1 sites."""
    if kind == "a":
        mixed = _difference(sinh(k - sign) / sinh(k), "a", "d")
        return [(COSH_PHI / CH, "d", 1), (-1 / CH, "a", 1), *mixed, (sign / (2 * CH**2 * sinh(k)), "h", 1)]
    if kind == "d":
        return [(SH**2 / CH, "a", 1), (-1 / CH, "d", 1), (CH, "d", 0), (-sign * sinh(k) / (2 * CH**2), "h", 1)]
    if kind == "h":
        factor = -sign * SINH_PHI * SH / sinh(k)
        return [*_difference(ONE, "h", "h"), *_difference(factor, "a", "a"), *_difference(factor, "d", "d")]
    if sign == STEPS[kind]:
        return _difference(s, kind, kind)
    return _difference(sinh(k) / (s * sinh(k + 2 * sign)), kind, kind)


@cache
def _flipping_quarter(kind: str, k: int, sign: int) -> Terms:
    """The label of site N goes from `sign` to its opposite."""
    if kind in "bc":
        if sign != STEPS[kind]:
            return []
        front = sign * exp(k) ** sign / sinh(k)
        return [*_difference(front * SH, "a", "d"), (-front * cosh(k) / (2 * CH**2), "h", 1)]
    source, front = "c" if sign == 1 else "b", sign * exp(k + sign) ** sign
    if kind == "d":
        return [(-front * SINH_PHI * sinh(k) / CH**2, source, 1)]
    front /= sinh(k + 2 * sign)
    if kind == "a":
        return [(-2 * front * SH * cosh(k + sign) ** 2 / CH, source, 1), (front * SINH_PHI, source, 0)]
    return _difference(2 * front * SINH_PHI * SH * cosh(k + sign), source, source)


@cache
def _localised(formula: Expression, dual: bool) -> Expression:
    formula = substituted(formula, _PARAM)
    return substituted(formula, _DUALITY) if dual else formula


@cache
def _eigenvalue(k: int, dual: bool) -> Expression:
    return SCALE * _localised(cosh(k), dual)


def _size(sites: int, n: int) -> int:
    return comb(sites, n) if n >= 0 else 0


class AppendixA:
    """The blocks in the basis ψ or, with `dual`, those with a tilde in the basis φ, as NumPy object arrays."""

    def __init__(self, scalar: Scalar, dual: bool = False) -> None:
        self.scalar, self.dual = scalar, dual
        self.carry = _localised(COSH_PHI / CH**2, dual)  # What multiplies a block's own lower level.
        self.below_level_zero = _localised(BELOW_LEVEL_ZERO[Family.G], dual)  # Of h; the others vanish there.
        self._start = StartValues(lambda formula: scalar(_localised(formula, dual)), SPIN_HALF)
        self._known: dict[tuple[str, int, int, int], ScalarArray] = {}

    def eigenvalue(self, sites: int, n: int) -> Expression:
        """λ_n of W₀, or λ̃_n of W₁."""
        return _eigenvalue(sites - 2 * n, self.dual)

    def scale(self, kind: str) -> Expression:
        return SCALE if kind != "h" else -(SCALE**2) if self.dual else SCALE**2

    def quarter(self, kind: str, k: int, sign: int, new_sign: int) -> Terms:
        """Where the label of site N goes from `sign` to `new_sign`."""
        terms = (_diagonal_quarter if new_sign == sign else _flipping_quarter)(kind, k, sign)
        return [(_localised(c, self.dual), source, lag) for c, source, lag in terms]

    def block(self, kind: str, sites: int, level: int, n: int) -> ScalarArray:
        return np.asarray(self._unscaled(kind, sites, level, n) * self.scalar(self.scale(kind)))

    def _unscaled(self, kind: str, sites: int, level: int, n: int) -> ScalarArray:
        key = (kind, sites, level, n)
        if key not in self._known:
            check_budget()
            self._known[key] = self._computed(*key)
        return self._known[key]

    def _computed(self, kind: str, sites: int, level: int, n: int) -> ScalarArray:
        block = zeros(self.scalar, _size(sites, n + STEPS[kind]), _size(sites, n))
        if not block.size:
            return block
        if level < 0:
            if kind == "h":
                block[np.diag_indices(len(block))] = self.scalar(self.below_level_zero)
            return block
        if not sites:
            block[0, 0] = self._start(letter(_AT_NO_SITES[kind], level))
            return block
        block = np.asarray(self._unscaled(kind, sites, level - 1, n) * self.scalar(self.carry))
        row_split, column_split = _size(sites - 1, n + STEPS[kind]), _size(sites - 1, n)
        for sign, columns, inner_n in ((1, slice(column_split), n), (-1, slice(column_split, None), n - 1)):
            for row_sign, rows in ((1, slice(row_split)), (-1, slice(row_split, None))):
                if block[rows, columns].size:
                    for c, source, lag in self.quarter(kind, sites - 1 - 2 * inner_n, sign, row_sign):
                        block[rows, columns] += self._unscaled(source, sites - 1, level - lag, inner_n) * self.scalar(c)
        return block
