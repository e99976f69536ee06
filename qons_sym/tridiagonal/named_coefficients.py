"""Every named scalar and matrix of the paper, by kind."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..algebra.notation import k_p
from ..chain import coefficients as paper
from ..chain.parameters import Parameters
from ..chain.representation import NINE_PARAMETERS
from ..chain.sites import Sites
from ..errors import InputError
from ..exact_levels.polynomial import require_polynomial_size
from ..expressions.nodes import ZERO, Expression, Symbol
from ..runtime.size_limits import require, whole_number
from ..scalars.cells import Scalar, named_cells, output_digits
from ..scalars.display import readable
from ..scalars.field import Element
from ..scalars.value import Cell, Rows
from . import bases
from .actions import CHARGE_STEPS, Actions
from .appendix_a import STEPS, AppendixA
from .chart import CHART_SYMBOLS, on_chart, require_basis, require_block_size
from .recurrence import first_charge, solve_recurrence
from .sectors import Relation, Subspace

LAMBDA = Symbol("Lambda")

KINDS = ("c4", "tfin", "E", "blocks", "dual", "Xn", "Xprimes", "bases", "functional", "recf")
_ALIASES = {"linear": "c4", "f": "tfin", "transfer": "tfin", "appendix-a": "blocks", "deffn": "functional"}


def kind_named(kind: Any) -> str:
    known = {name.lower(): name for name in KINDS} | _ALIASES
    if kind == "f" or str(kind).lower() not in known:
        raise InputError(f"Unknown kind of coefficient {kind!r}; the kinds are {', '.join(KINDS)}.")
    return known[str(kind).lower()]


def _formulas(kind: str, sites: Sites) -> dict[str, Expression]:
    require("coefficient_sites", length := len(sites))
    if kind == "c4":
        plus, minus = paper.epsilons(sites)
        linear = {f"C[{-n}]": paper.linear_coefficient(n, sites) for n in range(length)}
        return linear | {"omega[0]": paper.omega_0(sites), "eps_p": plus, "eps_m": minus}
    functions = {0: paper.constant_function(sites)} | {
        2 * k + 1: paper.charge_function(k, sites) for k in range(length)
    }
    if kind == "tfin":
        return {f"F[{k}]": function for k, function in functions.items()}
    energies = {k: paper.energy_from_slope(paper.slope_at_one(function), length) for k, function in functions.items()}
    return {f"E[{k}]": e - paper.energy_from_slope(ZERO, length) if k else e for k, e in energies.items()}


@dataclass(frozen=True)
class Request:
    kind: str
    sites: int
    relation: Relation | None
    level: int | None = None
    n: int | None = None
    only: str | None = None  # One letter of the blocks.
    chain: Sites | None = None  # If it is not the paper's.

    def __post_init__(self) -> None:
        if (self.level, self.n) != (None, None) and self.kind not in ("blocks", "dual", "Xn", "Xprimes"):
            raise InputError(f"The kind {self.kind} has no blocks to select by level or n.")
        if self.level is not None:
            require("level", whole_number(self.level, "The level"))
        if self.n is not None and whole_number(self.n, "n") > self.sites:
            raise InputError(f"n must be at most the number of sites, {self.sites}, not {self.n}.")

    @property
    def subspaces(self) -> tuple[Subspace | None, ...]:
        return self.relation.subspaces() if self.relation else (None,)

    def _addresses(self, steps: dict[str, int]) -> Iterator[tuple[str, int, int]]:
        for level in range(max(self.sites, 1)) if self.level is None else [self.level]:
            for n in range(self.sites + 1) if self.n is None else [self.n]:
                for name, step in steps.items():
                    if 0 <= n + step <= self.sites and self.only in (None, name):
                        yield name, level, n

    def blocks(self, scalar: Scalar) -> dict[str, Any]:
        dual = self.kind in ("dual", "Xprimes")
        appendix, suffix = AppendixA(scalar, dual), "_dual" * dual
        if self.kind in ("blocks", "dual"):
            found = {(name, *at): appendix.block(name, self.sites, *at) for name, *at in self._addresses(STEPS)}
        else:
            block = Actions(appendix, self.sites).charge_block
            found = {(name, k, n): block(k, n, CHARGE_STEPS[name]) for name, k, n in self._addresses(CHARGE_STEPS)}
        return {f"{name}{suffix}[{level},{n}]": block.tolist() for (name, level, n), block in found.items()}

    def vectors(self, scalar: Scalar) -> dict[str, Any]:
        if self.kind == "functional":
            return {"F": bases.functional_basis(scalar, self.sites).tolist()}
        return {name: bases.basis_matrix(scalar, name, self.sites).tolist() for name in bases.BASES}

    def recurrence(self, notes: dict[str, str], scalar: Scalar) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for subspace in self.subspaces:
            suffix, basis = (f"_{subspace.sector}", subspace.basis) if subspace else ("", "psi")
            solution = solve_recurrence(scalar, first_charge(scalar, self.sites, subspace))
            names = bases.labels(f"f{suffix}", self.sites)[subspace.indices(self.sites) if subspace else slice(None)]
            notes[suffix] = (
                f"f{suffix} is in the basis {basis}, with {names[solution.pivot]} = 1. The rows of numerators{suffix} "
                f"are coefficients of 1, Lambda, ...; the last equation of (recf) says that P{suffix} vanishes."
            )
            if isinstance(solution.polynomial[0], Element):
                tops = [_in_lambda(scalar, row) for row in solution.numerators]
                found |= {name: _quotient(top, tops[solution.pivot]) for name, top in zip(names, tops, strict=True)}
                found[f"P{suffix}"] = _in_lambda(scalar, solution.polynomial)
            else:
                found[f"P{suffix}"] = [solution.polynomial]
            found[f"numerators{suffix}"] = solution.numerators.tolist()
        return found


def _in_lambda(scalar: Scalar, coefficients: Iterable[Element]) -> Element:
    value: Element = sum((c * scalar(LAMBDA**k) for k, c in enumerate(coefficients)), scalar(ZERO))
    return value


def _quotient(top: Element, bottom: Element) -> Element | Expression:
    if top.field.degree == 1 or top is bottom:
        return top / bottom
    return readable(top) / readable(bottom)  # Clearing i or a root from the denominator would double its degree.


def named_coefficients(
    parameters: Parameters, request: Request, digits: int | None, exact: bool
) -> tuple[dict[str, Cell | Rows], tuple[str, ...], int | None]:
    """The values, notes on them, and the digits used."""
    kind, sites = request.kind, request.sites
    notes: dict[str, str] = {}
    if kind in ("c4", "tfin", "E"):
        formulas = _formulas(kind, request.chain or Sites.of(sites))
        point = parameters._point(*formulas.values())
        digits = output_digits(point, digits, exact)
        return (named_cells(point, digits, lambda scalar: {k: scalar(v) for k, v in formulas.items()}), (), digits)
    chart = on_chart(parameters)
    uses = [
        *CHART_SYMBOLS,
        *{"blocks": (), "dual": (), "bases": (k_p,), "functional": (k_p,)}.get(kind, NINE_PARAMETERS),
    ]
    point = chart._point(*uses)
    require_block_size(point, sites)
    digits = output_digits(point, digits, exact)
    compute: Callable[[Scalar], dict[str, Any]] = request.blocks
    if kind in ("bases", "functional"):
        compute = request.vectors
    elif kind == "recf":
        for subspace in request.subspaces:
            require_basis(chart, sites, dual=subspace is not None and subspace.basis == "phi")
        if digits is None:
            require_polynomial_size(point.field, sites)
            require("recf_sites", sites if len(point.field.variables) > 2 else 0)
        point, compute = chart._point(*uses, *[LAMBDA] * (digits is None)), partial(request.recurrence, notes)
    else:
        require_basis(chart, sites, dual=kind in ("dual", "Xprimes"))
    return named_cells(point, digits, compute), tuple(notes.values()), digits
