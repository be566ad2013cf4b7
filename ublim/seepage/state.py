"""The seepage on one mesh: its conditions, its solution, and what is read from that."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_array, csc_array
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from ublim.base.arrays import NONE, Bools, Floats, Ints, dot, find_pairs, turn_left
from ublim.meshing.mesh import Mesh, sides_of
from ublim.section.flow import Flow
from ublim.section.linework import SAME_POINT, components
from ublim.seepage.network import Network, parted

# Of the discharge: less is no exit. Of the model's height: the radius within which an exit gradient is averaged.
_TRACE, _AVERAGED = 1e-4, 0.01


@dataclass(frozen=True)
class Conditions:
    """The `permeability` (zones, 2); and for each segment its `level` or not a number, and whether it `drains`.

    Round an axis, each place passes water in proportion to its `girth`.
    """

    permeability: Floats
    level: Floats
    drains: Bools
    girth: Callable[[Floats], Floats]


@dataclass(frozen=True)
class State:
    """A `flow` without its exits and stream, and the nodes at which its head is `held`."""

    mesh: Mesh
    conditions: Conditions
    network: Network
    flow: Flow
    held: Bools

    @classmethod
    def solved(cls, mesh: Mesh, conditions: Conditions, earlier: Flow | None) -> Self | None:
        """`None` if it does not converge."""
        points, triangles = parted(mesh)
        permeability = conditions.permeability[mesh.zones] * conditions.girth(mesh.corners.mean(axis=1))[:, None]
        network, sides = Network.of(points, triangles, permeability), sides_of(triangles)
        level, drains = np.append(conditions.level, np.nan)[mesh.segments], np.append(conditions.drains, False)
        given, may_seep = np.full(len(points), np.nan), np.zeros(len(points), bool)
        np.fmax.at(given, sides, level[:, None])
        may_seep[sides[drains[mesh.segments]]] = True
        part = components(len(points), sides)
        cut_off = ~np.isin(part, part[np.isfinite(given)])
        given[cut_off] = -1
        start = np.full(len(points), np.nanmax(given))
        if earlier is not None:
            beside = np.zeros(points.shape)
            beside[triangles] = mesh.corners + 1e-6 * (mesh.corners.mean(axis=1)[:, None] - mesh.corners)
            start = points[:, 1] + earlier.depths_at(points, beside)
        found = network.solve(given, may_seep & np.isnan(given), start)
        if found is None:
            return None
        network, heads, held = found[0], found[1], found[2] & ~cut_off
        inflow = network.inflow(network.flows(heads)[0]) * held
        flow = Flow(points, triangles, heads, inflow, np.zeros(len(points)), np.empty((0, 8)), np.zeros(2))
        return cls(mesh, conditions, network, flow, held)

    @cached_property
    def sides(self) -> Ints:
        return sides_of(self.flow.triangles)

    @cached_property
    def discharge(self) -> float:
        """Zero if it is only rounding."""
        found = float(np.maximum(self.flow.inflow, 0).sum())
        return found * bool(np.ptp(self.flow.heads[self.held & (self.flow.depths >= 0)]) > SAME_POINT)

    @cached_property
    def errors(self) -> Floats:
        """Of each triangle, in energy: from the jump in the flow across its sides, where the soil is wet."""
        mesh, flow, permeability = self.mesh, self.flow, self.conditions.permeability[self.mesh.zones]
        across = turn_left(mesh.side_vectors).reshape(-1, 3, 2)
        gradients = np.einsum("mc,mcx->mx", flow.heads[flow.triangles][:, [2, 0, 1]], across) / (
            2 * mesh.areas[:, None]
        )
        passing, mean = dot((permeability * gradients)[:, None], across).ravel(), np.sqrt(permeability.prod(axis=1))
        wet = np.repeat((flow.depths[flow.triangles] >= 0).all(axis=1), 3)
        inner, twins = mesh.twins != NONE, np.where(mesh.twins == NONE, np.arange(len(wet)), mesh.twins)
        jumps = (passing + passing[twins] * inner) * (wet & wet[twins] & ~self.held[self.sides].all(axis=1))
        errors = (jumps**2 / np.maximum(np.repeat(mean, 3), mean[twins // 3])).reshape(-1, 3).sum(axis=1)
        return np.asarray(errors * self.conditions.girth(mesh.corners.mean(axis=1)))

    @cached_property
    def exits(self) -> Floats:
        """As `Flow` has them, the greatest first."""
        mesh, points, outflow = self.mesh, self.flow.points, -self.flow.inflow
        leaving = outflow > 1e-3 * _TRACE * self.discharge
        faces = np.flatnonzero(np.append(self.conditions.drains, False)[mesh.segments])
        normals = turn_left(mesh.side_vectors[faces]) / mesh.side_lengths[faces, None]
        passable = dot(self.conditions.permeability[mesh.zones[faces // 3]], normals**2) * mesh.side_lengths[faces] / 2
        girths = self.conditions.girth(np.array([[2, 1], [1, 2]]) / 3 @ points[self.sides[faces]])
        openings = np.bincount(self.sides[faces].ravel(), (passable[:, None] * girths).ravel(), len(points))
        run = components(len(points), self.sides[faces][leaving[self.sides[faces]].all(axis=1)])
        beside_wet, rows = np.zeros(len(points), bool), []
        beside_wet[self.flow.triangles[(self.flow.depths[self.flow.triangles] > 0).any(axis=1)]] = True
        for number in np.unique(run[leaving & (openings > 0)]) if self.discharge else ():
            own = np.flatnonzero(run == number)
            near = KDTree(points[own]).query_ball_point(points[own], _AVERAGED * np.ptp(points[:, 1]))
            gradients = np.array([outflow[own[each]].sum() / openings[own[each]].sum() for each in near])
            # The mesh spreads a trickle beyond the wet soil.
            wetted = own[beside_wet[own]] if beside_wet[own].any() else own
            order = wetted[np.lexsort([points[wetted, 0], np.round(points[wetted, 1] / SAME_POINT)])]
            steepest = points[own[gradients.argmax()]]
            rows.append([*points[order[0]], *points[order[-1]], outflow[own].sum(), gradients.max(), *steepest])
        found = np.reshape(sorted(rows, key=lambda row: -row[4]), (-1, 8))
        return np.asarray(found[found[:, 4] > _TRACE * self.discharge])

    def finished(self, coarser: "State") -> Flow:
        """With its exits and its stream function, and how it differs from the `coarser` one."""
        flow, within = self.flow, self.mesh.corners.mean(axis=1)
        depths = np.maximum([flow.depths[flow.triangles].mean(axis=1), coarser.flow.depths_at(within)], 0)
        share = abs(coarser.discharge / self.discharge - 1) if self.discharge else 0
        changes = np.array([share, np.ptp(depths, axis=0).max()])
        inflow = flow.inflow * bool(self.discharge)
        return replace(flow, inflow=inflow, stream=self._stream(), exits=self.exits, changes=changes)

    def _stream(self) -> Floats:
        """The flow along an edge is the step in the stream function between the triangles on its two sides."""
        mesh, triangles, count = self.mesh, self.flow.triangles, len(self.mesh.areas)
        inner = np.flatnonzero((mesh.twins != NONE) & (self.sides[:, 0] < self.sides[:, 1]))
        left, right = inner // 3, mesh.twins[inner] // 3
        steps = np.append(self.network.flows(self.flow.heads)[0], 0)[find_pairs(self.sides[inner], self.network.edges)]
        # A tree through the triangles of each part, from one root.
        roots = np.unique(components(count, np.column_stack([left, right])), return_index=True)[1]
        links = np.column_stack([np.append(left, roots), np.append(right, np.full(len(roots), count))])
        graph = coo_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(count + 1, count + 1)).tocsr()
        parents = breadth_first_order(graph, count, directed=False)[1]
        tree = (parents[links] == links[:, ::-1]).any(axis=1)
        rises = csc_array((np.tile([1.0, -1], count), (np.repeat(np.arange(count), 2), links[tree].ravel())))
        values = spsolve(rises[:, :count], np.append(steps, np.zeros(len(roots)))[tree])
        stream = np.bincount(triangles.ravel(), np.repeat(values, 3)) / np.bincount(triangles.ravel())
        # Round a drain or a tunnel it does not return to its value.
        stream[self.sides[inner[np.abs(values[left] - values[right] - steps) > 1e-3 * self.discharge]]] = np.nan
        return np.asarray(stream)
