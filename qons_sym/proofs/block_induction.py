"""Appendix A against (rep) at every N, by one step of induction that needs no matrix.

Suppose the generators on N sites act on a product basis by the blocks of Appendix A. One more site multiplies each
basis vector by a vector with the label ±1, and (rep) then gives each quarter of each new block as a linear form in the
old blocks. Appendix A gives another. The step is that the two agree, with the old blocks as symbols.

One relation among those is needed. Where W₀ is the number λ_n, the line [W₀, G_l]_q = ρ(W_{−l} − W_l) of (qOns) reads
d_l = a_{l−1} + (s − 1/s)λ_n h_{l−1}/ρ. In the basis φ, the line for W₁ gives the same.

Both forms depend on N and on the block n only through x·s^(N − 2n). As x is a free symbol, N = n = 0 stands for all.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from ..algebra.letters import Family, generator_of, letter
from ..algebra.notation import RHO_OF_CHAIN, a, d
from ..chain.site_step import BELOW_LEVEL_ZERO, table
from ..chain.sites import SPIN_HALF
from ..expressions.nodes import ONE, ZERO, Expression, Generator, number, product, total
from ..expressions.operators import charge_in_generators
from ..expressions.traversal import replaced, substituted
from ..tridiagonal.actions import Actions, Terms
from ..tridiagonal.appendix_a import STEPS, AppendixA
from ..tridiagonal.bases import up_component

Residuals = Iterator[tuple[str, Expression]]  # Named scalars that should vanish.
_LABELS, _STEPS = (1, -1), (-1, 0, 1)


def _collected(terms: Iterable[tuple[object, Expression]], name: str) -> Residuals:
    parts: dict[object, list[Expression]] = defaultdict(list)
    for key, c in terms:
        parts[key].append(c)
    return ((f"{name}, in {key}", total(own)) for key, own in parts.items())


@cache
def _site_entry(basis: str, row: int, column: int, label: int, new_label: int, before: int, after: int) -> Expression:
    """Of |row⟩⟨column|, between a site's vectors above labels that sum to `before` and to `after`."""
    row, column = (column, row) if basis.endswith("bra") else (row, column)
    own, other = (up_component(basis, x, after) for x in (new_label, -new_label))
    return (ONE, -other)[row] * (up_component(basis, label, before), ONE)[column] / (own - other)


def step(blocks: AppendixA, crossed: bool, basis: str, sites: int = 0, n: int = 0) -> Residuals:
    """From the block n on `sites` sites to one site more, at every level."""
    old, new, k = Actions(blocks, sites, crossed), Actions(blocks, sites + 1, crossed), sites - 2 * n
    yield "the carried level", a - blocks.carry
    yield "the level below 0", BELOW_LEVEL_ZERO[Family.G] - blocks.scale("h") * blocks.below_level_zero
    value = blocks.eigenvalue(sites, n) / blocks.scale("d")
    h_in_d = value * d * blocks.scale("h") / RHO_OF_CHAIN
    level_zero = {("d", 0): value, ("h", 1): blocks.below_level_zero}
    for label, new_label in itertools.product(_LABELS, _LABELS):
        quarter = blocks.quarter("d", k, label, new_label)
        found = total(c * level_zero.get((kind, lag), ZERO) for c, kind, lag in quarter)
        expected = blocks.eigenvalue(sites + 1, n + (label < 0)) if label == new_label else ZERO
        yield "the eigenvalue", found * blocks.scale("d") - expected
    for family, label, new_label, inner in itertools.product(Family, _LABELS, _LABELS, _STEPS):
        move = label, new_label, k, k - 2 * inner
        by_rep = (
            ((kind, lag), product((factor, x, _site_entry(basis, *at, *move), c, blocks.scale(kind))))
            for factor, matrix, source, lag in table(SPIN_HALF)[family]
            for at, x in matrix.items()
            for kind, c in old.generator_terms(source, n, inner)
        )
        by_appendix = (
            ((source, lag), product((-ONE, c, blocks.scale(kind), factor)))
            for kind, c in new.generator_terms(family, n + (label < 0), inner + (label - new_label) // 2)
            for factor, source, lag in blocks.quarter(kind, k, label, new_label)
            if STEPS[source] == inner
        )
        name = f"{generator_of(letter(family, 0))} and its family, from the label {label} to {new_label}"
        terms = [*by_rep, *by_appendix]
        first = total(c for key, c in terms if key == ("d", 0))
        rest = (term for term in terms if term[0] != ("d", 0))
        yield from _collected((*rest, (("a", 1), first), (("h", 1), first * h_in_d)), name)


@cache
def _weight_in_a_charge(family: Family) -> Expression:
    own = generator_of(letter(family, 0))
    return replaced(charge_in_generators(1), lambda x: number(int(x == own)) if isinstance(x, Generator) else None)


def _from_generators(actions: Actions, n: int, step: int) -> Terms:
    return [(kind, _weight_in_a_charge(f) * c) for f in Family for kind, c in actions.generator_terms(f, n, step)]


def charges(actions: Actions, sites: int) -> Residuals:
    """The blocks of the charges are those of the generators, combined by (Ifin)."""
    for n, step in itertools.product(range(sites + 1), _STEPS):
        own = ((kind, -c) for kind, c in actions.charge_terms(n, step))
        yield from _collected((*_from_generators(actions, n, step), *own), f"the charges on the block {n}")


def vanishing(actions: Actions, n: int, step: int, kappas: dict[str, Expression]) -> Residuals:
    """With these κ and κ*, no charge takes the block n to n + `step`."""
    terms = ((kind, substituted(c, kappas)) for kind, c in _from_generators(actions, n, step))
    return _collected(terms, f"the charges leaving the block {n}")
