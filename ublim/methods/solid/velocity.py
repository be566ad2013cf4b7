"""Velocity elements in three dimensions: a separate polynomial in each tetrahedron.

It may jump across every face. Continuous ones lock, and need a degree more and twice the tetrahedra for the same bound.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ublim.base.arrays import NONE, Bools, Floats, Ints
from ublim.methods.elements.bernstein import weighted_means
from ublim.methods.elements.kinematic import KinematicProgram
from ublim.methods.elements.members.bodies import body_arrays, body_velocities, body_work
from ublim.methods.elements.plastic import Outcome, Sites
from ublim.methods.elements.sites import rows_times, selection
from ublim.methods.goal import Goal, scaled_loadings
from ublim.methods.solid import bernstein
from ublim.methods.solid.criteria import SCALES, Sorter, along, axes_of
from ublim.methods.solid.part import Part
from ublim.section.section import Section
from ublim.verify.fields import SolidVelocity, exponents, solid_degree, solid_exponents
from ublim.verify.solid.polynomials import MATRIX


@dataclass(frozen=True)
class SolidVelocities:
    """Unknowns: the free modes of the bodies, and x, y and z of each coefficient. `rigid` zones stay at rest."""

    part: Part
    degree: int
    rigid: Bools

    @property
    def section(self) -> Section:
        return self.part.whole.section

    @property
    def size(self) -> int:
        return len(self.part.solid.zones)

    def program(self, goal: Goal, spare: float) -> KinematicProgram:
        return KinematicProgram(goal, self.sites, self._work, spare)

    @cached_property
    def sites(self) -> list[Sites]:
        sorter = Sorter(self.section, self.part, strong=True)
        return self._on_joints(sorter) + self._in_soil(sorter)

    def coefficients(self, outcome: Outcome) -> Floats:
        return np.column_stack([each @ outcome.unknowns for each in self._velocities]).reshape(self.size, -1, 3)

    def field(self, outcome: Outcome) -> SolidVelocity:
        whole = np.concatenate(self.coefficients(outcome) @ self.part.images.swapaxes(1, 2)[:, None])
        return SolidVelocity(
            self.part.whole.solid, whole, body_arrays(self.part.section, outcome.unknowns[: self._first])
        )

    def gap_shares(self, outcome: Outcome, stress: Floats, goal: Goal, lower: Outcome) -> Floats:
        """For each tetrahedron, the dissipation less the work of the lower bound's effective `stress` (m, terms, 6)."""
        degree, faces = solid_degree(stress), np.repeat(self._joints, len(exponents(self.degree)))
        beside = stress.reshape(-1, 6)[bernstein.face_terms(self._joints, degree)].reshape(len(self._joints), -1, 6)
        on_joints = weighted_means(exponents(self.degree), exponents(degree)) @ beside
        tensors = (on_joints / SCALES).reshape(-1, 6)[:, MATRIX]
        axes = axes_of(-self.part.solid.outwards[faces])
        in_soil = weighted_means(solid_exponents(self.degree - 1), solid_exponents(degree)) @ stress
        stresses = {
            "soil": in_soil.reshape(-1, 6),
            "joint": np.einsum("kij,kj,aki->ka", tensors, axes[0], axes),
        }
        shares = []
        for state in outcome.states:
            own = stresses[state.sites.kind][state.sites.index, : state.sites.components]
            shares.append((lower.slack(goal, state.sites.criterion(goal.factor), own) * state.flow).sum(axis=1))
        return np.maximum(self.by_tetrahedron(shares), 0)

    def by_tetrahedron(self, values: list[Floats]) -> Floats:
        """Add up values at the sites of each group. A joint's are shared between its two sides."""
        total = np.zeros(self.size)
        for sites, value in zip(self.sites, values, strict=True):
            beyond = sites.triangle
            if sites.kind == "joint":
                twins = self.part.twins[self._joints[sites.index // len(exponents(self.degree))]]
                beyond = np.where(twins == NONE, sites.triangle, twins // 4)
            np.add.at(total, np.append(sites.triangle, beyond), np.tile(value / 2, 2))
        return total

    @cached_property
    def _work(self) -> Floats:
        section, part, solid, degree = self.part.section, self.part, self.part.solid, self.degree
        free, powers = np.flatnonzero((part.twins == NONE) & ~part.contacts.present), exponents(degree)
        terms = bernstein.term_count(degree)
        weights = np.repeat(section.soils.unit_weight[solid.zones] * solid.volumes / terms, terms)
        # The pore pressure works on all that opens or swells.
        swelling = np.zeros(self._count)
        for sites in self.sites:
            normal = np.tile(sites.weight * sites.pore, 3 if sites.kind == "soil" else 1)
            swelling += normal @ sites.operator[: len(normal)]
        work = []
        for loading in scaled_loadings(section):
            forces = np.outer(weights, [*loading.acceleration, 0])
            tractions = bernstein.at_centres(powers, part.tractions(loading, free) * solid.areas[free, None, None])
            np.add.at(forces, bernstein.face_terms(free, degree), tractions / len(powers))
            on_soil = sum(force @ velocity for force, velocity in zip(forces.T, self._velocities, strict=True))
            on_bodies = np.pad(body_work(section, loading)[section.bodies.free], (0, self._count - self._first))
            work.append(part.share * on_soil + loading.water * swelling + on_bodies)
        return np.column_stack(work)

    @cached_property
    def _corner_values(self) -> Floats:
        return np.dstack([self.part.solid.corners[..., :2], self.part.ground(self.section, strong=True)])

    def _in_soil(self, sorter: Sorter) -> list[Sites]:
        solid, terms = self.part.solid, bernstein.term_count(self.degree - 1)
        # Scaled by the tetrahedron's least width, a strain rate is a difference of velocities, as a jump is.
        width = np.repeat(solid.widths / self.degree, terms)
        by, velocity = [rows_times(width, each) for each in bernstein.derivatives(solid, self.degree)], self._velocities
        strain = [csr_array(by[axis] @ velocity[axis]) for axis in range(3)]
        strain += [
            csr_array((by[one] @ velocity[other] + by[other] @ velocity[one]) / np.sqrt(2))
            for one, other in ((0, 1), (1, 2), (2, 0))
        ]
        weight = np.repeat(solid.volumes / terms, terms) / width * self.part.share
        places = bernstein.at_centres(solid_exponents(self.degree - 1), self._corner_values)
        return sorter.soil(strain, weight, places, np.flatnonzero(np.repeat(self._moving, terms)))

    def _on_joints(self, sorter: Sorter) -> list[Sites]:
        part, solid, contacts, powers = self.part, self.part.solid, self.part.contacts, exponents(self.degree)
        joints, faces = self._joints, np.repeat(self._joints, len(powers))
        own, facing = (bernstein.face_terms(each, self.degree) for each in (joints, part.twins[joints]))
        at_nodes = self._corner_values[joints[:, None] // 4, solid.face_corners[joints]]
        points, places = bernstein.at_lattice(powers, at_nodes)[:, :2], bernstein.at_centres(powers, at_nodes)
        of_bodies = selection(np.arange(self._first), self._count)
        carried = [each @ of_bodies for each in body_velocities(part.section, contacts.body[faces], points)[:2]]
        difference = selection(own, len(self._numbers)) - selection(facing, len(self._numbers))
        jumps = [csr_array(difference @ each) for each in self._velocities]
        jumps[:2] = [csr_array(soil - body) for soil, body in zip(jumps, carried, strict=False)]
        strain = [along(each, jumps) for each in axes_of(-solid.outwards[faces])]
        weight = solid.areas[faces] / len(powers) * part.share

        moves = np.diff(csr_array(abs(jumps[0]) + abs(jumps[1]) + abs(jumps[2])).indptr) > 0
        smooth, rigid = contacts.roughness[faces] == 0, self.rigid[solid.zones[faces // 4]]
        sliding = np.flatnonzero(moves & smooth)
        stuck = np.flatnonzero(moves & ~smooth & rigid)
        return [
            *sorter.rough(faces, strain, weight, places, np.flatnonzero(moves & ~smooth & ~rigid)),
            *sorter.parting(faces, strain[0], weight, places, np.append(sliding, stuck)),
            *(each for slip in strain[1:] for each in sorter.parting(faces, slip, weight, places, stuck, shut=True)),
        ]

    @cached_property
    def _moving(self) -> Bools:
        return ~self.rigid[self.part.solid.zones]

    @cached_property
    def _joints(self) -> Ints:
        """One side of each face on which the velocity may jump."""
        inner = self.part.whole.slipping[self.part.whole.slipping < len(self.part.twins)]
        return np.append(np.flatnonzero(self.part.contacts.present), inner[self.part.twins[inner] != NONE])

    @cached_property
    def _numbers(self) -> Ints:
        """Those of the coefficients that have unknowns."""
        deforming = np.repeat(self._moving, bernstein.term_count(self.degree))
        return np.where(deforming, np.cumsum(deforming) - 1, NONE)

    @property
    def _first(self) -> int:
        return int(self.part.section.bodies.free.sum())

    @cached_property
    def _count(self) -> int:
        return int(self._first + 3 * (self._numbers.max() + 1))

    @cached_property
    def _velocities(self) -> list[csr_array]:
        columns = (np.where(self._numbers == NONE, NONE, self._first + 3 * self._numbers + axis) for axis in range(3))
        return [selection(each, self._count) for each in columns]
