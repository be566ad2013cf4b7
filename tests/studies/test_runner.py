"""Studies that are killed, or whose runs are: in local processes, and on a real Dask cluster on loopback."""

import csv
import json
import os
import socket
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client, LocalCluster
from problems import SQUEEZED_BLOCK, squeezed_block

import ublim
from ublim.studies import places

COHESION = "materials.clay.cohesion"


@pytest.fixture
def cluster(tmp_path, request):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path / "dask"}
    options["scheduler_kwargs"] = {"allowed_failures": 1, "dashboard": False}
    with (
        LocalCluster(n_workers=getattr(request, "param", 2), threads_per_worker=1, **options) as started,
        Client(started) as client,
    ):
        yield client


def troubled():
    """A maker of problems: in a worker, that of strength 2 raises and that of strength 3 ends the process."""
    parent = os.getpid()

    def block(strength):
        def cohesion(x, y):
            if os.getpid() != parent and strength == 2:
                raise RuntimeError("no such borehole")
            if os.getpid() != parent and strength == 3:
                os._exit(7)
            return strength + 0 * x

        return squeezed_block(cohesion)

    return block


def assert_whole(folder, strengths):
    """One right row for each value, and one entry in the journal."""
    with (folder / "results.csv").open(newline="") as file:
        table = list(csv.DictReader(file))
    assert [int(row[COHESION]) for row in table] == list(strengths)
    assert all(float(row["lower"]) <= 2 * int(row[COHESION]) <= float(row["upper"]) for row in table)
    entries = [json.loads(line) for line in (folder / "runs.jsonl").read_text().splitlines()[1:]]
    assert sorted(each["run"]["values"][COHESION] for each in entries) == list(strengths)


def test_a_run_that_fails_or_kills_its_process_is_a_row_and_is_tried_again(tmp_path):
    study = ublim.sweep(troubled(), {"strength": [1, 2, 3, 4, 5]}, out=tmp_path, workers=2)
    assert [run.status for run in study.runs] == ["converged", "failed", "failed", "converged", "converged"]
    assert "RuntimeError: no such borehole" in (tmp_path / "results.csv").read_text()
    assert "Failure at strength = 3: The worker process ended with status 7" in study.summary()
    assert ublim.sweep(troubled(), {"strength": [1, 2]}, out=tmp_path).resumed == 1


def test_a_run_that_ran_out_of_time_is_done_again_only_with_more(tmp_path):
    def study(limit):
        done = ublim.sweep(squeezed_block(), {COHESION: [1]}, time_limit=limit, out=tmp_path)
        return done.resumed, done.runs[0].status

    assert [study(1e-6), study(1e-6), study(60)] == [(0, "time_limit"), (1, "time_limit"), (0, "converged")]


def test_a_study_that_is_killed_resumes_with_no_row_lost_or_repeated(command, tmp_path):
    (tmp_path / "block.toml").write_text(SQUEEZED_BLOCK)
    arguments = ["sweep", "block.toml", "--set", f"{COHESION}=1:10:1", "--out", "out", "--workers", "2"]
    study = psutil.Popen([sys.executable, "-m", "ublim", *arguments], stderr=subprocess.PIPE, text=True)
    lines = [study.stderr.readline() for _ in range(3)]
    children = study.children(recursive=True)
    study.kill()
    study.communicate()
    assert lines[2].startswith("3/10, 0:00:")
    assert len(children) >= 2
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in psutil.wait_procs(children, timeout=3)[1])

    journal = tmp_path / "out/runs.jsonl"
    before = journal.read_text()
    saved = before.count("\n") - 1
    assert 3 <= saved < 10
    journal.write_text(before + '{"fingerprint": "cut short by the ki')
    assert f"{saved} had been saved before" in command(*arguments).stdout
    assert journal.read_text().startswith(before)
    assert_whole(tmp_path / "out", range(1, 11))

    journal.write_text(journal.read_text().replace('"run"', '"nur"', 1))
    assert "damaged runs.jsonl, at line 2" in command(*arguments).stderr


def test_a_cluster_loses_no_row_to_a_worker_that_is_killed(tmp_path, cluster):
    killed = []

    def kill_a_busy_worker(progress):
        busy = [worker for worker, tasks in cluster.processing().items() if tasks]
        if progress.done >= 2 and busy and not killed:
            killed.append(cluster.run(os.getpid, workers=busy[:1])[busy[0]])
            psutil.Process(killed[0]).kill()

    address = cluster.scheduler.address
    grid = {COHESION: range(1, 13)}
    ublim.sweep(squeezed_block(), grid, scheduler=address, out=tmp_path / "out", progress=kill_a_busy_worker)
    assert killed
    assert_whole(tmp_path / "out", range(1, 13))

    study = ublim.sweep(troubled(), {"strength": [1, 2, 3, 4]}, scheduler=address)
    assert [run.status for run in study.runs] == ["converged", "failed", "failed", "converged"]
    assert "killed its worker" in study.runs[2].reason


@pytest.mark.parametrize("cluster", [1], indirect=True)
def test_a_cluster_needs_no_files_gives_the_same_samples_and_may_be_lost(tmp_path, cluster, monkeypatch):
    (tmp_path / "su.csv").write_text("0,0.6\n1,0.6\n")
    profile = 'cohesion = { profile = "su.csv", datum = 1 }'
    (tmp_path / "block.toml").write_text(SQUEEZED_BLOCK.replace("cohesion = 10", profile))
    problem, address = ublim.load(tmp_path / "block.toml"), cluster.scheduler.address
    (tmp_path / "su.csv").unlink()
    fields = {"clay": {"cov": 0.2, "horizontal": 2, "vertical": 1}}

    def bounds(**place):
        return [(run.lower, run.upper) for run in ublim.reliability(problem, fields, samples=3, gap=20, **place).runs]

    on_cluster = bounds(scheduler=address)
    assert on_cluster == bounds(workers=1) == bounds(workers=2)
    assert len(set(on_cluster)) == 3

    monkeypatch.setattr(ublim, "__version__", "0.0.0")
    with pytest.raises(ublim.UblimError, match=r"Install ublim 0\.0\.0 on each"):
        bounds(scheduler=address)
    monkeypatch.undo()

    cluster.cluster.scale(0)
    while cluster.nthreads():
        time.sleep(0.1)
    monkeypatch.setattr(places, "_WORKERLESS_SECONDS", 1)
    with pytest.raises(ublim.UblimError, match="no worker"):
        bounds(scheduler=address)


def test_a_scheduler_that_is_not_there_is_named(command, tmp_path, monkeypatch):
    monkeypatch.setattr(places, "_CONNECT_SECONDS", 1)
    # Bound and not listening, so that no one else can be at this address.
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        arguments = ("sweep", "cut", "--set", "height=4", "--scheduler", f"tcp://127.0.0.1:{own.getsockname()[1]}")
        done = command(*arguments)
        assert (done.exit_code, "no Dask scheduler answers" in done.stderr) == (2, True)
        assert "a cluster has its own" in command(*arguments, "--workers", "2").stderr
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "needs Dask" in command(*arguments).stderr
    assert not (tmp_path / "cut-sweep").exists()
