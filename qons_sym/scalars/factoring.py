"""Monic polynomials over a field, as lists with the constant first, and their irreducible factors.

FLINT factors over Q. Over a number field we use Trager's method: once a shift has made the norm of a polynomial
squarefree, the factors of that norm give its factors.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from ..runtime.timeouts import check_budget
from .field import Element, Field, cleared

Monic = tuple[Element, ...]


def divided(f: Sequence[Element], g: Monic) -> tuple[list[Element], list[Element]]:
    """The quotient, and the remainder without leading zeros."""
    rest, quotient = list(f), []
    while len(rest) >= len(g):
        check_budget()
        quotient.append(lead := rest.pop())
        for k, c in enumerate(g[:-1] if lead else (), len(rest) - len(g) + 1):
            rest[k] -= lead * c
    while rest and rest[-1].is_zero():
        rest.pop()
    return quotient[::-1], rest


def _monic(f: Sequence[Element]) -> Monic:
    inverse = f[-1].inverse()
    return tuple(c * inverse for c in f)


def gcd(f: Monic, g: Monic) -> Monic:
    while rest := divided(f, g)[1]:
        f, g = g, _monic(rest)
    return g


def shifted(f: Monic, amount: Element) -> Monic:
    """f(Λ + amount)."""
    result = list(f)
    for start in range(len(f) - 1):
        for k in range(len(f) - 2, start - 1, -1):
            result[k] += amount * result[k + 1]
    return tuple(result)


def is_rational(*elements: Element) -> bool:
    """Whether they are free of the field's algebraic constants."""
    return all(x.numerator.degrees()[0] <= 0 for x in elements)


def _in_flint(f: Sequence[Element]) -> fmpq_mpoly:
    """A multiple of f, with Λ as a last variable."""
    field, ([numerators], _) = f[0].field, cleared([f])
    terms = {(*powers, k): x for k, c in enumerate(numerators) for powers, x in c.terms()}
    return fmpq_mpoly_ctx.get((*field.context.names(), "Lambda"), "lex").from_dict(terms)


def _rational_factors(field: Field, polynomial: fmpq_mpoly) -> list[tuple[Monic, int]]:
    check_budget()
    found = []
    for factor, count in polynomial.factor()[1]:
        parts: dict[int, dict[Any, Any]] = defaultdict(dict)
        for (*powers, k), c in factor.terms():
            parts[int(k)][tuple(powers)] = c.numer()
        if degree := max(parts):
            f = [field.polynomial(field.context.from_dict(parts[k])) for k in range(degree + 1)]
            found.append((_monic(f), int(count)))
    return found


def norm_factors(f: Monic) -> list[tuple[Monic, int]]:
    """The factors over Q of the product of f's conjugates."""
    field = f[0].field
    check_budget()
    return _rational_factors(field, _in_flint([field.polynomial(field.modulus)]).resultant(_in_flint(f), "theta"))


def _of_squarefree(f: Monic) -> list[Monic]:
    field = f[0].field
    theta = field.polynomial(field.theta)
    for k in itertools.count(1) if len(f) > 2 else ():
        factors = norm_factors(moved := shifted(f, k * theta))
        if all(count == 1 for _, count in factors):
            return [shifted(gcd(g, moved), -k * theta) for g, _ in factors] if factors[1:] else [f]
    return [f]


def _stays_irreducible(f: Monic) -> bool:
    """With numbers for its symbols. That is quick, and a polynomial with factors would keep them."""
    field = f[0].field
    values: dict[str | int, int] = {name: 3 + 7 * k * k for k, name in enumerate(field.context.names()[1:])}
    if not values or not all(c.denominator.subs(values) for c in f):
        return False
    special = tuple(field.quotient(c.numerator.subs(values), c.denominator.subs(values)) for c in f)
    return [count for _, count in _factors(special)] == [1]


def _factors(f: Monic) -> list[tuple[Monic, int]]:
    field = f[0].field
    if is_rational(*f):
        over_q = _rational_factors(field, _in_flint(f))
        return [(h, count) for g, count in over_q for h in (_of_squarefree(g) if field.degree > 1 else [g])]
    of_norm = norm_factors(f)
    if [count for _, count in of_norm] == [1]:
        return [(f, 1)]
    found = []
    for factor in (h for g, _ in of_norm for h in _of_squarefree(gcd(f, g))):
        count, (quotient, rest) = 0, divided(f, factor)
        while not rest:
            count, (quotient, rest) = count + 1, divided(quotient, factor)
        found.append((factor, count))
    return found


def irreducible_factors(f: Sequence[Element]) -> list[tuple[Monic, int]]:
    """Each with its multiplicity. Transcendental constants count as independent symbols."""
    return [(tuple(f), 1)] if _stays_irreducible(tuple(f)) else _factors(tuple(f))
