"""The Hamiltonian (H) as one list of local terms, which every method reads."""

from typing import Generic, Literal, NamedTuple, TypeVar

from ..algebra.notation import d, eps_m, eps_p, k_m, k_p, kappa, kappa_m, kappa_p, kappa_star, p
from ..errors import InputError
from ..expressions.nodes import IMAGINARY_UNIT, ONE, ZERO, Expression, Symbol
from .sites import SiteMatrix, Sites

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

    @property
    def is_diagonal(self) -> bool:
        return all(x == ZERO for x in (*self.left[:2], *self.right[:2]))


def _boundary(site: str) -> Field[Symbol]:
    # Nobody can type the first two names, and they read well in an error message.
    return Field(*map(Symbol, (f"the σ₊ field on site {site}", f"the σ₋ field on site {site}", f"hz_{site}")))


# H is written in these names so that it exists wherever they are finite, even if the nine parameters are not.
LEFT, RIGHT = _boundary("1"), _boundary("N")
DELTA, ENERGY_SCALE = Symbol("Delta"), Symbol("energy_scale")

DEFAULT_COUPLINGS: dict[str, Expression] = {
    "Delta": p / 2,
    "energy_scale": ONE,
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
COUPLINGS = (DELTA, ENERGY_SCALE, *LEFT, *RIGHT)


IN_GENERAL = Couplings(DELTA, LEFT, RIGHT, ENERGY_SCALE)


class LocalTerm(NamedTuple):
    """A coefficient, times a site's operator of each of these names on consecutive sites. Site 1 has the number 0."""

    coefficient: Expression
    first: int
    names: str
    part: Literal["left", "bond", "right"]

    def factors(self, sites: Sites) -> list[tuple[int, SiteMatrix]]:
        return [(k, sites[k].operators[name]) for k, name in enumerate(self.names, self.first)]


def require_a_site(sites: Sites) -> None:
    if not sites:
        raise InputError("H needs at least one site.")


def local_terms(sites: Sites, couplings: Couplings = IN_GENERAL) -> list[LocalTerm]:
    """Of H over its energy scale, without those that are written as 0. σˣσˣ + σʸσʸ is 2(σ₊σ₋ + σ₋σ₊)."""
    require_a_site(sites)
    bond = {"+-": 2 * ONE, "-+": 2 * ONE, "zz": couplings.delta}
    terms = [LocalTerm(c, k, names, "bond") for k in range(len(sites) - 1) for names, c in bond.items()]
    terms += [LocalTerm(c, 0, name, "left") for c, name in zip(couplings.left, "+-z", strict=True)]
    terms += [LocalTerm(c, len(sites) - 1, name, "right") for c, name in zip(couplings.right, "+-z", strict=True)]
    return [term for term in terms if term.coefficient != ZERO]
