"""A chain's matrices as trees, with a level of blocks for each site. Equal blocks are stored, and multiplied, once.

The chain's matrices repeat a few blocks many times, so this takes far less than 4^N work. A matrix is an
index into its `BlockTrees`; 0 is the zero matrix of any size.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, cast

from ..expressions.folding import S
from ..runtime.libraries import np
from ..runtime.timeouts import check_budget
from .sites import Sector, Sites

if TYPE_CHECKING:
    from numpy.typing import NDArray

ZERO_MATRIX = 0
_MEMO_SIZE = 32


@cache
def _product_plan(count: int) -> list[tuple[int, int, int]]:
    """For square matrices of so many blocks: each block of the product, with a pair of blocks that adds to it."""
    size = math.isqrt(count)
    return [(i * size + j, i * size + k, k * size + j) for i, j, k in itertools.product(range(size), repeat=3)]


class BlockTrees(Generic[S]):
    def __init__(self, key: Callable[[S], Hashable | None], on_store: Callable[[S], None]) -> None:
        """`key` says which scalars are the same, and gives None for zero. `on_store` sees each new scalar."""
        self._key, self._on_store = key, on_store
        self._blocks: list[tuple[int, ...] | None] = [()]
        self.scalars: dict[int, S] = {}
        self._by_key: dict[Hashable, int] = {None: ZERO_MATRIX}
        self._by_blocks: dict[tuple[int, ...], int] = {}
        self._sums: dict[tuple[int, int], int] = {}
        self._products: dict[tuple[int, int], int] = {}
        self._multiples: dict[tuple[int, int], int] = {}

    def scalar(self, value: S) -> int:
        index = self._by_key.setdefault(self._key(value), len(self._blocks))
        if index == len(self._blocks):
            check_budget()
            self._blocks.append(None)
            self.scalars[index] = value
            self._on_store(value)
        return index

    def joined(self, *blocks: int) -> int:
        """From its blocks, row by row."""
        if not any(blocks):
            return ZERO_MATRIX
        index = self._by_blocks.setdefault(blocks, len(self._blocks))
        if index == len(self._blocks):
            self._blocks.append(blocks)
        return index

    def add(self, a: int, b: int) -> int:
        if not a or not b:
            return a or b
        pair = (a, b) if a < b else (b, a)
        if pair not in self._sums:
            left, right = self._blocks[a], self._blocks[b]
            if left is None or right is None:
                self._sums[pair] = self.scalar(self.scalars[a] + self.scalars[b])
            else:
                self._sums[pair] = self.joined(*map(self.add, left, right))
        return self._sums[pair]

    def multiply(self, a: int, b: int) -> int:
        if not a or not b:
            return ZERO_MATRIX
        left, right = self._blocks[a], self._blocks[b]
        if left is None or right is None:
            return self._times(min(a, b), max(a, b))
        if (a, b) not in self._products:
            blocks = [ZERO_MATRIX] * len(left)
            for place, i, j in _product_plan(len(left)):
                if left[i] and right[j]:
                    blocks[place] = self.add(blocks[place], self.multiply(left[i], right[j]))
            self._products[a, b] = self.joined(*blocks)
        return self._products[a, b]

    def scale(self, factor: S, a: int) -> int:
        return self._times(self.scalar(factor), a)

    def _times(self, scalar: int, a: int) -> int:
        if not scalar or not a:
            return ZERO_MATRIX
        if (scalar, a) not in self._multiples:
            blocks = self._blocks[a]
            if blocks is None:
                self._multiples[scalar, a] = self.scalar(self.scalars[scalar] * self.scalars[a])
            else:
                self._multiples[scalar, a] = self.joined(*(self._times(scalar, block) for block in blocks))
        return self._multiples[scalar, a]

    def from_entries(self, entries: Mapping[tuple[int, int], S], sites: Sites) -> int:
        level = {place: self.scalar(value) for place, value in entries.items()}
        for site in sites:
            size = site.dimension
            level = {
                (row, column): self.joined(*(level.get((row * size + i, column * size + j), 0) for i, j in site.places))
                for row, column in {(i // size, j // size) for i, j in level}
            }
        return level[0, 0]

    def column(self, entries: Mapping[int, S], sites: Sites) -> int:
        """A vector, as the matrix that has it in its first column."""
        return self.from_entries({(row, 0): value for row, value in entries.items()}, sites)

    def to_array(
        self, a: int, sites: Sites, convert: Callable[[S], object], zero: object, dtype: type = object
    ) -> NDArray[Any]:
        """A NumPy array of the entries; `convert` runs once for each distinct one."""
        small: dict[tuple[int, int | None, int | None], Any] = {}

        @cache
        def parts(length: int, m: int | None) -> list[tuple[slice, int | None]]:
            """For each state of the last of so many sites: its rows, and the magnetisation of the sites before."""
            site = sites[length - 1]
            if isinstance(sites, Sector) and m is not None:
                inner: list[int | None] = [m - own for own in site.magnetisations]
                sizes = [sites.counts[length - 1][m - own] for own in site.magnetisations]
            else:
                inner, sizes = [None] * site.dimension, [Sites(sites[: length - 1]).dimension] * site.dimension
            edges = itertools.pairwise(itertools.accumulate(sizes, initial=0))
            return list(zip(itertools.starmap(slice, edges), inner, strict=True))

        def fill(index: int, target: Any, length: int, of_rows: int | None, of_columns: int | None) -> None:
            if (key := (index, of_rows, of_columns)) in small:
                target[...] = small[key]
                return
            if (blocks := self._blocks[index]) is None:
                target[0, 0] = convert(self.scalars[index])
            else:
                corners = itertools.product(parts(length, of_rows), parts(length, of_columns))
                for block, ((rows, m), (columns, n)) in zip(blocks, corners, strict=True):
                    if block and rows.start < rows.stop and columns.start < columns.stop:
                        fill(block, target[rows, columns], length - 1, m, n)
            if len(target) <= _MEMO_SIZE:
                small[key] = target

        array: NDArray[Any] = np.empty((sites.dimension,) * 2, dtype)
        array.fill(zero)
        if a:
            fill(a, array, len(sites), sites.magnetisation, sites.magnetisation)
        return array

    def rows(self, a: int, sites: Sites, zero: S) -> list[list[S]]:
        """Nested lists, in which equal entries are one object."""
        return cast(list[list[S]], self.to_array(a, sites, lambda value: value, zero).tolist())

    def entry(self, a: int, sites: Sites, row: int, column: int) -> int:
        for site, (i, j) in sites.places_of(row, column):
            a = a and (self._blocks[a] or ())[i * site.dimension + j]
        return a

    def distinct_entries(self, matrices: Sequence[int], sites: Sites) -> list[tuple[int, int, tuple[int, ...]]]:
        """Each tuple of entries that the matrices have in one position, with a row and column where they do."""
        level = {tuple(matrices): (0, 0)}
        for site in reversed(sites):
            below: dict[tuple[int, ...], tuple[int, int]] = {}
            zeros, size = (ZERO_MATRIX,) * len(site.places), site.dimension
            for indices, (row, column) in level.items():
                inner = zip(*(self._blocks[k] or zeros for k in indices), strict=True)
                for (i, j), blocks in zip(site.places, inner, strict=True):
                    if any(blocks):
                        below.setdefault(blocks, (size * row + i, size * column + j))
            level = below
        return sorted((row, column, indices) for indices, (row, column) in level.items() if any(indices))
