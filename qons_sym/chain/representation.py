"""The matrices of a chain's operators, built by the same steps over exact scalars, balls or floats."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache, partial, reduce
from typing import Any, Generic, TypeVar, cast

from flint import acb, acb_mat, fmpq, fmpq_poly

from ..algebra.centre import central_in_generators
from ..algebra.letters import family_of, letter, letter_of, level_of
from ..algebra.notation import eps_m, eps_p, k_m, k_p, kappa, kappa_m, kappa_p, kappa_star, s
from ..errors import InputError
from ..expressions import nodes as ex
from ..expressions.folding import Arithmetic, Folder, Ring, S
from ..expressions.instances import SITES
from ..expressions.nodes import IMAGINARY_UNIT, ONE, Expression, Symbol, is_scalar, number
from ..expressions.traversal import operator_kinds, operators_in, replaced, substituted
from ..runtime.caching import cached_property
from ..runtime.libraries import Array, np
from ..runtime.size_limits import require
from ..scalars.field import Element
from ..scalars.point import Point
from ..scalars.precision import Ball
from .block_trees import ZERO_MATRIX, BlockTrees
from .centre import central_value
from .currents import current_in_series, start_of, step_of
from .deferred_trees import DeferredTrees
from .hamiltonian import COUPLINGS, ENERGY_SCALE, LocalTerm, local_terms
from .local_spins import site_of, spin_matrix
from .parameters import OF_SITES, OF_SPINS, Parameters
from .site_step import StartValues, Step, generator_step
from .sites import SPIN_HALF, Sector, Site, SiteMatrix, Sites
from .sklyanin import Monodromy, monodromy_start, monodromy_step, transfer_terms

T = TypeVar("T")

LEFT_PARAMETERS = (s, eps_p, eps_m, k_p, k_m)
NINE_PARAMETERS = (*LEFT_PARAMETERS, kappa, kappa_star, kappa_p, kappa_m)
_DEPENDENCIES: dict[type, tuple[Expression, ...]] = {
    **dict.fromkeys((ex.Generator, ex.Current, ex.Series, ex.RootVector, ex.Central), LEFT_PARAMETERS),
    ex.Hamiltonian: COUPLINGS,
    ex.Charge: NINE_PARAMETERS,
    ex.Transfer: NINE_PARAMETERS,
}


def dependencies(*expressions: Expression) -> list[Expression]:
    """The scalars that the operators in these expressions are made of."""
    return [scalar for kind in operator_kinds(*expressions) for scalar in _DEPENDENCIES.get(kind, ())]


def point_for(parameters: Parameters, *expressions: Expression) -> Point:
    """A point that can evaluate these expressions and the operators in them, and knows no other symbols."""
    axes = {x.name[1] for x in operators_in(*expressions) if isinstance(x, ex.LocalSpin)}
    of_sites = [] if parameters._is_free(OF_SITES.name) else [OF_SITES, *[OF_SPINS] * bool(axes - {"z"})]
    return parameters._point(*expressions, *dependencies(*expressions), *of_sites, *[IMAGINARY_UNIT] * ("y" in axes))


def explicit_matrix(rows: Sequence[Sequence[Expression]]) -> Expression:
    """A matrix, given by its entries, as a named operator."""
    positions: dict[Expression, int] = {}
    layout = tuple(tuple(positions.setdefault(entry, len(positions)) for entry in row) for row in rows)
    return ex.ExplicitMatrix(layout, tuple(positions))


def step_for(letter: int | Monodromy | ex.Series | ex.OfSites, site: Site) -> Step:
    if isinstance(letter, int):
        return generator_step(letter, site)
    return monodromy_step(letter, site) if isinstance(letter, Monodromy) else step_of(letter, site)


def start_value(letter: Monodromy | ex.Series | ex.OfSites, first: Site) -> Expression:
    return monodromy_start(letter) if isinstance(letter, Monodromy) else start_of(letter, first)


_Action = Callable[[int], int]
_MOST_PASSES = 100
_WHOLE_TREE_SITES = 8  # Beyond, the whole tree may have far more distinct blocks than a sector has entries.


def suits_vectors(expression: Expression) -> bool:
    """A vector passes through each bracket twice, so deep nesting costs it more than the matrices would."""
    passes: dict[Expression, int] = {}

    def count(node: Expression) -> int:
        if node not in passes:
            repeats = 2 if isinstance(node, ex.Bracket) else int(node.exponent) if isinstance(node, ex.Power) else 1
            passes[node] = 0 if is_scalar(node) else max(repeats * sum(map(count, node.children)), 1)
        return passes[node]

    return expression.degree > 1 and count(expression) <= _MOST_PASSES


class _Actions(Generic[S]):
    """The ring of operators, each as what it does to a vector."""

    def __init__(self, trees: BlockTrees[S]) -> None:
        self._trees = trees

    def of(self, matrix: int) -> _Action:
        return partial(self._trees.multiply, matrix)

    def add(self, a: _Action, b: _Action) -> _Action:
        return cache(lambda x: self._trees.add(a(x), b(x)))

    def multiply(self, a: _Action, b: _Action) -> _Action:
        return lambda x: a(b(x))

    def scale(self, factor: S, a: _Action) -> _Action:
        return lambda x: self._trees.scale(factor, a(x))


class Representation(Generic[S]):
    """The trees of the named operators on any chain."""

    def __init__(
        self,
        scalar: Callable[[Expression], S],
        key: Callable[[S], Hashable | None],
        on_store: Callable[[S], None] = lambda value: None,
        kind: type[BlockTrees[Any]] = BlockTrees,
    ) -> None:
        self.scalar = scalar
        self.trees: BlockTrees[S] = kind(key, on_store)
        self._deferred = cache(partial(Representation, scalar, key, on_store, DeferredTrees))
        self._starts = cache(partial(StartValues, scalar))
        self._letters: dict[tuple[Hashable, Sites], int] = {}
        self._folders: dict[Sites, Folder[int]] = {}

    def matrix(self, expression: Expression, sites: Sites) -> int:
        if isinstance(sites, Sector) and len(sites) > _WHOLE_TREE_SITES:
            whole = self._deferred()
            return cast(DeferredTrees[S], whole.trees).block(whole.matrix(expression, sites.whole), sites, self.trees)
        if sites not in self._folders:
            self._folders[sites] = Folder(
                self.trees, self._letter(None, sites), self.scalar, lambda node: self._named(node, sites)
            )
        return self._folders[sites](expression)

    def applied(self, expression: Expression, sites: Sites, vector: int) -> int:
        """`expression` times a `column`, which multiplies no two matrices unless a formula defines an operator."""
        actions = _Actions(self.trees)
        fold = Folder[_Action](
            actions, lambda x: x, self.scalar, lambda x: actions.of(self.matrix(x, sites.whole)), define=lambda _: None
        )
        return fold(expression)(vector)

    def _entry(self, expression: Expression, sites: Sites, row: int, column: int) -> S | None:
        """None for zero."""
        if suits_vectors(expression):
            matrix, column = self.applied(expression, sites, self.trees.column({column: self.scalar(ONE)}, sites)), 0
        else:
            matrix = self.matrix(expression, sites)
        return self.trees.scalars.get(self.trees.entry(matrix, sites, row, column))

    def _named(self, node: Expression, sites: Sites) -> int:
        match node:
            case ex.Central(subscript):
                if not sites.is_plain:
                    return self.matrix(central_in_generators(subscript), sites)
                return self.matrix(substituted(central_value(subscript), {SITES: number(len(sites))}), sites)
            case ex.Hamiltonian():
                terms = local_terms(sites)
                return self._combination(
                    (ENERGY_SCALE * x.coefficient, self._placed(dict(x.factors), sites))
                    for x in terms
                    if self._counts(x)
                )
            case ex.LocalSpin(name, site):
                return self._placed({site - 1: spin_matrix(name, site_of(node, sites))}, sites)
            case ex.Transfer(argument):
                return self._combination((c, self._letter(entry, sites)) for c, entry in transfer_terms(argument))
            case ex.Current():
                return self.matrix(current_in_series(node), sites)
            case ex.Series() | ex.OfSites():
                return self._letter(node, sites)
            case ex.ExplicitMatrix(layout, entries):
                places = (((i, j), k) for i, row in enumerate(layout) for j, k in enumerate(row))
                return self.trees.from_entries({place: self.scalar(entries[k]) for place, k in places}, sites)
        return self._letter(letter_of(node), sites)

    def _combination(self, terms: Iterable[tuple[Expression, int]]) -> int:
        multiples = (self.trees.scale(self.scalar(c), matrix) for c, matrix in terms)
        return reduce(self.trees.add, multiples, ZERO_MATRIX)

    def _counts(self, term: LocalTerm) -> bool:
        return self.trees.scalar(self.scalar(term.coefficient)) != ZERO_MATRIX

    def _placed(self, factors: Mapping[int, SiteMatrix], sites: Sites) -> int:
        matrix = self._letter(None, Sites())
        for k, site in enumerate(sites):
            own = factors.get(k, site.one)
            matrix = self._joined(site, ((row, column, c, matrix) for (row, column), c in own.items()))
        return matrix

    def _joined(self, site: Site, terms: Iterable[tuple[int, int, Expression, int]]) -> int:
        blocks: dict[tuple[int, int], list[tuple[Expression, int]]] = {place: [] for place in site.places}
        for row, column, coefficient, matrix in terms:
            blocks[row, column].append((coefficient, matrix))
        return self.trees.joined(*map(self._combination, blocks.values()))

    def _letter(self, letter: Any, sites: Sites) -> int:
        if (letter, sites) not in self._letters:
            self._letters[letter, sites] = self._stepped(letter, sites) if sites else self._started(letter, SPIN_HALF)
        return self._letters[letter, sites]

    def _started(self, letter: Any, first: Site) -> int:
        if isinstance(letter, int):
            return self.trees.scalar(self._starts(first)(letter))
        return self.trees.scalar(self.scalar(ONE if letter is None else start_value(letter, first)))

    def _stepped(self, letter: Any, sites: Sites) -> int:
        site, shorter = sites[-1], sites.shorter
        if letter is None:
            return self.trees.joined(*(self._letter(None, shorter) * (i == j) for i, j in site.places))
        step = step_for(letter, site)
        carried = [] if step.carried is None else [(site.carry, self._letter(step.carried, sites))]
        inner = partial(self._letter, sites=shorter) if shorter else partial(self._started, first=site)
        local = self._joined(site, ((row, column, c, inner(y)) for row, column, c, y in step.terms))
        return self.trees.add(local, self._combination(carried))


class ExactMatrices(Representation[Element]):
    def __init__(self, point: Point, kind: type[BlockTrees[Any]] = BlockTrees) -> None:
        super().__init__(point.exact, lambda element: element or None, self._count, kind)
        self.point = point
        self._bytes = 0

    def _count(self, stored: Element) -> None:
        self._bytes += stored.bytes()
        require("memory", self._bytes)

    def _named(self, node: Expression, sites: Sites) -> int:
        if isinstance(node, ex.Generator):
            self._require_room(letter_of(node), sites)
        return super()._named(node, sites)

    def _require_room(self, code: int, sites: Sites) -> None:
        """Memory grows as a power of the level. Two low levels, which are needed anyway, show which power."""
        family, step, start, used = family_of(code), level_of(code) // 8, self._bytes, []
        if step >= 2:
            for level in (step, 2 * step):
                self._letter(letter(family, level), sites)
                used.append(self._bytes - start)
            require("memory", used[1] ** 3 // used[0] ** 2 if used[0] and not start > used[0] else 0)

    def rows(self, expression: Expression, sites: Sites) -> list[list[Element]]:
        return self.trees.rows(self.matrix(expression, sites), sites, self.point.field.zero)

    def entry(self, expression: Expression, sites: Sites, row: int, column: int) -> Element:
        field = self.point.field
        if field.variables or field.degree > 1:
            return self._entry(expression, sites, row, column) or field.zero
        return field.from_theta(fmpq_poly([self._rationals._entry(expression, sites, row, column) or 0]))

    @cached_property
    def _rationals(self) -> Representation[fmpq]:
        """The same matrices at a rational point, where plain fractions are far quicker."""
        return Representation(self._rational, lambda x: (int(x.p), int(x.q)) if x else None)

    def _rational(self, node: Expression) -> fmpq:
        value = self.point.exact(node)
        return fmpq(value.numerator.leading_coefficient(), value.denominator.leading_coefficient())

    def nonzero_entry(self, expression: Expression, sites: Sites) -> tuple[int, int, Element] | None:
        for row, column, (index,) in self.trees.distinct_entries([self.matrix(expression, sites)], sites):
            if not self.trees.scalars[index].is_zero():
                return row, column, self.trees.scalars[index]
        return None


def _ball_key(ball: Ball) -> Hashable | None:
    if not ball.is_finite():
        return "not finite"
    parts = (ball.real.mid(), ball.imag.mid(), ball.real.rad(), ball.imag.rad())
    return None if ball.is_zero() else tuple(part.man_exp() for part in parts)


def ball_trees(point: Point, kind: type[BlockTrees[Any]] = BlockTrees) -> Representation[Ball]:
    return Representation(point.ball, _ball_key, kind=kind)


class _NumPyArithmetic(Arithmetic):
    def multiply(self, a: Any, b: Any) -> Any:
        return a @ b


def has_no_products(expression: Expression) -> bool:
    """But for those with local spins, which cost little."""
    rest = replaced(expression, lambda x: Symbol("a spin") if isinstance(x, ex.LocalSpin) else None)
    return rest.degree <= 1 and not operator_kinds(expression) & {ex.RootVector, ex.Image}


def _dense(
    tree: Representation[S], expression: Expression, sites: Sites, ring: Ring[T, S], densify: Callable[[int], T]
) -> T:
    """Rounding makes equal blocks differ, so products of numeric matrices are faster dense."""
    if has_no_products(expression) or isinstance(sites, Sector):  # A factor may leave the sector.
        return densify(tree.matrix(expression, sites))
    one = densify(tree.matrix(ONE, sites))
    return Folder(ring, one, tree.scalar, lambda node: densify(tree.matrix(node, sites)))(expression)


def ball_rows(point: Point, expression: Expression, sites: Sites) -> list[list[Ball]]:
    """Nested lists in which, for a sum of named operators, equal entries are one object."""
    if not has_no_products(expression):
        return ball_matrix(point, expression, sites).tolist()
    tree = ball_trees(point)
    return tree.trees.rows(tree.matrix(expression, sites), sites, acb(0))


def ball_matrix(point: Point, expression: Expression, sites: Sites) -> acb_mat:
    """An acb_mat at the working precision."""
    point.require_numbers("A numerical matrix")
    tree = ball_trees(point)

    def densify(index: int) -> acb_mat:
        return acb_mat(tree.trees.rows(index, sites, acb(0)))

    return _dense(tree, expression, sites, cast(Ring[acb_mat, Ball], Arithmetic()), densify)


def float_matrix(point: Point, expression: Expression, sites: Sites) -> Array:
    """A complex NumPy array: the scalars correctly rounded, and the recursion in double precision."""
    point.require_numbers("A floating-point matrix, unlike to_sympy(),")
    tree = Representation(point.floating, lambda value: value or None)
    with np.errstate(all="ignore"):
        array: Array = _dense(
            tree, expression, sites, _NumPyArithmetic(), lambda k: tree.trees.to_array(k, sites, complex, 0, complex)
        )
    if not np.isfinite(array).all():
        raise InputError("The matrix overflows double precision at these parameters.")
    return array
