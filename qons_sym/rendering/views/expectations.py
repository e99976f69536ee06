"""Expectation values in one level."""

import itertools

from ...results.expectations import Expectations
from ...scalars.value import ROOT_OF, Cell, Value
from ..layout import Block, Definition, Table, blocks, definitions, table
from .exact import Polynomials


def _title(result: Expectations) -> str:
    inputs, count = result.inputs, result.multiplicity
    what = f"Eigenvalues of {inputs.expression} on the {count} states of" if count > 1 else f"<{inputs.expression}> in"
    digits = f", certified to {inputs.digits} digits" * (result.energy is not None)
    return f"{what} level {inputs.level} at N = {inputs.sites}{digits}."


@blocks.register
def _expectations_blocks(result: Expectations) -> list[Block]:
    energy = result.exact_energy
    names = Polynomials(x for x in (energy, *(x for own in result for x in own._closed_forms)) if x)

    def shown(value: Value) -> Value | str:
        is_in_energy = energy and ROOT_OF.fullmatch(energy.text) and energy.text in value.text
        return Value(value.text.replace(energy.text, "E")) if energy and is_in_energy else names.shown(value)

    header = [*result[0].indices, *["value", "radius"] * (result.energy is not None), *["exact"] * bool(energy)]
    rows = [
        (
            *x.indices.values(),
            *(() if number is None else (number, number.decimals[2])),
            *([shown(exact)] if exact else ()),
        )
        for x in result
        for number, exact in itertools.zip_longest(x._numbers, x._closed_forms)
    ]
    closed = names.shown(energy) if energy else None
    lines: list[Block] = [] if result.energy is None else [Definition("E", result.energy)]
    lines += [] if closed is None else [f"E is {closed}."] if isinstance(closed, str) else [Definition("E", closed)]
    return [_title(result), Table(header, rows), *lines, *names.blocks(), *result.notes]


@table.register
def _expectations_table(result: Expectations) -> Table:
    result.to_numpy()  # It refuses symbols.
    rows = [
        (*x.indices.values(), *number.decimals, *([exact.text] if exact else ()))
        for x in result
        for number, exact in itertools.zip_longest(x._numbers, x._closed_forms)
    ]
    return Table([*result[0].indices, "re", "im", "radius", *["exact"] * bool(result.exact_energy)], rows)


@definitions.register
def _expectations_definitions(result: Expectations) -> list[Definition]:
    values: tuple[tuple[Cell, ...], ...] = tuple(x._closed_forms or x._numbers for x in result)
    indices = tuple(tuple(Value(str(k)) for k in x.indices.values()) for x in result)
    return [*[Definition("indices", indices)] * bool(indices[0]), Definition("values", values)]
