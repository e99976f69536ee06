"""Each term in the bounds on states, on expectation values, and in Eckart's inequality."""

from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb

import qons_sym as Q
from qons_sym.certify import bordered, limbs
from qons_sym.certify.refinement import from_rows
from qons_sym.certify.subspaces import Subspace
from qons_sym.chain.representation import point_for
from qons_sym.crosscheck.eckart import excited_weight, floor_of
from qons_sym.expectations import spin_words
from qons_sym.expectations.states import ByResidual
from qons_sym.expressions.operators import H
from qons_sym.scalars.enclosure import Enclosure
from qons_sym.scalars.precision import NeedsPrecision, working_precision


@pytest.fixture(autouse=True)
def precise():
    with working_precision(300):
        yield


def enclosed(rows, vector=(1, 0), value=0, shift=0, spoil=1):
    matrix = from_rows([[acb(x) for x in row] for row in rows])
    vectors, pivots = np.array([[acb(x)] for x in vector]), np.array([0])
    inverse = spoil * np.linalg.inv(bordered._jacobian(matrix, vectors, shift, pivots).toarray())
    near = bordered.Approximation(vectors, np.array([[acb(value)]]), shift, pivots, inverse)
    return bordered.enclosure(matrix, near)[:, 0], bordered._contraction(matrix, near)


def test_a_state_is_within_twice_its_newton_step():
    """The true state is (1, 0), and the inverse is a third too small."""
    assert enclosed([[0, 0], [0, 0.5]], (1, 1e-6), spoil=0.67)[0][1].contains(0)


@pytest.mark.parametrize(
    "case",
    [
        {"rows": [[0, 0], [0, 0.5]], "vector": (1, 1e-6), "spoil": 1e-3},
        {"rows": [[0, 0], [0, arb(0.5, 0.6)]]},
        {"rows": [[0, 0], [0, 0.5]], "shift": 0.45},
        {"rows": [[0, 0.5], [-0.5, 0.5]]},
    ],
    ids=["a wrong inverse", "a wide entry", "a far shift", "a long step"],
)
def test_no_state_without_a_contraction(case):
    with pytest.raises(NeedsPrecision):
        enclosed(**case)


def test_the_contraction_has_the_rounding_of_its_product():
    assert enclosed([[0, 0], [0, 2.0**-40]])[1] > 2.0**-12


def test_the_error_of_a_state():
    def error(residual, distance, ceiling):
        return Subspace([acb(arb(1, 0.5))], [], 20, arb(residual), arb(distance)).error(ceiling)

    assert error(1e-3, 0, 1.51) > 0.099 and error(0, 1e-3, 2.5) > 0.0039
    for ceiling in (1.4, 1.501):
        with pytest.raises(NeedsPrecision):
            error(1e-3, 0, ceiling)


def spin_up():
    """With the norm 1/2, and with a true state that is turned by the error."""
    chain, state = Q.Chain(1, {"Delta": 1, "hz_1": -1}), []
    limbs.add(state, 20, np.array([0.5, 0.0]), 0, 3)
    problem = chain._low_problem(10, None, None)[0]
    return problem, point_for(problem.parameters, H, Q.parse("sx[1]")), state


def test_a_word_has_the_error_of_both_states():
    problem, point, state = spin_up()
    [form] = spin_words.forms(point, problem.sites, [state], 20, arb(1e-3), [Q.parse("sx[1]")])
    assert form[0, 0].contains(2 * 0.5 * 1e-3)


def test_each_component_has_the_error_of_its_state():
    problem, point, state = spin_up()
    assert all(x[0, 1].contains(1e-3) for x in ByResidual(problem, point, 0)._vectors([state], 20, arb(1e-3)))


@pytest.mark.parametrize(
    ("doubt", "ground", "excited", "least"),
    [("0.1", "0", "0", 0.2), ("0", "0.1", "0", 0.2 / 1.1), ("0", "0", "0.5", 0.2), ("0.0001", "0", "0", 0.1001)],
)
def test_the_excited_weight_takes_the_worst_case(doubt, ground, excited, least):
    levels = Enclosure("0", "0", ground), floor_of(Enclosure("1", "0", excited))
    assert least <= excited_weight(Fraction("0.1"), Fraction(doubt), *levels) <= 1.1 * least
