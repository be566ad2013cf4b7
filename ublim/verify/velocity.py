"""Verifying a velocity field of polynomial elements.

Dissipation and the breach of the flow rule are convex in the strain rate. The mean of their values at the
Bernstein coefficients of a triangle, or of its quarters, is therefore never less than their true mean.
Both are linear in the cohesion and the pore pressure, whose planes are read at the centroid of each basis function.
"""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints, cross, dot, norm, velocity_at
from ublim.errors import VerificationError
from ublim.meshing.edges import BarEdges, side_tractions, slipping_sides
from ublim.section.ground import Ground
from ublim.section.section import Section
from ublim.verify.abutments import abutment_breach
from ublim.verify.balance import STRESS_ALLOWANCE, Balance
from ublim.verify.fields import VelocityField
from ublim.verify.joints import Joints, body_twists, joint_dissipation
from ublim.verify.mesh import check_mesh
from ublim.verify.polynomials import (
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

    ground = Ground.over(section, mesh.corners, mesh.zones, strong=True)
    cohesion, pore = _values(ground, np.arange(len(velocity)), quarter_centres(mesh, degree - 1))
    rates = quartered(gradient(mesh, velocity))
    swelling = rates[..., 0, 0] + rates[..., 1, 1]
    dissipation, flow, breach = _soil_dissipation(section, factor, mesh.zones, cohesion, rates)

    along = on_sides(velocity)
    sides = np.append(
        mesh.outline[section.contacts.present[mesh.segments[mesh.outline]]], slipping_sides(section, mesh)
    )
    twins, lengths = mesh.twins[sides], mesh.side_lengths[sides]
    contacts = np.where(twins == NONE, mesh.segments[sides], NONE)
    points = side_points(mesh, sides, np.linspace(0, 1, degree + 1))
    touching = velocity_at(bodies[section.contacts.body[contacts], None], points)
    jumps = along[sides] - np.where((twins == NONE)[:, None, None], touching, along[twins, ::-1])
    tangents = (mesh.side_vectors[sides] / lengths[:, None])[:, None]
    beside, pressing = _values(ground, sides // 3, side_points(mesh, sides, np.arange(1, degree + 2) / (degree + 2)))
    slipping, missing = joint_dissipation(section, factor, mesh.zones[sides // 3], contacts, beside, tangents, jumps)
    integrands = slipping, pressing * cross(tangents, jumps), missing, norm(jumps)
    joints = Joints(points, *(lengths * each.mean(axis=1) for each in integrands))
    pore_work = mesh.areas @ (pore * swelling).mean(axis=1) + joints.pore_work.sum()

    shares, weights = side_quadrature(degree)
    outline = mesh.outline
    surface = side_basis(degree, shares) @ along[outline] * (mesh.side_lengths[outline, None] * weights)[..., None]
    places = np.repeat(outline, len(shares)), side_points(mesh, outline, shares).reshape(-1, 2)
    momentum = (section.soils.unit_weight[mesh.zones] * mesh.areas) @ velocity.mean(axis=1)
    fixed, multiplied = (
        float(
            loading.acceleration @ momentum
            + (side_tractions(section, mesh, loading, *places) * surface.reshape(-1, 2)).sum()
            + loading.water * pore_work
            + (loading.on_bodies * field.body_velocities).sum()
        )
        for loading in (section.fixed, section.multiplied)
    )
    pressed_through, parted = abutment_breach(section, bodies, factor)
    # Ground that is stronger than this is not stressed to its strength.
    reach = STRESS_ALLOWANCE * max(section.stress_of(section.fixed), 1) * factor
    balance = Balance(
        factor=factor,
        dissipation=float(
            mesh.areas @ dissipation.mean(axis=1)
            + joints.dissipation.sum()
            + _bar_dissipation(section, field, along, factor)
        ),
        fixed_work=fixed,
        multiplied_work=multiplied,
        breach=float(mesh.areas @ breach.mean(axis=1) + joints.breach.sum()) + pressed_through,
        movement=float(mesh.areas @ flow.mean(axis=1) + joints.movement.sum()) + parted,
        breached_strength=float(
            mesh.areas @ (breach * np.minimum(cohesion, reach)).mean(axis=1)
            + lengths @ (missing * np.minimum(beside, reach)).mean(axis=1)
        ),
    )
    return Flow(field, dissipation, flow, joints.take(joints.movement > 0), balance)


def _values(ground: Ground, triangles: Ints, points: Floats) -> tuple[Floats, Floats]:
    cohesion, pore = ground.at(np.repeat(triangles, points.shape[1]), points.reshape(-1, 2))
    return cohesion.reshape(points.shape[:2]), pore.reshape(points.shape[:2])


def _soil_dissipation(
    section: Section, factor: float, zones: Ints, cohesion: Floats, rates: Floats
) -> tuple[Floats, Floats, Floats]:
    """The dissipation, the rate of plastic flow, and the swelling by which the flow rule is missed.

    The greatest work is done at the tip of the allowed stresses, or on the circle where the cut-off meets the cone.
    """
    soils = section.soils
    swelling, stretching = rates[..., 0, 0] + rates[..., 1, 1], rates[..., 0, 0] - rates[..., 1, 1]
    across, shear, centre = soils.ellipse[zones].T[..., None]
    shearing = np.hypot(across * stretching, shear * (rates[..., 0, 1] + rates[..., 1, 0]))
    friction = soils.friction[zones, None]
    tip = np.divide(cohesion, friction, out=np.full(cohesion.shape, np.inf), where=friction > 0)
    tip = np.minimum(tip, soils.cutoff[zones, None])
    swells = np.isfinite(tip)
    tip, secant = np.where(swells, tip, 0), np.hypot(1, friction / factor)
    allowed = np.where(swells, np.maximum(swelling, shearing * friction / factor / secant), 0)
    radius = np.maximum(cohesion - tip * friction, 0) / factor * (secant + friction / factor)
    dissipation = tip * allowed + radius * np.maximum(shearing - allowed, 0) + cohesion / factor * centre * stretching
    return dissipation, np.maximum(shearing, allowed), np.abs(allowed - swelling)


def _bar_dissipation(section: Section, field: VelocityField, along: Floats, factor: float) -> float:
    """Sliding through the soil, and stretching, which includes any gap from one edge to the next."""
    edges, own, bars = BarEdges.of(section, field.mesh), field.bar_velocities, section.bars
    if own.shape != along[edges.sides].shape[:2] or not np.isfinite(own).all():
        raise VerificationError("The mechanism does not give the movement of the reinforcement.")
    sliding = np.abs(own - dot(edges.along_bars(along[edges.sides]), bars.tangents[edges.bar, None])).mean(axis=1)
    bar = np.repeat(edges.bar, own.shape[1])
    stretching = np.maximum(np.diff(own.ravel()), 0) * (np.diff(bar) == 0)
    return float(
        bars.bond[edges.bar] * sliding @ field.mesh.side_lengths[edges.sides] / factor
        + bars.capacity[bar[1:]] @ stretching
    )
