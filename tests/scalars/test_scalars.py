import operator
import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import pytest
import sympy as sp
from reference import TABLE_POINT

import qons_sym as Q
from qons_sym.scalars.point import exactly


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(2)*sqrt(3) - sqrt(6)",
        "exp(I*pi/3)^3 + 1",
        "sqrt(-3)/2 + 1/2 - exp(I*pi/3)",
        "sqrt(4) - 2",
        "sqrt(3+2*sqrt(2)) - 1 - sqrt(2)",
        "1/(s-sqrt(2)) - (s+sqrt(2))/(s^2-2)",
        "exp(1)*exp(2) - exp(3)",
        "cos(0.3)^2 + sin(0.3)^2 - 1",
        "conj(sqrt(-2)) + sqrt(-2)",
        "4*cos(pi/5) - 1 - sqrt(5)",
        "exp(log(4)/2) - 2",
        "(s + 2^(1/3)*I)/(s + 2^(1/3)*I) - 1",
        "sqrt(exp(I*pi/3)^3) - I",
    ],
)
def test_exact_zeros_and_their_neighbours(text):
    assert exactly(Q.parse(text)).is_zero()
    assert not exactly(Q.parse(f"{text} + 1e-80")).is_zero()


@pytest.mark.parametrize("text", ["sqrt(cos(2)^2 - 1)", "sqrt(cos(0.3)^2 - 1)", "log(tan(3))"])
def test_constants_on_a_branch_cut_keep_their_side_in_sympy(text):
    assert complex(Q.Parameters().value(text)) == pytest.approx(complex(sp.sympify(text)))


def test_a_zero_that_cannot_be_shown_is_undecided():
    assert Q.prove("(log(6) - log(2) - log(3))*W[0] = 0").verdict == "undecided"


def test_a_hidden_zero_is_never_a_divisor():
    with pytest.raises(Q.PoleError):
        exactly(Q.parse("1/(exp(1)*exp(2) - exp(3))"))


def test_algebraic_inputs_stay_exact():
    chain = Q.Chain(1, {"s": "exp(I*pi/3)", "eps_p": "sqrt(2)", "eps_m": 1, "k_p": 1, "k_m": 2})
    polynomial = chain.charpoly("W[0]")
    assert not polynomial.as_expr().atoms(sp.Float)
    assert [sp.simplify(sp.expand_complex(c)) for c in polynomial.all_coeffs()] == [1, -sp.sqrt(2), 0]
    assert chain.verify(levels=1).verdict == "proved"


def test_radius_bounds_the_distance_from_both_the_decimal_and_the_mpmath_number():
    root = Q.roots("x^2 - 2", 40)[1]
    centre, radius = (Fraction(Decimal(root.decimals[k])) for k in (0, 2))
    assert (centre - radius) ** 2 < 2 < (centre + radius) ** 2
    assert 0 < radius < Fraction(1, 10**40)
    with mpmath.workdps(100):
        assert abs(root - mpmath.sqrt(2)) <= root.radius
    assert isinstance(root, mpmath.mpc)
    assert pickle.loads(pickle.dumps(root)).decimals == root.decimals
    with pytest.raises(AttributeError):
        root.multiplicity = 2


def test_digits_survive_sympy_and_formatting():
    root = Q.roots("x^2 - 2", 40)[1]
    assert abs(sp.N(root, 40) - sp.sqrt(2)).evalf(5) < 1e-39
    assert f"{root:.30f}" == "1.414213562373095048801688724210"
    assert round(root, 2) == 1.41
    assert 1 < root < 2 and root >= root and not root <= 1
    assert complex(2 * root**2 - 1 / root + mpmath.exp(root).conjugate()) == pytest.approx(7.406143597596)


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow])
@pytest.mark.parametrize("other", [3, 0.5, 2j, mpmath.mpf(3), mpmath.mpc(1, 2), mpmath.pi])
def test_arithmetic_gives_plain_mpmath_numbers(operation, other):
    root = Q.roots("x^2 - 2")[1]
    plain = mpmath.mp.make_mpc(root._mpc_)
    for found, expected in (
        (operation(root, other), operation(plain, other)),
        (operation(other, root), operation(other, plain)),
    ):
        assert (type(found), found) == (mpmath.mpc, expected)


def test_global_precision_is_neither_used_nor_changed():
    expected = Q.Chain(2, TABLE_POINT).spectrum(digits=40)
    with mpmath.workdps(3), flint.ctx.workprec(9):
        assert Q.Chain(2, TABLE_POINT).spectrum(digits=40) == expected
        assert (mpmath.mp.dps, flint.ctx.prec) == (3, 9)


def test_two_threads_get_their_own_digits():
    chain = Q.Chain(3, TABLE_POINT)
    alone = {digits: chain.spectrum(digits=digits) for digits in (30, 300)}
    with ThreadPoolExecutor(2) as pool:
        for spectrum in pool.map(lambda digits: chain.spectrum(digits=digits), [30, 300] * 6):
            assert spectrum == alone[spectrum.inputs.digits]
    assert all(level.radius < mpmath.mpf(10) ** -300 for level in alone[300])


def test_precision_stops_at_its_cap_and_names_the_remedy():
    with Q.limits(precision=200), pytest.raises(Q.UndecidedError, match="--limit precision"):
        Q.roots("(x^2-2)^5", 50)
