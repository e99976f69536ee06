"""The lowest levels of a chain, and Bethe roots."""

from ...results.low_levels import BetheLevel, BetheRoots, InfiniteChain, LowLevel, LowLevels, Ordering
from ...results.spectra import Spectrum
from ...scalars.enclosure import Enclosure
from ...spectra import words_for
from ..layout import Block, Definition, Table, blocks, definitions, listed, table
from .spectra import with_labels

_PARTS = ("re", "im", "radius")
_PROVED_ORDER = "That these are the lowest levels is proved."


def flat_record(level: LowLevel, ordering: Ordering | None) -> dict[str, object]:
    """One row of a CSV file."""
    record: dict[str, object] = dict(zip(_PARTS, level.decimals, strict=True))
    record |= {"multiplicity": level.multiplicity, "ordering": ordering}
    record |= {"magnetisation": listed(level.magnetisation)} if level.magnetisation else {}
    for name, value in level._quantities():
        record |= {f"{part} {name}": text for part, text in zip(_PARTS, value.decimals, strict=True)}
    return record


def table_of(records: list[dict[str, object]]) -> Table:
    header = list(dict.fromkeys(name for record in records for name in record))
    return Table(header, [[record.get(name) for name in header] for record in records])


def _quantities(level: BetheLevel) -> list[tuple[str, Enclosure]]:
    return [("E", level.energy), *((f"Y[{j}]", root) for j, root in enumerate(level.roots or (), 1))]


def _order_note(result: LowLevels) -> list[str]:
    if result.ordering == "proved":
        return [_PROVED_ORDER]
    if result.method == "lanczos":
        return ["The order is that of Lanczos's method, in double precision."]
    if result.checked_sites is None:
        return ["No second method has checked the order."]
    where = "" if result.checked_sites == result.inputs.sites else f" for these couplings at N = {result.checked_sites}"
    return [f"Lanczos's method confirms the order{where}."]


@blocks.register
def _low_levels_blocks(result: LowLevels) -> list[Block]:
    inputs, method = result.inputs, words_for(result.method)
    title = f"Lowest levels at N = {inputs.sites}, certified to {inputs.digits} digits ({result.method}: {method})."
    rows = [(k, x, x.decimals[2], x.multiplicity) for k, x in result._numbers()]
    shown: list[Block] = [title, with_labels(result, ["level", "value", "radius", "multiplicity"], rows)]
    for k, level in result._numbers():
        if quantities := [(name, x, x.decimals[2]) for name, x in level._quantities()]:
            shown += ["", Table([f"level {k}", "value", "radius"], quantities)]
    return [*shown, *result.notes, *_order_note(result)]


@table.register
def _low_levels_table(result: LowLevels) -> Table:
    return table_of([flat_record(x, result.ordering) for x in result.eigenvalues])


@definitions.register
def _low_levels_definitions(result: LowLevels) -> list[Definition]:
    own = [Definition(f"{name}[{k}]", x) for k, level in result._numbers() for name, x in level._quantities()]
    return [*definitions.dispatch(Spectrum)(result), *own]


def _equations(result: BetheRoots) -> list[tuple[Enclosure, ...]]:
    """Each different set of c_i, with its C."""
    found = ((*x.boundary, x.C) for x in result if x.boundary and x.C is not None)
    return list({tuple(map(complex, constants)): constants for constants in found}.values())


@blocks.register
def _bethe_roots_blocks(result: BetheRoots) -> list[Block]:
    inputs, sets = result.inputs, _equations(result)
    shown: list[Block] = [
        f"Bethe roots at N = {inputs.sites}, certified to {inputs.digits} digits.",
        "E = energy_scale*((N - 1)*Delta + sum of c[i] + 2*sum of 1/Y[j])",
    ]
    for k, constants in enumerate(sets):
        rows = [
            (name, x, x.decimals[2]) for name, x in zip(("c[1]", "c[2]", "c[3]", "c[4]", "C"), constants, strict=True)
        ]
        shown += ["", Table([f"set {k + 1}", "value", "radius"], rows)]
    keys = [tuple(map(complex, constants[:4])) for constants in sets]
    for k, level in enumerate(result, result.first):
        labels = [f"Level {k}"]
        labels += (
            [f"set {keys.index(tuple(map(complex, level.boundary))) + 1}"] if level.boundary else ["roots undecided"]
        )
        labels += [f"sector {level.sector}"] if level.sector else []
        labels += [] if level.magnetisation is None else [f"magnetisation {level.magnetisation}"]
        rows = [(name, x, x.decimals[2]) for name, x in _quantities(level)]
        shown += ["", ", ".join(labels) + ".", Table(["", "value", "radius"], rows)]
    return [*shown, *result.notes]


@table.register
def _bethe_roots_table(result: BetheRoots) -> Table:
    rows = [
        (k, name, *x.decimals)
        for k, level in enumerate(result, result.first)
        for name, x in (*_quantities(level), *((f"c[{i}]", c) for i, c in enumerate(level.boundary or (), 1)))
    ]
    return Table(["level", "quantity", "re", "im", "radius"], rows)


@definitions.register
def _bethe_roots_definitions(result: BetheRoots) -> list[Definition]:
    found = [Definition("energies", tuple((level.energy,) for level in result))]
    for k, level in enumerate(result, result.first):
        own = (("roots", level.roots), ("boundary", level.boundary))
        found += [Definition(f"{name}[{k}]", (values,)) for name, values in own if values]
    return found


@blocks.register
def _infinite_chain_blocks(result: InfiniteChain) -> list[Block]:
    title = f"The ground energy of the infinite chain, to {result.inputs.digits} digits."
    return [title, Table(["", "value", "radius"], [(name, x, x.decimals[2]) for name, x in result._quantities()])]


@table.register
def _infinite_chain_table(result: InfiniteChain) -> Table:
    return Table(["name", "re", "im", "radius"], [(name, *x.decimals) for name, x in result._quantities()])


@definitions.register
def _infinite_chain_definitions(result: InfiniteChain) -> list[Definition]:
    return [Definition(name, x) for name, x in result._quantities()]
