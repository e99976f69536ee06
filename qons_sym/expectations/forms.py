"""Any operator between left and right states, whose components are balls or exact."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ..chain.representation import Representation, has_no_products, suits_vectors
from ..chain.sites import Sites
from ..expressions.folding import Folder
from ..expressions.nodes import ZERO, Expression
from ..runtime.libraries import Array

_Action = Callable[[Array], Array]


class _Actions:
    def add(self, a: _Action, b: _Action) -> _Action:
        return lambda x: a(x) + b(x)

    def multiply(self, a: _Action, b: _Action) -> _Action:
        return lambda x: a(b(x))

    def scale(self, factor: Any, a: _Action) -> _Action:
        return lambda x: a(x) * factor


class Vectors(NamedTuple):
    """A row for each state, in the spin basis of the whole chain. The left ones are not conjugated again."""

    left: Array
    right: Array


def form(matrices: Representation[Any], sites: Sites, vectors: Vectors, operator: Expression) -> Array:
    """⟨a|operator|b⟩ for each left state a and right state b."""

    def action(node: Expression) -> _Action:
        return partial(matrices.trees.times_vectors, matrices.matrix(node, sites), zero=matrices.scalar(ZERO))

    fold = Folder[_Action](_Actions(), lambda x: x, matrices.scalar, action, define=lambda _: None)
    in_turn = suits_vectors(operator) and not has_no_products(operator)
    found: Array = vectors.left @ (fold if in_turn else action)(operator)(vectors.right).T
    return found
