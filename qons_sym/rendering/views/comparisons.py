"""Floating-point results beside certified ones."""

from collections.abc import Iterator

from ...results.comparisons import CrossCheck, MatrixCheck, short_text
from ..layout import Block, Table, blocks, table

_LAST_WORDS = {"agrees": "agrees", "disagrees": "DISAGREES", "undecided": "undecided"}


def _conclusion(result: CrossCheck | MatrixCheck) -> list[str]:
    return [*result.undecided, f"{_LAST_WORDS[result.verdict]} (tolerance {result.tolerance:.2g})"]


def _summary(result: CrossCheck) -> Iterator[str]:
    name = "LAPACK" if result.source == "lapack" else "Your numbers"
    yield f"{name}: largest error {result.max_error:.2g}; correct digits at the worst level: {result.correct_digits}."
    if result.polynomial_digits is not None:
        worst = max(x.polynomial_error or 0 for x in result.levels)
        lost = sum(x.polynomial_digits == 0 for x in result.levels)
        state = f"NO correct digit left at {lost} of {len(result.levels)} levels" if lost else None
        yield (
            f"Roots of the polynomial in double precision: largest error {worst:.2g}; "
            f"{state or f'correct digits at the worst level: {result.polynomial_digits}'}."
        )
    for label, values in (
        ("Missing", result.missing),
        ("Skipped below your highest level", result.skipped),
        ("Spurious", result.spurious),
        ("Doubled", result.doubled),
    ):
        if values:
            yield f"{label} ({len(values)}): {', '.join(values[:8])}{', ...' * (len(values) > 8)}"
    yield from filter(None, [result.reading, *result.notes])
    yield from _conclusion(result)


@blocks.register
def _cross_check_blocks(result: CrossCheck) -> list[Block]:
    paired = [x for x in result.levels if x.found is not None]
    header = ["certified", "LAPACK" if result.source == "lapack" else "yours", "error", "digits"]
    rows = [
        (short_text(x.certified), x.found, x.error, x.correct_digits, x.polynomial_error, x.polynomial_digits)
        for x in paired
    ]
    if result.polynomial_digits is not None:
        header += ["polynomial error", "polynomial digits"]
    title = f"Eigenvalues of {result.inputs.expression} at N = {result.inputs.sites} against certified ones."
    return [title, Table(header, [row[: len(header)] for row in rows]), *_summary(result)]


@table.register
def _cross_check_table(result: CrossCheck) -> Table:
    names = ["found", "error", "correct_digits", "polynomial_error", "polynomial_digits"]
    rows = [(*x.certified.decimals, *(getattr(x, name) for name in names)) for x in result.levels]
    return Table(["re", "im", "radius", *names], rows)


@blocks.register
def _matrix_check_blocks(result: MatrixCheck) -> list[Block]:
    block = "" if result.magnetisation is None else f"the block of magnetisation {result.magnetisation} of "
    basis = {"orthonormal": " in the orthonormal basis", "spin": " in the basis without square roots"}.get(
        result.inputs.basis or "", ""
    )
    shown: list[Block] = [
        f"Your matrix against {block}{result.inputs.expression} at N = {result.inputs.sites}{basis}, "
        f"in double precision: "
        f"the largest difference is {result.max_error:.2g}, at entry {result.worst_entry}."
    ]
    shown += filter(None, [result.reading, *result.notes])
    if result.conventions:
        shown.append(f"Your matrix is ours with this changed: {'; '.join(result.conventions)}.")
    elif result.verdict == "disagrees" and not result.notes:
        shown.append("No usual change of convention accounts for it.")
    return [*shown, *_conclusion(result)]
