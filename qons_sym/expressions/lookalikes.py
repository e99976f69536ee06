"""Names that were probably meant as operators. Taken as scalars they would commute, and prove false claims."""

import re
from collections.abc import Collection

from ..errors import ParseError
from .names import quoted
from .nodes import Expression, Product, Symbol, Transfer, is_scalar
from .traversal import nodes, symbols_in

_INDEX = r"_?[mp]?_?(\d+|[klmn])"
_LIKE_AN_OPERATOR = re.compile(
    rf"""[WGHI]t?([_\dWGHI].*|[a-z](_.*|\d*)|(tilde|bar|hat|minus|plus|xx).*)   # W_k, W0W1, Gtk, Wbar
    | .*(W|Gt?|I)_?\d.*                                                     # rhoW0, which lacks its *
    | (rho|s|q|kappa)(W|Gt?)                                                # ρW₋₁ from a PDF
    | (t|tilde|cal|mathcal)_?[WGHI].*
    | (w|gt|g_t|gtilde){_INDEX}
    | (sigma|S)_?([xyzpm]|plus|minus)(_.*|\d*)
    | [A-Z]_?star | s[xyz] | t_[uv]""",
    re.VERBOSE,
)
_COUPLING_OR_G = re.compile(rf"g{_INDEX}")


def _outside_coefficients(expression: Expression) -> set[str]:
    """The names that stand where nobody writes a coefficient: after an operator, or with none in sight."""
    if is_scalar(expression):
        return symbols_in(expression)
    found: set[str] = set()
    for node in nodes(expression):
        if isinstance(node, Product) and not is_scalar(node):
            first = next(k for k, factor in enumerate(node.factors) if not is_scalar(factor))
            found |= {factor.name for factor in node.factors[first:] if isinstance(factor, Symbol)}
    return found


def refuse_lookalikes(expression: Expression, undeclared: Collection[str]) -> None:
    spectral = symbols_in(*(node.argument for node in nodes(expression) if isinstance(node, Transfer)))
    for name in sorted(symbols_in(expression) & set(undeclared) - spectral):
        if _LIKE_AN_OPERATOR.fullmatch(name) or (
            _COUPLING_OR_G.fullmatch(name) and name in _outside_coefficients(expression)
        ):
            raise ParseError(
                f"{quoted(name)} looks like an operator. Operators are written W[0], G[1], Gt[1], I[3], H, t(u) "
                "and sz[1], "
                f"with * between factors; for a scalar of that name, declare it with --symbol or symbols=."
            )
