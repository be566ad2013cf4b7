"""Stress elements, for a lower bound.

The stress is a separate polynomial in each triangle. Equilibrium, tractions and yield are imposed on Bernstein
coefficients, and so hold at every point. Every equation is written in units of stress.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from ublim.base.arrays import NONE, Bools, Floats, Ints, turn_left
from ublim.meshing.edges import contact_sides, side_tractions
from ublim.meshing.mesh import Mesh
from ublim.methods.elements import bernstein
from ublim.methods.elements.members import CARRYING
from ublim.methods.elements.members.member import Carrying, arrays_of, own_operators
from ublim.methods.elements.plastic import Outcome, Sites
from ublim.methods.elements.polygons import Guide
from ublim.methods.elements.sites import Sorter, resolved, rows_times, selection
from ublim.methods.elements.space import space_of
from ublim.methods.elements.static import StaticProgram
from ublim.methods.goal import Goal, load_scale, scaled_loadings
from ublim.section.ground import Ground
from ublim.section.linework import components
from ublim.section.section import Loading, Section
from ublim.verify.fields import StressField

# What rounding leaves of a load that runs out to zero, or of water pressing on both sides of the surface.
NO_LOAD = 1e-8


@dataclass(frozen=True)
class StressElements:
    """Unknowns: the parts of the effective stress at each coefficient that is not bound to be zero; then those of the
    members; then, if contacts hold water, the factor on that. The pore pressure appears among the loads, and until then
    as one more column, the last."""

    section: Section
    mesh: Mesh
    degree: int
    guide: Guide | None = None

    def program(self, goal: Goal, ceiling: float | None = None, shave: float = 0) -> StaticProgram:
        return StaticProgram(goal, self.sites, *self._equations, ceiling, shave)

    @cached_property
    def sites(self) -> list[Sites]:
        mesh, degree, sorter = self.mesh, self.degree, Sorter(self.section, self.mesh, self._ground, False, self.guide)
        points, stressed = self._points, np.flatnonzero(self._stressed)
        found = sorter.soil(list(map(without_water, self._in_soil)), np.ones(len(points)), points, stressed)

        weak = self._weak_contacts
        sides, terms = np.repeat(weak, degree + 1), bernstein.side_terms(weak, degree)
        tangents = mesh.side_vectors[sides] / mesh.side_lengths[sides, None]
        # `resolved` looks along the inward normal, and so must the traction.
        contact = resolved(tangents, *(-without_water(each) for each in self._tractions(weak, self._picked(terms))))
        lift = sorter.pore_on(sides, points[terms.ravel()]) - self._cohesion_and_pore[1][terms.ravel()]
        lift *= self._off_axis[terms.ravel()]
        contact[0] = with_lift(contact[0], lift)
        stressed = np.flatnonzero(self._stressed[terms.ravel()] | (lift > NO_LOAD))
        found += sorter.joints(sides, contact, np.ones(len(sides)), points[terms.ravel()], stressed)
        return found + [sites for member, own in self._placed for sites in member.sites(without_water(own))]

    def field(self, outcome: Outcome, goal: Goal) -> StressField:
        section = self.section
        load_factor = outcome.objective / load_scale(section) if goal.kind == "load_factor" else 0
        values = np.append(outcome.unknowns, section.loading_at(load_factor).water)
        stress = self._coefficients(values).reshape(len(self.mesh.triangles), bernstein.term_count(self.degree), -1)
        return StressField(self.mesh, stress, load_factor, arrays_of(self._members, self._soil_count, values))

    def flow_shares(self, outcome: Outcome) -> Floats:
        """The plastic flow of the dual solution in each triangle: where the mesh holds the stress back."""
        total = np.zeros(len(self.mesh.triangles))
        for state in outcome.states:
            if state.sites.kind != "joint" and (state.sites.triangle != NONE).all():
                np.add.at(total, state.sites.triangle, state.shearing)
        return total

    def _coefficients(self, values: Floats) -> Floats:
        return np.column_stack([each @ values for each in self._tensor])

    @property
    def _in_soil(self) -> list[csr_array]:
        """What the soil's criterion sees."""
        return self._parts

    @cached_property
    def _points(self) -> Floats:
        """Where a linear value equals each of its coefficients."""
        return bernstein.domain_points(self.mesh, self.degree)

    @property
    def _off_axis(self) -> Bools:
        """The coefficients that count: one on an axis does not."""
        return np.ones(len(self._points), bool)

    def _side_points(self, sides: Ints) -> Floats:
        return bernstein.along_sides(self.mesh, sides, np.arange(self.degree + 1) / self.degree)

    @cached_property
    def _ground(self) -> Ground:
        return Ground.over(self.section, self.mesh.corners, self.mesh.zones, strong=False)

    @cached_property
    def _cohesion_and_pore(self) -> tuple[Floats, Floats]:
        """The coefficients of both."""
        triangles = np.repeat(np.arange(len(self.mesh.triangles)), bernstein.term_count(self.degree))
        return self._ground.at(triangles, self._points)

    @cached_property
    def _contacts(self) -> Ints:
        return self.mesh.outline[self.section.contacts.present[self.mesh.segments[self.mesh.outline]]]

    @cached_property
    def _weak_contacts(self) -> Ints:
        """The sides whose contact can fail before the soil beside it does."""
        sides = contact_sides(self.section, self.mesh)
        contacts, segment = self.section.contacts, self.mesh.segments[sides]
        parts = ~contacts.bonded[segment] & (self.section.soils.typical_cohesion[self.mesh.zones[sides // 3]] > 0)
        return sides[(contacts.roughness[segment] < 1) | parts | contacts.is_wet(segment)]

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
        inner = np.flatnonzero(mesh.twins != NONE)
        own, facing = bernstein.side_terms(inner, degree)[:, 0], bernstein.facing_terms(mesh, inner, degree)[:, 0]
        return can_be_stressed(cohesion, pore, terms, effective, own, facing)

    @cached_property
    def _members(self) -> list[Carrying]:
        return [kind(self.section, self.mesh, self.degree) for kind in CARRYING]

    @cached_property
    def _placed(self) -> list[tuple[Carrying, csr_array]]:
        return list(zip(self._members, own_operators(self._members, self._soil_count, self._columns), strict=True))

    @property
    def _soil_count(self) -> int:
        return space_of(self.section).parts * int(self._stressed.sum())

    @property
    def _columns(self) -> int:
        return self._soil_count + sum(each.count for each in self._members) + water_columns(self.section)

    @cached_property
    def _parts(self) -> list[csr_array]:
        """Those of the total stress, at each coefficient."""
        count, pore = space_of(self.section).parts, self._cohesion_and_pore[1]
        first = count * (np.cumsum(self._stressed) - 1)
        mean, *others = (
            selection(np.where(self._stressed, first + part, NONE), self._columns) for part in range(count)
        )
        water = selection(np.full(len(pore), self._columns - 1), self._columns)
        return [csr_array(mean - rows_times(pore, water)), *others]

    @cached_property
    def _tensor(self) -> list[csr_array]:
        return space_of(self.section).tensor(self._parts)

    def _contract(self, by_x: csr_array, by_y: csr_array) -> list[csr_array]:
        return space_of(self.section).contract(self._tensor, by_x, by_y)

    def _picked(self, terms: Ints) -> csr_array:
        return selection(terms.ravel(), len(self._stressed))

    def _tractions(self, sides: Ints, picked: csr_array) -> list[csr_array]:
        """On the soil left of `sides`, from the coefficients that are picked."""
        outwards = -turn_left(self.mesh.side_vectors[sides]) / self.mesh.side_lengths[sides, None]
        return self._contract(*(rows_times(each, picked) for each in np.repeat(outwards, self.degree + 1, axis=0).T))

    def _applied(self, sides: Ints) -> Floats:
        """The coefficients of the fixed and multiplied tractions on these sides (k × terms, x and y, 2)."""
        places = np.repeat(sides, self.degree + 1), self._side_points(sides)
        return np.stack(
            [side_tractions(self.section, self.mesh, each, *places) for each in scaled_loadings(self.section)], axis=-1
        )

    def _across(self, sides: Ints) -> csr_array:
        """The x, then the y force per unit length that these edges need from outside the soil."""
        own, facing = bernstein.side_terms(sides, self.degree), bernstein.facing_terms(self.mesh, sides, self.degree)
        return csr_array(vstack(self._tractions(sides, self._picked(own) - self._picked(facing))))

    @cached_property
    def _equations(self) -> tuple[csr_array, Floats]:
        """Equilibrium of the members, inside the triangles and across the edges; and the loads in each equation."""
        loadings = scaled_loadings(self.section)
        pulls = [pull for member, own in self._placed for pull in member.pulls(own)]
        of_members = [member.equations(own, self._across, pulls, loadings) for member, own in self._placed]
        rows, loads = zip(*of_members, self._inside(loadings), self._on_edges(), strict=True)
        return net_of_water(self.section, csr_array(vstack(rows)), np.vstack(loads))

    def _inside(self, loadings: tuple[Loading, Loading]) -> tuple[csr_array, Floats]:
        """−div σ equals the weight. Times the triangle's width, both are stresses."""
        mesh, terms = self.mesh, bernstein.term_count(self.degree - 1)
        widths = np.repeat(mesh.widths / self.degree, terms)
        rows = self._contract(*(rows_times(-widths, each) for each in bernstein.derivatives(mesh, self.degree)))
        weights = widths * np.repeat(self.section.soils.unit_weight[mesh.zones], terms)
        return csr_array(vstack(rows)), np.column_stack(
            [np.outer(each.acceleration, weights).ravel() for each in loadings]
        )

    def _on_edges(self) -> tuple[csr_array, Floats]:
        """Each edge once, but for those on a support or a member."""
        twins = self.mesh.twins
        edges = np.flatnonzero((twins > np.arange(len(twins))) | (twins == NONE))
        edges = np.setdiff1d(edges, np.concatenate([self._contacts, *(each.sides for each in self._members)]))
        return self._across(edges), self._applied(edges).transpose(1, 0, 2).reshape(-1, 2)


def can_be_stressed(cohesion: Floats, pore: Floats, terms: Ints, tractions: Floats, own: Ints, facing: Ints) -> Bools:
    """For each coefficient. The `terms` on the surface have effective `tractions`; each of `own` meets one `facing`."""
    free = terms[(np.abs(tractions).sum(axis=(1, 2)) < NO_LOAD) & (cohesion[terms] == 0)]
    alike = (cohesion[own] + cohesion[facing] == 0) & (np.abs(pore[own] - pore[facing]) < NO_LOAD)
    node = components(len(pore), np.column_stack([own, facing])[alike])
    return ~np.isin(node, node[free])


def water_columns(section: Section) -> int:
    """How many of the last columns are the factor on water. Only equations can take it as a load, so the limits of
    contacts that hold water need it as an unknown too."""
    return 1 + bool(section.contact_waters)


def with_lift(tension: csr_array, lift: Floats) -> csr_array:
    """The effective tension on contacts whose water has this much more pressure than that in the soil's pores."""
    columns = tension.shape[1]
    return csr_array(tension + rows_times(lift, selection(np.full(len(lift), columns - 1), columns)))


def without_water(operator: csr_array) -> csr_array:
    """From one that gives total stress, that which gives effective stress."""
    return operator[:, :-1]


def net_of_water(section: Section, equations: csr_array, loads: Floats) -> tuple[csr_array, Floats]:
    """With the pore pressure moved among the loads, and without the equations that then say nothing."""
    if section.contact_waters:
        last = equations.shape[1] - 1
        tie = csr_array(([1.0, -1.0], ([0, 0], [last - 1, last])), shape=(1, last + 1))
        equations, loads = csr_array(vstack([equations, tie])), np.vstack([loads, np.zeros(2)])
    of_water = equations[:, [equations.shape[1] - 1]].toarray() * [each.water for each in scaled_loadings(section)]
    matrix, net = without_water(equations), loads - of_water
    needed = (np.diff(matrix.indptr) > 0) | (np.abs(net).sum(axis=1) > NO_LOAD)
    return matrix[needed], net[needed]
