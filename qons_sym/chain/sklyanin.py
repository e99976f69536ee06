"""The transfer matrix as Sklyanin's product. It uses nothing of (rep), so each can check the other.

t(u) = tr(K₊ L_N … L_1 K₋ L_1 … L_N) / (q + 1/q − u² − u⁻²)^N
"""

import itertools
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from ..algebra.notation import d, eps_m, eps_p, k_m, k_p, kappa, kappa_m, kappa_p, kappa_star, p, s, u
from ..expressions.nodes import IMAGINARY_UNIT, ZERO, Expression, Transfer, total
from ..expressions.traversal import substituted
from ..scalars.point import cancelled
from .site_step import Step
from .sites import Site

PAIRS = ((0, 0), (0, 1), (1, 0), (1, 1))


K_MINUS = {
    (0, 0): u * eps_p + eps_m / u,
    (0, 1): k_p * (u**2 - 1 / u**2) / d,
    (1, 0): k_m * (u**2 - 1 / u**2) / d,
    (1, 1): u * eps_m + eps_p / u,
}
K_PLUS = {
    (0, 0): s * u * kappa + kappa_star / (s * u),
    (0, 1): kappa_p * p * (s**2 * u**2 - 1 / (s**2 * u**2)),
    (1, 0): kappa_m * p * (s**2 * u**2 - 1 / (s**2 * u**2)),
    (1, 1): s * u * kappa_star + kappa / (s * u),
}
GENERIC_TRANSFER = Transfer(Fraction(13, 10) + Fraction(17, 23) * IMAGINARY_UNIT)  # At a u of no significance.


class Monodromy(NamedTuple):
    """One entry of L_N … K₋ … L_N, normalised, at a spectral parameter."""

    indices: tuple[int, int]
    argument: Expression


def at(formula: Expression, argument: Expression) -> Expression:
    return substituted(formula, {"u": argument})


@cache
def dressing(indices: tuple[int, int], site: Site) -> dict[tuple[int, int, tuple[int, int]], Expression]:
    """(L K L)[indices] = Σ coefficient·|row⟩⟨column| ⊗ K[inner], keyed by (row, column, inner)."""
    table = {}
    for (row, column), inner in itertools.product(site.places, PAIRS):
        left, right = site.lax[indices[0], inner[0]], site.lax[inner[1], indices[1]]
        entry = total(left[row, k] * right[k, column] for j, k in left if j == row and (k, column) in right)
        if entry != ZERO:
            table[row, column, inner] = entry
    return table


@lru_cache(maxsize=256)
def monodromy_step(entry: Monodromy, site: Site) -> Step:
    return Step(
        tuple(
            (row, column, at(cancelled(value / site.normalisation), entry.argument), Monodromy(inner, entry.argument))
            for (row, column, inner), value in dressing(entry.indices, site).items()
        )
    )


def monodromy_start(entry: Monodromy) -> Expression:
    return at(K_MINUS[entry.indices], entry.argument)


def transfer_terms(argument: Expression) -> list[tuple[Expression, Monodromy]]:
    return [(at(K_PLUS[j, i], argument), Monodromy((i, j), argument)) for i, j in PAIRS]
