"""The linear program of a small step in the nodes and bends of a mechanism, together with its rates.

A motion depends on its own two ends and its own bend alone, so five differences give every derivative.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from scipy.sparse import block_array, coo_array, csr_array, eye_array, hstack, vstack

from ublim.base.arrays import NONE, Floats, Ints, norm
from ublim.base.shapes import as_lines, as_points
from ublim.conic.program import Program
from ublim.methods.dlo.layout import Layout
from ublim.methods.dlo.motions import Motions, Slips
from ublim.methods.dlo.network import Network
from ublim.methods.dlo.spirals import widest_angle
from ublim.methods.goal import Goal

_DIFFERENCE = 1e-5


@dataclass(frozen=True)
class Shift:
    """A program whose unknowns are the rates, then the steps as shares of their limits, then the misfits.

    There are two steps for each node, along its `directions` (n, 2, 2), and one for each bend, of `turns`.
    Only those that are `live` are unknowns.
    """

    program: Program
    rate_count: int
    directions: Floats
    turns: Floats
    live: Ints

    def read(self, unknowns: Floats) -> tuple[Floats, Floats, Floats]:
        """The rates, the steps of the nodes, and those of the bends."""
        shares = np.zeros(2 * len(self.directions) + len(self.turns))
        shares[self.live] = unknowns[self.rate_count :][: len(self.live)]
        of_nodes, of_bends = np.split(shares, [2 * len(self.directions)])
        steps = np.einsum("nd,ndx->nx", of_nodes.reshape(-1, 2), self.directions)
        return unknowns[: self.rate_count], steps, of_bends * self.turns


def shift_program(network: Network, goal: Goal, rates: Floats, reach: Floats, turns: Floats, price: float) -> Shift:
    """Linearise about `rates`. A node may move by its `reach`, as a share of its room, and a bend by its `turns`.

    The error of the last step may leave no exact mechanism, so the jumps may fail to close, at a `price`.
    """
    layout, slips = network.layout, network.slips
    lines, directions = layout.candidates, _directions(layout) * reach[:, None, None]
    motions = layout.motions(slips, goal)
    amounts = layout.gather(len(motions.line)).T @ rates
    own = np.arange(len(amounts) - len(slips.line), len(amounts))
    turns = np.where(((lines.segment[slips.line] == NONE) | (slips.bend != 0)) & ~slips.opens, turns, 0)

    def state(layout: Layout, slips: Slips, motions: Motions) -> tuple[Floats, Floats]:
        """Twist, cost and measure of each motion; and the room that each slip has left on either side."""
        angle = widest_angle(slips.sense, lines.friction[slips.line] / goal.factor, slips.bend) * np.sign(slips.bend)
        values = np.column_stack([motions.twist, *motions.cost_and_measure(goal)])
        return values * amounts[:, None], layout.room(slips.line) + angle[:, None] * [1, -1]

    values, spare = state(layout, slips, motions)
    bend_step = np.zeros(len(amounts), np.intp)
    bend_step[own] = 2 * len(layout.points) + np.arange(len(own))
    variations = [(layout, replace(slips, bend=slips.bend + _DIFFERENCE * turns), bend_step)]
    for end, axis in np.ndindex(2, 2):
        ends = lines.ends.copy()
        ends[:, end] += _DIFFERENCE * directions[lines.nodes[:, end], axis]
        varied = layout.with_lines(network.lines_with(ends))
        variations.append((varied, slips, 2 * lines.nodes[motions.line, end] + axis))
    states = [state(own, bent, own.motions(bent, goal)) for own, bent, _ in variations]
    by_step = np.concatenate([each[0] - values for each in states]) / _DIFFERENCE
    step = np.concatenate([each[2] for each in variations])
    total = 2 * len(layout.points) + len(own)
    live = np.flatnonzero(np.bincount(step, np.abs(by_step).sum(axis=1), total) > 0)
    gather = coo_array((np.ones(len(step)), (np.arange(len(step)), step)), shape=(len(step), total)).tocsc()[:, live]

    closure = layout.sums.of_jumps(np.tile(motions.line, len(states)), by_step[:, :3]).T @ gather
    cost, measure = by_step[:, 3:].T @ gather
    rows = np.tile(np.arange(spare.size), len(states))
    columns = np.concatenate([np.repeat(each[2][own], 2) for each in variations])
    slopes = np.concatenate([(each[1] - spare).ravel() for each in states]) / _DIFFERENCE
    room = coo_array((slopes, (rows, columns)), shape=(spare.size, total)).tocsr()[:, live]
    tight = (abs(room).sum(axis=1) > spare.ravel()) & np.repeat(amounts[own] > 0, 2)

    dual = layout.program_of(motions, goal)
    sums, count = dual.matrix.shape[1], len(dual.offset)
    misfit = hstack([eye_array(sums, sums - 1), -eye_array(sums, sums - 1)])
    blocks: list[tuple[list[Any], Floats]] = [
        ([-dual.matrix.T, vstack([csr_array(closure), csr_array(measure[None])]), misfit], dual.cost),
        ([eye_array(dual.nonnegatives, count, k=dual.zeros), None, None], np.zeros(dual.nonnegatives)),
        ([None, eye_array(len(live)), None], np.ones(len(live))),
        ([None, -eye_array(len(live)), None], np.ones(len(live))),
        ([None, room[tight], None], np.maximum(spare.ravel()[tight], 0)),
        ([None, None, eye_array(misfit.shape[1])], np.zeros(misfit.shape[1])),
    ]
    matrix, offset = csr_array(block_array([each[0] for each in blocks])), np.concatenate([each[1] for each in blocks])
    costs = np.concatenate([dual.offset, cost, np.full(misfit.shape[1], price)])
    return Shift(Program(costs, matrix, offset, sums, len(offset) - sums), count, directions, turns, live)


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
