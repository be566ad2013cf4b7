"""Where jobs run: in processes of this machine, or on a Dask cluster. Either way each gives a standard future."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, Protocol

import ublim
from ublim.base.clock import Clock
from ublim.base.processes import Children, Crashed
from ublim.errors import InputError, UblimError
from ublim.studies.run import Run

_CONNECT_SECONDS = 10
# How long a cluster may be without a worker. One that is restarting is back in a few seconds.
_WORKERLESS_SECONDS = 120

_WORKERS = Children("ublim.studies.worker")


class Place(Protocol):
    def capacity(self) -> int:
        """How many jobs can run at once, just now."""

    def submit(self, pickled: bytes) -> Future[Run]: ...

    def outcome(self, future: Future[Run]) -> Run:
        """The run of a finished future; a failed one if it killed its worker."""


@contextmanager
def local(workers: int) -> Iterator[Place]:
    clock = Clock(math.inf)
    try:
        with ThreadPoolExecutor(workers) as threads:
            try:
                yield _Local(workers, threads, clock)
            finally:
                clock.stop()
    finally:
        _WORKERS.close()


class _Local:
    """A process for each job in hand. In a pool of the standard library, one that died would fail them all."""

    def __init__(self, workers: int, threads: ThreadPoolExecutor, clock: Clock) -> None:
        self._workers, self._threads, self._clock = workers, threads, clock

    def capacity(self) -> int:
        return self._workers

    def submit(self, pickled: bytes) -> Future[Run]:
        return self._threads.submit(_WORKERS.call, "perform", (pickled,), self._clock)

    def outcome(self, future: Future[Run]) -> Run:
        try:
            return future.result()
        except Crashed as error:
            return Run({}, "failed", reason=str(error))


@contextmanager
def cluster(address: str) -> Iterator[Place]:
    try:
        from distributed import Client
    except ImportError:
        reason = 'needs Dask. Install it from ublim\'s folder with: pip install ".[cluster]"'
        raise InputError(reason, ("scheduler",), address) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        reason = f"no Dask scheduler answers there ({error}). Start one, and give its address as tcp://HOST:PORT."
        raise InputError(reason, ("scheduler",), address) from None
    try:
        yield _Cluster(client)
    finally:
        with suppress(OSError):
            client.close()


class _Cluster:
    """Dask runs a job again if its worker dies, and gives up on one that goes on killing them."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._last_worker_seen = time.monotonic()

    def capacity(self) -> int:
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:  # Dask has many words for a connection that has gone
            raise self._lost(error) from None
        if threads:
            self._last_worker_seen = time.monotonic()
        elif time.monotonic() - self._last_worker_seen > _WORKERLESS_SECONDS:
            raise UblimError(f"The cluster has had no worker for {_WORKERLESS_SECONDS} seconds. Start some.")
        return int(threads)

    def submit(self, pickled: bytes) -> Future[Run]:
        version = ublim.__version__

        # Defined here, so that it travels whole to a worker that may lack ublim.
        def run(job: bytes) -> Run:
            import ublim
            from ublim.studies.worker import perform

            if ublim.__version__ != version:
                raise ImportError(f"it has ublim {ublim.__version__}")
            return perform(job)

        try:
            future: Future[Run] = self._executor.submit(run, pickled)
        except Exception as error:
            raise self._lost(error) from None
        return future

    def outcome(self, future: Future[Run]) -> Run:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker as error:
            return Run(
                {}, "failed", reason=f"The run killed its worker each of the {error.allowed_failures + 1} times."
            )
        except ImportError as error:
            raise UblimError(f"A worker cannot serve: {error}. Install ublim {ublim.__version__} on each.") from None
        except Exception as error:
            raise self._lost(error) from None

    @staticmethod
    def _lost(error: Exception) -> UblimError:
        return UblimError(f"The connection to the cluster was lost ({type(error).__name__}).")
