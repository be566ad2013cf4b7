"""Putting bodies, cracks and reinforcement into the linework, and finding their segments again."""

import numpy as np
import shapely

from ublim.arrays import Floats, Ints
from ublim.errors import Key
from ublim.model.cutting import add_lines, add_vertices, without
from ublim.model.linework import Linework, check_ring
from ublim.model.outline import Stretch, place, segments_under
from ublim.model.problem import Problem
from ublim.model.section import NONE, Frame


def insert(problem: Problem, frame: Frame, linework: Linework, notes: list[str]) -> tuple[Linework, dict[Key, Stretch]]:
    """A polygon body takes the place of the soil inside it. Lines may run through the soil."""
    stretches: dict[Key, Stretch] = {}
    for index, body in enumerate(problem.bodies):
        if body.polygon is not None:
            key = ("bodies", index, "polygon")
            check_ring(body.polygon, key, frame)
            stretch = place([*body.polygon, body.polygon[0]], key, linework, frame, notes, anywhere=True)
            stretches["bodies", index] = stretch
            linework = without(
                add_lines(add_vertices(linework, stretch.points), stretch.pieces), shapely.Polygon(stretch.points)
            )
            if not len(linework.segments):
                raise stretch.error("leaves no soil. Make it smaller than the regions.")
    for table in ("bodies", "cracks", "reinforcement"):
        for index, entry in enumerate(getattr(problem, table)):
            if entry.line is not None:
                stretch = place(entry.line, (table, index, "line"), linework, frame, notes, anywhere=True)
                stretches[table, index] = stretch
                # A line that follows the outline within its tolerance must not cut a sliver off it.
                beside = segments_under(stretch, add_vertices(linework, stretch.points), outline_only=True)[2]
                linework = add_lines(add_vertices(linework, stretch.points), stretch.pieces[~beside])
    for index, crack in enumerate(problem.cracks):
        if crack.water_level is not None:
            level = (crack.water_level - frame.origin[1]) / frame.length
            surface = shapely.LineString(stretches["cracks", index].points).intersection(
                shapely.LineString([(-1, level), (1, level)])
            )
            linework = add_vertices(linework, shapely.get_coordinates(surface))
    return linework, stretches


def inside_segments(stretch: Stretch, linework: Linework) -> Ints:
    """The segments of a line that must lie wholly inside the soil."""
    segments, _, whole = segments_under(stretch, linework, outline_only=False)
    if not whole.all() or (linework.materials[segments, 1] == NONE).any():
        raise stretch.error(
            "leaves the soil or runs along its outline. Keep it inside; its ends may touch the outline."
        )
    return segments


def body_segments(stretch: Stretch, linework: Linework, frame: Frame, notes: list[str]) -> Ints:
    segments, _, whole = segments_under(stretch, linework, outline_only=False)
    if not len(segments):
        lines = shapely.MultiLineString(list(linework.ends[linework.outline]))
        nearest = shapely.get_coordinates(shapely.shortest_line(lines, shapely.LineString(stretch.points)))[0]
        raise stretch.error(
            f"does not lie on the outline or in the soil. The nearest soil is at {frame.spell(nearest)}."
        )
    if stretch.key[-1] == "line":
        if (linework.materials[segments, 1] != NONE).any():
            notes.append(f"bodies[{stretch.key[1]}] is buried, and touches the soil on both faces there.")
        if not whole.all():
            notes.append(f"Part of bodies[{stretch.key[1]}] is outside the soil, and touches nothing.")
    return segments


def body_centre(stretch: Stretch) -> Floats:
    shape = shapely.Polygon if stretch.key[-1] == "polygon" else shapely.LineString
    return np.array(shape(stretch.points).centroid.coords[0])
