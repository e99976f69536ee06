"""Grading DMRG results, and sweeps of the lowest levels."""

import json
import re

import numpy as np
import pytest
from file_contents import read
from reference import field_hamiltonian

import qons_sym as Q
from qons_sym import Chain, plots

SETTINGS = "--sites", 14, "--set", "Delta=1"
# The Heisenberg chain of 14 sites: a singlet, and then a triplet. From SciPy's eigsh.
GROUND, EXCITED = -24.106898647448, -23.121970417850


@pytest.mark.parametrize(
    ("numbers", "flags", "status", "finding"),
    [
        ([GROUND + 1e-8], [], 0, "is level 0, the ground state."),
        ([GROUND + 1e-3], [], 1, "is no level; the nearest is level 0, the ground state, at a distance of 0.001"),
        ([GROUND - 1e-3], [], 1, "lies BELOW the ground state by 0.001"),
        ([GROUND - 1e-8], [], 0, "but it lies below it by 1e-08"),
        ([EXCITED], [], 1, "is level 1."),
        ([EXCITED], ["--partial"], 0, "Skipped below your highest level (1): -24.1068986"),
        ([GROUND, EXCITED], [], 0, "is level 1."),
        ([GROUND, GROUND], [], 1, "Doubled"),
        ([-20.5], [], 1, "lies above the 4 lowest levels"),
        ([GROUND / 4], [], 1, "a factor of 1/4"),
        ([GROUND / 56], [], 1, "energy per site, with spin operators"),
    ],
)
def test_grading_the_lowest_energies(cli, tmp_path, numbers, flags, status, finding):
    (tmp_path / "energies.txt").write_text("".join(f"{x!r}\n" for x in numbers))
    found, out, _ = cli("crosscheck", tmp_path / "energies.txt", "--lowest", *SETTINGS, *flags)
    assert found == status and finding in out and "numerical evidence" in out


@pytest.mark.parametrize("ending", ["csv", "json", "txt"])
def test_our_own_levels_are_read_whatever_stands_beside_them(cli, tmp_path, ending):
    path, settings = tmp_path / f"levels.{ending}", ("--sites", 4, "--set", "Delta=1")
    cli("lowest", *settings, "--count", 4, "--observables", "--output", path)
    status, out, _ = cli("crosscheck", path, "--lowest", *settings)
    assert status == 0 and re.search(r"(?s)-6.46410161513775\d* is level 0.*-3.82842712474619\d* is level 1", out)


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_our_own_exact_levels_are_read(cli, tmp_path, ending):
    path = tmp_path / f"levels.{ending}"
    cli("spectrum", "--exact", "--sites", 4, "--set", "Delta=1", "--output", path)
    assert [cli("crosscheck", path, "--sites", 4, "--set", f"Delta={x}")[0] for x in (1, 2)] == [0, 1]


def test_grading_from_python():
    chain = Chain(4, {"Delta": 1})
    report = chain.crosscheck(-3 - 2 * np.sqrt(3), lowest=True)
    assert (report.agrees, report.ordering) == (True, "proved") and report.correct_digits >= 15
    for values, operator, cause in ((None, "H", "Give the energies"), (np.eye(16), "H", "matrix"), ([1], "I1", "of H")):
        with pytest.raises(Q.InputError, match=cause):
            chain.crosscheck(values, operator, lowest=True)


def test_a_sweep_over_lengths_resumes_and_extends(cli, tmp_path):
    path = tmp_path / "run.jsonl"
    shared = "sweep", "--lowest", 2, "--grid", "hx_1=0.5,1", "--set", "Delta=0.7", "--workers", 1, "--output", path
    assert cli(*shared, "--grid", "sites=4:6:2")[1].startswith("4 points: 4 passed.")
    status, out, _ = cli(*shared, "--grid", "N=4,6,12", "--plot", tmp_path / "levels.png")
    assert status == 0 and out.startswith("6 points (4 from the earlier run): 6 passed.") and "numerical evid" in out
    records = [json.loads(line) for line in path.read_text().splitlines()]
    assert sorted((x["inputs"]["sites"], x["ordering"]) for x in records)[3:5] == [(6, "proved"), (12, "numerical")]
    [record] = (x for x in records if x["index"] == 3)
    expected = np.linalg.eigvalsh(field_hamiltonian(6, 0.7, (1, 0, 0), (0, 0, 0)))[:2]
    assert np.allclose([float(x["re"]) for x in record["eigenvalues"]], expected, 0, 1e-13)
    table = cli(*shared, "--grid", "N=4,6,12", "--format", "csv")[1].splitlines()
    assert (table[0], len(table)) == ("index,sites,hx_1,re,im,radius,multiplicity,ordering", 13)
    before = path.read_bytes()
    for change in (["--digits", 20], ["--observables"], ["--lowest", 1]):
        assert "another sweep" in cli(*shared, "--grid", "N=4,6,12", *change)[2] and path.read_bytes() == before


def test_a_point_that_is_out_of_reach_does_not_stop_a_sweep():
    summary = Q.sweep(24, Q.grid_points({"Delta": [-2, 0]}), lowest=1, observables=True, workers=1)
    assert [x.status for x in summary.points] == ["error", "passed"] and "Lanczos" in str(summary)
    assert float(summary.points[1].eigenvalues[0].sigma_zz) < 0
    assert plots.plot_sweep(summary).axes[0].get_xlabel() == "Delta"


def test_a_sweep_of_levels_on_dask():
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=1, processes=False, dashboard_address=None) as client:
        summary = Q.sweep([3, 14], [{"Delta": 1}], lowest=1, executor=client.get_executor(pure=False))
    assert np.allclose([float(x.eigenvalues[0]) for x in summary.points], [-4, GROUND], 0, 1e-11)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--grid sites=4:9:3 --lowest 1", "whole number"),
        ("--grid sites=4,2999 --lowest 1", "limit of 2000"),
        ("--grid sites=4 --digits 5", "go with a sweep of the lowest"),
        ("--grid sites=4 --lowest 1 --operator I1", "no operator"),
        ("--grid sites=4 --lowest 1 --output run.csv", "JSON lines"),
    ],
)
def test_sweeps_refuse_clearly(cli, arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, _, err = cli("sweep", "--set", "Delta=1", *arguments.split())
    assert status == 2 and cause in err and not list(tmp_path.iterdir())


LOGS = [
    "checkpoint after sweep {k}\nenergy={e}, max S=0.69, age=12\nmax trunc_err = 1e-12, max E_trunc = 3.5e-15\n",
    "Eigs at center bond b=6: 0.8912 0.0912 0.0102\nEnergy after sweep {k}/2 is {e}\n\n",
]


@pytest.mark.parametrize("step", LOGS)
def test_truncation_errors_and_schmidt_values_do_not_compete_with_the_energy(step):
    assert read(step.format(k=1, e=-24.05) + step.format(k=2, e=GROUND)) == [GROUND]


@pytest.mark.parametrize("text", ["N,Delta,energy\n14,0.7,-24.5\n14,0.7,-23.5", "chi,energy\n64,-24.5\n64,-23.5"])
def test_parameters_beside_the_energy(text):
    assert read(text) == [-24.5, -23.5]


def test_rounding_down_breaks_no_variational_bound():
    report = Chain(4, {"Delta": 1}).crosscheck([-6.46410162], lowest=True)
    assert report.agrees and "variational" not in str(report)


def test_a_sweeps_table_shows_decimals_as_typed():
    summary = Q.sweep(2, Q.grid_points({"Delta": ["0.30000000000000004", "1/3"]}), lowest=1, workers=1)
    assert [line.split(",")[2] for line in Q.export(summary, "csv").splitlines()[1:]] == ["0.30000000000000004", "1/3"]
