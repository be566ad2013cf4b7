"""From the lines of a drawing to the areas that they enclose."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from ublim.base.arrays import Floats, Ints, dot, norm
from ublim.base.shapes import as_lines, as_points
from ublim.errors import InputError
from ublim.notices import of_drawings
from ublim.notices.notice import Notice
from ublim.readers.drawing import chains, spell

# A line may run on past a corner by this many tolerances without a word.
_SLIP = 5
# The cosine of the turn within which a loose end continues a line; and the least of its length that its chord has.
_ONWARDS, _STRAIGHT = 0.85, 0.9
# Of the size of what is enclosed: a line that runs on further may belong to an area that was left open.
_LONG_OVERSHOOT = 0.05


def close_gaps(segments: list[Floats], tolerance: float) -> tuple[Floats, Ints, Ints, float]:
    """Join points that nearly meet, and put those that nearly touch a line into it, across all layers."""
    ends, layer = np.vstack(segments), np.repeat(np.arange(len(segments)), list(map(len, segments)))
    drawn, number, uses = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True)
    # The point that most lines share stays. Each takes only its own neighbours, so that a close survey cannot chain.
    keeper, near = np.full(len(drawn), -1), KDTree(drawn).query_ball_point(drawn, tolerance)
    for point in np.argsort(-uses, kind="stable"):
        if keeper[point] < 0:
            keeper[[each for each in near[point] if keeper[each] < 0]] = point
    moved, edges = float(norm(drawn - drawn[keeper]).max()), keeper[number.ravel()].reshape(-1, 2)
    layer, edges = layer[edges[:, 0] != edges[:, 1]], edges[edges[:, 0] != edges[:, 1]]

    kept = np.unique(keeper)
    edge, point = shapely.STRtree(as_points(drawn[kept])).query(as_lines(drawn[edges]), "dwithin", tolerance)
    point, start, chord = kept[point], drawn[edges[edge, 0]], drawn[edges[edge, 1]] - drawn[edges[edge, 0]]
    share = dot(drawn[point] - start, chord) / dot(chord, chord)
    on = ((share > 0) & (share < 1)) | (edges[edge] == point[:, None]).any(axis=1)
    moved = max(moved, float(norm(drawn[point] - start - share[:, None] * chord)[on].max(initial=0)))
    order = np.flatnonzero(on)[np.lexsort([share[on], edge[on]])]
    edge, point = edge[order], point[order]
    inside = edge[:-1] == edge[1:]
    return drawn, np.column_stack([point[:-1], point[1:]])[inside], layer[edge[:-1][inside]], moved


def joined(ends: Floats, points: Floats, tolerance: float) -> list[Floats]:
    """Segments as polylines, moved onto the `points` that they nearly meet, and closed where they nearly meet."""
    if len(points):
        distance, nearest = KDTree(points).query(ends)
        ends = np.where((np.asarray(distance) <= tolerance)[..., None], points[nearest], ends)
    drawn, number, uses = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True)
    loose = np.flatnonzero(uses == 1)
    for first, second in sorted(KDTree(drawn[loose]).query_pairs(tolerance)):
        drawn[loose[second]] = drawn[loose[first]]
    ends = drawn[number.ravel()].reshape(-1, 2, 2)
    ends = ends[(ends[:, 0] != ends[:, 1]).any(axis=1)]
    return chains(ends) if len(ends) else []


@dataclass(frozen=True)
class Enclosed:
    """The `faces` between lines, and the lines that bound none: `overshoots` past a crossing, and other `strays`.

    `loose_ends` (k, 2) are where they stop.
    """

    faces: list[shapely.Polygon]
    overshoots: list[shapely.LineString]
    strays: list[shapely.LineString]
    loose_ends: Floats

    @classmethod
    def by(cls, ends: Floats, tolerance: float) -> "Enclosed":
        lines = shapely.get_parts(shapely.union_all(as_lines(ends)))
        faces, _, dangles, _ = map(shapely.get_parts, shapely.polygonize_full(lines))
        tips, uses = np.unique(shapely.get_coordinates(shapely.boundary(lines)), axis=0, return_counts=True)
        loose = {each.normalize() for each in dangles}
        borders = np.array([each for each in lines if each.normalize() not in loose], dtype=object)
        corners, tree = set(map(tuple, shapely.get_coordinates(borders))), shapely.STRtree(borders)
        overshoots: list[shapely.LineString] = []
        strays: list[shapely.LineString] = []
        for line in shapely.get_parts(shapely.line_merge(shapely.multilinestrings(dangles))) if len(dangles) else ():
            for piece in _parted_at(shapely.get_coordinates(line), corners):
                if (own := shapely.LineString(piece)).length > _SLIP * tolerance or not len(faces):
                    met = borders[tree.query(shapely.Point(piece[0]), "intersects")]
                    (overshoots if _runs_on(piece, met) else strays).append(own)
        return cls(list(faces), overshoots, strays, tips[uses == 1])

    def solid(self) -> list[shapely.Polygon]:
        """All that is enclosed, where a loop inside another is a hole."""
        faces = np.array(self.faces, dtype=object)
        shells = shapely.polygons(shapely.get_exterior_ring(faces)) if len(faces) else faces
        inner = shapely.STRtree(shapely.point_on_surface(faces)).query(shells, "contains")[1]
        return list(shapely.get_parts(shapely.union_all(faces[np.bincount(inner, minlength=len(faces)) % 2 == 1])))

    def tell_of_overshoots(self, layer: str | None, notices: list[Notice]) -> None:
        if not self.overshoots:
            return
        longest = max(self.overshoots, key=lambda each: each.length)
        size = np.ptp(shapely.total_bounds(self.faces).reshape(2, 2), axis=0).max()
        if longest.length > _LONG_OVERSHOOT * size:
            notices.append(of_drawings.long_overshoot(layer, longest.length, longest.coords[-1]))
        else:
            notices.append(of_drawings.closed_at_crossings(layer, longest.length))


def _parted_at(line: Floats, corners: set[tuple[float, ...]]) -> list[Floats]:
    """In pieces that start at a border, if they meet one."""
    cuts = [0, *(index for index in range(1, len(line) - 1) if tuple(line[index]) in corners), len(line) - 1]
    pieces = [line[first : last + 1] for first, last in pairwise(cuts)]
    return [each if tuple(each[0]) in corners else each[::-1] for each in pieces]


def _runs_on(piece: Floats, borders: Iterable[shapely.LineString]) -> bool:
    """Whether a loose piece is the fairly straight continuation of one of the borders that it starts from."""
    steps = np.diff(piece, axis=0)
    arriving = np.reshape(
        [piece[0] - point for each in borders for point in each.coords if tuple(piece[0]) != point], (-1, 2)
    )
    onwards = dot(arriving, steps[0]) > _ONWARDS * norm(arriving) * norm(steps[0])
    return bool(onwards.any() and norm(steps.sum(axis=0)) > _STRAIGHT * norm(steps).sum())


def closed_areas(name: str, ends: Floats, tolerance: float, notices: list[Notice]) -> list[shapely.Polygon]:
    """What the lines of one layer enclose by themselves."""
    enclosed = Enclosed.by(ends, tolerance)
    if enclosed.strays:
        tips = enclosed.loose_ends[shapely.intersects_xy(shapely.union_all(enclosed.strays), *enclosed.loose_ends.T)]
        raise InputError(
            f"has a loop on the layer {name!r} that stays open at {' and '.join(map(spell, tips[:4]))}. "
            f"Close it, or raise geometry.tolerance above {tolerance:.2g}."
        )
    if not enclosed.faces:
        raise InputError(f"has no area on the layer {name!r} thicker than {tolerance:.2g}. Lower geometry.tolerance.")
    enclosed.tell_of_overshoots(name, notices)
    return enclosed.solid()


def with_lenses(areas: dict[str, list[shapely.Polygon]]) -> dict[str, list[shapely.Polygon]]:
    """An area that lies wholly inside a larger one of another material is cut out of it."""
    everything = [(name, each) for name, own in areas.items() for each in own]
    shapes = np.array([each for _, each in everything])
    outer, inner = shapely.STRtree(shapes).query(shapes, "contains")
    cut: dict[str, list[shapely.Polygon]] = defaultdict(list)
    for number, (name, shape) in enumerate(everything):
        lenses = [each for each in shapes[inner[outer == number]] if each.area < shape.area * (1 - 1e-9)]
        cut[name] += list(shapely.get_parts(shape.difference(shapely.union_all(lenses))))
    return dict(cut)
