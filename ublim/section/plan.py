"""Where everything lies on the linework, and what each segment rests against."""

from dataclasses import dataclass

import numpy as np
import shapely

from ublim.base.arrays import NONE
from ublim.errors import Key
from ublim.section.cutting import add_vertices, find_zones
from ublim.section.faces import Contacts, Faces, Supports
from ublim.section.ground_water import GroundWater
from ublim.section.inclusions import Claims, insert, note_placing
from ublim.section.linework import Linework, node_regions
from ublim.section.members.bodies import Shapes
from ublim.section.members.fastenings import Fastenings, refuse_if_on_a_wall
from ublim.section.members.spans import with_nodes
from ublim.section.open_water import split_for_water
from ublim.section.outline import Stretch, around, place, segments_under
from ublim.section.reading import Reading
from ublim.section.soils import cut_at_kinks
from ublim.section.supports import base_under_bodies, default_supports, place_supports
from ublim.section.thinning import thinned
from ublim.section.water_heads import place_water_heads, split_for_heads
from ublim.section.water_table import read_own_tables, read_table


@dataclass(frozen=True)
class Plan:
    """Where everything lies. `drawn` and `drawn_zones` are the regions before anything was put into them."""

    drawn: Linework
    drawn_zones: list[shapely.Polygon]
    linework: Linework
    stretches: dict[Key, Stretch]
    shapes: Shapes
    bare_faces: Faces
    given_supports: Supports
    ground_water: GroundWater
    fastenings: Fastenings


def lay_out(reading: Reading) -> Plan:
    problem, frame, notices = reading.problem, reading.frame, reading.notices
    drawn = node_regions(problem, frame, notices)
    if problem.skin is not None and problem.skin.tolerance is not None:
        drawn = thinned(reading, drawn, problem.skin.tolerance / frame.length)
    linework, stretches = insert(reading, drawn)
    shapes = Shapes([stretches[key] for key in reading.placed])
    bare = shapes.bare_faces(linework)
    placed, supports = place_supports(reading, linework, shapes, bare)
    stretches |= placed
    for stretch in placed.values():
        linework = add_vertices(linework, stretch.points)
    for index, load in enumerate(problem.loads):
        if load.line is not None and load.body is None:
            refuse_if_on_a_wall(reading, index, stretches, linework)
            stretches["loads", index] = place(load.line, ("loads", index, "line"), linework, frame, notices)
        elif load.width is not None:
            stretches["loads", index] = around(load.at, load.width, ("loads", index, "at"), linework, frame, notices)
        if ("loads", index) in stretches:
            linework = add_vertices(linework, stretches["loads", index].points)
    linework, of_water = place_water_heads(reading, linework)
    stretches |= of_water
    drawn_zones = find_zones(drawn)[0]
    table = read_table(reading, linework, shapely.union_all(drawn_zones), shapes, bare)
    ground_water = GroundWater(table, read_own_tables(reading, linework))
    edges = np.array([each.points[[0, -1], 0] for each in stretches.values()])
    linework = cut_at_kinks(reading, linework, ground_water, edges)
    wetted = split_for_heads(reading, stretches, split_for_water(bare, table, np.empty((0, 2))), np.empty((0, 2)))
    fastenings = Fastenings.of(reading, stretches, shapes, wetted)
    linework = with_nodes(reading, stretches, fastenings, linework)
    return Plan(drawn, drawn_zones, linework, stretches, shapes, bare, supports, ground_water, fastenings)


def find_contacts(
    reading: Reading, plan: Plan, zones: list[shapely.Polygon], claims: Claims
) -> tuple[Contacts, Supports]:
    problem, linework, count = reading.problem, plan.linework, len(plan.linework.segments)
    contacts = Contacts(np.zeros(count, bool), np.full(count, NONE), np.ones(count), np.ones(count, bool))
    for index, support in enumerate(problem.supports):
        stretch, roughness = plan.stretches["supports", index], float(support.type == "fixed")
        segments = segments_under(stretch, linework, outline_only=True)[0]
        claims.take(stretch, segments, shared=contacts.roughness[segments] == roughness)
        contacts.present[segments], contacts.roughness[segments] = True, roughness
    for index, (body, stretch) in enumerate(zip(reading.bodies, plan.shapes.stretches, strict=True)):
        segments = claims.take(stretch, plan.shapes.segments_of(index, linework))
        note_placing(reading, body.name, stretch, linework)
        contacts.present[segments], contacts.body[segments] = True, index
        contacts.roughness[segments], contacts.bonded[segments] = body.interface.roughness, body.interface.bonded
    # Nothing acts on the axis, whatever support was drawn there.
    on_axis = reading.frame.on_axis(linework.ends)
    contacts.present[on_axis], contacts.roughness[on_axis] = True, 0
    given = plan.given_supports
    on_bodies, rough = given.faces.take(given.faces.body != NONE), given.rough[given.faces.body != NONE]
    if not problem.supports:
        contacts.present[default_supports(reading, linework, zones, plan.drawn, ~contacts.present)] = True
        on_bodies = base_under_bodies(reading, plan.drawn, plan.drawn_zones, plan.shapes, plan.bare_faces)
        rough = np.ones(len(on_bodies.body), bool)
    of_soil = contacts.present & (contacts.body == NONE)
    faces = Faces.join(Faces.of(linework.ends[of_soil]), on_bodies)
    return contacts, Supports(faces, np.append(contacts.roughness[of_soil] > 0, rough))
