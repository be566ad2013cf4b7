"""Reinforcement: bars that take tension, and slide through the soil against their bond."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from ublim.base.arrays import NONE, Floats, Ints
from ublim.meshing.edges import BarEdges
from ublim.methods.elements import bernstein
from ublim.methods.elements.members.limits import Limits
from ublim.methods.elements.members.member import Across, Carrying, Held, Member, Moving, Pull
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.sites import resolved, rows_times, selection
from ublim.section.section import Loading
from ublim.verify.fields import StressField


class _Bars(Member):
    @cached_property
    def edges(self) -> BarEdges:
        return BarEdges.of(self.section, self.mesh)

    @property
    def tangents(self) -> Floats:
        """At each of the soil's coefficients along the edges."""
        return np.repeat(self.section.bars.tangents[self.edges.bar], self.degree + 1, axis=0)

    @property
    def firsts(self) -> Ints:
        """The first edge of each bar."""
        return np.flatnonzero(np.diff(self.edges.bar, prepend=NONE))

    @property
    def anchored_lasts(self) -> Ints:
        """The last edge of each bar that is anchored at its far end."""
        lasts = np.flatnonzero(np.diff(self.edges.bar, append=NONE))
        return lasts[self.section.bars.anchored[:, 1]]

    def bond_and_bar(self, bond: csr_array, places: Floats, bond_weight: Floats, axial: csr_array) -> list[Sites]:
        """The same number of sites on each edge: for the bond, which is read at these `places` along it, and for the
        bar itself, whose very first is its head."""
        edges, bars = self.edges, self.section.bars
        if not len(edges.sides):
            return []
        limits = bars.bond[edges.bar, None] * edges.bond_shares(self.section, self.mesh, places)
        triangles, edge = edges.sides // 3, np.repeat(np.arange(len(edges.bar)), len(places))
        in_bond = Limits("bond", np.outer(limits, [1, 1]), bars.bond_is_divided[edges.bar[edge]], triangles[edge])
        terms = axial.shape[0] // len(edges.sides)
        bar = np.repeat(edges.bar, terms)
        tension = np.outer(bars.capacity[bar], [1, 0])
        tension[terms * self.firsts, 0] = bars.head_capacity
        in_bar = Limits("bar", tension, bars.capacity_is_divided[bar], np.repeat(triangles, terms))
        return in_bond.sites(bond, bond_weight[edge]) + in_bar.sites(axial, 1)


class MovingBars(_Bars, Moving):
    """The unknowns are the coefficients of each bar's velocity along itself. It may jump from edge to edge."""

    @property
    def count(self) -> int:
        return len(self.edges.bar) * (self.degree + 1)

    def arrays(self, values: Floats) -> dict[str, Floats]:
        return {"bar_velocities": values.reshape(-1, self.degree + 1)}

    def sites(self, own: csr_array, soil: Sequence[csr_array], held: Held) -> list[Sites]:
        edges, degree = self.edges, self.degree
        holding = edges.along_bars(bernstein.side_terms(edges.sides, degree)).ravel()
        _, soil_along = resolved(self.tangents, *(each[holding] for each in soil))
        sliding = csr_array(own - soil_along)
        goes_on = np.diff(np.repeat(edges.bar, degree + 1), prepend=NONE) == 0
        stretching = rows_times(1.0 * goes_on, csr_array(own - own[np.arange(self.count) - 1]))
        bars = self.section.bars
        if len(headed := np.flatnonzero(bars.has_head)):
            starts = (degree + 1) * self.firsts[headed]
            _, of_heads = resolved(bars.tangents[headed], *held(bars.holders[headed], bars.heads[headed])[:2])
            stretching = csr_array(stretching + selection(starts, self.count).T @ (own[starts] - of_heads))
        # A linear bond counts for each coefficient at the centroid of its polynomial.
        centroids = np.arange(1, degree + 2) / (degree + 2)
        found = self.bond_and_bar(sliding, centroids, self.mesh.side_lengths[edges.sides] / (degree + 1), stretching)
        if len(lasts := self.anchored_lasts):
            bar = edges.bar[lasts]
            at_tips = Limits(
                "tip", np.outer(bars.capacity[bar], [1, 0]), bars.capacity_is_divided[bar], edges.sides[lasts] // 3
            )
            found += at_tips.sites(csr_array(-own[(degree + 1) * lasts + degree]), 1)
        return found

    def stresses(self, field: StressField) -> dict[str, Floats]:
        tension = field.members["bar_forces"]
        degree = tension.shape[1] - 1
        pull = np.diff(tension) * degree / self.mesh.side_lengths[self.edges.sides, None]
        within = tension @ bernstein.side_weighted_means(self.degree - 1, degree).T
        return {
            "bond": (pull @ bernstein.side_weighted_means(self.degree, degree - 1).T).reshape(-1, 1),
            "bar": np.hstack([tension[:, :1], within]).reshape(-1, 1),
            "tip": tension[self.anchored_lasts, -1:],
        }


class CarryingBars(_Bars, Carrying):
    """The unknowns are the coefficients of the tension, which has one degree more than the soil's stress."""

    @property
    def count(self) -> int:
        return int(self._numbers.max(initial=-1)) + 1

    @property
    def sides(self) -> Ints:
        return np.append(self.edges.sides, self.mesh.twins[self.edges.sides])

    def arrays(self, values: Floats) -> dict[str, Floats]:
        return {"bar_forces": np.append(values, 0)[self._numbers]}

    def sites(self, own: csr_array) -> list[Sites]:
        places, weights = np.linspace(0, 1, self.degree + 1), np.ones(len(self.edges.bar))
        return self.bond_and_bar(self._pull @ own, places, weights, self._picked(self._numbers) @ own)

    def pulls(self, own: csr_array) -> list[Pull]:
        bars = self.section.bars
        return [Pull(bars.holders, bars.heads, bars.tangents, self._picked(self._numbers[self.firsts, 0]) @ own)]

    def equations(
        self, own: csr_array, across: Across, pulls: Sequence[Pull], loadings: Sequence[Loading]
    ) -> tuple[csr_array, Floats]:
        """The soil's traction jumps across a bar by the bar's pull."""
        along_sides = self.edges.along_bars(np.arange(self._pull.shape[0]).reshape(-1, self.degree + 1)).ravel()
        pull = self._pull[along_sides] @ own
        rows = csr_array(across(self.edges.sides) - vstack([rows_times(each, pull) for each in self.tangents.T]))
        return rows, np.zeros((rows.shape[0], len(loadings)))

    @cached_property
    def _numbers(self) -> Ints:
        """The unknown of each coefficient of tension, or `NONE` at an end that nothing holds, which carries none."""
        chain, bar = self.edges.chain(self.degree + 1), self.edges.bar
        starts, ends = chain[self.firsts, 0], chain[np.diff(bar, append=NONE) != 0, -1]
        loose = np.union1d(starts[~self.section.bars.has_head], ends[~self.section.bars.anchored[:, 1]])
        return np.where(np.isin(chain, loose), NONE, chain - np.searchsorted(loose, chain))

    @cached_property
    def _pull(self) -> csr_array:
        """The rate at which the tension grows along each bar: its pull on the soil."""
        rises = self._picked(self._numbers[:, 1:]) - self._picked(self._numbers[:, :-1])
        per_length = (self.degree + 1) / self.mesh.side_lengths[self.edges.sides]
        return rows_times(np.repeat(per_length, self.degree + 1), rises)
