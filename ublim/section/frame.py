"""Between the user's units and the section's."""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Bools, Floats
from ublim.notices.notice import at

# Of the model's size: the rounding of a mesh's coordinates is less.
_ON_AXIS = 1e-8


@dataclass(frozen=True)
class Frame:
    """The shift and scales between the user's units and the section's.

    The section stands for a `breadth` of ground out of its plane: a unit of length, the length of an extrusion, or the
    circle through its furthest point. That is the local distance `rim` from the axis, which is zero without one.
    """

    origin: Floats
    length: float
    stress: float = 1
    breadth: float = 1
    rim: float = 0

    @property
    def force(self) -> float:
        return self.stress * self.length * self.breadth

    def girth(self, points: Floats) -> Floats:
        """The share of the breadth that each local point stands for."""
        if not self.rim:
            return np.ones(points.shape[:-1])
        radii = points[..., 0] + self.origin[0] / self.length
        return np.where(radii > _ON_AXIS, radii / self.rim, 0)

    def on_axis(self, ends: Floats) -> Bools:
        """Which of the lines with these local `ends` (k, 2, 2) run along the axis."""
        return np.asarray(~self.girth(ends).any(axis=1))

    def local_level(self, y: float) -> float:
        return float((y - self.origin[1]) / self.length)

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
