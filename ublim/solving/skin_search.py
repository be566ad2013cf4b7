"""Choosing the cohesion of a skin: what it needs depends on the answer, and the answer a little on it."""

from collections.abc import Callable
from itertools import islice

from ublim.problem.problem import Problem
from ublim.results.cases import Case
from ublim.section.build import build_sections, with_skin_for
from ublim.section.section import Section
from ublim.section.shallow import USUAL_FACTOR

_MOST_TRIALS, _ROUNDS = 6, 3
# An answer that exceeds the one that its skin was made for by more than this may be the skin's own.
_OUTGROWN = 1.15


def choose_skin(problem: Problem, start: Callable[[str, Section], Case], seconds: float) -> Problem:
    """The problem with that cohesion filled in. `start` makes a case that is solved roughly."""
    on_strength = problem.analysis.divides_soil

    def sized_for(answer: float) -> Problem:
        found = [with_skin_for(problem, *((1, answer) if on_strength else (answer, 1)))]
        found += [with_skin_for(problem, 1, USUAL_FACTOR)] if problem.design is not None else []
        return max(found, key=lambda each: (each.skin and each.skin.cohesion) or 0)

    guess: float = USUAL_FACTOR if on_strength else 1
    for _ in range(0 if problem.analysis.find == "reaction" or problem.analysis.divided_members else _MOST_TRIALS):
        cases = [start(name, section) for name, section in build_sections(sized_for(guess)).items()]
        for case in cases:
            list(islice(case.rounds, _ROUNDS))
        answer = min((case.record.upper for case in cases if case.record.upper is not None), default=None)
        if answer is None or answer <= 0:
            break
        if (
            answer <= _OUTGROWN * guess
            or sized_for(answer) == sized_for(guess)
            or cases[0].record.clock.elapsed > seconds
        ):
            return sized_for(answer)
        guess = 1.5 * answer
    return sized_for(guess)
