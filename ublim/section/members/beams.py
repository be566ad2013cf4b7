"""Walls and piles on the section: chains of straight spans, between the nodes at which forces act on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Columns, Floats, Ints, dot, norm, turn_left
from ublim.base.shapes import as_lines, as_points
from ublim.section.members.bodies import JOINT

# The cosine of the angle within which a stretch runs along a span.
_PARALLEL = 0.999


@dataclass(frozen=True)
class Nodes(Columns):
    """The `points` (k, 2) of each `beam`, and whether each is `fixed` (k, 3) in x, in y and in rotation."""

    beam: Ints
    points: Floats
    fixed: Bools


@dataclass(frozen=True)
class Spans(Columns):
    """In order along each `beam`, between two `nodes` (k, 2). Each lies on a `segment`, or is in the air: `NONE`.

    `grip` (k, 2 ends, 2 axes, 2) is the most force per unit length with which the soil resists a pile: along it and
    to its left, as it moves that way and the other. A wall has contacts instead.
    """

    beam: Ints
    nodes: Ints
    segment: Ints
    grip: Floats


@dataclass(frozen=True)
class Beams:
    """The walls and then the piles, each with its corners in `lines`, and its number among the `holders`.

    `capacity` (beams, 3) is that in axial force, shear and moment, and may be infinite. A safety factor divides those
    that are `named`. `weight` is per unit length.
    """

    lines: tuple[Floats, ...]
    holders: Ints
    is_pile: Bools
    capacity: Floats
    weight: Floats
    named: Bools
    nodes: Nodes
    spans: Spans

    @cached_property
    def sizes(self) -> Floats:
        """The lengths by which their forces are divided, and their moments twice, to be compared with a stress."""
        return np.array([norm(np.ptp(each, axis=0)) for each in self.lines], dtype=float)

    @cached_property
    def ends(self) -> Floats:
        """Of the spans (spans, 2, 2)."""
        return self.nodes.points[self.spans.nodes]

    @cached_property
    def lengths(self) -> Floats:
        return norm(self.ends[:, 1] - self.ends[:, 0])

    @cached_property
    def tangents(self) -> Floats:
        return np.asarray((self.ends[:, 1] - self.ends[:, 0]) / self.lengths[:, None])

    def entry(self, beam: int) -> tuple[str, int]:
        """Its table in the problem, and its index there."""
        return ("piles", beam - int((~self.is_pile).sum())) if self.is_pile[beam] else ("walls", beam)

    def nodes_at(self, holders: Ints, points: Floats) -> Ints:
        """The nearest node of each holder, or `NONE` if that is no beam."""
        own = holders[:, None] == self.holders[self.nodes.beam]
        distances = np.where(own, norm(points[:, None] - self.nodes.points), np.inf)
        return np.where(own.any(axis=1), distances.argmin(axis=1), NONE) if own.size else np.full(len(holders), NONE)

    def on_faces(self, holders: Ints, ends: Floats, values: Floats) -> Floats:
        """From values (k, 2 ends) on straight stretches (k, 2, 2) of holders, to those (spans, 2, 2 ends) on the spans.

        A stretch that runs the same way as its span is on the second face, and otherwise on the first.
        """
        middles = self.ends.mean(axis=1)
        stretch, span = shapely.STRtree(as_points(middles)).query(as_lines(ends), "dwithin", JOINT)
        starts, chords = ends[stretch, :1], np.diff(ends[stretch], axis=1)
        shares = dot(self.ends[span] - starts, chords) / dot(chords, chords)
        cosine = dot(chords[:, 0], self.tangents[span]) / norm(chords[:, 0])
        own = (self.holders[self.spans.beam[span]] == holders[stretch]) & (np.abs(cosine) > _PARALLEL)
        own &= (shares.mean(axis=1) >= 0) & (shares.mean(axis=1) <= 1)
        found = np.zeros((len(middles), 2, 2))
        at_ends = values[stretch, :1] + np.clip(shares, 0, 1) * np.diff(values[stretch])
        found[span[own], (cosine[own] > 0).astype(np.intp)] = at_ends[own]
        return found

    def pushed(self, pressures: Floats) -> Floats:
        """The force per unit length (spans, 2 ends, 2) of pressures (spans, 2, 2 ends) on the left and right faces."""
        return np.asarray((pressures[:, 1] - pressures[:, 0])[..., None] * turn_left(self.tangents)[:, None])
