"""Yield criteria, each as one small conic description that serves both bounds.

Plastic flow z lies in a product of cones. It gives the strain `flow @ z` and dissipates `cost · z`. By duality,
the stresses allowed are those for which `cost − flow.T @ stress` lies in the same cones.

In the soil, strain is (εxx + εyy, εxx − εyy, γxy) and stress is ((σxx + σyy)/2, (σxx − σyy)/2, σxy).
On a joint, they are (opening, slip) and (tension, shear). Further rows of `flow` tie parts of z together.
"""

from dataclasses import dataclass

import numpy as np

from ublim.arrays import Floats
from ublim.model.section import NONE, Section


@dataclass(frozen=True)
class Criterion:
    """z has `linear` entries that are at least zero, then threes in the second-order cone.

    `shearing · z` is the rate of shearing, on which extra cohesion would act.
    """

    flow: Floats
    cost: Floats
    shearing: Floats
    linear: int


def soil_criterion(section: Section, zone: int, factor: float) -> Criterion:
    """Mohr-Coulomb: the radius of Mohr's circle is at most c cosφ − (mean stress) sinφ."""
    cohesion, angle = section.soils.cohesion[zone] / factor, np.arctan(section.soils.friction[zone] / factor)
    shearing = np.array([np.cos(angle), 0, 0])
    return Criterion(np.diag([np.sin(angle), 1, 1]), cohesion * shearing, shearing, linear=0)


def joint_criterion(section: Section, zone: int, beyond: int, segment: int, factor: float) -> Criterion:
    """Between two zones, or between one and the contact on a segment. Slip may take place on either side."""
    laws = np.column_stack([section.soils.cohesion, section.soils.friction]) / factor
    own = laws[zone]
    other = laws[beyond] if beyond != NONE else own * section.contacts.roughness[segment]
    if beyond == NONE and not section.contacts.bonded[segment]:
        return _without_tension(*other)
    # A law that is nowhere the stricter adds nothing. A smooth contact still needs the soil's limit on tension.
    if beyond == NONE:
        needed = [other, own] if own[1] > 0 and other[1] == 0 else [other]
    else:
        needed = [own] if _covers(other, own) else [other] if _covers(own, other) else [own, other]
    cohesion, friction = np.repeat(needed, 2, axis=0).T
    flow = np.array([friction, np.tile([1, -1], len(needed))])
    return Criterion(flow, cohesion, np.ones(len(cohesion)), linear=len(cohesion))


def _covers(wide: Floats, narrow: Floats) -> bool:
    """Whether one law (c, tanφ) allows every stress that another does."""
    return bool(wide[1] >= narrow[1] and wide[0] >= narrow[0] and wide[0] * narrow[1] >= narrow[0] * wide[1])


def _without_tension(cohesion: float, friction: float) -> Criterion:
    """The limit ends in a circle of radius R through zero stress: R (|jump| − opening), if opening ≥ |slip| tanφ."""
    if cohesion == 0:
        return Criterion(np.array([[friction, friction, 1], [1, -1, 0]]), np.zeros(3), np.array([1.0, 1, 0]), linear=3)
    radius = cohesion * (np.hypot(1, friction) + friction)
    # z = (opening − slip tanφ, opening + slip tanφ; |jump|, opening, slip)
    flow = np.array([[0, 0, 0, 1, 0], [0, 0, 0, 0, 1], [-1, 0, 0, 1, -friction], [0, -1, 0, 1, friction]], dtype=float)
    return Criterion(flow, radius * np.array([0, 0, 1, -1, 0]), np.array([0.0, 0, 1, -1, 0]), linear=2)
