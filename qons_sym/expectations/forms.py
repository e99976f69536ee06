"""Any operator between left and right states, whose components are balls or exact."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..chain.block_trees import BlockTrees
from ..chain.deferred_trees import DeferredTrees
from ..chain.representation import Representation
from ..chain.sites import Sites
from ..expressions.nodes import ZERO, Expression
from ..runtime.libraries import Array
from ..runtime.size_limits import require

_MOST_PASSES = 200


class Vectors(NamedTuple):
    """A row for each state, in the spin basis of the whole chain. The left ones are not conjugated again."""

    left: Array
    right: Array


class Forms:
    def __init__(
        self, matrices: Callable[[type[BlockTrees[Any]]], Representation[Any]], sites: Sites, vectors: Vectors
    ) -> None:
        self._deferred, self._worked_out = matrices(DeferredTrees), matrices(BlockTrees)
        self._sites, self._vectors = sites, vectors

    def __call__(self, operator: Expression) -> Array:
        """⟨a|operator|b⟩ for each left state a and right state b."""
        sites, (left, right), trees = self._sites, self._vectors, self._deferred.trees
        assert isinstance(trees, DeferredTrees)
        index, zero = self._deferred.matrix(operator, sites), self._deferred.scalar(ZERO)
        if trees.passes(index) <= _MOST_PASSES:
            images = trees.times_vectors(index, right, zero).T
        else:
            require("dense_sites", sites.size)
            images = (
                self._worked_out.trees.to_array(self._worked_out.matrix(operator, sites), sites, lambda x: x, zero)
                @ right.T
            )
        found: Array = left @ images
        return found
