"""One cell as an exact number, as Fortran, Mathematica, Maple, Julia, MATLAB, Python or qons-sym prints it."""

import re
from collections.abc import Iterable
from fractions import Fraction

from ...crosscheck.given import Digits, Number, rational_value
from ...errors import InputError, ParseError
from ...expressions.building import decimal_fraction
from ...expressions.names import quoted
from ...expressions.nodes import is_scalar
from ...expressions.parsing import parse
from ...scalars.point import Point

# Mathematica marks precision with backticks; Fortran drops the letter before a three-digit exponent.
_MARK, _POWER = r"(?:``?[0-9.]*+)?", r"(?:[eEdDqQ]|\*\^|[*×]10\^)"
_UNSIGNED = rf"(?:[0-9]++//?[0-9]++|(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++){_MARK}(?:{_POWER}[+-]?[0-9]++)?)"
_UNIT = r"(?:im|[ijIJ])(?![A-Za-z])"
_IMAGINARY = rf"(?:{_UNIT} *+\* *+{_UNSIGNED}|(?:{_UNSIGNED} *+\*? *+)?{_UNIT})"
_FORTRAN_HUGE = r"[0-9]*+\.[0-9]++[+-][0-9]{3}(?![0-9.*ijIJ])"
_REAL = rf"[+-]?(?:{_FORTRAN_HUGE}|{_UNSIGNED})"

_PAIR = rf"\( *+(?P<first>{_REAL}) *+[,;] *+(?P<second>{_REAL}) *+\)"
PLUS_MINUS = r"±|\+/?-|\\pm"
_CONCISE = rf"(?P<figures>[+-]?[0-9]*+\.[0-9]++)\((?P<last>[0-9]{{1,9}})\)(?P<power>{_POWER}[+-]?[0-9]++)?"  # 1.23(4)
_SUM = (
    rf"(?P<alone>[+-]?{_IMAGINARY})|{_CONCISE}|(?P<re>{_REAL})(?: *+(?P<im>(?:\+ *+-|[+-]) *+{_IMAGINARY}))?"
    rf"(?: *+(?:{PLUS_MINUS}) *+(?P<bar>{_UNSIGNED}))?"
)
# Python brackets complex numbers. A bracketed real may be a spreadsheet's negative, so it is no number.
NUMBER = re.compile(rf"{_PAIR}|(?P<open>\((?=[^()ijIJ]*+[ijIJ]))?(?:{_SUM})(?(open)\))")
NOT_FINITE = re.compile(r"(?i)(?<![a-z])(nan|inf|infinity|indeterminate)(?![a-z])|\*{4}")
DECIMAL = re.compile(r"[0-9]\.[0-9]")

_PARTS = re.compile(rf"([0-9]*+)\.?([0-9]*+){_MARK}{_POWER}?([+-]?[0-9]+)?")
_WRITTEN = re.compile(rf"(?=\.?[0-9])([0-9]*+)(\.[0-9]*+)?{_MARK}(?:(?:{_POWER}|(?=[+-][0-9]{{3}}$))([+-]?[0-9]+))?")
# Our exact matrices, and SymPy's, hold entries such as 2*I/5 and sqrt(2).
_FORMULA = re.compile(r"(?=.*(?:I|pi|\w\())(?:[-+*/() 0-9.]|I|pi|sqrt|exp|log|a?cosh?|sinh?|tanh?|coth)++")
_STRUCTURAL_ZERO = "⋅"  # Julia's, in diagonal and sparse matrices.
_ZERO = Fraction(0)


def _signed(text: str) -> Fraction:
    digits = text.lstrip("+-")
    sign = -1 if "-" in text[: len(text) - len(digits)] else 1
    if "/" in digits:
        top, bottom = map(_signed, re.split("/+", digits))
        if not bottom:
            raise ParseError(f"{quoted(text)} divides by zero.")
        return sign * top / bottom
    parts = _PARTS.fullmatch(digits or "1")
    assert parts
    return sign * decimal_fraction(*parts.groups())


def _formula_value(text: str) -> Number:
    """Exact if it is rational, and otherwise in double precision."""
    node = parse(text)
    if rational := rational_value(node):
        return rational
    point = Point({}, [node])
    if point.symbols or not is_scalar(node):
        raise ParseError(f"{quoted(text)} is not a number.")
    value = point.floating(node)
    return Number(Fraction(value.real), Fraction(value.imag))


def is_number(text: str) -> bool:
    return bool(NUMBER.fullmatch(text) or text == _STRUCTURAL_ZERO or _FORMULA.fullmatch(text))


def _without_bar(text: str) -> tuple[str, str]:
    """A number and its error bar, each as plain text."""
    match = NUMBER.fullmatch(text) if re.search(rf"{PLUS_MINUS}|[0-9]\(", text) else None
    if match and match["last"]:
        places, power = len(match["figures"].partition(".")[2]), match["power"] or ""
        last = match["last"].zfill(places + 1)
        return match["figures"] + power, f"{last[:-places]}.{last[-places:]}{power}"
    if match and match["bar"]:
        return (match["re"] + (match["im"] or "")), match["bar"]
    return text, "0"


def bar_of(text: str) -> Fraction:
    """
    >>> [str(bar_of(x)) for x in ("-1.23(4)", "1.2(15)e3", "1.5 +/- 0.25", "1.5")]
    ['1/25', '1500', '1/4', '0']
    """
    return _signed(_without_bar(text.strip())[1])


def value_of(text: str) -> Number:
    text = _without_bar(text.strip())[0]
    if match := NUMBER.fullmatch(text):
        real, written = match["first"] or match["re"], match["alone"] or match["im"]
        imaginary = match["second"] if written is None else re.sub(rf"\*?{_UNIT}\*?", "", written.replace(" ", ""))
        return Number(_signed(real) if real else _ZERO, _ZERO if imaginary is None else _signed(imaginary))
    if text == _STRUCTURAL_ZERO:
        return Number(_ZERO, _ZERO)
    if _FORMULA.fullmatch(text):
        return _formula_value(text)
    raise ParseError(f"{quoted(text)} is not a {'finite ' if NOT_FINITE.search(text) else ''}number.")


def float_of(text: str) -> complex | None:
    """None for what is no number, or too large for a double."""
    try:
        return complex(value_of(text))
    except (InputError, OverflowError):
        return None


def digits_written(cells: Iterable[str]) -> Digits | None:
    """Of cells that have been read as numbers. Fractions are exact, and so have none."""
    found = []
    for cell, _ in map(_without_bar, cells):
        if "/" in cell:
            return None
        for whole, point, exponent in _WRITTEN.findall(cell):
            decimals = point[1:]
            if len(exponent) < 6 and (significant := len((whole + decimals).lstrip("0"))):
                found.append((len(decimals) - int(exponent or 0), significant))
    return Digits(*map(max, zip(*found, strict=True))) if found else None
