"""Values that vary over the section, and linear bounds on them in each triangle.

The bounds stay strict on any mesh because each side is given the strength that errs its own way: the upper bound
a cohesion that is nowhere too low and a pore pressure nowhere too high, and the lower bound the reverse.
Each kind of value is plain data, so that a section can be saved with its result.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Floats, Ints, barycentric, in_ranges

# A function of which nothing is known is sampled on a lattice of this many steps along each edge.
_STEPS = 6
_LATTICE = np.array([(i, j, _STEPS - i - j) for i in range(_STEPS + 1) for j in range(_STEPS + 1 - i)]) / _STEPS
_TRIANGLES_AT_ONCE = 500
# Of the greatest value in a triangle.
_ROUNDING = 1e-9
# Of a floor: what a plane under it keeps at every corner.
_KEPT = 0.75


class Spatial(ABC):
    """A value at every point of a zone. Unless a kind says otherwise, it is bilinear between its kinks."""

    @abstractmethod
    def at(self, points: Floats) -> Floats:
        """The value at points (n, 2)."""

    @property
    def kinks_x(self) -> Floats:
        """The x of the verticals along which the value kinks."""
        return np.empty(0)

    @property
    def kinks_y(self) -> Floats:
        return np.empty(0)

    @property
    def constant(self) -> float | None:
        """The value, if it is the same everywhere."""
        return None

    @property
    def sampled(self) -> bool:
        """Whether nothing is known of the value, so that it is taken to stay within what its samples show."""
        return False

    @property
    def one_sided(self) -> bool:
        """Whether the value may jump at the border of a zone."""
        return False

    @property
    def is_enclosed(self) -> bool:
        """Whether the value may have any shape, and has a way of its own to find its envelope."""
        return False

    @staticmethod
    def uniform(value: float) -> "Spatial":
        return Uniform(float(value))

    def times(self, factor: float) -> "Spatial":
        return self if factor == 1 else Scaled(self, factor, 0)

    def plus(self, amount: float) -> "Spatial":
        return Scaled(self, 1, amount)

    def envelope(self, corners: Floats) -> tuple[Floats, Floats]:
        """In each triangle, the corner values (m, 3) of a plane that is nowhere above it, and of one nowhere below."""
        if self.constant is not None or not len(corners):
            return (np.full(corners.shape[:2], self.constant or 0.0),) * 2
        return in_batches(lambda each: self.samples(each).planes(), corners)

    def samples(self, corners: Floats) -> "Samples":
        def values_at(triangle: Ints, weights: Floats) -> Floats:
            inside = weights + 1e-9 * (1 / 3 - weights) if self.one_sided else weights
            return self.at(np.einsum("pc,pcx->px", inside, corners[triangle]))

        count = len(corners)
        own = values_at(np.repeat(np.arange(count), 3), np.tile(np.eye(3), (count, 1))).reshape(-1, 3)
        if self.sampled:
            triangle, weights = np.repeat(np.arange(count), len(_LATTICE)), np.tile(_LATTICE, (count, 1))
            values = values_at(triangle, weights)
        else:
            triangle, weights = self._on_edges(corners)
            values = values_at(triangle, weights)
            # Between two kinks it is a parabola along the edge, which lies within its ends and its control point.
            piece = np.flatnonzero((triangle[:-1] == triangle[1:]) & (weights[:-1] * weights[1:] == 0).any(axis=1))
            middles = (weights[piece] + weights[piece + 1]) / 2
            controls = 2 * values_at(triangle[piece], middles) - (values[piece] + values[piece + 1]) / 2
            holder, inner = self._grid_nodes(corners)
            values = np.concatenate([values, controls, values_at(holder, inner)])
            triangle, weights = (
                np.concatenate([triangle, triangle[piece], holder]),
                np.vstack([weights, middles, inner]),
            )
        return Samples(own, triangle, weights, values)

    def _on_edges(self, corners: Floats) -> tuple[Ints, Floats]:
        """The corners and the crossings with kinks, in order round each triangle and back to its start."""
        start, end = corners.reshape(-1, 2), np.roll(corners, -1, axis=1).reshape(-1, 2)
        edges, shares = [np.repeat(np.arange(len(start)), 2)], [np.tile([0.0, 1.0], len(start))]
        for axis, kinks in enumerate((self.kinks_x, self.kinks_y)):
            first, last = start[:, axis], end[:, axis]
            edge, kink = strictly_between(kinks, np.minimum(first, last), np.maximum(first, last))
            edges.append(edge)
            shares.append((kinks[kink] - first[edge]) / (last - first)[edge])
        edge, share = np.concatenate(edges), np.concatenate(shares)
        order = np.lexsort([share, edge])
        edge, share = edge[order], share[order, None]
        return edge // 3, (1 - share) * np.eye(3)[edge % 3] + share * np.eye(3)[(edge + 1) % 3]

    def _grid_nodes(self, corners: Floats) -> tuple[Ints, Floats]:
        """The points inside each triangle where two kinks cross."""
        low, high = corners.min(axis=1), corners.max(axis=1)
        triangle, column = strictly_between(self.kinks_x, low[:, 0], high[:, 0])
        pair, row = strictly_between(self.kinks_y, low[triangle, 1], high[triangle, 1])
        weights = barycentric(corners[triangle[pair]], np.column_stack([self.kinks_x[column[pair]], self.kinks_y[row]]))
        inside = (weights > 0).all(axis=1)
        return triangle[pair][inside], weights[inside]


@dataclass(frozen=True, eq=False)
class Uniform(Spatial):
    value: float

    def at(self, points: Floats) -> Floats:
        return np.full(len(points), float(self.value))

    @property
    def constant(self) -> float:
        return self.value

    def times(self, factor: float) -> Spatial:
        return Uniform(self.value * factor)

    def plus(self, amount: float) -> Spatial:
        return Uniform(self.value + amount)


class Enclosed(Spatial):
    """A value of any shape, which has a way of its own to find the `planes` of its envelope."""

    @abstractmethod
    def planes(self, corners: Floats) -> tuple[Floats, Floats]:
        """The envelope in one or more triangles."""

    @property
    def is_enclosed(self) -> bool:
        return True

    def envelope(self, corners: Floats) -> tuple[Floats, Floats]:
        return self.planes(corners) if len(corners) else (np.empty((0, 3)),) * 2


@dataclass(frozen=True, eq=False)
class Scaled(Spatial):
    """Another value, `inner`, times a positive `factor`, plus an `amount`."""

    inner: Spatial
    factor: float
    amount: float

    def at(self, points: Floats) -> Floats:
        return self.inner.at(points) * self.factor + self.amount

    @property
    def kinks_x(self) -> Floats:
        return self.inner.kinks_x

    @property
    def kinks_y(self) -> Floats:
        return self.inner.kinks_y

    @property
    def sampled(self) -> bool:
        return self.inner.sampled

    @property
    def one_sided(self) -> bool:
        return self.inner.one_sided

    @property
    def is_enclosed(self) -> bool:
        return self.inner.is_enclosed

    def envelope(self, corners: Floats) -> tuple[Floats, Floats]:
        if not self.is_enclosed:
            return super().envelope(corners)
        low, high = self.inner.envelope(corners)
        return low * self.factor + self.amount, high * self.factor + self.amount


@dataclass(frozen=True, eq=False)
class AtLeast(Spatial):
    """Another value, `below`, raised to the `floor` wherever it is less."""

    below: Spatial
    floor: float

    @staticmethod
    def of(below: Spatial, floor: float) -> Spatial:
        return AtLeast(below, floor) if below.constant is None else Spatial.uniform(max(below.constant, floor))

    def at(self, points: Floats) -> Floats:
        return np.maximum(self.below.at(points), self.floor)

    @property
    def kinks_x(self) -> Floats:
        return self.below.kinks_x

    def times(self, factor: float) -> Spatial:
        return AtLeast.of(self.below.times(factor), self.floor * factor)

    def plus(self, amount: float) -> Spatial:
        return AtLeast.of(self.below.plus(amount), self.floor + amount)

    def envelope(self, corners: Floats) -> tuple[Floats, Floats]:
        """A plane under either of the two is under the greater; one over both at the corners is so throughout."""
        low, high = self.below.envelope(corners)
        if self.below.is_enclosed or isinstance(self.below, AtLeast):
            # So is any mean of the two. A corner without strength would be where the ground fails.
            short = np.maximum(self.floor - low.min(axis=1, keepdims=True), (1 - _KEPT) * self.floor)
            low = self.floor + (low - self.floor) * (1 - _KEPT) * self.floor / (short + 1e-300)
        return np.where(low.mean(axis=1, keepdims=True) > self.floor, low, self.floor), np.maximum(high, self.floor)


@dataclass(frozen=True)
class Samples:
    """The `own` values (m, 3) at the corners of triangles, and `values` at other `weights` (n, 3) in a `triangle`.

    A plane that clears them all clears the whole value.
    """

    own: Floats
    triangle: Ints
    weights: Floats
    values: Floats

    def planes(self) -> tuple[Floats, Floats]:
        """That through the corners, moved down and up."""
        own, triangle, weights, values = self.own, self.triangle, self.weights, self.values
        excess = values - (own[triangle] * weights).sum(axis=1)
        below, above, least = np.zeros(len(own)), np.zeros(len(own)), own.min(axis=1)
        np.minimum.at(below, triangle, excess)
        np.maximum.at(above, triangle, excess)
        np.minimum.at(least, triangle, values)
        # A lowered plane may dip so far as to make a strength negative. Then it is levelled until it does not.
        low, floor = own + below[:, None], np.minimum(least, 0)
        dip = np.minimum(low.min(axis=1) - floor, 0)
        levelling = np.divide(dip, low.min(axis=1) - least, out=np.zeros(len(own)), where=dip < 1e-12 * floor)
        return low + levelling[:, None] * (least[:, None] - low), own + above[:, None]

    def planes_of_stress(self) -> tuple[Floats, Floats]:
        """Of what runs out to nothing, as at the ground's surface. There a plane is better scaled down than moved."""
        (low, high), own = self.planes(), np.maximum(self.own, 0)
        rounding = _ROUNDING * np.abs(high).max(axis=1)[self.triangle] + 1e-300
        share = np.ones(len(own))
        np.minimum.at(
            share,
            self.triangle,
            (self.values + rounding) / ((own[self.triangle] * self.weights).sum(axis=1) + rounding),
        )
        scaled = np.maximum(share[:, None], 0) * own
        # Strength rises steeply from no stress, so it is the weakest corner that counts the most.
        gain = (scaled**0.25 - np.maximum(low, 0) ** 0.25).sum(axis=1)
        better = (share > 0) & (self.own.min(axis=1) >= -_ROUNDING * high.max(axis=1)) & (gain > 0)
        return np.where(better[:, None], scaled, low), high


def in_batches(planes: Callable[[Floats], tuple[Floats, Floats]], corners: Floats) -> tuple[Floats, Floats]:
    parts = [planes(each) for each in np.array_split(corners, 1 + len(corners) // _TRIANGLES_AT_ONCE)]
    return np.vstack([low for low, _ in parts]), np.vstack([high for _, high in parts])


def strictly_between(kinks: Floats, low: Floats, high: Floats) -> tuple[Ints, Ints]:
    """Each pair of an interval and a kink strictly inside it."""
    return in_ranges(np.searchsorted(kinks, low, side="right"), np.searchsorted(kinks, high, side="left"))
