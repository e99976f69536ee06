"""Any file gives numbers or one of our errors, and what is printed reads back equal."""

import contextlib
import json
import time

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from file_contents import CONTENTS, PIECES, hdf5, parsed, read, workbook, written
from hypothesis import given, settings, strategies as st
from test_printed_output import COMPLEX_LISTS, MATRICES, REAL_LISTS, sweeps

import qons_sym as Q

SAMPLES = [
    content.decode() if isinstance(content, bytes) else content
    for content in (*REAL_LISTS.values(), *COMPLEX_LISTS.values(), *(x for x, _ in MATRICES.values()), sweeps(1.5, 2.5))
]
COLUMNS = st.sampled_from([None, None, None, "all", "matrix", "diagonal", "index,re", "row,column,re", "step,re"])


def assert_numbers_or_our_error(content, **options):
    try:
        values = parsed(content, **options)
    except Q.QonsError as error:
        assert "\n" not in str(error)
    else:
        assert len(values) > 0
        assert values._reading.account.startswith("Read ")


@st.composite
def damaged(draw, samples, pieces):
    content = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        content = content[:start] + draw(pieces) + content[start + draw(st.sampled_from([0, 1, 1, 4, 10_000])) :]
    return content


@settings(max_examples=1500)
@given(
    CONTENTS, COLUMNS, st.sampled_from([b"", b"", b"", b"\x93NUMPY", b"\xff\xfe", b"PK\x03\x04", b"%%MatrixMarket "])
)
def test_any_file(content, columns, start):
    assert_numbers_or_our_error(start + content, columns=columns)


@settings(max_examples=600)
@given(damaged(SAMPLES, st.sampled_from(["", *PIECES]) | st.text(max_size=2)), COLUMNS)
def test_any_damaged_output(content, columns):
    assert_numbers_or_our_error(content, columns=columns)


BINARY = {
    "npy": lambda matrix: written(np.save, matrix),
    "npz": lambda matrix: written(np.savez_compressed, H=matrix),
    "sparse npz": lambda matrix: written(scipy.sparse.save_npz, scipy.sparse.csr_array(matrix)),
    "mat": lambda matrix: written(scipy.io.savemat, {"H": matrix}),
    "hdf5": lambda matrix: hdf5({"H": matrix}),
    "xlsx": lambda matrix: workbook({"H": matrix.astype(str).tolist()}),
}


@pytest.mark.parametrize("kind", BINARY)
def test_any_damaged_binary_file(kind):
    @settings(max_examples=2 if kind in ("mat", "hdf5") else 40)  # Those two start a process each time.
    @given(damaged([BINARY[kind](np.eye(4) * 1j)], st.binary(max_size=1)))
    def check(content):
        assert_numbers_or_our_error(content)

    check()


@pytest.mark.parametrize("piece", [" ", "1", "(", "[", "(*", "a ", "E=", "1 +", "\n", "N=1\n", "energy ", "1.5,"])
def test_long_runs_take_no_quadratic_time(piece):
    start = time.process_time()
    for content in (f"1.5{piece * 10_000}x", f"E = [1.5{piece * 10_000}x", f"{piece * 10_000}x"):
        with contextlib.suppress(Q.QonsError):
            parsed(content)
    assert time.process_time() - start < 3


def exactly(show):
    def shown(array):
        with np.printoptions(floatmode="unique", linewidth=60):
            return show(array)

    return shown


def number(x, unit="i", exponent="e", gap=" "):
    real, imaginary = (f"{part:.16e}".replace("e", exponent) for part in (x.real, abs(x.imag)))
    return f"{real}{gap}{'-' if x.imag < 0 else '+'}{gap}{imaginary}{unit}" if np.iscomplexobj(x) else real


def fortran(x):
    real, imaginary = (f"{part:.16E}" for part in (x.real, x.imag))
    real, imaginary = (text.replace("E", "D" if text[-4] == "E" else "") for text in (real, imaginary))
    return f"({real},{imaginary})" if np.iscomplexobj(x) else real


def lines(array, cell, between="  ", start=""):
    rows = array.reshape(len(array), -1)
    return "\n".join(start.format(k, k + 1) + between.join(map(cell, row)) for k, row in enumerate(rows))


def nested(array, cell, brackets):
    inner = (nested(x, cell, brackets) if np.ndim(x) else cell(x) for x in array)
    return brackets[0] + ",\n ".join(inner) + brackets[1]


def matlab(array):
    rows = np.atleast_2d(array)
    blocks = (f"  Columns {k + 1} through {k + 2}\n\n{lines(rows[:, k : k + 2], number)}\n\n" for k in (0, 2))
    return "ans =\n\n" + "".join(blocks)


def r(array):
    if array.ndim == 1:
        return lines(array, lambda x: number(x, gap=""), start="[{1}] ")
    return "  [,1] [,2] [,3] [,4]\n" + lines(array, lambda x: number(x, gap=""), start="[{1},] ")


LAYOUTS = {
    "numpy print": exactly(lambda array: f"Result: {array}"),
    "numpy repr": exactly(repr),
    "savetxt": lambda array: written(np.savetxt, array),
    "python": lambda array: str(array.tolist()),
    "json": lambda array: json.dumps({"values": array.astype(str).tolist()}),
    "pandas": lambda array: ",0" + ",1,2,3" * (array.ndim - 1) + "\n" + lines(array, str, ",", "{0},"),
    "decimal commas": lambda array: lines(array, lambda x: number(x).replace(".", ",") + ";", ""),
    "julia": lambda array: "julia> x\n" + lines(array, lambda x: number(x, "im")),
    "julia print": lambda array: "[" + lines(array, lambda x: number(x, "im")).replace("\n", "; ") + "]",
    "matlab": matlab,
    "mathematica": lambda array: "Out[1]= " + nested(array, lambda x: number(x, " I", "`16.*^"), "{}"),
    "maple": lambda array: (
        f"E := {['Vector', 'Matrix'][array.ndim - 1]}({nested(array, lambda x: number(x, '*I'), '[]')});"
    ),
    "fortran": lambda array: lines(array, fortran),
    "r": r,
    "matrix market": lambda array: written(scipy.io.mmwrite, array.reshape(4, -1), precision=17, symmetry="general"),
    "npz": BINARY["npz"],
}
REALS = st.floats(-9e149, 9e149) | st.floats(-10, 10) | st.sampled_from([1e-300, 5e-324, -1e149, 0.1 + 0.2, 0.0, 1.0])


@st.composite
def arrays(draw):
    shape, kind = (
        draw(st.sampled_from([(4,), (4, 4)])),
        draw(st.sampled_from([REALS, st.builds(complex, REALS, REALS)])),
    )
    distinct = draw(st.lists(kind, min_size=5, max_size=5))
    return np.resize(distinct, shape)


@settings(max_examples=50)
@given(arrays())
def test_printed_numbers_read_back_equal(array):
    for name, layout in LAYOUTS.items():
        assert read(layout(array)) == array.tolist(), name
    if array.ndim == 1:
        assert read(sweeps(*map(number, array))) == [array[-1]]
