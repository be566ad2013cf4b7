"""What bears down on each point of a whole section, and the water that presses on its bodies, for checks by hand."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, Ints, norm, turn_left
from ublim.base.verticals import overburden
from ublim.problem.problem import Problem
from ublim.section.contact_water import face_ends
from ublim.section.flows import kept_flow
from ublim.section.ground import pore_on_contacts
from ublim.section.linework import ROUND_OFF, SAME_POINT
from ublim.section.loading import on_members, resultants
from ublim.section.section import Loading, Pressures, Section
from ublim.section.water_table import WaterTable

# A pressure is taken as linear on so many parts of each face.
_PARTS = 16


def pore_at(section: Section, zones: Ints, points: Floats) -> Floats:
    found = np.zeros(len(points))
    for zone in np.unique(zones).tolist():
        found[zones == zone] = section.soils.pore[zone].at(points[zones == zone])
    return found


def groundwater_at(problem: Problem, section: Section, zones: Ints, points: Floats) -> Floats:
    """The pore pressure, with that of any deep water. In total stress it is that of the table or the seepage."""
    found = pore_at(section, zones, points) + section.uniform_pressure
    is_total = np.array([problem.materials[name].total_stress for name in section.soils.names])[zones]
    own, heads = points[is_total], np.zeros(is_total.sum())
    if len(own) and (flow := kept_flow(problem)) is not None:
        heads = flow.depths_at(own)
    elif len(section.water.table):
        heads = WaterTable(section.water.table).depths(own[:, None], own[:, 0])[:, 0]
    found[is_total] = np.maximum(heads, 0) * section.water.unit_weight / section.frame.stress
    return found


def pressures_on_faces(
    section: Section, touched: Bools, pressure_at: Callable[[Ints, Floats], Floats], with_contact_water: bool = False
) -> Pressures:
    """What a pressure in the soil, by its zone and point, puts on whatever these segments rest against."""
    segment, side = np.nonzero(touched[:, None] & (section.sides != NONE))
    # Turned so that the soil is on the right, and pushes to the left.
    ends = face_ends(section, segment, side)[:, ::-1]
    points = np.linspace(ends[:, 0], ends[:, 1], _PARTS + 1)
    pieces = np.stack([points[:-1], points[1:]], axis=2).reshape(-1, 2, 2)
    inside = pieces + 1e-6 * (pieces[:, ::-1] - pieces - turn_left(pieces[:, 1:] - pieces[:, :1]))
    zones, waters = np.tile([section.sides[segment, side], section.contacts.water_at(segment, side)], _PARTS)
    found = pressure_at(np.repeat(zones, 2), inside.reshape(-1, 2)).reshape(-1, 2)
    if with_contact_water:
        found = pore_on_contacts(section, zones, waters, pieces[:, ::-1], pieces, found, strong=True)
    return Pressures(
        pieces,
        found * section.frame.stress / section.water.unit_weight,
        np.tile(section.contacts.body[segment], _PARTS),
    )


@dataclass(frozen=True)
class Verticals:
    """Sums over the vertical above any points (n, 2). Forces on bodies (bodies,) are upwards."""

    problem: Problem
    section: Section

    @property
    def water_weight(self) -> float:
        return self.section.water.unit_weight / self.section.frame.stress

    def thickness(self, zones: Bools, points: Floats) -> Floats:
        """That of these zones."""
        return overburden(self.section.ends, np.append(zones, 0.0)[self.section.sides] @ [1, -1], points)

    def is_under(self, segments: Bools, points: Floats) -> Bools:
        marks = segments * np.sign(self.section.ends[:, 0, 0] - self.section.ends[:, 1, 0])
        return self._of_pressures(np.column_stack([marks, marks]), points) > 0.5

    def water_on_top(self, points: Floats) -> Floats:
        """The pressure of open water on the ground, or that of the water under a body."""
        return self._of_pressures(self._water, points)

    def weight(self, points: Floats) -> Floats:
        """That of the soil, permanent loads and bodies. The weight of a body is spread evenly under it."""
        section, pressures = self.section, self._loads.copy()
        under = self._covered & (section.inwards[:, 1] < 0)
        body, ends = section.contacts.body[under], section.ends[under]
        areas = np.ptp(ends[..., 0], axis=1) * section.frame.girth(ends.mean(axis=1))
        net = -(self.buoyancy + sum(self.loads_on_bodies("permanent")) + self.own_weight)
        pressures[under] += (net[body] / np.maximum(np.bincount(body, areas)[body], ROUND_OFF))[:, None]
        steps = np.append(section.soils.unit_weight, 0)[section.sides] @ [1, -1]
        return overburden(section.ends, steps, points, pressures + self._water) - self.water_on_top(points)

    def zones_at(self, points: Floats) -> Ints:
        found = np.full(len(points), NONE)
        for number, zone in enumerate(self.section.zones):
            shapely.prepare(zone)
            found[shapely.contains_xy(zone, *points.T)] = number
        return found

    @cached_property
    def buoyancy(self) -> Floats:
        """The force of open water and groundwater together."""
        (water,) = (each.loading for each in self.section.sources if each.kind == "water")
        touched = self.section.contacts.body != NONE
        in_soil = pressures_on_faces(self.section, touched, self._groundwater)
        return np.asarray(self._upwards(in_soil) + on_members(self.section, water)[:, 1])

    @cached_property
    def own_weight(self) -> Floats:
        (weight,) = (each.loading for each in self.section.sources if each.kind == "weight")
        return on_members(self.section, weight)[:, 1]

    @cached_property
    def soil_on_top(self) -> Floats:
        """The effective weight of the soil, and of the permanent loads on that, straight above each body."""
        section = self.section

        def effective(zones: Ints, points: Floats) -> Floats:
            total = section.overburden(points) + self._of_pressures(self._water + self._loads, points)
            return np.maximum(total - self._groundwater(zones, points), 0)

        found = pressures_on_faces(section, section.contacts.body != NONE, effective)
        return self._upwards(found.take(found.ends[:, 1, 0] < found.ends[:, 0, 0]))

    def loads_on_bodies(self, action: str) -> tuple[Floats, Floats]:
        """The sums of the loads that push down, and of those that push up."""
        forces = [on_members(self.section, each)[:, 1] for each in self._of_action(action)]
        stacked = np.reshape(forces, (len(forces), len(self.section.bodies.free)))
        return np.minimum(stacked, 0).sum(axis=0), np.maximum(stacked, 0).sum(axis=0)

    def _of_action(self, action: str) -> list[Loading]:
        loads = self.problem.loads
        return [
            each.loading for each in self.section.sources if each.kind == "load" and loads[each.number].action == action
        ]

    def _groundwater(self, zones: Ints, points: Floats) -> Floats:
        return np.maximum(groundwater_at(self.problem, self.section, zones, points), 0)

    def _upwards(self, pressures: Pressures) -> Floats:
        return np.asarray(resultants(self.section, pressures, self.section.bodies.centres)[:, 1] * self.water_weight)

    def _of_pressures(self, pressures: Floats, points: Floats) -> Floats:
        return overburden(self.section.ends, np.zeros(len(pressures)), points, pressures)

    @cached_property
    def _covered(self) -> Bools:
        """The segments of the outline that rest against a body. One that is short in z leaves the ground bare."""
        contacts = self.section.contacts
        return np.asarray((contacts.body != NONE) & ~self.section.slit & ~self.section.extent.uncovered(contacts))

    @cached_property
    def _water(self) -> Floats:
        section = self.section
        (water,) = (each.loading for each in section.sources if each.kind == "water")
        found = norm(water.tractions - water.drops.sum(axis=0)) * ~section.slit[:, None]
        ends = section.ends[self._covered]
        inside = ends + SAME_POINT * (ends[:, ::-1] - ends) + ROUND_OFF * section.inwards[self._covered, None]
        zones = np.repeat(section.sides[self._covered, 0], 2)
        found[self._covered] = self._groundwater(zones, inside.reshape(-1, 2)).reshape(-1, 2)
        return np.asarray(found)

    @cached_property
    def _loads(self) -> Floats:
        """The permanent ones on the ground that reach all along z, per unit width."""
        section = self.section
        along = (each.tractions - each.drops.sum(axis=0) for each in self._of_action("permanent"))
        upwards, slope = reduce(np.add, along, np.zeros(section.ends.shape))[..., 1], section.inwards[:, 1:]
        return np.asarray(upwards / np.where(np.abs(slope) > ROUND_OFF, slope, np.inf))
