"""The model as stated, and then the ground as a whole if what fails first is only a small part of its surface."""

from contextlib import suppress
from dataclasses import dataclass, replace

from ublim.errors import InputError, MeshError
from ublim.problem.spaces import check_space
from ublim.results.remarks import with_notices
from ublim.results.result import Account, Result
from ublim.results.surface_failure import SurfaceFailure, find_surface_failure, unsettled_surface, worst_layer
from ublim.section.build import with_skin_for
from ublim.section.shallow import USUAL_FACTOR
from ublim.solving.model_solve import ModelSolve, SolveContext
from ublim.solving.skin_search import SETTLED_GAP, SkinSearch, overall_skin

# The model as stated gets this share of the time, and no more seconds than that, before the overall one is finished.
_STATED_SHARE, _STATED_SECONDS = 0.12, 10
# A further round may take this many times as long as all before it.
_NEXT_ROUND = 4
# In percent: after that, it goes on only if its bracket is this close, and so is likely to close.
_PROMISING = 8
# A failure within this share of the lower bound is the one that comes first.
_SETTLED = 0.02


@dataclass
class Solving:
    """One call of `solve`. Whenever it is cut short, `result` gives the best that has been verified."""

    context: SolveContext
    wants_overall: bool
    stated: ModelSolve | None = None
    # For the problem's own skin, if that has no cohesion; and for the overall model's.
    own_search: SkinSearch | None = None
    overall_search: SkinSearch | None = None
    failure: SurfaceFailure | None = None
    obstacle: str = ""

    def run(self) -> None:
        problem = self.context.problem
        if problem.skin is not None and problem.skin.cohesion is None:
            self.own_search = SkinSearch(self.context, problem, is_overall=False)
            self.stated = stated = self.own_search.run()
        else:
            self.stated = stated = ModelSolve(self.context, problem)
        stated.refine_while(lambda: self._small_failure(stated) is None)
        if (failure := self._small_failure(stated)) is None:
            stated.decide()
            failure = self._small_failure(stated) or self._small_failure_of_design(stated)
        if failure is not None and (overall := self._begin_overall(stated, failure)) is not None:
            self._share_the_time(stated, overall)
        else:
            stated.refine_while(lambda: True)
            stated.decide()

    def result(self, account: Account) -> Result:
        stated = self.stated or (self.own_search and self.own_search.model) or self._unsolved()
        overall = self.overall_search.model if self.overall_search and self._still_fails_small(stated) else None
        whole = with_notices(overall.result(account), overall.cases) if overall else None
        if whole is None or (whole.status in ("stalled", "time_limit") and (whole.lower, whole.upper) == (None, None)):
            return with_notices(stated.result(account), stated.cases, self.obstacle)
        if _may_be_no_safer(stated, whole):
            alone = with_notices(stated.result(account), stated.cases)
            if not any(each.level == "warning" and "skin" in each.data for each in alone.notices):
                return alone
        found = replace(stated.result(account, is_given_up=True), overall=whole, surface_failure=self.failure)
        return with_notices(found, stated.cases)

    def _small_failure(self, model: ModelSolve) -> SurfaceFailure | None:
        """Drawn blocks are the very mechanism that was asked about."""
        if not self.wants_overall or (model.problem.blocks and self.context.method == "blocks"):
            return None
        return find_surface_failure(model.problem, model.worst.failing) or unsettled_surface(model.worst.weakest)

    def _small_failure_of_design(self, model: ModelSolve) -> SurfaceFailure | None:
        """Partial factors may bring down a surface that stands without them."""
        failing = [each.case(each.worst) for each in model.cases.design if each.verdict == "fails"]
        found = [find_surface_failure(model.problem, case) for case in failing if self.wants_overall]
        return replace(found[0], in_design=True) if found and found[0] and all(found) else None

    def _still_fails_small(self, stated: ModelSolve) -> bool:
        """Finer meshes may have found a deep failure that comes sooner, or the small one more exactly."""
        if stated.worst.steps:
            found = self._small_failure(stated) or self._small_failure_of_design(stated)
            if found is None and (stated.gap < SETTLED_GAP or self.context.upper_only):
                return False
            self.failure = found or self.failure
        return True

    def _begin_overall(self, stated: ModelSolve, failure: SurfaceFailure) -> ModelSolve | None:
        problem, self.failure = stated.problem, failure
        skin = overall_skin(problem, stated.worst.failing.section, failure)
        least = problem.skin.cohesion if problem.skin and problem.skin.depth == skin.depth else 0
        try:
            check_space(skinned := problem.model_copy(update={"skin": skin}))
            self.overall_search = SkinSearch(self.context, skinned, is_overall=True, least=least or 0)
            return self.overall_search.run()
        except (InputError, MeshError) as error:
            self.obstacle = str(error)
            return self.overall_search.model if self.overall_search else None

    def _share_the_time(self, stated: ModelSolve, overall: ModelSolve) -> None:
        """The overall answer comes first, but neither model's bracket nor verdict may starve the other's."""
        clock = self.context.clock
        overall.refine_while(lambda: overall.gap > SETTLED_GAP and clock.elapsed < clock.limit / 2)
        overall.decide()
        allowed = min(_STATED_SHARE * clock.limit, _STATED_SECONDS)
        with suppress(MeshError):
            while stated.ended is None and (not stated.worst.steps or _NEXT_ROUND * stated.seconds < allowed):
                stated.refine()
        until = clock.elapsed + allowed
        stated.decide(lambda: clock.elapsed < until)
        if stated.ended is None or self._still_fails_small(stated):
            overall.refine_while(lambda: True)
        stated.refine_while(lambda: stated.gap < _PROMISING or self.context.upper_only)

    def _unsolved(self) -> ModelSolve:
        """For a solve that was stopped before it had a model."""
        problem = self.context.problem
        if problem.skin is not None and problem.skin.cohesion is None:
            problem = with_skin_for(problem, 1, USUAL_FACTOR if problem.analysis.divides_soil else 1)
        return ModelSolve(self.context, problem)


def _may_be_no_safer(stated: ModelSolve, whole: Result) -> bool:
    """A rough bracket that was asked for may hold both failures, and then it does not show which comes first."""
    (lower, upper), section = stated.worst.bounds, stated.worst.failing.section
    if stated.ended != "converged" or lower is None or upper is None or whole.lower is None or whole.checks:
        return False
    in_layer = worst_layer(section, 1, ~section.soils.rigid)[1] if stated.problem.analysis.divides_soil else upper
    return min(upper, in_layer) > lower * (1 + _SETTLED) and whole.lower <= upper
