"""Struts on the section."""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Bools, Floats, Ints, norm
from ublim.problem.design import Combination
from ublim.problem.problem import Problem
from ublim.section.frame import Frame
from ublim.section.members.fastenings import Fastenings


@dataclass(frozen=True)
class Struts:
    """Their `ends` (struts, 2, 2) are pinned to the `holders` (struts, 2), or fixed in space where those are `NONE`.

    `capacity` (struts, 2) is that in tension and in compression. A safety factor divides those that are `named`.
    """

    holders: Ints
    ends: Floats
    capacity: Floats
    named: Bools

    @property
    def tangents(self) -> Floats:
        chords = self.ends[:, 1] - self.ends[:, 0]
        return np.asarray(chords / norm(chords)[:, None])


def place_struts(problem: Problem, fastenings: Fastenings, frame: Frame, factors: Combination) -> Struts:
    capacity = [np.divide([each.tension, each.compression], each.spacing or 1) for each in problem.struts]
    return Struts(
        fastenings.strut_holders,
        fastenings.strut_ends,
        np.reshape(capacity, (-1, 2)) / (frame.stress * frame.length * factors.members.struts),
        np.array([each.name in problem.analysis.divided_members for each in problem.struts], dtype=bool),
    )
