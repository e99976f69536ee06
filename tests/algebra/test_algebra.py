import itertools
import math
import pickle

import pytest
import sympy as sp
from hypothesis import given, settings, strategies as st
from reference import RATIONAL

import qons_sym as Q
from qons_sym import G, Gt, I, W, comm, parse, reduce

s, rho = parse("s"), parse("rho")
p, d = s + 1 / s, s - 1 / s

generators = st.sampled_from([W(-1), W(0), W(1), W(2), G(1), G(2), Gt(1), Gt(2)])
terms = st.builds(math.prod, st.lists(generators, max_size=2), start=st.sampled_from([s, rho, 1 / p, parse("-2")]))
expressions = st.lists(terms, min_size=1, max_size=2).map(sum)


@pytest.mark.parametrize(("n", "count"), [(2, 8), (3, 24), (4, 59), (5, 135), (6, 285)])
def test_term_counts_match_sage(n, count):
    assert len(reduce(W(1) ** n * W(0) ** n).terms) == count


@pytest.mark.parametrize(("i", "j"), list(itertools.product(range(3), repeat=2)))
def test_generating_functions_give_the_rules_in_index_form(i, j):
    n, low, rest = i + j, range(min(i, j) + 1), range(1, min(i, j) + 1)

    def g(k):
        return G(k) if k else rho / d

    def gt(k):
        return Gt(k) if k else rho / d

    rules = {
        comm(W(i + 1), W(-j)): -d / (rho * p) * sum(g(l) * gt(n + 1 - l) - g(n + 1 - l) * gt(l) for l in low),
        comm(Gt(i + 1), G(j + 1)): -rho
        * p
        * d
        * (
            W(i + 1) * W(j + 1)
            - W(-i) * W(-j)
            + sum(W(-l) * W(n + 2 - l) - W(l - 1 - n) * W(l + 1) for l in low)
            - sum(W(1 - l) * W(n + 1 - l) - W(l - n) * W(l) for l in rest)
        ),
        comm(W(i + 1), G(j + 1)): s
        * d
        * (
            sum(g(l) * (W(l - n) - W(n + 2 - l)) + g(n + 1 - l) * W(l + 1) for l in low)
            - sum(g(n + 1 - l) * W(1 - l) for l in rest)
        ),
        comm(Gt(i + 1), W(-j)): d
        / s
        * (
            sum((W(l - 1 - n) - W(n + 1 - l)) * gt(l) - W(-l) * gt(n + 1 - l) for l in low)
            + sum(W(l) * gt(n + 1 - l) for l in rest)
        ),
    }
    for left, right in rules.items():
        assert reduce(left) == reduce(right)
        assert Q.Chain(3, RATIONAL).operator(left - right).is_zero()


@given(expressions, expressions, expressions)
@pytest.mark.slow
def test_multiplication_is_associative(a, b, c):
    a, b, c = map(reduce, (a, b, c))
    assert (a * b) * c == a * (b * c)


@settings(max_examples=20)
@given(expressions, expressions, st.integers(0, 3))
def test_normal_form_has_the_same_matrices(a, b, sites):
    chain = Q.Chain(sites, RATIONAL)
    assert reduce(a * b).on(chain) == chain.operator(a) * chain.operator(b)


@given(expressions, expressions)
def test_symmetries_respect_products(a, b):
    a, b = reduce(a), reduce(b)
    assert (a * b).automorphism() == a.automorphism() * b.automorphism()
    assert (a * b).antiautomorphism() == b.antiautomorphism() * a.antiautomorphism()


def test_symmetries_on_generators():
    element = reduce("W[-2] + 2*G[3]")
    assert element.automorphism() == reduce("W[3] + 2*Gt[3]")
    assert element.antiautomorphism() == reduce("W[-2] + 2*Gt[3]") != element


def test_g1_is_central_but_not_zero():
    central = reduce("G[1] - [W[1], W[0]]_q")
    assert not central.is_zero()
    assert all(comm(central, reduce(x)).is_zero() for x in (W(0), W(2), Gt(2)))
    assert central.on(Q.Chain(2)) == 0
    assert pickle.loads(pickle.dumps(central)) == central


def test_high_charges_commute():
    assert reduce(comm(I(15), I(17))).is_zero()


def test_fixed_values():
    fixed = reduce("W[1]^2*W[0]^2", {"q": 4, "rho": 3}).to_sympy()
    assert fixed == reduce("W[1]^2*W[0]^2").to_sympy().subs({sp.Symbol("s"): 2, sp.Symbol("rho"): 3})
    with pytest.raises(Q.PoleError, match="rho"):
        reduce("W[1]*W[0]", {"rho": 0})
    with pytest.raises(Q.ParameterError):
        reduce("W[1]*W[0]", {"s": 2}).on(Q.Chain(1))
    with pytest.raises(Q.ParameterError):
        reduce("W[1]*W[0]", {"q": 4}).on(Q.Chain(1, {"s": -2}))
    with pytest.raises(Q.InputError, match="abstract"):
        reduce("H")
