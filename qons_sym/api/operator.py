"""An operator on a chain."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, cast

import mpmath

from ..chain import orthonormal
from ..chain.couplings import given_couplings
from ..chain.local_spins import total_magnetisation
from ..chain.parameters import Parameters
from ..chain.poles import require_finite
from ..chain.reading import root_of_q_clause, tie_clauses
from ..chain.representation import ExactMatrices, ball_rows, explicit_matrix, float_matrix, point_for
from ..chain.sites import Sector, Sites, require_matrix, require_plain
from ..errors import InputError, NotConservedError, ParameterError, PoleError
from ..expressions.coercion import is_operand, to_expression
from ..expressions.instances import plain
from ..expressions.names import ALGEBRAIC, KNOWN, canonical_key
from ..expressions.nodes import (
    ExplicitMatrix,
    Expression,
    Hamiltonian,
    Join,
    LocalSpin,
    Operand,
    Sum,
    Symbol,
    bracket,
    is_scalar,
    total,
)
from ..expressions.operators import H
from ..expressions.traversal import operator_kinds, operators_in, substituted, symbols_in
from ..proofs.closure import Position
from ..proofs.expansion import ExpandedMatrices
from ..proofs.outcomes import Proof
from ..proofs.prover import Decision
from ..proofs.witnesses import matrix_entry, suits_matrices
from ..results.algebraic import Entry, Matrix, as_number
from ..results.base import Inputs
from ..runtime.libraries import Array, np, sympy
from ..runtime.size_limits import checked_digits, whole_number
from ..scalars.assignments import read_value, unknown_name
from ..scalars.cells import DEFAULT_DIGITS, Scalar, cell_rows, output_digits
from ..scalars.field import Element
from ..scalars.point import Point
from ..scalars.precision import Ball
from ..scalars.value import Named, Value
from ..tridiagonal.bases import in_basis
from ..tridiagonal.chart import CHART_SYMBOLS, PHASE, on_chart, require_basis, require_block_size

BASES = ("spin", "orthonormal", "psi", "phi")
_DISPLAYED_SITES = 3


def checked_basis(basis: object, sites: Sites) -> str:
    if basis not in BASES:
        raise InputError(f"Unknown basis {basis!r}; the bases are {', '.join(BASES)}.")
    if basis in ("psi", "phi"):
        require_plain(sites, "The bases psi and phi are")
        if sites.magnetisation is not None:
            raise InputError("The vectors psi and phi have no magnetisation, so a sector needs the spin basis.")
    return str(basis)


@dataclass(frozen=True, eq=False, repr=False)
class Operator(Operand):
    """A matrix, from a Chain. Its entries are worked out when asked for, in the scalars asked for.

    Operators add, multiply (`*` or `@`) and take powers; a scalar stands for that multiple of the identity.
    `==` is exact.

    >>> from qons_sym import Chain
    >>> Chain(2).W(0) @ Chain(2).W(-1) == Chain(2).W(-1) @ Chain(2).W(0)
    True
    """

    sites: int
    _values: Parameters
    _expression: Expression
    _inputs: Inputs
    _written: tuple[Expression, Expression] | None = None  # An expression, and its short form with lets and sums.
    _own_sites: Sites | None = None  # Unless they are the paper's.

    __hash__ = None  # type: ignore[assignment]

    @property
    def _sites(self) -> Sites:
        return self._own_sites or Sites.of(self.sites)

    @property
    def shape(self) -> tuple[int, int]:
        return self._sites.dimension, self._sites.dimension

    def _point(self) -> Point:
        return point_for(self._values, self._expression)

    def _checked(self) -> Operator:
        require_finite(self._point(), self._expression, self._sites)
        return self

    def _with_numbers(self) -> Operator:
        """For a result that needs numbers: the fields that were left out become 0."""
        zeros = {} if self._inputs.relation or not self._point().symbols else self._values._missing_fields()
        if not zeros:
            return self
        return replace(
            self, _values=self._values._extended(zeros, ()), _inputs=self._inputs.with_zeros(zeros)
        )._checked()

    def _conserves_magnetisation(self) -> bool:
        def is_plainly_so(x: Expression) -> bool:
            is_diagonal = isinstance(x, LocalSpin) and x.name[1] == "z"
            return is_diagonal or (x == H and given_couplings(self._point()).is_diagonal)

        terms = self._expression.children if isinstance(self._expression, Sum) else (self._expression,)
        others = [x for x in terms if not all(map(is_plainly_so, operators_in(x)))]
        if others in ([], [H]):
            return not others
        return replace(self, _expression=bracket(total(others), total_magnetisation(self.sites))).is_zero()

    def _in_sector(self, magnetisation: Any) -> Operator:
        """Its block of one Σσᶻ, for use inside: only its matrices, `_sites` and `_inputs` are those of the block."""
        if magnetisation is None:
            return self
        sector = Sector.checked(self._sites, magnetisation)
        for chosen in (self, self._with_numbers()):
            if chosen._conserves_magnetisation():
                inputs = replace(chosen._inputs, magnetisation=sector.magnetisation, dimension=sector.dimension)
                return replace(chosen, _own_sites=sector, _inputs=inputs)
        hint = "; that needs hx and hy to be 0 at both ends" * (Hamiltonian in operator_kinds(self._expression))
        raise NotConservedError(f"{self._text()} does not conserve the magnetisation, so it has no sectors{hint}.")

    def _text(self) -> str:
        return str(self._written[1] if self._written and self._written[0] is self._expression else self._expression)

    def _described(self, **more: Any) -> Inputs:
        inputs = self._inputs.assuming(*root_of_q_clause(self._values, self._expression))
        return replace(inputs, expression=self._text(), **more)

    def matrix(
        self, basis: str = "spin", *, digits: int | None = None, exact: bool = False, magnetisation: int | None = None
    ) -> Matrix:
        """The entries: exact, or certified to `digits`.

        Where all values are numbers and some are transcendental, as the angles give, the default is 30 digits.
        With a `magnetisation`, which is Σσᶻ, it is the block of that sector.

        >>> from qons_sym import Chain
        >>> Chain(1).W(0).matrix().rows
        ((eps_p*s, k_p), (k_m, eps_p/s))
        """
        if magnetisation is not None:
            return self._in_sector(magnetisation).matrix(basis, digits=digits, exact=exact)
        require_matrix("matrix_sites", self._sites)
        if digits is not None and (numeric := self._with_numbers()) is not self:
            return numeric.matrix(basis, digits=digits, exact=exact)
        point = self._point_in(checked_basis(basis, self._sites))
        digits = output_digits(point, digits, exact)

        def compute(scalar: Scalar) -> Sequence[Sequence[Element | Ball]]:
            node, sites = self._expression, self._sites
            rows = ExpandedMatrices(point).rows(node, sites) if digits is None else ball_rows(point, node, sites)
            if basis == "orthonormal":
                return orthonormal.changed(point, rows, sites)
            return rows if basis == "spin" else in_basis(scalar, basis, len(sites), np.array(rows, object)).tolist()

        return Matrix(self._described(basis=basis, digits=digits), cell_rows(point, digits, compute))

    def _point_in(self, basis: str) -> Point:
        if basis == "orthonormal":
            orthonormal.require_orthonormal(self._point(), self._sites)
            return self._point().knowing(*orthonormal.roots(self._sites.width))
        if basis == "spin":
            return self._point()
        chart = on_chart(self._values)
        point = point_for(chart, self._expression, *CHART_SYMBOLS, PHASE)
        require_block_size(point, self.sites)
        require_basis(chart, self.sites, dual=basis == "phi")
        return point

    def entry(self, row: int, column: int) -> Entry:
        """One exact entry in the spin basis, counted from 0. It needs no matrix, so N may be large.

        >>> from qons_sym import Chain
        >>> Chain(100).W(0).entry(0, 0)
        eps_p*s**100
        """
        position = Position(self._sites, whole_number(row, "The row"), whole_number(column, "The column"))
        if max(position[1:]) >= self.shape[0]:
            raise InputError(f"Rows and columns are counted from 0 to {self._size_text()} - 1.")
        return Entry(self._described(), *position[1:], Value(matrix_entry(self._point(), self._expression, position)))

    def to_sympy(self, basis: str = "spin") -> sympy.Matrix:
        """An exact sympy.Matrix. W₀ is diagonal in the basis psi, and W₁ in phi.

        >>> from qons_sym import Chain
        >>> Chain(1).W(0).to_sympy("psi").is_diagonal()
        True
        """
        return self.matrix(basis, exact=True).to_sympy()

    def to_mpmath(self, digits: int = DEFAULT_DIGITS, basis: str = "spin") -> mpmath.matrix:
        """An mpmath.matrix, each entry right to `digits` digits; `matrix(digits=...)` gives the radii too.

        >>> from qons_sym import Chain
        >>> Chain(0, {"s": 2, "eps_p": "1/4", "eps_m": 1, "k_p": 1, "k_m": 1}).W(0).to_mpmath()[0, 0]
        mpf('0.25')
        """
        rows = self.matrix(basis, digits=checked_digits(digits)).rows
        return mpmath.matrix([[as_number(cell).value for cell in row] for row in rows])

    def to_numpy(self, basis: str = "spin", *, magnetisation: int | None = None) -> Array:
        """A complex array. Except in psi and phi it is computed in double precision throughout.

        >>> from qons_sym import Chain
        >>> Chain(1, Parameters.from_fields(1, (0, 1, 0))).hamiltonian().to_numpy().imag.tolist()
        [[0.0, -1.0], [1.0, 0.0]]
        """
        if magnetisation is not None:
            return self._in_sector(magnetisation).to_numpy(basis)
        if checked_basis(basis, self._sites) in ("psi", "phi"):
            return self.matrix(basis, digits=17).to_numpy()
        require_matrix("float_sites", self._sites)
        array = float_matrix(point := self._with_numbers()._point(), self._expression, self._sites)
        return array if basis == "spin" else orthonormal.changed_floats(point, array, self._sites)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self.to_numpy().astype(dtype or complex, copy=False)

    def is_zero(self) -> bool:
        """Whether every entry is zero, exactly, as a function of the free symbols.

        >>> from qons_sym import Chain
        >>> Chain(30).operator("[H, I[1]]").is_zero()
        True
        """
        if suits_matrices(self._point(), self._expression, self._sites):
            return ExactMatrices(self._point()).nonzero_entry(self._expression, self._sites) is None
        return isinstance(Decision(self._values, self._expression, self._sites).decide(), Proof)

    def _explicit(self) -> Operator:
        """The same matrix, detached from its parameters."""
        return self._from_rows(self.matrix(exact=True).rows)

    def _fixed(self) -> dict[str, Expression]:
        """Those of the nine parameters that have a finite value, in the free symbols."""
        point, fixed = self._values._point(), dict[str, Expression]()
        for name in ALGEBRAIC:
            with suppress(PoleError):
                fixed |= {} if self._values._is_free(name) else {name: point.expanded(Symbol(name))}
        return fixed

    def _changes(self, values: Mapping[Any, Any]) -> dict[str, Expression]:
        """Substitutions whose values mention free symbols alone."""
        point = self._point()
        changes = {
            canonical_key(str(name)): point.expanded(read_value(value, self._values._own))
            for name, value in values.items()
        }
        for name in set(changes) - set(point.symbols) - KNOWN - self._values._own:
            raise unknown_name(name)
        for name, value in changes.items():
            if not is_scalar(value):
                raise ParameterError(f"The value of {name} must be a scalar, not the operator {value}.")
        if "energy_scale" in changes and ExplicitMatrix in operator_kinds(self._expression):
            raise ParameterError("energy_scale multiplies H, and this matrix is no longer written with H.")
        return changes

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Operator:
        """Substitute for free symbols in the entries, all at once, as in `subs(k_m="1/k_p")` or `subs(s="1/s")`.

        A name such as q, Delta, an angle or a field means what it means to `Parameters`.

        >>> from qons_sym import Chain
        >>> Chain(2).W(0).subs(s="1/s", eps_p="eps_m") == Chain(2).W(1)
        True
        """
        changes = self._changes(dict(values or {}) | named)
        plain = {*self._point().symbols, *ALGEBRAIC, *self._values._own, "u", "v"}
        for name in set(changes) & plain:
            if not self._values._is_free(name):
                raise ParameterError(f"{name} is already fixed, so there is nothing to substitute for.")
        if set(changes) <= plain and set(changes) & symbols_in(*changes.values()):
            explicit = self._explicit()
            kept = {name: x for name, x in self._fixed().items() if not symbols_in(x) & set(changes)}
            expression = substituted(explicit._expression, changes)
            return replace(explicit, _values=explicit._values._defining(kept), _expression=expression)._checked()
        texts = Named({**self._inputs.parameters, **{name: str(value) for name, value in changes.items()}})
        extended = self._values._defining(changes) if set(changes) <= plain else self._values._extended(changes, plain)
        result = replace(self, _values=extended, _inputs=replace(self._inputs, parameters=texts))
        try:
            return result._checked()
        except PoleError:  # The pole may cancel in the entries.
            return replace(result, _expression=self._explicit()._expression)._checked()

    def _tied_like(self, other: Operator) -> Operator:
        """Where the other's symbol x fixes ε₊, it does so here too."""
        ties = {name for name in other._values._ties() if other._values._is_free(name)}
        values = self._values._tying(ties)
        if values is self._values:
            return self
        return replace(self, _values=values, _inputs=self._inputs.assuming(*tie_clauses(values._ties() & ties)))

    def _with_other_parameters(self, other: Operator) -> tuple[Operator, Operator]:
        """Both as explicit matrices, keeping the values that neither contradicts."""
        left, right, mine, theirs = self._explicit(), other._explicit(), self._fixed(), other._fixed()
        free = symbols_in(left._expression, right._expression)
        shared = {name: x for name, x in (mine | theirs).items() if name not in free and mine.get(name, x) == x}
        shared = {name: x for name, x in shared.items() if not symbols_in(x) & set(shared)}
        return replace(left, _values=left._values._freeing(free)._defining(shared)), right

    def _combine(self, other: Any, join: Join) -> Operator:
        if isinstance(other, Matrix) and other.inputs.basis != "spin":
            raise InputError(f"Operators act in the spin basis, and this matrix is in the basis {other.inputs.basis}.")
        if isinstance(other, Matrix) or getattr(other, "is_Matrix", False):
            other = self._from_rows(other.rows if isinstance(other, Matrix) else other.tolist())
        if isinstance(other, Operator):
            if other.sites != self.sites:
                raise InputError(f"These operators act on {self.sites} and on {other.sites} sites.")
            if other._sites != self._sites:
                raise InputError("These operators act on different spins, or with different inhomogeneities.")
            left, right = self._tied_like(other), other._tied_like(self)
            if left._values != right._values:
                left, right = left._with_other_parameters(right)
            return replace(
                left, _inputs=replace(left._inputs, read_as=None), _expression=join(left._expression, right._expression)
            )
        if not (is_operand(other) or isinstance(other, str)):
            return cast(Operator, NotImplemented)
        return replace(
            self,
            _expression=join(self._expression, self._values._as_typed(plain(to_expression(other), self.sites, {}))),
        )._checked()

    def __eq__(self, other: object) -> bool:
        shape = (len(other.rows),) * 2 if isinstance(other, Matrix) else getattr(other, "shape", ())
        if isinstance(other, str) or shape not in ((), self.shape):
            return False
        difference = self._combine(other, lambda a, b: a - b)
        return difference is not NotImplemented and bool(difference.is_zero())

    def _size_text(self, in_latex: bool = False) -> str:
        counts = Counter(site.dimension for site in self._sites) or {2: 0}
        return (r" \cdot " if in_latex else "*").join(
            f"{n}^{{{k}}}" if in_latex else f"{n}^{k}" for n, k in counts.items()
        )

    def __repr__(self) -> str:
        return f"<{self._text()} at N = {self.sites}>"

    def __str__(self) -> str:
        return str(self.matrix()) if self._sites.size <= _DISPLAYED_SITES else repr(self)

    def _repr_latex_(self) -> str | None:
        if self._sites.size > _DISPLAYED_SITES:
            return rf"$\text{{a matrix of size }} {self._size_text(True)} \times {self._size_text(True)}$"
        return self.matrix(digits=6 if self._point().is_transcendental else None)._repr_latex_()

    def _from_rows(self, rows: Any) -> Operator:
        """A field such as hx_1 is a function of the nine parameters, unless it is among our free symbols."""
        sites, inputs = self._sites, Inputs(self.sites, **self._inputs._of_sites)
        if [len(row) for row in rows] != [sites.dimension] * sites.dimension:
            raise InputError(f"A matrix on {len(sites)} sites has {sites.dimension} rows and columns.")
        entries = [[x.expression if isinstance(x, Value) else to_expression(x) for x in row] for row in rows]
        values = Parameters(symbols=symbols_in(*sites.scalars) - KNOWN)._freeing(self._point().symbols)._on(sites)
        return Operator(self.sites, values, explicit_matrix(entries), inputs, None, self._own_sites)
