"""The choice among the methods."""

import importlib
from dataclasses import replace
from typing import Protocol, cast

from ..chain.poles import require_finite
from ..errors import GaveUp, InputError, LimitError, UndecidedError
from ..long_chains.continuation import obstacle
from . import METHODS, method_names
from .problem import Found, Problem


class Method(Protocol):
    def applies(self, problem: Problem) -> bool:
        """Whether to try this method when the user names none."""

    def levels(self, problem: Problem) -> Found:
        """Disjoint discs that hold them all, or the lowest `count`; or GaveUp."""


def solve(problem: Problem, asked: str = "auto") -> tuple[Found, str]:
    """The levels, and the name of the method that gave them."""
    is_low, is_auto = problem.count is not None, asked == "auto"
    if asked not in ("auto", *method_names(is_low)):
        raise InputError(f"Unknown method {asked!r}; the methods are auto, {', '.join(method_names(is_low))}.")
    usable = [name for name in method_names(is_low) if problem.sites.is_plain or METHODS[name].takes_any_sites]
    if asked not in ("auto", *usable):
        raise InputError(f"The method {asked} is built for spins 1/2 with v = 1; these sites take {', '.join(usable)}.")
    problem.point.require_numbers("A spectrum")
    require_finite(problem.point, problem.operator, problem.sites)
    patient = replace(problem, is_last_resort=True)
    rounds = (problem, patient)[: 1 + is_low]
    turns = [(name, x) for x in rounds for name in usable] if is_auto else [(asked, patient)]
    failures, refusals = dict[str, str](), list[str]()
    for name, turn in turns:
        method = cast(Method, importlib.import_module(f".methods.{name}", __package__))
        try:
            if not is_auto or method.applies(turn):
                return method.levels(turn), name
        except GaveUp as failure:
            failures[name] = f"{failure} ({name})." if is_low else f"{failure}."
            turns += [(failure.instead, turn)] if failure.instead and not is_auto else []
        except LimitError as error:
            refusals.append(str(error))
            if not is_low:  # The later methods for all levels cost still more.
                raise LimitError(" ".join([*failures.values(), *refusals])) from None
    remedy = (
        "Use the matrix method."
        if not is_low
        else obstacle(problem.task)
        if is_auto and problem.sites.is_plain
        else None
    )
    message = " ".join(filter(None, [*failures.values(), remedy, *refusals[:1]]))
    raise UndecidedError(message) if failures else LimitError(message)
