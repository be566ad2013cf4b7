"""The command's arguments. The library is imported only once a command runs, so that help is quick."""

from pathlib import Path
from typing import Annotated

import typer

import ublim

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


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
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The problem, as TOML.", readable=False)],
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="bracket: both bounds. upper, lower: one of them. dlo: slip lines. blocks: rigid blocks.",
        ),
    ] = "bracket",
    gap: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Stop when the bounds are this close.  [default: 1]")
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Then stop with the best bounds so far.")] = 120,
    solver: Annotated[str | None, typer.Option(metavar="NAME", help="A cvxpy solver, such as MOSEK.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where the result goes.  [default: FILE's name + -results]")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the summary.")] = False,
) -> None:
    """Solve a problem file.

    Exit status: 0 with a bound, 1 if none could be verified, 2 for bad input, 3 if the ground never collapses
    or already has.
    """
    from ublim.cli.solve import run

    raise typer.Exit(run(file, method, gap, time_limit, solver, out or Path(f"{file.stem}-results"), as_json))


@app.command()
def new(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="footing, slope, cut, wall, tunnel or trapdoor.")],
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="By default KIND.toml.")] = None,
) -> None:
    """Write a commented problem file to start from. An existing file is never replaced."""
    from ublim.io.starter_file import starter_file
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
) -> None:
    """Recompute the results of three papers, beside the general solver's. Exits with 1 if any fails."""
    from ublim.cli.validate import run

    raise typer.Exit(run(full, write))


@app.command()
def check(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The problem, as TOML.", readable=False)],
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where model.png goes.  [default: FILE's name + -results]")
    ] = None,
) -> None:
    """Check a problem file and draw its model, without solving."""
    from ublim.cli import inspect

    raise typer.Exit(inspect.check(file, out or Path(f"{file.stem}-results")))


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
    from ublim.io.schema import schema_text

    typer.echo(schema_text())
