"""From a problem to its result."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from numbers import Real

from ublim.analysis.blocks import block_rounds
from ublim.analysis.bracket import bracket_rounds
from ublim.analysis.cases import Case, Worst
from ublim.analysis.dlo import dlo_rounds, refuse_what_slip_lines_cannot
from ublim.analysis.record import Record, Status, Step
from ublim.clock import Clock, OutOfTime
from ublim.conic import workers
from ublim.conic.retries import Solver
from ublim.errors import InputError, MeshError, suggest
from ublim.methods.blocks.drawn import Drawn
from ublim.model.build import build_sections, design_sections
from ublim.model.problem import Problem
from ublim.model.section import Section
from ublim.outcome import UPPER_ONLY, make_result
from ublim.result import Interrupted, Result

METHODS = ("bracket", "upper", "lower", "dlo", "blocks")
_DEFAULT_GAP = 1
# A design check whose bounds are this close, in percent, and still on both sides of 1, is left undecided.
_CLOSEST_CALL = 0.1


def solve(
    problem: Problem,
    method: str = "bracket",
    *,
    gap: float | None = None,
    time_limit: float = 120,
    solver: str | None = None,
    progress: Callable[[Step], None] | None = None,
) -> Result:
    """Find verified bounds on the problem's safety factor, load factor or reaction.

    `gap` is the width of bracket to reach, in percent, and `time_limit` is in seconds. `solver` names a cvxpy
    solver. `progress` is called after each round. Raises `InputError` for a problem or option that is wrong.
    """
    if not isinstance(problem, Problem):
        raise InputError("is not a Problem. Build one, or read a file with ublim.load.", ("problem",), problem)
    if method not in METHODS:
        raise InputError(f"unknown method. {suggest(str(method), METHODS)}", ("method",), method)
    for name, value in (("gap", 1 if gap is None else gap), ("time_limit", time_limit)):
        if not isinstance(value, Real) or math.isnan(value) or value <= 0:
            raise InputError("must be a positive number. Give one, or leave it out.", (name,), value)
    clock = Clock(time_limit)
    sections = build_sections(problem)
    first = next(iter(sections.values()))
    warnings, aim = list(first.warnings), _DEFAULT_GAP if gap is None else gap
    if problem.blocks and method != "blocks":
        warnings.append("The drawn blocks are used by the method 'blocks' only, and have no effect here.")
    if method in UPPER_ONLY:
        refuse_what_slip_lines_cannot(problem, first, method)
        if gap is not None:
            warnings.append(f"The gap has no effect on the method {method!r}, which gives an upper bound alone.")
    workers.warm_up(1 if method in UPPER_ONLY else 2)
    chosen = Solver(_check_solver(solver, method, Clock(math.inf)), clock)
    status: Status = "time_limit"
    interrupted = False
    with ThreadPoolExecutor(2) as pool:

        def case(name: str, section: Section, width: float) -> Case:
            record = Record(clock)
            if method == "blocks":
                rounds = block_rounds(section, chosen, record, Drawn.of(problem, section) if problem.blocks else None)
            elif method == "dlo":
                rounds = dlo_rounds(section, chosen, record)
            else:
                rounds = bracket_rounds(section, chosen, record, width, pool)
            return Case(name, section, record, rounds)

        worst = Worst([case(name, section, aim) for name, section in sections.items()])
        design = Worst([case(name, section, _CLOSEST_CALL) for name, section in design_sections(problem).items()])
        try:
            # The verdict must not starve if the bracket is slow, so that gets half the time at first.
            ended = worst.run(aim, progress, pause_at=time_limit / 2 if design.cases else math.inf)
            status = ended or status
            design.decide()
            status = ended or worst.run(aim, progress) or status
        except OutOfTime:
            pass
        except MeshError as error:
            if not worst.steps:
                raise
            status, worst.weakest.record.last_failure = "stalled", str(error)
        except KeyboardInterrupt:
            interrupted = True
            warnings.append("The solve was interrupted.")
        finally:
            clock.stop()  # or the pool would wait for the other side's solve
    result = make_result(problem, method, status, worst, design, warnings)
    if interrupted:
        raise Interrupted(result)
    return result


def _check_solver(name: str | None, method: str, clock: Clock) -> str | None:
    if name is None:
        return None
    usable = workers.usable_solvers(method != "dlo", clock)
    if str(name).upper() not in usable:
        reason = f"is not an installed solver that suits this method. Choose from: {', '.join(usable)}."
        raise InputError(reason, ("solver",), name)
    return name.upper()
