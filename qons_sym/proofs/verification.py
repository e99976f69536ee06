"""Running the whole catalogue."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import TypeVar

from .. import catalogue
from ..chain.parameters import Parameters
from ..chain.reading import Reading
from ..chain.representation import NINE_PARAMETERS, ExactMatrices, point_for, require_finite
from ..chain.sites import Sites, chain_of
from ..errors import InputError, LimitError, PoleError, QonsError, UndecidedError
from ..expressions.instances import SITES, indices_in, is_closed
from ..expressions.nodes import ONE, Expression, Hamiltonian, Identity, Symbol, Transfer, total
from ..expressions.operators import I
from ..expressions.ranges import Range
from ..expressions.traversal import operator_kinds, replaced, substituted
from ..runtime.progress import progress
from ..runtime.size_limits import limit, limits, require
from ..runtime.timeouts import check_budget, offer, time_budget
from ..scalars.display import readable
from ..scalars.field import Element
from . import induction
from .block_tasks import block_tasks
from .closure import Position
from .expansion import ExpandedMatrices
from .links import decide_links
from .normal_forms import CHAINS
from .outcomes import BY_ENTRY, BY_MATRICES, Outcome, Proof, Refutation, Task, unless
from .prover import Decision
from .witnesses import counterexample, matrix_entry, suits_matrices

T = TypeVar("T")

METHODS = ("auto", "matrices", "algebra")
_EXPANSION_SITES = 6
_SYMBOLIC_PRODUCT_SITES = 2
_GENERAL_TERMS = 5000

Outcomes = dict[str, Outcome | QonsError]


def _by_matrices(
    matrices: ExactMatrices, parameters: Parameters, residual: Expression, sites: Sites
) -> Proof | Refutation:
    if not (found := matrices.nonzero_entry(residual, sites)):
        return BY_MATRICES
    return Refutation(BY_MATRICES.method, counterexample(parameters, residual, Position(sites, *found[:2]), found[2]))


def _by_algebra(parameters: Parameters, residual: Expression, sites: Sites | None) -> Proof | Refutation:
    decision = Decision(parameters, residual)
    if isinstance(outcome := decision.decide(sites), Proof):
        return outcome
    entry = None
    with suppress(LimitError), limits(terms=min(limit("terms"), _GENERAL_TERMS)):  # The witness stands without it.
        entry = matrix_entry(decision.point, residual, outcome)
    return Refutation(BY_ENTRY, counterexample(parameters, residual, outcome, entry))


def _all_zero(residuals: Iterable[Element]) -> Proof | Refutation:
    failure = next((f"the residual {readable(x)} is not zero" for x in residuals if not x.is_zero()), None)
    return unless(failure, "induction on N, at all levels")


def _if_finite(parameters: Parameters, residual: Expression, sites: Sites | None, check: Callable[[], T]) -> T:
    if sites == () and Hamiltonian in operator_kinds(residual):
        raise PoleError("H needs a site.")
    require_finite(point_for(parameters, residual), residual, sites)
    return check()


def _induction_tasks(parameters: Parameters, skipped: list[str]) -> Iterator[Task]:
    linear = total(x.lhs for x in catalogue.linear_relations(1).values())
    try:
        require_finite(point_for(parameters, linear), linear, Sites.of(1))
    except PoleError as error:
        skipped.append(f"(c4) and the exchange rules; {error}")
        return
    for name, residuals in induction.linear_relation_inductions():
        yield f"c4: the family {name}", partial(_all_zero, residuals)
    for name, residuals in induction.exchange_rule_induction():
        yield f"PBW: {name}", partial(_all_zero, residuals)


def relation_tasks(
    parameters: Parameters, residuals: Mapping[str, Expression], sites: Sites | None, method: str
) -> Iterator[Task]:
    if method == "matrices":
        if sites is None:
            raise InputError("Explicit matrices need a number of sites, not 'all'.")
        require("matrix_sites", sites.size)
    matrices = ExpandedMatrices(point_for(parameters, *residuals.values()))
    for name, x in residuals.items():
        is_small = sites is not None and method == "auto" and suits_matrices(point_for(parameters, x), x, sites)
        if sites is not None and (method == "matrices" or is_small):
            check = partial(_by_matrices, matrices, parameters, x, sites)
        else:
            check = partial(_by_algebra, parameters, x, sites)
        yield name, partial(_if_finite, parameters, x, sites, check)


def own_tasks(readings: Mapping[str, Reading], method: str, algebra: str) -> list[Task]:
    by_chain: dict[tuple[Parameters, Sites | None], dict[str, Expression]] = {}
    tasks: dict[str, Callable[[], Outcome]] = {}
    for name, x in readings.items():
        if algebra != CHAINS or x.ranges or x.expressions[1:] or not is_closed(*x.expressions):
            tasks[name] = partial(
                decide_links, x.parameters, x.expressions, chain_of(x.sites), x.ranges, algebra=algebra
            )
        else:
            by_chain.setdefault((x.parameters, chain_of(x.sites)), {})[name] = x.expressions[0]
    tasks.update(task for (values, n), group in by_chain.items() for task in relation_tasks(values, group, n, method))
    return [(name, tasks[name]) for name in readings]


@cache
def _at_every_level(name: str) -> Proof | Refutation:
    """On every chain and with every parameter free, which is quickest, and holds at any point where it is finite."""
    residuals = [link.residual for link in catalogue.every_level()[name]]
    ranges = dict.fromkeys(sorted(indices_in(*residuals)), Range())
    return decide_links(Parameters(), residuals, None, ranges, is_expected=True)


def _every_level_tasks(parameters: Parameters) -> Iterator[Task]:
    for name, links in catalogue.every_level().items():
        ones = dict.fromkeys(indices_in(*(link.residual for link in links)), ONE)
        ingredients = total(substituted(link.residual, ones) for link in links)
        yield name, partial(_if_finite, parameters, ingredients, None, partial(_at_every_level, name))


@cache
def _in_general(links: tuple[Identity, ...], sites: Sites | None) -> Proof | Refutation:
    return decide_links(Parameters(), [link.residual for link in links], sites, {}, is_expected=True)


def extended_tasks(parameters: Parameters, lines: Mapping[str, tuple[list[Identity], int | None]]) -> Iterator[Task]:
    """These too are proved with every parameter free."""
    for name, (links, length) in lines.items():
        sites = chain_of(length)
        ingredients = total(substituted(link.residual, {SITES: ONE}) for link in links)
        yield name, partial(_if_finite, parameters, ingredients, sites, partial(_in_general, tuple(links), sites))


def _in_charges(residual: Expression, sites: int) -> Expression:
    """With any combination of the first N charges in place of H, and of each t(u)."""

    def combination(node: Expression) -> Expression | None:
        if not isinstance(node, Hamiltonian | Transfer):
            return None
        return total(Symbol(f"weight {k} in {node}") * (I(2 * k - 1) if k else ONE) for k in range(sites + 1))

    return replaced(residual, combination)


def _with_shortcuts(
    tasks: Mapping[str, Callable[[], Outcome]],
    residuals: Mapping[str, Expression],
    parameters: Parameters,
    sites: Sites,
) -> Iterator[Task]:
    """Products of symbolic matrices are slow, so the normal form is tried first."""
    tasks = {name: cache(task) for name, task in tasks.items()}
    expansions = dict(zip((Transfer, Hamiltonian), catalogue.charge_expansions(len(sites)), strict=True))

    def attempt(name: str) -> Outcome:
        premises = [own for kind, own in expansions.items() if kind in operator_kinds(residuals[name])]
        # At given values (tfin) may be known for one u alone, or have a pole.
        if not premises or (parameters == Parameters() and all(isinstance(tasks[x](), Proof) for x in premises)):
            decision = Decision(parameters, _in_charges(residuals[name], len(sites)))
            if proof := decision.by_normal_form(sites):
                return proof._replace(
                    method=proof.in_words + "".join(f" with ({x.split(':')[0]})" for x in premises), dimension=None
                )
        return tasks[name]()

    for name, x in residuals.items():
        yield name, partial(_if_finite, parameters, x, sites, partial(attempt, name)) if x.degree > 1 else tasks[name]


def catalogue_tasks(
    parameters: Parameters, sites: int | None, levels: int, method: str, skipped: list[str]
) -> Iterator[Task]:
    relations = catalogue.relations(None, levels)
    if sites is None:
        skipped.append("(tfin), (E), Appendix A, the functional basis and the sectors exist only at a fixed N.")
    elif not sites:
        skipped.append("(c4), (tfin), (E) and Appendix A need at least one site.")
    elif sites > _EXPANSION_SITES:
        skipped.append(f"(tfin) and (E), which run to N = {_EXPANSION_SITES}.")
    else:
        relations = catalogue.relations(sites, levels)
    residuals = {name: x.residual for name, x in relations.items()}
    tasks = relation_tasks(parameters, residuals, chain_of(sites), method)
    is_slow = method == "auto" and sites is not None and _SYMBOLIC_PRODUCT_SITES < sites <= _EXPANSION_SITES
    if sites and is_slow and parameters._point(*NINE_PARAMETERS).field.variables:
        tasks = _with_shortcuts(dict(tasks), residuals, parameters, Sites.of(sites))
    yield from tasks
    if sites is None or sites > _EXPANSION_SITES:  # What holds for every N holds for this one.
        yield from _induction_tasks(parameters, skipped)
    if sites:
        yield from block_tasks(parameters, sites, levels, method, skipped)
    yield from _every_level_tasks(parameters)


def run(tasks: list[Task], timeout: float | None, report: Callable[[Outcomes], T]) -> T:
    """A task that meets a pole, or runs out of time, has that error as its outcome."""
    outcomes: Outcomes = {}
    with time_budget(timeout):
        for name, task in progress(tasks, "verifying"):
            offer(lambda reason: report({name: outcomes.get(name, reason) for name, _ in tasks}))
            try:
                check_budget()
                outcomes[name] = task()
            except (PoleError, UndecidedError) as error:
                outcomes[name] = error.with_traceback(None)
    return report(outcomes)
