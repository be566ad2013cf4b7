"""Each solve runs in a process of its own, which ends with the page that asked for it."""

import asyncio
import json
import queue
import subprocess
import threading
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

from ublim.base.processes import started

# In seconds: how often the process is looked at, and how often the page is, by sending it a blank line.
_POLL, _PULSE = 0.03, 0.5


class _Worker:
    def __init__(self) -> None:
        self._process = started(["ublim.editor.worker"], subprocess.DEVNULL)
        self.lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                self.lines.put(line)
        self._process.wait()
        self.lines.put(None)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def tell(self, message: object) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):
            self._process.stdin.write(json.dumps(message).encode() + b"\n")
            self._process.stdin.flush()

    def kill(self) -> None:
        """Its own solvers end when it does."""
        self._process.kill()
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()


class Solves:
    """One at a time. The next one's process is started early, as its imports take seconds."""

    def __init__(self) -> None:
        self._waiting: list[_Worker] = []
        self._running: _Worker | None = None

    def warm_up(self) -> None:
        self._waiting = [each for each in self._waiting if each.alive] or [_Worker()]

    async def events(self, request: dict[str, Any]) -> AsyncIterator[bytes]:
        """A line of JSON for each."""
        self.end()
        self.warm_up()
        worker = self._running = self._waiting.pop()
        try:
            await asyncio.to_thread(worker.tell, request)
            idle = 0.0
            while True:
                with suppress(queue.Empty):
                    if (line := worker.lines.get_nowait()) is None:
                        break
                    yield line
                    continue
                await asyncio.sleep(_POLL)
                if (idle := idle + _POLL) > _PULSE:
                    idle = 0
                    yield b"\n"
        finally:
            worker.kill()
            # Its imports would slow a solve that has begun since.
            if self._running is worker:
                self.warm_up()

    def stop(self) -> None:
        """With the best bounds so far."""
        if self._running is not None:
            self._running.tell("stop")

    def end(self) -> None:
        if self._running is not None:
            self._running.kill()

    def close(self) -> None:
        self.end()
        while self._waiting:
            self._waiting.pop().kill()
