"""The failure envelope of a footing, between a safe polygon and an outer one.

V pushes down, H to the right and M anticlockwise, at the body's centre. A first run finds the capacity under V alone.
From half of that, each further run loads the footing along a ray, aimed where the two polygons differ most.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Unpack

import numpy as np

from ublim.base.plotting import axes_or_new
from ublim.errors import InputError, require_whole, suggest
from ublim.notices import of_solves
from ublim.problem.problem import Problem
from ublim.report.text import plain, units_of
from ublim.report.words import bounds
from ublim.section.build import build_sections
from ublim.solving.solve import check_options
from ublim.studies import table
from ublim.studies.footing import KEYS, Footing, as_loads, body_number, chosen_planes, without_loads
from ublim.studies.journal import overall_identity
from ublim.studies.rays import RAYS_AT_FIRST, Polygons, first_rays, next_rays, polygons_of
from ublim.studies.run import Run
from ublim.studies.runner import Runner, Settings, open_study
from ublim.studies.sources import problem_of
from ublim.studies.words import tally

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The share of the envelope's gap that each run's own bracket may take.
_RUNS_SHARE = 0.45


@dataclass(frozen=True)
class Envelope:
    """The polygons of each of the `planes`, "VH" and "VM". The first of the `runs` is that under V alone."""

    planes: Mapping[str, Polygons]
    runs: tuple[Run, ...]
    body: str
    problem: Problem
    gap: float
    notes: tuple[str, ...]
    resumed: int

    def summary(self) -> str:
        units, first = units_of(self.problem), self.runs[0].answer
        capacity = f"Under V alone {self.body!r} carries {bounds(first.lower, first.upper)} {units['force']}."
        nothing = f"There is no envelope: the run under V alone ended as {first.status!r}, with no capacity above 0."
        lines = [self.problem.title, capacity if self.planes else nothing]
        for name, each in self.planes.items():
            if each.gap_percent is None:
                lines.append(f"V-{name[1]}: the polygons could not both be closed.")
                continue
            greatest = bounds(*(float(np.abs(corners[:, 1]).max()) for corners in (each.inner, each.outer)))
            lines.append(
                f"V-{name[1]}: the polygons are within {each.gap_percent:.2g}%"
                + f", short of the {self.gap:g}% asked for" * (each.gap_percent > self.gap)
                + f". The greatest {name[1]} is {greatest} {units['force' if name == 'VH' else 'moment']}."
            )
        lines += [*tally(self.runs, self.resumed), *(f"Note: {note}" for note in self.notes)]
        return "\n".join(plain(line) for line in lines if line)

    def plot(self, plane: str = "VH", ax: "Axes | None" = None) -> "Axes":
        from ublim.studies.charts import draw_polygons

        if plane not in self.planes:
            raise InputError(f"was not found. {suggest(plane, self.planes)}", ("plane",), plane)
        return draw_polygons(axes_or_new(ax), self.problem, plane, self.planes[plane].inner, self.planes[plane].outer)


def envelope(
    problem: Problem | str | os.PathLike[str],
    body: str | None = None,
    planes: Sequence[str] | None = None,
    *,
    gap: float = 5,
    directions: int = 48,
    time_limit: float = 120,
    solver: str | None = None,
    overall: bool = True,
    **settings: Unpack[Settings],
) -> Envelope:
    """Find the envelopes of a `body` to within `gap` percent, with at most so many `directions` in each plane.

    They take the place of the problem's analysis and of its loads on that body. All else stays as given.
    """
    check_options("bracket", gap, time_limit, None if settings.get("scheduler") else solver)
    require_whole("directions", directions, RAYS_AT_FIRST)
    problem, notes = problem_of(problem), list[str]()
    number = body_number(problem, body)
    chosen = chosen_planes(problem, number, planes, notes)
    options = {"gap": _RUNS_SHARE * gap, "time_limit": time_limit, "solver": solver, "overall": overall}
    footing = Footing(without_loads(problem, number, notes), number, options)
    vertical = footing.job("V", 0, np.array([1.0, 0, 0]))
    build_sections(vertical.problem)
    identity = {"kind": "envelope", "problem": vertical.fingerprint, "gap": gap, "solver": solver}
    with open_study(identity | overall_identity(overall), KEYS, **settings) as runner:
        first = runner.run(lambda: [vertical])[0].answer
        # The polygons are those of one model, so every ray has the first run's skin, or none.
        data = footing.data if first.skin is None else footing.data | {"skin": dict(first.skin)}
        footing = Footing(data, number, options | {"overall": False})
        if first.skin is not None:
            notes.append(of_solves.envelope_skin(first.skin["depth"], first.skin["cohesion"]).text)
        found = (
            _refine(runner, footing, first.lower, chosen, gap, directions) if first.lower and first.lower > 0 else {}
        )
        result = Envelope(found, tuple(runner.runs), footing.name, problem, gap, tuple(notes), runner.resumed)
        runner.write("envelope.csv", lambda: table.lines(_corners(found)))
        runner.write("chart.png", lambda: _chart(result))
    return result


def _refine(
    runner: Runner, footing: Footing, capacity: float, planes: list[str], gap: float, most: int
) -> dict[str, Polygons]:
    """Rays are chosen from the runs so far alone, so a resumed study asks for the same ones again."""
    origin = np.array([float(f"{capacity / 2:.6g}"), 0])
    rays = {name: first_rays(name, capacity, footing.width) for name in planes}
    while any(len(each) for each in rays.values()):
        jobs = [footing.job(name, origin[0], as_loads(name, ray)) for name in planes for ray in rays[name]]
        runner.run(partial(iter, jobs))
        found = {}
        for name in planes:
            own = [run.answer for run in runner.runs if run.values["plane"] in ("V", name)]
            found[name] = polygons_of(own, name, footing.number, origin)
            rays[name] = next_rays(found[name], own, name, gap)[: most - len(own)]
    return found


def _corners(planes: Mapping[str, Polygons]) -> Iterator[Sequence[object]]:
    yield "plane", "polygon", "V", "H", "M"
    for name, polygons in planes.items():
        for kind, corners in (("inner", polygons.inner), ("outer", polygons.outer)):
            yield from ((name, kind, *each) for each in as_loads(name, corners).tolist())


def _chart(result: Envelope) -> bytes:
    from ublim.studies.charts import envelope_chart

    return envelope_chart(result.problem, {name: (each.inner, each.outer) for name, each in result.planes.items()})
