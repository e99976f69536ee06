"""The roots of an irreducible polynomial: in radicals where they are short, or else by their minimal polynomial."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple, cast

from flint import acb, acb_poly, ctx, fmpq_mpoly_ctx, fmpz, fmpz_poly

from ..certify.root_finder import RootFinder
from ..errors import InputError
from ..expressions.nodes import ONE, Expression, Symbol, product, sqrt, total
from ..runtime.libraries import sympy
from ..runtime.progress import progress
from ..runtime.size_limits import require
from ..runtime.timeouts import check_budget
from ..scalars.display import readable
from ..scalars.enclosure import exact_fraction
from ..scalars.factoring import Monic, is_rational, norm_factors, shifted
from ..scalars.field import Element
from ..scalars.point import constant_ball
from ..scalars.precision import Ball, NeedsPrecision, rational_ball, with_rising_precision
from ..scalars.value import Value

_SHORT = 160  # Characters.
_TRIAL_BITS = 15
_TALL = 100  # Bits of a coefficient for each root. Beyond that roots may crowd, where Arb's method only creeps.


class Root(NamedTuple):
    expression: Expression  # For a CRootOf, a symbol of that name.
    ball: Callable[[], Ball]  # Only where there are no symbols.


def square_root(value: Element) -> tuple[Element, Expression]:
    """a and r with value = (a·r)², where r is 1 or a root without square factors that are easy to find."""
    field, polynomial = value.field, value.numerator * value.denominator
    rationals = fmpq_mpoly_ctx.get(field.context.names(), "lex")
    content, factors = rationals.from_dict(polynomial.to_dict()).factor_squarefree()
    outside = field.unit
    for factor, count in factors:
        outside *= field.context.from_dict({powers: c.numer() for powers, c in factor.terms()}) ** (int(count) // 2)
    for base, count in fmpz(content.numer()).factor_smooth(_TRIAL_BITS):
        outside *= base ** (count // 2) * (base.isqrt() ** (count % 2) if base.is_square() else 1)
    inside = readable(field.polynomial(polynomial / outside**2))
    return field.quotient(outside, value.denominator), ONE if inside == ONE else sqrt(inside)


def combination(*terms: tuple[Element, Expression]) -> Expression:
    return total(product((readable(c), x)) for c, x in terms if c)


def _radicals(f: Monic) -> list[Expression] | None:
    """For degrees 1 and 2, and for a quartic that is a quadratic in (Λ − centre)²."""
    if len(f) not in (2, 3, 5):
        return None
    centre = -f[-2] / (len(f) - 1)
    if len(f) == 2:
        return [readable(centre)]
    depressed = shifted(f, centre)
    if len(f) == 3:
        factor, root = square_root(-depressed[0])
        return [combination((centre, ONE), (sign * factor, root)) for sign in (-1, 1)]
    squares = None if depressed[1] else _radicals(depressed[::2])
    return squares and [readable(centre) + sign * sqrt(square) for square in squares for sign in (-1, 1)]


def _all_roots(polynomial: fmpz_poly) -> list[Ball]:
    """The real ones come first, in rising order."""
    if polynomial.height_bits() < _TALL * polynomial.degree():
        return [root for root, _ in cast(list[tuple[acb, int]], polynomial.complex_roots())]
    finder, coefficients = RootFinder(ctx.prec * 3 // 10), polynomial.coeffs()

    def monic() -> list[Ball]:
        return [acb(c) / coefficients[-1] for c in coefficients]

    roots = [x.ball for x in with_rising_precision(lambda: finder.clusters(monic()), 2 * ctx.prec, "find the roots")]
    real = [x for x in roots if x.imag.contains(0)]  # Each is real if its conjugate can be no other root.
    if len(roots) < polynomial.degree() or any(sum(x.conjugate().overlaps(y) for y in roots) > 1 for x in real):
        raise NeedsPrecision
    return [
        *sorted((acb(x.real) for x in real), key=lambda x: x.real.mid()),
        *(x for x in roots if not x.imag.contains(0)),
    ]


def _nearest(roots: list[Ball], target: Ball) -> Ball:
    return min(roots, key=lambda x: (x - target).abs_upper())


def _in_sympys_order(polynomial: fmpz_poly, roots: list[Ball]) -> list[Ball]:
    """How SymPy numbers the roots that are not real depends on how it isolates them, so we ask it."""
    count = sum(root.imag.is_zero() for root in roots)
    if count == len(roots):
        return roots
    require("complex_root_degree", len(roots))
    gap = exact_fraction(min((a - b).abs_lower() for a, b in itertools.combinations(roots, 2)))
    if not gap or 64 * max(exact_fraction(root.rad()) for root in roots) > gap:
        raise NeedsPrecision
    in_sympy, ordered = sympy.Poly([*map(int, polynomial.coeffs())][::-1], sympy.Symbol("x")), roots[:count]
    for k in progress(range(count, len(roots), 2), "numbering the roots"):  # Each is followed by its conjugate.
        check_budget()
        scale, root = sympy.CRootOf(in_sympy, k).as_coeff_Mul()
        width = sympy.Rational(1, 1 << math.ceil(4 / gap).bit_length()) / scale
        real, imaginary = (
            Fraction(int(x.p), int(x.q)) for x in (scale * root.eval_rational(width, width)).as_real_imag()
        )
        near = rational_ball(real) + acb(0, 1) * rational_ball(imaginary)
        ordered += [_nearest(roots, near), _nearest(roots, near.conjugate())]
    return ordered


def _by_minimal_polynomial(f: Monic, numbered: bool) -> list[Root]:
    field = f[0].field
    over_q = f if is_rational(*f) else norm_factors(f)[0][0]
    fractions = [Fraction(int(field.in_theta(c.numerator).numer()[0]), int(c.denominator.coeffs()[0])) for c in over_q]
    common = math.lcm(*(c.denominator for c in fractions))
    polynomial = fmpz_poly([int(c * common) for c in fractions])
    terms = (int(c) * Symbol("x") ** k if k else int(c) * ONE for k, c in enumerate(polynomial.coeffs()) if c)
    text = Value(total(reversed(list(terms)))).text
    at_precision = cache(lambda _: _all_roots(polynomial))

    def isolated() -> list[tuple[int, Ball]]:
        own = acb_poly([c.ball() for c in f])
        found = [root for root in at_precision(ctx.prec) if own(root).contains(0)]
        if len(found) != len(f) - 1:
            raise NeedsPrecision
        is_plain = not numbered or all(root.imag.is_zero() for root in found)
        ordered = at_precision(ctx.prec) if is_plain else _in_sympys_order(polynomial, at_precision(ctx.prec))
        return [(k, root) for k, root in enumerate(ordered) if any(root is x for x in found)]

    def ball(first: Ball) -> Ball:
        found, *others = (root for root in at_precision(ctx.prec) if root.overlaps(first))
        return first if others else found

    pairs = with_rising_precision(isolated, 128, "isolate the roots")
    return [Root(Symbol(f"CRootOf({text}, {k})"), partial(ball, root)) for k, root in pairs]


def roots_of(f: Monic, numbered: bool = True) -> list[Root]:
    """Unless they are `numbered`, which can be slow, only their balls are meaningful."""
    field, radicals = f[0].field, _radicals(f)
    has_variables = any(any(x.degrees()[1:]) for c in f if c for x in (c.numerator, c.denominator))
    if radicals and (has_variables or len(f) <= 3 or len(Value(radicals[0]).text) <= _SHORT):
        return [Root(x, partial(constant_ball, x)) for x in radicals]
    if has_variables:
        what = "symbols" if field.symbols else "transcendental constants"
        raise InputError(
            f"Some levels are roots of a polynomial of degree {len(f) - 1} in {what}, which has no short radicals; "
            "charpoly --factor shows it."
        )
    return _by_minimal_polynomial(f, numbered)
