"""Drawn blocks with curved joints, as slip lines whose bends and named coordinates move."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from ublim.base.arrays import NONE, Floats, Ints
from ublim.base.shapes import as_lines, as_points
from ublim.conic.retries import Solver
from ublim.errors import MeshError, VerificationError
from ublim.methods.blocks.drawn import SLACK, Drawn
from ublim.methods.dlo.chords import Chords
from ublim.methods.dlo.exact import verified
from ublim.methods.dlo.motions import Slips
from ublim.methods.dlo.move_nodes import Moving, move_nodes
from ublim.methods.dlo.network import Network
from ublim.methods.goal import Goal
from ublim.verify.record import Record

# In radians: the bends from which each curve starts with the best.
_BENDS = np.linspace(-2.4, 2.4, 16)
# In units of the loads' stress: more than any force at a node, even under a footing on sand.
_GREAT_FORCE = 300
# The most steps of each spell, after which the mechanism is verified; and the share of the bound that is worth one.
_SPELLS, _WORTH = (2, 60, 30), 1e-6


def curved_steps(drawn: Drawn, solver: Solver, record: Record) -> Iterator[None]:
    """Yields after each spell of steps."""
    section, corners = drawn.section, _on_segments(drawn)
    goal = Goal("margin" if section.quantity == "safety_factor" else "load_factor")
    network = _network(drawn, corners, goal)
    nodes = np.asarray(KDTree(network.layout.points).query(corners)[1])
    network = replace(network, ties=_ties(drawn, nodes, len(network.layout.points)))
    moving = Moving.of(network, goal, _GREAT_FORCE * max(section.stress_of(section.fixed), 1), solver)
    moving = moving.on(moving.network.merged(), solver)
    for steps in _SPELLS:
        moving = move_nodes(moving, solver, steps, _WORTH)
        with suppress(VerificationError, MeshError):
            bound, blocks = verified(moving)
            record.offer_upper(bound, blocks)
            if record.mechanism is blocks:
                points = blocks.field.mesh.points
                found = section.frame.to_user(points[KDTree(points).query(moving.network.layout.points[nodes])[1]])
                record.coordinates = np.array([found[drawn.names == name][0] for name in range(len(drawn.values))])
        yield None


def _on_segments(drawn: Drawn) -> Floats:
    """The corners, with those that miss a vertex or a segment by rounding put on it."""
    corners = drawn.corners
    for shapes in (as_lines(drawn.section.ends), as_points(drawn.section.vertices)):
        corner, near = shapely.STRtree(shapes).query_nearest(as_points(corners), SLACK, all_matches=False)
        corners[corner] = shapely.get_coordinates(shapely.shortest_line(shapes[near], as_points(corners[corner])))[::2]
    return corners


def _network(drawn: Drawn, corners: Floats, goal: Goal) -> Network:
    """Every edge may slip either way, and open where there is a cut-off. Curved ones have many bends at once."""
    count = len(corners)
    ends = corners[drawn.edges]
    # An edge that two blocks share is one line.
    backwards = (ends[:, 0, 0] > ends[:, 1, 0]) | ((ends[:, 0, 0] == ends[:, 1, 0]) & (ends[:, 0, 1] > ends[:, 1, 1]))
    ends[backwards] = ends[backwards, ::-1]
    ones = np.ones(count)
    edges = Chords(ends, ones, drawn.curved.astype(float), ones, 0 * ones, np.zeros(count, bool), np.full(count, NONE))
    network = Network.of(drawn.section, edges, corners)
    lines = network.layout.candidates
    curved = np.isin(np.arange(len(lines.ends)), network.slips.line[network.slips.bend != 0])
    # Along a border, a curve may bulge into either material.
    curved |= np.isin(np.sort(lines.nodes) @ [len(curved), 1], np.sort(lines.nodes[curved]) @ [len(curved), 1])
    layout = replace(network.layout, curved=curved)
    straight = layout.straight_slips(np.arange(len(curved)))
    bent = straight.take(np.repeat(np.flatnonzero(curved[straight.line]), len(_BENDS)))
    bent = layout.fitted(replace(bent, bend=np.resize(_BENDS, len(bent.line))), goal)
    slips = Slips.join(
        straight, Slips.opening(np.unique(straight.line[np.isfinite(lines.cutoff[straight.line])])), bent
    )
    return replace(network, layout=layout, slips=slips, rates=np.zeros(len(slips.line)))


def _ties(drawn: Drawn, nodes: Ints, count: int) -> Floats:
    """A coordinate that is a number stays, and those of one name move together."""
    of_corners = np.eye(2 * count)[(2 * nodes[:, None] + np.arange(2)).ravel()]
    names = drawn.names.ravel()
    first = np.array([np.argmax(names == name) for name in names])
    ties = np.unique(of_corners - of_corners[first] * (names != NONE)[:, None], axis=0)
    return ties[ties.any(axis=1)].reshape(-1, count, 2)
