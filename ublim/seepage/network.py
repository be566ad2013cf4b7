"""Linear finite elements as a network of pipes, of which those in dry soil run empty.

The flow along an edge is its conductance times the fall in the depth of water over its lower end. In wet soil that is
Galerkin's method. It also holds still water exactly, and lets water trickle down through dry soil.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import skfem
from scipy.sparse import coo_array, csc_array, diags_array, triu
from scipy.sparse.linalg import splu

from ublim.base.arrays import NONE, Bools, Floats, Ints
from ublim.meshing.mesh import Mesh, next_side
from ublim.section.linework import components

_MOST_STEPS = 100
# After so many steps without progress, the best of these shares of each is taken.
_PATIENCE, _SHARES = 8, (1, 0.5, 0.25, 0.1, 0.03)
# Of the discharge, and of all the conductances: what the nodes together may lose.
_BALANCE, _ROUNDING = 1e-6, 1e-15


def parted(mesh: Mesh) -> tuple[Floats, Ints]:
    """The points and triangles, with a node of its own for each face of a wall."""
    joined = np.flatnonzero(mesh.twins != NONE)
    nodes = components(len(mesh.twins), np.column_stack([joined, next_side(mesh.twins[joined])]))
    points = np.zeros((nodes.max() + 1, 2))
    points[nodes] = mesh.corners.reshape(-1, 2)
    return points, nodes.reshape(-1, 3)


@dataclass(frozen=True)
class Network:
    """`edges` (k, 2) between `points`, and their `conductance`."""

    points: Floats
    edges: Ints
    conductance: Floats

    @classmethod
    def of(cls, points: Floats, triangles: Ints, permeability: Floats) -> Self:
        """`permeability` (m, 2) is along x and y."""

        def darcy(trial: Any, test: Any, _: Any) -> Any:
            return (permeability.T[..., None] * trial.grad * test.grad).sum(axis=0)

        mesh = skfem.MeshTri(np.ascontiguousarray(points.T), np.ascontiguousarray(triangles.T))
        above = coo_array(triu(skfem.BilinearForm(darcy).assemble(skfem.Basis(mesh, skfem.ElementTriP1())), 1))
        return cls(points, np.column_stack([above.row, above.col]).astype(np.intp), -above.data)

    @cached_property
    def _floors(self) -> tuple[Floats, Bools]:
        """The floor (k, 1) of each edge, and for both its ends whether it is the lowest way out of that node."""
        levels, positive = self.points[self.edges, 1], self.conductance > 0
        # Opposite an obtuse angle the conductance is negative, and would pump a trickle uphill.
        floors = np.where(positive, levels.min(axis=1), levels.max(axis=1))[:, None]
        lowest = np.full(len(self.points), np.inf)
        np.minimum.at(lowest, self.edges[positive], floors[positive])
        return floors, (floors == lowest[self.edges]) & positive[:, None]

    def flows(self, heads: Floats) -> tuple[Floats, Bools]:
        """From the first end of each edge to the second; and which ends are full."""
        floors, lowest = self._floors
        # The lowest way out never closes, which fixes the head of a dry node.
        full = (heads[self.edges] > floors) | lowest
        return self.conductance * (((heads[self.edges] - floors) * full) @ [1, -1]), full

    def inflow(self, flows: Floats) -> Floats:
        """What must enter at each node."""
        return np.bincount(self.edges.ravel(), np.outer(flows, [1, -1]).ravel(), len(self.points)).astype(float)

    def solve(self, given: Floats, may_seep: Bools, start: Floats) -> tuple["Network", Floats, Bools] | None:
        """The network as it was solved, its heads, and the nodes at which they are held.

        `given` is not a number where the head is free. It is Newton's method, on piecewise linear equations.
        """
        network, levels, fixed = self, self.points[:, 1], np.isfinite(given)
        heads, least, idle = np.where(fixed, given, start), np.inf, 0
        seeping, before = may_seep & (heads > levels - 1e-12), np.zeros(self.edges.shape, bool)
        for _ in range(_MOST_STEPS):
            heads = np.where(seeping, levels, heads)
            flows, full = network.flows(heads)
            inflow, held = self.inflow(flows), fixed | seeping
            wrong = np.abs(inflow[~held]).sum() + np.maximum(inflow[seeping], 0).sum()
            if wrong <= _BALANCE * np.abs(inflow[held]).sum() + _ROUNDING * np.abs(self.conductance).sum():
                return network, heads, held
            least, idle = min(least, wrong), 0 if wrong < 0.9 * least else idle + 1
            if idle > _PATIENCE:
                network = network._calmed(self.edges[full != before])
                flows, full = network.flows(heads)
                inflow = self.inflow(flows)
            seeping, before = seeping & (inflow <= 0), full
            step = network._step(full, fixed | seeping, inflow)
            heads = network._best_along(heads, step, fixed | seeping) if idle > _PATIENCE else heads + step
            seeping |= may_seep & (heads > levels)
        return None

    def _best_along(self, heads: Floats, step: Floats, held: Bools) -> Floats:
        trials = [heads + share * step for share in _SHARES]
        return min(trials, key=lambda each: float(np.abs(self.inflow(self.flows(each)[0])[~held]).sum()))

    def _calmed(self, nodes: Ints) -> "Network":
        """Without the negative conductances at nodes that fill and empty by turns. Those lie on the free surface."""
        near = np.isin(self.edges, nodes).any(axis=1)
        return replace(self, conductance=np.where(near, np.maximum(self.conductance, 0), self.conductance))

    def _step(self, full: Bools, held: Bools, inflow: Floats) -> Floats:
        slopes, count, free = self.conductance[:, None] * full, len(held), np.flatnonzero(~held)
        rows, columns = np.append(self.edges, self.edges[:, ::-1]), np.append(self.edges, self.edges)
        matrix = csc_array((np.append(slopes, -slopes), (rows, columns)), shape=(count, count))[free][:, free]
        step = np.zeros(count)
        # A trace on the diagonal keeps soil that is wholly dry from being singular.
        regular = csc_array(matrix + diags_array(1e-14 * np.abs(matrix.diagonal()) + 1e-30))
        step[free] = splu(regular, "MMD_AT_PLUS_A", options={"SymmetricMode": True}).solve(-inflow[free])
        return step
