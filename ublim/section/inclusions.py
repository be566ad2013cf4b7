"""Putting bodies, walls, cracks, piles and reinforcement into the linework, and finding their segments again."""

from dataclasses import replace

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, Ints, norm, path_length
from ublim.base.shapes import as_lines, as_points
from ublim.errors import Key
from ublim.notices import of_ground, of_members
from ublim.problem.problem import Problem
from ublim.section.cutting import add_lines, add_vertices, without
from ublim.section.linework import ROUND_OFF, SAME_POINT, Linework, check_ring, distances_along
from ublim.section.members.bodies import refuse_overlaps
from ublim.section.members.heads import with_head
from ublim.section.outline import Stretch, place, segments_under
from ublim.section.reading import Reading

# As shares of its length: how far the end of a bar or crack may stick out of the soil, or stop short of its face.
_STICKS_OUT, _STOPS_SHORT = 0.02, 0.005
# Nor is it lengthened by more than this share of the model's size.
_OF_MODEL = 1e-3


class Claims:
    """Which support, crack or member has each segment."""

    def __init__(self, problem: Problem, segments: int) -> None:
        self._problem, self._owner = problem, np.full(segments, NONE)
        self._keys: list[Key] = []

    def take(self, stretch: Stretch, segments: Ints, shared: Bools | bool = False) -> Ints:
        for other in self._owner[segments[(self._owner[segments] != NONE) & ~np.asarray(shared)]][:1]:
            raise stretch.error(f"overlaps {self._problem.spell(self._keys[other])}. Shorten one of them.")
        self._owner[segments] = len(self._keys)
        self._keys.append(stretch.key[:2])
        return segments


def insert(reading: Reading, linework: Linework) -> tuple[Linework, dict[Key, Stretch]]:
    """A polygon body takes the place of the soil inside it. Lines may run through the soil."""
    problem, frame, notices = reading.problem, reading.frame, reading.notices
    stretches: dict[Key, Stretch] = {}
    for index, body in enumerate(problem.bodies):
        if body.polygon is not None:
            check_ring(body.polygon, ("bodies", index, "polygon"), frame)
    refuse_overlaps(reading)
    for index, body in enumerate(problem.bodies):
        if body.polygon is not None:
            key = ("bodies", index, "polygon")
            stretch = place([*body.polygon, body.polygon[0]], key, linework, frame, notices, anywhere=True)
            stretches["bodies", index] = stretch
            linework = without(
                add_lines(add_vertices(linework, stretch.points), stretch.pieces), shapely.Polygon(stretch.points)
            )
            if not len(linework.segments):
                raise stretch.error("leaves no soil. Make it smaller than the regions.")
    with_heads = {each.head.on for each in problem.reinforcement if each.head is not None}
    for table in ("bodies", "walls", "cracks", "piles", "reinforcement"):
        for index, entry in enumerate(getattr(problem, table)):
            if entry.line is not None:
                stretch = place(entry.line, (table, index, "line"), linework, frame, notices, anywhere=True)
                fastened = table == "reinforcement" and entry.head is not None and entry.head.on is not None
                if table in ("cracks", "reinforcement") and reading.mends:
                    stretch = _to_the_face(reading, stretch, linework, fastened)
                if table == "walls" or (table == "bodies" and entry.name in with_heads):
                    stretch = _through_corners(stretch, linework)
                if table == "reinforcement":
                    stretch, linework = with_head(reading, stretch, linework, stretches)
                stretches[table, index], linework = stretch, add_stretch(linework, stretch)
    for index, crack in enumerate(problem.cracks):
        if crack.water_level is not None:
            level = frame.local_level(crack.water_level)
            surface = shapely.LineString(stretches["cracks", index].points).intersection(
                shapely.LineString([(-1, level), (1, level)])
            )
            linework = add_vertices(linework, shapely.get_coordinates(surface))
    return linework, stretches


def add_stretch(linework: Linework, stretch: Stretch) -> Linework:
    """A line that follows the outline within its tolerance must not cut a sliver off it."""
    linework = add_vertices(linework, stretch.points)
    return add_lines(linework, stretch.pieces[~segments_under(stretch, linework, outline_only=True)[2]])


def _through_corners(stretch: Stretch, linework: Linework) -> Stretch:
    """A line that passes corners of the outline but for rounding, as on its way into the air, is led through them."""
    line = shapely.LineString(stretch.points)
    corners = linework.vertices[np.unique(linework.segments[linework.outline])]
    distances = shapely.distance(line, as_points(corners))
    passed = (distances <= stretch.tolerance) & (
        norm(corners[:, None] - stretch.points).min(axis=1) > stretch.tolerance
    )
    if not (distances[passed] > ROUND_OFF).any():
        return stretch
    along = np.r_[distances_along(stretch.points), line.project(as_points(corners[passed]))]
    return replace(stretch, points=np.vstack([stretch.points, corners[passed]])[np.argsort(along)])


def _to_the_face(reading: Reading, stretch: Stretch, linework: Linework, fastened: bool) -> Stretch:
    """An end that misses the outline by rounding is moved onto it, along its own line; but for a `fastened` first."""
    points, length = stretch.points.copy(), path_length(stretch.points)
    ends = linework.ends[linework.outline]
    outline = shapely.multilinestrings(as_lines(ends))
    for end, inner in ((0, 1), (-1, -2))[fastened:]:
        tip, way = points[end], (points[end] - points[inner]) / norm(points[end] - points[inner])
        back = min(_STICKS_OUT * length, norm(tip - points[inner]) / 2)
        reach = shapely.LineString([tip - back * way, tip + min(_STOPS_SHORT * length, _OF_MODEL) * way])
        crossings = shapely.get_coordinates(reach & outline)
        if len(crossings) == 1 and shapely.distance(outline, shapely.Point(tip)) > SAME_POINT:
            corners = ends[norm(ends - crossings[0]) <= stretch.tolerance]
            points[end] = corners[0] if len(corners) else crossings[0]
    if moved := norm(points - stretch.points).max():
        name = reading.problem.spell(stretch.key[:2])
        reading.notices.append(of_ground.end_moved(name, moved * reading.frame.length))
    return replace(stretch, points=points)


def inside_segments(stretch: Stretch, linework: Linework) -> Ints:
    """The segments of a line that must lie wholly inside the soil."""
    segments, _, whole = segments_under(stretch, linework, outline_only=False)
    if not whole.all() or (linework.materials[segments, 1] == NONE).any():
        raise stretch.error(
            "leaves the soil or runs along its outline. Keep it inside; its ends may touch the outline."
        )
    return segments


def note_placing(reading: Reading, name: str, stretch: Stretch, linework: Linework) -> None:
    segments, _, whole = segments_under(stretch, linework, outline_only=False)
    if stretch.key[-1] == "line" and len(segments):
        if (linework.materials[segments, 1] != NONE).any():
            reading.notices.append(of_members.body_buried(name))
        if not whole.all():
            reading.notices.append(of_members.body_outside(name))


def nearest_soil(stretch: Stretch, linework: Linework) -> Floats:
    lines = shapely.multilinestrings(as_lines(linework.ends[linework.outline]))
    return np.asarray(shapely.get_coordinates(shapely.shortest_line(lines, shapely.LineString(stretch.points)))[0])
