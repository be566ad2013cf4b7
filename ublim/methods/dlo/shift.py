"""How a mechanism changes with a small step in its nodes and bends, and the linear program of the best step.

A motion depends on its own two ends and its own bend alone, so five differences give every derivative.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import shapely
from scipy.sparse import block_array, csr_array, eye_array, hstack, vstack

from ublim.base.arrays import NONE, Floats, Ints, norm
from ublim.base.shapes import as_lines, as_points
from ublim.conic.program import Program
from ublim.methods.dlo.layout import Layout
from ublim.methods.dlo.motions import Motions, Slips
from ublim.methods.dlo.network import Network, placed_at
from ublim.methods.dlo.spirals import widest_angle
from ublim.methods.goal import Goal

_DIFFERENCE, _VARIATIONS = 1e-5, 5


@dataclass(frozen=True)
class Shift:
    """There are two steps for each node, along its `directions` (n, 2, 2), and one for each bend, of `turns`.

    Only those that are `live` are unknowns. They change the sums and the measure of the layout's `dual` program by
    `sums`, its `cost`, and the `spare` room on either side of each slip by `room`. The network's `ties` must vanish.
    """

    dual: Program
    directions: Floats
    turns: Floats
    live: Ints
    sums: csr_array
    cost: Floats
    room: csr_array
    spare: Floats
    ties: csr_array

    @classmethod
    def of(cls, network: Network, goal: Goal, rates: Floats, reach: Floats, turns: Floats) -> Self:
        """About these `rates`. A node may move by its `reach`, as a share of its room, and a bend by its `turns`."""
        layout, slips = network.layout, network.slips
        lines, directions = layout.candidates, _directions(layout) * reach[:, None, None]
        may_bend = ((lines.segment[slips.line] == NONE) | (slips.bend != 0)) & ~slips.opens
        turns = np.where(may_bend & layout.room(slips.line).any(axis=1), turns, 0)
        motions, spare, varied, spares = _varied(network, goal, directions, turns)
        amounts = layout.gather(len(motions.line)).T @ rates
        of_slips = np.arange(len(amounts) - len(turns), len(amounts))

        # The step that each variation of each motion stands for. Those on no line do not vary.
        own, total = np.flatnonzero(motions.line != NONE), directions[..., 0].size + len(turns)
        step = np.zeros((_VARIATIONS, len(amounts)), np.intp)
        step[0, of_slips] = directions[..., 0].size + np.arange(len(turns))
        step[1:] = (2 * lines.nodes[motions.line, :, None] + np.arange(2)).reshape(-1, 4).T
        before, after = (np.column_stack([each.twist, *each.cost_and_measure(goal)]) for each in (motions, varied))
        by_step = (after.reshape(_VARIATIONS, -1, 5) - before[own]) * amounts[own, None] / _DIFFERENCE
        by_step, moved = by_step.reshape(-1, 5), step[:, own].ravel()
        live = np.flatnonzero(np.bincount(moved, np.abs(by_step).sum(axis=1), total) > 0)
        gather = csr_array((np.ones(len(moved)), (np.arange(len(moved)), moved)), (len(moved), total))[:, live]

        closure = layout.sums.of_jumps(np.tile(motions.line[own], _VARIATIONS), by_step[:, :3]).T @ gather
        cost, measure = by_step[:, 3:].T @ gather
        entries = np.tile(np.arange(spare.size), _VARIATIONS), np.repeat(step[:, of_slips], 2)
        room = csr_array(((spares - spare).ravel() / _DIFFERENCE, entries), (spare.size, total))[:, live]
        ties = np.zeros((len(network.ties), total))
        ties[:, : directions[..., 0].size] = np.einsum("tnx,ndx->tnd", network.ties, directions).reshape(
            -1, 2 * len(reach)
        )
        return cls(
            dual=layout.program_of(motions, goal),
            directions=directions,
            turns=turns,
            live=live,
            sums=csr_array(vstack([csr_array(closure), csr_array(measure[None])])),
            cost=cost,
            room=room,
            spare=np.where(amounts[of_slips, None] > 0, spare, np.inf).ravel(),
            ties=csr_array(ties[:, live] / np.abs(ties).max(axis=1, keepdims=True).clip(1e-300)),
        )

    def program(self, price: float) -> Program:
        """Its unknowns are the rates, then the steps as shares of their limits, then the misfits.

        The error of the last step may leave no exact mechanism, so the jumps may fail to close, at a `price`.
        """
        dual, steps = self.dual, len(self.live)
        sums, count = dual.matrix.shape[1], len(dual.offset)
        misfit = hstack([eye_array(sums, sums - 1), -eye_array(sums, sums - 1)])
        tight = abs(self.room).sum(axis=1) > self.spare
        blocks: list[tuple[list[Any], Floats]] = [
            ([-dual.matrix.T, self.sums, misfit], dual.cost),
            ([None, self.ties, None], np.zeros(self.ties.shape[0])),
            ([eye_array(dual.nonnegatives, count, k=dual.zeros), None, None], np.zeros(dual.nonnegatives)),
            ([None, eye_array(steps), None], np.ones(steps)),
            ([None, -eye_array(steps), None], np.ones(steps)),
            ([None, self.room[tight], None], np.maximum(self.spare[tight], 0)),
            ([None, None, eye_array(misfit.shape[1])], np.zeros(misfit.shape[1])),
        ]
        matrix, offset = block_array([each[0] for each in blocks]), np.concatenate([each[1] for each in blocks])
        costs, zeros = (
            np.concatenate([dual.offset, self.cost, np.full(misfit.shape[1], price)]),
            sums + self.ties.shape[0],
        )
        return Program(costs, csr_array(matrix), offset, zeros, len(offset) - zeros)

    def read(self, unknowns: Floats) -> tuple[Floats, Floats, Floats]:
        """The rates, the steps of the nodes, and those of the bends."""
        count, shares = len(self.dual.offset), np.zeros(2 * len(self.directions) + len(self.turns))
        shares[self.live] = unknowns[count:][: len(self.live)]
        of_nodes, of_bends = np.split(shares, [2 * len(self.directions)])
        steps = np.einsum("nd,ndx->nx", of_nodes.reshape(-1, 2), self.directions)
        return unknowns[:count], steps, of_bends * self.turns


def _varied(network: Network, goal: Goal, directions: Floats, turns: Floats) -> tuple[Motions, Floats, Motions, Floats]:
    """The motions, and the room (k, 2) that each slip has left; then both for every variation in turn.

    The first varies the bends, and the others each end in each direction. Side by side, all cost little more than one.
    """
    layout, slips, copies = network.layout, network.slips, 1 + _VARIATIONS
    lines, count = layout.candidates, len(layout.candidates.ends)
    ends, bends = np.tile(lines.ends, (copies, 1, 1, 1)), np.tile(slips.bend, (copies, 1))
    bends[1] += _DIFFERENCE * turns
    for end, axis in np.ndindex(2, 2):
        ends[2 + 2 * end + axis, :, end] += _DIFFERENCE * directions[lines.nodes[:, end], axis]
    first = count * np.arange(copies)[:, None]
    tiled = placed_at(layout.section, lines.take(np.tile(np.arange(count), copies)), ends.reshape(-1, 2, 2))
    every = Slips(
        (first + slips.line).ravel(), np.tile(slips.sense, copies), bends.ravel(), np.tile(slips.tangent, copies)
    )
    stations = replace(layout.sums.stations, faces=(first + layout.sums.stations.faces).ravel())
    together = replace(layout, candidates=tiled, curved=np.tile(np.broadcast_to(layout.curved, count), copies))
    motions = together.motions(every, goal, stations)
    friction = tiled.friction_of(every.line, every.tangent) / layout.section.on_soil(goal.factor)
    angle = widest_angle(every.sense, friction, every.bend) * np.sign(every.bend)
    spare = (together.room(every.line) + angle[:, None] * [1, -1]).reshape(copies, -1, 2)
    copy = np.maximum(motions.line // count, 0)
    order = np.argsort(copy, kind="stable")
    return motions.take(copy == 0), spare[0], motions.take(order[copy[order] > 0]), spare[1:]


def _directions(layout: Layout) -> Floats:
    """Two for each node, as long as its room. One on a segment slides along it; the section's vertices stay."""
    section, points, lines = layout.section, layout.points, layout.candidates
    chords = lines.ends[:, 1] - lines.ends[:, 0]
    room = np.ones(len(points))
    np.minimum.at(room, lines.nodes.ravel(), np.repeat(norm(chords), 2))
    room[: len(section.vertices)] = 0
    directions = np.tile(np.eye(2), (len(points), 1, 1))
    along = lines.segment != NONE
    directions[lines.nodes[along], 0] = (chords / norm(chords)[:, None])[along, None]
    directions[lines.nodes[along], 1] = 0
    roaming = directions[:, 1].any(axis=1)
    tree = shapely.STRtree(as_lines(section.ends))
    clearance = tree.query_nearest(as_points(points[roaming]), return_distance=True, all_matches=False)[1]
    room[roaming] = np.minimum(room[roaming], clearance)
    return directions * room[:, None, None]
