"""Couplings of the spins S = σ/2, as most programs for diagonalisation and DMRG take them:

    H = Σ [Jxy (SˣSˣ + SʸSʸ) + Jz SᶻSᶻ] + h·S₁ + g·S_N + hz_bulk ΣSᶻ.

Inside, the fields are always those of Pauli matrices, and H has the energy scale Jxy/4.
"""

from collections.abc import Collection, Mapping

from ..errors import ParameterError
from ..expressions.names import ALL_FIELDS
from ..expressions.nodes import ONE, ZERO, Expression, Symbol
from ..expressions.traversal import substituted, symbols_in

SPIN_COUPLINGS = frozenset(("J", "Jxy", "Jz"))
_OF_ANISOTROPY = {"Delta", "s", "q", "phi"}


def across(names: Collection[str]) -> Symbol:
    """The coupling of SˣSˣ."""
    return Symbol("J" if "J" in names else "Jxy")


def in_pauli_matrices(given: Mapping[str, Expression]) -> dict[str, Expression]:
    """`given` with Δ, every field and the energy scale in place of J, or of Jxy and Jz."""
    if "J" in given and {"Jxy", "Jz"} & set(given):
        raise ParameterError("Give J, or Jxy and Jz, but not both; with J the anisotropy is Delta.")
    if "J" not in given and ("Jxy" not in given or not {"Jz", *_OF_ANISOTROPY} & set(given)):
        raise ParameterError("Jxy and Jz go together; J alone is the Heisenberg chain.")
    if "energy_scale" in given or ("Jz" in given and "Delta" in given):
        raise ParameterError("J, or Jxy and Jz, fix energy_scale, and Jz fixes Delta; leave those out.")
    if given[across(given).name] == ZERO:
        raise ParameterError(f"{across(given)} = 0 is the Ising chain, where Delta = Jz/Jxy has no finite value.")
    typed = {name: given.get(name, ZERO) for name in ALL_FIELDS}
    if symbols_in(*(substituted(x, typed) for x in given.values())) & set(typed):
        raise ParameterError("Beside J, a field's value may mention only fields whose own values mention none.")
    values = {name: substituted(x, typed) for name, x in given.items() if name not in SPIN_COUPLINGS}
    values |= {name: 2 * values[name] / across(given) if name in given else ZERO for name in ALL_FIELDS}
    if not _OF_ANISOTROPY & set(given) or "Jz" in given:
        values["Delta"] = Symbol("Jz") / Symbol("Jxy") if "Jz" in given else ONE
    return values | {"energy_scale": across(given) / 4}
