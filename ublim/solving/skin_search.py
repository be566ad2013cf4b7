"""Choosing a skin: what it needs depends on the answer, and the answer a little on it.

Each skin that is tried is solved for real, so the rounds of the one that stays are not lost.
"""

from dataclasses import dataclass, field

import numpy as np

from ublim.problem.problem import Problem, Skin
from ublim.results.mechanism import Mechanism
from ublim.results.skin_effect import resisting_share
from ublim.results.surface_failure import IN_SKIN, SurfaceFailure, find_surface_failure, unsettled_surface
from ublim.section.build import skin_cohesion, without_skin
from ublim.section.section import Section
from ublim.section.shallow import USUAL_FACTOR, relief, skin_depth
from ublim.solving.model_solve import ModelSolve, SolveContext

_MOST_TRIALS = 7
# No other skin is tried once this share of the time has gone.
_OF_THE_TIME = 0.5
# In percent: a bracket this close shows that the skin holds.
SETTLED_GAP = 5
# An answer that exceeds the one that its skin was made for by more than this may be the skin's own.
_OUTGROWN = 1.15
# A skin is made weaker if it has more than this share of the resistance, and that share of its cohesion would do.
_NOTICEABLE, _ENOUGH = 0.02, 0.75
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
    return Skin(depth=depth, tolerance=tolerance)


@dataclass
class SkinSearch:
    """For a `problem` whose skin has no cohesion yet. That of an overall model may be deepened too.

    `trials` are the models that were begun, and `least` is a cohesion that is known not to be enough.
    """

    context: SolveContext
    problem: Problem
    is_overall: bool
    least: float = 0
    trials: list[ModelSolve] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._guess: float = USUAL_FACTOR if self.problem.analysis.divides_soil else 1
        self._bare: list[Section] = []

    @property
    def model(self) -> ModelSolve | None:
        """The last trial, unless time ran out before it had as many bounds as an earlier one."""
        return max(reversed(self.trials), key=_count_of_bounds, default=None)

    def run(self) -> ModelSolve:
        """Until a skin holds, with a rough bracket."""
        clock, skin = self.context.clock, self.problem.skin
        assert skin is not None
        self._bare = without_skin(self.problem)
        following: Skin | None = self._sized(skin.depth, self._guess)
        while following is not None:
            problem, following = self.problem.model_copy(update={"skin": following}), None
            self.trials.append(model := ModelSolve(self.context, problem, self.is_overall))
            while following is None and len(self.trials) < _MOST_TRIALS and clock.elapsed < _OF_THE_TIME * clock.limit:
                model.refine()
                following = self._better_skin(model)
                if model.ended is not None or model.gap < SETTLED_GAP:
                    break
        return self.trials[-1]

    def _better_skin(self, model: ModelSolve) -> Skin | None:
        skin, case, answer = model.problem.skin, model.worst.failing, model.worst.bounds[1]
        assert skin is not None and skin.cohesion is not None
        analysis = self.problem.analysis
        follows_answer = analysis.find != "reaction" and not analysis.divided_members and (answer or 0) > 0
        failure = find_surface_failure(model.problem, case) or unsettled_surface(model.worst.weakest)
        if failure is not None and (failure.depth < IN_SKIN * skin.depth):
            self.least = skin.cohesion
            self._guess = max(self._guess, answer or 0) if follows_answer else self._guess
            return self._sized(skin.depth, self._guess)
        if failure is not None and failure.kind == "patch" and self.is_overall and analysis.skin_depth is None:
            depth = _rounded(max(_DEEPER * skin.depth, 1.2 * failure.depth))
            if depth <= _GREATEST_DEPTH * relief(case.section) * case.section.frame.length:
                return self._sized(depth, self._guess)
        if not follows_answer or answer is None or case.record.mechanism is None:
            return None
        resized, moving = self._sized(skin.depth, answer), case.record.mechanism
        assert resized.cohesion is not None
        is_weak = answer > _OUTGROWN * self._guess and resized.cohesion > skin.cohesion
        is_strong = resized.cohesion < _ENOUGH * skin.cohesion and (
            resisting_share(case.section, Mechanism.of(case.section, moving), moving.balance.factor) > _NOTICEABLE
        )
        if not is_weak and not (is_strong and failure is None):
            return None
        self._guess = answer
        return resized

    def _sized(self, depth: float, answer: float) -> Skin:
        """A skin of this depth that should hold at this answer, and under a design's factors."""
        assert self.problem.skin is not None
        skin = self.problem.skin.model_copy(update={"depth": depth})
        problem = self.problem.model_copy(update={"skin": skin})
        factors = [(1.0, answer) if problem.analysis.divides_soil else (answer, 1.0)]
        factors += [(1, USUAL_FACTOR)] if problem.design is not None else []
        cohesion = max(skin_cohesion(problem, self._bare, *each) for each in factors)
        return skin.model_copy(update={"cohesion": max(cohesion, _rounded(_STRONGER * self.least))})


def _count_of_bounds(model: ModelSolve) -> int:
    return 2 if model.ended else sum(each is not None for each in model.worst.bounds)


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")
