"""Published problems with walls, anchors and nails, as the verification pages of xslope 1.1.1 give their data."""

import math
from typing import Any

from ublim.problem.problem import Problem

# Members that the sources take as elastic, or leave out of account, are given this plastic moment.
_UNBENDING = 1e6


def _ground(surface: Any, base: float, soil: tuple[float, float, float], **tables: Any) -> Problem:
    material = dict(zip(("cohesion", "friction_angle", "unit_weight"), soil, strict=True))
    ground = {"surface": surface, "base": base, "layers": [{"material": "soil"}]}
    given: dict[str, Any] = {"materials": {"soil": material}, "ground": ground}
    return Problem(**given | tables)


def _nail(at: tuple[float, float], length: float, heading: float, **keys: Any) -> dict[str, Any]:
    tip = at[0] + length * math.cos(math.radians(heading)), at[1] + length * math.sin(math.radians(heading))
    return {"line": [at, tip], **keys}


def tied_slope() -> Problem:
    """Duncan and Wright, figure 6.34. The tie needs something to bear on, so the face has a facing."""
    given: dict[str, Any] = {
        "units": "US",
        "materials": {"clay": {"cohesion": 350, "unit_weight": 98}},
        "regions": [{"material": "clay", "polygon": [(15, 10), (57, 10), (57, 30), (25, 30)]}],
        "walls": [{"name": "facing", "line": [(15, 10), (25, 30)], "plastic_moment": _UNBENDING}],
        "struts": [{"line": [(20, 20), (57, 20)], "tension": 9000}],
    }
    return Problem(**given)


def amherst(divisor: float) -> Problem:
    """The nails' steel is divided by `divisor`."""
    head = {"on": "facing", "capacity": 86 / divisor}
    nails = [_nail((0, y), 4.9, -20, capacity=118 / divisor, bond=15, spacing=1.5, head=head) for y in (5, 3.5)]
    facing = {"name": "facing", "line": [(0, 6), (0, 0)], "plastic_moment": _UNBENDING, "weight": 14.6 / 6}
    return _ground([(-6, 0), (0, 0), (0, 6), (11, 6)], -2, (25, 0, 18.9), walls=[facing], reinforcement=nails)


def clouterre(divisor: float) -> Problem:
    """Each nail has its force all along, and so a bond that is as good as endless."""
    lengths = (6, 8, 7.5, 8, 8, 8, 6)
    nails = [
        _nail((12, 7.5 - row), length, 190, capacity=15 / divisor, bond=1000, spacing=1.15, head="facing")
        for row, length in enumerate(lengths)
    ]
    facing = {"name": "facing", "line": [(12, 8), (12, 1)], "plastic_moment": _UNBENDING, "weight": 13.2 / 7}
    return _ground([(0, 8), (12, 8), (12, 1), (20, 1)], 0, (3, 38, 20), walls=[facing], reinforcement=nails)


def on_one_surface(problem: Problem, polygon: Any, start: float, edge: str) -> Problem:
    """With its facing as a rigid body, and one block on a surface from the toe to "entry"."""
    (facing,) = problem.walls
    weight = (facing.weight or 0) * math.dist(*facing.line)
    rigid: dict[str, Any] = {
        "walls": [],
        "bodies": [{"name": facing.name, "line": facing.line, "interface": {"bonded": True}}],
        "loads": [{"body": facing.name, "force": (0, -weight)}],
        "blocks": [{"polygon": polygon, "edges": [edge, "straight", "straight"]}],
        "free_coordinates": {"entry": start},
    }
    return Problem(**problem.model_dump(exclude_unset=True) | rigid)


def _elastic_wall(line: Any) -> dict[str, Any]:
    return {"name": "wall", "line": line, "plastic_moment": _UNBENDING, "interface": {"bonded": True}}


def torggler(with_plate: bool) -> Problem:
    walls = [_elastic_wall([(28.66, 25), (28.66, 17.5)])] * with_plate
    return _ground([(0, 20), (20, 20), (37.32, 30), (57, 30)], 0, (10, 15, 16), walls=walls)


def cai_and_ugai(with_wall: bool) -> Problem:
    """With the row of piles as a continuous wall, which stands on the base."""
    walls = [_elastic_wall([(17.5, 5), (17.5, -10)])] * with_wall
    return _ground([(0, 0), (10, 0), (25, 10), (35, 10)], -10, (10, 20, 20), walls=walls)


def embedded_wall(
    embedment: float, roughness: float, plastic_moment: float, friction_angle: float, **tables: Any
) -> Problem:
    """Six high, in dry sand."""
    wall = {"name": "wall", "line": [(0, 6), (0, -embedment)], "plastic_moment": plastic_moment}
    walls = [wall | {"interface": {"roughness": roughness}}]
    return _ground([(-16, 0), (0, 0), (0, 6), (30, 6)], -12, (0, friction_angle, 18), walls=walls, **tables)
