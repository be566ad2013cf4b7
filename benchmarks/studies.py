"""The throughput of a study against its number of workers, and the parent's memory over many small runs.

python benchmarks/studies.py [SMALL_RUNS]
"""

import sys
import tempfile
import time

import numpy as np
import psutil

import ublim


def throughput(workers):
    """Runs a minute, start-up included; and the cores that they kept busy."""
    start, busy = time.monotonic(), psutil.cpu_times()
    study = ublim.sweep(ublim.standard.slope, {"angle": np.arange(25, 73, 1.5)}, gap=3, workers=workers)
    seconds, now = time.monotonic() - start, psutil.cpu_times()
    assert all(run.status == "converged" for run in study.runs)
    return 60 * len(study.runs) / seconds, (now.user + now.system - busy.user - busy.system) / seconds


def memory(count):
    """The resident megabytes of the parent, and of its workers together, after each run."""
    block = ublim.Problem(
        analysis={"find": "load_factor", "on": ["top"]},
        materials={"clay": {"cohesion": 1, "unit_weight": 0}},
        regions=[{"material": "clay", "polygon": [(0, 0), (1, 0), (1, 1), (0, 1)]}],
        supports=[{"line": [(0, 1), (0, 0), (1, 0)], "type": "roller"}],
        loads=[{"name": "top", "line": [(0, 1), (1, 1)], "pressure": 1}],
    )
    parent, sizes = psutil.Process(), {}

    def note(progress):
        if progress.done and progress.done % (count // 10) == 0:
            workers = sum(each.memory_info().rss for each in parent.children(recursive=True))
            sizes[progress.done] = parent.memory_info().rss / 1e6, workers / 1e6

    with tempfile.TemporaryDirectory() as out:
        ublim.sweep(block, {"materials.clay.cohesion": range(1, count + 1)}, out=out, progress=note)
    return sizes


if __name__ == "__main__":
    (one, cores_of_one), (two, cores_of_two) = throughput(1), throughput(2)
    print(f"One worker: {one:.1f} runs a minute on {cores_of_one:.2f} cores.")
    print(f"Two workers: {two:.1f} runs a minute on {cores_of_two:.2f} cores, or {two / one:.2f} times as many.")
    for done, (own, of_workers) in memory(int(sys.argv[1]) if sys.argv[1:] else 1000).items():
        print(f"After {done:5} small runs: parent {own:.1f} MB, workers {of_workers:.0f} MB")
