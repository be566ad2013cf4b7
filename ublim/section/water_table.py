"""The water table as a line: its level, which may step, and how it is fitted to the ground and to walls."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats, Ints, cross, norm
from ublim.base.shapes import as_lines, as_pieces, as_points
from ublim.errors import InputError, Key
from ublim.notices import of_water
from ublim.problem.problem import Problem
from ublim.section.distributions import DepthBelow
from ublim.section.faces import Faces
from ublim.section.linework import ROUND_OFF, SAME_POINT, Linework, distances_along
from ublim.section.members.bodies import Shapes
from ublim.section.reading import Reading

_WATER_WEIGHTS = {"SI": 9.81, "US": 62.4}
# A table follows the ground if it keeps within the lesser of these shares of the model's size and of its height.
_MISS_OF_SIZE, _MISS_OF_HEIGHT = 4e-4, 1.5e-3
# Open water cannot stand at a slope. A drop this steep, within this share of its height from a body, is a step there.
_STEEP, _BESIDE = 2, 0.1
# Ground that leaves the table by more than 1 in this does not follow it.
_CROSSING = 3


@dataclass(frozen=True)
class WaterTable:
    """Its `corners` (n, 2) from left to right. Beyond its ends it is level."""

    corners: Floats

    @cached_property
    def steps(self) -> Ints:
        """The corners from which it runs straight up or down."""
        return np.flatnonzero(np.diff(self.corners[:, 0]) == 0)

    @cached_property
    def _runs(self) -> list[Floats]:
        return np.split(self.corners, self.steps + 1)

    def run_at(self, x: float) -> Floats:
        """The corners between the steps on either side of x."""
        return self._runs[int(np.searchsorted(self.corners[self.steps, 0], x))]

    def depths(self, points: Floats, beside: Floats) -> Floats:
        """Of points (k, n, 2) below the table. At a step, each row takes the side on which its x in `beside` lies."""
        run, depths = np.searchsorted(self.corners[self.steps, 0], beside), np.zeros(points.shape[:2])
        for number in np.unique(run):
            depths[run == number] = DepthBelow(self._runs[number]).at(points[run == number])
        return depths

    def extended(self, reach: float) -> Floats:
        return np.vstack([self.corners[0] - [reach, 0], self.corners, self.corners[-1] + [reach, 0]])


def water_weight(problem: Problem) -> float:
    return (problem.water.unit_weight if problem.water else None) or _WATER_WEIGHTS[problem.units]


def rounding(linework: Linework) -> float:
    """How far a point that was typed short may be from the line that it stands for."""
    return min(_MISS_OF_SIZE, _MISS_OF_HEIGHT * float(np.ptp(linework.vertices[:, 1])))


def read_table(
    reading: Reading, linework: Linework, soil: BaseGeometry, bodies: Shapes, bare: Faces
) -> WaterTable | None:
    """The problem's table, checked to span the section."""
    water = reading.problem.water
    if water is None or water.table is None:
        return None
    miss = rounding(linework)
    corners = _spanning(reading, water.table, ("water", "table"), linework.vertices[:, 0], miss)
    corners = _stepped_at_bodies(reading, corners, soil, bodies, bare, miss)
    return WaterTable(_tidied(_along_the_ground(reading, corners, linework, miss) if reading.mends else corners))


def read_own_tables(reading: Reading, linework: Linework) -> dict[str, WaterTable]:
    """The piezometric lines of materials, by their names. Each must span its own material."""
    found, miss = {}, rounding(linework)
    for number, (name, material) in enumerate(reading.problem.materials.items()):
        across = linework.ends[(linework.materials == number).any(axis=1), :, 0]
        if material.water_table is not None and len(across):
            corners = _spanning(reading, material.water_table, ("materials", name, "water_table"), across, miss)
            found[name] = WaterTable(_tidied(_along_the_ground(reading, corners, linework, miss)))
    return found


def _spanning(reading: Reading, typed: object, key: Key, across: Floats, miss: float) -> Floats:
    frame, left, right = reading.frame, across.min(), across.max()
    corners = frame.to_local(typed)
    corners = corners if corners[0, 0] < corners[-1, 0] else corners[::-1]
    if corners[0, 0] > left + miss or corners[-1, 0] < right - miss:
        start, end = frame.to_user(np.array([[left, 0], [right, 0]]))[:, 0]
        whole = "section" if key[0] == "water" else "material"
        reason = f"does not span the {whole}. Run it from x = {start:.10g} to x = {end:.10g}; it is not extrapolated."
        raise InputError(reason, key, typed)
    short = [corners[0, 0] > left + SAME_POINT, corners[-1, 0] < right - SAME_POINT]
    corners = np.vstack([np.column_stack([[left, right], corners[[0, -1], 1]])[short], corners])
    return _tidied(corners[np.argsort(corners[:, 0], kind="stable")])


def _tidied(corners: Floats) -> Floats:
    """Without corners that are none, and with exact steps."""
    x = np.maximum.accumulate(corners[:, 0])
    moves_on = np.diff(x, prepend=-np.inf) > SAME_POINT
    corners = np.column_stack([x[moves_on][np.cumsum(moves_on) - 1], corners[:, 1]])
    corners = corners[np.append(True, norm(np.diff(corners, axis=0)) > SAME_POINT)]
    pieces = np.diff(corners, axis=0)
    return np.asarray(corners[np.r_[True, np.abs(cross(pieces[:-1], pieces[1:])) > 1e-14, True]])


def _stepped_at_bodies(
    reading: Reading, corners: Floats, soil: BaseGeometry, bodies: Shapes, bare: Faces, miss: float
) -> Floats:
    """Left as drawn, a steep drop beside a wall would put a sliver of water on its dry face, at the full pressure."""
    edges, bare = (
        each.take(np.abs(each.outwards[:, 0]) > np.abs(each.outwards[:, 1])) for each in (bodies.edges, bare)
    )
    run, drop = np.abs(np.diff(corners, axis=0)).T
    steep = np.flatnonzero((drop >= _STEEP * run) & (drop > miss))
    if not len(edges.body) or not len(steep):
        return corners
    tree, corners = shapely.STRtree(as_lines(edges.ends)), corners.copy()
    solid = shapely.buffer(shapely.union_all([soil, *(each for each in bodies.geometries if each.area)]), SAME_POINT)
    for first in steep:
        piece = corners[first : first + 2].copy()
        line = shapely.LineString(piece)
        nearest = edges.take(tree.nearest(as_points(piece)))
        (x0, y0), (x1, y1) = nearest.ends.transpose(1, 2, 0)
        x = x0 + (x1 - x0) * np.clip((piece[:, 1] - y0) / (y1 - y0), 0, 1)
        in_air = line.difference(solid).length > miss
        gap = _BESIDE * drop[first] if in_air else miss * reading.mends
        reach, wall = gap + run[first] * in_air, edges.take(np.array([tree.nearest(line)]))
        beside = bool(len(tree.query(line, "dwithin", gap)))
        if in_air and (found := _leaning_wall(bodies, bare, piece, gap)) is not None:
            # A wall without thickness parts the two levels in the ground at its foot, however it leans.
            wall, beside, reach = found, True, np.inf
            x = np.full(2, wall.ends.reshape(-1, 2)[wall.ends[..., 1].argmin(), 0])
        moved, order = np.abs(x - piece[:, 0]).max(), [*corners[:first, 0][-1:], *x, *corners[first + 2 :, 0][:1]]
        if beside and ROUND_OFF < moved <= reach and (np.diff(order) >= 0).all():
            corners[first : first + 2, 0] = x
            start, end = map(reading.place, piece)
            name = reading.body(wall.body[0])
            reading.notices.append(of_water.drop_as_step(start, end, name))
    return corners


def _leaning_wall(bodies: Shapes, bare: Faces, drop: Floats, gap: float) -> Faces | None:
    """The steep faces in the air of the line body over, under or beside which the table drops."""
    lines = bare.take(np.array([not each.area for each in bodies.geometries], dtype=bool)[bare.body])
    distances = shapely.distance(as_lines(lines.ends), shapely.LineString(drop))
    apart = np.maximum(lines.ends.min(axis=1) - drop.max(axis=0), drop.min(axis=0) - lines.ends.max(axis=1))
    near = np.flatnonzero((apart[:, 0] <= gap) & (apart[:, 1] < 0))
    if not len(near):
        return None
    nearest = near[distances[near].argmin()]
    aside = np.abs((lines.ends - lines.ends[nearest, 0]) @ lines.outwards[nearest]).max(axis=1)
    return lines.take((lines.body == lines.body[nearest]) & (aside < SAME_POINT))


def _along_the_ground(reading: Reading, corners: Floats, linework: Linework, miss: float) -> Floats:
    """Where the table follows the outline but for rounding, it takes the outline's own corners."""
    ends = linework.ends[linework.outline]
    ground, table = shapely.multilinestrings(as_lines(ends)), shapely.LineString(corners)
    shapely.prepare(np.array([ground, table]))
    vertices = np.unique(ends.reshape(-1, 2), axis=0)
    vertices = vertices[shapely.dwithin(table, as_points(vertices), miss)]
    if not len(vertices) and shapely.dwithin(ground, as_points(corners), miss).sum() < 2:
        return corners

    # Stations along the table, where it or the ground beside it has a corner, and where each would move to.
    targets, close = corners.copy(), shapely.dwithin(ground, as_points(corners), miss)
    targets[close] = shapely.get_coordinates(shapely.shortest_line(ground, as_points(corners[close])))[::2]
    own, vertex = shapely.STRtree(as_points(vertices)).query_nearest(as_points(corners), miss, all_matches=False)
    targets[own], vertices = vertices[vertex], np.delete(vertices, vertex, axis=0)
    passed = shapely.line_locate_point(table, as_points(vertices))
    order = np.argsort(np.r_[distances_along(corners), passed], kind="stable")
    stations = np.vstack([corners, shapely.get_coordinates(shapely.line_interpolate_point(table, passed))])[order]
    targets, close = np.vstack([targets, vertices])[order], np.append(close, np.ones(len(passed), bool))[order]

    follows = close[:-1] & close[1:] & shapely.dwithin(ground, as_points(as_pieces(targets).mean(axis=1)), ROUND_OFF)
    # A short piece that is steep to the table only crosses it.
    follows &= norm(np.diff(stations, axis=0)) > np.maximum(miss, _CROSSING * norm(np.diff(targets - stations, axis=0)))
    snapped = np.append(follows, False) | np.append(False, follows)
    moved = norm(targets - stations)[snapped].max(initial=0)
    if moved <= ROUND_OFF:
        return corners
    reading.notices.append(of_water.table_moved(moved * reading.frame.length))
    return np.asarray(np.where(snapped[:, None], targets, stations)[snapped | (order < len(corners))])
