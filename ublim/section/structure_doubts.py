"""What is to be said of walls, piles, struts and reinforcement, once the section is whole."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import NONE, Floats, norm
from ublim.base.shapes import as_lines
from ublim.notices import of_members
from ublim.notices.notice import Notice
from ublim.problem.members.bodies import FREEDOMS
from ublim.section.linework import SAME_POINT
from ublim.section.members.bodies import JOINT
from ublim.section.reading import Reading
from ublim.section.section import Section
from ublim.section.symmetry import SQUARE, can_be_symmetric, on_lines

# Of a wall's size: an end that is closer may have been meant to be fastened to it.
_NEAR, _NEAR_A_STRUT = 0.05, 0.1
# Of the same: soil that covers it more thinly is a sliver.
_SLIVER = 0.02


def of_structures(reading: Reading, section: Section) -> Iterator[Notice]:
    yield from _of_defaults(reading)
    yield from _of_bars(reading, section)
    yield from _of_loose_ends(reading, section)
    yield from _of_walls(reading, section)
    yield from _at_supports(reading, section)
    yield from _of_loads(reading, section)


def _of_defaults(reading: Reading) -> Iterator[Notice]:
    for beam in reading.problem.beams:
        keys = ("weight", "plastic_moment", "axial_capacity", "shear_capacity", "bond", "base_resistance")
        if missing := [key for key in keys if getattr(beam, key, 0) is None]:
            yield of_members.left_out(beam.name, missing)


def _of_bars(reading: Reading, section: Section) -> Iterator[Notice]:
    problem, bars = reading.problem, section.bars
    segment = np.flatnonzero(bars.of_segment != NONE)
    bar, vertices = bars.of_segment[segment, None], section.segments[segment]
    at_head = (bars.holders[bar] != NONE) & (norm(section.vertices[vertices] - bars.heads[bar]) < JOINT)
    if np.isin(vertices[~at_head], section.segments[section.contacts.body != NONE]).any():
        yield of_members.bar_not_fastened()
    for index, each in enumerate(problem.reinforcement):
        name, ends = problem.spell(("reinforcement", index)), np.array([bars.heads[index], bars.tips[index]])
        if each.free_length and not bars.has_head[index]:
            yield of_members.free_length_without_head(name)
        for end in np.flatnonzero(on_lines(reading.mirrors, ends) & [each.head is None, True]).tolist():
            if bars.anchored[index, end]:
                # Rollers on both sides are a habit of finite elements, and need not mean symmetry.
                is_sure = len(reading.mirrors) == 1 or any(support.symmetry for support in problem.supports)
                yield (of_members.bar_goes_on if is_sure else of_members.bar_may_go_on)(name, reading.place(ends[end]))
            elif can_be_symmetric(problem):
                yield of_members.bar_kinks_at_symmetry(name, reading.place(ends[end]), SQUARE)
    if any(each.head is not None and each.head.width and each.spacing for each in problem.reinforcement):
        yield of_members.plates_as_strips()


def _of_loose_ends(reading: Reading, section: Section) -> Iterator[Notice]:
    problem, bars, struts, beams = reading.problem, section.bars, section.struts, section.beams
    outlines = [*section.bodies.outlines, *beams.lines[len(problem.walls) :]]
    solid = [each.polygon is not None for each in reading.bodies] + [False] * len(problem.piles)
    shapes = [(shapely.Polygon if own else shapely.LineString)(each) for each, own in zip(outlines, solid, strict=True)]
    # A plate holds its own nail alone.
    sizes = np.array(
        [norm(np.ptp(each, axis=0)) * (len(key) == 2) for each, key in zip(outlines, reading.holders, strict=True)]
    )

    def near(member: str, part: BaseGeometry, but: Sequence[int], share: float = _NEAR) -> list[Notice]:
        distances = shapely.distance(np.array(shapes, dtype=object), part)
        others = np.setdiff1d(np.flatnonzero(distances < share * sizes), but).tolist()
        places = [reading.place(np.array(shapely.shortest_line(part, shapes[each]).coords[0])) for each in others]
        return [
            of_members.not_fastened(member, reading.body(each), at) for each, at in zip(others, places, strict=True)
        ]

    on_bodies = section.vertices[section.segments[section.contacts.body != NONE]].reshape(-1, 2)
    for index, holder in enumerate(bars.holders.tolist()):
        ends = [bars.heads[index], bars.tips[index]]
        # One that touches has been warned of.
        for end in (each for each in ends[holder != NONE :] if not (norm(on_bodies - each) < SAME_POINT).any()):
            yield from near(problem.spell(("reinforcement", index)), shapely.Point(end), [holder])
    for index, end in np.argwhere(struts.holders == NONE).tolist():
        name, point = problem.spell(("struts", index)), struts.ends[index, end]
        yield from (found := near(name, shapely.Point(point), struts.holders[index], _NEAR_A_STRUT))
        on_soil = shapely.dwithin(section.zones, shapely.Point(point), JOINT).any()
        if not found and on_soil and not _is_on_support(section, point):
            yield of_members.strut_ends_in_soil(name, reading.place(point))
    joined = np.vstack([struts.holders, section.links.holders])
    for holder, line in zip(beams.holders[beams.is_pile].tolist(), beams.lines[len(problem.walls) :], strict=True):
        but = [*joined[(joined == holder).any(axis=1)].ravel(), *beams.holders[beams.is_pile]]
        crossed = near(reading.spell(holder), shapely.LineString(line), but, SAME_POINT)
        yield from crossed or near(reading.spell(holder), shapely.MultiPoint(line), but)


def _of_walls(reading: Reading, section: Section) -> Iterator[Notice]:
    """Slips in typing: a lining that is not closed, and a facing that lies just inside its face."""
    beams, bare = section.beams, section.ends[section.bare]
    faces = shapely.MultiLineString(list(bare))
    for beam, wall in enumerate(reading.problem.walls):
        line = beams.lines[beam]
        gap, in_hollow = shapely.LineString(line[[0, -1]]), section.ends[section.bare & ~section.surface]
        if len(line) > 3 and gap.length and shapely.MultiLineString(list(in_hollow)).buffer(JOINT).covers(gap):
            yield of_members.ring_open(wall.name)
        buried = np.flatnonzero((beams.spans.beam == beam) & np.append(section.slit, False)[beams.spans.segment])
        depth = _SLIVER * beams.sizes[beam]
        shallow = shapely.MultiLineString(list(beams.ends[buried])).intersection(faces.buffer(depth))
        for part in shapely.get_parts(shapely.line_merge(shallow)):
            if part.length > 10 * depth:
                yield of_members.wall_under_face(wall.name, reading.place(np.array(part.centroid.coords[0])))
                break


def _is_on_support(section: Section, point: Floats) -> bool:
    return bool(shapely.dwithin(as_lines(section.supports.faces.ends), shapely.Point(point), JOINT).any())


def _at_supports(reading: Reading, section: Section) -> Iterator[Notice]:
    """A support holds the soil. It holds a wall only where that bears on it, and a pile not at all."""
    beams, supports, abutments = section.beams, section.supports, section.bodies.abutments
    ends = np.flatnonzero(np.bincount(beams.spans.nodes.ravel()) == 1)
    for node, beam, point, fixed in zip(ends, *vars(beams.nodes.take(ends)).values(), strict=True):
        name, holder = reading.body(beams.holders[beam]), beams.holders[beam]
        touched = shapely.dwithin(as_lines(supports.faces.ends), shapely.Point(point), JOINT)
        (tangent,) = beams.tangents[(beams.spans.nodes == node).any(axis=1)]
        bears = ((abutments.bodies[:, 0] == holder) & (norm(abutments.points - point) < JOINT)).any()
        if on_lines(reading.mirrors, point) and abs(tangent[0]) > 0.1:
            if not fixed[[0, 2]].all():
                yield of_members.half_wall_free(name, reading.place(point))
        elif touched.any() and not fixed.any() and not bears and not (norm(section.links.points - point) < JOINT).any():
            yield of_members.end_not_held(name, reading.place(point))


def _of_loads(reading: Reading, section: Section) -> Iterator[Notice]:
    nodes = section.beams.nodes
    for source in section.sources:
        for node, freedom in np.argwhere((source.loading.on_nodes != 0) & nodes.fixed).tolist():
            name = reading.body(section.beams.holders[nodes.beam[node]])
            yield of_members.load_on_restraint(name, FREEDOMS[freedom])
