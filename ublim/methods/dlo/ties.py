"""Reinforcement and struts in a layout. Rigid motion does not stretch a straight bar, so only the jumps across it do.

From one node to the next a bar may slide through the soil. What is then left of the jumps at a node breaks it, or
lets it go slack. A line that crosses it between nodes pays on its own, which can only overstate the cost.
A free length stretches as the soil at its end moves away from the head, and a strut as its pins do.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from ublim.base.arrays import NONE, Columns, Floats, Ints, cross, dot, turn_left, velocity_at
from ublim.methods.dlo.candidates import Candidates
from ublim.methods.dlo.motions import Motions
from ublim.methods.goal import Goal, local_strength
from ublim.section.section import Section

# In model sizes: a node as close as this is on the bar.
_ON_BAR = 1e-9
# Where the soil at the start of a bar is probed: so far along it, and aside.
_ALONG, _ASIDE = 1e-7, 1e-12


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
        """The tension at which the bar breaks there, or either end pulls out."""
        capacity, head, bond = (each[self.bar] for each in _limits(section, factor))
        bars = section.bars
        before, whole = (bars.gripping(self.bar, each) for each in (self.position, bars.lengths[self.bar]))
        beyond = bond * (whole - before) + capacity * bars.anchored[self.bar, 1]
        return np.asarray(np.minimum(capacity, np.minimum(head + bond * before, beyond)))

    def dissipation(self, section: Section, factor: float, twists: Floats) -> Floats:
        """In the bars, for the twist (lines, 3) of each line."""
        stretch = np.maximum((self.pull * twists[self.line]).sum(axis=1), 0)
        return np.bincount(self.line, self.limits(section, factor) * stretch, len(twists)).astype(float)


@dataclass(frozen=True)
class Stations:
    """The nodes within each `bar`, then the ends that are held, and then the struts.

    A bar lies just inside the stronger soil, so the lines on that side count there. `faces` are those of that soil
    along the bars, and their `sliding` (faces × stations) stretches them. The unknowns are the stretch at each station,
    then its shortening, then the sliding of the bar along each face, forwards and then backwards.
    """

    bar: Ints
    incidence: csr_array
    wrench: Floats
    faces: Ints
    sliding: csr_array

    @classmethod
    def of(cls, section: Section, lines: Candidates) -> Self:
        bars, of_line = section.bars, np.append(section.bars.of_segment, NONE)[lines.segment]
        entries, faces = [np.empty((0, 4), np.intp)], [np.empty(0, np.intp)]
        to_ends, end_faces, (held, held_end) = [np.empty((0, len(of_line)))], [], _held_ends(section)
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
            for which in held_end[held == bar].tolist():
                way, point = 1 - 2 * which, (bars.starts, bars.tips)[which][bar]
                probe = point + way * _ALONG * bars.tangents[bar] + _ASIDE * side * turn_left(bars.tangents[bar])
                end_faces.append(faces[-1][(way * along[faces[-1]].sum(axis=1)).argmin()])
                # The bar is on the near side of any slip along that face, and the probe beyond it.
                to_ends.append(way * (lines.passing_under(probe) - np.eye(1, len(of_line), end_faces[-1])))
        table, all_faces, struts = np.vstack(entries), np.concatenate(faces), len(section.struts.named)
        stations, station = np.unique(table[:, :2], axis=0, return_inverse=True)
        at_nodes = csr_array((table[:, 3] * 1.0, (table[:, 2], station.ravel())), shape=(len(of_line), len(stations)))
        incidence = hstack([at_nodes, csr_array(np.vstack(to_ends).T), csr_array((len(of_line), struts))])
        from_ends = csr_array((1.0 - 2 * held_end) * np.equal.outer(all_faces, end_faces))
        sliding = hstack([-at_nodes[all_faces], from_ends, csr_array((len(all_faces), struts))])
        wrench = _wrenches(section)[np.append(stations[:, 0], held)]
        return cls(
            stations[:, 0], csr_array(incidence), np.pad(wrench, [(0, struts), (0, 0)]), all_faces, csr_array(sliding)
        )

    @property
    def own_sums(self) -> csr_array:
        """Unknowns × stations."""
        identity = eye_array(len(self.wrench))
        return csr_array(vstack([-identity, identity, self.sliding, -self.sliding]))

    def motions(self, section: Section, lines: Candidates, goal: Goal) -> Motions:
        """They move no soil. Sliding is put on its face, whose length it depends on."""
        bars, struts, ends = section.bars, section.struts, lines.ends[self.faces]
        (capacity, head, bond), (held, held_end) = _limits(section, goal.factor), _held_ends(section)
        of_faces = np.tile(bars.of_segment[lines.segment[self.faces]], 2)
        along = dot(np.vstack([ends, ends]) - bars.starts[of_faces, None], bars.tangents[of_faces, None])
        sliding = bond[of_faces] * np.abs(bars.gripping(of_faces, along[:, 1]) - bars.gripping(of_faces, along[:, 0]))
        of_bars = np.outer(np.append(capacity[self.bar], np.where(held_end, capacity[held], head[held])), [1, 0])
        at_stations = np.vstack([of_bars, struts.capacity / np.where(struts.named, goal.factor, 1)[:, None]])
        named = np.concatenate([bars.capacity_is_divided[self.bar], bars.capacity_is_divided[held], struts.named])
        line = np.concatenate([np.full(at_stations.size, NONE), self.faces, self.faces])
        dissipation = np.append(at_stations.T, sliding)
        divided = np.concatenate([named, named, bars.bond_is_divided[of_faces]])
        strength = dissipation * (divided | (goal.kind != "margin"))
        return Motions(line, np.zeros((len(line), 3)), dissipation, np.zeros((len(line), 2)), strength)

    def slides(self, section: Section, lines: Candidates, rates: Floats) -> Floats:
        """For each face that slides: the bar, from where to where, and how fast. The `rates` start with its own."""
        bar = section.bars.of_segment[lines.segment[self.faces]]
        forwards, backwards = rates[2 * len(self.wrench) :][: 2 * len(bar)].reshape(2, -1)
        span = dot(lines.ends[self.faces] - section.bars.starts[bar, None], section.bars.tangents[bar, None])
        return np.column_stack([bar, np.sort(span, axis=1), forwards - backwards]).compress(forwards != backwards, 0)


def body_movement(section: Section, holders: Ints, points: Floats, directions: Floats) -> Floats:
    """How fast these points move in their directions (free modes, k), in each free mode of the bodies."""
    bodies, body = section.bodies, np.nonzero(section.bodies.free)[0][:, None]
    velocities = velocity_at(bodies.modes[bodies.free][:, None], points - bodies.pivots[body])
    return np.asarray((holders == body) * dot(velocities, directions))


def tie_movement(section: Section) -> Floats:
    """The stretch that those modes give the held ends of bars, and then the struts."""
    bars, struts = section.bars, section.struts
    first, last = (
        body_movement(section, struts.holders[:, end], struts.ends[:, end], struts.tangents) for end in (0, 1)
    )
    held, held_end = _held_ends(section)
    of_heads = body_movement(section, bars.holders, bars.heads, bars.tangents)[:, held] * (held_end == 0)
    return np.hstack([-of_heads, last - first])


def _held_ends(section: Section) -> tuple[Ints, Ints]:
    """The bar of each end that has a head or is anchored, and 0 or 1 for its first or last point."""
    bar, end = np.nonzero(np.column_stack([section.bars.has_head, section.bars.anchored[:, 1]]))
    return bar, end


def _limits(section: Section, factor: float) -> tuple[Floats, Floats, Floats]:
    """The capacities of the bars and of their heads, and the bond."""
    bars = section.bars
    kept = np.where(bars.capacity_is_divided, 1 / factor, 1)
    bond = np.where(bars.bond_is_divided, bars.bond / factor, bars.bond)
    return bars.capacity * kept, bars.head_capacity * kept, bond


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
