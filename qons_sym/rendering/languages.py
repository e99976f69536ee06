"""Values as source for Mathematica, Maple and Python, through SymPy's printers."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable
from decimal import Decimal

import sympy
from sympy.printing.maple import MapleCodePrinter
from sympy.printing.mathematica import MCodePrinter
from sympy.printing.str import StrPrinter

from .._version import __version__
from ..expressions.long_integers import any_length
from ..expressions.names import KNOWN
from ..expressions.printing import joined_sum
from ..results.algebraic import CharacteristicPolynomial
from ..results.base import Result
from ..scalars.enclosure import Enclosure
from ..scalars.value import cells_of, to_sympy
from .display import sites_line
from .layout import assumptions, definitions

Values = dict[str | None, sympy.Basic]  # SymPy scalars and matrices; a lone value has no name.
_LONGEST_LITERAL = 4000  # Python reads no decimal of over 4,300 digits, but any hexadecimal.


def _commentable(text: str) -> str:
    """A loaded result may hold any text, which must not end the comment."""
    return re.sub(r"[^ -~]|\\|\(\*|\*\)", " ", text)


def values_and_comment(result: Result) -> tuple[Values, str]:
    named = definitions(result)
    values = {name if len(named) > 1 or hasattr(result, "keys") else None: to_sympy(x) for name, x in named}
    if isinstance(result, CharacteristicPolynomial) and result.factors:
        values = {None: sympy.Mul(*(x.to_sympy() ** x.multiplicity for x in result.factors))}
    elif isinstance(result, CharacteristicPolynomial):
        values = {None: sympy.Add(*(c * sympy.Symbol("Lambda") ** k for k, c in enumerate(values.values())))}
    balls = [cell for _, value in named for cell in cells_of(value) if isinstance(cell, Enclosure)]
    accuracy = (
        f"each number is within {max(balls, key=lambda x: x.radius).decimals[2]} of its true value"
        if balls
        else "exact"
    )
    remarks = "; ".join(filter(None, [accuracy + assumptions(result.inputs), sites_line(result)]))
    return values, f"qons-sym {__version__}; {_commentable(remarks)}"


def _is_harmless(name: str) -> bool:
    return name in KNOWN or bool(re.fullmatch(r"[a-z][0-9]*", name))


def _underscored(name: str) -> str:
    """Any other name may be taken (D, gamma, lambda), so it gets a prefix."""
    return name if _is_harmless(name) else f"sym_{name}"


def _camel_case(name: str) -> str:
    """An underscore makes a pattern in Mathematica, and its own names start with a capital."""
    if not _is_harmless(name):
        return "sym" + name.replace("_", "$")
    first, *rest = name.split("_")
    return first[0].lower() + first[1:] + "".join(part.capitalize() for part in rest)


def _renamed(values: Values, rename: Callable[[str], str]) -> Values:
    symbols = set().union(*(value.free_symbols for value in values.values()))
    changes = {x: sympy.Symbol(rename(x.name)) for x in symbols if rename(x.name) != x.name}
    return {name: value.xreplace(changes) for name, value in values.items()}


def _written(value: sympy.Basic, printer: StrPrinter, brackets: str, wrapper: str) -> str:
    def listed(items: Iterable[str], separator: str) -> str:
        return brackets[0] + separator.join(items) + brackets[1]

    if not value.is_Matrix:
        return str(printer._print(value))
    return wrapper.format(listed((listed(map(printer._print, row), ", ") for row in value.tolist()), ",\n "))


def _entries(values: Values, write: Callable[[sympy.Basic], str], separator: str, wrapper: str) -> str:
    if None in values:
        return write(values[None])
    return wrapper.format(",\n".join(f"{json.dumps(name)}{separator}{write(value)}" for name, value in values.items()))


def _near(root: sympy.Expr) -> sympy.Expr:
    """Each system numbers the roots that are not real in its own way, so those go by their value."""
    return root.eval_approx(40)


class _MathematicaPrinter(MCodePrinter):  # type: ignore[misc]
    def _print_Float(self, expr: sympy.Expr) -> str:
        return str(expr).replace("e+", "e").replace("e", "*^")  # The inherited method leaves the e, a symbol there.

    def _print_ComplexRootOf(self, expr: sympy.Expr) -> str:
        function = f"({self._print(expr.poly.as_expr(sympy.Symbol('#')))}) &"
        return (
            f"Root[{function}, {expr.index + 1}]"
            if expr.is_real
            else f"Root[{{{function}, {self._print(_near(expr))}}}]"
        )


@any_length()
def mathematica(result: Result) -> str:
    """One expression, for Get: the value itself, or an Association of named ones."""
    values, comment = values_and_comment(result)
    printer = _MathematicaPrinter({"order": "none"})
    body = _entries(_renamed(values, _camel_case), lambda x: _written(x, printer, "{}", "{}"), " -> ", "<|\n{}\n|>")
    return f"(* {comment} *)\n{body}\n"


class _MaplePrinter(MapleCodePrinter):  # type: ignore[misc]
    def _print_Float(self, expr: sympy.Expr) -> str:
        return str(expr)  # The inherited method goes through a double.

    def _print_ComplexRootOf(self, expr: sympy.Expr) -> str:
        which = f"index = real[{expr.index + 1}]" if expr.is_real else self._print(_near(expr))
        return f"RootOf({self._print(expr.poly.as_expr(sympy.Symbol('_Z')))}, {which})"

    def _print_Exp1(self, expr: sympy.Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, expr: sympy.Expr) -> str:
        return "I"


@any_length()
def maple(result: Result) -> str:
    values, comment = values_and_comment(result)
    printer = _MaplePrinter({"order": "none"})
    body = _entries(
        _renamed(values, _underscored), lambda x: _written(x, printer, "[]", "Matrix({})"), " = ", "table([\n{}\n])"
    )
    return f"# {comment}\nresult := {body}:\n"


def _literal(integer: int) -> str:
    text = str(integer)
    return text if len(text) <= _LONGEST_LITERAL else hex(integer)


class _PythonPrinter(StrPrinter):  # type: ignore[misc]
    def _print_Float(self, expr: sympy.Expr) -> str:
        text = str(expr)
        if len(text) <= _LONGEST_LITERAL:
            return f"Float('{text}', '')"
        return f"Float({self._print(sympy.Rational(text))}, {len(Decimal(text).as_tuple().digits)})"

    def _print_ComplexRootOf(self, expr: sympy.Expr) -> str:
        return f"CRootOf(Poly([{', '.join(map(self._print, expr.poly.all_coeffs()))}], Symbol('x')), {expr.index})"

    def _print_Integer(self, expr: sympy.Expr) -> str:
        return f"S({_literal(expr.p)})"

    def _print_Rational(self, expr: sympy.Expr) -> str:
        return f"S({_literal(expr.p)})/{_literal(expr.q)}"

    def _print_Add(self, expr: sympy.Expr, order: str | None = None) -> str:
        return joined_sum([self._print(term) for term in expr.args])


@any_length()
def python(result: Result) -> str:
    values, comment = values_and_comment(result)
    printer = _PythonPrinter({"order": "none", "sympy_integers": True})
    body = _entries(
        _renamed(values, _underscored), lambda x: _written(x, printer, "[]", "Matrix({})"), ": ", "{{\n{}\n}}"
    )
    names = sorted({x.name for value in values.values() for x in value.free_symbols})
    symbols = "".join(f"{_underscored(name)} = Symbol({name!r})\n" for name in names)
    return f"# {comment}\nfrom sympy import *\n\n{symbols}\nresult = {body}\n"
