"""One certified level, in a form that worker processes can send back."""

from typing import NamedTuple

from ..scalars.precision import Packed
from .settings import Setting


class Level(NamedTuple):
    """If it `is_nudged`, P and the magnetisation are those of a level of a chain a tiny distance away."""

    energy: Packed  # Without the energy scale.
    p: tuple[Packed, ...]  # p₁ … p_N.
    magnetisation: int | None
    is_nudged: bool
    slopes: Setting | None  # Of the energy, by each coupling, packed.
