"""The seepage of a problem: solved once, and kept with that problem."""

from collections import OrderedDict

import numpy as np

from ublim.base.clock import Clock
from ublim.problem.problem import Problem
from ublim.section.flow import Flow
from ublim.section.section import Section
from ublim.section.water_heads import WaterHeads

# A study varies much that leaves the seepage as it is.
_SOLVED: OrderedDict[str, Flow] = OrderedDict()
_MOST_KEPT = 4


def _key(problem: Problem) -> str:
    """All on which the flow depends."""
    permeabilities = {name: each.permeability for name, each in problem.materials.items()}
    barriers = [(each.line, each.polygon) for each in problem.bodies], [each.line for each in problem.walls]
    plates = [(each.line, each.head.width) for each in problem.reinforcement if each.head and each.head.width]
    ground = problem.regions, problem.skin and problem.skin.tolerance
    return repr([problem.seepage, ground, problem.supports, permeabilities, barriers, plates, problem.space])


def kept_flow(problem: Problem) -> Flow | None:
    found: Flow | None = problem.kept.get(_key(problem))
    return found


def keep_flow(problem: Problem, flow: Flow) -> None:
    problem.kept[_key(problem)] = flow


def forget_hurried_flows(problem: Problem) -> None:
    """Another solve may have the time to finish them."""
    for key in [key for key, each in problem.kept.items() if isinstance(each, Flow) and each.is_hurried]:
        del problem.kept[key]


def flow_of(problem: Problem, dry: Section, heads: WaterHeads, clock: Clock | None) -> Flow:
    """That which the problem has, such as a saved result's; or else the solution on its `dry` section."""
    key = _key(problem)
    flow = kept_flow(problem) or _SOLVED.get(key) or _solve(problem, dry, heads, clock)
    if kept_flow(problem) is None and not flow.is_hurried:
        _SOLVED[key] = flow
        if len(_SOLVED) > _MOST_KEPT:
            _SOLVED.popitem(last=False)
    keep_flow(problem, flow)
    return flow


def _solve(problem: Problem, section: Section, heads: WaterHeads, clock: Clock | None) -> Flow:
    from ublim.seepage.rounds import find_flow
    from ublim.seepage.state import Conditions

    permeability = np.array([problem.materials[name].permeability for name in section.soils.names], dtype=float)
    conditions = Conditions(permeability, heads.level, heads.drained | section.bare, section.frame.girth)
    return find_flow(section, conditions, clock)
