"""Each term in the radius of a printed number, and each decision that a ball makes, against exact fractions."""

import re
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import acb, acb_mat, arb
from reference import with_fields

import qons_sym as Q
from qons_sym.chain.representation import ball_rows
from qons_sym.chain.sites import Sites
from qons_sym.crosscheck.compare import check_numbers
from qons_sym.crosscheck.given import Reading, given_levels
from qons_sym.crosscheck.low_levels import LowSpectrum, check_lowest
from qons_sym.results.low_levels import LowLevel
from qons_sym.scalars.enclosure import Eigenvalue, Enclosure, enclosed, rounded, upper_decimal
from qons_sym.scalars.point import Point
from qons_sym.scalars.precision import NeedsPrecision, packed, rational_ball, solved, unpacked, working_precision

TINY = "(pi - 3.14159265358979323846264338327950288419716939937510582097494459)"  # 2.3e-63


@pytest.fixture(autouse=True)
def precision():
    with working_precision(128):
        yield


def fraction(number):
    """Of an mpmath number, exactly."""
    sign, mantissa, exponent, _ = number._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** exponent


def point_and_node(text):
    node = Q.parse(text)
    return Point({}, [node]), node


@pytest.mark.parametrize(
    ("ball", "member"),
    [
        (acb(1 + 2.0**-30), (1 + 2.0**-30, 0)),
        (acb(arb(1, 2.0**-30)), (1 + 2.0**-30, 0)),
        (acb(1, arb(2.0**-30, 2.0**-30)), (1, 2.0**-29)),
    ],
    ids=["digits cut off", "wide", "a part printed as 0"],
)
def test_a_printed_radius_reaches_the_whole_ball(ball, member):
    real, imaginary, radius = map(Fraction, rounded(ball, 3))
    assert (real - Fraction(member[0])) ** 2 + (imaginary - Fraction(member[1])) ** 2 <= radius**2


def test_a_radius_holds_for_the_binary_centre_too():
    with working_precision(1000):
        [tenth] = enclosed([acb(1) / 10], 5)
    assert abs(fraction(tenth.real) - Fraction(1, 10)) <= fraction(tenth.radius)


def test_a_radius_is_rounded_up():
    assert Fraction(upper_decimal(arb(1 + 2.0**-30))) > 1
    assert Fraction(upper_decimal(arb(1, 0.5))) >= 1.5
    assert all(fraction(Enclosure("1", "0", f"{k}e-9").radius) >= Fraction(k, 10**9) for k in range(1, 10))


@pytest.mark.parametrize(
    "balls",
    [[arb(1, 2e-10)], [arb(1e-6, 2e-16)], [arb(0, 2e-20)], [arb(1e-30), arb(0, 1e-31)], [arb.pos_inf()]],
    ids=["wide", "small", "zero", "zero beside a small number", "infinite"],
)
def test_a_ball_without_the_digits_is_refused(balls):
    with pytest.raises(NeedsPrecision):
        enclosed(list(map(acb, balls)), 10)


def test_a_packed_ball_keeps_its_radii():
    assert unpacked(packed(acb(arb(1, 0.25), arb(2, 0.5)))).contains(acb(1.25, 2.5))


def test_fractions_and_linear_systems_keep_their_rounding_errors():
    third, solution = rational_ball(Fraction(1, 3)), solved(acb_mat([[3]]), acb_mat([[1]]))[0, 0]
    with working_precision(1000):
        assert third.contains(acb(1) / 3) and solution.contains(acb(1) / 3)


def test_entries_are_shared_only_if_their_balls_are_equal():
    """At this precision the two fields have one centre, and only the second is exact."""
    for text, difference in (("1 + 1e-60", 1), ("1 - 1e-60", -1)):
        for first, second in ((text, "1"), ("1", text)):
            point = Q.Parameters(with_fields(0, (first, 0, 0), (second, 0, 0)))._point(Q.H)
            rows = ball_rows(point, Q.H, Sites.of(2))
            with working_precision(1000):
                assert rows[0][1 if first == text else 2].contains(1 + difference * acb(10) ** -60)


def test_an_entry_that_may_be_zero_is_kept():
    point, node = point_and_node(TINY)
    [[entry]] = ball_rows(point, node, Sites())
    assert entry.contains(acb(2.3e-63))


@pytest.mark.parametrize("text", [TINY, "sqrt(2 + 1e-90) - sqrt(2)", f"sqrt({TINY}**2) + {TINY}"])
def test_a_ball_around_zero_is_not_zero(text):
    point, node = point_and_node(text)
    assert not point.vanishes(node)


def test_a_ball_tells_which_sign_of_a_root_cancels():
    point, node = point_and_node(f"sqrt({TINY}**2) - {TINY}")
    assert point.vanishes(node)


def test_a_ball_around_zero_is_not_nonzero():
    point, node = point_and_node("log(6) - log(2) - log(3)")
    with pytest.raises(Q.UndecidedError):
        point.vanishes(node)


def test_the_root_of_a_tiny_number_is_not_zero():
    point, node = point_and_node(f"sqrt({TINY})")
    assert point.ball(node).contains(acb(4.8e-32))


def test_a_number_just_below_a_branch_cut_is_not_put_on_it():
    point, node = point_and_node(f"sqrt(-1 - I*{TINY})")
    assert point.ball(node).imag.contains(-1) or point.ball(node).imag < 0


@pytest.mark.parametrize("sign", [1, -1])
def test_a_root_is_identified_among_close_conjugates(sign):
    """The radicand is the square of ±(√2 − r), for a fraction r that agrees with √2 to 60 digits."""
    near = Fraction("1.414213562373095048801688724209698078569671875376948073176679") + (sign < 0) * Fraction("1e-60")
    point, node = point_and_node(f"sqrt({2 + near**2} - {2 * near}*sqrt(2)) - ({sign})*(sqrt(2) - {near})")
    assert point.exact(node).is_zero()


@pytest.mark.parametrize("format", ["text", "python"])
def test_the_accuracy_of_a_matrix_is_that_of_its_worst_entry(format):
    matrix = Q.Chain(1, with_fields(2, ("1e9/3", 0, "1/3"), (0, 0, 0))).hamiltonian().matrix(digits=5)
    stated = Fraction(re.search(r"within (\S+) of", Q.export(matrix, format))[1])
    assert abs(Fraction(matrix.rows[0][1].decimals[0]) - Fraction(10**9, 3)) <= stated


def test_correct_digits_allow_for_the_radius_of_the_level():
    """The first number is the centre, and its level may be 0.001 away from that."""
    spectrum = Q.Chain(1, with_fields(2, (0, 0, 1), (0, 0, 1))).spectrum(digits=10)
    rough = replace(spectrum, eigenvalues=(Eigenvalue("-2", "0", "1e-3"), Eigenvalue("2", "0", "1e-3")))
    check = check_numbers(rough, given_levels(Reading(["-2", "2.1"], ""), 1, None), 0.2, False)
    assert [level.correct_digits for level in check.levels] == [3, 1]


def test_an_energy_within_the_radius_is_not_below_the_ground_state():
    exact = Q.Chain(1, with_fields(2, (0, 0, 1), (0, 0, 1))).lowest(1, 10)
    rough = replace(exact, eigenvalues=(LowLevel("-2", "0", "1e-3"),))
    chain = LowSpectrum(Sites.of(1), lambda *_: (rough, None), True, 2)
    notes = [" ".join(check_lowest([x], chain, None, False).notes) for x in (-2.0005, -2.002)]
    assert ["BELOW" in text for text in notes] == [False, True]
