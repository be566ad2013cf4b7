"""The command's arguments. The library is imported only once a command runs, so that help is quick."""

import re
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

import ublim

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


File = Annotated[
    Path, typer.Argument(metavar="FILE", help="The problem, as TOML; or a .stix, .gsz, .slim or .sli.", readable=False)
]
Model = Annotated[
    str | None, typer.Option(metavar="NAME", help="Of several in a slope program's file: its name, or its number.")
]
Method = Annotated[
    str,
    typer.Option(
        metavar="NAME", help="bracket: both bounds. upper, lower: one of them. dlo: slip lines. blocks: rigid blocks."
    ),
]
Gap = Annotated[
    float | None, typer.Option(metavar="PERCENT", help="Stop when the bounds are this close.  [default: 1; in 3D, 10]")
]
SolverName = Annotated[str | None, typer.Option(metavar="NAME", help="A cvxpy solver, such as MOSEK.")]
RunLimit = Annotated[float, typer.Option(metavar="SECONDS", help="For each run.")]
StudyFolder = Annotated[
    Path | None,
    typer.Option(
        metavar="FOLDER", help="Where the study goes, and resumes from.  [default: FILE's name + the command's]"
    ),
]
Workers = Annotated[int | None, typer.Option(metavar="COUNT", help="Runs at once.  [default: one for each core]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Restart = Annotated[bool, typer.Option("--restart", help="Set the folder's runs aside, and start again.")]
NoOverall = Annotated[
    bool, typer.Option("--no-overall", help="Solve only the model as stated, even if just its surface fails.")
]
_KINDS = (
    "footing, circle, rectangle, slope, cut, shaft, wall, tunnel, trapdoor, cantilever, anchored, braced, nailed, "
    "reinforced or piles."
)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"ublim {ublim.__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Limit analysis for geotechnics: the load or safety factor at which a cross-section collapses, and how."""


@app.command()
def solve(
    file: File,
    method: Method = "bracket",
    gap: Gap = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Then stop with the best bounds so far.")] = 120,
    solver: SolverName = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where the result goes.  [default: FILE's name + -results]")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the summary.")] = False,
    thorough: Annotated[
        bool, typer.Option("--thorough", help="With dlo or blocks: go on for the last digits.")
    ] = False,
    model: Model = None,
    no_overall: NoOverall = False,
) -> None:
    """Solve a problem file.

    Exit status: 0 with a bound, 1 if none could be verified, 2 for bad input, 3 if the ground never collapses
    or already has.
    """
    from ublim.base import forks
    from ublim.conic import SOLVERS

    # They import cvxpy while the library is imported here. Copies are spared what the two have in common.
    if forks.are_allowed():
        import_module("scipy.spatial")
        SOLVERS.fork(2)
    SOLVERS.warm_up(2)
    from ublim.cli.solve import run

    out = out or _results_folder(file, model)
    raise typer.Exit(run(file, model, method, gap, time_limit, solver, out, as_json, thorough, not no_overall))


def _results_folder(file: Path, model: str | None) -> Path:
    return Path("-".join([file.stem, *re.findall(r"[^\W_]+", (model or "").lower()[:40]), "results"]))


@app.command()
def edit(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="A problem file, which may be new; or one to import.", readable=False),
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="NUMBER", min=0, max=65535, help="[default: any that is free]", show_default=False)
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    model: Model = None,
) -> None:
    """Draw and solve a problem in the browser. It is served to this computer alone."""
    from ublim.cli.edit import run

    raise typer.Exit(run(file, model, port, not no_browser))


@app.command("import")
def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A .stix, .gsz, .slim or .sli file.", readable=False)],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the problem files go.")] = Path(),
    model: Model = None,
) -> None:
    """Write a problem file for each model of D-Stability, SLOPE/W or Slide2. An existing file is never replaced."""
    from ublim.cli.importing import run

    raise typer.Exit(run(file, out, model))


@app.command()
def sweep(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="The problem, as TOML; or a kind that ublim new knows.", readable=False),
    ],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUES", help="Such as materials.clay.cohesion=10,20,30 or angle=30:90:15."),
    ] = None,
    method: Method = "bracket",
    gap: Gap = None,
    time_limit: RunLimit = 120,
    solver: SolverName = None,
    out: StudyFolder = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    restart: Restart = False,
    no_overall: NoOverall = False,
) -> None:
    """Solve for every combination of values, and draw a design chart."""
    from ublim.cli import studies

    runs = {"time_limit": time_limit, "solver": solver, "workers": workers, "scheduler": scheduler, "restart": restart}
    runs["overall"] = not no_overall
    out = out or Path(f"{file.stem}-sweep")
    raise typer.Exit(studies.sweep(file, settings or [], method=method, gap=gap, out=out, **runs))


@app.command()
def envelope(
    file: File,
    body: Annotated[str | None, typer.Option(metavar="NAME", help="The footing, if there are several bodies.")] = None,
    plane: Annotated[list[str] | None, typer.Option(metavar="NAME", help="VH or VM.  [default: both]")] = None,
    gap: Annotated[float, typer.Option(metavar="PERCENT", help="Stop when the polygons are this close.")] = 5,
    directions: Annotated[int, typer.Option(metavar="COUNT", help="Or after this many in each plane.")] = 48,
    time_limit: RunLimit = 120,
    solver: SolverName = None,
    out: StudyFolder = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    restart: Restart = False,
    no_overall: NoOverall = False,
) -> None:
    """Find the V-H and V-M failure envelopes of a footing."""
    from ublim.cli import studies

    runs = {"time_limit": time_limit, "solver": solver, "workers": workers, "scheduler": scheduler, "restart": restart}
    runs["overall"] = not no_overall
    out = out or Path(f"{file.stem}-envelope")
    raise typer.Exit(studies.envelope(file, body=body, planes=plane, gap=gap, directions=directions, out=out, **runs))


@app.command()
def reliability(
    file: File,
    cov: Annotated[list[float], typer.Option(metavar="RATIO", help="Of the cohesion: standard deviation over mean.")],
    horizontal: Annotated[
        list[float], typer.Option(metavar="LENGTH", help="Correlation length (scale of fluctuation).")
    ],
    vertical: Annotated[list[float], typer.Option(metavar="LENGTH", help="The same, in depth.")],
    material: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Each that varies.  [default: the one with cohesion]")
    ] = None,
    correlation: Annotated[str, typer.Option(metavar="NAME", help="exponential or gaussian.")] = "exponential",
    samples: Annotated[int, typer.Option(metavar="COUNT", help="More can be added later.")] = 100,
    seed: Annotated[int, typer.Option(metavar="NUMBER", help="The same seed gives the same samples.")] = 0,
    refine_all: Annotated[bool, typer.Option("--refine-all", help="Go on to the gap, even when clear of 1.")] = False,
    gap: Gap = None,
    time_limit: RunLimit = 120,
    solver: SolverName = None,
    out: StudyFolder = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    restart: Restart = False,
    no_overall: NoOverall = False,
) -> None:
    """Bracket the probability of failure in spatially variable clay."""
    from ublim.cli import studies

    runs = {"time_limit": time_limit, "solver": solver, "workers": workers, "scheduler": scheduler, "restart": restart}
    runs["overall"] = not no_overall
    field: dict[str, list[Any]] = {
        "cov": cov,
        "horizontal": horizontal,
        "vertical": vertical,
        "correlation": [correlation],
    }
    own = {"samples": samples, "seed": seed, "refine_all": refine_all, "gap": gap}
    out = out or Path(f"{file.stem}-reliability")
    raise typer.Exit(studies.reliability(file, material or [], field, out=out, **own, **runs))


@app.command()
def new(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help=_KINDS,
        ),
    ],
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="By default KIND.toml.")] = None,
) -> None:
    """Write a commented problem file to start from. An existing file is never replaced."""
    from ublim.files.starter import starter_file
    from ublim.report.text import plain

    file = file or Path(f"{kind}.toml")
    try:
        text = starter_file(kind)
        with file.open("x", encoding="utf-8") as stream:
            stream.write(text)
    except (ublim.InputError, OSError) as error:
        reason = f"{file}: {error.strerror}. Give another file name." if isinstance(error, OSError) else error
        typer.echo(plain(f"Error: {reason}"), err=True)
        raise typer.Exit(2) from None
    typer.echo(plain(f"Wrote {file}. Solve it with: ublim solve {file}"))


@app.command()
def validate(
    full: Annotated[
        bool, typer.Option("--full", help="Give the general solver all of Table 2; takes much longer.")
    ] = False,
    write: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also write validation.md and its figures.")
    ] = None,
    slopes: Annotated[
        bool, typer.Option("--slopes", help="Also solve 28 problems of the Slide2 verification manual.")
    ] = False,
) -> None:
    """Recompute published results, beside the general solver's. Exits with 1 if any fails."""
    from ublim.cli.validate import run

    raise typer.Exit(run(full, write, slopes))


@app.command()
def check(
    file: File,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where model.png goes.  [default: FILE's name + -results]")
    ] = None,
    model: Model = None,
) -> None:
    """Check a problem file and draw its model, without solving."""
    from ublim.cli import inspect

    raise typer.Exit(inspect.check(file, model, out or _results_folder(file, model)))


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="What ublim solve wrote.", readable=False)],
) -> None:
    """Derive the bounds of a saved result again, without a solver. Exits with 1 if it does not prove them."""
    from ublim.cli import inspect

    raise typer.Exit(inspect.verify(folder))


@app.command()
def schema() -> None:
    """Print the JSON Schema of problem files, for editors."""
    from ublim.problem.schema import schema_text

    typer.echo(schema_text())
