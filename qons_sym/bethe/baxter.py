"""Baxter's T-Q relation, as an identity between polynomials in Y.

With S(v) = sinh v / sinh η and Y = S(v)S(v + η), and with the P of `inversion`,

    T Q(v) = A(v) Q(v − η) + A(−v − η) Q(v + η) + C Y^(2N+1) (Δ + DY),
    A(v) = S(2v + 2η)/S(2v + η) · S(v + η)^(2N) · Π_i (cosh v + c_i S(v)).

Everything is a polynomial in Y and ξ = S(v + η)², where ξ² = (1 + 2ΔY)ξ − Y². The map v → −v − η exchanges ξ with
ξ̄ = S(v)², and S(2v + η) = ξ − ξ̄. So if S(2v + η) A(v) Q(v − η) = F₀(Y) + F₁(Y)ξ, the first two terms add up to F₁.
"""

import itertools
from collections.abc import Sequence

from ..certify.newton import Matrix, Step, bits_of, steps
from .inversion import EquationsForP, diagonal_term
from .settings import Number, Polynomial, Setting, padded

_Pair = tuple[Polynomial, Polynomial]  # F₀ and F₁.
_UNMOVED_BITS = -60


def _over_front(setting: Setting, multiple: Polynomial, degree: int) -> Polynomial:
    """The quotient of that degree by 2(Δ + DY), from the end at which errors shrink."""
    low, high = 2 * setting.delta, 2 * (setting.delta * setting.delta - 1)
    coefficients, is_upward = padded(multiple, degree + 2), low.abs_lower() > high.abs_lower()
    pivot, other = (low, high) if is_upward else (high, low)
    quotient = [low * 0]
    for c in coefficients[:-1] if is_upward else coefficients[:0:-1]:
        quotient.append((c - other * quotient[-1]) / pivot)
    return setting.polynomial(quotient[1:] if is_upward else quotient[:0:-1])


def images(setting: Setting, length: int, boundary: Sequence[Number], count: int) -> list[Polynomial]:
    """L(Y^k) for k < count, where the relation reads P Q = L(Q) + ½ C Y^(2N+1).

    `boundary` is the four c_i, or for diagonal fields only two: the other two, ±√D, contribute a factor 1.
    """
    delta, y = setting.delta, setting.polynomial([0, 1])
    trace = 1 + y * (2 * delta)

    def times(a: _Pair, b: _Pair) -> _Pair:
        top = a[1] * b[1]
        return a[0] * b[0] - top.left_shift(2), a[0] * b[1] + a[1] * b[0] + top * trace

    product = y * -2, setting.polynomial([2 * delta])
    for _ in range(length):
        product = -product[1].left_shift(2), product[0] + product[1] * trace
    for first, second in zip(boundary[::2], boundary[1::2], strict=True):
        both = (first - delta) * (second - delta)
        product = times(product, (y * (first + second - 2 * delta) + trace * both, setting.polynomial([1 - both])))
    shifted = trace * (2 * delta) - y, setting.polynomial([-2 * delta])  # Y at v − η.
    known = y ** (length + 1) * (2 * diagonal_term(setting, length))
    top = length + (len(boundary) > 2)
    found = []
    for k in range(count):
        found.append(_over_front(setting, product[1] - known.left_shift(k), top + k))
        product = times(product, shifted)
    return found


def applied(table: Sequence[Polynomial], q: Sequence[Number]) -> Polynomial:
    """L(Q)."""
    return sum((image * c for image, c in zip(table[1:], q[1:], strict=True)), table[0] * q[0])


def solved_downwards(table: Sequence[Polynomial], p: Polynomial, top: int) -> tuple[list[Number], Polynomial]:
    """The monic Q that cancels the upper coefficients of L(Q) − PQ, and what is left. `top` is the degree of P."""
    degree = len(table) - 1
    q, rest = [p[0] * 0 + 1], table[degree] - p.left_shift(degree)
    for k in reversed(range(degree)):
        column = table[k] - p.left_shift(k)
        q.append(-rest[top + k] / column[top + k])
        rest += column * q[-1]
    return q[::-1], rest


class Homogeneous(EquationsForP):
    """The Bethe equations, which have C = 0, for the column (p₁, …, p_N, q₁, …, q_M) with Q = 1 + q₁Y + ….

    The top coefficient of the relation is a condition on the c_i alone, which the caller must know to hold. For
    diagonal fields it is empty, and the next is q_M times a value for p_N. We take that value as the last
    equation, so that roots may be infinite.
    """

    def __init__(self, setting: Setting, length: int, boundary: Sequence[Number], degree: int) -> None:
        self.setting, self.length, self._degree = setting, length, degree
        self._images = images(setting, length, boundary, degree + 1)
        self._size, self._is_diagonal = length + degree, len(boundary) == 2

    def _p(self, coefficients: Sequence[Number]) -> Polynomial:
        return self.setting.polynomial(
            [1, *coefficients[: self.length], *[self.setting.across] * (not self._is_diagonal)]
        )

    def completed(self, coefficients: Sequence[Number]) -> Matrix | None:
        """The column for a P that is known to the working precision, or None if it has no such Q.

        The equations are linear in Q, so one step of Newton's method finds it from any Q, and leaves P alone.
        """
        setting = self.setting
        any_q = setting.polynomial([1, 0.7137 + 1.2371 * abs(setting.delta)]) ** self._degree
        start = setting.column([*coefficients, *padded(any_q, self._degree + 1)[1:]]).mid()
        match list(itertools.islice(steps(self, start), 2)):
            case [first, second] if bits_of(first.size) < _UNMOVED_BITS and self._is_isolated(first, second):
                return second.unknowns
        return None

    def _is_isolated(self, first: Step, second: Step) -> bool:
        """At a root of unity, a Q of lower degree times any complete string solves the equations too."""
        before, after = (step.unknowns.entries()[self.length :] for step in (first, second))
        allowed = max((x.abs_upper() for x in after), default=0) * 2.0**_UNMOVED_BITS
        return all(abs((x - y).mid()) <= allowed for x, y in zip(before, after, strict=True))

    def residual(self, unknowns: Matrix) -> Matrix:
        entries = unknowns.entries()
        q = [1, *entries[self.length :]]
        rows = padded(self._p(entries) * self.setting.polynomial(q) - applied(self._images, q), self._size + 1)[1:]
        if self._is_diagonal:
            rows[-1] = entries[self.length - 1] - self._images[-1][self._size]
        return self.setting.column(rows)

    def jacobian(self, unknowns: Matrix) -> Matrix:
        entries, size = unknowns.entries(), self._size
        p, q = self._p(entries), self.setting.polynomial([1, *entries[self.length :]])
        by_p = [q.left_shift(k) for k in range(self.length)]
        by_q = [(p.left_shift(k) - self._images[k]).right_shift(1) for k in range(1, self._degree + 1)]
        columns = [padded(column, size) for column in (*by_p, *by_q)]
        if self._is_diagonal:
            for k, column in enumerate(columns):
                column[-1] = int(k == self.length - 1)
        return self.setting.matrix(size, size, [x for column in columns for x in column]).transpose()


def diagonal(setting: Setting, length: int, magnetisation: int) -> Homogeneous:
    """The usual Bethe equations, from all spins up or all down, whichever is nearer."""
    sign = -1 if magnetisation < 0 else 1
    return Homogeneous(
        setting, length, (sign * setting.left.z, sign * setting.right.z), (length - abs(magnetisation)) // 2
    )


def fitting_degrees(setting: Setting, boundary: Sequence[Number], coefficients: Sequence[Number]) -> list[int]:
    """Those that Q may have for diagonal fields, by the look of p_N. Only at special points are there several."""
    length = len(coefficients)
    size = max(x.abs_upper() for x in coefficients[-2:])
    tops = [image[length + k] for k, image in enumerate(images(setting, length, boundary, length + 1))]
    return [k for k, top in enumerate(tops) if bits_of(abs((top - coefficients[-1]).mid()) / size) < _UNMOVED_BITS]
