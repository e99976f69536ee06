"""What programs print and log, read as the numbers that they meant."""

import mpmath
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import sympy
from file_contents import account, read, written

import qons_sym as Q

REAL = [-3.5, -0.25, 0.125, 3.0]
COMPLEX = [-3.5 + 0.5j, -0.25 - 2j, 0.125, 3 + 0.001j]
MATRIX = [[1.5, 2, 0, 0], [-2, 0.5, 0, 0], [0, 0, 0.25, 3], [0, 0, 4, -1]]
SKEW = [[1.5 + 1j, 2, 0, 0], [-2j, 0.5, 0, 0], [0, 0, 0.25, 3], [0, 0, 4, -1 - 0.5j]]


REAL_LISTS = {
    "numpy after a label": f"Eigenvalues: {np.array2string(np.array(REAL), max_line_width=16)}",
    "numpy after a word": f"energies {np.array(REAL)}",
    "numpy float32": repr(np.array(REAL, "f4")),
    "numpy column": str(np.array(REAL)[:, None]),
    "python prompt": f">>> np.linalg.eigvalsh(H)[:4]\n{np.array(REAL)!r}\n>>> ",
    "ipython": f"In [3]: w\nOut[3]: \n{np.array(REAL)!r}",
    "settings and timing": f"N = 2\nh = [0.3, 0, 0.2]\nE = {REAL}\nTime: 0.3 s",
    "sympy": str(sympy.Matrix(REAL)),
    "mpmath": str(mpmath.matrix(REAL)),
    "mpmath repr": repr(mpmath.matrix(REAL)),
    "pandas series": "0   -3.500\n1   -0.250\n2    0.125\n3    3.000\nName: E, dtype: float64",
    "pandas frame": "       0\n0 -3.500\n1 -0.250\n2  0.125\n3  3.000",
    "pandas sorted": "       E\n2 -3.500\n0 -0.250\n3  0.125\n1  3.000",
    "pandas json": '{"E":{"0":-3.5,"1":-0.25,"2":0.125,"3":3.0}}',
    "julia": "julia> eigvals(H)\n4-element Vector{Float64}:\n -3.5\n -0.25\n  0.125\n  3.0\n\njulia> ",
    "julia rationals": "4-element Vector{Rational{Int64}}:\n -7//2\n -1//4\n 1//8\n 3//1",
    "julia show": "E = [-3.5; -0.25; 0.125; 3.0;;]",
    "matlab": ">> eig(H)\n\nans =\n\n   -3.5000\n   -0.2500\n    0.1250\n    3.0000\n\n>> ",
    "matlab wrapped": "e =\n\n  Columns 1 through 3\n\n   -3.5000   -0.2500    0.1250\n\n  Column 4\n\n    3.0000\n",
    "matlab scaled": "e =\n\n   1.0e+03 *\n\n  Columns 1 through 2\n\n -0.003500 -0.000250\n\n"
    "  Columns 3 through 4\n\n 0.000125 0.003000\n",
    "matlab small": "e =\n\n   1.0e-01 *\n\n  -35.000\n  -2.500\n  1.250\n  30.000\n",
    "octave": "octave:2> e'\nans =\n\n Columns 1 and 2:\n\n  -3.5000  -0.2500\n\n Columns 3 and 4:\n\n   0.1250   3\n",
    "octave save": "# Created by Octave 7.3.0\n# name: e\n# type: matrix\n# rows: 4\n# columns: 1\n"
    " -3.5\n -0.25\n 0.125\n 3\n\n\n# name: N\n# type: scalar\n2\n",
    "mathematica": "In[1]:= Eigenvalues[h]\n\nOut[1]= {-3.5, -0.25, \n \n>    0.125, 3.}",
    "mathematica input form": "Out[2]//InputForm=\n{-3.5`15.95, -2.5`20.*^-1, 1.25``9*^-1, 3}",
    "maple": "> Eigenvalues(H);\n   [-3.5 ]\n   [     ]\n   [-.25 ]\n   [     ]\n   [.125 ]\n   [     ]\n   [ 3.  ]",
    "maple list": "E := [HFloat(-3.5), -.25, .125e0, 3.]",
    "maple vector": "Vector[column](4, [-3.5, -.25, .125, 3.], datatype = float[8])",
    "maple lprint": "Vector[column](4,{1 = HFloat(-3.5), 2 = -.25, 3 = .125,\n4 = 3.},datatype = float[8],shape = [])",
    "fortran": " Eigenvalues:  -3.5000000000000000      -0.25000000000000000       0.12500000000000000\n   3.00000\n",
    "fortran without a colon": " Eigenvalues  -3.5000 -0.25000\n 0.12500 3.00000\n",
    "fortran elements": "".join(f" E(           {k} ) =  {x:.16E}     \n" for k, x in enumerate(REAL, 1)),
    "numbered levels": "".join(f"Eigenvalue {k}: {x}\n" for k, x in enumerate(REAL, 1)),
    "r": "> e\n[1] -3.500 -0.250  0.125\n[4]  3.000",
    "r eigen": "$values\n[1] -3.500 -0.250  0.125  3.000\n\n$vectors\nNULL\n",
    "r dput": "c(-3.5, -0.25, 0.125, \n3)",
    "r csv": '"","x"\n"1",-3.5\n"2",-0.25\n"3",0.125\n"4",3',
    "r table": '"x"\n"1" -3.5\n"2" -0.25\n"3" 0.125\n"4" 3',
    "r column": "       [,1]\n[1,] -3.500\n[2,] -0.250\n[3,]  0.125\n[4,]  3.000",
    "named rows": "name,E\na,-3.5\nb,-0.25\nc,0.125\nd,3.0",
    "title with a number": "sites 2\nn E\n1 -3,5\n2 -0,25\n3 0,125\n4 3",
    "header with a value": "n;E(N=2)\n1;-3.5\n2;-0.25\n3;0.125\n4;3",
    "fields above": "h = 0.3 0.2\nE0 = -3.5\nE1 = -0.25\nE2 = 0.125\nE3 = 3",
    "summary above": "Ground state energy = -3.5\nE =\nE0 = -3.5\nE1 = -0.25\nE2 = 0.125\nE3 = 3",
    "closing sentence": "Diagonalising...\n-3.5\n-0.25\n0.125\n3\nDone in 3 seconds.",
}
COMPLEX_LISTS = {
    "numpy": str(np.array(COMPLEX)),
    "numpy wrapped": "array([-3.5  +5.e-01j, -0.25 -2.e+00j,  0.125+0.e+00j,\n  3.   +1.e-03j],\n  dtype=complex64)",
    "numpy scalars": str(list(np.array(COMPLEX))),
    "savetxt": written(np.savetxt, COMPLEX),
    "pandas": "0   -3.500+ 0.500j\n1   -0.250- 2.000j\n2    0.125+ 0.000j\n3    3.000+ 0.001j\ndtype: complex128",
    "octave": "c =\n\n  -3.5000 + 0.5000i  -0.2500 - 2.0000i   0.1250 +      0i   3.0000 + 0.0010i\n",
    "mat2str": "ans = [-3.5+0.5i;-0.25-2i;0.125+0i;3+0.001i]",
    "julia": "ComplexF64[-3.5 + 0.5im, -0.25 - 2.0im, 0.125 + 0.0im, 3.0 + 0.001im]",
    "maple": "[-3.5+.5*I, -.25-2.*I, .125+0.*I, 3.+0.1e-2*I]",
    "r": "[1] -3.500+0.500i -0.250-2.000i\n[3]  0.125+0.000i  3.000+0.001i",
    "exact": "{-7/2 + I/2, -1/4 - 2*I, 1/8, 3 + (1/1000)*I}",
}
MATRICES = {
    "numpy": (np.array2string(np.array(SKEW), max_line_width=30), SKEW),
    "numpy repr": (repr(np.array(SKEW, "c8")), SKEW),
    "savetxt": (written(np.savetxt, SKEW, delimiter=","), SKEW),
    "scipy": (str(scipy.sparse.csr_array(SKEW)), SKEW),
    "matrix market": (written(scipy.io.mmwrite, scipy.sparse.coo_array(SKEW)), SKEW),
    "dense matrix market": (written(scipy.io.mmwrite, np.array(MATRIX)), MATRIX),
    "qutip": (
        "Quantum object: dims=[[2, 2], [2, 2]], shape=(4, 4), type='oper', dtype=CSR, isherm=False\n"
        f"Qobj data =\n{np.array(SKEW)}",
        SKEW,
    ),
    "pandas": ("     0    1     2    3\n0  1.5  2.0  0.00  0.0\n1 -2.0  0.5  0.00  0.0\n2  0.0  0.0  0.25  3.0\n"
               "3  0.0  0.0  4.00 -1.0", MATRIX),
    "pandas wrapped": ("     0    1  \\\n0  1.5  2.0   \n1 -2.0  0.5   \n2  0.0  0.0   \n3  0.0  0.0   \n\n"
                       "      2    3  \n0  0.00  0.0  \n1  0.00  0.0  \n2  0.25  3.0  \n3  4.00 -1.0  ", MATRIX),
    "julia": ("4×4 Matrix{Float64}:\n 1.5 2.0 ⋅ ⋅\n -2.0 0.5 ⋅ ⋅\n ⋅ ⋅ 0.25 3.0\n ⋅ ⋅ 4.0 -1.0", MATRIX),
    "julia print": ("[1.5 2.0 0.0 0.0; -2.0 0.5 0.0 0.0; 0.0 0.0 0.25 3.0; 0.0 0.0 4.0 -1.0]", MATRIX),
    "matlab": ("H =\n\n 1.0e+01 *\n\n Columns 1 through 3\n\n .15 .2 0\n -.2 .05 0\n 0 0 .025\n 0 0 .4\n\n"
               " Column 4\n\n 0\n 0\n .3\n -.1\n", MATRIX),
    "octave sparse": ("S =\n\nCompressed Column Sparse (rows = 2, cols = 2, nnz = 2 [50%])\n\n"
                      "  (1, 1) -> -3.5\n  (1, 2) -> 2 + 1i\n", [[-3.5, 2 + 1j], [0, 0]]),
    "octave saved sparse": ("# name: S\n# type: sparse complex matrix\n# nnz: 2\n# rows: 2\n# columns: 2\n"
                            "1 1 (-3.5,0)\n1 2 (2,1)\n", [[-3.5, 2 + 1j], [0, 0]]),
    "maple": ("Matrix(4, 4, [[1.5,2,0,0],[-2,.5,0,0],[0,0,.25,3],[0,0,4,-1]], datatype = float[8]);", MATRIX),
    "maple lprint": ("Matrix(2,2,{(1, 1) = 1.5, (1, 2) = 2.+1.*I},storage = rectangular,shape = [])",
                     [[1.5, 2 + 1j], [0, 0]]),
    "r": ("     [,1] [,2]\n[1,]  1.5  2.0\n[2,] -2.0  0.5\n[3,]  0.0  0.0\n[4,]  0.0  0.0\n"
          "     [,3] [,4]\n[1,] 0.00    0\n[2,] 0.00    0\n[3,] 0.25    3\n[4,] 4.00   -1", MATRIX),
    "r csv": ('"","V1","V2","V3","V4"\n"1",1.5,2,0,0\n"2",-2,0.5,0,0\n"3",0,0,0.25,3\n"4",0,0,4,-1', MATRIX),
    "r frame": ("    V1  V2   V3 V4\n1  1.5 2.0 0.00  0\n2 -2.0 0.5 0.00  0\n3  0.0 0.0 0.25  3\n4  0 0 4 -1", MATRIX),
    "pandas csv": ("0,1,2,3\n(1.5+1j),(2+0j),0j,0j\n-2j,0.5,0j,0j\n0j,0j,0.25,3\n0j,0j,4,(-1-0.5j)", SKEW),
    "json pairs": ("[[[1.5, 1], [2, 0]], [[0, -2], [0.5, 0]]]", [[1.5 + 1j, 2], [-2j, 0.5]]),
    "radicals": ("[[sqrt(4), 2*I/5],\n [-I/4,    1/2]]", [[2, 0.4j], [-0.25j, 0.5]]),
}  # fmt: skip


@pytest.mark.parametrize("name", REAL_LISTS)
def test_real_lists(name):
    assert read(REAL_LISTS[name]) == REAL


@pytest.mark.parametrize("name", COMPLEX_LISTS)
def test_complex_lists(name):
    assert read(COMPLEX_LISTS[name]) == COMPLEX


@pytest.mark.parametrize("name", MATRICES)
def test_matrices(name):
    content, expected = MATRICES[name]
    assert read(content) == expected


def test_qutip_itself(tmp_path):
    qutip = pytest.importorskip("qutip")
    qutip.file_data_store(tmp_path / "h.dat", np.array(SKEW))
    assert read(str(qutip.Qobj(SKEW))) == read((tmp_path / "h.dat").read_text()) == SKEW


def test_a_wrapped_list_needs_a_label_or_all_the_levels():
    assert read("1.5 2.5 3.5\n4.5 5.5 6.5\n7.5 8.5") == [k + 1.5 for k in range(8)]
    with pytest.raises(Q.ParseError, match=r"Line 3: .*--columns all"):
        read("1.5 2.5 3.5\n4.5 5.5 6.5\n7.5")


def sweeps(*energies):
    return "".join(f"After sweep {k} energy={x}  maxlinkdim=2 maxerr=1.00E-10\n" for k, x in enumerate(energies, 1))


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        ("E = -3.5", [-3.5]),
        ("ans = -3.5", [-3.5]),
        ("Out[4]= -3.5", [-3.5]),
        ('{"N": 3, "energy": -3.5}', [-3.5]),
        ("N = 3\nGround state energy: -3.5\nFirst excited energy: -0.25\nSum of eigenvalues = 0.0", [-3.5, -0.25]),
        ("converged at iteration 12\nenergy = -3.5\nenergy = -0.25", [-3.5, -0.25]),
        ("w0 = -3.5\nw1 = -0.25", [-3.5, -0.25]),
        ("nsweeps: 3\nmaxdim: [10, 20, 100]\nInitial energy = 1.5\n" + sweeps(-3.1, "NaN", -3.5), [-3.5]),
        (sweeps(-3.1, -3.5) + sweeps(-0.1, -0.2, -0.25), [-3.5, -0.25]),
        (sweeps(-3.1, -3.49) + "Final energy = -3.5", [-3.5]),
        (sweeps("-3.1 + 0.0im", "-3.5 + 0.5im"), [-3.5 + 0.5j]),
        ("    Energy after sweep 1/2 is -3.1\n    Energy after sweep 2/2 is -3.5\n", [-3.5]),
        (
            "checkpoint after sweep 1\nenergy=-3.1, max S=0.5\nDelta E = nan, Delta S = 0.1 (per sweep)\n"
            "checkpoint after sweep 2\nenergy=-3.5, max S=0.5\nDelta E = -4.0e-01, Delta S = 0.0 (per sweep)\n",
            [-3.5],
        ),
        (
            "2024-05-01 12:00:01 iter 1: E0 = -3.1 E1 = 0.5\n2024-05-01 12:00:02 iter 2: E0 = -3.5 E1 = -0.25",
            [-3.5, -0.25],
        ),
        ("iter 1\nE0 = -3.1\nE1 = 0.5\niter 2\nE0 = -3.5\nE1 = -0.25", [-3.5, -0.25]),
        ("Iteration 1, energy: -3.1000\nIteration 2, energy: -3.5000", [-3.5]),
        ("iter energy residual\n1 -3.1 1e-2\n2 -3.5 1e-9", [-3.5]),
    ],
)
def test_logs(log, expected):
    assert read(log) == expected


def test_a_log_says_what_was_taken():
    assert account(sweeps(-3.1, -3.4, -3.5)) == (
        "Read 1 level from 'energy' on line 3. Only the last step of a run counts, which leaves out 2 earlier values. "
        "Not read: 'maxlinkdim', 'maxerr'."
    )


@pytest.mark.parametrize(
    ("content", "names", "key", "expected"),
    [
        ("V =\n\n 1 0\n 0 1\n\nD =\n\n 1.5\n 2.5\n", "'V' .*'D' ", "D", [1.5, 2.5]),
        ("$values\n[1] 1.5 2.5\n\n$vectors\n [,1]\n[1,] 1\n[2,] 0", "'values' .*'vectors' ", "values", [1.5, 2.5]),
        ("Out[1]= {0.5, 1.}\nOut[2]= {1.5, 2.5}", r"'Out\[1\]' .*'Out\[2\]' ", "Out[2]", [1.5, 2.5]),
        ("ans =\n 0.5\nans =\n 1.5\n", "'line2' .*'line4' ", "line4", [1.5]),
        ("E = 0.5\nenergy = 1.5", "'E' .*'energy' ", "energy", [1.5]),
        ("h = [0.3, 0.2]\nE = 1.5", "'h' .*'E' ", "E", [1.5]),
        ("N = 3\nx = 1.5", "only 'N' .*'x' ", "x", [1.5]),
        ('{"a": [1], "b": {"c": [2]}}', "'a' .*'b/c' ", "b/c", [2]),
    ],
)
def test_several_arrays_in_a_text_need_a_key(content, names, key, expected):
    with pytest.raises(Q.ParseError, match=f"{names}.*--key"):
        read(content)
    assert read(content, key=key) == expected


@pytest.mark.parametrize(
    "content",
    [
        str(np.arange(2000.0)),
        repr(np.eye(64)),
        str(scipy.sparse.eye_array(64, format="csr")),
        "0      0.5\n1      1.5\n      ... \n99    99.5\nLength: 100, dtype: float64",
        "     0  ...    3\n0  1.5  ...  2.5\n\n[1 rows x 4 columns]",
        "64-element Vector{Float64}:\n 1.5\n ⋮\n 2.5",
        "64×64 Matrix{Float64}:\n 1.5  …  2.5\n 1.5     2.5",
        "{1.5, <<62>>, 2.5}",
        "Eigenvalues: 1.5 2.5 ... 7.5",
    ],
    ids=lambda content: repr(content[:30]),
)
def test_shortened_output_is_refused(content):
    with pytest.raises(Q.ParseError, match="not printed"):
        read(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (sweeps(-3.5, "NaN"), "Line 2: .*finite"),
        (sweeps(-3.5) + "After sweep 2 energy=", "Line 2"),
        ("sweep 1 energy = -3.5 0.7 time=2", "more follows"),
        ("sweep 1 energy = -3,5 time=2", "no numbers|not a number"),
        ("E0 = 1; 0.7; low", "more follows"),
        ("sweep 1 energy=-3.5 imag=0.7", "imaginary parts"),
        ("Eigenvalues: [1.5 2.5]\nImaginary parts: [0.7 0.7]", "imaginary parts"),
        ("Re(E) = -3.5\nIm(E) = 0.7", "--key"),
        ('{"energy": -3.5, "imag": 0.7, "converged": true}', "--key"),
        ("H = [1.5 2; 3i 4]'", "follows the list"),
        ("E = 0.5 * [1.5 2.5]", "more follows"),
        ("{1.5 10  , 2.5}", "not a number"),
        ("Columns 3 through 4\n1.5 2.5", "column 1 should come next"),
        ("Columns 1 through 2\n1.5 2.5\n3.5 4.5\nColumn 3\n5.5", "1 row, and the first 2"),
        ("Columns 1 through 3\n1.5 2.5", "3 numbers"),
        ("[1] 1.5 2.5\n[4] 3.5", r"\[3\] should start"),
        ("Vector(3, {1 = 1.5, 3 = 2.5})", "2 of 3"),
        ("row,column,re\n0,0,1.5\n0,0,2.5", "twice"),
        ("r i\n1.5 0.7\n2.5 0.7", "cannot tell"),
        ('[{"re": 1.5}, {"re": 2.5, "im": 0.7}]', "Item 1"),
        ('{"re": [1.5, 2.5], "im": [0.7]}', "differ in length"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1.5\n", "Matrix Market"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 1.5 0.7\n", "Line 3"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 1.5D+02\n", "Line 3"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 1\n", "no values"),
    ],
)
def test_damaged_output_is_refused(content, cause):
    with pytest.raises(Q.ParseError, match=cause):
        read(content)
