"""Field elements as expressions that a person would write."""

from collections import defaultdict
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from flint import fmpq_mpoly_ctx, fmpz_mpoly_ctx

from ..expressions import nodes as ex
from ..expressions.nodes import Expression
from ..expressions.printing import joined_sum
from .field import Element, Field, Polynomial

# Larger polynomials are slow to factor and no easier to read afterwards.
_FACTOR_TERMS, _FACTOR_DEGREE = 150, 200
_LONG_TERMS = 60_000


class _Writer:
    """Rewrites θ in the constants that the user typed."""

    def __init__(self, field: Field) -> None:
        self.field = field
        constants = tuple(field.numbers.relative_degrees)
        variables = (*field.variables, *constants)
        self.context = fmpz_mpoly_ctx.get(tuple(f"v{k}" for k in range(len(variables) or 1)), "lex")
        exponents, change = field.numbers.in_tower_basis()
        integers, self.denominator = change.numer_denom()
        padding = (0,) * (self.context.nvars() - len(constants))
        self.theta_powers = [
            self.context.from_dict({(*padding, *e): c for e, c in zip(exponents, row, strict=True) if c})
            for row in integers.tolist()
        ]
        self._in_s = lru_cache(maxsize=4096)(self._factored_in_s)
        self.power = cache(lambda k, n: ex.power(variables[k], n))

    def converted(self, polynomial: Polynomial) -> Polynomial:
        """`polynomial` times self.denominator, in the display variables."""
        parts = zip(self.field.theta_parts(polynomial), self.theta_powers, strict=True)
        return sum((part.project_to_context(self.context) * x for part, x in parts), self.context.constant(0))

    def _monomial(self, exponents: tuple[Any, ...]) -> list[Expression]:
        return [self.power(k, int(n)) for k, n in enumerate(exponents) if n]

    def expanded(self, polynomial: Polynomial, divisor: int = 1) -> Expression:
        terms = ((ex.number(Fraction(int(c), divisor)), *self._monomial(e)) for e, c in polynomial.terms())
        return ex.total(map(ex.product, terms))

    def collected(self, polynomial: Polynomial) -> Expression:
        """Each monomial in the other variables once, times a factored polynomial in s."""
        if "s" not in self.field.symbols:
            return self.expanded(polynomial)
        k = self.field.symbols.index("s")
        groups: dict[tuple[Any, ...], list[tuple[Any, Any]]] = defaultdict(list)
        for exponents, c in polynomial.terms():
            groups[(*exponents[:k], 0, *exponents[k + 1 :])].append((exponents[k], c))
        if len(groups) == 1:
            return self.expanded(polynomial)
        return ex.total(ex.product((*self._monomial(e), self._in_s(k, tuple(terms)))) for e, terms in groups.items())

    def _factored_in_s(self, k: int, terms: tuple[tuple[Any, Any], ...]) -> Expression:
        padding = (0,) * self.context.nvars()
        polynomial = self.context.from_dict({(*padding[:k], n, *padding[k + 1 :]): c for n, c in terms})
        content, factors = self.factors(polynomial)
        return ex.product((ex.number(content), *(ex.power(factor, n) for factor, n in factors)))

    def _irreducible(self, polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
        """Over Q, because python-flint 0.9's fmpz_mpoly.factor overflows when it sorts large factors."""
        rationals = fmpq_mpoly_ctx.get(self.context.names(), "lex")
        found = rationals.from_dict(polynomial.to_dict()).factor()[1]
        return [(self.context.from_dict({e: c.numer() for e, c in factor.terms()}), n) for factor, n in found]

    def factors(self, polynomial: Polynomial) -> tuple[int, list[tuple[Expression, int]]]:
        monomial = polynomial.term_content()
        if polynomial.leading_coefficient() < 0:
            monomial = -monomial
        rest = polynomial / monomial
        found = [(self.power(k, 1), int(n)) for k, n in enumerate(monomial.monomial(0)) if n]
        is_small = len(rest) <= _FACTOR_TERMS and rest.total_degree() <= _FACTOR_DEGREE
        # Factors in one variable are regrouped, so that s**4 - 1 is not shown as three brackets.
        groups: dict[Any, Any] = defaultdict(lambda: 1)
        for position, (factor, n) in enumerate(self._irreducible(rest) if is_small else [(rest, 1)]):
            used = tuple(k for k, d in enumerate(factor.degrees()) if d)
            groups[used if len(used) == 1 else position, int(n)] *= factor
        found += [(self.collected(factor), n) for (_, n), factor in groups.items()]
        return int(monomial.leading_coefficient()), found


_writer = lru_cache(maxsize=64)(_Writer)


def readable(element: Element) -> Expression:
    if (field := element.field).squares:
        element = field.without_squares(element.numerator) / field.without_squares(element.denominator)
    if not element:
        return ex.ZERO
    writer = _writer(element.field)
    top = writer.converted(element.numerator)
    bottom = writer.converted(element.denominator)
    if bottom.is_constant() and not any(element.numerator.degrees()[1:]):
        return writer.expanded(top, int(bottom.leading_coefficient()))
    (above, upper), (below, lower) = writer.factors(top), writer.factors(bottom)
    powers = [*(ex.power(f, n) for f, n in upper), *(ex.power(f, -n) for f, n in lower)]
    return ex.product((ex.number(Fraction(above, below)), *powers))


def long_text(element: Element) -> str | None:
    """For a rational function of so many terms that a tree of them would not fit: multiplied out, by FLINT."""
    field = element.field
    if element.size() < _LONG_TERMS or field.atoms or field.degree > 1:
        return None
    names = fmpz_mpoly_ctx.get(("0", *field.symbols), "lex")

    def written(polynomial: Polynomial) -> str:
        text = str(polynomial.project_to_context(names, {k: k for k in range(names.nvars())}))
        return joined_sum(text.replace("^", "**").replace(" - ", " + -").split(" + "))

    return f"({written(element.numerator)})/({written(element.denominator)})"
