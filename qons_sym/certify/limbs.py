"""Arrays of many-digit numbers, as lists of arrays of small whole numbers in doubles.

Limb l counts units of 2^(−bits·(l+1)). Products and sums of limbs stay below 2^53, so BLAS computes them exactly.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

from flint import acb, arb, fmpz

from ..runtime.libraries import Array, np, scipy
from ..runtime.timeouts import check_budget
from ..scalars.precision import Ball

Limbs = list[Array]
SAFETY = 1.001  # Covers the rounding of a sum of up to 10^12 positive doubles.
_LIMBS_OF_A_DOUBLE = 4


def _rounded(array: Array) -> Array:
    found: Array = np.rint(array.view(float)).view(array.dtype)
    return found


def largest(array: Array) -> float:
    """Of its real and imaginary parts."""
    parts = array.view(float)
    return float(max(parts.max(), -parts.min()))


def of_balls(balls: Sequence[Ball], bits: int, count: int) -> tuple[Array, arb]:
    """[limb, ball], for balls of size below 1/2; and a bound on what that leaves out of any one."""
    digits, error = np.zeros((count, len(balls), 2)), arb(0)
    for k, ball in enumerate(balls):
        error = max(error, ball.rad())
        for part, value in enumerate((ball.real, ball.imag)):
            if value.contains(0):  # So that a real matrix stays real, whatever rounding did.
                error = max(error, 2 * value.abs_upper())
                continue
            mantissa, exponent = value.mid().man_exp()
            shift = int(exponent) + bits * count
            whole = int(mantissa) << shift if shift >= 0 else int(mantissa) >> -shift
            for limb in range(count - 1, 0, -1):
                digits[limb, k, part] = digit = ((whole + (1 << bits - 1)) & (1 << bits) - 1) - (1 << bits - 1)
                whole = (whole - digit) >> bits
            digits[0, k, part] = whole
    values: Array = digits.view(complex)[..., 0]
    return (values if values.imag.any() else values.real), 2 * error + arb(2) ** (1 - bits * count)


def to_ball(limbs: Limbs, bits: int, *position: int) -> Ball:
    real = imaginary = 0
    for limb in limbs:
        digit = complex(limb[position])
        real, imaginary = (real << bits) + int(digit.real), (imaginary << bits) + int(digit.imag)
    return acb(*(arb((fmpz(part), fmpz(-bits * len(limbs)))) for part in (real, imaginary)))


def to_floats(limbs: Limbs, bits: int) -> Array:
    total: Any = sum(limb * 2.0 ** (-bits * (k + 1)) for k, limb in enumerate(limbs[:_LIMBS_OF_A_DOUBLE]))
    return np.asarray(total)


def add(limbs: Limbs, bits: int, change: Array, exponent: int, most: int) -> None:
    """Adds about change·2^exponent in place, with at most `most` limbs, and carries."""
    if not (size := largest(change)):
        return
    first = max(-(exponent + math.frexp(size)[1]) // bits - 1, 0)
    last = min(first + _LIMBS_OF_A_DOUBLE, most)
    limbs += [np.zeros_like(change) for _ in range(len(limbs), last)]
    rest = change / size * math.ldexp(size, exponent + bits * (first + 1))
    for k in range(first, last):
        limbs[k] += (digits := _rounded(rest))
        rest = (rest - digits) * 2.0**bits
    for k in range(last - 1, 0, -1):
        carry = _rounded(limbs[k] * 2.0**-bits)
        if k < first and not carry.any():
            break
        limbs[k] -= carry * 2.0**bits
        limbs[k - 1] += carry


def entrywise_product(a: Limbs, b: Limbs, bits: int) -> Array:
    """Exact, by [limb, entry], and with limbs so small that their sums over the entries are exact too."""
    product = np.zeros((len(a) + len(b), len(a[0])), np.result_type(a[0], b[0]))
    for (j, x), (k, y) in itertools.product(enumerate(a), enumerate(b)):
        product[j + k + 1] += x * y
    for k in range(len(product) - 1, 0, -1):
        carry = _rounded(product[k] * 2.0**-bits)
        product[k] -= carry * 2.0**bits
        product[k - 1] += carry
    return product


def sparse_times(sparse: "scipy.sparse.csr_array", array: Array) -> Array:
    """SciPy would make a real matrix complex first."""
    found: Array = (
        sparse @ array
        if sparse.dtype.kind == "c" or array.dtype.kind != "c"
        else (sparse @ array.view(float)).view(array.dtype)
    )
    return found


def residual(
    times: Sequence[Callable[[Array], Array] | None], vectors: Limbs, block: Limbs, bits: int, count: int
) -> tuple[Array, int]:
    """AX − XΛ from its first `count` limbs, as an array and a power of 2. Each of `times` applies a limb of A.

    Horner's rule is exact while the sum is below 2^53, and once it is above, nothing that follows can cancel it.
    """
    total, diagonals = np.zeros_like(vectors[0]), [x.diagonal().copy() for x in block]
    is_diagonal = [np.count_nonzero(x) == np.count_nonzero(y) for x, y in zip(block, diagonals, strict=True)]
    for place in range(count):
        check_budget()
        digits = np.zeros_like(total)
        for k, limb in enumerate(vectors[: place + 1]):
            if place - k < len(times) and (own := times[place - k]):
                digits += own(limb)
            if place - k < len(block):
                digits -= limb * diagonals[place - k] if is_diagonal[place - k] else limb @ block[place - k]
        total *= 2.0**bits
        total += digits
    return total, -bits * (count + 1)


def log2(value: arb) -> int:
    """Rounded up, for a value that is not zero."""
    mantissa, exponent = value.upper().man_exp()
    return int(mantissa.bit_length() + exponent)
