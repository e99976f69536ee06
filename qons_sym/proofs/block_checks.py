"""Exact checks of the paper's solution at one N, each between two independent routes.

One side of each comes from the matrices of (rep), and the other from Appendix A.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any

from ..algebra.letters import Family, generator_of, letter
from ..chain.parameters import Parameters
from ..chain.representation import NINE_PARAMETERS, ExactMatrices
from ..chain.sites import Sites
from ..exact_levels.polynomial import characteristic_polynomial
from ..expressions.folding import Arithmetic, Folder
from ..expressions.nodes import Expression
from ..expressions.operators import I, W, charge_in_generators
from ..expressions.traversal import substituted
from ..runtime.caching import cached_property
from ..runtime.libraries import ScalarArray, np
from ..scalars.display import readable
from ..scalars.field import Field, cleared
from ..tridiagonal import bases
from ..tridiagonal.actions import Actions
from ..tridiagonal.appendix_a import AppendixA
from ..tridiagonal.chart import CHART_SYMBOLS, on_chart, require_basis
from ..tridiagonal.recurrence import polynomial_of, solve_recurrence
from ..tridiagonal.sectors import Relation, Subspace
from . import block_induction

Differences = Iterable[tuple[str, ScalarArray]]  # Named arrays, every entry of which should vanish.
BlockCheck = Callable[[], Differences]
# A name, its check, and the largest N that it can afford with symbols; None if induction serves beyond small N.
Line = tuple[str, BlockCheck, int | None]

# Each basis, whether its blocks are the dual ones, and whether G and G̃ are exchanged in it.
_SIDES = {"psi": (False, False), "phi": (True, False), "phi_t bra": (True, True), "psi_t bra": (False, True)}
_POWERS = "the coefficients of the powers of Lambda"


class Routes:
    def __init__(self, parameters: Parameters, sites: int, levels: int) -> None:
        self.chart, self.sites, self.levels = on_chart(parameters), sites, range(levels + 1)
        for dual in (False, True):
            require_basis(self.chart, sites, dual)
        self.point = self.chart._point(*CHART_SYMBOLS, *NINE_PARAMETERS)
        self._scalar, self._matrices = self.point.exact, ExactMatrices(self.point)
        self._appendix = {dual: AppendixA(self._scalar, dual) for dual in (False, True)}
        self._generator, self._induction = cache(self._changed), cache(self._step)

    def _changed(self, generator: Expression, basis: str) -> ScalarArray:
        spin = np.array(self._matrices.rows(generator, Sites.of(self.sites)), object)
        return bases.in_basis(self._scalar, basis, self.sites, spin.T if basis.endswith("bra") else spin)

    def _charge(self, level: int, basis: str, values: Mapping[str, Expression], window: Any = ...) -> ScalarArray:
        """Part of a charge in a basis, with other values for κ and κ*."""
        folder = Folder[ScalarArray](
            Arithmetic(), np.empty(0), self._scalar, lambda node: self._generator(node, basis)[window]
        )
        return folder(substituted(charge_in_generators(2 * level + 1), values))

    def action(self, basis: str, charges: bool) -> Differences:
        """On bras this is the q-difference equation: ⟨φ̃|X = Σ X̃ ⟨φ̃|, taken with each ψ, acts on F."""
        dual, crossed = _SIDES[basis]
        actions = Actions(self._appendix[dual], self.sites, crossed)
        for level in self.levels:
            if charges:
                yield str(I(2 * level + 1)), self._charge(level, basis, {}) - actions.charge(level)
            else:
                for family in Family:
                    generator = generator_of(letter(family, level))
                    yield str(generator), self._generator(generator, basis) - actions.generator(family, level)

    @cached_property
    def _functional(self) -> ScalarArray:
        return bases.functional_basis(self._scalar, self.sites)

    def functional_definition(self) -> Differences:
        for bra, ket, table in (("phi_t", "psi", self._functional.T), ("psi_t", "phi", self._functional)):
            kets = bases.basis_matrix(self._scalar, ket, self.sites)
            yield (f"({bra}, {ket})", bases.applied_to_basis(self._scalar, f"{bra} bra", self.sites, kets.T) - table)

    def three_term(self, dual: bool) -> Differences:
        """(recFN), or with `dual` (qdiff)."""
        matrix = Actions(self._appendix[dual], self.sites).generator(Family.W_MINUS if dual else Family.W_PLUS, 0)
        table = self._functional.T if dual else self._functional
        eigenvalue = partial(self._appendix[not dual].eigenvalue, self.sites)
        column = np.array([[self._scalar(eigenvalue(k.bit_count()))] for k in bases.paper_order(self.sites)], object)
        yield str(W(0) if dual else W(1)), table * column - _product(table, matrix)

    def _spin_polynomial(self, values: Mapping[str, Expression]) -> ScalarArray:
        charge = substituted(charge_in_generators(1), values)
        return np.array(characteristic_polynomial(self._matrices.rows(charge, Sites.of(self.sites))), object)

    def recurrence(self) -> Differences:
        """(I₁ − Λ)f vanishes but for its last entry, which is minus the polynomial of I₁ in the spin basis."""
        numerators = solve_recurrence(self._scalar, Actions(self._appendix[False], self.sites).charge(0)).numerators
        padding = bases.zeros(self._scalar, len(numerators), 1)
        image = _product(self._charge(0, "psi", {}), numerators)
        equations = np.hstack([image, padding]) - np.hstack([padding, numerators])
        equations[-1] += self._spin_polynomial({})
        yield _POWERS, equations

    def vanishing_blocks(self, relation: Relation) -> Differences:
        for subspace in relation.subspaces():
            inside = np.arange(1 << self.sites)[subspace.indices(self.sites)]
            window = np.ix_(np.setdiff1d(np.arange(1 << self.sites), inside), inside)
            for level in self.levels:
                name = f"{I(2 * level + 1)} leaving the subspace in the basis {subspace.basis}"
                yield name, self._charge(level, subspace.basis, relation.kappas(), window)

    def factorisation(self, relation: Relation) -> Differences:
        def truncated(subspace: Subspace) -> list[Any]:
            charge = Actions(self._appendix[subspace.basis == "phi"], self.sites).charge(0, relation.kappas())
            return polynomial_of(charge[subspace.indices(self.sites), subspace.indices(self.sites)])

        (first, second), difference = map(truncated, relation.subspaces()), self._spin_polynomial(relation.kappas())
        for k, c in enumerate(first):
            difference[k : k + len(second)] -= np.array(second, object) * c
        yield _POWERS, difference[None, :]

    def _scalars(self, residuals: block_induction.Residuals) -> Differences:
        return ((name, np.array([[self._scalar(x)]], object)) for name, x in residuals)

    def _step(self, basis: str) -> list[tuple[str, ScalarArray]]:
        dual, crossed = _SIDES[basis]
        blocks, start = self._appendix[dual], Routes(self.chart, 0, self.levels[-1]).action(basis, charges=False)
        first = blocks.block("d", 0, 0, 0) - self._scalar(blocks.eigenvalue(0, 0))
        return [*start, ("the eigenvalue", first), *self._scalars(block_induction.step(blocks, crossed, basis))]

    def action_by_induction(self, basis: str, charges: bool) -> Differences:
        """With x and x* free. The generators at N = 0 start it."""
        dual, crossed = _SIDES[basis]
        yield from self._induction(basis)
        if charges:
            actions = Actions(self._appendix[dual], self.sites, crossed)
            yield from self._scalars(block_induction.charges(actions, self.sites))

    def vanishing_by_induction(self, relation: Relation) -> Differences:
        for subspace in relation.subspaces():
            yield from self._induction(subspace.basis)
            actions = Actions(self._appendix[subspace.basis == "phi"], self.sites)
            edge = (subspace.first, -1) if subspace.first else (subspace.last, 1)
            yield from self._scalars(block_induction.vanishing(actions, *edge, relation.kappas()))

    def checks(self, by_induction: bool = False) -> Iterator[Line]:
        action = self.action_by_induction if by_induction else self.action
        vanishing = self.vanishing_by_induction if by_induction else self.vanishing_blocks
        for name, basis, charges in (
            ("recgen: Appendix A in the basis psi", "psi", False),
            ("recgendual: Appendix A in the basis phi", "phi", False),
            ("Xn: the charges in the basis psi", "psi", True),
            ("Xprimes: the charges in the basis phi", "phi", True),
            ("qdiffgen: the generators on F", "phi_t bra", False),
            ("actionIs: the charges on F", "phi_t bra", True),
            ("actionIndual: the charges on F, dually", "psi_t bra", True),
        ):
            yield name, partial(action, basis, charges), None
        yield "defFN: both scalar products", self.functional_definition, 4
        yield "recFN: the recurrence of F", partial(self.three_term, dual=False), 4
        yield "qdiff: the q-difference equation of F", partial(self.three_term, dual=True), 4
        yield "recf: the last equation is the characteristic polynomial", self.recurrence, 2
        for name in ("r1", "r2"):
            relations = [Relation(name, cut, self.sites) for cut in range(self.sites)]
            each = partial(_for_each, relations=relations)
            yield f"{name}: the vanishing blocks, for every p", partial(each, vanishing), None
            yield f"{name}: the polynomial factorises, for every p", partial(each, self.factorisation), 2


def _product(left: ScalarArray, right: ScalarArray) -> ScalarArray:
    """Each row and each column has one denominator, so that no sum needs a gcd."""
    field: Field = left[0, 0].field
    rows, columns = ([cleared([x]) for x in m.tolist()] for m in (left, right.T))
    return np.array([[field.quotient(field.dot(a, b), x * y) for [b], y in columns] for [a], x in rows], object)


def _for_each(check: Callable[[Relation], Differences], relations: list[Relation]) -> Differences:
    return ((f"p = {relation.cut} and {name}", array) for relation in relations for name, array in check(relation))


def first_difference(check: BlockCheck) -> str | None:
    for name, array in check():
        for (row, column), value in np.ndenumerate(array):
            if not value.is_zero():
                entry = f"entry ({row}, {column}) of " * (array.size > 1)
                return f"for {name}, {entry}the difference is {readable(value)}"
    return None
