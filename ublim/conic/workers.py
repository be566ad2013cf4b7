"""Solvers run in processes of their own, so that the time limit holds and none of them can crash us."""

import numpy as np

from ublim.clock import Clock
from ublim.conic.program import Attempt, Program, Solution
from ublim.processes import Children, Crashed

_SOLVERS = Children("ublim.conic.cvxpy_call")


def warm_up(count: int) -> None:
    """Start workers now, so that they import cvxpy while the mesh is made."""
    _SOLVERS.warm_up(count)


def solve(program: Program, attempt: Attempt, clock: Clock) -> Solution:
    """Solve in a worker. Raises `OutOfTime`, even in mid-solve."""
    try:
        solution: Solution = _SOLVERS.call("solve_program", (program, attempt), clock)
    except Crashed:
        return Solution("failed", np.empty(0), np.empty(0))
    return solution


def usable_solvers(with_cones: bool, clock: Clock) -> list[str]:
    """The names of the installed solvers that take linear programs, or cone programs too."""
    return list(_SOLVERS.call("usable_solvers", (with_cones,), clock))
