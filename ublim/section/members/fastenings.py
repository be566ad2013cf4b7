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
from ublim.section.linework import ROUND_OFF, SAME_POINT, Linework
from ublim.section.members.bodies import JOINT, Holds, Links, Shapes
from ublim.section.outline import Stretch
from ublim.section.reading import Reading
from ublim.section.symmetry import can_be_symmetric, crossing_ends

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
    links: Links
    strut_holders: Ints
    strut_ends: Floats
    marks: list[Floats]

    @classmethod
    def of(cls, reading: Reading, stretches: dict[Key, Stretch], shapes: Shapes, wetted: Faces) -> Self:
        """`wetted` are the bare faces, in pieces on which open water has a linear pressure."""
        problem = reading.problem
        geometries: list[BaseGeometry] = [stretches[key].geometry for key in reading.holders]
        (holds, links), (holders, ends) = _restraints(reading, shapes, geometries), _struts(reading, geometries)
        corners = np.vstack([np.empty((0, 2)), *(each.points for each in shapes.stretches)])
        marks = []
        for number, geometry in enumerate(geometries):
            own = [holds.points[holds.body == number], ends[holders == number], wetted.ends[wetted.body == number]]
            own.append(links.points[(links.holders == number).any(axis=1)])
            # Another body's corner may bear on it.
            own.append(corners[shapely.dwithin(geometry, as_points(corners), JOINT)])
            for index, bar in enumerate(problem.reinforcement):
                if bar.head is not None and bar.head.on == reading.body(number):
                    own.append(stretches["reinforcement", index, "line"].points[0])
            for index, load in enumerate(problem.loads):
                if load.body == reading.body(number) and reading.bends(number):
                    line = shapely.get_coordinates(geometry)
                    own += [load_point(reading, index, line), load_line(reading, index, line)]
                    _note_move(reading, ("loads", index, "at"), load.at, own[-2], number)
            marks.append(np.concatenate(own, axis=None).reshape(-1, 2))
        return cls(holds, links, holders, ends, marks)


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
    return _on_member(reading, ("loads", index, "at"), at, geometry, f"member {reading.problem.loads[index].body!r}")


def load_line(reading: Reading, index: int, line: Floats) -> Floats:
    """The part of it on which the load's pressure or traction acts: by default, all."""
    typed, geometry = reading.problem.loads[index].line, shapely.LineString(line)
    if typed is None:
        return line
    points = np.array(
        [
            _on_member(
                reading, ("loads", index, "line", k), at, geometry, f"member {reading.problem.loads[index].body!r}"
            )
            for k, at in enumerate(typed)
        ]
    )
    return np.asarray(points[np.append(True, norm(np.diff(points, axis=0)) > SAME_POINT)])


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


def _restraints(reading: Reading, shapes: Shapes, geometries: list[BaseGeometry]) -> tuple[Holds, Links]:
    problem, found = reading.problem, []
    for number, (body, centre) in enumerate(zip(reading.bodies, shapes.centres, strict=True)):
        if held := [each for each in FREEDOMS if each not in body.free]:
            found.append((number, NONE, centre, held))
            if not reading.halved[number]:
                reading.notices.append(of_members.held_at_centre(body.name, held, reading.place(centre)))
    for index, restraint in enumerate(problem.restraints):
        on, to = (NONE if each is None else reading.holder(each) for each in (restraint.on, restraint.to))
        key = ("restraints", index, "at")
        point = shapes.centres[on] if restraint.at is None else reading.frame.to_local(restraint.at)
        for number in (each for each in (to, on) if each != NONE and restraint.at is not None):
            kind = f"member {reading.body(number)!r}" if to != NONE or reading.bends(number) else "body"
            nearest = _on_member(reading, key, restraint.at, geometries[number], kind)
            if reading.bends(number):
                point = nearest
                _note_move(reading, key, restraint.at, point, number)
        found.append((on, to, point, list(restraint.fixes)))
    for number, geometry in enumerate(geometries):
        if reading.bends(number) and can_be_symmetric(problem):
            line = shapely.get_coordinates(geometry)
            for point in line[[0, -1]][crossing_ends(reading.mirrors, line)]:
                # A restraint there says how the halves are joined, as by a hinge.
                if not any(number in each[:2] and norm(each[2] - point) < JOINT for each in found):
                    found.append((number, NONE, point, ["x", "rotation"]))
                    reading.notices.append(of_members.wall_goes_on(reading.body(number), reading.place(point)))
    every = Links(
        np.array([each[:2] for each in found], dtype=np.intp).reshape(-1, 2),
        np.array([each[2] for each in found], dtype=float).reshape(-1, 2),
        np.array([[name in each[3] for name in FREEDOMS] for each in found], dtype=bool).reshape(-1, 3),
    )
    in_space = every.take(every.holders[:, 1] == NONE)
    return Holds(in_space.holders[:, 0], in_space.points, in_space.fixes), every.take(every.holders[:, 1] != NONE)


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
        lacks = "tension" if not strut.tension else "" if strut.compression else "compression"
        places = [reading.place(each) for each in ends[index]]
        reading.notices.append(of_members.strut_ends(reading.problem.spell(key[:2]), names, places, lacks))
    return holders, ends


def refuse_if_on_a_wall(reading: Reading, index: int, stretches: dict[Key, Stretch], linework: Linework) -> None:
    """A load on a line is on the ground. Where a wall leaves the ground, that line may have been meant to follow it."""
    load = reading.problem.loads[index]
    line = shapely.LineString(reading.frame.to_local(load.line))
    off_the_ground = line - shapely.MultiLineString(list(linework.ends[linework.outline])).buffer(JOINT)
    for number, wall in enumerate(reading.problem.walls):
        if (off_the_ground & stretches["walls", number].geometry.buffer(JOINT)).length > 4 * JOINT:
            reason = (
                f"runs along {wall.name!r}, off the ground. Give that part as a load with body = {wall.name!r} too."
            )
            raise InputError(reason, ("loads", index, "line"), load.line)
