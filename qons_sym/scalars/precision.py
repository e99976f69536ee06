"""Arb's working precision, which is global, set under a lock and always put back."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import TypeAlias, TypeVar

from flint import acb, acb_mat, arb, ctx, fmpq, fmpz

from ..errors import UndecidedError
from ..runtime.size_limits import limit
from ..runtime.timeouts import check_budget

T = TypeVar("T")
Ball: TypeAlias = acb
Packed = tuple[tuple[int, ...], ...]  # A ball, in a form that can be pickled and hashed.

_lock = threading.RLock()


class NeedsPrecision(Exception):
    """The balls were too wide to go on."""


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    with _lock, ctx.workprec(bits):
        yield


def bits_for(digits: int) -> int:
    return math.ceil(digits * math.log2(10))


def with_rising_precision(attempt: Callable[[], T], bits: int, goal: str, cap: int | None = None) -> T:
    """Run `attempt`, doubling the precision for as long as it raises NeedsPrecision."""
    highest = min(cap or limit("precision"), limit("precision"))
    while True:
        check_budget()
        bits = min(bits, highest)
        try:
            with working_precision(max(bits, 2)):
                return attempt()
        except NeedsPrecision:
            if bits >= highest:
                remedy = "" if bits == cap else "; raise the limit with --limit precision=BITS"
                raise UndecidedError(f"Could not {goal} with {bits} bits{remedy}.") from None
            bits *= 2


def rational_ball(value: Fraction) -> Ball:
    return acb(fmpq(value.numerator, value.denominator))


def solved(matrix: acb_mat, right: acb_mat) -> acb_mat:
    """matrix⁻¹·right, in balls."""
    try:
        return matrix.solve(right)
    except ZeroDivisionError:
        raise NeedsPrecision from None


def packed(ball: Ball) -> Packed:
    parts = (ball.real.mid(), ball.real.rad(), ball.imag.mid(), ball.imag.rad())
    return tuple(tuple(map(int, part.man_exp())) for part in parts)


def unpacked(parts: Packed) -> Ball:
    re, re_radius, im, im_radius = ((fmpz(mantissa), fmpz(exponent)) for mantissa, exponent in parts)
    return acb(arb(re, re_radius), arb(im, im_radius))
