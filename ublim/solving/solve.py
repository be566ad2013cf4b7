"""From a problem to its result."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from numbers import Real

from ublim.base.clock import Clock, OutOfTime
from ublim.conic import SOLVERS, workers
from ublim.conic.retries import Solver
from ublim.errors import InputError, require_whole, suggest
from ublim.problem.problem import Problem
from ublim.results.cases import Worst
from ublim.results.mechanism import Mechanism
from ublim.results.outcome import mechanism_of
from ublim.results.result import METHODS, UPPER_ONLY, Account, Interrupted, Result, default_gap, is_upper_only
from ublim.section.curves import curve_of
from ublim.section.flows import forget_hurried_flows
from ublim.solving.model_solve import SolveContext
from ublim.solving.overall import Solving
from ublim.verify.record import Step

# JSON has no infinity.
_ENDLESS = 1e30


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
    thorough: bool = False,
    stop: threading.Event | None = None,
    watch: Callable[[Mechanism], None] | None = None,
    overall: bool = True,
) -> Result:
    """Find verified bounds on the problem's safety factor, load factor or reaction.

    `gap` is the width of bracket to reach, in percent, and `time_limit` is in seconds. Without a `gap`, the methods
    "dlo" and "blocks" give an upper bound alone, and go on for its last digits only if `thorough`. `solver` names a
    cvxpy solver. `progress` is called after each round, and then `watch` with the best mechanism so far. With two
    `cores` the two bounds are found at once. The solve also ends once a bound shows on which side of `clear_of` the
    answer lies, or once another thread sets `stop`. If what fails first is only a small part of the surface, the solve
    goes on to the ground as a whole, in `Result.overall`, unless `overall` is false.
    Raises `InputError` for a problem or option that is wrong.
    """
    if not isinstance(problem, Problem):
        raise InputError("is not a Problem. Build one, or read a file with ublim.load.", ("problem",), problem)
    check_options(method, gap, time_limit, solver)
    require_whole("cores", cores, 1)
    if clear_of is not None and not (isinstance(clear_of, Real) and math.isfinite(clear_of)):
        raise InputError("must be a number. Give one, or leave it out.", ("clear_of",), clear_of)
    upper_only = is_upper_only(method, gap)
    if thorough and (not upper_only or (method == "blocks" and problem.blocks)):
        reason = "is for 'dlo' and 'blocks' without a gap or drawn blocks. For a closer bracket, give a smaller gap."
        raise InputError(reason, ("thorough",), thorough)
    refuse_what_it_cannot(problem, method)
    clock = Clock(time_limit, stop)
    forget_hurried_flows(problem)
    aim = default_gap(problem) if gap is None else gap
    # They import cvxpy while the mesh is made.
    SOLVERS.warm_up(1 if upper_only else min(cores, 2))
    chosen, interrupted = Solver(solver and solver.upper(), clock), False
    with ThreadPoolExecutor(min(cores, 2)) as pool:
        after_round = partial(_after_round, method, progress, watch)
        context = SolveContext(problem, method, aim, clear_of, upper_only, thorough, chosen, pool, after_round)
        solving = Solving(context, wants_overall=bool(overall))
        try:
            solving.run()
        except OutOfTime:
            pass
        except KeyboardInterrupt:
            interrupted = True
        finally:
            clock.stop()  # or the pool would wait for the other side's solve
    account = Account(
        gap=None if gap is None else float(min(gap, _ENDLESS)),
        time_limit=float(min(time_limit, _ENDLESS)),
        clear_of=None if clear_of is None else float(clear_of),
        solver=chosen.name,
        interrupted=interrupted,
        solver_failure=next(iter(chosen.failures), ""),
    )
    result = solving.result(account)
    if interrupted:
        raise Interrupted(result)
    return result


def _after_round(
    method: str,
    progress: Callable[[Step], None] | None,
    watch: Callable[[Mechanism], None] | None,
    worst: Worst,
    step: Step,
) -> None:
    if progress is not None:
        progress(step)
    if watch is not None and (found := mechanism_of(worst.failing.section, method, worst.failing.record.mechanism)[0]):
        watch(found)


def refuse_what_it_cannot(problem: Problem, method: str) -> None:
    if problem.origin is not None and problem.origin.unresolved:
        reason = (
            f"{' '.join(problem.origin.unresolved)} That bears on the answer. In the problem file, which ublim import "
            "writes, model it or accept it, and then remove it from this list."
        )
        raise InputError(reason, ("origin", "unresolved"))
    if problem.space != "plane" and method in UPPER_ONLY:
        raise InputError(
            f"the method {method!r} is for plane strain. Use the method 'bracket'.", ("space",), problem.space
        )
    for index, restraint in enumerate(problem.restraints):
        if restraint.to is not None and method in UPPER_ONLY:
            reason = f"the method {method!r} takes no restraint between two members. Use the method 'bracket'."
            raise InputError(reason, ("restraints", index, "to"), restraint.to)
    for name in dict.fromkeys(region.material for region in problem.regions):
        if method == "blocks" and curve_of(problem.materials[name]) is not None:
            reason = "the method 'blocks' takes no curved envelope. Use the method 'bracket' or 'dlo'."
            raise InputError(reason, ("materials", name, str(problem.materials[name].curve_key)))
    for table in ("walls", "piles"):
        for member in getattr(problem, table)[: method in UPPER_ONLY]:
            reason = f"the method {method!r} takes no member that bends. Use the method 'bracket'"
            raise InputError(f"{reason}{', or make it a rigid body' * (table == 'walls')}.", (table, 0), member.name)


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
