"""Coefficients as a sympy.Poly, without building a SymPy tree for each of their many terms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..expressions.long_integers import any_length
from ..expressions.nodes import IMAGINARY_UNIT
from ..runtime.libraries import sympy
from .enclosure import Enclosure
from .field import Element
from .precision import bits_for
from .value import Cell


def _poly(descending: list[object], domain: sympy.Domain) -> sympy.Poly:
    return sympy.Poly.new(sympy.polys.polyclasses.DMP(descending, domain), sympy.Symbol("Lambda"))


def _over_rational_functions(elements: list[Element]) -> sympy.Poly:
    domain = sympy.ZZ.frac_field(*map(sympy.Symbol, elements[0].field.symbols))
    ring = domain.field.ring

    def converted(polynomial: Any) -> sympy.Poly:
        return ring.dtype({tuple(map(int, e[1:])): sympy.ZZ(int(c)) for e, c in polynomial.terms()})

    # Already cancelled, so SymPy's own slow gcd is skipped.
    fractions = [domain.field.raw_new(converted(x.numerator), converted(x.denominator)) for x in elements]
    return _poly(fractions[::-1], domain)


def _over_gaussian_rationals(elements: list[Element]) -> sympy.Poly:
    """For Q, or Q(θ) with θ = i."""
    values = []
    for x in reversed(elements):
        top, bottom = x.field.in_theta(x.numerator).numer(), int(x.denominator.leading_coefficient())
        values.append([sympy.QQ(int(top[k]), bottom) for k in (0, 1)])
    if any(imaginary for _, imaginary in values):
        return _poly([sympy.QQ_I(*pair) for pair in values], sympy.QQ_I)
    return _poly([real for real, _ in values], sympy.QQ)


@any_length()
def polynomial_in_lambda(cells: Sequence[Cell]) -> sympy.Poly:
    if isinstance(cells[0], Enclosure):
        longest = max(len(text) for cell in cells for text in getattr(cell, "decimals", ()))
        domain = sympy.polys.domains.ComplexField(prec=bits_for(longest) + 64)
        values = [domain.dtype(*getattr(cell, "decimals", ())[:2]) for cell in reversed(cells)]
        return _poly(values, domain)
    elements = [source for cell in cells if isinstance(source := getattr(cell, "_source", None), Element)]
    if len(elements) == len(cells):
        field = elements[0].field
        if field.symbols and field.degree == 1 and not field.atoms:
            return _over_rational_functions(elements)
        if not field.variables and field.numbers.weights in ({}, {IMAGINARY_UNIT: 1}):
            return _over_gaussian_rationals(elements)
    values = [cell.to_sympy() for cell in reversed(cells)]
    is_gaussian = not any(value.has(sympy.Symbol, sympy.Function, sympy.Pow, sympy.NumberSymbol) for value in values)
    return sympy.Poly(values, sympy.Symbol("Lambda"), **({} if is_gaussian else {"domain": sympy.EX}))
