"""Sorting a discretisation's sites by their criteria, and the pieces that both discretisations need."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from ublim.arrays import Floats, Ints, turn_left
from ublim.meshing.mesh import Mesh
from ublim.methods.elements.criteria import Criterion, joint_criterion, soil_criterion
from ublim.methods.elements.plastic import Sites
from ublim.methods.goal import contact_strength, local_strength
from ublim.model.section import NONE, Section


@dataclass(frozen=True)
class Group:
    """Sites with one criterion at any factor: in a zone, or on joints between a zone and what is `beyond`."""

    zone: int
    beyond: int | None
    segment: int
    sites: Sites

    def at(self, section: Section, factor: float) -> Sites:
        """The sites with the strength divided by `factor`."""
        return replace(self.sites, criterion=_criterion(section, self.zone, self.beyond, self.segment, factor))


def _criterion(section: Section, zone: int, beyond: int | None, segment: int, factor: float) -> Criterion:
    if beyond is None:
        return soil_criterion(section, zone, factor)
    return joint_criterion(section, zone, beyond, segment, factor)


def soil_groups(
    section: Section, mesh: Mesh, operator: list[csr_array], weight: Floats, points: Floats, index: Ints
) -> list[Group]:
    """Group the sites in `index`. The other arguments cover all sites, the same number in each triangle."""
    triangle = np.repeat(np.arange(len(mesh.triangles)), len(points) // len(mesh.triangles))
    zones = mesh.zones[triangle]
    # A little inside the triangle: on the outline, the overburden depends on the side that one comes from.
    strength = local_strength(section, zones, points + 1e-6 * (mesh.corners.mean(axis=1)[triangle] - points))
    kinds = _first_alike(section)[zones[index]]
    return [
        _group(section, int(kind), None, NONE, operator, weight, strength, index[kinds == kind])
        for kind in np.unique(kinds)
    ]


def joint_groups(
    section: Section, mesh: Mesh, sides: Ints, operator: list[csr_array], weight: Floats, points: Floats, index: Ints
) -> list[Group]:
    """The same for sites on joints, each on one of the mesh's `sides`."""
    alike, contacts = np.append(_first_alike(section), NONE), section.contacts
    zones, beyond = mesh.zones[sides // 3], np.append(mesh.zones, NONE)[mesh.twins[sides] // 3]
    strength = np.minimum(
        *(local_strength(section, each, points) for each in (zones, np.where(beyond == NONE, zones, beyond)))
    )
    strength = np.where(beyond == NONE, contact_strength(section, zones, mesh.segments[sides], points), strength)
    _, first, same = np.unique(contacts.roughness + 2 * contacts.bonded, return_index=True, return_inverse=True)
    segment = np.where(beyond == NONE, first[same][mesh.segments[sides]], NONE)
    kinds, kind = np.unique(np.column_stack([alike[zones], alike[beyond], segment])[index], axis=0, return_inverse=True)
    return [
        _group(section, zone, other, contact, operator, weight, strength, index[kind.ravel() == number])
        for number, (zone, other, contact) in enumerate(kinds.tolist())
    ]


def _group(
    section: Section,
    zone: int,
    beyond: int | None,
    segment: int,
    operator: list[csr_array],
    weight: Floats,
    strength: Floats,
    index: Ints,
) -> Group:
    rows = csr_array(vstack([component[index] for component in operator]))
    criterion = _criterion(section, zone, beyond, segment, 1)
    return Group(zone, beyond, segment, Sites(criterion, rows, weight[index], strength[index], index))


def _first_alike(section: Section) -> Ints:
    """For each zone, the first that has the same material."""
    _, first, same = np.unique(section.soils.names, return_index=True, return_inverse=True)
    return first[same]


def body_movement(section: Section, segments: Ints, points: Floats, unknowns: int) -> tuple[csr_array, csr_array]:
    """The x and y velocity of whatever touches these points. The bodies' freedoms are the first unknowns."""
    free, body = np.vstack([section.body_free, np.zeros(3, bool)]), section.contacts.body[segments]
    row, freedom = np.nonzero(free[body])
    column = (np.cumsum(free) - 1).reshape(-1, 3)[body[row], freedom]
    turning = turn_left(points[row] - section.body_centres[body[row]]) / section.body_widths[body[row], None]
    velocity = np.where(freedom[:, None] == 2, turning, np.eye(3, 2)[freedom])
    along_x, along_y = (csr_array((each, (row, column)), shape=(len(points), unknowns)) for each in velocity.T)
    return along_x, along_y


def body_scales(section: Section) -> Floats:
    """The velocity or rate of rotation (bodies, 3) that a unit of each unknown stands for."""
    return np.asarray(section.body_widths[:, None] ** [0, 0, -1])


def rows_times(values: Floats, matrix: csr_array) -> csr_array:
    return csr_array(diags_array(values, shape=(len(values), len(values))) @ matrix)


def resolved(tangents: Floats, along_x: csr_array, along_y: csr_array) -> list[csr_array]:
    """Opening and slip, from the velocity on the left of a joint less that on its right."""
    return [
        rows_times(axis[:, 0], along_x) + rows_times(axis[:, 1], along_y) for axis in (turn_left(tangents), tangents)
    ]


def selection(columns: Ints, unknowns: int) -> csr_array:
    """A matrix that picks these unknowns, or gives zero for `NONE`."""
    rows = np.flatnonzero(columns != NONE)
    return csr_array((np.ones(len(rows)), (rows, columns[rows])), shape=(len(columns), unknowns))
