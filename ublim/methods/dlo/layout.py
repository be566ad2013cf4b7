"""The linear program of a set of lines.

The jumps around every node sum to zero, as do those on the way from the outside into each cavity. The program
minimises `cost · rates` with `measure · rates = 1`, and is handed over as its dual, in which a force and a
moment at each node must keep every line within its strength.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import block_diag, coo_array, csr_array, hstack

from ublim.base.arrays import NONE, Bools, Floats, Ints
from ublim.conic.program import Program
from ublim.methods.abutments import abutment_axes
from ublim.methods.dlo.candidates import Candidates
from ublim.methods.dlo.motions import (
    Motions,
    Slips,
    abutment_jumps,
    abutment_motions,
    body_cost_and_measure,
    interface_motions,
    outline_motions,
    soil_motions,
)
from ublim.methods.dlo.spirals import find_room, fit
from ublim.methods.dlo.sums import Sums
from ublim.methods.dlo.ties import Crossings, Stations, body_movement, tie_movement
from ublim.methods.goal import Goal
from ublim.section.section import Section
from ublim.verify.fields import Members

# A curve with less bend than this is taken as straight: its pole would be lost in rounding.
_LEAST_BEND = 1e-5


@dataclass(frozen=True)
class Layout:
    """The candidates between `points`. Only those that are `curved` have room to bend."""

    section: Section
    points: Floats
    candidates: Candidates
    curved: Bools | bool = True

    @cached_property
    def outline(self) -> Ints:
        """With both faces of each slit."""
        segment = self.candidates.segment
        return np.flatnonzero((segment != NONE) & ((self.section.sides[:, 1] == NONE) | self.section.slit)[segment])

    @property
    def free(self) -> Ints:
        """Those on a free surface."""
        return self.outline[~self.section.contacts.present[self.candidates.segment[self.outline]]]

    def straight_slips(self, lines: Ints) -> Slips:
        """Both senses of slip on these lines, but for those on a free surface."""
        return Slips.straight(np.setdiff1d(lines, self.free))

    def room(self, lines: Ints) -> Floats:
        """How far these lines may bulge to the left and right (k, 2). It is worked out on first use."""
        new = np.unique(lines[np.isnan(self.known_room[lines, 0])])
        self.known_room[new] = find_room(self.section, self.candidates.ends[new], self.candidates.segment[new])
        return self.known_room[lines]

    @cached_property
    def known_room(self) -> Floats:
        """NaN where not yet worked out. A line through several zones stays straight."""
        return np.where(((self.candidates.zone != NONE) & self.curved)[:, None], np.full(2, np.nan), 0)

    def fitted(self, slips: Slips, goal: Goal) -> Slips:
        """The slips with no more bend than there is room for. The shape of a spiral changes with the factor."""
        bend, bent = np.zeros(len(slips.line)), slips.take(slips.bend != 0)
        room = self.room(bent.line)[np.arange(len(bent.line)), (bent.bend > 0).astype(np.intp)]
        friction = self.candidates.friction_of(bent.line, bent.tangent) / self.section.on_soil(goal.factor)
        bend[slips.bend != 0] = fit(bent.sense, friction, bent.bend, room)
        return replace(slips, bend=np.where(np.abs(bend) < _LEAST_BEND, 0, bend))

    def motions(self, slips: Slips, goal: Goal, stations: Stations | None = None) -> Motions:
        section, lines, of_soil = self.section, self.candidates, goal.for_soil(self.section)
        in_soil = soil_motions(section, lines, slips, of_soil)
        if len(section.bars.bond):
            in_bars = Crossings.of(section, lines.ends[slips.line]).dissipation(section, goal.factor, in_soil.twist)
            in_soil = replace(in_soil, dissipation=in_soil.dissipation + in_bars)
        return Motions.join(
            outline_motions(section, lines, self.outline),
            (stations or self.sums.stations).motions(section, lines, goal),
            abutment_motions(section, of_soil),
            interface_motions(section, lines, self.outline, of_soil),
            in_soil,
        )

    def program(self, slips: Slips, goal: Goal) -> Program:
        """The dual program. Its unknowns are the forces, then the objective; its multipliers are the rates."""
        return self.program_of(self.motions(self.fitted(slips, goal), goal), goal)

    def program_of(self, motions: Motions, goal: Goal) -> Program:
        gather, signed = self.gather(len(motions.line)), len(motions.line) - 3 * len(self.outline)
        cost, measure = (gather @ each for each in motions.cost_and_measure(goal))
        for total, of_bodies in zip((cost, measure), body_cost_and_measure(self.section, goal), strict=True):
            total[: len(of_bodies)] += of_bodies
        sums = gather @ self.sums.of_jumps(motions.line, motions.twist)
        if len(self.section.bars.bond) or len(self.section.struts.named) or len(self.section.bodies.abutments.points):
            sums += self._of_members(goal, len(cost) - signed, sums.shape)
        objective = np.append(np.zeros(sums.shape[1]), -1)
        return Program(
            objective, csr_array(-hstack([sums, csr_array(measure[:, None])])), cost, len(cost) - signed, signed
        )

    def _of_members(self, goal: Goal, first: int, shape: tuple[int, int]) -> csr_array:
        """What the bodies and the members' own unknowns, which start at `first`, add to the last sums.

        At an abutment, a head or a strut that is the bodies' relative movement, less its own jumps.
        """
        section, abutments = self.section, self.section.bodies.abutments
        abutment, jumps = abutment_jumps(section, section.on_soil(goal.factor))
        movement = [
            body_movement(section, abutments.bodies[:, 0], abutments.points, axis)
            - body_movement(section, abutments.bodies[:, 1], abutments.points, axis)
            for axis in abutment_axes(section)
        ]
        count = abutments.points.size
        entries = np.repeat(np.arange(len(jumps)), 2), (2 * abutment[:, None] + np.arange(2)).ravel()
        own = block_diag([self.sums.stations.own_sums, csr_array((-jumps.ravel(), entries), (len(jumps), count))])
        at_abutments = np.stack(movement, axis=-1).reshape(len(movement[0]), count)
        own, bodies = coo_array(own), coo_array(np.hstack([tie_movement(section), at_abutments]))
        rows = np.append(first + own.coords[0], bodies.coords[0])
        columns = shape[1] + np.append(own.coords[1] - own.shape[1], bodies.coords[1] - bodies.shape[1])
        return csr_array((np.append(own.data, bodies.data), (rows, columns)), shape=shape)

    def jumps(self, slips: Slips, goal: Goal, rates: Floats) -> tuple[Ints, Floats, Bools, Members]:
        """All of `SlipLines` but the mesh."""
        slips = self.fitted(slips, goal)
        motions = self.motions(slips, goal)
        twists = motions.twist * (self.gather(len(motions.line)).T @ rates)[:, None]
        curved = np.append(np.zeros(len(twists) - len(slips.line), bool), slips.bend != 0)
        nodes = self.candidates.nodes[motions.line]
        straight, line = np.unique(nodes[~curved], axis=0, return_inverse=True)
        sums = np.zeros((len(straight), 3))
        np.add.at(sums, line.ravel(), twists[~curved])
        lines, twists = np.vstack([straight, nodes[curved]]), np.vstack([sums, twists[curved]])
        free, moving = self.section.bodies.free, twists.any(axis=1)
        bodies = np.zeros(free.shape)
        bodies[free] = rates[: free.sum()]
        bodies = np.einsum("bi,bij->bj", bodies, self.section.bodies.modes)
        members = {"body_velocities": bodies}
        if len(self.section.bars.bond):
            own = rates[len(rates) - len(motions.line) + 3 * len(self.outline) :]
            members["bar_slides"] = self.sums.stations.slides(self.section, self.candidates, own)
        return lines[moving], twists[moving], (np.arange(len(lines)) >= len(straight))[moving], members

    def gather(self, count: int) -> csr_array:
        """Unknowns × motions: a body's edges share its unknowns, and the edges on supports have none."""
        segment, contacts = self.candidates.segment[self.outline], self.section.contacts
        moves = np.vstack([self.section.bodies.free, np.zeros(3, bool)])
        unknown = np.where(moves, np.cumsum(moves).reshape(-1, 3) - 1, NONE)[contacts.body[segment]]
        own = np.append(np.repeat(~contacts.present[segment], 3), np.ones(count - unknown.size, bool))
        rows = np.append(unknown.ravel(), np.zeros(count - unknown.size, np.intp))
        rows[own] = moves.sum() + np.arange(own.sum())
        used = np.flatnonzero(rows != NONE)
        return coo_array((np.ones(len(used)), (rows[used], used)), shape=(moves.sum() + own.sum(), count)).tocsr()

    @cached_property
    def sums(self) -> Sums:
        return Sums.of(self.section, self.points, self.candidates, self.outline)

    @cached_property
    def crossings(self) -> Crossings:
        return Crossings.of(self.section, self.candidates.ends)
