"""Copies of this process, which need import nothing again.

Only the command makes them, and only on Linux: in a user's program, or elsewhere, other threads make that unsafe.
"""

import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, TypeVar

T = TypeVar("T")

_allowed = False


def allow() -> None:
    global _allowed
    _allowed = sys.platform == "linux"


def are_allowed() -> bool:
    return _allowed


class Fork:
    """A copy that runs one function, with pipes for its standard input and output. It is used like a `Popen`."""

    def __init__(self, function: Callable[[], object], errors: IO[bytes]) -> None:
        (their_input, our_input), (our_output, their_output) = os.pipe(), os.pipe()
        self.returncode: int | None = None
        self._pid = os.fork()
        if not self._pid:
            try:
                os.setsid()  # Ctrl-C is for the parent to handle
                for number, descriptor in enumerate((their_input, their_output, errors.fileno())):
                    os.dup2(descriptor, number)
                for descriptor in (their_input, our_input, our_output, their_output):
                    os.close(descriptor)
                function()
                os._exit(0)
            except BaseException:
                os.write(2, traceback.format_exc().encode(errors="replace"))
            finally:
                os._exit(1)
        os.close(their_input)
        os.close(their_output)
        self.stdin, self.stdout = os.fdopen(our_input, "wb"), os.fdopen(our_output, "rb")

    def poll(self) -> int | None:
        return self._reap(os.WNOHANG)

    def wait(self, timeout: float | None = None) -> int | None:
        """It is waited for only once it is ending, so there is no need of the `timeout`."""
        return self._reap(0)

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self._pid, signal.SIGKILL)

    def _reap(self, options: int) -> int | None:
        if self.returncode is None and (ended := os.waitpid(self._pid, options))[0]:
            self.returncode = os.waitstatus_to_exitcode(ended[1])
        return self.returncode


def side_by_side(functions: Sequence[Callable[[], T]]) -> list[T]:
    """What they return. All but the first run in copies, if those are allowed; one that fails there is run here."""
    if not _allowed:
        return [each() for each in functions]

    def answer(function: Callable[[], T]) -> Callable[[], None]:
        def write() -> None:
            with os.fdopen(1, "wb") as output:
                pickle.dump(function(), output)

        return write

    with Path(os.devnull).open("wb") as nowhere:
        forks = [Fork(answer(each), nowhere) for each in functions[1:]]
    found = [each() for each in functions[:1]]
    for fork, function in zip(forks, functions[1:], strict=True):
        with fork.stdin, fork.stdout:
            written = fork.stdout.read()
        found.append(function() if fork.wait() else pickle.loads(written))
    return found
