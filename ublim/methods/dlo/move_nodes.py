"""Moving the nodes of a mechanism to where it collapses soonest. The jumps then close only nearly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ublim.base.arrays import NONE, Floats, dot
from ublim.conic.retries import Solver
from ublim.methods.dlo.add_lines import Optimum, shear_work
from ublim.methods.dlo.chords import Chords
from ublim.methods.dlo.layout import Layout
from ublim.methods.dlo.network import Network
from ublim.methods.dlo.shift import Shift
from ublim.methods.goal import Goal, load_scale
from ublim.verify.record import next_factor

# The longest step: of a node as a share of its shortest line, and of a bend in radians. The last steps are so small
# that they are all but exact, and from the third on are solved at a vertex, where every idle slip is quite at rest.
_FIRST_STEP, _LONGEST_STEP, _LAST_STEPS = 0.12, 0.2, (0.05, 0.01, 1e-3, 1e-4)
# What a misfit costs, in units of the largest force at a node.
_MISFIT_PRICE = 10
# As shares of the fastest slip: a misfit that is of no account; the interior-point solver's way of saying zero; and a
# slip that is not worth nodes of its own.
_SMALL_MISFIT, _AT_REST, _NEGLIGIBLE = 1e-5, 1e-6, 1e-5
# While the factor changes by less than this share, so does the work of the shear strength.
_SAME_WORK = 0.03
# As shares of the fastest slip: below the first, a toll falls with the rate; below the second, a line has gone.
_FADED, _GONE = 0.01, 1e-4
_THINNING_STEPS, _THINNING_STEP = 6, 0.06


@dataclass(frozen=True)
class Moving:
    """A network with the `rates` of all its unknowns, and the `objective` that they give.

    If the `goal` is a margin, its factor follows the steps, so that the margin stays near zero. With `tolls`, each
    slip is given up unless it is worth about that share of the bound.
    """

    network: Network
    goal: Goal
    rates: Floats
    objective: float
    price: float
    tolls: Floats | None = None
    # What the last step left open, as a share of the fastest slip.
    misfit: float = 0
    # How fast the margin falls as strength is taken away, and the factor at which that was found.
    shear_work: tuple[float, float] = (0, np.inf)

    @classmethod
    def of(cls, network: Network, goal: Goal, force: float, solver: Solver) -> Self:
        """Find the rates, with the nodes held. `force` is about the largest at a node."""
        rates = np.zeros(len(network.layout.program(network.slips, goal).offset))
        rates[len(rates) - len(network.rates) :] = network.rates
        start = cls(network, goal, rates, np.inf, _MISFIT_PRICE * force)
        found = start.step(np.zeros(len(network.layout.points)), np.full(len(network.rates), _FIRST_STEP), solver)
        return found or start

    @classmethod
    def of_optimum(cls, layout: Layout, vertex: Optimum, centred: Optimum, solver: Solver) -> Self:
        """A `vertex` has the fewest slips, but may have any forces where nothing moves."""
        rates = vertex.rates * (vertex.rates > _NEGLIGIBLE * vertex.rates.max(initial=0))
        goal = centred.goal
        network = Network.of(layout.section, Chords.of(layout, vertex.slips, rates, goal))
        return cls.of(network, goal, float(np.abs(centred.forces).max()), solver)

    @property
    def chords(self) -> Chords:
        return Chords.of(self.network.layout, self.network.slips, self.network.rates, self.goal)

    def on(self, network: Network, solver: Solver) -> Self:
        """The same mechanism on other lines."""
        return self.of(network, self.goal, self.price / _MISFIT_PRICE, solver)

    @property
    def estimate(self) -> float:
        """Of the bound. It steers, and is never reported."""
        return (
            self.goal.factor if self.goal.kind == "margin" else self.objective / load_scale(self.network.layout.section)
        )

    def step(self, reach: Floats, turns: Floats, solver: Solver) -> Self | None:
        shift = Shift.of(self.network, self.goal, self.rates, reach, turns)
        program = shift.program(self.price)
        cost = program.cost
        if self.tolls is not None and np.isfinite(self.objective):
            # The slope of the logarithm of each rate, which stands for counting the lines.
            slopes = self.tolls / (self.network.rates + _FADED * self.network.rates.max(initial=0) + 1e-9)
            slopes *= 1 if self.goal.kind != "load_factor" else abs(self.objective)
            padding = len(self.rates) - len(slopes), len(cost) - len(self.rates)
            program = replace(program, cost=cost + np.pad(slopes, padding))
        exact = max(reach.max(), turns.max(initial=0)) <= _LAST_STEPS[2]
        solution = next(solver.for_vertex(program), None) if exact else solver.for_prices(program)
        if solution is None or solution.status != "solved":
            return None
        rates, steps, bends = shift.read(solution.unknowns)
        goal, objective, (work, found_at) = self.goal, float(cost @ solution.unknowns), self.shear_work
        if goal.kind == "margin":
            if abs(goal.factor / found_at - 1) > _SAME_WORK:
                forces = solution.multipliers[: shift.dual.matrix.shape[1] - 1]
                work = shear_work(self.network.layout, self.network.slips, goal, shift.dual, forces, rates)
                found_at = goal.factor
            goal = replace(goal, factor=next_factor(goal.factor, objective, work))
        own = rates[len(rates) - len(bends) :]
        own[own < _AT_REST * (not exact) * own.max(initial=0)] = 0
        return replace(
            self,
            network=self.network.stepped(steps, bends, own, goal),
            goal=goal,
            rates=rates,
            objective=objective,
            misfit=float(solution.unknowns[len(rates) + len(shift.live) :].sum() / np.abs(rates).max()),
            shear_work=(work, found_at),
        )


def move_nodes(moving: Moving, solver: Solver, most_steps: int, worth: float) -> Moving:
    """A sequence of linear programs. What turns back takes shorter steps, and what goes on, longer ones.

    They end once a few have gained less than the share `worth` each.
    """
    points, bends = len(moving.network.layout.points), len(moving.network.rates)
    reach, turns = np.full(points, _FIRST_STEP), np.full(bends, _FIRST_STEP)
    last_steps, last_bends, estimates = np.zeros((points, 2)), np.zeros(bends), [moving.estimate]
    retries = 3
    plan = [_LONGEST_STEP] * most_steps + list(_LAST_STEPS)
    while plan:
        longest, before = plan.pop(0), moving.network
        if (found := moving.step(np.minimum(reach, longest), np.minimum(turns, longest), solver)) is None:
            break
        # So short a step could not undo the error of the last.
        if longest < _LONGEST_STEP and found.misfit > max(moving.misfit, _SMALL_MISFIT):
            if retries == 0:
                break
            plan, retries = [min(3 * longest, _LONGEST_STEP), longest, *plan], retries - 1
            reach, turns = np.maximum(reach, longest), np.maximum(turns, longest)
            continue
        moving = found
        steps, turned = (
            moving.network.layout.points - before.layout.points,
            moving.network.slips.bend - before.slips.bend,
        )
        turned_back = (dot(steps, last_steps) < 0) | moving.network.held
        reach = np.minimum(reach * np.where(turned_back, 0.5, 1.25), _LONGEST_STEP)
        turns = np.minimum(turns * np.where(turned * last_bends < 0, 0.5, 1.25), _LONGEST_STEP)
        last_steps, last_bends = steps, turned
        estimates.append(moving.estimate)
        if _has_settled(estimates, worth):
            plan = plan[-len(_LAST_STEPS) :]
    return moving


def thinned(moving: Moving, solver: Solver, toll: float) -> Moving:
    """Without the lines that gain less than about the share `toll` of the bound. The rest move to make up for them."""
    layout, slips = moving.network.layout, moving.network.slips
    moving = replace(moving, tolls=np.where(layout.candidates.segment[slips.line] == NONE, toll, 0.0))
    reach, turns = np.full(len(layout.points), _THINNING_STEP), np.full(len(slips.line), _THINNING_STEP)
    for _ in range(_THINNING_STEPS):
        moving = moving.step(reach, turns, solver) or moving
    chords = moving.chords
    return moving.on(Network.of(layout.section, chords.take(chords.rate > _GONE * chords.rate.max(initial=0))), solver)


def _has_settled(estimates: Sequence[float], worth: float) -> bool:
    return len(estimates) > 3 and bool(np.ptp(estimates[-3:]) < 2 * worth * abs(estimates[-1]))
