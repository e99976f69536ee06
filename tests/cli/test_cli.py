import json
import os
import shlex
import signal
import subprocess
import sys

import pytest
import reference as R
import sympy as sp
from reference import ANGLES, TABLE_ENERGIES, TABLE_POINT, settings_of

import qons_sym
from qons_sym.cli import cli as command_line

POINT = settings_of(TABLE_POINT)


@pytest.fixture
def record(cli):
    def call(*arguments, status=0):
        code, out, err = cli(*arguments, "--format", "json")
        assert (code, err) == (status, "")
        found = json.loads(out)
        assert (found["schema"], found["version"]) == (1, qons_sym.__version__)
        assert "inputs" in found
        return found

    return call


def test_exact_commands(record):
    assert R.is_zero(sp.Matrix(record("matrix", "-W[-1]", "--sites", 1)["rows"]) + R.generators(1, 1)[0])
    assert record("matrix", "W[0]", "--sites", 1, "--basis", "psi")["rows"][0][1] == "0"
    assert record("charpoly", "--sites", 1, "--operator", "W0", "--set", "s=1")["coefficients"][1:] == ["-2*eps_p", "1"]
    assert set(record("coefficients", "blocks", "--sites", 2, "--level", 1, "--n", 0)["coefficients"]) == {
        f"{x}[1,0]" for x in "abdh"
    }
    assert record("reduce", "W[1]*W[0]")["terms"][0] == {"word": "W[0]*W[1]", "coefficient": "1"}
    assert [x["dimension"] for x in record("sectors", "--sites", 2, "--relation", "r2", "--p", 0)["sectors"]] == [1, 3]


def test_numeric_commands(record):
    levels = record("spectrum", "--sites", 3, "--digits", 50, *POINT)["eigenvalues"]
    assert [float(level["re"]) for level in levels] == pytest.approx(TABLE_ENERGIES, abs=2e-9)
    assert all(float(x["radius"]) < 1e-50 and x["multiplicity"] == 1 and x["im"] == "0" for x in levels)
    split = record("spectrum", "--sites", 3, *settings_of(ANGLES), "--relation", "r1", "--p", 0)
    assert [x["sector"] for x in split["eigenvalues"]].count("low") == 1
    state = record("eigenstates", "--sites", 2, *POINT)["states"][0]
    assert (len(state["charges"]), len(state["components"]), set(state["energy"])) == (2, 4, {"re", "im", "radius"})
    assert len(record("levels", "--sites", 2, "--paper", *POINT)["levels"]) == 4
    assert record("roots", "(x-1)^2")["eigenvalues"][0]["multiplicity"] == 2


def test_verdicts_set_the_exit_status(record, tmp_path):
    assert {check["verdict"] for check in record("verify", "--sites", 1)["checks"]} == {"proved"}
    assert record("prove", "[W[0],[W[0],[W[0],W[1]]_q]_{1/q}] = rho*[W[0],W[1]]")["verdict"] == "proved"
    assert record("prove", "G[1]*Gt[1] = Gt[1]*G[1]", status=1)["witness"]["sites"] == 1
    assert record("prove", "[H, I[41]] = 0", "--timeout", 0.01, status=3)["verdict"] == "undecided"
    (tmp_path / "claims.txt").write_text("# two claims\ntrue: [W[0], W[-1]] = 0\n\nG[1] = Gt[1]\n")
    checks = record("prove", "--file", tmp_path / "claims.txt", status=1)["checks"]
    assert [(x["name"], x["verdict"]) for x in checks] == [("true", "proved"), ("line 4", "refuted")]
    assert len(record("discover", 1, "W[0]", "W[-1]", "--sites", 1)["coefficients"]) == 1


@pytest.mark.parametrize("arguments", [("x*alpha*G[1] = c*Gt[1]",), ("H = t(u)", "--sites", 9, "--set", "s=2")])
def test_the_recheck_command_gives_the_witness(cli, record, arguments):
    verdict = record("prove", *arguments, status=1)
    command = shlex.split(verdict["notes"][-1].removeprefix("recheck: qons-sym"))
    assert cli(*command) == (0, verdict["witness"]["value"] + "\n", "")


def test_crosscheck_with_files(record, cli, tmp_path):
    (tmp_path / "point.toml").write_text("sites = 3\n" + "\n".join(f'{k} = "{v}"' for k, v in TABLE_POINT.items()))
    (tmp_path / "e.txt").write_text("\n".join(map(str, TABLE_ENERGIES)))
    shared = ("crosscheck", tmp_path / "e.txt", "--params", tmp_path / "point.toml")
    assert min(level["correct_digits"] for level in record(*shared)["levels"]) == 8
    assert record(*shared, "--tol", 1e-12, status=1)["agrees"] is False
    assert cli(*shared, "--plot", tmp_path / "p.svg", "--output", tmp_path / "out.json") == (0, "", "")
    assert qons_sym.load(tmp_path / "out.json").agrees
    assert "<svg" in (tmp_path / "p.svg").read_text()
    assert record("spectrum", "--params", tmp_path / "out.json")["inputs"]["sites"] == 3


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("matrix foo*W[0] --sites 1", "Unknown name 'foo'"),
        ("matrix G[-1] --sites 1", "at least 0"),
        ("matrix I[2] --sites 1", "odd"),
        ("verify --sites -1", "at least 0"),
        ("verify --sites two", "whole number"),
        ("spectrum --sites 2", "needs numbers"),
        ("spectrum --sites 2 --set phi=1.2i --set s=2", "conflict"),
        ("matrix W[0] --sites 1 --set s=2 --set s=3", "twice"),
        ("matrix W[0] --sites 1 --set s", "NAME=VALUE"),
        ("matrix W[0] --sites 1 --set sigma=1", "Unknown name"),
        ("matrix W[-1] --sites 1 --set k_p=0", "k_p vanishes"),
        ("matrix W[0]", "--sites"),
        ("matrix W[0] --sites 60", "limit"),
        ("spectrum --sites 60", "limit"),
        ("charpoly --sites 5", "limit"),
        ("prove [H,I]=0", "imaginary unit"),
        ("spectrum --sites 1 --operator I", "scalar"),
        ("spectrum --sites 1 --output s.xlsx", "Cannot write .xlsx"),
        ("spectrum --sites 2 --set Delta=0.5 --set k_p=1", "needs numbers"),
        ("matrix I[1] --sites 1 --set k_m=0", "I[1] has a pole"),
        ("coefficients recf --sites 3", "limit"),
        ("eigenstates --sites 60", "limit"),
        ("coefficients blocks --sites 60", "limit"),
        ("matrix 9^9^9^9 --sites 1", "limit"),
        ("verify --levels 999", "limit"),
        ("roots x --digits 0", "at least 1"),
        ("matrix H --sites 0", "one site"),
        ("matrix W[0] --sites 1 --limit nothing=1", "no limit"),
        ("prove", "either"),
        ("spectrum --sites 2 --relation r1", "both"),
        ("matrix W[0] --sites 1 --output missing/x", "Cannot write"),
        ("crosscheck missing.txt --sites 1", "Cannot read"),
        ("verify --format npy", "Invalid value"),
        ("matrix --bogus --sites 1", "No such option"),
        ("bogus", "No such command"),
        ("coefficients z --sites 1", "kinds"),
        ("prove H=0 --timeout 0", "positive"),
        ("sweep --sites 60", "limit"),
        ("spectrum --sites 1 --plot x.bmp", ".png"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, command, cause):
    status, out, err = cli(*command.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [(["--help"], {"flint", "numpy", "sympy", "mpmath"}), (["crosscheck", "--sites", "5", *POINT], {"sympy"})],
)
def test_commands_import_only_what_they_need(arguments, absent):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "qons_sym", *arguments],
        capture_output=True,
        text=True,
        env=os.environ | {"QONS_SYM_DEBUG": "1"},
    )
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert run.returncode == 0
    assert "click" in imported
    assert ("flint" in imported) == ("flint" not in absent)
    assert not imported & absent


def test_a_terminal_shows_progress_and_ctrl_c_stops_cleanly(tmp_path):
    pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    command = [sys.executable, "-m", "qons_sym", "verify", "--levels", "12", "--output", tmp_path / "out.json"]
    with subprocess.Popen(
        command, stderr=theirs, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler)
    ) as process:
        os.close(theirs)
        shown = b""
        while b"working" not in shown and b"verifying" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        while b"Interrupted" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])
    assert b"Traceback" not in shown


def test_public_names_all_exist():
    assert all(hasattr(qons_sym, name) for name in dir(qons_sym))


def test_help_groups_every_command_and_no_summary_is_cut_or_wrapped(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = cli("--help")[1].partition("\nProve:\n")[2].splitlines()
    commands = [line for line in lines if line.startswith(" ")]
    assert sorted(line.split()[0] for line in commands) == sorted(command_line.commands)
    assert all(len(line) < 80 and line.endswith(".") and not line.endswith("...") for line in commands)


def test_latex_that_is_longer_than_a_page_names_the_other_format(cli):
    errors = [
        cli("spectrum", "--sites", n, "--set", "Delta=2", "--set", "hx_1=1", "--format", "latex")[2] for n in (2, 6)
    ]
    assert errors[0] == "" and "latex-pages" in errors[1]
