"""Tetrahedra that fill an extruded section, and how they are built from columns and split."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Self

import numpy as np
import shapely
from scipy.spatial import KDTree

from ublim.base.arrays import NONE, Floats, Ints
from ublim.base.shapes import as_points
from ublim.errors import MeshError
from ublim.section.section import Section

# The corners of the face opposite each corner, and the ends of the edges. Edge 5 − i is opposite edge i.
FACES, EDGES = np.array(list(combinations(range(4), 3)))[::-1], np.array(list(combinations(range(4), 2)))
# Of the model's size: above the rounding of a reflection.
_SAME = 1e-11


@dataclass(frozen=True)
class Solid:
    """`tetrahedra` (m, 4) of either handedness over `points` (n, 3), each in one of the section's `zones` (m,).

    Face `4t + i` is opposite corner i of tetrahedron t. Its nodes are listed in rising order.
    """

    points: Floats
    tetrahedra: Ints
    zones: Ints

    @classmethod
    def on(cls, section: Section, points: Floats, tetrahedra: Ints) -> Self:
        """The zones are found from where they lie, and not taken on trust."""
        if (
            points.shape[1:] != (3,)
            or tetrahedra.shape[1:] != (4,)
            or not np.isfinite(points).all()
            or tetrahedra.min() < 0
        ):
            raise MeshError("The mesh does not fit the solid: it has a node that is nowhere.")
        centres = as_points(points[tetrahedra, :2].mean(axis=1))
        own, zone = shapely.STRtree(section.zones).query_nearest(centres, all_matches=False)
        return cls(points, tetrahedra, zone[np.argsort(own)].astype(np.intp))

    @cached_property
    def corners(self) -> Floats:
        return self.points[self.tetrahedra]

    @cached_property
    def volumes(self) -> Floats:
        return np.asarray(np.abs(np.linalg.det(self.corners[:, 1:] - self.corners[:, :1])) / 6)

    @cached_property
    def face_corners(self) -> Ints:
        """Which corners (4m, 3) of its tetrahedron the nodes of each face are."""
        order = np.argsort(self.tetrahedra[:, FACES], axis=2)
        return np.asarray(np.take_along_axis(np.broadcast_to(FACES, order.shape), order, axis=2).reshape(-1, 3))

    @cached_property
    def faces(self) -> Ints:
        return np.sort(self.tetrahedra[:, FACES], axis=2).reshape(-1, 3)

    @cached_property
    def _area_vectors(self) -> Floats:
        first, second, third = self.points[self.faces].transpose(1, 0, 2)
        vectors = np.cross(second - first, third - first) / 2
        return np.asarray(vectors * np.sign((vectors * (first - self.corners.reshape(-1, 3))).sum(axis=1))[:, None])

    @cached_property
    def areas(self) -> Floats:
        return np.asarray(np.linalg.norm(self._area_vectors, axis=1))

    @cached_property
    def outwards(self) -> Floats:
        """The unit normal of each face."""
        return np.asarray(self._area_vectors / self.areas[:, None])

    @cached_property
    def widths(self) -> Floats:
        """The least height of each tetrahedron."""
        return np.asarray(3 * self.volumes / self.areas.reshape(-1, 4).max(axis=1))

    @cached_property
    def opposites(self) -> Ints:
        """Another face with the same nodes, or `NONE` (4m,)."""
        order, found = np.lexsort(self.faces.T), np.full(len(self.faces), NONE)
        first = np.flatnonzero((self.faces[order[1:]] == self.faces[order[:-1]]).all(axis=1))
        found[order[first]], found[order[first + 1]] = order[first + 1], order[first]
        return found

    @cached_property
    def edges(self) -> tuple[Ints, Ints]:
        """Their nodes (k, 2), and those (m, 6) of each tetrahedron."""
        ends, number = np.unique(np.sort(self.tetrahedra[:, EDGES], axis=2).reshape(-1, 2), axis=0, return_inverse=True)
        return ends, number.reshape(-1, 6)

    @cached_property
    def dihedral_angles(self) -> Floats:
        """(m, 6). The two faces at an edge are opposite the ends of the opposite edge."""
        first, second = np.moveaxis(self.outwards.reshape(-1, 4, 3)[:, EDGES[::-1]], 2, 0)
        return np.asarray(np.arccos(np.clip(-(first * second).sum(axis=2), -1, 1)))


def merged(points: Floats, cells: Ints) -> tuple[Floats, Ints]:
    """With the first of the points that coincide, and none that is unused. Their order is kept."""
    same = np.array([np.min(each) for each in KDTree(points).query_ball_point(points, _SAME)])
    used, cells = np.unique(same[cells], return_inverse=True)
    return points[used], cells.reshape(-1, 4)


def swept(triangles: Ints, stations: Floats) -> tuple[Floats, Ints]:
    """The tetrahedra that triangles sweep as their nodes go through `stations` (nodes, k, 3), one node at a time.

    All take their steps in one order, so neighbours agree on their faces. A node skips a station that is not a number.
    """
    count, steps = stations.shape[:2]
    present = np.isfinite(stations[..., 0])
    latest = np.maximum.accumulate(np.where(present, np.arange(count * steps).reshape(count, steps), 0), axis=1)
    triangles, found = np.sort(triangles, axis=1), []
    for step in range(1, steps):
        before, after = latest[triangles, step - 1], latest[triangles, step]
        found += [np.hstack([after[:, : corner + 1], before[:, corner:]]) for corner in range(3)]
    points, cells = merged(np.nan_to_num(stations.reshape(-1, 3), nan=-9), np.vstack(found))
    return points, cells[np.diff(np.sort(cells, axis=1), axis=1).all(axis=1)]


def split_edges(points: Floats, cells: Ints, edges: Ints, shares: Floats) -> tuple[Floats, Ints]:
    """Triangles or tetrahedra with a node at these shares along the `edges` (k, 2), which are split in order."""
    starts, ends = points[edges].transpose(1, 0, 2)
    for node, (start, end) in enumerate(edges.tolist(), len(points)):
        around = (cells == start).any(axis=1) & (cells == end).any(axis=1)
        halves = [np.where(cells[around] == each, node, cells[around]) for each in (start, end)]
        cells = np.vstack([cells[~around], *halves])
    return np.vstack([points, starts + shares[:, None] * (ends - starts)]), cells
