"""Whole block-tridiagonal matrices from Appendix A: (recgen), (recgendual), (Xn) and (Xprimes)."""

from collections.abc import Callable, Mapping
from functools import cache, partial, reduce
from operator import add

from ..algebra.letters import Family, is_w
from ..algebra.notation import k_m, k_p, kappa, kappa_m, kappa_p, kappa_star, s
from ..expressions.nodes import ONE, Expression
from ..expressions.traversal import substituted
from ..runtime.libraries import ScalarArray
from .appendix_a import AppendixA
from .bases import block_range, zeros

CHARGE_STEPS = {"A": 0, "B": 1, "C": -1}
_OFF_DIAGONAL = {1: "b", -1: "c"}
Terms = list[tuple[str, Expression]]  # Kinds of blocks, each with its factor.


@cache
def _q_difference(first: Expression, second: Expression) -> Expression:
    return s * first - second / s


class Actions:
    """The operators on `sites` sites in the basis of `blocks`.

    `crossed` exchanges G with G̃, which turns the action on ψ or φ into the action on the functional basis.
    """

    def __init__(self, blocks: AppendixA, sites: int, crossed: bool = False) -> None:
        self._blocks, self._sites, self._crossed = blocks, sites, crossed

    def _g_factor(self, family: Family, n: int, step: int) -> Expression:
        """What multiplies b or c in G or G̃, from G₁ = [W₁, W₀]_q and G̃₁ = [W₀, W₁]_q."""
        before, after = (self._blocks.eigenvalue(self._sites, m) for m in (n, n + step))
        is_forward = (family == Family.G) ^ self._blocks.dual ^ self._crossed
        return _q_difference(before, after) if is_forward else _q_difference(after, before)

    def generator_terms(self, family: Family, n: int, step: int) -> Terms:
        """The part of a generator that takes the block n to n + `step`."""
        if family == (Family.W_PLUS if self._blocks.dual else Family.W_MINUS):
            return [] if step else [("d", ONE)]
        if step not in _OFF_DIAGONAL:
            return [] if step else [("a" if is_w(family) else "h", ONE)]
        return [(_OFF_DIAGONAL[step], ONE if is_w(family) else self._g_factor(family, n, step))]

    def charge_terms(self, n: int, step: int) -> Terms:
        diagonal, tridiagonal = (kappa_star, kappa) if self._blocks.dual else (kappa, kappa_star)
        with_g, with_g_tilde = kappa_m / k_m, kappa_p / k_p
        if not step:
            return [("d", diagonal), ("a", tridiagonal), ("h", with_g + with_g_tilde)]
        g, g_tilde = (self._g_factor(family, n, step) for family in (Family.G, Family.G_TILDE))
        return [(_OFF_DIAGONAL[step], tridiagonal + with_g * g + with_g_tilde * g_tilde)]

    def _block(self, terms: Terms, level: int, n: int) -> ScalarArray:
        blocks = ((self._blocks.block(kind, self._sites, level, n), factor) for kind, factor in terms)
        return reduce(add, (block if c == ONE else block * self._blocks.scalar(c) for block, c in blocks))

    def charge_block(self, level: int, n: int, step: int) -> ScalarArray:
        """A, B or C, for `step` 0, 1 or −1."""
        return self._block(self.charge_terms(n, step), level, n)

    def _assembled(self, terms: Callable[[int, int], Terms], level: int) -> ScalarArray:
        sites = self._sites
        matrix = zeros(self._blocks.scalar, 1 << sites, 1 << sites)
        for n in range(sites + 1):
            for step in (-1, 0, 1):
                if 0 <= n + step <= sites and (own := terms(n, step)):
                    matrix[block_range(sites, n + step), block_range(sites, n)] = self._block(own, level, n)
        return matrix

    def charge(self, level: int, kappas: Mapping[str, Expression] | None = None) -> ScalarArray:
        """With `kappas`, at other values of κ and κ*."""

        def terms(n: int, step: int) -> Terms:
            return [(kind, substituted(c, kappas) if kappas else c) for kind, c in self.charge_terms(n, step)]

        return self._assembled(terms, level)

    def generator(self, family: Family, level: int) -> ScalarArray:
        return self._assembled(partial(self.generator_terms, family), level)
