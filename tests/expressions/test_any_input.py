"""Any text gives a value or a QonsError, and what we print reads back."""

import json
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import assume, given, settings, strategies as st

import qons_sym as Q
from qons_sym import G, Gt, H, I, W, comm, parse, qcomm, t
from qons_sym.cli import run
from qons_sym.reading.stored_results import from_json

PIECES = (
    "W0 W[-1] G1 Gt[2] I[3] H t( W_k w0 s q rho Delta x alpha eps_p k_m a I pi 0 1 2 0.1 1e-400 1e400 2i ^{(2)} ^{(N)} "
    "+ - * / ^ ** ( ) [ ] { } , = _q _{1/q} sqrt( log( acos( tan( conj( comm( qcomm( κ₊ Δ − \\ ' : # \x00"
)
texts = st.lists(st.sampled_from(PIECES.split(" ")), max_size=9).map("".join) | st.text(max_size=12)

rationals = st.fractions(max_denominator=10**17).map(lambda x: parse(str(x)))
scalars = st.recursive(
    rationals | st.sampled_from(["s", "q", "eps_p", "a", "I", "pi", "sqrt(2)", "1e-40", "exp(0.3*I)"]).map(parse),
    lambda inner: st.one_of(
        st.builds(lambda a, b: a + b, inner, inner),
        st.builds(lambda a, b: a * b, inner, inner),
        st.builds(lambda a, b: a / (b + parse("u")), inner, inner),
        st.builds(lambda a, n: (a - parse("v")) ** n, inner, st.sampled_from([2, 3, -2, Fraction(-3, 2)])),
    ),
    max_leaves=4,
)
expressions = st.recursive(
    st.sampled_from([W(0), W(-1), W(2), G(1), Gt(1), I(1), H, t(3), parse("W[1]^{(1)}")]) | scalars,
    lambda inner: st.one_of(
        st.builds(lambda a, b: a - b, inner, inner),
        st.builds(lambda a, b: a * b, inner, inner),
        st.builds(lambda a: a**2, inner),
        st.builds(comm, inner, inner),
        st.builds(qcomm, inner, inner, st.sampled_from(["s", "1/s", "q", 2])),
    ),
    max_leaves=5,
)


@settings(max_examples=400)
@given(texts)
@pytest.mark.slow
def test_any_text_as_a_claim_a_value_or_a_polynomial(text):
    for call in (
        lambda: Q.prove(text, 1, timeout=2),
        lambda: Q.reduce(text, timeout=2),
        lambda: Q.roots(text, 5),
        lambda: Q.Chain(1).operator(text).matrix(),
        lambda: Q.Chain(1, {"Delta": text}).resolved(),
    ):
        with suppress(Q.QonsError):
            assert Q.export(call())


@settings(max_examples=100)
@given(st.lists(st.tuples(st.sampled_from(["s", "q", "alpha", "sites", "p", "[table]", "name:"]), texts), max_size=3))
def test_any_file_of_parameters_or_claims(tmp_path_factory, lines):
    path = tmp_path_factory.getbasetemp() / "any.txt"
    path.write_text("\n".join(f"{name} = {text}" for name, text in lines), "utf-8", "replace")
    assert run(["parameters", "--params", str(path)]) in (0, 2, 3)
    assert run(["prove", "--file", str(path), "--sites", "1", "--timeout", "2"]) in (0, 1, 2, 3)


def places(node, path=()):
    yield path
    for key, item in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield from places(item, (*path, key))


@settings(max_examples=400)
@given(st.sampled_from(sorted((Path(__file__).parents[1] / "schema_1").iterdir())), st.data())
def test_any_edit_of_a_stored_result(path, data):
    record = json.loads(path.read_text())
    *route, last = data.draw(st.sampled_from(list(places(record))[1:200]))
    holder = record
    for key in route:
        holder = holder[key]
    holder[last] = data.draw(
        st.sampled_from([None, -1, 10**30, 0.5, True, "", "W[0]", "1e9999999", "é*)", [], [[]], {}])
    )
    if data.draw(st.booleans()):
        del holder[last]
    with suppress(Q.QonsError):
        result = from_json(json.dumps(record))
        for format in ("text", "json", "latex", "csv", "python"):
            with suppress(Q.QonsError):
                assert Q.export(result, format)


@settings(max_examples=200)
@given(expressions)
@pytest.mark.slow
def test_a_printed_expression_reads_back(expression):
    again = parse(str(expression))
    assert str(parse(str(again))) == str(again)
    point = {
        sp.Symbol(name): value
        for name, value in zip(("s", "q", "eps_p", "a", "u", "v"), sp.primerange(7, 99), strict=False)
    }
    difference = (again.to_sympy() - expression.to_sympy()).subs(point)
    assume(difference.has(sp.zoo, sp.nan) is False)
    assert sp.expand(difference) == 0 or sp.simplify(difference) == 0


@settings(max_examples=40)
@given(scalars)
def test_a_printed_value_reads_back(value):
    with suppress(Q.ParameterError):  # A root of a symbol is no rational function.
        matrix = Q.Chain(0).operator(value).matrix(exact=True)
        assert from_json(Q.export(matrix, "json")) == matrix
        assert Q.prove(Q.Identity(matrix.rows[0][0].text, value), 0)
