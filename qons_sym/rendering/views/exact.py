"""Eigenvalues and eigenstates in closed form."""

from collections.abc import Iterable

from ...results.exact import ExactEigenstates, ExactSpectrum, ExactState
from ...scalars.value import ROOT_OF, Value
from ..layout import Block, Definition, Table, blocks, definitions, listed, table


class Polynomials:
    """Short names for the minimal polynomials, which are listed once."""

    def __init__(self, values: Iterable[Value]) -> None:
        texts = dict.fromkeys(match[1] for value in values if (match := ROOT_OF.fullmatch(value.text)))
        self._names = {text: f"P[{k}]" for k, text in enumerate(texts, 1)}

    def shown(self, value: Value) -> Value | str:
        match = ROOT_OF.fullmatch(value.text)
        return f"root {match[2]} of {self._names[match[1]]}" if match else value

    def blocks(self) -> list[Block]:
        note = ["Roots count from 0 as in SymPy's CRootOf: first the real ones, in rising order."] * bool(self._names)
        return [*(Definition(name, Value(text)) for text, name in self._names.items()), *note]


def _columns(result: ExactSpectrum, names: Polynomials | None) -> dict[str, list[object]]:
    columns: dict[str, list[object]] = {
        "exact": [names.shown(x.exact) if names else x.exact.text for x in result],
        "multiplicity": [x.multiplicity for x in result],
        "Jordan blocks": [listed(x.jordan) if x.jordan else f"1(x{x.multiplicity})" for x in result],
    }
    return columns | (
        {"magnetisation": [listed(x.magnetisation or ()) for x in result]} if result[0].magnetisation else {}
    )


@blocks.register
def _exact_spectrum_blocks(result: ExactSpectrum) -> list[Block]:
    names = Polynomials(x.exact for x in result)
    values: dict[str, list[object]] = {"value": [x._enclosure() for x in result]} if result[0].re else {}
    digits = f", with {result.inputs.digits} certified digits" * bool(values)
    title = f"Exact eigenvalues of {result.inputs.expression} at N = {result.inputs.sites}{digits}."
    columns = values | _columns(result, names)
    return [title, Table([*columns], [*zip(*columns.values(), strict=True)]), *names.blocks(), *result.notes]


@table.register
def _exact_spectrum_table(result: ExactSpectrum) -> Table:
    columns = _columns(result, None)
    rows = zip(result, zip(*columns.values(), strict=True), strict=True)
    return Table(["re", "im", "radius", *columns], [(*x._enclosure().decimals, *row) for x, row in rows])


@definitions.register
def _exact_spectrum_definitions(result: ExactSpectrum) -> list[Definition]:
    counts = tuple((Value(str(x.multiplicity)),) for x in result)
    return [Definition("eigenvalues", tuple((x.exact,) for x in result)), Definition("multiplicities", counts)]


def _state_blocks(result: ExactEigenstates, number: int, state: ExactState, names: Polynomials) -> list[Block]:
    energy = state.energy.text
    is_named = bool(ROOT_OF.fullmatch(energy))
    pairs = ((label, x) for label, x in zip(result.labels, state.components, strict=True) if x.text != "0")
    rows = [(label, Value(x.text.replace(energy, "E")) if is_named else x) for label, x in pairs]
    return ["", f"State {number}.", Table(["", "value"], [("energy E", names.shown(state.energy)), *rows])]


@blocks.register
def _exact_eigenstates_blocks(result: ExactEigenstates) -> list[Block]:
    names = Polynomials(state.energy for state in result)
    title = f"Exact eigenstates at N = {result.inputs.sites}, not normalised. Components that are 0 are left out."
    states = (block for k, state in enumerate(result) for block in _state_blocks(result, k, state, names))
    return [title, *result.notes, *states, *names.blocks()]


@definitions.register
def _exact_eigenstates_definitions(result: ExactEigenstates) -> list[Definition]:
    columns = tuple(zip(*(state.components for state in result), strict=True))
    return [Definition("energies", tuple((state.energy,) for state in result)), Definition("states", columns)]
