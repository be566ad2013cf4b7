"""Standard problems in one soil, each in a model wide and deep enough for its mechanism.

Sizes are in metres and the default soils in kPa and kN/m³; pass `units="US"` with values to match. Further
keywords are those of `Problem`, and replace its tables: `water`, `seismic`, `loads`, `analysis` and so on.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ublim.errors import InputError, require_whole
from ublim.problem.materials import Material
from ublim.problem.problem import Problem
from ublim.problem.table import as_number

_CLAY = Material(unit_weight=18, cohesion=50)
_SAND = Material(unit_weight=18, cohesion=0, friction_angle=30)
_STIFF_CLAY = Material(unit_weight=20, cohesion=10, friction_angle=25)
_FILL = Material(unit_weight=19, cohesion=5, friction_angle=32)

Soil = Material | dict[str, Any]


def strip_footing(width: float = 2, soil: Soil = _CLAY, roughness: float = 1, **tables: Any) -> Problem:
    """The collapse load, per unit length, of a rigid footing on level ground."""
    _require_positive(width=width)
    angle = math.radians(_material(soil).friction_angle)
    # The fan of Prandtl's mechanism, which is the widest, at its outer end.
    radius = width / (2 * math.cos(math.pi / 4 + angle / 2)) * math.exp(math.pi / 2 * math.tan(angle))
    reach = 1.3 * (width / 2 + 2 * radius * math.cos(math.pi / 4 - angle / 2)) + width
    return _problem(
        "Strip footing",
        soil,
        _box(-reach, -1.3 * radius - width / 2, reach, 0),
        tables,
        analysis={"find": "load_factor", "on": ["column"]},
        bodies=[{"name": "footing", "line": [(-width / 2, 0), (width / 2, 0)], "interface": {"roughness": roughness}}],
        loads=[{"name": "column", "body": "footing", "force": (0, -1)}],
    )


def slope(
    height: float = 10, angle: float = 30, soil: Soil = _STIFF_CLAY, depth: float | None = None, **tables: Any
) -> Problem:
    """The safety factor of a slope with its toe at the origin, and rigid ground at `depth` below that.

    In uniform clay a flat slope fails as deep as it can, so `depth` (by default the height) is part of the answer.
    """
    depth = height if depth is None else depth
    _require_positive(height=height, angle=angle, depth=depth)
    if angle > 90:
        raise InputError("overhangs. Give 90 or less.", ("angle",), angle)
    run, margin = height / math.tan(math.radians(angle)), 2 * (height + depth)
    outline = [(-margin, -depth), (run + margin, -depth), (run + margin, height), (run, height), (0, 0), (-margin, 0)]
    return _problem("Slope", soil, outline, tables)


def vertical_cut(height: float = 5, soil: Soil = _CLAY, **tables: Any) -> Problem:
    """The safety factor of an unsupported cut."""
    tables.setdefault("title", "Vertical cut")
    return slope(height, 90, soil, **tables)


def retaining_wall(
    height: float = 4,
    base: float | None = None,
    soil: Soil = _FILL,
    unit_weight: float = 24,
    roughness: float = 0.67,
    **tables: Any,
) -> Problem:
    """The safety factor of a gravity wall that retains `height`, against sliding, tipping and bearing together.

    Its `base` is by default 0.6 of the height, and is set in by an eighth of it.
    """
    _require_positive(height=height)
    base = 0.6 * height if base is None else base
    _require_positive(base=base)
    foot, margin = -height / 8, 2.5 * (height + base)
    wall = [(0, foot), (base, foot), (base, height), (0.7 * base, height), (0, 0)]
    return _problem(
        "Gravity wall",
        soil,
        [
            (-margin, -height - base),
            (base + margin, -height - base),
            (base + margin, height),
            (base, height),
            (base, foot),
            (0, foot),
            (0, 0),
            (-margin, 0),
        ],
        tables,
        bodies=[
            {"name": "wall", "polygon": _tidy(wall), "unit_weight": unit_weight, "interface": {"roughness": roughness}}
        ],
    )


def tunnel(diameter: float = 6, cover: float = 6, soil: Soil = _CLAY, sides: int = 48, **tables: Any) -> Problem:
    """The safety factor of an unlined circular tunnel under level ground.

    The circle is a polygon drawn round it, so the opening is a little too large: with 48 sides, by 0.2% at the corners.
    """
    _require_positive(diameter=diameter, cover=cover)
    require_whole("sides", sides, 8)
    angles, depth = (np.arange(sides) + 0.5) * 2 * np.pi / sides, cover + diameter
    hole = diameter / 2 / np.cos(np.pi / sides) * np.column_stack([np.sin(angles), np.cos(angles)]) - [
        0,
        depth - diameter / 2,
    ]
    outline = _box(-2.5 * depth, -1.5 * depth - diameter / 2, 2.5 * depth, 0)
    return _problem("Circular tunnel", soil, outline, tables, holes=[_tidy(hole.tolist())])


def trapdoor(width: float = 2, cover: float = 4, soil: Soil = _SAND, rising: bool = False, **tables: Any) -> Problem:
    """The force that a rigid door in the base exerts along its movement, as it sinks or rises."""
    _require_positive(width=width, cover=cover)
    if rising not in (True, False):
        raise InputError("must be true or false.", ("rising",), rising)
    reach = width + 2 * cover
    door = {
        "name": "door",
        "line": [(-width / 2, 0), (width / 2, 0)],
        "free": ["y"],
        "velocity": (0, 1 if rising else -1),
    }
    return _problem(
        "Trapdoor",
        soil,
        _box(-reach, 0, reach, cover),
        tables,
        analysis={"find": "reaction", "on": ["door"]},
        bodies=[door],
    )


# By the names that the command knows.
KINDS: dict[str, Callable[..., Problem]] = {
    "footing": strip_footing,
    "slope": slope,
    "cut": vertical_cut,
    "wall": retaining_wall,
    "tunnel": tunnel,
    "trapdoor": trapdoor,
}


def _problem(title: str, soil: Soil, outline: Any, tables: dict[str, Any], holes: Any = (), **own: Any) -> Problem:
    region = {"material": "soil", "polygon": _tidy(outline), "holes": holes}
    given: dict[str, Any] = {"title": title, "materials": {"soil": soil}, "regions": [region]}
    return Problem(**given | own | tables)


def _material(soil: Soil) -> Material:
    return soil if isinstance(soil, Material) else Material(**soil)


def _box(left: float, bottom: float, right: float, top: float) -> list[tuple[float, float]]:
    """Its extent is a matter of judgement, and so is given to three digits."""
    left, bottom, right = (float(f"{each:.3g}") for each in (left, bottom, right))
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def _tidy(points: Any) -> list[tuple[float, float]]:
    """Without the noise of floating point, so that a file of them reads well."""
    digits = 8 - math.floor(math.log10(np.ptp(points)))
    return [(round(x, digits) + 0.0, round(y, digits) + 0.0) for x, y in points]


def _require_positive(**sizes: float) -> None:
    for name, size in sizes.items():
        try:
            positive = as_number(size) > 0
        except ValueError:
            positive = False
        if not positive:
            raise InputError("must be a positive number. Give one, or leave it out.", (name,), size)
