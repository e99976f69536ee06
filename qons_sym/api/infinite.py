"""The infinite chain."""

from dataclasses import replace
from typing import Any

from ..results.low_levels import INVERSION_ARGUMENT, InfiniteChain
from ..runtime.timeouts import time_budget
from ..scalars.cells import DEFAULT_DIGITS
from ..spectra.infinite_length import ground_energies
from .chain import Chain
from .low_levels import counted


def infinite_chain(parameters: Any, digits: int = DEFAULT_DIGITS, *, timeout: float | None = None) -> InfiniteChain:
    """The energy per site and the surface energy of the ground state, for real fields and Δ > −1.

    The integrals are certified. That they are the limits of the finite chain rests on the inversion argument.

    >>> infinite_chain({"Delta": 1}, 10).energy_per_site.decimals[0]
    '-1.772588722240'
    """
    with time_budget(timeout):
        problem, inputs = Chain(2, parameters)._low_problem(digits, None, None)
        found = ground_energies(counted(problem, 1))
        return InfiniteChain(replace(inputs, sites=None, expression=None).assuming(INVERSION_ARGUMENT), *found)
