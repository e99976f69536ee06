"""Every level from the quadratic equations, with the count that proves none is missing.

N quadratic equations have at most 2^N isolated solutions, so 2^N disjoint enclosures are all of them.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial

from flint import acb, acb_mat, ctx

from ..certify.clusters import overlapping_groups
from ..chain.hamiltonian import DELTA, ENERGY_SCALE, LEFT, RIGHT
from ..chain.parameters import Parameters
from ..chain.polynomial_transfer import transfer_factors, transfer_trace
from ..chain.representation import point_for
from ..chain.sites import Sites
from ..errors import GaveUp, InputError, LimitError
from ..expressions.folding import Arithmetic, Folder
from ..expressions.nodes import Charge, Expression, Hamiltonian, Transfer
from ..expressions.operators import H
from ..expressions.traversal import operator_kinds, operators_in
from ..runtime.size_limits import require
from ..runtime.timeouts import check_budget
from ..runtime.workers import each, pool_if_useful, worker_count
from ..scalars.precision import Ball, NeedsPrecision, Packed, packed, unpacked, working_precision
from .quadratics import Quadratics, has_real_equations
from .seeds import seed_sets

QUADRATIC_FROM_SITES = 5  # Below this the matrix method is quicker.
_SINGULAR = "The quadratic equations are singular or degenerate at these parameters"
_GENERIC_Y = acb(0.6171875, 0.7109375)
_REAL_SEED = 1e-6  # A seed with a smaller imaginary part, in proportion, is first taken as real.
_PROBED_FROM_SITES = 9
_LEVELS_PER_TASK = 256
_PARALLEL_WORK = 1 << 17  # Levels times bits; below this, starting processes costs more than it saves.


def in_commuting_family(*operators: Expression) -> bool:
    return operator_kinds(*operators) <= {Hamiltonian, Charge, Transfer}


def looks_degenerate(parameters: Parameters, length: int) -> bool:
    """Whether a short chain of the same parity has two levels with one T, so that a long one is not worth a try."""
    point = point_for(parameters, H)
    if length < _PROBED_FROM_SITES or point.symbols:
        return False
    with suppress(InputError, OverflowError):
        return not any(seed_sets(point, 6 + length % 2))
    return False


def _solve_task(
    parameters: Parameters,
    length: int,
    has_real_levels: bool,
    operators: Sequence[Expression],
    bits: int,
    seeds: list[list[complex]],
) -> list[list[Packed]]:
    """For each seed: its T at a point of no significance, which tells solutions apart, and the operators."""
    point = point_for(parameters, *operators)

    @cache
    def prepared(_: int, is_real: bool) -> tuple[Quadratics, acb_mat]:
        equations = Quadratics(point, length, is_real)
        rows = [equations.polynomial_row(_GENERIC_Y), *map(equations.eigenvalue_row, named)]
        return equations, acb_mat([row.entries() for row in rows])

    def values_near(seed: list[complex]) -> list[Ball]:
        is_real = has_real_levels and max(abs(x.imag) for x in seed) < _REAL_SEED * max(map(abs, seed))
        for precision in (bits, 2 * bits, 4 * bits):  # The equations are ill-conditioned near Δ = 0.
            check_budget()
            with working_precision(precision):
                equations, rows = prepared(precision, is_real)
                if (level := equations.solution_near(seed)) is not None:
                    generic, *values = (rows * level).entries()
                    known = dict(zip(named, values, strict=True))
                    return [
                        generic,
                        *map(Folder(Arithmetic(), acb(1), point.ball, known.__getitem__, lambda _: None), operators),
                    ]
            is_real = False
        raise GaveUp(_SINGULAR)

    named = operators_in(*operators)
    found = [values_near(seed) for seed in seeds]
    if not all(ball.is_finite() for balls in found for ball in balls):
        raise NeedsPrecision
    return [[packed(ball) for ball in balls] for balls in found]


def _mean_square_energy(length: int) -> Expression:
    """tr H² / 2^N; Pauli strings are orthogonal."""
    ends = [LEFT, RIGHT] if length > 1 else [tuple(a + b for a, b in zip(LEFT, RIGHT, strict=True))]
    return ENERGY_SCALE**2 * sum((plus * minus + z**2 for plus, minus, z in ends), (length - 1) * (2 + DELTA**2))


class LevelSolver:
    """Joint eigenvalues of commuting operators. Call `levels` again at each higher precision."""

    def __init__(
        self, parameters: Parameters, length: int, operators: Sequence[Expression], workers: int | None
    ) -> None:
        self._parameters, self._length, self._operators = parameters, length, (H, *operators)
        self._workers = workers
        self._point = point_for(parameters, H)
        self._seeds: list[list[complex]] | None = None

    def levels(self) -> list[list[Ball]]:
        if self._seeds is not None:
            return self._solved(self._seeds)
        if self._point.symbols or self._point.vanishes(DELTA):
            raise GaveUp(_SINGULAR)
        require("float_sites", self._length)
        try:
            for seeds in seed_sets(self._point, self._length):
                try:
                    self._seeds = seeds
                    return self._solved(seeds)
                except GaveUp:
                    self._seeds = None
        except LimitError:
            raise
        except (InputError, OverflowError):  # A pole of the equations, or numbers beyond double precision.
            pass
        raise GaveUp(_SINGULAR)

    def _solved(self, seeds: list[list[complex]]) -> list[list[Ball]]:
        is_real = has_real_equations(self._point)
        solve = partial(_solve_task, self._parameters, self._length, is_real, self._operators, ctx.prec)
        tasks = [seeds[k : k + _LEVELS_PER_TASK] for k in range(0, len(seeds), _LEVELS_PER_TASK)]
        is_large = len(tasks) > 1 and len(seeds) * ctx.prec >= _PARALLEL_WORK
        with pool_if_useful(min(worker_count(self._workers), len(tasks)) if is_large else 1) as pool:
            levels = [[*map(unpacked, x)] for task in each(pool, solve, tasks, "certifying levels") for x in task]
        if len(overlapping_groups([level[0] for level in levels])) != Sites.of(self._length).dimension:
            raise GaveUp(_SINGULAR)
        self._check_traces([level[1] for level in levels], [level[0] for level in levels])
        return [level[2:] for level in levels]

    def _check_traces(self, energies: list[Ball], transfers: list[Ball]) -> None:
        """Guards the theorem that solutions and levels correspond one to one."""
        square = self._point.ball(_mean_square_energy(self._length)) * len(energies)
        trace = transfer_trace(transfer_factors(_GENERIC_Y, self._point.ball, acb.sqrt), self._length)
        pairs = ((acb(0), energies), (square, [e * e for e in energies]), (trace, transfers))
        if not all(exact.overlaps(sum(values)) for exact, values in pairs):
            raise GaveUp(_SINGULAR)
