"""The soil whose place a polygon body took. It had consolidated the clay beneath it before it was dug out."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from ublim.base.arrays import Bools, Floats
from ublim.base.shapes import as_pieces, as_points
from ublim.notices import of_ground
from ublim.section.cutting import find_zones, zone_materials
from ublim.section.ground_water import GroundWater
from ublim.section.linework import SAME_POINT, Linework
from ublim.section.members.bodies import Shapes
from ublim.section.reading import Reading
from ublim.section.water_table import water_weight

# The local distance beyond which no section reaches.
_BEYOND = 2


@dataclass(frozen=True)
class ReplacedSoil:
    """The `ends` (k, 2, 2) of its edges, each with soil of this `unit_weight` on its left, or `buoyant_weight` once
    that of the water round it is taken off. `faces` marks the section's segments that were cut through it, and
    `pressures` (segments, 2 ends) are those of that water on them. With seepage they are its pore pressure, and no
    segment is marked."""

    ends: Floats
    unit_weight: Floats
    buoyant_weight: Floats
    faces: Bools
    pressures: Floats

    @classmethod
    def of(
        cls, reading: Reading, drawn: Linework, shapes: Shapes, linework: Linework, ground_water: GroundWater
    ) -> Self:
        """Weights are per local length, in the user's stress. Only SHANSEP clay has any use for them."""
        problem, rows, faces = reading.problem, [np.empty((0, 6))], np.zeros(len(linework.segments), bool)
        polygons = {number: each for number, each in enumerate(shapes.geometries) if each.area}
        if polygons and any(each.shansep for each in problem.materials.values()) and not reading.format_2:
            zones, sides, _ = find_zones(drawn)
            materials = [list(problem.materials.values())[each] for each in zone_materials(drawn, sides, len(zones))]
            middles, water = linework.ends.mean(axis=1), water_weight(problem)
            for number, polygon in polygons.items():
                dug = shapely.intersection(zones, polygon)
                if shapely.area(dug).sum() < SAME_POINT**1.5:
                    continue
                reading.notices.append(of_ground.soil_replaced(reading.body(number)))
                own = shapely.dwithin(polygon, as_points(middles), SAME_POINT)
                faces |= own & shapely.dwithin(shapely.union_all(dug), as_points(middles), SAME_POINT)
                under_water = _under_water(ground_water, middles[own])
                for part, material in zip(dug, materials, strict=True):
                    for piece, is_wet in ((part & under_water, True), (part - under_water, False)):
                        saturated = material.saturated_unit_weight if is_wet else None
                        weight = material.unit_weight if saturated is None else saturated
                        weight = is_wet * water if material.consolidated is False else weight
                        edges = _edges(piece).reshape(-1, 4)
                        rows.append(np.hstack([edges, np.tile([weight, weight - is_wet * water], (len(edges), 1))]))
        found = np.vstack(rows)
        faces, heads = faces & (ground_water.flow is None), np.zeros(linework.segments.shape)
        if ground_water.table is not None:
            cut = linework.ends[faces]
            heads[faces] = np.maximum(ground_water.table.depths(cut, cut[..., 0].mean(axis=1)), 0)
        weights, pressures = (each * reading.frame.length for each in (found[:, 4:].T, heads * water_weight(problem)))
        return cls(found[:, :4].reshape(-1, 2, 2), weights[0], weights[1], faces, pressures)


def _under_water(ground_water: GroundWater, contacts: Floats) -> shapely.Polygon:
    """Seepage has no water table inside a body. All of it is then under water if any contact is, which is safe."""
    if ground_water.table is not None:
        line = ground_water.table.extended(_BEYOND)
        floor = min(line[:, 1].min(), 0) - _BEYOND
        return shapely.Polygon([*line, (line[-1, 0], floor), (line[0, 0], floor)])
    is_wet = len(contacts) and ground_water.covers(contacts).any()
    return shapely.box(-_BEYOND, -_BEYOND, _BEYOND, _BEYOND) if is_wet else shapely.Polygon()


def _edges(shape: shapely.Geometry) -> Floats:
    """With the area on their left."""
    parts = shapely.get_parts(shape)
    rings = shapely.get_rings(shapely.orient_polygons(parts[shapely.area(parts) > 0]))
    return np.vstack([np.empty((0, 2, 2)), *(as_pieces(shapely.get_coordinates(each)) for each in rings)])
