"""From a problem to its checked, dimensionless section."""

from dataclasses import replace

import numpy as np
import shapely

from ublim.arrays import Floats, Ints, cross, norm, turn_left
from ublim.errors import InputError, Key, key_name
from ublim.model.linework import ROUND_OFF, Linework, add_vertices, components, find_zones, node_regions
from ublim.model.outline import Stretch, cover, default_supports, place
from ublim.model.problem import GRAVITY, Problem
from ublim.model.section import NONE, Contacts, Frame, Loading, Section, Soils

_FREEDOMS = ("x", "y", "rotation")


def build_section(problem: Problem) -> Section:
    """Check the geometry and place everything on it. Raises `InputError` for what does not fit."""
    notes: list[str] = []
    frame = _frame(problem)
    linework = node_regions(problem, frame, notes)
    stretches: dict[Key, Stretch] = {
        (table, index): place(entry.line, (table, index, "line"), linework, frame, notes)
        for table in ("supports", "bodies", "loads")
        for index, entry in enumerate(getattr(problem, table))
        if entry.line is not None
    }
    linework = add_vertices(linework, np.vstack([np.empty((0, 2)), *(each.points for each in stretches.values())]))
    zones, sides, voids = find_zones(linework)
    soils = _soils(problem, linework, sides)
    frame = replace(frame, stress=_typical_stress(soils, zones, frame))
    soils = replace(
        soils, cohesion=soils.cohesion / frame.stress, unit_weight=soils.unit_weight * frame.length / frame.stress
    )
    contacts = _contacts(problem, stretches, linework, zones, frame, notes)
    lines = [shapely.LineString(stretches["bodies", index].points) for index in range(len(problem.bodies))]
    centres = np.array([line.centroid.coords[0] for line in lines]).reshape(-1, 2)
    free = np.array([[name in body.free for name in _FREEDOMS] for body in problem.bodies], dtype=bool)
    fixed, multiplied = _loadings(problem, stretches, linework, contacts, centres, frame)
    section = Section(
        frame=frame,
        quantity=problem.analysis.find,
        vertices=linework.vertices,
        segments=linework.segments,
        sides=sides,
        zones=tuple(zones),
        voids=voids,
        soils=soils,
        contacts=contacts,
        body_centres=centres,
        body_free=free.reshape(-1, 3),
        fixed=fixed,
        multiplied=multiplied,
        notes=tuple(notes),
        warnings=(),
    )
    _refuse_loose_parts(problem, section)
    return replace(section, warnings=tuple(_doubts(problem, section)))


def _frame(problem: Problem) -> Frame:
    corners = np.vstack([region.polygon for region in problem.regions])
    size = float(np.ptp(corners, axis=0).max())
    return Frame((corners.min(axis=0) + corners.max(axis=0)) / 2, size or 1)


def _soils(problem: Problem, linework: Linework, sides: Ints) -> Soils:
    material = np.zeros(sides.max() + 1, dtype=np.intp)
    material[sides[sides != NONE]] = linework.materials[sides != NONE]
    names = tuple(list(problem.materials)[index] for index in material)
    chosen = [problem.materials[name] for name in names]
    return Soils(
        names,
        cohesion=np.array([each.cohesion for each in chosen], dtype=float),
        friction=np.tan(np.radians([each.friction_angle for each in chosen])),
        unit_weight=np.array([each.unit_weight for each in chosen], dtype=float),
    )


def _typical_stress(soils: Soils, zones: list[shapely.Polygon], frame: Frame) -> float:
    """A mean strength. It is harmonic, because the weak layers decide and a rock must not swamp them."""
    areas = shapely.area(zones)
    depth = areas.sum() * frame.length / 2
    strength = soils.cohesion + soils.friction * depth * np.average(soils.unit_weight, weights=areas)
    strong = strength > 0
    return float(1 / np.average(1 / strength[strong], weights=areas[strong])) if strong.any() else 1.0


def _contacts(
    problem: Problem,
    stretches: dict[Key, Stretch],
    linework: Linework,
    zones: list[shapely.Polygon],
    frame: Frame,
    notes: list[str],
) -> Contacts:
    count = len(linework.segments)
    contacts = Contacts(np.zeros(count, bool), np.full(count, NONE), np.ones(count), np.ones(count, bool))
    claims = [(("supports", i), NONE, float(each.type == "fixed"), True) for i, each in enumerate(problem.supports)]
    claims += [
        (("bodies", i), i, each.interface.roughness, each.interface.bonded) for i, each in enumerate(problem.bodies)
    ]
    claimed_by = np.full(count, NONE)
    for number, (key, body, roughness, bonded) in enumerate(claims):
        segments = cover(stretches[key], linework, frame)[0]
        differs = (contacts.body[segments] != body) | (contacts.roughness[segments] != roughness)
        for other in claimed_by[segments[contacts.present[segments] & differs]][:1]:
            raise stretches[key].error(f"overlaps {key_name(claims[other][0])}. Shorten one of them.")
        claimed_by[segments] = number
        contacts.present[segments], contacts.body[segments] = True, body
        contacts.roughness[segments], contacts.bonded[segments] = roughness, bonded
    if not problem.supports:
        contacts.present[default_supports(linework, zones)] = True
        notes.append("No supports were given, so the base and any vertical edge at the far left or right are fixed.")
    return contacts


def _loadings(
    problem: Problem,
    stretches: dict[Key, Stretch],
    linework: Linework,
    contacts: Contacts,
    centres: Floats,
    frame: Frame,
) -> tuple[Loading, Loading]:
    """The loads that stay as given, and those that the load factor multiplies."""
    fixed, multiplied = (
        Loading(np.zeros(2), np.zeros((len(linework.segments), 2, 2)), np.zeros((len(centres), 3))) for _ in range(2)
    )
    (multiplied if GRAVITY in problem.analysis.on else fixed).acceleration[1] = -1
    direction = linework.ends[:, 1] - linework.ends[:, 0]
    inwards = turn_left(direction) / norm(direction)[:, None]
    for index, load in enumerate(problem.loads):
        loading = multiplied if load.name in problem.analysis.on else fixed
        if load.body is not None:
            body = [each.name for each in problem.bodies].index(load.body)
            force = np.array(load.force or (0.0, 0.0)) / (frame.stress * frame.length)
            arm = np.zeros(2) if load.at is None else frame.to_local(load.at) - centres[body]
            moment = (load.moment or 0) / (frame.stress * frame.length**2) + cross(arm, force)
            loading.on_bodies[body] += [*force, moment]
            continue
        stretch = stretches["loads", index]
        segments, along = cover(stretch, linework, frame)
        for body in contacts.body[segments[contacts.present[segments]]][:1]:
            if body != NONE:
                raise stretch.error(f"overlaps bodies[{body}]. End it there, and put the rest on the body as a force.")
            remedy = "Shorten one of them." if problem.supports else "That edge is fixed by default: give the supports."
            raise stretch.error(f"lies on a support, where it could do nothing. {remedy}")
        pressure = np.interp(along, [0, 1], load.pressure or (0, 0))
        traction = pressure[..., None] * inwards[segments, None] + (load.traction or (0, 0))
        loading.tractions[segments] += traction / frame.stress
    return fixed, multiplied


def _refuse_loose_parts(problem: Problem, section: Section) -> None:
    part = components(len(section.zones), section.sides[section.sides[:, 1] != NONE])
    restrained = np.append(~section.body_free.all(axis=1), True)
    held = part[section.sides[section.contacts.present & restrained[section.contacts.body], 0]]
    for zone in np.flatnonzero(~np.isin(part, held))[:1]:
        inside = shapely.get_coordinates(section.zones[zone].point_on_surface())[0]
        index = int(shapely.distance(_regions(problem, section.frame), shapely.Point(inside)).argmin())
        reason = (
            f"the part around {section.frame.spell(inside)} has no support. "
            "Give it one, or join it to the rest along an edge."
        )
        raise InputError(reason, ("regions", index, "polygon"), problem.regions[index].polygon)


def _regions(problem: Problem, frame: Frame) -> list[shapely.Polygon]:
    return [
        shapely.Polygon(frame.to_local(region.polygon), [frame.to_local(hole) for hole in region.holes])
        for region in problem.regions
    ]


def _bare_load_ends(section: Section) -> Ints:
    """The vertices between a loaded and a free surface that have only cohesionless soil around them."""
    surface = (section.sides[:, 1] == NONE) & ~section.contacts.present
    loaded = (np.abs(section.fixed.tractions) + np.abs(section.multiplied.tractions)).sum(axis=2) > ROUND_OFF
    cohesive = np.append(section.soils.cohesion > 0, False)[section.sides].any(axis=1)
    ends = section.segments[surface]
    return np.setdiff1d(np.intersect1d(ends[loaded[surface]], ends[~loaded[surface]]), section.segments[cohesive])


def _doubts(problem: Problem, section: Section) -> list[str]:
    """Input that is allowed, but has no effect or is more often a slip than meant."""
    doubts = []
    for name, material in problem.materials.items():
        if name not in section.soils.names:
            doubts.append(f"The material {name!r} is used by no region.")
            continue
        if "unit_weight" not in material.model_fields_set:
            doubts.append(f"The material {name!r} has no unit_weight and is taken as weightless.")
        if material.cohesion == material.friction_angle == 0:
            doubts.append(f"The material {name!r} has neither cohesion nor friction, so it acts as a fluid.")
        if 0 < material.friction_angle < 1:
            doubts.append(f"The friction angle of {name!r} is under 1. It is read in degrees, not radians.")
    drawn = shapely.union_all([shapely.Polygon(each.exterior) for each in _regions(problem, section.frame)])
    for void in section.voids[~shapely.contains_xy(drawn, *section.voids.T)]:
        doubts.append(f"The regions leave a cavity between them around {section.frame.spell(void)}.")
    for vertex in _bare_load_ends(section)[:1]:
        doubts.append(
            f"A load ends abruptly on cohesionless soil at {section.frame.spell(section.vertices[vertex])}. Such soil "
            "carries nothing at that point, so the exact answer is zero and there is no lower bound. Taper the load "
            "to zero, put it on a rigid body, or give the soil a little cohesion."
        )
    size = np.abs(section.fixed.on_bodies) + np.abs(section.multiplied.on_bodies)
    held = ~section.body_free & (size > 1e-9 * size.max(axis=1, keepdims=True))
    for body, freedom in np.argwhere(held):
        doubts.append(
            f"The body {problem.bodies[body].name!r} is not free in {_FREEDOMS[freedom]}, "
            "so its restraint takes that part of its load."
        )
    return doubts
