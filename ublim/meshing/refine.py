"""Refining a mesh by splitting edges."""

from dataclasses import replace

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints, cross, dot, find_pairs, norm
from ublim.meshing.mesh import Mesh, next_side, sides_of

# No edge is split below this, in model sizes: its halves' directions would drown in rounding.
_SHORTEST = 2e-6


def split(mesh: Mesh, sides: Ints, shares: Floats | float = 0.5) -> Mesh:
    """Split these sides, and with them the triangles on both sides, longest edge first. Nodes keep their numbers."""
    shares = np.broadcast_to(shares, sides.shape)[mesh.side_lengths[sides] > _SHORTEST]
    sides = sides[mesh.side_lengths[sides] > _SHORTEST]
    edges, first = np.unique(np.sort(mesh.sides[sides], axis=1), axis=0, return_index=True)
    middles = mesh.points[mesh.sides[sides[first], 0]] + shares[first, None] * mesh.side_vectors[sides[first]]
    points = np.vstack([mesh.points, middles])
    triangles, parents, segments = mesh.triangles, np.arange(len(mesh.triangles)), mesh.segments.reshape(-1, 3)
    for _ in range(3):
        nodes = sides_of(triangles)
        edge = find_pairs(np.sort(nodes, axis=1), edges).reshape(-1, 3)
        lengths = np.where(edge == NONE, 0, tie_proof(norm(points[nodes[:, 1]] - points[nodes[:, 0]])).reshape(-1, 3))
        cut = np.flatnonzero(lengths.any(axis=1))
        order = cut[:, None], (lengths[cut].argmax(axis=1)[:, None] + np.arange(3)) % 3
        (start, end, apex), (base, after, before) = triangles[order].T, segments[order].T
        middle, inner = len(mesh.points) + edge[order][:, 0], np.full(len(cut), NONE)
        triangles = np.vstack([np.delete(triangles, cut, 0), np.c_[start, middle, apex], np.c_[middle, end, apex]])
        segments = np.vstack([np.delete(segments, cut, 0), np.c_[base, inner, before], np.c_[base, after, inner]])
        parents = np.concatenate([np.delete(parents, cut), parents[cut], parents[cut]])
    return replace(mesh, points=points, triangles=triangles, zones=mesh.zones[parents], segments=segments.ravel())


def corner_angles(mesh: Mesh) -> Floats:
    """The angle at the start of every side (3m,)."""
    leaving, arriving = mesh.side_vectors, mesh.side_vectors[next_side(np.arange(len(mesh.sides)), 2)]
    return np.arctan2(cross(leaving, -arriving), dot(leaving, -arriving))


def open_fans(mesh: Mesh, nodes: Ints, widest: Floats) -> Mesh:
    """Bisect the angles at these nodes until none is wider than the node's `widest`."""
    for _ in range(9):
        limit = np.full(len(mesh.points), np.inf)
        np.minimum.at(limit, nodes, widest)
        corners = np.flatnonzero(tie_proof(corner_angles(mesh)) > limit[mesh.sides[:, 0]])
        if not len(corners):
            break
        leaving, arriving = mesh.side_lengths[corners], mesh.side_lengths[next_side(corners, 2)]
        mesh = split(mesh, next_side(corners), leaving / (leaving + arriving))
    return mesh


def tie_proof(values: Floats) -> Floats:
    """Rounded, so that equal lengths stay equal wherever the model is put."""
    return values.astype(np.float32).astype(float)
