"""What is to be said of walls, piles, struts and reinforcement, once the section is whole."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import NONE, Floats, norm
from ublim.base.shapes import as_lines
from ublim.notices import of_members
from ublim.notices.notice import Notice
from ublim.section.linework import SAME_POINT
from ublim.section.members.bodies import JOINT
from ublim.section.reading import Reading
from ublim.section.section import Section

# Of a wall's size: an end that is closer may have been meant to be fastened to it.
_NEAR = 0.05


def of_structures(reading: Reading, section: Section) -> Iterator[Notice]:
    yield from _of_defaults(reading)
    yield from _of_bars(reading, section)
    yield from _of_loose_ends(reading, section)
    yield from _at_supports(reading, section)
    yield from _of_loads(reading, section)


def _of_defaults(reading: Reading) -> Iterator[Notice]:
    for beam in reading.problem.beams:
        keys = ("weight", "axial_capacity", "shear_capacity", "bond", "base_resistance")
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
        if each.free_length and each.head is None:
            yield of_members.free_length_without_head(problem.spell(("reinforcement", index)))
    if any(each.head is not None and each.head.width and each.spacing for each in problem.reinforcement):
        yield of_members.plates_as_strips()


def _of_loose_ends(reading: Reading, section: Section) -> Iterator[Notice]:
    problem, bars, struts, beams = reading.problem, section.bars, section.struts, section.beams
    outlines = [*section.bodies.outlines, *beams.lines[len(problem.walls) :]]
    shapes: list[BaseGeometry] = [shapely.LineString(each) for each in outlines]
    # A plate holds its own nail alone.
    reach = [
        _NEAR * norm(np.ptp(each, axis=0)) * (len(key) == 2)
        for each, key in zip(outlines, reading.holders, strict=True)
    ]
    ground = shapely.union_all(section.zones)

    def near(member: str, point: Floats, but: int = NONE) -> list[Notice]:
        distances = shapely.distance(np.array(shapes, dtype=object), shapely.Point(point))
        others = np.setdiff1d(np.flatnonzero(distances < reach), [but])
        return [
            of_members.not_fastened(member, reading.body(each), reading.place(point))
            for each in others[np.argsort(distances[others])][:1]
        ]

    on_bodies = section.vertices[section.segments[section.contacts.body != NONE]].reshape(-1, 2)
    for index, holder in enumerate(bars.holders.tolist()):
        ends = [bars.heads[index], bars.starts[index] + bars.lengths[index] * bars.tangents[index]]
        # One that touches has been warned of.
        for end in (each for each in ends[holder != NONE :] if not (norm(on_bodies - each) < SAME_POINT).any()):
            yield from near(problem.spell(("reinforcement", index)), end, holder)
    for index, end in np.argwhere(struts.holders == NONE).tolist():
        name, point = problem.spell(("struts", index)), struts.ends[index, end]
        yield from (found := near(name, point, struts.holders[index, 1 - end]))
        if not found and ground.dwithin(shapely.Point(point), JOINT) and not _is_on_support(section, point):
            yield of_members.strut_ends_in_soil(name, reading.place(point))
    for beam in np.flatnonzero(beams.is_pile).tolist():
        for end in beams.lines[beam]:
            if not (norm(struts.ends - end) < JOINT).any():
                yield from near(reading.spell(beams.holders[beam]), end, beams.holders[beam])


def _is_on_support(section: Section, point: Floats) -> bool:
    return bool(shapely.dwithin(as_lines(section.supports.faces.ends), shapely.Point(point), JOINT).any())


def _at_supports(reading: Reading, section: Section) -> Iterator[Notice]:
    """A support holds the soil. It holds a wall only where that bears on it, and a pile not at all."""
    beams, supports, abutments = section.beams, section.supports, section.bodies.abutments
    ends = np.flatnonzero(np.bincount(beams.spans.nodes.ravel()) == 1)
    for node, beam, point, fixed in zip(ends, *vars(beams.nodes.take(ends)).values(), strict=True):
        name, holder = reading.body(beams.holders[beam]), beams.holders[beam]
        touched = shapely.dwithin(as_lines(supports.faces.ends), shapely.Point(point), JOINT)
        mirrors = touched & ~supports.rough & (np.abs(supports.faces.outwards[:, 0]) > 0.99)
        (tangent,) = beams.tangents[(beams.spans.nodes == node).any(axis=1)]
        bears = ((abutments.bodies[:, 0] == holder) & (norm(abutments.points - point) < JOINT)).any()
        if mirrors.any() and not beams.is_pile[beam] and abs(tangent[0]) > 0.1:
            if not fixed[[0, 2]].all():
                yield of_members.half_wall_free(name, reading.place(point))
        elif touched.any() and not fixed.any() and not bears:
            yield of_members.end_not_held(name, reading.place(point))


def _of_loads(reading: Reading, section: Section) -> Iterator[Notice]:
    nodes = section.beams.nodes
    for source in section.sources:
        for node, freedom in np.argwhere((source.loading.on_nodes != 0) & nodes.fixed).tolist():
            name = reading.body(section.beams.holders[nodes.beam[node]])
            yield of_members.load_on_restraint(name, ("x", "y", "rotation")[freedom])
