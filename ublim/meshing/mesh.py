"""A triangulation of a section."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ublim.base.arrays import NONE, Bools, Floats, Ints, as_complex, cross, find_pairs, norm


@dataclass(frozen=True)
class Mesh:
    """Anticlockwise `triangles` (m, 3) over `points` (n, 2), each within one of the section's `zones` (m,).

    Side `3t + i` runs from corner i to corner i + 1 of triangle t, which lies on its left.
    `segments` (3m,) holds the segment of the section that each side lies on, or `NONE`. Triangles that meet
    on one of the segments in `slits` share their nodes, but are no twins: both sides belong to the outline.
    """

    points: Floats
    triangles: Ints
    zones: Ints
    segments: Ints
    slits: Ints

    @cached_property
    def corners(self) -> Floats:
        """The coordinates of the triangles (m, 3, 2)."""
        return self.points[self.triangles]

    @cached_property
    def areas(self) -> Floats:
        return cross(self.corners[:, 1] - self.corners[:, 0], self.corners[:, 2] - self.corners[:, 0]) / 2

    @cached_property
    def sides(self) -> Ints:
        """The start and end node of every side (3m, 2)."""
        return sides_of(self.triangles)

    @cached_property
    def side_vectors(self) -> Floats:
        return self.points[self.sides[:, 1]] - self.points[self.sides[:, 0]]

    @cached_property
    def side_lengths(self) -> Floats:
        return norm(self.side_vectors)

    @cached_property
    def widths(self) -> Floats:
        """The least height of each triangle."""
        return np.asarray(2 * self.areas / self.side_lengths.reshape(-1, 3).max(axis=1))

    @cached_property
    def opposites(self) -> Ints:
        """The other side of the same edge, or `NONE` (3m,)."""
        return find_pairs(self.sides[:, ::-1], self.sides)

    @cached_property
    def twins(self) -> Ints:
        """The same where the soil is joined across the edge."""
        return np.where(np.isin(self.segments, self.slits), NONE, self.opposites)

    @cached_property
    def outline(self) -> Ints:
        """The sides that have no neighbour."""
        return np.flatnonzero(self.twins == NONE)

    def is_node(self, points: Floats) -> Bools:
        """Which nodes (n,) are exactly at one of these points."""
        return np.isin(as_complex(self.points), as_complex(points))


def sides_of(triangles: Ints) -> Ints:
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def next_side(sides: Ints, steps: int = 1) -> Ints:
    """The side that follows anticlockwise in the same triangle."""
    return sides - sides % 3 + (sides + steps) % 3
