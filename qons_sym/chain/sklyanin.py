"""The transfer matrix as Sklyanin's product. It uses nothing of (rep), so each can check the other.

t(u) = tr(K₊ L_N(uv_N) … L_1(uv_1) K₋ L_1(u/v_1) … L_N(u/v_N)) / Π (C − u²/v² − v²/u²)
"""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..algebra.notation import d, eps_m, eps_p, k_m, k_p, kappa, kappa_m, kappa_p, kappa_star, p, s, u
from ..expressions.nodes import IMAGINARY_UNIT, ONE, Expression, Transfer
from ..expressions.traversal import substituted
from .site_step import Step
from .sites import Place, Site, SiteMatrix, scaled, summed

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


def normalisation(site: Site) -> Expression:
    return site.casimir - (u / site.v) ** 2 - (site.v / u) ** 2


def _lax_pair(site: Site) -> tuple[dict[Place, SiteMatrix], dict[Place, SiteMatrix]]:
    """L(uv)·√(sZ) and √(sZ)·L(u/v), by their auxiliary indices. With 1/(sZ) between them, they need no roots.

    L(x) = [[x√(sZ) − 1/(x√(sZ)), dS₋], [dS₊, x√(s/Z) − √(Z/s)/x]], with the S± of `orthonormal`.
    """
    (E, F, Z, _), one = site.operators, site.one

    def lax(x: Expression, flips: tuple[Expression, Expression]) -> dict[Place, SiteMatrix]:
        first, last = (summed(scaled(s * x, a), scaled(-1 / x, b)) for a, b in ((Z, one), (one, Z)))
        return dict(zip(PAIRS, (first, scaled(d * flips[0], F), scaled(d * flips[1], E), last), strict=True))

    return lax(u * site.v, (s, ONE)), lax(u / site.v, (ONE, s))


@lru_cache(maxsize=1024)
def _dressing(site: Site) -> dict[Place, list[tuple[int, int, Expression, Place]]]:
    """(L K L)[outer] / normalisation = Σ coefficient·|row⟩⟨column| ⊗ K[inner]."""
    (left, right), between = _lax_pair(site), scaled(1 / (s * normalisation(site)), site.operators.Z_inverse)
    return {
        outer: [
            (*place, c, inner)
            for inner in PAIRS
            for place, c in site.product(left[outer[0], inner[0]], between, right[inner[1], outer[1]]).items()
        ]
        for outer in PAIRS
    }


@lru_cache(maxsize=256)
def monodromy_step(entry: Monodromy, site: Site) -> Step:
    terms, x = _dressing(site)[entry.indices], entry.argument
    return Step(tuple((row, column, at(c, x), Monodromy(inner, x)) for row, column, c, inner in terms))


def monodromy_start(entry: Monodromy) -> Expression:
    return at(K_MINUS[entry.indices], entry.argument)


def transfer_terms(argument: Expression) -> list[tuple[Expression, Monodromy]]:
    return [(at(K_PLUS[j, i], argument), Monodromy((i, j), argument)) for i, j in PAIRS]
