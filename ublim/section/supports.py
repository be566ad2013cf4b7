"""The supports, given or by default, under the soil and under bodies; and which edges are the model's sides."""

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, Ints, dot, find_pairs, norm
from ublim.base.shapes import as_lines, as_points
from ublim.errors import Key
from ublim.notices import of_ground
from ublim.section.cutting import add_vertices
from ublim.section.faces import Faces, Supports
from ublim.section.linework import SAME_POINT, Linework, components, merge_points, ring_edges
from ublim.section.members.bodies import Shapes, body_heading
from ublim.section.outline import Stretch, cover, miss_allowed, place
from ublim.section.reading import Reading
from ublim.section.section import Section

# An edge at the far left or right is a side if it leans by no more than this, in degrees.
UPRIGHT = 2
# One that leans by less than this, and is left free, may have been meant as one.
_NEARLY_UPRIGHT = 15
# Of the model's size: a ledge between the ends of two layers that is only their rounding.
_LEDGE = 1e-3


def far_sides(linework: Linework | Section, among: Bools, lean: float = UPRIGHT, extent: Floats | None = None) -> Ints:
    """−1 or +1 for the steep runs `among` the outline that reach the far left or right, and 0 for the rest."""
    segments, x = linework.segments, linework.vertices[:, 0]
    chords, sides = linework.ends[:, 1] - linework.ends[:, 0], np.zeros(len(segments), dtype=np.intp)
    for sign, limit in zip((-1, 1), (x.min(), x.max()) if extent is None else extent, strict=True):
        # With the soil on its left, the left side runs downwards.
        steep = among & (sign * chords[:, 1] >= np.cos(np.radians(lean)) * norm(chords))
        links = steep | (among & (norm(chords) < _LEDGE) & np.isin(segments, segments[steep]).all(axis=1))
        run = components(len(x), segments[links])
        sides[links & np.isin(run[segments[:, 0]], run[np.abs(x - limit) < SAME_POINT])] = sign
    return sides


def place_supports(
    reading: Reading, linework: Linework, shapes: Shapes, bare: Faces
) -> tuple[dict[Key, Stretch], Supports]:
    """The supports that were given. They may run on from the soil along the faces of polygon bodies."""
    solid = bare.take(np.array([each.area > 0 for each in shapes.geometries], dtype=bool)[bare.body])
    faces = Faces.join(Faces.of(linework.ends[linework.outline]), solid)
    vertices, number = merge_points(faces.ends.reshape(-1, 2))
    # Each face's body stands in for its material, so that it is known again when the face is split.
    outline = Linework(vertices, number.reshape(-1, 2), np.column_stack([faces.body, np.full(len(faces.body), NONE)]))
    stretches: dict[Key, Stretch] = {}
    parts, rough = [faces.take(faces.body[:0])], []
    for index, support in enumerate(reading.problem.supports):
        stretch = place(support.line, ("supports", index, "line"), outline, reading.frame, reading.notices)
        stretches["supports", index], outline = stretch, add_vertices(outline, stretch.points)
        segments = cover(stretch, outline, reading.frame)[0]
        parts.append(Faces(outline.ends[segments], outline.materials[segments, 0]))
        rough += [support.type == "fixed"] * len(segments)
    return stretches, Supports(Faces.join(*parts), np.array(rough, dtype=bool))


def default_supports(
    reading: Reading, linework: Linework, zones: list[shapely.Polygon], drawn: Linework, bare: Bools
) -> Bools:
    """The far sides of the regions as they were `drawn`, and the base. `bare` is what no body touches."""
    outline, extent = linework.materials[:, 1] == NONE, np.sort(drawn.vertices[:, 0])[[0, -1]]
    sides = far_sides(linework, outline, extent=extent)
    fixed = (sides != 0) | _base(linework, zones)
    reading.notices.append(of_ground.default_supports())
    steep = far_sides(linework, outline, _NEARLY_UPRIGHT, extent)
    for sign, name in ((-1, "left"), (1, "right")):
        if (np.ptp(linework.ends[bare & (sides == sign), :, 0], axis=1) > SAME_POINT).any():
            reading.notices.append(of_ground.leaning_side(name, UPRIGHT))
        for start, end in linework.ends[bare & ~fixed & (steep == sign)][:1]:
            reading.notices.append(of_ground.steep_side_free(name, reading.place(start), reading.place(end)))
    return np.asarray(fixed & bare)


def base_under_bodies(
    reading: Reading, drawn: Linework, zones: list[shapely.Polygon], shapes: Shapes, bare: Faces
) -> Faces:
    """The faces of polygon bodies that lie on the default base, or on its line beyond the regions."""
    base = drawn.ends[_base(drawn, zones) & (far_sides(drawn, drawn.materials[:, 1] == NONE) == 0)]
    if not len(base) or not len(bare.body):
        return bare.take(bare.body[:0])
    first, last = base[base[:, 0, 0].argmin()], base[base[:, 1, 0].argmax()]
    before, after = ((each[1] - each[0]) / norm(each[1] - each[0]) for each in (first, last))
    lines = shapely.multilinestrings(
        as_lines(np.vstack([base, [[first[0] - before, first[0]], [last[1], last[1] + after]]]))
    )
    points = np.stack([bare.ends[:, 0], bare.ends.mean(axis=1), bare.ends[:, 1]], axis=1)
    miss = np.array([miss_allowed(each.length) if each.area else -1 for each in shapes.geometries])[bare.body]
    on_base = (shapely.distance(lines, as_points(points)).max(axis=1) <= miss) & (bare.outwards[:, 1] < 0)
    # A body that is moved through the base is a trapdoor.
    headings = np.array([(0, 0) if (each := body_heading(body)) is None else each for body in reading.bodies])
    return bare.take(on_base & (dot(headings[bare.body], bare.outwards) < 0.5))


def _base(linework: Linework, zones: list[shapely.Polygon]) -> Bools:
    """The underside of each part from its leftmost to its rightmost corner, unless another part is below it."""
    fixed = np.zeros(len(linework.segments), bool)
    parts = shapely.orient_polygons(shapely.get_parts(shapely.union_all(zones)))
    for index, part in enumerate(parts):
        edges = ring_edges([shapely.Polygon(part.exterior)], linework.vertices)[0]
        x, y = linework.vertices[edges[:, 0]].T
        start = np.where(x < x.min() + SAME_POINT, y, np.inf).argmin()
        stop = np.where(x > x.max() - SAME_POINT, y, np.inf).argmin()
        underside = np.roll(edges, -start, axis=0)[: (stop - start) % len(edges)]
        floor = linework.vertices[:, 1].min() - 1
        below = shapely.MultiPoint([*linework.vertices[underside.ravel()], (x.min(), floor), (x.max(), floor)])
        if not (shapely.area(shapely.intersection(np.delete(parts, index), below.convex_hull)) > 0).any():
            fixed |= find_pairs(linework.segments, underside) != NONE
    return fixed
