"""Products of ordered words, over Z[q, 1/q], where no fractions and so no gcds arise.

That ring is enough once ρ = pd and each G is measured in units of G₀. A grading restores general ρ: see `weight`.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from flint import fmpz_poly

from ..expressions.nodes import Expression
from ..expressions.traversal import substituted
from ..runtime.timeouts import check_budget
from ..scalars.point import exactly
from .letters import FAMILY_SHIFT, Family, Word, family_of, is_w
from .notation import d, p, rho
from .rules import G_ZERO, RULES, commutator_terms

_ONE = fmpz_poly([1])


class Combination(NamedTuple):
    """q^(−shift) Σ polynomial(q)·word."""

    shift: int
    terms: dict[Word, fmpz_poly]


def count_g(word: Word) -> int:
    return sum(not is_w(family_of(code)) for code in word)


def weight(lost_w: int, lost_g: int) -> Expression:
    """The factor on a term with this many fewer W's and G's than the product it came from."""
    return (rho / (p * d)) ** (lost_w // 2) * G_ZERO**lost_g


@cache
def _scaled_factor(families: tuple[Family, Family]) -> tuple[int, fmpz_poly]:
    rule = RULES[families]
    _, first, second = rule.differences[0]
    gained = sum(map(is_w, families)) - is_w(first.family) - is_w(second.family)
    value = exactly(substituted(rule.factor * G_ZERO**gained, {"rho": p * d}))
    in_q = fmpz_poly()
    for (_, power), c in value.numerator.terms():
        in_q += fmpz_poly([c]).left_shift(int(power) // 2)
    return int(value.denominator.total_degree()) // 2, in_q


def _summed(parts: Iterable[tuple[fmpz_poly, int, Combination]]) -> Combination:
    """Σ q^(−shift)·polynomial·combination."""
    listed = list(parts)
    common = max((shift + part.shift for _, shift, part in listed), default=0)
    total: dict[Word, fmpz_poly] = {}
    for factor, shift, part in listed:
        factor = factor.left_shift(common - shift - part.shift)
        for word, c in part.terms.items():
            total[word] = total[word] + factor * c if word in total else factor * c
    return Combination(common, {word: c for word, c in total.items() if c})


class Straightener:
    def __init__(self) -> None:
        self._known: dict[tuple[Word, int], Combination] = {}

    def product(self, left: Word, right: Word) -> Combination:
        if not right:
            return Combination(0, {left: _ONE})
        result = self._appended(left, right[0])
        for code in right[1:]:
            result = _summed((c, result.shift, self._appended(word, code)) for word, c in result.terms.items())
        return result

    def _appended(self, word: Word, code: int) -> Combination:
        if not word or word[-1] >> FAMILY_SHIFT <= code >> FAMILY_SHIFT:
            return Combination(0, {tuple(sorted((*word, code))): _ONE})
        if (word, code) not in self._known:
            check_budget()
            self._known[word, code] = self._exchanged(word, code)
        return self._known[word, code]

    def _exchanged(self, word: Word, code: int) -> Combination:
        if family_of(word[0]) == Family.G:  # Already leftmost, so it takes no part.
            shift, terms = self._appended(word[1:], code)
            return Combination(shift, {tuple(sorted((word[0], *rest))): c for rest, c in terms.items()})
        prefix, last = word[:-1], word[-1]
        shift, factor = _scaled_factor((family_of(last), family_of(code)))
        parts = [(sign * factor, shift, self.product(prefix, pair)) for sign, pair, _ in commutator_terms(last, code)]
        return _summed([(_ONE, 0, self.product(prefix, (code, last))), *parts])
