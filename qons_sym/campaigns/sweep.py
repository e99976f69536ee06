"""The relations and the cross-check at many points, in parallel and resumably."""

from __future__ import annotations

import itertools
import shlex
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from typing import Any

from .. import catalogue
from ..bounds import limits, overrides, require, whole_number
from ..chain.parameters import Parameters, as_parameters
from ..chain.representation import NINE_PARAMETERS, point_for
from ..crosscheck.compare import check_float_routes, checked_tolerance
from ..errors import InputError, PoleError, UndecidedError
from ..formats.files import PathLike
from ..model.chain import Chain
from ..pacing import progress
from ..results.base import Inputs
from ..results.sweeps import SweepPoint, SweepSummary
from ..results.verdicts import REFUTED, UNDECIDED
from ..syntax.coercion import to_expression
from ..syntax.expression import Expression, Identity
from ..workers import process_pool, worker_count
from .journal import Journal

_IN_FLIGHT = 256


def _is_finite(chain: Chain, claim: Identity) -> bool:
    try:
        chain.operator(claim.residual)
    except PoleError:
        return False
    return True


@dataclass(frozen=True)
class Plan:
    sites: int
    operator: Expression
    levels: int
    tol: float | None
    limits: dict[str, int]

    def blank(self, index: int, parameters: Parameters) -> SweepPoint:
        inputs = Inputs(self.sites, parameters._texts(), str(self.operator), levels=self.levels)
        shared = ["--sites", str(self.sites)]
        shared += [word for name, value in inputs.parameters.items() for word in ("--set", f"{name}={value}")]
        tolerance = ["--tol", repr(self.tol)] if self.tol else []
        commands = (
            ["qons-sym", "crosscheck", *shared, "--operator", str(self.operator), *tolerance],
            ["qons-sym", "verify", *shared, "--levels", str(self.levels)],
        )
        return SweepPoint(inputs, index, "error", self.tol, tuple(map(shlex.join, commands)))

    def _verify(self, chain: Chain) -> tuple[str | None, str | None]:
        """The verdict on the relations that are finite here, if any are, and what there is to say about them."""
        relations = catalogue.relations(None, self.levels) | catalogue.linear_relations(self.sites)
        finite = {name: claim for name, claim in relations.items() if _is_finite(chain, claim)}
        poles = len(relations) - len(finite)
        note = f"{poles} of {len(relations)} relations have a pole here." if poles else None
        if not finite:
            return None, note
        verification = chain.verify(relations=finite)
        return verification.verdict, next(verification._failures(), note)

    def run(self, index: int, parameters: Parameters) -> SweepPoint:
        point, chain = self.blank(index, parameters), Chain(self.sites, parameters)
        with limits(**self.limits):
            try:
                spectrum = chain.spectrum(self.operator, workers=1)
                check = check_float_routes(spectrum, chain.operator(self.operator).to_numpy(), self.tol)
                point = replace(
                    point, agrees=check.agrees, max_error=check.max_error, correct_digits=check.correct_digits
                )
                verdict, message = self._verify(chain)
            except (InputError, UndecidedError) as error:
                status = (
                    "failed" if point.agrees is False else "error" if isinstance(error, InputError) else "undecided"
                )
                return replace(point, status=status, message=str(error))
        status = (
            "failed" if verdict == REFUTED or not check.agrees else "undecided" if verdict == UNDECIDED else "passed"
        )
        return replace(point, status=status, relations=verdict, message=message)


def _finished(
    executor: Executor, plan: Plan, work: Iterable[tuple[int, Parameters]]
) -> Generator[SweepPoint, None, None]:
    remaining = iter(work)
    pending: set[Future[SweepPoint]] = set()
    try:
        while True:
            pending |= {
                executor.submit(plan.run, *item) for item in itertools.islice(remaining, _IN_FLIGHT - len(pending))
            }
            if not pending:
                return
            done, pending = wait(pending, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
    except BrokenExecutor:
        raise UndecidedError("A worker process died, perhaps out of memory; run the sweep again to resume.") from None
    finally:
        for future in pending:
            future.cancel()


def _already_done(journal: Journal, plan: Plan, points: list[Parameters]) -> dict[int, SweepPoint]:
    done = {point.index: point for point in journal.points()}
    for index, point in done.items():
        if not 0 <= index < len(points) or (point.inputs, point.tol) != (
            plan.blank(index, points[index]).inputs,
            plan.tol,
        ):
            raise InputError(
                f"The output file belongs to another sweep (its point {index} differs); choose another file."
            )
    return done


def sweep(
    sites: int,
    points: Iterable[Any],
    *,
    output: PathLike | None = None,
    operator: Any = "H",
    levels: int = 1,
    tol: float | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    on_point: Callable[[SweepPoint], None] | None = None,
) -> SweepSummary:
    """At each point, verify the relations exactly and cross-check LAPACK against the certified spectrum.

    Each point is appended to `output` as it finishes, and a second run resumes from that file. `executor` is any
    concurrent.futures executor; the default is a pool of `workers` processes.
    """
    require("spectrum_sites", whole_number(sites, "The number of sites", 1))
    require("verify_levels", whole_number(levels, "The number of levels"))
    plan = Plan(
        sites, to_expression(operator), levels, None if tol is None else checked_tolerance(tol, 1.0), overrides()
    )
    chosen = [as_parameters(point) for point in points]
    if not chosen:
        raise InputError("A sweep needs at least one point.")
    for parameters in chosen:
        point_for(parameters, plan.operator, *NINE_PARAMETERS).require_numbers("A sweep")
    count = worker_count(workers)
    with ExitStack() as stack:
        journal = None if output is None else stack.enter_context(closing(Journal(output)))
        done = _already_done(journal, plan, chosen) if journal else {}
        resumed, work = len(done), [(k, parameters) for k, parameters in enumerate(chosen) if k not in done]
        if work:
            pool = executor or stack.enter_context(process_pool(min(count, len(work))))
            for point in progress(stack.enter_context(closing(_finished(pool, plan, work))), "sweep", len(work)):
                done[point.index] = point
                if journal:
                    journal.append(point)
                if on_point:
                    on_point(point)
    inputs = Inputs(sites, expression=str(plan.operator), levels=levels)
    return SweepSummary(inputs, tuple(done[k] for k in sorted(done)), resumed)
