"""Every place that holds a lower bound back, found at once.

A lower bound is set by the one worst place of its mesh, and its plastic flow shows only that place. So each round would
mend one. Here the stress must stand close to the upper bound, and each triangle may borrow the strength that it lacks.
"""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ublim.base.arrays import Floats
from ublim.conic.retries import Solver
from ublim.methods.elements.stress import StressElements
from ublim.methods.goal import Goal, load_scale

# The stress is asked to stand at this share of the upper bound.
_AIM = 0.92
# The program only steers, so it may stop this far short of its optimum and leave this residual.
_ROUGH, _RESIDUAL = 0.01, 1e-6
# A triangle that lacks less than this share of its strength lacks none.
_TRACE = 2e-3


@dataclass(frozen=True)
class Shortfall:
    """What each triangle `lacks`, as a share of its strength; and its share of the program's plastic `flow`."""

    lacks: Floats
    flow: Floats

    @property
    def shares(self) -> Floats:
        """Each triangle's part in holding the stress back. A small lack counts too: it would be the next worst."""
        lacking = np.sqrt(self.lacks)
        return np.asarray((lacking / lacking.sum() + self.flow) / 2)


def find_shortfall(stresses: StressElements, upper: float, solver: Solver) -> Shortfall | None:
    """`None` if nothing lacks strength, or the program could not be solved."""
    section, weights = stresses.section, np.sqrt(stresses.mesh.areas)
    factor, load = (
        (_AIM * upper, 0.0) if section.quantity == "safety_factor" else (1, _AIM * upper * load_scale(section))
    )
    static = stresses.program(Goal("margin", factor))
    program = static.shortfall(weights / weights.mean(), load)
    solutions = islice(solver.for_cones(program, 1, _ROUGH, _RESIDUAL), 2)
    if (solution := next((each for each in solutions if each.status == "solved"), None)) is None:
        return None
    lacks, stress = np.split(solution.unknowns, [len(weights)])
    if lacks.max() <= _TRACE:
        return None
    multipliers = np.delete(solution.multipliers, program.zeros + np.arange(len(weights)))
    flow = stresses.flow_shares(static.read(replace(solution, unknowns=np.append(0, stress), multipliers=multipliers)))
    return Shortfall(np.where(lacks > _TRACE, lacks, 0), flow / (flow.sum() or 1))
