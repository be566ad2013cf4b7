"""The one rule for open water: where it stands, and how it presses on ground, bodies and cracks.

It stands where the table is drawn over air. There is none in a space that soil and supports close, nor outside a body
on the model's edge that the table is not drawn past. `dry` and `wet` overrule.
"""

from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import NONE, Bools, Floats, Ints, any_in_row, norm
from ublim.base.shapes import as_lines, as_pieces, as_points
from ublim.errors import InputError
from ublim.notices import of_water
from ublim.section.air import SEAL, Air, probes
from ublim.section.cutting import split_faces
from ublim.section.faces import Faces
from ublim.section.linework import ROUND_OFF, SAME_POINT
from ublim.section.members.bodies import JOINT, Abutments
from ublim.section.ponds import Ponds
from ublim.section.reading import Reading
from ublim.section.section import OpenWater, Pressures
from ublim.section.variations import values_at
from ublim.section.water_table import WaterTable, water_weight

# A pond's surface is level if it rises by less than this share of the pond's depth.
_LEVEL = 0.02
# A given pore pressure is taken as linear on so many parts of a body's base.
_PARTS = 32
# The sine of the lean of a face that counts as a side.
_UPRIGHT = 0.05


def find_open_water(
    reading: Reading, air: Air, table: WaterTable | None, ground: Floats, bare: Faces, abutments: Abutments
) -> tuple[OpenWater, Floats]:
    """The water, and its head (k, 2) at the ends of the bare segments `ground` (k, 2, 2)."""
    unit_weight = water_weight(reading.problem) * reading.frame.length
    bare = split_for_water(bare, table, abutments.points)
    on_support = lie_on(bare, air.supports.faces.take(air.supports.faces.body != NONE))
    uplift = _pore_pressure_under(reading, bare.take(on_support & np.isin(bare.body, abutments.bodies)), unit_weight)
    if table is None:
        nowhere = np.empty((0, 2))
        return OpenWater(nowhere, unit_weight, uplift, shapely.Polygon(), nowhere), np.zeros(ground.shape[:2])

    bare, on_support = (bare.take(~on_support), on_support[~on_support]) if len(uplift.body) else (bare, on_support)
    in_joint = on_support | _against_bodies(air, bare)
    faces = Faces.join(Faces.of(ground), bare.take(~in_joint))
    ponds = Ponds(air, table, faces)
    head = np.maximum(table.depths(faces.ends, probes(faces)[:, 0]), 0)
    # Under an overhang of a body, the table may have left the pond's level on its way through that body.
    level = np.where(faces.body == NONE, np.nan, ponds.levels[ponds.of_face])[:, None]
    head = np.where(np.isnan(level), head, np.maximum(level - faces.ends[..., 1], 0))

    head[ponds.screened] = 0
    wet, named = _wet_spaces(reading, ponds)
    outside = _outside_edge_bodies(reading, ponds, any_in_row(head), wet, named)
    head[~np.append(wet, True)[ponds.of_face] | outside] = 0
    pressed = head.max(axis=1) > SAME_POINT
    touched, holding = (np.isin(np.arange(len(wet)), each) for each in (ponds.of_face, ponds.of_face[pressed]))
    _report(reading, ponds, pressed, named, holding)

    standing, joints = shapely.union_all(ponds.spaces[holding]), bare.take(in_joint)
    pressures = Pressures.join(
        Pressures(faces.ends, head, faces.body),
        Pressures(joints.ends, _in_joints(air, table, joints, standing), joints.body),
        uplift,
    )
    dry = np.reshape([ponds.spot(each) for each in np.flatnonzero(touched & ~wet).tolist()], (-1, 2))
    water = OpenWater(table.corners, unit_weight, pressures.take(any_in_row(pressures.head > ROUND_OFF)), standing, dry)
    return water, head[: len(ground)]


def head_in_crack(reading: Reading, water: OpenWater, index: int, ends: Floats) -> Floats:
    """At the ends of a crack's segments (k, 2, 2). One that opens into a pond holds at least the pond's pressure."""
    crack, frame, y = reading.problem.cracks[index], reading.frame, ends[..., 1]
    of_table = np.zeros(y.shape)
    if len(water.table):
        middles, table = ends.mean(axis=1)[:, 0], WaterTable(water.table)
        of_table = np.maximum(np.maximum(*(table.depths(ends, middles + each) for each in (-SEAL, SEAL))), 0)
    if crack.water_level is None and not crack.filled:
        return of_table
    own = np.maximum((y.max() if crack.water_level is None else frame.local_level(crack.water_level)) - y, 0)
    pressed = water.pressures.take(water.pressures.body == NONE)
    mouths = shapely.STRtree(as_lines(pressed.ends)).query(as_points(ends.reshape(-1, 2)), "dwithin", SEAL)[0]
    if not (of_table.ravel()[mouths] > SAME_POINT).any():
        if crack.filled and of_table.min() > SAME_POINT:
            reading.notices.append(of_water.crack_filled_low(index))
        return np.asarray(own)
    if crack.water_level is not None and (of_table > own + SAME_POINT).any():
        reading.notices.append(of_water.crack_under_pond(index))
    return np.asarray(np.maximum(own, of_table))


def split_for_water(faces: Faces, table: WaterTable | None, points: Floats) -> Faces:
    """So that each piece is all wet or all dry, with a linear pressure."""
    if table is not None and len(faces.body):
        uprights = table.corners[:, None] * [1, 0] + [[0, -1e3], [0, 1e3]]
        # A pond may reach a face at its own level where the table has left that.
        levels = np.unique(table.corners[:, 1])[:, None, None] * [0, 1] + [[-1e3, 0], [1e3, 0]]
        cutters = as_lines(np.vstack([uprights, levels, as_pieces(table.extended(1e3))]))
        face, cutter = shapely.STRtree(cutters).query(as_lines(faces.ends), "intersects")
        crossings = shapely.get_coordinates(shapely.intersection(as_lines(faces.ends)[face], cutters[cutter]))
        points = np.vstack([points, crossings, table.corners])
    return split_faces(faces, points)


def lie_on(faces: Faces, others: Faces) -> Bools:
    face, other = shapely.STRtree(as_lines(others.ends)).query(as_points(faces.ends.mean(axis=1)), "dwithin", SEAL)
    return np.isin(np.arange(len(faces.body)), face[faces.body[face] == others.body[other]])


def _against_bodies(air: Air, faces: Faces) -> Bools:
    edges = air.bodies.edges
    face, edge = shapely.STRtree(as_lines(edges.ends)).query(as_points(faces.ends.mean(axis=1)), "dwithin", JOINT)
    opposed = (faces.outwards[face] * edges.outwards[edge]).sum(axis=1) < -0.99
    ahead = ((edges.ends[edge, 0] - faces.ends[face, 0]) * faces.outwards[face]).sum(axis=1) > -JOINT
    return np.isin(np.arange(len(faces.body)), face[opposed & ahead & (faces.body[face] != edges.body[edge])])


def _in_joints(air: Air, table: WaterTable, joints: Faces, standing: BaseGeometry) -> Floats:
    """Water gets between two bodies, or under one on a support, from the soil or from a pond."""
    seams = shapely.get_parts(shapely.union_all(shapely.buffer(as_lines(joints.ends), 2 * JOINT)))
    fed = shapely.union_all(seams[shapely.intersects(seams, air.soil) | shapely.intersects(seams, standing)])
    middles = joints.ends.mean(axis=1)
    return np.asarray(
        np.maximum(table.depths(joints.ends, middles[:, 0]), 0) * shapely.contains_xy(fed, *middles.T)[:, None]
    )


def _pore_pressure_under(reading: Reading, faces: Faces, unit_weight: float) -> Pressures:
    """Where the pore pressure is given, that is what lifts a body on a support."""
    water = reading.problem.water
    if water is None or water.pore_pressure is None or not len(faces.body):
        return Pressures(faces.ends[:0], np.empty((0, 2)), faces.body[:0])
    points = np.linspace(faces.ends[:, 0], faces.ends[:, 1], _PARTS + 1)
    ends = np.stack([points[:-1], points[1:]], axis=2).reshape(-1, 2, 2)
    values = values_at(
        water.pore_pressure, reading.frame.to_user(ends.reshape(-1, 2)), -np.inf, ("water", "pore_pressure")
    )
    return Pressures(ends, np.maximum(values, 0).reshape(-1, 2) / unit_weight, np.tile(faces.body, _PARTS))


def _wet_spaces(reading: Reading, ponds: Ponds) -> tuple[Bools, Bools]:
    """Which spaces hold water, and of which the user has said so or not."""
    water, air = reading.problem.water, ponds.air
    inside = shapely.get_coordinates(shapely.point_on_surface(ponds.spaces))
    wet, named = np.asarray(~shapely.contains_xy(air.closed, *inside.T)), np.zeros(len(inside), bool)
    for key in ("wet", "dry"):
        for index, typed in enumerate(getattr(water, key)):
            point = np.clip(reading.frame.to_local(typed), *(air.extent + np.array([[-0.2], [0.2]])))
            spaces = _spaces_meant(ponds, point)
            if spaces is None:
                reason = "is in the soil or a body, or on a face. Give a point in the air of the space."
                raise InputError(reason, ("water", key, index), typed)
            if not len(spaces):
                reading.notices.append(of_water.idle_space(key, index))
            if key == "dry" and (named & wet)[spaces].any():
                raise InputError("is in a space that 'wet' names too. Remove one.", ("water", key, index), typed)
            wet[spaces], named[spaces] = key == "wet", True
    return wet, named


def _spaces_meant(ponds: Ponds, point: Floats) -> Ints | None:
    """All of a closed space; otherwise the pond in which the point is, or that is straight below it."""
    air, spot = ponds.air, shapely.Point(point)
    if air.solid.intersects(spot):
        on_ray = not shapely.dwithin(shapely.union_all([air.soil, *air.bodies.geometries]), spot, 2 * SEAL)
        return _spaces_meant(ponds, point + 3 * SEAL) if on_ray else None
    # A point just beyond a line of symmetry is in the mirror image of a closed space.
    for whole in shapely.get_parts([air.lidded, air.closed]):
        if whole.intersects(spot) and shapely.dwithin(whole, as_points(probes(ponds.faces)), SEAL).any():
            return np.flatnonzero(shapely.area(shapely.intersection(ponds.spaces, whole)) > 0)
    falls = shapely.get_parts(shapely.LineString([point, point - [0, 1e3]]).difference(air.solid))
    return np.flatnonzero(shapely.intersects(ponds.spaces, falls[shapely.distance(falls, spot).argmin()]))[:1]


def _outside_edge_bodies(reading: Reading, ponds: Ponds, under: Bools, wet: Bools, named: Bools) -> Bools:
    """The faces on the outer side of a body at the model's edge, where the table is not drawn past it."""
    air, faces, table = ponds.air, ponds.faces, ponds.table.corners
    halved = np.array([*("x" not in each.free for each in reading.bodies), False])
    outside, x = np.zeros(len(under), bool), faces.ends[..., 0]
    reached, chosen = under & np.append(wet, False)[ponds.of_face], np.append(named, False)[ponds.of_face]
    for sign, name, edge, end in zip((-1, 1), ("left", "right"), air.extent[:, 0], table[[0, -1], 0], strict=True):
        lengths = norm(faces.ends[:, 1] - faces.ends[:, 0])
        upright = (sign * faces.outwards[:, 0] > 1 - _UPRIGHT**2 / 2) & (
            np.abs(x - edge).max(axis=1) < JOINT + _UPRIGHT * lengths
        )
        # A wall that stands out of the water has all that lies between it and the edge on its outer side.
        outer = np.flatnonzero(sign * (shapely.bounds(ponds.spaces)[:, 1 + sign] - edge) > JOINT)
        grounded = ponds.of_face[under & (faces.body == NONE)]
        emerging = np.isin(faces.body, faces.body[~under]) | (
            ponds.table.depths(faces.ends, x.mean(axis=1)) < JOINT
        ).any(axis=1)
        walled = np.setdiff1d(np.intersect1d(outer, ponds.of_face[under & emerging]), grounded)
        facing = upright | (np.isin(ponds.of_face, walled) & (sign not in air.mirrors))
        undrawn = sign * (x.mean(axis=1) - end) > JOINT
        drawn_past = sign * (end - edge) > JOINT
        own = reached & ~chosen & (faces.body != NONE) & (facing | undrawn)
        outside |= own & (not drawn_past)
        # Half a body, which is held on a line of symmetry, has no outer side to speak of.
        own &= ~reading.frame.on_axis(faces.ends)
        for body in np.unique(faces.body[own & ~(halved[faces.body] & (sign in air.mirrors))]):
            reading.notices.append(
                (of_water.outer_side_wet if drawn_past else of_water.outer_side_dry)(reading.body(body), name)
            )
        if (reached & ~chosen & upright & (faces.body == NONE)).any():
            reading.notices.append(of_water.edge_wet(name))
    return outside


def _is_pit(ponds: Ponds, space: int) -> bool:
    """Whether a pond ends within the model, or at a line of symmetry, on both sides."""
    air, (left, right) = ponds.air, ponds.spaces[space].bounds[::2]
    margins = np.array([left - air.extent[0, 0], air.extent[1, 0] - right])
    return bool(margins.min() > 0 and margins.max() > JOINT)


def _report(reading: Reading, ponds: Ponds, pressed: Bools, named: Bools, holding: Bools) -> None:
    air, faces = ponds.air, ponds.faces
    for space in np.setdiff1d(ponds.of_face, NONE).tolist():
        own, spot = ponds.of_face == space, ponds.spot(space)
        place = reading.place(spot)
        if not holding[space]:
            if named[space]:
                start, end = (reading.place(each) for each in np.sort(faces.ends[own].reshape(-1, 2), axis=0)[[0, -1]])
                reading.notices.append(of_water.space_named_dry(start, end))
            elif shapely.contains_xy(air.closed, *spot):
                reading.notices.append(of_water.closed_space_dry(place))
            continue
        if not named[space] and shapely.contains_xy(air.lidded, *spot):
            reading.notices.append(of_water.lidded_space_wet(place))
        elif not named[space] and _is_pit(ponds, space):
            # Water that touches no ground has nowhere to come from.
            contained = (faces.body[own & pressed] != NONE).all()
            reading.notices.append((of_water.hollow_in_bodies_wet if contained else of_water.hollow_wet)(place))
        surface = ponds.surfaces[space]
        run, drop = np.abs(surface[:, 1] - surface[:, 0]).T
        depth = ponds.table.corners[:, 1].max() - faces.ends[own, :, 1].min()
        on_body = (pressed & own & (faces.body != NONE)).any()
        for start, end in surface[(drop > _LEVEL * depth) & (drop > (_LEVEL if on_body else 1) * run)][:1]:
            reading.notices.append(of_water.sloping_pond(reading.place(start), reading.place(end)))


def with_cracks(water: OpenWater, ends: Floats, head: Floats) -> OpenWater:
    """With the pressure on both faces of these segments."""
    both = Pressures(np.vstack([ends, ends[:, ::-1]]), np.vstack([head, head[:, ::-1]]), np.full(2 * len(ends), NONE))
    return replace(water, pressures=Pressures.join(water.pressures, both.take(any_in_row(both.head))))
