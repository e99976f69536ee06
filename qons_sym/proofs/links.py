"""A claim of several equations, as in A = B = C, each with or without indices."""

from collections.abc import Mapping, Sequence

from ..chain.parameters import Parameters
from ..chain.poles import require_finite
from ..chain.sites import Chains
from ..errors import UndecidedError
from ..expressions.instances import is_closed, names_in
from ..expressions.nodes import Expression
from ..expressions.ranges import Range
from .abstract import decide_in_algebra, refutation
from .every_index import IndexedDecision, IndexedInAlgebra
from .normal_forms import CHAINS, algebra_point, refuse_chain_operators, require_element
from .outcomes import BY_ENTRY, Proof, Refutation, joined
from .prover import Decision
from .witnesses import counterexample


def _decide_in(
    algebra: str, parameters: Parameters, residual: Expression, ranges: Mapping[str, Range]
) -> Proof | Refutation:
    refuse_chain_operators(residual)
    if ranges or not is_closed(residual):
        return IndexedInAlgebra(parameters, residual, algebra, ranges).decide()
    require_element(algebra_point(parameters, residual), residual, algebra)
    outcome = decide_in_algebra(parameters, residual, algebra)
    return outcome if isinstance(outcome, Proof) else refutation(outcome, algebra)


def _decide_on_chains(
    parameters: Parameters, residual: Expression, chains: Chains, ranges: Mapping[str, Range], is_expected: bool
) -> Proof | Refutation:
    if ranges or not is_closed(residual):
        indexed = IndexedDecision(parameters, residual, chains, ranges)
        return indexed.confirm() if is_expected else indexed.decide()
    decision = Decision(parameters, residual, chains)
    require_finite(decision.point, residual, chains)
    outcome = decision.decide()
    return (
        outcome if isinstance(outcome, Proof) else Refutation(BY_ENTRY, counterexample(parameters, residual, outcome))
    )


def decide_links(
    parameters: Parameters,
    residuals: Sequence[Expression],
    chains: Chains,
    ranges: Mapping[str, Range],
    is_expected: bool = False,
    algebra: str = CHAINS,
) -> Proof | Refutation:
    """One refuted link refutes the claim, even if an earlier one is undecided."""
    proofs, doubts, parameters = [], [], parameters._on(chains)
    for link, residual in enumerate(residuals):
        own = {name: x for name, x in ranges.items() if name in names_in(residual)}
        try:
            if algebra == CHAINS:
                outcome = _decide_on_chains(parameters, residual, chains, own, is_expected)
            else:
                outcome = _decide_in(algebra, parameters, residual, own)
        except UndecidedError as error:
            doubts.append(f"Link {link + 1}: {error}" if residuals[1:] else str(error))
            continue
        if isinstance(outcome, Refutation):
            assert not isinstance(outcome.evidence, str)
            return outcome._replace(evidence=outcome.evidence._replace(link=link))
        proofs.append(outcome)
    if doubts:
        raise UndecidedError(doubts[0])
    return joined(proofs)
