"""The product bases ψ and φ, their partners, and operators in them, over any scalars."""

from collections.abc import Iterator
from functools import cache
from math import comb
from typing import Any

from ..algebra.notation import s
from ..expressions.nodes import ONE, ZERO, Expression
from ..runtime.libraries import ScalarArray, np
from ..runtime.progress import progress
from ..runtime.timeouts import check_budget
from ..scalars.cells import Scalar
from .chart import PHASE, x, x_star

# A site's vector is (phase·(base·ratio^m)^ε, 1), where ε = ±1 is its label and m sums the labels below it.
_FAMILIES = {
    "psi": (PHASE, x, s),  # (eigenvectN)
    "phi": (-PHASE, 1 / x_star, 1 / s),  # (phibasis), with θ → θ + π
    "phi_t": (PHASE, 1 / x, s),  # (dualeigen)
    "psi_t": (-PHASE, x_star, 1 / s),  # (psitildebasis)
    # Their complex conjugates in the regime (param), where conjugation swaps x with x* and inverts s and the phase.
    "phi_t bra": (1 / PHASE, 1 / x_star, 1 / s),
    "psi_t bra": (-1 / PHASE, x, s),
}
BASES = ("psi", "phi", "psi_t", "phi_t")


@cache
def paper_order(sites: int) -> list[int]:
    """Label patterns by n, the number of −1's. A set bit is −1, and site N is the highest bit."""
    return sorted(range(1 << sites), key=int.bit_count)


def block_range(sites: int, n: int) -> slice:
    start = sum(comb(sites, k) for k in range(n))
    return slice(start, start + comb(sites, n))


def labels(basis: str, sites: int) -> list[str]:
    return [f"{basis}[{n},{j + 1}]" for n in range(sites + 1) for j in range(comb(sites, n))]


@cache
def up_component(basis: str, label: int, lower_labels: int) -> Expression:
    """Of a site's vector, given the sum of the labels below it."""
    phase, base, ratio = _FAMILIES[basis]
    return phase * (base * ratio**lower_labels) ** label


def _up_component(basis: str, label: int, lower_pattern: int, lower_sites: int) -> Expression:
    return up_component(basis, label, lower_sites - 2 * lower_pattern.bit_count())


def basis_matrix(scalar: Scalar, basis: str, sites: int) -> ScalarArray:
    """The vectors as columns, in the paper's order."""
    columns = [np.array([scalar(ONE)], object)]
    for site in range(sites):
        columns = [
            np.concatenate([column * scalar(_up_component(basis, label, pattern, site)), column])
            for label in (1, -1)
            for pattern, column in enumerate(columns)
        ]
    return np.array([columns[k] for k in paper_order(sites)]).T


def _site_pairs(scalar: Scalar, basis: str, sites: int, site: int) -> Iterator[tuple[Any, ...]]:
    """For each pattern of the lower sites: the indices with this site's bit clear and set, and its two vectors."""
    for pattern in range(1 << site):
        check_budget()
        clear = np.arange(pattern, 1 << sites, 2 << site)
        yield (clear, clear + (1 << site), *(scalar(_up_component(basis, label, pattern, site)) for label in (1, -1)))


def coordinates(scalar: Scalar, basis: str, sites: int, columns: ScalarArray) -> ScalarArray:
    """Spin-basis columns in `basis`. The change is one 2×2 step for each site, so nothing large is inverted."""
    result = columns.copy()
    for site in progress(range(sites), "change of basis"):
        for clear, flipped, plus, minus in _site_pairs(scalar, basis, sites, site):
            first = (result[clear] - result[flipped] * minus) * (1 / (plus - minus))
            result[clear], result[flipped] = first, result[flipped] - first
    return result[paper_order(sites)]


def applied_to_basis(scalar: Scalar, basis: str, sites: int, matrix: ScalarArray) -> ScalarArray:
    """matrix·basis_matrix, site by site."""
    result = matrix.T.copy()
    for site in range(sites):
        for clear, flipped, plus, minus in _site_pairs(scalar, basis, sites, site):
            result[clear], result[flipped] = (result[clear] * up + result[flipped] for up in (plus, minus))
    return result[paper_order(sites)].T


def in_basis(scalar: Scalar, basis: str, sites: int, matrix: ScalarArray) -> ScalarArray:
    return coordinates(scalar, basis, sites, applied_to_basis(scalar, basis, sites, matrix))


def functional_basis(scalar: Scalar, sites: int) -> ScalarArray:
    """F of (defFN), with rows (s, k) and columns (n, j). A product of vectors has a product of overlaps."""
    table = np.array([[scalar(ONE)]], object)
    for site in range(sites):
        patterns = [(label, pattern, site) for label in (1, -1) for pattern in range(1 << site)]
        bras, kets = ([scalar(_up_component(basis, *key)) for key in patterns] for basis in ("phi_t bra", "psi"))
        table = np.tile(table, (2, 2)) * (np.outer(np.array(bras, object), np.array(kets, object)) + 1)
    return table[np.ix_(paper_order(sites), paper_order(sites))]


def zeros(scalar: Scalar, rows: int, columns: int) -> ScalarArray:
    array = np.empty((rows, columns), object)
    array.fill(scalar(ZERO))
    return array
