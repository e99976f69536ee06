"""Worker processes. loky starts them without re-running the user's script, on every platform."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, TypeVar

from ..errors import UndecidedError
from .libraries import loky
from .progress import progress
from .size_limits import limits, overrides, whole_number
from .timeouts import Deadline, current_deadline, until

T = TypeVar("T")
R = TypeVar("R")

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SET_PARENT_DEATH_SIGNAL = 1  # For Linux's prctl.


def may_start_processes() -> bool:
    """The workers of a multiprocessing.Pool or of Dask may not."""
    return not multiprocessing.current_process().daemon


def worker_count(requested: int | None) -> int:
    if requested is not None:
        return whole_number(requested, "The number of workers", 1)
    return int(loky.cpu_count())


def serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # The thread below cannot run while FLINT holds the interpreter.
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))

    parent = parent if os.name == "posix" else os.getppid()  # On Windows a launcher may stand between.

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def process_pool(workers: int) -> Iterator[Executor]:
    class Pool(loky.ProcessPoolExecutor):  # type: ignore[misc]
        def submit(self, *arguments: Any, **options: Any) -> Any:
            future = super().submit(*arguments, **options)
            # Shutting down ends all work anyway, and loky fails with a traceback if it meets a cancelled future.
            future.cancel = lambda: False
            return future

    pool = Pool(workers, initializer=serve_parent, initargs=(os.getpid(),), env=_ONE_THREAD)
    try:
        yield pool
    except BrokenExecutor:
        raise UndecidedError("A worker process died, perhaps out of memory; try fewer workers.") from None
    finally:
        pool.shutdown(kill_workers=True)


def _as_in_parent(changed: dict[str, int], deadline: Deadline | None, function: Callable[[T], R], item: T) -> R:
    with limits(**changed), until(deadline):
        return function(item)


def each(pool: Executor | None, function: Callable[[T], R], items: Sequence[T], label: str) -> list[R]:
    """Workers keep to the caller's limits and time budget."""
    run = pool.map if pool and len(items) > 1 else map
    return list(
        progress(run(partial(_as_in_parent, overrides(), current_deadline(), function), items), label, len(items))
    )


def pool_if_useful(workers: int) -> AbstractContextManager[Executor | None]:
    return process_pool(workers) if workers > 1 and may_start_processes() else nullcontext()
