"""A value that is given at scattered points, as lines along the sides of their Delaunay triangles."""

from functools import lru_cache

import numpy as np
from scipy.spatial import Delaunay

from ublim.base.arrays import Floats, Ints, cross

# Four more points lie this many sizes away. Towards each, the value on the outline of the others all but holds.
_FAR = 1e4


@lru_cache(maxsize=16)
def lines_through(points: tuple[tuple[float, float, float], ...]) -> tuple[Floats, ...]:
    """Rows of x, y and value, from the top down. Between two of them, each vertical is within one triangle."""
    rows = np.unique(np.array(points), axis=0)
    middle, size = rows.mean(axis=0), np.ptp(rows[:, :2], axis=0).max()
    rows = np.vstack([rows, middle + _FAR * size * np.array([[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]])])
    mesh = Delaunay(rows[:, :2] - middle[:2])
    # Each side lies opposite the corner of its own number, as the neighbours do.
    sides = np.stack([np.roll(mesh.simplices, -1, axis=1), np.roll(mesh.simplices, -2, axis=1)], axis=-1).reshape(-1, 2)
    sides = np.take_along_axis(sides, np.argsort(rows[sides, 0], axis=1), axis=1)
    start, end, opposite = rows[sides[:, 0], :2], rows[sides[:, 1], :2], rows[mesh.simplices.ravel(), :2]
    own, other = np.repeat(np.arange(len(mesh.simplices)), 3), mesh.neighbors.ravel()
    is_above = cross(end - start, opposite - start) > 0
    kept = (start[:, 0] < end[:, 0]) & (is_above | (other < 0))
    above, below = np.where(is_above, own, other)[kept], np.where(is_above, other, own)[kept]
    depth = _depths(len(mesh.simplices), above, below)
    first, last = np.append(depth, -1)[above], np.append(depth, depth.max() + 1)[below]
    order = np.argsort(start[kept, 0], kind="stable")
    pieces, first, last = rows[sides[kept][order]], first[order], last[order]
    lines = (pieces[(first < each) & (each <= last)].reshape(-1, 3) for each in range(depth.max() + 2))
    return tuple(each[np.append(True, np.diff(each, axis=0).any(axis=1))] for each in lines)


def _depths(count: int, above: Ints, below: Ints) -> Ints:
    """The most triangles that lie in a chain over each. Those of Delaunay never lie over one another in a ring."""
    depth, inner = np.zeros(count, np.intp), (above >= 0) & (below >= 0)
    for _ in range(count):
        before = depth.copy()
        np.maximum.at(depth, below[inner], depth[above[inner]] + 1)
        if (depth == before).all():
            break
    return depth
