"""The lowest levels of a chain, Bethe roots, and the infinite chain."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ..scalars.enclosure import Eigenvalue, Enclosure
from ..scalars.value import Named
from .base import Items, Result
from .spectra import Spectrum

Ordering = Literal["proved", "numerical"]

# It stands among a result's assumptions, so that every format says it.
NUMERICAL_ORDER = (
    "each disc is certified to hold at least that many levels, but that no other level lies among or below them is "
    "numerical evidence, not a proof"
)


INVERSION_ARGUMENT = (
    "the digits of the integrals and sums are certified, but that they are the limits of the finite chain rests on the "
    "inversion argument, which is no theorem"
)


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

    def _numbers(self) -> Iterator[tuple[int, LowLevel]]:
        """Levels count from 0, each as often as its multiplicity."""
        number = 0
        for level in self.eigenvalues:
            yield number, level
            number += level.multiplicity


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

    _items = "levels"


@dataclass(frozen=True, repr=False)
class InfiniteChain(Result):
    """The ground energy is N·`energy_per_site` plus the surface energy for N's parity, up to a term that vanishes.

    For Δ > 1, `spinon_gap` is the energy of one spinon at rest.
    """

    energy_per_site: Enclosure
    surface_energy_even: Enclosure
    surface_energy_odd: Enclosure
    spinon_gap: Enclosure | None = None

    def _quantities(self) -> list[tuple[str, Enclosure]]:
        return [(name, x) for name, x in vars(self).items() if isinstance(x, Enclosure)]
