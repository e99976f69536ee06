"""Certified eigenvalues and eigenstates."""

from collections.abc import Iterator, Sequence

from ...results.base import shortened
from ...results.spectra import Eigenstates, Levels, Spectrum, TransferEigenvalues
from ...scalars.enclosure import Enclosure
from ...spectra import words_for
from ...spectra.eigenstates import State
from ..layout import Block, Definition, Table, blocks, definitions, listed, table


def with_labels(result: Spectrum, header: list[str], rows: Sequence[tuple[object, ...]]) -> Table:
    if any(value.sector for value in result):
        return Table([*header, "sector"], [(*row, x.sector) for row, x in zip(rows, result, strict=True)])
    if any(value.magnetisation for value in result):
        pairs = zip(rows, result, strict=True)
        return Table([*header, "magnetisation"], [(*row, listed(x.magnetisation or ())) for row, x in pairs])
    return Table(header, rows)


@blocks.register
def _spectrum_blocks(result: Spectrum) -> list[Block]:
    inputs = result.inputs
    what = f"Eigenvalues of {inputs.expression} at N = {inputs.sites}"
    if inputs.sites is None:
        what = f"Roots of {shortened(inputs.expression)}" if inputs.expression else "Roots"
    title = f"{what}, certified to {inputs.digits} digits ({result.method}: {words_for(result.method)})."
    rows = [(value, value.decimals[2], value.multiplicity) for value in result]
    return [title, with_labels(result, ["value", "radius", "multiplicity"], rows), *result.notes]


@table.register
def _spectrum_table(result: Spectrum) -> Table:
    rows = [(*value.decimals, value.multiplicity) for value in result]
    return with_labels(result, ["re", "im", "radius", "multiplicity"], rows)


@definitions.register
def _spectrum_definitions(result: Spectrum) -> list[Definition]:
    return [Definition("eigenvalues", tuple((value,) for value in result.repeated()))]


@blocks.register
def _levels_blocks(result: Levels) -> list[Block]:
    title = (
        f"Joint eigenvalues at N = {result.inputs.sites}, certified to {result.inputs.digits} digits ({result.method})."
    )
    return [title, Table(result.operators, result.levels)]


@table.register
def _levels_table(result: Levels) -> Table:
    header = [f"{part} {name}" for name in result.operators for part in ("re", "im", "radius")]
    return Table(header, [[text for value in level for text in value.decimals] for level in result.levels])


@definitions.register
def _levels_definitions(result: Levels) -> list[Definition]:
    return [Definition("levels", result.levels)]


@blocks.register
def _transfer_eigenvalues_blocks(result: TransferEigenvalues) -> list[Block]:
    formula = "Lambda(u) = sum of c[k]*y**k / (s**2 + s**-2 - u**2 - u**-2)**N, with y = s*u**2 + 1/(s*u**2)"
    return [*_levels_blocks(result), formula, Definition("s", result.s)]


def _state_quantities(result: Eigenstates, state: State) -> Iterator[tuple[str, Enclosure]]:
    names = ["energy", *(f"I[{2 * k + 1}]" for k in range(len(state.charges))), *result.labels]
    values = (state.energy, *state.charges, *(state.components or ()))
    return ((name, x) for name, x in zip(names, values, strict=False) if x is not None)


def _state_blocks(result: Eigenstates, number: int, state: State) -> list[Block]:
    title = f"State {number}" + (f", sector {state.sector}" if state.sector else "") + f". {state.note or ''}"
    rows = [(name, x, x.decimals[2]) for name, x in _state_quantities(result, state)]
    return ["", title.rstrip(), Table(["", "value", "radius"], rows)]


@blocks.register
def _eigenstates_blocks(result: Eigenstates) -> list[Block]:
    inputs = result.inputs
    title = f"Eigenstates at N = {inputs.sites} in the {inputs.basis} basis, certified to {inputs.digits} digits."
    return [
        title,
        *result.notes,
        *(b for k, state in enumerate(result.states) for b in _state_blocks(result, k, state)),
    ]


@table.register
def _eigenstates_table(result: Eigenstates) -> Table:
    rows = [(k, name, *x.decimals) for k, state in enumerate(result) for name, x in _state_quantities(result, state)]
    return Table(["state", "quantity", "re", "im", "radius"], rows)


@definitions.register
def _eigenstates_definitions(result: Eigenstates) -> list[Definition]:
    energies = tuple((state.energy,) for state in result.states if state.components and state.energy is not None)
    return [
        *[Definition("energies", energies)] * bool(energies),
        Definition("states", tuple(zip(*result._vectors(), strict=True))),
    ]
