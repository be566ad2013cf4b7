"""The head of reinforcement, and the length from there that has no bond. Only the rest is put into the soil."""

from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats, dot, norm
from ublim.errors import InputError, Key, key_name
from ublim.notices import of_members
from ublim.section.cutting import add_vertices, find_zones
from ublim.section.linework import SAME_POINT, Linework
from ublim.section.members.fastenings import fastening_distance, nearest_point
from ublim.section.outline import Stretch, around
from ublim.section.reading import Reading


def with_head(
    reading: Reading, stretch: Stretch, linework: Linework, stretches: dict[Key, Stretch]
) -> tuple[Stretch, Linework]:
    """The bonded part. The whole line, and any plate, are added to the `stretches`, which hold the walls already."""
    entry, frame = stretch.key[:2], reading.frame
    bar, points = reading.problem.reinforcement[int(entry[1])], stretch.points.copy()
    if bar.head is not None and bar.head.on is not None:
        holder = stretches[list(reading.holders)[reading.holder(bar.head.on)]].geometry
        points[0] = _reached(reading, stretch, holder, repr(bar.head.on))
        if (moved := float(norm(points[0] - stretch.points[0]))) > SAME_POINT:
            reading.notices.append(
                of_members.moved_onto(key_name((*stretch.key, 0)), bar.head.on, moved * frame.length)
            )
    elif bar.head is not None and bar.head.width is not None:
        outline = shapely.MultiLineString(list(linework.ends[linework.outline]))
        points[0] = _reached(reading, stretch, outline, "the ground's surface")
        for key, name in reading.holders.items():
            if len(key) == 2 and shapely.dwithin(stretches[key].geometry, shapely.Point(points[0]), SAME_POINT):
                reason = f"is a plate on the ground, but lies on {name!r}. Fasten it to that: head = {name!r}."
                raise InputError(reason, (*entry, "head"))
        plate = around(frame.to_user(points[0]), bar.head.width, (*entry, "head", "width"), linework, frame, [])
        stretches[*entry, "head"] = replace(plate, typed=bar.head.width)
        linework = add_vertices(linework, plate.points)
    stretches[stretch.key] = replace(stretch, points=points)

    length, free = norm(points[1] - points[0]), (bar.free_length or 0) / frame.length
    if free > length - 10 * SAME_POINT:
        reason = f"leaves no bonded length, as the line is {length * frame.length:.6g} long. Give less, or lengthen it."
        raise InputError(reason, (*entry, "free_length"), bar.free_length)
    tangent = (points[1] - points[0]) / length
    if bar.head is not None:
        # The head may stand in the air, or on the far face of a body.
        soil = shapely.union_all(find_zones(linework)[0]).buffer(SAME_POINT / 100, join_style="mitre")
        within = shapely.get_coordinates(shapely.LineString([points[0] + free * tangent, points[1]]) & soil)
        if len(within) and (entering := dot(within - points[0], tangent).min()) > free + SAME_POINT:
            reading.notices.append(
                of_members.bond_starts_in_soil(reading.problem.spell(entry), entering * frame.length)
            )
            free = entering
    return replace(stretch, points=np.array([points[0] + free * tangent, points[1]])), linework


def _reached(reading: Reading, stretch: Stretch, geometry: BaseGeometry, what: str) -> Floats:
    nearest = nearest_point(geometry, stretch.points[0])
    if norm(nearest - stretch.points[0]) <= fastening_distance(stretch.points):
        return nearest
    remedy = f"The nearest point that is: {reading.frame.spell(nearest)}."
    if shapely.dwithin(geometry, shapely.Point(stretch.points[1]), fastening_distance(stretch.points)):
        remedy = "Its last point is: list the two the other way round."
    raise stretch.error(f"its head touches nothing: its first point is not on {what}. {remedy}")
