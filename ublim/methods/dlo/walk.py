"""Following straight lines between nodes through the triangles of a mesh."""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import NONE, Bools, Floats, Ints
from ublim.meshing.mesh import Mesh, next_side

# A line that passes this close to a third node, as an angle, is the sum of two shorter lines.
_GRAZING = 1e-7


@dataclass(frozen=True)
class Paths:
    """Lines (k, 2) between nodes, in pieces: piece i of `line[i]` crosses `triangle[i]` over `span[i]` (0 to 1).

    `flank` is the side of that triangle which lies wholly on the left of the line, or `NONE`; `left` is the
    last node passed on the left. Only `complete` lines end without leaving the soil or meeting another node.
    """

    lines: Ints
    complete: Bools
    crosses_segment: Bools
    line: Ints
    triangle: Ints
    span: Floats
    flank: Ints
    left: Ints


def walk(mesh: Mesh, corners: Ints, targets: Ints) -> Paths:
    """Follow the lines from each of the triangle `corners` (as side numbers) to the later `targets` it faces."""
    x, y = np.ascontiguousarray(mesh.points.T)
    source, right = mesh.sides[corners].T
    left = mesh.sides[next_side(corners), 1]
    dx, dy = x[targets] - x[source, None], y[targets] - y[source, None]
    margin = _GRAZING * np.hypot(dx, dy)
    facing = targets > source[:, None]
    for node, sign in ((right, 1), (left, -1)):
        ex, ey = (x[node] - x[source])[:, None], (y[node] - y[source])[:, None]
        facing &= sign * (ex * dy - ey * dx) > margin * np.hypot(ex, ey)
    corner, column = np.nonzero(facing)
    lines = np.column_stack([source[corner], targets[column]])

    # Coordinates in which each line runs from (0, 0) to (1, 0).
    dx, dy = dx[facing], dy[facing]
    x0, y0, squared = x[lines[:, 0]], y[lines[:, 0]], dx**2 + dy**2
    ux, uy = dx / squared, dy / squared

    def locate(line: Ints, node: Ints) -> tuple[Floats, Floats]:
        px, py, ax, ay = x[node] - x0[line], y[node] - y0[line], ux[line], uy[line]
        return px * ax + py * ay, py * ax - px * ay

    line = np.arange(len(lines))
    leaving = next_side(corners[corner])
    (right_along, right_off), (left_along, left_off) = locate(line, right[corner]), locate(line, left[corner])
    reached = np.zeros(len(lines))
    complete, crosses_segment = np.zeros((2, len(lines)), dtype=bool)
    flank = next_side(leaving)
    pieces = [(line[:0], line[:0], np.empty((0, 2)), line[:0], line[:0])]
    every = np.arange(len(mesh.sides))
    right_exit, left_exit, ends = next_side(every), next_side(every, 2), lines[:, 1].copy()
    apexes = mesh.sides[right_exit, 1]
    while len(line):
        crossing = (right_along * left_off - left_along * right_off) / (left_off - right_off)
        pieces.append((line, leaving // 3, np.column_stack([reached, crossing]), flank, mesh.sides[leaving, 1]))
        crosses_segment[line[mesh.segments[leaving] != NONE]] = True
        entering = mesh.twins[leaving]
        apex = apexes[entering]
        along, off = locate(line, apex)
        arrived = (entering != NONE) & (apex == ends[line])
        complete[line[arrived]] = True
        last, span = entering[arrived], np.column_stack([crossing[arrived], np.ones(arrived.sum())])
        pieces.append((line[arrived], last // 3, span, left_exit[last], apex[arrived]))
        going = np.flatnonzero((entering != NONE) & ~arrived & (np.abs(off) > _GRAZING * np.abs(along)))
        line, reached, entering, along, off = line[going], crossing[going], entering[going], along[going], off[going]
        on_left = off > 0
        leaving = np.where(on_left, right_exit[entering], left_exit[entering])
        flank = np.where(on_left, left_exit[entering], NONE)
        left_along, left_off = np.where(on_left, along, left_along[going]), np.where(on_left, off, left_off[going])
        right_along, right_off = np.where(on_left, right_along[going], along), np.where(on_left, right_off[going], off)
    return Paths(lines, complete, crosses_segment, *(np.concatenate(part) for part in zip(*pieces, strict=True)))
