"""Velocity elements, for an upper bound.

The velocity is continuous but for jumps along supports, bodies, material borders and the rays of fans. The flow
rule is imposed on every Bernstein coefficient of the strain rates and jumps, and so holds at every point.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ublim.arrays import Bools, Floats, Ints, dot, turn_left
from ublim.fields import StressField, VelocityField, degree_of
from ublim.meshing.mesh import Mesh
from ublim.methods.elements import bernstein
from ublim.methods.elements.kinematic import KinematicProgram
from ublim.methods.elements.plastic import Outcome
from ublim.methods.elements.sites import (
    Group,
    body_movement,
    body_scales,
    joint_groups,
    resolved,
    rows_times,
    selection,
    soil_groups,
)
from ublim.methods.goal import Goal, scaled_loadings
from ublim.model.linework import components
from ublim.model.section import NONE, Section


@dataclass(frozen=True)
class VelocityElements:
    """Unknowns: the bodies' freedoms, then x and y of each distinct coefficient.

    `fans` are nodes of the mesh.
    """

    section: Section
    mesh: Mesh
    degree: int
    fans: Ints

    def program(self, goal: Goal) -> KinematicProgram:
        return KinematicProgram(goal, [group.at(self.section, goal.factor) for group in self.groups], self.work)

    @cached_property
    def groups(self) -> list[Group]:
        section, mesh, degree = self.section, self.mesh, self.degree
        along_x, along_y = self._velocities
        by_x, by_y = bernstein.derivatives(mesh, degree)
        terms = bernstein.term_count(degree - 1)
        # Scaled by the triangle's least width, a strain rate is a difference of velocities, as a jump is.
        width = np.repeat(mesh.widths / degree, terms)
        stretch_x, stretch_y = by_x @ along_x, by_y @ along_y
        rates = [stretch_x + stretch_y, stretch_x - stretch_y, by_y @ along_x + by_x @ along_y]
        strain = [rows_times(width, csr_array(each)) for each in rates]
        weight = np.repeat(mesh.areas / terms, terms) / width
        groups = soil_groups(section, mesh, strain, weight, bernstein.centres(mesh, degree - 1), np.arange(len(width)))

        joints, sides = self._joints, np.repeat(self._joints, degree + 1)
        own, facing = self._on_both_sides(joints)
        points = bernstein.along_sides(mesh, joints, np.arange(degree + 1) / degree)
        bodies = body_movement(section, mesh.segments[sides], points, self._count)
        difference = selection(own, len(self._numbers)) - selection(facing, len(self._numbers))
        jumps = [
            difference @ own - rows_times(1.0 * (facing == NONE), body)
            for own, body in zip(self._velocities, bodies, strict=True)
        ]
        lengths = mesh.side_lengths[sides]
        # Where a jump runs out, the two sides share their coefficient.
        distinct = np.flatnonzero((facing == NONE) | (self._numbers[own] != self._numbers[facing]))
        strain = resolved(mesh.side_vectors[sides] / lengths[:, None], *jumps)
        points = bernstein.side_centres(mesh, joints, degree)
        return groups + joint_groups(section, mesh, sides, strain, lengths / (degree + 1), points, distinct)

    @cached_property
    def work(self) -> Floats:
        section, mesh, degree = self.section, self.mesh, self.degree
        terms, sides = bernstein.term_count(degree), np.repeat(mesh.outline, degree + 1)
        points = bernstein.side_centres(mesh, mesh.outline, degree)
        work = []
        for loading in scaled_loadings(section):
            forces = (
                np.repeat(section.soils.unit_weight[mesh.zones] * mesh.areas / terms, terms)[:, None]
                * loading.acceleration
            )
            tractions = section.traction_at(loading, mesh.segments[sides], points)
            places = bernstein.side_terms(mesh.outline, degree).ravel()
            np.add.at(forces, places, tractions * mesh.side_lengths[sides, None] / (degree + 1))
            work.append(forces[:, 0] @ self._velocities[0] + forces[:, 1] @ self._velocities[1])
            work[-1][: section.body_free.sum()] = (loading.on_bodies * body_scales(section))[section.body_free]
        return np.column_stack(work)

    def field(self, outcome: Outcome) -> VelocityField:
        coefficients = np.column_stack([each @ outcome.unknowns for each in self._velocities])
        free = self.section.body_free
        bodies = np.zeros(free.shape)
        bodies[free] = outcome.unknowns[: free.sum()]
        return VelocityField(
            self.mesh, coefficients.reshape(len(self.mesh.triangles), -1, 2), bodies * body_scales(self.section)
        )

    def by_triangle(self, values: list[Floats]) -> Floats:
        """Add up values at the sites of each group. A joint's are shared between its two triangles."""
        mesh = self.mesh
        total = np.zeros(len(mesh.triangles))
        for group, value in zip(self.groups, values, strict=True):
            if group.beyond is None:
                np.add.at(total, group.sites.index // bernstein.term_count(self.degree - 1), value)
            else:
                sides = self._joints[group.sites.index // (self.degree + 1)]
                for side in (sides, np.where(mesh.twins[sides] == NONE, sides, mesh.twins[sides])):
                    np.add.at(total, side // 3, value / 2)
        return total

    def gap_shares(self, outcome: Outcome, stress: StressField, goal: Goal, lower: Outcome) -> Floats:
        """For each triangle, the dissipation less the work that the lower bound's stress does on these strains.

        That is never negative, and it adds up to the gap. `goal` and `lower` tell the strength behind the stress.
        """
        mesh, degree, joints = self.mesh, degree_of(stress.coefficients), self._joints
        xx, yy, xy = (bernstein.weighted_means(self.degree - 1, degree) @ stress.coefficients).reshape(-1, 3).T
        in_soil = np.column_stack([(xx + yy) / 2, (xx - yy) / 2, xy])
        beside = stress.coefficients.reshape(-1, 3)[bernstein.side_terms(joints, degree)]
        tensors = (bernstein.side_weighted_means(self.degree, degree) @ beside)[..., [[0, 2], [2, 1]]]
        tangents = (mesh.side_vectors[joints] / mesh.side_lengths[joints, None])[:, None]
        tractions = np.einsum("kpij,kpj->kpi", tensors, turn_left(tangents))
        on_joints = np.stack([dot(tractions, turn_left(tangents)), dot(tractions, tangents)], axis=-1).reshape(-1, 2)
        shares = []
        for group, state in zip(self.groups, outcome.states, strict=True):
            stresses = (in_soil if group.beyond is None else on_joints)[group.sites.index]
            slack = lower.slack(goal, group.sites, group.at(self.section, goal.factor).criterion, stresses)
            shares.append((slack * state.flow).sum(axis=1))
        return np.maximum(self.by_triangle(shares), 0)

    @cached_property
    def _jumping(self) -> Bools:
        return np.asarray((self.mesh.segments != NONE) | np.isin(self.mesh.sides, self.fans).any(axis=1))

    @cached_property
    def _joints(self) -> Ints:
        """One side of each edge along which the velocity may jump."""
        mesh = self.mesh
        on_contact = (mesh.twins == NONE) & self.section.contacts.present[mesh.segments]
        return np.flatnonzero(on_contact | (self._jumping & (mesh.twins > np.arange(len(mesh.twins)))))

    def _on_both_sides(self, sides: Ints) -> tuple[Ints, Ints]:
        """The coefficients along these sides, and those that face them, or `NONE`."""
        facing = bernstein.facing_terms(self.mesh, sides, self.degree)
        return bernstein.side_terms(sides, self.degree).ravel(), facing.ravel()

    @cached_property
    def _numbers(self) -> Ints:
        """Which distinct coefficient each triangle's own are."""
        links = np.column_stack(self._on_both_sides(np.flatnonzero(~self._jumping)))
        return components(len(self.mesh.triangles) * bernstein.term_count(self.degree), links)

    @property
    def _count(self) -> int:
        return int(self.section.body_free.sum() + 2 * (self._numbers.max() + 1))

    @cached_property
    def _velocities(self) -> list[csr_array]:
        return [selection(self.section.body_free.sum() + 2 * self._numbers + axis, self._count) for axis in range(2)]
