import copy
import pickle

import numpy as np
import pytest
import reference as R
import scipy.sparse
from file_contents import parsed, written
from reference import GAUSSIAN, TABLE_POINT

import qons_sym as Q
from qons_sym import Chain, Parameters

CHAIN = Chain(3, TABLE_POINT)
EXACT = CHAIN.spectrum().to_numpy().real
LEFT, RIGHT = (0.3, -0.2, 0.7), (1.1, 0.4, -0.9)
FIELDS = Chain(3, Parameters.from_fields(0.35, LEFT, RIGHT))
LEVELS = FIELDS.spectrum().to_numpy().real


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


def from_file(content, chain=FIELDS, partial=False, **options):
    return chain.crosscheck(parsed(content, **options), partial=partial)


def table(*columns, form="{:.15f}"):
    return "\n".join("  ".join(map(form.format, row)) for row in zip(*columns, strict=True))


def test_imaginary_parts_under_a_title_are_not_dropped():
    check = from_file("E =\n\n" + table(LEVELS, [0.7] * 8))
    assert (check.agrees, check.max_error) == (False, pytest.approx(0.7))
    assert "a shift of 0.7j" in check.notes[0]


@pytest.mark.parametrize(("form", "outcome"), [("{:.12f}", "agrees"), ("{:.5f}", "is right to the digits given")])
def test_one_column_alone_is_tried(form, outcome):
    content = table([0.5, -0.5] * 4, LEVELS, form=form)
    check = from_file(content)
    assert not check.agrees
    assert "column 1 is the real part, column 2 is the imaginary part" in check.reading
    assert check.notes == (f"Read another way, column 2 alone {outcome} (--columns skip,re).",)
    assert from_file(content, columns="skip,re").agrees == (outcome == "agrees")


def test_the_diagonal_is_tried():
    content = "D =\n\n" + table(*np.diag(LEVELS))
    for check in (from_file(content), FIELDS.crosscheck(np.diag(LEVELS))):
        assert not check.agrees
        assert "its diagonal agrees" in check.notes[0]
    assert from_file(content, columns="diagonal").agrees
    assert FIELDS.crosscheck(np.diag(LEVELS + 1)).notes == ()
    with pytest.raises(Q.InputError, match=r"shape \(4, 4\).*its diagonal agrees"):
        from_file(table(*np.diag(LEVELS[:4])), partial=True)


def test_a_rival_reading_is_always_reported():
    chain = Chain(1, Parameters.from_fields(1, (1.5, 0, 0.5)))
    check = from_file("0.5 1.5\n1.5 -0.5", chain)
    assert not check.agrees
    assert "the 2 x 2 matrix agrees (--columns matrix)" in check.notes[-1]
    check = from_file(table([LEVELS[0]], [LEVELS[1]]), partial=True)
    assert check.agrees
    assert check.notes == ("Read another way, the one complex number disagrees (--columns re,im).",)
    larger = Chain(4, TABLE_POINT)
    with pytest.raises(Q.InputError, match="the list of all the numbers agrees"):
        from_file(table(*larger.float_eigenvalues().real.reshape(4, 4)), larger)


@pytest.mark.parametrize("form", ["{:.7e}", "{:.3e}", "{:.4f}", "{:.6g}"])
def test_numbers_right_to_their_digits_get_no_factor(form):
    chain, content = FIELDS, table(LEVELS, form=form)
    for values in (parsed(content), [float(x) for x in content.split()]):
        (note,) = chain.crosscheck(values, tol=1e-9).notes
        assert note.startswith("Every number is right to the digits given")
        assert chain.crosscheck(values, tol=float(note.split("--tol ")[1].split()[0])).agrees


def test_digits_that_are_wrong_are_not_called_right():
    assert from_file(table(LEVELS.round(3), form="{:.8f}")).notes == ()
    assert "within one unit" in from_file(table(np.floor(LEVELS * 1e4) / 1e4, form="{:.4f}")).notes[0]
    assert FIELDS.crosscheck(LEVELS * (1 + 1e-6)).notes == ()
    assert "a factor of 2." in from_file(table(2 * LEVELS, form="{:.4f}")).notes[0]


def test_a_rounded_matrix_is_recognised():
    check = from_file(table(*CHAIN.hamiltonian().to_numpy().T, form="{:.4f}"), CHAIN)
    assert not check.agrees
    assert "right to the digits given" in str(check)


def test_partial_names_the_levels_skipped():
    check = CHAIN.crosscheck(EXACT[[1, 4]], partial=True)
    assert check.agrees
    assert [float(x) for x in check.skipped] == list(EXACT[[0, 2, 3]])
    assert f"Skipped below your highest level (3): {check.skipped[0]}, " in str(check)
    assert CHAIN.crosscheck(EXACT[:3], partial=True).skipped == CHAIN.crosscheck(EXACT[3:]).skipped == ()
    assert Chain(2, Parameters.from_fields(1)).crosscheck([1], partial=True).skipped == ("-3.0",)


def test_multiplicities_are_bounded_by_the_dimension():
    assert Chain(2, Parameters.from_fields(1)).crosscheck({-3: 1, 1: 4}).doubled == ("1.0",)
    chain = Chain(2, Parameters.from_fields(1))
    with Q.limits(points=1):
        assert chain.crosscheck({-3: 1, 1: 3}).agrees
    for count in (4000, 10**30):
        with pytest.raises(Q.InputError, match="4 levels of this chain"):
            chain.crosscheck({-3: 1, 1: count})


@pytest.mark.parametrize("format", ["text", "json", "latex"])
@pytest.mark.parametrize(("key", "phrase"), [("E", "Read 8 levels"), ("H", "Read a matrix of 8 x 8")])
def test_every_report_says_how_the_file_was_read(key, phrase, format, cli, tmp_path):
    np.savez(tmp_path / "run.npz", E=EXACT, H=CHAIN.hamiltonian().to_numpy())
    settings = [f"--set={name}={value}" for name, value in TABLE_POINT.items()]
    status, out, _ = cli("crosscheck", tmp_path / "run.npz", "--key", key, "--sites", 3, *settings, "--format", format)
    assert status == 0
    assert f"{phrase} from the array '{key}' of the .npz file." in out


def test_values_changed_after_reading_lose_their_account():
    for values in (parsed(table(LEVELS)), parsed(written(np.save, LEVELS))):
        assert FIELDS.crosscheck(values).reading
        values[0] = values[1]
        check = FIELDS.crosscheck(values)
        assert (check.agrees, check.reading) == (False, None)


def test_results_pickled_without_the_newer_fields_still_print():
    for check in (CHAIN.crosscheck(EXACT), CHAIN.crosscheck(CHAIN.hamiltonian().to_numpy())):
        older = copy.copy(check)
        for name in ("reading", "skipped" if isinstance(check, Q.CrossCheck) else "notes"):
            del vars(older)[name]
        assert str(pickle.loads(pickle.dumps(older))) == str(check)


def test_levels_that_underflow_are_not_graded():
    chain = Chain(2, Parameters.from_fields(1, energy_scale="1e-400"))
    with pytest.raises(Q.InputError, match="above 1e-150"):
        chain.crosscheck([0, 0, 0, 0])
