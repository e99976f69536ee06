import csv
import dataclasses
import io
import json
import os
import pickle
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import reference as R
import sympy as sp
from reference import GAUSSIAN, TABLE_POINT
from samples import SAMPLES
from sympy.parsing.mathematica import parse_mathematica

import qons_sym as Q
from qons_sym import Chain, export, plots
from qons_sym.reading.stored_results import KINDS, from_json
from qons_sym.rendering.display import contents
from qons_sym.rendering.registry import formats_with
from qons_sym.scalars.point import exactly

SCHEMA_1 = Path(__file__).parents[1] / "schema_1"
AWKWARD = ["E", "D", "gamma", "lambda", "a_b", "aB", "Sin"]


@cache
def sample(name):
    return SAMPLES[name]()


def test_every_kind_has_a_sample():
    assert set(KINDS) <= set(SAMPLES) == {path.stem for path in SCHEMA_1.iterdir()}


@pytest.mark.parametrize("name", SAMPLES)
def test_results_come_back_equal(name, tmp_path):
    result = sample(name)
    Q.save(result, tmp_path / "result.json")
    for copy in (Q.load(tmp_path / "result.json"), pickle.loads(pickle.dumps(result))):
        assert copy == result
        assert export(copy, "json") == export(result, "json")
        assert str(copy) == str(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.inputs = None


@pytest.mark.parametrize("name", SAMPLES)
def test_stored_schema_1_still_loads_whole(name):
    stored = json.loads((SCHEMA_1 / f"{name}.json").read_text())
    loaded = Q.load(SCHEMA_1 / f"{name}.json")
    again = json.loads(export(loaded, "json"))
    assert type(loaded) is type(sample(name))
    assert {key: again[key] for key in stored if key != "version"} | {"version": stored["version"]} == stored


def test_stored_values_keep_their_meaning():
    assert Q.load(SCHEMA_1 / "matrix.json") == Chain(1).operator("E*W[-1] + sqrt(2)*I*H", symbols=["E"])
    assert R.is_zero(
        [Q.load(SCHEMA_1 / "charpoly.json").to_sympy().as_expr() - sample("charpoly").to_sympy().as_expr()]
    )
    assert Q.load(SCHEMA_1 / "reduce.json") == sample("reduce")


@pytest.mark.parametrize(
    "text", ["", "[]", "{}", '{"schema": 2}', '{"schema": 1, "kind": "spectrum", "inputs": {}, "eigenvalues": 3}']
)
def test_other_files_are_refused(text):
    with pytest.raises(Q.ParseError):
        from_json(text)


def test_a_saved_value_is_never_evaluated():
    record = json.loads(export(sample("entry"), "json")) | {"value": "__import__('os').getcwd()"}
    with pytest.raises(Q.ParseError):
        from_json(json.dumps(record)).to_sympy()


def awkward_operator():
    scalar = " + ".join(f"{k + 2}/3*{name}" for k, name in enumerate(AWKWARD))
    return Chain(1).operator(f"({scalar})*W[0] + I*sqrt(2)*exp(1)*pi*I[1]", symbols=AWKWARD)


def same_up_to_names(found, expected, rename):
    assert {x.name for x in found.free_symbols} == {rename(x.name) for x in expected.free_symbols}
    assert len(found.free_symbols) == len(expected.free_symbols)
    assert R.is_zero(found - expected.xreplace({x: sp.Symbol(rename(x.name)) for x in expected.free_symbols}))


def test_json_and_python_are_read_back_by_sympy():
    operator, scope = awkward_operator(), {}
    same_up_to_names(sp.Matrix(json.loads(export(operator, "json"))["rows"]), operator.to_sympy(), str)
    exec(export(operator, "python"), scope)
    same_up_to_names(scope["result"], operator.to_sympy(), str)
    exec(export(sample("coefficients"), "python"), scope)
    assert R.is_zero([scope["result"][name] - value for name, value in sample("coefficients").items()])


def test_mathematica_is_read_back_and_has_harmless_names():
    names = {"eps_p": "epsP", "eps_m": "epsM", "k_p": "kP", "k_m": "kM", "kappa_p": "kappaP", "kappa_m": "kappaM"}
    names |= {"kappa_star": "kappaStar"} | {name: f"sym{name}" for name in AWKWARD} | {"a_b": "syma$b"}
    text = export(awkward_operator(), "mathematica")
    assert "_" not in text
    found = parse_mathematica(text.split("\n", 1)[1].replace("\n", "").replace("$", "0"))
    found = sp.Matrix([list(row) for row in found]).subs(sp.Symbol("E"), sp.E)
    same_up_to_names(found, awkward_operator().to_sympy(), lambda name: names.get(name, name).replace("$", "0"))


def test_maple_is_read_back_and_has_harmless_names():
    body = export(awkward_operator(), "maple").split(":= ")[1].rstrip(":\n")
    found = sp.sympify(body, {"Pi": sp.pi})
    same_up_to_names(found, awkward_operator().to_sympy(), lambda name: f"sym_{name}" if name in AWKWARD else name)


@pytest.mark.parametrize("format", ["mathematica", "maple", "python", "csv", "latex", "json"])
def test_exports_keep_every_digit(format):
    spectrum = Chain(1, GAUSSIAN).spectrum("1e-20*H", 45)
    for part in spectrum[0].decimals[:2]:
        assert re.sub(r"\D", "", part.split("e")[0]).rstrip("0") in export(spectrum, format).replace(".", "")
    assert format != "mathematica" or "*^-" in export(spectrum, format)


def test_a_large_polynomial_stays_readable_by_sympy():
    big = Chain(0).operator("(1 + a + b + c)^26", symbols="abc") + 1
    [[text]] = json.loads(export(big, "json"))["rows"]
    assert text.count("+") > 3000
    assert eval(text, dict.fromkeys("abc", 1)) == 4**26 + 1


def test_csv_and_npy():
    spectrum = Chain(2, GAUSSIAN).spectrum()
    rows = list(csv.DictReader(io.StringIO(export(spectrum, "csv"))))
    assert [complex(float(row["re"]), float(row["im"])) for row in rows] == list(spectrum.to_numpy())
    assert np.allclose(np.load(io.BytesIO(export(Chain(2, GAUSSIAN).W(0), "npy"))), Chain(2, GAUSSIAN).W(0).to_numpy())
    with pytest.raises(Q.ParameterError, match="needs numbers"):
        export(Chain(1).W(0), "npy")


@pytest.mark.parametrize("name", SAMPLES)
def test_every_listed_format_works(name):
    result = sample(name)
    for format in set(formats_with(contents(result))) - set(formats_with(())):
        try:
            assert len(export(result, format)) > 20
        except Q.ParameterError:
            assert format in ("csv", "npy")


def test_latex_uses_the_papers_notation():
    assert export(Chain(1).W(0), "latex").startswith(r"\left(\begin{array}{cc}\epsilon_{+} q^{1/2} & k_{+}")


WIDE = {
    "matrix": lambda: Chain(2).G(2),
    "many columns": lambda: Chain(4).W(0),
    "awkward": awkward_operator,
    "recf": lambda: Chain(1).coefficients("recf"),
    "polynomial": lambda: Chain(2).characteristic_polynomial(),
    "long numbers": lambda: Chain(1, GAUSSIAN).spectrum(digits=150),
    "fractions": lambda: Chain(2, {"s": "0.30000000000000004", "k_p": "1.2345678901234567"}).W(-2).entry(1, 2),
    "roots": lambda: Chain(1).exact_spectrum(),
    "levels": lambda: Chain(3, TABLE_POINT).levels(),
    "normal form": lambda: Q.reduce("W[1]^2*W[0]^2"),
    "long words": lambda: Q.prove("[G[2], Gt[3]]^3 = 0"),
    "relations": lambda: Q.discover([1, "W[0]", "W[-1]", "W[-2]", "W[1]", "W[2]"], 2),
}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(("format", "frame"), [("latex", "\\[%s\\]"), ("latex-pages", "%s")])
def test_latex_compiles_and_fits(tmp_path, format, frame):
    results = [*map(sample, SAMPLES), *(make() for make in WIDE.values())]
    body = "\n\n".join("Next:\n" + frame % export(result, format).strip() for result in results)
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}\n{body}\n\\end{{document}}"
    )
    run = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True
    )
    log = run.stdout.decode(errors="replace")
    assert run.returncode == 0, log[-1500:]
    assert not re.findall(r"Overfull \\hbox.*" if format == "latex" else r"Overfull.*", log)


@pytest.mark.parametrize(
    "text",
    [
        "((1 + a + b + c)^5 + 2)/(3*a*b)",
        "-(a + 2*b + 1)^5*(a - c)/((a + b + 5)^6 - c) + 1",
        "((a + b)^25 - c)^2*a",
        "sqrt((2 + sqrt(3))^150 + 1)*a - 7^300/3^5",
    ],
)
def test_a_broken_formula_has_the_same_value(text):
    entry = Chain(0).operator(text, symbols="abc").entry(0, 0)
    body = export(entry, "latex").removeprefix(r"\begin{array}{@{}l@{}}").removesuffix("\\end{array}\n")
    lines = body.split(" \\\\\n")
    assert len(lines) > 1
    joined = " ".join(line.removeprefix(r"\displaystyle ").removeprefix(r"\quad ").removeprefix("{}") for line in lines)
    assert exactly(Q.parse(joined.replace("\\backslash ", "")) - entry.value.expression).is_zero()


def test_a_notebook_gets_whole_matrices_and_only_what_katex_knows():
    assert Chain(2).G(2).matrix()._repr_latex_().startswith(r"$\displaystyle \left(\begin{array}{cccc}")
    assert not any(re.search(r"@\{|\[t\]", sample(name)._repr_latex_()) for name in SAMPLES)


def test_huge_results_display_as_summaries():
    polynomial = Chain(3).characteristic_polynomial()
    assert "51,138 terms" in polynomial._repr_latex_()
    assert max(len(polynomial._repr_latex_()), len(repr(polynomial)), len(Chain(9).W(0)._repr_latex_())) < 20_000


def test_an_interrupted_write_leaves_the_old_file(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    (tmp_path / "out.json").write_text("old")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        Q.save(sample("entry"), tmp_path / "out.json")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.json", "old")]


def test_plots_show_the_results():
    spectrum, check = sample("spectrum"), Chain(2, TABLE_POINT).crosscheck()
    drawn = np.vstack([c.get_offsets() for c in plots.plot_spectrum(spectrum).axes[0].collections])
    assert sorted(drawn[:, 1]) == list(spectrum.to_numpy().real)
    assert list(plots.plot_crosscheck(check).axes[0].lines[0].get_ydata()) == [x.correct_digits for x in check.levels]
    assert list(plots.plot_digits([check]).axes[0].lines[1].get_ydata()) == [check.polynomial_digits]
    assert len(plots.plot_levels([0, 1], [spectrum, spectrum]).axes[0].lines) == 4
    assert (
        plots.plot_blocks(Chain(2, TABLE_POINT).W(0).matrix("psi")).axes[0].images[0].get_array().tolist()
        == np.eye(4).tolist()
    )
