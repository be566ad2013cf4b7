"""A section cut into blocks, as edges between nodes that are free to move."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely
from scipy.spatial import KDTree

from ublim.base.arrays import NONE, Floats, Ints, cross, dot, find_pairs, norm
from ublim.base.shapes import as_lines, as_points
from ublim.errors import MeshError
from ublim.meshing.mesh import Mesh, sides_of
from ublim.meshing.sizes import Grading, graded
from ublim.meshing.triangulate import triangulate
from ublim.section.cutting import add_lines, add_vertices, find_zones
from ublim.section.linework import Linework, components, ring_edges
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
    parents = shapely.STRtree(as_lines(section.ends)).nearest(as_points(cut.ends.mean(axis=1)))
    parents = np.where(cut.materials[:, 0] == cut.materials[:, 1], NONE, parents)
    return replace(mesh, zones=zones[mesh.zones], segments=np.append(parents, NONE)[mesh.segments])


def blocks_of(mesh: Mesh, velocities: Floats, tolerance: float) -> Ints:
    """Number the groups of triangles whose corner `velocities` (m, 3, 2) agree along their shared edges."""
    sides = np.flatnonzero(mesh.twins != NONE)
    ends = np.stack([velocities, np.roll(velocities, -1, axis=1)], axis=2).reshape(-1, 2, 2)
    together = norm(ends[sides] - ends[mesh.twins[sides], ::-1]).max(axis=1) <= tolerance * norm(velocities).max()
    return components(len(velocities), np.column_stack([sides, mesh.twins[sides]])[together] // 3)


@dataclass(frozen=True)
class Partition:
    """Directed `edges` (k, 2) between `points`, each with the `block`, `zone` and `segment` on its left."""

    points: Floats
    edges: Ints
    block: Ints
    zone: Ints
    segment: Ints

    @classmethod
    def of(cls, section: Section, mesh: Mesh, blocks: Ints, kept: Floats | None = None) -> Self:
        """The borders of the blocks, without the nodes at which one only runs straight on, unless they are `kept`."""
        own = np.repeat(blocks, 3)
        sides = np.flatnonzero((mesh.segments != NONE) | (own != own[mesh.twins]))
        edges, vectors = mesh.sides[sides], mesh.side_vectors[sides] / mesh.side_lengths[sides, None]
        valence = np.bincount(np.unique(np.sort(edges, axis=1), axis=0).ravel(), minlength=len(mesh.points))
        needed = (valence != 2) | mesh.is_node(section.vertices)
        if kept is not None:
            needed[KDTree(mesh.points).query(kept)[1]] = True
        # At a node with two neighbours, an edge is followed by the one that does not lead back.
        order = np.argsort(edges[:, 0], kind="stable")
        first = np.searchsorted(edges[order, 0], edges[:, 1])
        following = order[np.minimum(first + (edges[order[first], 1] == edges[:, 0]), len(order) - 1)]
        needed[edges[np.abs(cross(vectors, vectors[following])) > 1e-9, 1]] = True
        ends, last = edges[:, 1].copy(), np.arange(len(edges))
        starts = np.flatnonzero(needed[edges[:, 0]])
        while (going := starts[~needed[ends[starts]]]).size:
            last[going] = following[last[going]]
            ends[going] = edges[last[going], 1]
        used, edges = np.unique(np.column_stack([edges[starts, 0], ends[starts]]), return_inverse=True)
        sides = sides[starts]
        return cls(mesh.points[used], edges.reshape(-1, 2), own[sides], mesh.zones[sides // 3], mesh.segments[sides])

    def mesh(self) -> tuple[Mesh, Ints]:
        """Triangles on the same points, and the block of each. Raises `MeshError` if edges have crossed."""
        lines = as_lines(self.points[np.unique(np.sort(self.edges, axis=1), axis=0)])
        if not shapely.MultiLineString(list(lines)).is_simple:
            raise MeshError("Blocks overlap.")
        faces = shapely.orient_polygons(shapely.get_parts(shapely.polygonize(lines)))
        rings, face = ring_edges(faces, self.points)
        edge = find_pairs(rings, self.edges)
        solid, first = np.unique(face[edge != NONE], return_index=True)
        cells, owner = shapely.get_parts(shapely.constrained_delaunay_triangles(faces[solid]), return_index=True)
        triangles = ring_edges(shapely.orient_polygons(cells), self.points)[0][:, 0].reshape(-1, 3)
        of_triangle = edge[edge != NONE][first][owner]
        segments = np.append(self.segment, NONE)[find_pairs(sides_of(triangles), self.edges)]
        blocks = np.unique(self.block[of_triangle], return_inverse=True)[1]
        return Mesh(self.points, triangles, self.zone[of_triangle], segments, segments[:0]), blocks

    def room(self) -> Floats:
        """How far each point is from the nearest edge that does not end in it."""
        start, chord = self.points[self.edges[:, 0]], np.diff(self.points[self.edges], axis=1)[:, 0]
        room = np.zeros(len(self.points))
        for rows in np.array_split(np.arange(len(room)), 1 + len(room) // 200):
            offsets = self.points[rows, None] - start
            distances = norm(offsets - np.clip(dot(offsets, chord) / dot(chord, chord), 0, 1)[..., None] * chord)
            room[rows] = np.where((self.edges == rows[:, None, None]).any(axis=2), np.inf, distances).min(axis=1)
        return room

    def freedoms(self, section: Section) -> Floats:
        """Two directions (n, 2, 2) for each point, zero where it cannot move. One on a segment slides along it."""
        directions = np.tile(np.eye(2), (len(self.points), 1, 1))
        along = self.segment != NONE
        tangents = (section.ends[:, 1] - section.ends[:, 0]) / section.lengths[:, None]
        directions[self.edges[along], 0] = tangents[self.segment[along], None]
        directions[self.edges[along], 1] = 0
        directions[KDTree(self.points).query(section.vertices)[1]] = 0
        return directions
