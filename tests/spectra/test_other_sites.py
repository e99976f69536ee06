"""Levels and states of higher spins, impurities and inhomogeneous chains."""

import json

import numpy as np
import pytest
import reference_sites
import scipy.sparse
from reference import RATIONAL, with_fields

import qons_sym as Q
from qons_sym import Chain

FIELDS = with_fields("0.7", ("0.3", "0.5", "-0.4"), ("-0.6", "0.2", "0.7"))


def floats(chain, operator="H"):
    return np.sort_complex(np.linalg.eigvals(chain.operator(operator).to_numpy()).round(9))


@pytest.mark.parametrize(
    ("spin", "sites", "values", "energy"),
    [(1, 4, FIELDS, -11.9950288942), ("3/2", 3, FIELDS, -17.7858182316), (1, 4, {"Delta": 1}, 4 - 13.89490179)],
)
@pytest.mark.parametrize("method", ["spectrum", "lanczos"])
def test_ground_energies_from_another_program(spin, sites, values, energy, method):
    assert abs(float(Chain(sites, values, spins=spin).lowest(method=method, digits=12)[0]) - energy) < 1e-8


CHAINS = {
    "spin 1": (4, FIELDS, {"spins": 1}),
    "SU(2)": (5, {"Delta": 1}, {"spins": 1}),
    "spin 2": (3, with_fields(2, (1, 0, "0.1"), (0, "1/3", 0)), {"spins": 2}),
    "diagonal": (4, with_fields("0.9", (0, 0, "0.30000000000000004"), (0, 0, -40)), {"spins": "3/2"}),
    "nearly SU(2)": (3, with_fields(1, ("1e-20", 0, 0), (0, 0, "1e-14")), {"spins": 1}),
    "huge fields": (3, with_fields("1.5", ("1e8", 0, 0), (0, "1e-8", "3e5")), {"spins": 1}),
    "upside down": (4, FIELDS | {"energy_scale": "-1/4"}, {"spins": 1}),
    "Kondo": (None, {"Delta": 1, "hx_N": "1e-3"}, {"spins": [1, *["1/2"] * 5]}),
    "phase impurity": (
        None,
        with_fields("5/4", (0, 0, "0.2"), (1, 0, 0)),
        {"inhomogeneities": ["exp(0.3i)", 1, 1, 1, 1, 1]},
    ),
}


@pytest.mark.parametrize("name", CHAINS)
def test_lanczos_finds_the_lowest_of_the_whole_spectrum(name):
    sites, values, options = CHAINS[name]
    chain = Chain(sites, values, **options)
    whole, low = chain.spectrum(digits=25), chain.lowest(5, 25, method="lanczos")
    assert np.allclose(whole.to_numpy(), floats(chain), atol=1e-7 * np.abs(whole.to_numpy()).max())
    assert len(low.repeated()) >= 5 and low.ordering == "numerical"
    for ours, theirs in zip(low, whole, strict=False):
        assert abs(ours.to_sympy() - theirs.to_sympy()) <= ours.radius + theirs.radius
        assert (ours.multiplicity, ours.magnetisation) == (theirs.multiplicity, theirs.magnetisation)


def test_lanczos_finds_every_state_of_a_degenerate_level():
    """A field along x on one site, too weak to matter, hides SU(2) from the sectors."""
    [triplet] = Chain(7, {"Delta": 1, "hx_1": "1e-40"}, spins=1).lowest(1, 20)
    assert triplet.multiplicity == 3 and triplet.magnetisation is None


def test_lanczos_gives_many_digits():
    chain = Chain(3, FIELDS, spins=1)
    ours, theirs = (chain.lowest(1, 300, method=method)[0] for method in ("lanczos", "spectrum"))
    assert abs(ours.to_sympy() - theirs.to_sympy()) < 1e-299


def test_a_chain_that_is_not_hermitian_is_left_to_the_whole_spectrum():
    chain = Chain(3, FIELDS | {"hx_1": "0.3i"}, spins=1)
    with pytest.raises(Q.UndecidedError, match="not Hermitian"):
        chain.lowest(method="lanczos")
    assert abs(complex(chain.lowest()[0]) - floats(chain)[0]) < 1e-8


def test_exact_levels_and_states_of_two_spins_one():
    chain = Chain(2, Q.Parameters.from_fields(1), spins=1)
    levels = sorted(set(np.linalg.eigvalsh(reference_sites.heisenberg_polynomial(1)).round(9)))
    found = chain.exact_spectrum()
    assert np.allclose([float(x.to_sympy()) for x in found], levels) and [x.multiplicity for x in found] == [1, 3, 5]
    assert found[1].magnetisation == (-2, 0, 2)
    states = chain.exact_eigenstates(1)
    assert (
        chain.hamiltonian().to_sympy() - found[0].to_sympy() * np.eye(9, dtype=int)
    ) * states.to_sympy() == 0 * states.to_sympy()
    assert states.labels[:2] == ("|1,1>", "|1,0>")


def test_exact_levels_of_w_are_not_those_of_spin_one_half():
    found = Chain(1, {"k_m": 0}, spins=1, inhomogeneities="symbolic").exact_spectrum("W[0]")
    assert {x.exact.text for x in found} == {"eps_p", "eps_p*s**2", "eps_p/s**2"}


@pytest.mark.parametrize("basis", ["spin", "orthonormal"])
@pytest.mark.parametrize("options", [{"spins": [1, 1]}, {"spins": ["1/2", 1], "inhomogeneities": [2, "3/5"]}])
def test_states_and_joint_levels(options, basis, tmp_path):
    chain = Chain(None, RATIONAL, **options)
    states, levels = chain.eigenstates(12, basis), chain.levels(digits=12)
    vectors, has_h = states.to_numpy(), "inhomogeneities" not in options
    for k, name in enumerate(("I1", "I3")):
        values = np.array([complex(state.charges[k]) for state in states])
        assert np.allclose(
            chain.operator(name).to_numpy(basis) @ vectors, vectors * values, atol=1e-8 * np.abs(values).max()
        )
        assert np.allclose(np.sort_complex(values.round(6)), np.sort_complex(levels.to_numpy()[:, k + has_h].round(6)))
    assert (states[0].energy is not None, "H" in levels.operators) == (has_h, has_h)
    Q.save(states, tmp_path / "states.json")
    assert Q.load(tmp_path / "states.json") == states and "|1,1" in str(states)


def test_degenerate_states_are_orthonormal_in_the_orthonormal_basis():
    vectors = Chain(2, {"Delta": 1}, spins=1).eigenstates(12, "orthonormal").to_numpy()
    assert np.allclose(vectors.conj().T @ vectors, np.eye(9))


def test_a_cyclic_impurity():
    chain = Chain(None, RATIONAL | {"s": "exp(I*pi/5)"}, spins=[Q.cyclic_site(5, z=2, f=1, casimir=3), *["1/2"] * 4])
    assert np.allclose(np.sort_complex(chain.spectrum(digits=10).to_numpy().round(9)), floats(chain), atol=1e-6)


@pytest.mark.parametrize(("basis", "words"), [("spin", "without square roots"), ("orthonormal", "orthonormal basis")])
def test_crosscheck_recognises_either_basis(basis, words):
    chain = Chain(2, FIELDS, spins=1)
    matrix = chain.hamiltonian().to_numpy(basis)
    check = chain.crosscheck(matrix)
    assert check.agrees and words in str(check)
    reversed_order = matrix.reshape(3, 3, 3, 3).transpose(1, 0, 3, 2).reshape(9, 9)
    assert "site order reversed" in chain.crosscheck(reversed_order).conventions[0]
    assert not chain.crosscheck(matrix + np.diag(np.eye(9)[3]) * 1e-3).agrees


def test_crosscheck_reverses_unequal_sites():
    chain = Chain(None, FIELDS, spins=[1, "1/2"])
    matrix = chain.hamiltonian().to_numpy("orthonormal").reshape(2, 3, 2, 3).transpose(1, 0, 3, 2).reshape(6, 6)
    assert "site order reversed" in chain.crosscheck(matrix).conventions[0]


def test_files_of_nine_states(cli, tmp_path):
    matrix = Chain(2, with_fields("0.7", (1, 0, 1), (0, 0, 0)), spins=1).hamiltonian().to_numpy("orthonormal").real
    flags = ("--spins", 1, "--sites", 2, "--set", "Delta=0.7", "--set", "hx_1=1", "--set", "hz_1=1")
    entries, levels = scipy.sparse.coo_array(matrix), np.linalg.eigvalsh(matrix)
    files = {
        f"from_{base}.csv": "row,column,re\n"
        + "".join(
            f"{i + base},{j + base},{x!r}\n"
            for i, j, x in zip(entries.row, entries.col, entries.data.tolist(), strict=True)
        )
        for base in (0, 1)
    }
    files["wrapped.txt"] = "\n".join(" ".join(map(repr, levels[k : k + 4].tolist())) for k in (0, 4, 8))
    files["square.txt"] = "\n".join(" ".join(map(repr, row)) for row in matrix.tolist())
    for name, text in files.items():
        (tmp_path / name).write_text(text)
        assert cli("crosscheck", tmp_path / name, *flags)[0] == 0, name


def test_crosscheck_of_low_levels():
    chain = Chain(7, FIELDS, spins=1)
    ground = float(chain.lowest(digits=12)[0])
    assert chain.crosscheck([ground + 1e-9], lowest=True, digits=12).agrees
    assert "no variational energy" in str(Chain(3, FIELDS, spins=1).crosscheck([-20.0], lowest=True))


@pytest.mark.slow
def test_a_sweep_keeps_its_sites(cli, tmp_path):
    flags = (
        "sweep",
        "--spins",
        "1,1/2",
        "--samples",
        2,
        "--kind",
        "exact",
        "--levels",
        0,
        "--workers",
        1,
        "--output",
        tmp_path / "run.jsonl",
    )
    assert cli(*flags)[0] == 0
    point = json.loads((tmp_path / "run.jsonl").read_text().splitlines()[0])
    assert point["inputs"]["spins"] == ["1", "1/2"] and "--spins 1,1/2" in point["commands"][0]
    assert "another sweep" in cli(*flags[:2], "3/2,1/2", *flags[3:])[2]
    assert "no local H" in cli(*flags[:2], "1/2,1", *flags[3:-2])[2]


@pytest.mark.slow
def test_a_sweep_over_an_inhomogeneity():
    points = Q.grid_points({"v_1": [2, 3]}, Q.Parameters(RATIONAL, symbols=["v_1"]))
    found = Q.sweep(2, points, operator="I1", levels=0, spins=1, inhomogeneities=["v_1", 5], workers=1)
    assert found.count("passed") == 2
    low = Q.sweep([2, 3], [FIELDS], lowest=1, spins=1, workers=1)
    assert float(low.points[1].eigenvalues[0]) == float(Chain(3, FIELDS, spins=1).lowest()[0])


def test_a_saved_result_brings_its_sites(cli, tmp_path):
    path = tmp_path / "levels.json"
    settings = [word for name, value in FIELDS.items() for word in ("--set", f"{name}={value}")]
    assert cli("spectrum", "--spins", "1,1/2", *settings, "--output", path)[0] == 0
    assert cli("spectrum", "--params", path)[1] == str(Q.load(path)) + "\n"
    (tmp_path / "own.toml").write_text('spins = [1, 0.5]\ninhomogeneities = ["2", 1]\n')
    assert "spins 1, 1/2 with v = 2, 1" in cli("matrix", "W0", "--params", tmp_path / "own.toml")[1]
