"""Input that is allowed, but has no effect, rests on an assumption, or is more often a slip than meant."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats, Ints, dot
from ublim.base.shapes import as_lines
from ublim.base.verticals import overburden
from ublim.notices import of_design, of_drawings, of_ground, of_members, of_origin, of_solves, of_water
from ublim.notices.notice import Notice
from ublim.problem.design import MemberFactors
from ublim.problem.problem import Problem
from ublim.section.advice import edge_data, load_name, of_skin_depth
from ublim.section.body_doubts import of_bodies
from ublim.section.curve_doubts import curve_doubts
from ublim.section.curves import line_of
from ublim.section.earthquake_doubts import earthquake_doubts
from ublim.section.excavation import excavated_ranges, not_dug_before
from ublim.section.frame import Frame
from ublim.section.linework import ROUND_OFF, SAME_POINT
from ublim.section.members.bodies import HAIRLINE
from ublim.section.reading import Reading, holder_names
from ublim.section.scope import confined, scope_notices
from ublim.section.section import Section
from ublim.section.seepage_doubts import seepage_doubts
from ublim.section.shallow import hopeless_edges
from ublim.section.site_doubts import site_doubts
from ublim.section.space_doubts import space_doubts
from ublim.section.structure_doubts import of_structures
from ublim.section.water_doubts import water_doubts

# No code puts a greater partial factor on a load.
_GREATEST_FACTOR = 5


def doubts(reading: Reading, section: Section) -> tuple[Notice, ...]:
    problem = reading.problem
    return (
        *_of_materials(problem, section),
        *_of_consolidation(problem, section),
        *_of_rigid_ground(reading, section),
        *site_doubts(problem),
        *water_doubts(reading, section),
        *seepage_doubts(reading, section),
        *earthquake_doubts(problem, section),
        *space_doubts(problem, section),
        *_of_geometry(problem, section),
        *_of_load_edges(problem, confined(section)),
        *of_skin_depth(problem, confined(section)),
        *scope_notices(reading, section),
        *of_structures(reading, section),
        *_of_cracks(section),
        *of_bodies(reading, section),
        *_of_design(problem, section),
        *_of_origin(problem),
    )


def _of_origin(problem: Problem) -> Iterator[Notice]:
    if problem.origin is not None:
        yield from map(of_origin.import_unresolved, problem.origin.unresolved)
        yield from map(of_origin.import_assumed, problem.origin.assumed)
        yield from map(of_origin.import_note, problem.origin.notes)


def drawn_regions(problem: Problem, frame: Frame) -> list[shapely.Polygon]:
    return [
        shapely.Polygon(frame.to_local(region.polygon), [frame.to_local(hole) for hole in region.holes])
        for region in problem.regions
    ]


def _of_materials(problem: Problem, section: Section) -> Iterator[Notice]:
    water, has_surface = problem.water, len(section.water.table) or problem.seepage
    for name, material in problem.materials.items():
        if name not in section.soils.names:
            yield of_ground.unused_material(name)
            continue
        if "unit_weight" not in material.model_fields_set:
            yield of_ground.weightless_material(name)
        in_their_place = material.shansep or material.rigid or (material.curve_key and line_of(material) != (0, 0))
        if material.cohesion == material.friction_angle == 0 and not in_their_place:
            yield of_ground.no_strength(name)
        yield from curve_doubts(name, material, problem.units)
        if 0 < material.friction_angle < 1:
            yield of_ground.small_angle(name)
        if material.saturated_unit_weight not in (None, material.unit_weight) and not has_surface:
            yield of_water.idle_saturated_weight(name)
        if callable(material.cohesion):
            yield of_ground.sampled_function(name)
        if material.is_non_associated:
            yield of_ground.non_associated(name)
    if water is not None and callable(water.pore_pressure):
        yield of_ground.sampled_function(None)
    if problem.skin is not None and not section.soils.skin.any():
        yield of_ground.idle_skin()


def _of_consolidation(problem: Problem, section: Section) -> Iterator[Notice]:
    used = {name: problem.materials[name] for name in dict.fromkeys(section.soils.names)}
    clays = {name: each.shansep for name, each in used.items() if each.shansep}
    loads = [load_name(problem, index) for index, load in enumerate(problem.loads) if load.consolidated]
    if not clays:
        if loads or any(each.consolidated is not None for each in used.values()):
            yield of_ground.idle_consolidation()
        return
    yield of_ground.consolidated_under([name for name, each in used.items() if each.consolidated is False], loads)
    inside = shapely.get_coordinates(shapely.point_on_surface(section.zones))
    for name, law in clays.items():
        if law.ocr is None and law.pop is None and law.yield_stress is None:
            yield of_ground.normally_consolidated(name)
        if law.pop and problem.origin is None:
            yield from _of_pop(problem, section, name)
        if law.ratio > 1:
            yield of_ground.large_ratio(name)
        for point in inside[section.soils.lifted & (np.array(section.soils.names) == name)][:1]:
            yield of_ground.clay_lifted(name, section.frame.roughly(point))


def _of_pop(problem: Problem, section: Section, clay: str) -> Iterator[Notice]:
    """A POP is often that of the ground before it was built on. Consolidated fill is told from a natural layer by
    its saying so, or by its ending within the model on top of the clay."""
    names, materials = np.array(section.soils.names), problem.materials
    own = shapely.union_all(np.array(section.zones)[names == clay])
    x = np.linspace(*own.bounds[::2], 202)[1:-1]
    verticals = shapely.intersection(own, as_lines(np.stack([np.c_[x, 0 * x - 1], np.c_[x, 0 * x + 1]], axis=1)))
    tops = np.column_stack([x, shapely.bounds(verticals)[:, 3]])[~shapely.is_empty(verticals)]
    fills = []
    for name in dict.fromkeys(names.tolist()):
        if materials[name].shansep is None and materials[name].consolidated is not False:
            thickness = overburden(section.ends, np.append(names == name, 0.0)[section.sides] @ [1, -1], tops)
            if thickness.max() > SAME_POINT and (materials[name].consolidated or thickness.min() < thickness.max() / 2):
                fills.append(name)
    loads = [load_name(problem, index) for index, load in enumerate(problem.loads) if load.consolidated]
    fresh = len(loads) < len(problem.loads) or any(materials[name].consolidated is False for name in set(names))
    if (fills or loads) and fresh:
        yield of_ground.pop_under_stages(clay, fills, list(dict.fromkeys(loads)))


def _of_rigid_ground(reading: Reading, section: Section) -> Iterator[Notice]:
    contacts, on_rock = section.contacts, np.append(section.soils.rigid, False)[section.sides].any(axis=1)
    for body in np.unique(contacts.body[on_rock & (contacts.body != NONE) & (contacts.roughness > 0)]).tolist():
        yield of_ground.stuck_on_rigid(reading.body(body))


def _of_geometry(problem: Problem, section: Section) -> Iterator[Notice]:
    frame = section.frame
    yield from problem.imported.warnings if problem.imported else ()
    solid = [shapely.Polygon(each.exterior) for each in drawn_regions(problem, frame)]
    solid += [shapely.Polygon(frame.to_local(body.polygon)) for body in problem.bodies if body.polygon]
    if problem.imported and problem.imported.name:
        lines = [shapely.LineString(each) for each in section.bodies.outlines]
        parts = shapely.get_parts(shapely.union_all(shapely.buffer([*solid, *lines], HAIRLINE, quad_segs=1)))
        for part in sorted(parts, key=lambda each: each.area)[:-1][:1]:
            yield of_drawings.soil_apart(frame.roughly(shapely.get_coordinates(part.point_on_surface())[0]))
    for void in section.voids[~shapely.contains_xy(shapely.union_all(solid), *section.voids.T)]:
        yield of_ground.cavity(frame.exactly(void))


def _of_load_edges(problem: Problem, section: Section) -> Iterator[Notice]:
    edges = hopeless_edges(section)
    for first in np.unique(edges.source, return_index=True)[1][:3]:
        curve = section.soils.curves[section.sides[edges.loaded[first], 0]]
        kind = of_ground.edge_without_bound if curve is not None and curve.is_smooth else of_ground.hopeless_edge
        yield kind(*edge_data(problem, section, edges.source[first], edges.vertex[first]))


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
    for curve, _, own in section.soils.curves_in(zones):
        strength[own] += 2 * curve.unconfined_strength
    # Where gravity is multiplied, only soil without any strength is sure to fall.
    weight = section.overburden(points) * (section.fixed.acceleration.any() | (strength < ROUND_OFF))
    falls = np.maximum(weight - pore, 0.3 * weight) > strength
    return lowest[falls], zones[falls]


def _of_cracks(section: Section) -> Iterator[Notice]:
    for point, zone in islice(zip(*falling_cracks(section), strict=True), 1):
        yield of_ground.crack_falls_in(section.frame.roughly(point), section.soils.names[zone])


def _of_design(problem: Problem, section: Section) -> Iterator[Notice]:
    if problem.design is None:
        return
    if problem.analysis.find == "reaction":
        yield of_solves.reaction_not_checked(problem.analysis.on[0])
    frictional, cohesive = section.soils.friction > 0, (section.soils.typical_cohesion > 0) & ~section.soils.rigid
    cohesive |= section.soils.curved
    used = {"friction": frictional, "cohesion": frictional & cohesive, "undrained": cohesive & ~frictional}
    for name, factors in problem.design.own_sets.items():
        given = factors.model_fields_set & used.keys()
        for key in (each for each in used if given and each not in given and used[each].any()):
            yield of_solves.strength_not_factored(name, key)
        for key in (each for each in used if getattr(factors, each) < 1):
            yield of_solves.strength_raised(name, key)
        if max(factors.permanent, factors.variable) > _GREATEST_FACTOR:
            yield of_solves.huge_load_factor(name, _GREATEST_FACTOR)
    sets = [problem.design.members, *(each.members for each in problem.design.own_sets.values())]
    for key in MemberFactors.model_fields:
        if any(each is not None and (getattr(each, key) or 1) < 1 for each in sets):
            yield of_solves.strength_raised("members", key)
    if (problem.walls or problem.piles or problem.struts) and not any(sets):
        yield of_members.members_not_factored()
    if problem.design.approach == "DA2":
        yield of_solves.approach_2()
    if problem.seismic is not None and problem.design.seismic is None:
        yield of_design.earthquake_factors()
    if (excavation := problem.design.unplanned_excavation) is not None:
        yield of_design.unplanned_excavation(excavation.depth, excavated_ranges(problem, section).round(6).tolist())
        yield from (of_design.not_dug(holder_names(problem)[each]) for each in not_dug_before(problem, section))
