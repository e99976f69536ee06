"""The formats that a result's own layout or numbers give almost as they are."""

import csv
import io

from ..errors import InputError
from ..results.algebraic import CharacteristicPolynomial, Matrix
from ..results.base import Result
from ..results.spectra import Eigenstates, Levels, Spectrum
from ..runtime.libraries import np
from .display import whole_layout
from .latex_layout import as_latex, as_latex_pages
from .layout import table
from .text import cell_text


def text(result: Result) -> str:
    return f"{result}\n"


def latex(result: Result) -> str:
    return as_latex(whole_layout(result)) + "\n"


def latex_pages(result: Result) -> str:
    return as_latex_pages(whole_layout(result)) + "\n"


def csv_table(result: Result) -> str:
    numbers, buffer = table(result), io.StringIO()
    rows = ([repr(x) if isinstance(x, float) else cell_text(x) for x in row] for row in numbers.rows)
    csv.writer(buffer, lineterminator="\n").writerows([numbers.header, *rows])
    return buffer.getvalue()


def array(result: Matrix | CharacteristicPolynomial | Spectrum | Levels | Eigenstates) -> bytes:
    numbers, buffer = result.to_numpy(), io.BytesIO()
    if not np.isfinite(numbers).all():
        raise InputError("A number is too large for the double precision of .npy; use json or csv.")
    np.save(buffer, numbers, allow_pickle=False)
    return buffer.getvalue()
