"""The report: one page that needs no other file and no network."""

import base64
import platform
from datetime import datetime
from html import escape
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

import ublim
from ublim.notices.notice import texts
from ublim.problem.problem import LISTS
from ublim.report import words
from ublim.report.figures import mechanism_figure
from ublim.report.forces import forces_on_bodies, headings
from ublim.report.members.diagrams import CAVEAT, member_rows
from ublim.report.motion import moving_view
from ublim.report.pictures import as_png
from ublim.report.seepage_words import seepage_lines
from ublim.report.text import plain, units_of
from ublim.results.comparison import is_as_imported
from ublim.results.content import FUNCTION
from ublim.results.result import Result
from ublim.section.build import build_section

_LIBRARIES = ("cvxpy", "clarabel", "highspy", "gmsh", "numpy", "scipy", "shapely")
_TABLES = ("materials", *LISTS)
_SPACES = {"plane": "plane strain", "axisymmetric": "axial symmetry", "3d": "three dimensions"}
_SETTINGS = ("analysis", "extrusion", "water", "seepage", "skin", "seismic", "design")
# Longer lists of points are summed up: `result.json` has them whole.
_MOST_POINTS = 16
# Keys for which "no" is not the same as saying nothing.
_SAID = ("favourable", "structural", "consolidated", "mass", "hydrodynamic", "symmetry")


def report_page(stated: Result, images: dict[str, bytes], checksum: str) -> str:
    """All of it is about the answer, but for one finding and one picture of any failure at the surface."""
    result = stated.answer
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
        space=_SPACES[result.problem.space],
        bases=words.BASES,
        headline=words.headline(result),
        surface=words.surface_finding(stated),
        warnings=texts(words.shown_notices(stated), "warning"),
        explanation=words.explanation(result),
        design=words.design_verdict(result),
        coverage=words.design_coverage(result),
        water_checks=[
            (
                words.WATER_CHECKS[each.name],
                each,
                words.NOTHING_LIFTS[each.name] if each.place is None else words.water_check_place(result.problem, each),
            )
            for each in result.water_checks
        ],
        design_needs=words.design_needs(result),
        divided=words.divided(result),
        bounds=words.bounds,
        units=units_of(result.problem),
        images={name: data_address(image) for name, image in images.items()},
        motion=result.mechanism and moving_view(result.problem, section, result.mechanism),
        forces=forces_on_bodies(result.problem, section),
        seepage=seepage_lines(result.problem, result.seepage),
        members=member_rows(result),
        caveat=CAVEAT,
        stored=result.problem.origin.results if result.problem.origin and is_as_imported(result.problem) else (),
        force_headings=headings(result.problem),
        worst_loads=words.worst_loads,
        tables={name: (_filled_keys(rows), rows) for name, rows in tables.items()},
        versions={"ublim": ublim.__version__, "Python": platform.python_version()}
        | {name: version(name) for name in _LIBRARIES},
        date=datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
    )


def notebook_view(result: Result) -> str:
    text = escape(result.summary()).replace("\n", "<br>")
    picture = data_address(as_png(mechanism_figure(result.answer), 100))
    return f'<p>{text}</p><img alt="The mechanism" style="max-width:100%" src="{picture}">'


def data_address(image: bytes) -> str:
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
    return f"{value:.10g}" if isinstance(value, float) else FUNCTION if callable(value) else plain(str(value))
