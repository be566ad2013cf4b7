"""Rigid bodies, and the abutments at which they bear on one another or on a support.

The force at an abutment is a pressure N ≥ 0 and a shear |T| ≤ N tanδ. It does no work against a movement that opens by
at least tanδ times its slip, and no other movement is allowed. Where tanδ is infinite, nothing slips.
"""

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints, cross, dot, norm, turn_left, velocity_at
from ublim.errors import VerificationError
from ublim.section.section import Section
from ublim.verify.balance import Work
from ublim.verify.fields import SlipLines, SolidVelocity, StressField, VelocityField, degree_of
from ublim.verify.members.member import Held, Member, Pulls, member_array
from ublim.verify.polynomials import side_basis, side_points, side_quadrature


class Bodies(Member):
    """`body_velocities` (bodies, 3) is the velocity of each pivot, and the rate of rotation. `abutment_forces`
    (abutments, 2) act on the first body of each; there are none if it is left out."""

    arrays = ("body_velocities", "abutment_forces")

    def pulls(self, field: StressField) -> Pulls:
        abutments, forces = self.section.bodies.abutments, self._forces(field)
        return Pulls.pinned(abutments.bodies.T.ravel(), np.tile(abutments.points, (2, 1)), np.vstack([forces, -forces]))

    def imbalance(self, field: StressField, tractions: Floats, pulls: Pulls) -> float:
        """In each free mode: a force per width, or a moment per width squared."""
        bodies, applied = self.section.bodies, self.section.loading_at(field.load_factor).on_bodies
        left_over = self._passed_to_soil(field, tractions) - applied
        own = pulls.take((pulls.holders != NONE) & (pulls.holders < len(applied)))
        moments = own.moments + cross(own.points - bodies.pivots[own.holders], own.forces)
        np.subtract.at(left_over, own.holders, np.column_stack([own.forces, moments]))
        as_stress = np.abs(bodies.along_modes(left_over)) / bodies.units
        return float((as_stress * bodies.free).max(initial=0))

    def overstress(self, field: StressField, factor: float) -> float:
        abutments = self.section.bodies.abutments
        stresses = self._forces(field) / self.section.bodies.abutment_widths[:, None]
        pressure, shear = dot(abutments.normals, stresses), np.abs(cross(abutments.normals, stresses))
        angle = np.arctan(abutments.friction / self.section.on_soil(factor))
        beyond_friction = shear * np.cos(angle) - pressure * np.sin(angle)
        return float(np.maximum(-pressure, beyond_friction).max(initial=-np.inf))

    def contact_velocity(self, field: VelocityField, sides: Ints) -> Floats:
        points = side_points(self.mesh, sides, np.linspace(0, 1, degree_of(field.coefficients) + 1))
        body = self.section.contacts.body[self.mesh.segments[sides]]
        return velocity_at(body_twists(self.section, field)[body, None], points)

    def velocity_at(self, field: VelocityField | SlipLines, holders: Ints, points: Floats) -> Floats:
        twists = body_twists(self.section, field)
        own = twists[np.where(holders < len(twists), holders, NONE)]
        return np.column_stack([velocity_at(own, points), own[:, 2]])

    def work(self, field: VelocityField | SlipLines, factor: float, held: Held) -> Work:
        section, abutments, widths = self.section, self.section.bodies.abutments, self.section.bodies.abutment_widths
        body_twists(section, field)  # it must keep to its freedoms
        first, second = (held(each, abutments.points) for each in abutments.bodies.T)
        jumps = first - second
        opening, slip = dot(abutments.normals, jumps), np.abs(cross(abutments.normals, jumps))
        sticks = np.isinf(abutments.friction)
        needed_opening = slip * np.where(sticks, 0, abutments.friction) / section.on_soil(factor)
        breach = np.maximum(needed_opening - opening, 0) + slip * sticks
        return Work(
            fixed_work=float((section.fixed.on_bodies * field.body_velocities).sum()),
            multiplied_work=float((section.multiplied.on_bodies * field.body_velocities).sum()),
            breach=float(widths @ breach),
            movement=float(widths @ norm(jumps)),
        )

    def _passed_to_soil(self, field: StressField, tractions: Floats) -> Floats:
        """The force, and the moment about its pivot, (bodies, 3) with which each body presses on the soil."""
        section, mesh, degree = self.section, self.mesh, degree_of(field.coefficients)
        sides = np.flatnonzero((mesh.twins == NONE) & (section.contacts.body[mesh.segments] != NONE))
        body = section.contacts.body[mesh.segments[sides]]
        shares, weights = side_quadrature(degree)
        lengths = mesh.side_lengths[sides, None] * weights
        forces = side_basis(degree, shares) @ tractions[sides] * lengths[..., None]
        moments = cross(side_points(mesh, sides, shares) - section.bodies.pivots[body, None], forces)
        wrenches = np.zeros(section.bodies.free.shape)
        np.add.at(wrenches, body, np.column_stack([forces.sum(axis=1), moments.sum(axis=1)]))
        return wrenches

    def _forces(self, field: StressField) -> Floats:
        shape = self.section.bodies.abutments.points.shape
        if not np.size(field.members.get("abutment_forces", ())):
            return np.zeros(shape)
        return member_array(field, "abutment_forces", shape, "the forces between the bodies")


def body_twists(section: Section, field: VelocityField | SlipLines | SolidVelocity) -> Floats:
    """The rigid motion of each body about the origin, followed by that of the supports."""
    bodies = section.bodies
    velocities = member_array(field, "body_velocities", bodies.free.shape, "the movement of every body")
    forbidden = np.abs(bodies.along_modes(velocities)[~bodies.free])
    if (forbidden > 1e-14 * np.abs(velocities).max(initial=0)).any():
        raise VerificationError("A body moves in a way that it is not free to.")
    at_pivots, spins = velocities[:, :2], velocities[:, 2:]
    return np.vstack([np.hstack([at_pivots - spins * turn_left(bodies.pivots), spins]), np.zeros(3)])
