"""The promises to users of a release: its programs keep working, and what it stored keeps opening.

Everything in release_1/ was written by commit 81863be, and in release_2/ by 2d559f5. Never regenerate it.
"""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from reference import settings_of
from samples import OBJECTS, SAMPLES
from surface import command_surface, python_surface

import qons_sym as Q

RELEASES = [Path(__file__).parent / f"release_{k}" for k in (1, 2)]
RESULTS = sorted(path for release in RELEASES for path in (release / "pickles").glob("*.json"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def unpickled(release, name):
    return pickle.loads((release / "pickles" / f"{name}.pickle").read_bytes())


def holds_all_of(new, old):
    """Later versions may add keys. Floats are rounding errors, which differ between machines."""
    if isinstance(old, dict):
        return all(key == "version" or (key in new and holds_all_of(new[key], value)) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return new == (pytest.approx(old, abs=1e-12) if isinstance(old, float) else old)


def test_every_released_name_takes_the_same_arguments(release):
    today = python_surface()
    for name, released in json.loads((release / "python.json").read_text()).items():
        assert name in today
        if released is None:
            continue
        defaults = {x[0]: x[2] for x in today[name]}  # An argument that was required may have gained a default.
        released = [[own, kind, defaults.get(own) if default is None else default] for own, kind, default in released]
        positional = [x for x in released if x[1] in POSITIONAL]
        assert today[name][: len(positional)] == positional, name
        assert all(x in today[name] for x in released), name
        added = [x for x in today[name] if x not in released]
        assert all(default is not None or kind.startswith("VAR") for _, kind, default in added), name


def test_every_released_flag_takes_the_same_choices(release):
    today = command_surface()
    for command, flags in json.loads((release / "commands.json").read_text()).items():
        for flag, choices in flags.items():
            assert set(choices) <= set(today[command][flag]), (command, flag)


@pytest.mark.parametrize("stored", RESULTS, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_pickled_results_open_whole(stored):
    result = unpickled(stored.parents[1], stored.stem)
    assert result == Q.load(stored)
    assert holds_all_of(json.loads(Q.export(result, "json")), json.loads(stored.read_text()))
    assert str(result) and result._repr_latex_()
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("name", [name for name in OBJECTS if name != "error"])
def test_other_pickled_objects_equal_new_ones(release, name):
    old, new = unpickled(release, name), OBJECTS[name]()
    assert (old, repr(old)) == (new, repr(new))


def test_pickled_objects_still_compute(release):
    assert unpickled(release, "chain").spectrum(digits=20) == SAMPLES["spectrum"]()
    assert Q.prove(unpickled(release, "identity")).verdict == "proved"
    assert Q.Chain(1, unpickled(release, "fields")).hamiltonian().subs().to_numpy()[0, 1] == 0.25 - 0.5j
    assert unpickled(release, "own-symbol").value("4*q") == 9
    assert unpickled(release, "substituted-operator").subs(q=4).to_sympy()[0, 0] == Q.parse("2*eps_p").to_sympy()
    assert (unpickled(release, "reduce") - Q.reduce("W[1]^2*W[0]", {"rho": 2})).is_zero()
    with pytest.raises(Q.PoleError, match="k_p"):
        raise unpickled(release, "error")


def test_what_the_second_release_added_still_computes():
    def stored(name):
        return unpickled(RELEASES[1], name)

    assert stored("later-expression") == Q.parse("sum(q^j*[W[-j], B[k-j]], j, 0, k) + Z[1]*Bd[2] + T0(W[0]) + N*Wm(x)")
    assert stored("operator-with-a-let") == Q.Chain(2).operator("(W[0] + 1)^2")
    assert stored("low-level").magnetisation == (0,) and float(stored("low-level").sigma_zz) < 0
    assert Q.Chain(1, stored("fields-left-out")).spectrum().to_numpy().tolist() == [-1, 1]
    assert (stored("reduce-in-roots") - Q.reduce("G[2]*W[0]", basis="roots")).is_zero()


def test_pickles_open_before_the_package_is_imported(release):
    script = "import pickle, sys\nfor path in sys.argv[1:]: print(type(pickle.load(open(path, 'rb'))).__name__)"
    paths = [release / "pickles" / f"{name}.pickle" for name in ("chain", "reduce", "expression")]
    for first in range(2):
        run = subprocess.run([sys.executable, "-c", script, *paths[first:]], capture_output=True, text=True)
        assert run.stdout.split()[0] == ("Chain", "NormalForm")[first], run.stderr


GRID = ["--grid", "kappa=1:2:3", "--grid", "theta=0,1/2"]
FIXED = settings_of({"alpha": "1.3+0.7i", "phi": "1.2i", "theta_t": "0.21"})


@pytest.mark.parametrize(
    ("name", "arguments", "summary"),
    [
        ("sample", ["--sites", 2, "--samples", 4, "--seed", 5], "4 points (3 from the earlier run): 4 passed."),
        ("grid", ["--sites", 1, *GRID, *FIXED], "6 points (6 from the earlier run): 6 passed."),
    ],
)
def test_sweep_files_resume(cli, tmp_path, release, name, arguments, summary):
    copy = Path(shutil.copy(release / f"{name}.jsonl", tmp_path))
    status, out, _ = cli("sweep", *arguments, "--workers", 1, "--output", copy)
    assert (status, out.splitlines()[0]) == (0, summary)
    assert copy.read_bytes().startswith((release / f"{name}.jsonl").read_bytes())


def test_a_sweep_of_low_levels_resumes(cli, tmp_path):
    copy = Path(shutil.copy(RELEASES[1] / "lowest.jsonl", tmp_path))
    grid = "--grid", "hx_1=0.5,1", "--grid", "N=4,12,5", "--set", "Delta=0.7"
    status, out, _ = cli("sweep", "--lowest", 2, *grid, "--workers", 1, "--output", copy)
    assert (status, out.splitlines()[0]) == (0, "6 points (4 from the earlier run): 6 passed.")
