"""Solving conic programs."""

from ublim.base.processes import Children

# Here, so that the command can start them before it has imported anything slow.
SOLVERS = Children("ublim.conic.cvxpy_call")
