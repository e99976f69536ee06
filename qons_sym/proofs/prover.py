"""Deciding an identity on every chain, or on the chain of N sites."""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

from ..algebra.notation import d, eps_m, eps_p, p, rho
from ..algebra.root_form import RootForm
from ..algebra.series_rules import SeriesOrder
from ..algebra.words import Vector, is_zero
from ..chain.centre import central_value
from ..chain.hamiltonian import COUPLINGS, DEFAULT_COUPLINGS
from ..chain.parameters import Parameters
from ..chain.poles import require_finite
from ..chain.representation import ExactMatrices, point_for
from ..chain.sites import ANY_CASIMIR, ANY_SITE, ANY_V, Chains, Every, Sites
from ..errors import ParameterError, PoleError, UndecidedError
from ..expressions import nodes as ex
from ..expressions.instances import SITES
from ..expressions.nodes import ONE, Expression, Symbol, number
from ..expressions.traversal import operator_kinds, operators_in, replaced, substituted, symbols_in
from ..runtime.caching import cached_property
from ..runtime.timeouts import check_budget
from . import closure, witnesses
from .abstract import centre_as_scalars, root_form_proof
from .closure import Position
from .normal_forms import AQ, GENERATORS, NormalForms, highest_level, scalars_used, suits_roots
from .outcomes import BY_MATRICES, ON_CENTRE, ON_FACTORS, ON_LINEAR, ON_RULES, ON_STEP, Proof
from .stepper import Stepper, is_best_unordered, rules_apply

_HIGHEST_WITNESS = 16  # Twice the spin.
_LOW_CENTRE = 4  # Higher central elements are long in the generators.
_OF_THE_ALGEBRA = {ex.Generator, ex.Charge, ex.Current, ex.Series, ex.RootVector, ex.Image}


class Decision:
    """`decide` gives a Proof that `residual` vanishes on these chains, or an entry at which it does not."""

    def __init__(self, parameters: Parameters, residual: Expression, chains: Chains) -> None:
        self.parameters, self.residual, self._chains = parameters._on(chains), residual, chains
        self.point = point_for(self.parameters, residual, *[ANY_V, ANY_CASIMIR] * chains.is_generic)
        self._count = number(len(chains)) if isinstance(chains, Sites) else Symbol(SITES)

    @cached_property
    def _stepper(self) -> Stepper:
        return Stepper(self.point, rules_apply(self.point, self.residual), self._chains)

    @cached_property
    def _vector(self) -> Vector:
        return self._stepper.expand(self.residual)

    def _cited(self, *grounds: str) -> tuple[str, ...]:
        return tuple(x if self._chains.is_plain else x.replace("--sites all", "--spins any") for x in grounds)

    def _grounds(self, *more: str) -> tuple[str, ...]:
        centre = [ON_CENTRE] * (self._chains.is_plain and ex.Central in operator_kinds(self.residual))
        return self._cited(*[ON_RULES] * self._stepper.words.ordered, *centre, *more)

    def _screen(self, sites: Sites, highest: int = witnesses.QUICK_SPINS) -> Position | None:
        with suppress(UndecidedError):  # The exact route meets the same obstacle if it matters.
            found = (witnesses.screen(self.parameters, self.residual, x) for x in witnesses.examples(sites, highest))
            return next(filter(None, found), None)
        return None

    def _on_one_chain(self, failure: Position) -> Position:
        """What fails on generic sites, on a chain that can be written down."""
        if not failure.sites.is_generic:
            return failure
        if found := self._screen(failure.sites, _HIGHEST_WITNESS):
            return found
        check_budget()
        raise UndecidedError(
            f"The claim fails for general sites at N = {len(failure.sites)}, but no chain of spins up to "
            f"{_HIGHEST_WITNESS // 2} was found to show it."
        )

    def _short(self, length: int) -> Sites:
        chains = self._chains
        return Sites(chains[:length]) if isinstance(chains, Sites) else chains.at(length)

    @cached_property
    def _fails_early(self) -> bool:
        if ex.LocalSpin in operator_kinds(self.residual):  # Then no other chain says anything about this one.
            return True
        return any(map(self._screen, dict.fromkeys(map(self._short, (1, 2, 3)))))

    def _first_failure(self, screened: Iterable[int]) -> Position | None:
        """A sample point can miss a failure, so the smaller N are settled with every symbol free."""
        for length in screened:
            if position := self._screen(self._short(length)):
                smaller = map(self._short, range(1, length))
                found = (self._by_matrices(x) if witnesses.is_small(x) else self._by_steps(x) for x in smaller)
                return next((x for x in found if isinstance(x, Position)), position)
        return None

    def _by_matrices(self, sites: Sites) -> Proof | Position:
        found = ExactMatrices(self.point).nonzero_entry(self.residual, sites)
        return Position(sites, *found[:2]) if found else BY_MATRICES

    def _by_steps(self, sites: Sites, vector: Vector | None = None, *grounds: str) -> Proof | Position:
        vectors = self._stepper.split(self._vector if vector is None else vector, self.residual)
        found = closure.nonzero_entry(self._stepper, vectors, sites)
        return self._on_one_chain(found) if found else Proof("site steps", self._grounds(ON_STEP, *grounds))

    def _by_root_form(self, residual: Expression) -> Proof | None:
        count = self._count
        uses = (*scalars_used(residual), eps_p, eps_m, count)
        form = RootForm(self.point.definitions, residual, *uses, has_centre=True)
        if is_zero(form.vector(residual)):
            return root_form_proof(residual, holds_in_aq=residual == self.residual)
        if not self._chains.is_plain:
            return None
        if not is_zero(form.vector(residual, lambda n: substituted(central_value(n), {SITES: count}))):
            return None
        proof = root_form_proof(residual, holds_in_aq=False)
        return proof._replace(rests_on=(*proof.rests_on, ON_CENTRE))

    def _by_rules_of_aq(self) -> Proof | None:
        """For the two cases in which the site step's words would hide that a claim holds in A_q."""
        kinds = operator_kinds(self.residual)
        if not set() < kinds <= {*_OF_THE_ALGEBRA, ex.Central} or self.point.vanishes(rho * p):
            return None
        if ex.Central not in kinds and self._stepper.words.ordered:
            return None
        is_low = all(x.subscript <= _LOW_CENTRE for x in operators_in(self.residual) if isinstance(x, ex.Central))
        attempts = dict.fromkeys((centre_as_scalars(self.residual), *[self.residual] * is_low))
        with suppress(PoleError):
            if any(is_zero(NormalForms(self.parameters, AQ, GENERATORS, x)(x)) for x in attempts):
                return Proof(
                    "normal form", self._cited(ON_RULES, *[ON_FACTORS] * (ex.Central in kinds)), holds_in_aq=True
                )
        return None

    def by_normal_form(self) -> Proof | None:
        if len(self._chains.kinds) > 1 and ex.Hamiltonian in operator_kinds(self.residual):
            return None
        count = self._count
        with_n = replaced(
            self.residual, lambda x: count**x.power if isinstance(x, ex.OfSites) and x.base == ONE else None
        )
        if suits_roots(self.point, with_n):
            return self._by_root_form(with_n)
        if proof := self._by_rules_of_aq():
            return proof
        method = "normal form" if self._stepper.words.ordered else "expansion"
        vector = self._vector
        if self._stepper.words.ordered and {ex.Current, ex.Series} & operator_kinds(self.residual):
            vector = SeriesOrder(self.point).ordered(vector)
        holds_in_aq = set() < operator_kinds(self.residual) <= _OF_THE_ALGEBRA
        return Proof(method, self._grounds() or ("the ring axioms alone",), holds_in_aq) if is_zero(vector) else None

    def _with_free_parameters(self, chains: Every) -> Proof | None:
        """A symbolic right boundary splits off monomial by monomial, so it is far quicker than a numeric one.

        What holds for free parameters holds wherever its ingredients are finite, which has been checked.
        """
        names = operator_kinds(self.residual)
        if not (
            names & {ex.Hamiltonian, ex.Charge, ex.Transfer} and (chains.has_only_spins or chains.site == ANY_SITE)
        ):
            return None
        used = {x.name for x in COUPLINGS if ex.Hamiltonian in names} | (
            symbols_in(self.residual) & set(DEFAULT_COUPLINGS)
        )
        try:
            if not all(self.point.vanishes(Symbol(name) - DEFAULT_COUPLINGS[name]) for name in used):
                return None
            outcome = _in_general(self.residual, chains, may_differ=self.parameters != Parameters()._on(chains))
        except (ParameterError, PoleError):  # Say, a coefficient sqrt(s), or H given by its fields at q = 1.
            return None
        return outcome._replace(holds_in_aq=False) if isinstance(outcome, Proof) else None

    def _by_closure(self) -> Proof | Position:
        """For all N. A failure on generic sites stays there."""
        return self._with_free_parameters(Every(self._chains.first)) or self._closed()

    def _closed(self) -> Proof | Position:
        stepper, vector, grounds = self._stepper, self._vector, self._grounds(ON_STEP)
        if is_best_unordered(self.residual):
            plain = Stepper(self.point, False, self._chains)
            if len(plain.expand(self.residual)) <= len(vector):
                stepper, vector, grounds = plain, plain.expand(self.residual), (ON_STEP,)
        found = closure.close(stepper, stepper.split(vector, self.residual), self._chains.first)
        return found if isinstance(found, Position) else Proof("closure", grounds, dimension=found)

    def _at_every_length(self) -> Proof | Position:
        found = self._by_closure()
        return found if isinstance(found, Proof) else self._on_one_chain(found)

    def _beyond_this_chain(self, sites: Sites) -> Proof | None:
        """A proof for every N, of these sites or, if they differ, of any."""
        if self._fails_early:
            return None
        if len(sites.kinds) == 1:
            found = self._by_closure()
        elif (
            len(sites) > witnesses.MATRIX_SITES or ex.Transfer in operator_kinds(self.residual)
        ) and not self.point.vanishes(d):
            found = Decision(self.parameters, self.residual, Every(ANY_SITE))._by_closure()
        else:
            return None
        return found if isinstance(found, Proof) else None

    def _decide_at(self, sites: Sites) -> Proof | Position:
        if not sites:
            return self._by_matrices(sites)
        if witnesses.suits_matrices(self.point, self.residual, sites):
            if not self.point.field.variables and {ex.Transfer, ex.Current, ex.Series} & operator_kinds(self.residual):
                return self._by_matrices(sites)  # The screen would be these very matrices.
            return self._screen(sites) or self.by_normal_form() or self._by_matrices(sites)
        # What holds on short chains is most likely true, and then a vector would be wasted.
        if witnesses.suits_a_vector(self.residual, sites) and self._fails_early and (entry := self._screen(sites)):
            return entry
        if proof := self.by_normal_form():
            return proof
        stepper, vector, grounds = self._stepper, self._vector, list[str]()
        if stepper.words.ordered and highest_level(self.residual) >= len(sites) and not sites.is_generic:
            vector, grounds = stepper.expand_with_linear_relations(self.residual, sites), [ON_LINEAR]
            if is_zero(vector):
                return Proof("normal form with (c4)", self._grounds(ON_LINEAR))
        return self._beyond_this_chain(sites) or self._screen(sites) or self._by_steps(sites, vector, *grounds)

    def decide(self) -> Proof | Position:
        if isinstance(self._chains, Sites):
            return self._decide_at(self._chains)
        later = () if self._chains.is_generic else (3, 4)
        return (
            self._first_failure((1, 2))
            or self.by_normal_form()
            or self._first_failure(later)
            or self._at_every_length()
        )

    def confirm(self) -> Proof | Position:
        """The same, for a claim that has held at a sample point, so that looking for a failure first is a waste."""
        chains = self._chains
        return self.by_normal_form() or (
            self._decide_at(chains) if isinstance(chains, Sites) else self._at_every_length()
        )


@lru_cache(maxsize=256)
def _in_general(residual: Expression, chains: Every, may_differ: bool) -> Proof | Position:
    """With every parameter free. It is remembered, since a sweep or a loop over N asks the same again and again.

    If that `may_differ` from what the caller has looked at, a failure is looked for first.
    """
    general = Decision(Parameters(), residual, chains)
    require_finite(general.point, residual, chains)
    return general._first_failure((1, 2, 3) * may_differ) or general.by_normal_form() or general._closed()
