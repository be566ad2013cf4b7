"""From a problem to its checked, dimensionless section."""

import math
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import NONE
from ublim.base.clock import Clock
from ublim.errors import naming_entries
from ublim.problem.design import UNFACTORED, Combination, combinations
from ublim.problem.problem import Problem, Skin
from ublim.section.air import Air
from ublim.section.consolidation import Bearing
from ublim.section.contact_water import with_contact_water
from ublim.section.cutting import find_zones, split_faces
from ublim.section.deep_water import without_deep_water
from ublim.section.doubts import doubts
from ublim.section.extent import Extent
from ublim.section.faces import Faces
from ublim.section.flows import flow_of, kept_flow
from ublim.section.frame import Frame
from ublim.section.inclusions import Claims, inside_segments
from ublim.section.loading import consolidating, factored, find_sources, loaded, with_reaction
from ublim.section.loose_parts import refuse_loose_parts
from ublim.section.members.abutments import find_abutments
from ublim.section.members.bodies import Bodies, find_freedoms
from ublim.section.members.reinforcement import place_bars
from ublim.section.members.spans import place_beams
from ublim.section.members.struts import place_struts
from ublim.section.open_water import find_open_water, head_in_crack, with_cracks
from ublim.section.plan import Plan, find_contacts, lay_out
from ublim.section.reading import Reading
from ublim.section.replaced_soil import ReplacedSoil
from ublim.section.scope import confined, place_scope
from ublim.section.section import Loading, Section, Soils
from ublim.section.shallow import USUAL_FACTOR, least_skin_cohesion
from ublim.section.site_doubts import site_notes
from ublim.section.skin import cut_along, skin_band
from ublim.section.soils import build_soils, davis_factor, least
from ublim.section.solid_limits import refuse_gaps_in_supports, refuse_in_a_solid, refuse_wet_blocks
from ublim.section.water_heads import cut_at_free_surface, find_water_heads, split_for_heads, water_at_heads


def build_sections(problem: Problem, format_1: bool = False) -> dict[str, Section]:
    """One section for each way in which an earthquake may push; a single one, under "", if there is no choice."""
    return {way: for_solving(each) for way, each in whole_sections(problem, format_1).items()}


def whole_sections(problem: Problem, format_1: bool = False, format_2: bool = False) -> dict[str, Section]:
    """The same before they are made ready for solving."""
    ways = problem.seismic.ways if problem.seismic else ("",)
    return {way: build_section(problem, way or "left", format_1=format_1, format_2=format_2) for way in ways}


def without_skin_strength(problem: Problem, direction: str) -> Section:
    """One of `build_sections`, cut along its skin so that the same meshes fit, but with the soil's own strength."""
    return for_solving(build_section(problem, direction or "left", skin_holds=False))


def design_sections(
    problem: Problem, format_1: bool = False, format_2: bool = False
) -> dict[str, tuple[Section, Combination]]:
    """One for each combination of partial factors, with every load unfavourable that is not said to be otherwise."""
    if problem.design is None:
        return {}
    heavy = any(body.unit_weight for body in problem.bodies) or any(each.weight for each in problem.beams)
    # A body that was moved for a reaction is now left to its loads.
    question = {"find": "safety_factor", "on": problem.analysis.divided_members}
    shaken = problem.model_copy(update={"analysis": problem.analysis.model_copy(update=question)})
    static = shaken.model_copy(update={"seismic": None})
    found = {}
    for name, each in combinations(problem.design, heavy, problem.seismic.ways if problem.seismic else ()).items():
        own = static if each.earthquake is None else shaken
        found[name] = (
            for_solving(build_section(own, each.earthquake or "left", each, format_1, format_2=format_2)),
            each,
        )
    return found


def for_solving(section: Section) -> Section:
    """The part of a whole section that is within its scope, without the pressure of deep water."""
    return section if section.format_1 else without_deep_water(confined(section))


def build_section(
    problem: Problem,
    way: str = "left",
    factors: Combination = UNFACTORED,
    format_1: bool = False,
    skin_holds: bool = True,
    format_2: bool = False,
) -> Section:
    """Check the geometry and place all on it, beyond any scope too. Raises `InputError` for what does not fit.

    With `format_1`, it is cut and scaled as the fields in results of that format need. For `format_2`, see `Reading`.
    """
    with naming_entries(vars(problem)):
        if problem.skin is not None and problem.skin.cohesion is None:
            problem = with_skin_for(problem, 1, USUAL_FACTOR if problem.analysis.divides_soil else 1)
        reading = Reading(problem, frame_of(problem), mends=not format_1, format_2=format_2)
        reading.notices.extend(problem.imported.notes if problem.imported else ())
        reading.notices.extend(site_notes(problem))
        plan, band = lay_out(reading), None
        if problem.seepage is not None:
            plan = _with_flow(reading, plan)
        if problem.skin is not None and problem.skin.cohesion:
            plan, band = _with_skin(reading, plan, problem.skin)
        linework, scope = place_scope(reading, plan.linework)
        sway = -1 if ((problem.seismic.direction if problem.seismic else None) or way) == "left" else 1
        section = _assemble(reading, replace(plan, linework=linework), band if skin_holds else None, factors, sway)
        section = loaded(section, factored(problem, section.sources, factors))
        if problem.analysis.find == "reaction":
            section = with_reaction(problem, section)
        soils = section.soils.weakened(factors.ground.friction, factors.ground.cohesion, factors.ground.undrained)
        section = replace(section, soils=soils, format_1=format_1, scope=scope)
        section = section if reading.format_2 else with_contact_water(reading, section)
        found = doubts(reading, section)
        warnings, notes = ([each for each in found if each.level == level] for level in ("warning", "note"))
        return replace(section, notices=(*warnings, *reading.notices, *notes))


def with_skin_for(problem: Problem, load_factor: float, factor: float) -> Problem:
    """With about the least cohesion in its skin that keeps failure out of it, at these factors on load and strength."""
    assert problem.skin is not None
    cohesion = skin_cohesion(problem, without_skin(problem), load_factor, factor)
    return problem.model_copy(update={"skin": problem.skin.model_copy(update={"cohesion": cohesion})})


def without_skin(problem: Problem) -> list[Section]:
    """The sections that a skin is sized on. They have its survey points, and so share its seepage."""
    assert problem.skin is not None
    # A skin that is weaker than any soil.
    idle = problem.skin.model_copy(update={"cohesion": 0.0}) if problem.skin.tolerance else None
    return list(build_sections(problem.model_copy(update={"skin": idle})).values())


def skin_cohesion(
    problem: Problem, bare: list[Section], load_factor: float, factor: float, in_layers: bool = True
) -> float:
    """The least for the problem's skin, rounded up to two digits. `bare` is `without_skin`.

    Unless `in_layers`, only the edges of the loads are considered.
    """
    assert problem.skin is not None
    depth, left_out = problem.skin.depth / bare[0].frame.length, problem.skin.leave_out or ()
    needed = max(
        least_skin_cohesion(each, depth, load_factor, factor, in_layers, ~np.isin(each.soils.names, left_out))
        * each.frame.stress
        for each in bare
    )
    needed /= min(map(davis_factor, problem.materials.values()))
    unit = 10.0 ** (math.floor(math.log10(needed)) - 1)
    return float(f"{math.ceil(needed / unit) * unit:.3g}")


def solve_seepage(problem: Problem, clock: Clock) -> None:
    """In no more than its share of the time. The problem keeps the field for all its sections."""
    if problem.seepage is not None and kept_flow(problem) is None:
        with naming_entries(vars(problem)):
            reading = Reading(problem, frame_of(problem))
            _with_flow(reading, lay_out(reading), clock)


def _with_flow(reading: Reading, plan: Plan, clock: Clock | None = None) -> Plan:
    """Where water can leave is known only once the supports are, so the section is first put together dry."""
    dry = loaded(_assemble(replace(reading, notices=[]), plan, None, UNFACTORED), ())
    flow = flow_of(reading.problem, dry, find_water_heads(reading, plan.stretches, plan.linework), clock)
    ground_water = replace(plan.ground_water, flow=flow, faces=dry.ends[dry.bare])
    return replace(plan, linework=cut_at_free_surface(plan.linework, flow), ground_water=ground_water)


def _with_skin(reading: Reading, plan: Plan, skin: Skin) -> tuple[Plan, BaseGeometry]:
    """The surface is known only once the supports are, so the section is first put together without its skin."""
    plain = _assemble(replace(reading, notices=[]), plan, None, UNFACTORED)
    band = skin_band(plain, skin.depth / reading.frame.length)
    materials, weak = reading.problem.materials, set()
    for name, cohesion, zone in zip(plain.soils.names, plain.soils.cohesion, plain.zones, strict=True):
        own = least(cohesion, zone) * plain.frame.stress / davis_factor(materials[name])
        if name not in (skin.leave_out or ()) and band.intersects(zone) and own < (skin.cohesion or 0) * (1 - 1e-9):
            weak.add(list(materials).index(name))
    return replace(plan, linework=cut_along(plan.linework, band, sorted(weak))), band


def _assemble(
    reading: Reading, plan: Plan, band: BaseGeometry | None, factors: Combination, sway: float = 1
) -> Section:
    """The section with its sources of load, but without their sums."""
    problem, linework, stretches = reading.problem, plan.linework, plan.stretches
    zones, sides, voids = find_zones(linework)
    claims = Claims(problem, len(sides))
    contacts, supports = find_contacts(reading, plan, zones, claims)
    cracks = [
        claims.take(stretches["cracks", index], inside_segments(stretches["cracks", index], linework))
        for index in range(len(problem.cracks))
    ]
    slit = contacts.present & (sides[:, 1] != NONE)
    freedoms = find_freedoms(reading, plan.shapes, plan.fastenings.holds, moved=problem.analysis.find == "reaction")
    abutments = find_abutments(reading, plan.shapes, supports, freedoms, plan.fastenings.links)
    extent = Extent.of(reading)
    refuse_in_a_solid(reading, extent, plan.shapes, plan.drawn_zones, abutments)
    refuse_gaps_in_supports(reading, extent, contacts, linework)

    air = Air(shapely.union_all(plan.drawn_zones), shapely.union_all(zones), plan.shapes, supports, abutments.points)
    bare, head = (sides[:, 1] == NONE) & ~contacts.present, np.zeros(sides.shape)
    if problem.seepage is None:
        table, faces = plan.ground_water.table, split_faces(plan.bare_faces, plan.fastenings.links.points)
        # Beyond the end of a body, the ground lies bare.
        exposed = bare | (extent.uncovered(contacts) & ~slit)
        water, head[exposed] = find_open_water(reading, air, table, linework.ends[exposed], faces, abutments)
        refuse_wet_blocks(extent, plan.shapes, water.pressures.body)
    else:
        heads = find_water_heads(reading, stretches, linework)
        faces = split_for_heads(
            reading, stretches, plan.bare_faces, np.vstack([abutments.points, plan.fastenings.links.points])
        )
        water, head[bare] = water_at_heads(reading, air, heads, Faces(linework.ends, contacts.body), bare, faces)
    in_cracks = np.concatenate([np.empty(0, np.intp), *cracks])
    for index, segments in enumerate(cracks):
        slit[segments], head[segments] = True, head_in_crack(reading, water, index, linework.ends[segments])

    pressures = water.unit_weight * head * bare[:, None] + consolidating(reading, stretches, linework)
    replaced = ReplacedSoil.of(reading, plan.drawn, plan.shapes, linework, plan.ground_water)
    bearing = Bearing(pressures, contacts.present & ~slit, replaced)
    soils = build_soils(reading, linework, zones, sides, plan.ground_water, band, bearing)
    stress = _typical_stress(soils, zones) or (_typical_load(reading, plan) if reading.mends else 0) or 1
    frame = replace(reading.frame, stress=stress)
    abutments = replace(abutments, friction=abutments.friction / factors.ground.friction)
    unloaded = Loading(np.zeros(2), np.zeros(0), np.zeros(0), 0, np.zeros(0), np.zeros(0), np.zeros(0))
    section = Section(
        frame=frame,
        quantity=problem.analysis.find,
        vertices=linework.vertices,
        segments=linework.segments,
        sides=sides,
        slit=slit,
        surface=bare & ~air.faces_closed_space(Faces.of(linework.ends)),
        zones=tuple(zones),
        voids=voids,
        soils=soils.in_units_of(frame.stress),
        contacts=contacts,
        bars=place_bars(reading, stretches, linework, frame, claims, factors),
        beams=place_beams(reading, stretches, plan.fastenings, linework, frame, claims, factors),
        struts=place_struts(problem, plan.fastenings, frame, factors),
        links=plan.fastenings.links,
        on_members=bool(problem.analysis.divided_members),
        bodies=Bodies.of(plan.shapes, freedoms, abutments, contacts, linework.ends, reading),
        space=problem.space,
        supports=supports,
        water=with_cracks(water, linework.ends[in_cracks], head[in_cracks]),
        sources=(),
        fixed=unloaded,
        multiplied=unloaded,
        applied=np.zeros(0),
        nodes=frame.to_local(np.reshape(problem.imported.nodes if problem.imported else (), (-1, 2))),
        extent=extent,
        scope=None,
        scope_edge=np.zeros(len(sides), bool),
    )
    refuse_loose_parts(reading, plan.shapes, linework, section)
    return replace(section, sources=find_sources(reading, section, stretches, linework, plan.shapes, head, sway))


def frame_of(problem: Problem) -> Frame:
    corners = np.vstack([region.polygon for region in problem.regions])
    size = float(np.ptp(corners, axis=0).max())
    frame, radius = Frame((corners.min(axis=0) + corners.max(axis=0)) / 2, size or 1), float(corners[:, 0].max())
    if problem.space == "axisymmetric":
        return replace(frame, breadth=2 * math.pi * radius, rim=radius / frame.length)
    return frame if problem.extrusion is None else replace(frame, breadth=problem.extrusion.length)


def _typical_stress(soils: Soils, zones: list[shapely.Polygon]) -> float:
    """A mean strength. It is harmonic, because the weak layers decide and a rock must not swamp them."""
    areas = shapely.area(zones)
    strength = soils.typical_cohesion + soils.friction * areas.sum() / 2 * np.average(soils.unit_weight, weights=areas)
    pressure = areas.sum() / 2 * np.average(soils.unit_weight, weights=areas)
    for curve, _, own in soils.curves_in(np.arange(len(zones))):
        strength[own] = curve.strength(pressure)
    strong = strength > 0
    return float(1 / np.average(1 / strength[strong], weights=areas[strong])) if strong.any() else 0.0


def _typical_load(reading: Reading, plan: Plan) -> float:
    """Soil with neither cohesion nor weight has its strength from the loads alone, and first from the fixed ones."""
    problem, sizes, length = reading.problem, {True: 0.0, False: 0.0}, reading.frame.length
    widths = {body.name: size * length for body, size in zip(reading.bodies, plan.shapes.sizes, strict=True)}
    for load in problem.loads:
        width, fixed = load.width or widths.get(load.body or "", length), load.name not in problem.analysis.on
        width *= reading.frame.breadth
        parts = [*(load.pressure or ()), *(load.traction or ()), *(each / width for each in load.force or ())]
        sizes[fixed] = max(sizes[fixed], abs(load.moment or 0) / width**2 * reading.frame.breadth, *map(abs, parts))
    weights = [(body.unit_weight or 0) * widths[body.name] for body in problem.bodies]
    weights += [each.weight or 0 for each in problem.walls]
    weights += [each.unit_weight * length for each in problem.materials.values()]
    return float(max(sizes[True], *weights) or sizes[False])
