"""Reinforcement: a tension between 0 and the capacity, which changes along the bar by no more than the bond.

It ends at nothing unless it is anchored there, and starts at the force in its head, which is the same all along any
free length.
"""

from functools import cached_property

import numpy as np

from ublim.base.arrays import NONE, Floats, cross, dot, velocity_at
from ublim.meshing.edges import BarEdges
from ublim.verify.fields import SlipLines, StressField, VelocityField, degree_of
from ublim.verify.members.member import Held, Member, Pulls, Yielding, member_array
from ublim.verify.mesh import TOLERANCE
from ublim.verify.polynomials import on_sides, side_points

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

    def pulls(self, field: StressField) -> Pulls:
        bars = self.section.bars
        return Pulls.pinned(bars.holders, bars.heads, self._at_heads(field)[:, None] * bars.tangents)

    def imbalance(self, field: StressField, tractions: Floats, pulls: Pulls) -> float:
        """The tension must run on from edge to edge, and be nothing at an end that nothing holds."""
        tension, bar = self._tension(field), self._edges.bar
        at_starts, at_ends = tension[:, 0], tension[:, -1]
        is_first, is_last = np.diff(bar, prepend=NONE) != 0, np.diff(bar, append=NONE) != 0
        arriving = np.where(is_first, at_starts * self.section.bars.has_head[bar], np.roll(at_ends, 1))
        leaps = np.append(at_starts - arriving, at_ends[is_last & ~self.section.bars.anchored[bar, 1]])
        return float(np.abs(leaps).max(initial=0) / self.mesh.side_lengths[self._edges.sides].min(initial=1))

    def overstress(self, field: StressField, factor: float) -> float:
        bars, bar, tension = self.section.bars, self._edges.bar[:, None], self._tension(field)
        capacity, head, bond = self._limits(factor)
        in_bar = np.maximum(tension - capacity[bar], -tension) / bars.lengths[bar]
        in_head = ((self._at_heads(field) - head) / bars.lengths)[bars.has_head]
        # The coefficients of a linear bond are its values at even steps.
        shares = self._edges.bond_shares(self.section, self.mesh, np.linspace(0, 1, tension.shape[1] - 1))
        in_bond = np.abs(self._pull(field)) - bond[bar] * shares
        return float(np.concatenate([in_bar, in_head, in_bond], axis=None).max(initial=-np.inf))

    def yielding(self, field: VelocityField | SlipLines, factor: float, held: Held) -> list[Yielding]:
        """Sliding through the soil, and stretching, which includes any gap from one edge to the next or to the head."""
        edges, bars = self._edges, self.section.bars
        of_heads, (capacity, head, bond) = dot(held(bars.holders, bars.heads), bars.tangents), self._limits(factor)
        if isinstance(field, SlipLines):
            return [each for bar in range(len(bond)) for each in self._crossed(field, bar, factor, of_heads[bar])]
        of_soil = dot(edges.along_bars(on_sides(field.coefficients)[edges.sides]), bars.tangents[edges.bar, None])
        of_bar = member_array(field, "bar_velocities", of_soil.shape, "the movement of the reinforcement")
        terms = of_bar.shape[1]
        bar, sliding = np.repeat(edges.bar, terms), (of_bar - of_soil).ravel()
        points = edges.along_bars(side_points(self.mesh, edges.sides, np.linspace(0, 1, terms))).reshape(-1, 2)
        shares = edges.bond_shares(self.section, self.mesh, np.arange(1, terms + 1) / (terms + 1)).ravel()
        in_bond = bond[bar] * shares * np.abs(sliding) * np.repeat(self.mesh.side_lengths[edges.sides], terms) / terms
        is_first = np.diff(bar, prepend=NONE) != 0
        stretching = np.maximum(of_bar.ravel() - np.where(is_first, of_heads[bar], np.roll(of_bar.ravel(), 1)), 0)
        at_head = is_first & (head < capacity)[bar]
        points[is_first] = np.where(at_head[is_first, None], bars.heads, (bars.heads + bars.starts) / 2)
        tips = np.flatnonzero((np.diff(bar, append=NONE) != 0) & bars.anchored[bar, 1])
        torn = np.maximum(-of_bar.ravel()[tips], 0)
        return [
            Yielding("reinforcement", "capacity", bar[tips], points[tips], torn, capacity[bar[tips]] * torn),
            Yielding("reinforcement", "bond", bar, points, sliding, in_bond),
            Yielding("reinforcement", "capacity", bar, points, stretching, capacity[bar] * stretching * ~at_head),
            Yielding("reinforcement", "head.capacity", bar, points, stretching, head[bar] * stretching * at_head),
        ]

    def _crossed(self, field: SlipLines, bar: int, factor: float, of_head: float) -> list[Yielding]:
        """A bar among slip lines, held by the soil on whichever side makes it dissipate the less.

        Wherever it is stretched it breaks, or its far end pulls out, or its near end does with its head.
        """
        bars, length = self.section.bars, self.section.bars.lengths[bar]
        capacity, head, bond = (each[bar] for each in self._limits(factor))
        rows = len(np.atleast_1d(field.members["bar_slides"])) if "bar_slides" in field.members else 1
        slides = member_array(field, "bar_slides", (rows, 4), "the sliding of the reinforcement")
        _, starts, stops, rates = slides[slides[:, 0] == bar].T

        def at(key: str, position: Floats, rate: Floats, dissipation: Floats) -> Yielding:
            points = bars.starts[bar] + position[:, None] * bars.tangents[bar]
            return Yielding("reinforcement", key, np.full(len(position), bar), points, rate, dissipation)

        held_by = []
        for side in (1, -1):
            position, stretch = _stretches(field, bars.starts[bar], bars.tangents[bar], side)
            position = np.concatenate([[0], position, starts, stops])
            stretch, order = np.concatenate([[-of_head], stretch, rates, -rates]), np.argsort(position)
            position, stretch = np.clip(position[order], 0, length), stretch[order]
            # Jumps that meet at a node act together: the bar slides over the little that is between them.
            first = np.diff(position, prepend=-1) > _TOGETHER
            node, nodes = np.cumsum(first) - 1, position[first]
            gathering = bond * np.abs(stretch) * (position - nodes[node])
            stretched = np.maximum(np.bincount(node, stretch), 0)
            gripping = bars.gripping(bar, np.append(nodes, length))
            before, beyond = bond * gripping[:-1], bond * (gripping[-1] - gripping[:-1])
            near, far = head + before, beyond + capacity * bars.anchored[bar, 1]
            breaks, loosens = capacity <= np.minimum(near, far), (near < capacity) & (near < far)
            pulled = np.where(loosens, before, far) * ~breaks
            held_by.append(
                [
                    at("bond", position, stretch, gathering),
                    at("bond", nodes, stretched, pulled * stretched),
                    at("capacity", nodes, stretched, capacity * breaks * stretched),
                    at("head.capacity", 0 * nodes, stretched, head * loosens * stretched),
                ]
            )
        spans = bars.gripping(bar, stops) - bars.gripping(bar, starts)
        sliding = at("bond", (starts + stops) / 2, rates, bond * np.abs(rates * spans))
        return [*min(held_by, key=lambda side: sum(each.dissipation.sum() for each in side)), sliding]

    def _limits(self, factor: float) -> tuple[Floats, Floats, Floats]:
        """The capacities of the bars and of their heads, and the bond."""
        bars = self.section.bars
        of_steel, of_bond = (np.where(each, factor, 1) for each in (bars.capacity_is_divided, bars.bond_is_divided))
        return bars.capacity / of_steel, bars.head_capacity / of_steel, bars.bond / of_bond

    def _at_heads(self, field: StressField) -> Floats:
        return np.asarray(self._tension(field)[np.diff(self._edges.bar, prepend=NONE) != 0, 0])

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
