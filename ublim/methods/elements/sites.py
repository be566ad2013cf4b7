"""Sorting a discretisation's sites by their criteria, and the pieces that both discretisations need."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array, vstack

from ublim.base.arrays import NONE, Bools, Floats, Ints, turn_left
from ublim.meshing.edges import contacts_of, pore_on_sides
from ublim.meshing.mesh import Mesh
from ublim.methods.elements.criteria import (
    TRACE_OF_MARGIN,
    Criterion,
    curved_joint_criterion,
    joint_criterion,
    rigid_contact_criterion,
)
from ublim.methods.elements.envelope import envelope, limits_of
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.polygons import Guide, Polygon, polygon_of
from ublim.methods.elements.space import space_of
from ublim.methods.goal import contact_strength, local_strength
from ublim.section.curves import Curve
from ublim.section.ground import Ground
from ublim.section.section import Section


@dataclass(frozen=True)
class Sorter:
    """Makes the sites of one mesh, with the `strong` envelope of its strength for an upper bound, or the weak one.

    Each method takes the rows of `operator`, the `weight` and the `points` of all sites, and keeps those in `index`.
    """

    section: Section
    mesh: Mesh
    ground: Ground
    strong: bool
    guide: Guide | None

    def soil(self, operator: list[csr_array], weight: Floats, points: Floats, index: Ints) -> list[Sites]:
        """The same number of sites in each triangle."""
        section, mesh = self.section, self.mesh
        triangle = np.repeat(np.arange(len(mesh.triangles)), len(points) // len(mesh.triangles))
        zones, (cohesion, pore) = mesh.zones[triangle], self.ground.at(triangle, points)
        strength = local_strength(section, zones, self._inside(triangle, points), cohesion, pore)
        if not self.strong:
            # Where clay has no strength, no stress could keep a margin of it, and that would cap the margin at zero.
            strength = np.where(section.soils.frictionless[zones], cohesion, strength)

        def criterion(own: Ints) -> Callable[[float], Criterion]:
            zone = zones[own[0]]
            if (curve := section.soils.curves[zone]) is None:
                return of_soil(section, _soil_criterion, section, zone, cohesion[own], strength[own])
            polygon = self._polygon(curve, triangle[own], points[own])
            return of_soil(section, _curved_criterion, section, polygon, section.soils.cutoff[zone], strength[own])

        return [
            Sites("soil", criterion(own), *taken(operator, weight, pore, triangle, own))
            for own in grouped(index, materials_of(section)[zones])
        ]

    def joints(
        self, sides: Ints, operator: list[csr_array], weight: Floats, points: Floats, index: Ints
    ) -> list[Sites]:
        """Each site lies on one of `sides`, and slips in that side's soil or on its contact."""
        section, mesh = self.section, self.mesh
        triangle, segment, touching = sides // 3, mesh.segments[sides], contacts_of(section, mesh, sides) != NONE
        zones, (cohesion, pore) = mesh.zones[triangle], self.ground.at(triangle, points)
        roughness = np.where(touching, section.contacts.roughness[segment], 1)
        bonded = ~touching | section.contacts.bonded[segment]
        cutoffs = np.where(bonded, section.soils.cutoff[zones], section.suction_on(zones, segment))
        inside = self._inside(triangle, points)
        strength = np.where(
            touching,
            contact_strength(section, zones, segment, inside, cohesion, pore),
            local_strength(section, zones, inside, cohesion, pore),
        )
        tangents = mesh.side_vectors[sides] / mesh.side_lengths[sides, None]

        def criterion(own: Ints) -> Callable[[float], Criterion]:
            soils = section.soils
            zone, share, is_bonded, cutoff = (each[own[0]] for each in (zones, roughness, bonded, cutoffs))
            if (curve := soils.curves[zone]) is None or not share:
                at_sites = cohesion[own], strength[own], tangents[own]
                return of_soil(section, joint_criterion, soils, zone, share, is_bonded, cutoff, *at_sites)
            polygon = self._polygon(curve, triangle[own], points[own], turn_left(tangents[own]))
            return of_soil(section, curved_joint_criterion, polygon, share, cutoff, strength[own])

        in_joints = self.pore_on(sides, points)
        return [
            Sites("joint", criterion(own), *taken(operator, weight, in_joints, triangle, own))
            for own in grouped(index, materials_of(section)[zones], roughness, bonded, section.contacts.is_wet(segment))
        ]

    def rigid_contacts(
        self, sides: Ints, operator: list[csr_array], weight: Floats, points: Floats, index: Ints
    ) -> list[Sites]:
        """The same on the contacts of ground that has no limit to its strength."""
        contacts, segment, triangle = self.section.contacts, self.mesh.segments[sides], sides // 3
        smooth, pore = contacts.roughness[segment] == 0, self.pore_on(sides, points)
        tension = np.where(
            contacts.bonded[segment], np.inf, self.section.suction_on(self.mesh.zones[triangle], segment)
        )
        return [
            Sites(
                "joint",
                partial(rigid_contact_criterion, smooth[own[0]], tension[own]),
                *taken(operator, weight, pore, triangle, own),
            )
            for own in grouped(index, smooth, np.isinf(tension))
        ]

    def pore_on(self, sides: Ints, points: Floats) -> Floats:
        """The pressure of the water in a joint, at a point on each of these sides."""
        pore = self.ground.at(sides // 3, points)[1]
        return pore_on_sides(self.section, self.mesh, sides, points[:, None], pore[:, None], self.strong)[:, 0]

    def _inside(self, triangle: Ints, points: Floats, share: float = 1e-6) -> Floats:
        """On the outline, the overburden depends on the side that one comes from. So does the stress on any edge."""
        return np.asarray(points + share * (self.mesh.corners.mean(axis=1)[triangle] - points))

    def _polygon(self, curve: Curve, triangle: Ints, points: Floats, normals: Floats | None = None) -> Polygon:
        pressures = (self.guide or Guide(self.section)).pressures(
            curve, self._inside(triangle, points, 0.1), normals, self.strong
        )
        return polygon_of(curve, pressures, outside=self.strong)


def of_soil(section: Section, criterion: Callable[..., Criterion], *given: object) -> Callable[[float], Criterion]:
    """For any factor. One that is on members leaves the soil as it is."""
    if section.on_members:
        return lambda factor: replace(criterion(*given, 1), measured=TRACE_OF_MARGIN)
    return partial(criterion, *given)


def _soil_criterion(section: Section, zone: int, cohesion: Floats, strength: Floats, factor: float) -> Criterion:
    return space_of(section).criterion(envelope(section.soils, zone, cohesion, strength, factor))


def _curved_criterion(section: Section, polygon: Polygon, cutoff: float, strength: Floats, factor: float) -> Criterion:
    return space_of(section).curved_criterion(limits_of(polygon, cutoff, strength, factor))


def materials_of(section: Section) -> Ints:
    """A number for each zone, which zones share if they have one criterion."""
    soils = section.soils
    names = np.unique(soils.names, return_inverse=True)[1]
    keys = np.column_stack([names, soils.skin, soils.suction, soils.curved, soils.rigid])
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()


def grouped(index: Ints, *keys: Floats | Ints | Bools) -> list[Ints]:
    """Those in `index`, in groups that have the same keys."""
    kinds, kind = np.unique(np.column_stack(keys)[index], axis=0, return_inverse=True)
    return [index[kind.ravel() == number] for number in range(len(kinds))]


def taken(
    operator: list[csr_array], weight: Floats, pore: Floats, triangle: Ints, own: Ints
) -> tuple[csr_array, Floats, Floats, Ints, Ints]:
    """The rest of a `Sites`, for those that are its `own`."""
    return csr_array(vstack([component[own] for component in operator])), weight[own], pore[own], own, triangle[own]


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
