"""Verifying a velocity field of polynomial elements.

Dissipation and the breach of the flow rule are convex in the strain rate. The mean of their values at the
Bernstein coefficients of a triangle, or of its quarters, is therefore never less than their true mean.
Both are linear in the cohesion and the pore pressure, whose planes are read at the centroid of each basis function.
"""

from dataclasses import dataclass, replace

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints, cross, norm
from ublim.meshing.edges import contacts_of, pore_on_sides, side_tractions, slipping_sides
from ublim.section.ground import Ground
from ublim.section.section import Loading, Section
from ublim.verify import axisymmetry
from ublim.verify.balance import Balance, Work, stress_reach
from ublim.verify.criteria import joint_dissipation, soil_dissipation
from ublim.verify.fields import SolidVelocity, VelocityField, degree_of, exponents
from ublim.verify.joints import Joints
from ublim.verify.members import members_of, work_in
from ublim.verify.members.member import Member
from ublim.verify.mesh import check_mesh
from ublim.verify.plane_strain import Rates
from ublim.verify.polynomials import (
    centroids,
    check_coefficients,
    gradient,
    on_sides,
    quarter_centres,
    quartered,
    side_basis,
    side_points,
    side_quadrature,
)


@dataclass(frozen=True)
class Flow:
    """A verified velocity field, with the coefficients (m, 4 × terms) of its `dissipation` and rate of `shearing`.

    All but the balance is that of the middle plane, if it is the field of a `solid`.
    """

    field: VelocityField
    dissipation: Floats
    shearing: Floats
    joints: Joints
    balance: Balance
    solid: SolidVelocity | None = None

    @property
    def whole(self) -> VelocityField | SolidVelocity:
        return self.solid or self.field


def verify_velocity(section: Section, field: VelocityField, factor: float) -> Flow:
    """Check the field and find its balance of work, with the strength divided by `factor`."""
    mesh, members = field.mesh, members_of(section, field)
    check_mesh(section, mesh)
    degree = check_coefficients(mesh, field.coefficients, 2)
    ground = Ground.over(section, mesh.corners, mesh.zones, strong=True)
    on_soil = section.on_soil(factor)
    reach = stress_reach(section, on_soil)

    if section.space == "axisymmetric":
        rates, centres = axisymmetry.rates(section, mesh, field.coefficients), quarter_centres(mesh, degree)
    else:
        rates, centres = Rates.of(quartered(gradient(mesh, field.coefficients))), quarter_centres(mesh, degree - 1)
    cohesion, pore = _values(ground, np.arange(len(mesh.triangles)), centres)
    dissipation, flow, breach = soil_dissipation(section.soils, mesh.zones, cohesion, rates, on_soil)

    def integral(values: Floats) -> float:
        return float(mesh.areas @ values.mean(axis=1))

    in_soil = Work(
        dissipation=integral(dissipation),
        breach=integral(breach),
        movement=integral(flow),
        breached_strength=integral(breach * np.minimum(cohesion, reach)),
    )
    joints, on_joints = joints_of(section, field, members, ground, on_soil)
    of_loads = _loads(section, field, pore_work=integral(pore * rates.swelling) + joints.pore_work.sum())
    balance = Balance.of(factor, [in_soil, on_joints, of_loads, *work_in(members, field, factor)])
    # What is shown is per unit volume, and per unit length out of plane.
    girths, joints = section.frame.girth(centres), joints.take(joints.movement > 0)
    beside = section.frame.girth(joints.points.mean(axis=1))
    joints = replace(joints, dissipation=joints.dissipation / beside, movement=joints.movement / beside)
    return Flow(field, dissipation / girths, flow / girths, joints, balance)


def joints_of(
    section: Section, field: VelocityField, members: list[Member], ground: Ground, factor: float
) -> tuple[Joints, Work]:
    """The jumps along every contact and every inner edge."""
    mesh, degree, along = field.mesh, degree_of(field.coefficients), on_sides(field.coefficients)
    touching = mesh.outline[section.contacts.present[mesh.segments[mesh.outline]]]
    sides = np.append(touching, slipping_sides(section, mesh))
    twins, lengths = mesh.twins[sides], mesh.side_lengths[sides]
    contacts = contacts_of(section, mesh, sides)
    points = side_points(mesh, sides, np.linspace(0, 1, degree + 1))
    # A support is at rest.
    of_contact = sum(each.contact_velocity(field, sides) for each in members)
    of_neighbour = along[twins, ::-1]
    jumps = along[sides] - np.where((twins == NONE)[:, None, None], of_contact, of_neighbour)
    if section.space == "axisymmetric":
        jumps, degree = axisymmetry.along_times_girth(section.frame.girth(points[:, [0, -1]]), jumps), degree + 1

    tangents = (mesh.side_vectors[sides] / lengths[:, None])[:, None]
    centres = side_points(mesh, sides, np.arange(1, degree + 2) / (degree + 2))
    cohesion, pore = _values(ground, sides // 3, centres)
    pore = pore_on_sides(section, mesh, sides, centres, pore, strong=True)
    dissipation, breach = joint_dissipation(
        section, factor, mesh.zones[sides // 3], contacts, cohesion, tangents, jumps
    )
    integrands = dissipation, pore * cross(tangents, jumps), breach, norm(jumps)
    joints = Joints(points, *(lengths * each.mean(axis=1) for each in integrands))
    reach = stress_reach(section, factor)
    return joints, joints.work(breached_strength=float(lengths @ (breach * np.minimum(cohesion, reach)).mean(axis=1)))


def _loads(section: Section, field: VelocityField, pore_work: float) -> Work:
    """The work of the weight, of the tractions on the outline, and of the pore pressure on all that swells or opens."""
    mesh, degree, outline = field.mesh, degree_of(field.coefficients), field.mesh.outline
    shares, weights = side_quadrature(degree)
    sides, points = np.repeat(outline, len(shares)), side_points(mesh, outline, shares).reshape(-1, 2)
    lengths = mesh.side_lengths[outline, None] * weights * section.frame.girth(points).reshape(len(outline), -1)
    swept = (side_basis(degree, shares) @ on_sides(field.coefficients)[outline] * lengths[..., None]).reshape(-1, 2)
    # Under each basis polynomial, the girth has the mean of its centroid.
    girths = section.frame.girth(centroids(exponents(degree)) @ mesh.corners)[..., None]
    momentum = (section.soils.unit_weight[mesh.zones] * mesh.areas) @ (field.coefficients * girths).mean(axis=1)

    def work_of(loading: Loading) -> float:
        on_outline = (side_tractions(section, mesh, loading, sides, points) * swept).sum()
        return float(loading.acceleration @ momentum + on_outline + loading.water * pore_work)

    return Work(fixed_work=work_of(section.fixed), multiplied_work=work_of(section.multiplied))


def _values(ground: Ground, triangles: Ints, points: Floats) -> tuple[Floats, Floats]:
    cohesion, pore = ground.at(np.repeat(triangles, points.shape[1]), points.reshape(-1, 2))
    return cohesion.reshape(points.shape[:2]), pore.reshape(points.shape[:2])
