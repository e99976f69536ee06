import numpy as np
import pytest
import reference as R
import scipy.sparse
from reference import GAUSSIAN, TABLE_POINT

import qons_sym as Q
from qons_sym import Chain, Parameters

CHAIN = Chain(3, TABLE_POINT)
EXACT = CHAIN.spectrum().to_numpy().real
LEFT, RIGHT = (0.3, -0.2, 0.7), (1.1, 0.4, -0.9)
FIELDS = Chain(3, Parameters.from_fields(0.35, LEFT, RIGHT))


def test_polynomial_route_has_no_digit_left_at_five_sites():
    small, large = (Chain(sites, TABLE_POINT).crosscheck(operator="I1") for sites in (3, 5))
    assert small.polynomial_digits >= 9
    assert (large.agrees, large.polynomial_digits) == (True, 0)
    assert large.correct_digits >= 12
    assert "NO correct digit" in str(large)
    assert not Chain(5, TABLE_POINT).crosscheck(tol=1e-20).agrees


def test_float_routes():
    assert np.allclose(CHAIN.float_eigenvalues(), EXACT)
    assert np.allclose(CHAIN.float_eigenvalues(route="polynomial"), EXACT)


def test_any_order_real_or_complex():
    assert CHAIN.crosscheck(EXACT[::-1]).agrees
    chain = Chain(3, GAUSSIAN)
    values = np.random.default_rng(0).permutation(np.linalg.eigvals(chain.hamiltonian().to_numpy()))
    assert chain.crosscheck(values).correct_digits >= 12
    assert "conjugates" in chain.crosscheck(values.conj()).notes[0]


def test_digits_are_counted_for_each_level():
    values = EXACT.copy()
    values[1] *= 1 + 3e-6
    check = CHAIN.crosscheck(values)
    assert [level.correct_digits >= 15 for level in check.levels] == [k != 1 for k in range(8)]
    assert (check.agrees, check.levels[1].correct_digits, check.missing) == (False, 5, ())
    assert check.max_error == pytest.approx(3e-6 * abs(EXACT[1]))
    assert CHAIN.crosscheck(values, tol=1e-4).agrees


def test_digits_beyond_double_precision_count():
    texts = [level.text for level in CHAIN.spectrum(digits=22)]
    assert CHAIN.crosscheck(texts, tol=1e-22).agrees
    assert not CHAIN.crosscheck(texts, tol=1e-28).agrees


def test_missing_spurious_and_doubled():
    check = CHAIN.crosscheck([*EXACT[2:], EXACT[4], 17.0])
    assert not check.agrees
    assert ([float(x) for x in check.missing], check.spurious) == (list(EXACT[:2]), ("17.0",))
    assert [float(x) for x in check.doubled] == [EXACT[4]]


def test_containers_give_their_values_not_their_labels():
    class Frame:
        def __iter__(self):
            return iter([0])

        def to_numpy(self):
            return EXACT[:, None]

    assert CHAIN.crosscheck(Frame()).agrees
    assert Chain(2, Parameters.from_fields(1)).crosscheck({-3: 1, 1: 3}).agrees


def test_rounded_numbers_are_recognised():
    assert "--tol 0.0001" in CHAIN.crosscheck(EXACT.round(4)).notes[0]


def test_partial():
    assert not CHAIN.crosscheck(EXACT[:3]).agrees
    assert CHAIN.crosscheck(EXACT[:3], partial=True).agrees
    assert CHAIN.crosscheck([EXACT[0], EXACT[0]], partial=True).doubled


def test_degenerate_levels_need_their_multiplicity():
    chain = Chain(2, Parameters.from_fields(1))
    assert chain.crosscheck([1, 1, -3, 1]).agrees
    check = chain.crosscheck([1, -3, -3, 1])
    assert (check.missing, check.doubled) == (("1.0",), ("-3.0",))


@pytest.mark.parametrize(
    ("values", "partial", "phrase"),
    [
        (2 * EXACT, False, "a factor of 2."),
        (EXACT / 4, False, "a factor of 1/4."),
        (-EXACT, False, "a factor of -1."),
        (EXACT + 1.5, False, "after a shift of 1.5."),
        (EXACT / 2 - 3, False, "1/2 and a shift of -3"),
        (0.7 * EXACT, False, "a factor of 0.7"),
        (EXACT[:3] + 2, True, "a shift of 2"),
        (4 * EXACT[:2], True, "factor of 4"),
    ],
)
def test_usual_mistakes_are_named(values, partial, phrase):
    check = CHAIN.crosscheck(values, partial=partial)
    assert not check.agrees
    assert phrase in check.notes[0]


def test_unrelated_numbers_get_no_explanation():
    assert CHAIN.crosscheck(np.arange(8.0) ** 2).notes == ()


def doubled_flips(field):
    return (2 * field[0], 2 * field[1], field[2])


@pytest.mark.parametrize(
    ("matrix", "phrases"),
    [
        (R.field_hamiltonian(3, 0.35, RIGHT, LEFT), ["site order"]),
        (R.field_hamiltonian(3, 0.35, LEFT, RIGHT).T, ["transposed"]),
        (R.field_hamiltonian(3, 0.35, doubled_flips(LEFT), doubled_flips(RIGHT)), ["twice too large"]),
        (scipy.sparse.csr_array(R.field_hamiltonian(3, 0.35, RIGHT, LEFT) / 4), ["site order", "factor of 1/4"]),
        (R.field_hamiltonian(3, 0.36, LEFT, RIGHT), []),
    ],
)
def test_matrix_conventions_are_named(matrix, phrases):
    check = FIELDS.crosscheck(matrix)
    assert not check.agrees
    assert all(phrase in found for phrase, found in zip(phrases, check.conventions, strict=True))


@pytest.mark.parametrize(
    "values", [[], [float("nan")], ["s"], np.zeros((4, 4)), np.zeros((2, 2, 2)), "file.txt", [[1], [1, 2]], [1e200]]
)
def test_what_cannot_be_checked(values):
    with pytest.raises(Q.InputError):
        CHAIN.crosscheck(values)
