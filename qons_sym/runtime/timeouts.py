"""Time budgets for long computations."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from numbers import Real

from ..errors import InputError, UndecidedError

Deadline = tuple[float, float]  # On the monotonic clock, which processes share; and the seconds that were given.

_deadline: ContextVar[Deadline | None] = ContextVar("deadline", default=None)

Fallback = Callable[[UndecidedError], object]
fallback_listener: ContextVar[Callable[[Fallback], None] | None] = ContextVar("fallback listener", default=None)


def current_deadline() -> Deadline | None:
    return _deadline.get()


@contextmanager
def until(deadline: Deadline | None) -> Iterator[None]:
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


def time_budget(seconds: float | None) -> AbstractContextManager[None]:
    """Make `check_budget` fail once `seconds` have passed; an outer budget stays in force."""
    deadline = _deadline.get()
    if seconds is not None:
        if not isinstance(seconds, Real) or not seconds > 0:
            raise InputError(f"The timeout must be a positive number of seconds, not {seconds!r}.")
        own = (time.monotonic() + seconds, float(seconds))
        deadline = min(deadline, own) if deadline else own
    return until(deadline)


def out_of_time(seconds: float) -> UndecidedError:
    return UndecidedError(f"The budget of {seconds:g} s ran out; raise the timeout.")


def check_budget() -> None:
    deadline = _deadline.get()
    if deadline and time.monotonic() > deadline[0]:
        raise out_of_time(deadline[1])


def offer(answer: Fallback) -> None:
    """Tell whoever listens what to answer if this process must be stopped inside a step that outlasts the budget."""
    if listener := fallback_listener.get():
        listener(answer)
