"""From a mechanism whose nodes have moved to a verified one: the least change that closes its jumps, and a mesh."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from ublim.base.arrays import NONE, Floats, find_pairs
from ublim.errors import MeshError, VerificationError
from ublim.meshing.sizes import Sizes
from ublim.meshing.triangulate import triangulate
from ublim.methods.dlo.move_nodes import Moving
from ublim.methods.dlo.shift import Shift
from ublim.section.linework import split_at_vertices
from ublim.verify.balance import round_up, upper_bound
from ublim.verify.fields import SlipLines
from ublim.verify.record import Record
from ublim.verify.slip_lines import Blocks, verify_slip_lines

_MOST_STEPS = 6
# Of the fastest slip: what is left open by rounding; slips that only take up the last step's error; and those at rest.
_CLOSED, _SLIGHT, _AT_REST = 2e-15, 1e-4, 1e-9
# In radians: a curve with less room than the first is held against what it touches; one with less bend stays as it is.
_TIGHT, _STRAIGHT = 1e-6, 1e-3
# A safety factor is confirmed so far above its estimate.
_CLEARANCES = (2e-5, 2e-4, 1e-3, 4e-3)


def offer_if_verified(moving: Moving, record: Record) -> None:
    with suppress(VerificationError, MeshError):
        blocks = verified(moving)
        record.offer_upper(upper_bound(moving.network.layout.section, blocks.balance), blocks)


def verified(moving: Moving) -> Blocks:
    """Raises `VerificationError` or `MeshError`."""
    section, goal = moving.network.layout.section, moving.goal
    if not moving.rates.any():
        raise VerificationError("Nothing moves.")
    for clearance in _CLEARANCES if goal.kind == "margin" else (0,):
        raised = replace(moving, goal=replace(goal, factor=round_up(goal.factor * (1 + clearance))))
        closed = _closed(raised, _SLIGHT)
        closed = closed if closed.misfit < _CLOSED else _closed(raised, _AT_REST)
        blocks = verify_slip_lines(section, _field(closed), closed.goal.factor)
        if goal.kind != "margin" or blocks.balance.collapses(section):
            break
    return blocks


def _closed(moving: Moving, least: float) -> Moving:
    """Newton's method, on the slips of at least this share. Each rate changes in proportion, and so keeps its sign."""
    network, goal, rates = moving.network, moving.goal, moving.rates.copy()
    for _ in range(_MOST_STEPS):
        turns = np.where(np.abs(network.slips.bend) > _STRAIGHT, 0.1, 0.0)
        shift = Shift.of(network, goal, rates, np.full(len(network.layout.points), 0.1), turns)
        signed, fastest = slice(shift.dual.zeros, None), np.abs(rates).max()
        rates[signed] *= rates[signed] > least * rates[signed].max(initial=0)
        left_open = shift.dual.cost - shift.dual.matrix.T @ rates
        if (misfit := float(np.abs(left_open[:-1]).max() / fastest)) < _CLOSED:
            break
        scale = np.append(np.full(shift.dual.zeros, fastest), rates[signed])
        tight = (
            (shift.spare < _TIGHT) & np.repeat(turns > 0, 2) & (np.sign(network.slips.bend)[:, None] == [-1, 1]).ravel()
        )
        changes = block_array(
            [
                [-shift.dual.matrix.T @ diags_array(scale / fastest), shift.sums / fastest],
                [None, shift.room[tight]],
                [None, shift.ties],
            ]
        )
        wanted = np.concatenate([-left_open / fastest, -shift.spare[tight], np.zeros(shift.ties.shape[0])])
        change, steps, bends = shift.read(_least_change(csr_array(changes), wanted))
        rates += scale * change
        rates[signed] = rates[signed].clip(0)
        network = network.stepped(steps, bends, rates[len(rates) - len(bends) :], goal)
    return replace(moving, network=network, rates=rates, misfit=misfit)


def _least_change(matrix: csr_array, wanted: Floats) -> Floats:
    """Many of the equations repeat others, which a slight regularisation allows for."""
    sizes = np.sqrt((matrix**2).sum(axis=1))
    used = sizes > 0
    matrix = csr_array(diags_array(1 / sizes[used]) @ matrix[used])
    normal = splu((matrix @ matrix.T + 1e-13 * eye_array(used.sum())).tocsc())
    return np.asarray(matrix.T @ normal.solve(wanted[used] / sizes[used]))


def _field(moving: Moving) -> SlipLines:
    """On the coarsest mesh that has its nodes. Lines along segments are cut at any others that gmsh puts there."""
    layout = moving.network.layout
    lines, twists, curved, members = layout.jumps(moving.network.slips, moving.goal, moving.rates)
    mesh = triangulate(layout.section, Sizes(np.zeros((1, 2)), np.ones(1)), layout.points)
    along = ~curved & (find_pairs(lines, layout.candidates.nodes[layout.candidates.segment != NONE]) != NONE)
    lines = np.asarray(KDTree(mesh.points).query(layout.points[lines])[1])
    pieces, parent, _ = split_at_vertices(mesh.points, lines[along])
    rows = np.append(np.flatnonzero(~along), np.flatnonzero(along)[parent])
    return SlipLines(mesh, np.vstack([lines[~along], pieces]), twists[rows], curved[rows], members)
