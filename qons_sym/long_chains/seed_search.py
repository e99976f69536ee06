"""Which paths to follow so that no low level is missed, and the check of that by Lanczos's method.

A short chain is checked itself. For a long one, a short chain with the same couplings and parity shows which starts it
takes. Neither is a proof.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from ..errors import GaveUp, LimitError
from .path_ends import CARES, Each, Paths, same_height
from .sparse_states import lowest_states
from .starts import Family, Start, direct_families, other_fields, own_fields, weak_fields
from .task import AnySeed, Task

FEW = 3  # So many levels keep their order on the way from weak fields.
# Lanczos's method takes a second or two up to the first size, and with diagonal fields up to the second.
_QUICK_SITES, _QUICK_DIAGONAL_SITES = 15, 16
_MODEL_SITES = (12, 8)  # Less one for an odd chain. The matrix of the last is dense, so it cannot fail to converge.


class Seeds(NamedTuple):
    seeds: list[AnySeed]
    checked_sites: int | None
    ceiling: float | None = None  # Lanczos's method found no other level below this, at the waypoint of this chain.
    has_next: bool = False  # Whether the model confirmed one level more.


def is_quick_for_lanczos(task: Task, count: int = 1) -> bool:
    """Beside the search for so many levels."""
    return task.length <= 2 * (count > FEW) + (_QUICK_DIAGONAL_SITES if task.is_diagonal else _QUICK_SITES)


def _reference(task: Task, count: int, spares: int) -> tuple[Task, list[float]]:
    """The chain itself or a model of it, and its lowest levels at the waypoint."""
    models = [task.shortened(size - task.length % 2) for size in _MODEL_SITES if size < task.length]
    for chain in [task] * is_quick_for_lanczos(task, count) + models:
        try:
            return chain, lowest_states(chain, 1, min(count + spares, chain.dimension))[0].real.tolist()
        except (GaveUp, LimitError):
            continue
    return task, []


def _one_by_one(function: Callable[[Start], AnySeed | None], chosen: Sequence[Start]) -> list[AnySeed | None]:
    return list(map(function, chosen))


def _needed_families(trial: Paths, model: Task, wanted: list[float]) -> tuple[list[Family], bool]:
    """Those that reach a level which weak fields miss, and whether such families reach all the levels."""
    missed, needed, reached = trial.missing(wanted), [], list[float]()
    for family in own_fields(model) if missed else ():
        heights = trial.from_family(family)
        if any(same_height(height, heights) is not None for height in missed):
            needed.append(family)
            reached += heights
    return needed, all(same_height(height, reached) is not None for height in wanted)


def _require_all(trial: Paths, model: Task, wanted: list[float]) -> None:
    if trial.missing(wanted):
        raise GaveUp(f"At N = {model.length}, Lanczos's method finds a level that moving the fields misses")


def _checked_itself(trial: Paths, task: Task, reference: list[float]) -> Seeds:
    return Seeds(trial.seeds, task.length, min(trial.missing(reference), default=reference[-1]))


def _in_sector(task: Task, count: int, each: Each, model: Task, reference: list[float]) -> Seeds:
    """The lowest level of a sector is never degenerate, by Perron and Frobenius, so a path cannot lose it.

    Higher ones cross freely, and the model shows which families of starts, and how many of each, reach them.
    """
    trial, needed = Paths(model, count, each if model is task else _one_by_one, False), dict[int, int]()
    wanted = reference[:count] if model is task or count == 1 else reference
    for spares, (k, family) in product((int(count > 1), 4), enumerate(direct_families(model))):
        if missing := trial.missing(wanted):
            trial.from_family(family, spares=spares)
            needed |= {k: spares} if trial.missing(wanted) != missing else {}
    _require_all(trial, model, reference[:count])
    if model is task:
        return _checked_itself(trial, task, reference)
    paths = Paths(task, count, each, False)
    for k, family in enumerate(direct_families(task)):
        if k in needed or (count > 1 and family.is_at_goal):
            paths.from_family(family, may_skip=True, spares=needed.get(k, 1))
    if len(paths.seeds) < count:
        raise GaveUp("Levels were lost while the fields were moved")
    return Seeds(paths.seeds, model.length)


def _many(task: Task, count: int, each: Each, model: Task, reference: list[float]) -> Seeds:
    """Each family of starts misses some of the levels. Some are always followed, and others if the model needs."""
    trial, needed = Paths(model, count, each if model is task else _one_by_one, False), list[int]()

    def families(chain: Task) -> list[Family]:
        own = own_fields(chain)
        at_goal, direct = [x for x in own if x.is_at_goal], [x for x in own if not x.is_at_goal]
        return [*at_goal, weak_fields(chain), *other_fields(chain), *direct]

    always = sum(x.is_at_goal for x in families(task)) + (7 if (task.delta * task.direction).real > 1 else 3)
    for k, family in enumerate(families(model)):
        wanted = reference[: count if model is task or k > always + 4 else None]
        if not (missing := [x for x in wanted if not trial.origins(x)] or trial.missing(wanted)):
            break
        trial.exhaust(family, len(wanted))
        needed += [k] * any(map(trial.origins, missing))
    _require_all(trial, model, reference[:count])
    if model is task and reference:
        return _checked_itself(trial, task, reference)
    paths = Paths(task, count, each, False)
    are_whole = [paths.exhaust(x, count) for k, x in enumerate(families(task)) if k < always or k in needed]
    # A start may fall far behind as the chain grows, and a path on the model may have reached its level by a leap.
    origins = [own for k, height in enumerate(reference) if (own := trial.origins(height)) or k < count]
    if not paths.has_own_levels(origins, model.length) or are_whole.count(False) > 1 or len(paths.seeds) <= count:
        raise GaveUp("Levels were lost while the fields were moved")
    return Seeds(paths.seeds, model.length if reference else None)


def seeds(task: Task, count: int, each: Each, is_hasty: bool) -> Seeds:
    """At least `count`. In haste long paths are given up, since Lanczos's method can take over."""
    model, reference = _reference(task, count, 1 if count <= FEW else 3)
    if task.magnetisation is not None:
        return _in_sector(task, count, each, model, reference)
    if count > FEW:
        return _many(task, count, each, model, reference)
    needed, suffice = list[Family](), False
    if reference:
        trial = Paths(model, count, each if model is task else _one_by_one, is_hasty)
        if task.in_doubles and task.is_diagonal:
            trial.from_real_roots()
            if not trial.missing(reference[:count] if model is task or count == 1 else reference):
                if model is task:
                    return _checked_itself(trial, task, reference)
                if (paths := Paths(task, count, _one_by_one, is_hasty)).from_real_roots():
                    return Seeds(paths.seeds, model.length, has_next=not trial.missing(reference))
        trial.from_weak_fields(rounds=1)
        if not (is_hasty and model is task):
            # A spare may come down as the chain grows.
            needed, suffice = _needed_families(trial, model, reference[:count] if model is task else reference)
            if trial.missing(reference[:count]) and not is_hasty:
                trial.from_weak_fields(len(CARES))
        _require_all(trial, model, reference[:count])
        if model is task:
            return _checked_itself(trial, task, reference)
    paths = Paths(task, count, each, is_hasty)
    is_settled = paths.from_weak_fields(1 if suffice else len(CARES))
    for family in own_fields(task):
        if family.is_at_goal or family in needed:
            paths.from_family(family, may_skip=True)
    if not (is_settled or needed) or len(paths.seeds) < count:
        raise GaveUp("Levels were lost, or kept changing places, while the fields were moved")
    has_next = bool(reference) and not trial.missing(reference) and is_settled
    return Seeds(paths.seeds, model.length if reference else None, has_next=has_next)
