"""Standard problems that are round, or in three dimensions."""

from typing import Any

import numpy as np

from ublim.problem.problem import Problem
from ublim.standard.ground import strip_footing
from ublim.standard.parts import CLAY, Soil, box, loaded_footing, problem_of, require_positive

# Of the ground that a strip needs beside it: a round or a square footing fails over less.
_SHORTER = 0.8


def circular_footing(diameter: float = 2, soil: Soil = CLAY, roughness: float = 1, **tables: Any) -> Problem:
    """The collapse load of a rigid circular footing on level ground."""
    require_positive(diameter=diameter)
    reach, depth = _extent(diameter, soil)
    return problem_of(
        "Circular footing",
        soil,
        box(0, -depth, _SHORTER * reach, 0),
        tables,
        space="axisymmetric",
        **loaded_footing([(0, 0), (diameter / 2, 0)], roughness),
    )


def rectangular_footing(
    width: float = 2, length: float = 2, soil: Soil = CLAY, roughness: float = 1, **tables: Any
) -> Problem:
    """The collapse load of a rigid footing on level ground, `width` along x and `length` along z."""
    require_positive(width=width, length=length)
    reach, depth = _extent(least := min(width, length), soil)
    outline = box(-(width - least) / 2 - reach, -depth, (width - least) / 2 + reach, 0)
    return problem_of(
        "Rectangular footing",
        soil,
        outline,
        tables,
        space="3d",
        extrusion={"length": float(f"{2 * outline[1][0] + length - width:.12g}")},
        **loaded_footing([(-width / 2, 0), (width / 2, 0)], roughness, length=length),
    )


def shaft(depth: float = 10, diameter: float = 6, soil: Soil = CLAY, **tables: Any) -> Problem:
    """The safety factor of an unlined circular shaft."""
    require_positive(depth=depth, diameter=diameter)
    radius = diameter / 2
    outline = box(0, -1.5 * depth - radius, radius + 2 * depth, 0)[:3]
    outline += [(radius, 0), (radius, -depth), (0, -depth)]
    return problem_of("Circular shaft", soil, outline, tables, space="axisymmetric")


def _extent(width: float, soil: Soil) -> tuple[float, float]:
    """How far the ground under a strip reaches from its middle, and down."""
    reach, depth = np.abs(strip_footing(width, soil).regions[0].polygon).max(axis=0).tolist()
    return reach, depth
