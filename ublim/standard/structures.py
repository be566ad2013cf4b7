"""Standard problems of walls, struts, anchors, nails and piles. Each has its toe or its floor at y = 0."""

import math
from typing import Any

from ublim.errors import InputError, require_whole
from ublim.problem.problem import Problem
from ublim.standard.ground import slope
from ublim.standard.parts import CLAY, FILL, SAND, STIFF_CLAY, Soil, problem_of, require_positive, tidy


def cantilever_wall(
    height: float = 4,
    embedment: float = 5,
    soil: Soil = SAND,
    plastic_moment: float = 600,
    roughness: float = 0.67,
    **tables: Any,
) -> Problem:
    """The safety factor of a sheet pile that retains `height`, and is held by its `embedment` alone."""
    require_positive(height=height, embedment=embedment)
    wall = _wall(height, -embedment, plastic_moment, roughness)
    return _step("Cantilever sheet pile", height, embedment, 0, soil, tables, walls=[wall])


def anchored_wall(
    height: float = 7,
    embedment: float = 3,
    soil: Soil = SAND,
    plastic_moment: float = 800,
    capacity: float = 900,
    roughness: float = 0.67,
    **tables: Any,
) -> Problem:
    """The safety factor of a sheet pile with one row of ground anchors.

    They are 2.5 apart, at a fifth of the height and 20° down, and their bond begins behind the active wedge.
    """
    require_positive(height=height, embedment=embedment, capacity=capacity)
    free, bonded = float(f"{1.5 * height:.3g}"), float(f"{height:.3g}")
    anchor = _tie("anchor", 0.8 * height, free + bonded, 20, "wall", capacity, 1.5 * capacity / bonded)
    wall = _wall(height, -embedment, plastic_moment, roughness)
    own = {"walls": [wall], "reinforcement": [anchor | {"free_length": free, "spacing": 2.5}]}
    return _step("Anchored sheet pile", height, embedment, free + bonded, soil, tables, **own)


def braced_cut(
    depth: float = 8,
    width: float = 10,
    embedment: float = 4,
    soil: Soil = CLAY,
    levels: int = 3,
    plastic_moment: float = 3000,
    compression: float = 6000,
    roughness: float = 0.5,
    **tables: Any,
) -> Problem:
    """The safety factor of a cut between two sheet piles with `levels` of struts, 4 apart. Half of it is modelled."""
    require_positive(depth=depth, width=width, embedment=embedment)
    require_whole("levels", levels, 1)
    base, reach = -embedment - width, 1.5 * (depth + embedment + width)
    corners = tidy([(-width / 2, 0), (-width / 2, base), (reach, base), (reach, depth), (0, depth), (0, 0)])
    struts = [
        {"name": "struts", "line": tidy([(0, y), (-width / 2, y)]), "compression": compression, "spacing": 4}
        for y in _rows(depth, levels)
    ]
    return problem_of(
        "Braced cut",
        soil,
        corners,
        tables,
        supports=[{"line": corners[:2], "type": "roller"}, {"line": corners[1:4]}],
        walls=[_wall(depth, -embedment, plastic_moment, roughness)],
        struts=struts,
    )


def nailed_wall(
    height: float = 6,
    length: float = 5,
    soil: Soil = STIFF_CLAY,
    rows: int = 4,
    capacity: float = 200,
    bond: float = 25,
    plastic_moment: float = 60,
    **tables: Any,
) -> Problem:
    """The safety factor of a vertical cut with a facing, and `rows` of nails that are 1.5 apart and 15° down."""
    require_positive(height=height, length=length)
    require_whole("rows", rows, 1)
    nails = [_tie("nails", y, length, 15, "facing", capacity, bond) | {"spacing": 1.5} for y in _rows(height, rows)]
    facing = _wall(height, 0, plastic_moment, 1) | {"name": "facing"}
    return _step("Nailed wall", height, 0, length, soil, tables, walls=[facing], reinforcement=nails)


def reinforced_wall(
    height: float = 6,
    length: float = 4.5,
    soil: Soil = FILL,
    layers: int = 6,
    capacity: float = 150,
    bond: float = 40,
    plastic_moment: float = 40,
    **tables: Any,
) -> Problem:
    """The safety factor of reinforced earth: level `layers` of geogrid, fastened to a facing."""
    require_positive(height=height, length=length)
    require_whole("layers", layers, 1)
    grids = [_tie("grids", y, length, 0, "facing", capacity, bond) for y in _rows(height, layers)]
    facing = _wall(height, 0, plastic_moment, 0.67) | {"name": "facing"}
    return _step("Reinforced-earth wall", height, 0, length, soil, tables, walls=[facing], reinforcement=grids)


def piled_slope(
    height: float = 10,
    angle: float = 30,
    length: float = 12,
    soil: Soil = STIFF_CLAY,
    spacing: float = 2.5,
    plastic_moment: float = 2500,
    lateral_resistance: float = 300,
    **tables: Any,
) -> Problem:
    """The safety factor of a slope with a row of piles half-way up it."""
    require_positive(height=height, angle=angle, length=length)
    if angle > 80:
        raise InputError("leaves no room for piles in the face. Give 80 or less.", ("angle",), angle)
    x = height / 2 / math.tan(math.radians(angle))
    pile = {
        "name": "piles",
        "line": tidy([(x, height / 2), (x, height / 2 - length)]),
        "spacing": spacing,
        "plastic_moment": plastic_moment,
        "lateral_resistance": lateral_resistance,
        "bond": float(f"{lateral_resistance / 5:.3g}"),
    }
    own: dict[str, Any] = {"title": "Slope with piles", "piles": [pile]}
    return slope(height, angle, soil, max(height, length), **own | tables)


def _step(
    title: str, height: float, embedment: float, behind: float, soil: Soil, tables: dict[str, Any], **own: Any
) -> Problem:
    """Ground that steps up to the right at x = 0, with room for members that reach so far `behind`."""
    whole = height + embedment
    left, right, base = (float(f"{each:.3g}") for each in (-2.5 * whole, behind + 2.5 * whole, -embedment - whole))
    outline = [(left, base), (right, base), (right, height), (0, height), (0, 0), (left, 0)]
    return problem_of(title, soil, outline, tables, **own)


def _wall(top: float, toe: float, plastic_moment: float, roughness: float) -> dict[str, Any]:
    line = [(0, top), (0, toe)]
    return {"name": "wall", "line": line, "plastic_moment": plastic_moment, "interface": {"roughness": roughness}}


def _rows(height: float, count: int) -> list[float]:
    """Evenly spaced levels, from the top down."""
    return [height * (1 - (row + 0.5) / count) for row in range(count)]


def _tie(name: str, y: float, length: float, dip: float, head: str, capacity: float, bond: float) -> dict[str, Any]:
    tip = length * math.cos(math.radians(dip)), y - length * math.sin(math.radians(dip))
    line = [(0, float(f"{y:.4g}")), tuple(float(f"{each:.4g}") for each in tip)]
    return {"name": name, "line": line, "head": head, "capacity": capacity, "bond": float(f"{bond:.3g}")}
