"""Verifying a stress field on tetrahedra. Yield is convex, so it holds everywhere if it does for every coefficient."""

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints, cross
from ublim.meshing.solid_faces import Surfaces
from ublim.section.ground import over_tetrahedra
from ublim.section.section import Section
from ublim.verify.criteria import contact_excess, soil_excess
from ublim.verify.fields import SolidStress, StressField, exponents, solid_degree
from ublim.verify.members import check_arrays
from ublim.verify.plane_strain import Circle
from ublim.verify.polynomials import centroids
from ublim.verify.residuals import Residuals, checked_water, greatest_strength
from ublim.verify.solid.mesh import as_joints, checked_surfaces, middle_plane
from ublim.verify.solid.polynomials import MATRIX, check_coefficients, gradient, lattice, on_faces
from ublim.verify.stress import Standing, standing_of


def verify_solid_stress(section: Section, field: SolidStress, factor: float) -> Standing:
    strength = SolidStrength(section, field)
    # On the middle plane σzz is a principal stress, as the hoop stress is round an axis.
    mesh, (coefficients,) = middle_plane(strength.surfaces, field.coefficients[..., [0, 1, 3, 2]])
    residuals = _imbalances(strength.surfaces, field), strength.excesses(factor)
    middle = StressField(mesh, coefficients, field.load_factor, {})
    return standing_of(section, middle, factor, *residuals, strength.local(factor), field)


class SolidStrength:
    """A field's effective stress beside the weakest that the ground can be, to be compared at any factor."""

    def __init__(self, section: Section, field: SolidStress) -> None:
        solid, self.surfaces = field.mesh, checked_surfaces(section, field.mesh)
        degree = check_coefficients(solid, field.coefficients, 6)
        check_arrays(field, known=set())
        water = checked_water(section, field.load_factor)
        ground = lattice(degree) @ over_tetrahedra(section, solid.corners, solid.zones, strong=False)
        self.cohesion = ground[..., 0]
        self.effective = field.coefficients + water * ground[..., 1:] * [1, 1, 1, 0, 0, 0]
        self._circle = principal_circle(self.effective)
        self._contacts = faces = self.surfaces.contact_faces
        points, pore = (
            on_faces(solid, faces, lattice(degree) @ solid.corners[..., :2]),
            on_faces(solid, faces, ground)[..., 1],
        )
        lift = water * (self.surfaces.pore_on(section, faces, points, pore, strong=False) - pore)
        tractions = _tractions(self.surfaces, faces, self.effective) + lift[..., None] * solid.outwards[faces, None]
        self._on_contacts = as_joints(self.surfaces, faces, tractions)
        self._beside = on_faces(solid, self._contacts, ground[..., :1])[..., 0]

    def excesses(self, factor: float) -> Residuals:
        zones, faces, (section, tangents, tractions) = self.surfaces.solid.zones, self._contacts, self._on_contacts
        in_soil = soil_excess(section.soils, zones, self.cohesion, self._circle, factor).max(axis=1)
        on_contacts = contact_excess(section, zones[faces // 4], faces, self._beside, tangents, tractions, factor)
        np.maximum.at(in_soil, faces // 4, on_contacts.max(axis=1))
        return Residuals(in_soil, -np.inf)

    def local(self, factor: float) -> Floats:
        soils, solid = self.surfaces.section.soils, self.surfaces.solid
        return greatest_strength(soils, solid, self.cohesion, self._circle, factor)


def principal_circle(stress: Floats) -> Circle:
    """That between σ1 and σ3."""
    least, _, greatest = np.moveaxis(np.linalg.eigvalsh(stress[..., MATRIX]), -1, 0)
    return Circle((greatest + least) / 2, (greatest - least) / 2, np.zeros(least.shape))


def _tractions(surfaces: Surfaces, faces: Ints, stress: Floats) -> Floats:
    tensors = on_faces(surfaces.solid, faces, stress)[..., MATRIX]
    return np.asarray(np.einsum("ktij,kj->kti", tensors, surfaces.solid.outwards[faces]))


def _imbalances(surfaces: Surfaces, field: SolidStress) -> Residuals:
    section, solid, degree = surfaces.section, surfaces.solid, solid_degree(field.coefficients)
    loading, contacts, twins = section.loading_at(field.load_factor), surfaces.contacts, surfaces.twins
    divergence = gradient(solid, field.coefficients)[:, :, MATRIX, np.arange(3)].sum(axis=3)
    weight = section.soils.unit_weight[solid.zones, None, None] * np.append(loading.acceleration, 0)
    inside = np.linalg.norm(divergence + weight, axis=2).max(axis=1) * solid.widths

    tractions = _tractions(surfaces, np.arange(len(twins)), field.coefficients)
    applied = exponents(degree) / degree @ surfaces.tractions(loading)
    left_over = tractions - np.where((twins == NONE)[:, None, None], applied, -tractions[twins])
    across = np.linalg.norm(left_over, axis=2).max(axis=1) * ~contacts.present

    # Loads on bodies are means over the length. Each basis polynomial passes on its share at its centroid.
    bodies, faces = section.bodies, np.flatnonzero(contacts.body != NONE)
    forces = tractions[faces, :, :2] * solid.areas[faces, None, None] / (tractions.shape[1] * section.extent.end)
    points = centroids(exponents(degree)) @ solid.points[solid.faces[faces], :2]
    arms = points - bodies.pivots[contacts.body[faces], None]
    wrenches = -loading.on_bodies
    np.add.at(wrenches, contacts.body[faces], np.column_stack([forces.sum(axis=1), cross(arms, forces).sum(axis=1)]))
    in_bodies = (np.abs(bodies.along_modes(wrenches)) / bodies.units * bodies.free).max(initial=0)
    return Residuals(np.maximum(inside, across.reshape(-1, 4).max(axis=1)), float(in_bodies))
