"""Between the user's units and the section's."""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Floats
from ublim.notices.notice import at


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

    def exactly(self, point: Floats) -> Floats:
        """A local point as the user would type it."""
        return self._rounded(point, 7)

    def roughly(self, point: Floats) -> Floats:
        """The same, to no more digits than finding the place needs."""
        return self._rounded(point, 3)

    def spell(self, point: Floats) -> str:
        return at(self.exactly(point))

    def near(self, point: Floats) -> str:
        return at(self.roughly(point))

    def _rounded(self, point: Floats, digits: int) -> Floats:
        return np.round(self.to_user(point), digits - int(np.floor(np.log10(self.length)))) + 0.0
