"""Walls and piles on the section: chains of straight spans, between the nodes at which forces act on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Columns, Floats, Ints, dot, norm
from ublim.base.shapes import as_lines, as_points
from ublim.section.members.bodies import JOINT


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

    def spans_along(self, holders: Ints, ends: Floats) -> tuple[Ints, Ints]:
        """Each pair of a straight stretch (k, 2, 2) of a holder, and a span whose middle lies on it."""
        middles = self.ends.mean(axis=1)
        stretch, span = shapely.STRtree(as_points(middles)).query(as_lines(ends), "dwithin", JOINT)
        chords = ends[stretch, 1] - ends[stretch, 0]
        shares = dot(middles[span] - ends[stretch, 0], chords) / dot(chords, chords)
        aside = norm(middles[span] - ends[stretch, 0] - shares[:, None] * chords)
        own = (self.holders[self.spans.beam[span]] == holders[stretch]) & (shares >= 0) & (shares < 1)
        stretch, span, aside, chords = (each[own] for each in (stretch, span, aside, chords))
        # Round a corner two may claim one face of a span, and the nearer has it.
        face, order = 2 * span + (dot(chords, self.tangents[span]) > 0), np.argsort(aside, kind="stable")
        kept = order[np.unique(face[order], return_index=True)[1]]
        kept = kept[np.abs(dot(chords, self.tangents[span]))[kept] > 0.999 * norm(chords[kept])]
        return stretch[kept], span[kept]
