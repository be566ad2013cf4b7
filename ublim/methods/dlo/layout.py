"""The linear program of a set of lines.

The jumps around every node sum to zero, as do those on the way from the outside into each cavity. The program
minimises `cost · rates` with `measure · rates = 1`, and is handed over as its dual, in which a force and a
moment at each node must keep every line within its strength.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack, vstack

from ublim.base.arrays import NONE, Floats, Ints, cross, velocity_at
from ublim.conic.program import Program
from ublim.meshing.mesh import Mesh
from ublim.methods.abutments import abutment_movement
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
from ublim.methods.goal import Goal
from ublim.section.section import Section
from ublim.verify.fields import SlipLines

# A length, in model sizes, that makes a rate of rotation comparable to a velocity.
LEVER = 0.05
# A curve with less bend than this is taken as straight: its pole would be lost in rounding.
_LEAST_BEND = 1e-5


@dataclass(frozen=True)
class Layout:
    """The candidates between `points`. Unless `curved`, none has room to bend."""

    section: Section
    points: Floats
    candidates: Candidates
    curved: bool = True

    @cached_property
    def outline(self) -> Ints:
        segment = self.candidates.segment
        return np.flatnonzero((segment != NONE) & (self.section.sides[segment, 1] == NONE))

    def straight_slips(self, lines: Ints) -> Slips:
        """Both senses of slip on these lines, but for those on a free surface."""
        free = self.outline[~self.section.contacts.present[self.candidates.segment[self.outline]]]
        return Slips.straight(np.setdiff1d(lines, free))

    def room(self, lines: Ints) -> Floats:
        """How far these lines may bulge to the left and right (k, 2). It is worked out on first use."""
        new = np.unique(lines[np.isnan(self.known_room[lines, 0])])
        self.known_room[new] = find_room(self.section, self.candidates.ends[new], self.candidates.segment[new])
        return self.known_room[lines]

    @cached_property
    def known_room(self) -> Floats:
        """NaN where not yet worked out. A line through several zones stays straight."""
        return np.where((self.candidates.zone[:, None] == NONE) | (not self.curved), 0, np.full(2, np.nan))

    def fitted(self, slips: Slips, goal: Goal) -> Slips:
        """The slips with no more bend than there is room for. The shape of a spiral changes with the factor."""
        bend, bent = np.zeros(len(slips.line)), slips.take(slips.bend != 0)
        room = self.room(bent.line)[np.arange(len(bent.line)), (bent.bend > 0).astype(np.intp)]
        bend[slips.bend != 0] = fit(bent.sense, self.candidates.friction[bent.line] / goal.factor, bent.bend, room)
        return Slips(slips.line, slips.sense, np.where(np.abs(bend) < _LEAST_BEND, 0, bend))

    def motions(self, slips: Slips, goal: Goal) -> Motions:
        section, lines = self.section, self.candidates
        return Motions.join(
            outline_motions(section, lines, self.outline),
            abutment_motions(section, self.outline[0], goal),
            interface_motions(section, lines, self.outline, goal),
            soil_motions(section, lines, slips, goal),
        )

    def program(self, slips: Slips, goal: Goal) -> Program:
        """The dual program. Its unknowns are the forces, then the objective; its multipliers are the rates."""
        return self.program_of(self.motions(self.fitted(slips, goal), goal), goal)

    def program_of(self, motions: Motions, goal: Goal) -> Program:
        gather, signed = self.gather(len(motions.line)), len(motions.line) - 3 * len(self.outline)
        cost, measure = (gather @ each for each in motions.cost_and_measure(goal))
        for total, of_bodies in zip((cost, measure), body_cost_and_measure(self.section, goal), strict=True):
            total[: len(of_bodies)] += of_bodies
        sums = gather @ self.closure(motions.line, motions.twist)
        if len(self.section.bodies.abutments.points):
            sums += self._at_abutments(goal, len(cost) - signed, sums.shape)
        objective = np.append(np.zeros(sums.shape[1]), -1)
        return Program(
            objective, csr_array(-hstack([sums, csr_array(measure[:, None])])), cost, len(cost) - signed, signed
        )

    def _at_abutments(self, goal: Goal, first: int, shape: tuple[int, int]) -> csr_array:
        """The bodies' relative movement at each, less its own jumps, whose unknowns start at `first`."""
        section, (abutment, jumps) = self.section, abutment_jumps(self.section, goal.factor)
        movement = abutment_movement(section, section.bodies.modes)
        place = 3 * (
            len(self.places) - len(section.bodies.abutments.points) + np.arange(len(section.bodies.abutments.points))
        )
        part, point, mode = np.nonzero(movement)
        rows = np.append(mode, first + np.repeat(np.arange(len(jumps)), 2))
        columns = np.append(place[point] + part, place[abutment, None] + np.arange(2))
        return csr_array((np.append(movement[part, point, mode], -jumps), (rows, columns)), shape=shape)

    def field(self, mesh: Mesh, slips: Slips, goal: Goal, rates: Floats) -> SlipLines:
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
        return SlipLines(
            mesh,
            lines[moving],
            twists[moving],
            (np.arange(len(lines)) >= len(straight))[moving],
            {"body_velocities": bodies},
        )

    def closure(self, line: Ints, twist: Floats) -> csr_array:
        """Jumps × forces: what a jump on each line adds to the sums at its ends, as the motion just there."""
        entries = self.incidence[line].tocoo()
        row, place = entries.coords
        local = np.column_stack([velocity_at(twist[row], self.places[place]), LEVER * twist[row, 2]])
        coordinates = (np.repeat(row, 3), (3 * place[:, None] + np.arange(3)).ravel())
        matrix = csr_array(
            ((entries.data[:, None] * local).ravel(), coordinates), shape=(len(line), 3 * len(self.places))
        )
        matrix.data[np.abs(matrix.data) < 1e-15] = 0
        matrix.eliminate_zeros()
        return matrix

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
    def places(self) -> Floats:
        """Where sums must vanish: the nodes, the voids and the abutments. Those at node 0 follow from the others."""
        return np.vstack([self.points[1:], self.section.voids, self.section.bodies.abutments.points])

    @cached_property
    def incidence(self) -> csr_array:
        """Candidates × places. A line counts for a void if it passes under it: +1 rightwards, −1 leftwards."""
        nodes, (start, end) = self.candidates.nodes, self.candidates.ends.transpose(1, 0, 2)
        entries = (np.tile([1.0, -1.0], len(nodes)), (nodes.ravel(), np.repeat(np.arange(len(nodes)), 2)))
        rows = [csr_array(entries, shape=(len(self.points), len(nodes)))[1:]]
        for void in self.section.voids:
            direction = (start[:, 0] <= void[0]).astype(float) - (end[:, 0] <= void[0])
            rows.append(csr_array((direction * (direction * cross(end - start, void - start) > 0))[None]))
        return csr_array(vstack([*rows, csr_array((len(self.section.bodies.abutments.points), len(nodes)))]).T)
