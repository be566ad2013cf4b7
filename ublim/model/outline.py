"""Where supports, bodies and loads lie on the outline."""

from dataclasses import dataclass

import numpy as np
import shapely

from ublim.arrays import Bools, Floats, Ints, cross, dot, find_pairs, norm
from ublim.errors import InputError, Key, key_name
from ublim.model.linework import ROUND_OFF, SAME_POINT, Linework, ring_edges
from ublim.model.section import NONE, Frame
from ublim.shapes import as_lines, as_points

# A typed point may miss the outline by this much of the model's size, and of its own line's length.
_MISS_OF_MODEL = 1e-4
_MISS_OF_LINE = 2e-3


@dataclass(frozen=True)
class Stretch:
    """A polyline of the user's, with those of its `points` that are near the outline moved exactly onto it."""

    key: Key
    typed: object
    points: Floats
    tolerance: float

    @property
    def pieces(self) -> Floats:
        return np.stack([self.points[:-1], self.points[1:]], axis=1)

    def error(self, reason: str) -> InputError:
        return InputError(reason, self.key, self.typed)


def place(
    typed: object, key: Key, linework: Linework, frame: Frame, notes: list[str], anywhere: bool = False
) -> Stretch:
    """Move each point of a polyline to the corner or edge of the outline that it stands for.

    With `anywhere`, a point that is not near the outline stays where it is.
    """
    points = frame.to_local(typed)
    length = norm(np.diff(points, axis=0)).sum()
    tolerance = max(SAME_POINT, min(_MISS_OF_MODEL, _MISS_OF_LINE * length))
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
        notes.append(f"{key_name(key)} was moved by up to {moved * frame.length:.2g} to fit the outline.")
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


def far_sides(ends: Floats) -> Ints:
    """−1 or +1 for the vertical segments (n, 2 ends, 2) at the far left and right, and 0 for the rest."""
    x = ends[..., 0]
    return np.where((x < x.min() + SAME_POINT).all(axis=1), -1, (x > x.max() - SAME_POINT).all(axis=1))


def default_supports(linework: Linework, zones: list[shapely.Polygon]) -> Bools:
    """The far sides, and the base: the underside of each part from its leftmost to its rightmost corner."""
    fixed: Bools = far_sides(linework.ends) != 0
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
