"""`ublim sweep`, `ublim envelope` and `ublim reliability`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

import ublim
from ublim import standard
from ublim.cli.console import refuse, say
from ublim.cli.values import read_grid
from ublim.errors import InputError, UblimError, suggest
from ublim.report.text import plain
from ublim.report.words import bounds
from ublim.studies.table import stand_in
from ublim.studies.words import label

_INTERRUPTED = 130


def sweep(file: Path, settings: list[str], **options: Any) -> int:
    subject = standard.KINDS[str(file)] if str(file) in standard.KINDS and not file.is_file() else file
    return _run(file, lambda **more: ublim.sweep(subject, read_grid(settings), **more), options)


def envelope(file: Path, **options: Any) -> int:
    return _run(file, lambda **more: ublim.envelope(file, **more), options)


def reliability(file: Path, materials: list[str], field: dict[str, list[Any]], **options: Any) -> int:
    """Each entry of `field` has one value for all materials, or one for each."""

    def study(**more: Any) -> ublim.Reliability:
        problem = ublim.load(file)
        used = dict.fromkeys(region.material for region in problem.regions)
        names = materials or [name for name in used if problem.materials[name].cohesion != 0]
        if len(set(names)) < len(names) or (not materials and len(names) != 1):
            raise InputError(f"must name each material that varies, once. {suggest('', used)}", ("material",))
        for key, values in field.items():
            if len(values) not in (1, len(names)):
                raise InputError("must be given once, or once for each material.", (key,), values)
        fields = {
            name: {key: each[index % len(each)] for key, each in field.items()} for index, name in enumerate(names)
        }
        return ublim.reliability(problem, fields, **more)

    return _run(file, study, options)


def _run(file: Path, study: Callable[..., Any], options: dict[str, Any]) -> int:
    """Gives the exit status."""
    saved = plain(f"The runs that ended are saved in {options['out']}, and the same command goes on from them.")
    try:
        with _progress() as progress:
            result = study(progress=progress, **options)
    except InputError as error:
        return refuse(error, file)
    except UblimError as error:
        say(f"Error: {plain(str(error))} {saved}", sys.stderr)
        return 1
    except KeyboardInterrupt:
        say(f"Interrupted. {saved}", sys.stderr)
        return _INTERRUPTED
    say(result.summary(), sys.stdout)
    own = {ublim.Envelope: "envelope.csv, ", ublim.Reliability: "summary.json, "}.get(type(result), "")
    say(plain(f"Saved in {options['out']}: {own}results.csv, chart.png"), sys.stdout)
    for path in (Path(options["out"]) / name for name in ("results.csv", "envelope.csv", "chart.png", "summary.json")):
        if stand_in(path).exists():
            say(
                f"Warning: {path.name} is open in another program, and out of date. See {stand_in(path).name}.",
                sys.stderr,
            )
    answers = [run.answer for run in result.runs]
    if any(run.lower is not None or run.upper is not None for run in answers):
        return 0
    return 3 if all(run.status in ("no_collapse", "unstable") for run in answers) else 1


@contextmanager
def _progress() -> Iterator[Callable[[ublim.Progress], None]]:
    """A line on standard error for each run, and on a terminal a bar under them."""
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("checking", total=None)

        def show(state: ublim.Progress) -> None:
            left = "" if state.seconds_left is None else f"{timedelta(seconds=round(state.seconds_left))} left"
            bar.update(task, completed=state.done, total=state.total, description=left)
            if state.run is not None:
                run = state.run.answer
                answer = run.status if run.lower is None and run.upper is None else bounds(run.lower, run.upper)
                count = "" if console.is_terminal else f"{state.done}/{state.total}, {left}: "
                console.print(f"{count}{label(run)}: {'overall, ' if state.run.overall else ''}{answer}")

        yield show
