"""A section cut into blocks with straight joints: its mesh, and how the nodes are free to move."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from ublim.base.arrays import NONE, Floats, Ints, dot, norm
from ublim.base.shapes import as_lines, as_points
from ublim.meshing.mesh import Mesh
from ublim.meshing.sizes import Grading, graded
from ublim.meshing.triangulate import triangulate
from ublim.section.cutting import add_lines, add_vertices, find_zones
from ublim.section.linework import SAME_POINT, Linework
from ublim.section.section import Section


def mesh_along(section: Section, lines: Floats) -> Mesh:
    """The coarsest gmsh mesh whose edges follow the section and these lines (k, 2 ends, 2)."""
    whole = Linework(section.vertices, section.segments, section.sides)
    cut = add_lines(add_vertices(whole, lines.reshape(-1, 2)), lines)
    faces, sides, _ = find_zones(cut)
    nothing = np.zeros(len(sides), dtype=bool)
    contacts = replace(section.contacts, present=nothing, body=np.full(len(sides), NONE))
    finer = replace(
        section,
        vertices=cut.vertices,
        segments=cut.segments,
        sides=sides,
        zones=tuple(faces),
        slit=nothing,
        contacts=contacts,
        applied=np.zeros(sides.shape),
    )
    mesh = triangulate(finer, graded(2, Grading(np.empty((0, 2)), np.empty(0), 1)))
    zones = np.zeros(len(faces), dtype=np.intp)
    zones[sides[sides != NONE]] = cut.materials[sides != NONE]
    piece, parent = shapely.STRtree(as_lines(section.ends)).query(
        as_points(cut.ends.mean(axis=1)), "dwithin", SAME_POINT
    )
    parents = np.full(len(sides) + 1, NONE)
    parents[piece] = parent
    return replace(mesh, zones=zones[mesh.zones], segments=parents[mesh.segments], slits=np.flatnonzero(section.slit))


def room_around(mesh: Mesh, blocks: Ints) -> Floats:
    """How far each node is from the nearest joint or segment that does not end in it."""
    own = np.repeat(blocks, 3)
    edges = mesh.sides[(mesh.segments != NONE) | (own != own[mesh.twins])]
    start, chord = mesh.points[edges[:, 0]], np.diff(mesh.points[edges], axis=1)[:, 0]
    room = np.zeros(len(mesh.points))
    for rows in np.array_split(np.arange(len(room)), 1 + len(room) // 200):
        offsets = mesh.points[rows, None] - start
        distances = norm(offsets - np.clip(dot(offsets, chord) / dot(chord, chord), 0, 1)[..., None] * chord)
        room[rows] = np.where((edges == rows[:, None, None]).any(axis=2), np.inf, distances).min(axis=1)
    return room


def free_directions(section: Section, mesh: Mesh) -> Floats:
    """Two (n, 2, 2) for each node, zero where it cannot move. One on a segment slides along it."""
    directions, along = np.tile(np.eye(2), (len(mesh.points), 1, 1)), mesh.segments != NONE
    tangents = (section.ends[:, 1] - section.ends[:, 0]) / section.lengths[:, None]
    directions[mesh.sides[along], 0] = tangents[mesh.segments[along], None]
    directions[mesh.sides[along], 1] = 0
    directions[KDTree(mesh.points).query(section.vertices)[1]] = 0
    return directions
