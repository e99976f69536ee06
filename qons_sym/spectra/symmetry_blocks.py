"""H in blocks: by magnetisation, by spin flip and reflection, or by the multiplets of SU(2) and U_q(sl₂)."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ..certify.refinement import Sparse
from ..chain import orthonormal
from ..chain.basis import Basis, sectors_of
from ..chain.couplings import all_vanish
from ..chain.hamiltonian import Couplings, LocalTerm, in_orthonormal_basis, local_terms
from ..chain.sites import Sites
from ..expressions.nodes import ONE, ZERO, Expression, number, sqrt, total
from ..runtime.libraries import Array, np
from ..scalars.point import Point

Symmetry = tuple[bool, bool]  # Whether it flips every spin, and whether it reflects the chain.
_Links = tuple[int, ...]  # Each site's partner, or the site itself if it has none.


Entries = Sparse[Expression]


class Block(NamedTuple):
    """Each of its levels occurs in H once for each item of `magnetisations`, which is its Σσᶻ if that is conserved."""

    size: int
    entries: Callable[[], Entries]
    magnetisations: tuple[int | None, ...]
    without_roots: Callable[[], Entries] | None = None  # A similar matrix, for exact work.


def _symmetries(point: Point, couplings: Couplings) -> list[Symmetry]:
    """Those of the three that commute with H."""
    h, g = couplings.left, couplings.right
    conditions = {
        (True, False): (couplings.bulk, h.z, g.z, h.plus - h.minus, g.plus - g.minus),
        (False, True): (h.z - g.z, h.plus - g.plus, h.minus - g.minus),
        (True, True): (couplings.bulk, h.z + g.z, h.plus - g.minus, h.minus - g.plus),
    }
    return [symmetry for symmetry, values in conditions.items() if all_vanish(point, *values)]


def _images(basis: Basis, symmetry: Symmetry) -> Array:
    moved = Basis(basis.sites, basis.reflected()) if symmetry[1] else basis
    return moved.flipped() if symmetry[0] else moved.states


def _spin_entries(terms: list[LocalTerm], basis: Basis, images: Array, signs: Array) -> Entries:
    """In the normalised sums over the orbits of these states, with the character `signs`."""
    position, states = np.full(basis.sites.dimension, -1), basis.states
    position[states] = np.arange(len(states))
    orbit_sizes = len(images) // (images[:, states] == states).sum(axis=0)
    names: dict[Expression, int] = {}  # Each entry of H is a sum of whole multiples of these.
    parts = []
    for term in terms:
        for value, columns, targets in basis.applied(term):
            sign = -1 if value == -ONE else 1
            name = names.setdefault(term.coefficient * (sign * value), len(names))
            rows, nearest = position[images[:, targets].min(axis=0)], images[:, targets].argmin(axis=0)
            parts.append(np.c_[rows, columns, np.full(len(rows), name), sign * signs[nearest]][rows >= 0])
    table = np.concatenate([np.zeros((0, 4), int), *parts])
    places, index = np.unique(table[:, :2], axis=0, return_inverse=True)
    recipes = np.zeros((len(places), len(names) + 2), np.int16)
    np.add.at(recipes, (index.ravel(), table[:, 2]), table[:, 3])
    recipes[:, -2:] = orbit_sizes[places]
    distinct, which = np.unique(recipes, axis=0, return_inverse=True)
    values = [
        total(n * x for n, x in zip(counts, names, strict=True) if n)
        * (ONE if of_row == of_column else sqrt(number(Fraction(of_column, of_row))))
        for *counts, of_row, of_column in distinct.tolist()
    ]
    return Sparse(len(states), places[:, 0], places[:, 1], which.ravel(), values)


def sparse_entries(terms: list[LocalTerm], basis: Basis) -> Entries:
    return _spin_entries(terms, basis, np.arange(basis.sites.dimension)[None], np.ones(1, int))


def _terms(couplings: Couplings, sites: Sites, by_magnetisation: bool) -> list[LocalTerm]:
    """With diagonal fields, a term that changes the magnetisation has a coefficient that vanishes."""
    return [x for x in local_terms(sites, couplings) if not by_magnetisation or sum(x.lowerings) == 0]


def numeric_terms(point: Point, couplings: Couplings, sites: Sites, by_magnetisation: bool) -> list[LocalTerm]:
    """In the orthonormal basis if there is one, where H may be Hermitian."""
    terms = _terms(couplings, sites, by_magnetisation)
    return terms if orthonormal.obstacle(point, sites) else [in_orthonormal_basis(x, sites) for x in terms]


def _blocks_of_other_sites(point: Point, couplings: Couplings, sites: Sites, by_magnetisation: bool) -> list[Block]:
    terms, plain = numeric_terms(point, couplings, sites, by_magnetisation), _terms(couplings, sites, by_magnetisation)
    bases = [*sectors_of(sites).items()] if by_magnetisation else [(None, Basis(sites))]
    return [Block(len(x), partial(sparse_entries, terms, x), (m,), partial(sparse_entries, plain, x)) for m, x in bases]


def _spin_blocks(
    couplings: Couplings, basis: Basis, symmetries: list[Symmetry], labels: tuple[int | None, ...]
) -> Iterator[Block]:
    group, states, whole = [(False, False), *symmetries], basis.states, Basis(basis.sites)
    images = np.array([_images(whole, symmetry) for symmetry in group])
    characters = {tuple(a**flips * b**reflects for flips, reflects in group) for a in (1, -1) for b in (1, -1)}
    for signs in map(np.array, sorted(characters, reverse=True)):
        is_first, is_fixed = images[:, states].min(axis=0) == states, images[:, states] == states
        if len(kept := Basis(basis.sites, states[is_first & ~is_fixed[signs < 0].any(axis=0)])):
            yield Block(
                len(kept), partial(_spin_entries, local_terms(basis.sites, couplings), kept, images, signs), labels
            )


def _link_patterns(length: int, unpaired: int) -> Iterator[_Links]:
    """The ways to join sites in pairs, with no crossing and no arc over an unpaired site."""
    for closing in itertools.combinations(range(length), (length - unpaired) // 2):
        links, waiting = list(range(length)), list[int]()
        for k in range(length):
            if k not in closing:
                waiting.append(k)
            elif waiting:
                links[k] = waiting.pop()
                links[links[k]] = k
            else:
                break
        else:
            yield tuple(links)


def _link_entries(delta: Expression, length: int, unpaired: int) -> Entries:
    """H = (N − 1)Δ − 2Σe_k, where the Temperley–Lieb generator e_k joins k to k + 1, and a loop counts 2Δ."""
    position = {links: k for k, links in enumerate(_link_patterns(length, unpaired))}
    table = []
    for links, column in position.items():
        loops, rows = 0, Counter[int]()
        for k in range(length - 1):
            a, b = links[k : k + 2]
            if a == k + 1:
                loops += 1
            elif (a, b) != (k, k + 1):
                joined = list(links)
                a, b = (b if a == k else a), (a if b == k + 1 else b)
                joined[a], joined[b], joined[k], joined[k + 1] = b, a, k + 1, k
                rows[position[tuple(joined)]] += 1
        table += [(column, column, loops), *((row, column, length + count) for row, count in rows.items())]
    values = [*((length - 1 - 4 * loops) * delta for loops in range(length)), *(number(-2 * n) for n in range(length))]
    array = np.array(table)
    return Sparse(len(position), array[:, 0], array[:, 1], array[:, 2], values)


def _multiplet_blocks(couplings: Couplings, length: int) -> Iterator[Block]:
    """At a root of unity the multiplets mix into Jordan blocks, but by continuity the levels are still these."""
    for unpaired in range(length % 2, length + 1, 2):
        pairs = (length - unpaired) // 2
        size = math.comb(length, pairs) - (math.comb(length, pairs - 1) if pairs else 0)
        entries = partial(_link_entries, couplings.delta, length, unpaired)
        yield Block(size, entries, tuple(range(-unpaired, unpaired + 1, 2)))


def blocks_of(point: Point, couplings: Couplings, sites: Sites, by_magnetisation: bool) -> list[Block]:
    """The blocks of H over its energy scale. Their entries are worked out only when asked for.

    Blocks by magnetisation leave out the uniform field, which shifts each level by what its label says.
    """
    couplings = couplings._replace(bulk=ZERO) if by_magnetisation else couplings
    if not sites.is_plain:
        return _blocks_of_other_sites(point, couplings, sites, by_magnetisation)
    symmetries = _symmetries(point, couplings)
    if not by_magnetisation:
        return list(_spin_blocks(couplings, Basis(sites), symmetries, (None,)))
    if all_vanish(point, couplings.left.z + couplings.right.z, couplings.left.z**2 - couplings.delta**2 + 1):
        multiplets, m = _multiplet_blocks(couplings, len(sites)), sites.magnetisation
        return [
            x if m is None else x._replace(magnetisations=(m,)) for x in multiplets if m in (None, *x.magnetisations)
        ]
    is_mirrored, blocks = sites.magnetisation is None and any(x[0] for x in symmetries), list[Block]()
    for m, basis in reversed(sectors_of(sites).items()):
        if m >= 0 or not is_mirrored:
            within = [x for x in symmetries if not (m and x[0])]
            blocks += _spin_blocks(couplings, basis, within, (-m, m) if m and is_mirrored else (m,))
    return blocks
