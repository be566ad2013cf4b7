"""Meshing a section with gmsh.

gmsh answers the slightest change of input with a different mesh. It is therefore given rounded, sorted
coordinates of one handedness, so that a moved, rescaled or mirrored section gets the same mesh. The
nodes on segments are then put back on the exact geometry.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from scipy.spatial import Delaunay

from ublim.base.arrays import NONE, Floats, Ints, cross, dot, find_pairs
from ublim.base.shapes import as_points
from ublim.errors import MeshError
from ublim.meshing.gmsh_session import gmsh_session
from ublim.meshing.mesh import Mesh, sides_of
from ublim.meshing.sizes import Sizes
from ublim.section.linework import SAME_POINT, ring_edges, split_at_vertices
from ublim.section.section import Section

_GRID = 2.0**-24
_TRIANGLE = 2
_LINE = 1


def triangulate(section: Section, sizes: Sizes, nodes: Floats | None = None) -> Mesh:
    """Triangles of about the given sizes that follow every segment and include `nodes` (n, 2)."""
    exact = section.vertices
    if nodes is not None:
        tree = shapely.STRtree(as_points(exact))
        exact = np.vstack([exact, np.delete(nodes, tree.query(as_points(nodes), "dwithin", SAME_POINT)[0], 0)])
    mirror = np.array([_handedness(section), 1.0])
    exact = exact[np.lexsort(_rounded(exact * mirror).T)]
    ends = shapely.STRtree(as_points(exact)).nearest(as_points(section.ends.reshape(-1, 2)))
    curves, parents, _ = split_at_vertices(exact, ends.reshape(-1, 2))
    curves = np.sort(curves, axis=1)
    order = np.lexsort(curves.T)
    curves, parents = curves[order], parents[order]

    with gmsh_session() as gmsh:
        try:
            surfaces = _describe(gmsh, section, exact, curves, parents, mirror)
            view = _set_sizes(gmsh, sizes, mirror)
            gmsh.model.mesh.generate(2)
            gmsh.view.remove(view)
        except Exception as error:  # gmsh raises nothing more specific
            raise MeshError(f"gmsh could not mesh the section: {error}") from error
        return replace(_read(gmsh, surfaces, exact, curves, parents, mirror), slits=np.flatnonzero(section.slit))


def _rounded(points: Floats) -> Floats:
    return np.round(points / _GRID) * _GRID


def _handedness(section: Section) -> float:
    """+1 or −1, such that a section and its mirror image get opposite signs unless they are alike."""
    x, y = section.ends.mean(axis=1).T
    weights = section.lengths * (np.e + y + x**2) * (1 + section.contacts.present + np.pi * section.loaded)
    sideways = [
        each.on_bodies[:, 0].sum() + each.tractions[..., 0].sum() + each.on_nodes[:, 0].sum()
        for each in (section.fixed, section.multiplied)
    ]
    return next((float(np.sign(value)) for value in (weights @ x, *sideways) if abs(value) > 1e-7), 1.0)


def _describe(gmsh: Any, section: Section, exact: Floats, curves: Ints, parents: Ints, mirror: Floats) -> list[int]:
    """Hand the geometry to gmsh, whose tags count from 1. Gives the tag of each zone's surface."""
    geometry = gmsh.model.geo
    for tag, (x, y) in enumerate(_rounded(exact * mirror), 1):
        geometry.addPoint(x, y, 0, tag=tag)
    for tag, (start, end) in enumerate(curves + 1, 1):
        geometry.addLine(start, end, tag)
    loops = []
    for zone in section.zones:
        rings = [shapely.Polygon(ring) for ring in shapely.get_rings(zone)]
        edges, ring = ring_edges(shapely.orient_polygons(rings, exterior_cw=mirror[0] < 0), exact)
        edges, parent, _ = split_at_vertices(exact, edges)
        tags = (find_pairs(np.sort(edges, axis=1), curves) + 1) * np.sign(edges[:, 1] - edges[:, 0])
        own = [tags[ring[parent] == index] for index in range(len(rings))]
        outer, *holes = [np.roll(loop, -np.abs(loop).argmin()).tolist() for loop in own]
        loops.append([outer, *sorted(holes)])
    surfaces = [0] * len(loops)
    for zone_index in sorted(range(len(loops)), key=loops.__getitem__):
        surfaces[zone_index] = geometry.addPlaneSurface([geometry.addCurveLoop(loop) for loop in loops[zone_index]])
    geometry.synchronize()
    inner = np.setdiff1d(np.arange(len(exact)), curves)
    for number, (zone, surface) in enumerate(zip(section.zones, surfaces, strict=True)):
        gmsh.model.mesh.embed(1, np.flatnonzero((section.sides[parents] == number).all(axis=1)) + 1, 2, surface)
        gmsh.model.mesh.embed(0, inner[shapely.contains_xy(zone, *exact[inner].T)] + 1, 2, surface)
    return surfaces


def _set_sizes(gmsh: Any, sizes: Sizes, mirror: Floats) -> int:
    # The frame keeps every point of the section inside the background mesh.
    frame = np.array([[-2.0, -2.1], [2.2, -2], [2, 2.3], [-2.4, 2]])
    points, first = np.unique(np.vstack([frame, _rounded(sizes.points * mirror)]), axis=0, return_index=True)
    values = np.exp2(np.round(np.log2(np.append([sizes.values.max()] * 4, sizes.values)) * 32) / 32)[first]
    triangles = Delaunay(points).simplices
    data = np.hstack([points[triangles, 0], points[triangles, 1], np.zeros(triangles.shape), values[triangles]])
    view = int(gmsh.view.add("sizes"))
    gmsh.view.addListData(view, "ST", len(triangles), data.ravel())
    field = gmsh.model.mesh.field.add("PostView")
    gmsh.model.mesh.field.setNumber(field, "ViewTag", view)
    gmsh.model.mesh.field.setAsBackgroundMesh(field)
    return view


def _read(gmsh: Any, surfaces: list[int], exact: Floats, curves: Ints, parents: Ints, mirror: Floats) -> Mesh:
    def cells(kind: int, entities: object, corners: int) -> tuple[Ints, Ints]:
        found = [gmsh.model.mesh.getElementsByType(kind, int(tag))[1] for tag in np.asarray(entities)]
        owner = np.repeat(np.arange(len(found)), [len(each) // corners for each in found])
        return np.concatenate(found).astype(np.intp).reshape(-1, corners), owner

    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(tags.max()) + 1, 2))
    points[tags] = coordinates.reshape(-1, 3)[:, :2] * mirror
    edges, curve = cells(_LINE, np.arange(len(curves)) + 1, 2)
    start, direction = exact[curves[curve, 0], None], np.diff(exact[curves[curve]], axis=1)
    points[edges] = start + (dot(points[edges] - start, direction) / dot(direction, direction))[..., None] * direction
    points[[gmsh.model.mesh.getNodes(0, tag + 1)[0][0] for tag in range(len(exact))]] = exact

    triangles, zones = cells(_TRIANGLE, surfaces, 3)
    order = np.argsort(np.array(surfaces)[zones], kind="stable")
    triangles, zones = triangles[order], zones[order]
    corners = points[triangles]
    clockwise = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) < 0
    triangles[clockwise] = triangles[clockwise, ::-1]
    edge = find_pairs(np.sort(sides_of(triangles), axis=1), np.sort(edges, axis=1))
    used, triangles = np.unique(triangles, return_inverse=True)
    return Mesh(
        points[used], triangles.reshape(-1, 3), zones, np.where(edge == NONE, NONE, parents[curve[edge]]), parents[:0]
    )
