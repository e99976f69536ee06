"""Where paths begin: levels with real Bethe roots, of chains with other z fields and no transverse ones."""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import acb, arb

from ..bethe.real_roots import RealRoots, Roots, RootsOfLevel
from ..bethe.settings import Setting, Vector
from ..scalars.point import Point
from ..scalars.precision import working_precision
from .task import Task

_START_FIELDS = (0.23, 0.13)


class Family(NamedTuple):
    """Starts with these z fields, and the spins reversed from all up, or for a sign of −1 from all down.

    A direct path moves the fields straight to their goal. Any other goes by way of transverse fields.
    """

    fields: tuple[float, float]
    signs: tuple[int, ...]
    is_direct: bool
    is_at_goal: bool = False


class Start(NamedTuple):
    family: Family
    level: RootsOfLevel
    energy: float


def _waypoint(task: Task) -> Setting:
    with working_precision(128):
        return task.upright_waypoint(task.point)


def _pinning(setting: Setting) -> tuple[float, float]:
    """For Δ > 1, the z fields that alone would favour each end's spin as much: the smaller c_i of `bethe`."""
    left, right = (float(h.constants(acb(setting.delta**2 - 1).sqrt())[1].real) for h in (setting.left, setting.right))
    return left, right


def _margins(delta: float) -> list[float]:
    return [x * min(1 + delta, 2) for x in _START_FIELDS]


def weak_fields(task: Task, turn: int = 1) -> Family:
    """Of the signs that put one domain wall in the chain; for Δ > 1, just too strong to bind it.

    For Δ > 1 they lead to the two Néel states and one kind of wall, and with a `turn` of −1 to the other kind.
    """
    waypoint, parity = _waypoint(task), (-1) ** task.length
    delta = float(waypoint.delta)
    left, right = (max(delta - 1, 0) + margin for margin in _margins(delta))
    with working_precision(128):
        pinning = _pinning(waypoint) if delta > 1 else (0, 0)
    sign = -1 if pinning[0] + parity * pinning[1] < 0 else 1
    if sign * pinning[0] < sign * parity * pinning[1]:  # The wall should not have to change ends on the way.
        left, right = right, left
    return Family((turn * sign * left, turn * sign * parity * right), (1, -1), is_direct=False)


def own_fields(task: Task) -> list[Family]:
    """The chain's own z fields, and those changed so as to free each root that an end binds.

    Seen from all spins up, a field above Δ + 1 binds a root below the band, and one below Δ − 1 a root above it.
    """
    waypoint, families = _waypoint(task), []
    delta = float(waypoint.delta)
    for sign in (1, -1):
        own = [sign * float(waypoint.left.z), sign * float(waypoint.right.z)]
        choices = [
            [
                *{field: 0, min(field, delta + 1 - margin): 0},
                *[max(delta - 1, 0) + margin] * (delta > 0 and field < delta - 1),
            ]
            for field, margin in zip(own, _margins(delta), strict=True)
        ]
        for left, right in itertools.product(*choices):
            families.append(
                Family((sign * left, sign * right), (sign,), True, task.is_diagonal and [left, right] == own)
            )
    return families


def other_fields(task: Task) -> list[Family]:
    """For the levels that have complex roots at weak fields.

    On certain lines of the (h_z, g_z) plane, the levels of one sector share their T with those of another that have a
    string of infinite roots. A route by way of transverse fields goes around such a line, and so exchanges the two.
    """
    delta, (left, right) = (task.delta * task.direction).real, weak_fields(task).fields
    unit, edge = min(1 + delta, 2), max(delta - 1, 0)
    weak, tiny = (abs(left), abs(right)), (0.4 * edge + 0.01, 0.3 * edge + 0.02)
    medium, strong = (edge + 0.56 * unit, edge + 0.44 * unit), (delta + 1 + 0.7 * unit, delta + 1 + 0.4 * unit)
    # For Δ > 1 each pair of signs has its own kind of domain walls.
    walls = [(weak, -1, -1), (weak, 1, -1), (weak, -1, 1)]
    sizes = [(medium, 1, 1), (strong, 1, 1), (tiny, 1, 1), (strong, -1, -1), (strong, 1, -1), (strong, -1, 1)]
    sizes += [(medium, -1, -1), (medium, 1, -1), (medium, -1, 1), (tiny, -1, -1)]
    return [
        Family((a * math.copysign(h, left), b * math.copysign(g, right)), (1, -1), is_direct=False)
        for (h, g), a, b in (walls + sizes if delta > 1 else sizes + walls)
    ]


def direct_families(task: Task) -> list[Family]:
    """Those whose paths keep the magnetisation, with the chain's own fields first."""
    weak = [weak_fields(task, turn)._replace(is_direct=True) for turn in (1, -1)]
    return [*sorted(own_fields(task), key=lambda family: not family.is_at_goal), *weak]


def rough_ground_energy(task: Task, magnetisation: int) -> float:
    """Of a sector, times `direction`, as if the z fields were too weak to matter."""
    delta = (task.delta * task.direction).real
    chain = RealRoots(task.length, delta, (max(delta - 1, 0) + _margins(delta)[0],) * 2)
    roots = chain.roots(tuple(range(1, (task.length - abs(magnetisation)) // 2 + 1)))
    return math.inf if roots is None else float(chain.energy(roots))


def has_real_ground_states(task: Task, levels: Sequence[RootsOfLevel]) -> bool:
    """In the sectors of these levels, in those between them, and in the next on either side."""
    length, waypoint = task.length, _waypoint(task).map(float)
    own = [x.sign * (length - 2 * len(x.numbers)) for x in levels]

    def is_solved(magnetisation: int, sign: int) -> bool:
        numbers = tuple(range(1, (length - sign * magnetisation) // 2 + 1))
        return 2 * len(numbers) <= length + 1 and bool(
            RealRoots.of(waypoint, length, sign).roots(numbers, levels[0].roots)
        )

    sectors = range(max(min(own) - 2, -length), min(max(own) + 2, length) + 1, 2)
    return all(is_solved(m, 1) or is_solved(m, -1) for m in sectors)


def _real_roots(task: Task, family: Family, sign: int) -> RealRoots:
    return RealRoots(
        task.length, (task.delta * task.direction).real, (sign * family.fields[0], sign * family.fields[1])
    )


def _neighbours(numbers: tuple[int, ...], keeps_sector: bool) -> Iterator[tuple[int, ...]]:
    """The I_j with one of them raised, and if none is yet, without the last."""
    for k, number in enumerate(numbers):
        if number + 1 not in numbers:
            yield *numbers[:k], number + 1, *numbers[k + 1 :]
    if not keeps_sector and numbers[-1] == len(numbers) > 1:
        yield numbers[:-1]


def lengthened(task: Task, start: Start, length: int) -> Start | None:
    """A start of a chain of that length, with more roots in the longest run of its I_j."""
    (sign, numbers, _), more = start.level, (task.length - length) // 2
    runs = [list(run) for _, run in itertools.groupby(range(len(numbers)), lambda k: numbers[k] - k)]
    cut = (longest := max(runs, key=len))[len(longest) // 2]
    own = (*numbers[:cut], *range(numbers[cut], numbers[cut] + more), *(n + more for n in numbers[cut:]))
    chain = _real_roots(task, start.family, sign)
    roots = chain.roots(own)
    return roots and Start(start.family, RootsOfLevel(sign, own, roots), float(chain.energy(roots)))


def starts(task: Task, family: Family, count: int) -> Sequence[Start]:
    """The lowest `count`, if there are so many."""
    return list(itertools.islice(all_starts(task, family), count))


def all_starts(task: Task, family: Family) -> Iterator[Start]:
    """By rising energy, of any magnetisation unless the task has one."""
    heap: list[tuple[float, RootsOfLevel]] = []
    seen: set[tuple[int, tuple[int, ...]]] = set()

    def consider(sign: int, numbers: tuple[int, ...], near: Roots | None) -> tuple[float, RootsOfLevel] | None:
        chain = _real_roots(task, family, sign)
        is_new, found = (sign, numbers) not in seen, None
        if is_new and (roots := chain.roots(numbers, near)):
            heapq.heappush(heap, found := (float(chain.energy(roots)), RootsOfLevel(sign, numbers, roots)))
        seen.add((sign, numbers))
        return found

    for sign in family.signs:  # Near Δ = −1 a field polarises the whole chain, so go on while the energy falls.
        lowest, near, choices = math.inf, None, range((task.length + 1) // 2, 0, -1)
        own = None if task.magnetisation is None else (task.length - sign * task.magnetisation) // 2
        for reversed_spins in choices if own is None else [own] * (own <= choices[0]):
            if found := consider(sign, tuple(range(1, reversed_spins + 1)), near):
                if found[0] > lowest:
                    break
                lowest, near = found[0], found[1].roots
    kept: list[tuple[int, float]] = []
    while heap:
        energy, level = heapq.heappop(heap)
        sign, numbers, roots = level
        magnetisation = sign * (task.length - 2 * len(numbers))
        # A level can be reached from all up and from all down.
        if not any(m == magnetisation and math.isclose(x, energy, rel_tol=1e-11) for m, x in kept):
            kept.append((magnetisation, energy))
            yield Start(family, level, energy)
        for neighbour in _neighbours(numbers, task.magnetisation is not None):
            consider(sign, neighbour, roots)


def _crossing_point(start: Setting, waypoint: Setting, length: int) -> Setting | None:
    """Halfway, with stronger transverse fields, unless the waypoint's are strong enough."""
    least, turn = min(1 + float(waypoint.delta), 1) / 2, (-1) ** (length - 1)
    ends = [complex(float(x), float(y)) for x, y, _ in (waypoint.left, waypoint.right)]
    if min(map(abs, ends)) > least / 2:
        return None
    # Where an end has no direction, it takes the one that makes all of H's off-diagonal entries of one sign.
    left = ends[0] or turn * ends[1] or 1
    left, right = (x / abs(x) * max(abs(x) / 2, least) for x in (left, ends[1] or turn * left))
    middle = start.towards(waypoint, arb(0.5))
    h, g = (Vector(arb(x.real), arb(x.imag), end.z) for x, end in ((left, middle.left), (right, middle.right)))
    return Setting(middle.delta, h, g)


def route(task: Task, point: Point, start: Start) -> list[Setting]:
    waypoint = task.upright_waypoint(point)
    first = waypoint.along_z(*start.family.fields)
    crossing = None if start.family.is_direct else _crossing_point(first, waypoint, task.length)
    return [x for x in (first, crossing, waypoint) if x]
