"""A design line through scattered readings."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.problem.table import Positive, Table

# Fewer readings than this show neither a trend nor their scatter about it.
FEW_READINGS = 5
_MOST_WINDOWS = 10_000


class DesignLine(Table):
    """The mean of the readings over each `length` of depth; or the value that this `fractile` of them falls below."""

    length: Positive
    fractile: Annotated[Positive, Field(lt=1)] | None = None

    def through(self, readings: Floats) -> Floats:
        """Rows of depth and value, from rising readings. The line has a corner in each window, and at both ends."""
        depths, corners = readings[:, 0], []
        windows = self.windows(readings)
        for number, window in enumerate(windows):
            middle, mean = window.mean(axis=0)
            offsets, excess = (window - [middle, mean]).T
            # Scatter is measured about the trend. Without that the line would also be too strong at the surface.
            has_trend = len(window) >= FEW_READINGS and np.ptp(offsets) > 0
            slope = offsets @ excess / (offsets @ offsets) if has_trend else 0
            shift = 0 if self.fractile is None else np.quantile(excess - slope * offsets, self.fractile)
            places = np.array([*depths[:1][: number == 0], middle, *depths[-1:][: number == len(windows) - 1]])
            values = np.clip(mean + shift + slope * (places - middle), window[:, 1].min(), window[:, 1].max())
            corners.append(np.column_stack([places, values]))
        return without_repeats(np.vstack(corners))

    def windows(self, readings: Floats) -> list[Floats]:
        """The readings in each. They overlap by half or a little more, and empty ones are left out."""
        depths = readings[:, 0]
        steps = math.ceil(max(2 * np.ptp(depths) / self.length - 2 - 1e-9, 0))
        if steps > _MOST_WINDOWS:
            raise InputError("is too short for these readings. Give a longer one.", ("design_line", "length"))
        tops = np.linspace(depths[0], max(depths[-1] - self.length, depths[0]), steps + 1)
        # A reading on the edge of a window is in it, whatever the units.
        slack = 1e-9 * self.length
        edges = np.searchsorted(depths, np.column_stack([tops - slack, tops + self.length + slack]))
        return [readings[first:last] for first, last in np.unique(edges, axis=0) if last > first]


def without_repeats(rows: Floats) -> Floats:
    """In order of depth, with the mean of the rows at each."""
    _, first, number = np.unique(rows[:, 0].round(9), return_index=True, return_inverse=True)
    return np.column_stack([rows[first, 0], np.bincount(number, rows[:, 1]) / np.bincount(number)])
