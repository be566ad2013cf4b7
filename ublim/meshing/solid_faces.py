"""What an extruded section puts on the faces of tetrahedra: conventions that fields and verification must agree on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, Ints, cross, dot, turn_left
from ublim.base.shapes import as_lines
from ublim.errors import MeshError
from ublim.meshing.edges import apparent_strength
from ublim.meshing.solid import Solid
from ublim.section.faces import Contacts
from ublim.section.ground import pore_on_contacts
from ublim.section.section import Loading, Section

# Of the model's size: above the rounding of coordinates, and far below any feature.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Surfaces:
    """A face may lie along several segments, if they all put the same on it. Raises `MeshError` if they do not.

    The middle plane is a smooth support, as the other half of the model is the mirror image of this one.
    """

    section: Section
    solid: Solid

    @cached_property
    def overlaps(self) -> tuple[Ints, Ints, Floats]:
        """Each pair of a face and a segment that it lies on, and the share of the face's width that does."""
        section, solid = self.section, self.solid
        upright = np.flatnonzero(np.abs(solid.outwards[:, 2]) < 1e-6)
        corners = solid.points[solid.faces[upright], :2]
        face, segment = shapely.STRtree(as_lines(section.ends)).query(as_lines(corners), "dwithin", TOLERANCE)
        start, lengths = section.ends[segment, :1], section.lengths[segment]
        tangents = (section.ends[segment, 1:] - start) / lengths[:, None, None]
        along, off = dot(tangents, corners[face] - start), cross(tangents, corners[face] - start)
        shared = np.minimum(along.max(axis=1), lengths) - np.maximum(along.min(axis=1), 0)
        on = (np.abs(off) < TOLERANCE).all(axis=1) & (shared > TOLERANCE)
        return upright[face[on]], segment[on], shared[on] / np.ptp(along[on], axis=1)

    @cached_property
    def levels(self) -> Floats:
        """The z of each face's nodes."""
        return np.asarray(self.solid.points[self.solid.faces, 2])

    def at(self, level: float) -> Bools:
        """The faces in the plane of this z."""
        return np.asarray((np.abs(self.levels - level) < TOLERANCE).all(axis=1))

    @cached_property
    def contacts(self) -> Contacts:
        """Those of each face, whose water is the same for both sides."""
        given, extent, (face, segment, _) = self.section.contacts, self.section.extent, self.overlaps
        ends = np.append(extent.bodies, extent.end)[given.body[segment]]
        present = given.present[segment] & ~self._is_beyond(face, ends, given.present[segment])
        laws = np.column_stack([present, given.body[segment] + 1, given.roughness[segment], given.bonded[segment]])
        found = self._agreed(face, laws * present[:, None])
        found[self.at(0)], found[self.at(extent.end)] = (1, 0, 0, 1), (1, 0, extent.is_rough, 1)
        present, body, roughness, bonded = found.T
        on_right = dot(self.solid.outwards[face, :2], self.section.inwards[segment]) > 0
        beyond = given.present[segment] & (present[face] == 0)
        water = self._agreed(face, ((given.water_at(segment, on_right.astype(np.intp)) + 1) * ~beyond)[:, None]) - 1
        is_bonded = ((bonded > 0) | (present == 0)) & (water[:, 0] == NONE)
        waters = np.tile(water.astype(np.intp), 2)
        return Contacts(present > 0, body.astype(np.intp) - 1, np.where(present, roughness, 1), is_bonded, waters)

    @cached_property
    def contact_faces(self) -> Ints:
        """Those that rest against a support or a body, and then those of soil that water can lift off rigid ground."""
        return np.append(np.flatnonzero(self.contacts.present), self.slipping[self.contacts.is_wet(self.slipping)])

    def pore_on(self, section: Section, faces: Ints, points: Floats, pore: Floats, strong: bool) -> Floats:
        """The soil's `pore` pressure (k, n) at `points` (k, n, 2) of faces, raised by any water in their contacts."""
        nodes, rows = self.solid.points[self.solid.faces[faces], :2], np.arange(len(faces))
        along = dot(nodes, turn_left(self.solid.outwards[faces, None, :2]))
        ends = np.stack([nodes[rows, along.argmin(axis=1)], nodes[rows, along.argmax(axis=1)]], axis=1)
        zones = self.solid.zones[faces // 4]
        return pore_on_contacts(section, zones, self.contacts.water_at(faces), ends, points, pore, strong)

    @cached_property
    def twins(self) -> Ints:
        """The face beyond each, or `NONE` where the soil is not joined across it."""
        return np.where(self.contacts.present, NONE, self.solid.opposites)

    @cached_property
    def slipping(self) -> Ints:
        """For each inner face, the side in whose soil a jump takes place: the one that looks the weaker."""
        section, solid = self.section, self.solid
        faces = np.flatnonzero(self.twins > np.arange(len(self.twins)))
        border = np.flatnonzero(solid.zones[faces // 4] != solid.zones[self.twins[faces] // 4])
        both = np.append(faces[border], self.twins[faces[border]])
        zones, points = (
            solid.zones[both // 4],
            (solid.points[solid.faces[both]].mean(axis=1) - 1e-7 * solid.outwards[both])[:, :2],
        )
        own, other = apparent_strength(section, zones, points).reshape(2, -1)
        # Between like soils the zone decides, so that mirror images agree.
        beyond = np.where(np.isclose(own, other, 1e-4, 0), np.diff(zones.reshape(2, -1), axis=0)[0] < 0, other < own)
        faces[border] = np.where(beyond, self.twins[faces[border]], faces[border])
        return faces

    def tractions(self, loading: Loading) -> Floats:
        """At the nodes of each face (4m, 3, 3). Each is linear in between."""
        section, (face, segment, _) = self.section, self.overlaps
        at_ends = loading.tractions[segment]
        for cut, drops in zip(section.extent.cuts, loading.drops[:, segment], strict=True):
            at_ends = (
                at_ends - drops * self._is_beyond(face, np.full(len(face), cut), drops.any(axis=(1, 2)))[:, None, None]
            )
        along = section.position_along(segment[:, None], self.solid.points[self.solid.faces[face], :2])[..., None]
        values = at_ends[:, :1] + along * (at_ends[:, 1:] - at_ends[:, :1])
        return np.pad(self._agreed(face, values.reshape(-1, 6)).reshape(-1, 3, 2), [(0, 0), (0, 0), (0, 1)])

    def _is_beyond(self, faces: Ints, ends: Floats, matters: Bools) -> Bools:
        beyond = self.levels[faces].max(axis=1) > ends + TOLERANCE
        if (matters & beyond & (self.levels[faces].min(axis=1) < ends - TOLERANCE)).any():
            raise MeshError("The mesh does not fit the solid: a face runs past the end of a body or a load.")
        return np.asarray(beyond)

    def _agreed(self, faces: Ints, values: Floats) -> Floats:
        found = np.zeros((len(self.levels), values.shape[1]))
        found[faces] = values
        if np.abs(found[faces] - values).max(initial=0) > 1e-13 * np.abs(values).max(initial=0):
            raise MeshError("The mesh does not fit the solid: a face runs past the edge of a support, body or load.")
        return found
