"""Verifying a velocity field on tetrahedra. All rates of work are means over the length of the model.

A stress does the most work if σ1 acts on all the stretching and σ3 on all the shortening. So dissipation is that of
the plane, with the sum of the sizes of the three principal rates for the rate of shearing.
"""

import numpy as np

from ublim.base.arrays import NONE, Floats, velocity_at
from ublim.meshing.solid_faces import Surfaces
from ublim.section.ground import Ground, over_tetrahedra
from ublim.section.section import Loading, Section
from ublim.verify.balance import Balance, Work, stress_reach
from ublim.verify.criteria import joint_dissipation, soil_dissipation
from ublim.verify.fields import SolidVelocity, VelocityField, exponents, solid_degree, solid_exponents
from ublim.verify.members import check_arrays, members_of
from ublim.verify.members.bodies import body_twists
from ublim.verify.plane_strain import Rates
from ublim.verify.polynomials import centroids, quartered
from ublim.verify.solid.mesh import as_joints, checked_surfaces, middle_plane
from ublim.verify.solid.polynomials import check_coefficients, gradient, on_faces
from ublim.verify.velocity import Flow, joints_of


def verify_solid_velocity(section: Section, field: SolidVelocity, factor: float) -> Flow:
    solid, surfaces = field.mesh, checked_surfaces(section, field.mesh)
    degree, reach = check_coefficients(solid, field.coefficients, 3), stress_reach(section, factor)
    check_arrays(field, known={"body_velocities"})
    ground = over_tetrahedra(section, solid.corners, solid.zones, strong=True)
    cohesion, pore = np.moveaxis(centroids(solid_exponents(degree - 1)) @ ground, -1, 0)
    rates = principal_rates(gradient(solid, field.coefficients))
    dissipation, flow, breach = soil_dissipation(section.soils, solid.zones, cohesion, rates, factor)

    def integral(values: Floats) -> float:
        return float(solid.volumes @ values.mean(axis=1)) / section.extent.end

    in_soil = Work(
        dissipation=integral(dissipation),
        breach=integral(breach),
        movement=integral(flow),
        breached_strength=integral(breach * np.minimum(cohesion, reach)),
    )
    on_joints, pore_work = _joints(surfaces, field, ground, factor)
    balance = Balance.of(
        factor, [in_soil, on_joints, _loads(surfaces, field, pore_work + integral(pore * rates.swelling))]
    )

    mesh, (velocity, shown) = middle_plane(
        surfaces, field.coefficients[..., :2], np.stack([dissipation, flow], axis=-1)
    )
    middle = VelocityField(mesh, velocity, field.members)
    joints = joints_of(
        section, middle, members_of(section, middle), Ground.over(section, mesh.corners, mesh.zones, True), factor
    )[0]
    shown = quartered(shown)
    return Flow(middle, shown[..., 0], shown[..., 1], joints.take(joints.movement > 0), balance, field)


def principal_rates(gradients: Floats) -> Rates:
    """From ∂v_i/∂x_j, in the last two axes."""
    sizes = np.abs(np.linalg.eigvalsh(gradients + gradients.swapaxes(-1, -2))).sum(axis=-1) / 2
    return Rates(np.trace(gradients, axis1=-2, axis2=-1), sizes, np.zeros(sizes.shape))


def _joints(surfaces: Surfaces, field: SolidVelocity, ground: Floats, factor: float) -> tuple[Work, float]:
    """The work of the jumps on every contact and every inner face, and that of the pore pressure on them."""
    solid, degree = surfaces.solid, solid_degree(field.coefficients)
    faces = np.append(np.flatnonzero(surfaces.contacts.present), surfaces.slipping)
    twins, points = surfaces.twins[faces], exponents(degree) / degree @ solid.points[solid.faces[faces], :2]
    of_contact = velocity_at(body_twists(surfaces.section, field)[surfaces.contacts.body[faces], None], points)
    beyond = np.where(
        (twins == NONE)[:, None, None],
        np.pad(of_contact, [(0, 0), (0, 0), (0, 1)]),
        on_faces(solid, np.where(twins == NONE, faces, twins), field.coefficients),
    )
    section, tangents, jumps = as_joints(surfaces, faces, on_faces(solid, faces, field.coefficients) - beyond)
    at_nodes = ground[faces[:, None] // 4, solid.face_corners[faces]]
    cohesion, pore = np.moveaxis(centroids(exponents(degree)) @ at_nodes, -1, 0)
    centres = centroids(exponents(degree)) @ solid.points[solid.faces[faces], :2]
    pore = surfaces.pore_on(surfaces.section, faces, centres, pore, strong=True)
    dissipation, breach = joint_dissipation(section, factor, solid.zones[faces // 4], faces, cohesion, tangents, jumps)

    def integral(values: Floats) -> float:
        return float(solid.areas[faces] @ values.mean(axis=1)) / section.extent.end

    # Sliding on a smooth support is no sign of how much the soil moves.
    resisted = (surfaces.contacts.roughness[faces] > 0) | (surfaces.contacts.body[faces] != NONE)
    work = Work(
        dissipation=integral(dissipation),
        breach=integral(breach),
        movement=integral(np.hypot(jumps[..., 0] * resisted[:, None], jumps[..., 1])),
        breached_strength=integral(breach * np.minimum(cohesion, stress_reach(surfaces.section, factor))),
    )
    return work, integral(pore * jumps[..., 1])


def _loads(surfaces: Surfaces, field: SolidVelocity, pore_work: float) -> Work:
    section, solid, degree = surfaces.section, surfaces.solid, solid_degree(field.coefficients)
    faces = np.flatnonzero((surfaces.twins == NONE) & ~surfaces.contacts.present)
    velocities = on_faces(solid, faces, field.coefficients)
    momentum = (section.soils.unit_weight[solid.zones] * solid.volumes) @ field.coefficients[..., :2].mean(axis=1)

    def work_of(loading: Loading) -> float:
        tractions = centroids(exponents(degree)) @ surfaces.tractions(loading)[faces]
        on_soil = loading.acceleration @ momentum + solid.areas[faces] @ (tractions * velocities).sum(axis=2).mean(
            axis=1
        )
        on_bodies = (loading.on_bodies * field.body_velocities).sum()
        return float(on_soil / section.extent.end + on_bodies + loading.water * pore_work)

    return Work(fixed_work=work_of(section.fixed), multiplied_work=work_of(section.multiplied))
