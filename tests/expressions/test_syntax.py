from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings, strategies as st

import qons_sym as Q
from qons_sym import G, Gt, H, I, W, comm, parse, qcomm, t
from qons_sym.expressions.coercion import to_expression


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[W[0], W[-1]]", comm(W(0), W(-1))),
        ("[G[1],Gt[2]]_q", qcomm(G(1), Gt(2))),
        ("[W[0],W[1]]_{1/q}", qcomm(W(0), W(1), "1/s")),
        ("[W[0],W[1]]_{q^{-1}}", qcomm(W(0), W(1), "1/s")),
        ("qcomm(H, I3, s**2)", qcomm(H, I(3), "s^2")),
        ("t(2)*G̃[1]", t(2) * Gt(1)),
        ("W[−2]", W(-2)),
        ("[W0, G̃1]", comm(W(0), Gt(1))),
    ],
)
def test_operators_are_read(text, expected):
    assert parse(text) == expected
    assert parse(str(expected)) == expected


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("0.1", "1/10"),
        ("-2^2", "-4"),
        ("2^-1", "1/2"),
        ("2^3^2", "512"),
        ("1.5D-03", "3/2000"),
        ("6/3/2", "1"),
        ("1.3+0.7i", "13/10+7*I/10"),
        ("2 im", "2*I"),
        ("1e2j", "100*I"),
        ("π/5", "pi/5"),
        ("q^(1/2)", "s"),
        ("θ̃*κ₊", "theta_t*kappa_p"),
        (0.1, "1/10"),
        (np.float32(0.1), "1/10"),
        (np.int64(3), "3"),
        (Fraction(3, 7), "3/7"),
        (Decimal("1E-2"), "1/100"),
        (0.5 - 0.1j, "1/2-I/10"),
        (mpmath.mpf(0.375), "3/8"),
        (sp.Float(0.1), "1/10"),
        (sp.Float("1e-400"), "10**-400"),
        (sp.sqrt(2) + sp.E, "sqrt(2)+E"),
    ],
)
def test_numbers_are_exact(value, expected):
    assert to_expression(value).to_sympy() == sp.sympify(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("G[-1]", "at least 0"),
        ("[W[1], W_-1]", r"column 10.*W_\{-1\}"),
        ("Wm1*W[0]", "looks like an operator"),
        ("[W[0], w1]", "is a scalar"),
        ("κ* - κ", "kappa_star"),
        ("1/-2i", "ambiguous"),
        ("3i^2", "ambiguous"),
        ("I[2]", "odd"),
        ("X[1]", "Unknown operator"),
        ("W[1/2]", "whole number"),
        ("W[0] 2", r"write \* for a product"),
        ("W[0]+", "ends too early"),
        ("", "empty"),
        ("1/W[0]", "divisor"),
        ("1/2i", "ambiguous"),
        ("1,5", "with a point"),
        ("9^9^9^9", "limit"),
        ("(s^100)^101", "limit"),
        ("(" * 200 + "s" + ")" * 200, "nesting"),
        ("W[0]^65", "limit"),
        ("W[999]", "limit"),
        ("1e99999", "limit"),
        ("__import__('os')", "unexpected"),
        ("open(1)", "Unknown function"),
        ("1/0", "zero"),
        ("exp(W[0])", "scalar"),
        ("2^s", "rational"),
        ("nan", "finite"),
        ("s\x1b[2J", r"x1b"),
    ],
)
def test_bad_text_names_its_cause(text, cause):
    with pytest.raises(Q.InputError, match=cause):
        parse(text)


def test_limits_can_be_raised_and_come_back():
    with Q.limits(level=1000):
        assert str(W(999)) == "W[999]"
    with pytest.raises(Q.LimitError, match="--limit level="):
        W(999)


TOKENS = [*"+-*/^()[],={}_", "**", "W", "G", "Gt", "I", "H", "t", "s", "q", "k_p", "pi", "exp", "sqrt", "log", "qcomm"]
TOKENS += ["0", "1", "2", "9", "0.5", "2i", "1e9", " ", "W[0]", "I[1]", "]_q", "conj", "α", "t(u)", "sqrt(2)", "(s-s)"]


@settings(max_examples=600)
@given(st.one_of(st.text(max_size=20), st.lists(st.sampled_from(TOKENS), max_size=12).map("".join)))
def test_any_text_gives_an_expression_or_our_own_error(text):
    try:
        expression = parse(text)
    except Q.QonsError:
        return
    assert sp.expand(parse(str(expression)).to_sympy() - expression.to_sympy()) == 0


SCALARS = st.recursive(
    st.sampled_from(["0", "1", "2", "-3", "1/2", "I", "pi", "s", "q"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from("+-*/"), inner).map(lambda x: "({}){}({})".format(*x)),
        st.tuples(st.sampled_from(["sqrt", "exp", "cosh", "sin", "tan", "log", "acos", "conj"]), inner).map(
            lambda x: "{}({})".format(*x)
        ),
    ),
    max_leaves=5,
)


@settings(max_examples=250)
@given(SCALARS)
def test_any_scalar_has_the_same_value_exactly_and_in_balls_or_our_own_error(text):
    try:
        operator = Q.Chain(0, {"s": 2}).operator(text)
        exact, ball = operator.matrix(exact=True).to_numpy(), operator.to_numpy()
    except Q.QonsError:
        return
    assert np.allclose(exact, ball, rtol=1e-12, atol=1e-30)
