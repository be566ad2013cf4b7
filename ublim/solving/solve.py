"""From a problem to its result."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from numbers import Real

from ublim.base.clock import Clock, OutOfTime
from ublim.conic import SOLVERS, workers
from ublim.conic.retries import Solver
from ublim.errors import InputError, MeshError, require_whole, suggest
from ublim.methods.blocks.drawn import Drawn
from ublim.methods.blocks.rounds import block_rounds, drawn_rounds
from ublim.methods.dlo.rounds import QUICK, THOROUGH, dlo_rounds
from ublim.methods.elements.rounds import bracket_rounds, first_mesh, try_to_stand
from ublim.methods.elements.steering import outcome_of
from ublim.methods.paired import Rounds, paired_rounds
from ublim.methods.solid.rounds import solid_rounds, try_solid_to_stand
from ublim.problem.problem import Problem
from ublim.results.cases import Case, Worst
from ublim.results.checks import decide
from ublim.results.mechanism import Mechanism
from ublim.results.outcome import Cases, make_result, mechanism_of
from ublim.results.result import METHODS, UPPER_ONLY, Account, Interrupted, Result, default_gap, is_upper_only
from ublim.section.build import build_sections
from ublim.section.curves import curve_of
from ublim.section.section import Section
from ublim.solving.skin_search import choose_skin
from ublim.verify.record import Record, Status, Step

# JSON has no infinity.
_ENDLESS = 1e30
# A design check whose bounds are this close, in percent, and still on both sides of 1, is left undecided.
_CLOSEST_CALL = 0.1
# In percent: close enough to size a skin by.
_ROUGH_GAP = 10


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
) -> Result:
    """Find verified bounds on the problem's safety factor, load factor or reaction.

    `gap` is the width of bracket to reach, in percent, and `time_limit` is in seconds. Without a `gap`, the methods
    "dlo" and "blocks" give an upper bound alone, and go on for its last digits only if `thorough`. `solver` names a
    cvxpy solver. `progress` is called after each round, and then `watch` with the best mechanism so far. With two
    `cores` the two bounds are found at once. The solve also ends once a bound shows on which side of `clear_of` the
    answer lies, or once another thread sets `stop`.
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
    sections = build_sections(problem)
    aim = default_gap(problem) if gap is None else gap
    # They import cvxpy while the mesh is made.
    SOLVERS.warm_up(1 if upper_only else min(cores, 2))
    status: Status = "time_limit"
    chosen = Solver(solver and solver.upper(), clock)
    interrupted, stated, cases = False, problem, None
    with ThreadPoolExecutor(min(cores, 2)) as pool:
        means = _Means(problem, method, upper_only, thorough, chosen, pool)
        try:
            if problem.skin is not None and problem.skin.cohesion is None:
                problem = choose_skin(problem, partial(means.by_elements, gap=_ROUGH_GAP), time_limit / 3)
                sections = build_sections(problem)
            cases = means.cases(problem, sections, aim, clear_of)
            status = means.run(cases, aim, partial(_after_round, cases.worst, method, progress, watch))
        except OutOfTime:
            # One side may have closed the bracket while the other was still being solved.
            status = "converged" if cases and cases.worst.is_within(aim) else status
        except MeshError as error:
            if not cases or not cases.worst.steps:
                raise
            status = "converged" if cases.worst.is_within(aim) else "stalled"
            cases.worst.weakest.record.last_failure = str(error)
        except KeyboardInterrupt:
            interrupted = True
        finally:
            clock.stop()  # or the pool would wait for the other side's solve
    cases = cases or means.cases(problem, sections, aim, clear_of)
    account = Account(
        gap=None if gap is None else float(min(gap, _ENDLESS)),
        time_limit=float(min(time_limit, _ENDLESS)),
        clear_of=None if clear_of is None else float(clear_of),
        solver=chosen.name,
        interrupted=interrupted,
        chose_skin=problem.skin != stated.skin,
        last_failure=cases.worst.weakest.record.last_failure * (status == "stalled"),
        solver_failure=next(iter(chosen.failures), ""),
    )
    result = make_result(problem, method, status, cases, account)
    if interrupted:
        raise Interrupted(result)
    return result


def _after_round(
    worst: Worst,
    method: str,
    progress: Callable[[Step], None] | None,
    watch: Callable[[Mechanism], None] | None,
    step: Step,
) -> None:
    if progress is not None:
        progress(step)
    if watch is not None and (found := mechanism_of(worst.failing.section, method, worst.failing.record.mechanism)[0]):
        watch(found)


@dataclass(frozen=True)
class _Means:
    """What the cases of one solve have in common."""

    problem: Problem
    method: str
    upper_only: bool
    thorough: bool
    solver: Solver
    pool: ThreadPoolExecutor

    @property
    def _for_cones(self) -> Solver:
        """One that was chosen for slip lines need not take cones."""
        return Solver(None, self.solver.clock) if self.method == "dlo" else self.solver

    def by_elements(self, name: str, section: Section, gap: float = _CLOSEST_CALL) -> Case:
        record = Record(self.solver.clock)
        return Case(name, section, record, self._elements(section, record, gap))

    def by_method(self, name: str, section: Section, gap: float = _CLOSEST_CALL) -> Case:
        if self.method not in UPPER_ONLY:
            return self.by_elements(name, section, gap)
        record = Record(self.solver.clock)
        if self.method == "dlo":
            # With a gap, it is the lower bound that tells when to stop.
            rounds = dlo_rounds(
                section, self.solver, record, QUICK if self.upper_only and not self.thorough else THOROUGH
            )
        elif self.problem.blocks:
            rounds = drawn_rounds(Drawn.of(self.problem, section), self.solver, record)
        else:
            rounds = block_rounds(section, self.solver, record, THOROUGH if self.thorough else QUICK, self.upper_only)
        if not self.upper_only:
            rounds = paired_rounds(section, record, gap, rounds, partial(self._elements, section))
        return Case(name, section, record, rounds)

    def _elements(self, section: Section, record: Record, gap: float) -> Rounds:
        rounds = solid_rounds if section.space == "3d" else bracket_rounds
        return rounds(section, self._for_cones, record, gap, self.pool)

    def cases(self, problem: Problem, sections: dict[str, Section], gap: float, clear_of: float | None) -> Cases:
        worst = Worst([self.by_method(name, section, gap) for name, section in sections.items()], clear_of=clear_of)
        return Cases.of(problem, worst, self.by_elements, self.by_method)

    def run(self, cases: Cases, gap: float, progress: Callable[[Step], None]) -> Status:
        worst, given, clock = cases.worst, cases.as_given, self.solver.clock
        limit = clock.elapsed + clock.remaining
        # Beside the first round, in which the upper bound leaves a core idle for a while.
        tries = (self._try(case, None, 1) for case in given.cases)
        # A solid's keeps both cores busy, and its bounds come first.
        started = tries if self.problem.space == "3d" else list(tries)
        # The verdicts must not starve if the bracket is slow, and each round takes longer than all before it.
        ended = worst.run(gap, progress, pause_at=limit / 5 if cases.design or given.cases else math.inf)
        try:
            for each in list(started):
                outcome_of(each)
            if ended != "unstable" and (worst.bounds[1] or 1) >= 1 and (self.upper_only or worst.bounds[0]):
                with suppress(MeshError):
                    given.decide(pause_at=limit / 2)
            if self.problem.analysis.divided_members:
                # Here the factor that is left is what sizes the members, so a verdict is not enough.
                Worst([case for each in cases.design for case in each.corners()]).run(gap, None)
            decide(cases.design, None if self.upper_only else self._probe)
        except OutOfTime:
            if ended is None:
                raise
        return ended or worst.run(gap, progress) or "time_limit"

    def _try(self, case: Case, like: Case | None, factor: float) -> Future[None]:
        if case.section.space == "3d":
            return self.pool.submit(try_solid_to_stand, case.section, factor, self.solver, case.record)
        standing = like and like.record.standing
        meshes = [first_mesh(case.section), *([standing.field.mesh] if standing else [])]
        mesh = max(meshes, key=lambda each: len(each.triangles))
        return self.pool.submit(try_to_stand, case.section, mesh, factor, self._for_cones, case.record)

    def _probe(self, cases: list[Case], like: Case, factors: list[float]) -> None:
        for each in [self._try(case, like, factor) for case, factor in zip(cases, factors, strict=True)]:
            outcome_of(each)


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
