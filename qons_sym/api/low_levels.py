"""The lowest levels and the Bethe roots of a chain, from the mathematics to results."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from flint import acb

from ..bethe import roots as bethe_roots
from ..bethe.all_levels import in_commuting_family
from ..bethe.level import Level
from ..bethe.settings import NAMES
from ..certify.clusters import overlapping_groups
from ..chain.couplings import NOT_INTEGRABLE, has_uniform_field, is_integrable, require_integrable
from ..chain.hamiltonian import BULK, ENERGY_SCALE, LEFT, RIGHT, require_hamiltonian
from ..chain.poles import require_finite
from ..chain.representation import point_for
from ..chain.sites import require_plain
from ..chain.sklyanin import GENERIC_TRANSFER
from ..crosscheck.low_levels import LowSpectrum
from ..crosscheck.slips import FIELD_SLIPS, INFINITE, PERIODIC, slips_of
from ..errors import InputError, LimitError, QonsError, UndecidedError
from ..expressions.names import ALL_FIELDS
from ..expressions.nodes import Expression, Symbol
from ..expressions.operators import H, t
from ..long_chains.quantities import Quantities, quantities
from ..long_chains.sparse_states import lowest_of_a_ring
from ..long_chains.task import direction_of
from ..results.base import Inputs
from ..results.low_levels import NUMERICAL_ORDER, BetheLevel, BetheRoots, LowLevel, LowLevels, Ordering
from ..runtime.libraries import Array, np
from ..runtime.size_limits import require, whole_number
from ..runtime.timeouts import time_budget
from ..scalars.enclosure import Eigenvalue, Enclosure
from ..scalars.precision import bits_for, unpacked, working_precision
from ..scalars.value import Named
from ..spectra import METHODS
from ..spectra.infinite_length import ground_energies
from ..spectra.lowest import details_of
from ..spectra.problem import Details, Found, Problem
from ..spectra.solving import solve
from ..spectra.sparse_levels import SparseHamiltonian
from ..tridiagonal.sectors import Relation

_SECONDS_FOR_A_HINT, _RING_SITES = 30, 16
_CHARGE_BITS = 24  # Lost for each site on the way from T to the charges.
_TRANSFER_NOTE = "t(u) = sum of c[k]*y**k / (s**2 + s**-2 - u**2 - u**-2)**N, with y = s*u**2 + 1/(s*u**2)"


def counted(problem: Problem, count: int) -> Problem:
    require_hamiltonian(problem.sites)
    problem.point.require_numbers("Finding the lowest levels")
    require_finite(problem.point, H, problem.sites)
    if whole_number(count, "The count of levels", 1) > problem.sites.dimension:
        raise InputError(f"This chain has only {problem.sites.dimension} levels, not {count}.")
    return replace(problem, count=int(count))


def _solved(problem: Problem, method: str, details: Details | None) -> tuple[Found, str, Ordering]:
    found, used = solve(problem := replace(problem, details=details), method)
    ordering: Ordering = "proved" if METHODS[used].proves_order else "numerical"
    return found._replace(details=details_of(problem, found)), used, ordering


def _with_ordering(inputs: Inputs, ordering: Ordering) -> Inputs:
    return inputs.assuming(NUMERICAL_ORDER) if ordering == "numerical" else inputs


def _notes(result: LowLevels) -> Iterator[str]:
    """On what was asked about the states."""
    for k, level in result._numbers():
        if not any(level._quantities()):
            yield f"Only the energy of level {k} is certified: it is degenerate, or its state could not be found."
        elif level.multiplicity > 1:
            which = "the state of largest magnetisation" if level.magnetisation else "one of the states"
            found = " found" * (result.ordering == "numerical")
            yield f"The values for level {k} are those of {which}{found} in its disc."


def _low_level(disc: Eigenvalue, state: Quantities, names: Sequence[str]) -> LowLevel:
    values = Named(dict(zip(names, state.values, strict=True))) if state.values else None
    return LowLevel(*disc.decimals, disc.multiplicity, None, disc.magnetisation, *state[:3], values)


def lowest(
    problem: Problem, inputs: Inputs, count: int, method: str, observables: bool, operators: Sequence[Expression]
) -> LowLevels:
    """`operators` may hold t(u) with u a symbol."""
    return _lowest(problem, inputs, count, method, observables, operators)[0]


def _lowest(
    problem: Problem, inputs: Inputs, count: int, method: str, observables: bool, operators: Sequence[Expression]
) -> tuple[LowLevels, Fraction | None]:
    """With any estimate of the next level, from below."""
    problem, sites, details = counted(problem, count), len(problem.sites), None
    has_transfer = t() in operators and "u" in point_for(problem.parameters, t()).symbols
    plain = [x for x in dict.fromkeys(operators) if not (has_transfer and x == t())]
    names = [*map(str, plain), *(f"c[{k}]" for k in range(sites + 3) if has_transfer)]
    if names or observables:
        require_plain(problem.sites, "The observables and charges of single levels are")
        require_integrable(problem.point, "so use expect for the values in its levels")
        checked = [H, *plain, *[GENERIC_TRANSFER] * has_transfer]
        if not in_commuting_family(*checked):
            raise InputError("A single level has values only for operators made of H, I and t(u).")
        point = point_for(problem.parameters, *checked)
        point.require_numbers("A level's value")
        for operator in checked:
            require_finite(point, operator, problem.sites)
        spare = bits_for(problem.digits) + _CHARGE_BITS * sites * bool(names)
        details = Details(partial(quantities, point, plain, has_transfer, problem.digits), spare, observables)
    found, used, ordering = _solved(problem, method, details)
    states = found.details or [Quantities()] * len(found.discs)
    levels = tuple(_low_level(disc, state, names) for disc, state in zip(found.discs, states, strict=True))
    inputs = replace(inputs, count=problem.count, observables=observables or None)
    notes = () if is_integrable(problem.point) else (f"{NOT_INTEGRABLE}, and no method here assumes that.",)
    result = LowLevels(_with_ordering(inputs, ordering), levels, used, notes, ordering, found.checked_sites)
    if details:
        result = replace(result, notes=(*[_TRANSFER_NOTE] * has_transfer, *_notes(result)))
    return result, found.next_level


def low_spectrum(problem: Problem, inputs: Inputs) -> LowSpectrum:
    """For `crosscheck`."""
    levels, sites = partial(_lowest, problem, inputs, observables=False, operators=()), len(problem.sites)
    if not (counted(problem, 1).sites.is_plain and is_integrable(problem.point)):
        hamiltonian, scale = SparseHamiltonian(problem), abs(problem.point.floating(ENERGY_SCALE))
        is_hermitian = hamiltonian.is_hermitian and not direction_of(problem.point).imag
        return LowSpectrum(problem.sites, levels, is_hermitian, hamiltonian.norm * scale)
    task = problem.task
    with working_precision(128):
        scale, bulk, delta, *fields = (float(task.point.ball(x).abs_upper()) for x in (ENERGY_SCALE, BULK, *NAMES))
    norm = scale * ((sites - 1) * (2 + delta) + sites * bulk + sum(fields))
    is_hermitian = task.is_real and not (task.direction.imag or task.point.floating(BULK).imag)
    return LowSpectrum(problem.sites, levels, is_hermitian, norm)


def slipped(problem: Problem) -> Iterator[tuple[str, Callable[[int], Array | None]]]:
    """For each usual slip, the lowest levels of the chain that it makes, as far as that is cheap."""

    def with_fields(factor: Fraction, count: int) -> Array | None:
        point = problem.point
        fields = {
            name: factor * point.expanded(Symbol(name)) for name in (*ALL_FIELDS, *(x.name for x in (*LEFT, *RIGHT)))
        }
        with suppress(UndecidedError, LimitError), time_budget(_SECONDS_FOR_A_HINT):
            other = replace(
                problem,
                parameters=problem.parameters._defining(fields),
                digits=10,
                count=min(count, problem.sites.dimension),
            )
            return np.array([complex(x) for x in solve(other)[0].discs for _ in range(x.multiplicity)])
        return None

    def with_periodic_ends(count: int) -> Array | None:
        return lowest_of_a_ring(problem.task, count) if problem.sites.whole.size <= _RING_SITES else None

    def per_site(_: int) -> Array | None:
        with suppress(QonsError):
            return np.array([float(ground_energies(replace(problem, digits=10))[0])])
        return None

    if problem.sites.is_plain:
        yield INFINITE, per_site
    for name in slips_of(problem.sites, problem.point):
        yield name, with_periodic_ends if name == PERIODIC else partial(with_fields, FIELD_SLIPS[name])


def _in_order(levels: list[Level], direction: complex) -> list[Level]:
    """By energy, as far as their balls tell, which is further than the printed digits; then by falling Σσᶻ."""
    heights = [acb((unpacked(x.energy) * direction).real) for x in levels]
    groups = sorted(overlapping_groups(heights), key=lambda group: heights[group[0]].real.mid())
    return [levels[k] for group in groups for k in sorted(group, key=lambda k: -(levels[k].magnetisation or 0))]


def _bethe_levels(disc: Eigenvalue, found: list[tuple[int | None, bethe_roots.Roots | None]]) -> list[BetheLevel]:
    energy = Enclosure(*disc.decimals)
    levels = [BetheLevel(energy, *x, m) if x else BetheLevel(energy, None, magnetisation=m) for m, x in found]
    return (levels + [BetheLevel(energy, None)] * disc.multiplicity)[: disc.multiplicity]


def _sector_notes(relation: Relation, levels: Sequence[BetheLevel]) -> Iterator[str]:
    yield f"Under ({relation.name}) with p = {relation.cut}, C = 0 is proved for both sets of equations."
    seen = Counter(level.sector for level in levels)
    for sector, (_, degree) in bethe_roots.sector_equations(relation).items():
        yield f"The sector {sector} has a Q of degree {degree}, and {seen[sector]} of these levels."


def bethe(
    problem: Problem, inputs: Inputs, relation: Relation | None, level: int | None, count: int | None, method: str
) -> BetheRoots:
    require_plain(problem.sites, "Bethe roots are")
    require_integrable(problem.point, "and has no Bethe roots")
    if level is not None and count is not None:
        raise InputError("Give one level or a count of levels, not both.")
    first = 0 if level is None else whole_number(level, "The number of the level")
    if level is None and count is None:
        try:
            require("bethe_sites", problem.sites.size)
        except LimitError as error:
            raise LimitError(f"{error} Or ask for low levels alone, with --level or --count.") from None
    problem = counted(problem, first + 1 if level is not None else problem.sites.dimension if count is None else count)
    solver = bethe_roots.BetheRoots(problem.parameters, len(problem.sites), relation, problem.digits)

    def describe(levels: list[Level]) -> list[tuple[int | None, bethe_roots.Roots | None]]:
        return [(x.magnetisation, solver.of(x)) for x in _in_order(levels, problem.task.direction)]

    found, _, ordering = _solved(
        problem, method, Details(describe, bits_for(problem.digits) + 2 * problem.task.bits, may_lack_some=True)
    )
    levels = [x for pair in zip(found.discs, found.details, strict=True) for x in _bethe_levels(*pair)]
    levels = levels[first : problem.count]
    undecided = [k for k, x in enumerate(levels, first) if x.roots is None]
    cause = "degenerate, or their Bethe equations have no isolated solution"
    if len(undecided) == len(levels):
        raise UndecidedError(f"No roots could be certified: these levels are {cause}.")
    notes = [f"The roots of {len(undecided)} levels are undecided: they are {cause}."] if undecided else []
    if any(disc.multiplicity > 1 for disc in found.discs):
        notes.append("Levels that share a disc may be too close to order; more digits tell those that differ apart.")
    notes += ["Each E also has energy_scale*hz_bulk*magnetisation."] * has_uniform_field(problem.point)
    notes += _sector_notes(relation, levels) if relation else ()
    boundary = next(x.boundary for x in levels if x.boundary)
    return BetheRoots(_with_ordering(inputs, ordering), tuple(levels), boundary, ordering, first, tuple(notes))
