"""Putting words in order by exchanging neighbours, where some letters are whole series."""

from collections.abc import Hashable

from ..expressions.nodes import Central, Expression, Series
from ..runtime.timeouts import check_budget
from ..scalars.field import Element
from ..scalars.point import Point
from .letters import RootFamily
from .words import Letters, Vector, combined


def _is_central(code: object) -> bool:
    return isinstance(code, Central) or (isinstance(code, Series) and code.family == RootFamily.CENTRAL)


class Rewriter:
    """Every step is an identity, so a result of zero is a proof even where the rules do not finish the job."""

    def __init__(self, point: Point) -> None:
        self._point = point
        self._arguments: dict[Element, tuple[int, Expression]] = {}
        self._done: dict[Letters, Vector] = {}

    def _exchanged(self, first: Hashable, second: Hashable) -> Vector | None:
        """None if the two are in order, or if there is no rule for them."""
        raise NotImplementedError

    def _argument(self, series: Series) -> tuple[int, Expression]:
        """Its place among the arguments met so far, and the way in which it was first written."""
        value = self._point.exact(series.argument)
        return self._arguments.setdefault(value, (len(self._arguments), series.argument))

    def _step(self, first: Hashable, second: Hashable) -> Vector | None:
        if not (_is_central(first) or _is_central(second)):
            return self._exchanged(first, second)
        is_behind = _is_central(first) and _is_central(second) and str(first) > str(second)
        return {(second, first): self._point.field.one} if is_behind or not _is_central(first) else None

    def _ordered_word(self, written: Letters) -> Vector:
        word = tuple(Series(x.family, self._argument(x)[1], x.order) if type(x) is Series else x for x in written)
        if word not in self._done:
            check_budget()
            self._done[word] = {word: self._point.field.one}  # Also true, so a circle of rewritings ends soundly.
            for k in range(len(word) - 1):
                if (middle := self._step(word[k], word[k + 1])) is not None:
                    self._done[word] = self.ordered({word[:k] + x + word[k + 2 :]: c for x, c in middle.items()})
                    break
        return self._done[word]

    def ordered(self, vector: Vector) -> Vector:
        return combined((new, c * x) for word, c in vector.items() for new, x in self._ordered_word(word).items())
