"""Running the whole catalogue."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from .. import catalogue
from ..bounds import require
from ..chain.parameters import Parameters, as_parameters
from ..chain.representation import ExactMatrices, point_for, require_finite
from ..errors import BasisError, InputError, PoleError, UndecidedError
from ..pacing import check_budget, progress, time_budget
from ..results.base import Inputs
from ..results.verdicts import PROVED, REFUTED, UNDECIDED, Check, Verification, overall
from ..scalars.field import Element
from ..syntax.coercion import to_identity
from ..syntax.expression import Expression
from ..syntax.operators import operator_names
from . import induction, witnesses
from .closure import Position
from .expansion import ExpandedMatrices
from .prover import BY_MATRICES, Decision, Proof, sites_or_all

DEFAULT_LEVELS = 2
METHODS = ("auto", "matrices", "algebra")
_BLOCK_SITES = {"symbols": 4, "numbers": 6}
_EXPANSION_SITES = 6
_SIMPLE_DEGREE = 2

Task = tuple[str, Callable[[str], Check]]


def _by_matrices(matrices: ExactMatrices, parameters: Parameters, residual: Expression, sites: int, name: str) -> Check:
    found = matrices.nonzero_entry(residual, sites)
    witness = found and witnesses.witness(parameters, residual, Position(sites, *found[:2]), found[2])
    return Check(name, REFUTED if found else PROVED, BY_MATRICES.method, witness)


def _by_algebra(parameters: Parameters, residual: Expression, sites: int | None, name: str) -> Check:
    decision = Decision(parameters, residual)
    outcome = decision.decide(sites)
    if isinstance(outcome, Proof):
        return Check(name, PROVED, outcome.method)
    entry = witnesses.matrix_entry(decision.point, residual, outcome)
    return Check(name, REFUTED, "a nonzero matrix entry", witnesses.witness(parameters, residual, outcome, entry))


def _all_zero(residuals: list[Element], name: str) -> Check:
    failure = next((f"the residual {x} is not zero" for x in residuals if not x.is_zero()), None)
    return Check(name, REFUTED if failure else PROVED, "induction on N, at all levels", detail=failure)


def _induction_tasks(parameters: Parameters) -> Iterator[Task]:
    for identity in catalogue.linear_relations(1).values():
        require_finite(point_for(parameters, identity.lhs), identity.lhs, 1)
    for name, residuals in induction.linear_relation_inductions():
        yield f"c4: the family {name}", partial(_all_zero, residuals)
    for name, residuals in induction.exchange_rule_induction():
        yield f"PBW: {name}", partial(_all_zero, residuals)


def _block_tasks(parameters: Parameters, sites: int, levels: int, skipped: list[str]) -> Iterator[Task]:
    from .block_checks import BlockCheck, Routes, first_difference

    def run(check: BlockCheck, name: str) -> Check:
        failure = first_difference(check)
        method = "Appendix A against (rep)" + ", with every parameter free" * (
            kind == "symbols" and bool(parameters.given)
        )
        return Check(name, REFUTED if failure else PROVED, method, detail=failure)

    what, most = "Appendix A, the functional basis and the sectors", _BLOCK_SITES
    too_large = f"{what}, which run to N = {most['symbols']}, or {most['numbers']} at rational x, x_star and k_p."
    if sites > most["numbers"]:
        skipped.append(too_large)
        return
    try:
        routes = Routes(parameters, sites, min(levels, sites - 1))
        field = routes.point.field
    except (BasisError, PoleError) as error:
        skipped.append(f"{what}. {error}")
        return
    kind = "symbols" if field.variables or field.degree > _SIMPLE_DEGREE else "numbers"
    if sites > most[kind]:
        skipped.append(too_large)
        return
    if kind == "symbols":  # Symbols cost less than nested roots, and what holds for them holds at this point.
        routes = Routes(Parameters(), sites, min(levels, sites - 1))
    for name, check, largest in routes.checks():
        if kind == "symbols" and largest is not None and sites > largest:
            skipped.append(f"{name}; with symbols it runs to N = {largest}.")
        else:
            yield name, partial(run, check)


def _relation_tasks(
    parameters: Parameters, relations: Mapping[str, Any], sites: int | None, method: str, skipped: list[str]
) -> Iterator[Task]:
    residuals = {str(name): to_identity(claim).residual for name, claim in relations.items()}
    if sites == 0:
        skipped += [f"{name}; H needs a site." for name, x in residuals.items() if "H" in operator_names(x)]
        residuals = {name: x for name, x in residuals.items() if "H" not in operator_names(x)}
    for residual in residuals.values():
        require_finite(point_for(parameters, residual), residual, 2 if sites is None else sites)
    if method == "matrices":
        if sites is None:
            raise InputError("Explicit matrices need a number of sites, not 'all'.")
        require("matrix_sites", sites)
    matrices = ExpandedMatrices(point_for(parameters, *residuals.values()))
    for name, x in residuals.items():
        if sites is not None and (method == "matrices" or (method == "auto" and witnesses.suits_matrices(x, sites))):
            yield name, partial(_by_matrices, matrices, parameters, x, sites)
        else:
            yield name, partial(_by_algebra, parameters, x, sites)


def _catalogue_tasks(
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
    yield from _relation_tasks(parameters, relations, sites, method, skipped)
    if sites is None or sites > _EXPANSION_SITES:  # What holds for every N holds for this one.
        yield from _induction_tasks(parameters)
    if sites:
        yield from _block_tasks(parameters, sites, levels, skipped)


def _run(name: str, task: Callable[[str], Check]) -> Check:
    try:
        check_budget()
        return task(name)
    except UndecidedError as error:
        return Check(name, UNDECIDED, "none", detail=str(error))


def verify(
    sites: int | str = "all",
    parameters: Any = None,
    *,
    levels: int = DEFAULT_LEVELS,
    relations: Mapping[str, Any] | None = None,
    method: str = "auto",
    timeout: float | None = None,
) -> Verification:
    """Check the catalogue exactly, for levels k, l = 0..`levels`; or check the named `relations` instead.

    >>> verify(1, levels=1).verdict
    'proved'
    """
    count, values = sites_or_all(sites), as_parameters(parameters)
    if method not in METHODS:
        raise InputError(f"Unknown method {method!r}; the methods are {', '.join(METHODS)}.")
    if relations is not None and not (isinstance(relations, Mapping) and relations):
        raise InputError("The relations must be a mapping of one or more names to identities.")
    skipped: list[str] = []
    if relations:
        tasks = list(_relation_tasks(values, relations, count, method, skipped))
    else:
        tasks = list(_catalogue_tasks(values, count, levels, method, skipped))
    with time_budget(timeout):
        checks = tuple(_run(*task) for task in progress(tasks, "verifying"))
    inputs = Inputs("all" if count is None else count, values._texts(), levels=None if relations else levels)
    return Verification(inputs, overall([check.verdict for check in checks]), checks, tuple(skipped))
