"""Standard problems of bare ground and rigid bodies."""

import math
from typing import Any

import numpy as np

from ublim.errors import InputError, require_whole
from ublim.problem.problem import Problem
from ublim.section.curves import curve_of, friction_of
from ublim.standard.parts import (
    CLAY,
    FILL,
    SAND,
    STIFF_CLAY,
    Soil,
    box,
    loaded_footing,
    material_of,
    problem_of,
    require_positive,
    tidy,
)

# The friction angle that a footing on a curved envelope is sized for, unless even its tip has less.
_STEEPEST = math.radians(50)


def strip_footing(width: float = 2, soil: Soil = CLAY, roughness: float = 1, **tables: Any) -> Problem:
    """The collapse load, per unit length, of a rigid footing on level ground."""
    require_positive(width=width)
    material = material_of(soil)
    angle = math.radians(material.friction_angle) or math.atan(friction_of(material))
    if (curve := curve_of(material)) is not None:
        angle = min(math.atan(curve.trace.slope[0]), _STEEPEST)
    # The fan of Prandtl's mechanism, which is the widest, at its outer end.
    radius = width / (2 * math.cos(math.pi / 4 + angle / 2)) * math.exp(math.pi / 2 * math.tan(angle))
    reach = 1.3 * (width / 2 + 2 * radius * math.cos(math.pi / 4 - angle / 2)) + width
    return problem_of(
        "Strip footing",
        soil,
        box(-reach, -1.3 * radius - width / 2, reach, 0),
        tables,
        **loaded_footing([(-width / 2, 0), (width / 2, 0)], roughness),
    )


def slope(
    height: float = 10, angle: float = 30, soil: Soil = STIFF_CLAY, depth: float | None = None, **tables: Any
) -> Problem:
    """The safety factor of a slope with its toe at the origin, and rigid ground at `depth` below that.

    In uniform clay a flat slope fails as deep as it can, so `depth` (by default the height) is part of the answer.
    """
    depth = height if depth is None else depth
    require_positive(height=height, angle=angle, depth=depth)
    if angle > 90:
        raise InputError("overhangs. Give 90 or less.", ("angle",), angle)
    run, margin = height / math.tan(math.radians(angle)), 2 * (height + depth)
    outline = [(-margin, -depth), (run + margin, -depth), (run + margin, height), (run, height), (0, 0), (-margin, 0)]
    return problem_of("Slope", soil, outline, tables)


def vertical_cut(height: float = 5, soil: Soil = CLAY, **tables: Any) -> Problem:
    """The safety factor of an unsupported cut."""
    tables.setdefault("title", "Vertical cut")
    return slope(height, 90, soil, **tables)


def retaining_wall(
    height: float = 4,
    base: float | None = None,
    soil: Soil = FILL,
    unit_weight: float = 24,
    roughness: float = 0.67,
    **tables: Any,
) -> Problem:
    """The safety factor of a gravity wall that retains `height`, against sliding, tipping and bearing together.

    Its `base` is by default 0.6 of the height, and is set in by an eighth of it.
    """
    require_positive(height=height)
    base = 0.6 * height if base is None else base
    require_positive(base=base)
    foot, margin = -height / 8, 2.5 * (height + base)
    wall = [(0, foot), (base, foot), (base, height), (0.7 * base, height), (0, 0)]
    return problem_of(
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
            {"name": "wall", "polygon": tidy(wall), "unit_weight": unit_weight, "interface": {"roughness": roughness}}
        ],
    )


def tunnel(diameter: float = 6, cover: float = 6, soil: Soil = CLAY, sides: int = 48, **tables: Any) -> Problem:
    """The safety factor of an unlined circular tunnel under level ground.

    The circle is a polygon drawn round it, so the opening is a little too large: with 48 sides, by 0.2% at the corners.
    """
    require_positive(diameter=diameter, cover=cover)
    require_whole("sides", sides, 8)
    angles, depth = (np.arange(sides) + 0.5) * 2 * np.pi / sides, cover + diameter
    hole = diameter / 2 / np.cos(np.pi / sides) * np.column_stack([np.sin(angles), np.cos(angles)]) - [
        0,
        depth - diameter / 2,
    ]
    outline = box(-2.5 * depth, -1.5 * depth - diameter / 2, 2.5 * depth, 0)
    return problem_of("Circular tunnel", soil, outline, tables, holes=[tidy(hole.tolist())])


def trapdoor(width: float = 2, cover: float = 4, soil: Soil = SAND, rising: bool = False, **tables: Any) -> Problem:
    """The force that a rigid door in the base exerts along its movement, as it sinks or rises."""
    require_positive(width=width, cover=cover)
    if rising not in (True, False):
        raise InputError("must be true or false.", ("rising",), rising)
    reach = width + 2 * cover
    door = {
        "name": "door",
        "line": [(-width / 2, 0), (width / 2, 0)],
        "free": ["y"],
        "velocity": (0, 1 if rising else -1),
    }
    return problem_of(
        "Trapdoor",
        soil,
        box(-reach, 0, reach, cover),
        tables,
        analysis={"find": "reaction", "on": ["door"]},
        bodies=[door],
    )
