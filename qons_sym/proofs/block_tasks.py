"""How each check of the paper's solution is run: at the given point, with symbols, by induction, or at a sample."""

from collections.abc import Callable, Iterator
from functools import cache, partial

from ..chain.parameters import Parameters
from ..errors import BasisError, PoleError
from .block_checks import BlockCheck, Routes, first_difference
from .outcomes import Outcome, Refutation, Sampled, Task, unless

_MATRIX_SITES, _INDUCTION_SITES = 6, 30
_SYMBOLIC_SITES = {"auto": 2, "algebra": 2, "matrices": 4}  # Beyond these, induction stands in for matrices.
_SIMPLE_DEGREE = 2
_METHOD = "Appendix A against (rep)"
# Values of no significance.
_SAMPLE = {"s": "3/2", "x": "7", "x_star": "-5", "k_p": "2", "kappa_p": "17", "kappa_m": "-19"}
_SAMPLE |= {"kappa": "11", "kappa_star": "13"}


def _run(check: BlockCheck, method: str) -> Outcome:
    return unless(first_difference(check), method)


def _at_the_sample(name: str, sample: Callable[[], Routes]) -> Outcome:
    if failure := first_difference(next(check for own, check, _ in sample().checks() if own == name)):
        return Refutation(_METHOD, f"{failure} at {', '.join(f'{k}={v}' for k, v in _SAMPLE.items())}")
    return Sampled(_SAMPLE)


def block_tasks(parameters: Parameters, sites: int, levels: int, method: str, skipped: list[str]) -> Iterator[Task]:
    what, levels = "Appendix A, the functional basis and the sectors", min(levels, sites - 1)
    if sites > _INDUCTION_SITES:
        skipped.append(f"{what}, which run to N = {_INDUCTION_SITES}.")
        return
    try:
        routes = Routes(parameters, sites, levels)
        field = routes.point.field
    except (BasisError, PoleError) as error:
        skipped.append(f"{what}. {error}")
        return
    if not field.variables and field.degree <= _SIMPLE_DEGREE and sites <= _MATRIX_SITES:
        yield from ((name, partial(_run, check, _METHOD)) for name, check, _ in routes.checks())
        return
    # Symbols cost less than nested roots, and what holds for them holds at this point.
    by_induction, freed = sites > _SYMBOLIC_SITES[method], ", with every parameter free" * bool(parameters.given)
    sample = cache(lambda: Routes(Parameters(_SAMPLE), sites, 0))
    for name, check, largest in Routes(Parameters(), sites, levels).checks(by_induction):
        if largest is None or sites <= largest:
            how = ", by induction on N with (qOns)" * (by_induction and largest is None)
            yield name, partial(_run, check, _METHOD + how + freed)
        elif sites <= _MATRIX_SITES:
            yield name, partial(_at_the_sample, name, sample)
        else:
            skipped.append(f"{name}, which runs to N = {_MATRIX_SITES}.")
