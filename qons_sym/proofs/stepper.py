"""The site step as a map D from words to matrices of words, the same for every N.

The entry (i_N … i_1, j_N … j_1) of an expression x at N sites is the N = 0 value of D_{i_1 j_1} … D_{i_N j_N}(x).
H, t(u) and the currents take part through letters of their own.
"""

import math
from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

from flint import fmpz

from ..algebra.letters import Family, family_of, letter, letter_of, level_of
from ..algebra.notation import d, p, rho, s
from ..algebra.words import Letters, Vector, Words, combined
from ..chain.block_trees import product_plan
from ..chain.centre import central_operator
from ..chain.coefficients import epsilons, linear_factors
from ..chain.currents import current_in_series
from ..chain.hamiltonian import DELTA, ENERGY_SCALE, LEFT, LocalTerm, local_terms
from ..chain.representation import LEFT_PARAMETERS, start_value, step_for
from ..chain.site_step import StartValues, Step
from ..chain.sites import Site, Sites
from ..chain.sklyanin import transfer_terms
from ..expressions import nodes as ex
from ..expressions.nodes import ONE, ZERO, Expression, Symbol
from ..expressions.operators import G, Gt, W
from ..expressions.traversal import operator_kinds, operators_in
from ..scalars.field import Element, cleared
from ..scalars.point import Point, cancelled

Blocks = list[Vector]  # The entries, row by row.


class _Newest(NamedTuple):
    """A multiple of an operator on the newest site."""

    coefficient: Expression
    name: str


_BULK = "H without its right boundary"


def _bond_parts(term: LocalTerm) -> tuple[Expression, _Newest]:
    """The factor on the newer site, and the letter of the older. A symbol goes with the letter: see `_H_STARTS`."""
    if isinstance(term.coefficient, Symbol):
        return ONE, _Newest(term.coefficient, term.names[0])
    return term.coefficient, _Newest(ONE, term.names[0])


_TERMS = local_terms(Sites.of(2))
_BONDS = {term.names[1]: _bond_parts(term) for term in _TERMS if term.part == "bond"}
# At N = 0 the letters hold what makes the bond from site 1 to "site 0" the left boundary.
_H_STARTS: dict[Hashable, Expression] = {
    _BONDS[x.names][1]: x.coefficient / _BONDS[x.names][0] for x in _TERMS if x.part == "left"
}
_H_TERMS = [
    (ENERGY_SCALE, _BULK),
    *((ENERGY_SCALE * x.coefficient, _Newest(ONE, x.names)) for x in _TERMS if x.part == "right"),
]


def _step_of(code: Any, site: Site) -> Step:
    if isinstance(code, str):
        parts: list[tuple[Expression, str, Hashable]] = [
            (ONE, "1", code),
            *((_BONDS[name][0], name, _BONDS[name][1]) for name in sorted(_BONDS)),
        ]
    elif isinstance(code, _Newest):
        parts = [(code.coefficient, code.name, None)]
    else:
        return step_for(code, site)
    return Step(tuple((*at, c * x, y) for c, name, y in parts for at, x in site.operators[name].items()))


def rules_apply(point: Point, expression: Expression) -> bool:
    """Whether there are generators to reorder, and nothing that the exchange rules divide by vanishes."""
    return (
        bool(operator_kinds(expression) & {ex.Generator, ex.Charge, ex.Current, ex.Series, ex.RootVector})
        and not point.exact(rho * p * d * s).is_zero()
    )


def is_best_unordered(expression: Expression) -> bool:
    """D keeps words in the generators of level 0 among themselves, whereas ordering them brings in higher ones."""
    letters = set(operators_in(expression))
    return letters <= {W(0), W(1), G(1), Gt(1)} and len(letters) ** expression.degree <= 3**12


class Stepper:
    def __init__(self, point: Point, ordered: bool) -> None:
        self.point, self.words = point, Words(point, ordered)
        self.expand = self.words.expander(self._named)
        self._start = StartValues(point.exact)
        self._images: dict[Site, dict[Letters, Blocks]] = defaultdict(dict)

    def _named(self, node: Expression) -> Vector:
        if isinstance(node, ex.Generator):
            return self.words.generator(node)
        if isinstance(node, ex.Current):
            return self.expand(current_in_series(node))
        if isinstance(node, ex.Central):
            return self.expand(central_operator(node.subscript))
        if isinstance(node, ex.Series | ex.OfSites):
            return {(node,): self.point.field.one}
        terms = transfer_terms(node.argument) if isinstance(node, ex.Transfer) else _H_TERMS
        return combined(((code,), self.point.exact(c)) for c, code in terms)

    def expand_with_linear_relations(self, expression: Expression, sites: int) -> Vector:
        """Generators of level N and above are replaced by (c4), shifted, so this holds at that N alone."""
        exact, words = self.point.exact, self.words
        *lower, top = map(exact, linear_factors(sites))
        known: dict[int, Vector] = {}

        def generator(code: int) -> Vector:
            family, shift = family_of(code), level_of(code) - sites
            if shift >= 0 and code not in known:
                below = [generator(letter(family, shift + k)) for k in range(sites)]
                terms = [(word, c * x) for c, vector in zip(lower, below, strict=True) for word, x in vector.items()]
                if family in (Family.W_MINUS, Family.W_PLUS):
                    terms.append(((), exact(epsilons(sites)[(shift + (family == Family.W_PLUS)) % 2])))
                known[code] = words.scale(-1 / top, combined(terms))
            return known.get(code, {(code,): self.point.field.one})

        return words.expander(lambda x: generator(letter_of(x)) if isinstance(x, ex.Generator) else self._named(x))(
            expression
        )

    def _image(self, word: Letters, site: Site) -> Blocks:
        images, words = self._images[site], self.words
        if word not in images:
            if len(word) < 2:
                one = [words.one if i == j else {} for i, j in site.places]
                images[word] = self._letter_image(word[0], site) if word else one
            else:
                x, y = self._image(word[:-1], site), self._image(word[-1:], site)
                blocks: Blocks = [{}] * len(x)
                for place, i, j in product_plan(len(x)):
                    if x[i] and y[j]:
                        blocks[place] = words.add(blocks[place], words.multiply(x[i], y[j]))
                images[word] = blocks
        return images[word]

    def _letter_image(self, code: Any, site: Site) -> Blocks:
        step, exact = _step_of(code, site), self.point.exact
        terms: dict[tuple[int, int], list[tuple[Letters, Element]]] = {place: [] for place in site.places}
        for row, column, c, source in step.terms:
            terms[row, column].append((() if source is None else (source,), exact(c)))
        if step.carried is not None:
            for own, carried in zip(terms.values(), self._image((step.carried,), site), strict=True):
                own += self.words.scale(exact(cancelled(site.carry)), carried).items()
        return [combined(own) for own in terms.values()]

    def entry(self, vector: Vector, site: Site, block: int) -> Vector:
        scale = self.words.scale
        return combined(term for word, c in vector.items() for term in scale(c, self._image(word, site)[block]).items())

    def value(self, vector: Vector) -> Element:
        """At N = 0."""
        terms = (math.prod(map(self._letter_value, word), start=c) for word, c in vector.items())
        return sum(terms, self.point.field.zero)

    def _letter_value(self, code: Any) -> Element:
        if isinstance(code, int):
            return self._start(code)
        return self.point.exact(_H_STARTS.get(code, ZERO) if isinstance(code, str | _Newest) else start_value(code))

    def split(self, vector: Vector, expression: Expression) -> list[Vector]:
        """The coefficients of each monomial in the symbols that neither D nor the N = 0 values contain.

        The vector vanishes on a chain exactly when all these do, and they have smaller coefficients.
        """
        if not vector:
            return []
        field = self.point.field
        arguments = [arg for node in operators_in(expression) for arg in node.children]
        inner = Point(self.point.definitions, [*LEFT_PARAMETERS, *LEFT, DELTA, *arguments]).symbols
        outer = {k + 1 for k, name in enumerate(field.symbols) if name not in inner}
        if not outer:
            return [vector]
        pieces: dict[Hashable, dict[Letters, dict[tuple[int, ...], fmpz]]] = defaultdict(lambda: defaultdict(dict))
        for word, polynomial in zip(vector, cleared([list(vector.values())])[0][0], strict=True):
            for exponents, c in polynomial.terms():
                rest = tuple(0 if k in outer else n for k, n in enumerate(exponents))
                pieces[tuple(exponents[k] for k in outer)][word][rest] = c
        return [
            {word: field.polynomial(field.context.from_dict(terms)) for word, terms in piece.items()}
            for piece in pieces.values()
        ]
