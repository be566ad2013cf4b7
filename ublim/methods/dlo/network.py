"""The lines of one mechanism on their own, free of the mesh, so that their nodes can move."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, Ints, find_pairs
from ublim.base.shapes import Geometries, as_lines, as_points
from ublim.methods.dlo.candidates import Candidates, sample_ground, within_zones
from ublim.methods.dlo.chords import Chords
from ublim.methods.dlo.layout import Layout
from ublim.methods.dlo.motions import Slips
from ublim.methods.dlo.tangents import steeper
from ublim.methods.goal import Goal
from ublim.section.linework import ROUND_OFF, SAME_POINT, merge_points, split_at_vertices
from ublim.section.section import Section

# The ratios of a slip's friction to that of its neighbours among the tangents.
_BLENDED = (0.93, 1.07)


@dataclass(frozen=True)
class Network:
    """A layout of the lines in use, each in one zone, and of the section's segments cut at their ends.

    The section's vertices are its first points. `rates` belong to the `slips`. The points may move only so that
    their products with the `ties` (t, n, 2) stay as they are. Those that are `held` could not take their last step.
    """

    layout: Layout
    slips: Slips
    rates: Floats
    ties: Floats
    held: Bools | bool = False

    @classmethod
    def of(cls, section: Section, chords: Chords, more: Floats | None = None) -> Self:
        """Cut the chords where they cross from one material to another. The `more` points become nodes too."""
        # Straight slip along a segment needs no nodes of its own: the segment's pieces can all slip anyway.
        opens = np.abs(chords.sense) != 1
        torn_segments, used = chords.segment[opens], chords.take((chords.segment == NONE) | (chords.bend != 0) | opens)
        drawn, borders = as_lines(used.ends), as_lines(section.ends[section.sides[:, 1] != NONE])
        line, border = shapely.STRtree(borders).query(drawn, "crosses")
        line, border = line[~used.whole[line]], border[~used.whole[line]]
        crossings = shapely.get_coordinates(shapely.intersection(drawn[line], borders[border]))
        given = [section.vertices, used.ends.reshape(-1, 2), crossings, *([] if more is None else [more])]
        points, number = merge_points(np.vstack(given))
        ends = number[len(section.vertices) :][: 2 * len(drawn)].reshape(-1, 2)
        pieces, parent, _ = split_at_vertices(points, ends[~used.whole])
        pieces = np.vstack([ends[used.whole], pieces])
        parent = np.append(np.flatnonzero(used.whole), np.flatnonzero(~used.whole)[parent])
        pieces, parent = pieces[pieces[:, 0] != pieces[:, 1]], parent[pieces[:, 0] != pieces[:, 1]]

        along, segment, _ = split_at_vertices(points, number[section.segments])
        twice = section.sides[segment, 1] != NONE
        zones = np.append(section.sides[segment, 0], section.sides[segment[twice], 1])
        along, segment = np.vstack([along, along[twice, ::-1]]), np.append(segment, segment[twice])
        inner = np.unique(pieces[find_pairs(np.sort(pieces, axis=1), np.sort(along, axis=1)) == NONE], axis=0)
        middles = as_points(points[inner].mean(axis=1))
        inner = np.delete(inner, shapely.STRtree(middles).query(_loose(section), "dwithin", ROUND_OFF)[1], axis=0)
        zone, inside = shapely.STRtree(as_points(points[inner].mean(axis=1))).query(section.zones, "contains")
        nodes = np.vstack([inner[inside], along])
        zones, segment = np.append(zone, zones), np.append(np.full(len(zone), NONE), segment)
        lines = within_zones(section, points, nodes, zones, segment, column_weights(section, points[nodes]))
        network = Layout(section, points, lines)

        line = find_pairs(pieces, nodes)
        found = Slips(line, used.sense[parent], used.bend[parent], used.tangent[parent]).take(line != NONE)
        straight = network.straight_slips(np.arange(len(nodes)))
        # What has opened may do so in any way once its nodes move.
        torn = np.isin(np.arange(len(nodes)), found.line[found.opens])
        torn |= (segment != NONE) & np.isin(segment, torn_segments)
        everything = Slips.join(straight, Slips.opening(np.flatnonzero(torn & np.isfinite(lines.cutoff))), found)
        rates = np.append(np.zeros(len(everything.line) - len(found.line)), used.rate[parent][line != NONE])
        return cls(network, everything, rates, np.zeros((0, *points.shape))).merged()._with_other_tangents(chords)

    def merged(self) -> Self:
        """With one slip for all those of one sense on a line. On a segment, the straight one stays beside it."""
        slips = self.slips
        beside = (slips.bend != 0) & (self.layout.candidates.segment[slips.line] != NONE)
        kind = np.column_stack([slips.line, beside, -slips.sense])
        _, first, group = np.unique(kind, axis=0, return_index=True, return_inverse=True)
        total = np.bincount(group.ravel(), self.rates).astype(float)
        bend, tangent = (
            np.bincount(group.ravel(), self.rates * each) / np.where(total > 0, total, 1)
            for each in (slips.bend, slips.tangent)
        )
        return replace(self, slips=replace(slips.take(first), bend=bend, tangent=tangent), rates=total)

    def _with_other_tangents(self, chords: Chords) -> Self:
        """Under a curve, each slip may blend with one on either side. A segment keeps the tangents that it had."""
        soils, lines, slips = self.layout.section.soils, self.layout.candidates, self.slips
        if not soils.curved.any():
            return self
        used = slips.take((slips.tangent > 0) & ~slips.opens)
        others = [
            replace(used, tangent=steeper(soils, lines.curve[used.line], used.tangent, ratio)) for ratio in _BLENDED
        ]
        along = chords.take((chords.segment != NONE) & (chords.tangent > 0) & (np.abs(chords.sense) == 1))
        for segment, tangent in np.unique(np.column_stack([along.segment, along.tangent.round(2)]), axis=0):
            on_it = self.layout.straight_slips(np.flatnonzero((lines.segment == segment) & (lines.curve != NONE)))
            others.append(replace(on_it, tangent=steeper(soils, lines.curve[on_it.line], on_it.tangent + tangent, 1)))
        slips = Slips.join(slips, *others)
        return replace(self, slips=slips, rates=np.pad(self.rates, (0, len(slips.line) - len(self.rates))))

    def stepped(self, steps: Floats, bends: Floats, rates: Floats, goal: Goal) -> Self:
        """With its points moved, but for those that would take a line out of its zone."""
        section, lines = self.layout.section, self.layout.candidates
        inner = lines.take(lines.segment == NONE)
        room = shapely.buffer(np.array(section.zones), ROUND_OFF + SAME_POINT, join_style="mitre")
        shapely.prepare(room)
        held, loose = np.zeros(len(steps), dtype=bool), shapely.STRtree(_loose(section))
        while True:
            points = self.layout.points + np.where(held[:, None], 0, steps)
            ends = points[inner.nodes]
            astray = ~shapely.covers(room[inner.zone], as_lines(ends))
            # Shortened, as a line that ends on a segment may cross it by rounding.
            astray[loose.query(as_lines(ends + 1e-6 * (ends[:, ::-1] - ends)), "crosses")[0]] = True
            strays: Ints = inner.nodes[astray]
            if held[strays].all():
                break
            held[strays] = True
        layout = replace(self.layout, points=points, candidates=placed_at(section, lines, points[lines.nodes]))
        slips = layout.fitted(replace(self.slips, bend=self.slips.bend + bends), goal)
        return replace(self, layout=layout, slips=slips, rates=rates, held=held)


def placed_at(section: Section, lines: Candidates, ends: Floats) -> Candidates:
    """The lines with their ends elsewhere."""
    ground, slopes = sample_ground(section, ends, lines.zone)
    return replace(lines, ends=ends, ground=ground, slopes=slopes, weight=column_weights(section, ends))


def _loose(section: Section) -> Geometries:
    """The cracks, bodies and bars that end inside a zone, and so are no part of its polygon."""
    return as_lines(section.ends[section.sides[:, 0] == section.sides[:, 1]])


def column_weights(section: Section, ends: Floats) -> Floats:
    """∫ γ (1, x, y) dA over the soil straight above each line, negative if it runs leftwards."""
    (left, bottom), right = ends.min(axis=1).T, ends[..., 0].max(axis=1)
    boxes = shapely.box(left, bottom, right, section.vertices[:, 1].max())
    line, segment = shapely.STRtree(as_lines(section.ends)).query(boxes)
    above = section.ends[segment, :, 0]
    span = np.column_stack([np.maximum(left[line], above.min(axis=1)), np.minimum(right[line], above.max(axis=1))])
    overlapping = span[:, 1] > span[:, 0]
    line, segment, span = line[overlapping], segment[overlapping], span[overlapping]

    def levels(of: Floats, x: Floats) -> Floats:
        (x0, y0), (x1, y1) = of[..., None].transpose(1, 2, 0, 3)
        return np.asarray(y0 + (y1 - y0) * (x - x0) / (x1 - x0))

    # Keep the part of the span in which the segment is the higher; two Gauss points are then exact.
    height = levels(section.ends[segment], span) - levels(ends[line], span)
    share = np.abs(height[:, :1]) / (np.abs(height).sum(axis=1, keepdims=True) + np.finfo(float).tiny)
    span = np.where(height < 0, span[:, :1] + share * np.diff(span), span)
    x = span.mean(axis=1, keepdims=True) + np.diff(span) * np.array([-1, 1]) / np.sqrt(12)
    top, base = levels(section.ends[segment], x), levels(ends[line], x)
    on_left, on_right = np.append(section.soils.unit_weight, 0)[section.sides[segment]].T
    step = (on_left - on_right) * np.sign(section.ends[segment, 0, 0] - section.ends[segment, 1, 0])
    columns = step[:, None] * (top - base) * np.diff(span) / 2
    sums = [np.bincount(line, (columns * arm).sum(axis=1), len(ends)) for arm in (1, x, (top + base) / 2)]
    return np.asarray(np.column_stack(sums) * np.sign(ends[:, 1, :1] - ends[:, 0, :1]), dtype=float)
