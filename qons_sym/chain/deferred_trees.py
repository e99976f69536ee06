"""Trees whose sums and products are not worked out, for acting on vectors or for taking one sector.

Worked out, a charge has far more distinct blocks than the recursion has letters. Here a letter acts once on a site.
"""

import itertools
import math
from collections.abc import Callable, Hashable, Iterable
from functools import cache, reduce
from typing import Any

from ..expressions.folding import S
from ..runtime.libraries import Array, np
from ..runtime.size_limits import require
from ..runtime.timeouts import check_budget
from .block_trees import ZERO_MATRIX, BlockTrees
from .sites import Sector

_OBJECT_BYTES = 200


class DeferredTrees(BlockTrees[S]):
    def __init__(self, key: Callable[[S], Hashable | None], on_store: Callable[[S], None]) -> None:
        super().__init__(key, on_store)
        self._combinations: dict[int, dict[int, Any]] = {ZERO_MATRIX: {}}  # Of matrices that are no combinations.
        self._factors: dict[int, tuple[int, int]] = {}
        self._passes: dict[int, int] = {}

    def _new(self, table: dict[int, Any], content: Any) -> int:
        table[len(self._blocks)] = content
        self._blocks.append(())
        return len(self._blocks) - 1

    def _terms(self, a: int) -> dict[int, Any]:
        """None stands for the coefficient 1."""
        return self._combinations.get(a, {a: None})

    def add(self, a: int, b: int) -> int:
        if not a or not b or a in self.scalars:
            return super().add(a, b)
        terms = dict(self._terms(a))
        for part, c in self._terms(b).items():
            terms[part] = _or_one(terms[part]) + _or_one(c) if part in terms else c
        return self._new(self._combinations, terms)

    def multiply(self, a: int, b: int) -> int:
        if not a or not b or a in self.scalars:
            return super().multiply(a, b)
        index = self._new(self._factors, (a, b))
        self._passes[index] = self.passes(a) + self.passes(b)
        return index

    def passes(self, a: int) -> int:
        """How often a vector goes through the chain. Each nested bracket doubles that."""
        return sum(self._passes.get(part, 0) for part in self._terms(a)) or 1

    def _times(self, scalar: int, a: int) -> int:
        if not scalar or not a or a in self.scalars:
            return super()._times(scalar, a)
        factor = self.scalars[scalar]
        return self._new(
            self._combinations, {x: factor if c is None else factor * c for x, c in self._terms(a).items()}
        )

    def block(self, a: int, sector: Sector, trees: BlockTrees[S]) -> int:
        """Worked out in these other trees, with zeros outside the sector."""

        @cache
        def within(index: int, length: int, m: int, n: int) -> int:
            """On the first so many sites, its rows of the magnetisation m and its columns of n."""
            if not (index and sector.counts[length][m] and sector.counts[length][n]):
                return ZERO_MATRIX
            if index in self.scalars:
                return trees.scalar(self.scalars[index])
            if index in self._combinations:
                terms = ((c, within(part, length, m, n)) for part, c in self._terms(index).items())
                return reduce(trees.add, [x if c is None else trees.scale(c, x) for c, x in terms])
            if index in self._factors:
                left, right = self._factors[index]
                columns = {k: x for k in sector.counts[length] if (x := within(right, length, k, n))}
                products = [trees.multiply(within(left, length, m, k), x) for k, x in columns.items()]
                return reduce(trees.add, products, ZERO_MATRIX)
            pairs = itertools.product(sector[length - 1].magnetisations, repeat=2)
            blocks = zip(self._blocks[index] or (), pairs, strict=True)
            return trees.joined(*[within(x, length - 1, m - i, n - j) for x, (i, j) in blocks])

        return within(a, len(sector), sector.magnetisation, sector.magnetisation)

    def times_vectors(self, a: int, vectors: Array, zero: S) -> Array:
        """For an array of objects with a vector in each row."""

        def total(terms: Iterable[tuple[Any, Array]]) -> Any:
            multiples = [x if c is None else x * c for c, x in terms]
            return sum(multiples[1:], multiples[0]) if multiples else zero

        def images(matrices: Iterable[int]) -> dict[int, Array]:
            """Of the parts of these matrices, by [piece of the vectors, row]."""
            parts = {part for index in matrices for part in self._terms(index)}
            require("memory", 2 * len(parts) * vectors.size * _OBJECT_BYTES)
            inner = images(below) if (below := {x for part in parts for x in self._blocks[part] or ()}) else {}
            return {part: image(part, inner) for part in parts}

        def image(part: int, inner: dict[int, Array]) -> Array:
            check_budget()
            if part in self.scalars:
                return np.asarray(vectors.reshape(-1, 1) * self.scalars[part])
            if part in self._factors:
                left, right = self._factors[part]
                return self.times_vectors(left, self.times_vectors(right, vectors, zero), zero)
            blocks, size = self._blocks[part] or (), next(iter(inner.values())).shape[1]
            side = math.isqrt(len(blocks))
            found = np.empty((vectors.size // side // size, side, size), object)
            for i in range(side):
                row = enumerate(blocks[i * side : (i + 1) * side])
                found[:, i] = total((c, inner[x][j::side]) for j, block in row for x, c in self._terms(block).items())
            return found.reshape(len(found), -1)

        found, own = np.empty(vectors.shape, object), images([a])
        found[...] = total((c, own[part].reshape(vectors.shape)) for part, c in self._terms(a).items())
        return found


def _or_one(coefficient: Any) -> Any:
    return 1 if coefficient is None else coefficient
