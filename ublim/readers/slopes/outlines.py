"""The top and the underside of ground, its parts on either side of a line, and the weight above a point."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base import limits
from ublim.base.arrays import Floats, Ints, in_ranges
from ublim.base.shapes import as_pieces
from ublim.base.verticals import on_both_sides, overburden
from ublim.errors import InputError
from ublim.readers.slopes.archive import damaged

# Of the ground's size: a part that is thinner is a sliver, left by lines that were meant to coincide.
_SLIVER = 2e-5


def polygon(corners: Floats, what: str) -> BaseGeometry:
    limits.require_at_most(len(corners), limits.VERTICES, "vertices")
    if len(corners) < 3:
        raise damaged(f"{what} has too few points")
    drawn = shapely.Polygon(corners)
    mended = areas_of(shapely.make_valid(drawn))
    # A spike or a pinch is mended, but not a loop.
    if not drawn.area or abs(mended.area - drawn.area) > 1e-9 * drawn.area:
        raise InputError(f"{what} crosses itself or has no area. Mend it in its program.")
    return mended


def without_lenses(areas: dict[str, BaseGeometry]) -> dict[str, BaseGeometry]:
    """One that is drawn inside another takes its place there."""
    found, keys = dict(areas), list(areas)
    for outer, inner in shapely.STRtree(list(areas.values())).query(np.array(list(areas.values()), object), "covers").T:
        if areas[keys[inner]].area < areas[keys[outer]].area:
            found[keys[outer]] = areas_of(found[keys[outer]].difference(areas[keys[inner]]))
    return found


def areas_of(geometry: BaseGeometry) -> BaseGeometry:
    return shapely.MultiPolygon([each for each in shapely.get_parts(shapely.get_parts(geometry)) if each.area])


def size_of(area: BaseGeometry) -> float:
    return float(np.ptp(np.reshape(area.bounds, (2, 2)), axis=0).max())


def edges_of(area: BaseGeometry) -> Floats:
    """(k, 2 ends, 2), with the inside on their left."""
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(area)))
    return np.vstack([np.empty((0, 2, 2)), *(as_pieces(shapely.get_coordinates(each)) for each in rings)])


def _in_strips(area: BaseGeometry, sense: int) -> tuple[Ints, Floats]:
    """The pieces (k, 2 ends, 2) of the outline in each strip between corners: from the top down, if `sense` is 1."""
    edges = edges_of(area)
    x = np.unique(edges[..., 0])
    edge, strip = in_ranges(*np.searchsorted(x, np.sort(edges[..., 0]).T))
    (x0, y0), (x1, y1) = edges[edge].transpose(1, 2, 0)[..., None]
    across = as_pieces(x)[strip]
    share = (across - x0) / (x1 - x0)
    levels = (1 - share) * y0 + share * y1
    order = np.lexsort([-sense * levels.sum(axis=1), strip])
    return strip[order], np.stack([across, levels], axis=-1)[order]


def layers_of(area: BaseGeometry) -> list[BaseGeometry]:
    """Parts that no vertical enters twice, so that each has one top."""
    strip, pieces = _in_strips(area, 1)
    rank = (np.arange(len(strip)) - np.searchsorted(strip, strip))[::2] // 2
    if not rank.any():
        return [area]
    if len(parts := shapely.get_parts(area)) > 1:
        return [each for part in sorted(parts, key=lambda part: -part.bounds[3]) for each in layers_of(part)]
    bands = np.asarray(shapely.make_valid(shapely.polygons(np.hstack([pieces[::2], pieces[1::2, ::-1]]))))
    return [areas_of(shapely.union_all(bands[rank == each])) for each in np.unique(rank)]


def top_of(area: BaseGeometry, sense: int = 1) -> Floats:
    """From left to right, with its steps; or with a `sense` of −1 the underside. It runs straight over any gap."""
    strip, pieces = _in_strips(area, sense)
    points = pieces[np.diff(strip, prepend=-1) > 0].reshape(-1, 2)
    points = points[np.append(True, np.abs(np.diff(points, axis=0)).max(axis=1) > 1e-12 * size_of(area))]
    return shapely.get_coordinates(shapely.LineString(points).simplify(1e-11 * size_of(area)))


def rightwards(line: Floats, what: str) -> Floats:
    line = line if line[0, 0] <= line[-1, 0] else line[::-1]
    if (np.diff(line[:, 0]) < 0).any():
        raise InputError(f"{what} doubles back. Mend it in its program.")
    return line


def level_at(line: Floats, x: Floats) -> Floats:
    return np.asarray(on_both_sides(line, x)[0, :, 0])


def spanning(line: Floats, area: BaseGeometry) -> Floats:
    """Run on level to the sides of the area."""
    left, _, right, _ = area.bounds
    before, after = [[left, line[0, 1]]] * int(line[0, 0] > left), [[right, line[-1, 1]]] * int(line[-1, 0] < right)
    return np.array([*before, *line, *after])


def ending_on(line: Floats, ground: BaseGeometry) -> Floats:
    """With each end on the ground's surface, if it misses that only by its rounding."""
    line, levels = line.copy(), level_at(top_of(ground), line[[0, -1], 0])
    line[[0, -1], 1] = np.where(np.abs(levels - line[[0, -1], 1]) < _SLIVER * size_of(ground), levels, line[[0, -1], 1])
    return line


def beyond(line: Floats, area: BaseGeometry, sense: int) -> BaseGeometry:
    """All that is under the line, or with a `sense` of 1 over it, well past the area."""
    far = sense * (max(np.abs(line[:, 1]).max(), *np.abs(area.bounds)) + size_of(area))
    return areas_of(shapely.make_valid(shapely.Polygon([*line, (line[-1, 0], far), (line[0, 0], far)])))


def parted(area: BaseGeometry, line: Floats, ground: BaseGeometry) -> tuple[BaseGeometry, BaseGeometry]:
    """What is above the line, and what is below. A sliver goes with its neighbour."""
    near = _SLIVER * size_of(ground)
    under = beyond(line := _through_corners(spanning(line, ground), area, near), ground, -1)
    # The points that were moved become corners, so that the two share their sides exactly.
    met = areas_of(shapely.make_valid(shapely.snap(area, shapely.MultiPoint(line), 1e-6 * near)))
    pieces = [shapely.get_parts(areas_of(each)) for each in (met.difference(under), met.intersection(under))]
    thin = [shapely.area(each) < near * shapely.length(each) for each in pieces]
    if thin[0].all() or thin[1].all():
        nothing, is_above = shapely.MultiPolygon(), shapely.area(pieces[0]).sum() > area.area / 2
        return (area, nothing) if is_above else (nothing, area)
    above, below = (shapely.union_all([*pieces[own][~thin[own]], *pieces[1 - own][thin[1 - own]]]) for own in (0, 1))
    return above, below


def _through_corners(line: Floats, area: BaseGeometry, near: float) -> Floats:
    """Moved onto the outline of the area wherever it all but lies on that, so that it cuts off no spike."""
    outline, points = area.boundary, shapely.points(line)
    moved = shapely.get_coordinates(shapely.shortest_line(outline, points))[::2]
    # Its ends stay at the sides.
    is_moved = shapely.dwithin(outline, points, near) & (line[:, 0] > line[0, 0]) & (line[:, 0] < line[-1, 0])
    path = shapely.LineString(np.where(is_moved[:, None], moved, line))
    return shapely.get_coordinates(shapely.snap(path, outline, near))


def weight_above(areas: Sequence[BaseGeometry], weights: Sequence[float], points: Floats) -> Floats:
    edges = [edges_of(each) for each in areas]
    return overburden(np.vstack(edges), np.repeat(weights, list(map(len, edges))), points)
