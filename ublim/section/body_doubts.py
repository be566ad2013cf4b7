"""What is to be said of the bodies, once the section is whole."""

from collections.abc import Iterator

import numpy as np
import shapely

from ublim.base.arrays import Floats
from ublim.base.shapes import as_lines, as_points
from ublim.notices import of_members
from ublim.notices.notice import Notice
from ublim.problem.members.bodies import FREEDOMS
from ublim.problem.problem import Load
from ublim.section.linework import ROUND_OFF, SAME_POINT
from ublim.section.members.bodies import HAIRLINE, body_heading
from ublim.section.reading import Reading
from ublim.section.section import Section
from ublim.section.symmetry import on_lines


def of_bodies(reading: Reading, section: Section) -> Iterator[Notice]:
    yield from _of_holds(reading, section)
    yield from _of_gaps(reading, section)
    yield from _of_reaction(reading, section)


def _of_holds(reading: Reading, section: Section) -> Iterator[Notice]:
    problem, rollers = reading.problem, section.supports.faces.ends[~section.supports.rough]
    for number, body in enumerate(problem.bodies):
        if body.polygon is not None and body.unit_weight is None:
            yield of_members.weightless_body(body.name)
        own = [load for load in problem.loads if load.body == body.name]
        for freedom, axis in zip(FREEDOMS, np.eye(3), strict=True):
            if (
                freedom not in body.free
                and (freedom == "y" or section.space != "axisymmetric")
                and any(_acts_along(axis, load, section, number) for load in own)
            ):
                yield of_members.load_on_restraint(body.name, freedom)
        # A wall along the edge is no half of anything.
        touching = section.ends[section.contacts.body == number]
        is_flat = np.ptp(touching[..., 0], axis=1) > np.ptp(touching[..., 1], axis=1)
        if reading.halved[number]:
            # A gravity wall whose toe was drawn at the model's edge looks the same as half a basement.
            tops = rollers[on_lines(reading.mirrors, rollers).all(axis=1), :, 1]
            retains = body.polygon and (touching[~is_flat, :, 1] > tops.max(initial=-np.inf) + SAME_POINT).any()
            yield (of_members.retaining_body_goes_on if retains else of_members.body_goes_on)(body.name)
        elif on_lines(reading.mirrors, touching[is_flat]).any() and (
            section.bodies.free[number, 2] or section.bodies.modes[number, section.bodies.free[number], 0].any()
        ):
            yield of_members.half_body_free(body.name)


def _acts_along(axis: Floats, load: Load, section: Section, body: int) -> bool:
    x, y = load.force or (0, 0)
    arm_x, arm_y = (0, 0) if load.at is None else section.frame.to_local(load.at) - section.bodies.centres[body]
    wrench = np.array([x, y, arm_x * y - arm_y * x + (load.moment or 0) / section.frame.length])
    return bool(abs(wrench @ axis) > SAME_POINT * np.abs(wrench).max())


def _of_gaps(reading: Reading, section: Section) -> Iterator[Notice]:
    """Ground that faces a body across a gap too narrow to see."""
    bare = np.flatnonzero(section.bare & (section.lengths > 5 * HAIRLINE))
    middles = section.ends[bare].mean(axis=1)
    rays = as_lines(
        np.stack([middles - SAME_POINT * section.inwards[bare], middles - HAIRLINE * section.inwards[bare]], axis=1)
    )
    for body in (each for each in reading.bodies if each.line or each.polygon):
        shape = shapely.LineString(
            section.frame.to_local(body.line or [*(body.polygon or ()), *(body.polygon or ())[:1]])
        )
        for index in np.flatnonzero(shapely.intersects(shape, rays))[:1]:
            gap = shape.distance(as_points(middles)[index]) * section.frame.length
            yield of_members.ground_misses_body(reading.place(middles[index]), body.name, gap)


def _of_reaction(reading: Reading, section: Section) -> Iterator[Notice]:
    for number, body in enumerate(reading.problem.bodies):
        if (heading := body_heading(body)) is None:
            continue
        along = {each.kind for each in section.sources if abs(heading @ each.loading.on_bodies[number, :2]) > ROUND_OFF}
        if "load" in along:
            yield of_members.loads_in_reaction(body.name)
        if along & {"weight", "earthquake"}:
            yield of_members.weight_in_reaction(body.name)
        if along & {"water", "hydrodynamic"}:
            yield of_members.water_beside_reaction(body.name)
