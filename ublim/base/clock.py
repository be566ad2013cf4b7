"""The time limit."""

import threading
import time


class OutOfTime(Exception):
    """Unwinds the work when the time is up or the user has asked to stop."""


class Clock:
    """The time is also up once the caller has `asked` for that."""

    def __init__(self, limit: float, asked: threading.Event | None = None) -> None:
        self._asked = asked or threading.Event()
        self._start = time.monotonic()
        self.limit = limit
        self._stopped = threading.Event()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        return self.limit - self.elapsed

    def stop(self) -> None:
        """Make the next `check` fail, in every thread."""
        self._stopped.set()

    @property
    def is_up(self) -> bool:
        return self._stopped.is_set() or self._asked.is_set() or self.remaining <= 0

    def check(self) -> None:
        if self.is_up:
            raise OutOfTime
