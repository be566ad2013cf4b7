"""The spaces of air under the water table, each with its surface and the faces that it touches."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import NONE, Bools, Floats, Ints, norm
from ublim.base.shapes import Geometries, as_pieces, as_points
from ublim.section.air import SEAL, Air, probes
from ublim.section.faces import Faces
from ublim.section.linework import SAME_POINT
from ublim.section.members.bodies import JOINT
from ublim.section.water_table import WaterTable

# A step in the table follows a wall that leans by up to this many times its height.
_FLATTEST_WALL = 1.5


@dataclass(frozen=True)
class Ponds:
    """The spaces of air under the table, whether or not they hold water, and the `faces` that they may press on."""

    air: Air
    table: WaterTable
    faces: Faces

    @cached_property
    def spaces(self) -> Geometries:
        line = self.table.extended(1e3)
        floor = min(line[:, 1].min(), self.air.box.bounds[1]) - 1
        below = shapely.Polygon([*line, (line[-1, 0], floor), (line[0, 0], floor)])
        filled, drained = self._wedges
        return shapely.get_parts((((below | filled) - drained) & self.air.box).difference(self.air.solid))

    @cached_property
    def _wedges(self) -> tuple[BaseGeometry, BaseGeometry]:
        """The air between a step and a wall that leans away from it: the higher level fills it, or cannot reach it."""
        found: dict[bool, list[BaseGeometry]] = {True: [], False: []}
        for (x, first), (_, second) in as_pieces(self.table.corners)[self.table.steps]:
            low, high = sorted((first, second))
            for side in (-1, 1):
                reach = x + side * _FLATTEST_WALL * (high - low)
                for part in shapely.get_parts(shapely.box(x, low, reach, high).difference(self.air.solid)):
                    near, far = sorted(np.abs(np.array(part.bounds[::2]) - x))
                    walled = shapely.dwithin(part, self.air.bodies.geometries, 2 * SEAL).any()
                    on_ground = (part.buffer(2 * SEAL) & self.air.soil.boundary).length > 10 * JOINT
                    if near < SEAL and far < 0.99 * abs(reach - x) and walled and not on_ground:
                        found[bool((second > first) == (side < 0))].append(part)
        filled, drained = (shapely.union_all(found[each]) for each in (True, False))
        return filled, drained

    @cached_property
    def of_face(self) -> Ints:
        """The space that each face touches, or `NONE`."""
        return self.at(probes(self.faces), SEAL)

    @cached_property
    def screened(self) -> Bools:
        """The faces under the table that a leaning wall keeps its water from."""
        return np.asarray(shapely.contains_xy(self._wedges[1], *probes(self.faces).T))

    def at(self, points: Floats, reach: float) -> Ints:
        found, tree = np.full(len(points), NONE), shapely.STRtree(self.spaces)
        point, space = tree.query_nearest(as_points(points), reach, all_matches=False)
        found[point] = space
        return found

    @cached_property
    def surfaces(self) -> list[Floats]:
        """The pieces (k, 2, 2) of the table that bound each space."""
        line = shapely.LineString(self.table.extended(1e3))
        parts = shapely.get_parts(
            (line & self.air.box).difference(shapely.union_all([self.air.solid, *self._wedges]).buffer(SEAL))
        )
        pieces = np.vstack([np.empty((0, 2, 2)), *(as_pieces(shapely.get_coordinates(each)) for each in parts)])
        space = self.at(pieces.mean(axis=1), SEAL)
        return [pieces[space == number] for number in range(len(self.spaces))]

    @cached_property
    def levels(self) -> Floats:
        """Of each space's surface, or NaN if it has none or no level one. A last NaN is for `NONE`."""
        heights = [each[..., 1] for each in self.surfaces]
        return np.array([*(y.max() if y.size and np.ptp(y) < SAME_POINT else np.nan for y in heights), np.nan])

    def spot(self, space: int) -> Floats:
        """A point in the space that the user would know: beside the deepest face that it touches."""
        own = self.faces.take(self.of_face == space)
        lengths, near = norm(own.ends[:, 1] - own.ends[:, 0]), shapely.box(*self.air.extent.ravel())
        within = self.spaces[space] & near
        if within.area > JOINT * lengths.sum():
            return np.array(within.point_on_surface().coords[0])
        return np.asarray(own.ends[lengths.argmax()].mean(axis=0) + 0.02 * own.outwards[lengths.argmax()])
