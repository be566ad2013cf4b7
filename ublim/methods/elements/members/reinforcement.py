"""Reinforcement: bars that take tension, and slide through the soil against their bond."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array, vstack

from ublim.base.arrays import NONE, Floats, Ints
from ublim.meshing.edges import BarEdges
from ublim.methods.elements import bernstein
from ublim.methods.elements.criteria import Criterion
from ublim.methods.elements.members.member import Across, Carrying, Member, Moving
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.sites import resolved, rows_times, selection, taken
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

    def bond_and_bar(self, bond: csr_array, bond_weight: Floats, axial: csr_array) -> list[Sites]:
        """The same number of sites on each edge, for the bond and for the bar itself. Empty rows are left out."""
        edges, bars, found = self.edges, self.section.bars, []
        for kind, criterion, limits, rows, weight in (
            ("bond", _bond_criterion, bars.bond, bond, bond_weight),
            ("bar", _bar_criterion, bars.capacity, axial, np.ones(axial.shape[0])),
        )[: 2 * bool(len(edges.sides))]:
            edge = np.repeat(np.arange(len(edges.sides)), len(weight) // len(edges.sides))
            own = np.flatnonzero(np.diff(rows.indptr))
            places = taken([rows], weight, 0 * weight, edges.sides[edge] // 3, own)
            found.append(Sites(kind, partial(criterion, limits[edges.bar[edge[own]]]), *places))
        return found


class MovingBars(_Bars, Moving):
    """The unknowns are the coefficients of each bar's velocity along itself. It may jump from edge to edge."""

    @property
    def count(self) -> int:
        return len(self.edges.bar) * (self.degree + 1)

    def arrays(self, values: Floats) -> dict[str, Floats]:
        return {"bar_velocities": values.reshape(-1, self.degree + 1)}

    def sites(self, own: csr_array, soil: Sequence[csr_array]) -> list[Sites]:
        edges, degree = self.edges, self.degree
        holding = edges.along_bars(bernstein.side_terms(edges.sides, degree)).ravel()
        _, soil_along = resolved(self.tangents, *(each[holding] for each in soil))
        sliding = csr_array(own - soil_along)
        goes_on = np.diff(np.repeat(edges.bar, degree + 1), prepend=NONE) == 0
        stretching = rows_times(1.0 * goes_on, csr_array(own - own[np.arange(self.count) - 1]))
        weight = np.repeat(self.mesh.side_lengths[edges.sides] / (degree + 1), degree + 1)
        return self.bond_and_bar(sliding, weight, stretching)

    def stresses(self, field: StressField) -> dict[str, Floats]:
        tension = field.members["bar_forces"]
        degree = tension.shape[1] - 1
        pull = np.diff(tension) * degree / self.mesh.side_lengths[self.edges.sides, None]
        within = tension @ bernstein.side_weighted_means(self.degree - 1, degree).T
        return {
            "bond": (pull @ bernstein.side_weighted_means(self.degree, degree - 1).T).reshape(-1, 1),
            "bar": np.hstack([tension[:, :1], within]).reshape(-1, 1),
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
        pull = self._pull @ own
        return self.bond_and_bar(pull, np.ones(pull.shape[0]), self._picked(self._numbers) @ own)

    def equations(self, own: csr_array, across: Across, loadings: Sequence[Loading]) -> tuple[csr_array, Floats]:
        """The soil's traction jumps across a bar by the bar's pull."""
        along_sides = self.edges.along_bars(np.arange(self._pull.shape[0]).reshape(-1, self.degree + 1)).ravel()
        pull = self._pull[along_sides] @ own
        rows = csr_array(across(self.edges.sides) - vstack([rows_times(each, pull) for each in self.tangents.T]))
        return rows, np.zeros((rows.shape[0], len(loadings)))

    @cached_property
    def _numbers(self) -> Ints:
        """The unknown of each coefficient of tension, or `NONE` at the ends of a bar, which carry none."""
        chain, bar = self.edges.chain(self.degree + 1), self.edges.bar
        starts, ends = chain[np.diff(bar, prepend=NONE) != 0, 0], chain[np.diff(bar, append=NONE) != 0, -1]
        ends_before = 2 * bar[:, None] + 1
        return np.where(np.isin(chain, np.append(starts, ends)), NONE, chain - ends_before)

    def _picked(self, numbers: Ints) -> csr_array:
        return selection(numbers.ravel(), self.count)

    @cached_property
    def _pull(self) -> csr_array:
        """The rate at which the tension grows along each bar: its pull on the soil."""
        rises = self._picked(self._numbers[:, 1:]) - self._picked(self._numbers[:, :-1])
        per_length = (self.degree + 1) / self.mesh.side_lengths[self.edges.sides]
        return rows_times(np.repeat(per_length, self.degree + 1), rises)


def _bond_criterion(bond: Floats, factor: float) -> Criterion:
    """A bar slides through the soil, either way."""
    cost = np.outer(bond / factor, [1, 1])
    return Criterion(np.array([[1.0, -1]]), cost, cost, linear=2)


def _bar_criterion(capacity: Floats, factor: float) -> Criterion:
    """A bar stretches at its capacity and shortens freely. The factor does not reduce it."""
    cost = np.outer(capacity, [1, 0])
    return Criterion(np.array([[1.0, -1]]), cost, 0 * cost, linear=2)
