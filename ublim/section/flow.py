"""A solved field of seepage, and the pore pressure that it gives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ublim.base.arrays import Bools, Floats, Frozen, Ints, barycentric
from ublim.base.shapes import as_lines, as_points
from ublim.section.linework import ROUND_OFF, SAME_POINT
from ublim.section.spatial import Enclosed

# A plane that is held at a face may rise this steeply into the soil, in units of the weight of water.
_STEEPEST = 20
# Of the model's size: a smaller pressure head is the film on a seepage face.
_FILM = 1e-8


@dataclass(frozen=True, eq=False)
class Flow(Frozen):
    """Total `heads` (n,) at `points` (n, 2), linear in `triangles` (m, 3) that share no points across a wall.

    Where the head is below the point the soil is dry. `inflow` (n,) is what enters at each point, per unit of the
    model's size. `stream` (n,) is the stream function in the same units, and not a number where it is torn.
    `exits` (k, 8) has for each stretch by which water leaves: its lowest and highest points, its discharge, and its
    greatest gradient with the place of that. `changes` (2,) are those from a coarser mesh, in the discharge as a
    share and in the pressure head as a length. It `is_hurried` if a time limit cut its refinement short.
    """

    points: Floats
    triangles: Ints
    heads: Floats
    inflow: Floats
    stream: Floats
    exits: Floats
    changes: Floats
    is_hurried: bool = False

    @cached_property
    def depths(self) -> Floats:
        """The pressure head at each point, which is negative in dry soil."""
        return np.asarray(self.heads - self.points[:, 1])

    @cached_property
    def corners(self) -> Floats:
        return self.points[self.triangles]

    def depths_at(self, points: Floats, beside: Floats | None = None) -> Floats:
        """At a wall, each point takes the side on which its twin `beside` it lies."""
        found = self._locate(points if beside is None else beside)
        return np.asarray((barycentric(self.corners[found], points) * self.depths[self.triangles[found]]).sum(axis=1))

    def free_surface(self, outline: Floats) -> list[shapely.LineString]:
        """The lines between wet and dry soil, without those along the `outline` (k, 2, 2)."""
        edges = np.sort(self.triangles[:, [[0, 1], [1, 2], [2, 0]]], axis=2)
        first, last = np.moveaxis(self.depths[edges] - _FILM, -1, 0)
        crossed = (first > 0) != (last > 0)
        start, end = self.points[edges[crossed]].transpose(1, 0, 2)
        ends = (start + (first[crossed] / (first - last)[crossed])[:, None] * (end - start)).reshape(-1, 2, 2)
        along = shapely.STRtree(as_lines(outline)).query(as_points(ends.mean(axis=1)), "dwithin", SAME_POINT)[0]
        kept = np.delete(ends, along, axis=0)
        return list(shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(kept)))))

    @cached_property
    def _boxes(self) -> shapely.STRtree:
        return shapely.STRtree(_boxes_of(self.corners))

    @cached_property
    def _edges(self) -> tuple[Ints, shapely.STRtree]:
        edges = np.unique(np.sort(self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1), axis=0)
        return edges, shapely.STRtree(_boxes_of(self.points[edges]))

    def _locate(self, points: Floats) -> Ints:
        """The triangle of each point, or a nearby one if it is outside them all."""
        spots = as_points(points)
        point, triangle = self._boxes.query(spots)
        order = np.lexsort([barycentric(self.corners[triangle], points[point]).min(axis=1), point])
        found, outside = np.zeros(len(points), np.intp), np.bincount(point, minlength=len(points)) == 0
        found[point[order]] = triangle[order]
        found[outside] = self._boxes.nearest(spots[outside])
        return found

    def planes(self, faces: shapely.STRtree, corners: Floats) -> tuple[Floats, Floats]:
        """Within a triangle the field is linear between the points where its edges end or leave that triangle."""
        flat, within = corners.reshape(-1, 2), corners + 3 * ROUND_OFF * (corners.mean(axis=1)[:, None] - corners)
        own = self.depths_at(flat, within.reshape(-1, 2)).reshape(-1, 3)
        triangle, weights, values = self._crossings(corners)

        def greatest(excess: Floats) -> Floats:
            found = np.zeros(len(corners))
            np.maximum.at(found, triangle, excess)
            return found[:, None]

        low = own - greatest((weights * own[triangle]).sum(axis=1) - values)
        wet = np.maximum(own, 0)
        excess = np.maximum(values, 0) - (weights * wet[triangle]).sum(axis=1)
        free: Bools = np.ones(own.shape, bool)
        free.flat[faces.query(as_points(flat), "dwithin", ROUND_OFF)[0]] = False
        rise = greatest((excess - 1e-14) / np.maximum((weights * free[triangle]).sum(axis=1), 1e-20))
        held = rise < _STEEPEST * np.ptp(corners, axis=1).max(axis=1, keepdims=True)
        return low * (low.mean(axis=1, keepdims=True) > 0), wet + np.where(held, rise * free, greatest(excess))

    def _crossings(self, corners: Floats) -> tuple[Ints, Floats, Floats]:
        """Both ends of the part of each edge that is inside each triangle: that triangle, weights and depths."""
        edges, tree = self._edges
        triangle, edge = tree.query(_boxes_of(corners))
        first, last = (barycentric(corners[triangle], self.points[each]) for each in edges[edge].T)
        # An edge along a side is left out: it may lie beyond a wall.
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = (ROUND_OFF - first) / (last - first)
        start = np.where(last > first, shares, 0).max(axis=1, initial=0)
        stop = np.where(last < first, shares, 1).min(axis=1, initial=1)
        inside = np.tile((start <= stop) & (np.maximum(first, last) >= ROUND_OFF).all(axis=1), 2)
        pair, share = np.tile(np.arange(len(edge)), 2)[inside], np.append(start, stop)[inside]
        near, far = self.depths[edges[edge[pair]]].T
        return triangle[pair], first[pair] + share[:, None] * (last - first)[pair], near + share * (far - near)


@dataclass(frozen=True, eq=False)
class PressureHead(Enclosed):
    """The pressure head of a `flow`, which is never negative.

    On the `faces` (k, 2, 2) its upper planes add nothing, which would burst a face of sand.
    """

    flow: Flow
    faces: Floats

    def at(self, points: Floats) -> Floats:
        return np.maximum(self.flow.depths_at(points), 0)

    def planes(self, corners: Floats) -> tuple[Floats, Floats]:
        return self.flow.planes(self._face_tree, corners)

    @cached_property
    def _face_tree(self) -> shapely.STRtree:
        return shapely.STRtree(as_lines(self.faces))


def _boxes_of(shapes: Floats) -> np.ndarray:
    return np.asarray(shapely.box(*shapes.min(axis=1).T, *shapes.max(axis=1).T))
