import mpmath
import numpy as np
import pytest
import reference as R
import sympy as sp
from hypothesis import given, settings, strategies as st
from reference import GAUSSIAN, RATIONAL, TABLE_POINT, Lambda
from sympy.polys.matrices import DomainMatrix

import qons_sym as Q
from qons_sym import Chain
from qons_sym.chain.representation import ExactMatrices
from qons_sym.exact_levels import polynomial
from qons_sym.exact_levels.polynomial import by_bordering, by_modular_images
from qons_sym.scalars import display
from qons_sym.scalars.field import cleared
from qons_sym.scalars.point import exactly


@pytest.mark.parametrize(
    ("operator", "change"), [("I1", {}), ("I1 + W[0]*a", {"k_m": "-1/7"}), ("G[1]", {}), ("I1", {"kappa": "1e40"})]
)
def test_arrays_of_machine_integers_match_flint(operator, change, monkeypatch):
    """The last would overflow them, and goes back to FLINT."""
    operator = Chain(2 + (operator == "I1" and not change), change).operator(operator, symbols="a")
    point = operator._point()
    matrix, _ = cleared(ExactMatrices(point).rows(operator._expression, operator._sites))
    expected, used = by_bordering(point.field, matrix), []
    convert = polynomial.StripRing.polynomial
    monkeypatch.setattr(polynomial, "_STRIP_SIZE", 2)
    monkeypatch.setattr(polynomial.StripRing, "polynomial", lambda *x: used.append(1) or convert(*x))
    assert by_bordering(point.field, matrix) == expected and bool(used) == ("kappa" not in change)


@pytest.mark.parametrize(("operator", "root"), [("[W[0], W[-1]]", "0"), ("[W[0], W[-1]] + k_p*s^5000", "k_p*s^5000")])
def test_arrays_meet_a_zero_matrix_and_a_very_high_power(operator, root):
    found = Chain(4).characteristic_polynomial(operator).coefficients
    assert exactly(found[15].expression + 16 * Q.parse(root)).is_zero() and (found[0].text == "0") == (root == "0")


def test_arrays_stay_exact_beyond_doubles_and_refuse_to_overflow():
    context = Chain(1).W(0)._point().field.context
    *_, k, s = context.gens()
    entry = (2**20 + 1) * k * s - 3 * s**4 + (2**19 - 1)
    ring = polynomial.StripRing(context, [entry], 4)
    power = ring.one
    for _ in range(3):
        power = ring.dot([entry], [power])
    assert ring.polynomial(power) == entry**3 and power.height > 2**60
    with pytest.raises(OverflowError):
        ring.dot([entry], [power])


@pytest.mark.slow
def test_the_symbolic_polynomial_at_four_sites_specialises_to_sympys():
    coefficients = [c._source for c in Chain(4).characteristic_polynomial().coefficients]
    point = dict(zip(coefficients[0].field.symbols, (3, -1, 2, 1, -2, 1, 3, 5, 2), strict=True))
    found = [sp.QQ(*(int(x(0, *point.values())) for x in (c.numerator, c.denominator))) for c in coefficients]
    assert found[::-1] == DomainMatrix.from_Matrix(Chain(4, point).I(1).to_sympy()).convert_to(sp.QQ).charpoly()


def test_what_is_too_large_at_four_sites_is_refused_early():
    with pytest.raises(Q.LimitError, match="factor_sites"):
        Chain(4).characteristic_polynomial(factor=True)
    with pytest.raises(Q.LimitError, match="memory"):
        Chain(4).characteristic_polynomial("t(u)")


def test_very_long_values_are_written_by_flint(monkeypatch):
    short = Chain(2).characteristic_polynomial().coefficients[0].text
    monkeypatch.setattr(display, "_LONG_TERMS", 10)
    long = Chain(2).characteristic_polynomial().coefficients[0].text
    assert long != short and exactly(Q.parse(f"({long}) - ({short})")).is_zero()


def test_symbolic_polynomial_at_one_site_is_the_determinant():
    minus, plus, g, gt = R.generators(1, 0)
    charge = R.kappa * minus + R.kappa_star * plus + R.kappa_m / R.k_m * g + R.kappa_p / R.k_p * gt
    found = Chain(1).charpoly()
    assert found.gens == (Lambda,)
    assert R.is_zero([found.as_expr() - (Lambda * sp.eye(2) - charge).det(method="berkowitz")])


@pytest.mark.parametrize("operator", ["I1", "H"])
def test_symbolic_polynomial_at_three_sites_specialises_to_sympys(operator):
    symbolic = Chain(3).charpoly(operator)
    values = [sp.QQ.from_sympy(R.sympy_values(RATIONAL)[x]) for x in symbolic.domain.symbols]

    def at_point(polynomial):
        return sum(c * np.prod([v**n for v, n in zip(values, e, strict=True)]) for e, c in polynomial.items())

    found = [at_point(c.numer) / at_point(c.denom) for c in symbolic.rep.to_list()]
    assert found == DomainMatrix.from_Matrix(Chain(3, RATIONAL).operator(operator).to_sympy()).charpoly()


@pytest.mark.parametrize("operator", ["I1", "I3", "H"])
def test_gaussian_point_matches_sympy(operator):
    chain = Chain(4, GAUSSIAN)
    expected = DomainMatrix.from_Matrix(chain.operator(operator).to_sympy()).convert_to(sp.QQ_I).charpoly()
    assert chain.charpoly(operator).all_coeffs() == [sp.QQ_I.to_sympy(c) for c in expected]


@pytest.mark.parametrize("change", [{}, {"s": "exp(I*pi/5)"}, {"s": "2^(1/3)", "k_p": "I"}, {"eps_p": "1e40"}])
def test_modular_images_match_the_plain_recursion(change):
    operator = Chain(4, RATIONAL | change).I(1)
    point = operator._point()
    matrix, _ = cleared(ExactMatrices(point).rows(operator._expression, operator._sites))
    assert by_modular_images(point.field, matrix) == by_bordering(point.field, matrix)


@pytest.mark.parametrize(("point", "sites"), [(GAUSSIAN, 6), (TABLE_POINT, 3), (TABLE_POINT, 6)])
def test_polynomial_has_the_certified_eigenvalues_as_roots(point, sites):
    chain = Chain(sites, point)
    coefficients = chain.characteristic_polynomial(digits=120).coefficients
    with mpmath.workdps(150):
        for level in chain.spectrum("I1", digits=120)[::7]:
            value, slope = mpmath.polyval(coefficients[::-1], level, derivative=True)
            assert abs(value / slope) < 1e-50


def test_numeric_polynomial_keeps_its_digits_in_sympy():
    chain = Chain(1, TABLE_POINT)
    exact, numeric = (chain.charpoly(**how).all_coeffs()[1] for how in ({"exact": True}, {"digits": 50}))
    assert abs(sp.N(exact, 70) - numeric) < 1e-49


def counted(spectrum):
    return [(complex(root), root.multiplicity) for root in spectrum]


def test_multiple_roots():
    assert counted(Q.roots("(x-1)*(2*x-5)^2", 50)) == [(1, 1), (2.5, 2)]
    assert counted(Q.roots("(x^2-8)^4", 50)) == [(-(8**0.5), 4), (8**0.5, 4)]
    assert counted(Q.roots(sp.Poly(Lambda**3 * (Lambda - sp.I) ** 9, Lambda))) == [(0, 3), (1j, 9)]
    assert counted(Q.roots([5])) == []
    assert counted(Q.roots(np.poly1d([1, -2]))) == [(2, 1)]


def test_a_cluster_splits_when_the_digits_allow():
    text = "(x^2-2)^2*(x^2-2-1e-60)"
    assert [root.multiplicity for root in Q.roots(text, 30)] == [3, 3]
    fine = Q.roots(text, 80)
    assert [root.multiplicity for root in fine] == [1, 2, 2, 1]
    with mpmath.workdps(120):
        assert abs(fine[3] - mpmath.sqrt(2 + mpmath.mpf(10) ** -60)) <= fine[3].radius < mpmath.mpf(10) ** -80


@pytest.mark.parametrize("ratio", ["1e-9", "2", "1e12"])
def test_coefficients_in_geometric_progression(ratio):
    found = Q.roots([f"({ratio})^{k}" for k in range(25)], 40)
    with mpmath.workdps(80):
        expected = [mpmath.expjpi(mpmath.mpf(2 * k) / 25) / mpmath.mpf(ratio) for k in range(1, 25)]
        assert all(sum(abs(root - z) <= root.radius for root in found) == 1 for z in expected)
        assert all(root.radius < abs(root) * mpmath.mpf(10) ** -40 for root in found)


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.integers(-3, 3), st.integers(-1, 1), st.integers(-45, 45), st.integers(1, 4)),
        min_size=1,
        max_size=5,
    )
)
def test_every_disc_holds_exactly_its_count(factors):
    found = Q.roots("*".join(f"(x - ({a}) - ({b})*I - 1e{e})^{m}" for a, b, e, m in factors), 20)
    with mpmath.workdps(400):
        exact = [mpmath.mpc(a, b) + mpmath.mpf(10) ** e for a, b, e, m in factors for _ in range(m)]
        assert [sum(abs(root - z) <= root.radius for z in exact) for root in found] == [r.multiplicity for r in found]
    assert len(found.repeated()) == len(exact)


@pytest.mark.parametrize("polynomial", ["x*y", "1/x", "3", [0, 0], ["s", 1], "x^5000", {2: 1, 1: 3}])
def test_what_is_no_polynomial_is_refused(polynomial):
    with pytest.raises(Q.InputError):
        Q.roots(polynomial)
