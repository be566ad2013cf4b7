"""Choosing a skin: what it needs depends on the answer, and the answer a little on it.

Each skin that is tried is solved for real, so the rounds of the one that stays are not lost.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import shapely

from ublim.base.shapes import as_points
from ublim.problem.problem import Problem, Skin
from ublim.results.mechanism import Mechanism
from ublim.results.skin_effect import resisting_share
from ublim.results.surface_failure import (
    IN_SKIN,
    SurfaceFailure,
    find_surface_failure,
    unsettled_surface,
    without_strength,
)
from ublim.section.build import skin_cohesion, solve_seepage, without_skin
from ublim.section.section import Section
from ublim.section.shallow import MINOR_HEIGHT, cut_materials, relief, skin_depth
from ublim.solving.model_solve import ModelSolve, SolveContext

_MOST_TRIALS = 9
# No other skin is tried once this share of the time has gone.
_OF_THE_TIME = 0.5
# In percent: a bracket this close shows that the skin holds.
SETTLED_GAP = 5
# A skin is made stronger if the edges of the loads need this many times its cohesion.
_OUTGROWN = 1.15
# A safety factor to size the first skin for. It also covers the partial factors of a design check.
_LIKELY_FACTOR = 1.6
# A skin is made weaker if it has more than this share of the resistance, and that share of its cohesion may do.
_NOTICEABLE, _ENOUGH = 0.025, 0.65
# A share of the answer, or of the resistance, that is much for a skin.
_MUCH = 0.1
# What its cohesion is then divided by, and the share of the time after which none is made weaker.
_WEAKER, _WEAKENING_TIME = 2.5, 0.25
# A weaker skin is given up if after so many rounds its bracket is still wider than this, in percent.
_PATIENCE, _SLOW = 3, 15
# Or if at first its lower bound, as a share of the upper, is under this share of what it was with the stronger one.
_WIDER = 0.92
# What a skin that does not hold is multiplied by: its cohesion, and its depth.
_STRONGER, _DEEPER = 1.8, 1.5
# As shares of the ground's relief: the depth of a first skin and of any, at most; and how far a survey may be thinned.
_FIRST_DEPTH, _GREATEST_DEPTH, _TOLERANCE = 0.1, 0.35, 0.01
# A surface of more segments is a survey.
_SURVEYED = 40


def overall_skin(problem: Problem, section: Section, failure: SurfaceFailure) -> Skin:
    """The first to try against this failure of the model as stated. Its cohesion is yet to be chosen."""
    length, rise = section.frame.length, relief(section)
    loads = [each.length for each in section.sources if each.line is not None and failure.kind == "edge"]
    depth = skin_depth(section, min(loads, default=1))
    if rise * length > depth:
        depth = min(depth, _FIRST_DEPTH * rise * length)
    if problem.skin is not None:
        depth = problem.skin.depth * (1 if failure.depth < problem.skin.depth else _DEEPER)
    depth = problem.analysis.skin_depth or _rounded(max(depth, 1.2 * failure.depth))
    tolerance = problem.skin.tolerance if problem.skin else None
    if section.surface.sum() > _SURVEYED and tolerance is None:
        tolerance = float(f"{min(_TOLERANCE * rise * length or np.inf, depth / 5):.1g}")
    # A cut must stand by its own cohesion, which a skin that was made for other soil would raise.
    cuts = cut_materials(section, MINOR_HEIGHT[problem.units] / length)
    cuts = cuts if problem.skin is None else set(problem.skin.leave_out or ())
    return Skin(depth=depth, tolerance=tolerance, leave_out=_but_for(cuts, section, failure))


def _but_for(materials: Iterable[str], section: Section, failure: SurfaceFailure) -> tuple[str, ...] | None:
    """Without the material in the middle of the failure, which the skin must hold."""
    ends = as_points(section.frame.to_local([failure.start, failure.end]))
    middle = shapely.centroid(shapely.multipoints(ends))
    failing = section.soils.names[shapely.STRtree(section.zones).nearest(middle)]
    return tuple(sorted(set(materials) - {failing})) or None


@dataclass
class SkinSearch:
    """For a `problem` whose skin has no cohesion yet. That of an overall model may be deepened too.

    Formulas give a skin that holds, but often far more than is needed. So it is weakened while it adds much to the
    answer, and if failure then moves into it, the search goes back to the last that held.
    `trials` are the models that were begun, and `least` is a cohesion that is known not to be enough.
    """

    context: SolveContext
    problem: Problem
    is_overall: bool
    least: float = 0
    trials: list[ModelSolve] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._guess: float = _LIKELY_FACTOR if self.problem.analysis.divides_soil else 1
        self._bare: list[Section] = []
        # The weakest that kept failure out of its skin, while a weaker one is tried.
        self._held: ModelSolve | None = None

    @property
    def model(self) -> ModelSolve | None:
        """The last trial, unless time ran out before it had as many bounds as an earlier one."""
        return max(reversed(self.trials), key=_count_of_bounds, default=None)

    def run(self) -> ModelSolve:
        """Until a skin holds, with a rough bracket."""
        clock, skin = self.context.clock, self.problem.skin
        assert skin is not None
        solve_seepage(self.problem, clock)
        self._bare = without_skin(self.problem)
        following: Skin | None = self._sized(skin.depth, self._guess)
        while following is not None:
            model, following = self._trial_of(following), None
            while model.ended is None and following is None and (not model.worst.steps or model.gap >= SETTLED_GAP):
                if clock.elapsed > _OF_THE_TIME * clock.limit and self._held in (None, model):
                    break
                model.refine()
                following = self._better_skin(model) if len(self.trials) < _MOST_TRIALS else None
        return self.trials[-1]

    def _trial_of(self, skin: Skin) -> ModelSolve:
        earlier = next((each for each in self.trials if each.problem.skin == skin), None)
        problem = self.problem.model_copy(update={"skin": skin})
        self.trials.append(earlier or ModelSolve(self.context, problem, self.is_overall))
        return self.trials[-1]

    def _better_skin(self, model: ModelSolve) -> Skin | None:
        skin, case, answer = model.problem.skin, model.worst.failing, model.worst.bounds[1]
        assert skin is not None and skin.cohesion is not None
        analysis = self.problem.analysis
        follows_answer = analysis.find != "reaction" and not analysis.divided_members and (answer or 0) > 0
        failure = find_surface_failure(model.problem, case, is_skin_meant=not self.is_overall)
        failure = failure or unsettled_surface(model.worst.weakest)
        if self._held not in (None, model) and (failure is not None or self._is_too_weak(model)):
            assert self._held is not None
            self.least = skin.cohesion
            return self._weakened(self._held) or self._held.problem.skin
        self._held = None if failure is not None else self._held
        if (
            failure
            and self.is_overall
            and (rest := _but_for(skin.leave_out or (), case.section, failure)) != skin.leave_out
        ):
            self.problem = self.problem.model_copy(update={"skin": skin.model_copy(update={"leave_out": rest})})
            return self._sized(skin.depth, self._guess)
        if failure is not None and failure.depth < IN_SKIN * skin.depth:
            self.least = skin.cohesion
            self._guess = max(self._guess, answer or 0) if follows_answer else self._guess
            return self._sized(skin.depth, self._guess)
        if failure is not None and failure.kind == "patch" and self.is_overall and analysis.skin_depth is None:
            depth = _rounded(max(_DEEPER * skin.depth, 1.2 * failure.depth))
            if depth <= _GREATEST_DEPTH * relief(case.section) * case.section.frame.length:
                return self._sized(depth, self._guess)
        if not follows_answer or answer is None or failure is not None or len(model.worst.steps) > 1:
            return None
        # A coarse mesh cannot show the failure of a load's edge, so the formula for that must keep up with the answer.
        if (edges := self._for_edges(skin.depth, answer)) > _OUTGROWN * skin.cohesion and self._held is None:
            self._guess = answer
            return skin.model_copy(update={"cohesion": edges})
        if (weaker := self._weakened(model)) is not None:
            self._held = model
        return weaker

    def _is_too_weak(self, model: ModelSolve) -> bool:
        """Whether the answer has come to rest on a skin that was weakened, or its lower bound to stick there."""
        assert self._held is not None
        if len(model.worst.steps) > 1:
            return len(model.worst.steps) >= _PATIENCE and model.gap > _SLOW
        first, before = model.worst.steps[0], self._held.worst.steps[0]
        if first.upper is None or before.upper is None:
            return True
        # Over ground with no strength, an answer that loses far more than the skin gave is that of the skin itself.
        has_fallen = first.upper < before.upper * (1 - _share_of(self._held) - _MUCH)
        has_fallen = has_fallen and bool(without_strength(model.worst.failing.section).any())
        is_stuck = (first.lower or 0) / first.upper < _WIDER * (before.lower or 0) / before.upper
        return has_fallen or is_stuck or _share_of(model) > max(_share_of(self._held), _MUCH)

    def _weakened(self, model: ModelSolve) -> Skin | None:
        """The next to try after a skin that holds, if it adds enough to the answer to be worth the time."""
        clock, skin, answer = self.context.clock, model.problem.skin, model.worst.bounds[1]
        assert skin is not None and skin.cohesion is not None
        if answer is None or clock.elapsed > _WEAKENING_TIME * clock.limit or _share_of(model) < _NOTICEABLE:
            return None
        step = max(skin.cohesion / _WEAKER, math.sqrt(self.least * skin.cohesion))
        cohesion = _rounded(max(step, self._for_edges(skin.depth, answer)))
        return skin.model_copy(update={"cohesion": cohesion}) if cohesion < _ENOUGH * skin.cohesion else None

    def _sized(self, depth: float, answer: float) -> Skin:
        """A skin of this depth that should hold at this answer."""
        assert self.problem.skin is not None
        cohesion = max(self._by_formulas(depth, answer, in_layers=True), _rounded(_STRONGER * self.least))
        return self.problem.skin.model_copy(update={"depth": depth, "cohesion": cohesion})

    def _for_edges(self, depth: float, answer: float) -> float:
        return self._by_formulas(depth, answer, in_layers=self.problem.design is not None)

    def _by_formulas(self, depth: float, answer: float, in_layers: bool) -> float:
        """The cohesion that holds at this answer, and under a design's factors."""
        assert self.problem.skin is not None
        problem = self.problem.model_copy(update={"skin": self.problem.skin.model_copy(update={"depth": depth})})
        factors = [(1.0, answer) if problem.analysis.divides_soil else (answer, 1.0)]
        factors += [(1, _LIKELY_FACTOR)] if problem.design is not None else []
        return max(skin_cohesion(problem, self._bare, *each, in_layers) for each in factors)


def _share_of(model: ModelSolve) -> float:
    """The skin's, of all the resistance to the model's mechanism."""
    case = model.worst.failing
    if (moving := case.record.mechanism) is None:
        return 0
    return resisting_share(case.section, Mechanism.of(case.section, moving), moving.balance.factor)


def _count_of_bounds(model: ModelSolve) -> int:
    return 2 if model.ended and model.worst.steps else sum(each is not None for each in model.worst.bounds)


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
