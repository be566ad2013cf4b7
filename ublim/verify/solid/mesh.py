"""Checking that tetrahedra fill the extruded section, and cutting fields at its middle plane."""

from dataclasses import replace

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, Ints, cross
from ublim.errors import MeshError
from ublim.meshing.mesh import Mesh
from ublim.meshing.solid import Solid
from ublim.meshing.solid_faces import TOLERANCE, Surfaces
from ublim.section.section import Section
from ublim.verify.mesh import mesh_on
from ublim.verify.polynomials import turned_over
from ublim.verify.solid.polynomials import on_faces


def checked_surfaces(section: Section, solid: Solid) -> Surfaces:
    """Raises `MeshError` unless the tetrahedra of each zone fill it exactly.

    If their faces cancel in pairs but for those on its border, they cover all of it equally often. Their volume
    then tells that this is once.
    """

    def require(condition: Bools | bool, fault: str) -> None:
        if not np.all(condition):
            raise MeshError(f"The mesh does not fit the solid: {fault}.")

    require(section.space == "3d", "the model is not in three dimensions")
    require(solid.volumes > 0, "a tetrahedron is flat")
    inner = np.flatnonzero(solid.opposites != NONE)
    beyond, surfaces, end = solid.opposites[inner], Surfaces(section, solid), section.extent.end
    require(solid.opposites[beyond] == inner, "three tetrahedra share a face")
    require((solid.outwards[inner] * solid.outwards[beyond]).sum(axis=1) < 0, "tetrahedra overlap")
    require(np.abs(solid.points[:, 2] - end / 2) < end / 2 + TOLERANCE, "a node is beyond the ends")
    zone, border = np.repeat(solid.zones, 4), ~surfaces.at(0) & ~surfaces.at(end)
    border[inner] = zone[inner] != zone[beyond]
    face, segment, share = surfaces.overlaps
    own = (section.sides[segment] == zone[face, None]).sum(axis=1) == 1
    require(np.abs(np.bincount(face, share * own, len(zone))[border] - 1) < 1e-6, "a border is missed")
    volumes = np.bincount(solid.zones, solid.volumes, len(section.zones))
    require(np.abs(volumes - shapely.area(section.zones) * end) < TOLERANCE * end, "a zone is not filled")
    # A body in the soil is no border of a zone, so the faces on it are counted.
    contacts, touched = section.contacts, surfaces.contacts.body != NONE
    widths = section.lengths * (1 + section.slit)
    expected = np.bincount(contacts.body + 1, widths, len(section.extent.bodies) + 1)[1:] * section.extent.bodies
    areas = np.bincount(surfaces.contacts.body[touched], solid.areas[touched], len(expected))
    require(np.abs(areas - expected) < TOLERANCE * end, "a body is not followed")
    return surfaces


def middle_plane(surfaces: Surfaces, *fields: Floats) -> tuple[Mesh, list[Floats]]:
    """The triangles there, and the coefficients on them."""
    solid, faces = surfaces.solid, np.flatnonzero(surfaces.at(0))
    corners = solid.points[solid.faces[faces], :2]
    clockwise = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) < 0
    nodes, triangles = np.unique(solid.faces[faces], return_inverse=True)
    triangles = triangles.reshape(-1, 3)
    mesh = mesh_on(
        surfaces.section, solid.points[nodes, :2], np.where(clockwise[:, None], triangles[:, ::-1], triangles)
    )
    found = [on_faces(solid, faces, each) for each in fields]
    return mesh, [np.where(clockwise[:, None, None], turned_over(each), each) for each in found]


def as_joints(surfaces: Surfaces, faces: Ints, vectors: Floats) -> tuple[Section, Floats, Floats]:
    """Jumps or tractions (k, n, 3) on faces, as those on joints of the plane that run along x with the soil above.

    Gives a section whose segments are the faces, the tangents, and the vectors.
    """
    inwards = -surfaces.solid.outwards[faces, None]
    normal = (vectors * inwards).sum(axis=2)
    along = np.linalg.norm(vectors - normal[..., None] * inwards, axis=2)
    tangents = np.tile([1.0, 0], (len(faces), 1, 1))
    return replace(surfaces.section, contacts=surfaces.contacts), tangents, np.stack([along, normal], axis=-1)
