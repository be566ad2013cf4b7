"""`solve` where users call it from: threads, a notebook, and scripts without a main guard."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from jupyter_client.manager import run_kernel
from problems import SQUEEZED_BLOCK, VERTICAL_CUT, vertical_cut

import ublim
from ublim.base.clock import Clock
from ublim.base.processes import Children

SOLVE = "import ublim\nresult = ublim.solve(ublim.standard.vertical_cut(), gap=10)\n"


def test_threads_at_once_get_the_same_answer():
    with ThreadPoolExecutor(3) as threads:
        results = list(threads.map(lambda _: ublim.solve(vertical_cut(), gap=10), range(3)))
    ((lower, upper),) = {(each.lower, each.upper) for each in results}
    assert lower < VERTICAL_CUT[0] < VERTICAL_CUT[1] < upper


def test_a_script_without_a_main_guard_runs_once_under_spawn(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing\nmultiprocessing.set_start_method('spawn')\nprint('started')\n"
        + SOLVE
        + "def cut(height): return ublim.standard.vertical_cut(height)\n"
        + "print(result.status, ublim.sweep(cut, {'height': [4]}, gap=10).runs[0].status)\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("started\nconverged converged\n", "")


def test_a_notebook_shows_a_result(tmp_path):
    messages = []
    environment = os.environ | {"IPYTHONDIR": str(tmp_path)}
    with run_kernel(kernel_name="python3", cwd=tmp_path, env=environment) as kernel:
        reply = kernel.execute_interactive(SOLVE + "result", output_hook=messages.append, timeout=120)
    assert reply["content"]["status"] == "ok"
    (shown,) = [each["content"]["data"] for each in messages if each["msg_type"] == "execute_result"]
    assert "The safety factor is between" in shown["text/html"]
    assert not [each for each in messages if each["msg_type"] == "stream"]


def test_a_worker_does_not_listen_on_its_standard_input():
    """Where it did, loading gmsh beside the listening thread could deadlock on Windows."""
    children = Children("os")
    assert children.call("read", (0, 1), Clock(30)) == b""
    children.close()


def test_a_study_goes_on_while_its_table_is_open_in_a_spreadsheet(command, tmp_path, monkeypatch):
    replace = Path.replace

    def locked(path, target):
        if Path(target).name == "results.csv":
            raise PermissionError
        return replace(path, target)

    (tmp_path / "a.toml").write_text(SQUEEZED_BLOCK)
    arguments = "sweep", "a.toml", "--set", "materials.clay.cohesion=5", "--gap", "10"
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", locked)
        done = command(*arguments)
    assert (done.exit_code, "See results-latest.csv" in done.stderr) == (0, True)
    table = (tmp_path / "a-sweep/results-latest.csv").read_text()
    assert "Warning" not in command(*arguments).stderr
    assert [each.read_text() for each in tmp_path.glob("a-sweep/results*")] == [table]
