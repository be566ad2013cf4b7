"""What the standard problems are made of."""

import math
from typing import Any

import numpy as np

from ublim.errors import InputError
from ublim.problem.materials import Material
from ublim.problem.problem import Problem
from ublim.problem.table import as_number

CLAY = Material(unit_weight=18, cohesion=50)
SAND = Material(unit_weight=18, cohesion=0, friction_angle=30)
STIFF_CLAY = Material(unit_weight=20, cohesion=10, friction_angle=25)
FILL = Material(unit_weight=19, cohesion=5, friction_angle=32)

Soil = Material | dict[str, Any]


def problem_of(title: str, soil: Soil, outline: Any, tables: dict[str, Any], holes: Any = (), **own: Any) -> Problem:
    region = {"material": "soil", "polygon": tidy(outline), "holes": holes}
    given: dict[str, Any] = {"title": title, "materials": {"soil": soil}, "regions": [region]}
    return Problem(**given | own | tables)


def loaded_footing(line: list[tuple[float, float]], roughness: float, **more: float) -> dict[str, Any]:
    return {
        "analysis": {"find": "load_factor", "on": ["column"]},
        "bodies": [{"name": "footing", "line": line, "interface": {"roughness": roughness}} | more],
        "loads": [{"name": "column", "body": "footing", "force": (0, -1)}],
    }


def material_of(soil: Soil) -> Material:
    return soil if isinstance(soil, Material) else Material(**soil)


def box(left: float, bottom: float, right: float, top: float) -> list[tuple[float, float]]:
    """Its extent is a matter of judgement, and so is given to three digits."""
    left, bottom, right = (float(f"{each:.3g}") for each in (left, bottom, right))
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def tidy(points: Any) -> list[tuple[float, float]]:
    """Without the noise of floating point, so that a file of them reads well."""
    digits = 8 - math.floor(math.log10(np.ptp(points)))
    return [(round(x, digits) + 0.0, round(y, digits) + 0.0) for x, y in points]


def require_positive(**sizes: float) -> None:
    for name, size in sizes.items():
        try:
            positive = as_number(size) > 0
        except ValueError:
            positive = False
        if not positive:
            raise InputError("must be a positive number. Give one, or leave it out.", (name,), size)
