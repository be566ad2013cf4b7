"""Bodies on the section: their shapes, their faces that no soil touches, and the ways in which they may move.

A wall is placed, touched and pressed by water as a body is. As a body it has no freedom: `beams.py` lets it move.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from ublim.base.arrays import NONE, Bools, Columns, Floats, Ints, cross, norm, turn_left
from ublim.base.shapes import as_pieces
from ublim.errors import InputError
from ublim.problem.members.bodies import Body
from ublim.section.faces import Contacts, Faces
from ublim.section.linework import SAME_POINT, Linework, distances_along
from ublim.section.outline import Stretch, segments_under
from ublim.section.reading import Reading

# Two bodies that touch may miss one another by this share of the model's size, and that of their own length.
JOINT, _MISS_OF_LENGTH = 5e-4, 3e-3
# A gap that is narrower than this share of the model's size cannot be seen in a picture.
HAIRLINE = 1.5e-3


NO_FACES = Faces.of(np.empty((0, 2, 2)))


@dataclass(frozen=True)
class Abutments(Columns):
    """The `points` (k, 2) at which one of two `bodies` (k, 2) bears on the other, or on a support if that is `NONE`.

    The `normals` (k, 2) point into the first. `friction` is tanδ, and infinite where there can be no slip.
    Rigid faces that meet along a line have an abutment at each end of it.
    """

    bodies: Ints
    points: Floats
    normals: Floats
    friction: Floats


@dataclass(frozen=True)
class Holds(Columns):
    """The `points` (k, 2) at which each `body` or pile is held by `free` or a restraint, and what that `fixes`."""

    body: Ints
    points: Floats
    fixes: Bools


@dataclass(frozen=True)
class Links(Columns):
    """The `points` (k, 2) at which a restraint joins two `holders` (k, 2), and what it `fixes` (k, 3) between them."""

    holders: Ints
    points: Floats
    fixes: Bools

    def between(self, first: int, second: int) -> Floats:
        """The points at which these two are joined."""
        return np.asarray(self.points[(np.sort(self.holders, axis=1) == sorted((first, second))).all(axis=1)])


@dataclass(frozen=True)
class Bodies:
    """`free` (bodies, 3) tells whether each may move in each of its `modes`: two translations, usually x and y, and
    rotation about its pivot. That is its centre, unless a restraint holds it elsewhere.

    `widths` are the lengths over which they touch the soil, or their `sizes` if they touch none. `outlines` are their
    corners as they were placed. The first so many as are `stated` are the problem's own bodies. `shares` are those of
    the frame's breadth that they take up.
    """

    stated: int
    outlines: tuple[Floats, ...]
    centres: Floats
    pivots: Floats
    sizes: Floats
    widths: Floats
    modes: Floats
    free: Bools
    holds: Holds
    abutments: Abutments
    shares: Floats

    @classmethod
    def of(
        cls,
        shapes: "Shapes",
        freedoms: "Freedoms",
        abutments: Abutments,
        contacts: Contacts,
        ends: Floats,
        reading: Reading,
    ) -> Self:
        """`ends` are those of the section's segments."""
        touching = contacts.body != NONE
        lengths = norm(ends[touching, 1] - ends[touching, 0])
        touched = np.bincount(contacts.body[touching], lengths, len(shapes.sizes))
        widths = np.where(touched > 0, touched, shapes.sizes).astype(float)
        girths = np.bincount(
            contacts.body[touching], lengths * reading.frame.girth(ends[touching].mean(axis=1)), len(widths)
        )
        girths = np.where(touched > 0, girths / widths, reading.frame.girth(shapes.centres))
        return cls(
            sum(each.key[0] == "bodies" for each in shapes.stretches),
            tuple(each.points for each in shapes.stretches),
            shapes.centres,
            freedoms.pivots,
            shapes.sizes,
            widths,
            freedoms.modes,
            freedoms.free,
            freedoms.holds,
            abutments,
            girths * reading.length_shares,
        )

    @cached_property
    def areas(self) -> Floats:
        """What a force on each is divided by to be a stress."""
        return self.widths * self.shares

    @cached_property
    def units(self) -> Floats:
        """The same (bodies, 3) for two forces and a moment."""
        return np.asarray(self.widths[:, None] ** [1, 1, 2] * self.shares[:, None])

    @cached_property
    def abutment_widths(self) -> Floats:
        """The length by which the force at each abutment is divided, to be compared with a stress."""
        return np.asarray(np.append(self.areas, 0)[self.abutments.bodies].max(axis=1))

    def along_modes(self, wrenches: Floats) -> Floats:
        """Forces and moments, or velocities, (bodies, 3) resolved along the modes."""
        return np.asarray(np.einsum("bij,bj->bi", self.modes, wrenches))


@dataclass(frozen=True)
class Shapes:
    """The bodies as they were placed."""

    stretches: list[Stretch]

    @cached_property
    def geometries(self) -> list[shapely.Polygon | shapely.LineString]:
        return [each.geometry for each in self.stretches]

    @cached_property
    def centres(self) -> Floats:
        return np.array([each.centroid.coords[0] for each in self.geometries]).reshape(-1, 2)

    @cached_property
    def sizes(self) -> Floats:
        return np.array([norm(np.ptp(each.points, axis=0)) for each in self.stretches], dtype=float)

    @cached_property
    def edges(self) -> Faces:
        """From corner to corner. A line has a face on each side."""
        parts = [NO_FACES]
        for number, geometry in enumerate(self.geometries):
            pieces = as_pieces(shapely.get_coordinates(shapely.orient_polygons(geometry.simplify(SAME_POINT))))
            parts.append(Faces.of(pieces if geometry.area else np.vstack([pieces, pieces[:, ::-1]]), number))
        return Faces.join(*parts)

    def segments_of(self, number: int, linework: Linework) -> Ints:
        """Those on which the body touches the soil. A line along a polygon's edge comes between that and the soil."""
        own = segments_under(self.stretches[number], linework, outline_only=False)[0]
        for stretch, geometry in zip(self.stretches, self.geometries, strict=True):
            if self.geometries[number].area and not geometry.area:
                own = own[~np.isin(own, segments_under(stretch, linework, outline_only=False)[0])]
        return own

    def bare_faces(self, linework: Linework) -> Faces:
        """What the soil leaves of the edges, and the backs of lines that lie on the outline."""
        parts = [NO_FACES]
        for number, (stretch, geometry) in enumerate(zip(self.stretches, self.geometries, strict=True)):
            segments, along, _ = segments_under(stretch, linework, outline_only=False)
            corners = distances_along(stretch.points)
            covered = np.sort(along[np.isin(segments, self.segments_of(number, linework))], axis=1) * corners[-1]
            spans = as_pieces(np.unique(np.append(corners, covered)))
            middles = spans.mean(axis=1)
            depth = np.subtract(*(np.searchsorted(np.sort(each), middles) for each in covered.T))
            spans = spans[(depth == 0) & (np.ptp(spans, axis=1) > 3 * SAME_POINT)]
            bare = np.stack([np.interp(spans, corners, each) for each in stretch.points.T], axis=-1)
            if isinstance(geometry, shapely.Polygon):
                parts.append(Faces.of(bare if geometry.exterior.is_ccw else bare[:, ::-1], number))
            else:
                backs = linework.ends[segments[linework.materials[segments, 1] == NONE]]
                parts.append(Faces.of(np.vstack([bare, bare[:, ::-1], backs]), number))
        return Faces.join(*parts)


def touching_distance(first: BaseGeometry, second: BaseGeometry) -> float:
    """Two bodies that miss or overlap one another by less than this were meant to touch."""
    halves = [each.area / each.length / 2 for each in (first, second) if each.area]
    return max(min(JOINT, _MISS_OF_LENGTH * min(first.length, second.length), *halves), SAME_POINT)


def refuse_overlaps(reading: Reading) -> None:
    problem, frame = reading.problem, reading.frame
    drawn = [(key, each) for key, each in reading.placed.items() if each.polygon or each.line]
    shapes = [
        shapely.Polygon(frame.to_local(each.polygon)) if each.polygon else shapely.LineString(frame.to_local(each.line))
        for _, each in drawn
    ]
    for earlier, later in combinations(range(len(shapes)), 2):
        first, second = shapes[earlier], shapes[later]
        miss = touching_distance(first, second)
        if not first.intersects(second) or min(first.length, second.length) < 10 * miss:
            continue
        if isinstance(first, shapely.LineString) and isinstance(second, shapely.LineString):
            shared = substring(first, 2 * miss, -2 * miss) & substring(second, 2 * miss, -2 * miss)
        else:
            shared = shapely.union(first.buffer(-miss) & second, second.buffer(-miss) & first)
        if not shared.is_empty:
            (key, body), place = drawn[later], frame.near(shapely.get_coordinates(shared.point_on_surface())[0])
            raise InputError(
                f"overlaps {problem.spell(drawn[earlier][0])} around {place}. "
                "Make them touch along an edge, or draw them as one body.",
                (*key, "polygon" if body.polygon else "line"),
                body.polygon or body.line,
            )


@dataclass(frozen=True)
class Freedoms:
    """As in `Bodies`: the `pivots`, the `modes` about them, which of those are `free`, and what `holds` the rest."""

    pivots: Floats
    modes: Floats
    free: Bools
    holds: Holds
    bends: Bools

    def can_move(self, body: int, point: Floats, direction: Floats) -> bool:
        """Whether any free mode moves this point of the body along the direction. A wall is held only at its holds."""
        if body != NONE and self.bends[body]:
            here = (self.holds.body == body) & (norm(self.holds.points - point) < JOINT)
            return bool((np.abs(direction) > SAME_POINT)[~self.holds.fixes[here, :2].any(axis=0)].any())
        wrench = np.append(direction, cross(point - self.pivots[body], direction))
        return body != NONE and bool((np.abs(self.modes[body] @ wrench)[self.free[body]] > SAME_POINT).any())


def find_freedoms(reading: Reading, shapes: Shapes, holds: Holds, moved: bool) -> Freedoms:
    """Unless `moved`, a body with a velocity is left to its loads like any other."""
    bodies, count = reading.bodies, len(reading.bodies)
    bends = np.array([reading.bends(each) for each in range(count)], dtype=bool)
    found = Freedoms(shapes.centres.copy(), np.tile(np.eye(3), (count, 1, 1)), np.zeros((count, 3), bool), holds, bends)
    for number in np.flatnonzero(~bends).tolist():
        body, centre = bodies[number], shapes.centres[number]
        own = holds.take(holds.body == number)
        # Each row is a direction in which a point cannot move.
        hold, axis = np.nonzero(own.fixes[:, :2])
        directions, arms = np.eye(2)[axis], own.points[hold] - centre
        found.free[number] = ~own.fixes.any(axis=0) & np.array([not reading.frame.rim, True, not reading.frame.rim])
        heading = body_heading(body) if moved else None
        if heading is not None and heading.all():
            # A slanting velocity ties x and y together, into one mode along it.
            directions, arms = np.vstack([directions, turn_left(heading)]), np.vstack([arms, [0, 0]])
            found.modes[number, :2, :2] = [heading, turn_left(heading)]
            found.free[number, :2] = [found.free[number, :2].all(), False]
        if found.free[number, 2] and len(directions):
            # The velocity of the centre in a unit rotation that every hold allows, if there is one.
            levers = cross(arms, directions)
            drift = np.linalg.lstsq(directions, -levers)[0].astype(float)
            found.free[number, 2] = np.abs(directions @ drift + levers).max() < SAME_POINT
            found.pivots[number] += turn_left(drift) * found.free[number, 2]
        if heading is not None and not found.can_move(number, centre, heading):
            reason = "is a movement that the body's restraints prevent. Change it, or them."
            raise InputError(reason, ("bodies", number, "velocity"), body.velocity)
    return found


def body_heading(body: Body) -> Floats | None:
    return None if body.velocity is None else np.array(body.velocity) / np.hypot(*body.velocity)
