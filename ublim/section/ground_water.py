"""The water in the ground: which soil lies under it, and the pore pressure that it gives each zone."""

import math
from dataclasses import dataclass, field

import numpy as np
import shapely

from ublim.base.arrays import Bools, Floats
from ublim.errors import Key
from ublim.section.distributions import DepthBelow
from ublim.section.flow import Flow, PressureHead
from ublim.section.reading import Reading
from ublim.section.spatial import Spatial
from ublim.section.variations import in_zone
from ublim.section.water_table import WaterTable, water_weight


@dataclass(frozen=True)
class GroundWater:
    """The problem's `table`, and the `own` ones of materials by their names; or the `flow` of its seepage, which
    comes out at the `faces` (k, 2, 2)."""

    table: WaterTable | None
    own: dict[str, WaterTable]
    flow: Flow | None = None
    faces: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))

    @property
    def tables(self) -> dict[str | None, WaterTable]:
        return {name: each for name, each in [(None, self.table), *self.own.items()] if each is not None}

    def covers(self, points: Floats) -> Bools:
        """Whether soil has its saturated weight at each point."""
        if self.flow is not None:
            return self.flow.depths_at(points) > 0
        return np.zeros(len(points), bool) if self.table is None else _are_under(self.table, points)

    def pore_pressure(self, reading: Reading, material: str, zone: shapely.Polygon) -> Spatial:
        """In the user's units. The zone must have been cut along the tables."""
        water, table = reading.problem.water, self.own.get(material, self.table)
        weight, soil = water_weight(reading.problem) * reading.frame.length, reading.problem.materials[material]
        if soil.pore_pressure is not None:
            key: Key = ("materials", material, "pore_pressure")
            return in_zone(soil.pore_pressure, key, reading.frame, zone, -math.inf, reading.mends)
        if material not in self.own and self.flow is not None:
            cohesive = isinstance(soil.cohesion, float) and soil.cohesion > 0 and soil.tension_cutoff is None
            return PressureHead(self.flow, self.faces[:0] if cohesive else self.faces).times(weight)
        if material not in self.own and water is not None and water.pore_pressure is not None:
            key = ("water", "pore_pressure")
            return in_zone(water.pore_pressure, key, reading.frame, zone, -math.inf, reading.mends)
        inside = shapely.get_coordinates(zone.point_on_surface())
        if table is None or not _are_under(table, inside)[0]:
            return Spatial.uniform(0)
        run = table.run_at(inside[0, 0])
        if water is not None and water.phreatic_correction and run[0, 0] < inside[0, 0] < run[-1, 0]:
            across, up = np.diff(run, axis=0)[np.searchsorted(run[:, 0], inside[0, 0]) - 1]
            weight *= across**2 / (across**2 + up**2)
        return DepthBelow(run).times(weight)


def _are_under(table: WaterTable, points: Floats) -> Bools:
    return np.asarray(table.depths(points[:, None], points[:, 0])[:, 0] > 0)
