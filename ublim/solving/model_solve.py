"""The solve of one model, which can be paused after any round: the model as stated, or one with a skin."""

import math
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from ublim.base.clock import Clock
from ublim.conic.retries import Solver
from ublim.errors import MeshError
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
from ublim.results.outcome import Cases, make_result
from ublim.results.result import UPPER_ONLY, Account, Result
from ublim.section.build import solve_seepage
from ublim.section.scenarios import read_scenarios
from ublim.section.section import Section
from ublim.verify.record import Record, Status, Step, gap_percent

# A design check whose bounds are this close, in percent, and still on both sides of 1, is left undecided.
_CLOSEST_CALL = 0.1
# The share of the time after which verdicts come before the bracket: they must not starve if that is slow.
_VERDICTS_FIRST = 0.2


@dataclass(frozen=True)
class SolveContext:
    """What all the models and cases of one solve have in common. `after_round` is told of each round."""

    problem: Problem
    method: str
    gap: float
    clear_of: float | None
    upper_only: bool
    thorough: bool
    solver: Solver
    pool: ThreadPoolExecutor
    after_round: Callable[[Worst, Step], None]

    @property
    def clock(self) -> Clock:
        return self.solver.clock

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

    def try_to_stand(self, case: Case, like: Case | None, factor: float) -> Future[None]:
        if case.section.space == "3d":
            return self.pool.submit(try_solid_to_stand, case.section, factor, self.solver, case.record)
        standing = like and like.record.standing
        meshes = [first_mesh(case.section), *([standing.field.mesh] if standing else [])]
        mesh = max(meshes, key=lambda each: len(each.triangles))
        return self.pool.submit(try_to_stand, case.section, mesh, factor, self._for_cones, case.record)

    def probe(self, cases: list[Case], like: Case, factors: list[float]) -> None:
        for each in [self.try_to_stand(case, like, factor) for case, factor in zip(cases, factors, strict=True)]:
            outcome_of(each)


class ModelSolve:
    """`ended` is the status, once no more rounds are needed. `seconds` have gone into the rounds of its bracket."""

    def __init__(self, context: SolveContext, problem: Problem, is_overall: bool = False) -> None:
        self.context, self.problem = context, problem
        solve_seepage(problem, context.clock)
        start = partial(context.by_method, gap=context.gap)
        self.cases = Cases.of(read_scenarios(problem), start, context.by_elements, context.by_method)
        self.worst = self.cases.worst
        self.worst.clear_of, self.worst.is_overall = context.clear_of, is_overall
        self.ended: Status | None = None
        self.seconds = 0.0
        self._is_decided = not (self.cases.design or self.cases.as_given.cases)
        self._tries: list[Future[None]] | None = None

    @property
    def gap(self) -> float:
        gap = gap_percent(*self.worst.bounds)
        return math.inf if gap is None else gap

    def refine(self) -> None:
        """One more round."""
        clock = self.context.clock
        # Beside the first round, in which the upper bound leaves a core idle. A solid's keeps both busy.
        if self.problem.space != "3d":
            self._start_tries()
        started = clock.elapsed
        try:
            self.ended = self.worst.advance(self.context.gap, partial(self.context.after_round, self.worst))
        except MeshError as error:
            self.worst.weakest.record.last_failure, self.ended = str(error), "stalled"
            if not self.worst.steps:
                raise
        self.seconds += clock.elapsed - started

    def refine_while(self, wanted: Callable[[], bool]) -> None:
        clock = self.context.clock
        while self.ended is None and wanted():
            if self.worst.steps and clock.elapsed > _VERDICTS_FIRST * clock.limit:
                self.decide()
            self.refine()

    def decide(self, may_go_on: Callable[[], bool] = lambda: True) -> None:
        """Find the verdicts, on the loads as given and on the design. That is done once."""
        if self._is_decided:
            return
        self._is_decided, context, cases = True, self.context, self.cases
        for each in self._start_tries():
            outcome_of(each)
        lower, upper = self.worst.bounds
        with suppress(MeshError):
            if self.ended != "unstable" and (upper or 1) >= 1 and (context.upper_only or lower):
                cases.as_given.decide(pause_at=context.clock.elapsed + context.clock.remaining / 2)
        with suppress(MeshError):
            if self.problem.analysis.divided_members and may_go_on():
                # Here the factor that is left is what sizes the members, so a verdict is not enough.
                Worst([case for each in cases.design for case in each.corners()]).run(context.gap)
            decide(cases.design, None if context.upper_only else context.probe, may_go_on)

    def result(self, account: Account, is_given_up: bool = False) -> Result:
        """Without its notices. A model that `is_given_up` was left unfinished on purpose."""
        self.cases.share_bounds()
        # One side may have closed the bracket while the other was still being solved.
        unfinished: Status = "stalled" if is_given_up and not account.interrupted else "time_limit"
        status = "converged" if self.worst.is_within(self.context.gap) else unfinished
        status = status if self.ended is None or (self.ended, status) == ("stalled", "converged") else self.ended
        status = "time_limit" if account.interrupted and status == "stalled" else status
        cause = self.worst.weakest.record.last_failure if status == "stalled" else ""
        account = replace(account, last_failure=cause, chose_skin=self.problem.skin != self.context.problem.skin)
        return make_result(self.problem, self.context.method, status, self.cases, account)

    def _start_tries(self) -> list[Future[None]]:
        if self._tries is None:
            self._tries = [self.context.try_to_stand(case, None, 1) for case in self.cases.as_given.cases]
        return self._tries
