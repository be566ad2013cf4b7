"""The dissipation of a jump in velocity, and how far it breaks the flow rule.

A joint resists a shear stress |τ| ≤ c + σ tanφ, with σ positive in compression. A jump that slips by s and
opens by n dissipates the greatest τ s − σ n over the stresses allowed, which is finite only if n ≥ |s| tanφ.
Between two soils both limits apply, as the slip may take place in either.
"""

from dataclasses import dataclass

import numpy as np

from ublim.arrays import Columns, Floats, Ints, turn_left
from ublim.errors import VerificationError
from ublim.model.section import NONE, Section


@dataclass(frozen=True)
class Joints(Columns):
    """Stretches of slip, traced by `points` (k, p, 2), with integrals over each."""

    points: Floats
    dissipation: Floats
    breach: Floats
    movement: Floats


def body_twists(section: Section, velocities: Floats) -> Floats:
    """The rigid motion of each body about the origin, followed by that of the supports."""
    if velocities.shape != section.body_free.shape or not np.isfinite(velocities).all():
        raise VerificationError("The mechanism does not give the movement of every body.")
    if velocities[~section.body_free].any():
        raise VerificationError("A body moves in a way that it is not free to.")
    twists = velocities.copy()
    twists[:, :2] -= velocities[:, 2:] * turn_left(section.body_centres)
    return np.vstack([twists, np.zeros(3)])


def joint_dissipation(
    section: Section, factor: float, zones: Ints, segments: Ints, slip: Floats, opening: Floats
) -> tuple[Floats, Floats]:
    """The dissipation of jumps (k, n), and the opening by which each misses the flow rule.

    `zones` (k, 2) lie on either side. Where the second is `NONE`, the joint is the contact on `segments` (k,).
    """
    on_contact = zones[:, 1] == NONE
    both = np.where(on_contact[:, None], zones[:, :1], zones)
    share = np.ones(both.shape) / factor
    share[on_contact, 1] *= section.contacts.roughness[segments[on_contact]]
    cohesion, friction = section.soils.cohesion[both] * share, section.soils.friction[both] * share
    lifts = (on_contact & ~section.contacts.bonded[segments])[:, None]

    slip = np.abs(slip)
    opens = (friction > 0).any(axis=1, keepdims=True)
    allowed = np.where(opens | lifts, np.maximum(opening, slip * friction.min(axis=1, keepdims=True)), 0)

    # The greatest work is done at a corner of the allowed stresses: the apex, or where the two limits cross.
    attraction = np.divide(cohesion, friction, out=np.full(both.shape, np.inf), where=friction > 0)
    apex = np.where(opens, -attraction.min(axis=1, keepdims=True), 0)
    steeper = friction[:, :1] - friction[:, 1:]
    crossing = np.divide(cohesion[:, 1:] - cohesion[:, :1], steeper, out=apex.copy(), where=steeper != 0)
    bonded = np.zeros(slip.shape)
    for corner in (apex, np.maximum(apex, crossing)):
        shear = (cohesion + corner * friction).min(axis=1, keepdims=True)
        bonded = np.maximum(bonded, shear * slip - corner * allowed)

    # Without tension, the limit ends in the circle through the origin that touches it.
    radius = cohesion[:, 1:] * (np.hypot(1, friction[:, 1:]) + friction[:, 1:])
    capped = radius * (np.hypot(slip, allowed) - allowed)
    return np.where(lifts, capped, bonded), np.abs(allowed - opening)
