"""The sweep command."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import click

import qons_sym

from ..errors import InputError
from ..rendering.registry import format_for
from .crosscheck import tolerance_option
from .low_levels import observables_option
from .options import operator_option, plot_option, prepare_plot, reporting, workers_option
from .statuses import BAD_INPUT, FAILS, HOLDS, UNDECIDED

if TYPE_CHECKING:
    from ..results.base import Result
    from .request import Request

_CONNECT_SECONDS = 10
_KINDS = ("physical", "exact", "sector", "near-degenerate", "textbook", "decimal")


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask and loky log a traceback for each failure that we report in one line."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)


@contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address!r}: {error}.") from None
    try:
        yield client.get_executor(pure=False)
    finally:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)


@click.command()
@click.option("--samples", type=int, help="Random points.  [default: 20]")
@click.option("--kind", type=click.Choice(_KINDS), help="[default: physical]")
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--grid", multiple=True, metavar="NAME=VALUES", help="An axis, as a,b,c or START:STOP:COUNT; sites too.")
@operator_option("H")
@click.option("--levels", type=int, default=1, show_default=True, help="Verify the levels 0..LEVELS.")
@tolerance_option
@click.option("--lowest", type=int, metavar="K", help="Record the K lowest levels, in place of the checks.")
@click.option("--digits", type=int, help="With --lowest, significant digits to prove.  [default: 30]")
@observables_option
@workers_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@plot_option
@reporting((), only=("text", "json", "csv"), relation=False)
def sweep(
    request: Request,
    samples: int | None,
    kind: str | None,
    seed: int,
    grid: tuple[str, ...],
    scheduler: str | None,
    plot: str | None,
    **options: Any,
) -> int:
    """Run checks, or find low levels, at many points.

    Each point is one JSON line. With --output, running the same command again resumes it. The summary goes to stdout
    then, and otherwise to stderr, after the lines.
    """

    def show(point: Result) -> None:
        click.echo(request.line(point), nl=False)

    if "relation" in request.options:
        raise InputError("A sweep takes no relation; use --kind sector.")
    output = request.output
    if request.format == "csv" and (output is None or format_for(output) == "csv"):
        raise InputError("A sweep writes JSON lines; --output FILE.jsonl --format csv also prints its table as CSV.")
    draw, (lengths, points) = prepare_plot(plot), request.places(grid, samples, kind, seed)
    with _without_logs(), _cluster(scheduler) as executor:
        summary = qons_sym.sweep(
            lengths,
            points,
            output=output,
            executor=executor,
            on_point=None if output else show,
            **request.of_sites,
            **options,
        )
    click.echo(qons_sym.export(summary, request.format if output else "text"), nl=False, err=not output)
    draw("plot_sweep", summary)
    statuses = (("failed", FAILS), ("undecided", UNDECIDED), ("passed", HOLDS))
    return next((status for name, status in statuses if summary.count(name)), BAD_INPUT)


COMMANDS = (sweep,)
