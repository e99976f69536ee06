"""An exact basis of each eigenspace."""

from collections.abc import Iterator
from typing import NamedTuple

from flint import acb_poly

from ..expressions.nodes import ONE, ZERO, Expression
from ..scalars.factoring import Monic
from ..scalars.field import Element, cleared
from ..scalars.precision import Ball
from .kernels import Vector
from .roots import Root, combination, square_root
from .summands import Summand


class ExactVector(NamedTuple):
    """Its nonzero components, each by its coefficients of 1, α, α², …, for any root α of `factor`."""

    factor: Monic
    size: int
    components: dict[int, list[Element]]

    def balls(self, root: Root) -> list[Ball]:
        value = root.ball()
        return [acb_poly([c.ball() for c in self.components.get(k, ())])(value) for k in range(self.size)]

    def expressions(self, root: Root, is_upper: bool) -> list[Expression]:
        """Of a quadratic's two roots, the upper has a plus before its square root."""
        if len(self.factor) == 3:
            centre = -self.factor[1] / 2
            scale, radical = square_root(centre**2 - self.factor[0])
            scale = scale if is_upper else -scale
            pairs = self.components.items()
            written = {k: combination((a + b * centre, ONE), (b * scale, radical)) for k, (a, b) in pairs}
        else:
            powers = [root.expression**k if k else ONE for k in range(len(self.factor) - 1)]
            written = {k: combination(*zip(x, powers, strict=True)) for k, x in self.components.items()}
        return [written.get(k, ZERO) for k in range(self.size)]


def _tidied(f: Monic, coefficients: list[Vector]) -> list[list[Element]]:
    """Without denominators or a common factor; for a quadratic, with a first component free of the root."""
    components = [list(x) for x in zip(*coefficients, strict=True)]
    if len(f) == 3:
        a, b = next(x for x in components if any(x))
        a, b = a - b * f[1], -b  # Its conjugate.
        components = [[x * a - y * b * f[0], x * b + y * a - y * b * f[1]] for x, y in components]
    inverse = next(c for x in components for c in x if not c.is_zero()).inverse()
    whole, _ = cleared([[c * inverse for c in x] for x in components])
    return [[f[0].field.polynomial(c) for c in x] for x in whole]


def exact_vectors(f: Monic, parts: list[Summand], size: int) -> Iterator[tuple[ExactVector, int, Summand]]:
    """Each with the size of one of the Jordan blocks, in no particular order."""
    for part in parts:
        for coefficients, block in zip(part.eigenvectors(f), part.jordan_sizes(f), strict=True):
            pairs = zip(part.states, _tidied(f, coefficients), strict=True)
            yield ExactVector(f, size, {k: x for k, x in pairs if any(x)}), block, part
