"""Cutting linework at points and along lines, and finding the zones between its segments."""

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats, Ints, cross, find_pairs, norm, turn_left
from ublim.base.shapes import as_lines, as_points
from ublim.section.faces import Faces
from ublim.section.linework import SAME_POINT, Linework, merge_points, ring_edges, split_at_vertices


def add_vertices(linework: Linework, points: Floats) -> Linework:
    """Split the segments at those of the `points` (n, 2) that lie on them."""
    vertices = merge_points(np.vstack([linework.vertices, points]))[0]
    return _tidy(vertices, *_split(linework, vertices))


def split_faces(faces: Faces, points: Floats) -> Faces:
    """The same for faces."""
    if not len(faces.body):
        return faces
    vertices, number = merge_points(np.vstack([faces.ends.reshape(-1, 2), points]))
    pieces, parent, _ = split_at_vertices(vertices, number[: 2 * len(faces.body)].reshape(-1, 2))
    return Faces(vertices[pieces], faces.body[parent])


def add_lines(linework: Linework, ends: Floats, material: int | None = None) -> Linework:
    """Add the parts of the lines (k, 2 ends, 2) that lie in the soil, or in one material. They must not overlap."""
    if not len(ends):
        return linework
    zones, sides, _ = find_zones(linework)
    of_zone = zone_materials(linework, sides, len(zones))
    new, old = as_lines(ends), as_lines(linework.ends)
    everything = np.concatenate([old, new])
    line, other = shapely.STRtree(everything).query(new, "crosses")
    crossings = shapely.get_coordinates(shapely.intersection(new[line], everything[other]))
    points, number = merge_points(np.vstack([linework.vertices, ends.reshape(-1, 2), crossings]))
    drawn = number[len(linework.vertices) :][: 2 * len(ends)].reshape(-1, 2)
    pieces = np.unique(np.sort(split_at_vertices(points, drawn[drawn[:, 0] != drawn[:, 1]])[0], axis=1), axis=0)
    pieces = pieces[find_pairs(pieces, np.sort(split_at_vertices(points, linework.segments)[0], axis=1)) == NONE]
    zone, piece = shapely.STRtree(as_points(points[pieces].mean(axis=1))).query(zones, "contains")
    chosen = np.ones(len(zone), bool) if material is None else of_zone[zone] == material
    pieces, inside = pieces[piece[chosen]], of_zone[zone[chosen]]
    # Only now are the old segments split, so that a part that was left out leaves no vertices behind.
    used = np.union1d(np.arange(len(linework.vertices)), pieces)
    segments, materials = _split(linework, points[used])
    materials = np.vstack([materials, np.column_stack([inside, inside])])
    return _tidy(points[used], np.vstack([segments, np.searchsorted(used, pieces)]), materials)


def without(linework: Linework, hole: shapely.Polygon) -> Linework:
    """Remove the soil inside a polygon whose edges are already in the linework."""
    chords = linework.ends[:, 1] - linework.ends[:, 0]
    aside = 2 * SAME_POINT * turn_left(chords) / norm(chords)[:, None]
    probes = linework.ends.mean(axis=1)[:, None] + np.stack([aside, -aside], axis=1)
    materials = np.where(shapely.contains_xy(hole, probes[..., 0], probes[..., 1]), NONE, linework.materials)
    turned = materials[:, :1] == NONE
    segments, materials = (np.where(turned, each[:, ::-1], each) for each in (linework.segments, materials))
    return _tidy(linework.vertices, segments[materials[:, 0] != NONE], materials[materials[:, 0] != NONE])


def find_zones(linework: Linework) -> tuple[list[shapely.Polygon], Ints, Floats]:
    """The faces that hold soil, the one on each side of every segment, and a point in each of the others."""
    faces = shapely.orient_polygons(shapely.get_parts(shapely.polygonize(as_lines(linework.ends))))
    edges, face = ring_edges(faces, linework.vertices)
    found = np.column_stack([find_pairs(linework.segments, edges), find_pairs(linework.segments[:, ::-1], edges)])
    beside = face[found]
    # A segment that ends inside a face is on none of its rings.
    loose = np.flatnonzero((found == NONE).all(axis=1))
    holder, segment = shapely.STRtree(as_points(linework.ends[loose].mean(axis=1))).query(faces, "contains")
    beside[loose[segment]] = holder[:, None]
    soil = linework.materials != NONE
    used = np.unique(beside[soil])
    voids = shapely.get_coordinates(shapely.point_on_surface(np.delete(faces, used)))
    return list(faces[used]), np.where(soil, np.searchsorted(used, beside), NONE), voids


def zone_materials(linework: Linework, sides: Ints, zones: int) -> Ints:
    found = np.zeros(zones, dtype=np.intp)
    found[sides[sides != NONE]] = linework.materials[sides != NONE]
    return found


def _split(linework: Linework, vertices: Floats) -> tuple[Ints, Ints]:
    """The segments and their materials, split at `vertices`, which begin with the linework's own.

    A vertex near the tip of a thin wedge splits both of its sides. The tip then closes up into one segment.
    """
    segments, parent, _ = split_at_vertices(vertices, linework.segments)
    materials, kept = linework.materials[parent], np.ones(len(segments), bool)
    _, first, pair = np.unique(np.sort(segments, axis=1), axis=0, return_index=True, return_inverse=True)
    for second in np.flatnonzero(first[pair.ravel()] != np.arange(len(segments))):
        own = first[pair.ravel()[second]]
        other = materials[second] if segments[second, 0] == segments[own, 0] else materials[second, ::-1]
        start, end = linework.ends[parent[own]]
        is_left = cross(end - start, linework.ends[parent[second]].mean(axis=0) - start) > 0
        materials[own] = (other[0], materials[own, 1]) if is_left else (materials[own, 0], other[1])
        if materials[own, 0] == NONE:
            segments[own], materials[own] = segments[own, ::-1].copy(), materials[own, ::-1].copy()
        kept[second], kept[own] = False, materials[own, 0] != NONE
    return segments[kept], materials[kept]


def _tidy(vertices: Floats, segments: Ints, materials: Ints) -> Linework:
    used, segments = np.unique(segments, return_inverse=True)
    return Linework(vertices[used], segments.reshape(-1, 2), materials)
