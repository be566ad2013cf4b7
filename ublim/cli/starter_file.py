"""A standard problem as a commented problem file, for the user to go on from."""

import json
from collections.abc import Iterator
from typing import Any

from ublim.errors import InputError, suggest
from ublim.problem.problem import LISTS
from ublim.standard import KINDS

_COMMENTS = {
    "units": '"SI" (m, kPa, kN/m³) or "US" (ft, psf, pcf)',
    "find": '"safety_factor", "load_factor" or "reaction"',
    "on": 'load names, "gravity" or "seismic"; for a reaction, the body',
    "cohesion": "or { value = 20, gradient = 1.5, datum = 0 }, which grows with depth",
    "friction_angle": "degrees; 0 for undrained clay",
    "polygon": "the corners in order; x to the right, y up",
    "free": 'any of "x", "y" and "rotation"',
    "interface": "roughness is the share of the soil's strength; unless bonded, the body can lift off",
    "force": "per unit length in plane strain, and otherwise the total",
    "space": 'x is the radius if "axisymmetric"; in "3d" the section is extruded along z',
    "length": "along z, centred on the middle plane",
    "ends": '"fixed" or "roller"',
    "velocity": "the way in which the body is moved",
    "plastic_moment": 'to find the one that is needed, name the member in [analysis]: on = ["wall"]',
    "weight": "per unit area of a wall, or length of a pile",
    "spacing": "out of plane; the capacities are those of one",
    "lateral_resistance": "per unit length of one pile",
    "bond": "per unit of its own length",
    "head": "what its first point is fastened to",
    "free_length": "from the first point, without bond",
    "compression": "an end that touches no wall is fixed in space",
}

_EXTRAS = """
# Without any [[supports]], the base and the vertical edges at the far left and right are fixed.
# To use any of the following, take away the # before its lines.

# [water]
# table = [[{left:g}, {level:g}], [{right:g}, {level:g}]]

# [seismic]
# {shaking} = 0.1
"""


def starter_file(kind: str) -> str:
    if kind not in KINDS:
        raise InputError(f"unknown kind of problem. {suggest(kind, KINDS)}", ("kind",), kind)
    problem = KINDS[kind]()
    data = problem.model_dump(exclude_none=True)
    lines = [f"# {' '.join(str(KINDS[kind].__doc__).splitlines()[0].split())}", "# Solve it with: ublim solve FILE"]
    lines += _entries({key: data[key] for key in ("format", "title", "units", *["space"] * (problem.space != "plane"))})
    tables = [
        *((f"[{name}]", data[name]) for name in ("analysis", "extrusion") if name in data),
        *((f"[materials.{name}]", each) for name, each in data["materials"].items()),
    ]
    tables += [(f"[[{name}]]", each) for name in LISTS for each in data[name]]
    for heading, table in tables:
        lines += ["", heading, *_entries(table, explained=heading in lines)]
    x, y = zip(*problem.regions[0].polygon, strict=True)
    shaking, level = "kv" if problem.space == "axisymmetric" else "kh", (min(y) + max(y)) / 2
    return "\n".join(lines) + "\n" + _EXTRAS.format(left=min(x) - 1, right=max(x) + 1, level=level, shaking=shaking)


def _entries(table: dict[str, Any], explained: bool = False) -> Iterator[str]:
    for key, value in table.items():
        if value != () and value is not False and key != "action":
            text = f"{key} = {_toml(value.get('on', value) if key == 'head' else value)}"
            if explained or key not in _COMMENTS:
                yield text
            else:
                yield f"{text:33} # {_COMMENTS[key]}" if len(text) < 34 else f"# {_COMMENTS[key]}\n{text}"


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, tuple):
        items = [_toml(each) for each in value]
        rows = [", ".join(items[start : start + 4]) for start in range(0, len(items), 4)]
        return "[" + (", ".join(rows) if len(items) <= 8 else "\n    " + ",\n    ".join(rows) + ",\n") + "]"
    return f"{value:.12g}" if isinstance(value, float) else json.dumps(value)
