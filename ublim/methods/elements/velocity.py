"""Velocity elements, for an upper bound.

The velocity is continuous but for jumps along supports, bodies, material borders and the rays of fans. The flow
rule is imposed on every Bernstein coefficient of the strain rates and jumps, and so holds at every point.
"""

import operator
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, reduce

import numpy as np
from scipy.sparse import csr_array

from ublim.base.arrays import NONE, Bools, Floats, Ints, dot, turn_left
from ublim.meshing.edges import side_tractions, slipping_sides
from ublim.meshing.mesh import Mesh
from ublim.methods.elements import bernstein
from ublim.methods.elements.kinematic import KinematicProgram
from ublim.methods.elements.members import MOVING
from ublim.methods.elements.members.member import Moving, arrays_of, own_operators
from ublim.methods.elements.plastic import Outcome, Sites
from ublim.methods.elements.polygons import Guide
from ublim.methods.elements.sites import Sorter, resolved, rows_times, selection
from ublim.methods.elements.space import space_of
from ublim.methods.goal import Goal, scaled_loadings
from ublim.section.ground import Ground
from ublim.section.linework import components
from ublim.section.section import Section
from ublim.verify.fields import StressField, VelocityField, degree_of, exponents


@dataclass(frozen=True)
class VelocityElements:
    """Unknowns: those of the members, the motions of the loose blocks, and x and y of each distinct coefficient.

    `fans` are nodes of the mesh. `rigid` gives the block of each zone that is not to deform, or `NONE`; a block is
    loose unless a fixed support holds it.
    """

    section: Section
    mesh: Mesh
    degree: int
    fans: Ints
    _: KW_ONLY
    rigid: Ints | None = None
    guide: Guide | None = None

    @property
    def size(self) -> int:
        return len(self.mesh.triangles)

    def program(self, goal: Goal, spare: float = 0) -> KinematicProgram:
        return KinematicProgram(goal, self.sites, self.work, spare)

    @cached_property
    def sites(self) -> list[Sites]:
        mesh = self.mesh
        sorter = Sorter(
            self.section, mesh, Ground.over(self.section, mesh.corners, mesh.zones, strong=True), True, self.guide
        )
        of_members = [
            sites for member, own in self._placed for sites in member.sites(own, self._velocities, self._held)
        ]
        return self._in_soil(sorter) + self._on_joints(sorter) + of_members

    @cached_property
    def work(self) -> Floats:
        section, mesh, degree = self.section, self.mesh, self.degree
        terms, sides = bernstein.term_count(degree), np.repeat(mesh.outline, degree + 1)
        (points, girths), places = self._side_centres(mesh.outline), bernstein.side_terms(mesh.outline, degree)
        weights = (
            np.repeat(section.soils.unit_weight[mesh.zones] * mesh.areas / terms, terms) * self._centres(degree)[1]
        )
        # The pore pressure works on all that opens or swells.
        swelling = sum((each.weight * each.pore) @ each.operator[: len(each.index)] for each in self.sites)
        work = []
        for loading in scaled_loadings(section):
            forces = np.outer(weights, loading.acceleration)
            tractions = side_tractions(section, mesh, loading, sides, points)
            np.add.at(forces, places.ravel(), tractions * (mesh.side_lengths[sides] * girths)[:, None] / (degree + 1))
            on_soil = forces[:, 0] @ self._velocities[0] + forces[:, 1] @ self._velocities[1]
            on_members = sum(member.work(loading) @ own for member, own in self._placed)
            work.append(on_soil + loading.water * swelling + on_members)
        return np.column_stack(work)

    def work_on(self, terms: Ints) -> Floats:
        """That of the fixed and the multiplied loads on a unit velocity of these coefficients (2, k, x and y)."""
        return np.stack([(each[terms] @ self.work).T for each in self._velocities], axis=-1)

    def field(self, outcome: Outcome) -> VelocityField:
        coefficients = np.column_stack([each @ outcome.unknowns for each in self._velocities])
        members = arrays_of(self._members, 0, outcome.unknowns)
        return VelocityField(self.mesh, coefficients.reshape(len(self.mesh.triangles), -1, 2), members)

    def with_members_at_rest(self, coefficients: Floats) -> VelocityField:
        return VelocityField(self.mesh, coefficients, arrays_of(self._members, 0, np.zeros(self._member_count)))

    def by_triangle(self, values: list[Floats]) -> Floats:
        """Add up values at the sites of each group. A joint's are shared between its two triangles."""
        total = np.zeros(len(self.mesh.triangles))
        for sites, value in zip(self.sites, values, strict=True):
            if (sites.triangle == NONE).all():
                continue
            beyond = sites.triangle
            if sites.kind == "joint":
                twins = self.mesh.twins[self.joints[sites.index // (self.degree + 1)]]
                beyond = np.where(twins == NONE, sites.triangle, twins // 3)
            np.add.at(total, np.append(sites.triangle, beyond), np.tile(value / 2, 2))
        return total

    def gap_shares(self, outcome: Outcome, stress: StressField, goal: Goal, lower: Outcome) -> Floats:
        """For each triangle, the dissipation less the work that the lower bound's stress does on these strains.

        That is never negative, and it adds up to the gap, with the part that is due to the envelopes of strength.
        `goal` and `lower` tell the strength behind the stress.
        """
        mesh, joints, (in_soil, beside) = self.mesh, self.joints, self._means(stress)
        tensors = beside[..., [[0, 2], [2, 1]]]
        tangents = (mesh.side_vectors[joints] / mesh.side_lengths[joints, None])[:, None]
        tractions = np.einsum("kpij,kpj->kpi", tensors, turn_left(tangents))
        on_joints = np.stack([dot(tractions, turn_left(tangents)), dot(tractions, tangents)], axis=-1)
        stresses = {"soil": space_of(self.section).parts_of(in_soil), "joint": on_joints.reshape(-1, 2)}
        for member in self._members:
            stresses |= member.stresses(stress)
        water = self.section.loading_at(stress.load_factor).water
        shares = []
        for sites, state in zip(self.sites, outcome.states, strict=True):
            effective = stresses[sites.kind][sites.index]
            effective[:, 0] += water * sites.pore
            shares.append((lower.slack(goal, sites.criterion(goal.factor), effective) * state.flow).sum(axis=1))
        return np.maximum(self.by_triangle(shares), 0)

    def _means(self, stress: StressField) -> tuple[Floats, Floats]:
        """Those of the stress at the sites in the soil, and (joints, terms, components) beside the joints."""
        degree, components = degree_of(stress.coefficients), stress.coefficients.shape[2]
        in_soil = bernstein.weighted_means(exponents(self.degree - 1), exponents(degree)) @ stress.coefficients
        beside = stress.coefficients.reshape(-1, components)[bernstein.side_terms(self.joints, degree)]
        return in_soil.reshape(-1, components), bernstein.side_weighted_means(self.degree, degree) @ beside

    def _centres(self, degree: int) -> tuple[Floats, Floats]:
        """The centroid of each basis polynomial, and the girth there."""
        points = bernstein.centres(self.mesh, degree)
        return points, np.ones(len(points))

    def _side_centres(self, sides: Ints) -> tuple[Floats, Floats]:
        points = bernstein.side_centres(self.mesh, sides, self.degree)
        return points, np.ones(len(points))

    def _strain(self) -> list[csr_array]:
        return space_of(self.section).strain(bernstein.derivatives(self.mesh, self.degree), self._velocities)

    def _in_soil(self, sorter: Sorter) -> list[Sites]:
        mesh, degree = self.mesh, self.degree
        terms = bernstein.term_count(degree - 1)
        # Scaled by the triangle's least width, a strain rate is a difference of velocities, as a jump is.
        width = np.repeat(mesh.widths / degree, terms)
        strain, (points, girths) = [rows_times(width, each) for each in self._strain()], self._centres(degree - 1)
        weight = np.repeat(mesh.areas / terms, terms) / width * girths
        return sorter.soil(strain, weight, points, np.flatnonzero(np.repeat(self._block == NONE, terms)))

    def _on_joints(self, sorter: Sorter) -> list[Sites]:
        mesh, degree, joints = self.mesh, self.degree, self.joints
        sides, (own, facing) = np.repeat(joints, degree + 1), self._on_both_sides(joints, degree)
        contacts = _summed([member.carries(own, joints) for member, own in self._placed])
        difference = selection(own, len(self._numbers)) - selection(facing, len(self._numbers))
        jumps = [
            difference @ soil - rows_times(1.0 * (facing == NONE), contact)
            for soil, contact in zip(self._velocities, contacts, strict=True)
        ]
        lengths = mesh.side_lengths[sides]
        # Where a jump runs out, the two sides share their coefficient.
        distinct = np.flatnonzero((facing == NONE) | (self._numbers[own] != self._numbers[facing]))
        strain = resolved(mesh.side_vectors[sides] / lengths[:, None], *jumps)
        points, girths = self._side_centres(joints)
        places = sides, strain, lengths / (degree + 1) * girths, points
        # In a rigid block nothing slips, and on its contacts only what needs no strength.
        rigid = self._block[sides[distinct] // 3] != NONE
        moves = np.diff(csr_array(abs(strain[0]) + abs(strain[1])).indptr)[distinct] > 0
        touching = facing[distinct] == NONE
        return sorter.joints(*places, distinct[~rigid]) + sorter.rigid_contacts(
            *places, distinct[rigid & moves & touching]
        )

    def _held(self, holders: Ints, points: Floats) -> list[csr_array]:
        return _summed([member.moves(own, holders, points) for member, own in self._placed])

    @cached_property
    def _members(self) -> list[Moving]:
        return [kind(self.section, self.mesh, self.degree) for kind in MOVING]

    @property
    def _member_count(self) -> int:
        return sum(each.count for each in self._members)

    @cached_property
    def _placed(self) -> list[tuple[Moving, csr_array]]:
        return list(zip(self._members, own_operators(self._members, 0, self.unknown_count), strict=True))

    @cached_property
    def _jumping(self) -> Bools:
        return np.asarray((self.mesh.segments != NONE) | np.isin(self.mesh.sides, self.fans).any(axis=1))

    @cached_property
    def joints(self) -> Ints:
        """One side of each edge along which the velocity may jump."""
        mesh = self.mesh
        inner = slipping_sides(self.section, mesh)
        return np.append(
            mesh.outline[self.section.contacts.present[mesh.segments[mesh.outline]]], inner[self._jumping[inner]]
        )

    def _on_both_sides(self, sides: Ints, degree: int) -> tuple[Ints, Ints]:
        """The coefficients along these sides, and those that face them, or `NONE`."""
        return bernstein.side_terms(sides, degree).ravel(), bernstein.facing_terms(self.mesh, sides, degree).ravel()

    @cached_property
    def _numbers(self) -> Ints:
        return self._numbers_of(self.degree)

    def _numbers_of(self, degree: int) -> Ints:
        """Which distinct coefficient each triangle's own are."""
        links = np.column_stack(self._on_both_sides(np.flatnonzero(~self._jumping), degree))
        numbers = components(len(self.mesh.triangles) * bernstein.term_count(degree), links)
        # A rigid block's have no unknowns, and so no numbers.
        deforming = np.repeat(self._block == NONE, bernstein.term_count(degree))
        return np.where(deforming, np.searchsorted(np.unique(numbers[deforming]), numbers), NONE)

    @cached_property
    def unknown_count(self) -> int:
        return int(self._first + 2 * (self._numbers.max() + 1))

    @cached_property
    def _block(self) -> Ints:
        """That of each triangle."""
        return np.full(len(self.mesh.zones), NONE) if self.rigid is None else self.rigid[self.mesh.zones]

    @cached_property
    def _loose_blocks(self) -> Ints:
        contacts, sides = self.section.contacts, self.mesh.outline
        fixed = (contacts.present & (contacts.body == NONE) & (contacts.roughness > 0))[self.mesh.segments[sides]]
        return np.setdiff1d(self._block, np.append(self._block[sides[fixed] // 3], NONE))

    @property
    def _first(self) -> int:
        """The first unknown of the coefficients."""
        return self._member_count + 3 * len(self._loose_blocks)

    @cached_property
    def _velocities(self) -> list[csr_array]:
        block = np.repeat(self._block, bernstein.term_count(self.degree))
        moving = np.flatnonzero(np.isin(block, self._loose_blocks))
        first = self._member_count + 3 * np.searchsorted(self._loose_blocks, block[moving])
        turning, found = turn_left(bernstein.domain_points(self.mesh, self.degree)[moving]), []
        for axis in range(2):
            own = selection(np.where(block == NONE, self._first + 2 * self._numbers + axis, NONE), self.unknown_count)
            places = np.tile(moving, 2), np.append(first + axis, first + 2)
            found.append(own + csr_array((np.append(np.ones(len(moving)), turning[:, axis]), places), shape=own.shape))
        return found


def _summed(velocities: list[list[csr_array]]) -> list[csr_array]:
    return [csr_array(reduce(operator.add, each)) for each in zip(*velocities, strict=True)]
