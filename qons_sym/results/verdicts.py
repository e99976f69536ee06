"""What the provers answer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import UndecidedError
from ..scalars.value import Value, computed_expression
from ..syntax.expression import ZERO, Identity, total
from .base import LANGUAGES, Block, Definition, Named, Result, Table

PROVED, REFUTED, UNDECIDED = "proved", "refuted", "undecided"
_LONGEST_SHOWN = 400


def _shortened(value: Value) -> str:
    return value.text if len(value.text) <= _LONGEST_SHOWN else f"{value.text[:60]}... (in full in the JSON)"


@dataclass(frozen=True)
class Witness:
    """An entry of LHS − RHS, counted from 0, and its exact nonzero `value` at `point`.

    `residual` is the same entry before the free symbols were given values, where that was computed.
    """

    sites: int
    row: int
    column: int
    point: Named[str]
    value: Value
    residual: Value | None = None

    def __str__(self) -> str:
        entry = f"entry ({self.row}, {self.column}) of LHS - RHS at N = {self.sites}"
        where = ", ".join(f"{name}={value}" for name, value in self.point.items())
        general = f"{_shortened(self.residual)}, which is " if self.residual and self.residual != self.value else ""
        return f"{entry} is {general}{_shortened(self.value)}" + (f" at {where}" if where else "")


def overall(verdicts: Sequence[str]) -> str:
    return REFUTED if REFUTED in verdicts else UNDECIDED if UNDECIDED in verdicts else PROVED


def _truth(verdict: str) -> bool:
    if verdict == UNDECIDED:
        raise UndecidedError("An undecided verdict is neither true nor false.")
    return verdict == PROVED


@dataclass(frozen=True, repr=False)
class Verdict(Result):
    """`verdict` is "proved", "refuted" or "undecided". As a truth value it raises if undecided."""

    verdict: str
    method: str
    rests_on: tuple[str, ...] = ()
    witness: Witness | None = None
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return _truth(self.verdict)

    def _blocks(self) -> list[Block]:
        everywhere = self.inputs.sites == "all"
        if self.witness:
            where = f", first at N = {self.witness.sites}" if everywhere else f" at N = {self.witness.sites}"
            return [f"refuted{where}", f"witness: {self.witness}", *self.notes]
        scope = ", for every N >= 1" if everywhere else f" at N = {self.inputs.sites}"
        head = [f"proved{scope}", f"method: {self.method}"] if self.verdict == PROVED else [UNDECIDED]
        return [head[0], *self.notes, *head[1:], *(f"rests on: {ground}" for ground in self.rests_on)]


@dataclass(frozen=True)
class Check:
    name: str
    verdict: str
    method: str
    witness: Witness | None = None
    detail: str | None = None


@dataclass(frozen=True, repr=False)
class Verification(Result, Sequence[Check]):
    """A sequence of named checks. `not_checked` says what was left out, and why."""

    verdict: str
    checks: tuple[Check, ...]
    not_checked: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return _truth(self.verdict)

    def __getitem__(self, index: Any) -> Any:
        return self.checks[index]

    def __len__(self) -> int:
        return len(self.checks)

    def _failures(self) -> Iterator[str]:
        for check in self.checks:
            if check.verdict != PROVED:
                yield f"{check.name}: {check.witness or check.detail}"

    def _blocks(self) -> list[Block]:
        counts = Counter(check.verdict for check in self.checks)
        scope = "for every N >= 1" if self.inputs.sites == "all" else f"at N = {self.inputs.sites}"
        return [
            Table(["verdict", "relation", "method"], [(c.verdict, c.name, c.method) for c in self.checks]),
            *self._failures(),
            *(f"not checked: {reason}" for reason in self.not_checked),
            ", ".join(f"{count} {verdict}" for verdict, count in counts.items()) + f" {scope}.",
        ]


@dataclass(frozen=True, repr=False)
class Relations(Result):
    """A basis of the linear relations among `expressions`: each row of `coefficients` is one, proved."""

    expressions: tuple[str, ...]
    coefficients: tuple[tuple[Value, ...], ...]

    _formats = LANGUAGES

    def __len__(self) -> int:
        return len(self.coefficients)

    @property
    def identities(self) -> list[Identity]:
        terms = [computed_expression(text) for text in self.expressions]
        pairs = (zip(row, terms, strict=True) for row in self.coefficients)
        return [Identity(total(c.expression * x for c, x in row if c.text != "0"), ZERO) for row in pairs]

    def to_sympy(self) -> Any:
        import sympy

        entries = [c.to_sympy() for row in self.coefficients for c in row]
        return sympy.Matrix(len(self), len(self.expressions), entries)

    def _blocks(self) -> list[Block]:
        scope = "for every N >= 1" if self.inputs.sites == "all" else f"at N = {self.inputs.sites}"
        return [f"{len(self)} independent linear relation{'s' * (len(self) != 1)} {scope}.", *self.identities]

    def _definitions(self) -> list[Definition]:
        return [Definition("relations", self.coefficients)] if self.coefficients else []
