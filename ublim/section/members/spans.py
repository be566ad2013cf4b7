"""Dividing walls and piles into spans, and finding the soil's grip on each span of a pile."""

from dataclasses import replace

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats, Ints, norm
from ublim.base.shapes import as_pieces, as_points
from ublim.errors import Key
from ublim.notices import of_members
from ublim.problem.design import Combination
from ublim.problem.members.beams import Pile
from ublim.section.curves import curve_of, friction_of
from ublim.section.cutting import add_vertices
from ublim.section.frame import Frame
from ublim.section.inclusions import Claims
from ublim.section.linework import SAME_POINT, THIRDS, Linework, distances_along
from ublim.section.members.beams import Beams, Nodes, Spans
from ublim.section.members.fastenings import Fastenings, nearest_point
from ublim.section.outline import Stretch, segments_under
from ublim.section.reading import Reading
from ublim.section.variations import kinks_along, values_at

# Of the model's size: a force that acts closer to a node acts on it.
_AT_NODE = 2e-5
# A point of the soil can carry nothing, so a base bears over the spacing, but on no more than this share of the pile.
_BASE_SHARE = 1 / 3
# Without a lateral resistance, a pile takes up its shear capacity over this share of its length in the soil.
_GRIP_IN_SHEAR = 0.05


def with_nodes(reading: Reading, stretches: dict[Key, Stretch], fastenings: Fastenings, linework: Linework) -> Linework:
    """With a vertex wherever a wall or pile needs a node in the soil, and where the bond of a bar kinks."""
    for holder, key in _keys(reading).items():
        stretch, marks = stretches[key], fastenings.marks[holder]
        if not stretch.geometry.is_simple:
            raise stretch.error("crosses or touches itself. Only its two ends may meet, to make a ring.")
        if key[0] == "piles":
            marks = np.vstack([marks, _kinks(reading, stretch, linework)])
        linework = _marked(linework, stretch, marks)
    for index, bar in enumerate(reading.problem.reinforcement):
        start, end = (stretch := stretches["reinforcement", index]).points
        shares = kinks_along(bar.bond, stretch.points, reading.frame)
        linework = _marked(linework, stretch, start + shares[:, None] * (end - start))
    return linework


def _marked(linework: Linework, stretch: Stretch, marks: Floats) -> Linework:
    for mark in marks:
        ends = linework.ends[segments_under(stretch, linework, outline_only=False)[0]]
        if len(ends) and norm(ends - mark).min() > _AT_NODE:
            nearest = nearest_point(shapely.MultiLineString(list(ends)), mark)
            on_it = norm(nearest - nearest_point(stretch.geometry, mark)) <= stretch.tolerance
            if on_it and norm(ends - nearest).min() > _AT_NODE:
                linework = add_vertices(linework, nearest[None])
    return linework


def place_beams(
    reading: Reading,
    stretches: dict[Key, Stretch],
    fastenings: Fastenings,
    linework: Linework,
    frame: Frame,
    claims: Claims,
    factors: Combination,
) -> Beams:
    problem, keys, none = reading.problem, _keys(reading), np.empty(0, np.intp)
    nodes = [Nodes(none, np.empty((0, 2)), np.empty((0, 3), bool))]
    spans = [Spans(none, none.reshape(0, 2), none, np.empty((0, 2, 2, 2)))]
    capacity, weight = np.zeros((len(keys), 3)), np.zeros(len(keys))
    for number, (entry, (holder, key)) in enumerate(zip(problem.beams, keys.items(), strict=True)):
        stretch, first = stretches[key], sum(len(each.beam) for each in nodes)
        points, segments = _divided(stretch, fastenings.marks[holder], linework)
        grip, stress = np.zeros((len(segments), 2, 2, 2)), frame.stress
        if isinstance(entry, Pile):
            stress *= entry.spacing
            claims.take(stretch, _in_soil(stretch, segments[segments != NONE], linework))
            grip = _grip(reading, stretch, as_pieces(points), segments, linework, factors) / stress
        count = len(points) - bool(norm(points[-1] - points[0]) < SAME_POINT)
        nodes.append(Nodes(np.full(count, number), points[:count], np.zeros((count, 3), bool)))
        links = first + np.column_stack([np.arange(len(segments)), np.arange(1, len(points)) % count])
        spans.append(Spans(np.full(len(segments), number), links, segments, grip))
        # No shear can build up more than this along the pile.
        moment = entry.plastic_moment or (entry.shear_capacity or 0) * stretch.geometry.length * frame.length
        given = [entry.axial_capacity or np.inf, entry.shear_capacity or np.inf, moment / frame.length]
        capacity[number] = np.divide(given, stress * frame.length * getattr(factors.members, str(key[0])))
        weight[number] = (entry.weight or 0) / stress
    beams = Beams(
        lines=tuple(stretches[key].points for key in keys.values()),
        holders=np.array(list(keys), dtype=np.intp),
        is_pile=np.arange(len(keys)) >= len(problem.walls),
        capacity=capacity,
        weight=weight,
        named=np.array([each.name in problem.analysis.divided_members for each in problem.beams], dtype=bool),
        nodes=Nodes.join(*nodes),
        spans=Spans.join(*spans),
    )
    holds, fixed = fastenings.holds.take(np.isin(fastenings.holds.body, beams.holders)), beams.nodes.fixed.copy()
    np.logical_or.at(fixed, beams.nodes_at(holds.body, holds.points), holds.fixes)
    return replace(beams, nodes=replace(beams.nodes, fixed=fixed))


def _keys(reading: Reading) -> dict[int, Key]:
    """Of the beams, by their numbers as holders."""
    return {number: key for number, key in enumerate(reading.holders) if reading.bends(number)}


def _divided(stretch: Stretch, marks: Floats, linework: Linework) -> tuple[Floats, Ints]:
    """The nodes in order, and the segment under each span. In the soil they are the linework's own vertices."""
    segments, along, _ = segments_under(stretch, linework, outline_only=False)
    corners = distances_along(stretch.points)
    along = along * corners[-1]
    distances, points = along.ravel(), linework.ends[segments].reshape(-1, 2)
    low, high = np.sort(along, axis=1).T
    for distance in np.append(corners, shapely.line_locate_point(shapely.LineString(stretch.points), as_points(marks))):
        if not (np.abs(distances - distance) < _AT_NODE).any() and not ((low < distance) & (distance < high)).any():
            distances = np.append(distances, distance)
            points = np.vstack([points, shapely.get_coordinates(stretch.geometry.interpolate(distance))])
    order = np.argsort(distances, kind="stable")
    order = order[np.append(True, norm(np.diff(points[order], axis=0)) > 0)]
    middles = as_pieces(distances[order]).mean(axis=1)[:, None]
    span, under = np.nonzero((low < middles) & (middles < high))
    of_span = np.full(len(middles), NONE)
    of_span[span] = segments[under]
    return points[order], of_span


def _in_soil(stretch: Stretch, segments: Ints, linework: Linework) -> Ints:
    if not len(segments):
        raise stretch.error("is not in the soil, and so is free to fly away. Move it, or lengthen it.")
    if (linework.materials[segments, 1] == NONE).any():
        raise stretch.error("runs along the outline, where no soil can flow past it. Move it in, or make it a wall.")
    return segments


def _pile(reading: Reading, stretch: Stretch) -> Pile:
    return reading.problem.piles[int(stretch.key[1])]


def _base(reading: Reading, stretch: Stretch, linework: Linework) -> tuple[Floats, Floats]:
    """The lowest point of the pile in the soil, and the one up to which its base bears."""
    ends = linework.ends[_in_soil(stretch, segments_under(stretch, linework, outline_only=False)[0], linework)]
    head, tip = stretch.points[:: -1 if stretch.points[0, 1] < stretch.points[1, 1] else 1]
    points, upwards = ends.reshape(-1, 2), (head - tip) / norm(head - tip)
    lowest, embedded = points[norm(points - tip).argmin()], norm(ends[:, 1] - ends[:, 0]).sum()
    return lowest, lowest + upwards * min(
        _pile(reading, stretch).spacing / reading.frame.length, _BASE_SHARE * embedded
    )


def _kinks(reading: Reading, stretch: Stretch, linework: Linework) -> Floats:
    """The points between which the grip is linear."""
    pile, (start, end) = _pile(reading, stretch), stretch.points
    shares = [kinks_along(each, stretch.points, reading.frame) for each in (pile.lateral_resistance, pile.bond)]
    points = start + np.concatenate(shares)[:, None] * (end - start)
    return np.vstack([points, _base(reading, stretch, linework)[1]]) if pile.base_resistance else points


def _grip(
    reading: Reading, stretch: Stretch, ends: Floats, segments: Ints, linework: Linework, factors: Combination
) -> Floats:
    """Of one pile, in the user's units."""
    pile, frame, inside = _pile(reading, stretch), reading.frame, segments != NONE
    grip, points = np.zeros((len(ends), 2, 2, 2)), frame.to_user(ends[inside])
    lateral = pile.lateral_resistance
    if lateral is None:
        reach = _GRIP_IN_SHEAR * float(norm(points[:, 1] - points[:, 0]).sum())
        lateral = (pile.shear_capacity or 0) / reach
        reading.notices.append(of_members.pile_held_fast(pile.name, lateral, reach))
    for axis, (name, given) in enumerate({"bond": pile.bond or 0.0, "lateral_resistance": lateral}.items()):
        key = (*stretch.key[:2], name)
        values_at(given, points.reshape(-1, 2), key=key)  # the data must cover it
        # From points within each span, as a profile may step at its ends.
        within = values_at(given, (THIRDS @ points).reshape(-1, 2), key=key).reshape(-1, 2)
        at_ends = within @ np.array([[2, -1], [-1, 2]])
        grip[inside, :, axis] = np.where(at_ends > SAME_POINT * at_ends.max(), at_ends, 0)[..., None]
    if pile.base_resistance:
        lowest, highest = _base(reading, stretch, linework)
        bearing = inside & (norm(ends.mean(axis=1) - lowest) < norm(highest - lowest))
        length = float(norm(ends[bearing, 1] - ends[bearing, 0]).sum()) * frame.length
        grip[bearing, :, 0, int(stretch.points[0, 1] < stretch.points[1, 1])] += pile.base_resistance / length
        reading.notices.append(of_members.base_spread(pile.name, length))
    drained = [friction_of(each) > 0 or curve_of(each) is not None for each in reading.problem.materials.values()]
    of_soil = np.where(drained, factors.ground.friction, factors.ground.undrained)[linework.materials[segments]]
    return np.asarray(grip / np.reshape(factors.members.bond or of_soil.max(axis=1), (-1, 1, 1, 1)))
