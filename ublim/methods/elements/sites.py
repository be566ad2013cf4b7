"""Sorting a discretisation's sites by their criteria, and the pieces that both discretisations need."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csr_array, vstack

from ublim.base.arrays import NONE, Bools, Floats, Ints, turn_left, velocity_at
from ublim.meshing.edges import BarEdges
from ublim.meshing.mesh import Mesh
from ublim.methods.abutments import abutment_strength
from ublim.methods.elements.criteria import (
    abutment_criterion,
    bar_criterion,
    bond_criterion,
    joint_criterion,
    rigid_contact_criterion,
    soil_criterion,
)
from ublim.methods.elements.plastic import Sites
from ublim.methods.goal import contact_strength, local_strength
from ublim.section.ground import Ground
from ublim.section.section import Loading, Section


@dataclass(frozen=True)
class Sorter:
    """Makes the sites of one mesh, with one envelope of its strength.

    Each method takes the rows of `operator`, the `weight` and the `points` of all sites, and keeps those in `index`.
    """

    section: Section
    mesh: Mesh
    ground: Ground

    def soil(self, operator: list[csr_array], weight: Floats, points: Floats, index: Ints) -> list[Sites]:
        """The same number of sites in each triangle."""
        section, mesh = self.section, self.mesh
        triangle = np.repeat(np.arange(len(mesh.triangles)), len(points) // len(mesh.triangles))
        zones, (cohesion, pore) = mesh.zones[triangle], self.ground.at(triangle, points)
        strength = local_strength(section, zones, self._inside(triangle, points), cohesion, pore)
        return [
            Sites(
                "soil",
                partial(soil_criterion, section.soils, zones[own[0]], cohesion[own], strength[own]),
                *_taken(operator, weight, pore, triangle, own),
            )
            for own in _grouped(index, _materials(section)[zones])
        ]

    def joints(
        self, sides: Ints, operator: list[csr_array], weight: Floats, points: Floats, index: Ints
    ) -> list[Sites]:
        """Each site lies on one of `sides`, and slips in that side's soil or on its contact."""
        section, mesh = self.section, self.mesh
        triangle, segment, touching = sides // 3, mesh.segments[sides], mesh.twins[sides] == NONE
        zones, (cohesion, pore) = mesh.zones[triangle], self.ground.at(triangle, points)
        roughness = np.where(touching, section.contacts.roughness[segment], 1)
        bonded = ~touching | section.contacts.bonded[segment]
        inside = self._inside(triangle, points)
        strength = np.where(
            touching,
            contact_strength(section, zones, segment, inside, cohesion, pore),
            local_strength(section, zones, inside, cohesion, pore),
        )
        tangents = mesh.side_vectors[sides] / mesh.side_lengths[sides, None]
        return [
            Sites(
                "joint",
                partial(
                    joint_criterion,
                    section.soils,
                    *(each[own[0]] for each in (zones, roughness, bonded)),
                    *(each[own] for each in (cohesion, strength, tangents)),
                ),
                *_taken(operator, weight, pore, triangle, own),
            )
            for own in _grouped(index, _materials(section)[zones], roughness, bonded)
        ]

    def rigid_contacts(
        self, sides: Ints, operator: list[csr_array], weight: Floats, points: Floats, index: Ints
    ) -> list[Sites]:
        """The same on the contacts of ground that has no limit to its strength."""
        contacts, segment, triangle = self.section.contacts, self.mesh.segments[sides], sides // 3
        smooth, pore = contacts.roughness[segment] == 0, self.ground.at(triangle, points)[1]
        tension = np.where(contacts.bonded[segment], np.inf, self.section.soils.suction[self.mesh.zones[triangle]])
        return [
            Sites(
                "joint",
                partial(rigid_contact_criterion, smooth[own[0]], tension[own]),
                *_taken(operator, weight, pore, triangle, own),
            )
            for own in _grouped(index, smooth, np.isinf(tension))
        ]

    def bars(self, edges: BarEdges, bond: csr_array, bond_weight: Floats, axial: csr_array) -> list[Sites]:
        """The same number of sites on each edge, for the bond and for the bar itself. Empty rows are left out."""
        if not len(edges.sides):
            return []
        found = []
        for kind, criterion, limits, rows, weight in (
            ("bond", bond_criterion, self.section.bars.bond, bond, bond_weight),
            ("bar", bar_criterion, self.section.bars.capacity, axial, np.ones(axial.shape[0])),
        ):
            edge = np.repeat(np.arange(len(edges.sides)), len(weight) // len(edges.sides))
            own = np.flatnonzero(np.diff(rows.indptr))
            taken = _taken([rows], weight, 0 * weight, edges.sides[edge] // 3, own)
            found.append(
                Sites("bond" if kind == "bond" else "bar", partial(criterion, limits[edges.bar[edge[own]]]), *taken)
            )
        return found

    def abutments(self, operator: list[csr_array], weight: Floats) -> list[Sites]:
        friction, strength = self.section.abutments.friction, abutment_strength(self.section)
        return [
            Sites(
                "abutment",
                partial(abutment_criterion, friction[own[0]], strength[own]),
                *_taken(operator, weight, 0 * weight, np.full(len(weight), NONE), own),
            )
            for own in _grouped(np.arange(len(weight)), friction)
        ]

    def _inside(self, triangle: Ints, points: Floats) -> Floats:
        """On the outline, the overburden depends on the side that one comes from."""
        return np.asarray(points + 1e-6 * (self.mesh.corners.mean(axis=1)[triangle] - points))


def _materials(section: Section) -> Ints:
    """A number for each zone, which zones share if they have one criterion."""
    soils = section.soils
    keys = np.column_stack([np.unique(soils.names, return_inverse=True)[1], soils.skin, soils.suction])
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def _grouped(index: Ints, *keys: Floats | Ints | Bools) -> list[Ints]:
    kinds, kind = np.unique(np.column_stack(keys)[index], axis=0, return_inverse=True)
    return [index[kind.ravel() == number] for number in range(len(kinds))]


def _taken(
    operator: list[csr_array], weight: Floats, pore: Floats, triangle: Ints, own: Ints
) -> tuple[csr_array, Floats, Floats, Ints, Ints]:
    return csr_array(vstack([component[own] for component in operator])), weight[own], pore[own], own, triangle[own]


def body_movement(section: Section, segments: Ints, points: Floats, unknowns: int) -> tuple[csr_array, csr_array]:
    """The x and y velocity of whatever touches these points. The bodies' freedoms are the first unknowns."""
    free, body = np.vstack([section.body_free, np.zeros(3, bool)]), section.contacts.body[segments]
    row, freedom = np.nonzero(free[body])
    column = (np.cumsum(free) - 1).reshape(-1, 3)[body[row], freedom]
    velocity = velocity_at(unit_motions(section)[body[row], freedom], points[row] - section.body_pivots[body[row]])
    along_x, along_y = (csr_array((each, (row, column)), shape=(len(points), unknowns)) for each in velocity.T)
    return along_x, along_y


def unit_motions(section: Section) -> Floats:
    """The velocity and rate of rotation (bodies, modes, 3) that a unit of each unknown stands for."""
    return np.asarray(section.body_modes * section.body_widths[:, None, None] ** [0, 0, -1])


def body_work(section: Section, loading: Loading) -> Floats:
    """The work (bodies, modes) of the loads on the bodies in those motions."""
    return np.asarray(np.einsum("bij,bj->bi", unit_motions(section), loading.on_bodies))


def rows_times(values: Floats, matrix: csr_array) -> csr_array:
    """Products that are zero are dropped, as they would be by a diagonal matrix, which is several times slower."""
    data = matrix.data * np.repeat(values, np.diff(matrix.indptr))
    scaled = csr_array((data, matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)
    scaled.eliminate_zeros()
    return scaled


def resolved(tangents: Floats, along_x: csr_array, along_y: csr_array) -> list[csr_array]:
    """Opening and slip, from the velocity on the left of a joint less that on its right."""
    return [
        rows_times(axis[:, 0], along_x) + rows_times(axis[:, 1], along_y) for axis in (turn_left(tangents), tangents)
    ]


def selection(columns: Ints, unknowns: int) -> csr_array:
    """A matrix that picks these unknowns, or gives zero for `NONE`."""
    picked = columns != NONE
    starts = np.append(0, np.cumsum(picked))
    return csr_array((np.ones(starts[-1]), columns[picked], starts), shape=(len(columns), unknowns))
