"""The heads and drains of seepage on the linework, the open water that they bring, and the cut along its surface."""

from dataclasses import dataclass

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, Ints, any_in_row, norm
from ublim.base.shapes import as_lines, as_pieces, as_points
from ublim.errors import InputError, Key
from ublim.notices import of_seepage
from ublim.section.air import SEAL, Air, probes
from ublim.section.cutting import add_lines, add_vertices, split_faces
from ublim.section.faces import Faces
from ublim.section.flow import Flow
from ublim.section.inclusions import add_stretch
from ublim.section.linework import ROUND_OFF, SAME_POINT, Linework
from ublim.section.members.bodies import JOINT
from ublim.section.open_water import lie_on
from ublim.section.outline import Stretch, cover, place, segments_under
from ublim.section.reading import Reading
from ublim.section.section import OpenWater, Pressures
from ublim.section.water_table import water_weight

# Of the model's height: how closely the zones follow the free surface.
_FOLLOWS = 3e-3


@dataclass(frozen=True)
class WaterHeads:
    """For each segment: the `level` of its head where it is under water, or else not a number; and
    whether it is `drained` by a drain or by a head's line."""

    level: Floats
    drained: Bools


def place_water_heads(reading: Reading, linework: Linework) -> tuple[Linework, dict[Key, Stretch]]:
    """With a vertex wherever a line passes its level."""
    seepage, frame, stretches = reading.problem.seepage, reading.frame, dict[Key, Stretch]()
    for index, drain in enumerate(seepage.drains if seepage else ()):
        stretch = place(drain.line, ("seepage", "drains", index, "line"), linework, frame, reading.notices, True)
        stretches["drains", index], linework = stretch, add_stretch(linework, stretch)
    for index, head in enumerate(seepage.heads if seepage else ()):
        stretch = place(head.line, ("seepage", "heads", index, "line"), linework, frame, reading.notices)
        stretches["heads", index], linework = stretch, add_vertices(linework, stretch.points)
        ends = linework.ends[cover(stretch, linework, frame)[0]]
        linework = add_vertices(linework, _at_level(ends, frame.local_level(head.level)))
    return linework, stretches


def _at_level(ends: Floats, level: float) -> Floats:
    start, end = ends[np.prod(ends[..., 1] - level, axis=1) < 0].transpose(1, 0, 2)
    return np.asarray(start + ((level - start[:, 1]) / (end - start)[:, 1])[:, None] * (end - start))


def split_for_heads(reading: Reading, stretches: dict[Key, Stretch], faces: Faces, joints: Floats) -> Faces:
    """So that each piece is all wet or all dry: at every level, at the `joints`, and over the ends of each pond."""
    cuts = [joints]
    for index, head in enumerate(reading.problem.seepage.heads if reading.problem.seepage else ()):
        stretch, level = stretches["heads", index], reading.frame.local_level(head.level)
        across = np.append(stretch.points[[0, -1], 0], _at_level(stretch.pieces, level)[:, 0])
        cuts += [_at_level(faces.ends, level), *(_at_level(faces.ends[..., ::-1], x)[:, ::-1] for x in across)]
    return split_faces(faces, np.vstack(cuts))


def find_water_heads(reading: Reading, stretches: dict[Key, Stretch], linework: Linework) -> WaterHeads:
    seepage, count = reading.problem.seepage, len(linework.segments)
    assert seepage is not None
    number, level, drained = np.full(count, NONE), np.full(count, np.nan), np.zeros(count, bool)
    for index, head in enumerate(seepage.heads):
        stretch, own = stretches["heads", index], reading.frame.local_level(head.level)
        segments = cover(stretch, linework, reading.frame)[0]
        for other in number[segments[drained[segments]]][:1]:
            raise stretch.error(f"overlaps seepage.heads[{other}]. Shorten one of them.")
        number[segments], drained[segments] = index, True
        level[segments[linework.ends[segments, :, 1].max(axis=1) < own + 2 * SAME_POINT]] = own
    if np.isnan(level).all():
        reason = "has no line that is under its level, so no water enters. A level is the y of the water's surface."
        raise InputError(reason, ("seepage", "heads"))
    for index in range(len(seepage.drains)):
        stretch = stretches["drains", index]
        segments, _, whole = segments_under(stretch, linework, outline_only=False)
        if not whole.all():
            raise stretch.error("leaves the soil. End it on the outline.")
        if np.isfinite(level[segments]).any():
            raise stretch.error("lies under the water of a head. Shorten one of them.")
        drained[segments] = True
    _refuse_steps(reading, linework, level, number)
    return WaterHeads(level, drained)


def _refuse_steps(reading: Reading, linework: Linework, level: Floats, number: Ints) -> None:
    """Two levels that meet would pass an endless discharge, unless a wall parts them."""
    wet = np.flatnonzero(np.isfinite(level))
    following = np.full(len(linework.vertices), NONE)
    following[linework.segments[wet, 0]] = wet
    after = following[linework.segments[wet, 1]]
    lines = [reading.frame.to_local(each.line) for each in reading.bodies if each.line]
    walls = shapely.MultiLineString(lines)
    for segment in wet[(after != NONE) & (np.abs(level[after] - level[wet]) > SAME_POINT)]:
        point = linework.ends[segment, 1]
        if not shapely.dwithin(walls, shapely.Point(point), JOINT):
            reason = (
                f"meets another level at {reading.frame.spell(point)}, where the discharge would be endless. "
                "Part them by a wall, a body or a stretch of support."
            )
            raise InputError(reason, ("seepage", "heads", int(number[segment]), "line"))


def water_at_heads(
    reading: Reading, air: Air, heads: WaterHeads, ground: Faces, bare: Bools, faces: Faces
) -> tuple[OpenWater, Floats]:
    """The open water, and its head (k, 2) on the `bare` ones of the segments, which are given as the `ground`.

    It presses on those `faces` of bodies that are in its pond. They must have been split for it.
    """
    depths = np.nan_to_num(np.maximum(heads.level[:, None] - ground.ends[..., 1], 0))
    # A head on a lining has its water behind that.
    wet = (depths.max(axis=1) > SAME_POINT) & (bare | (ground.body != NONE))
    ponds = {
        level: _pond(
            reading, air, ground.take(wet & (heads.level == level)), ground.take(bare & (heads.level != level)), level
        )
        for level in np.unique(heads.level[wet])
    }
    faces = faces.take(~lie_on(faces, air.supports.faces))
    on_bodies = np.zeros(faces.ends.shape[:2])
    for level, pond in ponds.items():
        own = np.asarray(shapely.contains_xy(pond, *probes(faces).T))
        _refuse_overtopping(
            reading, air, faces.take(own), ground.take(wet & (heads.level == level)), ground.take(bare), level
        )
        for face in np.flatnonzero(own & any_in_row(on_bodies))[:1]:
            reason = f"has two levels of water against {reading.spell(faces.body[face])}. Raise it, to part them."
            raise InputError(reason, ("seepage", "heads"))
        on_bodies[own] = np.maximum(level - faces.ends[own, :, 1], 0)
    pressures = Pressures.join(
        Pressures(ground.ends, depths, ground.body).take(bare), Pressures(faces.ends, on_bodies, faces.body)
    )
    nowhere, weight = np.empty((0, 2)), water_weight(reading.problem) * reading.frame.length
    pressed = pressures.take(any_in_row(pressures.head > ROUND_OFF))
    return OpenWater(nowhere, weight, pressed, shapely.union_all(list(ponds.values())), nowhere), depths[bare]


def _refuse_overtopping(reading: Reading, air: Air, wetted: Faces, own: Faces, bare: Faces, level: float) -> None:
    """Water that runs over a body to ground without its head, or off the model, would press on its back too."""
    left, bottom, right, _ = air.box.bounds
    fed, beyond = (
        shapely.multilinestrings(as_lines(each.ends + 2 * SEAL * each.outwards[:, None])) for each in (own, bare)
    )
    for body in np.unique(wetted.body).tolist():
        top = air.bodies.geometries[body].bounds[3]
        if top < level:
            spaces = shapely.get_parts(shapely.box(left, bottom, right, top - 3 * SEAL).difference(air.solid))
            behind = spaces[~shapely.intersects(spaces, fed)]
            behind = behind[shapely.intersects(behind, beyond) | shapely.intersects(behind, air.box.boundary)]
            if shapely.contains_xy(shapely.union_all(behind), *probes(wetted.take(wetted.body == body)).T).any():
                reason = (
                    f"has water that runs over the top of {reading.spell(body)}, with no ground of that head beyond "
                    "it. Raise it above the level, or give the ground on both its sides that head."
                )
                raise InputError(reason, ("seepage", "heads"))


def _pond(reading: Reading, air: Air, own: Faces, others: Faces, level: float) -> shapely.Geometry:
    """The air under the level that touches its `own` ground. If it would flood `others`, it ends with that ground."""
    (left, bottom, right, _), spots = air.box.bounds, shapely.MultiPoint(probes(own))

    def between(start: float, end: float) -> shapely.Geometry:
        spaces = shapely.get_parts(shapely.box(start, bottom, end, level).difference(air.solid))
        return shapely.union_all(spaces[shapely.intersects(spaces, spots)])

    pond, lowest = between(left, right), others.ends[np.arange(len(others.body)), others.ends[..., 1].argmin(axis=1)]
    feet = probes(others) + 0.99 * (lowest - others.ends.mean(axis=1))
    flooded = shapely.contains_xy(pond, *feet.T) & (feet[:, 1] < level - JOINT)
    if not flooded.any():
        return pond
    place = reading.place(feet[flooded][0])
    reading.notices.append(of_seepage.pond_not_held(level * reading.frame.length + reading.frame.origin[1], place))
    return between(own.ends[..., 0].min() - 4 * SEAL, own.ends[..., 0].max() + 4 * SEAL)


def cut_at_free_surface(linework: Linework, flow: Flow) -> Linework:
    """Along a few straight pieces, whose corners are moved onto any line so near that they would cut a sliver."""
    reach = _FOLLOWS * float(np.ptp(linework.vertices[:, 1]))
    for line in flow.free_surface(linework.ends[linework.outline]):
        if line.length > 4 * reach:
            points, lines = (
                shapely.get_coordinates(line.simplify(reach)),
                shapely.multilinestrings(as_lines(linework.ends)),
            )
            for near in (lines, shapely.multipoints(linework.vertices)):
                nearest = shapely.get_coordinates(shapely.shortest_line(near, as_points(points)))[::2]
                points = np.where((norm(nearest - points) < reach)[:, None], nearest, points)
            linework = add_lines(add_vertices(linework, points), as_pieces(points))
    return linework
