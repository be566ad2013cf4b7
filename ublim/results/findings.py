"""What a mechanism shows of the model: that it is too narrow, or that only its surface fails."""

from dataclasses import dataclass

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, cross, dot, norm, turn_left, velocity_at
from ublim.base.shapes import as_lines, as_points
from ublim.meshing.mesh import sides_of
from ublim.notices import of_ground, of_scope, of_solves, of_spaces
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.results.cases import Case
from ublim.results.extrapolation import beyond_tables
from ublim.results.mechanism import Mechanism
from ublim.results.skin_effect import skin_notices
from ublim.results.solid import SolidField
from ublim.results.surface_failure import AT_EDGE, IN_SKIN, MOVING, NEARLY, THIN, is_veneer
from ublim.results.undivided import undivided_limits
from ublim.section.advice import edge_data, load_name, skin_advice
from ublim.section.doubts import falling_cracks
from ublim.section.linework import SAME_POINT, components, merge_points
from ublim.section.members.bodies import JOINT
from ublim.section.section import Section
from ublim.section.shallow import bursting_pressure, edges_fail, hopeless_edges, local_edges
from ublim.section.supports import far_sides
from ublim.section.symmetry import lines_of_symmetry, on_lines
from ublim.verify.polynomials import on_sides
from ublim.verify.slip_lines import Blocks, motion_at, trace_lines
from ublim.verify.stress import Standing
from ublim.verify.velocity import Flow

# The mechanism reaches a support if soil that moves comes within this share of its size.
_NEAR = 0.01
# In degrees from the vertical: a supported edge at the far left or right that is flatter than this is the base.
_FLATTEST_SIDE = 80
# A mechanism is taken to be the true one if the lower bound is within this share of its own.
_SETTLED = 0.02


@dataclass(frozen=True)
class Findings:
    problem: Problem
    case: Case
    notices: list[Notice]

    @property
    def section(self) -> Section:
        return self.case.section

    def of_mechanism(
        self, mechanism: Mechanism, shown: Blocks | Flow, upper: float | None, standing: Standing | None
    ) -> None:
        moving = self.section.frame.to_local(mechanism.points[norm(mechanism.velocities) > MOVING])
        settled = standing is None or upper is None or upper - standing.bound <= _SETTLED * abs(upper)
        shallow = self._at_an_edge(moving, upper) or self._in_a_layer(mechanism, moving, settled)
        if len(moving) and upper is not None and not shallow:
            self._at_supports(mechanism, moving)
        if mechanism.solid is not None and upper is not None and len(self.section.extent.cuts):
            self._at_the_ends(mechanism.solid)
        if self.section.slit.any() and not len(falling_cracks(self.section)[0]):
            self._in_cracks(shown)
        if self.section.quantity == "safety_factor" and (upper or 0) > 1 and not shallow:
            self.notices.extend(undivided_limits(self.problem, self.section, shown, mechanism.yields, standing))
        if standing is not None:
            self.notices.extend(beyond_tables(self.problem, self.section, standing))
        if self.section.soils.skin.any():
            self.notices.extend(skin_notices(self.problem, self.case, mechanism, shown, upper, shallow))

    def _at_an_edge(self, moving: Floats, upper: float | None) -> bool:
        """Judged by the mechanism's size, and by Prandtl's formula, as a mesh may not resolve so small a failure."""
        section, edges = self.section, local_edges(self.section)
        hopeless = hopeless_edges(section)
        edges = edges.take(~np.isin(edges.source, hopeless.source))
        if not len(edges.vertex) or not len(moving):
            return bool(len(hopeless.vertex))
        reach = np.array([norm(moving - point).max() for point in section.vertices[edges.vertex]])
        failing = reach < AT_EDGE * np.array([section.sources[each].length for each in edges.source])
        if upper is not None and section.quantity != "reaction":
            factors = (
                (1, NEARLY * section.on_soil(upper)) if section.quantity == "safety_factor" else (NEARLY * upper, 1)
            )
            failing |= edges_fail(section, edges, *factors)
        for first in np.flatnonzero(failing)[np.argsort(reach[failing])][:1]:
            self.notices.append(
                of_ground.edge_fails(*edge_data(self.problem, section, edges.source[first], edges.vertex[first]))
            )
        return bool(failing.any() or len(hopeless.vertex))

    def _in_a_layer(self, mechanism: Mechanism, moving: Floats, settled: bool) -> bool:
        section = self.section
        if mechanism.is_thin_layer:
            # Of several faces that are alike, the longest is named.
            corners = section.frame.to_local(mechanism.points[mechanism.triangles[mechanism.shear_rates > 0]])
            points, number = merge_points(corners.reshape(-1, 2))
            face = components(len(points), sides_of(number.reshape(-1, 3)))
            moving = points[face == np.bincount(face).argmax()]
        of_members = np.append(mechanism.body_velocities, mechanism.beam_velocities)
        if not len(moving) or not section.bare.any() or np.abs(of_members).max(initial=0) > MOVING:
            return False
        bare, size = np.flatnonzero(section.bare), float(norm(np.ptp(moving, axis=0)))
        (_, nearest), depths = shapely.STRtree(as_lines(section.ends[bare])).query_nearest(
            as_points(moving), return_distance=True, all_matches=False
        )
        faces, skin = bare[np.unique(nearest)], self.problem.skin
        middles = section.ends[faces].mean(axis=1)
        burst = (bursting_pressure(section, section.fixed, faces, middles) > 0).any()
        if mechanism.is_thin_layer and (burst or depths.max() > THIN * size):
            return True  # that, or the face of a crack, has a warning of its own
        thin = depths.max() < THIN * size and section.soils.friction[section.sides[faces, 0]].all()
        thin = thin and not is_veneer(section, moving, depths.max())
        in_skin = (
            skin is not None and section.soils.skin.any() and depths.max() < IN_SKIN * skin.depth / section.frame.length
        )
        if not (in_skin or mechanism.is_thin_layer or (thin and skin is None)):
            return False
        axis = np.ptp(moving, axis=0).argmax()
        start, end = (
            section.frame.roughly(moving[each]) for each in (moving[:, axis].argmin(), moving[:, axis].argmax())
        )
        loads = [
            each.number for each in section.sources if each.line is not None and each.loading.tractions[faces].any()
        ]
        under = load_name(self.problem, loads[0]) if loads else None
        advice = skin_advice(self.problem, section, max(size, 0.1), bool(section.surface[faces].any()))
        self.notices.append(
            (of_ground.thin_layer if settled else of_ground.thin_layer_so_far)(start, end, under, advice)
        )
        return True

    def _at_supports(self, mechanism: Mechanism, moving: Floats) -> None:
        """Where the mechanism meets the supports, the model's extent decides the answer."""
        section, contacts = self.section, self.section.contacts
        supported = contacts.present & (contacts.body == NONE) & ~section.on_axis & ~section.scope_edge
        near = shapely.STRtree(as_points(moving)).query(
            as_lines(section.ends), "dwithin", _NEAR * np.ptp(moving, axis=0).max()
        )
        for point in moving[near[1, section.scope_edge[near[0]]]][:1]:
            self.notices.append(of_scope.reaches_scope(section.frame.roughly(point)))
        reached = supported & (np.bincount(near[0], minlength=len(supported)) > 0)
        upright, raked = far_sides(section, supported), far_sides(section, supported, _FLATTEST_SIDE)
        sides = {name: (upright if sign in upright else raked) == sign for sign, name in ((-1, "left"), (1, "right"))}
        met = {name: side for name, side in sides.items() if (side & reached).any()}
        for name, side in met.items():
            smooth = not contacts.roughness[side & reached].any()
            # Only one side can be the middle of the problem.
            halves = [other for other, own in met.items() if self._is_halved_by(own, mechanism, moving)]
            is_mirror = on_lines(lines_of_symmetry(self.problem, section.frame), section.ends[side]).any()
            if smooth and is_mirror and halves == [name]:
                self.notices.append(of_solves.symmetry(name))
                continue
            self.notices.append(of_solves.reaches_side(name, smooth))
        if (reached & ~sides["left"] & ~sides["right"]).any():
            self.notices.append(of_solves.reaches_base())

    def _at_the_ends(self, solid: SolidField) -> None:
        points, values = solid.at_ten_points()
        moving = points[np.linalg.norm(values["velocity"], axis=2) > MOVING, 2]
        if moving.max(initial=0) > (1 - _NEAR) * points[..., 2].max():
            self.notices.append(of_spaces.reaches_ends())

    def _is_halved_by(self, side: Bools, mechanism: Mechanism, moving: Floats) -> bool:
        """Whether the side cuts through what fails: a cavity, a moving body, a strip load on level ground, or a
        cut whose struts end on it."""
        section = self.section
        vertices, fixed = np.unique(section.segments[side]), section.struts.ends[section.struts.holders == NONE]
        if (np.abs(fixed[:, :1] - section.vertices[vertices, 0]) < JOINT).any():
            return True
        if len(np.unique(components(len(section.vertices), section.segments[side])[vertices])) > 1:
            gap = np.isin(section.segments, vertices).any(axis=1) & section.bare & ~section.surface
            if gap.any():
                return True
        across = np.isin(section.segments, vertices).any(axis=1) & (np.abs(section.inwards[:, 1]) > 0.1)
        bodies = section.contacts.body[across & (section.contacts.body != NONE)]
        walls = np.isin(section.beams.holders[mechanism.beams], bodies)
        speeds = (
            norm(mechanism.body_velocities[bodies[bodies < section.bodies.stated]]),
            norm(mechanism.beam_velocities[walls]),
        )
        # Ground that dilates much heaves far faster than the body that drives it.
        driven = section.multiplied.on_bodies[bodies[bodies < section.bodies.stated]].any(axis=1)
        if (np.append(*speeds) > 10 * MOVING).any() or (speeds[0][driven] > MOVING / 10).any():
            return True
        (left, right), x = np.sort(moving[:, 0])[[0, -1]], section.ends[..., 0]
        within = section.surface & (x.max(axis=1) >= left) & (x.min(axis=1) <= right)
        if (np.abs(section.inwards[within, 0]) > SAME_POINT).any():
            return False
        points = section.frame.to_local(mechanism.points)
        for source in section.sources:
            for segment in np.flatnonzero(across & source.loading.tractions.any(axis=(1, 2)))[
                : source.line is not None
            ]:
                line = np.asarray(source.line)
                under = shapely.dwithin(shapely.LineString(line), as_points(points), SAME_POINT)
                work = dot(mechanism.velocities[under].mean(axis=0), source.loading.tractions[segment].mean(axis=0))
                if work > 0 and np.ptp(line[:, 0]) < 0.9 * (right - left):
                    return True
        return False

    def _in_cracks(self, shown: Blocks | Flow) -> None:
        section, mesh = self.section, shown.field.mesh
        cracked = np.append(section.slit & ~section.contacts.present, False)[mesh.segments]
        sides, velocities = np.flatnonzero(cracked), _on_sides(shown)
        closing = -cross(mesh.side_vectors[sides], velocities[sides] - velocities[mesh.opposites[sides]])
        moved = mesh.side_lengths[sides] @ norm(velocities[sides])
        real = len(sides) and norm(velocities[sides]).max() > MOVING * np.quantile(norm(velocities), 0.99)
        if real and np.maximum(closing, 0).sum() > 0.5 * moved:
            place = section.frame.roughly(mesh.points[mesh.sides[sides[closing.argmax()]]].mean(axis=0))
            self.notices.append(of_ground.crack_closes(place))


def _on_sides(shown: Blocks | Flow) -> Floats:
    """The mean velocity (3m, 2) of the soil along each side of the mesh."""
    if isinstance(shown, Flow):
        return np.asarray(on_sides(shown.field.coefficients).mean(axis=1))
    mesh = shown.field.mesh
    beside = mesh.points[mesh.sides].mean(axis=1) + 1e-8 * turn_left(mesh.side_vectors)
    return velocity_at(motion_at(trace_lines(shown.field), shown.field.twists, beside), beside)
