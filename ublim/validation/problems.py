"""The papers' problems, stated for the general solver."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from ublim.classical.figure import Figure
from ublim.problem.problem import Problem


def _problem(outline: Any, soil: dict[str, Any], on: str, **tables: Any) -> Problem:
    given: dict[str, Any] = {
        "analysis": {"find": "load_factor", "on": [on]},
        "materials": {"soil": {"unit_weight": 0, "cohesion": 1} | soil},
        "regions": [{"material": "soil", "polygon": outline}],
    }
    return Problem(**given | tables)


def slope(figure: Figure, friction_angle: float, **tables: Any) -> Problem:
    """The slope of one of Fang and Hirst's figures, in a model that holds the whole of it."""
    front, toe, crest, back = figure.ground
    base = min(line.imag.min() for line in figure.lines) * 1.2 - 0.4
    outline = [(front.real, base), (back.real, base), *((each.real, each.imag) for each in (back, crest, toe, front))]
    return _problem(outline, {"unit_weight": 1, "friction_angle": friction_angle}, "gravity", **tables)


def footing(
    width: float, bonded: bool, loads: list[dict[str, Any]], soil: dict[str, Any] | None = None, **tables: Any
) -> Problem:
    """From −width to 0, free to turn. The factor is on the load "v"."""
    outline = width * np.array([(-3, -1.5), (2.5, -1.5), (2.5, 0), (-3, 0)])
    body = {"name": "footing", "line": [(-width, 0), (0, 0)], "interface": {"bonded": bonded}}
    return _problem(
        outline, soil or {}, "v", bodies=[body], loads=[each | {"body": "footing"} for each in loads], **tables
    )


def inclined(shear: float, **tables: Any) -> Problem:
    return footing(1, True, [{"name": "v", "force": (0, -1)}, {"force": (shear, 0)}], **tables)


def eccentric(ratio: float, width: float, cohesion: Any = 1) -> Problem:
    return footing(width, False, [{"name": "v", "force": (ratio, -1), "at": (-1, 0)}], {"cohesion": cohesion})


def drawn_wedges(count: int) -> Problem:
    """Wedges round the toe of a footing under a vertical load, with every corner free."""
    angles = np.linspace(math.pi / 4, 3 * math.pi / 4, count - 1)
    coordinates = {
        f"{axis}{i}": -0.8 * value
        for i, angle in enumerate(angles)
        for axis, value in zip("xy", (math.cos(angle), math.sin(angle)), strict=True)
    }
    corners = [(-1, 0), *((f"x{i}", f"y{i}") for i in range(count - 1)), ("end", 0)]
    blocks = [{"polygon": [(0, 0), *pair]} for pair in pairwise(corners)]
    return inclined(0, blocks=blocks, free_coordinates=coordinates | {"end": 0.8})


def drawn_block(figure: Figure, friction_angle: float, edge: str) -> Problem:
    """One block on a slope, whose `edge` from the toe enters the ground at a free distance behind the crest."""
    crest, entry = figure.ground[2].real, figure.lines[0].real[[0, -1]].max()
    block = {"polygon": [(0, 0), ("entry", 1), (crest, 1)], "edges": [edge, "straight", "straight"]}
    return slope(figure, friction_angle, blocks=[block], free_coordinates={"entry": (crest + 2 * entry) / 3})


def drawn_circle(shear: float) -> Problem:
    """One block under the footing, on a curve from its heel through a point under its toe."""
    block = {"polygon": [(-1, 0), (0, "depth"), ("end", 0)], "edges": ["curved", "curved", "straight"]}
    return inclined(shear, blocks=[block], free_coordinates={"depth": -0.5, "end": 0.8})


def squeezed_layer(depth: float) -> Problem:
    """A quarter of the layer between two smooth punches of width 2. The factor is the punch's pressure."""
    supports = [{"line": [(0, 0), (0, -depth), (3 * depth, -depth)], "type": "roller"}]
    punch = {"name": "punch", "line": [(0, 0), (1, 0)], "free": ["y"], "interface": {"roughness": 0, "bonded": True}}
    outline = [(0, -depth), (3 * depth, -depth), (3 * depth, 0), (0, 0)]
    return _problem(
        outline, {}, "v", supports=supports, bodies=[punch], loads=[{"name": "v", "body": "punch", "force": (0, -1)}]
    )


def weightless_cut() -> Problem:
    """A vertical cut in clay whose weight is replaced by the pull γ × depth on its face."""
    loads = [{"name": "v", "line": [(0, 1), (0, 0)], "pressure": (0, -1)}]
    return _problem(
        [(0, 0), (2, 0), (2, 1), (0, 1)], {}, "v", supports=[{"line": [(0, 0), (2, 0), (2, 1)]}], loads=loads
    )
