"""The points of a sweep, and its summary."""

import re
from contextlib import suppress
from decimal import Context, Decimal, DivisionByZero, Inexact, localcontext
from typing import get_args

from ...results.sweeps import Status, SweepPoint, SweepSummary
from ..layout import Block, Table, blocks, table
from .low_levels import flat_record, table_of


def _as_decimal(text: str) -> str:
    """A fraction as the decimal that it equals, if there is one: as it was typed, and as a CSV reader wants it."""
    if match := re.fullmatch(r"(-?[0-9]{1,400})/([0-9]{1,400})", text):
        with suppress(ArithmeticError), localcontext(Context(4 * len(text), traps=[Inexact, DivisionByZero])):
            return str(Decimal(match[1]) / Decimal(match[2]))
    return text


@blocks.register
def _sweep_point_blocks(result: SweepPoint) -> list[Block]:
    error = "" if result.max_error is None else f", largest error {result.max_error:.2g}"
    levels = [f"{x} (x{x.multiplicity}, order {result.ordering})" for x in result.eigenvalues or ()]
    return [f"point {result.index}: {result.status}{error}. {result.message or ''}".rstrip(), *levels, *result.commands]


def sweep_axes(result: SweepSummary) -> dict[str, list[str]]:
    """N and the parameters that vary, with their values at each point."""
    places = [{"sites": str(x.inputs.sites), **x.inputs.parameters} for x in result.points]
    columns = {
        name: [_as_decimal(x.get(name, "")) for x in places] for name in dict.fromkeys(k for x in places for k in x)
    }
    return {name: values for name, values in columns.items() if name == "sites" or len(set(values)) > 1}


def _level_records(result: SweepSummary) -> list[dict[str, object]]:
    axes = sweep_axes(result)
    return [
        {"index": point.index} | {name: values[k] for name, values in axes.items()} | flat_record(x, point.ordering)
        for k, point in enumerate(result.points)
        for x in point.eigenvalues or ()
    ]


@blocks.register
def _sweep_summary_blocks(result: SweepSummary) -> list[Block]:
    counts = ", ".join(
        f"{n} {'not run' if status == 'error' else status}"
        for status in get_args(Status)
        if (n := result.count(status))
    )
    resumed = f" ({result.resumed} from the earlier run)" if result.resumed else ""
    if result.inputs.count:
        header = ["index", *sweep_axes(result), "re", "im", "radius", "multiplicity", "ordering"]
        rows = [[record[name] for name in header] for record in _level_records(result)]
        messages = [f"point {x.index}: {x.message}" for x in result.points if x.message]
        return [f"{len(result.points)} points{resumed}: {counts}.", *[Table(header, rows)] * bool(rows), *messages]
    errors = [f"point {x.index}: {x.message}" for x in result.points if x.status == "error"][:3]
    first, *commands = blocks(result.worst)
    return [
        f"{len(result.points)} points{resumed}: {counts}.",
        *errors,
        f"The worst is {first} To reproduce it:",
        *commands,
    ]


@table.register
def _sweep_summary_table(result: SweepSummary) -> Table:
    if result.inputs.count:
        return table_of(_level_records(result))
    names = ["index", "status", "relations", "agrees", "max_error", "correct_digits"]
    return Table(names, [[getattr(point, name) for name in names] for point in result.points])
