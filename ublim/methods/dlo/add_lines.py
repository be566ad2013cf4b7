"""The best mechanism on one set of nodes: add the lines that the duals violate, then confirm the result."""

from dataclasses import dataclass, replace

import numpy as np

from ublim.base.arrays import Complexes, Floats
from ublim.conic.program import Program, Solution
from ublim.conic.retries import Solver
from ublim.errors import VerificationError
from ublim.meshing.mesh import Mesh
from ublim.methods.dlo.layout import Layout
from ublim.methods.dlo.motions import Slips
from ublim.methods.dlo.pricing import violated_slips
from ublim.methods.goal import Goal
from ublim.verify.balance import round_up, upper_bound
from ublim.verify.fields import SlipLines
from ublim.verify.record import next_factor
from ublim.verify.slip_lines import Blocks, verify_slip_lines

_MOST_PASSES = 60
_LINES_ADDED_PER_NODE = 3
# As a share of a line's strength, which is also about the most that the slips left out could gain.
_VIOLATED = 1e-3


@dataclass(frozen=True)
class Optimum:
    goal: Goal
    slips: Slips
    solution: Solution

    @property
    def solved(self) -> bool:
        return self.solution.status == "solved"

    @property
    def rates(self) -> Floats:
        """The rate of each of the slips."""
        return self.solution.multipliers[len(self.solution.multipliers) - len(self.slips.line) :]

    @property
    def forces(self) -> Floats:
        return self.solution.unknowns[:-1]

    @property
    def objective(self) -> float:
        return float(self.solution.unknowns[-1])


def add_lines(layout: Layout, slips: Slips, goal: Goal, solver: Solver, worth: float) -> Optimum:
    """Solve until no slip is violated, or the last that were added gained less than the share `worth`.

    The factor of a margin also moves, until that margin is zero.
    """
    last, find_factor = np.inf, goal.kind == "margin"
    for _ in range(_MOST_PASSES):
        program = layout.program(slips, goal)
        optimum = Optimum(goal, slips, solver.for_prices(program))
        if not optimum.solved:
            break
        violated = violated_slips(layout, optimum.solution.unknowns, goal, _VIOLATED)
        # One that is in the program already is violated only by the solver's inexactness.
        new = np.flatnonzero(~np.isin(_identity(violated), _identity(slips)))
        factor = goal.factor
        if find_factor:
            work = shear_work(layout, slips, goal, program, optimum.forces, optimum.solution.multipliers)
            factor = next_factor(factor, optimum.objective, work)
        value = factor if find_factor else optimum.objective
        # A search for any collapse at all may gain nothing for a while.
        searching = goal.kind in ("collapse", "movement")
        gained, last = searching or abs(last - value) > worth * abs(value), value
        if not (len(new) and gained) and abs(factor / goal.factor - 1) < worth:
            return replace(optimum, goal=replace(goal, factor=factor))
        slips = Slips.join(slips, violated.take(new[: _LINES_ADDED_PER_NODE * len(layout.points)]))
        goal = replace(goal, factor=factor)
    return optimum


def confirm(
    mesh: Mesh, layout: Layout, optimum: Optimum, solver: Solver, find_factor: bool = False
) -> tuple[Optimum, Blocks]:
    """Solve again, exactly and on the slips in use, until a mechanism passes verification."""
    section = layout.section
    failure = VerificationError("The solver found no mechanism.")
    busiest = np.argsort(-optimum.rates, kind="stable")
    for excess, per_node in ((2e-5, 5), (2e-4, 15), *((each, len(busiest)) for each in (2e-3, 6e-3, 2e-2, 1e-1))):
        goal = (
            replace(optimum.goal, factor=round_up(optimum.goal.factor * (1 + excess))) if find_factor else optimum.goal
        )
        slips = optimum.slips.take(np.sort(busiest[: per_node * len(layout.points)]))
        for solution in solver.for_vertex(layout.program(slips, goal)):
            if goal.kind != "load_factor" and solution.unknowns[-1] >= 0:
                break
            try:
                blocks = verify_slip_lines(
                    section, SlipLines(mesh, *layout.jumps(slips, goal, solution.multipliers)), goal.factor
                )
                if find_factor or goal.kind == "load_factor":
                    upper_bound(section, blocks.balance)
                elif not blocks.balance.collapses(section):
                    break
            except VerificationError as error:
                failure = error
            else:
                return Optimum(goal, slips, solution), blocks
        if not find_factor and len(slips.line) == len(busiest):
            break
    raise failure


def _identity(slips: Slips) -> Complexes:
    return np.asarray(8 * slips.line + slips.sense + 1j * (slips.bend + 8 * slips.tangent))


def shear_work(layout: Layout, slips: Slips, goal: Goal, program: Program, forces: Floats, rates: Floats) -> float:
    """How fast the margin of this `program` grows with the strength, at its solution."""
    step = 1e-6
    stronger = layout.program(slips, replace(goal, factor=goal.factor / (1 + step)))
    before, after = (rates @ (each.matrix @ np.append(forces, 0) + each.offset) for each in (program, stronger))
    return float(after - before) / step
