"""Where supports, bodies and loads lie on the outline."""

from dataclasses import dataclass

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, Ints, cross, dot, norm, path_length
from ublim.base.shapes import as_lines, as_pieces, as_points
from ublim.errors import InputError, Key, key_name
from ublim.notices import of_ground
from ublim.notices.notice import Notice
from ublim.section.frame import Frame
from ublim.section.linework import ROUND_OFF, SAME_POINT, Linework, distances_along

# A typed point may miss the outline by this much of the model's size, and of its own line's length.
_MISS_OF_MODEL = 1e-4
_MISS_OF_LINE = 2e-3
# The ends of a line load are at least this share of its width apart.
_STRAIGHT = 0.9


@dataclass(frozen=True)
class Stretch:
    """A polyline of the user's, with those of its `points` that are near the outline moved exactly onto it."""

    key: Key
    typed: object
    points: Floats
    tolerance: float

    @property
    def pieces(self) -> Floats:
        return as_pieces(self.points)

    @property
    def geometry(self) -> shapely.Polygon | shapely.LineString:
        return shapely.Polygon(self.points) if self.key[-1] == "polygon" else shapely.LineString(self.points)

    def error(self, reason: str) -> InputError:
        return InputError(reason, self.key, self.typed)


def miss_allowed(length: float) -> float:
    return max(SAME_POINT, min(_MISS_OF_MODEL, _MISS_OF_LINE * length))


def place(
    typed: object, key: Key, linework: Linework, frame: Frame, notices: list[Notice], anywhere: bool = False
) -> Stretch:
    """Move each point of a polyline to the corner or edge of the outline that it stands for.

    With `anywhere`, a point that is not near the outline stays where it is.
    """
    points = frame.to_local(typed)
    length = path_length(points)
    tolerance = miss_allowed(length)
    if length < 10 * SAME_POINT:
        raise InputError("has no length. Give two or more different points on the outline.", key, typed)
    ends = linework.ends[linework.outline]
    lines = as_lines(ends)
    nearest = shapely.STRtree(lines).nearest(as_points(points))
    placed = shapely.get_coordinates(shapely.shortest_line(lines[nearest], as_points(points)))[::2]
    if anywhere:
        placed = np.where((norm(placed - points) > tolerance)[:, None], points, placed)
    for index in np.flatnonzero(norm(placed - points) > tolerance)[:1]:
        reason = (
            f"the point {frame.spell(points[index])} is not on the outline of the regions. "
            f"The nearest point that is: {frame.spell(placed[index])}."
        )
        raise InputError(reason, key, typed)
    corner = ends[nearest, norm(ends[nearest] - points[:, None]).argmin(axis=1)]
    placed = np.where((norm(corner - points) <= tolerance)[:, None], corner, placed)
    moved = norm(placed - points).max()
    if moved > ROUND_OFF:
        notices.append(of_ground.line_moved(key_name(key), moved * frame.length))
    distinct = np.append(True, norm(np.diff(placed, axis=0)) > SAME_POINT)
    return Stretch(key, typed, placed[distinct], tolerance)


def cover(stretch: Stretch, linework: Linework, frame: Frame) -> tuple[Ints, Floats]:
    """The segments of the outline under a stretch, and how far along it (0 to 1) each one starts and ends."""
    segments, along, whole = segments_under(stretch, linework, outline_only=True)
    for piece in stretch.pieces[~whole][:1]:
        start, end = map(frame.spell, piece)
        raise stretch.error(f"leaves the outline between {start} and {end}. Include every corner on the way.")
    return segments, along


def segments_under(stretch: Stretch, linework: Linework, outline_only: bool) -> tuple[Ints, Floats, Bools]:
    """The same for any segments, and which of the stretch's pieces they cover from end to end."""
    pieces = stretch.pieces
    lengths = norm(pieces[:, 1] - pieces[:, 0])
    among = linework.outline if outline_only else np.arange(len(linework.segments))
    piece, found = shapely.STRtree(as_lines(linework.ends[among])).query(as_lines(pieces), "dwithin", stretch.tolerance)
    segments, direction = among[found], ((pieces[:, 1] - pieces[:, 0]) / lengths[:, None])[piece, None]
    offset = linework.ends[segments] - pieces[piece, :1]
    along, aside = dot(offset, direction), cross(direction, offset)
    # Inside the soil a line was drawn exactly. A tiny segment across it is near it, but not under it.
    tolerance = np.where(linework.materials[segments, 1] == NONE, stretch.tolerance, 3 * SAME_POINT)
    under = (np.abs(aside).max(axis=1) <= tolerance) & (np.ptp(aside, axis=1) < np.ptp(along, axis=1))
    under &= ((along > -SAME_POINT) & (along < lengths[piece, None] + SAME_POINT)).all(axis=1)
    piece, segments, along = piece[under], segments[under], along[under]
    if len(np.unique(segments)) < len(segments):
        raise stretch.error("runs over the same stretch twice. List its points in order.")
    whole = np.abs(np.bincount(piece, np.ptp(along, axis=1), len(pieces)) - lengths) <= 3 * SAME_POINT
    return segments, np.clip(((np.cumsum(lengths) - lengths)[piece, None] + along) / lengths.sum(), 0, 1), whole


def around(at: object, width: float, key: Key, linework: Linework, frame: Frame, notices: list[Notice]) -> Stretch:
    """The stretch of the outline that has this point in its middle, and this length in the user's units."""
    point, half = shapely.Point(frame.to_local(at)), width / frame.length / 2
    rings = shapely.get_parts(
        shapely.line_merge(shapely.multilinestrings(as_lines(linework.ends[linework.outline])), True)
    )
    ring = rings[shapely.distance(rings, point).argmin()]
    middle = ring.project(point)
    if ring.distance(point) > _MISS_OF_MODEL:
        nearest = frame.spell(np.array(ring.interpolate(middle).coords[0]))
        raise InputError(f"is not on the outline of the regions. The nearest point that is: {nearest}.", key, at)
    if ring.distance(point) > ROUND_OFF:
        notices.append(of_ground.point_moved(key_name(key), ring.distance(point) * frame.length))
    corners = shapely.get_coordinates(ring)
    if ring.is_closed:
        corners, middle = np.vstack([corners[:-1], corners[:-1], corners]), middle + ring.length
    along = distances_along(corners) - middle
    stations = np.r_[-half, along[np.abs(along) < half - 3 * SAME_POINT], half]
    points = np.column_stack([np.interp(stations, along, each) for each in corners.T])
    if half < 10 * SAME_POINT:
        raise InputError("is too small beside the model. Give more.", (*key[:-1], "width"), width)
    if norm(points[-1] - points[0]) < 2 * half * _STRAIGHT:
        reason = "takes the load round a sharp corner of the outline. Give less, or move the load."
        raise InputError(reason, (*key[:-1], "width"), width)
    return Stretch(key, at, points, 3 * SAME_POINT)
