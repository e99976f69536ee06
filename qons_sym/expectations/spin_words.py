"""Local spins and H between states in limbs. All the sums are exact, and serve every operator of a table at once.

A letter on a site moves its state c to c + offset, cyclically, with the factor signs[c].
So a word has a norm of at most 1.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

from flint import acb, acb_mat, arb

from ..certify import limbs
from ..certify.clusters import box
from ..chain.couplings import given_couplings
from ..chain.hamiltonian import ENERGY_SCALE
from ..chain.local_spins import orthonormal_matrix, site_of
from ..chain.sites import SiteMatrix, Sites
from ..expressions.folding import Folder
from ..expressions.nodes import Expression, LocalSpin
from ..runtime.libraries import Array, np
from ..runtime.progress import progress
from ..runtime.size_limits import require
from ..runtime.timeouts import check_budget
from ..scalars.point import Point
from ..scalars.precision import Ball
from ..spectra.symmetry_blocks import numeric_terms

Letter = tuple[int, tuple[int, ...]]  # The offset and the signs.
Word = tuple[Letter, ...]  # Site 1 first.
Words = dict[Word, Ball]


def _times(a: Letter, b: Letter) -> Letter:
    size = len(b[1])
    return (a[0] + b[0]) % size, tuple(sign * a[1][(c + b[0]) % size] for c, sign in enumerate(b[1]))


def _collected(terms: Iterable[tuple[Word, Ball]]) -> Words:
    found: Words = {}
    for word, c in terms:
        if all(any(signs) for _, signs in word):
            found[word] = found[word] + c if word in found else c
    return {word: c for word, c in found.items() if not c.is_zero()}


class _Ring:
    def __init__(self, point: Point, sites: Sites) -> None:
        self._point, self._sites = point, sites
        self.one: Word = tuple((0, (1,) * site.dimension) for site in sites)

    def add(self, a: Words, b: Words) -> Words:
        return a | {word: a[word] + c if word in a else c for word, c in b.items()}

    def multiply(self, a: Words, b: Words) -> Words:
        require("terms", len(a) * len(b) * len(self._sites))
        return _collected((tuple(map(_times, x, y)), c * e) for x, c in a.items() for y, e in b.items())

    def scale(self, factor: Ball, a: Words) -> Words:
        return _collected((word, factor * c) for word, c in a.items())

    def _on_site(self, k: int, matrix: SiteMatrix) -> Words:
        size, letters = self._sites[k].dimension, list[tuple[int, list[int], Ball]]()
        for (row, column), entry in matrix.items():
            offset, value = (row - column) % size, self._point.ball(entry)
            # Balls are equal only if they are exact.
            own = next((x for x in letters if x[0] == offset and (value == x[2] or value == -x[2])), None)
            if own is None:
                letters.append(own := (offset, [0] * size, value))
            own[1][column] = -1 if value == -own[2] else 1
        return _collected(((*self.one[:k], (n, tuple(signs)), *self.one[k + 1 :]), c) for n, signs, c in letters)

    def named(self, node: Expression) -> Words:
        if isinstance(node, LocalSpin):
            return self._on_site(node.site - 1, orthonormal_matrix(node.name, site_of(node, self._sites)))
        found: Words = {}
        for term in numeric_terms(self._point, given_couplings(self._point), self._sites, False):
            product = reduce(self.multiply, (self._on_site(*factor) for factor in term.factors))
            found = self.add(found, self.scale(self._point.ball(ENERGY_SCALE * term.coefficient), product))
        return found


def _sums(weights: Array, bits: int, words: Sequence[Word], length: int) -> Iterator[tuple[Word, Ball]]:
    """Of `weights`, by [limb, state of the first `length` sites], with the signs of each word."""
    if not length:
        yield words[0], limbs.to_ball(list(weights), bits, 0)
        return
    groups: dict[tuple[int, ...], list[Word]] = defaultdict(list)
    for word in words:
        groups[word[length - 1][1]].append(word)
    for signs, own in groups.items():
        inner = np.array(signs, float) @ weights.view(float).reshape(len(weights), len(signs), -1)
        yield from _sums(inner.view(weights.dtype), bits, own, length - 1)


def _word_forms(sites: Sites, states: Sequence[limbs.Limbs], bits: int, words: Iterable[Word]) -> dict[Word, acb_mat]:
    by_offsets: dict[tuple[int, ...], list[Word]] = defaultdict(list)
    found = {word: acb_mat(len(states), len(states)) for word in words}
    for word in found:
        by_offsets[tuple(offset for offset, _ in word)].append(word)
    numbers = np.arange(sites.dimension).reshape([site.dimension for site in reversed(sites)])
    for offsets, own in progress(by_offsets.items(), "expectation values"):
        targets = reduce(lambda x, k: np.roll(x, -offsets[k], -1 - k), np.flatnonzero(offsets), numbers).ravel()
        for a, state in enumerate(states):
            left = [limb[targets].conj() for limb in state]
            for b, right in enumerate(states):
                check_budget()
                for word, value in _sums(limbs.entrywise_product(left, right, bits), bits, own, len(sites)):
                    found[word][a, b] = value
    return found


def forms(
    point: Point, sites: Sites, states: Sequence[limbs.Limbs], bits: int, error: arb, operators: Sequence[Expression]
) -> list[acb_mat]:
    """⟨a|operator|b⟩ in the orthonormal basis, for true states within `error` < 1 of these, whose norms are below 1."""
    ring, count = _Ring(point, sites), len(states)
    expanded = [*map(Folder[Words](ring, {ring.one: acb(1)}, point.ball, ring.named), operators)]
    each = _word_forms(sites, states, bits, (word for own in expanded for word in own))
    doubt = acb_mat(count, count, [box(acb(0), 3 * error)] * count**2)
    return [sum(((each[word] + doubt) * c for word, c in own.items()), acb_mat(count, count)) for own in expanded]
