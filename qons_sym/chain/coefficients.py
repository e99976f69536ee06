"""The scalar coefficients of (c4), (tfin) and (E), and those formulas themselves."""

from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from math import comb

from ..algebra.letters import Family, generator_of, letter
from ..algebra.notation import d, eps_m, eps_p, k_m, k_p, kappa, kappa_m, kappa_p, kappa_star, p, s, u, w
from ..errors import InputError
from ..expressions.calculus import derivative
from ..expressions.nodes import ONE, ZERO, Expression, product, total
from ..expressions.operators import I
from ..scalars.point import cancelled
from .hamiltonian import ENERGY_SCALE
from .site_step import first_carry
from .sites import Site, Sites
from .sklyanin import at, normalisation

CROSSING_VARIABLE = s * u**2 + 1 / (s * u**2)  # The eigenvalues of t(u) are polynomials in it.
_FLIP = s**2 * u**4 + 1 / (s**2 * u**4) - w
CHARGE_FRONT = -_FLIP / p  # Of each F_{2l+1}.


def _over_sites(factor: Callable[[Site], Expression], sites: Sites) -> Expression:
    return product(factor(site) ** count for site, count in Counter(sites).items())


def denominator(sites: Sites) -> Expression:
    """Of t(u)."""
    return _over_sites(normalisation, sites)


@lru_cache(maxsize=64)
def _elementary(sites: Sites) -> list[Expression]:
    """The elementary symmetric polynomials in α₁ = p·a₁ and the α_k = p·a of the other sites, from order 0."""
    if not sites:
        raise InputError("The coefficients of (c4) and (tfin) need at least one site.")
    found = [ONE, p * first_carry(sites[0])]
    for site, count in Counter(sites[1:]).items():
        own = [comb(count, k) * (p * site.carry) ** k if k else ONE for k in range(count + 1)]
        found = [
            total(x * own[order - k] for k, x in enumerate(found) if 0 <= order - k <= count)
            for order in range(len(found) + count)
        ]
    return found


def linear_coefficient(n: int, sites: Sites) -> Expression:
    """C_{−n} of (coefflin)."""
    return (-ONE) ** (len(sites) - n) * p ** (n + 1) * _elementary(sites)[len(sites) - n - 1]


def omega_0(sites: Sites) -> Expression:
    return (-ONE) ** len(sites) * k_p * k_m / d * _elementary(sites)[-1]


def epsilon_factors(site: Site) -> tuple[Expression, Expression]:
    """What a site multiplies ε₊ + ε₋ and ε₊ − ε₋ by, as ε±^(N) = C ε∓^(N−1) − V ε±^(N−1): (constdef)."""
    return cancelled(site.casimir - site.v_sum), cancelled(-site.casimir - site.v_sum)


def epsilon_pair(even: Expression, odd: Expression) -> tuple[Expression, Expression]:
    """ε±^(N), given the products of the `epsilon_factors`."""
    mean, half_difference = even * (eps_p + eps_m) / 2, odd * (eps_p - eps_m) / 2
    return mean + half_difference, mean - half_difference


def epsilons(sites: Sites) -> tuple[Expression, Expression]:
    return epsilon_pair(*(_over_sites(lambda x, k=k: epsilon_factors(x)[k], sites) for k in (0, 1)))  # type: ignore[misc]


def linear_factors(sites: Sites) -> list[Expression]:
    """The coefficients in (c4) of the generators of levels 0..N: those of −(pS − α₁)⋯(pS − α_N), from S⁰."""
    return [-d / (k_p * k_m) * omega_0(sites), *(linear_coefficient(n, sites) for n in range(len(sites)))]


def linear_relation(family: Family, sites: Sites) -> Expression:
    """The left side of one line of (c4)."""
    constant = dict(zip((Family.W_MINUS, Family.W_PLUS), epsilons(sites), strict=True)).get(family, ZERO)
    return total(c * generator_of(letter(family, level)) for level, c in enumerate(linear_factors(sites))) + constant


def _upper_part(level: int, sites: Sites) -> Expression:
    """The polynomial part of Σ c_m (y/p)^(m − level − 1), for the `linear_factors` c_m."""
    return total((CROSSING_VARIABLE / p) ** k * c for k, c in enumerate(linear_factors(sites)[level + 1 :]))


def charge_function(level: int, sites: Sites) -> Expression:
    """F_{2l+1}(u) of (tfin)."""
    return CHARGE_FRONT / denominator(sites) * _upper_part(level, sites)


def constant_numerator(polynomial: Expression, plus: Expression, minus: Expression) -> Expression:
    """Of F₀, given (y − α₁)⋯(y − α_N) and ε±^(N)."""
    y, flips = CROSSING_VARIABLE, _FLIP * p * k_p * k_m / d * (kappa_p / k_p + kappa_m / k_m)
    return flips * polynomial + (y * kappa + p * kappa_star) * plus + (y * kappa_star + p * kappa) * minus


def constant_function(sites: Sites) -> Expression:
    """F₀(u) of (tfin)."""
    return constant_numerator(-_upper_part(-1, sites), *epsilons(sites)) / denominator(sites)


def transfer_from_charges(sites: Sites, argument: Expression = u) -> Expression:
    """(tfin)."""
    terms = [at(charge_function(level, sites), argument) * I(2 * level + 1) for level in range(len(sites))]
    return total(terms) + at(constant_function(sites), argument)


def energy_from_slope(slope: Expression, length: Expression | int) -> Expression:
    """(E), given dt/du at u = 1, on the paper's chain."""
    front = d / (2 * p * (kappa + kappa_star) * (eps_p + eps_m))
    return ENERGY_SCALE * (front * slope - (length * p / 2 + d**2 / (2 * p)))


def slope_at_one(function: Expression) -> Expression:
    return at(derivative(function, u), ONE)


def energy_from_charges(length: int) -> Expression:
    """(E), as an operator."""
    sites = Sites.of(length)
    terms = [slope_at_one(charge_function(level, sites)) * I(2 * level + 1) for level in range(length)]
    return energy_from_slope(total(terms) + slope_at_one(constant_function(sites)), length)
