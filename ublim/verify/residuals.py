"""How far a stress field misses equilibrium and yield, in units of stress.

A polynomial lies between its least and greatest Bernstein coefficient, and the yield function is convex. So the
greatest residual among the coefficients bounds the residual at every point.
"""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import NONE, Floats, norm, turn_left
from ublim.errors import VerificationError
from ublim.meshing.edges import contact_sides, pore_on_sides, side_tractions
from ublim.meshing.mesh import Mesh
from ublim.meshing.solid import Solid
from ublim.section.ground import Ground
from ublim.section.section import Section, Soils
from ublim.verify import axisymmetry, plane_strain
from ublim.verify.criteria import contact_excess, mobilisation, soil_excess
from ublim.verify.fields import StressField, degree_of
from ublim.verify.members import members_of
from ublim.verify.members.member import Pulls
from ublim.verify.polynomials import on_sides


@dataclass(frozen=True)
class Residuals:
    """The greatest in and round each triangle (m,), and the greatest in any member."""

    in_soil: Floats
    in_members: float

    @property
    def everywhere(self) -> Floats:
        return np.append(self.in_soil, self.in_members)

    @property
    def greatest(self) -> float:
        return float(np.maximum(self.everywhere, 0).max())


def imbalances(section: Section, field: StressField) -> Residuals:
    mesh, degree, members = field.mesh, degree_of(field.coefficients), members_of(section, field)
    loading = section.loading_at(field.load_factor)
    weight = section.soils.unit_weight[mesh.zones, None, None] * loading.acceleration
    if section.space == "axisymmetric":
        inside = axisymmetry.imbalance(section, mesh, field.coefficients, weight) * mesh.widths
    else:
        inside = norm(plane_strain.divergence(mesh, field.coefficients) + weight).max(axis=1) * mesh.widths

    # These are times the girth.
    girths = on_sides(axisymmetry.girths(section, mesh, degree)[..., None])
    tractions = plane_strain.tractions(mesh, field.coefficients) * girths
    for member in members:
        tractions = member.add_pull(field, tractions)
    inner, across = mesh.twins != NONE, np.zeros(len(mesh.twins))
    facing = tractions[mesh.twins[inner], ::-1]
    across[inner] = norm(tractions[inner] + facing).max(axis=1)

    # A support takes any traction, and a member answers for its own contacts.
    free = np.flatnonzero(~inner & ~section.contacts.present[mesh.segments])
    points = on_sides(axisymmetry.places(section, mesh, degree) @ mesh.corners)[free].reshape(-1, 2)
    applied = side_tractions(section, mesh, loading, np.repeat(free, degree + 1), points).reshape(-1, degree + 1, 2)
    across[free] = norm(tractions[free] - applied * girths[free]).max(axis=1)
    across /= np.where(across > 0, girths.max(axis=(1, 2)), 1)

    pulls = Pulls.join(*(each.pulls(field) for each in members))
    in_members = np.max([each.imbalance(field, tractions, pulls) for each in members])
    return Residuals(np.maximum(inside, across.reshape(-1, 3).max(axis=1)), float(in_members))


class Strength:
    """A field's effective stress beside the weakest that the ground can be, to be compared at any factor."""

    def __init__(self, section: Section, field: StressField) -> None:
        mesh = field.mesh
        ground = Ground.over(section, mesh.corners, mesh.zones, strong=False)
        degree = degree_of(field.coefficients)
        places = axisymmetry.places(section, mesh, degree)
        cohesion, pore = np.moveaxis(places @ ground.values, -1, 0)
        self.girths = axisymmetry.girths(section, mesh, degree)
        water = checked_water(section, field.load_factor)
        self._section, self._field, self._members = section, field, members_of(section, field)
        self.cohesion = np.maximum(cohesion, 0)
        self.effective = plane_strain.effective(field.coefficients, water * pore)
        self._circle = plane_strain.Circle.of(self.effective)
        self._contacts = sides = contact_sides(section, mesh)
        beside = on_sides(pore[..., None])[sides, :, 0]
        lift = pore_on_sides(section, mesh, sides, on_sides(places @ mesh.corners)[sides], beside, False) - beside
        inwards = turn_left(mesh.side_vectors[sides] / mesh.side_lengths[sides, None])[:, None]
        self._on_contacts = plane_strain.tractions(mesh, self.effective)[sides] - water * lift[..., None] * inwards
        self._beside = on_sides(self.cohesion[..., None])[self._contacts, :, 0]
        self._off_axis = on_sides(self.girths[..., None])[self._contacts, :, 0] > 0

    def excesses(self, factor: float) -> Residuals:
        """The most by which the stress exceeds the strength; negative where it is within it."""
        section, mesh, sides = self._section, self._field.mesh, self._contacts
        on_soil = section.on_soil(factor)
        in_soil = soil_excess(section.soils, mesh.zones, self.cohesion, self._circle, on_soil)
        in_soil = in_soil.max(axis=1, where=self.girths > 0, initial=-np.inf)
        tangents = (mesh.side_vectors[sides] / mesh.side_lengths[sides, None])[:, None]
        on_contacts = contact_excess(
            section, mesh.zones[sides // 3], mesh.segments[sides], self._beside, tangents, self._on_contacts, on_soil
        )
        np.maximum.at(in_soil, sides // 3, on_contacts.max(axis=1, where=self._off_axis, initial=-np.inf))
        return Residuals(in_soil, float(np.max([each.overstress(self._field, factor) for each in self._members])))

    def local(self, factor: float) -> Floats:
        section = self._section
        return greatest_strength(section.soils, self._field.mesh, self.cohesion, self._circle, section.on_soil(factor))


def checked_water(section: Section, load_factor: float) -> float:
    """What the pore pressure is multiplied by."""
    water = section.loading_at(load_factor).water
    if water < 0 and (section.soils.greatest_pore or section.contact_waters):
        raise VerificationError("The stress field needs the weight of water to be negative.")
    return water


def greatest_strength(
    soils: Soils, mesh: Mesh | Solid, cohesion: Floats, circle: plane_strain.Circle, factor: float
) -> Floats:
    """The greatest shear strength in each cell: under its stress, or else under its own weight."""
    _, under_stress = mobilisation(soils, mesh.zones, cohesion, circle, factor)
    under_weight = soils.unit_weight[mesh.zones] * mesh.widths * soils.friction[mesh.zones] / factor
    return np.asarray(np.maximum(under_stress.max(axis=1), under_weight))
