"""The inversion relation of a Hermitian chain as equations at points, which are well conditioned.

With κ = 1 − 4x − 4Dx², the relation of `inversion` says that, for some polynomial W of degree N + 5,

    κ T(Y) T(Y′) − 4 δ(h) δ(g) (1 − x)^(2N+1) (Δ² + Dx) = x^(N+1) W(x).

Both sides have the degree 2N + 6, so it is enough that this holds at 2N + 7 points, which lie near the zeros of the
first term. W is interpolated at N + 6 `sources`, and each of the other N + 1 points, the `targets`, is an equation.

T's leading coefficient is 2D h⊥·g⊥. One more equation must say that T(Y₀) = 2Δ^N h_z g_z Y₀^(N+1), at Y₀ = −Δ/D. Often
the others imply that, up to an exponentially small error, and then it must be put otherwise:

- Below Δ = ½ or so, the last equation, or `ending`, is the identity at x = ΔY₀, where Y = Y₀ and the second term
  vanishes, with that value for T(Y₀).
- Above Δ = 1, the ending stays. It makes the left side a multiple of 1 + Dx; dividing by that spares a source.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from flint import arb

from ..certify import placement
from ..certify.clusters import either_root
from ..certify.discs import Discs, joined, to_balls, to_doubles
from ..certify.nodes import Nodes, Poles, log_products
from ..runtime.libraries import Array, np
from .barycentric import Barycentric, Basis
from .settings import Setting

ENDINGS = VALUE, PRODUCT = range(2)
_OFF_THE_ZEROS = 0.25


def _images(x: Array, delta: float) -> Array:
    """Y at each x, and then Y′, in doubles."""
    root = np.sqrt(x + (delta * delta - 1) * x * x)
    return np.concatenate([delta * x + root, delta * x - root])


class Grid(NamedTuple):
    basis: Basis
    sources: Nodes
    targets: Nodes

    @classmethod
    def of(cls, basis: Basis, delta: float) -> Grid:
        y, length, d = basis.nodes.all, basis.nodes.size - 2, delta * delta - 1
        middle = 0.5 + delta * y
        root = np.sqrt(middle * middle - y * y)
        larger = middle + np.where((middle * root.conj()).real < 0, -root, root)
        of_kappa = 0.5 / (1 + delta * np.array([1, -1]))
        points = placement.in_pairs(placement.clipped(np.r_[larger, y * y / larger, of_kappa]), _OFF_THE_ZEROS)[0]
        x = points.own
        logs = log_products(_images(x, delta), y).real.reshape(2, -1).sum(axis=0)
        weights = (length + 1) * np.log(np.abs(x)) - logs - np.log(np.abs(1 - 4 * x * (1 + d * x)))
        weights += np.log(np.abs(1 + d * x)) if delta > 1 else 0
        chosen, real = placement.fekete(points, weights, length + 6 - (delta > 1), delta > 1), len(points.real)
        sources, targets = (Nodes(points.real[own[:real]], points.upper[own[real:]]) for own in (chosen, ~chosen))
        if delta > 1:
            return cls(basis, sources, targets)
        last = -2 * np.abs(x).max()  # It makes up whichever number is odd.
        if sources.size < length + 6:
            return cls(basis, sources._replace(real=np.append(sources.real, last)), targets)
        return cls(basis, sources, targets._replace(real=np.append(targets.real, last)))

    @property
    def is_divided(self) -> bool:
        """By 1 + Dx."""
        return self.sources.size < self.basis.nodes.size + 4

    @property
    def is_complete(self) -> bool:
        """Whether it has the points that make the equations an identity."""
        length = self.basis.nodes.size - 2
        return self.targets.size == length + 1 and self.sources.size in (length + 5, length + 6)

    def lost_bits(self, delta: float) -> int:
        """By the sums in balls, roughly."""
        x = np.r_[self.sources.own, self.targets.own]
        return max(self.basis.nodes.lost_bits(_images(x, delta)), self.sources.lost_bits(x))


class Known(NamedTuple):
    """All that the equations hold of the fields. They are linear in these."""

    boundary: tuple[Any, ...]  # The coefficients of δ(h)δ(g).
    across: Any
    along: Any  # h_z g_z.
    both: Any

    @classmethod
    def of(cls, setting: Setting) -> Known:
        d = setting.delta * setting.delta - 1
        (a, b), (c, e) = ((d - h.across(h) - h.z * h.z, -d * h.across(h)) for h in (setting.left, setting.right))
        along = setting.left.z * setting.right.z
        return cls(
            (a * 0 + 1, a + c, b + e + a * c, a * e + b * c, b * e), setting.across, along, along * setting.across
        )


class Endings(NamedTuple):
    """A row for each. It multiplies W's weights, u, h_z g_z·u, and the last three of `Known`."""

    of_weights: Any
    of_unknowns: Any
    of_along: Any
    of_known: Any


class Tables(NamedTuple):
    """What does not depend on the fields, at the sources and then the targets."""

    x: Any
    y: Any  # Y at each point, and then Y′.
    second_term: Any  # Over δ(h)δ(g), and like the first over what T has before its last factor.
    to_weights: Any  # From the difference of the terms to the weights of W's poles,
    from_poles: Any  # and back from their sum.
    top: Any  # Over h⊥·g⊥.
    endings: Endings

    def converted(self, convert: Callable[[Any], Any]) -> Tables:
        return Tables._make([*map(convert, self[:-1]), Endings(*map(convert, self.endings))])


def _endings(grid: Grid, delta: arb, unit: arb) -> Endings:
    """`unit` is the factor that was taken out of W's weights."""
    basis, x, d = grid.basis, to_balls(grid.sources.own), delta * delta - 1
    z, length = basis.balls, basis.nodes.size - 2
    tables = Endings(
        *(np.full((len(ENDINGS), n), arb(0), object) for n in (grid.sources.size, length + 2, length + 2, 3))
    )
    tables.of_unknowns[VALUE] = basis.covector(1 / (delta + d * z))
    known = delta ** (2 * length + 1) / basis.product(delta + d * z)
    tables.of_known[VALUE, :2] = -2 / basis.scale, -2 * known / basis.scale
    if not (d.contains(0) or grid.is_divided):
        point, other = -delta * delta / d, (1 - 2 * delta * delta) * delta / d
        factor = (8 * delta - 2 / delta) * basis.scale * basis.product(other - z) / unit
        factor /= Basis(grid.sources, basis.spacings, 0).product(point - x)
        tables.of_weights[PRODUCT] = grid.sources.covector(1 / (point - x))
        tables.of_along[PRODUCT] = basis.covector(1 / (other - z)) * factor
        tables.of_known[PRODUCT, 2] = 2 * d * factor / basis.scale
    sizes = np.array([max(entry.abs_upper() for table in tables for entry in table[k]) for k in ENDINGS])
    return Endings(*(table / np.where(sizes == 0, 1, sizes)[:, None] for table in tables))


def _tables(grid: Grid, delta: arb, at_y: Callable[[Array], Array], at_x: Callable[[Array, bool], Array]) -> Tables:
    """In balls. The two functions give the products over T's nodes and over the sources."""
    length, d, count = grid.basis.nodes.size - 2, delta * delta - 1, len(grid.sources.own)
    x = to_balls(np.r_[grid.sources.own, grid.targets.own])
    w = x + x * x * d
    root = np.array([*map(either_root, w)])
    y = np.r_[x * delta + root, x * delta - root]
    first = at_y(y).reshape(2, -1).prod(axis=0) * (1 - 4 * w) * grid.basis.scale**2
    second = 4 * (1 - x) ** (2 * length + 1) * (x * d + delta * delta) / first
    to_w = first / x ** (length + 1) / (1 + x * d if grid.is_divided else 1)
    to_weights = to_w[:count] / at_x(x[:count], True)
    unit = max(value.abs_upper() for value in to_weights)
    from_poles = at_x(x[count:], False) / to_w[count:] * unit
    return Tables(x, y, second, to_weights / unit, from_poles, 2 * d / grid.basis.scale, _endings(grid, delta, unit))


class Collocation:
    """In doubles, discs or balls. `of_y` takes σu to the sums in T, and `of_x` W's weights to those at the targets."""

    def __init__(self, grid: Grid, tables: Tables, of_y: Any, of_x: Any) -> None:
        self.grid, self.tables, self._of_y, self._of_x = grid, tables, of_y, of_x

    @classmethod
    def _with_matrices(cls, grid: Grid, tables: Tables) -> Collocation:
        poles = grid.sources.poles(tables.x[len(grid.sources.own) :])
        return cls(
            grid, tables, grid.basis.nodes.poles(tables.y), grid.targets.flat(poles * tables.from_poles[:, None])
        )

    @classmethod
    def in_doubles(cls, grid: Grid, delta: arb) -> Collocation:
        tables = _tables(grid, delta, grid.basis.nodes.rough_products, grid.sources.rough_products)
        return cls._with_matrices(grid, tables.converted(to_doubles))

    @classmethod
    def in_balls(cls, grid: Grid, delta: arb) -> Collocation:
        poles: dict[str, Poles] = {}

        def at_y(y: Array) -> Array:
            return poles.setdefault("y", Poles(grid.basis.nodes, y)).products

        def at_x(x: Array, are_own: bool) -> Array:
            poles["x"] = Poles(grid.sources, x, are_own)
            return poles["x"].products

        tables = _tables(grid, delta, at_y, at_x)
        return cls(grid, tables, poles["y"], _Flattened(grid.targets, poles["x"], tables.from_poles))

    def in_discs(self) -> Collocation:
        """From balls."""
        return self._with_matrices(self.grid, self.tables.converted(Discs.of))

    def polynomial(self, unknowns: Array, known: Known) -> Barycentric:
        return Barycentric(self.grid.basis, unknowns, known.across * self.tables.top)

    def factors(self, unknowns: Any, known: Known) -> tuple[Any, Any]:
        """The last factor of T(Y), and of T(Y′)."""
        values = self._of_y @ (unknowns * self.grid.basis.spacings) + self.tables.top * known.across
        return values[: len(values) // 2], values[len(values) // 2 :]

    def _interpolated(self, differences: Any, to_weights: Any) -> tuple[Any, Any]:
        """The equations at the targets, and the endings' share of W."""
        grid, count = self.grid, len(self.grid.sources.own)
        weights = grid.sources.flat(differences[:count] * to_weights)
        return grid.targets.flat(differences[count:]) - self._of_x @ weights, self.tables.endings.of_weights @ weights

    def combined(self, products: Any, unknowns: Any, along: Any, known: Known) -> Any:
        """The residual, with every ending. It is linear in the `products` of the factors, u, h_z g_z·u and `known`."""
        tables, boundary = self.tables, known.boundary[-1]
        for coefficient in known.boundary[-2::-1]:
            boundary = tables.x * boundary + coefficient
        rows, last = self._interpolated(products - tables.second_term * boundary, tables.to_weights)
        _, of_unknowns, of_along, of_known = tables.endings
        return joined([rows, last + of_unknowns @ unknowns + of_along @ along + of_known @ np.array(known[1:])])

    def residual(self, unknowns: Array, known: Known) -> Array:
        first, second = self.factors(unknowns, known)
        return np.asarray(self.combined(first * second, unknowns, unknowns * known.along, known))

    def jacobian(self, unknowns: Any, known: Known) -> Any:
        """With every ending, in doubles or discs."""
        (first, second), count, endings = self.factors(unknowns, known), len(self.tables.x), self.tables.endings
        slopes = self._of_y[:count] * second[:, None] + self._of_y[count:] * first[:, None]
        rows, last = (x * self.grid.basis.spacings for x in self._interpolated(slopes, self.tables.to_weights[:, None]))
        return joined([rows, last + endings.of_unknowns + endings.of_along * known.along])


class _Flattened(NamedTuple):
    targets: Nodes
    poles: Poles
    factors: Array

    def __matmul__(self, weights: Array) -> Array:
        return np.asarray(self.targets.flat((self.poles @ weights) * self.factors))
