"""From single certified levels to the discs of the lowest, and what else is wanted of each."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from flint import acb, ctx
from threadpoolctl import threadpool_limits

from ..bethe.level import Level
from ..certify.clusters import box, gershgorin_clusters, printed_discs
from ..chain.couplings import has_uniform_field
from ..chain.hamiltonian import ENERGY_SCALE
from ..errors import GaveUp, LimitError
from ..long_chains.continuation import obstacle
from ..long_chains.last_leg import Wanted
from ..long_chains.single_levels import SingleLevels, pool_for
from ..long_chains.uniform_field import ShiftedSectors
from ..scalars.enclosure import Eigenvalue, decimal_ball, exact_fraction, starting_bits
from ..scalars.precision import Ball, unpacked, with_rising_precision
from .problem import Found, Problem

_THREADED_SITES = 400
WHOLE_SITES = 10  # So far the whole spectrum takes seconds.


def first_discs(discs: Sequence[Eigenvalue], count: int) -> tuple[Eigenvalue, ...]:
    """Enough for `count` levels, and any whose real part cannot be shown to lie above theirs."""
    spans = [(Fraction(Decimal(x.decimals[0])), Fraction(Decimal(x.decimals[2]))) for x in discs]
    kept: list[int] = []
    ceiling: Fraction | float = -math.inf
    for k in sorted(range(len(discs)), key=lambda k: spans[k][0] - spans[k][1]):
        centre, radius = spans[k]
        if count <= 0 and centre - radius > ceiling:
            break
        kept.append(k)
        count, ceiling = count - discs[k].multiplicity, max(ceiling, centre + radius)
    return tuple(discs[k] for k in sorted(kept))


def ball_of(disc: Eigenvalue) -> Ball:
    re, im, radius = map(decimal_ball, disc.decimals)
    return box(re + acb(0, 1) * im, radius)


def _discs_of(problem: Problem, levels: list[Level], energies: list[Ball]) -> tuple[Eigenvalue, ...]:
    discs = []
    for decimals, cluster in printed_discs(gershgorin_clusters(energies), problem.digits):
        labels = tuple(sorted(m for k in cluster.members if (m := levels[k].magnetisation) is not None))
        discs.append(Eigenvalue(*decimals, len(cluster.members), None, labels or None))
    return first_discs(discs, problem.count or 1)


def one_by_one(
    problem: Problem,
    method: str,
    known: tuple[Eigenvalue, ...] = (),
    is_hasty: bool = False,
    may_lack_some: bool = False,
    in_doubles: bool = False,
) -> Found:
    """With `known` discs, it only describes them."""
    details, count = problem.details, sum(disc.multiplicity for disc in known) or problem.count or 1

    def attempt() -> Found:
        wanted = Wanted(ctx.prec, bool(details and details.observables), details is not None)
        levels = source.some_levels(wanted) if may_lack_some else source.levels(wanted)
        energies = [unpacked(level.energy) * problem.point.ball(ENERGY_SCALE) for level in levels]
        discs = known or _discs_of(problem, levels, energies)
        inside = [
            [x for x, e in zip(levels, energies, strict=True) if e.overlaps(ball)] for ball in map(ball_of, discs)
        ]
        if not may_lack_some and any(len(own) < disc.multiplicity for own, disc in zip(inside, known, strict=False)):
            raise GaveUp("The state of a level could not be found")
        scale = exact_fraction(problem.point.ball(ENERGY_SCALE).abs_lower())
        following = None if source.next_height is None else Fraction(source.next_height) * scale
        return Found(discs, list(map(details.describe, inside)) if details else [], source.checked_sites, following)

    task = replace(problem.task, in_doubles=in_doubles)
    is_small = in_doubles and task.length < _THREADED_SITES  # Then threads only get in each other's way.
    with pool_for(task, count, problem.workers) as pool, threadpool_limits(1 if is_small else None):
        single = partial(SingleLevels, method=method, pool=pool, is_hasty=is_hasty)
        source = (
            ShiftedSectors(task, count, method, single) if has_uniform_field(problem.point) else single(task, count)
        )
        bits = starting_bits(problem.digits) + (details.spare_bits if details else 0)
        return with_rising_precision(attempt, bits, f"prove {problem.digits} digits")


def details_of(problem: Problem, found: Found) -> Sequence[Any]:
    """Where a method has proved the order and gave none, any method that finds these levels will do."""
    if found.details or not problem.details:
        return found.details
    methods = ["continuation"] * (not obstacle(problem.task))
    methods.insert(problem.sites.size > WHOLE_SITES, "lanczos")
    for may_lack_some, method in itertools.product((False, True)[: 1 + problem.details.may_lack_some], methods):
        with suppress(GaveUp, LimitError):
            return one_by_one(problem, method, found.discs, may_lack_some=may_lack_some).details
    return [problem.details.describe([]) for _ in found.discs]
