"""What a sweep does at each point."""

import shlex
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .. import catalogue
from ..api.chain import Chain
from ..api.proving import verify_where_finite
from ..chain.hamiltonian import require_hamiltonian
from ..chain.parameters import Parameters
from ..chain.representation import NINE_PARAMETERS, point_for
from ..chain.site_choice import SiteChoice
from ..crosscheck.compare import check_float_routes
from ..errors import InputError, UndecidedError
from ..expressions.nodes import Expression, Hamiltonian
from ..expressions.operators import H
from ..expressions.traversal import operator_kinds
from ..proofs.verification import without_h
from ..rendering.views.verdicts import failures
from ..results.base import Inputs
from ..results.sweeps import Status, SweepPoint
from ..results.verdicts import REFUTED, UNDECIDED
from ..runtime.size_limits import limit_flags, limits


class Place(NamedTuple):
    number: int
    sites: int
    parameters: Parameters
    choice: SiteChoice

    @property
    def with_zeros(self) -> Parameters:
        zeros = self.parameters._missing_fields()
        return self.parameters._extended(zeros, ()) if zeros else self.parameters

    def chain(self) -> Chain:
        return Chain(self.sites, self.with_zeros, **self.choice.keywords)

    def require_numbers(self, operator: Expression, *more: Expression) -> None:
        sites = self.choice.unchecked(self.sites)
        if Hamiltonian in operator_kinds(operator) and not self.choice.symbols(self.sites):
            require_hamiltonian(sites)
        point_for(self.with_zeros._on(sites), operator, *more).require_numbers("A sweep")

    def inputs(self, **more: Any) -> Inputs:
        inputs = Inputs(self.sites, self.parameters._texts(), **self.choice.texts(self.sites), **more)
        return inputs.with_zeros(zeros) if (zeros := self.parameters._missing_fields()) else inputs


def _flags(inputs: Inputs, changed_limits: dict[str, int]) -> list[str]:
    settings = (word for name, value in inputs.parameters.items() for word in ("--set", f"{name}={value}"))
    lists = (("--spins", inputs.spins), ("--inhomogeneities", inputs.inhomogeneities))
    of_sites = (word for flag, items in lists if items for word in (flag, ",".join(items)))
    return ["--sites", str(inputs.sites), *of_sites, *settings, *limit_flags(changed_limits)]


def _status_of(error: InputError | UndecidedError) -> Status:
    return "error" if isinstance(error, InputError) else "undecided"


@dataclass(frozen=True)
class Checks:
    """Verify the relations, and cross-check LAPACK."""

    operator: Expression
    levels: int
    tol: float | None
    limits: dict[str, int]

    @property
    def asked(self) -> dict[str, Any]:
        return {"expression": str(self.operator), "levels": self.levels}

    def require_numbers(self, place: Place) -> None:
        place.require_numbers(self.operator, *NINE_PARAMETERS)

    def blank(self, place: Place) -> SweepPoint:
        inputs = place.inputs(**self.asked)
        shared, tolerance = _flags(inputs, self.limits), ["--tol", repr(self.tol)] if self.tol else []
        commands = (
            ["qons-sym", "crosscheck", *shared, "--operator", str(self.operator), *tolerance],
            ["qons-sym", "verify", *shared, "--levels", str(self.levels)],
        )
        return SweepPoint(inputs, place.number, "error", self.tol, tuple(map(shlex.join, commands)))

    def _verify(self, chain: Chain) -> tuple[str | None, str | None]:
        """The verdict on the relations that are finite here, if any are, and what there is to say about them."""
        relations = catalogue.relations(None, self.levels) | catalogue.relations_on(chain._sites, False)
        if without_h(chain.parameters, chain._sites):
            relations = {name: x for name, x in relations.items() if Hamiltonian not in operator_kinds(x.residual)}
        verification = verify_where_finite(chain._sites, chain.parameters, relations)
        poles = len(verification.not_checked)
        note = f"{poles} of {len(relations)} relations have a pole here." if poles else None
        return verification.verdict if verification.checks else None, next(failures(verification), note)

    def run(self, place: Place) -> SweepPoint:
        point = self.blank(place)
        with limits(**self.limits):
            try:
                chain = place.chain()
                spectrum = chain.spectrum(self.operator, workers=1)
                check = check_float_routes(spectrum, chain.operator(self.operator).to_numpy(), self.tol)
                point = replace(
                    point, agrees=check.agrees, max_error=check.max_error, correct_digits=check.correct_digits
                )
                verdict, message = self._verify(chain)
            except (InputError, UndecidedError) as error:
                return replace(
                    point, status="failed" if point.agrees is False else _status_of(error), message=str(error)
                )
        status: Status = (
            "failed" if verdict == REFUTED or not check.agrees else "undecided" if verdict == UNDECIDED else "passed"
        )
        return replace(point, status=status, relations=verdict, message=message)


@dataclass(frozen=True)
class Lowest:
    """Record the lowest levels."""

    count: int
    digits: int
    observables: bool
    limits: dict[str, int]

    @property
    def asked(self) -> dict[str, Any]:
        return {"expression": "H", "digits": self.digits, "count": self.count, "observables": self.observables or None}

    def require_numbers(self, place: Place) -> None:
        place.require_numbers(H)

    def blank(self, place: Place) -> SweepPoint:
        inputs = place.inputs(**self.asked)
        own = ["--count", str(self.count), "--digits", str(self.digits), *["--observables"] * self.observables]
        command = shlex.join(["qons-sym", "lowest", *_flags(inputs, self.limits), *own])
        return SweepPoint(inputs, place.number, "error", None, (command,))

    def run(self, place: Place) -> SweepPoint:
        with limits(**self.limits):
            try:
                found = place.chain().lowest(self.count, self.digits, observables=self.observables, workers=1)
            except (InputError, UndecidedError) as error:
                return replace(self.blank(place), status=_status_of(error), message=str(error))
        point = replace(self.blank(place), status="passed", message=" ".join(found.notes) or None)
        return replace(point, eigenvalues=found.eigenvalues, ordering=found.ordering)


Plan = Checks | Lowest
