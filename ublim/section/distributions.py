"""The simple ways in which a strength, a pore pressure or a weight is distributed over a zone."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ublim.base.arrays import Floats
from ublim.base.verticals import overburden
from ublim.section.spatial import Spatial


@dataclass(frozen=True, eq=False)
class Gradient(Spatial):
    """The `value` at a `datum`, and `gradient` more for each unit of depth. A local unit is `length` of those."""

    value: float
    gradient: float
    datum: float
    length: float

    def at(self, points: Floats) -> Floats:
        return self.value + self.gradient * (self.datum - self.length * points[:, 1])


@dataclass(frozen=True, eq=False)
class Profile(Spatial):
    """`values` at rising `levels`, linear in between."""

    levels: Floats
    values: Floats

    def at(self, points: Floats) -> Floats:
        return np.asarray(np.interp(points[:, 1], self.levels, self.values))

    @property
    def kinks_y(self) -> Floats:
        return self.levels


@dataclass(frozen=True, eq=False)
class Grid(Spatial):
    """A `table` (x, y) of values at the crossings of rising `x` and `y`, bilinear in between."""

    x: Floats
    y: Floats
    table: Floats

    def at(self, points: Floats) -> Floats:
        def cell(known: Floats, wanted: Floats) -> tuple[Any, Floats]:
            first = np.clip(np.searchsorted(known, wanted, side="right") - 1, 0, len(known) - 2)
            return first, np.clip((wanted - known[first]) / (known[first + 1] - known[first]), 0, 1)

        table, (column, across), (row, up) = self.table, cell(self.x, points[:, 0]), cell(self.y, points[:, 1])
        left, right = (
            table[each, row] + up * (table[each, row + 1] - table[each, row]) for each in (column, column + 1)
        )
        return np.asarray(left + across * (right - left))

    @property
    def kinks_x(self) -> Floats:
        return self.x

    @property
    def kinks_y(self) -> Floats:
        return self.y


@dataclass(frozen=True, eq=False)
class DepthBelow(Spatial):
    """The depth below a `line` (n, 2) that runs from left to right, and is level beyond its ends."""

    line: Floats

    def at(self, points: Floats) -> Floats:
        return np.asarray(np.interp(points[..., 0], self.line[:, 0], self.line[:, 1]) - points[..., 1])

    @property
    def kinks_x(self) -> Floats:
        return self.line[:, 0]


@dataclass(frozen=True, eq=False)
class Overburden(Spatial):
    """What bears straight down on each point, from segments with these `ends` and the `steps` in unit weight across
    them, and from any vertical `pressures` (segments, 2 ends) on the outline. It kinks at the `verticals`."""

    ends: Floats
    steps: Floats
    verticals: Floats
    pressures: Floats | None = None

    def at(self, points: Floats) -> Floats:
        return overburden(self.ends, self.steps, points, self.pressures)

    @property
    def kinks_x(self) -> Floats:
        return self.verticals

    @property
    def one_sided(self) -> bool:
        return True
