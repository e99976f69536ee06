"""Large polynomials in many variables as arrays of machine integers, on which sums of small multiples are quick.

The last variable, s, occurs to many powers, mostly of one parity. So each monomial in the other variables, with that
parity, has a strip of coefficients in s². Every operation first bounds its result, and refuses to overflow.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpz_mpoly_ctx

from ..runtime.libraries import Array, np, scipy
from ..runtime.timeouts import check_budget
from ..scalars.field import Polynomial, balanced_sum

_WORD, _MANTISSA = 64, 53
_HIGHEST_POWER = 40  # Of s in an entry. Beyond it, strips would be mostly empty.
_PARITY_BITS = 2  # The second takes the carry of a product.


class Strips(NamedTuple):
    codes: Array  # Sorted; each has the exponents of one monomial, and the parity, side by side.
    rows: Array
    first: int  # The power of s² that each row starts at.
    height: int  # The largest coefficient.


class StripRing:
    """For products of up to `factors` of these `entries`. Raises OverflowError where machine integers do not serve."""

    def __init__(self, context: fmpz_mpoly_ctx, entries: Sequence[Polynomial], factors: int) -> None:
        self._context, self._places = context, [_PARITY_BITS]
        *others, in_s = (int(max(0, *own)) for own in zip(*(x.degrees() for x in entries), strict=True))
        for degree in others:
            self._places.append(self._places[-1] + (degree * factors).bit_length())
        if self._places[-1] >= _WORD or in_s > _HIGHEST_POWER:
            raise OverflowError
        self.one = Strips(np.zeros(1, np.int64), np.ones((1, 1), np.int64), 0, 1)
        self.zero = Strips(self.one.codes[:0], self.one.rows[:0], 0, 0)

    def _terms(self, entry: Polynomial) -> list[tuple[int, int, int]]:
        """Each term's code, power of s² and coefficient."""
        terms = ((list(map(int, exponents)), int(c)) for exponents, c in entry.terms())
        return [(sum(map(int.__lshift__, e[:-1], self._places)) + e[-1] % 2, e[-1] // 2, c) for e, c in terms]

    def size(self, polynomial: Strips) -> int:
        return int(polynomial.rows.nbytes)

    def dot(self, entries: Sequence[Polynomial], vector: Sequence[Strips]) -> Strips:
        """One sparse matrix adds every strip into its places, apart for each power of s² that it is shifted by."""
        check_budget()
        pairs = [(self._terms(a), b) for a, b in zip(entries, vector, strict=False) if a and b.height]
        if not pairs:
            return self.zero
        bound = sum(abs(c) * b.height for terms, b in pairs for _, _, c in terms)
        if bound >> _WORD - 1:
            raise OverflowError
        kind = np.int64 if bound >> _MANTISSA else np.float64  # Doubles are quicker, and as exact up to there.
        moved = [{code: b.codes + code for code, _, _ in terms} for terms, b in pairs]
        codes = _distinct(np.concatenate([x & ~2 for own in moved for x in own.values()]))
        first = min(b.first for _, b in pairs)
        width = max(b.first + b.rows.shape[1] for _, b in pairs) - first
        lowest = min(power for terms, _ in pairs for _, power, _ in terms)
        shifts = max(power for terms, _ in pairs for _, power, _ in terms) - lowest + 2
        stacked, start = np.zeros((sum(len(b.codes) for _, b in pairs), width), kind), 0
        targets, factors, counts = [], [], []
        for (terms, b), own in zip(pairs, moved, strict=True):
            stacked[start : start + len(b.codes), b.first - first :][:, : b.rows.shape[1]] = b.rows
            start += len(b.codes)
            places = {code: np.searchsorted(codes, x & ~2) * shifts + (x >> 1 & 1) for code, x in own.items()}
            targets.append(np.stack([places[code] + (power - lowest) for code, power, _ in terms], 1).ravel())
            factors.append(np.tile(np.array([c for _, _, c in terms], kind), len(b.codes)))
            counts.append(np.full(len(b.codes), len(terms)))
        layout = np.concatenate(factors), np.concatenate(targets), np.r_[0, np.concatenate(counts).cumsum()]
        parts = scipy.sparse.csc_matrix(layout, (len(codes) * shifts, len(stacked))) @ stacked
        rows = np.zeros((len(codes), width + shifts - 1), kind)
        for shift in range(shifts):
            rows[:, shift : shift + width] += parts[shift::shifts]
        return self._trimmed(codes, rows, first + lowest)

    def _trimmed(self, codes: Array, rows: Array, first: int) -> Strips:
        is_used = rows.any(axis=1)
        if not is_used.any():
            return self.zero
        low, high = np.flatnonzero(rows.any(axis=0))[[0, -1]].tolist()
        rows = rows[is_used, low : high + 1].astype(np.int64, copy=False)
        return Strips(codes[is_used], rows, first + low, max(int(rows.max()), -int(rows.min())))

    def polynomial(self, strips: Strips) -> Polynomial:
        """Reading terms is what costs FLINT time, so strips that are multiples of each other are read once."""
        context, rows = self._context, strips.rows
        starts, contents = (rows != 0).argmax(axis=1), np.gcd.reduce(rows, axis=1)
        spans = zip(self._places, self._places[1:], strict=False)
        columns = [strips.codes >> low & (1 << high - low) - 1 for low, high in spans]
        monomials = np.stack([*columns, (strips.codes & 1) + 2 * (strips.first + starts)], 1).tolist()
        multiples: dict[bytes, dict[tuple[int, ...], int]] = defaultdict(dict)
        for row, start, content, monomial in zip(rows, starts, contents.tolist(), monomials, strict=True):
            multiples[(np.trim_zeros(row[start:], "b") // content).tobytes()][tuple(monomial)] = content
        powers = [(*[0] * len(columns), 2 * k) for k in range(rows.shape[1])]
        parts = [context.constant(0)]
        for strip, own in multiples.items():
            check_budget()
            in_s = dict(zip(powers, np.frombuffer(strip, np.int64).tolist(), strict=False))
            parts.append(context.from_dict(own) * context.from_dict(in_s))
        return balanced_sum(parts)


def _distinct(codes: Array) -> Array:
    codes.sort()
    found: Array = codes[np.r_[True, codes[1:] != codes[:-1]]]
    return found
