"""Checking that a mesh is a conforming triangulation of the section."""

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, Ints, cross, norm
from ublim.base.shapes import as_lines, as_points
from ublim.errors import MeshError
from ublim.meshing.mesh import Mesh, sides_of
from ublim.section.section import Section

# Of the model's size: above the rounding of coordinates, and far below any feature.
TOLERANCE = 1e-9


def mesh_on(section: Section, points: Floats, triangles: Ints) -> Mesh:
    """A mesh from bare triangles: their zones and segments are found from where they lie, and not taken on trust."""
    if not np.isfinite(points).all() or triangles.min() < 0:
        raise MeshError("The mesh does not fit the section: it has a node that is nowhere.")
    triangle, zone = shapely.STRtree(section.zones).query_nearest(
        as_points(points[triangles].mean(axis=1)), all_matches=False
    )
    ends = points[sides_of(triangles)]
    lines = as_lines(section.ends)
    side, segment = shapely.STRtree(lines).query(as_points(ends.mean(axis=1)), "dwithin", TOLERANCE)
    on = (shapely.distance(lines[segment, None], as_points(ends[side])) < TOLERANCE).all(axis=1)
    segments = np.full(len(ends), NONE)
    segments[side[on]] = segment[on]
    return Mesh(points, triangles, zone[np.argsort(triangle)].astype(np.intp), segments, np.flatnonzero(section.slit))


def check_mesh(section: Section, mesh: Mesh) -> None:
    """Raise `MeshError` unless the triangles of each zone tile it exactly.

    Anticlockwise triangles tile a zone if their sides cancel in pairs but for those that make up its border.
    """

    def require(condition: Bools | bool, fault: str) -> None:
        if not np.all(condition):
            raise MeshError(f"The mesh does not fit the section: {fault}.")

    require(section.space != "3d", "triangles cannot fill a solid")
    require(np.array_equal(mesh.slits, np.flatnonzero(section.slit)), "it is not parted along the cracks and bodies")
    require(mesh.areas > 0, "a triangle is flat or inside out")
    require(len(np.unique(mesh.sides @ [len(mesh.points), 1])) == len(mesh.sides), "triangles overlap")
    zone = np.repeat(mesh.zones, 3)
    beyond = np.where(mesh.opposites == NONE, NONE, zone[mesh.opposites])
    tagged = mesh.segments != NONE
    require(tagged | (zone == beyond), "an edge has no neighbour, or a border is missed")

    segment = mesh.segments[tagged]
    ends = mesh.points[mesh.sides[tagged]]
    start, direction = section.ends[segment, 0], section.ends[segment, 1] - section.ends[segment, 0]
    off = cross(direction[:, None], ends - start[:, None]) / norm(direction)[:, None]
    require(np.abs(off) < TOLERANCE, "a node is off its border")
    along = np.column_stack([section.position_along(segment, ends[:, end]) for end in range(2)])
    require(np.abs(along - 0.5) < 0.5 + TOLERANCE / section.lengths[segment, None], "an edge overruns its border")
    backwards = (along[:, 1] < along[:, 0]).astype(np.intp)
    require(section.sides[segment, backwards] == zone[tagged], "a triangle has the wrong material")
    require(section.sides[segment, 1 - backwards] == beyond[tagged], "the two sides of a border are not joined")
    covered = np.bincount(2 * segment + backwards, mesh.side_lengths[tagged], section.sides.size).reshape(-1, 2)
    require(np.abs(covered - section.lengths[:, None] * (section.sides != NONE)) < TOLERANCE, "a border is not covered")
