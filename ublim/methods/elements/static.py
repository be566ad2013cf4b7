"""The conic program over stresses: the greatest load, or margin, at which they balance and stay within yield."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, vstack

from ublim.base.arrays import NONE, Floats
from ublim.conic.program import Program, Solution
from ublim.conic.repair import repaired
from ublim.methods.elements.criteria import Criterion, at_each_site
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

# In units of the typical strength.
_LEAST_STRENGTH, _STRONG = 0.05, 5
# The most that is kept back from a clay's strength, in shaves of that strength.
_MOST_OF_CLAY = 50


@dataclass(frozen=True)
class StaticProgram:
    """`equilibrium @ stresses` equals the fixed and multiplied `loads` (equations, 2).

    The objective stops at the `ceiling`, so that there is a field even where nothing can collapse. The share
    `shave` is kept back from every limit, as room in which to repair the solution.
    """

    goal: Goal
    sites: list[Sites]
    equilibrium: csr_array
    loads: Floats
    ceiling: float | None = None
    shave: float = 0

    @cached_property
    def _criteria(self) -> list[Criterion]:
        return [sites.criterion(self.goal.factor) for sites in self.sites]

    @cached_property
    def program(self) -> Program:
        limits = [_room_kept(sites, each) for sites, each in zip(self.sites, self._criteria, strict=True)]
        ceiling = np.zeros(int(self.ceiling is not None))
        kept_back = in_rows(self._criteria, limits, len(self.loads), ceiling)
        exact, (rows, columns) = self._exact, self._scales
        matrix = csr_array(diags_array(1 / rows) @ exact.matrix @ diags_array(columns))
        return replace(exact, matrix=matrix, offset=(exact.offset - self.shave * kept_back) / rows)

    @property
    def least_capacity(self) -> float:
        """Of the members, as a stress."""
        limits = [each.cost.max() / each.flow.max() for each in self._criteria if not each.has_flow_rule]
        return float(min(limits, default=np.inf))

    @cached_property
    def _scales(self) -> tuple[Floats, Floats]:
        """Of the rows and unknowns. In strong ground they go with its strength, so that all are of one size."""
        exact = self._exact
        columns = np.ones(len(exact.cost))
        for sites, criterion in zip(self.sites, self._criteria, strict=True):
            if sites.kind == "soil":
                site, unknown = sites.operator.nonzero()
                columns[1 + unknown] = np.maximum(criterion.cost[site % len(sites.index), 0] / _STRONG, 1)
        rows = np.ones(len(exact.offset))
        row, unknown = exact.matrix.nonzero()
        np.maximum.at(rows, row, columns[unknown])
        for cones, size in (
            (slice(exact.zeros + exact.nonnegatives, exact.first_matrix), 3),
            (slice(exact.first_matrix, None), 6),
        ):
            rows[cones] = np.repeat(rows[cones].reshape(-1, size).max(axis=1), size)
        return rows, columns

    def shortfall(self, weights: Floats, load_factor: float) -> Program:
        """The least strength that the triangles lack at this scaled load factor, each by its own of the `weights`.

        Its first unknowns are that lack in each triangle, as a share of its strength. A margin shows only the worst.
        """
        lacks, count = [], len(weights)
        for sites, criterion in zip(self.sites, self._criteria, strict=True):
            least = _LEAST_STRENGTH * is_limit(criterion) * (sites.kind == "soil")
            given = np.maximum(yardstick(self.goal, criterion), least) * (sites.triangle != NONE)[:, None]
            lacks.append((given, np.broadcast_to(sites.triangle[:, None], given.shape)))
        ceiling, whole = np.zeros(int(self.ceiling is not None)), self.program
        given, triangle = (
            in_rows(self._criteria, list(each), len(self.loads), ceiling) for each in zip(*lacks, strict=True)
        )
        rows, scales = np.flatnonzero(given), self._scales[0]
        helped = csr_array(
            (given[rows] / scales[rows], (rows, triangle[rows].astype(np.intp))), shape=(len(given), count)
        )
        matrix = csr_array(hstack([helped, whole.matrix[:, 1:]]))
        offset = whole.offset - load_factor * np.pad(self.loads[:, 1], (0, len(given) - len(self.loads))) / scales
        zeros = whole.zeros
        return replace(
            whole,
            cost=np.pad(weights, (0, matrix.shape[1] - count)),
            matrix=csr_array(vstack([matrix[:zeros], eye_array(count, matrix.shape[1]), matrix[zeros:]])),
            offset=np.insert(offset, zeros, np.zeros(count)),
            nonnegatives=whole.nonnegatives + count,
        )

    def repaired(self, outcome: Outcome) -> Outcome:
        """In equilibrium and within its limits to rounding, if that can be done. Half of a margin is left to spend."""
        objective = outcome.objective
        if self.goal.kind == "margin":
            objective = objective / 2 if objective > 0 else min(objective + self.shave, 0)
        unknowns = repaired(self._exact, np.append(objective, outcome.whole[1:]), held=1)
        return replace(outcome, unknowns=unknowns[1 : 1 + self.equilibrium.shape[1]])

    @cached_property
    def _exact(self) -> Program:
        """The unknowns are the objective, the stresses, and those of the rows that tie a criterion together."""
        margin = self.goal.kind == "margin"
        ties = [
            (each.rows - sites.components) * len(sites.index)
            for sites, each in zip(self.sites, self._criteria, strict=True)
        ]
        linear, cones = [], []
        for number, sites in enumerate(self.sites):
            criterion, count = self._criteria[number], len(sites.index)
            spare = yardstick(self.goal, criterion).T.reshape(-1, 1) * margin
            own = eye_array(ties[number], sum(ties), k=sum(ties[:number]))
            flow = [
                at_each_site(part, count) for part in np.split(criterion.flow.swapaxes(-1, -2), [sites.components], -1)
            ]
            rows = -csr_array(hstack([csr_array(spare), flow[0] @ sites.operator, flow[1] @ own]))
            offset = criterion.cost.T.ravel()
            linear.append((rows[: criterion.linear * count], offset[: criterion.linear * count]))
            cones.append((rows[cone_rows(criterion, count)], offset[cone_rows(criterion, count)]))
        fixed, multiplied = self.loads.T
        growing = csr_array(-multiplied[:, None] * (not margin))
        balance = hstack([growing, self.equilibrium, csr_array((len(fixed), sum(ties)))])
        cost = -np.eye(1, balance.shape[1])[0]
        if self.ceiling is not None:
            linear.append((csr_array(cost[None]), np.array([self.ceiling])))
        matrix = csr_array(vstack([balance, *(rows for rows, _ in linear + cones)]))
        matrix.eliminate_zeros()
        offsets = np.concatenate([-fixed, *(offset for _, offset in linear + cones)])
        return Program(
            cost, matrix, offsets, len(fixed), sum(len(offset) for _, offset in linear), matrix_count(self._criteria)
        )

    def read(self, solution: Solution) -> Outcome:
        rows, columns = self._scales
        solution = replace(solution, unknowns=solution.unknowns * columns, multipliers=solution.multipliers / rows)
        stresses, rest = np.split(solution.unknowns[1:], [self.equilibrium.shape[1]])
        linear, cones = row_counts(self._criteria)
        sizes = [len(self.loads), *linear, self.ceiling is not None, *cones]
        parts, states = np.split(solution.multipliers, np.cumsum(sizes)), []
        for number, sites in enumerate(self.sites):
            count, in_cones = len(sites.index), parts[2 + len(self.sites) + number]
            flow = np.append(parts[1 + number], in_cones)
            flow[cone_rows(self._criteria[number], count)] = in_cones
            ties, rest = np.split(rest, [(self._criteria[number].rows - sites.components) * count])
            states.append(
                State(sites, *(each.reshape(-1, count).T for each in (flow, sites.operator @ stresses, ties)))
            )
        return Outcome(stresses, float(solution.unknowns[0]), states, solution.unknowns)


def _room_kept(sites: Sites, criterion: Criterion) -> Floats:
    """What a unit of shave takes from each cost."""
    if sites.kind == "joint" and criterion.linear < criterion.size:
        # A contact that has lifted off must stay free to carry nothing: a slender wall could not press on it.
        return criterion.yardstick
    limits = np.maximum(criterion.yardstick, criterion.cost * is_limit(criterion))
    # The solver's error does not shrink with the strength, as that does towards a cohesionless surface.
    least = _LEAST_STRENGTH * (limits > 0) * (sites.kind == "soil")
    # But clay cannot make up for what is kept back by a greater pressure, so it must keep most of its strength.
    is_clay = np.abs(criterion.cost - criterion.yardstick).max(axis=1, keepdims=True) == 0
    return np.maximum(limits, np.where(is_clay, np.minimum(least, _MOST_OF_CLAY * limits), least))
