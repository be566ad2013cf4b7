"""Stress elements, for a lower bound.

The stress is a separate polynomial in each triangle. Equilibrium, tractions and yield are imposed on Bernstein
coefficients, and so hold at every point. Every equation is written in units of stress.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from ublim.base.arrays import NONE, Bools, Floats, Ints, turn_left
from ublim.meshing.edges import BarEdges, side_tractions
from ublim.meshing.mesh import Mesh
from ublim.methods.abutments import abutment_axes, abutment_movement
from ublim.methods.elements import bernstein
from ublim.methods.elements.plastic import Outcome, Sites
from ublim.methods.elements.sites import Sorter, body_movement, body_work, resolved, rows_times, selection, unit_motions
from ublim.methods.elements.static import StaticProgram
from ublim.methods.goal import Goal, load_scale, scaled_loadings
from ublim.section.ground import Ground
from ublim.section.linework import components
from ublim.section.section import Section
from ublim.verify.fields import StressField

# What rounding leaves of a load that runs out to zero, or of water pressing on both sides of the surface.
_NO_LOAD = 1e-8


@dataclass(frozen=True)
class StressElements:
    """Unknowns: the effective (σxx + σyy)/2, (σxx − σyy)/2 and σxy of each coefficient that is not bound to be zero;
    then the tension in the bars, and the tension and shear at the abutments.
    The pore pressure appears among the loads."""

    section: Section
    mesh: Mesh
    degree: int

    def program(self, goal: Goal, ceiling: float | None = None, shave: float = 0) -> StaticProgram:
        return StaticProgram(goal, self.sites, *self._equations, ceiling, shave)

    @cached_property
    def sites(self) -> list[Sites]:
        mesh, degree, sorter = self.mesh, self.degree, Sorter(self.section, self.mesh, self._ground)
        points, stressed = bernstein.domain_points(mesh, degree), np.flatnonzero(self._stressed)
        found = sorter.soil([each[:, :-1] for each in self._components], np.ones(len(points)), points, stressed)

        weak = self._weak_contacts
        sides, terms = np.repeat(weak, degree + 1), bernstein.side_terms(weak, degree)
        tangents = mesh.side_vectors[sides] / mesh.side_lengths[sides, None]
        # `resolved` looks along the inward normal, and so must the traction.
        contact = resolved(tangents, *(-each[:, :-1] for each in self._tractions(weak, self._picked(terms))))
        stressed = np.flatnonzero(self._stressed[terms.ravel()])
        found += sorter.joints(sides, contact, np.ones(len(sides)), points[terms.ravel()], stressed)
        found += sorter.abutments(
            [each[:, :-1] for each in self._at_abutments], np.ones(len(self.section.abutment_widths))
        )
        return found + sorter.bars(
            self._bars, self._pull[:, :-1], np.ones(self._pull.shape[0]), self._bar_forces[:, :-1]
        )

    def field(self, outcome: Outcome, goal: Goal) -> StressField:
        section = self.section
        load_factor = outcome.objective / load_scale(section) if goal.kind == "load_factor" else 0
        values = np.append(outcome.unknowns, section.fixed.water + load_factor * section.multiplied.water)
        stress = np.column_stack([each @ values for each in self._tensor]).reshape(len(self.mesh.triangles), -1, 3)
        parts = zip(self._at_abutments, abutment_axes(section), strict=True)
        bearing = -section.abutment_widths[:, None] * sum((each @ values)[:, None] * axis for each, axis in parts)
        tension = (self._bar_forces @ values).reshape(-1, self.degree + 2)
        return StressField(self.mesh, stress, load_factor, tension, bearing)

    def flow_shares(self, outcome: Outcome) -> Floats:
        """The plastic flow of the dual solution in each triangle: where the mesh holds the stress back."""
        total = np.zeros(len(self.mesh.triangles))
        for state in outcome.states:
            if state.sites.kind == "soil":
                np.add.at(total, state.sites.triangle, state.shearing)
        return total

    @cached_property
    def _ground(self) -> Ground:
        return Ground.over(self.section, self.mesh.corners, self.mesh.zones, strong=False)

    @cached_property
    def _cohesion_and_pore(self) -> tuple[Floats, Floats]:
        """The coefficients of both."""
        triangles = np.repeat(np.arange(len(self.mesh.triangles)), bernstein.term_count(self.degree))
        return self._ground.at(triangles, bernstein.domain_points(self.mesh, self.degree))

    @cached_property
    def _contacts(self) -> Ints:
        return self.mesh.outline[self.section.contacts.present[self.mesh.segments[self.mesh.outline]]]

    @cached_property
    def _weak_contacts(self) -> Ints:
        """The sides whose contact can fail before the soil beside it does."""
        contacts, segment = self.section.contacts, self.mesh.segments[self._contacts]
        cohesive = self.section.soils.typical_cohesion[self.mesh.zones[self._contacts // 3]] > 0
        return self._contacts[(contacts.roughness[segment] < 1) | (~contacts.bonded[segment] & cohesive)]

    @cached_property
    def _stressed(self) -> Bools:
        """False for the coefficients of effective stress that can only be zero.

        Cohesionless soil with no traction on one plane has no stress at all. So it is on a free surface, and in
        every triangle round a node of that surface. Kept in, they would pin the solver to the apex of the cone.
        """
        section, mesh, degree = self.section, self.mesh, self.degree
        cohesion, pore = self._cohesion_and_pore
        sides = np.setdiff1d(mesh.outline, self._contacts)
        terms, waters = bernstein.side_terms(sides, degree).ravel(), [each.water for each in scaled_loadings(section)]
        inwards = np.repeat(turn_left(mesh.side_vectors[sides]) / mesh.side_lengths[sides, None], degree + 1, axis=0)
        effective = self._applied(sides) - (pore[terms, None] * inwards)[..., None] * waters
        free = terms[(np.abs(effective).sum(axis=(1, 2)) < _NO_LOAD) & (cohesion[terms] == 0)]
        inner = np.flatnonzero(mesh.twins != NONE)
        own, facing = bernstein.side_terms(inner, degree)[:, 0], bernstein.facing_terms(mesh, inner, degree)[:, 0]
        alike = (cohesion[own] + cohesion[facing] == 0) & (np.abs(pore[own] - pore[facing]) < _NO_LOAD)
        node = components(len(pore), np.column_stack([own, facing])[alike])
        return ~np.isin(node, node[free])

    @cached_property
    def _bars(self) -> BarEdges:
        return BarEdges.of(self.section, self.mesh)

    @cached_property
    def _bar_numbers(self) -> Ints:
        """The unknown of each coefficient of tension, or `NONE` at the ends of a bar, which carry none."""
        chain, bar = self._bars.chain(self.degree + 1), self._bars.bar
        ends = np.append(chain[np.diff(bar, prepend=NONE) != 0, 0], chain[np.diff(bar, append=NONE) != 0, -1])
        return np.where(np.isin(chain, ends), NONE, 3 * self._stressed.sum() + chain - 2 * bar[:, None] - 1)

    @property
    def _columns(self) -> int:
        """The unknowns, and one more for the factor on the pore pressure."""
        return int(self._bar_numbers.max(initial=3 * self._stressed.sum() - 1)) + self.section.abutments.points.size + 2

    @cached_property
    def _at_abutments(self) -> list[csr_array]:
        numbers = self._columns - 2 - np.arange(self.section.abutments.points.size)
        return [selection(each, self._columns) for each in numbers.reshape(2, -1)]

    @cached_property
    def _bar_forces(self) -> csr_array:
        return selection(self._bar_numbers.ravel(), self._columns)

    @cached_property
    def _pull(self) -> csr_array:
        """The rate at which the tension grows along each bar: its pull on the soil."""
        later, earlier = (
            selection(each.ravel(), self._columns) for each in (self._bar_numbers[:, 1:], self._bar_numbers[:, :-1])
        )
        return rows_times(
            np.repeat((self.degree + 1) / self.mesh.side_lengths[self._bars.sides], self.degree + 1), later - earlier
        )

    @cached_property
    def _components(self) -> list[csr_array]:
        """The coefficients of total stress. Without their last column they are those of effective stress."""
        first, pore = 3 * (np.cumsum(self._stressed) - 1), self._cohesion_and_pore[1]
        mean, *others = (selection(np.where(self._stressed, first + part, NONE), self._columns) for part in range(3))
        return [
            csr_array(mean - rows_times(pore, selection(np.full(len(pore), self._columns - 1), self._columns))),
            *others,
        ]

    @cached_property
    def _tensor(self) -> tuple[csr_array, csr_array, csr_array]:
        mean, difference, shear = self._components
        return csr_array(mean + difference), csr_array(mean - difference), shear

    def _contract(self, by_x: csr_array, by_y: csr_array) -> list[csr_array]:
        """The x and y components of σ · (by_x, by_y), where those are operators on the coefficients."""
        xx, yy, xy = self._tensor
        return [csr_array(by_x @ xx + by_y @ xy), csr_array(by_x @ xy + by_y @ yy)]

    def _picked(self, terms: Ints) -> csr_array:
        return selection(terms.ravel(), len(self._stressed))

    def _tractions(self, sides: Ints, picked: csr_array) -> list[csr_array]:
        """On the soil left of `sides`, from the coefficients that are picked."""
        outwards = -turn_left(self.mesh.side_vectors[sides]) / self.mesh.side_lengths[sides, None]
        return self._contract(*(rows_times(each, picked) for each in np.repeat(outwards, self.degree + 1, axis=0).T))

    def _applied(self, sides: Ints) -> Floats:
        """The coefficients of the fixed and multiplied tractions on these sides (k × terms, x and y, 2)."""
        places = (
            np.repeat(sides, self.degree + 1),
            bernstein.along_sides(self.mesh, sides, np.arange(self.degree + 1) / self.degree),
        )
        return np.stack(
            [side_tractions(self.section, self.mesh, each, *places) for each in scaled_loadings(self.section)], axis=-1
        )

    def _across(self, sides: Ints) -> csr_array:
        """The x, then the y force per unit length that these edges need from outside the soil."""
        own, facing = bernstein.side_terms(sides, self.degree), bernstein.facing_terms(self.mesh, sides, self.degree)
        return csr_array(vstack(self._tractions(sides, self._picked(own) - self._picked(facing))))

    @cached_property
    def _equations(self) -> tuple[csr_array, Floats]:
        """Equilibrium of the bodies, inside the triangles and across the edges; and the loads in each equation."""
        section, mesh, degree, free, bars = self.section, self.mesh, self.degree, self.section.body_free, self._bars
        loadings = scaled_loadings(section)

        sides = np.repeat(self._contacts, degree + 1)
        segments, points = mesh.segments[sides], bernstein.side_centres(mesh, self._contacts, degree)
        shares = (
            mesh.side_lengths[sides] / (degree + 1) / np.append(section.body_widths, 1)[section.contacts.body[segments]]
        )
        arms = vstack([rows_times(shares, each) for each in body_movement(section, segments, points, free.sum())])
        of_bodies = csr_array(arms.T @ self._across(self._contacts))
        for movement, stress in zip(abutment_movement(section, unit_motions(section)), self._at_abutments, strict=True):
            per_width = section.abutment_widths / section.body_widths[np.nonzero(free)[0], None]
            of_bodies += csr_array(movement.T * per_width) @ stress
        on_bodies = [(body_work(section, each) / section.body_widths[:, None])[free] for each in loadings]

        widths = np.repeat(mesh.widths / degree, bernstein.term_count(degree - 1))
        inside = self._contract(*(rows_times(-widths, each) for each in bernstein.derivatives(mesh, degree)))
        weights = widths * np.repeat(section.soils.unit_weight[mesh.zones], bernstein.term_count(degree - 1))
        in_soil = [np.outer(each.acceleration, weights).ravel() for each in loadings]

        edges = np.flatnonzero((mesh.twins > np.arange(len(mesh.twins))) | (mesh.twins == NONE))
        edges = np.setdiff1d(edges, np.concatenate([self._contacts, bars.sides, mesh.twins[bars.sides]]))
        on_edges = self._applied(edges).transpose(1, 0, 2).reshape(-1, 2)
        pull = self._pull[bars.along_bars(np.arange(self._pull.shape[0]).reshape(-1, degree + 1)).ravel()]
        tangents = np.repeat(section.bars.tangents[bars.bar], degree + 1, axis=0)
        of_bars = csr_array(self._across(bars.sides) - vstack([rows_times(each, pull) for each in tangents.T]))

        matrix = csr_array(vstack([of_bodies, *inside, self._across(edges), of_bars]))
        loads = np.vstack(
            [np.column_stack(on_bodies), np.column_stack(in_soil), on_edges, np.zeros((of_bars.shape[0], 2))]
        )
        loads -= matrix[:, [self._columns - 1]].toarray() * [each.water for each in loadings]
        matrix = matrix[:, :-1]
        needed = (np.diff(matrix.indptr) > 0) | (np.abs(loads).sum(axis=1) > _NO_LOAD)
        return matrix[needed], loads[needed]
