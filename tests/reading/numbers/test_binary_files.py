"""NumPy's, MATLAB's, HDF5 and Excel files."""

import pickle
import sys

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from file_contents import account, hdf5, read, workbook, written

import qons_sym as Q
from qons_sym.reading.numbers import containers, isolation

LEVELS = np.array([-3.5 + 0.5j, -0.25 - 2j, 0.125, 3])
MATRIX = np.arange(16).reshape(4, 4) * (0.5 + 1j)
WRITERS = {
    "npz": lambda arrays: written(np.savez, **arrays),
    "compressed npz": lambda arrays: written(np.savez_compressed, **arrays),
    "mat": lambda arrays: written(scipy.io.savemat, arrays, do_compression=True),
    "mat 4": lambda arrays: written(scipy.io.savemat, arrays, format="4"),
    "hdf5": hdf5,
    "xlsx": lambda arrays: workbook({name: np.c_[x].astype(str).tolist() for name, x in arrays.items()}),
}


@pytest.fixture
def in_process(monkeypatch):
    """Starting Python for each sound file would only cost time."""
    monkeypatch.setattr(containers, "chosen_apart", isolation.chosen_here)


def test_a_crash_of_the_library_is_an_error_of_ours():
    content = bytearray(written(scipy.io.savemat, {"H": MATRIX}))
    assert read(bytes(content)) == MATRIX.tolist()
    content[176] = 0  # The type of the numbers, which SciPy looks up unchecked.
    with pytest.raises(Q.ParseError, match="save it again"):
        read(bytes(content))


def test_keys_limits_and_errors_pass_between_the_processes():
    content = hdf5({"E": LEVELS, "H": MATRIX})
    with Q.limits(file_bytes=100), pytest.raises(Q.LimitError, match="is 256, above the limit of 100"):
        read(content, key="H")


def test_a_library_that_stalls_is_stopped(monkeypatch):
    monkeypatch.setattr(isolation, "_SECONDS", 0)
    with pytest.raises(Q.ParseError, match="stalled"):
        read(written(scipy.io.savemat, {"H": MATRIX}))


@pytest.mark.parametrize("kind", WRITERS)
def test_one_array_is_read_and_several_need_a_key(kind, in_process):
    assert read(WRITERS[kind]({"E": LEVELS})) == LEVELS.tolist()
    both = WRITERS[kind]({"E": LEVELS, "H": MATRIX})
    with pytest.raises(Q.ParseError, match=r"holds 'E' \(.*4.*\), 'H' \(4.*--key"):
        read(both)
    assert read(both, key="H") == MATRIX.tolist()
    assert read(both, key="H", columns="diagonal") == MATRIX.diagonal().tolist()
    assert "'H'" in account(both, key="H")
    with pytest.raises(Q.ParseError, match=r"nothing named 'V'.*'E'.*'H'"):
        read(both, key="V")


def test_sparse_matrices_structs_and_records(in_process):
    sparse = scipy.sparse.csr_array(MATRIX)
    assert read(written(scipy.sparse.save_npz, sparse)) == MATRIX.tolist()
    assert read(written(scipy.io.savemat, {"H": sparse, "note": "text"})) == MATRIX.tolist()
    assert read(written(scipy.io.savemat, {"run": {"E": LEVELS, "N": 2}}), key="run/E") == LEVELS.tolist()
    records = np.array([(-1.5, 2), (0.5, 1)], [("energy", float), ("degeneracy", int)])
    assert read(written(np.save, records)) == read(hdf5({"run/levels": records})) == [-1.5, -1.5, 0.5]


def test_matlab_7_3_is_stored_by_columns(tmp_path, in_process):
    h5py, sparse = pytest.importorskip("h5py"), scipy.sparse.csc_array(MATRIX.real)
    with h5py.File(tmp_path / "h.mat", "w", userblock_size=512) as file:
        file["H"] = np.rec.fromarrays([MATRIX.T.real, MATRIX.T.imag], names="real,imag")
        file["H"].attrs["MATLAB_class"] = np.bytes_("double")
        file["S/data"], file["S/ir"], file["S/jc"] = sparse.data, sparse.indices, sparse.indptr
        file["S"].attrs["MATLAB_sparse"] = 4
    content = b"MATLAB 7.3 MAT-file".ljust(512) + (tmp_path / "h.mat").read_bytes()[512:]
    assert (read(content, key="H"), read(content, key="S")) == (MATRIX.tolist(), MATRIX.real.tolist())


def test_a_sheet_is_read_as_a_table():
    sheet = [["My levels"], [], [None, "n", "Re E", "Im E"], [None, 1, -1.5, 0.5], [None, 2, 1e-20, -2]]
    assert read(workbook({"Empty": [], "Data": sheet})) == [-1.5 + 0.5j, 1e-20 - 2j]
    for cell, cause in (("=A1*2", "Row 2 has a formula"), ("#DIV/0!", "Line 2"), ("2 500", "not a number")):
        with pytest.raises(Q.ParseError, match=cause):
            read(workbook({"Data": [[1.5], [cell], [2.5]]}))


class Trap:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


def test_nothing_is_unpickled():
    objects = np.array([Trap()])
    for content in (pickle.dumps(objects), written(np.save, objects), written(np.savez, E=objects)):
        with pytest.raises(Q.ParseError, match=r"pickle|Object arrays"):
            read(content)


def test_sizes_are_checked_before_anything_is_unpacked():
    with pytest.raises(Q.LimitError, match="float_sites"):
        read("%%MatrixMarket matrix coordinate real general\n1048576 1048576 1\n1 1 1.5\n")
    with pytest.raises(Q.LimitError, match="float_sites"):
        read("row,column,re\n0,1048575,1.5")
    with Q.limits(file_bytes=10_000), pytest.raises(Q.LimitError, match="file_bytes"):
        read(written(np.savez_compressed, E=np.zeros(10_000)))


@pytest.mark.parametrize(("module", "kind", "extra"), [("h5py", "hdf5", "hdf5"), ("openpyxl", "xlsx", "excel")])
def test_a_missing_extra_is_named(module, kind, extra, monkeypatch, cli, tmp_path):
    (tmp_path / "levels").write_bytes(WRITERS[kind]({"E": LEVELS}))
    monkeypatch.setitem(sys.modules, module, None)
    status, out, err = cli("crosscheck", tmp_path / "levels", "--sites", 2)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert f'pip install ".[{extra}]"' in err


@pytest.mark.parametrize("rows", [[[0, None], [1, -4.1], [2, -3.6]], [[1, None], [2, None], [3, None]]])
def test_an_index_without_its_value_is_not_read_as_one(rows, in_process):
    text = "".join(f"{k};{x or ''}\n" for k, x in [["level", "energy"], *rows])
    for content in (text, workbook({"run": [["level", "energy"], *rows]})):
        with pytest.raises(Q.ParseError, match="Line 2: the cell under 'energy' is empty"):
            read(content)


def test_a_typeset_minus_in_a_sheet(in_process):
    assert read(workbook({"run": [["−6.5"], [1.5]]})) == [-6.5, 1.5]
