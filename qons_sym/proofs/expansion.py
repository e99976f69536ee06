"""Explicit matrices of commutators of the generators of level 0, without multiplying matrices.

Multiplying out the words first, and applying the site step to their sum, lets terms cancel before they multiply
into many different entries. The matrix is the same, entry for entry. Where nothing cancels, as in a plain
product, multiplying the matrices is the quicker way.
"""

from collections.abc import Hashable

from ..algebra.words import Vector
from ..chain.block_trees import ZERO_MATRIX
from ..chain.representation import ExactMatrices
from ..chain.sites import Site, Sites
from ..expressions.nodes import Bracket, Expression
from ..expressions.traversal import nodes
from .stepper import Stepper, is_best_unordered

_FROM_SITES = 5


def _may_cancel(expression: Expression) -> bool:
    return any(isinstance(node, Bracket) for node in nodes(expression)) and is_best_unordered(expression)


class ExpandedMatrices(ExactMatrices):
    def matrix(self, expression: Expression, sites: Sites) -> int:
        if sites.size < _FROM_SITES or not _may_cancel(expression):
            return super().matrix(expression, sites)
        stepper = Stepper(self.point, False, sites)
        numbers: dict[Hashable, int] = {}
        blocks: dict[tuple[int, Site], list[int]] = {}
        vectors: list[Vector] = []
        built: dict[tuple[int, int], int] = {}

        def number(vector: Vector) -> int:
            index = numbers.setdefault(frozenset(vector.items()), len(vectors))
            if index == len(vectors):
                vectors.append(vector)
            return index

        def build(index: int, length: int) -> int:
            if vectors[index] and (index, length) not in built:
                if not length:
                    return built.setdefault((index, 0), self.trees.scalar(stepper.value(vectors[index])))
                if (index, site := sites[length - 1]) not in blocks:
                    blocks[index, site] = [number(stepper.entry(vectors[index], site, k)) for k in site.places]
                built[index, length] = self.trees.joined(*(build(block, length - 1) for block in blocks[index, site]))
            return built.get((index, length), ZERO_MATRIX)

        return build(number(stepper.expand(expression)), len(sites))
