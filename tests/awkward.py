"""Real models that are hard on a mesher or a solver, each with an interval that holds its answer."""

import math
from itertools import pairwise

import numpy as np
from problems import PRANDTL, box, factor_on, footing, one_soil, slope, soil, vertical_cut

import ublim

# ACADS problem 1(a), whose safety factor other finite elements put in this interval.
FILL, ACADS = soil(3, 19.6, 20), (0.976, 0.993)


def layers(materials, polygons, **tables):
    regions = [{"material": name, "polygon": each} for name, each in zip(materials, polygons, strict=True)]
    return ublim.Problem(materials=materials, regions=regions, **tables)


def seam():
    """0.03 thick in a model 15 high. It can only weaken the slope, which without it has about 2.0."""
    strong = soil(25, 20, 20)
    upper = [(20, 24.03), (70, 24.03), (70, 35), (50, 35), (30, 25), (20, 25)]
    polygons = [box(20, 20, 70, 24), box(20, 24, 70, 24.03), upper]
    return layers({"base": strong, "seam": soil(0, 8, 20), "top": strong}, polygons), (0.4, 2.1)


def pinch_out():
    """A wedge of the same soil that thins to nothing over 30 m, at a third of a degree."""
    wedge = [(40, 28), (70, 28), (70, 28.2)]
    rest = [(20, 20), (70, 20), (70, 28), (40, 28), (70, 28.2), (70, 35), (50, 35), (30, 25), (20, 25)]
    return layers({"lens": FILL, "fill": FILL}, [wedge, rest]), ACADS


def many_layers(count=60):
    """The same soil in level layers, each a few hundred times as long as it is thick."""
    levels = np.linspace(25, 35, count + 1)
    polygons = [[(2 * low - 20, low), (70, low), (70, high), (2 * high - 20, high)] for low, high in pairwise(levels)]
    return layers({f"fill {n}": FILL for n in range(count + 1)}, [box(20, 20, 70, 25), *polygons]), ACADS


def surveyed(points=2000, scatter=0.005):
    """Half a centimetre of scatter on a slope 10 m high can change its answer by about 0.1%."""
    x = np.linspace(70, 20, points)
    y = np.interp(x, [30, 50], [25, 35]) + scatter * np.random.default_rng(0).standard_normal(points)
    return one_soil([(20, 20), (70, 20), *zip(x, y, strict=True)], FILL), ACADS


def contrast():
    """Rock, 10,000 times as strong, lies under the reach of Prandtl's mechanism."""
    tables = footing().model_dump(include={"analysis", "bodies", "loads"})
    polygons = [box(-3, -1, 3, 0), box(-3, -2, 3, -1)]
    return layers({"clay": soil(1), "rock": soil(1e4)}, polygons, **tables), (PRANDTL, PRANDTL)


def slab_on_mud():
    """The other way up: the footing punches through a slab, with a resistance of between c t and 2 c t."""
    tables = footing().model_dump(include={"analysis", "bodies", "loads"})
    polygons = [box(-3, -0.1, 3, 0), box(-3, -2, 3, -0.1)]
    return layers({"slab": soil(1e4), "mud": soil(1)}, polygons, **tables), (PRANDTL, 2100)


def steep_friction():
    """Prandtl's Nc at 50°, on half of the model."""
    friction = math.tan(math.radians(50))
    exact = (math.exp(math.pi * friction) * math.tan(math.radians(70)) ** 2 - 1) / friction
    supports = [{"line": [(0, 0), (0, -8)], "type": "roller"}, {"line": [(0, -8), (24, -8), (24, 0)]}]
    loads = [{"name": "strip", "line": [(0, 0), (0.5, 0)], "pressure": 1}]
    problem = one_soil(box(0, -8, 24, 0), soil(1, 50), analysis=factor_on("strip"), supports=supports, loads=loads)
    return problem, (exact, exact)


def cohesionless():
    """It slides on its surface, at tanφ / tanβ."""
    return slope(soil(0, 35, 20)), (2 * math.tan(math.radians(35)),) * 2


def scaled_slope(factor):
    friction = math.degrees(math.atan(factor * math.tan(math.radians(19.6))))
    return slope(soil(3 * factor, friction, 20)), (factor * ACADS[0], factor * ACADS[1])


def stiff_cut():
    return vertical_cut(soil(50 / 3.7764, 0, 1), analysis={}), (49.98, 50.02)


def nothing_to_carry():
    """Stiff clay spans the opening, so the door carries nothing."""
    return ublim.standard.trapdoor(soil=soil(50, 0, 18)), (0, 0)


MODELS = {
    **{
        each.__name__: each
        for each in (
            *(seam, pinch_out, surveyed, contrast, slab_on_mud, steep_friction, cohesionless, stiff_cut),
            *(nothing_to_carry, many_layers),
        )
    },
    "factor_of_0.2": lambda: scaled_slope(0.2),
    "factor_of_50": lambda: scaled_slope(50),
}
