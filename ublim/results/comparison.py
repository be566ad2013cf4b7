"""The factors that an imported model's own program found, beside the bounds."""

from collections.abc import Iterator

import numpy as np
import shapely

from ublim.base.arrays import Floats, norm
from ublim.base.shapes import as_lines, as_points
from ublim.notices import of_origin
from ublim.notices.notice import Notice
from ublim.problem.origin import StoredResult, digest_of
from ublim.problem.problem import Problem
from ublim.results.mechanism import Mechanism
from ublim.section.section import Section
from ublim.section.shallow import skin_depth

# Soil moves from this share of the typical speed.
_MOVING = 0.1
# A mechanism is shallow within this share of a slip surface's depth, and is that slip within this share of its length.
_SHALLOW, _ALIKE = 0.35, 0.15


def is_as_imported(problem: Problem) -> bool:
    origin = problem.origin
    return origin is not None and problem.analysis.divides_soil and origin.digest in (None, digest_of(problem))


def compared(
    problem: Problem, section: Section, lower: float | None, upper: float | None, mechanism: Mechanism | None
) -> Iterator[Notice]:
    if problem.origin is None or not problem.origin.results:
        return
    program = problem.origin.program
    if not is_as_imported(problem):
        yield of_origin.changed_since_import(program)
        return
    moving = np.empty((0, 2)) if mechanism is None else mechanism.points[norm(mechanism.velocities) > _MOVING]
    for each in problem.origin.results:
        if upper is not None and each.factor > upper:
            percent = 100 * (each.factor / upper - 1)
            assumes = bool(problem.origin.assumed)
            yield of_origin.stored_above(program, each.method, each.factor, percent, _distance(each, moving), assumes)
        elif lower is not None and each.factor < lower and _lies_in_skin(problem, section, each):
            yield of_origin.stored_in_skin(program, each.method, each.factor)
        elif lower is not None and each.factor < lower:
            yield of_origin.stored_below(program, each.method, each.factor, 100 * (1 - each.factor / lower))
        elif (lower, upper) != (None, None):
            yield of_origin.stored_within(program, each.method, each.factor)
    least = min(problem.origin.results, key=lambda each: each.factor)
    if len(moving) and least.surface and section.surface.any() and (upper or lower or 0) < least.factor:
        ours, theirs = _depth(section, moving), _depth(section, np.array(least.surface))
        if ours < _SHALLOW * theirs:
            depth = max(skin_depth(section, 1), float(f"{min(1.5 * ours, _SHALLOW * theirs):.1g}"))
            yield of_origin.shallower_than_stored(program, depth, problem.skin is not None)


def _depth(section: Section, points: Floats) -> float:
    ground = shapely.multilinestrings(as_lines(section.frame.to_user(section.ends[section.surface])))
    return float(shapely.distance(ground, as_points(points)).max())


def _lies_in_skin(problem: Problem, section: Section, stored: StoredResult) -> bool:
    if problem.skin is None or not stored.surface or not section.surface.any():
        return False
    return _depth(section, np.array(stored.surface)) < problem.skin.depth


def _distance(stored: StoredResult, moving: Floats) -> str:
    """Whether what moves has much the extent of the slip surface."""
    if not len(moving) or not stored.surface:
        return ""
    ours, theirs = (np.array([each.min(axis=0), each.max(axis=0)]) for each in (moving, np.array(stored.surface)))
    return "near" if np.abs(ours - theirs).ravel()[:3].max() < _ALIKE * norm(theirs[1] - theirs[0]) else "far"
