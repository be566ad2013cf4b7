"""What an answer rests on, as its two fields show: tension, contacts that keep water out, and clay without strength.

The shares that it gives are estimates from the fields as they are. No bound depends on them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from ublim.base.arrays import NONE, Bools, Floats, Ints, dot, norm, turn_left, velocity_at
from ublim.base.shapes import as_lines, as_points
from ublim.notices import of_audit
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.results.mechanism import Mechanism
from ublim.results.surface_failure import MOVING
from ublim.section.contact_water import Reach
from ublim.section.faces import STEEP
from ublim.section.linework import ROUND_OFF
from ublim.section.reading import holder_names
from ublim.section.section import Section
from ublim.section.verticals import groundwater_at
from ublim.verify import plane_strain
from ublim.verify.criteria import mobilisation
from ublim.verify.residuals import Strength
from ublim.verify.stress import Standing

# The share of the resistance to the mechanism from which something bears on the answer.
_BEARS = 0.1
# A crack also changes the mechanism: a vertical cut in clay loses so many times the share that its tension has.
_CRACKING = 1.6
# Clay has no strength where it has under this share of its greatest.
_NONE_TO_SPEAK_OF = 1e-3
# The share of an effect that is left out at each end of the stretch that is named.
_TAIL = 0.05
# Soil is at yield within this share of its strength; and a place is idle under that share of the greatest slip.
_AT_YIELD, _IDLE = 0.1, 1e-4


def audit_of_clay(problem: Problem, section: Section, mechanism: Mechanism | None) -> Iterator[Notice]:
    """Clay whose strength runs out at its top, under fill or a load, where the mechanism moves or there is none."""
    soils = section.soils
    names = np.array([*soils.names, ""])[section.sides]
    below = (section.inwards[:, 1] > 0).astype(np.intp)
    zones = section.sides[np.arange(len(below)), below]
    is_top = (zones != NONE) & (np.abs(section.inwards[:, 1]) > 0.1) & (names[:, 0] != names[:, 1])
    is_filled = section.sides[:, 1] != NONE
    is_shansep = np.array([problem.materials[name].shansep is not None for name in soils.names])
    # A strength that was typed to start from zero under a footing is a classical problem, and is meant.
    tops = np.flatnonzero(is_top & soils.frictionless[zones] & (is_filled | (section.loaded & is_shansep[zones])))
    ends = section.ends[tops]
    points = ends + 0.01 * (ends[:, ::-1] - ends) - [0, 1e-9]
    cohesion = soils.at(np.repeat(zones[tops], 2), points.reshape(-1, 2))[:, 0].reshape(-1, 2).max(axis=1)
    tops = tops[cohesion < _NONE_TO_SPEAK_OF * soils.typical_cohesion[zones[tops]]]
    if mechanism is not None and len(tops):
        moving = section.frame.to_local(mechanism.points[norm(mechanism.velocities) > MOVING])
        tops = tops[
            np.unique(shapely.STRtree(as_points(moving)).query(as_lines(section.ends[tops]), "dwithin", 1e-3)[0])
        ]
    for name in dict.fromkeys(np.array(soils.names)[zones[tops]].tolist()):
        own = tops[np.array(soils.names)[zones[tops]] == name]
        corners = section.ends[own].reshape(-1, 2)
        start, end = corners[np.argsort(corners[:, 0])[[0, -1]]]
        place = section.ends[own[section.lengths[own].argmax()]].mean(axis=0)
        place, start, end = section.frame.roughly(np.array([place, start, end]))
        yield of_audit.clay_without_strength(name, place, start, end, problem.materials[name].shansep is not None)


@dataclass(frozen=True)
class FieldAudit:
    """The mechanism and the stress field of one case."""

    problem: Problem
    section: Section
    mechanism: Mechanism
    standing: Standing

    def notices(self) -> Iterator[Notice]:
        yield from self._of_tension()
        yield from self._of_roofs()
        yield from self._of_contacts()

    def _of_tension(self) -> Iterator[Notice]:
        section, (points, triangles, rates) = self.section, self._shearing
        soils, zones = section.soils, self.standing.field.mesh.zones[triangles]
        tension = self._stresses[0][triangles] * self._may_crack[zones]
        lost = tension * rates
        if (share := float(lost.sum()) / self._resistance) < _BEARS:
            return
        name = soils.names[int(np.bincount(zones, lost).argmax())]
        lost = lost * (np.array(soils.names)[zones] == name)
        greatest = tension[lost > _TAIL * lost.max()].max() * section.frame.stress
        factor = self.standing.bound
        is_needed = section.quantity != "reaction" and factor * (1 - _CRACKING * share) < 1 <= factor
        kind = of_audit.stands_by_tension if is_needed else of_audit.helped_by_tension
        yield kind(name, *self._where(points, lost), greatest, 100 * share)

    def _of_roofs(self) -> Iterator[Notice]:
        """Soil without tension would drop from any roof on which nothing presses."""
        section = self.section
        loading, zones = section.loading_at(self.standing.field.load_factor), section.sides[:, 0]
        is_free = section.bare & ~loading.tractions.any(axis=(1, 2)) & (not section.uniform_pressure)
        hangs = (section.inwards @ loading.acceleration < -STEEP) & (section.soils.unit_weight[zones] > 0)
        for roof in np.flatnonzero(is_free & hangs & self._may_crack[zones])[:1]:
            yield of_audit.roof_in_tension(
                section.soils.names[zones[roof]], section.frame.roughly(section.ends[roof].mean(axis=0))
            )

    def _of_contacts(self) -> Iterator[Notice]:
        section, field, frame = self.section, self.standing.field, self.section.frame
        mesh, water = field.mesh, section.loading_at(field.load_factor).water
        sides = mesh.outline[section.contacts.body[mesh.segments[mesh.outline]] != NONE]
        segments, zones, lengths = mesh.segments[sides], mesh.zones[sides // 3], mesh.side_lengths[sides]
        inwards = turn_left(mesh.side_vectors[sides]) / lengths[:, None]
        points = mesh.points[mesh.sides[sides]].mean(axis=1) + 1e-8 * inwards
        carried = dot(plane_strain.tractions(mesh, field.coefficients)[sides].mean(axis=1), inwards)
        reach = Reach.of(section, section.contacts.body != NONE)
        side = (dot(inwards, section.inwards[segments]) < 0).astype(np.intp)
        # Soil without cohesion holds no gap open, so the water beside it is that in its pores.
        holds_gap = (section.soils.typical_cohesion > 0) & ~section.soils.skin
        levels = np.where(reach.is_direct[segments, side] & holds_gap[zones], reach.levels[segments, side], -np.inf)
        of_pond = np.maximum(levels - points[:, 1], 0) * section.water.unit_weight / frame.stress
        beside = np.maximum(groundwater_at(self.problem, section, zones, points), of_pond)
        shortfall = np.maximum(water * beside - np.maximum(carried + water * section.uniform_pressure, 0), 0)
        bodies = section.contacts.body[segments]
        lost = shortfall * lengths * np.maximum(-dot(self._member_velocities(bodies, points), inwards), 0)
        for body in np.flatnonzero(np.bincount(bodies, lost) > _BEARS * self._resistance).tolist():
            own = bodies == body
            sizes = shortfall[own & (lost > 0)].max() * frame.stress, min(100 * lost[own].sum() / self._resistance, 100)
            name = holder_names(self.problem)[body]
            yield of_audit.contact_below_water(name, *self._where(points[own], lost[own]), *sizes)

    @property
    def _may_crack(self) -> Bools:
        """A cut-off is the engineer's own word on tension, and the skin has an account of its own."""
        soils = self.section.soils
        return np.asarray(~np.isfinite(soils.cutoff) & ~soils.skin & ~soils.rigid & ~soils.curved)

    @cached_property
    def _stresses(self) -> tuple[Floats, Floats]:
        """The tension in each triangle that is at yield; and each one's strength, or that tension if it is more."""
        section, known, zones = (
            self.section,
            Strength(self.section, self.standing.field),
            self.standing.field.mesh.zones,
        )
        circle = plane_strain.Circle.of(known.effective.mean(axis=1, keepdims=True))
        cohesion, factor = known.cohesion.mean(axis=1, keepdims=True), section.on_soil(self.standing.factor)
        radius, allowed = (each[:, 0] for each in mobilisation(section.soils, zones, cohesion, circle, factor))
        # Away from yield the field is one safe field among many, and its tension is not needed.
        tension = np.maximum(circle.major[:, 0] - section.soils.suction[zones], 0)
        tension *= allowed - radius < _AT_YIELD * np.maximum(allowed, tension)
        return tension, np.maximum(allowed, tension)

    @cached_property
    def _shearing(self) -> tuple[Floats, Ints, Floats]:
        """The points at which the mechanism shears, their triangles in the stress field, and the slip at each."""
        mechanism, frame, mesh = self.mechanism, self.section.frame, self.standing.field.mesh
        lines = mechanism.slip_lines
        points = frame.to_local(np.vstack([mechanism.points[mechanism.triangles].mean(axis=1), lines.mean(axis=1)]))
        on_lines = mechanism.slip_speeds * shapely.length(as_lines(lines)) * (mechanism.slip_dissipation > 0)
        rates = np.append(mechanism.shear_rates * mechanism.areas, on_lines) / frame.length
        busy = rates > _IDLE * rates.max(initial=0)
        points, rates = points[busy], rates[busy]
        cells = shapely.STRtree(np.asarray(shapely.polygons(mesh.corners)))
        point, triangle = cells.query(as_points(points), "dwithin", ROUND_OFF)
        # A line along a border slips in the weaker soil.
        order = np.argsort(self._stresses[1][triangle], kind="stable")
        point, first = np.unique(point[order], return_index=True)
        return points[point], triangle[order][first], rates[point]

    @cached_property
    def _resistance(self) -> float:
        """The rate of work of the soil's strength, and of the members that give way."""
        _, triangles, rates = self._shearing
        of_members = min(sum(each.share for each in self.mechanism.yields), 0.9)
        return float(self._stresses[1][triangles] @ rates) / (1 - of_members) + 1e-12

    def _member_velocities(self, bodies: Ints, points: Floats) -> Floats:
        section, mechanism, found = self.section, self.mechanism, np.zeros(points.shape)
        rigid = bodies < section.bodies.stated
        twists = mechanism.body_velocities[bodies[rigid]] * [1, 1, section.frame.length]
        found[rigid] = velocity_at(twists, points[rigid] - section.bodies.centres[bodies[rigid]])
        for beam, holder in enumerate(section.beams.holders.tolist()):
            if (own := bodies == holder).any():
                on_it = mechanism.beams == beam
                nearest = KDTree(section.frame.to_local(mechanism.beam_points[on_it])).query(points[own])[1]
                found[own] = mechanism.beam_velocities[on_it][nearest]
        return found

    def _where(self, points: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """The middle of an effect that has these weights at the points, and the two ends of nearly all of it."""
        centre = np.average(points, axis=0, weights=weights)
        axis = np.linalg.eigh((points - centre).T * weights @ (points - centre))[1][:, -1]
        order = np.argsort(points @ (axis * np.sign(axis[np.abs(axis).argmax()])))
        chosen = order[np.searchsorted(np.cumsum(weights[order]) / weights.sum(), [0.5, _TAIL, 1 - _TAIL])]
        place, start, end = self.section.frame.roughly(points[chosen])
        return place, start, end
