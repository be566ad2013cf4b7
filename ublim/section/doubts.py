"""Input that is allowed, but has no effect, rests on an assumption, or is more often a slip than meant."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats, Ints, dot
from ublim.base.shapes import as_lines, as_points
from ublim.problem.members.bodies import FREEDOMS
from ublim.problem.problem import Problem
from ublim.section.advice import hopeless_edge
from ublim.section.frame import Frame
from ublim.section.linework import ROUND_OFF, SAME_POINT
from ublim.section.members.bodies import HAIRLINE, body_heading
from ublim.section.reading import Reading
from ublim.section.section import Section
from ublim.section.shallow import hopeless_edges
from ublim.section.site_doubts import site_doubts
from ublim.section.water_doubts import water_doubts

# No code puts a greater partial factor on a load.
_GREATEST_FACTOR = 5


def doubts(reading: Reading, section: Section) -> tuple[str, ...]:
    """The warnings. What only needs to be known goes into the reading's notes."""
    problem = reading.problem
    return (
        *_of_materials(problem, section),
        *site_doubts(problem),
        *water_doubts(problem, section),
        *_of_geometry(problem, section),
        *_of_cracks(section),
        *_of_bodies(problem, section),
        *_of_gaps(reading, section),
        *_of_reaction(reading, section),
        *_of_design(problem, section),
    )


def drawn_regions(problem: Problem, frame: Frame) -> list[shapely.Polygon]:
    return [
        shapely.Polygon(frame.to_local(region.polygon), [frame.to_local(hole) for hole in region.holes])
        for region in problem.regions
    ]


def _of_materials(problem: Problem, section: Section) -> Iterator[str]:
    water = problem.water
    sampled = (
        "is a function. The bounds hold if, in each triangle, it keeps as close to a plane as at 28 sample points."
    )
    for name, material in problem.materials.items():
        if name not in section.soils.names:
            yield f"The material {name!r} is used by no region."
            continue
        if "unit_weight" not in material.model_fields_set:
            yield f"The material {name!r} has no unit_weight and is taken as weightless."
        if material.cohesion == material.friction_angle == 0:
            yield f"The material {name!r} has neither cohesion nor friction, so it acts as a fluid."
        if 0 < material.friction_angle < 1:
            yield f"The friction angle of {name!r} is under 1. It is read in degrees, not radians."
        if material.saturated_unit_weight not in (None, material.unit_weight) and not len(section.water.table):
            yield f"The saturated unit weight of {name!r} has no effect, as there is no water table."
        if callable(material.cohesion):
            yield f"The cohesion of {name!r} {sampled}"
        if material.is_non_associated:
            yield (
                f"The answer is an estimate. {name!r} dilates less than its friction angle, and the bounds are for "
                "an associated soil with Davis's reduced strength."
            )
    if water is not None and callable(water.pore_pressure):
        yield f"The pore pressure {sampled}"
    if problem.skin is not None and not section.soils.skin.any():
        yield "The skin has no effect: no soil under the bare ground surface has less than its cohesion."


def _of_geometry(problem: Problem, section: Section) -> Iterator[str]:
    frame = section.frame
    yield from problem.imported.warnings if problem.imported else ()
    solid = [shapely.Polygon(each.exterior) for each in drawn_regions(problem, frame)]
    solid += [shapely.Polygon(frame.to_local(body.polygon)) for body in problem.bodies if body.polygon]
    if problem.imported and problem.imported.name:
        lines = [shapely.LineString(frame.to_local(body.line)) for body in problem.bodies if body.line]
        parts = shapely.get_parts(shapely.union_all(shapely.buffer([*solid, *lines], HAIRLINE, quad_segs=1)))
        for part in sorted(parts, key=lambda each: each.area)[:-1][:1]:
            yield (
                f"The soil around {frame.near(shapely.get_coordinates(part.point_on_surface())[0])} lies apart from "
                "the rest, and may take the supports of a side. If it is only a key to the drawing, remove it."
            )
    for void in section.voids[~shapely.contains_xy(shapely.union_all(solid), *section.voids.T)]:
        yield f"The regions leave a cavity between them around {frame.spell(void)}."
    edges = hopeless_edges(section)
    for first in np.unique(edges.source, return_index=True)[1][:3]:
        yield hopeless_edge(problem, section, edges.source[first], edges.vertex[first])
    if np.isin(
        section.segments[section.bars.of_segment != NONE], section.segments[section.contacts.body != NONE]
    ).any():
        yield "Reinforcement touches a body, but is not fastened to it: its ends carry no force."


def falling_cracks(section: Section) -> tuple[Floats, Ints]:
    """The points (k, 2) at which a face of a crack cannot stand, and their zones.

    A face stands to about twice the depth at which its soil fails in unconfined compression.
    """
    segments = np.repeat(np.flatnonzero(section.slit & ~section.contacts.present), 2)
    side = np.arange(len(segments)) % 2
    zones, ends, inwards = section.sides[segments, side], section.ends[segments], section.inwards[segments]
    lowest = ends[np.arange(len(ends)), ends[..., 1].argmin(axis=1)]
    points = lowest + 1e-3 * (ends.mean(axis=1) - lowest) + SAME_POINT * (1 - 2 * side[:, None]) * inwards
    (cohesion, pore), friction = section.soils.at(zones, points).T, section.soils.friction[zones]
    propping = dot(section.traction_at(section.loading_at(1), segments, points), inwards) - pore
    passive = np.hypot(1, friction) + friction
    strength = 4 * cohesion * passive + np.maximum(propping, 0) * passive**2
    # Where gravity is multiplied, only soil without any strength is sure to fall.
    weight = section.overburden(points) * (section.fixed.acceleration.any() | (strength < ROUND_OFF))
    falls = np.maximum(weight - pore, 0.3 * weight) > strength
    return lowest[falls], zones[falls]


def _of_cracks(section: Section) -> Iterator[str]:
    for point, zone in islice(zip(*falling_cracks(section), strict=True), 1):
        yield (
            f"The crack cannot stand open at {section.frame.near(point)}, in {section.soils.names[zone]!r}. Its faces "
            "do not touch, so they fall in, and that may be all that the answer tells. Shorten or remove it."
        )


def _of_bodies(problem: Problem, section: Section) -> Iterator[str]:
    rollers = section.supports.faces.ends[~section.supports.rough]
    edges = np.sort(section.vertices[:, 0])[[0, -1]]
    far = (np.abs(rollers[..., :1] - edges).max(axis=1) < SAME_POINT).any(axis=1)
    for number, body in enumerate(problem.bodies):
        if body.polygon is not None and body.unit_weight is None:
            yield f"The body {body.name!r} has no unit_weight and is taken as weightless."
        own = [load for load in problem.loads if load.body == body.name]
        for freedom, axis in zip(FREEDOMS, np.eye(3), strict=True):
            if freedom not in body.free and any(
                _acts_along(axis, load.force, load.at, load.moment, section, number) for load in own
            ):
                yield f"The body {body.name!r} is not free in {freedom}, so its restraint takes that part of its load."
        # A wall along the edge is no half of anything.
        touching = section.ends[section.contacts.body == number]
        across = touching[np.ptp(touching[..., 0], axis=1) > np.ptp(touching[..., 1], axis=1), :, 0]
        halved = (np.abs(across.reshape(-1, 1) - rollers[far, 0, 0]) < SAME_POINT).any()
        if halved and (
            section.bodies.free[number, 2] or section.bodies.modes[number, section.bodies.free[number], 0].any()
        ):
            yield (
                f"{body.name!r} ends at a roller, and can turn or move away from it. "
                'If that is a line of symmetry, give it free = ["y"].'
            )


def _acts_along(
    axis: np.ndarray,
    force: tuple[float, float] | None,
    at: tuple[float, float] | None,
    moment: float | None,
    section: Section,
    body: int,
) -> bool:
    x, y = force or (0, 0)
    arm_x, arm_y = (0, 0) if at is None else section.frame.to_local(at) - section.bodies.centres[body]
    wrench = np.array([x, y, arm_x * y - arm_y * x + (moment or 0) / section.frame.length])
    return bool(abs(wrench @ axis) > SAME_POINT * np.abs(wrench).max())


def _of_gaps(reading: Reading, section: Section) -> Iterator[str]:
    """Ground that faces a body across a gap too narrow to see."""
    bare = np.flatnonzero(section.bare & (section.lengths > 5 * HAIRLINE))
    middles = section.ends[bare].mean(axis=1)
    rays = as_lines(
        np.stack([middles - SAME_POINT * section.inwards[bare], middles - HAIRLINE * section.inwards[bare]], axis=1)
    )
    for body in reading.problem.bodies:
        shape = shapely.LineString(
            section.frame.to_local(body.line or [*(body.polygon or ()), *(body.polygon or ())[:1]])
        )
        for index in np.flatnonzero(shapely.intersects(shape, rays))[:1]:
            gap = shape.distance(as_points(middles)[index]) * section.frame.length
            yield (
                f"The ground at {reading.place(middles[index])} misses {body.name!r} by {gap:.2g}, and is taken as a "
                "free face. If they touch, give both the same points."
            )


def _of_reaction(reading: Reading, section: Section) -> Iterator[str]:
    for number, body in enumerate(reading.problem.bodies):
        if (heading := body_heading(body)) is None:
            continue
        along = {each.kind for each in section.sources if abs(heading @ each.loading.on_bodies[number, :2]) > ROUND_OFF}
        if "load" in along:
            yield f"The forces on {body.name!r} along its velocity are part of the reaction, and do not change it."
        if along & {"weight", "earthquake"}:
            reading.notes.append(
                f"The weight and inertia of {body.name!r} along its velocity are part of the reaction."
            )
        if "water" in along:
            reading.notes.append(
                f"Open water presses on {body.name!r}. The reaction is the force that is needed besides."
            )


def _of_design(problem: Problem, section: Section) -> Iterator[str]:
    if problem.design is None:
        return
    if problem.analysis.find == "reaction":
        yield f"The design check leaves {problem.analysis.on[0]!r} to its loads: the reaction is not one of them."
    frictional, cohesive = section.soils.friction > 0, section.soils.typical_cohesion > 0
    used = {"friction": frictional, "cohesion": frictional & cohesive, "undrained": cohesive & ~frictional}
    for name, factors in problem.design.factors.items():
        given = factors.model_fields_set & used.keys()
        for key in (each for each in used if given and each not in given and used[each].any()):
            yield f"The set {name!r} has no {key!r}, so that strength is not factored. If that is meant, give it as 1."
        for key in (each for each in used if getattr(factors, each) < 1):
            yield f"In the set {name!r}, {key!r} is under 1. It divides the strength, and so raises it."
        if max(factors.permanent, factors.variable) > _GREATEST_FACTOR:
            yield f"The set {name!r} multiplies a load by more than {_GREATEST_FACTOR}. Its factors are not in percent."
    if problem.design.approach == "DA2":
        yield (
            "Limit analysis has no separate resistance for DA2 to divide. Its 1.4 goes on the loads and its 1.1 on the "
            "strength, in separate combinations; passive earth resistance against the soil's own thrust gets only 1.1."
        )
