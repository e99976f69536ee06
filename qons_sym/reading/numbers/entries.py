"""The cells of a table as numbers."""

import math
from fractions import Fraction

from ...crosscheck.given import Digits, Number
from ...errors import InputError
from ...expressions.names import quoted
from .numerals import bar_of, digits_written, value_of
from .table import Row, Table


class Entries:
    """Reads each distinct cell once, since most entries of a matrix are alike, and remembers their digits."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._values: dict[str, Number] = {}
        self._doubles: dict[str, complex] = {}

    def exact(self, row: Row, column: int) -> Number:
        text = row.cells[column]
        if text not in self._values:
            try:
                value, scale = value_of(text), self.table.scale
            except InputError as error:
                raise self.table.complaint(row, str(error)) from None
            self._values[text] = value if scale == 1 else Number(value.re * scale, value.im * scale)
        return self._values[text]

    def real(self, row: Row, column: int) -> Fraction:
        value = self.exact(row, column)
        if value.im:
            raise self.table.complaint(row, "the real and imaginary parts must each be real.")
        return value.re

    def bar(self, row: Row, column: int) -> float:
        """The error bar written with a number."""
        try:
            return float(bar_of(row.cells[column]) * self.table.scale)
        except (InputError, OverflowError):
            raise self.table.complaint(row, f"{quoted(row.cells[column])} has no finite error bar.") from None

    def double(self, row: Row, column: int) -> complex:
        text = row.cells[column]
        if text not in self._doubles:
            self._doubles[text] = self.rounded(self.exact(row, column), row)
        return self._doubles[text]

    def rounded(self, value: Number, row: Row) -> complex:
        try:
            return complex(value)
        except OverflowError:
            raise self.table.complaint(row, "an entry is too large for double precision.") from None

    def whole(self, row: Row, column: int, what: str, least: int, most: int) -> int:
        """Not remembered: the digits of an index say nothing about those of the values."""
        value = Entries(self.table).exact(row, column)
        if value.im or value.re.denominator != 1 or not least <= value.re <= most:
            raise self.table.complaint(row, f"{quoted(row.cells[column])} is not {what}.")
        return int(value.re)

    def digits(self) -> Digits | None:
        digits = digits_written(self._values)
        shift = round(math.log10(self.table.scale.numerator) - math.log10(self.table.scale.denominator))
        return digits and digits._replace(places=digits.places - shift)
