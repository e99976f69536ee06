"""Krawczyk's test, on toy equations whose solutions are known: a poor centre must be refused or allowed for."""

from types import SimpleNamespace

import pytest
from flint import acb, acb_mat, arb

from qons_sym.bethe.settings import Setting
from qons_sym.certify.krawczyk import krawczyk
from qons_sym.scalars.precision import working_precision


@pytest.fixture(autouse=True)
def precision():
    with working_precision(200):
        yield


def square_roots(setting, squares):
    """The equations x² = a and y² = b."""
    return SimpleNamespace(
        setting=setting,
        residual=lambda x: setting.column([x[k, 0] * x[k, 0] - a for k, a in enumerate(squares)]),
        jacobian=lambda x: setting.matrix(2, 2, [2 * x[0, 0], 0, 0, 2 * x[1, 0]]),
    )


def certify(squares, centre, kind=arb):
    setting = Setting.of([kind(0)] * 7)
    system, centre = square_roots(setting, squares), setting.column(centre)
    found = krawczyk(system, centre, system.jacobian(centre).inv().mid(), 200)
    return None if found is None else acb_mat(found).entries()


@pytest.mark.parametrize("kind", [arb, acb])
def test_the_error_of_a_newton_step_is_allowed_for(kind):
    x, y = certify([2, 3], [1.414, 1.732], kind)
    assert x.contains(arb(2).sqrt()) and y.contains(arb(3).sqrt())


def test_a_centre_that_is_off_in_the_imaginary_direction():
    x, y = certify([acb(3, 4), -4], [2 + 1.001j, 2.001j], acb)
    assert x.contains(acb(2, 1)) and y.contains(acb(0, 2))


def test_the_radii_of_the_coefficients_are_allowed_for():
    x, _ = certify([arb(4, 2.0**-20), 9], [2, 3])
    assert all(x.contains(arb(4 + sign * 2.0**-20).sqrt()) for sign in (1, -1))


@pytest.mark.parametrize("squares", [[-1e-6, 1e6], [1e6, -1e-6]])
def test_a_small_residual_is_no_solution(squares):
    """One equation has no real solution, and the other is solved exactly."""
    assert certify(squares, [abs(a) ** 0.5 for a in squares]) is None


def test_a_double_solution_is_refused():
    assert certify([0, 4], [1e-9, 2]) is None


def test_an_unbounded_residual_is_refused():
    assert certify([arb(4, float("inf")), 9], [2, 3]) is None


def test_a_poor_inverse_is_allowed_for():
    setting = Setting.of([arb(0)] * 7)
    system, centre = square_roots(setting, [4, 9]), setting.column([2 + 1e-12, 3 - 1e-12])
    found = krawczyk(system, centre, setting.matrix(2, 2, [0.2, 0, 0, 0.2]), 200)
    assert found.contains(setting.column([2, 3]))


def test_a_map_that_moves_nothing_proves_nothing():
    """With the inverse 0 the image is the box itself, whatever the equations."""
    setting = Setting.of([arb(0)] * 7)
    system = square_roots(setting, [-1, -1])
    assert krawczyk(system, setting.column([1, 1]), setting.matrix(2, 2, [0] * 4), 200) is None
