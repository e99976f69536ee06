"""Each term in the bounds of disc arithmetic, of the certificates in doubles, and of the infinite chain's sums."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb

from qons_sym.bethe.barycentric import Basis
from qons_sym.bethe.collocation import PRODUCT, VALUE, Grid
from qons_sym.bethe.real_roots import RealRoots, Roots
from qons_sym.bethe.settings import Setting
from qons_sym.certify import chord
from qons_sym.certify.discs import Discs
from qons_sym.certify.nodes import Nodes
from qons_sym.errors import GaveUp
from qons_sym.long_chains import in_doubles, infinite
from qons_sym.long_chains.series_paths import Solution
from qons_sym.scalars.precision import working_precision


@pytest.fixture(autouse=True)
def precise():
    with working_precision(200):
        yield


def holds(discs, value):
    return abs(Fraction(discs.centres.item()) - Fraction(value)) <= Fraction(discs.radii.item())


WIDE = Discs(np.array([2.0]), 1.0)


@pytest.mark.parametrize(
    ("found", "value"),
    [
        (lambda: Discs(1.0) + 2.0**-60, 1 + Fraction(2) ** -60),
        (lambda: Discs(1e-200) * 1e-200, Fraction(1e-200) ** 2),
        (lambda: Discs(0.0, 1.0) + Discs(0.0, 2.0**-60), 1 + Fraction(2) ** -60),
        (lambda: WIDE + WIDE, 6),
        (lambda: WIDE * WIDE, 9),
        (lambda: 1 / WIDE, 1),
        (lambda: WIDE @ WIDE, 9),
        (lambda: Discs(np.array([1 + 2.0**-30, 1.0])) @ np.array([1 + 2.0**-30, -1 - 2.0**-29]), Fraction(2) ** -60),
        (lambda: Discs(np.array([3.0, 1.0])) @ np.array([1 / 3, -1.0]), 3 * Fraction(1 / 3) - 1),
        (lambda: Discs.of(np.array([arb(1, 0.5)])), 1.5),
    ],
)
def test_a_disc_holds_its_extreme(found, value):
    assert holds(found(), value)


def test_no_reciprocal_of_a_disc_around_zero():
    assert np.isinf((1 / Discs(1.0, 2.0)).radii)


def root_of(residual, slope, start):
    found = chord.enclosure(
        lambda u: np.array([residual(u[0])]), lambda u: Discs.of(np.array([[slope(u[0])]])), np.array([start])
    )
    return found if found is None else found[0]


def test_a_root_is_enclosed_however_small_the_slope():
    found = root_of(lambda x: (x * x - 2) / 10**9, lambda x: 2 * x / 10**9, 2**0.5)
    assert found.contains(arb(2).sqrt()) and found.rad() < 1e-30


def test_the_radius_allows_for_a_weak_contraction():
    """The slope may be 0.2 and the residual 1e-30, and then the root is at 5e-30."""
    assert root_of(lambda x: arb(0, 1e-30), lambda x: arb(1, 0.8), 0.0).rad() > 4.9e-30


@pytest.mark.parametrize(
    ("residual", "slope"),
    [
        (lambda x: arb(0, 1e-30), lambda x: arb(1, 2)),
        (lambda x: arb(0, 1e-10), lambda x: arb(1)),
        (lambda x: arb(0, 1e-50), lambda x: 1e-25 + x),
    ],
    ids=["no contraction", "a root outside the cube", "a slope that vanishes in the cube"],
)
def test_no_root(residual, slope):
    assert root_of(residual, slope, 0.0) is None


@pytest.mark.parametrize(("values", "in_band"), [([0], 1), ([1, 1], 2), ([arb.pi], 1), ([0.5, 0.5], 0), ([1], 0)])
def test_roots_that_merge_are_no_state(monkeypatch, values, in_band):
    balls = np.array([x() if callable(x) else arb(x, 1e-40) for x in values])
    monkeypatch.setattr(chord, "enclosure", lambda *_: balls)
    assert RealRoots(4, arb(1), (arb(0), arb(0))).certified(Roots(balls.astype(float), in_band)) is None


@pytest.mark.parametrize(
    ("delta", "at_zero", "elsewhere", "ending", "is_right"),
    [
        (0.3, 0.6, 1, PRODUCT, True),
        (0.3, -0.6, 1, VALUE, False),
        (0.3, 0.6, 0, PRODUCT, False),
        (0.5, 1, 1, PRODUCT, False),
    ],
)
def test_a_solution_must_have_the_form_of_t(delta, at_zero, elsewhere, ending, is_right):
    polynomial = SimpleNamespace(value_and_log_slope=lambda y: (arb(at_zero if y.is_zero() else elsewhere), None))
    assert in_doubles._has_the_right_form(polynomial, Setting.of([arb(delta)] * 7), ending) == is_right


def test_a_magnetisation_must_be_the_only_one_that_fits():
    """With free ends the leading coefficient is 2D cosh mη, for m and for −m."""
    polynomial = SimpleNamespace(highest_coefficients=lambda: (arb(2 * 3 * 7), None))
    with pytest.raises(GaveUp):
        in_doubles._magnetisation(polynomial, Setting.of([arb(2), *[arb(0)] * 6]), 4)


@pytest.mark.parametrize(("sources", "targets"), [(8, 5), (10, 6)])
def test_no_certificate_from_another_number_of_points(sources, targets):
    zeros, *points = (Nodes(np.arange(1.0, n + 1), np.zeros(0)) for n in (6, sources, targets))
    solution = Solution(Grid(Basis(zeros, np.ones(6), 0), *points), None, VALUE)
    assert in_doubles.certified_polynomial(solution, None) is None


def test_the_integral_has_its_tail():
    assert infinite._integral(arb(0), [(1, arb(1))], 2).contains(1 - 2 * arb(2).log())


def test_the_series_has_its_rest():
    sinh = arb(0.1)
    assert infinite._series(arb(3), sinh, 3).contains(infinite._series(arb(3), sinh, 80))
