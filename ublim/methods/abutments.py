"""What every method needs of the points at which bodies bear on one another or on a support."""

import numpy as np

from ublim.base.arrays import NONE, Floats, turn_left
from ublim.section.section import Section

# Of the loads: the pressure that is supposed on an abutment whose bodies carry none of their own.
_LEAST_PRESSURE = 1e-3


def abutment_axes(section: Section) -> tuple[Floats, Floats]:
    return section.bodies.abutments.normals, -turn_left(section.bodies.abutments.normals)


def abutment_strength(section: Section) -> Floats:
    """Roughly the shear stress at which each slips, as a yardstick. It is zero where there is none to take away."""
    abutments, forces = section.bodies.abutments, np.abs(section.fixed.on_bodies[:, :2]).sum(axis=1)
    lighter = np.where(abutments.bodies == NONE, np.inf, forces[abutments.bodies]).min(axis=1)
    pressure = np.maximum(
        lighter / section.bodies.abutment_widths / 2, _LEAST_PRESSURE * section.stress_of(section.fixed)
    )
    return np.asarray(np.where(np.isinf(abutments.friction), 0, abutments.friction) * pressure)
