"""Input that is allowed, but has no effect, rests on an assumption, or is more often a slip than meant."""

from collections.abc import Iterator

import numpy as np
import shapely

from ublim.arrays import Ints
from ublim.model.linework import ROUND_OFF
from ublim.model.problem import FREEDOMS, Problem
from ublim.model.section import NONE, Frame, Section


def doubts(problem: Problem, section: Section) -> tuple[str, ...]:
    return (
        *_of_materials(problem, section),
        *_of_geometry(problem, section),
        *_of_bodies(problem, section),
        *_of_design(problem),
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
        if material.saturated_unit_weight is not None and (water is None or water.table is None):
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
    if water is not None and not section.soils.greatest_pore and not section.applied.any():
        pressing = section.fixed.tractions.any() or section.multiplied.tractions.any()
        if not pressing and all(each.saturated_unit_weight is None for each in problem.materials.values()):
            yield "The water gives no pore pressure anywhere in the soil. Check its level."


def _of_geometry(problem: Problem, section: Section) -> Iterator[str]:
    frame = section.frame
    yield from problem.imported.warnings if problem.imported else ()
    solid = [shapely.Polygon(each.exterior) for each in drawn_regions(problem, frame)]
    solid += [shapely.Polygon(frame.to_local(body.polygon)) for body in problem.bodies if body.polygon]
    for void in section.voids[~shapely.contains_xy(shapely.union_all(solid), *section.voids.T)]:
        yield f"The regions leave a cavity between them around {frame.spell(void)}."
    for vertex in bare_load_ends(section)[:1]:
        yield (
            f"A load ends abruptly on cohesionless soil at {frame.spell(section.vertices[vertex])}. Such soil "
            "carries nothing at that point, so the exact answer is zero and there is no lower bound. Taper the load "
            "to zero, put it on a rigid body, or give the soil a little cohesion."
        )
    if np.isin(
        section.segments[section.bars.of_segment != NONE], section.segments[section.contacts.body != NONE]
    ).any():
        yield "Reinforcement touches a body, but is not fastened to it: its ends carry no force."


def _of_bodies(problem: Problem, section: Section) -> Iterator[str]:
    for number, body in enumerate(problem.bodies):
        loads = [load for load in problem.loads if load.body == body.name]
        if body.polygon is not None and body.unit_weight is None:
            yield f"The body {body.name!r} has no unit_weight and is taken as weightless."
        if body.velocity is not None and any(np.dot(load.force or (0, 0), body.velocity) for load in loads):
            yield f"The forces on {body.name!r} along its velocity are part of the reaction, and do not change it."
        size = np.abs(section.fixed.on_bodies[number]) + np.abs(section.multiplied.on_bodies[number])
        for freedom, part in zip(FREEDOMS, size, strict=True):
            if loads and freedom not in body.free and part > ROUND_OFF * size.max():
                yield f"The body {body.name!r} is not free in {freedom}, so its restraint takes that part of its load."


def _of_design(problem: Problem) -> Iterator[str]:
    if problem.design is not None and problem.design.approach == "DA2":
        yield (
            "Limit analysis has no separate resistance for DA2 to divide. Its 1.4 goes on the loads and its 1.1 on the "
            "strength, in separate combinations; passive earth resistance against the soil's own thrust gets only 1.1."
        )


def bare_load_ends(section: Section) -> Ints:
    """The vertices between a loaded and a free surface that have only cohesionless soil around them."""
    surface = (section.sides[:, 1] == NONE) & ~section.contacts.present
    ends, loaded = section.segments[surface], section.applied[surface] > ROUND_OFF
    shared = np.intersect1d(ends[loaded], ends[~loaded])
    return np.asarray(shared[~section.is_cohesive_at(shared)])
