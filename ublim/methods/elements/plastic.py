"""What the programs of both bounds are made of: *sites* at which a criterion holds, and their state."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ublim.arrays import Floats, Ints
from ublim.methods.elements.criteria import Criterion
from ublim.methods.goal import Goal


@dataclass(frozen=True)
class Sites:
    """Places with one criterion.

    `operator` gives their strain or stress from the unknowns: one component for all of them, then the next.
    A strain does work over the site's `weight`. `strength` is the yardstick for a margin, and `index` holds the
    caller's own numbers for the sites.
    """

    criterion: Criterion
    operator: csr_array
    weight: Floats
    strength: Floats
    index: Ints

    def yardstick(self, goal: Goal) -> Floats:
        """The cost (k, z) that a unit of margin takes away."""
        criterion = self.criterion
        place = np.arange(len(criterion.shearing)) - criterion.linear
        any_flow = (place < 0) | (place % 3 == 0)
        return self.strength[:, None] / goal.factor * criterion.shearing + (goal.kind == "collapse") * any_flow

    @property
    def components(self) -> int:
        return int(self.operator.shape[0]) // len(self.index)


@dataclass(frozen=True)
class State:
    """The solution at some sites: plastic `flow` (k, z) times the weights, and `stress` (k, components)."""

    sites: Sites
    flow: Floats
    stress: Floats

    @property
    def shearing(self) -> Floats:
        """Each site's part in the plastic flow, weighted by its strength."""
        return self.sites.strength * (self.flow @ self.sites.criterion.shearing)


@dataclass(frozen=True)
class Outcome:
    """A solution read back. `objective` is the scaled load factor, or the margin: negative where strength lacks."""

    unknowns: Floats
    objective: float
    states: list[State]

    def slack(self, goal: Goal, sites: Sites, criterion: Criterion, stress: Floats) -> Floats:
        """How far stresses (k, components) are inside a criterion that is weakened by this outcome's margin."""
        cost = criterion.cost - (goal.kind != "load_factor") * self.objective * replace(
            sites, criterion=criterion
        ).yardstick(goal)
        return np.asarray(cost - stress @ criterion.flow[: stress.shape[1]])


def cone_rows(criterion: Criterion, count: int) -> Ints:
    """The rows of a flow that are in second-order cones, three at a time."""
    rows = np.arange(criterion.linear * count, len(criterion.cost) * count)
    return rows.reshape(-1, 3, count).transpose(0, 2, 1).ravel()
