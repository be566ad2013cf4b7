"""The points at which restraints, struts, heads and loads are fastened to bodies, walls and piles."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import NONE, Floats, Ints, norm, path_length
from ublim.base.shapes import as_points
from ublim.errors import InputError, Key, key_name
from ublim.notices import of_members
from ublim.problem.members.bodies import FREEDOMS
from ublim.section.faces import Faces
from ublim.section.linework import ROUND_OFF, SAME_POINT
from ublim.section.members.bodies import JOINT, Holds, Shapes
from ublim.section.outline import Stretch
from ublim.section.reading import Reading

# Of a member's size: how far the point of a restraint or a load may be from it.
_ON_THE_MEMBER = 0.01
# Of their own length: by how much a strut or a head may miss what it is fastened to, if that is more than a joint may.
_MISS_OF_LENGTH = 2e-3


@dataclass(frozen=True)
class Fastenings:
    """`strut_holders` (struts, 2) hold the `strut_ends` (struts, 2, 2), and are `NONE` where an end is fixed in space.

    `marks` are all the points (k, 2) of each holder at which a force may act on it, or its load change.
    """

    holds: Holds
    strut_holders: Ints
    strut_ends: Floats
    marks: list[Floats]

    @classmethod
    def of(cls, reading: Reading, stretches: dict[Key, Stretch], shapes: Shapes, wetted: Faces) -> Self:
        """`wetted` are the bare faces, in pieces on which open water has a linear pressure."""
        problem = reading.problem
        geometries: list[BaseGeometry] = [stretches[key].geometry for key in reading.holders]
        holds, (holders, ends) = _holds(reading, shapes, geometries), _struts(reading, geometries)
        corners = np.vstack([np.empty((0, 2)), *(each.points for each in shapes.stretches)])
        marks = []
        for number, geometry in enumerate(geometries):
            own = [holds.points[holds.body == number], ends[holders == number], wetted.ends[wetted.body == number]]
            # Another body's corner may bear on it.
            own.append(corners[shapely.dwithin(geometry, as_points(corners), JOINT)])
            for index, bar in enumerate(problem.reinforcement):
                if bar.head is not None and bar.head.on == reading.body(number):
                    own.append(stretches["reinforcement", index, "line"].points[0])
            for index, load in enumerate(problem.loads):
                if load.body == reading.body(number) and reading.bends(number):
                    own.append(load_point(reading, index, shapely.get_coordinates(geometry)))
                    _note_move(reading, ("loads", index, "at"), load.at, own[-1], number)
            marks.append(np.concatenate(own, axis=None).reshape(-1, 2))
        return cls(holds, holders, ends, marks)


def nearest_point(geometry: BaseGeometry, point: Floats) -> Floats:
    return np.array(shapely.shortest_line(geometry, shapely.Point(point)).coords[0])


def fastening_distance(line: Floats) -> float:
    """An end of this line that is closer to a member was meant to touch it."""
    return max(JOINT, _MISS_OF_LENGTH * path_length(line))


def load_point(reading: Reading, index: int, line: Floats) -> Floats:
    """Where a load acts on the wall or pile that has this line: by default, half-way along."""
    at, geometry = reading.problem.loads[index].at, shapely.LineString(line)
    if at is None:
        return np.array(geometry.interpolate(0.5, normalized=True).coords[0])
    return _on_member(reading, ("loads", index, "at"), at, geometry, "member")


def _on_member(reading: Reading, key: Key, at: object, geometry: BaseGeometry, kind: str) -> Floats:
    point = reading.frame.to_local(at)
    nearest, size = nearest_point(geometry, point), norm(np.ptp(shapely.get_coordinates(geometry), axis=0))
    if norm(nearest - point) > _ON_THE_MEMBER * size + ROUND_OFF:
        raise InputError(f"is not on the {kind}. The nearest point that is: {reading.frame.spell(nearest)}.", key, at)
    return nearest


def _note_move(reading: Reading, key: Key, typed: object, point: Floats, holder: int) -> None:
    if typed is not None and (distance := float(norm(reading.frame.to_local(typed) - point))) > SAME_POINT:
        reading.notices.append(
            of_members.moved_onto(key_name(key), reading.body(holder), distance * reading.frame.length)
        )


def _holds(reading: Reading, shapes: Shapes, geometries: list[BaseGeometry]) -> Holds:
    problem, found = reading.problem, []
    for number, (body, centre) in enumerate(zip(problem.bodies, shapes.centres, strict=False)):
        if held := [each for each in FREEDOMS if each not in body.free]:
            found.append((number, centre, held))
            reading.notices.append(of_members.held_at_centre(body.name, held, reading.place(centre)))
    for index, restraint in enumerate(problem.restraints):
        number, key = reading.holder(restraint.on), ("restraints", index, "at")
        if restraint.at is None:
            point = shapes.centres[number]
        elif reading.bends(number):
            point = _on_member(reading, key, restraint.at, geometries[number], "member")
            _note_move(reading, key, restraint.at, point, number)
        else:
            _on_member(reading, key, restraint.at, geometries[number], "body")
            point = reading.frame.to_local(restraint.at)
        found.append((number, point, list(restraint.fixes)))
    return Holds(
        np.array([number for number, _, _ in found], dtype=np.intp),
        np.array([point for _, point, _ in found], dtype=float).reshape(-1, 2),
        np.array([[each in held for each in FREEDOMS] for _, _, held in found], dtype=bool).reshape(-1, 3),
    )


def _struts(reading: Reading, geometries: list[BaseGeometry]) -> tuple[Ints, Floats]:
    struts = reading.problem.struts
    ends = reading.frame.to_local(np.reshape([each.line for each in struts], (-1, 2, 2)))
    holders = np.full(ends.shape[:2], NONE)
    for index, strut in enumerate(struts):
        key, reach = ("struts", index, "line"), fastening_distance(ends[index])
        if path_length(ends[index]) < 4 * reach:
            raise InputError("has no length. Give two points that are further apart.", key, strut.line)
        for end, point in enumerate(ends[index]):
            distances = shapely.distance(np.array(geometries, dtype=object), shapely.Point(point))
            touched = np.flatnonzero(distances <= min(reach, distances.min(initial=1) + SAME_POINT)).tolist()
            if len(touched) > 1:
                reason = f"ends on both {reading.spell(touched[0])} and {reading.spell(touched[1])}."
                raise InputError(f"{reason} Move that end onto one of them.", key, strut.line)
            for holder in touched:
                holders[index, end], ends[index, end] = holder, nearest_point(geometries[holder], point)
                _note_move(reading, (*key, end), strut.line[end], ends[index, end], holder)
        first, second = holders[index].tolist()
        if first == second == NONE:
            reason = "touches no body, wall or pile, and so holds nothing. Put an end on one."
            raise InputError(reason, key, strut.line)
        if first == second and not reading.bends(first):
            reason = f"has both ends on {reading.spell(first)}, which is rigid, and so holds nothing. Move one."
            raise InputError(reason, key, strut.line)
        names = [None if each == NONE else reading.body(each) for each in (first, second)]
        reading.notices.append(
            of_members.strut_ends(reading.problem.spell(key[:2]), names, [reading.place(each) for each in ends[index]])
        )
    return holders, ends
