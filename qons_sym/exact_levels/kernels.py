"""The kernel of f(A)^k, for an exact matrix A and a polynomial f. It shows the Jordan blocks and the eigenvectors."""

import itertools
from collections.abc import Iterator, Sequence

from flint import fmpq_mat, fmpq_poly

from ..runtime.timeouts import check_budget
from ..scalars.factoring import Monic, is_rational
from ..scalars.field import Element
from ..scalars.span import null_space
from .polynomial import ExactRows

Vector = list[Element]


class Kernels:
    def __init__(self, rows: ExactRows) -> None:
        self._rows, self._field = rows, rows[0][0].field
        self._sparse = [[(j, x) for j, x in enumerate(row) if x] for row in rows]

    def times(self, vector: Sequence[Element]) -> Vector:
        check_budget()
        return [sum((x * vector[j] for j, x in row if vector[j]), self._field.zero) for row in self._sparse]

    def horner(self, f: Monic, vector: Vector) -> list[Vector]:
        """f(A)v, and then the coefficients of 1, α, α², … in (f(A) − f(α))/(A − α) applied to v."""
        steps = [vector]
        for c in reversed(f[:-1]):
            steps.append([a + c * b for a, b in zip(self.times(steps[-1]), vector, strict=True)])
        return steps[::-1]

    def _with_symbols(self, f: Monic) -> Iterator[tuple[int, list[Vector]]]:
        field, size = self._field, len(self._rows)
        columns = [[field(int(i == j)) for i in range(size)] for j in range(size)]
        while True:
            columns = [self.horner(f, column)[0] for column in columns]
            basis = null_space(field, zip(*columns, strict=True), size)
            yield len(basis), basis

    def _over_rationals(self, entries: list[list[tuple[int, Element]]], degree: int) -> fmpq_mat:
        """Each entry becomes the matrix by which it multiplies 1, θ, θ², …."""
        field, matrix = self._field, fmpq_mat(len(entries) * degree, len(entries) * degree)
        for i, row in enumerate(entries):
            for j, x in row:
                value = field.in_theta(x.numerator) / x.denominator.coeffs()[0]
                for b in range(degree):
                    for a, c in enumerate((value.left_shift(b) % field.numbers.modulus).coeffs()):
                        matrix[i * degree + a, j * degree + b] = c
        return matrix

    def _with_numbers(self, f: Monic) -> Iterator[tuple[int, list[Vector]]]:
        field, size = self._field, len(self._rows)
        degree = 1 if is_rational(*f, *(x for row in self._sparse for _, x in row)) else field.degree
        matrix = self._over_rationals(self._sparse, degree)
        value, *rest = (self._over_rationals([[(i, c)] for i in range(size)], degree) for c in reversed(f))
        for c in rest:
            check_budget()
            value = matrix * value + c
        power = value
        while True:
            kernel, count = power.numer_denom()[0].nullspace()
            columns = kernel.transpose().tolist()[:count]
            parts = ([fmpq_poly(x[k : k + degree]) for k in range(0, len(x), degree)] for x in columns)
            yield count // degree, [[field.from_theta(x) for x in vector] for vector in parts]
            power *= value

    def of_powers(self, f: Monic) -> Iterator[tuple[int, list[Vector]]]:
        """For k = 1, 2, …: the kernel's dimension, and vectors that span it."""
        return self._with_symbols(f) if self._field.variables else self._with_numbers(f)

    def jordan_sizes(self, f: Monic, multiplicity: int) -> list[int]:
        """At each root of f, which is irreducible and divides the characteristic polynomial that often."""
        reached = [0]
        for dimension, _ in self.of_powers(f):
            reached.append(dimension // (len(f) - 1))
            if reached[-1] == multiplicity:
                break
        at_least = [b - a for a, b in itertools.pairwise(reached)]  # How many blocks have at least each size.
        return [sum(count > k for count in at_least) for k in range(at_least[0])]
