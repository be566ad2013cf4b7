"""Between the user's units and the section's."""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Floats


@dataclass(frozen=True)
class Frame:
    """The shift and scales between the user's units and the section's."""

    origin: Floats
    length: float
    stress: float = 1

    def to_local(self, points: object) -> Floats:
        return np.asarray((np.asarray(points, dtype=float) - self.origin) / self.length)

    def to_user(self, points: Floats) -> Floats:
        return points * self.length + self.origin

    def spell(self, point: Floats) -> str:
        """A local point as the user would type it."""
        digits = 7 - int(np.floor(np.log10(self.length)))
        x, y = np.round(self.to_user(point), digits) + 0.0
        return f"[{x:.15g}, {y:.15g}]"

    def near(self, point: Floats) -> str:
        """The same, to no more digits than finding the place needs."""
        x, y = np.round(self.to_user(point), 3 - int(np.floor(np.log10(self.length)))) + 0.0
        return f"[{x:.15g}, {y:.15g}]"
