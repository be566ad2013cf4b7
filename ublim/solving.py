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
from ublim.conic import SOLVERS, workers
from ublim.conic.retries import Solver
from ublim.errors import InputError, MeshError, require_whole, suggest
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
    cores: int = 2,
    clear_of: float | None = None,
) -> Result:
    """Find verified bounds on the problem's safety factor, load factor or reaction.

    `gap` is the width of bracket to reach, in percent, and `time_limit` is in seconds. `solver` names a cvxpy
    solver. `progress` is called after each round. With two `cores` the two bounds are found at once. The solve also
    ends once a bound shows on which side of `clear_of` the answer lies.
    Raises `InputError` for a problem or option that is wrong.
    """
    if not isinstance(problem, Problem):
        raise InputError("is not a Problem. Build one, or read a file with ublim.load.", ("problem",), problem)
    check_options(method, gap, time_limit, solver)
    require_whole("cores", cores, 1)
    if clear_of is not None and not (isinstance(clear_of, Real) and math.isfinite(clear_of)):
        raise InputError("must be a number. Give one, or leave it out.", ("clear_of",), clear_of)
    clock = Clock(time_limit)
    sections = checked_sections(problem, method)
    first = next(iter(sections.values()))
    warnings, aim = list(first.warnings), _DEFAULT_GAP if gap is None else gap
    if problem.blocks and method != "blocks":
        warnings.append("The drawn blocks are used by the method 'blocks' only, and have no effect here.")
    if method in UPPER_ONLY and gap is not None:
        warnings.append(f"The gap has no effect on the method {method!r}, which gives an upper bound alone.")
    # They import cvxpy while the mesh is made.
    SOLVERS.warm_up(1 if method in UPPER_ONLY else min(cores, 2))
    chosen = Solver(solver and solver.upper(), clock)
    status: Status = "time_limit"
    interrupted = False
    with ThreadPoolExecutor(min(cores, 2)) as pool:

        def case(name: str, section: Section, width: float) -> Case:
            record = Record(clock)
            if method == "blocks":
                rounds = block_rounds(section, chosen, record, Drawn.of(problem, section) if problem.blocks else None)
            elif method == "dlo":
                rounds = dlo_rounds(section, chosen, record)
            else:
                rounds = bracket_rounds(section, chosen, record, width, pool)
            return Case(name, section, record, rounds)

        worst = Worst([case(name, section, aim) for name, section in sections.items()], clear_of=clear_of)
        design = Worst([case(name, section, _CLOSEST_CALL) for name, section in design_sections(problem).items()])
        try:
            # The verdict must not starve if the bracket is slow, so that gets half the time at first.
            ended = worst.run(aim, progress, pause_at=time_limit / 2 if design.cases else math.inf)
            status = ended or status
            design.decide()
            status = ended or worst.run(aim, progress) or status
        except OutOfTime:
            # One side may have closed the bracket while the other was still being solved.
            status = "converged" if worst.is_within(aim) else status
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


def check_options(method: str, gap: float | None, time_limit: float, solver: str | None) -> None:
    if method not in METHODS:
        raise InputError(f"unknown method. {suggest(str(method), METHODS)}", ("method",), method)
    for name, value in (("gap", 1 if gap is None else gap), ("time_limit", time_limit)):
        if not isinstance(value, Real) or math.isnan(value) or value <= 0:
            raise InputError("must be a positive number. Give one, or leave it out.", (name,), value)
    if solver is not None:
        usable = workers.usable_solvers(method != "dlo", Clock(math.inf))
        if str(solver).upper() not in usable:
            reason = f"is not an installed solver that suits this method. Choose from: {', '.join(usable)}."
            raise InputError(reason, ("solver",), solver)


def checked_sections(problem: Problem, method: str) -> dict[str, Section]:
    """Raises `InputError` for all that can be known to be wrong before solving."""
    sections = build_sections(problem)
    if method in UPPER_ONLY:
        refuse_what_slip_lines_cannot(problem, next(iter(sections.values())), method)
    return sections
