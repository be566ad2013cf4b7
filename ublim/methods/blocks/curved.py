"""Drawn blocks with curved joints, as slip lines whose bends and named coordinates move."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from ublim.base.arrays import NONE, Bools, Floats, Ints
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
from ublim.section.linework import merge_points
from ublim.verify.balance import upper_bound
from ublim.verify.record import Record

# In radians: the bends from which each curve starts with the best.
_BENDS = np.linspace(-2.4, 2.4, 16)
# In units of the loads' stress: more than any force at a node, even under a footing on sand.
_GREAT_FORCE = 300
# The most steps at first and then; and the share of the bound that is worth one.
_FIRST_STEPS, _MOST_STEPS, _WORTH = 6, 60, 1e-6
# The share of the bound that slip along a border must be worth, where no edge was drawn.
_TOLL = 0.05
# A node cannot leave its border, so a curve keeps to the zones that it starts in. It is started with each of these
# bulges, in radians, and again from the corners that were found best.
_BULGES, _PASSES = (0, 0.5, 1, 1.5, 2), 2


def curved_steps(drawn: Drawn, solver: Solver, record: Record) -> Iterator[None]:
    """Yields once it has tried a start."""
    section = drawn.section
    yield from _starts(drawn, Goal.of(section), solver, record)
    # There is no least load factor if the fixed loads alone bring a block down.
    if section.quantity != "safety_factor" and record.upper is None and section.stress_of(section.fixed):
        yield from _starts(drawn, Goal("collapse"), solver, record)


def _starts(drawn: Drawn, goal: Goal, solver: Solver, record: Record) -> Iterator[None]:
    section, tried = drawn.section, set[bytes]()
    for _ in range(_PASSES):
        corners = _on_segments(drawn)
        for bulge in _BULGES:
            network, is_drawn = _network(drawn, corners, bulge, goal)
            lines = network.layout.candidates
            if (kind := np.sort(lines.segment).tobytes() + np.sort(lines.zone).tobytes()) in tried:
                continue
            tried.add(kind)
            nodes = np.asarray(KDTree(network.layout.points).query(corners)[1])
            network = replace(network, ties=_ties(drawn, nodes, len(network.layout.points)))
            moving = Moving.of(network, goal, _GREAT_FORCE * max(section.stress_of(section.fixed), 1), solver)
            # Until the curves have found their shape, slip along the borders keeps them from locking.
            moving = move_nodes(moving.on(moving.network.merged(), solver), solver, _FIRST_STEPS, _WORTH)
            moving = replace(moving, tolls=np.where(is_drawn[moving.network.slips.line], 0.0, _TOLL))
            _offer(drawn, move_nodes(moving, solver, _MOST_STEPS, _WORTH), nodes, record)
            yield None
        if record.coordinates is None:
            return
        drawn = replace(drawn, values=record.coordinates)


def _offer(drawn: Drawn, moving: Moving, nodes: Ints, record: Record) -> None:
    """The corners are at these `nodes`."""
    with suppress(VerificationError, MeshError):
        blocks = verified(moving)
        if moving.goal.kind != "collapse":
            record.offer_upper(upper_bound(drawn.section, blocks.balance), blocks)
        elif blocks.balance.collapses(drawn.section):
            record.early_collapse = blocks
        if record.mechanism is blocks:
            points = blocks.field.mesh.points
            record.coordinates = drawn.at(points[KDTree(points).query(moving.network.layout.points[nodes])[1]]).values


def _on_segments(drawn: Drawn) -> Floats:
    """The corners, with those that miss a vertex or a segment by rounding put on it."""
    corners = drawn.corners
    for shapes in (as_lines(drawn.section.ends), as_points(drawn.section.vertices)):
        corner, near = shapely.STRtree(shapes).query_nearest(as_points(corners), SLACK, all_matches=False)
        corners[corner] = shapely.get_coordinates(shapely.shortest_line(shapes[near], as_points(corners[corner])))[::2]
    return corners


def _edges(drawn: Drawn, corners: Floats, bulge: float) -> Chords:
    """With the curved ones bulging out of their blocks, and cut where they then cross a border."""
    outwards = np.where(shapely.is_ccw(shapely.get_exterior_ring(drawn.polygons)), 1, -1)[drawn.block]
    pairs = merge_points(corners)[1][drawn.edges]
    # An edge that two blocks share is one line, and curved if either says so.
    order = np.argsort(~drawn.curved, kind="stable")
    own = order[np.unique(np.sort(pairs[order]), axis=0, return_index=True)[1]]
    # The least bend marks an edge as curved.
    bend, ones = np.where(drawn.curved, outwards * max(bulge, 1e-9), 0.0)[own], np.ones(len(own))
    edges = Chords(
        corners[drawn.edges[own]],
        ones,
        bend,
        ones,
        0 * ones,
        np.zeros(len(own), bool),
        np.full(len(own), NONE),
        0 * ones,
    )
    return edges.cut_by(as_lines(drawn.section.ends[drawn.section.sides[:, 1] != NONE])) if bulge else edges


def _network(drawn: Drawn, corners: Floats, bulge: float, goal: Goal) -> tuple[Network, Bools]:
    """Every line may slip either way, and open where there is a cut-off. Curves have many bends at once.

    Also gives the lines that are edges of blocks or of the soil.
    """
    edges = _edges(drawn, corners, bulge)
    network = Network.of(drawn.section, edges, corners)
    lines = network.layout.candidates
    curved = np.isin(np.arange(len(lines.ends)), network.slips.line[network.slips.bend != 0])
    # Along a border, a curve may bulge into either material.
    curved |= np.isin(np.sort(lines.nodes) @ [len(curved), 1], np.sort(lines.nodes[curved]) @ [len(curved), 1])
    layout = replace(network.layout, curved=curved)
    on_edges = shapely.dwithin(
        shapely.multilinestrings(as_lines(edges.ends)), as_points(lines.ends.mean(axis=1)), SLACK
    )
    straight = layout.straight_slips(np.arange(len(curved)))
    on_edges[layout.outline] = True
    bent = straight.take(np.repeat(np.flatnonzero(curved[straight.line]), len(_BENDS)))
    bent = layout.fitted(replace(bent, bend=np.resize(_BENDS, len(bent.line))), goal)
    slips = Slips.join(
        straight, Slips.opening(np.unique(straight.line[np.isfinite(lines.cutoff[straight.line])])), bent
    )
    return replace(network, layout=layout, slips=slips, rates=np.zeros(len(slips.line))), on_edges


def _ties(drawn: Drawn, nodes: Ints, count: int) -> Floats:
    """A coordinate that is a number stays, and those of one name move together."""
    of_corners = np.eye(2 * count)[(2 * nodes[:, None] + np.arange(2)).ravel()]
    names = drawn.names.ravel()
    first = np.array([np.argmax(names == name) for name in names])
    ties = np.unique(of_corners - of_corners[first] * (names != NONE)[:, None], axis=0)
    return ties[ties.any(axis=1)].reshape(-1, count, 2)
