"""A value that is given along lines across the section, and is linear on each vertical between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ublim.base.arrays import Floats, Ints, barycentric, cross
from ublim.base.shapes import as_lines, as_pieces
from ublim.base.verticals import on_both_sides
from ublim.section.spatial import Enclosed, Samples, Spatial, in_batches, strictly_between

# Of a triangle's size: how far inside it is read, so that a step along its side does not count.
_INSIDE = 1e-9
# Of the greatest value: a smaller leap is no step.
_LEAP = 1e-3


@dataclass(frozen=True, eq=False)
class AlongLines:
    """The `lines` (points, 3) of x, y and value, from the top down. Beyond them all, the nearest value holds.

    They may be taken from a `total`, which is linear between its verticals.
    """

    lines: tuple[Floats, ...]
    total: Spatial | None = None

    @cached_property
    def stations(self) -> Floats:
        return np.unique(
            np.concatenate([*(line[:, 0] for line in self.lines), self.total.kinks_x if self.total else []])
        )

    @cached_property
    def _strips(self) -> Floats:
        """The level and the value (strips, 2 ends, lines, 2) of each line, between one station and the next."""
        before, after = np.stack([on_both_sides(line, self.stations) for line in self.lines], axis=2)
        return np.stack([after[:-1], before[1:]], axis=1)

    @property
    def spatial(self) -> Spatial:
        return Lined(self)

    @property
    def steps(self) -> Floats:
        """The x at which the value leaps."""
        left, right = self._strips[:-1, 1, ::-1], self._strips[1:, 0, ::-1]
        least = _LEAP * np.abs(self._strips[..., 1]).max()
        doubled = np.flatnonzero((left != right).any(axis=(1, 2)))
        return np.array([self.stations[each + 1] for each in doubled if _leap(left[each], right[each]) > least])

    def lowest(self, x: Floats) -> Floats:
        """The level of the last line, on the lower side of a step."""
        return np.asarray(on_both_sides(self.lines[-1], x)[..., 0].min(axis=0))

    def at(self, points: Floats) -> Floats:
        return self._within(points, *self._cells(points))[0]

    def _across(self, points: Floats, strips: Ints) -> Floats:
        start, end = self.stations[strips], self.stations[strips + 1]
        share, ends = np.clip((points[:, 0] - start) / (end - start), 0, 1), self._strips[strips]
        return np.asarray(ends[:, 0] + share[:, None, None] * (ends[:, 1] - ends[:, 0]))

    def _cells(self, points: Floats) -> tuple[Ints, Ints]:
        """The strip of each point, and the first line that is not above it."""
        strips = np.clip(np.searchsorted(self.stations, points[:, 0]) - 1, 0, len(self.stations) - 2)
        above = np.logical_and.accumulate(self._across(points, strips)[..., 0] > points[:, 1:], axis=1)
        return strips, above.sum(axis=1)

    def _within(self, points: Floats, strips: Ints, below: Ints) -> tuple[Floats, Floats]:
        """The value by the formula of a given cell, and that cell's height there."""
        across, rows = self._across(points, strips), np.arange(len(points))
        (top, first), (base, last) = (
            across[rows, np.clip(each, 0, len(self.lines) - 1)].T for each in (below - 1, below)
        )
        height = np.maximum(top - base, 0) + 1e-300
        return self._from_total(
            points, first + (last - first) * np.clip(top - points[:, 1], 0, height) / height
        ), height

    def _from_total(self, points: Floats, values: Floats) -> Floats:
        return values if self.total is None else self.total.at(points) - values

    @cached_property
    def _nodes(self) -> Floats:
        """The x, y and value of every line at every station, from left to right."""
        x = np.broadcast_to(as_pieces(self.stations)[..., None, None], (*self._strips.shape[:3], 1))
        return np.unique(np.concatenate([x, self._strips], axis=-1).reshape(-1, 3), axis=0)

    @cached_property
    def _pieces(self) -> tuple[Floats, shapely.STRtree]:
        pieces = np.vstack([as_pieces(line[:, :2]) for line in self.lines])
        return pieces, shapely.STRtree(as_lines(pieces))

    def samples(self, corners: Floats) -> Samples:
        """It is linear on verticals, so it is furthest from a plane on a triangle's sides, or at a line's points."""
        inner = corners + _INSIDE * (corners.mean(axis=1, keepdims=True) - corners)
        own = self.at(inner.reshape(-1, 2)).reshape(-1, 3)
        side, shares, values = self._on_sides(inner)
        weights = (1 - shares[:, None]) * np.eye(3)[side % 3] + shares[:, None] * np.eye(3)[(side + 1) % 3]
        rows = self._nodes
        triangle, row = strictly_between(rows[:, 0], inner[..., 0].min(axis=1), inner[..., 0].max(axis=1))
        of_rows = barycentric(inner[triangle], rows[row, :2])
        inside = (of_rows > 0).all(axis=1)
        return Samples(
            own,
            np.append(side // 3, triangle[inside]),
            np.vstack([weights, of_rows[inside]]),
            np.append(values, self._from_total(rows[row[inside], :2], rows[row[inside], 2])),
        )

    def _on_sides(self, corners: Floats) -> tuple[Ints, Floats, Floats]:
        """Sides, shares of the way along them, and values, within whose hull the value lies along each side."""
        start, end = corners.reshape(-1, 2), np.roll(corners, -1, axis=1).reshape(-1, 2)
        along, (pieces, tree), every = end - start, self._pieces, np.arange(len(start))
        passing, station = strictly_between(self.stations, *np.sort([start[:, 0], end[:, 0]], axis=0))
        crossing, piece = tree.query(as_lines(np.stack([start, end], axis=1)), "intersects")
        way = pieces[piece, 1] - pieces[piece, 0]
        slant = cross(along[crossing], way)
        reach = cross(pieces[piece, 0] - start[crossing], way) / np.where(slant == 0, np.inf, slant)
        side = np.concatenate([every, every, passing, crossing])
        at_stations = (self.stations[station] - start[passing, 0]) / along[passing, 0]
        share = np.concatenate([0 * every, 0 * every + 1, at_stations, np.clip(reach, 0, 1)])
        order = np.lexsort([share, side])
        side, share = side[order], share[order]
        kept = (side[:-1] == side[1:]) & (share[:-1] < share[1:])
        side, first, last = side[:-1][kept], share[:-1][kept], share[1:][kept]

        places = [start[side] + each[:, None] * along[side] for each in (first, (first + last) / 2, last)]
        cells = self._cells(places[1])
        (before, near), (middle, _), (after, far) = (self._within(each, *cells) for each in places)
        # Within a cell it is a rational Bézier curve of degree 2, whose weights are the cell's heights.
        lean = near / (near + far)
        control = 2 * middle - (lean * before + (1 - lean) * after)
        shares = np.concatenate([first, last, first + lean * (last - first)])
        return np.tile(side, 3), shares, np.concatenate([before, after, control])


@dataclass(frozen=True, eq=False)
class Lined(Enclosed):
    """The value of some `lines`. Where they are taken from a total, it is an effective stress."""

    lines: AlongLines

    def at(self, points: Floats) -> Floats:
        return self.lines.at(points)

    @property
    def kinks_x(self) -> Floats:
        return self.lines.stations if self.lines.total is None else self.lines.total.kinks_x

    def planes(self, corners: Floats) -> tuple[Floats, Floats]:
        planes = Samples.planes if self.lines.total is None else Samples.planes_of_stress
        return in_batches(lambda each: planes(self.lines.samples(each)), corners)


def _leap(left: Floats, right: Floats) -> float:
    """The greatest difference between two profiles (k, 2) of rising levels and their values."""
    levels = np.append(left[:, 0], right[:, 0])
    return float(np.abs(np.interp(levels, *left.T) - np.interp(levels, *right.T)).max())
