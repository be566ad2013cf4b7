"""Cohesion and pore pressure as planes over triangles, erring towards strength or towards weakness."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ublim.base.arrays import Floats, Ints, barycentric
from ublim.section.section import Section

# What rounding leaves of a cohesion that runs out to zero.
_NO_COHESION = 1e-12


@dataclass(frozen=True)
class Ground:
    """`values` (m, 3 corners, 2) are the cohesion and the pore pressure at the `corners` (m, 3, 2)."""

    corners: Floats
    values: Floats

    @classmethod
    def over(cls, section: Section, corners: Floats, zones: Ints, strong: bool) -> Self:
        """`strong` for an upper bound, and not for a lower one."""
        values = np.zeros(corners.shape)
        for zone in np.unique(zones):
            own = zones == zone
            values[own, :, 0] = section.soils.cohesion[zone].envelope(corners[own])[strong]
            values[own, :, 1] = section.soils.pore[zone].envelope(corners[own])[not strong]
        return cls(corners, values)

    def at(self, triangles: Ints, points: Floats) -> tuple[Floats, Floats]:
        """The cohesion and the pore pressure at points (n, 2), each on the plane of its triangle."""
        own = self.values[triangles]
        weights = barycentric(self.corners[triangles], points)
        cohesion, pore = (own[:, 0] + np.einsum("pc,pcv->pv", weights, own - own[:, :1])).T
        return np.where(cohesion > _NO_COHESION, cohesion, 0), pore

    def slopes(self) -> Floats:
        """The gradients (m, 2 values, 2)."""
        rises = np.linalg.solve(self.corners[:, 1:] - self.corners[:, :1], self.values[:, 1:] - self.values[:, :1])
        return np.asarray(rises.transpose(0, 2, 1))
