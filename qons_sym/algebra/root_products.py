"""Products of ordered words in the root vectors, over Z[q, 1/q].

A word is B's by increasing index, then Y's, where Y_r is Bd[r] and the Y's commute. With ρ = sp²d, so that Y₀ = 1,
the two relations of Baseilhac and Kolb read

    B(m+r) B(m) = q B(m) B(m+r) + q Y_r + (q − 1) Σ_{0<l<r} B(m+l) B(m+r−l)
    Y_r B(n) = B(n) Y_r + (q − 1/q) Σ_{j=1..r} Σ_e q^e (B(n+e+1) − B(n+e−1)) Y_{r−j},    e = 1−j, 3−j, …, j−1.

Neither changes when every B is shifted by one, so a product is remembered for one shift only.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from flint import fmpz_poly

from ..runtime.size_limits import require
from ..runtime.timeouts import check_budget

Real = tuple[int, ...]

# A word is one integer. Its lowest bits number its B's, and each digit above them is the exponent of a Y, so that
# multiplying by Y's on the right is adding.
_REAL_BITS, _DIGIT_BITS = 30, 30
_REAL = (1 << _REAL_BITS) - 1
_ONE, _Q = fmpz_poly([1]), fmpz_poly([0, 1])


class Lattice(NamedTuple):
    """q^(−shift) Σ polynomial(q)·word."""

    shift: int
    terms: dict[int, fmpz_poly]


Part = tuple[int, fmpz_poly, int, Lattice]  # The last times the Y's, the polynomial, and q^(−shift).


def _y(r: int) -> int:
    return 1 << _REAL_BITS + _DIGIT_BITS * (r - 1) if r else 0


def _highest_y(word: int) -> int:
    return -(-(word >> _REAL_BITS).bit_length() // _DIGIT_BITS)


def _exponents(word: int) -> list[int]:
    return [word // _y(r) % (1 << _DIGIT_BITS) for r in range(1, _highest_y(word) + 1)]


def summed(parts: Iterable[Part]) -> Lattice:
    listed = list(parts)
    return _summed(listed, max([shift + part.shift for _, _, shift, part in listed], default=0))


def _summed(parts: Iterable[Part], common: int) -> Lattice:
    """With a `common` shift that is known, the parts need not be stored."""
    total: dict[int, fmpz_poly] = {}
    get = total.get
    for ys, factor, shift, (own, terms) in parts:
        if common - shift - own:
            factor = factor.left_shift(common - shift - own)
        for word, c in terms.items():
            word += ys
            term = factor if c is _ONE else c if factor is _ONE else factor * c
            total[word] = term if (old := get(word)) is None else old + term
    return Lattice(common, {word: c for word, c in total.items() if c})


def _with_reals_replaced(stages: list[tuple[Lattice, dict[int, Lattice]]]) -> Lattice:
    """The sum of the elements, each with an ordered product in place of the B's of each word."""
    common = max([element.shift + new.shift for element, images in stages for new in images.values()], default=0)
    parts = (
        (word & ~_REAL, c, shift, images[word & _REAL])
        for (shift, terms), images in stages
        for word, c in terms.items()
    )
    return _summed(parts, common)


def _lowered(element: Lattice) -> Lattice:
    """Without the power of q that all its polynomials share, which would only slow their products."""
    shared = min(map(len, element.terms.values()), default=0)
    for c in element.terms.values():
        if shared and (low := c.truncate(shared)):
            shared = next(k for k in range(shared) if low[k])
    if not shared:
        return element
    return Lattice(element.shift - shared, {word: c.right_shift(shared) for word, c in element.terms.items()})


class RootProducts:
    def __init__(self) -> None:
        self._reals: list[Real] = []
        self._numbers: dict[Real, int] = {}
        self._moves: dict[int, dict[int, int]] = defaultdict(dict)
        self._passed = {0: self.single((0,))}
        self._on_right: dict[tuple[Real, int], Lattice] = {}
        self._on_left: dict[tuple[int, Real], Lattice] = {}

    def _number(self, real: Real) -> int:
        number = self._numbers.setdefault(real, len(self._reals))
        if number == len(self._reals):
            self._reals.append(real)
        return number

    def single(self, real: Real = (), imaginary: int = 0) -> Lattice:
        return Lattice(0, {self._number(real) + _y(imaginary): _ONE})

    def words(self, element: Lattice) -> Iterator[tuple[Real, tuple[int, ...], fmpz_poly]]:
        """Each term's subscripts of B and of Y, and its polynomial."""
        for word, c in element.terms.items():
            yield self._reals[word & _REAL], tuple(r + 1 for r, n in enumerate(_exponents(word)) for _ in range(n)), c

    def _moved(self, element: Lattice, steps: int) -> Lattice:
        changes = self._moves[steps]
        for number in {word & _REAL for word in element.terms}.difference(changes):
            changes[number] = self._number(tuple([n + steps for n in self._reals[number]])) - number
        return Lattice(element.shift, {word + changes[word & _REAL]: c for word, c in element.terms.items()})

    def product(self, left: Lattice, right: Lattice) -> Lattice:
        check_budget()
        if len(left.terms) == 1 and (word := min(left.terms)) <= _REAL and len(self._reals[word]) <= 2:
            for n in reversed(self._reals[word]):
                right = self._prepended(n, right)
            return summed([(0, left.terms[word], left.shift, right)])
        heads: dict[Real, Lattice] = {(): left}
        parts: list[Part] = []
        for word, c in right.terms.items():
            real = self._reals[word & _REAL]
            for k in range(len(real)):
                if real[: k + 1] not in heads:
                    heads[real[: k + 1]] = self._appended(heads[real[:k]], real[k])
            parts.append((word & ~_REAL, c, right.shift, heads[real]))
        return summed(parts)

    def _past_b(self, ys: int) -> Lattice:
        """The Y's times B(0)."""
        if (found := self._passed.get(ys)) is None:
            r = _highest_y(ys)
            parts: list[Part]
            if ys == _y(r):
                parts = [(ys, _ONE, 0, self.single((0,)))] + [
                    (_y(r - j), sign * (_Q**2 - 1), 1 - e, self.single((e + sign,)))
                    for j in range(1, r + 1)
                    for e in range(1 - j, j, 2)
                    for sign in (1, -1)
                ]
            else:
                (shift, terms), rest = self._past_b(_y(r)), self._past_b(ys - _y(r))
                parts = [(x & ~_REAL, c, shift, self._moved(rest, *self._reals[x & _REAL])) for x, c in terms.items()]
            found = self._passed[ys] = _lowered(summed(parts))
        return found

    def _appended(self, element: Lattice, n: int) -> Lattice:
        """element·B(n). The B first passes the Y's of all words that have the same B's."""
        require("terms", len(element.terms))
        rows: dict[int, list[Part]] = defaultdict(list)
        for word, c in element.terms.items():
            rows[word & _REAL].append((0, c, element.shift, self._past_b(word & ~_REAL)))
        stages = []
        for number, row in rows.items():
            check_budget()
            real, passed = self._reals[number], summed(row)
            steps = {x: self._word_times(real, n + self._reals[x][0]) for x in {word & _REAL for word in passed.terms}}
            stages.append((passed, steps))
        return _lowered(_with_reals_replaced(stages))

    def _prepended(self, n: int, element: Lattice) -> Lattice:
        """B(n)·element."""
        ordered = {x: self._times_word(n, self._reals[x]) for x in {word & _REAL for word in element.terms}}
        return _with_reals_replaced([(element, ordered)])

    def _word_times(self, real: Real, n: int) -> Lattice:
        if (found := self._on_right.get((real, n))) is None:
            if not real or real[-1] <= n:
                found = self.single((*real, n))
            elif n:
                found = self._moved(self._word_times(tuple([m - n for m in real]), 0), n)
            elif len(real) > 1:
                found = _lowered(self._prepended(real[0], self._word_times(real[1:], 0)))
            else:
                [r] = real
                between = [(0, _Q - 1, 0, self._word_times((k,), r - k)) for k in range(1, r)]
                found = summed([(0, _Q, 0, self.single((0, r))), (0, _Q, 0, self.single((), r)), *between])
            self._on_right[real, n] = found
        return found

    def _times_word(self, n: int, real: Real) -> Lattice:
        if (found := self._on_left.get((n, real))) is None:
            if not real or n <= real[0]:
                found = self.single((n, *real))
            elif n:
                found = self._moved(self._times_word(0, tuple([m - n for m in real])), n)
            else:
                found = self._appended(self._times_word(0, real[:-1]), real[-1])
            self._on_left[n, real] = found
        return found
