"""`ublim solve`."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rich.console import Console

import ublim
from ublim.base import forks
from ublim.base.clock import Clock
from ublim.base.folders import check_folder
from ublim.base.processes import Children, Crashed
from ublim.cli.console import refuse, say
from ublim.errors import InputError, UblimError
from ublim.files.load import read_problem
from ublim.report.text import plain
from ublim.report.words import bounds, headline
from ublim.results.result import Result
from ublim.verify.record import Step, gap_percent

# It imports matplotlib while the solvers work.
_PAINTER = Children("ublim.report.folder")


def run(
    file: Path,
    model: str | None,
    method: str,
    gap: float | None,
    time_limit: float,
    solver: str | None,
    out: Path,
    json: bool,
    thorough: bool,
    overall: bool = True,
) -> int:
    """Solve, report and save. Gives the exit status."""
    if forks.are_allowed():
        _PAINTER.fork(1)
    try:
        problem = read_problem(file, model)
        check_folder(out)
        with _progress("tetrahedra" if problem.space == "3d" else "triangles") as progress:
            result = ublim.solve(
                problem,
                method,
                gap=gap,
                time_limit=time_limit,
                solver=solver,
                progress=progress,
                thorough=thorough,
                overall=overall,
            )
    except ublim.Interrupted as interruption:
        result = interruption.result
    except InputError as error:
        return refuse(error, file)
    except UblimError as error:
        say(f"Error: {error}", sys.stderr)
        return 1

    answer = result.answer
    bounded = answer.lower is not None or answer.upper is not None
    if not json or not bounded:
        say(result.summary(), sys.stderr if json else sys.stdout)
    try:
        written = _save(result, out)
    except OSError as error:
        say(
            plain(f"Error: the result could not be written to {out} ({error.strerror}). {headline(answer)}"), sys.stderr
        )
        return 1
    if json:
        say(written[0].read_text(encoding="utf-8").rstrip(), sys.stdout)
    say(plain(f"Saved in {out}: {', '.join(path.name for path in written)}"), sys.stderr if json else sys.stdout)
    return 0 if bounded else 3 if answer.status in ("no_collapse", "unstable") else 1


def _save(result: Result, out: Path) -> list[Path]:
    if forks.are_allowed():
        # What goes wrong there is met again here, as an error that can be named.
        with suppress(Crashed):
            return list(_PAINTER.call("save", (result, out), Clock(math.inf)))
    # Only now: it brings matplotlib, for which neither bad input nor the answer should wait.
    from ublim.report.folder import save

    return save(result, out)


@contextmanager
def _progress(elements: str) -> Iterator[Callable[[Step], None]]:
    """A line on standard error for each round, and on a terminal a spinner in between."""
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)

    def show(step: Step) -> None:
        gap = gap_percent(step.lower, step.upper)
        width = "" if gap is None else f"  (gap {gap:.2f}%)"
        found = f"{'overall, ' if step.overall else ''}{bounds(step.lower, step.upper)}{width}"
        console.print(f"{step.seconds:6.1f} s {step.triangles:6} {elements}  {found}")

    if console.is_terminal:
        with console.status("Solving; Ctrl-C stops with the best answer so far"):
            yield show
    else:
        yield show
