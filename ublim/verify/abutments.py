"""Where a body bears on another, or on a support.

The force there is a pressure N ≥ 0 and a shear |T| ≤ N tanδ. It does no work against a movement that opens by at least
tanδ times its slip, and no other movement is allowed. Where tanδ is infinite, any shear is carried and nothing slips.
"""

import numpy as np

from ublim.base.arrays import Floats, cross, dot, norm, velocity_at
from ublim.errors import VerificationError
from ublim.section.section import Section
from ublim.verify.fields import StressField


def abutment_breach(section: Section, twists: Floats, factor: float) -> tuple[float, float]:
    """The volume by which the bodies' `twists` miss the flow rule at the abutments, and that of all their movement."""
    abutments = section.abutments
    first, second = (velocity_at(twists[each], abutments.points) for each in abutments.bodies.T)
    opening, slip = dot(abutments.normals, first - second), np.abs(cross(abutments.normals, first - second))
    sticks = np.isinf(abutments.friction)
    needed = slip * np.where(sticks, 0, abutments.friction) / factor
    breach = np.maximum(needed - opening, 0) + slip * sticks
    return float(section.abutment_widths @ breach), float(section.abutment_widths @ norm(first - second))


def abutment_wrenches(section: Section, field: StressField) -> Floats:
    """The force and moment (bodies, 3) that the abutments put on each body."""
    abutments, forces = section.abutments, _forces(section, field)
    pivots = np.vstack([section.body_pivots, np.zeros(2)])
    wrenches = np.zeros((len(pivots), 3))
    for body, sign in zip(abutments.bodies.T, (1, -1), strict=True):
        np.add.at(wrenches, body, sign * np.column_stack([forces, cross(abutments.points - pivots[body], forces)]))
    return wrenches[:-1]


def abutment_overstress(section: Section, field: StressField, factor: float) -> Floats:
    abutments = section.abutments
    stresses = _forces(section, field) / section.abutment_widths[:, None]
    pressure, shear = dot(abutments.normals, stresses), np.abs(cross(abutments.normals, stresses))
    angle = np.arctan(abutments.friction / factor)
    return np.asarray(np.maximum(-pressure, shear * np.cos(angle) - pressure * np.sin(angle)))


def _forces(section: Section, field: StressField) -> Floats:
    forces = field.abutment_forces if field.abutment_forces.size else np.zeros(section.abutments.points.shape)
    if forces.shape != section.abutments.points.shape or not np.isfinite(forces).all():
        raise VerificationError("The stress field does not give the forces between the bodies.")
    return forces
