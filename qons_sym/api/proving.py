"""prove, verify and discover: a user's claims in, verdicts out."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ..algebra.notation import RHO_OF_CHAIN
from ..catalogue import later_relations
from ..chain.hamiltonian import require_hamiltonian
from ..chain.parameters import Parameters, declared_names
from ..chain.reading import Reading, claim_parameters, notation_for, read_claim
from ..chain.site_choice import PAPER_SITES, SiteChoice
from ..chain.sites import Chains, Sites
from ..errors import InputError, ParseError, PoleError, UndecidedError
from ..expressions.coercion import to_claim
from ..expressions.instances import plain, unfolded
from ..expressions.names import quoted
from ..expressions.nodes import ExplicitMatrix, Expression, Hamiltonian, Identity, Symbol, is_scalar
from ..expressions.parsing import Claim, only_expression
from ..expressions.ranges import Range, read_ranges
from ..expressions.traversal import operator_kinds
from ..proofs import verification
from ..proofs.discovery import linear_relations_among, linear_relations_in
from ..proofs.links import decide_links
from ..proofs.normal_forms import CHAINS, checked_algebra
from ..proofs.outcomes import Proof
from ..results.base import Inputs
from ..results.verdicts import FREE_SCALARS_NOTE, PROVED, REFUTED, UNDECIDED, Relations, Verdict, Verification
from ..runtime.size_limits import checked_sites
from ..runtime.timeouts import offer, time_budget
from ..scalars.assignments import as_pairs
from ..scalars.value import Value
from .reports import also_holds_in, as_check, as_read, catalogue_report, chart_hint, needs_rho_of_chain, own_report

DEFAULT_TIMEOUT = 300.0
_SECONDS_FOR_A_CONDITION = 10.0


def _sites_or_all(sites: object) -> int | None:
    if isinstance(sites, str) and sites != "all":
        raise InputError(f"The number of sites must be a whole number or 'all', not {sites!r}.")
    return None if isinstance(sites, str) else checked_sites(sites)


class _Claims:
    """Claims as they were typed, and as they are read at the given parameters."""

    def __init__(
        self,
        claims: Iterable[Any],
        values: Any,
        symbols: Iterable[Any],
        lets: Any,
        algebra: Any,
        sites: object,
        choice: SiteChoice,
    ) -> None:
        self.algebra, self._choice = checked_algebra(algebra), choice
        if choice != PAPER_SITES and self.algebra != CHAINS:
            raise InputError(f"The algebra {self.algebra} has no spins; leave them out, or choose chains.")
        self.count = choice.length(self._length(sites))
        values, symbols = (
            values if isinstance(values, Parameters | str | os.PathLike) else as_pairs(values),
            declared_names(symbols) | choice.symbols(self.count),
        )
        self.notation = notation_for(values if isinstance(values, Parameters | list) else (), symbols, lets)
        self.typed = [to_claim(claim, self.notation) for claim in claims]
        self.residuals = [[unfolded(link.residual, {}) for link in claim.links] for claim in self.typed]
        self.parameters = claim_parameters(
            values, symbols, *(x for own in self.residuals for x in own), on_chain=self.algebra == CHAINS
        )

    def _length(self, sites: object) -> int | None:
        count = _sites_or_all(sites)
        if count is not None and self.algebra != CHAINS:
            raise InputError(f"The algebra {self.algebra} has no sites; leave them out, or choose chains.")
        return count

    def chains(self, count: int | None) -> Chains:
        return self._choice.chains(count, self.parameters)

    def read(self, count: int | None, ranges: Mapping[str, Range], *expressions: Expression) -> Reading:
        reading = read_claim(self.parameters, count, ranges, *expressions)
        of_sites, chains = self._choice.symbols(reading.sites), self.chains(reading.sites)
        for name in sorted(of_sites & set(reading.ranges)):
            raise InputError(f"{name} is a symbol of the sites, so it cannot be an index too.")
        scalars = tuple(name for name in reading.free_scalars or () if name not in of_sites)
        return replace(reading, chains=chains, parameters=reading.parameters._on(chains), free_scalars=scalars or None)

    def _reading(self, claim: Claim, residuals: list[Expression], ranges: dict[str, Range]) -> Reading:
        sites, (stated, own) = self.count, claim.conditions
        if stated is not None and sites not in (None, stated):
            raise InputError(f"The claim is stated for N = {stated}, but {sites} sites are asked for.")
        for name in (name for name, span in own if ranges.get(name, span) != span):
            raise InputError(f"The claim gives {name} another range than the one that is asked for.")
        reading = self.read(sites if stated is None else self._length(stated), ranges | dict(own), *residuals)
        self._refuse_conditions(claim, reading)
        return reading

    def _refuse_conditions(self, claim: Claim, reading: Reading) -> None:
        """Beside other equations, q = 1 or A = W[0] may be a condition or a definition, unless it simply holds."""
        for link, residual in zip(claim.links, reading.expressions, strict=True) if claim.equations[1:] else ():
            if is_scalar(residual) or isinstance(link.lhs, Symbol):
                with suppress(UndecidedError), time_budget(_SECONDS_FOR_A_CONDITION):
                    outcome = decide_links(
                        reading.parameters, [residual], reading.chains, reading.ranges, algebra=self.algebra
                    )
                    if isinstance(outcome, Proof):
                        continue
                raise ParseError(
                    f"{quoted(str(link))} could be a condition or a claim; give a value with --set, define a name with "
                    "--let, or state that equation by itself."
                )

    def readings(self, index: Any) -> list[Reading]:
        ranges = read_ranges(index)
        found = [self._reading(*pair, ranges) for pair in zip(self.typed, self.residuals, strict=True)]
        for name in sorted(set(ranges).difference(*(reading.ranges for reading in found))):
            raise InputError(f"A range is given for {name}, but no claim has that index.")
        return found

    def inputs(self, sites: int | None, **more: Any) -> Inputs:
        shown = "all" if sites is None and self.algebra == CHAINS else sites
        return Inputs(
            shown, self.parameters._texts(), lets=self.notation.lets or None, **self._choice.texts(sites), **more
        )


def prove(
    claim: Any,
    sites: int | str = "all",
    parameters: Any = None,
    *,
    timeout: float | None = DEFAULT_TIMEOUT,
    symbols: Iterable[Any] = (),
    let: Any = (),
    index: Mapping[str, Any] | None = None,
    algebra: str = "chains",
    spins: Any = None,
    inhomogeneities: Any = None,
) -> Verdict:
    """Decide an identity for every N ≥ 1, at one N, or in the `algebra` "Aq" or "Oq", with all unfixed symbols free.

    `claim` is text such as "A = B = C", plain or in LaTeX; an Identity; a SymPy equation; or an expression that should
    vanish. A name in a subscript runs over 0, 1, 2, …, unless `index` has a range for it, such as {"k": "1.."}. `let`
    defines names, as in {"ad(X)": "[W[0], X]"}. `symbols` declares scalars whose names would mean something else.
    `spins` and `inhomogeneities` are those of `Chain`; spins="any" stands for all sites at once.

    >>> prove("[W[0], W[-k]] = 0").verdict
    'proved'
    >>> prove("G[1]*Gt[1] = Gt[1]*G[1]").witness.sites
    1
    >>> [prove("Z[1] = 0", algebra=name).verdict for name in ("chains", "Aq", "Oq")]
    ['proved', 'refuted', 'proved']
    """
    claims = _Claims([claim], parameters, symbols, let, algebra, sites, SiteChoice.read(spins, inhomogeneities, True))
    [typed], [reading], where = claims.typed, claims.readings(index), claims.algebra
    if ExplicitMatrix in operator_kinds(*reading.expressions):
        raise InputError("An explicit matrix belongs to one chain; compare it with ==.")
    if where == CHAINS and Hamiltonian in operator_kinds(*reading.expressions):
        require_hamiltonian(reading.chains)
    inputs = claims.inputs(reading.sites, expression=str(typed), **as_read(typed, reading))
    notes: tuple[str, ...] = (FREE_SCALARS_NOTE + ", ".join(reading.free_scalars),) if reading.free_scalars else ()

    def undecided(error: UndecidedError) -> Verdict:
        return Verdict(inputs, UNDECIDED, "none", notes=(*notes, str(error)), algebra=where)

    try:
        with time_budget(timeout):
            offer(undecided)
            outcome = decide_links(
                reading.parameters, reading.expressions, reading.chains, reading.ranges, algebra=where
            )
    except UndecidedError as error:
        return undecided(error)
    if isinstance(outcome, Proof):
        if also_in := also_holds_in(outcome, where, reading):
            rho = f", with rho = {RHO_OF_CHAIN}" * needs_rho_of_chain(reading)
            notes += (f"It holds in A_q too, and so in O_q{rho}.",)
        return Verdict(inputs, PROVED, outcome.in_words, outcome.rests_on, None, notes, where, also_in)
    witness = as_check(inputs, "", outcome, typed).witness
    return Verdict(inputs, REFUTED, outcome.method, outcome.rests_on, witness, (*notes, *chart_hint(reading)), where)


def verify_where_finite(sites: Sites, parameters: Parameters, relations: Mapping[str, Identity]) -> Verification:
    tasks = verification.relation_tasks(parameters, {name: x.residual for name, x in relations.items()}, sites, "auto")
    return verification.run(
        list(tasks), None, partial(catalogue_report, Inputs(len(sites), parameters._texts()), [], {})
    )


def verify(
    sites: int | str = "all",
    parameters: Any = None,
    *,
    levels: int = 2,
    relations: Mapping[str, Any] | None = None,
    method: str = "auto",
    timeout: float | None = None,
    symbols: Iterable[Any] = (),
    let: Any = (),
    index: Mapping[str, Any] | None = None,
    algebra: str = "chains",
    extended: bool = False,
    spins: Any = None,
    inhomogeneities: Any = None,
) -> Verification:
    """Check the catalogue exactly; or else the named `relations`, which are read as `prove` reads a claim.

    (qOns) and (commut) are proved for every level, and also one by one for the levels k, l = 0..`levels`.
    `extended` adds the reflection equation, the centre, and the higher q-Dolan–Grady and Askey–Wilson relations.

    >>> verify(1, levels=0).verdict
    'proved'
    """
    if method not in verification.METHODS:
        raise InputError(f"Unknown method {method!r}; the methods are {', '.join(verification.METHODS)}.")
    if relations is not None and not (isinstance(relations, Mapping) and relations):
        raise InputError("The relations must be a mapping of one or more names to identities.")
    if relations and extended:
        raise InputError("extended adds to the catalogue, so it does not go with relations of your own.")
    claims = _Claims(
        (relations or {}).values(),
        parameters,
        symbols,
        let,
        algebra,
        sites,
        SiteChoice.read(spins, inhomogeneities, True),
    )
    count = claims.count
    if claims.algebra != CHAINS and (not relations or method == "matrices"):
        raise InputError("The catalogue and explicit matrices belong to chains; in an algebra, give relations.")
    values, inputs = claims.parameters, claims.inputs(count, levels=None if relations else levels)
    readings = dict(zip(map(str, relations or ()), claims.readings(index), strict=True))
    if relations:
        read = dict(zip(readings, zip(claims.typed, readings.values(), strict=True), strict=True))
        own = verification.own_tasks(readings, method, claims.algebra)
        return verification.run(own, timeout, partial(own_report, inputs, read, claims.algebra))
    skipped, chains = list[str](), claims.chains(count)
    tasks = list(verification.catalogue_tasks(values, chains, levels, method, skipped))
    later = later_relations.extended(levels, chains.is_plain) if extended else {}
    tasks += (verification.general_task(values, name, links, chains, n) for name, (links, n) in later.items())
    if extended and not chains.is_plain:
        skipped.append("the value of Z(t) and the Askey-Wilson relations, which are those of spins 1/2 with v = 1.")
    own_sites = {name: n for name, (_, n) in later.items() if n != count}
    found = verification.run(tasks, timeout, partial(catalogue_report, inputs, skipped, own_sites))
    if not found.checks:
        raise PoleError(f"No relation is finite here. For one, {found.not_checked[0]}")
    return found


def discover(
    expressions: Iterable[Any],
    sites: int | str = "all",
    parameters: Any = None,
    *,
    timeout: float | None = DEFAULT_TIMEOUT,
    symbols: Iterable[Any] = (),
    let: Any = (),
    algebra: str = "chains",
    spins: Any = None,
    inhomogeneities: Any = None,
) -> Relations:
    """A basis of the linear relations among `expressions`, with coefficients rational in the free symbols.

    Each relation ends in an expression with coefficient 1. Raises UndecidedError if the time runs out.

    >>> discover(["W[0]*W[1]", "W[1]*W[0]", "G[1]"]).identities
    [W[0]*W[1]/s - s*W[1]*W[0] + G[1] = 0]
    """
    choice = SiteChoice.read(spins, inhomogeneities, True)
    claims = _Claims(
        () if isinstance(expressions, str) else expressions, parameters, symbols, let, algebra, sites, choice
    )
    if not claims.typed:
        raise InputError("Give a list of one or more expressions.")
    written = [only_expression(claim) for claim in claims.typed]
    reading = claims.read(claims.count, {}, *(x for [x] in claims.residuals))
    count, values = reading.sites, reading.parameters
    terms = [plain(x, count, {}) for x in reading.expressions]
    if claims.algebra == CHAINS and Hamiltonian in operator_kinds(*terms):
        require_hamiltonian(reading.chains)
    with time_budget(timeout):
        if claims.algebra == CHAINS:
            basis = linear_relations_among(values, terms, reading.chains)
        else:
            basis = linear_relations_in(claims.algebra, values, terms)
    shown = None if all(claim.is_plain for claim in claims.typed) else ", ".join(map(str, written))
    inputs = claims.inputs(count, free_scalars=reading.free_scalars, assumed=reading.assumed, read_as=shown)
    return Relations(inputs, tuple(map(str, terms)), tuple(tuple(map(Value, row)) for row in basis), claims.algebra)
