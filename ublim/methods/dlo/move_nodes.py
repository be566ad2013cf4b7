"""Moving the nodes of a mechanism to where it collapses soonest.

This only steers: the moved nodes go into the next mesh, where the mechanism is solved and verified afresh.
"""

from dataclasses import replace

import numpy as np

from ublim.base.arrays import dot
from ublim.conic.retries import Solver
from ublim.methods.dlo.network import Network
from ublim.methods.dlo.shift import shift_program
from ublim.methods.goal import Goal

# The longest step: of a node as a share of its shortest line, and of a bend in radians. The first program
# only finds the rates, and the last steps are so small that they are all but exact.
_LONGEST_STEPS = (0, *[0.2] * 14, 0.05, 0.02, 5e-3, 1e-3)
_FIRST_STEP = 0.08
# What a misfit costs, in units of the largest force at a node.
_MISFIT_PRICE = 10
# A slip this much slower than the fastest is the interior-point solver's way of saying zero.
_AT_REST = 1e-6


def move_nodes(network: Network, goal: Goal, force: float, solver: Solver) -> Network:
    """A sequence of linear programs. What turns back takes shorter steps, and what goes on, longer ones."""
    count = len(network.rates)
    rates = np.zeros(len(network.layout.program(network.slips, goal).offset))
    rates[len(rates) - count :] = network.rates
    reach, turns = np.full(len(network.layout.points), _FIRST_STEP), np.full(count, _FIRST_STEP)
    last_steps, last_bends = np.zeros((len(reach), 2)), np.zeros(count)
    for longest in _LONGEST_STEPS:
        limits = np.minimum(reach, longest), np.minimum(turns, longest or _FIRST_STEP)
        shift = shift_program(network, goal, rates, *limits, _MISFIT_PRICE * force)
        solution = solver.for_prices(shift.program)
        if solution.status != "solved":
            break
        rates, steps, bends = shift.read(solution.unknowns)
        own = rates[len(rates) - count :]
        own[own < _AT_REST * own.max(initial=0)] = 0
        layout, held = network.moved(steps)
        network = Network(layout, layout.fitted(replace(network.slips, bend=network.slips.bend + bends), goal), own)
        reach = np.minimum(reach * np.where(held | (dot(steps, last_steps) < 0), 0.5, 1.25), max(_LONGEST_STEPS))
        turns = np.minimum(turns * np.where(bends * last_bends < 0, 0.5, 1.25), max(_LONGEST_STEPS))
        last_steps, last_bends = steps, bends
    return network
