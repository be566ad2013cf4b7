"""Reinforcement in a layout. Rigid motion does not stretch a straight bar, so only the jumps across it do.

From one node to the next a bar may slide through the soil. What is then left of the jumps at a node breaks it, or
lets it go slack. A line that crosses it between nodes pays on its own, which can only overstate the cost.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from ublim.base.arrays import NONE, Columns, Floats, Ints, cross, dot, norm, turn_left
from ublim.methods.dlo.candidates import Candidates
from ublim.methods.dlo.motions import Motions
from ublim.methods.goal import Goal, local_strength
from ublim.section.section import Section

# In model sizes: a node as close as this is on the bar.
_ON_BAR = 1e-9


@dataclass(frozen=True)
class Crossings(Columns):
    """Each `line` passes through a `bar`, at a `position` along it, and stretches it by `pull` (k, 3) · its twist."""

    line: Ints
    bar: Ints
    position: Floats
    pull: Floats

    @classmethod
    def of(cls, section: Section, ends: Floats) -> Self:
        bars = section.bars
        found = [cls(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0), np.empty((0, 3)))]
        for bar, (start, tangent) in enumerate(zip(bars.starts, bars.tangents, strict=True)):
            aside = cross(tangent, ends - start)
            line = np.flatnonzero((aside.min(axis=1) < -_ON_BAR) & (aside.max(axis=1) > _ON_BAR))
            (before, after), (first, last) = aside[line].T, dot(ends[line] - start, tangent).T
            position = first + before / (before - after) * (last - first)
            pull = np.sign(before)[:, None] * _wrenches(section)[bar]
            within = (position > _ON_BAR) & (position < bars.lengths[bar] - _ON_BAR)
            found.append(cls(line, np.full(len(line), bar), position, pull).take(within))
        return cls.join(*found)

    def limits(self, section: Section, factor: float) -> Floats:
        """The tension at which the bar breaks there, or its shorter end pulls out."""
        bars = section.bars
        anchored = np.minimum(self.position, bars.lengths[self.bar] - self.position)
        return np.minimum(bars.capacity[self.bar], bars.bond[self.bar] * anchored / factor)

    def dissipation(self, section: Section, factor: float, twists: Floats) -> Floats:
        """In the bars, for the twist (lines, 3) of each line."""
        stretch = np.maximum((self.pull * twists[self.line]).sum(axis=1), 0)
        return np.bincount(self.line, self.limits(section, factor) * stretch, len(twists)).astype(float)


@dataclass(frozen=True)
class Stations:
    """The nodes within each `bar`. It lies just inside the stronger soil, so the lines on that side count there.

    `faces` are those of that soil along the bars. The unknowns are the stretch at each station, then its slack, then
    the sliding of the bar along each face, forwards and then backwards.
    """

    bar: Ints
    incidence: csr_array
    wrench: Floats
    faces: Ints

    @classmethod
    def of(cls, section: Section, lines: Candidates) -> Self:
        bars, of_line = section.bars, np.append(section.bars.of_segment, NONE)[lines.segment]
        entries, faces = [np.empty((0, 4), np.intp)], [np.empty(0, np.intp)]
        for bar, side in enumerate(_stronger_sides(section)):
            offsets = lines.ends - bars.starts[bar]
            along, aside = dot(offsets, bars.tangents[bar]), side * cross(bars.tangents[bar], offsets)
            on_bar = np.abs(aside) <= _ON_BAR
            # A line along the bar slips in the soil on its own left.
            inside = np.where(on_bar.all(axis=1), side * (along[:, 1] - along[:, 0]) > 0, aside.sum(axis=1) > 0)
            within = (along > _ON_BAR) & (along < bars.lengths[bar] - _ON_BAR)
            line, end = np.nonzero(on_bar & within & inside[:, None])
            entries.append(
                np.column_stack([np.full(len(line), bar), lines.nodes[line, end], line, side * (2 * end - 1)])
            )
            faces.append(np.flatnonzero(inside & (of_line == bar)))
        table = np.vstack(entries)
        stations, station = np.unique(table[:, :2], axis=0, return_inverse=True)
        incidence = csr_array((table[:, 3] * 1.0, (table[:, 2], station.ravel())), shape=(len(of_line), len(stations)))
        return cls(stations[:, 0], incidence, _wrenches(section)[stations[:, 0]], np.concatenate(faces))

    @property
    def own_sums(self) -> csr_array:
        """Unknowns × stations."""
        identity, sliding = eye_array(len(self.bar)), -self.incidence[self.faces]
        return csr_array(vstack([-identity, identity, sliding, -sliding]))

    def motions(self, section: Section, lines: Candidates, goal: Goal) -> Motions:
        """They move no soil. Sliding is put on its face, whose length it depends on."""
        bars, ends = section.bars, lines.ends[self.faces]
        sliding = bars.bond[bars.of_segment[lines.segment[self.faces]]] * norm(ends[:, 1] - ends[:, 0]) / goal.factor
        line = np.concatenate([np.full(2 * len(self.bar), NONE), self.faces, self.faces])
        dissipation = np.concatenate([bars.capacity[self.bar], np.zeros(len(self.bar)), sliding, sliding])
        # A safety factor takes nothing from the capacity.
        strength = dissipation * ((np.arange(len(line)) >= len(self.bar)) | (goal.kind != "margin"))
        return Motions(line, np.zeros((len(line), 3)), dissipation, np.zeros((len(line), 2)), strength)

    def slides(self, section: Section, lines: Candidates, rates: Floats) -> Floats:
        """For each face that slides: the bar, from where to where, and how fast. The `rates` start with its own."""
        bar = section.bars.of_segment[lines.segment[self.faces]]
        forwards, backwards = rates[2 * len(self.bar) :][: 2 * len(bar)].reshape(2, -1)
        span = dot(lines.ends[self.faces] - section.bars.starts[bar, None], section.bars.tangents[bar, None])
        return np.column_stack([bar, np.sort(span, axis=1), forwards - backwards]).compress(forwards != backwards, 0)


def _wrenches(section: Section) -> Floats:
    """Of a unit force along each bar."""
    return np.column_stack([section.bars.tangents, cross(section.bars.starts, section.bars.tangents)])


def _stronger_sides(section: Section) -> Ints:
    """For each bar, 1 for its left or −1 for its right."""
    bars, segment = section.bars, np.flatnonzero(section.bars.of_segment != NONE)
    if not len(segment):
        return segment
    zones = section.sides[segment].ravel()
    aside = 1e-7 * np.array([1, -1])[:, None] * section.inwards[segment, None]
    points = (section.ends[segment].mean(axis=1)[:, None] + aside).reshape(-1, 2)
    left, right = local_strength(section, zones, points, *section.soils.at(zones, points).T).reshape(-1, 2).T
    facing = dot(section.inwards[segment], turn_left(bars.tangents[bars.of_segment[segment]]))
    lead = np.bincount(bars.of_segment[segment], (left - right) * facing * section.lengths[segment])
    return np.where(lead >= 0, 1, -1)
