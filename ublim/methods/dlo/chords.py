"""Slips by where they lie, free of any layout, so that they can be cut up and carried from one to the next."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely
from scipy.spatial import KDTree

from ublim.base.arrays import NONE, Bools, Columns, Floats, Ints, as_complex, as_vectors, find_pairs
from ublim.base.shapes import Geometries, as_lines, as_points
from ublim.methods.dlo.layout import Layout
from ublim.methods.dlo.motions import Slips
from ublim.methods.dlo.spirals import along_spirals
from ublim.methods.dlo.strength import HINGE
from ublim.methods.goal import Goal

_STEPS = 48


@dataclass(frozen=True)
class Chords(Columns):
    """Each has `ends` (k, 2, 2), the `sense` and `bend` of a slip, its `rate`, and the `friction` that shapes it.

    One that is `whole` lies in one zone. It lies along a `segment`, or that is `NONE`.
    Under a curved envelope it has a `tangent`.
    """

    ends: Floats
    sense: Floats
    bend: Floats
    rate: Floats
    friction: Floats
    whole: Bools
    segment: Ints
    tangent: Floats

    @classmethod
    def of(cls, layout: Layout, slips: Slips, rates: Floats, goal: Goal) -> Self:
        """Those that have a rate."""
        slips, rates = layout.fitted(slips.take(rates > 0), goal), rates[rates > 0]
        lines = layout.candidates.take(slips.line)
        full = layout.candidates.friction_of(slips.line, slips.tangent)
        friction, tangent = full / layout.section.on_soil(goal.factor), full * (lines.curve != NONE)
        return cls(lines.ends, slips.sense, slips.bend, rates, friction, lines.zone != NONE, lines.segment, tangent)

    def at(self, chord: Ints, shares: Floats) -> Floats:
        """The points at these shares of their turn."""
        start, end = as_complex(self.ends[chord]).T
        unit = along_spirals(self.sense[chord], self.friction[chord], self.bend[chord], shares)
        return as_vectors(start + (end - start) * unit)

    def traced(self, steps: int) -> Floats:
        """Points (k, steps + 1, 2) along them."""
        chord = np.repeat(np.arange(len(self.bend)), steps + 1)
        return self.at(chord, np.tile(np.linspace(0, 1, steps + 1), len(self.bend))).reshape(-1, steps + 1, 2)

    def cut(self, chord: Ints, shares: Floats, points: Floats) -> Self:
        """In pieces, at these `points`, which lie about those `shares` of the way along."""
        chord = np.append(chord, np.repeat(np.arange(len(self.bend)), 2))
        shares = np.append(shares, np.tile([0, 1], len(self.bend)))
        order = np.lexsort([shares, chord])
        chord, shares, points = chord[order], shares[order], np.vstack([points, self.ends.reshape(-1, 2)])[order]
        piece = np.flatnonzero(np.diff(chord) == 0)
        pieces, ends = self.take(chord[piece]), np.stack([points[piece], points[piece + 1]], axis=1)
        return replace(pieces, ends=ends, bend=pieces.bend * np.diff(shares)[piece])

    def uncrossed(self) -> Self:
        """Cut where they cross one another."""
        lines = self._lines()
        pairs = shapely.STRtree(lines).query(lines, "crosses")
        pairs = pairs[:, pairs[0] < pairs[1]]
        points, pair = shapely.get_coordinates(shapely.intersection(*lines[pairs]), return_index=True)
        return self._cut_at(pairs[:, pair].ravel(), np.tile(points, (2, 1)))

    def cut_by(self, others: Geometries) -> Self:
        lines = self._lines()
        chord, other = shapely.STRtree(others).query(lines, "crosses")
        points, pair = shapely.get_coordinates(shapely.intersection(lines[chord], others[other]), return_index=True)
        return self._cut_at(chord[pair], points)

    def _lines(self) -> Geometries:
        """Shortened, as one that ends on another may cross it by rounding."""
        traces = self.traced(_STEPS)
        traces[:, [0, -1]] += 0.05 * (traces[:, [1, -2]] - traces[:, [0, -1]])
        return as_lines(traces)

    def _cut_at(self, chord: Ints, points: Floats) -> Self:
        return self.cut(
            chord, shapely.line_locate_point(self._lines()[chord], as_points(points), normalized=True), points
        )

    def on(self, layout: Layout) -> Slips:
        """The slips on the same chords of a layout, with a little more and less bend too."""
        nodes = np.asarray(KDTree(layout.points).query(self.ends)[1])
        forwards, backwards = (find_pairs(each, layout.candidates.nodes) for each in (nodes, nodes[:, ::-1]))
        # Seen from its other end, a slip keeps its sense and bends the other way, and a hinge changes ends.
        bend = np.where(forwards == NONE, -self.bend, self.bend)
        sense = np.where((forwards == NONE) & (np.abs(self.sense) == HINGE), -self.sense, self.sense)
        slips = Slips(np.where(forwards == NONE, backwards, forwards), sense, bend, self.tangent)
        slips = slips.take((slips.line != NONE) & (~slips.opens | np.isfinite(layout.candidates.cutoff[slips.line])))
        sliding = slips.take(~slips.opens)
        return Slips.join(slips, *(replace(sliding, bend=sliding.bend + change) for change in (-0.01, 0.01)))
