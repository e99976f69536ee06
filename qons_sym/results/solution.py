"""The sectors under (r1) or (r2), and the tables of the paper's Appendix B."""

from dataclasses import dataclass

from ..scalars.enclosure import Enclosure
from ..scalars.value import Named
from ..tridiagonal.truncation import Sector
from .base import Result


@dataclass(frozen=True, repr=False)
class Sectors(Result):
    sectors: tuple[Sector, ...]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class ReproducedLevel:
    """`underlined` is ours, and `printed_underlined` the paper's."""

    through_charges: Enclosure
    direct: Enclosure
    printed: str
    difference: float
    sector: str | None
    underlined: bool
    printed_underlined: bool


@dataclass(frozen=True)
class ReproducedTable:
    parameters: Named[str]
    relation: str | None
    p: int | None
    levels: tuple[ReproducedLevel, ...]


@dataclass(frozen=True, repr=False)
class Reproduction(Result):
    agrees: bool
    max_error: float
    tolerance: float
    tables: tuple[ReproducedTable, ...]

    def __bool__(self) -> bool:
        return self.agrees
