"""Reinforcement: a tension between 0 and the capacity, which changes along the bar by no more than the bond."""

from functools import cached_property

import numpy as np

from ublim.base.arrays import NONE, Floats, dot
from ublim.errors import VerificationError
from ublim.meshing.edges import BarEdges
from ublim.verify.balance import Work
from ublim.verify.fields import SlipLines, StressField, VelocityField, degree_of
from ublim.verify.members.member import Member, member_array
from ublim.verify.polynomials import on_sides


class Bars(Member):
    """In the order of `BarEdges`: `bar_forces` (edges, degree + 2) are the coefficients of the tension, and
    `bar_velocities` (edges, degree + 1) those of the bar's velocity along itself."""

    arrays = ("bar_forces", "bar_velocities")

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
            if len(bars.bond):
                raise VerificationError("Slip lines cannot be checked against reinforcement.")
            return Work()
        of_soil = dot(edges.along_bars(on_sides(field.coefficients)[edges.sides]), bars.tangents[edges.bar, None])
        of_bar = member_array(field, "bar_velocities", of_soil.shape, "the movement of the reinforcement")
        sliding = np.abs(of_bar - of_soil).mean(axis=1)
        in_bond = bars.bond[edges.bar] * sliding @ self.mesh.side_lengths[edges.sides] / factor
        bar = np.repeat(edges.bar, of_bar.shape[1])
        stretching = np.maximum(np.diff(of_bar.ravel()), 0) * (np.diff(bar) == 0)
        return Work(dissipation=float(in_bond + bars.capacity[bar[1:]] @ stretching))

    def _tension(self, field: StressField) -> Floats:
        shape = len(self._edges.bar), degree_of(field.coefficients) + 2
        return member_array(field, "bar_forces", shape, "the force in the reinforcement")

    def _pull(self, field: StressField) -> Floats:
        """The coefficients of the force that the bars put on the soil, along themselves."""
        tension = self._tension(field)
        return np.asarray(np.diff(tension) * (tension.shape[1] - 1) / self.mesh.side_lengths[self._edges.sides, None])
