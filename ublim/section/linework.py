"""From the user's polygons to segments that meet only at their ends."""

import re
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ublim.base.arrays import NONE, Floats, Ints, cross, dot, find_pairs, norm
from ublim.base.shapes import as_lines, as_points
from ublim.errors import InputError, Key
from ublim.notices import of_ground
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem, Region
from ublim.section.frame import Frame

# All as fractions of the model's size.
SAME_POINT = 1e-6
ROUND_OFF = 1e-9
# A wider gap between regions is taken as meant; a narrower one is a coordinate typed too short.
_HAIRLINE = 2e-4
# From the ends of a line, the points a third of the way along from each: where its share of a linear load acts.
THIRDS = np.array([[2, 1], [1, 2]]) / 3


@dataclass(frozen=True)
class Linework:
    """Segments (n, 2) between `vertices`, with the index of the material on their left and right."""

    vertices: Floats
    segments: Ints
    materials: Ints

    @property
    def ends(self) -> Floats:
        return self.vertices[self.segments]

    @property
    def outline(self) -> Ints:
        return np.flatnonzero(self.materials[:, 1] == NONE)


def distances_along(points: Floats) -> Floats:
    """From the start of a polyline to each of its points."""
    return np.append(0, np.cumsum(norm(np.diff(points, axis=0))))


def components(count: int, links: Ints) -> Ints:
    """Label `count` items so that the pairs in `links` (n, 2) share a label."""
    graph = coo_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.intp)


def merge_points(points: Floats) -> tuple[Floats, Ints]:
    """The distinct points in order of appearance, and which of them each point is."""
    cluster = components(len(points), KDTree(points).query_pairs(SAME_POINT, output_type="ndarray"))
    first, number = np.unique(np.unique(cluster, return_index=True)[1][cluster], return_inverse=True)
    return points[first], number


def node_regions(problem: Problem, frame: Frame, notices: list[Notice]) -> Linework:
    """Join the regions where they touch, and drop the borders and vertices that mean nothing."""
    polygons = [_polygon(region, ("regions", index), frame) for index, region in enumerate(problem.regions)]
    rings, ring_region = shapely.get_rings(polygons, return_index=True)
    points, point_ring = shapely.get_coordinates(rings, return_index=True)
    vertices, cluster = merge_points(points)
    in_ring = (point_ring[:-1] == point_ring[1:]) & (cluster[:-1] != cluster[1:])
    drawn = np.column_stack([cluster[:-1], cluster[1:]])[in_ring]
    edges, parent, bent = split_at_vertices(vertices, drawn)
    edge_ring = point_ring[:-1][in_ring][parent]
    moved = max(bent, norm(points - vertices[cluster]).max())
    if moved > ROUND_OFF:
        notices.append(of_ground.regions_joined(moved * frame.length))

    polygons = [
        _rebuild(vertices, [edges[edge_ring == ring, 0] for ring in np.flatnonzero(ring_region == index)], index)
        for index in range(len(polygons))
    ]
    _refuse_overlaps(problem, polygons, frame)
    region = ring_region[edge_ring]
    twin = find_pairs(edges[:, ::-1], edges)
    _refuse_hairlines(vertices, edges[twin == NONE], region[twin == NONE], frame)

    names = list(problem.materials)
    left = np.array([names.index(each.material) for each in problem.regions])[region]
    right = np.where(twin == NONE, NONE, left[twin])
    kept = left > right
    return _straighten(Linework(vertices, edges[kept], np.column_stack([left, right])[kept]))


def ring_edges(polygons: object, vertices: Floats) -> tuple[Ints, Ints]:
    """The edges of the polygons' rings, in order, as pairs of `vertices`; and the polygon of each."""
    rings, owner = shapely.get_rings(np.asarray(polygons), return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    index = np.asarray(KDTree(vertices).query(points)[1])
    inside = ring[:-1] == ring[1:]
    return np.column_stack([index[:-1], index[1:]])[inside], owner[ring[:-1][inside]].astype(np.intp)


def check_ring(ring: object, key: Key, frame: Frame) -> None:
    """Refuse a ring that is no simple polygon."""
    points = frame.to_local(ring)
    if shapely.MultiPoint(points).convex_hull.area < SAME_POINT**2:
        raise InputError("encloses no area. Give at least three corners that are not in line.", key, ring)
    if place := _flaw(shapely.Polygon(points), frame):
        raise InputError(f"crosses or touches itself at {place}. List the corners in order around it.", key, ring)


def _polygon(region: Region, key: Key, frame: Frame) -> shapely.Polygon:
    """The region with its soil on the left of every ring."""
    check_ring(region.polygon, (*key, "polygon"), frame)
    for index, hole in enumerate(region.holes):
        check_ring(hole, (*key, "holes", index), frame)
    polygon = shapely.Polygon(frame.to_local(region.polygon), [frame.to_local(hole) for hole in region.holes])
    if place := _flaw(polygon, frame):
        reason = f"a hole leaves its region or meets another at {place}. Keep holes inside the polygon and apart."
        raise InputError(reason, (*key, "holes"), region.holes)
    return shapely.orient_polygons(polygon)


def _flaw(polygon: shapely.Polygon, frame: Frame) -> str | None:
    found = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(polygon))
    return frame.spell(np.array(found.groups(), dtype=float)) if found else None


def split_at_vertices(vertices: Floats, edges: Ints) -> tuple[Ints, Ints, float]:
    """Split edges at the vertices on them. Gives the pieces in order, their parents, and the largest bend."""
    tree = shapely.STRtree(as_points(vertices))
    edge, vertex = tree.query(as_lines(vertices[edges]), "dwithin", SAME_POINT)
    start, direction = vertices[edges[edge, 0]], vertices[edges[edge, 1]] - vertices[edges[edge, 0]]
    offset = vertices[vertex] - start
    bend = np.abs(cross(direction, offset)) / norm(direction)
    order = np.lexsort([dot(direction, offset), edge])
    edge, vertex = edge[order], vertex[order]
    inside = edge[:-1] == edge[1:]
    return np.column_stack([vertex[:-1], vertex[1:]])[inside], edge[:-1][inside], float(bend.max(initial=0))


def _rebuild(vertices: Floats, rings: list[Ints], index: int) -> shapely.Polygon:
    if min(map(len, rings)) >= 3:
        polygon = shapely.Polygon(vertices[rings[0]], [vertices[ring] for ring in rings[1:]])
        if polygon.is_valid:
            return polygon
    reason = f"has a part thinner than {SAME_POINT:g} of the model's size. Thicken or remove that part."
    raise InputError(reason, ("regions", index, "polygon"))


def _refuse_overlaps(problem: Problem, polygons: list[shapely.Polygon], frame: Frame) -> None:
    for later, earlier in shapely.STRtree(polygons).query(polygons, "intersects").T:
        if later > earlier and not polygons[later].touches(polygons[earlier]):
            shared = polygons[later].intersection(polygons[earlier])
            place = frame.spell(shapely.get_coordinates(shared.point_on_surface())[0])
            reason = (
                f"overlaps regions[{earlier}] around {place}, over an area of {shared.area * frame.length**2:.3g}. "
                "Give both the same points along their border, or cut a hole in the outer one."
            )
            raise InputError(reason, ("regions", int(later), "polygon"), problem.regions[later].polygon)


def _refuse_hairlines(vertices: Floats, outline: Ints, region: Ints, frame: Frame) -> None:
    """A corner that just misses another region's edge would leave a crack that nobody can see."""
    corners, lines = vertices[outline[:, 0]], as_lines(vertices[outline])
    corner, edge = shapely.STRtree(lines).query(as_points(corners), "dwithin", _HAIRLINE)
    start, direction = vertices[outline[edge, 0]], vertices[outline[edge, 1]] - vertices[outline[edge, 0]]
    offset = corners[corner] - start
    along = np.clip(dot(direction, offset) / dot(direction, direction), 0, 1)
    distance = norm(offset - along[:, None] * direction)
    outside = -cross(direction, offset) / norm(direction) > np.maximum(SAME_POINT / 2, distance / 2)
    # A crack has two faces; a corner without an edge that faces back is only a step in the outline.
    leaving = vertices[outline[:, 1]] - corners
    arriving = np.zeros_like(vertices)
    arriving[outline[:, 1]] = leaving
    facing = np.zeros(len(corner), dtype=bool)
    for own in (leaving[corner], arriving[outline[corner, 0]]):
        facing |= dot(own, direction) < -0.99 * norm(own) * norm(direction)
    for index in np.flatnonzero(outside & facing & (region[corner] != region[edge]))[:1]:
        nearest = start[index] + along[index] * direction[index]
        reason = (
            f"its corner {frame.spell(corners[corner[index]])} misses regions[{region[edge[index]]}] by "
            f"{distance[index] * frame.length:.2g}, which leaves a crack. Move it to {frame.spell(nearest)}."
        )
        raise InputError(reason, ("regions", int(region[corner[index]]), "polygon"))


def _straighten(linework: Linework) -> Linework:
    """Merge segments that continue one another, so that splitting a region changes nothing."""
    vertices, segments = linework.vertices, linework.segments
    direction = vertices[segments[:, 1]] - vertices[segments[:, 0]]
    direction /= norm(direction)[:, None]
    leaving = np.zeros(len(vertices), dtype=np.intp)
    leaving[segments[:, 0]] = np.arange(len(segments))
    following = leaving[segments[:, 1]]
    continues = (np.bincount(segments.ravel())[segments[:, 1]] == 2) & (segments[following, 0] == segments[:, 1])
    continues &= norm(direction - direction[following]) < 10 * ROUND_OFF
    run = components(len(segments), np.column_stack([np.flatnonzero(continues), following[continues]]))
    first = np.setdiff1d(np.arange(len(segments)), following[continues])
    last = np.flatnonzero(~continues)
    first, last = first[np.argsort(run[first])], last[np.argsort(run[last])]
    used, merged = np.unique(np.column_stack([segments[first, 0], segments[last, 1]]), return_inverse=True)
    return Linework(vertices[used], merged.reshape(-1, 2), linework.materials[first])
