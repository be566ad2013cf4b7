"""Yield criteria, each as one small conic description that serves both bounds.

Plastic flow z lies in a product of cones. It gives the strain `flow @ z` and dissipates `cost · z`. By duality,
the effective stresses allowed are those for which `cost − flow.T @ stress` lies in the same cones.

In the soil, strain is (εxx + εyy, εxx − εyy, γxy) and stress is ((σxx + σyy)/2, (σxx − σyy)/2, σxy).
On a joint, they are (opening, slip) and (tension, shear). Further rows of `flow` tie parts of z together.

Each function takes the `cohesion` and the rough `strength` (k,) at its sites, and the factor that divides them.
"""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Floats
from ublim.section.section import Soils


@dataclass(frozen=True)
class Criterion:
    """z has `linear` entries that are at least zero, then threes in the second-order cone.

    `cost` (k, z) is given for each site, and so is the `yardstick`: the cost that a unit of margin takes away.
    """

    flow: Floats
    cost: Floats
    yardstick: Floats
    linear: int

    @property
    def size(self) -> int:
        return int(self.flow.shape[1])


def soil_criterion(soils: Soils, zone: int, cohesion: Floats, strength: Floats, factor: float) -> Criterion:
    """Mohr-Coulomb: the radius of Mohr's circle is at most c cosφ − (mean stress) sinφ.

    In anisotropic clay the circle is an ellipse off centre. A cut-off adds a second cone, of 90° friction.
    """
    angle, (across, shear, centre) = np.arctan(soils.friction[zone] / factor), soils.ellipse[zone]
    flow = np.diag([np.sin(angle), 1 / across, 1 / shear])
    cost = np.outer(cohesion / factor, [np.cos(angle), centre / across, 0])
    yardstick = np.outer(strength / factor, [np.cos(angle), 0, 0])
    if not (soils.cutoff[zone] * soils.friction[zone] < cohesion.max() if np.isfinite(soils.cutoff[zone]) else False):
        return Criterion(flow, cost, yardstick, linear=0)
    second = np.tile([soils.cutoff[zone], 0, 0], (len(cohesion), 1))
    return Criterion(np.hstack([flow, np.eye(3)]), np.hstack([cost, second]), np.hstack([yardstick, 0 * second]), 0)


def joint_criterion(
    soils: Soils,
    zone: int,
    roughness: float,
    bonded: bool,
    cohesion: Floats,
    strength: Floats,
    tangents: Floats,
    factor: float,
) -> Criterion:
    """Slip in the soil of a zone, or on a contact beside it: |τ| ≤ c + σ tanφ.

    A limit T on tension ends this in a circle of radius R, and a jump dissipates R (|jump| − opening) + T opening.
    """
    friction, cutoff = roughness * soils.friction[zone] / factor, (soils.cutoff if bonded else soils.suction)[zone]
    apex = cohesion / soils.friction[zone] if soils.friction[zone] else np.full(len(cohesion), np.inf)
    tension = np.minimum(apex, cutoff)
    across, shear, centre = soils.ellipse[zone]
    stretching, shearing = -2 * tangents[:, 0] * tangents[:, 1], tangents[:, 0] ** 2 - tangents[:, 1] ** 2
    senses = np.hypot(across * stretching, shear * shearing)[:, None] + np.outer(centre * stretching, [1, -1])
    if roughness < 1 or not bonded:
        senses = np.repeat(senses.min(axis=1, keepdims=True), 2, axis=1)
    cost, yardstick = roughness * cohesion[:, None] / factor * senses, np.outer(strength / factor, [1, 1])
    sliding = np.array([[friction, friction], [1, -1]])
    if roughness and (tension < apex).any() and cohesion.any():
        radius = np.maximum(cost[:, 0] - tension * friction, 0) * (np.hypot(1, friction) + friction)
        # z = (opening − slip tanφ, opening + slip tanφ; |jump|, opening, slip)
        flow = np.array(
            [[0, 0, 0, 1, 0], [0, 0, 0, 0, 1], [-1, 0, 0, 1, -friction], [0, -1, 0, 1, friction]], dtype=float
        )
        rounding = np.outer(radius, [0, 0, 1, -1, 0])
        return Criterion(flow, rounding + np.outer(tension, [0, 0, 0, 1, 0]), rounding, linear=2)
    if friction == 0 and np.isfinite(tension).all():
        # Without friction, sliding alone cannot open the joint.
        flow = np.column_stack([sliding, [1, 0]])
        return Criterion(flow, np.column_stack([cost, tension]), np.pad(yardstick, [(0, 0), (0, 1)]), linear=3)
    return Criterion(sliding, cost, yardstick, linear=2)


def rigid_contact_criterion(smooth: bool, tension: Floats, factor: float) -> Criterion:
    """On ground of endless strength, a contact slips only if smooth, and opens only against a finite tension."""
    opens = bool(np.isfinite(tension).all())
    flow = np.array([[0.0, 0, 1], [1, -1, 0]])[:, [smooth, smooth, opens]]
    cost = np.outer(tension if opens else np.zeros(len(tension)), flow[0])
    return Criterion(flow, cost, 0 * cost, linear=flow.shape[1])


def abutment_criterion(friction: float, strength: Floats, factor: float) -> Criterion:
    """Two rigid faces part freely, and slip as friction without cohesion allows; not at all if that is infinite."""
    sliding = np.empty((2, 0)) if np.isinf(friction) else np.array([[friction / factor] * 2, [1, -1]])
    flow = sliding if 0 < friction < np.inf else np.column_stack([sliding, [1, 0]])
    yardstick = np.outer(strength / factor, np.abs(flow[1]))
    return Criterion(flow, 0 * yardstick, yardstick, linear=flow.shape[1])


def bond_criterion(bond: Floats, factor: float) -> Criterion:
    """A bar slides through the soil, either way."""
    cost = np.outer(bond / factor, [1, 1])
    return Criterion(np.array([[1.0, -1]]), cost, cost, linear=2)


def bar_criterion(capacity: Floats, factor: float) -> Criterion:
    """A bar stretches at its capacity and shortens freely. The factor does not reduce it."""
    cost = np.outer(capacity, [1, 0])
    return Criterion(np.array([[1.0, -1]]), cost, 0 * cost, linear=2)
