import json
import shlex
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import find, given, settings
from reference import ANGLES, RATIONAL, settings_of

import qons_sym as Q
from qons_sym import strategies


def in_threads(*arguments, **options):
    with ThreadPoolExecutor(2) as pool:
        return Q.sweep(*arguments, executor=pool, levels=0, **options)


def indices(path):
    return sorted(json.loads(line)["index"] for line in path.read_text().splitlines())


@settings(max_examples=60)
@given(
    strategies.exact_parameters()
    | strategies.exact_parameters(gaussian=False)
    | strategies.physical_parameters()
    | strategies.sector_parameters(3)
    | strategies.near_degenerate_parameters()
)
def test_strategies_avoid_poles(point):
    assert Q.Chain(2, point).operator("H + I[3]/(s - 1/s)").to_numpy().shape == (4, 4)


def test_strategies_shrink_to_simple_values():
    assert find(strategies.physical_parameters(), lambda _: True) == Q.Parameters(
        phi="I", alpha=1, theta=0, theta_t=0, kappa=1
    )


@given(strategies.near_degenerate_parameters())
def test_near_degenerate_points_are(point):
    levels = Q.Chain(2, point).spectrum(digits=10).to_numpy()
    assert abs(levels[3] - levels[1]) < 0.2


def test_samples_depend_on_the_seed_and_the_index_alone():
    assert Q.random_points(5, seed=3)[:2] == Q.random_points(2, seed=3) != Q.random_points(2, seed=4)


def test_resuming_loses_nothing_and_repeats_nothing(tmp_path):
    path, points, seen = tmp_path / "run.jsonl", Q.random_points(5, kind="exact"), []
    in_threads(2, points[:3], output=path)
    path.write_bytes(path.read_bytes()[:-40])
    summary = in_threads(2, points, output=path, on_point=seen.append)
    assert (summary.resumed, len(seen), summary.count("passed"), indices(path)) == (2, 3, 5, [0, 1, 2, 3, 4])


@pytest.mark.parametrize("edit", [bytes.rstrip, lambda x: x.replace(b"\n", b"\r")], ids=["no last end", "CR"])
def test_an_editors_line_ends_cost_no_point(edit, tmp_path):
    path, points = tmp_path / "run.jsonl", Q.random_points(3, kind="exact")
    in_threads(1, points[:2], output=path)
    path.write_bytes(before := edit(path.read_bytes()))
    assert [in_threads(1, points, output=path).resumed for _ in range(2)] == [2, 3]
    assert path.read_bytes().startswith(before)


@pytest.mark.parametrize("content", [None, "my notes\n", "my notes"])
def test_another_file_is_left_untouched(content, tmp_path):
    path = tmp_path / "run.jsonl"
    if content:
        path.write_text(content)
    else:
        in_threads(1, Q.random_points(1, seed=1), output=path)
    before = path.read_bytes()
    with pytest.raises(Q.InputError, match="another"):
        in_threads(1, Q.random_points(2), output=path)
    assert path.read_bytes() == before


@pytest.mark.slow
def test_resuming_after_a_real_kill(tmp_path):
    path = tmp_path / "run.jsonl"
    command = [sys.executable, "-m", "qons_sym", "sweep", "--sites", "1", "--samples", "14", "--kind", "exact"]
    command += ["--workers", "1", "--output", path]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (path.exists() and path.read_text().count("\n") >= 2):
            time.sleep(0.02)
        process.kill()
    kept = path.read_text().rpartition("\n")[0]
    assert subprocess.run(command, capture_output=True).returncode == 0
    assert path.read_text().startswith(kept)
    assert indices(path) == list(range(14))


@pytest.mark.slow
def test_ctrl_c_stops_the_workers_without_a_traceback(tmp_path):
    path = tmp_path / "run.jsonl"
    command = [sys.executable, "-m", "qons_sym", "sweep", "--sites", "1", "--samples", "200", "--output", path]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        while process.poll() is None and not (path.exists() and path.read_text()):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1].strip() == "qons-sym: Interrupted."
    assert process.returncode == 130


def test_the_worst_point_comes_with_a_command_that_reproduces_it(cli):
    summary = in_threads(2, Q.grid_points({"kappa": ["1.2", "1e-3+i"]}, ANGLES), tol=1e-14)
    assert [point.status for point in summary.points] == ["passed", "failed"]
    status, out, _ = cli(*shlex.split(summary.worst.commands[0])[1:], "--format", "json")
    assert (status, json.loads(out)["max_error"]) == (1, summary.worst.max_error)


def test_a_grid_records_its_poles(cli, tmp_path):
    fixed = settings_of({name: value for name, value in RATIONAL.items() if name != "kappa"})
    status, out, err = cli(
        "sweep", "--sites", 1, "--grid", "kappa=-5/2:0:3", *fixed, "--workers", 1, "--plot", tmp_path / "p.png"
    )
    lines = sorted(map(json.loads, out.splitlines()), key=lambda line: line["index"])
    assert (status, [line["status"] for line in lines]) == (0, ["passed", "error", "passed"])
    assert "kappa + kappa_star vanishes" in err
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_relations_with_a_pole_are_left_out_and_counted():
    [point] = in_threads(2, [Q.Parameters.from_fields("1/2", (0, 0, 1))]).points
    assert (point.status, point.relations) == ("passed", "proved")
    assert "relations have a pole" in point.message


@pytest.mark.slow
def test_a_real_dask_cluster(cli, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        arguments = (
            "--sites",
            2,
            "--samples",
            3,
            "--scheduler",
            cluster.scheduler_address,
            "--output",
            tmp_path / "run.jsonl",
        )
        status, out, _ = cli("sweep", *arguments)
        assert cluster.scheduler.n_tasks >= 3
    assert (status, indices(tmp_path / "run.jsonl")) == (0, [0, 1, 2])
    assert "3 passed" in out
