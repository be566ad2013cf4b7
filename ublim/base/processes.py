"""Calls in child processes, which can be stopped at once and cannot crash us.

They are plain subprocesses: multiprocessing would import the user's script again where it cannot fork.
Each has one thread of arithmetic, and ends when its parent does, however that ends.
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
from functools import partial
from typing import IO, Any

from ublim.base.clock import Clock
from ublim.base.forks import Fork
from ublim.base.serve import serve
from ublim.errors import UblimError

_POLL_SECONDS = 0.05
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"), "1")


class Crashed(UblimError):
    """The child ended in mid-call."""


class Children:
    """Processes that serve the functions of one module. Idle ones are kept, as importing it takes a second."""

    def __init__(self, module: str) -> None:
        self._module = module
        self._idle: list[_Child] = []
        atexit.register(self.close)
        if hasattr(os, "register_at_fork"):
            # A forked child must not talk down its parent's pipes.
            os.register_at_fork(after_in_child=self._idle.clear)

    def warm_up(self, count: int) -> None:
        self._idle.extend(_Child(self._module) for _ in range(count - len(self._idle)))

    def fork(self, count: int) -> None:
        """The same with copies of this process, which must have no other thread."""
        for _ in range(count - len(self._idle)):
            self._idle.append(_Child(self._module, forked=True))

    def call(self, name: str, arguments: tuple[object, ...], clock: Clock) -> Any:
        """Raises `Crashed`; or `OutOfTime`, even in mid-call."""
        clock.check()
        child = self._take()
        try:
            answer = child.call(name, arguments, clock)
        except BaseException:
            child.close()
            raise
        self._idle.append(child)
        return answer

    def close(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop().close()

    def _take(self) -> "_Child":
        with suppress(IndexError):
            while not (child := self._idle.pop()).alive:
                child.close()
            return child
        return _Child(self._module)


def _serve_in_copy(module: str) -> None:
    os.environ.update(_ONE_THREAD)
    serve(module)


def started(arguments: list[str], log: IO[bytes] | int) -> "subprocess.Popen[bytes]":
    """A module of this same ublim, run with pipes for its input and output."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        # Ctrl-C is for the parent to handle. Each of these is ignored where the other applies.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


class _Child:
    def __init__(self, module: str, forked: bool = False) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        self._process = (
            Fork(partial(_serve_in_copy, module), self._log)
            if forked
            else started(["ublim.base.serve", module], self._log)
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
                    raise Crashed(self._cause())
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

    def _cause(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        code = self._process.returncode or 0
        self._log.seek(0)
        last_words = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
        how = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
        return f"The worker process {how}{', perhaps for lack of memory' * (code == -9)}. {last_words}".strip()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for stream in (self._process.stdin, self._process.stdout, self._log):
            if stream:
                with suppress(OSError):
                    stream.close()
