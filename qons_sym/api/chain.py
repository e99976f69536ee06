"""The open XXZ chain: the one object from which everything at a fixed N is reached."""

from __future__ import annotations

import copy
import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..bethe.all_levels import in_commuting_family
from ..certify.dense import ball_polynomial
from ..chain import orthonormal
from ..chain.couplings import NOT_INTEGRABLE, has_uniform_field, is_integrable
from ..chain.hamiltonian import require_hamiltonian, why_no_hamiltonian
from ..chain.parameters import Parameters, as_parameters, declared_names
from ..chain.reading import (
    arguments_of_currents,
    coupling_clause,
    notation_for,
    own_values,
    root_of_q_clause,
    tie_clauses,
)
from ..chain.representation import ExactMatrices, ball_matrix
from ..chain.site_choice import PAPER_SITES, SiteChoice
from ..chain.sites import Sector, Sites, require_matrix, require_plain
from ..crosscheck import compare
from ..crosscheck.floating import ROUTES, lapack_eigenvalues, polynomial_eigenvalues
from ..crosscheck.low_levels import check_lowest
from ..crosscheck.matrices import Matrices
from ..crosscheck.slips import slips_of
from ..errors import InputError, ParameterError, PoleError
from ..exact_levels.polynomial import characteristic_polynomial, require_polynomial_size
from ..expressions import operators as named
from ..expressions.coercion import to_claim
from ..expressions.instances import SITES, is_closed, plain, unfolded
from ..expressions.lets import typed_lets
from ..expressions.names import ALGEBRAIC, FIELDS
from ..expressions.nodes import Expression, Symbol, is_scalar, number
from ..expressions.parsing import Claim, only_expression
from ..expressions.ranges import Range, read_ranges
from ..expressions.traversal import symbols_in
from ..results.algebraic import CharacteristicPolynomial, Coefficients
from ..results.base import Inputs
from ..results.comparisons import CrossCheck, MatrixCheck
from ..results.exact import ExactEigenstates, ExactSpectrum
from ..results.expectations import Expectations
from ..results.low_levels import BetheRoots, LowLevels
from ..results.solution import Sectors
from ..results.spectra import Eigenstates, Levels, Spectrum, TransferEigenvalues
from ..results.verdicts import Verification
from ..runtime.libraries import Array, sympy
from ..runtime.size_limits import checked_digits, limit, require, whole_number
from ..runtime.timeouts import time_budget
from ..scalars.assignments import require_known
from ..scalars.cells import DEFAULT_DIGITS, Scalar, cell_rows, named_cells, output_digits
from ..scalars.enclosure import Enclosure, certified
from ..scalars.field import Element
from ..scalars.precision import Ball
from ..scalars.value import Named, to_sympy
from ..spectra.eigenstates import EigenstateSolver, state_labels
from ..spectra.joint_levels import UnpairedError, joint_eigenvalues, leading_operator
from ..spectra.problem import Problem
from ..spectra.solving import solve
from ..spectra.transfer import coefficient_operators
from ..tridiagonal.named_coefficients import Request, kind_named, named_coefficients
from ..tridiagonal.paper_route import paper_levels
from ..tridiagonal.sectors import Relation, satisfied_relations
from ..tridiagonal.truncation import sectors
from . import exact as closed_forms, expectations, low_levels
from .operator import Operator, checked_basis
from .proving import verify

_IN_PAULI_MATRICES = (
    "These are the couplings of Pauli matrices: energy_scale is Jxy/4, and each field 2/Jxy times yours."
)


@dataclass(frozen=True, init=False, repr=False)
class Chain:
    """N spins with given parameters; those left out stay symbols.

    `relation` ("r1" or "r2") with its integer `p` fixes κ and κ* so that the spectrum splits into two sectors.
    `spins` is one spin for all sites, or a list from site 1 on, which may hold a `cyclic_site` or a `matrix_site`.
    `inhomogeneities` is a list of numbers or symbols, or "symbolic" for v_1 … v_N. A list fixes N.

    >>> Chain(1).W(0).to_sympy()
    Matrix([
    [eps_p*s,     k_p],
    [    k_m, eps_p/s]])
    >>> Chain(spins=[1, "1/2"], inhomogeneities="symbolic").W(0).entry(0, 1)
    k_p*v_1*s
    sites: spins 1, 1/2 with v = v_1, v_2
    """

    sites: int
    parameters: Parameters
    relation: str | None
    p: int | None
    _values: Parameters = field(repr=False, compare=False)
    _relation: Relation | None = field(repr=False, compare=False)
    _zeros: tuple[str, ...] = field(default=(), repr=False, compare=False)
    _choice: SiteChoice = field(default=PAPER_SITES, repr=False, compare=False)
    _own_sites: Sites | None = field(default=None, repr=False)  # Unless they are the paper's.

    def __init__(
        self,
        sites: int | None = None,
        parameters: Any = None,
        *,
        relation: str | None = None,
        p: int | None = None,
        spins: Any = None,
        inhomogeneities: Any = None,
    ) -> None:
        choice = SiteChoice.read(spins, inhomogeneities)
        sites = choice.one_length(sites)
        given = as_parameters(parameters, choice.symbols(sites))
        own = choice.sites(sites, given)
        vars(self).update(_choice=choice, _own_sites=None if own.is_plain else own)
        imposed, values = None, given._on(own)
        if relation is not None or p is not None:
            require_plain(own, "The relations (r1) and (r2) are")
            if has_uniform_field(given._point()):
                raise InputError("The sectors of (r1) and (r2) are those of the paper's H, which has no hz_bulk.")
            if relation is None or p is None:
                raise InputError("A relation and its integer p go together: give both.")
            imposed = Relation(relation, p, sites)
            values = imposed.imposed_on(given)
        vars(self).update(sites=sites, parameters=given, relation=relation, p=p, _values=values, _relation=imposed)

    @property
    def _sites(self) -> Sites:
        return self._own_sites or Sites.of(self.sites)

    @property
    def dimension(self) -> int:
        """The number of states."""
        return self._sites.dimension

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in ("sites", "parameters", "relation", "p")}
        shown |= {name: x for name, x in self._choice.texts(self.sites).items() if x and name != "dimension"}
        return f"Chain({', '.join(f'{name}={value!r}' for name, value in shown.items())})"

    def _inputs(self, **more: Any) -> Inputs:
        assumed = root_of_q_clause(self.parameters) + coupling_clause(self.parameters)
        assumed += self._relation.departures(self.parameters, self._values) if self._relation else []
        texts, more = self.parameters._texts(), more | self._choice.texts(self.sites)
        inputs = Inputs(self.sites, texts, relation=self.relation, p=self.p, assumed=tuple(assumed) or None, **more)
        return inputs.with_zeros(self._zeros) if self._zeros else inputs

    def _with_numbers(self) -> Chain:
        """For a result that needs numbers: the fields that were left out become 0."""
        if self._relation or not (zeros := self._values._missing_fields()):
            return self
        chain = copy.copy(self)
        vars(chain).update(_values=self._values._extended(zeros, ()), _zeros=tuple(zeros))
        return chain

    def resolved(self, *, digits: int | None = None, exact: bool = False) -> Coefficients:
        """Δ, the six fields and the nine parameters, as every method uses them. Those with a pole are left out.

        >>> Chain(1, {"q": 4}).resolved()["Delta"]
        5/4
        """
        if digits is not None and (chain := self._with_numbers()) is not self:
            return chain.resolved(digits=digits, exact=exact)
        finite, notes = {}, [_IN_PAULI_MATRICES] * bool(self.parameters._spin_couplings)
        for name in (
            "Delta",
            *FIELDS,
            *["hz_bulk"] * ("hz_bulk" in self.parameters.given),
            "energy_scale",
            *ALGEBRAIC,
            "q",
            "rho",
        ):
            try:
                self._values._point().vanishes(Symbol(name))
                finite[name] = Symbol(name)
            except PoleError as error:
                notes.append(f"{name} is left out. {error}")
        point = self._values._point(*finite.values())
        digits = output_digits(point, digits, exact)
        cells = named_cells(point, digits, lambda scalar: {name: scalar(x) for name, x in finite.items()})
        return Coefficients(self._inputs(expression="parameters", digits=digits), Named(cells), tuple(notes))

    def operator(self, expression: Any, *, symbols: Iterable[Any] = (), let: Any = ()) -> Operator:
        """Any expression in W, G, Gt, I, H and t(u). Text may use symbols of your own if `symbols` lists them,
        and the names that `let` defines.

        >>> Chain(1).operator("[W[0], W[-1]]").is_zero()
        True
        """
        if isinstance(expression, Operator):
            if expression.sites != self.sites:
                raise InputError(f"That operator acts on {expression.sites} sites, and this chain has {self.sites}.")
            if expression._sites != self._sites:
                raise InputError(
                    "That operator acts on other spins, or with other inhomogeneities, than this chain has."
                )
            return expression
        declared = declared_names(symbols) | set(symbols if isinstance(symbols, str) else ())
        claim = to_claim(expression, notation_for(self.parameters, declared, let))
        return self._operator_of(claim, declared if isinstance(expression, str) else None, let, {})

    def _operator_of(self, claim: Claim, declared: set[str] | None, let: Any, indices: Mapping[str, int]) -> Operator:
        """`declared` are the user's own names, if the claim was text."""
        written, values = only_expression(claim), self._values
        fixed = {name: number(k) for name, k in indices.items()}
        node = plain(unfolded(written, fixed) if fixed else written, self.sites, own_values(values) | fixed)
        if declared is not None:
            require_known(node, declared | self.parameters._own | self.parameters._spin_couplings)
            values = values._tying(symbols_in(node) - declared - arguments_of_currents(node))
        inputs = self._inputs(read_as=None if claim.is_plain else str(written), lets=typed_lets(let) or None)
        inputs = inputs.assuming(*tie_clauses(values._ties() - self._values._ties()))
        inputs, node = inputs.assuming(*coupling_clause(self.parameters, node)), values._as_typed(typed := node)
        short = None if is_closed(written) and node is typed else (node, written)
        return Operator(self.sites, values, node, inputs, short, self._own_sites)._checked()

    def _subject(self, operator: Any) -> Operator:
        """An operator to take the spectrum of. A scalar here is a slip, such as spectrum(50) or a bare I."""
        chosen = self.operator(operator)
        if is_scalar(chosen._expression):
            raise InputError(f"{chosen._expression} is a scalar; the operator is H, I1, I3 or the like.")
        return chosen

    def _block(self, operator: Any, magnetisation: int | None, size_limit: str | None = None) -> Operator:
        """The same, in one sector if there is one."""
        if size_limit:
            require_matrix(
                size_limit, self._sites if magnetisation is None else Sector.checked(self._sites, magnetisation)
            )
        if magnetisation is not None and self._relation:
            raise InputError("Under (r1) or (r2) the fields are transverse, so the magnetisation is not conserved.")
        return self._subject(operator)._in_sector(magnetisation)

    def W(self, n: int) -> Operator:
        """W_n, by the recursion (rep) from W₀ = ε₊ and W₁ = ε₋ at N = 0.

        >>> Chain(1).W(1).to_sympy().tolist()
        [[eps_m/s, k_p], [k_m, eps_m*s]]
        """
        return self.operator(named.W(n))

    def G(self, n: int) -> Operator:
        """G_n for n ≥ 1, by (rep). G₁ = [W₁, W₀]_q.

        >>> Chain(2).G(1) == Chain(2).operator("[W[1], W[0]]_q")
        True
        """
        return self.operator(named.G(n))

    def Gt(self, n: int) -> Operator:
        """G̃_n for n ≥ 1, by (rep). G̃₁ = [W₀, W₁]_q.

        >>> Chain(2).Gt(1) == Chain(2).operator("[W[0], W[1]]_q")
        True
        """
        return self.operator(named.Gt(n))

    def I(self, n: int) -> Operator:
        """The charge I_{2l+1} = κ W_{−l} + κ* W_{l+1} + (κ₋/k₋) G_{l+1} + (κ₊/k₊) G̃_{l+1}.

        >>> Chain(1).I(1) * Chain(1).I(3) == Chain(1).I(3) * Chain(1).I(1)
        True
        """
        return self.operator(named.I(n))

    def hamiltonian(self) -> Operator:
        """H = Σ(σˣσˣ + σʸσʸ + Δσᶻσᶻ) + h₁·σ₁ + h_N·σ_N, from Pauli matrices.

        Equal higher spins, and spins 1/2 behind an impurity, have an H of their own.

        >>> Chain(1, Parameters.from_fields(1, (3, 0, 4))).hamiltonian().to_sympy().tolist()
        [[4, 3], [3, -4]]
        """
        return self.operator(named.H)

    def transfer(self, u: Any = "u") -> Operator:
        """Sklyanin's t(u) = tr(K₊ L_N … K₋ … L_N) / (q + 1/q − u² − u⁻²)^N, at a symbol or a number.

        >>> Chain(1).transfer(1) == Chain(1).operator("(s + 1/s)*(kappa + kappa_star)*(eps_p + eps_m)")
        True
        """
        return self.operator(named.t(u))

    def characteristic_polynomial(
        self,
        operator: Any = "I1",
        *,
        digits: int | None = None,
        exact: bool = False,
        factor: bool = False,
        magnetisation: int | None = None,
    ) -> CharacteristicPolynomial:
        """det(Λ − operator): exact, or certified to `digits` (by default 30 at a transcendental point).

        With `factor` it is exact, and has its irreducible `factors` over the field of the parameters.

        >>> Chain(1, {"s": 2}).characteristic_polynomial("W[0]").coefficients
        (eps_p**2 - k_m*k_p, -5*eps_p/2, 1)
        """
        chosen = self._block(operator, magnetisation, "charpoly_sites")
        sites = chosen._sites
        chosen = chosen if digits is None else chosen._with_numbers()
        point, node = chosen._point(), chosen._expression
        if "Lambda" in point.symbols:
            raise ParameterError("Lambda is the variable of the polynomial, so the operator cannot contain it.")
        digits = output_digits(point, digits, exact or factor)

        def compute(_: Scalar) -> list[Element] | list[Ball]:
            if digits is None or not point.field.atoms:
                require_polynomial_size(point.field, sites.size, is_whole=True)
                values = characteristic_polynomial(ExactMatrices(point).rows(node, sites))
                return values if digits is None else [c.ball() for c in values]
            return ball_polynomial(ball_matrix(point, node, sites))

        factors = closed_forms.factors(point, node, sites) if factor else None
        [coefficients] = cell_rows(point, digits, lambda scalar: [compute(scalar)])
        return CharacteristicPolynomial(chosen._described(digits=digits), coefficients, factors)

    def charpoly(
        self, operator: Any = "I1", *, digits: int | None = None, exact: bool = False, magnetisation: int | None = None
    ) -> sympy.Poly:
        """det(Λ − operator) as a sympy.Poly in Lambda.

        >>> Chain(2, Parameters.from_fields(1)).charpoly("H").as_expr().factor()
        (Lambda - 1)**3*(Lambda + 3)
        """
        return self.characteristic_polynomial(
            operator, digits=digits, exact=exact, magnetisation=magnetisation
        ).to_sympy()

    def _relation_notes(self) -> tuple[str, ...]:
        if has_uniform_field(point := self._with_numbers()._values._point()):
            return () if is_integrable(point) else (f"{NOT_INTEGRABLE}, and no method here assumes that.",)
        return () if self._relation or self._own_sites else tuple(satisfied_relations(self._values, self.sites))

    def exact_spectrum(
        self, operator: Any = "H", digits: int = DEFAULT_DIGITS, *, magnetisation: int | None = None
    ) -> ExactSpectrum:
        """Every eigenvalue in radicals, or as a root of its minimal polynomial, with the sizes of its Jordan blocks.

        With symbols it serves at N = 1, for W₀ and W₁ at any N, and wherever else radicals turn up.

        >>> Chain(4, {"Delta": 1}).exact_spectrum()[0].exact
        -2*sqrt(3) - 3
        """
        chosen, digits = self._block(operator, magnetisation)._with_numbers(), checked_digits(digits)
        point = chosen._point()
        found = closed_forms.levels(point, chosen._expression, chosen._sites, digits)
        inputs = chosen._described(digits=None if point.symbols else digits)
        return ExactSpectrum(inputs, found, (closed_forms.GENERIC_NOTE,) * bool(point.symbols))

    def exact_eigenstates(self, count: int | None = None, *, magnetisation: int | None = None) -> ExactEigenstates:
        """A basis of each eigenspace of H, or of the lowest `count`, in the spin basis and without denominators.

        >>> Chain(2, {"Delta": 1}).exact_eigenstates(1)[0].components
        (0, 1, -1, 0)
        """
        chosen = self._block(named.H, magnetisation)._with_numbers()
        if count is not None:
            count = whole_number(count, "The count of levels", 1)
            chosen._point().require_numbers("Finding the lowest levels")
        found = closed_forms.states(chosen._point(), named.H, chosen._sites, count)
        notes = (closed_forms.GENERIC_NOTE,) * bool(chosen._point().symbols)
        return ExactEigenstates(
            chosen._described(basis="spin"), tuple(state_labels("spin", chosen._sites)), found, notes
        )

    def spectrum(
        self,
        operator: Any = "H",
        digits: int = DEFAULT_DIGITS,
        *,
        method: str = "auto",
        workers: int | None = None,
        magnetisation: int | None = None,
    ) -> Spectrum:
        """Every eigenvalue to `digits` proven digits.

        `method` is auto, fermions, blocks, quadratic, matrix or polynomial. `magnetisation` keeps one sector of Σσᶻ.

        >>> Chain(2, Parameters.from_fields(Delta=1)).spectrum(digits=5)
        Eigenvalues of H at N = 2, certified to 5 digits...
        value       radius  multiplicity  magnetisation
        -3.0000000  ...     1             0
        1.00000000  ...     3             -2 0 2
        """
        chosen, digits = self._block(operator, magnetisation, "spectrum_sites")._with_numbers(), checked_digits(digits)
        inputs, node = chosen._described(digits=digits), chosen._expression
        if node == named.t() and chosen._point().symbols == ("u",):
            raise ParameterError("A spectrum needs a value for u; to keep u a symbol, use transfer-eigenvalues.")
        splits = chosen._values == self._values and in_commuting_family(node)
        problem = Problem(chosen._values, chosen._sites, node, digits, workers, self._relation if splits else None)
        found, used = solve(problem, method)
        notes = self._relation_notes() if splits or (node == named.H and has_uniform_field(problem.point)) else ()
        if problem.relation and used != "sectors":
            notes = (f"Sectors are assigned only by the method auto, and up to {limit('block_sites')} sites.",)
        return Spectrum(inputs, found.discs, used, notes)

    def _low_problem(self, digits: int, workers: int | None, magnetisation: int | None) -> tuple[Problem, Inputs]:
        chosen, digits = self._block(named.H, magnetisation)._with_numbers(), checked_digits(digits)
        return Problem(chosen._values, chosen._sites, named.H, digits, workers), chosen._described(digits=digits)

    def lowest(
        self,
        count: int = 1,
        digits: int = DEFAULT_DIGITS,
        *,
        observables: bool = False,
        charges: bool = False,
        operators: Iterable[Any] = (),
        method: str = "auto",
        workers: int | None = None,
        timeout: float | None = None,
        magnetisation: int | None = None,
    ) -> LowLevels:
        """The `count` lowest levels of H, by real part, for chains of hundreds of sites.

        Each disc is certified; the result's `ordering` says whether it is proved that they are the lowest. Each level
        can bring its `observables`, its `charges`, and its value of any `operators` made of H, I and t(u).
        `method` is auto, fermions, spectrum, continuation or lanczos. After `timeout` seconds it raises UndecidedError.

        >>> ground = Chain(30, Parameters.from_fields(1, energy_scale="1/4")).lowest(digits=12)
        >>> round(ground[0], 9), ground.ordering
        (-13.111355759, 'numerical')
        """
        nodes = self._own_operators(operators) + (self._charges() if charges else [])
        with time_budget(timeout):
            return low_levels.lowest(
                *self._low_problem(digits, workers, magnetisation), count, method, observables, nodes
            )

    def bethe(
        self,
        level: int | None = None,
        digits: int = DEFAULT_DIGITS,
        *,
        count: int | None = None,
        method: str = "auto",
        workers: int | None = None,
        timeout: float | None = None,
        magnetisation: int | None = None,
    ) -> BetheRoots:
        """The certified roots Y_j of Baxter's Q: for every level, for one `level` from 0, or for the lowest `count`.

        >>> [float(y) for y in Chain(2, Parameters.from_fields(1)).bethe(0)[0].roots]
        [-0.5]
        """
        with time_budget(timeout):
            return low_levels.bethe(
                *self._low_problem(digits, workers, magnetisation), self._relation, level, count, method
            )

    def expect(
        self,
        expression: Any,
        level: int = 0,
        digits: int = DEFAULT_DIGITS,
        *,
        exact: bool = False,
        magnetisation: int | None = None,
        indices: Mapping[str, Any] | None = None,
        let: Any = (),
        timeout: float | None = None,
    ) -> Expectations:
        """The certified expectation value of an expression in one level of H, counted from 0 with multiplicities.

        A free index runs over the sites, unless `indices` gives its range. A degenerate level gives the operator's
        eigenvalues on its states. If H is not Hermitian, the value is taken between a left and a right state.

        >>> chain = Chain(4, {"Delta": "1/2", "hz_1": "-1/2", "hz_N": "-1/2"})
        >>> [x.exact for x in chain.expect("sz[j]", exact=True)]
        [5/33, -5/33, -5/33, 5/33]
        """
        with time_budget(timeout):
            level, (problem, inputs) = (
                whole_number(level, "The number of the level"),
                self._low_problem(digits, None, magnetisation),
            )
            chain, ranges = self._with_numbers(), dict[str, Range]()
            if isinstance(expression, Operator):
                operators: dict[tuple[tuple[str, int], ...], Operator] = {(): self.operator(expression)._with_numbers()}
                text = expression._text()
            else:
                claim = to_claim(expression, notation_for(self.parameters, (), let))
                written, known = only_expression(claim), own_values(chain._values) | {SITES: number(self.sites)}
                ranges = expectations.index_ranges(written, self.sites, known, read_ranges(indices))
                declared, text = set[str]() if isinstance(expression, str) else None, str(written)
                places = expectations.index_values(written, self.sites, known, ranges)
                operators = {tuple(x.items()): chain._operator_of(claim, declared, let, x) for x in places}
            first = next(iter(operators.values()))
            if first._values not in (problem.parameters, self._values):
                raise ParameterError("Expectation values need an operator with this chain's own parameters.")
            spans = Named({name: str(x) for name, x in ranges.items()}) or None
            inputs = replace(
                inputs,
                expression=text,
                level=level,
                indices=spans,
                read_as=first._inputs.read_as,
                lets=first._inputs.lets,
            )
            inputs = inputs.assuming(*first._described().assumed or ())
            return expectations.expect(
                problem, inputs, level, {key: x._expression for key, x in operators.items()}, exact
            )

    def _own_operators(self, operators: Iterable[Any]) -> list[Expression]:
        built = [self.operator(x) for x in ([operators] if isinstance(operators, str) else operators)]
        if any(operator._values != self._values for operator in built):
            raise ParameterError("Joint eigenvalues need operators with this chain's own parameters.")
        return [operator._expression for operator in built]

    def _charges(self) -> list[Expression]:
        return [named.I(2 * level + 1) for level in range(self.sites)]

    def _energy_and_charges(self) -> list[Expression]:
        if not self.sites:
            require_hamiltonian(self._sites)
        return [named.H] * (not why_no_hamiltonian(self._sites)) + self._charges()

    def levels(
        self, operators: Iterable[Any] | None = None, digits: int = DEFAULT_DIGITS, *, workers: int | None = None
    ) -> Levels:
        """Each level's certified value of several commuting operators; by default any H, and all the charges.

        >>> float(Chain(2, Parameters(alpha=1, phi=1j, theta=0, theta_t=1, kappa=2)).levels().levels[0][0])
        -2.897335028749194
        """
        require("spectrum_sites", self._sites.size)
        chain = self._with_numbers()
        nodes = self._own_operators(self._energy_and_charges() if operators is None else operators)
        try:
            found = joint_eigenvalues(chain._values, self._sites, nodes, checked_digits(digits), workers)
        except UnpairedError:
            if len(set(nodes)) > 1:
                raise
            spectrum = self.spectrum(nodes[0], digits, workers=workers)
            found = tuple((Enclosure(*x.decimals),) * len(nodes) for x in spectrum.repeated()), spectrum.method
        return Levels(chain._inputs(digits=digits), tuple(map(str, nodes)), *found)

    def transfer_eigenvalues(self, digits: int = DEFAULT_DIGITS, *, workers: int | None = None) -> TransferEigenvalues:
        """The eigenvalues (spectrum) of t(u) with u a symbol. For a number, use `spectrum(t(u))`.

        >>> Chain(1, Parameters(alpha=1, phi=1j, theta=0, theta_t=1, kappa=2)).transfer_eigenvalues().operators
        ('H', 'c[0]', 'c[1]', 'c[2]', 'c[3]')
        """
        require("spectrum_sites", self._sites.size)
        require_plain(self._sites, "The eigenvalues of t(u) at a symbol u, unlike spectrum(t(2)), are")
        chain, nodes = self._with_numbers(), [named.H, *coefficient_operators(self.sites)]
        found = joint_eigenvalues(chain._values, self._sites, nodes, checked_digits(digits), workers)
        names = ("H", *(f"c[{k}]" for k in range(len(nodes) - 1)))
        [value] = certified(lambda: [self._values._point().ball(Symbol("s"))], digits)
        return TransferEigenvalues(chain._inputs(digits=digits), names, *found, value)

    def _require_no_field(self, subject: str) -> None:
        if has_uniform_field(self._values._point()):
            raise InputError(f"{subject} is that of the paper's H, which has no hz_bulk.")

    def paper_levels(self, digits: int = DEFAULT_DIGITS) -> Levels:
        """`levels` by the paper's own route: Appendix A, (recf), (spectrumI) or (spectrumIp, Im), and (E).

        >>> float(Chain(2, Parameters(alpha=1, phi=1j, theta=0, theta_t=1, kappa=2)).paper_levels().levels[0][0])
        -2.897335028749194
        """
        require_plain(self._sites, "The route through Appendix A is")
        self._require_no_field("The route through (E)")
        require("block_sites", self.sites)
        names = tuple(map(str, self._energy_and_charges()))
        chain = self._with_numbers()
        found = paper_levels(chain._values, self.sites, self._relation, checked_digits(digits))
        return Levels(chain._inputs(digits=digits), names, tuple((x.energy, *x.charges) for x in found), "paper")

    def eigenstates(
        self, digits: int = DEFAULT_DIGITS, basis: str = "spin", *, magnetisation: int | None = None
    ) -> Eigenstates:
        """Certified common eigenstates of H and the charges, in the basis spin, orthonormal, psi or phi.

        >>> [round(x, 4) for x in Chain(2, Parameters.from_fields(1)).eigenstates()[0].components]
        [0.0, 0.7071, -0.7071, 0.0]
        """
        chain, sites = self._with_numbers(), self._sites
        inputs = chain._inputs(digits=digits, basis=basis)
        if magnetisation is not None:
            sites = self._block(leading_operator(sites), magnetisation, "block_sites")._sites
            inputs = replace(inputs, magnetisation=sites.magnetisation, dimension=sites.dimension)
        solver = EigenstateSolver(
            chain._values, sites, self._relation, checked_basis(basis, sites), checked_digits(digits)
        )
        states, notes = (
            solver.states(),
            (*solver.notes, *(self._relation_notes() if is_integrable(chain._values._point()) else ())),
        )
        return Eigenstates(inputs, tuple(state_labels(basis, sites)), states, notes)

    def coefficients(
        self,
        kind: str = "c4",
        *,
        level: int | None = None,
        n: int | None = None,
        digits: int | None = None,
        exact: bool = False,
    ) -> Coefficients:
        """Named coefficients: c4, tfin, E, blocks, dual, Xn, Xprimes, bases, functional or recf.

        >>> Chain(1).coefficients("c4")["C[0]"]
        -(s**2 + 1)/s
        """
        request = Request(kind_named(kind), self.sites, self._relation, level, n, chain=self._own_sites)
        if request.kind not in ("c4", "tfin"):
            require_plain(self._sites, "Other coefficients than c4 and tfin are")
        if request.kind == "E":
            self._require_no_field("The formula (E)")
        chain = self if digits is None else self._with_numbers()
        values, notes, digits = named_coefficients(chain._values, request, digits, exact)
        return Coefficients(chain._inputs(expression=request.kind, digits=digits), Named(values), notes)

    def block(self, name: str, level: int, n: int, *, dual: bool = False, digits: int | None = None) -> sympy.Matrix:
        """The block a, b, c, d or h of Appendix A, or A, B or C of the charges, as a sympy.Matrix.

        >>> Chain(1).block("d", level=0, n=0)
        Matrix([[(s**2*x**2 + 1)/(2*s*x)]])
        """
        if name not in tuple("abcdhABC"):
            raise InputError(f"Unknown block {name!r}; the blocks are a, b, c, d, h, A, B and C.")
        require_plain(self._sites, "The blocks of Appendix A are")
        kind = ("Xprimes" if dual else "Xn") if name.isupper() else ("dual" if dual else "blocks")
        values, _, _ = named_coefficients(self._values, Request(kind, self.sites, None, level, n, name), digits, False)
        if not values:
            raise InputError(f"The block {name} is empty at n = {n}.")
        return to_sympy(next(iter(values.values())))

    def sectors(self, *, digits: int | None = None, exact: bool = False) -> Sectors:
        """The two invariant subspaces under the chain's relation, with the truncated polynomials of I₁.

        >>> [sector.dimension for sector in Chain(2, relation="r1", p=0).sectors().sectors]
        [3, 1]
        """
        if not self._relation:
            raise InputError("Sectors need a relation, r1 or r2, and its integer p.")
        found, notes, digits = sectors(self._values, self._relation, digits, exact)
        return Sectors(self._inputs(digits=digits), found, notes)

    def verify(self, **options: Any) -> Verification:
        """`qons_sym.verify` at this chain's N and parameters.

        >>> Chain(1, {"q": 4}).verify(levels=0).verdict
        'proved'
        """
        return verify(self.sites, self._values, **self._choice.keywords, **options)

    def float_eigenvalues(self, operator: Any = "H", route: str = "lapack") -> Array:
        """Uncertified doubles: from LAPACK, or with route="polynomial" as roots of the characteristic polynomial.

        >>> Chain(2, Parameters.from_fields(1)).float_eigenvalues().real.round(9).tolist()
        [-3.0, 1.0, 1.0, 1.0]
        """
        if route not in ROUTES:
            raise InputError(f"Unknown route {route!r}; the routes are {', '.join(ROUTES)}.")
        values = lapack_eigenvalues(self.operator(operator).to_numpy())
        if (found := values if route == "lapack" else polynomial_eigenvalues(values)) is None:
            raise InputError("The coefficients of the polynomial overflow double precision.")
        return found

    def crosscheck(
        self,
        values: Any = None,
        operator: Any = "H",
        *,
        tol: float | None = None,
        partial: bool = False,
        lowest: bool = False,
        digits: int = DEFAULT_DIGITS,
        magnetisation: int | None = None,
    ) -> CrossCheck | MatrixCheck:
        """Grade your eigenvalues, or else LAPACK's and the polynomial route's, against certified ones.

        A square array, sparse matrix or QuTiP object is compared entry by entry instead. `tol` is the largest
        absolute error that still agrees; by default it is 1e-8 of the largest eigenvalue or entry. With `lowest`, the
        values are the lowest energies of a chain of any length, as from DMRG or Lanczos.

        >>> Chain(2, Parameters.from_fields(1)).crosscheck([-3, 1, 1, 1.000001]).agrees
        False
        """
        if lowest:
            if self.operator(operator)._expression != named.H:
                raise InputError("The lowest levels are those of H, so give no other operator.")
            problem, inputs = self._low_problem(digits, None, magnetisation)
            chain = low_levels.low_spectrum(problem, inputs)
            return check_lowest(values, chain, tol, partial, low_levels.slipped(problem))
        if values is None:
            self._block(operator, magnetisation, "spectrum_sites")
        whole = self.operator(operator)._with_numbers()
        chosen = whole._in_sector(magnetisation)
        spectrum = functools.partial(self.spectrum, whole, digits, magnetisation=magnetisation)
        bases = ["orthonormal"] * (self._sites.width > 2 and not orthonormal.obstacle(whole._point(), self._sites)) + [
            "spin"
        ]
        slips = slips_of(self._sites, whole._point()) if whole._expression == named.H else {}

        def matrix(basis: str, sector: int | None, slip: str | None) -> Array:
            own = whole if slip is None else replace(whole, _expression=slips[slip])
            return own.to_numpy(basis, magnetisation=sector)

        slipped = low_levels.slipped(self._low_problem(digits, None, magnetisation)[0]) if slips else ()
        matrices = Matrices(matrix, bases, [*slips])
        return compare.check(values, chosen._described(), chosen._sites, matrices, spectrum, tol, partial, slipped)
