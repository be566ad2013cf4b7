"""Where bodies bear on one another and on supports: without tension, and with or without friction."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats, cross, dot, norm, turn_left
from ublim.base.shapes import as_lines, as_points
from ublim.notices import of_members
from ublim.notices.notice import Notice
from ublim.section.faces import Faces, Supports
from ublim.section.linework import SAME_POINT
from ublim.section.members.bodies import HAIRLINE, JOINT, Abutments, Freedoms, Links, Shapes, touching_distance
from ublim.section.reading import Reading

# In radians: directions that differ by less are one.
_PARALLEL = 0.02

# A point of contact, and the normal there that points into the first of the two.
_Touch = tuple[Floats, Floats]


def find_abutments(reading: Reading, shapes: Shapes, supports: Supports, freedoms: Freedoms, links: Links) -> Abutments:
    """Where the holds of both sides keep a contact from opening or closing, they take the force, and it is left out."""
    rows: list[tuple[int, int, Floats, Floats, float]] = []

    def add(first: int, second: int, touches: list[_Touch], friction: float, bearing: Notice) -> None:
        distinct = _apart(touches) if reading.bends(first) or reading.bends(second) else _distinct(touches)
        live = [each for each in distinct if any(freedoms.can_move(body, *each) for body in (first, second))]
        rows.extend((first, second, *each, friction) for each in live)
        if live:
            reading.notices.append(bearing)
        elif touches and (second != NONE or friction):
            other = None if second == NONE else reading.body(second)
            reading.notices.append(of_members.held_contact(reading.body(first), other))

    bodies = reading.bodies
    for number, body in enumerate(bodies):
        # A smooth body slides on a rough support too, as it would on rock.
        angle = body.interface.friction_angle
        angle = 0 if angle is None and not body.interface.roughness else angle
        stuck = of_members.cannot_slide_though_smoothed if body.interface.roughness < 1 else of_members.cannot_slide
        bearing = stuck(body.name) if angle is None else of_members.bears_on(body.name, None, angle)
        friction = math.inf if angle is None else math.tan(math.radians(angle))
        fixed, rollers = (supports.faces.take(each) for each in (supports.rough, ~supports.rough))
        add(number, NONE, _on_supports(shapes, number, fixed), friction, bearing)
        add(number, NONE, _on_supports(shapes, number, rollers), 0, of_members.bears_on_roller(body.name))
    for first, second in combinations(range(len(bodies)), 2):
        names = reading.body(first), reading.body(second)
        miss = touching_distance(shapes.geometries[first], shapes.geometries[second])
        link = shapely.shortest_line(shapes.geometries[first], shapes.geometries[second])
        joined = links.between(first, second)
        if miss < link.length < HAIRLINE and not len(joined):
            reading.notices.append(
                of_members.bodies_miss(
                    *names, link.length * reading.frame.length, reading.place(np.array(link.coords[0]))
                )
            )
        if link.length > miss:
            continue
        own, other = (shapes.edges.take(shapes.edges.body == each) for each in (first, second))
        touches = list(_between(own, other, miss))
        if (reading.bends(first) or reading.bends(second)) and any(_face_to_face(own, other, miss)):
            # Between rigid faces two points stand for all; a wall could bend into the other between them.
            raise shapes.stretches[second].error(
                f"lies along {reading.spell(first)}, and a wall can bear only at points. "
                "End it where they meet, or draw both as one wall."
            )
        given = [bodies[each].interface.friction_angle for each in (first, second)]
        angle = min((each for each in given if each is not None), default=0)
        loose = [each for each in touches if not (norm(joined - each[0]) < HAIRLINE).any()]
        bearing = of_members.bears_on(*names, angle)
        if loose and (reading.bends(first) or reading.bends(second)):
            bearing = of_members.meet_unjoined(*names, reading.place(loose[0][0]), angle)
        add(first, second, loose, math.tan(math.radians(angle)), bearing)
        if not touches and not len(joined):
            reading.notices.append(of_members.corners_meet(*names))
    for number, body in enumerate(bodies):
        if body.interface.friction_angle is not None and not any(number in row[:2] for row in rows):
            reading.notices.append(of_members.idle_friction_angle(body.name))
    return Abutments(
        np.array([row[:2] for row in rows], dtype=np.intp).reshape(-1, 2),
        np.array([row[2] for row in rows], dtype=float).reshape(-1, 2),
        np.array([row[3] for row in rows], dtype=float).reshape(-1, 2),
        np.array([row[4] for row in rows], dtype=float),
    )


def _apart(touches: list[_Touch]) -> list[_Touch]:
    """Each once."""
    return list(
        {(*np.round(point / JOINT), *np.round(normal, 6)): (point, normal) for point, normal in touches}.values()
    )


def _distinct(touches: list[_Touch]) -> list[_Touch]:
    """Of those in one line with one normal, the outermost two stand for all."""
    kept: list[_Touch] = []
    while touches:
        point, normal = touches[0]
        alike = [
            dot(normal, each[1]) > 1 - 1e-9 and abs(dot(each[0] - point, normal)) < 3 * SAME_POINT for each in touches
        ]
        row = sorted(
            (each for each, own in zip(touches, alike, strict=True) if own),
            key=lambda each: cross(each[0], normal).item(),
        )
        kept += [row[0], row[-1]] if norm(row[-1][0] - row[0][0]) > 3 * SAME_POINT else row[:1]
        touches = [each for each, own in zip(touches, alike, strict=True) if not own]
    return kept


def _on_supports(shapes: Shapes, number: int, faces: Faces) -> list[_Touch]:
    """The ends of its supported faces, and its corners that reach a support of the soil other than at its end."""
    own = faces.take(faces.body == number)
    touches = [(point, -normal) for ends, normal in zip(own.ends, own.outwards, strict=True) for point in ends]
    soil = faces.take(faces.body == NONE)
    corners = np.unique(shapes.edges.ends[shapes.edges.body == number].reshape(-1, 2), axis=0)
    corner, face = shapely.STRtree(as_lines(soil.ends)).query(as_points(corners), "dwithin", 2 * SAME_POINT)
    inner = np.bincount(corner, minlength=len(corners))[corner] > 1
    return touches + list(zip(corners[corner[inner]], -soil.outwards[face[inner]], strict=True))


def _between(first: Faces, second: Faces, miss: float) -> Iterator[_Touch]:
    flat = list(_face_to_face(first, second, miss))
    yield from flat
    for own, other, sign in ((first, second, 1), (second, first, -1)):
        for corner in np.unique(own.ends[:, 0], axis=0):
            if all(norm(corner - point) > 2 * miss for point, _ in flat):
                yield from ((corner, sign * normal) for normal in _at_corner(corner, own, other, miss))


def _face_to_face(first: Faces, second: Faces, miss: float) -> Iterator[_Touch]:
    for own, other in shapely.STRtree(as_lines(second.ends)).query(as_lines(first.ends), "dwithin", miss).T:
        start, normal = second.ends[other, 0], second.outwards[other]
        tangent, length = turn_left(normal), norm(second.ends[other, 1] - start)
        along, above = (dot(first.ends[own, ::-1] - start, each) for each in (tangent, normal))
        shared = np.clip(along, 0, length)
        if shared[1] - shared[0] > 2 * miss and np.abs(np.interp(shared, along, above)).max() <= miss:
            yield from ((start + each * tangent, normal) for each in shared)


def _at_corner(corner: Floats, own: Faces, other: Faces, miss: float) -> Iterator[Floats]:
    """The normals, towards its own body, on which a corner bears: that of a face, or the axis of a line's tip."""
    leaving, beyond = _ways_from(corner, own, SAME_POINT), _ways_from(corner, other, 2 * miss)
    if not len(beyond):
        near = other.outwards[shapely.distance(as_lines(other.ends), shapely.Point(corner)) <= miss]
        heights = near @ leaving.T
        yield from near[(heights > -_PARALLEL).all(axis=1) & (heights > _PARALLEL).any(axis=1)]
    elif len(leaving) == 1:
        # Two tips bear only end to end: at an angle, either might pass the other.
        squarely = _PARALLEL if len(beyond) > 1 else -math.cos(_PARALLEL)
        yield from leaving[: int((beyond @ leaving[0] < squarely).all())]


def _ways_from(point: Floats, edges: Faces, miss: float) -> Floats:
    """The distinct directions (k, 2) in which a body's edges leave its corner at this point, if it has one there."""
    both = np.vstack([edges.ends, edges.ends[:, ::-1]])
    chords = np.unique(np.diff(both[norm(both[:, 0] - point) <= miss], axis=1)[:, 0], axis=0)
    return np.asarray(chords / norm(chords)[:, None])
