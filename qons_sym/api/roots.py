"""Certified roots of a polynomial that the user gives."""

from collections.abc import Mapping, Set
from typing import Any

from ..certify.clusters import to_digits
from ..certify.root_finder import RootFinder
from ..errors import InputError, ParameterError
from ..expressions.coercion import to_claim, to_expression
from ..expressions.instances import indices_in
from ..expressions.nodes import Expression, Symbol, is_scalar, total
from ..expressions.parsing import parse_list
from ..expressions.traversal import symbols_in
from ..results.base import Inputs
from ..results.spectra import Spectrum
from ..runtime.size_limits import checked_digits, require
from ..scalars.field import Element
from ..scalars.point import Point
from ..scalars.value import Value

ORDERS = ("ascending", "descending")


def _listed(polynomial: Any, order: str | None) -> list[Any] | None:
    """The coefficients with the constant first, if that is how the polynomial was given."""
    if order not in (None, *ORDERS):
        raise InputError(f"The order is ascending (the constant first) or descending (as in NumPy), not {order!r}.")
    if hasattr(polynomial, "all_coeffs"):
        return list(polynomial.all_coeffs()[::-1])
    if type(polynomial).__name__ == "poly1d":  # NumPy's older class lists the highest power first.
        return list(polynomial.coeffs[::-1])
    if isinstance(polynomial, Mapping | Set) or getattr(polynomial, "domain", None) is not None:
        raise InputError("Give the coefficients as a list, with the constant term first.")
    if isinstance(polynomial, str):
        polynomial = parse_list(polynomial)
        if polynomial and order is None:
            raise InputError("Say which end of the list is the constant, with --order ascending or descending.")
    return list(polynomial)[:: -1 if order == "descending" else 1] if hasattr(polynomial, "__iter__") else None


def _one_equation(polynomial: Any) -> Expression:
    first, *others = to_claim(polynomial).links
    if others:
        raise InputError("Give one equation, with two sides.")
    return first.residual


def _from_list(coefficients: list[Any]) -> list[Element]:
    nodes = [to_expression(c) for c in coefficients]
    if not all(map(is_scalar, nodes)):
        raise InputError("The coefficients of a polynomial must be numbers.")
    point = Point({}, nodes)
    point.require_numbers("Finding roots")
    return [point.exact(node) for node in nodes]


def _from_expression(node: Expression) -> list[Element]:
    if not is_scalar(node) or indices_in(node) or len(symbols_in(node)) != 1:
        raise ParameterError(f"{node} must be a polynomial in exactly one symbol.")
    value = Point({}, [node]).exact(node)
    if value.denominator.degrees()[1] > 0:
        raise InputError(f"{node} is not a polynomial.")
    require("root_degree", int(value.numerator.degrees()[1]))
    variable, rest, parts = value.field.context.gen(1), value.numerator, []
    while rest:
        rest, part = divmod(rest, variable)
        parts.append(value.field.quotient(part, value.denominator))
    return parts


def _written(coefficients: list[Element]) -> Expression:
    terms = [Value(c).expression * (Symbol("x") ** k if k else 1) for k, c in enumerate(coefficients) if c]
    return total(reversed(terms))


def roots(polynomial: Any, digits: int = 30, *, order: str | None = None) -> Spectrum:
    """Certified roots, with counts, of a polynomial or an equation as text or in SymPy, or of a list of coefficients.

    A list has the constant first, unless `order` is "descending", as for numpy.roots.

    >>> [(float(root), root.multiplicity) for root in roots("(x-1)*(2*x-5)^2 = 0")]
    [(1.0, 1), (2.5, 2)]
    >>> roots([1, -7, 14, -8], order="descending").inputs.expression
    'x**3 - 7*x**2 + 14*x - 8'
    """
    digits, listed = checked_digits(digits), _listed(polynomial, order)
    node = _one_equation(polynomial) if listed is None else None
    coefficients = _from_expression(node) if node else _from_list(listed or [])
    while coefficients and coefficients[-1].is_zero():
        coefficients.pop()
    if not coefficients:
        raise InputError("Every number is a root of the zero polynomial.")
    require("root_degree", len(coefficients) - 1)
    monic, finder = [c / coefficients[-1] for c in coefficients], RootFinder(digits)
    found = to_digits(lambda: finder.clusters([c.ball() for c in monic]), digits)
    return Spectrum(Inputs(expression=str(node or _written(coefficients)), digits=digits), found, "polynomial")
