"""The Hamiltonian (H) as one list of local terms, which every method reads."""

from collections.abc import Sequence
from typing import Generic, Literal, NamedTuple, TypeVar

from ..algebra.notation import d, eps_m, eps_p, k_m, k_p, kappa, kappa_m, kappa_p, kappa_star, p
from ..errors import InputError
from ..expressions.nodes import IMAGINARY_UNIT, ONE, ZERO, Expression, Symbol
from ..runtime.libraries import np
from ..runtime.size_limits import require
from .higher_spins import bond, boundary
from .impurities import impurity_coupling
from .orthonormal import site_exponents, weight
from .sites import SPIN_HALF, Chains, Place, SiteMatrix, Sites

E = TypeVar("E", bound=Expression, covariant=True)


class Field(NamedTuple, Generic[E]):
    """The coefficients of σ₊, σ₋ and σᶻ on an end site."""

    plus: E
    minus: E
    z: E

    @property
    def x(self) -> Expression:
        return (self.plus + self.minus) / 2

    @property
    def y(self) -> Expression:
        return IMAGINARY_UNIT * (self.plus - self.minus) / 2

    def across(self, other: "Field[Expression]") -> Expression:
        """h⊥·g⊥."""
        return (self.plus * other.minus + self.minus * other.plus) / 2

    def dot(self, other: "Field[Expression]") -> Expression:
        return self.across(other) + self.z * other.z


class Couplings(NamedTuple):
    delta: Expression
    left: Field[Expression]
    right: Field[Expression]
    scale: Expression
    bulk: Expression = ZERO  # The coefficient of Σσᶻ.

    @property
    def is_diagonal(self) -> bool:
        return all(x == ZERO for x in (*self.left[:2], *self.right[:2]))


def _boundary(site: str) -> Field[Symbol]:
    # Nobody can type the first two names, and they read well in an error message.
    return Field(*map(Symbol, (f"the σ₊ field on site {site}", f"the σ₋ field on site {site}", f"hz_{site}")))


# H is written in these names so that it exists wherever they are finite, even if the nine parameters are not.
LEFT, RIGHT = _boundary("1"), _boundary("N")
DELTA, ENERGY_SCALE, BULK = Symbol("Delta"), Symbol("energy_scale"), Symbol("hz_bulk")

DEFAULT_COUPLINGS: dict[str, Expression] = {
    "Delta": p / 2,
    "energy_scale": ONE,
    BULK.name: ZERO,
    LEFT.plus.name: 2 * k_p / (eps_p + eps_m),
    LEFT.minus.name: 2 * k_m / (eps_p + eps_m),
    LEFT.z.name: d * (eps_p - eps_m) / (2 * (eps_p + eps_m)),
    RIGHT.plus.name: 2 * d * p * kappa_p / (kappa + kappa_star),
    RIGHT.minus.name: 2 * d * p * kappa_m / (kappa + kappa_star),
    RIGHT.z.name: d * (kappa - kappa_star) / (2 * (kappa + kappa_star)),
    "hx_1": LEFT.x,
    "hy_1": LEFT.y,
    "hx_N": RIGHT.x,
    "hy_N": RIGHT.y,
}
COUPLINGS = (DELTA, ENERGY_SCALE, BULK, *LEFT, *RIGHT)


IN_GENERAL = Couplings(DELTA, LEFT, RIGHT, ENERGY_SCALE, BULK)


PAULI: dict[str, SiteMatrix] = {"+": {(0, 1): ONE}, "-": {(1, 0): ONE}, "z": {(0, 0): ONE, (1, 1): -ONE}}
Name = str | Place  # Of a Pauli matrix, or of the matrix unit at that place.


def site_matrix(name: Name) -> SiteMatrix:
    return PAULI[name] if isinstance(name, str) else {name: ONE}


class LocalTerm(NamedTuple):
    """A coefficient, times the operator of each of these names on consecutive sites. Site 1 has the number 0."""

    coefficient: Expression
    first: int
    names: Sequence[Name]
    part: Literal["left", "bond", "right", "bulk"]

    @property
    def factors(self) -> list[tuple[int, SiteMatrix]]:
        return list(enumerate(map(site_matrix, self.names), self.first))

    @property
    def lowerings(self) -> list[int]:
        """By how many steps it lowers the spin of each of its sites."""
        return [row - column for row, column in (min(matrix) for _, matrix in self.factors)]


def _are_equal_spins(chains: Chains) -> bool:
    return len(chains.kinds) == 1 and chains.first.is_spin and chains.first.v == ONE


def why_no_hamiltonian(chains: Chains) -> str | None:
    if chains == ():
        return "H needs at least one site."
    if _are_equal_spins(chains) or (isinstance(chains, Sites) and chains[-1] == SPIN_HALF):
        return None
    return (
        "These sites have charges and t(u), but no local H. That needs equal spins without inhomogeneities, or any "
        "sites followed by one or more spins 1/2 with v = 1."
    )


def require_hamiltonian(chains: Chains) -> None:
    if cause := why_no_hamiltonian(chains):
        raise InputError(cause)


def impurity_of(sites: Sites) -> Sites:
    """The sites before the last run of spins 1/2."""
    return Sites(sites[: max((k + 1 for k, site in enumerate(sites) if site != SPIN_HALF), default=0)])


def _of_equal_spins(sites: Sites) -> list[LocalTerm]:
    require("hamiltonian_states", sites.first.dimension)
    bonds, last = bond(sites.first).items() if sites[1:] else (), len(sites) - 1
    terms = [LocalTerm(c, k, places, "bond") for k in range(last) for places, c in bonds]
    terms += [LocalTerm(c, 0, (place,), "left") for place, c in boundary(sites.first, *LEFT).items()]
    return terms + [LocalTerm(c, last, (place,), "right") for place, c in boundary(sites.first, *RIGHT).items()]


def _uniform_field(sites: Sites, field: Expression) -> list[LocalTerm]:
    if field == ZERO or not sites.has_only_spins:
        return []
    if sites.width == 2:
        return [LocalTerm(field, k, "z", "bulk") for k in range(len(sites))]
    spins = ((k, i, m) for k, site in enumerate(sites) for i, m in enumerate(site.magnetisations) if m)
    return [LocalTerm(m * field, k, ((i, i),), "bulk") for k, i, m in spins]


def local_terms(sites: Sites, couplings: Couplings = IN_GENERAL) -> list[LocalTerm]:
    """Of H over its energy scale, without those that are written as 0. Other sites keep their own couplings."""
    require_hamiltonian(sites)
    if not sites.is_plain and _are_equal_spins(sites):
        return _of_equal_spins(sites) + _uniform_field(sites, couplings.bulk)
    impurity = Sites() if sites.is_plain else impurity_of(sites)
    require("impurity_sites", impurity.size)
    bonds = {"+-": 2 * ONE, "-+": 2 * ONE, "zz": couplings.delta}  # σˣσˣ + σʸσʸ is 2(σ₊σ₋ + σ₋σ₊).
    terms = [LocalTerm(c, k, names, "bond") for k in range(len(impurity), len(sites) - 1) for names, c in bonds.items()]
    left = impurity_coupling(impurity, *LEFT).items() if impurity else zip("+-z", couplings.left, strict=True)
    terms += [LocalTerm(c, 0, names, "left") for names, c in left]
    terms += [LocalTerm(c, len(sites) - 1, name, "right") for c, name in zip(couplings.right, "+-z", strict=True)]
    return [term for term in terms if term.coefficient != ZERO] + _uniform_field(sites, couplings.bulk)


def in_orthonormal_basis(term: LocalTerm, sites: Sites) -> LocalTerm:
    places = [
        (site_exponents(sites[k], sites.width), x) for k, x in enumerate(term.names, term.first) if isinstance(x, tuple)
    ]
    exponents = sum((own[row] - own[column] for own, (row, column) in places), np.zeros(sites.width, int))
    return term._replace(coefficient=term.coefficient * weight(exponents.tolist()))
