"""The report: one page that needs no other file and no network."""

import base64
import platform
from datetime import datetime
from html import escape
from importlib.metadata import version
from typing import Any

import numpy as np
import shapely
from jinja2 import Environment, PackageLoader, StrictUndefined

import ublim
from ublim.base.arrays import NONE, Floats, find_pairs, norm, velocity_at
from ublim.meshing.mesh import sides_of
from ublim.report import words
from ublim.report.draw_mechanism import moving_extent
from ublim.report.figures import mechanism_figure
from ublim.report.forces import forces_on_bodies, headings
from ublim.report.pictures import as_png
from ublim.report.text import UNITS, plain
from ublim.results.result import Result
from ublim.section.build import build_section
from ublim.section.section import Section

_LIBRARIES = ("cvxpy", "clarabel", "highspy", "gmsh", "numpy", "scipy", "shapely")
_TABLES = ("materials", "regions", "supports", "bodies", "restraints", "loads", "cracks", "reinforcement", "blocks")
_SETTINGS = ("analysis", "water", "skin", "seismic", "design")
# Longer lists of points are summed up: `result.json` has them whole.
_MOST_POINTS = 16
_VIEW_WIDTH = 1000
# Keys for which "no" is not the same as saying nothing.
_SAID = ("favourable", "structural")


def report_page(result: Result, images: dict[str, bytes], checksum: str) -> str:
    environment = Environment(
        loader=PackageLoader("ublim.report", "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {"plain": plain, "typed": _typed}
    section = build_section(result.problem)
    data = result.problem.model_dump(exclude_none=True)
    data["materials"] = [{"name": name} | each for name, each in data["materials"].items()]
    tables = {name: data[name] for name in _TABLES if data[name]} | {
        name: [data[name]] for name in _SETTINGS if name in data
    }
    return environment.get_template("report.html").render(
        result=result,
        checksum=checksum,
        bases=words.BASES,
        headline=words.headline(result),
        explanation=words.explanation(result),
        design=words.design_verdict(result),
        bounds=words.bounds,
        units=UNITS[result.problem.units],
        images={name: _data_address(image) for name, image in images.items()},
        motion=_motion(result, section),
        forces=forces_on_bodies(result.problem, section),
        force_headings=headings(result.problem),
        worst_loads=words.worst_loads,
        tables={name: (_filled_keys(rows), rows) for name, rows in tables.items()},
        versions={"ublim": ublim.__version__, "Python": platform.python_version()}
        | {name: version(name) for name in _LIBRARIES},
        date=datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
    )


def notebook_view(result: Result) -> str:
    text = escape(result.summary()).replace("\n", "<br>")
    picture = _data_address(as_png(mechanism_figure(result), 100))
    return f'<p>{text}</p><img alt="The mechanism" style="max-width:100%" src="{picture}">'


def _data_address(image: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(image).decode()}"


def _filled_keys(rows: list[dict[str, Any]]) -> list[str]:
    return list(
        dict.fromkeys(
            key
            for row in rows
            for key, value in row.items()
            if value not in ((), {}) and (value is not False or key in _SAID)
        )
    )


def _typed(value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{plain(key)}: {_typed(each)}" for key, each in value.items() if key != "sources")
    if isinstance(value, tuple | list):
        shown = (
            f"{', '.join(map(_typed, value[:3]))}, … {len(value)} in all"
            if len(value) > _MOST_POINTS
            else ", ".join(map(_typed, value))
        )
        return f"({shown})" if value and isinstance(value[0], float) else shown
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (
        f"{value:.10g}" if isinstance(value, float) else "a Python function" if callable(value) else plain(str(value))
    )


def _motion(result: Result, section: Section) -> dict[str, Any] | None:
    """The pieces of the mechanism in the page's coordinates, each point with the way that it travels."""
    mechanism = result.mechanism
    if mechanism is None:
        return None
    extent = moving_extent(mechanism)
    size = float(np.ptp(extent, axis=0).max()) or section.frame.length
    bodies = [
        np.array(each.line if each.polygon is None else [*each.polygon, each.polygon[0]])
        for each in result.problem.bodies
    ]
    shown = np.vstack([extent, *bodies])
    low, high = shown.min(axis=0) - 0.12 * size, shown.max(axis=0) + 0.12 * size
    scale = _VIEW_WIDTH / max(high[0] - low[0], 1.6 * (high[1] - low[1]))
    corner = np.array([(low[0] + high[0] - _VIEW_WIDTH / scale) / 2, high[1]])

    def place(points: Floats) -> Floats:
        return np.asarray(np.round((points - corner) * [scale, -scale], 1))

    def travelling(points: Floats, velocities: Floats) -> list[list[float]]:
        travel = velocities / np.maximum(norm(velocities) / 1.5, 1)[:, None] * 0.06 * size
        return np.column_stack([place(points), np.round(travel * [scale, -scale], 1)]).tolist()  # type: ignore[no-any-return]

    sides, centres = sides_of(mechanism.triangles), section.frame.to_user(section.bodies.centres)
    return {
        "height": round(float(high[1] - low[1]) * scale),
        "rest": " ".join(
            "M" + " ".join(map(str, place(section.frame.to_user(shapely.get_coordinates(ring))).ravel()))
            for ring in shapely.get_rings(shapely.get_parts(shapely.union_all(section.zones)))
        ),
        "data": {
            "points": travelling(mechanism.points, mechanism.velocities),
            "triangles": mechanism.triangles.tolist(),
            "edges": sides[find_pairs(sides[:, ::-1], sides) == NONE].tolist(),
            "bodies": [
                travelling(own, velocity_at(motion, own - centre))
                for own, motion, centre in zip(bodies, mechanism.body_velocities, centres, strict=True)
            ],
        },
    }
