"""The centre's value on a chain. With z = t + 1/t and Q(c) = z² − c p² z + c²p² + d², on N ≥ 0 sites

    Z(t) = p² δ(z) (z − w)^(2N) / ((z² − 4) Q(a₁) Q(a)^(N−1)),    δ(z) = ε₊² + ε₋² + ε₊ε₋z − ρ(z² − 4)/(pd)².

The extended catalogue proves this for every N, from the definition of Z(t) by the currents.
"""

from functools import cache

from ..algebra.notation import a, d, eps_m, eps_p, p, rho, s, w
from ..expressions.instances import SITES
from ..expressions.nodes import ONE, Expression, OfSites, Symbol
from ..expressions.traversal import substituted
from ..runtime.timeouts import check_budget
from ..scalars.display import readable
from ..scalars.field import Element
from ..scalars.point import Point

_T, _N = Symbol("t"), Symbol(SITES)


def _quartic(c: Expression, z: Expression) -> Expression:
    return z**2 - c * p**2 * z + c**2 * p**2 + d**2


def central_factors(t: Expression) -> tuple[Expression, Expression]:
    """Z(t) at N = 0, and the factor that each site brings."""
    z = t + 1 / t
    left = eps_p**2 + eps_m**2 + eps_p * eps_m * z - rho * (z**2 - 4) / (p * d) ** 2
    start = p**2 * left * _quartic(a, z) / ((z**2 - 4) * _quartic(a + eps_p * eps_m * d**2 / rho, z))
    return start, (z - w) ** 2 / _quartic(a, z)


_POINT = Point({}, [_T, _N, s, eps_p, eps_m, rho])


@cache
def _taylor(function: Expression, n: int) -> Element:
    """The coefficient of t^n in a rational function without a pole at 0."""
    check_budget()
    value, field = _POINT.exact(function), _POINT.field
    t = _POINT.exact(_T).numerator
    top, bottom = (
        [field.polynomial(x // t**k % t) for k in range(n + 1)] for x in (value.numerator, value.denominator)
    )
    lower = (bottom[k] * _taylor(function, n - k) for k in range(n, 0, -1) if bottom[k])
    return (top[n] - sum(lower, field.zero)) / bottom[0]


@cache
def _taylor_of_power(function: Expression, n: int) -> Element:
    """The same for function^N, where the function is 1 at 0: from f·(f^N)′ = N f′·f^N."""
    sites = _POINT.exact(_N)
    terms = ((sites * k - (n - k)) * _taylor(function, k) * _taylor_of_power(function, n - k) for k in range(1, n + 1))
    return sum(terms, _POINT.field.zero) / n if n else _POINT.field.one


@cache
def central_value(n: int) -> Expression:
    """Z_n as a polynomial in N."""
    start, step = central_factors(_T)
    return readable(sum((_taylor(start, k) * _taylor_of_power(step, n - k) for k in range(n + 1)), _POINT.field.zero))


@cache
def central_operator(n: int) -> Expression:
    """Z_n as an operator on which the site step acts."""
    return substituted(central_value(n), {SITES: OfSites(ONE, 1)})
