"""Lines of symmetry, and what goes on through them into the half of the model that is not drawn.

An upright roller at the far left or right is such a line, unless its support says `symmetry = false`.
"""

import math

import numpy as np

from ublim.base.arrays import Bools, Floats, norm
from ublim.base.shapes import as_pieces
from ublim.errors import InputError
from ublim.problem.members.bodies import FREEDOMS, Body
from ublim.problem.problem import Problem
from ublim.section.frame import Frame

# Of the model's size: what ends this near to the line ends on it.
_ON_LINE = 1e-4
# In degrees. A bar that meets its mirror image at a greater kink would press on one point of the soil.
SQUARE = 2
# The cosine of the slope of a wall that runs along the line, and not across it.
_ALONG = 0.1


def lines_of_symmetry(problem: Problem, frame: Frame) -> Floats:
    """Their x. Round an axis there are none: all that is drawn goes round."""
    shapes = [each.polygon for each in problem.regions] + [each.polygon for each in problem.bodies if each.polygon]
    sides, found = np.sort(frame.to_local(np.vstack(shapes))[:, 0])[[0, -1]], np.zeros(2, bool)
    for index, support in enumerate(problem.supports):
        if support.type == "roller" and support.symmetry is not False:
            x = as_pieces(frame.to_local(support.line))[..., 0]
            own = (np.abs(x[..., None] - sides) < _ON_LINE).all(axis=1).any(axis=0)
            if support.symmetry and not own.any():
                reason = (
                    "is for a roller that is upright and at the far left or right. Move the support, or remove this."
                )
                raise InputError(reason, ("supports", index, "symmetry"), True)
            found |= own
    return np.asarray(sides[found & (problem.space != "axisymmetric")])


def on_lines(lines: Floats, points: Floats) -> Bools:
    """Which of the points (..., 2) lie on any of these lines of symmetry."""
    return np.asarray((np.abs(points[..., :1] - lines) < _ON_LINE).any(axis=-1))


def crossing_ends(lines: Floats, points: Floats, least_cosine: float = _ALONG) -> Bools:
    """Whether the first and the last end of a polyline come across to a line of symmetry."""
    chords = points[[1, -2]] - points[[0, -1]]
    return np.asarray(on_lines(lines, points[[0, -1]]) & (np.abs(chords[:, 0]) > least_cosine * norm(chords)))


def anchored_ends(lines: Floats, points: Floats) -> Bools:
    """Those of a straight bar that goes straight on."""
    return crossing_ends(lines, points, math.cos(math.radians(SQUARE)))


def can_be_symmetric(problem: Problem) -> bool:
    """An earthquake pushes both halves the same way, so it does not hold their members in place."""
    return problem.seismic is None or not problem.seismic.kh


def is_halved(problem: Problem, frame: Frame, lines: Floats, body: Body) -> bool:
    """Whether a line of symmetry cuts through a body of whose movement the problem says nothing else."""
    loads = [each for each in problem.loads if each.body == body.name]
    is_sideways = any(each.moment or (each.force and each.force[0]) for each in loads) or (body.velocity or (0,))[0]
    is_held = set(body.free) != set(FREEDOMS) or any(body.name in (each.on, each.to) for each in problem.restraints)
    if not len(lines) or is_sideways or is_held or not can_be_symmetric(problem):
        return False
    if body.polygon is None:
        return bool(crossing_ends(lines, frame.to_local(body.line), math.sqrt(0.5)).any())
    edges = as_pieces(frame.to_local([*body.polygon, body.polygon[0]]))
    return bool((on_lines(lines, edges).all(axis=1) & (np.ptp(edges[..., 1], axis=1) > _ON_LINE)).any())
