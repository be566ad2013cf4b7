"""The failure envelope of a footing, between a safe polygon and an outer one.

V pushes down, H to the right and M anticlockwise, at the body's centre. A first run finds the capacity under V alone.
From half of that, each further run loads the footing along a ray, aimed where the two polygons differ most.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import shapely

from ublim.arrays import Floats, Frozen, cross, dot, norm
from ublim.errors import InputError, require_whole, suggest
from ublim.model.problem import Problem
from ublim.report.text import UNITS, plain
from ublim.report.words import bounds
from ublim.solving import check_options, checked_sections
from ublim.studies import table
from ublim.studies.journal import fingerprint
from ublim.studies.run import Job, Run
from ublim.studies.runner import Runner, Settings, open_study
from ublim.studies.sources import problem_of
from ublim.studies.words import tally
from ublim.verify.polygons import excess, inner_polygon, outer_polygon

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The freedom that each plane needs besides y, and the place of its load in (V, H, M).
PLANES = {"VH": ("x", 1), "VM": ("rotation", 2)}
_KEYS = ("plane", "from_V", "along_V", "along_H", "along_M")
# The share of the envelope's gap that each run's own bracket may take.
_RUNS_SHARE = 0.45
# In radians, with the polygon scaled to a square: a ray closer than this to another would find nothing new.
_CLOSEST = 0.02
_RAYS_AT_FIRST = 6
_RAY, _START = "envelope: along the ray", "envelope: at its start"


@dataclass(frozen=True, eq=False)
class Polygons(Frozen):
    """Anticlockwise corners (n, 2) of V, and H or M. Every load in `inner` stands; every load outside `outer` fails.

    Either is empty if it could not be closed. `gap_percent` is how far at most the outer lies beyond the inner, as
    a share of the distance from `origin`.
    """

    inner: Floats
    outer: Floats
    origin: Floats
    gap_percent: float | None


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
        units, first = UNITS[self.problem.units], self.runs[0]
        lines = [
            self.problem.title,
            f"Under V alone {self.body!r} carries {bounds(first.lower, first.upper)} {units['force']}.",
        ]
        if not self.planes:
            lines[1] = (
                f"There is no envelope: the run under V alone ended as {first.status!r}, with no capacity above 0."
            )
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
        from ublim.studies.charts import axes_or_new, draw_polygons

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
    **settings: Unpack[Settings],
) -> Envelope:
    """Find the envelopes of a `body` to within `gap` percent, with at most so many `directions` in each plane.

    They take the place of the problem's analysis and of its loads on that body. All else stays as given.
    """
    check_options("bracket", gap, time_limit, None if settings.get("scheduler") else solver)
    require_whole("directions", directions, _RAYS_AT_FIRST)
    problem, notes = problem_of(problem), list[str]()
    number = _body_number(problem, body)
    chosen = _chosen_planes(problem, number, planes, notes)
    options = {"gap": _RUNS_SHARE * gap, "time_limit": time_limit, "solver": solver}
    footing = _Footing(_without_loads(problem, number, notes), number, options)
    vertical = footing.job("V", 0, np.array([1.0, 0, 0]))
    checked_sections(vertical.problem, "bracket")
    identity = {"kind": "envelope", "problem": vertical.fingerprint, "gap": gap, "solver": solver}
    with open_study(identity, _KEYS, **settings) as runner:
        (first,) = runner.run(lambda: [vertical])
        found = (
            _refine(runner, footing, first.lower, chosen, gap, directions) if first.lower and first.lower > 0 else {}
        )
        result = Envelope(found, tuple(runner.runs), footing.name, problem, gap, tuple(notes), runner.resumed)
        runner.write("envelope.csv", lambda: table.lines(_corners(found)))
        runner.write("chart.png", lambda: _chart(result))
    return result


@dataclass(frozen=True)
class _Footing:
    data: dict[str, Any]
    number: int
    options: dict[str, Any]

    @property
    def name(self) -> str:
        return str(self.data["bodies"][self.number]["name"])

    @property
    def width(self) -> float:
        body = self.data["bodies"][self.number]
        return float(norm(np.ptp(body.get("line") or body["polygon"], axis=0)))

    def job(self, plane: str, start: float, along: Floats) -> Job:
        # Rounded, so that the row holds the very loads that were solved for.
        start, down, right, moment = (float(f"{each:.6g}") + 0.0 for each in (start, *along))
        loads = [{"name": _RAY, "body": self.name, "force": (right, -down), "moment": moment}]
        loads += [{"name": _START, "body": self.name, "force": (0, -start)}] * bool(start)
        problem = Problem(**self.data | {"loads": [*self.data["loads"], *loads]})
        values = dict(zip(_KEYS, (plane, start, down, right, moment), strict=True))
        return Job(values, fingerprint(problem), problem, self.options)


def _refine(
    runner: Runner, footing: _Footing, capacity: float, planes: list[str], gap: float, most: int
) -> dict[str, Polygons]:
    """Rays are chosen from the runs so far alone, so a resumed study asks for the same ones again."""
    origin, turns = (
        np.array([float(f"{capacity / 2:.6g}"), 0]),
        2 * np.pi * np.arange(1, _RAYS_AT_FIRST) / _RAYS_AT_FIRST,
    )
    # On clay and on sand alike, the greatest H is a fifth to an eighth of V, and the greatest M a tenth of V B.
    guesses = {"VH": capacity / 6, "VM": capacity * footing.width / 10}
    rays = {
        name: np.column_stack([origin[0] * np.cos(turns).round(9), guesses[name] * np.sin(turns).round(9)])
        for name in planes
    }
    while any(len(each) for each in rays.values()):
        jobs = [
            footing.job(name, origin[0], ray @ np.eye(3)[[0, PLANES[name][1]]]) for name in planes for ray in rays[name]
        ]
        runner.run(partial(iter, jobs))
        found = {}
        for name in planes:
            own = [run for run in runner.runs if run.values["plane"] in ("V", name)]
            found[name] = _polygons(own, name, footing.number, origin)
            tried = np.array([_ray(run, name)[1] for run in own])
            rays[name] = _next_rays(found[name], tried, gap)[: most - len(own)]
    return found


def _ray(run: Run, plane: str) -> tuple[Floats, Floats]:
    values = run.values
    return np.array([values["from_V"], 0.0]), np.array([values["along_V"], values[f"along_{plane[1]}"]])


def _polygons(runs: list[Run], plane: str, body: int, origin: Floats) -> Polygons:
    safe, failing, velocities = [], [], []
    for run in runs:
        start, along = _ray(run, plane)
        if run.lower is not None:
            safe.append(start + run.lower * along)
        if run.upper is not None:
            right, up, turning = run.body_velocities[body]
            failing.append(start + run.upper * along)
            velocities.append((-up, right if plane == "VH" else turning))
    inner = inner_polygon(np.reshape(safe, (-1, 2)))
    outer = outer_polygon(inner, np.reshape(failing, (-1, 2)), np.reshape(velocities, (-1, 2)))
    closed = len(outer) and shapely.contains_xy(shapely.Polygon(inner), *origin)
    return Polygons(inner, outer, origin, 100 * float(excess(inner, origin, outer).max()) if closed else None)


def _next_rays(polygons: Polygons, tried: Floats, gap: float) -> Floats:
    """Towards the outer corner that stands out furthest between each two rays. If it is open, once between all."""
    inner, origin = polygons.inner, polygons.origin
    if not len(inner):
        return inner
    scale = np.ptp(inner, axis=0)
    angles = np.sort(np.arctan2(*(tried / scale).T[::-1]))
    if polygons.gap_percent is None:
        middles = angles + np.diff(angles, append=angles[0] + 2 * np.pi) / 2
        rays = np.column_stack([np.cos(middles), np.sin(middles)]) * scale / 2
        return np.asarray(rays if len(tried) == _RAYS_AT_FIRST else rays[:0])
    shares = excess(inner, origin, polygons.outer)
    rays = (polygons.outer - origin)[np.argsort(-shares)[: (100 * shares > gap).sum()]]
    new, old = (rays / scale)[:, None], tried / scale
    rays = rays[np.abs(np.arctan2(cross(new, old), dot(new, old))).min(axis=1) > _CLOSEST]
    sector = np.searchsorted(angles, np.arctan2(*(rays / scale).T[::-1])) % len(angles)
    return np.asarray(rays[np.sort(np.unique(sector, return_index=True)[1])])


def _body_number(problem: Problem, body: str | None) -> int:
    names = [each.name for each in problem.bodies]
    if body is None and len(names) != 1:
        raise InputError(f"an envelope is that of one rigid body. {suggest('', names)}", ("body",))
    if body is not None and body not in names:
        raise InputError(f"unknown body. {suggest(str(body), names)}", ("body",), body)
    return names.index(body or names[0])


def _chosen_planes(problem: Problem, number: int, planes: Sequence[str] | None, notes: list[str]) -> list[str]:
    body, asked = problem.bodies[number], [planes] if isinstance(planes, str) else planes
    names = list(dict.fromkeys(str(each).upper().replace("-", "") for each in asked or PLANES))
    for name in set(names) - PLANES.keys():
        raise InputError(f"unknown plane. {suggest(name, PLANES)}", ("plane",), name)
    possible = [name for name in names if {"y", PLANES[name][0]} <= set(body.free)]
    if not possible or (asked and possible != names):
        reason = "holds the body. A V-H envelope needs it free in x and y, and a V-M envelope in y and rotation."
        raise InputError(reason, ("bodies", number, "free"), body.free)
    notes += [
        f"There is no V-{name[1]} envelope, as {body.name!r} is not free in {PLANES[name][0]}."
        for name in names
        if name not in possible
    ]
    return possible


def _without_loads(problem: Problem, number: int, notes: list[str]) -> dict[str, Any]:
    data, name = problem.model_dump(exclude_unset=True), problem.bodies[number].name
    notes.append(
        f"V (down), H (to the right) and M (anticlockwise) act at the centre of {name!r}, in place of the analysis "
        "and of the loads on it. All other loads stay as given."
    )
    if data.pop("design", None) is not None:
        notes.append("The design check is left out: the envelope is that of the unfactored strength and loads.")
    if problem.has_non_associated_soil:
        notes.append("The envelope is an estimate, as a soil dilates less than its friction angle.")
    return data | {
        "analysis": {"find": "load_factor", "on": [_RAY]},
        "bodies": [each | {"velocity": None} for each in data["bodies"]],
        "loads": [each for each in data.get("loads", ()) if each.get("body") != name],
    }


def _corners(planes: Mapping[str, Polygons]) -> Iterator[Sequence[object]]:
    yield "plane", "polygon", "V", "H", "M"
    for name, polygons in planes.items():
        for kind, corners in (("inner", polygons.inner), ("outer", polygons.outer)):
            yield from ((name, kind, *each) for each in (corners @ np.eye(3)[[0, PLANES[name][1]]] + 0.0).tolist())


def _chart(result: Envelope) -> bytes:
    from ublim.studies.charts import envelope_chart

    return envelope_chart(result.problem, {name: (each.inner, each.outer) for name, each in result.planes.items()})
