"""Exact characteristic polynomials, monic and with the constant term first."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Protocol, TypeVar, cast

from flint import acb, acb_mat, arb, fmpq_poly, fmpz, fmpz_mat, fmpz_poly, nmod, nmod_mat, nmod_poly

from ..runtime.progress import progress
from ..runtime.size_limits import overrides, require
from ..runtime.timeouts import check_budget
from ..runtime.workers import worker_count
from ..scalars.field import Element, Field, Polynomial, cleared
from ..scalars.precision import NeedsPrecision, solved, with_rising_precision
from .strips import StripRing

T = TypeVar("T")

ExactRows = Sequence[Sequence[Element]]
_PRIME_BITS = 62
_MODULAR_SIZE = 8  # Smaller matrices are done before the primes are found.
_STRIP_SIZE = 12  # And smaller ones than this before arrays would pay.
_THREADS = 4


def require_polynomial_size(field: Field, sites: int, is_whole: bool = False) -> None:
    """Only a polynomial that `is_whole`, and so is neither factored nor truncated, reaches `symbolic_sites` unasked."""
    require("charpoly_sites", sites)
    if len(field.variables) > 2:
        require("symbolic_sites" if is_whole or "symbolic_sites" in overrides() else "factor_sites", sites)
    elif field.variables:
        require("few_symbol_sites", sites)


def characteristic_polynomial(rows: ExactRows) -> list[Element]:
    field = rows[0][0].field
    matrix, denominator = cleared(rows)
    is_modular = not field.variables and len(rows) > _MODULAR_SIZE
    descending = by_modular_images(field, matrix) if is_modular else by_bordering(field, matrix)
    return [field.quotient(c, denominator**k) for k, c in enumerate(descending)][::-1]


class _Ring(Protocol[T]):
    """Polynomials in some form, which need only be multiplied by the small entries of a matrix."""

    one: T
    zero: T

    def dot(self, entries: Sequence[Polynomial], vector: Sequence[T]) -> T: ...
    def size(self, polynomial: T) -> int: ...


class _FlintRing:
    def __init__(self, field: Field) -> None:
        self._field, self.one, self.zero = field, field.unit, field.zero.numerator

    def dot(self, entries: Sequence[Polynomial], vector: Sequence[Polynomial]) -> Polynomial:
        check_budget()
        return self._field.dot(entries, vector)

    def size(self, polynomial: Polynomial) -> int:
        return self._field.polynomial(polynomial).bytes()


def _require_room(sizes: list[int], dimension: int) -> None:
    """`sizes` are those of the leading blocks' polynomials, which grow as a power of the block's size at the least."""
    k = len(sizes) - 1
    if dimension > _MODULAR_SIZE and k >= 4 and k.bit_count() == 1:
        doublings = (dimension // k).bit_length() - 1
        require("memory", dimension * sizes[k] ** (doublings + 1) // max(sizes[k // 2], 1) ** doublings)


def _bordered(
    ring: _Ring[T],
    unit: Polynomial,
    matrix: Sequence[Sequence[Polynomial]],
    shift: Polynomial,
    run: Callable[..., Iterator[T]] = map,
) -> list[T]:
    """Samuelson's recursion on the leading blocks of `matrix` less `shift`, with the adjugate applied by Horner's rule.

    Every product has a matrix entry as one factor, so no two large polynomials are ever multiplied.
    """
    rows = [[x - shift if i == j else x for j, x in enumerate(row)] for i, row in enumerate(matrix)]
    coefficients, sizes = [ring.one], [0]
    for k in progress(range(len(rows)), "characteristic polynomial"):
        border, vector = [-x for x in rows[k][: k + 1]], [ring.zero] * k
        enlarged = [ring.one]
        for j, (own, higher) in enumerate(zip([*coefficients[1:], ring.zero], coefficients, strict=True)):
            enlarged.append(ring.dot([unit, *border], [own, *vector, higher]))
            if j < k:
                vector = list(run(partial(ring.dot, vector=[*vector, higher]), rows[:k]))
        coefficients = enlarged
        sizes.append(ring.size(coefficients[-1]) + ring.size(coefficients[-2]))
        _require_room(sizes, len(rows))
    for last in range(len(rows) if shift else 0, 0, -1):
        for k in range(1, last + 1):
            coefficients[k] = ring.dot([unit, -shift], [coefficients[k], coefficients[k - 1]])
    return coefficients


def by_bordering(field: Field, matrix: Sequence[Sequence[Polynomial]]) -> list[Polynomial]:
    """The terms that all of the diagonal has are taken out first, which halves the work for I₁."""
    shared = set.intersection(*(set(row[k].terms()) for k, row in enumerate(matrix)))
    shift = field.context.from_dict(dict(shared))
    if len(matrix) >= _STRIP_SIZE and len(field.variables) > 2 and field.degree == 1 and field.symbols[-1:] == ("s",):
        with suppress(OverflowError), ThreadPoolExecutor(min(worker_count(None), _THREADS)) as pool:
            ring = StripRing(field.context, [x for row in matrix for x in row], len(matrix))
            return list(map(ring.polynomial, _bordered(ring, field.unit, matrix, shift, pool.map)))
    return _bordered(_FlintRing(field), field.unit, matrix, shift)


def by_modular_images(field: Field, matrix: Sequence[Sequence[Polynomial]]) -> list[Polynomial]:
    """For entries in Z[θ]: images modulo primes at which θ splits, lifted under a proven bound."""
    size, degree = len(matrix), field.degree
    distinct = {id(entry): entry for row in matrix for entry in row}
    coordinates = {key: field.in_theta(entry).numer() for key, entry in distinct.items()}
    parts = [fmpz_mat([[coordinates[id(entry)][k] for entry in row] for row in matrix]) for k in range(degree)]
    modulus = field.numbers.modulus.numer()
    count = (_coefficient_bits(modulus, parts) + 1) // (_PRIME_BITS - 1) + 1
    lifted, product = fmpz_mat(degree, size + 1), fmpz(1)
    for _, (prime, roots) in zip(progress(range(count), "modular images"), _split_primes(modulus), strict=False):
        check_budget()
        residues = [nmod_mat(part, prime) for part in parts]
        images = [sum((m * r**k for k, m in enumerate(residues) if k), residues[0]).charpoly().coeffs() for r in roots]
        image = nmod_mat([[r**k for k in range(degree)] for r in roots], prime).solve(nmod_mat(images, prime))
        step = (image - nmod_mat(lifted, prime)) * pow(int(product % prime), -1, prime)
        lifted += fmpz_mat(degree, size + 1, [int(x) for x in step.entries()]) * product
        product *= prime
    signed = [[x - product if 2 * x > product else x for x in column] for column in lifted.transpose().tolist()]
    return [field.from_theta(fmpq_poly(column)).numerator for column in reversed(signed)]


def _split_primes(modulus: fmpz_poly) -> Iterator[tuple[int, list[nmod]]]:
    for candidate in range((1 << _PRIME_BITS) - 1, 1 << (_PRIME_BITS - 1), -2):
        if fmpz(candidate).is_prime():
            check_budget()
            reduced = nmod_poly(modulus, candidate)
            x = nmod_poly([0, 1], candidate) % reduced
            if x.pow_mod(candidate, reduced) == x:
                yield candidate, [root for root, _ in reduced.roots()]


def _coefficient_bits(modulus: fmpz_poly, parts: list[fmpz_mat]) -> int:
    """A bound on every coordinate of every coefficient.

    Under each embedding of θ, Hadamard's inequality bounds the sum of the principal minors by Π(1 + ‖row‖₂).
    The inverse Vandermonde matrix of the embeddings turns that into a bound on coordinates.
    """

    def attempt() -> int:
        with_counts = cast(list[tuple[acb, int]], modulus.complex_roots())  # python-flint's stub omits the counts.
        roots, degree = [root for root, _ in with_counts], len(parts)
        identity = acb_mat(degree, degree, 1) if degree > 1 else acb_mat([[1]])
        inverse = solved(acb_mat([[root**k for k in range(degree)] for root in roots]), identity)
        minors = arb(0)
        for root in roots:
            embedded = sum((acb_mat(m) * acb(root) ** k for k, m in enumerate(parts) if k), acb_mat(parts[0]))
            norms = (arb(sum(x.abs_upper() ** 2 for x in row)).upper().sqrt() for row in embedded.tolist())
            minors += math.prod(1 + norm for norm in norms)
        bound = minors * sum(abs(x) for x in inverse.entries())
        if not bound.is_finite():
            raise NeedsPrecision
        mantissa, exponent = bound.upper().man_exp()
        return int(mantissa.bit_length() + exponent)

    return with_rising_precision(attempt, 64 + 4 * modulus.height_bits(), "bound the coefficients")
