"""Plain data as tidy TOML. Users' text stays text, in keys, values and comments."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

_WIDTH = 110
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_SURROGATE = re.compile(r"[\ud800-\udfff]")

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
    "unresolved": "These have no counterpart, and bear on the answer. Nothing is solved until this list is removed.",
    "assumed": "The nearest counterparts. Every result warns of them, until they are removed from here.",
    "digest": "shows whether the model is still the one that was imported",
    "dilation_angle": "less than the friction angle, so the answer is an estimate",
    "shansep": "su = ratio × σ′v × OCR^exponent. Any lines are of [x, y, value], and it is linear in between",
    "pore_pressure": "Lines of [x, y, value], from the top down. It is linear in between",
    "water_table": "its own piezometric line",
    "ru": "pore pressure as a share of the weight of the soil above",
    "consolidated": "it adds to the strength of SHANSEP clay",
    "divided": "what the safety factor divides",
    "within": "failure is sought only in this range of x",
    "skin_depth": "the overall answer passes over shallower slips",
    "depth": "the cohesion in it is chosen in the solve, unless it is given",
}


def quoted(text: str) -> str:
    return '"' + _spelt(re.sub(r'["\\]', r"\\\g<0>", text)) + '"'


def _spelt(text: str) -> str:
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", _SURROGATE.sub("?", text))


def key_text(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else quoted(key)


def comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(_spelt(text), _WIDTH)]


def value_text(value: Any, indent: str = "") -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key_text(key)} = {value_text(each, indent)}" for key, each in value.items()) + " }"
    if isinstance(value, tuple | list):
        inner = indent + "    "
        items = [value_text(each, inner) for each in value]
        if len(whole := ", ".join(items)) < _WIDTH - 20:
            return f"[{whole}]"
        each_row = max(1, min(4, _WIDTH // (max(map(len, items)) + 2)))
        rows = [", ".join(items[start : start + each_row]) for start in range(0, len(items), each_row)]
        return "[\n" + "".join(f"{inner}{row},\n" for row in rows) + indent + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return quoted(value) if isinstance(value, str) else f"{value + 0:.14g}"


def _table_lines(heading: str, table: Mapping[str, Any], explained: set[str]) -> Iterator[str]:
    """Each key has its comment, unless it is among those `explained` already, which it then joins."""
    yield from ("", heading) if heading else ()
    for key, value in table.items():
        text = f"{key_text(key)} = {value_text(value)}"
        if key in explained or key not in _COMMENTS:
            yield text
        else:
            yield f"{text:33} # {_COMMENTS[key]}" if len(text) < 34 else f"# {_COMMENTS[key]}\n{text}"
        explained.add(key)


def tables_text(data: Mapping[str, Any]) -> list[str]:
    """The lines of a problem's data, in its order."""
    explained: set[str] = set()
    lines = list(_table_lines("", {key: each for key, each in data.items() if np.isscalar(each)}, explained))
    for name, value in data.items():
        tables: list[tuple[str, Mapping[str, Any]]] = []
        if name == "materials":
            tables = [(f"[materials.{key_text(key)}]", each) for key, each in value.items()]
        elif isinstance(value, Mapping):
            tables = [(f"[{name}]", {key: each for key, each in value.items() if key != "results"})]
            tables += [(f"[[{name}.results]]", each) for each in value.get("results", ())]
        elif isinstance(value, tuple | list):
            tables = [(f"[[{name}]]", each) for each in value]
        lines += [line for heading, table in tables for line in _table_lines(heading, table, explained)]
    return lines
