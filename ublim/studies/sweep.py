"""A grid of runs over any keys of a problem."""

import itertools
import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from pydantic import BaseModel

from ublim.base import limits
from ublim.base.arrays import path_length
from ublim.base.plotting import axes_or_new
from ublim.errors import InputError
from ublim.problem.problem import Problem
from ublim.section.build import build_sections
from ublim.solving.solve import check_options, refuse_what_it_cannot
from ublim.studies.journal import as_key, fingerprint, overall_identity
from ublim.studies.run import Job, Run
from ublim.studies.runner import Settings, open_study
from ublim.studies.shortest import find_shortest
from ublim.studies.sources import Source, Subject, source_of
from ublim.studies.table import spell
from ublim.studies.words import tally

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Sweep:
    """The `runs` of a `grid`, in its order: the last key changes fastest. `problem` is that of the first.

    `lengths` are those of each run's walls and piles together.
    """

    grid: Mapping[str, tuple[Any, ...]]
    runs: tuple[Run, ...]
    problem: Problem
    resumed: int
    lengths: tuple[float, ...] = ()

    @property
    def shortest(self) -> tuple[Run | None, ...]:
        """Along the last key that changes the lengths: the shortest that passes, for each choice of the other keys."""
        return tuple(each.run for each in find_shortest(self.problem, self.grid, self.runs, self.lengths))

    def summary(self) -> str:
        shortest = find_shortest(self.problem, self.grid, self.runs, self.lengths)
        return "\n".join([*tally(self.runs, self.resumed), *(each.words for each in shortest)])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The design chart: the first key that varies runs along it, and each bracket is a band."""
        from ublim.studies.charts import draw_bands

        return draw_bands(axes_or_new(ax), self.problem, self.grid, self.runs)


def sweep(
    problem: Subject,
    grid: Mapping[str, Iterable[Any]],
    *,
    method: str = "bracket",
    gap: float | None = None,
    time_limit: float = 120,
    solver: str | None = None,
    overall: bool = True,
    **settings: Unpack[Settings],
) -> Sweep:
    """Solve for every combination of the values in `grid`, such as `{"materials.clay.cohesion": [10, 20]}`.

    `problem` is a `Problem`, a problem file, or a function that makes one, whose parameters can be swept too.
    Raises `InputError` before any run starts if any of them is not sound.
    """
    check_options(method, gap, time_limit, None if settings.get("scheduler") else solver)
    options = {"method": method, "gap": gap, "time_limit": time_limit, "solver": solver, "overall": overall}
    source, checked = source_of(problem), _checked_grid(grid)

    def points() -> Iterator[dict[str, Any]]:
        return (dict(zip(checked, each, strict=True)) for each in itertools.product(*checked.values()))

    prints, lengths = zip(*(_check(source, values, method) for values in points()), strict=True)

    def jobs() -> Iterator[Job]:
        return (Job(each, mark, source.make(each), options) for each, mark in zip(points(), prints, strict=True))

    identity: dict[str, Any] = {"kind": "sweep", "problem": source.identity, "set_of_keys": sorted(checked)}
    identity |= {"method": method, "gap": gap, "solver": solver} | overall_identity(overall)
    with open_study(identity, list(checked), **settings) as runner:
        result = Sweep(checked, tuple(runner.run(jobs)), source.make(next(points())), runner.resumed, lengths)
        runner.write("chart.png", lambda: _chart(result))
    return result


def _chart(result: Sweep) -> bytes:
    from ublim.studies.charts import sweep_chart

    return sweep_chart(result.problem, result.grid, result.runs)


def _check(source: Source, values: dict[str, Any], method: str) -> tuple[str, float]:
    try:
        problem = source.make(values)
        refuse_what_it_cannot(problem, method)
        build_sections(problem)
        return fingerprint(problem), sum(path_length(np.array(each.line)) for each in problem.beams)
    except InputError as error:
        error.reason += f" (With {', '.join(f'{key} = {spell(value)[:60]}' for key, value in values.items())}.)"
        raise


def _checked_grid(grid: Mapping[str, Iterable[Any]]) -> dict[str, tuple[Any, ...]]:
    """With values as plain as they will be when they are read back from the journal."""
    if not isinstance(grid, Mapping) or not grid:
        raise InputError("names nothing to vary. Give at least one key with its values.", ("grid",), grid)
    checked = {}
    for key, values in grid.items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError("is not a list of values. Put it in square brackets.", (key,), values)
        try:
            plain = json.loads(json.dumps(list(itertools.islice(values, limits.RUNS + 1)), default=_plain))
        except TypeError as error:
            raise InputError(
                f"{error} Sweep a number that a function of yours turns into the problem.", (key,)
            ) from None
        if not plain:
            raise InputError("has no values. Give at least one.", (key,))
        if len(set(map(as_key, plain))) < len(plain):
            raise InputError("has a value twice. Give each once.", (key,), plain)
        checked[key] = tuple(plain)
    limits.require_at_most(math.prod(map(len, checked.values())), limits.RUNS, "runs", ("grid",))
    return checked


def _plain(value: object) -> object:
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_unset=True)
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"has a {type(value).__name__}, which cannot stand in a table.")
