"""The one mechanism of all studies: hand jobs out, save each run as it ends, and skip those that are saved."""

import itertools
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

import cloudpickle
import filelock
import loky

from ublim.base.folders import check_folder
from ublim.errors import InputError, UblimError, require_whole, suggest
from ublim.studies import journal, places, table
from ublim.studies.run import Job, Run

# Short, as on Windows a long wait would not notice Ctrl-C, and a cluster may have grown.
_WAIT_SECONDS = 0.5
_OWN_FILES = (journal.NAME, table.NAME, "chart.png", "envelope.csv", "summary.json")


@dataclass(frozen=True)
class Progress:
    """`done` of `total` runs have ended, `resumed` of them before this call. An envelope's total grows as it goes.

    `run` has just ended, if any has; `seconds_left` is an estimate.
    """

    done: int
    total: int
    resumed: int
    seconds_left: float | None
    run: Run | None


class Settings(TypedDict, total=False):
    """How any study runs."""

    out: str | os.PathLike[str] | None
    workers: int | None
    scheduler: str | None
    restart: bool
    progress: Callable[[Progress], None] | None


@contextmanager
def open_study(identity: Mapping[str, Any], keys: Sequence[str], **settings: Unpack[Settings]) -> Iterator["Runner"]:
    """Hold the study's folder, and its workers once they are needed. `keys` name the values of each run."""
    for name in settings.keys() - Settings.__annotations__.keys():
        raise InputError(f"unknown option. {suggest(name, Settings.__annotations__)}", (name,))
    out, workers = settings.get("out"), settings.get("workers")
    if workers is not None:
        require_whole("workers", workers, 1)
        if settings.get("scheduler") is not None:
            raise InputError(
                "is for this machine; a cluster has its own. Give it, or a scheduler.", ("workers",), workers
            )
    folder = None if out is None else Path(out)
    with ExitStack() as stack:
        if folder is not None:
            check_folder(folder)
        # A cluster that cannot be reached is found out before anything is written.
        address = settings.get("scheduler")
        place = stack.enter_context(
            places.local(workers or loky.cpu_count()) if address is None else places.cluster(address)
        )
        try:
            if folder is not None:
                _claim(folder, stack, settings.get("restart", False))
            yield Runner(folder, journal.Journal(folder, identity), keys, place, settings.get("progress"))
        except OSError as error:
            raise UblimError(f"The study could not be saved in {folder}: {error}.") from error


def _claim(folder: Path, stack: ExitStack, restart: bool) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    try:
        stack.enter_context(filelock.FileLock(folder / ".lock", timeout=0))
    except filelock.Timeout:
        raise InputError(
            "is in use by a study that is running. Wait, or choose another.", ("out",), str(folder)
        ) from None
    present = [name for name in _OWN_FILES if (folder / name).exists()]
    if restart and present:
        earlier = next(each for number in itertools.count(1) if not (each := folder / f"earlier-{number}").exists())
        earlier.mkdir()
        # The journal last, so that a kill leaves no files without it.
        for name in reversed(present):
            (folder / name).replace(earlier / name)
    elif present and journal.NAME not in present:
        reason = f"holds a {present[0]} that no study wrote. Choose another folder, or restart, which sets it aside."
        raise InputError(reason, ("out",), str(folder))


@dataclass
class Runner:
    folder: Path | None
    saved: journal.Journal
    keys: Sequence[str]
    place: places.Place
    progress: Callable[[Progress], None] | None
    resumed: int = 0
    # All so far, in the order of their jobs.
    runs: list[Run] = field(default_factory=list)

    def run(self, jobs: Callable[[], Iterable[Job]]) -> list[Run]:
        """The run of each job, in order. `jobs` is called twice, so that no more are held than are running."""
        found = [self.saved.saved(job) for job in jobs()]
        resumed = sum(run is not None for run in found)
        self.resumed += resumed
        self._write_table([*self.runs, *filter(None, found)])
        start, before, total = time.monotonic(), len(self.runs) + resumed, len(self.runs) + len(found)
        self._tell(Progress(before, total, self.resumed, None, None))
        waiting = ((index, job) for index, job in enumerate(jobs()) if found[index] is None)
        try:
            for count, (index, job, run) in enumerate(self._as_they_end(waiting, total - before), 1):
                found[index] = run
                self.saved.add(job, run)
                self._append_row(run)
                left = (time.monotonic() - start) / count * (total - before - count)
                self._tell(Progress(before + count, total, self.resumed, left, run))
        except BaseException:
            with suppress(OSError):
                self._write_table([*self.runs, *filter(None, found)])
            raise
        self.runs += filter(None, found)
        self._write_table(self.runs)
        return self.runs[len(self.runs) - len(found) :]

    def write(self, name: str, content: Callable[[], bytes]) -> None:
        if self.folder is not None:
            table.replace_file(self.folder / name, content())

    def _as_they_end(self, waiting: Iterator[tuple[int, Job]], count: int) -> Iterator[tuple[int, Job, Run]]:
        running: dict[Future[Run], tuple[int, Job]] = {}
        while count:
            # No job queues behind another: Dask would blame it too, if that one killed the worker.
            for index, job in itertools.islice(waiting, max(max(self.place.capacity(), 1) - len(running), 0)):
                running[self.place.submit(_pickled(job))] = index, job
            for future in wait(running, _WAIT_SECONDS, FIRST_COMPLETED).done:
                index, job = running.pop(future)
                count -= 1
                yield index, job, replace(self.place.outcome(future), values=dict(job.values))

    def _write_table(self, runs: list[Run]) -> None:
        self.write(table.NAME, lambda: table.heading(self.keys) + table.rows(runs, self.keys))

    def _append_row(self, run: Run) -> None:
        if self.folder is not None:
            # On Windows a spreadsheet that shows the table locks it. The journal has the run in any case.
            with suppress(PermissionError), (self.folder / table.NAME).open("ab") as file:
                file.write(table.rows([run], self.keys))

    def _tell(self, progress: Progress) -> None:
        if self.progress is not None:
            self.progress(progress)


def _pickled(job: Job) -> bytes:
    try:
        return bytes(cloudpickle.dumps(job))
    except Exception as error:  # whatever the user's function holds on to
        raise InputError(
            f"a function in the problem cannot be sent to a worker ({error}). Give it as a grid."
        ) from None
