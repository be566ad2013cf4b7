"""What the programs of both bounds are made of: *sites* at which a criterion holds, and their state."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ublim.base.arrays import Bools, Floats, Ints
from ublim.methods.elements.criteria import Criterion, times
from ublim.methods.goal import Goal


@dataclass(frozen=True)
class Sites:
    """Places with one kind of criterion, which `criterion` gives for any factor on the strength.

    `operator` gives their strain or stress from the unknowns: one component for all of them, then the next.
    A strain does work over the site's `weight`, and its first component against the `pore` pressure.
    Each site has an `index` among all of its `kind`, which is "soil", "joint" or a member's own. It lies in or beside a
    `triangle`, unless that is `NONE`.
    """

    kind: str
    criterion: Callable[[float], Criterion]
    operator: csr_array
    weight: Floats
    pore: Floats
    index: Ints
    triangle: Ints

    @property
    def components(self) -> int:
        return int(self.operator.shape[0]) // len(self.index)


@dataclass(frozen=True)
class State:
    """The solution at some sites: plastic `flow` (k, z) times the weights, and effective `stress` (k, components).

    `ties` (k, further rows) are what stands for stress in the rows that tie the criterion together.
    """

    sites: Sites
    flow: Floats
    stress: Floats
    ties: Floats

    @property
    def shearing(self) -> Floats:
        """Each site's part in the plastic flow, weighted by its strength."""
        return np.asarray(np.abs((self.flow * self.sites.criterion(1).yardstick).sum(axis=1)))


@dataclass(frozen=True)
class Outcome:
    """A solution read back. `objective` is the scaled load factor, or the margin: negative where strength lacks."""

    unknowns: Floats
    objective: float
    states: list[State]
    # All of the program's unknowns, of which `unknowns` are the field's.
    whole: Floats

    def slack(self, goal: Goal, criterion: Criterion, stress: Floats) -> Floats:
        """How far stresses (k, components) are inside a criterion that is weakened by this outcome's margin."""
        cost = criterion.cost - (goal.kind != "load_factor") * self.objective * yardstick(goal, criterion)
        return np.asarray(cost - times(stress, criterion.flow[..., : stress.shape[1], :]))


def yardstick(goal: Goal, criterion: Criterion) -> Floats:
    return np.asarray(criterion.yardstick * criterion.measured + (goal.kind == "collapse") * is_limit(criterion))


def is_limit(criterion: Criterion) -> Bools:
    """The entries of the flow that cannot be negative."""
    place = np.arange(criterion.size) - criterion.linear
    return np.asarray((place < 0) | (place % criterion.cone < (1 if criterion.cone == 3 else 3)))


def in_rows(criteria: list[Criterion], values: list[Floats], zeros: int, between: Floats) -> Floats:
    """Values (k, z) for each group of sites, in the order of a program's rows. `between` follows the linear ones."""
    linear = [each.T.ravel()[: criterion.linear * len(each)] for criterion, each in zip(criteria, values, strict=True)]
    cones = [each.T.ravel()[cone_rows(criterion, len(each))] for criterion, each in zip(criteria, values, strict=True)]
    return np.concatenate([np.zeros(zeros), *linear, between, *cones])


def cone_rows(criterion: Criterion, count: int) -> Ints:
    """The rows of a flow that are in cones, one cone at a time."""
    rows = np.arange(criterion.linear * count, criterion.size * count)
    return rows.reshape(-1, criterion.cone, count).transpose(0, 2, 1).ravel()


def row_counts(criteria: list[Criterion]) -> tuple[list[int], list[int]]:
    """How many linear rows each group of sites has, and how many in cones."""
    linear = [each.linear * len(each.cost) for each in criteria]
    return linear, [each.cost.size - own for each, own in zip(criteria, linear, strict=True)]


def matrix_count(criteria: list[Criterion]) -> int:
    return sum((each.size - each.linear) // 6 * len(each.cost) for each in criteria if each.cone == 6)
