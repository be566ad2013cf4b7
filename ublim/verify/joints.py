"""The dissipation of a jump in velocity, and how far it breaks the flow rule.

A joint resists a shear stress |τ| ≤ c + σ tanφ, with σ the effective compression. Under a limit T on tension, that
ends in a circle of radius R. A jump that slips by s and opens by n dissipates the greatest τ s − σ n over the stresses
allowed, which is R (|jump| − n) + T n, and is finite only if n ≥ |s| tanφ. Without a cut-off, T = c cotφ and R = 0.
"""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Columns, Floats, Ints, cross, dot, turn_left
from ublim.errors import VerificationError
from ublim.section.section import Section


@dataclass(frozen=True)
class Joints(Columns):
    """Stretches of slip, traced by `points` (k, p, 2), with integrals over each."""

    points: Floats
    dissipation: Floats
    pore_work: Floats
    breach: Floats
    movement: Floats


def body_twists(section: Section, velocities: Floats) -> Floats:
    """The rigid motion of each body about the origin, followed by that of the supports."""
    if velocities.shape != section.body_free.shape or not np.isfinite(velocities).all():
        raise VerificationError("The mechanism does not give the movement of every body.")
    if (np.abs(section.along_modes(velocities)[~section.body_free]) > 1e-14 * np.abs(velocities).max(initial=0)).any():
        raise VerificationError("A body moves in a way that it is not free to.")
    twists = velocities.copy()
    twists[:, :2] -= velocities[:, 2:] * turn_left(section.body_pivots)
    return np.vstack([twists, np.zeros(3)])


def joint_dissipation(
    section: Section, factor: float, zones: Ints, contacts: Ints, cohesion: Floats, tangents: Floats, jumps: Floats
) -> tuple[Floats, Floats]:
    """The dissipation of jumps (k, n, 2), and the opening by which each misses the flow rule.

    Each joint slips in the soil of its zone, or on the contact of that segment where `contacts` names one.
    `cohesion` (k, n) is that of the soil. Both results are in proportion to the length of the `tangents`.
    """
    soils, slip, opening = section.soils, dot(tangents, jumps), cross(tangents, jumps)
    roughness = np.append(section.contacts.roughness, 1)[contacts, None]
    bonded = np.append(section.contacts.bonded, True)[contacts, None]
    friction = roughness * soils.friction[zones, None] / factor
    apex = np.divide(
        cohesion,
        soils.friction[zones, None],
        out=np.full(cohesion.shape, np.inf),
        where=soils.friction[zones, None] > 0,
    )
    tension = np.minimum(apex, np.where(bonded, soils.cutoff[zones, None], soils.suction[zones, None]))

    # Anisotropic clay resists as far as its ellipse reaches towards this shear. An interface takes the less.
    across, shear, centre = soils.ellipse[zones].T[..., None]
    double = 2 * np.arctan2(tangents[..., 1], tangents[..., 0])
    lean = -centre * np.sin(double) * np.sign(slip)
    lean = np.where((roughness < 1) | ~bonded, -np.abs(centre * np.sin(double)), lean)
    resistance = roughness * cohesion / factor * (np.hypot(across * np.sin(double), shear * np.cos(double)) + lean)

    opens = np.isfinite(tension)
    tension = np.where(opens, tension, 0)
    allowed = np.where(opens, np.maximum(opening, np.abs(slip) * friction), 0)
    radius = np.maximum(resistance - tension * friction, 0) * (np.hypot(1, friction) + friction)
    return radius * (np.hypot(slip, allowed) - allowed) + tension * allowed, np.abs(allowed - opening)
