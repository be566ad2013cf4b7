"""Stress elements, for a lower bound.

The stress is a separate polynomial in each triangle. Equilibrium, tractions and yield are imposed on Bernstein
coefficients, and so hold at every point. Every equation is written in units of stress.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from ublim.arrays import Bools, Floats, Ints, turn_left
from ublim.fields import StressField
from ublim.meshing.mesh import Mesh
from ublim.methods.elements import bernstein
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
from ublim.methods.elements.static import StaticProgram
from ublim.methods.goal import Goal, load_scale, scaled_loadings
from ublim.model.linework import components
from ublim.model.section import NONE, Section

# What rounding leaves of a load that runs out to zero.
_NO_LOAD = 1e-13


@dataclass(frozen=True)
class StressElements:
    """Unknowns: (σxx + σyy)/2, (σxx − σyy)/2 and σxy of each coefficient that is not bound to be zero."""

    section: Section
    mesh: Mesh
    degree: int

    def program(self, goal: Goal, ceiling: float | None = None) -> StaticProgram:
        return StaticProgram(
            goal, [group.at(self.section, goal.factor) for group in self.groups], *self._equations, ceiling
        )

    @cached_property
    def groups(self) -> list[Group]:
        section, mesh, degree = self.section, self.mesh, self.degree
        points, stressed = bernstein.domain_points(mesh, degree), np.flatnonzero(self._stressed)
        groups = soil_groups(section, mesh, self._components, np.ones(len(points)), points, stressed)

        weak = self._weak_contacts
        sides, terms = np.repeat(weak, degree + 1), bernstein.side_terms(weak, degree)
        tangents = mesh.side_vectors[sides] / mesh.side_lengths[sides, None]
        # `resolved` looks along the inward normal, and so must the traction.
        contact = resolved(tangents, *(-each for each in self._tractions(weak, terms)))
        points = bernstein.side_centres(mesh, weak, degree)
        stressed = np.flatnonzero(self._stressed[terms.ravel()])
        return groups + joint_groups(section, mesh, sides, contact, np.ones(len(sides)), points, stressed)

    def field(self, outcome: Outcome, goal: Goal) -> StressField:
        mean, difference, shear = (each @ outcome.unknowns for each in self._components)
        stress = np.column_stack([mean + difference, mean - difference, shear])
        load_factor = outcome.objective / load_scale(self.section) if goal.kind == "load_factor" else 0
        return StressField(self.mesh, stress.reshape(len(self.mesh.triangles), -1, 3), load_factor)

    def flow_shares(self, outcome: Outcome) -> Floats:
        """The plastic flow of the dual solution in each triangle: where the mesh holds the stress back."""
        total = np.zeros(len(self.mesh.triangles))
        for group, state in zip(self.groups, outcome.states, strict=True):
            if group.beyond is None:
                np.add.at(total, group.sites.index // bernstein.term_count(self.degree), np.abs(state.shearing))
        return total

    @cached_property
    def _contacts(self) -> Ints:
        return self.mesh.outline[self.section.contacts.present[self.mesh.segments[self.mesh.outline]]]

    @cached_property
    def _weak_contacts(self) -> Ints:
        """The sides whose contact can fail before the soil beside it does."""
        contacts, segment = self.section.contacts, self.mesh.segments[self._contacts]
        cohesive = self.section.soils.cohesion[self.mesh.zones[self._contacts // 3]] > 0
        return self._contacts[(contacts.roughness[segment] < 1) | (~contacts.bonded[segment] & cohesive)]

    @cached_property
    def _stressed(self) -> Bools:
        """False for the coefficients that can only be zero.

        Cohesionless soil with no traction on one plane has no stress at all. So it is on a free surface, and in
        every triangle round a node of that surface. Kept in, they would pin the solver to the apex of the cone.
        """
        section, mesh, degree = self.section, self.mesh, self.degree
        loose = np.repeat(section.soils.cohesion[mesh.zones] == 0, 3)
        sides = np.flatnonzero(loose & (mesh.twins == NONE) & ~section.contacts.present[mesh.segments])
        free = bernstein.side_terms(sides, degree).ravel()[np.abs(self._applied(sides)).sum(axis=(1, 2)) < _NO_LOAD]
        inner = np.flatnonzero(loose & (mesh.twins != NONE) & loose[mesh.twins])
        links = [bernstein.side_terms(inner, degree)[:, 0], bernstein.side_terms(mesh.twins[inner], degree)[:, -1]]
        node = components(len(mesh.triangles) * bernstein.term_count(degree), np.column_stack(links))
        return ~np.isin(node, node[free])

    @cached_property
    def _components(self) -> list[csr_array]:
        first, count = 3 * (np.cumsum(self._stressed) - 1), 3 * int(self._stressed.sum())
        return [selection(np.where(self._stressed, first + part, NONE), count) for part in range(3)]

    def _contract(self, by_x: csr_array, by_y: csr_array) -> list[csr_array]:
        """The x and y components of σ · (by_x, by_y), where those are operators on the coefficients."""
        mean, difference, shear = self._components
        return [
            csr_array(by_x @ (mean + difference) + by_y @ shear),
            csr_array(by_x @ shear + by_y @ (mean - difference)),
        ]

    def _tractions(self, sides: Ints, terms: Ints) -> list[csr_array]:
        """On the soil left of `sides`, from the coefficients in `terms`."""
        outwards = -turn_left(self.mesh.side_vectors[sides]) / self.mesh.side_lengths[sides, None]
        picked = selection(terms.ravel(), len(self._stressed))
        return self._contract(*(rows_times(each, picked) for each in np.repeat(outwards, self.degree + 1, axis=0).T))

    def _applied(self, sides: Ints) -> Floats:
        """The coefficients of the fixed and multiplied tractions on these sides (k × terms, x and y, 2)."""
        mesh, each = self.mesh, np.repeat(sides, self.degree + 1)
        points = bernstein.along_sides(mesh, sides, np.arange(self.degree + 1) / self.degree)
        tractions = [
            self.section.traction_at(loading, mesh.segments[each], points) for loading in scaled_loadings(self.section)
        ]
        return np.where(mesh.twins[each, None, None] == NONE, np.stack(tractions, axis=-1), 0)

    @cached_property
    def _equations(self) -> tuple[csr_array, Floats]:
        """Equilibrium of the bodies, inside the triangles and across the edges; and the loads in each equation."""
        section, mesh, degree, free = self.section, self.mesh, self.degree, self.section.body_free
        loadings = scaled_loadings(section)

        sides = np.repeat(self._contacts, degree + 1)
        segments, points = mesh.segments[sides], bernstein.side_centres(mesh, self._contacts, degree)
        widths = np.append(section.body_widths, 1)[section.contacts.body[segments]]
        shares = mesh.side_lengths[sides] / (degree + 1) / widths
        arms = vstack([rows_times(shares, each) for each in body_movement(section, segments, points, free.sum())])
        of_bodies = arms.T @ vstack(self._tractions(self._contacts, bernstein.side_terms(self._contacts, degree)))
        on_bodies = [(each.on_bodies * body_scales(section) / section.body_widths[:, None])[free] for each in loadings]

        widths = np.repeat(mesh.widths / degree, bernstein.term_count(degree - 1))
        inside = self._contract(*(rows_times(-widths, each) for each in bernstein.derivatives(mesh, degree)))
        weights = widths * np.repeat(section.soils.unit_weight[mesh.zones], bernstein.term_count(degree - 1))
        in_soil = [np.outer(each.acceleration, weights).ravel() for each in loadings]

        inner = np.flatnonzero(mesh.twins > np.arange(len(mesh.twins)))
        edges = np.concatenate([inner, np.setdiff1d(mesh.outline, self._contacts)])
        across = vstack(self._tractions(edges, bernstein.side_terms(edges, degree)))
        across = across - vstack(self._tractions(edges, bernstein.facing_terms(mesh, edges, degree)))
        on_edges = self._applied(edges).transpose(1, 0, 2).reshape(-1, 2)

        matrix = csr_array(vstack([csr_array(of_bodies), *inside, csr_array(across)]))
        loads = np.vstack([np.column_stack(on_bodies), np.column_stack(in_soil), on_edges])
        needed = (np.diff(matrix.indptr) > 0) | (np.abs(loads).sum(axis=1) > _NO_LOAD)
        return matrix[needed], loads[needed]
