"""Reinforcement on the section."""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints, norm
from ublim.errors import Key
from ublim.problem.problem import Problem
from ublim.section.frame import Frame
from ublim.section.inclusions import Claims, inside_segments
from ublim.section.linework import Linework
from ublim.section.outline import Stretch


@dataclass(frozen=True)
class Bars:
    """Straight reinforcement (bars,), and the one that lies on each segment, or `NONE`."""

    of_segment: Ints
    starts: Floats
    tangents: Floats
    lengths: Floats
    capacity: Floats
    bond: Floats


def place_bars(
    problem: Problem, stretches: dict[Key, Stretch], linework: Linework, frame: Frame, claims: Claims, factor: float
) -> Bars:
    """The bond is divided by a design's partial `factor` on friction."""
    of_segment, ends = np.full(len(linework.segments), NONE), np.zeros((len(problem.reinforcement), 2, 2))
    for index in range(len(ends)):
        stretch = stretches["reinforcement", index]
        of_segment[claims.take(stretch, inside_segments(stretch, linework))], ends[index] = index, stretch.points
    chords: Floats = ends[:, 1] - ends[:, 0]
    return Bars(
        of_segment,
        starts=ends[:, 0],
        tangents=chords / norm(chords)[:, None],
        lengths=norm(chords),
        capacity=np.array([each.capacity for each in problem.reinforcement]) / (frame.stress * frame.length),
        bond=np.array([each.bond for each in problem.reinforcement]) / (frame.stress * factor),
    )
