"""The sectors under (r1) or (r2), and the tables of the paper's Appendix B."""

from ...results.solution import ReproducedLevel, Reproduction, Sectors
from ..layout import Block, Definition, Table, blocks, definitions, shown_definitions, table


@blocks.register
def _sectors_blocks(result: Sectors) -> list[Block]:
    inputs = result.inputs
    rows = [(x.name, x.basis, f"{x.blocks[0]}..{x.blocks[-1]}", x.dimension) for x in result.sectors]
    return [
        f"Invariant subspaces under ({inputs.relation}) with p = {inputs.p}, at N = {inputs.sites}.",
        Table(["sector", "basis", "blocks", "dimension"], rows),
        *result.notes,
        *(Definition(f"{x.name}[{k}]", c) for x in result.sectors for k, c in enumerate(x.polynomial)),
    ]


definitions.register(Sectors, shown_definitions)


def _row(level: ReproducedLevel) -> tuple[object, ...]:
    marks = "yes" * level.underlined, "yes" * level.printed_underlined
    return level.through_charges, level.direct, level.printed, level.difference, level.sector, *marks


@blocks.register
def _reproduction_blocks(result: Reproduction) -> list[Block]:
    shown: list[Block] = []
    header = ["(spectrumI) and (E)", "diagonalising (H)", "printed", "difference"]
    header += ["sector", "underlined", "in the paper"]
    for each in result.tables:
        rows = [_row(x) for x in each.levels]
        width = len(header) if each.relation else 4
        title = f"({each.relation}) with p = {each.p}" if each.relation else "Generic boundary parameters"
        shown += [title, Table(header[:width], [row[:width] for row in rows]), ""]
    count = sum(len(each.levels) for each in result.tables)
    state = "agree, and so does the underlining" if result.agrees else "or the underlining DISAGREE"
    return [
        *shown,
        f"{count} energies {state}: largest difference {result.max_error:.2g}, tolerance {result.tolerance:.2g}.",
    ]


@table.register
def _reproduction_table(result: Reproduction) -> Table:
    rows = [
        (t.relation, t.p, x.through_charges, x.direct, x.printed, x.sector, x.underlined)
        for t in result.tables
        for x in t.levels
    ]
    return Table(["relation", "p", "through_charges", "direct", "printed", "sector", "underlined"], rows)
