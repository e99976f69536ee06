"""Numbers longer than Python likes, text that LaTeX does not, and stored results that someone has edited."""

import json
import re
import sys
from pathlib import Path

import mpmath
import pytest
import sympy as sp
from flint import fmpz

import qons_sym as Q
from qons_sym import Chain, Parameters, export
from qons_sym.reading.stored_results import from_json

STORED = Path(__file__).parents[1] / "schema_1"
TOP, BOTTOM = 10**5000 + 1, 3**9500


@pytest.mark.parametrize("format", ["latex", "mathematica", "maple"])
def test_long_integers_are_written_out(format):
    before = sys.get_int_max_str_digits()
    matrix = Chain(0).operator("(10^5000 + 1)/3^9500*s + (10^4400 + 1)*k_p*3^-9500").matrix()
    text = export(matrix, format).replace("\\backslash \\\\\n\\displaystyle \\quad ", "")  # LaTeX breaks long numbers.
    assert {str(fmpz(x)) for x in (TOP, BOTTOM, 10**4400 + 1)} <= set(re.findall(r"\d+", text))
    assert sys.get_int_max_str_digits() == before


def run_python(result):
    names = {}
    exec(export(result, "python"), names)
    return names["result"]


def test_long_integers_load_in_python():
    matrix = Chain(0).operator("-(10^5000 + 1)/3^9500*s^3 + 7^6000").matrix()
    assert (
        run_python(matrix)
        == matrix.to_sympy()
        == sp.Matrix([-sp.Rational(TOP, BOTTOM) * sp.Symbol("s") ** 3 + 7**6000])
    )


def test_thousands_of_digits_reach_sympy_and_every_language():
    chain = Chain(1, Parameters.from_fields(1, (1, 1, 0)))
    spectrum = chain.spectrum(digits=5000)
    with mpmath.workdps(5010):
        for value in (spectrum.to_sympy()[1], run_python(spectrum)[1], spectrum[1].real):
            assert abs(mpmath.mpf(value) - mpmath.sqrt(2)) < mpmath.mpf(10) ** -5000
    for format in ("mathematica", "maple"):
        assert spectrum[1].decimals[0] in export(spectrum, format)
    assert chain.characteristic_polynomial("H/3", digits=5000).to_sympy().degree() == 2


def test_latex_keeps_every_letter_of_a_name():
    latex = export(Q.verify(1, relations={"Résumé Δ λ₊ ≥ 中": "W0 = W0"}), "latex")
    assert r"\text{Résumé }\Delta \text{ }\lambda {}_{+}\text{ }\geq \text{ }\text{[U+4E2D]}" in latex


def negative_radius(record):
    record["eigenvalues"][0]["radius"] = "-1e-20"


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("spectrum", negative_radius),
        ("spectrum", lambda x: x["eigenvalues"].pop()),
        ("spectrum", lambda x: x["eigenvalues"][0].update(multiplicity="1")),
        ("matrix", lambda x: x["rows"][0].pop()),
        ("matrix", lambda x: x["rows"].clear()),
        ("matrix-digits", lambda x: x.pop("radii")),
        ("matrix-digits", lambda x: (x.pop("radii"), x["inputs"].pop("digits"))),
        ("matrix-digits", lambda x: x["radii"].pop()),
        ("matrix-digits", lambda x: x["radii"].append("0")),
        ("matrix-digits", lambda x: x["radii"].__setitem__(0, "-1")),
        ("coefficients-blocks", lambda x: x["coefficients"].update(extra=[[]])),
        ("charpoly", lambda x: x["coefficients"].pop()),
        ("levels", lambda x: x["levels"][0].pop()),
        ("eigenstates", lambda x: x["labels"].pop()),
        ("eigenstates", lambda x: x["states"][0].update(multiplicity=-1)),
        ("prove", lambda x: x["witness"].update(row=-1)),
        ("discover", lambda x: x["coefficients"][0].pop()),
        ("prove", lambda x: x.update(verdict="proved")),
        ("verify", lambda x: x.update(verdict="proved")),
        ("sweep-point", lambda x: x.update(status="fine")),
        ("sweep-point", lambda x: x.update(max_error=float("nan"))),
    ],
)
def test_an_edited_result_that_makes_no_sense_is_refused(name, edit):
    record = json.loads((STORED / f"{name}.json").read_text())
    assert from_json(json.dumps(record)).inputs
    edit(record)
    with pytest.raises(Q.ParseError, match="damaged"):
        from_json(json.dumps(record))
