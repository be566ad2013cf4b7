"""The conic program over velocities: the least dissipation less work, with strains that obey the flow rule."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array, vstack

from ublim.base.arrays import Floats
from ublim.conic.program import Program, Solution
from ublim.conic.repair import projected
from ublim.methods.elements.criteria import Criterion, at_each_site, times
from ublim.methods.elements.plastic import (
    Outcome,
    Sites,
    State,
    cone_rows,
    in_rows,
    is_limit,
    matrix_count,
    row_counts,
    yardstick,
)
from ublim.methods.goal import Goal

# A part of the flow is solved for in terms of the strain only if its pivot is at least this.
_LEAST_PIVOT = 0.03


@dataclass(frozen=True)
class KinematicProgram:
    """`work` (n, 2) is that of the fixed and of the multiplied loads on each unknown.

    Every site must flow by `spare` more than its rule demands, as room in which to repair the solution.
    """

    goal: Goal
    sites: list[Sites]
    work: Floats
    spare: float = 0

    @cached_property
    def _criteria(self) -> list[Criterion]:
        return [sites.criterion(self.goal.factor) for sites in self.sites]

    @cached_property
    def program(self) -> Program:
        limits = [np.full(each.cost.shape, self.spare * each.has_flow_rule) * is_limit(each) for each in self._criteria]
        return replace(
            self._exact, offset=self._exact.offset - in_rows(self._criteria, limits, self._exact.zeros, np.empty(0))
        )

    def repaired(self, outcome: Outcome) -> Outcome:
        """With the equations of the flow rule met to rounding. The mechanism's size is free to change."""
        exact = self._exact
        free = Program(exact.cost, exact.matrix[1:], exact.offset[1:], exact.zeros - 1, exact.nonnegatives)
        return replace(outcome, unknowns=projected(free, outcome.whole)[: len(self.work)])

    @cached_property
    def _exact(self) -> Program:
        ties, flows = self._rows
        dissipation, strength = np.zeros(flows[0].shape[1]), np.zeros(flows[0].shape[1])
        linear, cones = [], []
        for sites, criterion, flow in zip(self.sites, self._criteria, flows, strict=True):
            count = len(sites.index)
            dissipation += (criterion.cost.T * sites.weight).ravel() @ flow
            strength += (yardstick(self.goal, criterion).T * sites.weight).ravel() @ flow
            linear.append(flow[: criterion.linear * count])
            cones.append(flow[cone_rows(criterion, count)])
        work = np.pad(self.work, [(0, len(strength) - len(self.work)), (0, 0)])
        cost, measure = self.goal.cost_and_measure(dissipation, work, strength)
        matrix = csr_array(vstack([csr_array(measure[None]), *ties, *linear, *cones]))
        matrix.eliminate_zeros()
        zeros, nonnegatives = (sum(each.shape[0] for each in rows) for rows in (ties, linear))
        offset = np.append(-1, np.zeros(matrix.shape[0] - 1))
        return Program(cost, matrix, offset, zeros + 1, nonnegatives, matrix_count(self._criteria))

    def read(self, solution: Solution) -> Outcome:
        ties, flows = self._rows
        objective, unknowns = float(solution.multipliers[0]), solution.unknowns
        linear, in_cones = row_counts(self._criteria)
        sizes = [1, *(each.shape[0] for each in ties), *linear, *in_cones]
        parts, groups = np.split(solution.multipliers, np.cumsum(sizes)), len(self.sites)
        outcome = Outcome(unknowns[: len(self.work)], objective, [], unknowns)
        for number, (sites, flow) in enumerate(zip(self.sites, flows, strict=True)):
            criterion, count = self._criteria[number], len(sites.index)
            slack = np.append(parts[1 + groups + number], parts[1 + 2 * groups + number])
            slack[cone_rows(criterion, count)] = parts[1 + 2 * groups + number]
            cost = outcome.slack(self.goal, criterion, np.zeros((count, 1)))
            solved, tied = _eliminate(criterion, sites.components)
            forces = times((cost.T * sites.weight - slack.reshape(-1, count)).T, solved)
            forces -= times(parts[1 + number].reshape(-1, count).T, tied)
            stress = forces[:, : sites.components] / sites.weight[:, None]
            used = cost - slack.reshape(-1, count).T / sites.weight[:, None]
            in_ties = times(used, _right_inverse(criterion.flow))[:, sites.components :]
            outcome.states.append(
                State(sites, ((flow @ unknowns).reshape(-1, count) * sites.weight).T, stress, in_ties)
            )
        return outcome

    @cached_property
    def _rows(self) -> tuple[list[csr_array], list[csr_array]]:
        """For each group of sites: the rows that must vanish, and those of its flow, one entry after another."""
        maps = [_eliminate(each, sites.components) for sites, each in zip(self.sites, self._criteria, strict=True)]
        own = [
            (solved.shape[-1] - sites.components) * len(sites.index)
            for sites, (solved, _) in zip(self.sites, maps, strict=True)
        ]
        ties, flows = [], []
        for number, (sites, (solved, tied)) in enumerate(zip(self.sites, maps, strict=True)):
            inputs = block_diag([sites.operator, eye_array(own[number], sum(own), k=sum(own[:number]))], format="csr")
            ties.append(csr_array(at_each_site(tied, len(sites.index)) @ inputs))
            flows.append(csr_array(at_each_site(solved, len(sites.index)) @ inputs))
        return ties, flows


def _right_inverse(flow: Floats) -> Floats:
    """The rows of a curve's flow are independent, which spares a decomposition at every site."""
    if flow.ndim == 2:
        return np.asarray(np.linalg.pinv(flow))
    return np.asarray(np.linalg.solve(flow @ flow.swapaxes(1, 2), flow).swapaxes(1, 2))


def _eliminate(criterion: Criterion, components: int) -> tuple[Floats, Floats]:
    """Solve `flow @ z = strain` for as much of z as is well determined, which keeps the program small.

    Gives z, and the equations that are left, in terms of the strain followed by the rest of z.
    """
    rows, columns = criterion.rows, criterion.size
    flows = criterion.flow if criterion.flow.ndim == 3 else criterion.flow[None]
    table = np.concatenate([np.tile(-np.eye(rows, components), (len(flows), 1, 1)), flows], axis=2)
    pivots: dict[int, int] = {}
    for _ in range(min(rows, columns)):
        sizes = np.abs(table[..., components:]).min(axis=0)
        sizes[list(pivots.values())] = 0
        row, column = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
        if sizes[row, column] < _LEAST_PIVOT:
            break
        pivot = table[:, row] / table[:, row, components + column, None]
        table -= table[..., components + column, None] * pivot[:, None]
        table[:, row], pivots[column] = pivot, row
    inputs = [*range(components), *(components + column for column in range(columns) if column not in pivots)]
    solved = np.tile(np.eye(columns, table.shape[2], components), (len(flows), 1, 1))
    solved[:, list(pivots)] = -table[:, list(pivots.values())]
    solved, tied = solved[..., inputs], np.delete(table, list(pivots.values()), axis=1)[..., inputs]
    return (solved, tied) if criterion.flow.ndim == 3 else (solved[0], tied[0])
