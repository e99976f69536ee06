"""Whatever goes wrong around a command: one line, a status other than 1, and nothing lost."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future
from pathlib import Path

import pytest
from reference import RATIONAL

import qons_sym as Q

posix = pytest.mark.skipif(sys.platform != "linux", reason="needs signals, resource limits and /proc")
SLOW_IN_FLINT = "(1 + s + k_p + k_m)^100*(2 + s + k_p - k_m)^100"
UNLIMITED = ["--limit", "terms=1000000000000", "--limit", "memory=1000000000000000"]
SWEEP = ["sweep", "--sites", "1", "--levels", "0", "--kind", "exact", "--workers", "1"]


def started(*arguments, limit=None, **streams):
    def prepare():
        import resource

        signal.signal(signal.SIGINT, signal.default_int_handler)
        if limit:
            resource.setrlimit(getattr(resource, limit[0]), (limit[1],) * 2)

    command = [sys.executable, "-m", "qons_sym", *map(str, arguments)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen(command, text=True, preexec_fn=prepare, **streams)


def ended(process):
    out, err = process.communicate(timeout=100)
    assert err.count("\n") <= 1, err
    return process.returncode, out, err


def children(pid):
    return [int(x) for task in Path(f"/proc/{pid}/task").iterdir() for x in (task / "children").read_text().split()]


def until(condition):
    for _ in range(5000):
        if value := condition():
            return value
        time.sleep(0.02)
    raise TimeoutError


def busy_child(process):
    """The process that computes, once it has used two seconds."""
    [child] = until(lambda: children(process.pid))
    until(lambda: int(Path(f"/proc/{child}/stat").read_text().split()[13]) > 2 * os.sysconf("SC_CLK_TCK"))
    return child


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
    except OSError:
        return True


@posix
@pytest.mark.slow
def test_a_timeout_inside_flint_still_gives_the_report(tmp_path):
    (tmp_path / "claims.txt").write_text(f"W0 = W0\n{SLOW_IN_FLINT}*[W0, W[-1]] = 0\nW1 = W1\n")
    status, out, _ = ended(
        started("prove", "--file", tmp_path / "claims.txt", "--timeout", 1.5, "--format", "json", *UNLIMITED)
    )
    assert (status, [x["verdict"] for x in json.loads(out)["checks"]][1:]) == (3, ["undecided"] * 2)
    status, out, err = ended(started("reduce", f"{SLOW_IN_FLINT}*W0", "--timeout", 0.5, *UNLIMITED))
    assert (status, out, "0.5 s ran out" in err) == (3, "", True)


@posix
@pytest.mark.parametrize(
    ("target", "number", "status", "words"),
    [
        ("parent", signal.SIGINT, 130, "Interrupted"),
        ("child", getattr(signal, "SIGKILL", 9), 3, "memory"),
        ("child", signal.SIGSEGV, 4, "crashed"),
        ("parent", getattr(signal, "SIGKILL", 9), -9, ""),
    ],
)
@pytest.mark.slow
def test_signals_inside_flint(target, number, status, words):
    process = started("matrix", SLOW_IN_FLINT, "--sites", 0, *UNLIMITED, limit=("RLIMIT_CORE", 0))
    child = busy_child(process)
    os.kill(child if target == "child" else process.pid, number)
    found, out, err = ended(process)
    assert (found, out, words in err) == (status, "", True)
    until(lambda: is_gone(child))


@posix
def test_running_out_of_memory_gives_a_message():
    huge = ["--set", "s=1e9999", "--set", "k_p=s^10000"]
    status, out, err = ended(
        started("matrix", "k_p^200", "--sites", 0, *huge, *UNLIMITED, limit=("RLIMIT_AS", 2 << 30))
    )
    assert (status, out, "memory" in err) == (3, "", True)


@pytest.mark.parametrize(
    "arguments",
    [
        ("W[-100]", "--sites", 2),
        ("(123456789+987654321*s+k_p)^1900", "--sites", 0),
        ("k_m^10000", "--sites", 0, "--set", "k_m=k_p^100", "--set", "k_p=1e9999"),
        ("W[-7]", "--sites", 3, "--limit", "memory=1000000"),
    ],
)
def test_the_size_of_coefficients_counts(cli, arguments):
    status, _, err = cli("matrix", *arguments)
    assert (status, "--limit memory=" in err) == (2, True)


@posix
@pytest.mark.parametrize(("victim", "status", "words"), [("worker", 3, "resume"), ("sweep", 143, "Terminated")])
@pytest.mark.slow
def test_a_sweep_of_a_million_starts_at_once_and_stops_in_one_line(tmp_path, victim, status, words):
    path = tmp_path / "run.jsonl"
    process = started(*SWEEP, "--samples", 10**6, "--output", path)
    until(lambda: path.exists() and path.read_text())
    helpers = children(*children(process.pid))
    [worker] = [pid for pid in helpers if "LokyProcess" in Path(f"/proc/{pid}/cmdline").read_text()]
    os.kill(*((worker, signal.SIGKILL) if victim == "worker" else (process.pid, signal.SIGTERM)))
    found, _, err = ended(process)
    assert (found, words in err) == (status, True)
    until(lambda: all(map(is_gone, helpers)))


def test_a_grid_too_large_is_refused_before_it_is_built(cli):
    status, _, err = cli("sweep", "--sites", 1, "--grid", "s=2:3:1000000", "--grid", "k_p=1:2:1000000")
    assert (status, "1000000000000" in err) == (2, True)
    with pytest.raises(Q.LimitError):
        Q.grid_points({"s": range(10**12)})


@posix
def test_outputs_that_fail(tmp_path):
    matrix = ("matrix", "W[-1]", "--sites", 3)
    with open("/dev/full", "w") as full:
        status, _, err = ended(started(*matrix, stdout=full))
    assert (status, "No space" in err) == (4, True)
    (tmp_path / "old.txt").write_text("old")
    status, _, err = ended(started(*matrix, "--output", tmp_path / "old.txt", limit=("RLIMIT_FSIZE", 100)))
    assert (status, "too large" in err, [x.read_text() for x in tmp_path.iterdir()]) == (2, True, ["old"])
    reading, writing = os.pipe()
    os.close(reading)
    assert ended(started(*matrix, stdout=writing)) == (141, None, "")
    os.close(writing)


@posix
@pytest.mark.slow
def test_a_sweep_whose_file_cannot_grow_resumes_later(tmp_path, cli):
    arguments = (*SWEEP, "--samples", 3, "--output", tmp_path / "run.jsonl")
    status, _, err = ended(started(*arguments, limit=("RLIMIT_FSIZE", 1500)))
    assert (status, "too large" in err) == (2, True)
    assert cli(*arguments)[1].startswith("3 points (1 from the earlier run): 3 passed.")


@posix
def test_a_log_that_stdout_appends_to_is_kept(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    for name in ("/dev/stdout", log):
        with open(log, "a") as stream:
            assert ended(started("matrix", "W[0]", "--sites", 0, "--output", name, stdout=stream))[0] == 0
    assert log.read_text() == "earlier\n[[eps_p]]\n[[eps_p]]\n"


@pytest.mark.parametrize(
    "command",
    [
        "matrix W0 --sites 1 --params in.txt --output ./in.txt",
        "matrix W0 --sites 1 --params in.txt --output linked.txt",
        "prove --file in.txt --output in.txt",
        "prove in.txt --output in.txt",
        "discover --file in.txt --output in.txt",
        "crosscheck in.txt --sites 1 --output in.txt",
        "sweep --sites 1 --grid k_p=1,2 --params in.txt --output in.txt",
        "spectrum --sites 1 --output a.svg --plot a.svg --format text",
        "matrix W0 --sites 1 --output protected.txt",
        "sweep --sites 1 --output protected.txt",
        f"matrix W0 --sites 1 --output {'long' * 100}",
        "matrix W0 --sites 1 --output in.txt/below",
        "matrix W0 --sites 1 --output missing/",
    ],
    ids=lambda command: command[:70],
)
def test_output_replaces_nothing_that_matters(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    for name in ("in.txt", "protected.txt"):
        Path(name).write_text("s = 2\n")
    Path("protected.txt").chmod(0o444)
    os.link("in.txt", "linked.txt")
    status, _, err = cli(*command.split())
    assert (status, err.count("\n"), "Cannot write" in err) == (2, 1, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["s = 2\n"] * 3


def test_an_unreadable_folder_or_a_bug_is_one_line(cli, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("qons_sym.api.chain.Chain.operator", lambda *_, **__: 1 / 0)
    status, _, err = cli("matrix", "W0", "--sites", 1)
    assert (status, err.count("\n"), "ZeroDivisionError" in err) == (4, 1, True)
    with monkeypatch.context() as patch:
        patch.setattr(os, "stat", refuse)
        status, _, err = cli("matrix", "W0", "--sites", 1, "--output", "closed/out.txt")
    assert (status, "Permission denied" in err) == (2, True)


def test_two_sweeps_cannot_share_a_file(tmp_path):
    def second(_):
        with pytest.raises(Q.InputError, match="Another sweep"):
            Q.sweep(1, [RATIONAL], output=tmp_path / "run.jsonl")
        refused.append(True)

    refused = []
    Q.sweep(1, [RATIONAL], output=tmp_path / "run.jsonl", levels=0, on_point=second, executor=Scripted([None]))
    assert refused


class Scripted(Executor):
    """Runs each point at once, or fails it with the next of `failures`."""

    def __init__(self, failures):
        self.failures = iter(failures)

    def submit(self, function, *arguments):
        future, failure = Future(), next(self.failures)
        if failure == "cancel":
            future.cancel()
        elif failure:
            future.set_exception(failure)
        else:
            future.set_result(function(*arguments))
        return future


@pytest.mark.parametrize("failure", [RuntimeError("lost"), "cancel"])
def test_a_failing_executor_keeps_what_finished(tmp_path, failure):
    with pytest.raises(Q.UndecidedError, match="resume"):
        Q.sweep(1, [RATIONAL] * 3, output=tmp_path / "run.jsonl", levels=0, executor=Scripted([None, failure, None]))
    assert len((tmp_path / "run.jsonl").read_text().splitlines()) == 2


def parallel_work(_):
    levels = Q.Chain(8, RATIONAL).spectrum(digits=130, workers=2)
    return len(levels), Q.sweep(1, [RATIONAL], levels=0).count("passed")


def test_inside_a_users_pool_the_work_runs_serially():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(parallel_work, [0]) == [(256, 1)]


@posix
def test_a_scheduler_that_closes_is_one_line(tmp_path):
    distributed = pytest.importorskip("distributed")
    path, options = tmp_path / "run.jsonl", {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **options) as cluster:
        process = started(*SWEEP, "--samples", 10**5, "--scheduler", cluster.scheduler_address, "--output", path)
        until(lambda: path.exists() and path.read_text())
    status, _, err = ended(process)
    assert (status, "resume" in err) == (3, True)
