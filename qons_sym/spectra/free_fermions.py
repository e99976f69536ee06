"""At Δ = 0 the chain is free fermions, whatever its fields: each level is a sum of the energies of a few modes.

For diagonal fields the modes are the eigenvalues of an N × N hopping matrix. For others, a spin σˣ = 1 beyond each end
makes H = −i Σ_{j<k} K_jk γ_j γ_k in 2N + 2 Majorana operators. Its levels are Σ ±λ_k with an even number of minus
signs, where the λ_k² are the eigenvalues of −K², and Πλ_k is the Pfaffian of K.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from flint import acb, acb_mat, arb, ctx

from ..certify.clusters import either_root
from ..certify.root_finder import RootFinder
from ..chain.hamiltonian import Couplings, LocalTerm, local_terms
from ..chain.sites import Sites
from ..errors import GaveUp
from ..exact_levels.polynomial import characteristic_polynomial
from ..expressions.nodes import IMAGINARY_UNIT, ONE, ZERO, Expression, total
from ..expressions.traversal import symbols_in
from ..scalars.point import Point, cancelled
from ..scalars.precision import Ball, with_rising_precision

_MOST_TIES = 4096
_IN_X_AND_Y = {"x": (ONE, ZERO), "+": (ONE / 2, IMAGINARY_UNIT / 2), "-": (ONE / 2, -IMAGINARY_UNIT / 2)}
_Matrix = list[list[Expression]]


def _polynomial(point: Point, matrix: _Matrix) -> Callable[[], Sequence[Ball]]:
    """Exact where it can be, so that a zero mode is exactly zero."""
    own = Point(point.definitions, [x for row in matrix for x in row])
    if own.field.atoms:
        return lambda: acb_mat([[own.ball(x) for x in row] for row in matrix]).charpoly().coeffs()
    exact = characteristic_polynomial([[own.exact(x) for x in row] for row in matrix])
    return lambda: [c.ball() for c in exact]


def _roots(coefficients: Callable[[], Sequence[Ball]]) -> list[Ball]:
    """Each to the working precision, a multiple one too."""
    finder = RootFinder(ctx.prec * 3 // 10)
    clusters = with_rising_precision(lambda: finder.clusters(coefficients()), ctx.prec + 64, "find the modes")
    return [cluster.ball for cluster in clusters for _ in cluster.members]


def _hopping_matrix(terms: list[LocalTerm], length: int) -> _Matrix:
    """For diagonal fields, where σ₊ makes a fermion and σᶻ is 2n − 1. The bonds σᶻσᶻ vanish with Δ."""
    matrix = [[ZERO] * length for _ in range(length)]
    for c, k, names, _ in (term for term in terms if term.names != "zz"):
        row, column, factor = {"+-": (k, k + 1, 1), "-+": (k + 1, k, 1), "z": (k, k, 2)}[str(names)]
        matrix[row][column] += factor * c
    return matrix


def _majorana_matrix(terms: list[LocalTerm], length: int) -> _Matrix:
    """In the order b₀, a₁, b₁, …, a_N, b_N, a_{N+1}, where a is σˣ and b is σʸ, behind a string of σᶻ."""
    parts: dict[tuple[int, int], list[Expression]] = defaultdict(list)
    for c, k, names, part in (term for term in terms if term.names != "zz"):
        if names == "z":
            parts[2 * k + 1, 2 * k + 2].append(c)
            continue
        k, names = {"left": (k - 1, f"x{names}"), "right": (k, f"{names}x"), "bond": (k, str(names))}[part]
        (x, y), (next_x, next_y) = (_IN_X_AND_Y[name] for name in names)
        for (j, first), (m, second) in itertools.product(((2, x), (1, -y)), ((3, next_x), (4, next_y))):
            parts[2 * k + j, 2 * k + m] += [c * first * second] if ZERO not in (first, second) else []
    matrix = [[ZERO] * (2 * length + 2) for _ in range(2 * length + 2)]
    for (j, k), own in ((place, own) for place, own in parts.items() if own):
        matrix[j][k] = total(own) if symbols_in(*own) else cancelled(total(own))  # Half the hops cancel.
        matrix[k][j] = -matrix[j][k]
    return matrix


def _pfaffian(point: Point, matrix: _Matrix) -> Ball:
    @cache
    def of(kept: tuple[int, ...]) -> Ball:
        if not kept:
            return acb(1)
        first, rest = matrix[kept[0]], kept[1:]
        pairs = ((k, first[j]) for k, j in enumerate(rest) if first[j] != ZERO)
        return sum(((-1) ** k * point.ball(c) * of(rest[:k] + rest[k + 1 :]) for k, c in pairs), acb(0))

    return of(tuple(range(len(matrix))))


class FreeFermions:
    def __init__(self, point: Point, couplings: Couplings, sites: Sites) -> None:
        self._point, self._couplings, self._sites = point, couplings, sites
        build = _hopping_matrix if couplings.is_diagonal else _majorana_matrix
        self._matrix = build(local_terms(sites, couplings), len(sites))
        self._polynomial, self.dimension = _polynomial(point, self._matrix), sites.dimension

    @property
    def particles(self) -> int | None:
        """In a sector."""
        return None if self._sites.magnetisation is None else (len(self._sites) + self._sites.magnetisation) // 2

    def magnetisation(self, position: int) -> int:
        """For diagonal fields."""
        return 2 * position.bit_count() - len(self._sites)

    def modes(self) -> tuple[Ball, list[Ball]]:
        """A level of H over its energy scale is the first plus some of the others: see `allows`."""
        if self._couplings.is_diagonal:
            couplings = self._couplings
            return -self._point.ball(couplings.left.z + couplings.right.z + len(self._sites) * couplings.bulk), _roots(
                self._polynomial
            )
        modes = [either_root(-square) for square in _roots(lambda: self._polynomial()[::2])]
        modes.sort(key=acb.abs_upper)
        product, pfaffian = math.prod(modes, start=acb(1)), _pfaffian(self._point, self._matrix)
        if pfaffian.overlaps(-product):  # If the other sign fits too, then this mode is next to zero.
            modes[0] = modes[0].union(-modes[0]) if pfaffian.overlaps(product) else -modes[0]
        return sum(modes, acb(0)), [-2 * mode for mode in modes]

    def allows(self, position: int) -> bool:
        """Whether the modes that are its set bits make a level."""
        if self._couplings.is_diagonal:
            return self._sites.magnetisation in (None, self.magnetisation(position))
        return position.bit_count() % 2 == 0

    def all_sums(self, scale: Ball) -> Iterator[tuple[int, Ball]]:
        """Each level with its set of modes."""
        base, modes = self.modes()
        sums = [base]
        for mode in modes:
            sums += [x + mode for x in sums]
        return ((position, x * scale) for position, x in enumerate(sums) if self.allows(position))


def _rising_subsets(costs: list[arb]) -> Iterator[tuple[arb, int]]:
    """Each subset as a set of bits, by rising sum of its costs, which are exact, sorted and not negative."""
    heap = [(arb(0), 0)]
    while heap:
        cost, subset = heapq.heappop(heap)
        yield cost, subset
        if (last := subset.bit_length()) < len(costs):
            heapq.heappush(heap, ((cost + costs[last]).mid(), subset | 1 << last))
            if subset:
                heapq.heappush(heap, ((cost + costs[last] - costs[last - 1]).mid(), subset ^ 3 << last - 1))


def lowest_sums(fermions: FreeFermions, scale: Ball, count: int, digits: int) -> Iterator[tuple[int, Ball]]:
    """The lowest `count` and all that the digits may not tell from them, each with its set of modes."""
    base, modes = fermions.modes()
    base, modes = base * scale, [mode * scale for mode in modes]
    heights = [mode.real.mid() for mode in modes]
    if (particles := fermions.particles) is not None:  # A chemical potential, with which the sector is the lowest.
        edges = [min(heights) - 1, *sorted(heights), max(heights) + 1]
        heights = [(x - (edges[particles] + edges[particles + 1]) / 2).mid() for x in heights]
    filled = sum(1 << k for k, x in enumerate(heights) if x < 0)
    order = sorted(range(len(modes)), key=lambda k: abs(heights[k]))
    size = sum((mode.abs_upper() for mode in modes), base.abs_upper())
    slack = 4 * sum((mode.rad() for mode in modes), arb(0)) + size * arb(10) ** -digits
    found, ceiling = 0, arb.pos_inf()
    for cost, subset in _rising_subsets([abs(heights[k]) for k in order]):
        if cost > ceiling:
            return
        chosen = filled ^ sum(1 << k for place, k in enumerate(order) if subset >> place & 1)
        if fermions.allows(chosen):
            yield chosen, sum((mode for k, mode in enumerate(modes) if chosen >> k & 1), base)
            found += 1
            ceiling = cost + slack if found == count else ceiling
            if found == fermions.dimension:
                return
            if found > count + _MOST_TIES:
                raise GaveUp(f"Over {_MOST_TIES} levels share the lowest real parts, to these digits")
