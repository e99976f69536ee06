"""The command runs in a child process, so that someone is left to answer.

One call into FLINT can take minutes, holds the interpreter all that time, and aborts the process if memory runs out.
The parent does nothing but wait, and so can act at once on a signal, a deadline or a crash.
"""

import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import NoReturn

import click

from ..errors import QonsError
from ..runtime.timeouts import out_of_time
from ..runtime.workers import may_start_processes, serve_parent
from .messages import Deadline, Report, report_to
from .statuses import BAD_INPUT, BROKEN, DEBUG_VARIABLE, INTERRUPTED, TERMINATED, UNDECIDED, fail

_GRACE_SECONDS = 0.4  # For the child to stop by itself, which gives the fuller answer and the tidier end.
_LONGEST_WAIT = 3600.0


def _silence_libraries() -> None:
    """FLINT, GMP, BLAS and loky's helpers write their last words straight to descriptors 1 and 2."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for name, descriptor in (("stdout", 1), ("stderr", 2)):
        if stream := getattr(sys, name):
            own = open(os.dup(descriptor), "w", 1, stream.encoding, "backslashreplace")  # noqa: SIM115
            setattr(sys, name, own)
            os.dup2(nowhere, descriptor)


def _child(run: Callable[[], int], parent: Connection, parent_id: int) -> None:
    report_to(parent)
    serve_parent(parent_id)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(TERMINATED))
    _silence_libraries()
    parent.send(run())  # A library may exit with any status of its own, so the status alone says nothing.


class _Signalled(BaseException):
    pass


def _raise_signalled(number: int, _: object) -> NoReturn:
    raise _Signalled(number)


def _after_death(code: int | None) -> int:
    if code in (TERMINATED, -signal.SIGTERM):
        return fail("Terminated.", TERMINATED)
    if code == -signal.SIGABRT:
        return fail("Ran out of memory in FLINT or GMP; ask for less.", UNDECIDED)
    if code == -getattr(signal, "SIGKILL", 9):
        return fail("The computation was killed, probably for lack of memory; ask for less.", UNDECIDED)
    cause = f"signal {-code}" if code and code < 0 else f"status {code}"
    return fail(f"The computation crashed ({cause}), perhaps out of memory; {DEBUG_VARIABLE}=1 shows more.", BROKEN)


def _after_deadline(seconds: float, fallback: Report | None) -> int:
    try:
        return fallback.write() if fallback else fail(str(out_of_time(seconds)), UNDECIDED)
    except (QonsError, OSError) as error:
        return fail(str(error), BAD_INPUT)


def _watch(process: BaseProcess, child: Connection) -> int:
    start, seconds, end, fallback = time.monotonic(), 0.0, float("inf"), None
    while (left := end - time.monotonic()) > 0:
        if not wait([child, process.sentinel], min(left, _LONGEST_WAIT)):
            continue
        try:
            message = child.recv() if child.poll() else None
        except (EOFError, OSError):
            message = None
        if isinstance(message, Report):
            fallback = message
        elif isinstance(message, Deadline) and message.seconds is not None:
            # The budget starts after the imports, however slow; the first answer needs a moment however short it is.
            seconds = message.seconds
            end = max(start + seconds + 2 * _GRACE_SECONDS, time.monotonic() + max(seconds, _GRACE_SECONDS))
        elif isinstance(message, Deadline):
            end = float("inf")
            with suppress(OSError):
                child.send(None)
        else:
            process.join()
            return message if isinstance(message, int) else _after_death(process.exitcode)
    process.kill()
    return _after_deadline(seconds, fallback)


def supervised(run: Callable[[], int]) -> int:
    if not may_start_processes():
        return run()
    context = multiprocessing.get_context("fork") if hasattr(os, "fork") else multiprocessing.get_context("spawn")
    child, parent = context.Pipe()
    process = context.Process(target=_child, args=(run, parent, os.getpid()))
    handled = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) != signal.SIG_IGN]
    try:
        process.start()
        parent.close()
        for number in handled:
            signal.signal(number, _raise_signalled)
        return _watch(process, child)
    except (_Signalled, KeyboardInterrupt) as stop:
        for number in handled:
            signal.signal(number, signal.SIG_IGN)
        if process.pid:
            process.terminate()
            process.join(_GRACE_SECONDS)
            process.kill()
        if sys.stderr and sys.stderr.isatty():
            click.echo(err=True)  # After any progress bar.
        return fail("Terminated.", TERMINATED) if stop.args == (signal.SIGTERM,) else fail("Interrupted.", INTERRUPTED)
    except OSError as error:
        return fail(f"Cannot start a process: {error.strerror}.", BROKEN)
