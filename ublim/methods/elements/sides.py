"""One side of the bracket on one mesh: solve, verify, and record the bound."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Generic, Protocol, TypeVar

import numpy as np

from ublim.conic.retries import Solver
from ublim.errors import VerificationError
from ublim.methods.elements.kinematic import KinematicProgram
from ublim.methods.elements.plastic import Outcome
from ublim.methods.elements.static import StaticProgram
from ublim.methods.goal import Goal, load_scale
from ublim.section.section import Section
from ublim.verify.balance import ROUNDING, round_down, round_up, upper_bound
from ublim.verify.fields import SolidStress, SolidVelocity, StressField, VelocityField
from ublim.verify.mechanisms import strength_of, verify_flow, verify_standing
from ublim.verify.record import CEILING, LEAST_FACTOR, Record, next_factor

# Newton's step is trusted once it changes the factor by less than this.
_CLOSE = 0.08
_MOST_STEPS = 10
# A lower bound under this share of the upper is worth less than a better mesh.
USELESS = 0.2
# A margin that is negative by more than this is that of soil with no strength, so the factor falls in longer steps.
_NO_STRENGTH = 100
# A solve that only has to show that the ground stands aims this far above its factor.
_CLEARANCE = 1.003
# A margin that took all of a member's capacity would leave its forces no room at all.
_MOST_OF_MEMBERS = 0.95
# A margin that is negative by less than this is the solver's inexactness.
_NO_MARGIN = 1e-6
# Overstress, as a share of the loads: what no repair could remove, and may still be charged for.
_CHARGEABLE = 1e-8
# The most that is kept back from the strength; and the flow that is asked for beyond the rule, as a share of that.
_GREATEST_ROOM, _SPARE = 1e-4, 1e-2
# As shares of that room, the residuals at which the solver may stop, which spares a third of its steps: for a stress,
# for a mechanism of up to so many triangles, and for one that is charged against a load which friction makes great.
_OF_STRESS, _OF_MECHANISM, _FEW_TRIANGLES, _UNDER_LOAD = 0.1, 0.01, 400, 2e-4
# In units of the typical strength: a member with less capacity has that much less room.
_SLENDER = 0.01
# Where the strength runs out, nothing can be repaired: the solver goes all the way, and this share of the room will do.
_SCANT = 0.2
# The solver's regularisation pulls the unknowns towards zero. Sand beside a footing moves a thousand times faster
# than the footing, and unless the cost outweighs that pull, the upper bound stays per cents too high.
_COST_WEIGHTS = {KinematicProgram: 1e3, StaticProgram: 10.0}
# In units of the typical strength. Beyond it the cost is large by itself, and more weight only slows the solver.
_USUAL_LOAD = 10


@dataclass(frozen=True)
class Trial:
    """A solved program. `estimate` is the bound that this mesh could give: it steers, and is never reported."""

    goal: Goal
    outcome: Outcome
    estimate: float


class NoSolution(Exception):
    """The solver's word for why it has no solution: "infeasible", "unbounded" or "failed"."""


class Velocities(Protocol):
    @property
    def section(self) -> Section: ...

    @property
    def size(self) -> int: ...

    def program(self, goal: Goal, spare: float) -> KinematicProgram: ...

    def field(self, outcome: Outcome) -> VelocityField | SolidVelocity: ...


class Stresses(Protocol):
    def program(self, goal: Goal, ceiling: float | None, shave: float) -> StaticProgram: ...

    def field(self, outcome: Outcome, goal: Goal) -> StressField | SolidStress: ...


V = TypeVar("V", bound=Velocities)
S = TypeVar("S", bound=Stresses)


@dataclass(frozen=True)
class Sides(Generic[V, S]):
    """The two discretisations of one mesh. Each side gives `None` if nothing could be solved.

    Unless `patient`, only the first two means of solving are tried: the caller has other candidates.
    A solve may stop short of the optimum by the share `slack`. The load factor is known to be `least_load` or more.
    """

    velocities: V
    stresses: S
    solver: Solver
    record: Record
    patient: bool = True
    slack: float = 0
    least_load: float = 0
    greatest_room: float = _GREATEST_ROOM

    @property
    def section(self) -> Section:
        return self.velocities.section

    @property
    def _leeway(self) -> float:
        soils = self.section.soils
        return _SCANT if soils.cohesionless.any() or np.isfinite(soils.cutoff).any() else 1

    @property
    def _room(self) -> float:
        """The share of the strength that is kept back, so that a repaired field exceeds none."""
        return min(self.slack, self.greatest_room) * self._leeway

    def upper(self, factor: float, check_fixed_loads: bool = False) -> Trial | None:
        if self.section.quantity == "safety_factor":
            trial = self._reduce_strength(self._upper, factor)
            if trial is None and self.record.upper is None:
                # There is no least margin if something moves that needs no strength at all.
                self._or_none(self._upper, Goal("collapse", LEAST_FACTOR))
            return trial
        trial, reason = None, ""
        try:
            trial = self._upper(Goal("load_factor"))
        except NoSolution as error:
            reason = str(error)
            self.record.last_failure = f"The solver ended as {reason}."
        # Left alone, a body that is to be moved may well be pushed over: that is no collapse under the fixed loads.
        suspect = reason == "unbounded" if self.section.quantity == "reaction" else check_fixed_loads or trial is None
        if suspect and self.section.stress_of(self.section.fixed):
            alone = self._or_none(self._upper, Goal("collapse"))
            trial = trial or alone
        return trial

    def lower(self, factor: float) -> Trial | None:
        if self.section.quantity == "safety_factor":
            return self._reduce_strength(self._lower, factor, USELESS)
        goal = Goal("load_factor")
        return (
            self._or_none(self._lower, goal)
            or self._or_none(lambda goal: self._lower(goal, CEILING), goal)
            # The mesh cannot yet carry the fixed loads. Their margin shows where to refine.
            or self._or_none(self._lower, Goal("margin"))
        )

    def lower_above(self, factor: float) -> None:
        self._or_none(self._lower, Goal("margin", round_up(factor * _CLEARANCE)))

    def _or_none(self, solve: Callable[[Goal], Trial], goal: Goal) -> Trial | None:
        try:
            return solve(goal)
        except NoSolution as reason:
            self.record.last_failure = f"The solver ended as {reason}."
            return None

    def _reduce_strength(self, solve: Callable[[Goal], Trial], factor: float, useless: float = 0) -> Trial | None:
        """The search is given up below the share `useless` of the upper bound, or else of the first `factor`."""
        trial, stands, failing, first = None, 0.0, None, factor
        for _ in range(_MOST_STEPS):
            if (latest := self._or_none(solve, Goal("margin", round_up(factor)))) is None:
                break
            stands, failing = (factor, failing) if latest.outcome.objective > 0 else (stands, latest)
            trial = latest
            # Where one mechanism takes over from another, Newton's steps go round in circles. It is the one that
            # fails that must steer the mesh.
            if stands and failing is not None and not stands < latest.estimate < failing.goal.factor:
                trial = replace(failing, estimate=math.sqrt(stands * failing.goal.factor))
            if abs(trial.estimate / factor - 1) < _CLOSE:
                break
            factor = trial.estimate if latest.outcome.objective > -_NO_STRENGTH else max(factor / 16, LEAST_FACTOR)
            if factor < useless * (self.record.upper or first):
                break
        return trial

    def _upper(self, goal: Goal) -> Trial:
        section, record = self.section, self.record
        # Unless it divides friction, the factor does not change the flow rule.
        serves_at_any_factor = goal.kind == "margin" and (section.on_members or not section.soils.friction.any())

        program = self.velocities.program(goal, _SPARE * self._room * self._leeway)

        def accept(trial: Trial) -> None:
            if goal.kind != "load_factor" and trial.outcome.objective > -_NO_MARGIN and not serves_at_any_factor:
                return
            field = self.velocities.field(program.repaired(trial.outcome))
            flow = verify_flow(section, field, goal.factor)
            if goal.kind == "load_factor":
                record.offer_upper(upper_bound(section, flow.balance), flow)
                return
            if flow.balance.collapses(section):
                if section.quantity != "safety_factor":
                    record.early_collapse = flow
                    return
                record.offer_upper(upper_bound(section, flow.balance), flow)
            if serves_at_any_factor:
                with suppress(VerificationError):
                    factor = trial.estimate * (1 + 1e-5) if trial.estimate > LEAST_FACTOR else LEAST_FACTOR
                    flow = verify_flow(section, field, round_up(factor))
                    record.offer_upper(upper_bound(section, flow.balance), flow)

        return self._first_accepted(self._trials(program), accept)

    def _lower(self, goal: Goal, ceiling: float | None = None) -> Trial:
        section = self.section
        program = self.stresses.program(goal, _MOST_OF_MEMBERS if section.on_members else ceiling, self._room)

        def accept(trial: Trial) -> None:
            if goal.kind != "load_factor" and section.quantity != "safety_factor":
                return
            field = self.stresses.field(program.repaired(trial.outcome), goal)
            if goal.kind == "load_factor":
                self.record.offer_lower(verify_standing(section, field, 1))
            elif factor := _greatest_factor(section, field, trial):
                self.record.offer_lower(verify_standing(section, field, factor))

        return self._first_accepted(self._trials(program), accept)

    def _first_accepted(self, trials: Iterator[Trial], accept: Callable[[Trial], None]) -> Trial:
        """If verification rejects them all, the first still serves to steer."""
        rejected = []
        for trial in trials:
            try:
                accept(trial)
            except VerificationError as error:
                self.record.last_failure = str(error)
                rejected.append(trial)
            else:
                return trial
        if not rejected:
            raise NoSolution("failed")
        return rejected[0]

    def _weight(self, program: StaticProgram | KinematicProgram) -> float:
        large = isinstance(program, KinematicProgram) and program.goal.kind == "load_factor"
        return _COST_WEIGHTS[type(program)] / max(large * self.least_load * load_scale(self.section) / _USUAL_LOAD, 1)

    def _residual(self, program: StaticProgram | KinematicProgram) -> float:
        if self._leeway < 1:
            return 0
        if isinstance(program, StaticProgram):
            return _OF_STRESS * self._room * min(program.least_capacity / _SLENDER, 1)
        if not self.section.soils.friction.any():
            return _OF_MECHANISM * self._room
        # The breaches of all triangles add up.
        share = _OF_MECHANISM * min(_FEW_TRIANGLES / self.velocities.size, 1) ** 2
        return (_UNDER_LOAD if program.goal.kind == "load_factor" else share) * self._room

    def _trials(self, program: StaticProgram | KinematicProgram) -> Iterator[Trial]:
        goal, claims = program.goal, []
        solutions = self.solver.for_cones(
            program.program, self._weight(program), self.slack * self._leeway, self._residual(program)
        )
        for solution in islice(solutions, None if self.patient else 2):
            claims.append(solution.status)
            if solution.status == "solved":
                outcome = program.read(solution)
                if goal.kind == "load_factor":
                    yield Trial(goal, outcome, outcome.objective / load_scale(self.section))
                else:
                    yield Trial(goal, outcome, next_factor(goal.factor, outcome.objective, _shear_work(goal, outcome)))
            # One claim that there is no solution may be a numerical accident; two are believed.
            elif solution.status != "failed" and claims.count(solution.status) == 2:
                if "solved" in claims:
                    return
                raise NoSolution(solution.status)


def _greatest_factor(section: Section, field: StressField | SolidStress, trial: Trial) -> float | None:
    """The greatest factor on strength at which the field does not exceed yield. It may lie beyond the trial's."""
    strength, factor, loads = strength_of(section, field), trial.goal.factor, section.stress_of(section.fixed)
    low, high = (factor, max(factor, trial.estimate)) if trial.outcome.objective > 0 else (factor / 2, factor)
    # What a place exceeds at the start, it may go on exceeding. None is spent on a greater factor.
    allowed = np.maximum(strength.excesses(low).everywhere, ROUNDING / 100 * loads)
    if trial.outcome.objective <= 0 and allowed.max() > _CHARGEABLE * loads:
        return None
    while high > low * (1 + 1e-5):
        middle = (low + high) / 2
        low, high = (middle, high) if (strength.excesses(middle).everywhere <= allowed).all() else (low, middle)
    return round_down(low)


def _shear_work(goal: Goal, outcome: Outcome) -> float:
    """How fast the margin grows with the strength, at the solution's own stress and flow."""
    step, total = 1e-6, 0.0
    for state in outcome.states:
        weak, strong = (state.sites.criterion(goal.factor / each) for each in (1, 1 + step))
        # The yardstick stays, as it only measures.
        strong = replace(strong, yardstick=weak.yardstick)
        stress = np.hstack([state.stress, state.ties])
        gain = outcome.slack(goal, strong, stress) - outcome.slack(goal, weak, stress)
        total += float((gain * state.flow).sum()) / step
    return total
