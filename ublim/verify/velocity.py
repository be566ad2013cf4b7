"""Verifying a velocity field of polynomial elements.

Dissipation and the breach of the flow rule are convex in the strain rate. The mean of their values at the
Bernstein coefficients of a triangle, or of its quarters, is therefore never less than their true mean.
"""

from dataclasses import dataclass

import numpy as np

from ublim.arrays import Floats, cross, dot, norm, velocity_at
from ublim.fields import VelocityField
from ublim.model.section import NONE, Section
from ublim.verify.balance import Balance
from ublim.verify.joints import Joints, body_twists, joint_dissipation
from ublim.verify.mesh import check_mesh
from ublim.verify.polynomials import (
    check_coefficients,
    gradient,
    on_sides,
    quartered,
    side_basis,
    side_points,
    side_quadrature,
)


@dataclass(frozen=True)
class Flow:
    """A verified velocity field, with the coefficients (m, 4 × terms) of its `dissipation` and rate of `shearing`."""

    field: VelocityField
    dissipation: Floats
    shearing: Floats
    joints: Joints
    balance: Balance


def verify_velocity(section: Section, field: VelocityField, factor: float) -> Flow:
    """Check the field and find its balance of work, with the strength divided by `factor`."""
    mesh, velocity = field.mesh, field.coefficients
    check_mesh(section, mesh)
    degree = check_coefficients(mesh, velocity, 2)
    bodies = body_twists(section, field.body_velocities)

    rates = quartered(gradient(mesh, velocity))
    swelling = rates[..., 0, 0] + rates[..., 1, 1]
    shearing = np.hypot(rates[..., 0, 0] - rates[..., 1, 1], rates[..., 0, 1] + rates[..., 1, 0])
    cohesion, friction = (each[mesh.zones, None] / factor for each in (section.soils.cohesion, section.soils.friction))
    sine, cosine = friction / np.hypot(1, friction), 1 / np.hypot(1, friction)
    # Soil that swells more than its shearing needs is at the apex, and pays for the swelling.
    flow = np.maximum(shearing, np.divide(swelling, sine, out=np.zeros(swelling.shape), where=sine > 0))
    dissipation, breach = cohesion * cosine * flow, np.abs(sine * flow - swelling)

    along = on_sides(velocity)
    every = np.arange(len(along))
    sides = every[(mesh.twins > every) | ((mesh.twins == NONE) & section.contacts.present[mesh.segments])]
    twins, segments, lengths = mesh.twins[sides], mesh.segments[sides], mesh.side_lengths[sides]
    points = side_points(mesh, sides, np.linspace(0, 1, degree + 1))
    touching = velocity_at(bodies[section.contacts.body[segments], None], points)
    jumps = along[sides] - np.where((twins == NONE)[:, None, None], touching, along[twins, ::-1])
    tangents = (mesh.side_vectors[sides] / lengths[:, None])[:, None]
    zones = np.column_stack([mesh.zones[sides // 3], np.where(twins == NONE, NONE, mesh.zones[twins // 3])])
    on_joints = joint_dissipation(section, factor, zones, segments, dot(tangents, jumps), cross(tangents, jumps))
    joints = Joints(points, *(lengths * each.mean(axis=1) for each in (*on_joints, norm(jumps))))

    shares, weights = side_quadrature(degree)
    outline = mesh.outline
    surface = side_basis(degree, shares) @ along[outline] * (mesh.side_lengths[outline, None] * weights)[..., None]
    places = np.repeat(mesh.segments[outline], len(shares)), side_points(mesh, outline, shares).reshape(-1, 2)
    momentum = (section.soils.unit_weight[mesh.zones] * mesh.areas) @ velocity.mean(axis=1)
    fixed, multiplied = (
        float(
            loading.acceleration @ momentum
            + (section.traction_at(loading, *places) * surface.reshape(-1, 2)).sum()
            + (loading.on_bodies * field.body_velocities).sum()
        )
        for loading in (section.fixed, section.multiplied)
    )
    balance = Balance(
        factor=factor,
        dissipation=float(mesh.areas @ dissipation.mean(axis=1) + joints.dissipation.sum()),
        fixed_work=fixed,
        multiplied_work=multiplied,
        breach=float(mesh.areas @ breach.mean(axis=1) + joints.breach.sum()),
        movement=float(mesh.areas @ flow.mean(axis=1) + joints.movement.sum()),
    )
    return Flow(field, dissipation, flow, joints.take(joints.movement > 0), balance)
