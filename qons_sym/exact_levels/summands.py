"""The characteristic polynomial in irreducible factors, each with its Jordan blocks and its eigenvectors."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ..algebra.notation import d, eps_m, eps_p, k_m, k_p, p
from ..chain.representation import ExactMatrices
from ..chain.sites import Sites, require_matrix
from ..errors import UndecidedError
from ..expressions.nodes import Expression
from ..expressions.operators import W
from ..runtime.caching import cached_property
from ..runtime.libraries import np, scipy
from ..runtime.size_limits import require, sites_for
from ..scalars.factoring import Monic, gcd, irreducible_factors, is_rational
from ..scalars.field import Element
from ..scalars.point import Point
from ..scalars.span import Span
from .kernels import Kernels, Vector
from .polynomial import ExactRows, characteristic_polynomial, require_polynomial_size


def _components(rows: ExactRows, connection: str) -> list[list[int]]:
    graph = scipy.sparse.csr_array(np.array([[bool(x) for x in row] for row in rows]))
    count, labels = scipy.sparse.csgraph.connected_components(graph, connection=connection)
    return [np.flatnonzero(labels == k).tolist() for k in range(count)]


def _part(rows: ExactRows, states: Sequence[int]) -> ExactRows:
    return [[rows[i][j] for j in states] for i in states]


class Summand:
    """The operator on some basis states that it does not connect to the others."""

    def __init__(self, states: list[int], rows: ExactRows) -> None:
        self.states, self._rows = states, rows
        self._triangular_blocks = _components(rows, "strong")
        require_polynomial_size(rows[0][0].field, sites_for(max(map(len, self._triangular_blocks))))

    def transposed(self) -> "Summand":
        return Summand(self.states, [list(column) for column in zip(*self._rows, strict=True)])

    @cached_property
    def factors(self) -> Counter[Monic]:
        found: Counter[Monic] = Counter()
        for block in self._triangular_blocks:
            found.update(dict(irreducible_factors(characteristic_polynomial(_part(self._rows, block)))))
        return found

    @cached_property
    def _kernels(self) -> Kernels:
        require("charpoly_sites", sites_for(len(self.states)))
        return Kernels(self._rows)

    @cached_property
    def _is_real_symmetric(self) -> bool:
        entries = [(x, self._rows[j][i]) for i, row in enumerate(self._rows) for j, x in enumerate(row) if x]
        return not self._rows[0][0].field.variables and all(x == y and is_rational(x) for x, y in entries)

    def jordan_sizes(self, f: Monic) -> list[int]:
        count = self.factors[f]
        return [1] * count if count == 1 or self._is_real_symmetric else self._kernels.jordan_sizes(f, count)

    def eigenvectors(self, f: Monic) -> Iterator[list[Vector]]:
        """A basis of the eigenspace of a root α of f, each vector by its coefficients of 1, α, α², …."""
        (dimension, vectors), taken = next(self._kernels.of_powers(f)), Span()
        for vector in vectors:
            if dimension == len(f) - 1:
                yield self._kernels.horner(f, vector)[1:]
                return
            if len(taken) < dimension and taken.add({k: x for k, x in enumerate(vector) if x}):
                yield (coefficients := self._kernels.horner(f, vector)[1:])
                for image in coefficients[:-1]:  # With the vector, they span its images under the operator.
                    taken.add({k: x for k, x in enumerate(image) if x})


def summands(point: Point, operator: Expression, sites: Sites) -> list[Summand]:
    require_matrix("matrix_sites", sites)
    rows = ExactMatrices(point).rows(operator, sites)
    return [Summand(states, _part(rows, states)) for states in _components(rows, "weak")]


def by_factor(parts: Sequence[Summand]) -> dict[Monic, list[Summand]]:
    found: dict[Monic, list[Summand]] = defaultdict(list)
    for part in parts:
        for f in part.factors:
            found[f].append(part)
    return found


def require_distinct_roots(factors: Sequence[Monic]) -> None:
    """Transcendental constants may have relations that the factors do not see."""
    if factors[0][0].field.atoms:
        slopes = [tuple(c * k / (len(f) - 1) for k, c in enumerate(f))[1:] for f in factors]
        pairs = [*itertools.combinations(factors, 2), *zip(factors, slopes, strict=True)]
        if any(len(gcd(f, g)) > 1 for f, g in pairs):
            raise UndecidedError("Two levels coincide through a relation among the constants; write them more simply.")


def first_generator_factors(point: Point, operator: Expression, length: int) -> Counter[Monic] | None:
    """For W₀ or W₁ at any N, if they are surely diagonalisable; else None.

    The site step turns an eigenvalue λ_m = ε(s^m + s^−m)/2 + [m]·√R/2 into a 2 × 2 matrix with the eigenvalues λ_{m±1},
    where R = ε²d² + 4k₊k₋ and [m] = (s^m − s^−m)/d.
    """
    if operator not in (W(0), W(1)):
        return None
    field, epsilon = point.field, eps_p if operator == W(0) else eps_m
    e, step, d_squared, radicand = map(point.exact, (epsilon, p, d**2, epsilon**2 * d**2 + 4 * k_p * k_m))
    sums: list[Element] = [field(2), step]
    brackets: list[Element] = [field.zero, field.one]
    for series, _ in itertools.product((sums, brackets), range(length)):
        series.append(step * series[-1] - series[-2])
    gaps = ((e * d_squared * brackets[m]) ** 2 - radicand * sums[m] ** 2 for m in range(length))
    if (point.exact(k_p) or point.exact(k_m)) and any(gap.is_zero() for gap in gaps):
        return None
    found: Counter[Monic] = Counter()
    for m in range(length % 2, length + 1, 2):
        centre, copies = e * sums[m] / 2, math.comb(length, (length - m) // 2)
        pair = (centre**2 - radicand * brackets[m] ** 2 / 4, -2 * centre, field.one) if m else (-centre, field.one)
        found.update({f: count * copies for f, count in irreducible_factors(pair)})
    return found
