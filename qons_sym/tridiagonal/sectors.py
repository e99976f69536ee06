"""The relations (r1) and (r2) between the two boundaries, under which the spectrum splits in two."""

import cmath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from flint import acb_mat

from ..algebra import notation as n
from ..certify.clusters import Cluster
from ..certify.dense import Dense, DenseSolver
from ..chain.parameters import Parameters
from ..chain.representation import NINE_PARAMETERS, ball_matrix, point_for
from ..chain.sites import Sites
from ..errors import InputError, ParameterError, UndecidedError
from ..expressions.coercion import to_expression
from ..expressions.names import ANGLES
from ..expressions.nodes import IMAGINARY_UNIT, Expression, call
from ..runtime.libraries import ScalarArray, np
from ..runtime.size_limits import whole_number
from ..scalars.point import Point
from .bases import block_range, in_basis
from .chart import CHART_SYMBOLS, PHASE, SCALE, on_chart, require_basis, x, x_star

_NEARLY, _ROUGHLY = 1e-9, 1e-6
_TWISTS = (-2 * n.p * n.kappa_p / PHASE, 2 * n.p * n.kappa_m * PHASE)  # e^(±i(θ̃ − θ)), as e^(±iθ̃) = ∓2pκ±.


class Subspace(NamedTuple):
    """An invariant subspace: the span of the blocks `first`..`last` of a basis."""

    sector: str
    basis: str
    first: int
    last: int

    def indices(self, sites: int) -> slice:
        return slice(block_range(sites, self.first).start, block_range(sites, self.last).stop)


@dataclass(frozen=True)
class Relation:
    """α ± α̃ = ∓i(θ̃ − θ) − (N − 2p − 1)φ/2, with the upper sign on the right for (r1); `cut` is p."""

    name: str
    cut: int
    sites: int

    def __post_init__(self) -> None:
        if self.name not in ("r1", "r2"):
            raise InputError(f"The relation must be r1 or r2, not {self.name!r}.")
        if whole_number(self.cut, "p") >= self.sites:
            raise InputError(f"p must be less than the number of sites, {self.sites}, not {self.cut}.")

    def twists(self) -> tuple[Expression, Expression]:
        """e^α̃ over x, and e^(−α̃) times x."""
        ahead, behind = _TWISTS[:: 1 if self.name == "r1" else -1]
        shift = n.s ** (self.sites - 2 * self.cut - 1)
        return ahead * shift, behind / shift

    def _minus_cosh(self, exponential: Expression) -> Expression:
        ahead, behind = self.twists()
        return -(ahead * exponential + behind / exponential) / 2

    def kappa_star(self) -> Expression:
        """−cosh α̃."""
        return self._minus_cosh(x)

    def kappas(self) -> dict[str, Expression]:
        """κ*, and its conjugate κ."""
        return {"kappa_star": self.kappa_star(), "kappa": self._minus_cosh(1 / x_star)}

    def imposed_on(self, parameters: Parameters) -> Parameters:
        if not (parameters._is_free("kappa") and parameters._is_free("kappa_star")):
            raise ParameterError(f"The relation {self.name} fixes alpha_t, kappa and kappa_star, so leave those out.")
        if {"kappa", "kappa_star"} & set(
            parameters._point(n.s, n.eps_p, n.eps_m, n.k_p, n.k_m, n.kappa_p, n.kappa_m).symbols
        ):
            raise ParameterError(f"The relation {self.name} fixes kappa and kappa_star, so no value may mention them.")
        return on_chart(parameters)._defining(self.kappas())

    def _by_the_angles(self, given: Mapping[str, Expression]) -> Expression | None:
        """−cosh α̃ as (r1) or (r2) gives it, to the letter."""
        if not {"alpha", "theta", "theta_t"} <= set(given):
            return None
        twist = IMAGINARY_UNIT * (given["theta_t"] - given["theta"]) * (1 if self.name == "r1" else -1)
        exponential = call("exp", given["alpha"] + twist) * n.s ** (self.sites - 2 * self.cut - 1)
        return -(exponential + 1 / exponential) / 2

    def departures(self, parameters: Parameters, imposed: Parameters) -> list[str]:
        """The angles give the κ and κ* that split the spectrum only where |q| = 1 and θ and θ̃ are real."""
        point = imposed._point(n.kappa, n.kappa_star)
        if point.symbols or set(ANGLES).isdisjoint(parameters.given):
            return []
        try:
            used = point.floating(n.kappa), point.floating(n.kappa_star)
            star = point.floating(self._by_the_angles(parameters.given) or n.kappa_star)
        except (InputError, UndecidedError):  # Whatever needs these values reports that.
            return []
        literal = star.conjugate(), star
        if all(cmath.isclose(a, b, rel_tol=1e-14) for a, b in zip(used, literal, strict=True)):
            return []
        return [
            f"({self.name}) sets {_kappas_text(*used)}, which make both subspaces invariant. The angles and "
            f"conjugation would give {_kappas_text(*literal)}, which do not: (r1) and (r2) take that form for |q| = 1 "
            "and real theta and theta_t"
        ]

    def subspaces(self) -> tuple[Subspace, Subspace]:
        """The one in the basis ψ and the one in the basis φ."""
        cut, sites = self.cut, self.sites
        if self.name == "r1":
            return Subspace("high", "psi", cut + 1, sites), Subspace("low", "phi", sites - cut, sites)
        return Subspace("low", "psi", 0, cut), Subspace("high", "phi", 0, sites - cut - 1)


def _kappas_text(*values: complex) -> str:
    kappa, star = (f"{z.real:.9g}" + (f"{z.imag:+.9g}i" if z.imag else "") for z in values)
    return f"kappa = {kappa} and kappa_star = {star}"


def _near(point: Point, relations: list[Relation], tolerance: float) -> list[Relation]:
    actual = point.floating(n.kappa_star)
    required = {relation: point.floating(relation.kappa_star()) for relation in relations}
    return [relation for relation, value in required.items() if abs(actual - value) < tolerance * abs(value)]


def _rough_chart(parameters: Parameters) -> Point:
    """With the square roots taken in floats, which is far cheaper. The other roots only relabel the relations."""
    floating = parameters._point().floating
    scale = 2 * cmath.sqrt(floating(-n.k_p * n.k_m / n.d**2))
    cosh = floating(n.eps_p) / scale
    values = {SCALE.name: scale, x.name: cmath.exp(cmath.acosh(cosh))}
    return parameters._defining({name: to_expression(value) for name, value in values.items()})._point()


def satisfied_relations(parameters: Parameters, sites: int) -> Iterator[str]:
    """A note for each relation that these numbers satisfy, or miss only by rounding."""
    relations = [Relation(name, cut, sites) for name in ("r1", "r2") for cut in range(sites)]
    try:
        if parameters._point(*NINE_PARAMETERS).symbols or not _near(_rough_chart(parameters), relations, _ROUGHLY):
            return
        point = on_chart(parameters)._point()
        for relation in _near(point, relations, _NEARLY):
            which = f"({relation.name}) with p = {relation.cut}"
            if point.vanishes(n.kappa_star - relation.kappa_star()):
                yield f"These parameters satisfy {which}, so the spectrum splits into two sectors."
            else:
                yield f"These parameters satisfy {which} to within {_NEARLY:g}, though not exactly."
    except (InputError, UndecidedError, ArithmeticError):  # No bases here, so no sectors either.
        return


class SectorSolver:
    """The eigenvalues of the two diagonal blocks in the basis ψ: `low` has n ≤ p, and `high` has n > p."""

    def __init__(self, chart: Parameters, relation: Relation, operator: Expression, digits: int) -> None:
        require_basis(chart, relation.sites, dual=False)
        self._point = point_for(chart, operator, *CHART_SYMBOLS, PHASE)
        self._point.require_numbers("A spectrum")
        self._relation, self._operator = relation, operator
        self.low_size = size = block_range(relation.sites, relation.cut).stop
        self._low, self._high = slice(size), slice(size, None)
        self._matrix: ScalarArray
        self._solvers = [DenseSolver(Dense(partial(self._block, x)), digits) for x in (self._low, self._high)]

    def _block(self, indices: slice) -> acb_mat:
        return acb_mat(self._matrix[indices, indices].tolist())

    def clusters(self) -> list[Cluster]:
        sites = self._relation.sites
        spin = np.array(ball_matrix(self._point, self._operator, Sites.of(sites)).tolist(), object)
        self._matrix = in_basis(self._point.ball, "psi", sites, spin)
        vanishing = (self._low, self._high) if self._relation.name == "r1" else (self._high, self._low)
        if not all(entry.contains(0) for entry in self._matrix[vanishing].flat):
            raise InputError(f"{self._operator} does not preserve the sectors.")
        low, high = (solver.clusters() for solver in self._solvers)
        return [*low, *(Cluster(ball, tuple(self.low_size + k for k in members)) for ball, members in high)]

    def sector_of(self, members: tuple[int, ...]) -> str:
        sectors = {"low" if k < self.low_size else "high" for k in members}
        return sectors.pop() if len(sectors) == 1 else "both"
