"""The lowest levels of a chain, and Bethe roots."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ..long_chains import METHODS
from ..scalars.enclosure import Eigenvalue, Enclosure
from ..scalars.value import Named
from .base import Items, Result, listed
from .layout import Block, Definition, Table
from .spectra import Spectrum

Ordering = Literal["proved", "numerical"]

# It stands among a result's assumptions, so that every format says it.
NUMERICAL_ORDER = (
    "each disc is certified to hold at least that many levels, but that no other level lies among or below them is "
    "numerical evidence, not a proof"
)
_PARTS = ("re", "im", "radius")
_PROVED_ORDER = "That these are the lowest levels is proved."


class LowLevel(Eigenvalue):
    """An eigenvalue with what was asked about its state. Each of these is None if it was not, or is undecided.

    `sigma_1` and `sigma_N` are the x, y and z components of ⟨σ⟩ at each end, `sigma_zz` is ⟨Σσᶻσᶻ⟩, and `values` maps
    operators to their eigenvalues.
    """

    sigma_1: tuple[Enclosure, ...] | None
    sigma_N: tuple[Enclosure, ...] | None
    sigma_zz: Enclosure | None
    values: Named[Enclosure] | None

    _extras = (*Eigenvalue._extras, "sigma_1", "sigma_N", "sigma_zz", "values")

    def __init__(
        self,
        re: str,
        im: str,
        radius: str,
        multiplicity: int = 1,
        sector: str | None = None,
        magnetisation: tuple[int, ...] | None = None,
        sigma_1: tuple[Enclosure, ...] | None = None,
        sigma_N: tuple[Enclosure, ...] | None = None,
        sigma_zz: Enclosure | None = None,
        values: Named[Enclosure] | None = None,
    ) -> None:
        super().__init__(re, im, radius, multiplicity, sector, magnetisation)
        for name, value in zip(self._extras[3:], (sigma_1, sigma_N, sigma_zz, values), strict=True):
            object.__setattr__(self, name, value)

    def _quantities(self) -> Iterator[tuple[str, Enclosure]]:
        for end, spin in (("1", self.sigma_1), ("N", self.sigma_N)):
            yield from zip((f"sigma_{axis}_{end}" for axis in "xyz"), spin or (), strict=False)
        if self.sigma_zz is not None:
            yield "sigma_zz", self.sigma_zz
        yield from (self.values or {}).items()


@dataclass(frozen=True, repr=False)
class LowLevels(Spectrum):
    """A sequence of disjoint discs, by rising real part, each certified to hold at least `multiplicity` levels.

    `ordering` is "proved" if they are known to be the lowest, with exactly those multiplicities, and else "numerical".
    Then `checked_sites` is the length at which Lanczos's method confirmed the order: this one, or a shorter one.
    """

    eigenvalues: tuple[LowLevel, ...]
    ordering: Ordering = "numerical"
    checked_sites: int | None = None

    def _order_note(self) -> list[str]:
        if self.ordering == "proved":
            return [_PROVED_ORDER]
        if self.checked_sites is None or self.method == "lanczos":
            return []
        where = "" if self.checked_sites == self.inputs.sites else f" for these couplings at N = {self.checked_sites}"
        return [f"Lanczos's method confirms the order{where}."]

    def _numbers(self) -> Iterator[tuple[int, LowLevel]]:
        """Levels count from 0, each as often as its multiplicity."""
        number = 0
        for level in self.eigenvalues:
            yield number, level
            number += level.multiplicity

    def _blocks(self) -> list[Block]:
        inputs, method = self.inputs, METHODS.get(self.method, "unknown here")
        title = f"Lowest levels at N = {inputs.sites}, certified to {inputs.digits} digits ({self.method}: {method})."
        rows = [(k, x, x.decimals[2], x.multiplicity) for k, x in self._numbers()]
        blocks: list[Block] = [title, self._with_labels(["level", "value", "radius", "multiplicity"], rows)]
        for k, level in self._numbers():
            if quantities := [(name, x, x.decimals[2]) for name, x in level._quantities()]:
                blocks += ["", Table([f"level {k}", "value", "radius"], quantities)]
        return [*blocks, *self.notes, *self._order_note()]

    def _table(self) -> Table:
        return table_of([flat_record(x, self.ordering) for x in self.eigenvalues])

    def _definitions(self) -> list[Definition]:
        own = [Definition(f"{name}[{k}]", x) for k, level in self._numbers() for name, x in level._quantities()]
        return [*super()._definitions(), *own]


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


@dataclass(frozen=True)
class BetheLevel:
    """The roots Y_j of one level's Q, with the four c_i and the constant C of its equations; None if undecided.

    Under (r1) or (r2), `sector` is the one whose equations these roots solve.
    """

    energy: Enclosure
    roots: tuple[Enclosure, ...] | None
    boundary: tuple[Enclosure, ...] | None = None
    C: Enclosure | None = None
    sector: Literal["low", "high"] | None = None
    magnetisation: int | None = None


@dataclass(frozen=True, repr=False)
class BetheRoots(Result, Items[BetheLevel]):
    """A sequence of levels by rising energy, of which the first has the number `first`.

    `boundary` is the c_i of the first level that has roots. Another level's may have other signs.
    """

    levels: tuple[BetheLevel, ...]
    boundary: tuple[Enclosure, ...]
    ordering: Ordering
    first: int = 0
    notes: tuple[str, ...] = ()

    _contents = ("values", "table")
    _items = "levels"

    def _equations(self) -> list[tuple[Enclosure, ...]]:
        """Each different set of c_i, with its C."""
        found = ((*x.boundary, x.C) for x in self if x.boundary and x.C is not None)
        return list({tuple(map(complex, constants)): constants for constants in found}.values())

    def _blocks(self) -> list[Block]:
        inputs, sets = self.inputs, self._equations()
        blocks: list[Block] = [
            f"Bethe roots at N = {inputs.sites}, certified to {inputs.digits} digits.",
            "E = energy_scale*((N - 1)*Delta + sum of c[i] + 2*sum of 1/Y[j])",
        ]
        for k, constants in enumerate(sets):
            rows = [
                (name, x, x.decimals[2])
                for name, x in zip(("c[1]", "c[2]", "c[3]", "c[4]", "C"), constants, strict=True)
            ]
            blocks += ["", Table([f"set {k + 1}", "value", "radius"], rows)]
        keys = [tuple(map(complex, constants[:4])) for constants in sets]
        for k, level in enumerate(self, self.first):
            labels = [f"Level {k}"]
            labels += (
                [f"set {keys.index(tuple(map(complex, level.boundary))) + 1}"]
                if level.boundary
                else ["roots undecided"]
            )
            labels += [f"sector {level.sector}"] if level.sector else []
            labels += [] if level.magnetisation is None else [f"magnetisation {level.magnetisation}"]
            rows = [(name, x, x.decimals[2]) for name, x in _quantities(level)]
            blocks += ["", ", ".join(labels) + ".", Table(["", "value", "radius"], rows)]
        return [*blocks, *self.notes]

    def _table(self) -> Table:
        rows = [
            (k, name, *x.decimals)
            for k, level in enumerate(self, self.first)
            for name, x in (*_quantities(level), *((f"c[{i}]", c) for i, c in enumerate(level.boundary or (), 1)))
        ]
        return Table(["level", "quantity", "re", "im", "radius"], rows)

    def _definitions(self) -> list[Definition]:
        definitions = [Definition("energies", tuple((level.energy,) for level in self))]
        for k, level in enumerate(self, self.first):
            own = (("roots", level.roots), ("boundary", level.boundary))
            definitions += [Definition(f"{name}[{k}]", (values,)) for name, values in own if values]
        return definitions


def _quantities(level: BetheLevel) -> list[tuple[str, Enclosure]]:
    return [("E", level.energy), *((f"Y[{j}]", root) for j, root in enumerate(level.roots or (), 1))]
