"""Verifying a stress field of polynomial elements.

A polynomial lies between its least and greatest Bernstein coefficient, and the yield function is convex. So the
greatest residual among the coefficients bounds the residual at every point.
"""

from dataclasses import dataclass

import numpy as np

from ublim.arrays import Floats, Ints, cross, dot, norm, turn_left
from ublim.errors import VerificationError
from ublim.fields import StressField, degree_of
from ublim.model.section import NONE, Section
from ublim.verify.balance import LARGEST_CHARGE, round_down
from ublim.verify.mesh import check_mesh
from ublim.verify.polynomials import check_coefficients, gradient, on_sides, side_basis, side_points, side_quadrature

# A residual stress is charged as if it changed the loads at collapse by this many times itself. That exceeds
# the bearing capacity factor, by which a little cohesion raises a load, up to φ = 43°.
LEVERAGE = 100


@dataclass(frozen=True)
class Standing:
    """A verified stress field, with the strength divided by `factor`, and the lower `bound` that it proves.

    `imbalance` is the greatest residual of equilibrium and `overstress` that of yield, as shares of the loads.
    """

    field: StressField
    factor: float
    imbalance: float
    overstress: float
    bound: float


def verify_stress(section: Section, field: StressField, factor: float) -> Standing:
    """Check the field, and find the bound that it proves with the strength divided by `factor`."""
    check_mesh(section, field.mesh)
    check_coefficients(field.mesh, field.coefficients, 3)
    if section.quantity == "load_factor" and factor != 1:
        raise VerificationError("A load factor is found at full strength.")
    multiplied = section.stress_of(section.multiplied)
    # Without any load, residuals are measured against the strength, which is of order one.
    applied = (section.stress_of(section.fixed) + abs(field.load_factor) * multiplied) or 1
    unbalanced, excess = imbalance(section, field) / applied, max(overstress(section, field, factor), 0) / applied
    charge = LEVERAGE * (unbalanced + excess)
    if not charge <= LARGEST_CHARGE:
        fault = "is not in equilibrium" if not unbalanced < excess else "exceeds the strength"
        raise VerificationError(f"The stress field {fault}, by {max(unbalanced, excess):.1g} of the loads.")
    if section.quantity == "safety_factor":
        bound = factor * (1 - charge)
    else:
        bound = field.load_factor - charge * applied / (multiplied or 1)
    return Standing(field, factor, unbalanced, excess, round_down(bound))


def imbalance(section: Section, field: StressField) -> float:
    """The greatest residual, as a stress: inside a triangle over its width, across an edge, or under a body."""
    mesh, stress, degree = field.mesh, field.coefficients, degree_of(field.coefficients)
    loading = section.fixed.plus(section.multiplied.times(field.load_factor))
    slopes = gradient(mesh, stress)
    divergence = np.stack([slopes[..., 0, 0] + slopes[..., 2, 1], slopes[..., 2, 0] + slopes[..., 1, 1]], axis=-1)
    weight = section.soils.unit_weight[mesh.zones, None, None] * loading.acceleration
    inside = norm(divergence + weight).max(axis=1) * mesh.widths

    tractions = _tractions(field)
    inner = mesh.twins != NONE
    across = norm(tractions[inner] + tractions[mesh.twins[inner], ::-1])
    free = np.flatnonzero(~inner & ~section.contacts.present[mesh.segments])
    points = side_points(mesh, free, np.linspace(0, 1, degree + 1)).reshape(-1, 2)
    applied = section.traction_at(loading, np.repeat(mesh.segments[free], degree + 1), points)
    on_surface = norm(tractions[free].reshape(-1, 2) - applied)

    under = np.flatnonzero(~inner & (section.contacts.body[mesh.segments] != NONE))
    body = section.contacts.body[mesh.segments[under]]
    shares, weights = side_quadrature(degree)
    forces = side_basis(degree, shares) @ tractions[under] * (mesh.side_lengths[under, None] * weights)[..., None]
    moments = cross(side_points(mesh, under, shares) - section.body_centres[body, None], forces)
    carried = np.zeros(loading.on_bodies.shape)
    np.add.at(carried, body, np.column_stack([forces.sum(axis=1), moments.sum(axis=1)]))
    on_bodies = np.abs(carried - loading.on_bodies) * section.body_free / section.body_widths[:, None] ** [1, 1, 2]
    return float(max(each.max(initial=0) for each in (inside, across, on_surface, on_bodies)))


def overstress(section: Section, field: StressField, factor: float) -> float:
    """The most by which the stress exceeds the strength, in the soil or on a contact."""
    mesh = field.mesh
    demand, strength = mobilisation(section, mesh.zones, field.coefficients, factor)
    sides = mesh.outline[section.contacts.present[mesh.segments[mesh.outline]]]
    segment, zone = mesh.segments[sides], mesh.zones[sides // 3]
    tangents, tractions = (mesh.side_vectors[sides] / mesh.side_lengths[sides, None])[:, None], _tractions(field)[sides]
    pressure, shear = cross(tangents, tractions), np.abs(dot(tangents, tractions))
    share = section.contacts.roughness[segment, None] / factor
    cohesion, friction = (share * each[zone, None] for each in (section.soils.cohesion, section.soils.friction))
    secant = np.hypot(1, friction)
    sliding = (shear - cohesion - pressure * friction) / secant
    # Without tension, the limit ends in the circle through the origin that touches it.
    radius = cohesion * (secant + friction)
    on_cap = ~section.contacts.bonded[segment, None] & (pressure - radius + shear * friction < 0)
    on_contacts = np.where(on_cap, np.hypot(pressure - radius, shear) - radius, sliding)
    return float(max((demand - strength).max(), on_contacts.max(initial=-np.inf)))


def mobilisation(section: Section, zones: Ints, stress: Floats, factor: float) -> tuple[Floats, Floats]:
    """The radius of Mohr's circle of stresses (m, k, 3), and the greatest that the soil allows."""
    xx, yy, xy = np.moveaxis(stress, -1, 0)
    cohesion, friction = (each[zones, None] / factor for each in (section.soils.cohesion, section.soils.friction))
    return np.hypot((xx - yy) / 2, xy), (cohesion - (xx + yy) / 2 * friction) / np.hypot(1, friction)


def _tractions(field: StressField) -> Floats:
    """The coefficients (3m, degree + 1, 2) of the traction on each triangle, along each of its sides."""
    xx, yy, xy = np.moveaxis(on_sides(field.coefficients), -1, 0)
    by_x, by_y = (-turn_left(field.mesh.side_vectors) / field.mesh.side_lengths[:, None]).T[..., None]
    return np.stack([xx * by_x + xy * by_y, xy * by_x + yy * by_y], axis=-1)
