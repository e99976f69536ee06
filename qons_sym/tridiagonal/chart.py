"""Parameters in the form (param), on which the bases ψ and φ depend.

That form is ε₊ = c cosh α, ε₋ = c cosh α*, k± = ∓c·d·e^(±iθ)/2, with x = e^α and x* = e^α*. The paper has c = 1.
Any other c multiplies each W by c and each G by c², so it costs nothing to allow.
"""

from ..algebra import notation
from ..algebra.notation import d, eps_m, eps_p, k_m, k_p, s
from ..chain.parameters import Parameters
from ..errors import BasisError
from ..expressions.nodes import ONE, Expression, Symbol, sqrt
from ..expressions.traversal import symbols_in
from ..runtime.size_limits import require
from ..scalars.point import Point, cancelled

# Nobody can type these names, so defining them changes no value that the user gave.
x, x_star = Symbol("exp(alpha)"), Symbol("exp(alpha*)")
SCALE = Symbol("the scale of the left boundary")
PHASE = -2 * k_p / (SCALE * d)  # e^(iθ)
CHART_SYMBOLS = (s, x, x_star, SCALE)


def _free_symbols(parameters: Parameters, *values: Expression) -> tuple[str, ...]:
    return parameters._point(*values).symbols


def _with_scale(parameters: Parameters) -> Parameters:
    vanishes = parameters._point().vanishes
    for factor in (s, d, k_p, k_m):
        if vanishes(factor):
            raise BasisError(f"The bases psi and phi do not exist where {factor} = 0.")
    for own, other in ((k_m, k_p), (k_p, k_m)):
        if parameters._is_free(own.name) and own.name not in _free_symbols(parameters, other, s):
            return parameters._defining({own.name: -(d**2) / (4 * other), SCALE.name: ONE})
    if vanishes(4 * k_p * k_m + d**2):
        return parameters._defining({SCALE.name: ONE})
    product = parameters._point().expanded(k_p * k_m)
    product = cancelled(product) if symbols_in(product) else product
    if symbols_in(product):
        raise BasisError("The bases psi and phi need k_p*k_m to be a number or -(s - 1/s)**2/4.")
    return parameters._defining({SCALE.name: 2 * sqrt(-product) / d})


def _follows_from(chart: Parameters, epsilon: Expression, cosh: Expression) -> bool:
    same_symbols = _free_symbols(chart, epsilon) == _free_symbols(chart, cosh)
    return same_symbols and chart._point().vanishes(epsilon - cosh)


def on_chart(parameters: Parameters) -> Parameters:
    """With x, x* and c defined. Free ε± become functions of free x and x*, and a free k₋ one of k₊."""
    if not parameters._is_free(SCALE.name):
        return parameters
    chart = _with_scale(parameters)
    is_unscaled = chart._definitions[SCALE.name] == ONE
    ends = [(eps_p, x, notation.x, x_star), (eps_m, x_star, notation.x_star, x)]
    for epsilon, exponential, public, other in sorted(ends, key=lambda end: not parameters._is_free(end[0].name)):
        name, cosh = epsilon.name, (public + 1 / public) / 2
        value: Expression
        if chart._is_free(name) and chart._is_free(public.name):
            chart, value = chart._defining({name: SCALE * cosh}), public
        elif parameters._definitions.get(name) in (eps_p, eps_m):
            value = other
        elif is_unscaled and _follows_from(chart, epsilon, cosh):
            value = public
        elif _free_symbols(chart, epsilon, SCALE):
            raise BasisError(f"The bases psi and phi need {name} to be a number, or to follow from {public}.")
        else:
            value = epsilon / SCALE + sqrt((epsilon / SCALE) ** 2 - 1)
        chart = chart._defining({exponential.name: value})
    return chart


def require_basis(chart: Parameters, sites: int, dual: bool) -> None:
    """The two vectors on a site become parallel where sinh(α + kφ/2) = 0, for some |k| < N."""
    exponential, name, basis = (x_star, "alpha*", "phi") if dual else (x, "alpha", "psi")
    for k in sorted(range(1 - sites, sites), key=abs):
        if chart._point().vanishes(exponential**2 * s ** (2 * k) - 1):
            raise BasisError(f"{basis} is not a basis here, because sinh({name} + k*phi/2) = 0 for k = {k}.")


def require_block_size(point: Point, sites: int) -> None:
    require("block_sites", sites)
    if point.symbols:
        require("symbolic_block_sites", sites)
