"""The water in the ground: which soil lies under it, and the pore pressure that it gives each zone."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from ublim.base.arrays import Bools, Floats
from ublim.section.reading import Reading
from ublim.section.spatial import Spatial
from ublim.section.variations import in_zone
from ublim.section.water_table import WaterTable, depth_below, water_weight


@dataclass(frozen=True)
class GroundWater:
    """The problem's `table`, and the `own` ones of materials by their names."""

    table: WaterTable | None
    own: dict[str, WaterTable]

    @property
    def tables(self) -> dict[str | None, WaterTable]:
        return {name: each for name, each in [(None, self.table), *self.own.items()] if each is not None}

    def covers(self, points: Floats) -> Bools:
        """Whether soil has its saturated weight at each point."""
        return np.zeros(len(points), bool) if self.table is None else _are_under(self.table, points)

    def pore_pressure(self, reading: Reading, material: str, zone: shapely.Polygon) -> Spatial:
        """In the user's units. The zone must have been cut along the tables."""
        water, table = reading.problem.water, self.own.get(material, self.table)
        if material not in self.own and water is not None and water.pore_pressure is not None:
            key = ("water", "pore_pressure")
            return in_zone(water.pore_pressure, key, reading.frame, zone, -math.inf, reading.mends)
        inside = shapely.get_coordinates(zone.point_on_surface())
        if table is None or not _are_under(table, inside)[0]:
            return Spatial.uniform(0)
        run = table.run_at(inside[0, 0])
        return Spatial(partial(depth_below, run), run[:, 0]).times(water_weight(reading.problem) * reading.frame.length)


def _are_under(table: WaterTable, points: Floats) -> Bools:
    return np.asarray(table.depths(points[:, None], points[:, 0])[:, 0] > 0)
