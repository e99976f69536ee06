"""The scalar coefficients of (c4), (tfin) and (E), and those formulas themselves."""

from math import comb

from ..algebra.letters import Family, generator_of, letter
from ..algebra.notation import a, a_1, d, eps_m, eps_p, k_m, k_p, kappa, kappa_m, kappa_p, kappa_star, p, s, u, w
from ..errors import InputError
from ..expressions.calculus import derivative
from ..expressions.nodes import ONE, ZERO, Expression, total
from ..expressions.operators import I
from .hamiltonian import ENERGY_SCALE
from .sites import NORMALISATION
from .sklyanin import at

ALPHA_1, ALPHA_K = p * a_1, p * a
CROSSING_VARIABLE = s * u**2 + 1 / (s * u**2)  # The eigenvalues of t(u) are polynomials in it.


def _require_a_site(length: int) -> None:
    if length < 1:
        raise InputError("The coefficients of (c4) and (tfin) need at least one site.")


def _elementary(order: int, length: int) -> Expression:
    """The elementary symmetric polynomial of α₁ and the N − 1 equal α_k."""
    if not order:
        return ONE
    with_first = comb(length - 1, order - 1) * ALPHA_1 * ALPHA_K ** (order - 1)
    return with_first + comb(length - 1, order) * ALPHA_K**order


def linear_coefficient(n: int, length: int) -> Expression:
    """C_{−n} of (coefflin)."""
    return (-ONE) ** (length - n) * p ** (n + 1) * _elementary(length - n - 1, length)


def omega_0(length: int) -> Expression:
    _require_a_site(length)
    return (-ONE) ** length * k_p * k_m / d * _elementary(length, length)


def epsilon_pair(even: Expression, odd: Expression) -> tuple[Expression, Expression]:
    """ε±^(N), given even = d^(2N) and odd = (−p²)^N: the solution of the recurrence (constdef)."""
    mean, half_difference = even * (eps_p + eps_m) / 2, odd * (eps_p - eps_m) / 2
    return mean + half_difference, mean - half_difference


def epsilons(length: int) -> tuple[Expression, Expression]:
    return epsilon_pair(d ** (2 * length), (-(p**2)) ** length)


def linear_factors(length: int) -> list[Expression]:
    """The coefficients in (c4) of the generators of levels 0..N."""
    return [-d / (k_p * k_m) * omega_0(length), *(linear_coefficient(n, length) for n in range(length))]


def linear_relation(family: Family, length: int) -> Expression:
    """The left side of one line of (c4)."""
    factors = linear_factors(length)
    constant = dict(zip((Family.W_MINUS, Family.W_PLUS), epsilons(length), strict=True)).get(family, ZERO)
    return total(c * generator_of(letter(family, level)) for level, c in enumerate(factors)) + constant


def charge_function(level: int, length: int) -> Expression:
    """F_{2l+1}(u) of (tfin)."""
    y = CROSSING_VARIABLE
    series = total((y / p) ** (n - level) * linear_coefficient(n, length) for n in range(level, length))
    return -(s**2 * u**4 + 1 / (s**2 * u**4) - w) / (p * NORMALISATION**length) * series


def transfer_remainder(y: Expression, length: int) -> Expression:
    """The last two lines of F₀, without their denominator."""
    plus, minus = epsilons(length)
    return (y * kappa + p * kappa_star) * plus + (y * kappa_star + p * kappa) * minus


def constant_function(length: int) -> Expression:
    """F₀(u) of (tfin)."""
    y = CROSSING_VARIABLE
    series = total((y / p) ** (n + 1) * linear_coefficient(n, length) for n in range(length))
    front = (s**2 * u**4 + 1 / (s**2 * u**4) - w) * p * k_p * k_m / d * (kappa_p / k_p + kappa_m / k_m)
    numerator = front * (omega_0(length) * d / (k_p * k_m) - series) + transfer_remainder(y, length)
    return numerator / NORMALISATION**length


def transfer_from_charges(length: int, argument: Expression = u) -> Expression:
    """(tfin)."""
    terms = [at(charge_function(level, length), argument) * I(2 * level + 1) for level in range(length)]
    return total(terms) + at(constant_function(length), argument)


def energy_from_slope(slope: Expression, length: int) -> Expression:
    """(E), given dt/du at u = 1."""
    front = d / (2 * p * (kappa + kappa_star) * (eps_p + eps_m))
    return ENERGY_SCALE * (front * slope - (length * p / 2 + d**2 / (2 * p)))


def slope_at_one(function: Expression) -> Expression:
    return at(derivative(function, u), ONE)


def energy_from_charges(length: int) -> Expression:
    """(E), as an operator."""
    terms = [slope_at_one(charge_function(level, length)) * I(2 * level + 1) for level in range(length)]
    return energy_from_slope(total(terms) + slope_at_one(constant_function(length)), length)
