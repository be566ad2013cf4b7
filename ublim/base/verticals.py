"""What lies on the verticals through a section."""

import numpy as np

from ublim.base.arrays import Floats, in_ranges


def on_both_sides(line: Floats, x: Floats) -> Floats:
    """The other columns (2, n, columns − 1) of a line whose x never falls, just before each x and just after it.

    Beyond its ends they stay as they are there.
    """
    found = []
    for last in (np.searchsorted(line[:, 0], x, "left"), np.searchsorted(line[:, 0], x, "right")):
        start, end = line[np.maximum(last - 1, 0)], line[np.minimum(last, len(line) - 1)]
        share = ((x - start[:, 0]) / np.where(end[:, 0] > start[:, 0], end[:, 0] - start[:, 0], np.inf))[:, None]
        found.append((1 - share) * start[:, 1:] + share * end[:, 1:])
    return np.stack(found)


def overburden(ends: Floats, steps: Floats, points: Floats, pressures: Floats | None = None) -> Floats:
    """The weight of the soil straight above each point (n, 2), per unit width.

    `steps` is the unit weight on the left of each segment, less that on its right. `pressures` (segments, 2 ends) push
    down on the soil's top, and up on its underside.
    """
    counted = np.flatnonzero((steps != 0) | (False if pressures is None else pressures.any(axis=1)))
    order = np.argsort(points[:, 0])
    segment, point = in_ranges(*np.searchsorted(points[order, 0], np.sort(ends[counted, :, 0]).T))
    segment, point = counted[segment], order[point]
    (x0, y0), (x1, y1) = ends[segment].transpose(1, 2, 0)
    x, y = points[point].T
    # +1 where the segment runs leftwards over the point, so that its left side is below it.
    direction, run = np.sign(x0 - x1), x1 - x0
    height = y0 + (y1 - y0) * (x - x0) / run - y
    weights = steps[segment] * np.maximum(height, 0)
    if pressures is not None:
        first, last = pressures[segment].T
        weights += (first + (last - first) * (x - x0) / run) * (height > -1e-14 * direction)
    return np.maximum(np.bincount(point, direction * weights, len(points)), 0.0)
