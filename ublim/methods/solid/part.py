"""The part of a solid that is solved, and the mirror images that make up the rest.

Fields are reflected into all of them before they are verified, so no bound rests on the symmetry being right.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ublim.base.arrays import NONE, Bools, Floats, Ints
from ublim.meshing.solid import EDGES, Solid, merged
from ublim.meshing.solid_faces import Surfaces
from ublim.section.faces import Contacts
from ublim.section.ground import over_tetrahedra
from ublim.section.section import Loading, Section
from ublim.verify.solid.mesh import checked_surfaces

# The maps from a part to itself and its images: none; across x = 0; and across the diagonal x = z too.
ALONE = np.eye(3)[None]
HALVED = np.array([np.eye(3), np.diag([-1.0, 1, 1])])
QUARTERED = np.concatenate([HALVED, HALVED @ np.eye(3)[::-1]])
# In radians: an edge of the outline is straight or re-entrant by its angle through the soil.
_STRAIGHT, _RE_ENTRANT = np.pi - 0.6, np.pi + 0.2


@dataclass(frozen=True)
class Part:
    """The tetrahedra of `solid` have their nodes in rising order, and are the first of those of the `whole`."""

    solid: Solid
    whole: Surfaces
    images: Floats

    @classmethod
    def of(cls, section: Section, points: Floats, tetrahedra: Ints, images: Floats) -> Self:
        """Raises `MeshError` unless they fill the model with their images."""
        points, tetrahedra = merged(points, np.sort(tetrahedra, axis=1))
        copies = tetrahedra + len(points) * np.arange(len(images))[:, None, None]
        whole = Solid.on(section, *merged((points @ images.swapaxes(1, 2)).reshape(-1, 3), copies.reshape(-1, 4)))
        return cls(Solid(points, tetrahedra, whole.zones[: len(tetrahedra)]), checked_surfaces(section, whole), images)

    def with_mesh(self, points: Floats, tetrahedra: Ints) -> Self:
        return self.of(self.whole.section, points, tetrahedra, self.images)

    @cached_property
    def section(self) -> Section:
        """In a model that is symmetric, bodies only rise and sink."""
        section = self.whole.section
        free = section.bodies.free & np.array([len(self.images) == 1, True, len(self.images) == 1])
        return replace(section, bodies=replace(section.bodies, free=free))

    @property
    def share(self) -> float:
        """What its integrals are multiplied by to be means over the length of the model."""
        return len(self.images) / self.section.extent.end

    @cached_property
    def twins(self) -> Ints:
        twins = self.whole.twins[: len(self.solid.faces)]
        return np.where(twins < len(twins), twins, NONE)

    @cached_property
    def contacts(self) -> Contacts:
        """Those of its faces. A mirror is a smooth support."""
        present, body, roughness, bonded, water = (
            each[: len(self.twins)] for each in vars(self.whole.contacts).values()
        )
        mirrors = self.whole.twins[: len(self.twins)] >= len(self.twins)
        return Contacts(present | mirrors, body, roughness * ~mirrors, bonded, water)

    def tractions(self, loading: Loading, faces: Ints) -> Floats:
        return np.asarray(self.whole.tractions(loading)[faces])

    def ground(self, section: Section, strong: bool) -> Floats:
        return over_tetrahedra(section, self.solid.corners, self.solid.zones, strong)

    @cached_property
    def rims(self) -> Bools:
        """The edges (m, 6) round which the stress fans: where a body or a load ends, and re-entrant ones."""
        solid, section, contacts = self.whole.solid, self.section, self.whole.contacts
        ends, number = solid.edges
        angles = np.bincount(number.ravel(), solid.dihedral_angles.ravel())
        outer = np.flatnonzero(self.whole.twins == NONE)
        on_face = (np.arange(4)[:, None, None] != EDGES).all(axis=2)[outer % 4]
        edge, face = number[outer // 4][on_face], np.repeat(outer, 3)
        loads = (self.whole.tractions(each.loading)[face] for each in section.sources if each.kind == "load")
        is_support = (contacts.present & (contacts.body == NONE))[face]
        kinds = np.column_stack([contacts.body[face], is_support, *(each.any(axis=(1, 2)) for each in loads)])
        first = np.zeros((len(ends), kinds.shape[1]))
        first[edge] = kinds
        changes, exposed = (
            np.bincount(edge, each, len(ends)) > 0 for each in ((kinds != first[edge]).any(axis=1), ~is_support)
        )
        return np.asarray(
            (exposed & (angles > np.where(changes, _STRAIGHT, _RE_ENTRANT)))[number[: len(self.solid.zones)]]
        )

    @property
    def is_symmetric(self) -> bool:
        """Whether every image has the part's own soil, contacts and loads. Raises `MeshError` as `Surfaces` does."""
        section, solid, count = self.whole.section, self.whole.solid, len(self.images)
        if count == 1:
            return True
        soils, bodies = section.soils, section.bodies
        order = np.argsort(solid.face_corners, axis=1)[..., None]
        scalars = [
            np.column_stack([soils.friction, soils.unit_weight, np.arctan(soils.cutoff), soils.suction])[solid.zones],
            *(over_tetrahedra(section, solid.corners, solid.zones, strong) for strong in (False, True)),
            # The middle plane's image is no contact.
            (np.column_stack(list(vars(self.whole.contacts).values())) - [0, NONE, 1, 1, NONE, NONE])
            * ~self.whole.at(0)[:, None],
        ]
        tractions = [self.whole.tractions(each) for each in (section.fixed, section.multiplied)]
        vectors = [np.take_along_axis(each, order, axis=1).reshape(count, -1, 3) @ self.images for each in tractions]
        copies = [each.reshape(count, -1) for each in (*scalars, *vectors)]
        sideways = [bodies.pivots[:, 0], bodies.modes[:, 1, 0]]
        for each in (section.fixed, section.multiplied):
            sideways += [
                each.acceleration[:1],
                each.on_bodies[:, ::2] * bodies.free[:, ::2] / (np.abs(each.on_bodies).max(initial=0) or 1),
            ]
        alike = all((np.abs(each - each[0]) <= 1e-12 * np.abs(each).max()).all() for each in copies)
        return alike and bool((np.abs(np.concatenate(sideways, axis=None)) < 1e-13).all())
