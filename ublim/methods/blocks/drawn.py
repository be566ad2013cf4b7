"""Blocks that the user has drawn, with named coordinates for the solver to choose."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely
from scipy.linalg import null_space, orth

from ublim.base.arrays import NONE, Bools, Floats, Ints, dot, norm, turn_left
from ublim.base.shapes import as_lines, as_points
from ublim.errors import InputError, Key
from ublim.meshing.mesh import Mesh
from ublim.methods.blocks.partition import free_directions, mesh_along, room_around
from ublim.problem.problem import Problem
from ublim.section.linework import SAME_POINT, check_ring
from ublim.section.section import Section

# A corner may stand this far outside the soil, in model sizes, from being typed short.
SLACK = 10 * SAME_POINT


@dataclass(frozen=True)
class Drawn:
    """The corners (k, 2) of all blocks, as `numbers` or, where `names` is not `NONE`, as one of the `values`.

    The edge that leaves each may be `curved`.
    """

    section: Section
    block: Ints
    numbers: Floats
    names: Ints
    values: Floats
    curved: Bools

    @classmethod
    def of(cls, problem: Problem, section: Section) -> Self:
        """Raises `InputError` unless the blocks, at their starting values, lie in the soil and do not overlap."""
        order = list(problem.free_coordinates)
        corners = [corner for block in problem.blocks for corner in block.polygon]
        drawn = cls(
            section,
            np.repeat(np.arange(len(problem.blocks)), [len(block.polygon) for block in problem.blocks]),
            np.array([[0 if isinstance(each, str) else each for each in corner] for corner in corners], dtype=float),
            np.array([[order.index(each) if isinstance(each, str) else NONE for each in corner] for corner in corners]),
            np.array(list(problem.free_coordinates.values()), dtype=float),
            np.array(
                [each == "curved" for block in problem.blocks for each in block.edges or [""] * len(block.polygon)]
            ),
        )
        for index, block in enumerate(problem.blocks):
            key: Key = ("blocks", index, "polygon")
            try:
                check_ring(section.frame.to_user(drawn.corners[drawn.block == index]).tolist(), key, section.frame)
            except InputError as error:
                if not drawn.curved[drawn.block == index].any():
                    raise
                reason = (
                    "is no block with its edges straight. For a deep curve, add a corner on it and curve both edges."
                )
                raise InputError(reason, key, block.polygon) from error
            if fault := drawn.fault(index):
                raise InputError(f"{fault} at the starting values. Move its corners.", key, block.polygon)
        middles = as_points(drawn.corners[drawn.edges].mean(axis=1))
        outline = shapely.multilinestrings(as_lines(section.ends[(section.sides[:, 1] == NONE) | section.slit]))
        for edge in np.flatnonzero(drawn.curved & shapely.dwithin(outline, middles, SLACK))[:1]:
            index = int(drawn.block[edge])
            key = ("blocks", index, "edges", int(edge - np.searchsorted(drawn.block, index)))
            reason = "lies on the outline, so it cannot curve. The first edge runs from the first corner to the second."
            raise InputError(reason, key, "curved")
        return drawn

    @property
    def corners(self) -> Floats:
        return self.section.frame.to_local(self.numbers + np.append(self.values, 0)[self.names])

    @property
    def polygons(self) -> list[shapely.Polygon]:
        return [shapely.Polygon(self.corners[self.block == index]) for index in range(self.block.max() + 1)]

    @property
    def edges(self) -> Ints:
        """Pairs of corners."""
        index = np.arange(len(self.block))
        last = np.diff(self.block, append=NONE) != 0
        return np.column_stack([index, np.where(last, np.searchsorted(self.block, self.block), index + 1)])

    def fault(self, index: int) -> str | None:
        *earlier, own = self.polygons[: index + 1]
        if not own.is_valid:
            return "crosses itself"
        if not shapely.union_all(self.section.zones).buffer(SLACK).covers(own):
            return "leaves the soil"
        inner = own.buffer(-SLACK)
        return next((f"overlaps blocks[{other}]" for other, each in enumerate(earlier) if each.intersects(inner)), None)

    def moved(self, change: Floats) -> Self:
        return replace(self, values=self.values + change * self.section.frame.length)

    def at(self, corners: Floats) -> Self:
        """With the values that these corners have."""
        found = self.section.frame.to_user(corners)
        return replace(self, values=np.array([found[self.names == name][0] for name in range(len(self.values))]))

    def partition(self) -> tuple[Mesh, Ints]:
        """A mesh, and the block of each triangle. The soil outside the blocks is one block more."""
        mesh = mesh_along(self.section, self.corners[self.edges])
        block, triangle = shapely.STRtree(as_points(mesh.corners.mean(axis=1))).query(self.polygons, "contains")
        blocks = np.zeros(len(mesh.areas), dtype=np.intp)
        blocks[triangle] = block + 1
        return mesh, np.unique(blocks, return_inverse=True)[1]

    def room(self, mesh: Mesh, blocks: Ints) -> Floats:
        """For each value, the least room around the corners that use it."""
        around = room_around(mesh, blocks)[shapely.STRtree(as_points(mesh.points)).nearest(as_points(self.corners))]
        room = np.ones(len(self.values) + 1)
        np.minimum.at(room, self.names, np.broadcast_to(around[:, None], self.names.shape))
        return room[:-1]

    def freedoms(self, mesh: Mesh) -> tuple[Floats, Floats]:
        """The changes of the values (v, f) that keep points on their segments, and those of the points (2n, f).

        Where a block's edge crosses a border, a point stays on both. No point moves more than it must.
        """
        points, count = mesh.points, len(self.values)
        of_corners = np.eye(count + 1, count + points.size)[self.names] * (self.names != NONE)[..., None]
        of_points = np.eye(points.size, count + points.size, count).reshape(len(points), 2, -1)
        allowed = free_directions(self.section, mesh)
        held = np.eye(2) - np.einsum("ndx,ndy->nxy", allowed, allowed)
        nearest = shapely.STRtree(as_points(points)).nearest(as_points(self.corners))
        ends = self.corners[self.edges]
        edge, point = shapely.STRtree(as_points(points)).query(as_lines(ends), "dwithin", SLACK)
        chord = ends[edge, 1] - ends[edge, 0]
        share = (dot(points[point] - ends[edge, 0], chord) / dot(chord, chord))[:, None, None]
        leaving = (
            of_points[point] - (1 - share) * of_corners[self.edges[edge, 0]] - share * of_corners[self.edges[edge, 1]]
        )
        conditions = [
            (held @ of_points).reshape(points.size, -1),
            (of_points[nearest] - of_corners).reshape(self.numbers.size, -1),
            np.einsum("kx,kxu->ku", turn_left(chord) / norm(chord)[:, None], leaving),
        ]
        basis = null_space(np.vstack(conditions), rcond=1e-7)
        of_values = (
            orth(basis[:count], rcond=1e-7) if np.abs(basis[:count]).max(initial=0) > 1e-7 else basis[:count, :0]
        )
        return of_values, basis[count:] @ np.linalg.pinv(basis[:count], 1e-7) @ of_values
