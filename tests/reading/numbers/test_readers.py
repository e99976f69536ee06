import io
import pickle

import numpy as np
import pytest
from file_contents import account, parsed, read
from reference import TABLE_POINT

import qons_sym as Q

REAL, COMPLEX = [-1.5, 0.0015, 2.25], [-1.5 + 0.5j, 0.0015 - 2j, 2.25]


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "-1.5\n0.0015\n2.25",
        ",0\n0,-1.5\n1,0.0015\n2,2.25",
        "0   -1.5\n1    0.0015\n2    2.25\ndtype: float64",
        '```json\n// levels\n{"E": [-1.5, 0.0015, 2.25]}\n```',
        "-1.5 0.0015 2.25\n",
        "-1.5,0.0015,2.25,",
        "[-1.5, 1.5e-3, 2.25]",
        "[-1.5  0.0015\n 2.25 ]",
        "# comment\nMy 3 levels\nN = 3\n\nenergy\n-1.5 ! first\n0.0015\n2.25\n\n",
        "3 lowest eigenvalues\n-1.5\n.0015\n+2.25",
        "1 -1.5\n2 0.0015\n3 2.25",
        "0.0e0 -1.5\n1.0e0 0.0015\n2.0e0 2.25",
        ",E\n0,-1.5\n1,0.0015\n2,2.25",
        "n;Energie\n1;-1,5\n2;0,0015\n3;2,25",
        "-1,5\n0,0015\n2,25",
        "1\t-1,5\n2\t1,5E-3\n3\t2,25",
        '"-1,5"\n"0,0015"\n"2,25"',
        " -1.5D+00\n 1.5D-03\n 0.225d1",
        "{-1.5`20., 1.5`20*^-3,\n 2.2\\\n5``8}",
        "(* out *)\nev = {-3/2, 0.0015`, 9/4};",
        "\ufeff−1.5\r\n0.0015\r\n2.25\r\n",
        "-1.5\r0.0015\r2.25",
        "-1.5\n0.0015\n2.25".encode("utf-16"),
        "-1.5\n0.0015\n2.25".encode("utf-16-be"),
        "Énergie\n-1.5\n0.0015\n2.25".encode("cp1252"),
        "array([-1.5, 0.0015, 2.25])",
        "[np.float64(-1.5), np.float64(0.0015), np.float64(2.25)]",
        '{"N": 3, "eigenvalues": [-1.5, "0.0015", 2.25]}',
        "3-element Vector{Float64}:\n -1.5\n  0.0015\n  2.25",
        "E0 = -1.5\nE1 = 0.0015\nE2 = 2.25",
        npy(np.array(REAL)),
        npy(np.array(REAL, "f4")),
        "| n | E |\n|---|---|\n| 1 | -1.5 |\n| 2 | 0.0015 |\n| 3 | 2.25 |",
        "level,energy,sector\n5,-1.5,low\n7,0.0015,high\n9,2.25,low\n,,\n",
        "Columns 1 through 2\n-1.5 0.0015\nColumn 3\n2.25",
        "1.0e+02 *\n-0.015\n0.000015\n0.0225",
        "\x1b[32m-1.5\x1b[0m\n0.0015\n2.25",
        "－１.５\n0.0015\n2.25",
        "sep=;\nE;\n-1,5;\n0,0015;\n2,25;",
    ],
    ids=repr,
)
def test_real_lists(content):
    assert read(content) == REAL


@pytest.mark.parametrize(
    "content",
    [
        "-1.5 0.5\n0.0015 -2\n2.25 0",
        "0,1\n-1.5,0.5\n0.0015,-2.0\n2.25,0.0",
        "# n im re\n0 0.5 -1.5\n1 -2 0.0015\n2 0 2.25",
        "Re(E),Im(E)\n-1.5,0.5\n0.0015,-2\n2.25,0",
        "1;-1,5;0,5\n2;0,0015;-2\n3;2,25;0",
        " (-1.5,0.5)\n (1.5D-03, -2.0)\n (2.25,0.)",
        "(-1.5,0.5) (0.0015,-2) (2.25,0)",
        "1 (-1.5,0.5)\n2 (0.0015,-2)\n3 (2.25,0)",
        "-1.5+0.5i\n0.0015 - 2i\n2.25",
        " (-1.5+0.5j)\n (0.0015-2j)\n (2.25+0j)",
        "{-1.5 + 0.5 I, 0.0015 -\n 2.*I, 2.25}",
        "-1.5 + 0.5im\n0.0015 - 2.0im\n2.25 + 0.0im",
        "[-1.5  +0.5j  0.0015-2.j  2.25 +0.j]",
        "[[-1.5, 0.5], [0.0015, -2], [2.25, 0]]",
        '{"re": [-1.5, 0.0015, 2.25], "im": [0.5, -2, 0]}',
        npy(np.array(COMPLEX)),
        '[{"re": -1.5, "im": 0.5}, {"im": -2, "re": 0.0015}, {"re": 2.25, "im": 0}]',
        "-1.5+I*0.5\n0.0015+-2j\n2.25",
        npy(np.array([[-1.5, 0.5], [0.0015, -2], [2.25, 0]])),
        "-1.5000 0.5000\n 0.0015-2.0000\n 2.2500 0.0000",
    ],
    ids=repr,
)
def test_complex_lists(content):
    assert read(content) == COMPLEX


def test_fortran_exponent_without_its_letter():
    assert read("0.5-100\n1.0") == [0.5e-100, 1]


@pytest.mark.parametrize(
    ("content", "cause", "options", "expected"),
    [
        ("2\n1.5\n2.5", "Line 1: .*header or a level", {"skip": 1}, [1.5, 2.5]),
        ("1,5\n2,25", "Line 1: .*decimal comma", {"decimal": "comma"}, [1.5, 2.25]),
        ("-1.5 2\n0.5 1", "Line 1: .*multiplicities", {"columns": "re,multiplicity"}, [-1.5, -1.5, 0.5]),
        ("#\n1.5 2.5 3.5\n4.5", "Line 3: .*columns", {"columns": "all"}, [1.5, 2.5, 3.5, 4.5]),
        ("4 1.5\n9 2.5", "Line 1: .*labels", {"columns": "index,re"}, [1.5, 2.5]),
        ("E,w\n1.5,0.5\n2.5,-0.5", "Line 2: .*columns", {"columns": "re,skip"}, [1.5, 2.5]),
        ("[[1.5, 2], [3, 4.5]]", "2 x 2", {"columns": "re,im"}, [1.5 + 2j, 3 + 4.5j]),
    ],
)
def test_ambiguous_files_name_the_line_and_can_be_settled(content, cause, options, expected):
    with pytest.raises(Q.ParseError, match=cause):
        read(content)
    assert read(content, **options) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1.5\nnan\n", "Line 2: .*finite"),
        ("NaN\n1.5", "Line 1: .*finite"),
        ("1.5x\n2.5", "Line 1"),
        ("NA\n2.5", "Line 1"),
        ("n,E\n1,failed\n2,2.5\n3,3.5", "Line 2"),
        ("re,im,err\nfailed,0.5,0.1\n2.5,0.5,0.1", "Line 2"),
        ("1.5\n2.5\0\n3", "NUL"),
        ("1.5\noops", "Line 2"),
        ("", "no numbers"),
        ("1.5\n#NUM!\n", "Line 2"),
        ("*********\n1.5\n", "Line 1"),
        ("1.5\n1.0e+02 *\n1.5\n", "scale factor"),
        ("n,E\n1,(2.5)\n2,3.5", "Line 2"),
        ("n,E\n1,2.5\nTotal,2.5", "Line 3"),
        ("[1.5 ... 2.5]", "not printed"),
        ("{1.5,\n2.5", "still open"),
        ("1;1.234,5\n2;3,5", "comma"),
        ("1.5\n*******", "Line 2"),
        (npy(np.array([{}])), "npy"),
        (npy(np.array(REAL))[:-3], "npy"),
        ('{"a": [1], "b": [2]}', "which key"),
    ],
    ids=repr,
)
def test_broken_files(content, cause):
    with pytest.raises(Q.ParseError, match=cause):
        read(content)


@pytest.mark.parametrize("ending", ["txt", "json", "csv", "npy", "wl", "mpl"])
@pytest.mark.parametrize(
    "chain",
    [
        Q.Chain(2, Q.Parameters.from_fields(1)),
        Q.Chain(3, Q.Parameters.from_fields(0)),
        Q.Chain(1, Q.Parameters.from_fields("1/2", ("3/10", 0, "0.2+0.5i"), (0.1, 0.4, -0.7))),
        Q.Chain(2, TABLE_POINT),
    ],
    ids=["degenerate", "repeated labels", "exact", "certified"],
)
def test_our_own_output_is_read(chain, ending, tmp_path):
    path = tmp_path / f"result.{ending}"
    for result, kind in ((chain.hamiltonian(), Q.MatrixCheck), (chain.spectrum(), Q.CrossCheck)):
        Q.save(result, path)
        check = chain.crosscheck(Q.read_numbers(path))
        assert (check.agrees, type(check)) == (True, kind)
        assert check.max_error < 1e-15


def test_our_own_text_with_sectors_and_notes_is_read():
    point = Q.Parameters.from_angles(alpha="1.3+0.7i", phi="1.2i", theta="0.1", theta_t="0.21")
    chain = Q.Chain(2, point, relation="r1", p=0)
    for spectrum in (chain.spectrum(), chain.spectrum(method="matrix")):
        assert read(str(spectrum)) == spectrum.to_numpy().tolist()
    assert spectrum.notes


def test_what_is_returned_behaves_as_a_list_or_an_array():
    assert parsed("1.5\n2+1i") == [Q.parse("3/2"), Q.parse("2 + I")]
    assert parsed("[[1, 2], [3, 0.1]]", columns="matrix") == [[1, 2], [3, 0.1]]
    array = parsed(npy(np.array(REAL)))
    assert (type(array * 2), type(array.max()), repr(array)) == (np.ndarray, np.float64, repr(np.array(REAL)))
    for values in (array, parsed("1.5 0.5\n2.5 0.5")):
        assert list(pickle.loads(pickle.dumps(values))) == list(values)


@pytest.mark.parametrize(
    ("content", "phrases"),
    [
        ("1 -1.5\n2 0.5", ["2 levels from lines 1-2", "column 1 is an index, column 2 is the value"]),
        ("E,err\n-1.5,0.1\n0.5,0.1", ["split at commas", "column 2 ('err') is left out"]),
        ("E\n-1,05\n0,5", ["A comma is the decimal mark"]),
        ("1.0e+03 *\n1.5", ["multiplied by 1.0e+03"]),
        ("Delta = 0.5\n-1.5\n0.5", ["Not read: 'Delta'"]),
        ("lowest is 0.5\n-1.5\n0.5", ["though line 1 is 'lowest is 0.5'"]),
        ("-1.5 # 0.7\n0.5 # 0.7", ["Comments at the ends of lines are left out"]),
        ('{"E": [1.5], "gamma": [0.7]}', ["'E' in the JSON", "Not read: 'gamma'"]),
    ],
)
def test_the_account_names_whatever_is_left_out_or_changed(content, phrases):
    assert all(phrase in account(content) for phrase in phrases), account(content)


@pytest.mark.parametrize("title", ["E =", "ans =", "# N = 3", "N = 3", "sites 3", "Delta: 0.5", "> E n", "# 8 levels"])
def test_a_title_costs_no_column(title):
    assert read(f"{title}\n\n-1.5 0.5\n0.0015 -2\n2.25 0") == COMPLEX
