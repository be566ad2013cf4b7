"""Solvers run in processes of their own, so that the time limit holds and none of them can crash us."""

import numpy as np

from ublim.base.clock import Clock
from ublim.base.processes import Crashed
from ublim.conic import SOLVERS
from ublim.conic.program import Attempt, Program, Solution


def solve(program: Program, attempt: Attempt, clock: Clock) -> Solution:
    """Solve in a worker. Raises `OutOfTime`, even in mid-solve."""
    try:
        solution: Solution = SOLVERS.call("solve_program", (program, attempt), clock)
    except Crashed as error:
        return Solution("failed", np.empty(0), np.empty(0), str(error))
    return solution


def usable_solvers(with_cones: bool, clock: Clock) -> list[str]:
    """The names of the installed solvers that take linear programs, or cone programs too."""
    return list(SOLVERS.call("usable_solvers", (with_cones,), clock))
