"""The site step as a map D from words to matrices of words, the same for every N.

The entry (i_N … i_1, j_N … j_1) of an expression x at N sites is the N = 0 value of D_{i_1 j_1} … D_{i_N j_N}(x).
H, t(u) and the currents take part through letters of their own. On a generic site, an entry is the coefficient of a
monomial of U_q(sl₂), and depends on that site's C and v.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from flint import fmpz

from ..algebra.centre import central_in_generators
from ..algebra.letters import Family, family_of, letter, letter_of, level_of
from ..algebra.notation import d, p, rho, s
from ..algebra.words import Letters, Vector, Words, combined
from ..chain.centre import central_operator
from ..chain.coefficients import epsilons, linear_factors
from ..chain.currents import current_in_series
from ..chain.hamiltonian import BULK, DELTA, LEFT
from ..chain.local_spins import spin_matrix
from ..chain.representation import LEFT_PARAMETERS, start_value, step_for
from ..chain.site_step import StartValues, Step
from ..chain.sites import ANY_CASIMIR, ANY_V, Chains, Place, Site, Sites
from ..chain.sklyanin import transfer_terms
from ..expressions import nodes as ex
from ..expressions.nodes import ONE, Expression
from ..expressions.operators import G, Gt, W
from ..expressions.traversal import operator_kinds, operators_in
from ..scalars.field import Element, cleared
from ..scalars.point import Point
from .hamiltonian_letters import PartOfH, hamiltonian_terms, start_of_part, step_of_part

Blocks = dict[Place, Vector]  # The entries that are not zero.

_OF_ONE_SITE = (ANY_V.name, ANY_CASIMIR.name)


@dataclass(frozen=True)
class _Spin:
    name: str
    depth: int  # The number of sites after its own.


def _step_of(code: Any, site: Site) -> Step:
    if isinstance(code, _Spin):
        matrix, rest = (
            (site.one, _Spin(code.name, code.depth - 1)) if code.depth else (spin_matrix(code.name, site), None)
        )
        return Step(tuple((*place, c, rest) for place, c in matrix.items()))
    return step_of_part(code, site) if isinstance(code, PartOfH) else step_for(code, site)


def _blocks(terms: Mapping[Place, list[tuple[Letters, Element]]]) -> Blocks:
    return {place: vector for place, own in terms.items() if (vector := combined(own))}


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
    """For H, the sites must all be equal. For generic ones, the point must know their symbols."""

    def __init__(self, point: Point, ordered: bool, chains: Chains) -> None:
        self.point, self.words, self._chains = point, Words(point, ordered), chains
        self.expand = self.words.expander(self._named)
        self._start = StartValues(point.exact, chains.first)
        self._images: dict[Site, dict[Letters, Blocks]] = defaultdict(dict)

    def _named(self, node: Expression) -> Vector:
        if isinstance(node, ex.Generator):
            return self.words.generator(node)
        if isinstance(node, ex.Current):
            return self.expand(current_in_series(node))
        if isinstance(node, ex.Central):
            return self.expand((central_operator if self._chains.is_plain else central_in_generators)(node.subscript))
        if isinstance(node, ex.Series | ex.OfSites):
            return {(node,): self.point.field.one}
        if isinstance(node, ex.LocalSpin):
            assert isinstance(self._chains, Sites)
            return {(_Spin(node.name, len(self._chains) - node.site),): self.point.field.one}
        terms = (
            transfer_terms(node.argument) if isinstance(node, ex.Transfer) else hamiltonian_terms(self._chains.first)
        )
        return combined(((code,), self.point.exact(c)) for c, code in terms)

    def expand_with_linear_relations(self, expression: Expression, sites: Sites) -> Vector:
        """Generators of level N and above are replaced by (c4), shifted, so this holds at that N alone."""
        exact, words = self.point.exact, self.words
        *lower, top = map(exact, linear_factors(sites))
        known: dict[int, Vector] = {}

        def generator(code: int) -> Vector:
            family, shift = family_of(code), level_of(code) - len(sites)
            if shift >= 0 and code not in known:
                below = [generator(letter(family, shift + k)) for k in range(len(sites))]
                terms = [(word, c * x) for c, vector in zip(lower, below, strict=True) for word, x in vector.items()]
                if family in (Family.W_MINUS, Family.W_PLUS):
                    terms.append(((), exact(epsilons(sites)[(shift + (family == Family.W_PLUS)) % 2])))
                known[code] = words.scale(-1 / top, combined(terms))
            return known.get(code, {(code,): self.point.field.one})

        return words.expander(lambda x: generator(letter_of(x)) if isinstance(x, ex.Generator) else self._named(x))(
            expression
        )

    def _image(self, word: Letters, site: Site) -> Blocks:
        images = self._images[site]
        if word not in images:
            if len(word) < 2:
                images[word] = self._letter_image(word[0], site) if word else dict.fromkeys(site.one, self.words.one)
            else:
                images[word] = self._product(self._image(word[:-1], site), self._image(word[-1:], site), site)
        return images[word]

    def _product(self, left: Blocks, right: Blocks, site: Site) -> Blocks:
        words, terms = self.words, defaultdict[Place, list[tuple[Letters, Element]]](list)
        for (i, x), (j, y) in itertools.product(left.items(), right.items()):
            if places := site.times(i, j):
                xy = words.multiply(x, y)
                for place, c in places.items():
                    terms[place] += (xy if c is ONE else words.scale(self.point.exact(c), xy)).items()
        return _blocks(terms)

    def _letter_image(self, code: Any, site: Site) -> Blocks:
        step = _step_of(code, site)
        exact, terms = self.point.exact, defaultdict[Place, list[tuple[Letters, Element]]](list)
        for row, column, c, source in step.terms:
            terms[row, column].append((() if source is None else (source,), exact(c)))
        for place, carried in () if step.carried is None else self._image((step.carried,), site).items():
            terms[place] += self.words.scale(exact(site.carry), carried).items()
        return _blocks(terms)

    def entry(self, vector: Vector, site: Site, place: Place) -> Vector:
        parts = (self.words.scale(c, self._image(word, site).get(place, {})) for word, c in vector.items())
        return combined(term for part in parts for term in part.items())

    def places(self, vector: Vector, site: Site) -> list[Place]:
        """Those at which an entry may not be zero, row by row."""
        return sorted({place for word in vector for place in self._image(word, site)})

    def entries(self, vector: Vector, site: Site) -> Blocks:
        return {place: self.entry(vector, site, place) for place in self.places(vector, site)}

    def value(self, vector: Vector) -> Element:
        """At N = 0."""
        terms = (math.prod(map(self._letter_value, word), start=c) for word, c in vector.items())
        return sum(terms, self.point.field.zero)

    def _letter_value(self, code: Any) -> Element:
        if isinstance(code, int):
            return self._start(code)
        if isinstance(code, _Spin):  # None is left after all N steps, so this only guides a search on the way.
            return self.point.field.one
        first = self._chains.first
        return self.point.exact(start_of_part(code, first) if isinstance(code, PartOfH) else start_value(code, first))

    def split(self, vector: Vector, expression: Expression) -> list[Vector]:
        """The coefficients of each monomial in the symbols that neither D nor the N = 0 values contain.

        The vector vanishes on a chain exactly when all these do, and they have smaller coefficients.
        """
        arguments = [arg for node in operators_in(expression) for arg in node.children]
        inner = Point(self.point.definitions, [*LEFT_PARAMETERS, *LEFT, DELTA, BULK, *arguments, *self._chains.scalars])
        return self._by_monomials(vector, set(self.point.field.symbols) - {*inner.symbols, *_OF_ONE_SITE})

    def for_each_site(self, entry: Vector, site: Site) -> list[Vector]:
        """Vectors that all vanish exactly when the entry does, whatever a generic site's C and v are."""
        return self._by_monomials(entry, _OF_ONE_SITE) if site.is_generic else [entry]

    def _by_monomials(self, vector: Vector, names: Collection[str]) -> list[Vector]:
        field = self.point.field
        outer = {k + 1 for k, name in enumerate(field.symbols) if name in names}
        if not (vector and outer):
            return [vector] * bool(vector)
        pieces: dict[Hashable, dict[Letters, dict[tuple[int, ...], fmpz]]] = defaultdict(lambda: defaultdict(dict))
        for word, polynomial in zip(vector, cleared([list(vector.values())])[0][0], strict=True):
            for exponents, c in polynomial.terms():
                rest = tuple(0 if k in outer else n for k, n in enumerate(exponents))
                pieces[tuple(exponents[k] for k in outer)][word][rest] = c
        return [
            {word: field.polynomial(field.context.from_dict(terms)) for word, terms in piece.items()}
            for piece in pieces.values()
        ]
