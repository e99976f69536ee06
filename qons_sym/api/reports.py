"""What the provers find, as the checks and witnesses of a result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..catalogue import every_level
from ..chain.reading import Reading
from ..chain.sites import Sites
from ..errors import InputError, PoleError, QonsError
from ..expressions.instances import indices_in, plain, unfolded
from ..expressions.nodes import Indexed, number
from ..expressions.parsing import Claim
from ..expressions.traversal import nodes, symbols_in
from ..proofs.normal_forms import AQ, CHAINS, Algebra, algebra_point, require_element, scalars_used
from ..proofs.outcomes import NonzeroTerm, Outcome, Proof, Refutation, Sampled
from ..proofs.verification import Outcomes
from ..proofs.witnesses import Counterexample
from ..results.base import Inputs
from ..results.verdicts import PROVED, REFUTED, UNDECIDED, Check, SampledCheck, Verification, Witness, overall
from ..scalars.value import Named, Value


def as_read(claim: Claim, reading: Reading) -> dict[str, Any]:
    """The fields that `Inputs` and `Check` share."""
    indices = Named({name: str(span) for name, span in reading.ranges.items()}) or None
    shown = {"indices": indices, "read_as": None if claim.is_plain else str(claim)}
    return shown | {"free_scalars": reading.free_scalars, "assumed": reading.assumed}


def _sites_of(sites: Sites) -> dict[str, Any]:
    values = tuple(str(site.v) for site in sites)
    return {"spins": tuple(site.name for site in sites), "inhomogeneities": None if set(values) <= {"1"} else values}


def _witness(inputs: Inputs, found: Counterexample, claim: Claim | None) -> Witness:
    point = Named({**inputs.parameters, **{name: str(x) for name, x in found.values.items()}})
    return Witness(
        len(found.position.sites),
        *found.position[1:],
        point,
        Value(found.value),
        Value(found.general) if found.general else None,
        Named(found.indices) if found.indices else None,
        str(claim.links[found.link]) if claim and claim.links[1:] else None,
        None if found.is_first else "smaller indices and N were only sampled, so one of them may fail too",
        **({} if inputs.spins is None else _sites_of(found.position.sites)),
    )


def _term_witness(inputs: Inputs, found: NonzeroTerm, claim: Claim | None) -> Witness:
    witness = Witness(None, None, None, inputs.parameters, Value(found.coefficient), term=str(found.word))
    link = str(claim.links[found.link]) if claim and claim.links[1:] else None
    indices = Named(found.indices) if found.indices else None
    return replace(witness, indices=indices, link=link, basis=found.basis, lowest_order_in=found.small or None)


def needs_rho_of_chain(reading: Reading) -> bool:
    """Whether k₊ or k₋ takes part in the claim otherwise than through ρ."""
    parameters, expressions = reading.parameters._freeing(["rho"]), reading.expressions
    has_charge = any(isinstance(x, Indexed) and x.name == "I" for x in nodes(*expressions))
    names = parameters._point(*expressions, *scalars_used(*expressions)).symbols
    return has_charge or any(k in names or not parameters._is_free(k) for k in ("k_p", "k_m"))


def also_holds_in(outcome: object, algebra: Algebra, reading: Reading) -> tuple[Algebra, ...] | None:
    if not (algebra == CHAINS and isinstance(outcome, Proof) and outcome.holds_in_aq):
        return None
    indices = {name: number(x.first + (x.first != x.last)) for name, x in reading.ranges.items()}
    try:  # A chain allows more than A_q does, such as rho = 0 or a current at a number.
        for instance in (plain(unfolded(x, indices), 1, {}) for x in reading.expressions):
            require_element(algebra_point(reading.parameters, instance), instance, AQ)
    except InputError:
        return None
    return "Aq", "Oq"


def chart_hint(reading: Reading) -> tuple[str, ...]:
    """Our results in x also use the paper's k₋, which a claim that quotes them must assume as well."""
    parameters = reading.parameters
    if parameters._ties() & symbols_in(*reading.expressions) and all(map(parameters._is_free, ("k_p", "k_m"))):
        return ("k_p and k_m are independent here; the bases psi and phi have k_m=-(s-1/s)**2/(4*k_p)",)
    return ()


def as_check(inputs: Inputs, name: str, outcome: Outcome | QonsError, claim: Claim | None = None) -> Check:
    match outcome:
        case Proof():
            return Check(name, PROVED, outcome.in_words)
        case Refutation(method, Counterexample() as found):
            return Check(name, REFUTED, method, _witness(inputs, found, claim))
        case Refutation(method, NonzeroTerm() as term, grounds):
            return Check(name, REFUTED, method, _term_witness(inputs, term, claim), rests_on=grounds)
        case Refutation(method, str(detail)):
            return Check(name, REFUTED, method, detail=detail)
    return Check(name, UNDECIDED, "none", detail=str(outcome))


def catalogue_report(
    inputs: Inputs, skipped: list[str], own_sites: Mapping[str, int | None], outcomes: Outcomes
) -> Verification:
    """A relation of the paper's that has a pole here is left out."""
    poles = [f"{name}; {x}" for name, x in outcomes.items() if isinstance(x, PoleError)]
    indices = {name: indices_in(*(x.residual for x in links)) for name, links in every_level().items()}
    checks = tuple(
        replace(
            as_check(inputs, name, x),
            sites=own_sites.get(name),
            indices=Named(dict.fromkeys(sorted(indices.get(name, ())), "0..")) or None,
        )
        for name, x in outcomes.items()
        if not isinstance(x, PoleError | Sampled)
    )
    sampled = tuple(SampledCheck(name, Named(x.point)) for name, x in outcomes.items() if isinstance(x, Sampled))
    return Verification(inputs, overall(checks), checks, (*poles, *skipped), sampled=sampled)


def own_report(
    inputs: Inputs, claims: Mapping[str, tuple[Claim, Reading]], algebra: Algebra, outcomes: Outcomes
) -> Verification:
    """A claim of the user's is never left out: at a pole it stays, undecided, unless no claim is finite."""
    poles = [x for x in outcomes.values() if isinstance(x, PoleError)]
    if len(poles) == len(outcomes):
        raise poles[0]
    checks = []
    for name, (claim, reading) in claims.items():
        sites = None if reading.sites == inputs.sites else reading.sites
        also_in = None if needs_rho_of_chain(reading) else also_holds_in(outcomes[name], algebra, reading)
        check = as_check(inputs, name, outcomes[name], claim)
        checks.append(replace(check, sites=sites, also_in=also_in, **as_read(claim, reading)))
    return Verification(inputs, overall(checks), tuple(checks), (), algebra)
