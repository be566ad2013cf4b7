"""Solvers run in processes of their own, so that any of them can be stopped at once and none can crash us.

They are plain subprocesses: multiprocessing would import the user's script again where it cannot fork.
Idle ones are kept for the next solve, as each takes a second to import cvxpy.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from typing import Any

import numpy as np

from ublim.clock import Clock
from ublim.conic.program import Attempt, Program, Solution
from ublim.errors import UblimError

_POLL_SECONDS = 0.05
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"), "1")


class _Crashed(UblimError):
    pass


class _Worker:
    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "ublim.conic.serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, name: str, arguments: tuple[object, ...], clock: Clock) -> Any:
        answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._exchange, args=((name, arguments), answers), daemon=True).start()
        while True:
            with suppress(queue.Empty):
                answer = answers.get(timeout=_POLL_SECONDS)
                if isinstance(answer, Exception):
                    self._log.seek(0)
                    last_words = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
                    raise _Crashed(f"The solver's process ended unexpectedly. {last_words}")
                return answer
            clock.check()

    def _exchange(self, call: object, answers: "queue.SimpleQueue[Any]") -> None:
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump(call, self._process.stdin)
            self._process.stdin.flush()
            answers.put(pickle.load(self._process.stdout))
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            answers.put(error)

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for stream in (self._process.stdin, self._process.stdout, self._log):
            if stream:
                with suppress(OSError):
                    stream.close()


_idle: list[_Worker] = []


def warm_up(count: int) -> None:
    """Start workers now, so that they import cvxpy while the mesh is made."""
    _idle.extend(_Worker() for _ in range(count - len(_idle)))


def solve(program: Program, attempt: Attempt, clock: Clock) -> Solution:
    """Solve in a worker. Raises `OutOfTime`, even in mid-solve."""
    try:
        solution: Solution = _call("solve_program", (program, attempt), clock)
    except _Crashed:
        return Solution("failed", np.empty(0), np.empty(0))
    return solution


def usable_solvers(with_cones: bool, clock: Clock) -> list[str]:
    """The names of the installed solvers that take linear programs, or cone programs too."""
    return list(_call("usable_solvers", (with_cones,), clock))


def _call(name: str, arguments: tuple[object, ...], clock: Clock) -> Any:
    clock.check()
    worker = _take()
    try:
        answer = worker.call(name, arguments, clock)
    except BaseException:
        worker.close()
        raise
    _idle.append(worker)
    return answer


def _take() -> _Worker:
    with suppress(IndexError):
        while not (worker := _idle.pop()).alive:
            worker.close()
        return worker
    return _Worker()


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


if hasattr(os, "register_at_fork"):
    # A forked child must not talk down its parent's pipes.
    os.register_at_fork(after_in_child=_idle.clear)
