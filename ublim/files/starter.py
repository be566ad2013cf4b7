"""A standard problem as a commented problem file, for the user to go on from."""

from typing import Any

from ublim.errors import InputError, suggest
from ublim.files.toml_text import tables_text
from ublim.problem.problem import LISTS
from ublim.standard import KINDS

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
    order = ("format", "title", "units", *["space"] * (problem.space != "plane"), "analysis", "extrusion", "materials")
    lines += tables_text(_stated({key: data[key] for key in (*order, *LISTS) if key in data}))
    x, y = zip(*problem.regions[0].polygon, strict=True)
    shaking, level = "kv" if problem.space == "axisymmetric" else "kh", (min(y) + max(y)) / 2
    return "\n".join(lines) + "\n" + _EXTRAS.format(left=min(x) - 1, right=max(x) + 1, level=level, shaking=shaking)


def _stated(value: Any) -> Any:
    """Without what says nothing, and with a head by the name of what it is on."""
    if isinstance(value, tuple):
        return tuple(map(_stated, value))
    if not isinstance(value, dict):
        return value
    return {
        key: each.get("on", each) if key == "head" else _stated(each)
        for key, each in value.items()
        if each != () and (each is not False or key == "bonded") and key != "action"
    }
