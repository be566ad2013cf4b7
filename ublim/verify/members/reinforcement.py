"""Reinforcement: a tension between 0 and the capacity, which changes along the bar by no more than the bond."""

from functools import cached_property

import numpy as np

from ublim.base.arrays import NONE, Floats, cross, dot, velocity_at
from ublim.meshing.edges import BarEdges
from ublim.verify.balance import Work
from ublim.verify.fields import SlipLines, StressField, VelocityField, degree_of
from ublim.verify.members.member import Member, member_array
from ublim.verify.mesh import TOLERANCE
from ublim.verify.polynomials import on_sides

# In model sizes.
_TOGETHER = 1e-6


class Bars(Member):
    """In the order of `BarEdges`: `bar_forces` (edges, degree + 2) are the coefficients of the tension, and
    `bar_velocities` (edges, degree + 1) those of the bar's velocity along itself. Among slip lines, each row of
    `bar_slides` gives a bar, two distances along it, and how fast it slides through the soil between them."""

    arrays = ("bar_forces", "bar_velocities", "bar_slides")

    @cached_property
    def _edges(self) -> BarEdges:
        return BarEdges.of(self.section, self.mesh)

    def add_pull(self, field: StressField, tractions: Floats) -> Floats:
        edges, net = self._edges, tractions.copy()
        net[edges.sides] -= edges.along_bars(self._pull(field))[..., None] * self.section.bars.tangents[edges.bar, None]
        return net

    def imbalance(self, field: StressField, tractions: Floats) -> float:
        """The tension must run on from edge to edge, and start and end at nothing."""
        tension, bar = self._tension(field), self._edges.bar
        at_starts, at_ends = tension[:, 0], tension[:, -1]
        is_first, is_last = np.diff(bar, prepend=NONE) != 0, np.diff(bar, append=NONE) != 0
        arriving = np.where(is_first, 0, np.roll(at_ends, 1))
        leaps = np.append(at_starts - arriving, at_ends[is_last])
        return float(np.abs(leaps).max(initial=0) / self.mesh.side_lengths[self._edges.sides].min(initial=1))

    def overstress(self, field: StressField, factor: float) -> float:
        bars, bar, tension = self.section.bars, self._edges.bar[:, None], self._tension(field)
        in_bar = np.maximum(tension - bars.capacity[bar], -tension) / bars.lengths[bar]
        in_bond = np.abs(self._pull(field)) - bars.bond[bar] / factor
        return float(np.append(in_bar, in_bond).max(initial=-np.inf))

    def work(self, field: VelocityField | SlipLines, factor: float) -> Work:
        """Sliding through the soil, and stretching, which includes any gap from one edge to the next."""
        edges, bars = self._edges, self.section.bars
        if isinstance(field, SlipLines):
            return Work(dissipation=sum(self._crossed(field, bar, factor) for bar in range(len(bars.bond))))
        of_soil = dot(edges.along_bars(on_sides(field.coefficients)[edges.sides]), bars.tangents[edges.bar, None])
        of_bar = member_array(field, "bar_velocities", of_soil.shape, "the movement of the reinforcement")
        sliding = np.abs(of_bar - of_soil).mean(axis=1)
        in_bond = bars.bond[edges.bar] * sliding @ self.mesh.side_lengths[edges.sides] / factor
        bar = np.repeat(edges.bar, of_bar.shape[1])
        stretching = np.maximum(np.diff(of_bar.ravel()), 0) * (np.diff(bar) == 0)
        return Work(dissipation=float(in_bond + bars.capacity[bar[1:]] @ stretching))

    def _crossed(self, field: SlipLines, bar: int, factor: float) -> float:
        """What a bar dissipates among slip lines, held by the soil on whichever side makes that the less.

        Wherever it is stretched, it breaks or its shorter end pulls out.
        """
        bars, length, bond = self.section.bars, self.section.bars.lengths[bar], self.section.bars.bond[bar] / factor
        shape = len(np.atleast_1d(field.members.get("bar_slides", ()))), 4
        slides = member_array(field, "bar_slides", shape, "the sliding of the reinforcement")
        _, starts, stops, rates = slides[slides[:, 0] == bar].T
        in_bar = []
        for side in (1, -1):
            position, stretch = _stretches(field, bars.starts[bar], bars.tangents[bar], side)
            position, stretch = np.concatenate([position, starts, stops]), np.concatenate([stretch, rates, -rates])
            order = np.argsort(position)
            position, stretch = np.clip(position[order], 0, length), stretch[order]
            # Jumps that meet at a node act together: the bar slides over the little that is between them.
            first = np.diff(position, prepend=-1) > _TOGETHER
            node = np.cumsum(first) - 1
            gathering = bond * np.abs(stretch) @ (position - position[first][node])
            limits = np.minimum(bars.capacity[bar], bond * np.minimum(position[first], length - position[first]))
            in_bar.append(gathering + limits @ np.maximum(np.bincount(node, stretch), 0))
        return float(min(in_bar) + bond * np.abs(rates) @ np.abs(stops - starts))

    def _tension(self, field: StressField) -> Floats:
        shape = len(self._edges.bar), degree_of(field.coefficients) + 2
        return member_array(field, "bar_forces", shape, "the force in the reinforcement")

    def _pull(self, field: StressField) -> Floats:
        """The coefficients of the force that the bars put on the soil, along themselves."""
        tension = self._tension(field)
        return np.asarray(np.diff(tension) * (tension.shape[1] - 1) / self.mesh.side_lengths[self._edges.sides, None])


def _stretches(field: SlipLines, start: Floats, tangent: Floats, side: int) -> tuple[Floats, Floats]:
    """Where the soil just on this `side` of a straight line jumps along it, and by how much."""
    ends = field.mesh.points[field.lines]
    along, aside = dot(ends - start, tangent), side * cross(tangent, ends - start)
    # One that lies on it makes a detour to its own left, unless it is a spiral that turns left, as its jump does.
    leftwards = ~field.curved | (cross(*velocity_at(field.twists[:, None], ends).transpose(1, 0, 2)) < 0)
    detour = (np.abs(aside) <= TOLERANCE).all(axis=1) & (leftwards == (side * (along[:, 1] - along[:, 0]) > 0))
    along, aside = np.repeat(along, 2, axis=1), np.repeat(aside, 2, axis=1) + np.outer(detour, [0, 1, 1, 0]) - TOLERANCE
    line, piece = np.nonzero(np.diff(aside > 0, axis=1))
    before, after = aside[line, piece], aside[line, piece + 1]
    position = along[line, piece] + before / (before - after) * (along[line, piece + 1] - along[line, piece])
    return position, side * np.sign(before - after) * dot(velocity_at(field.twists[line], start), tangent)
