"""Adapting a mesh to a metric: a wanted edge length for every place and direction.

A shear band needs fine triangles across it only. Stretching them along it halves the gap for the same number
of triangles, which gmsh's robust algorithms cannot do. Edges are split, collapsed and flipped, and nodes
smoothed, many at a time; the segments of the section are kept throughout.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, Ints, cross
from ublim.meshing.mesh import Mesh, next_side
from ublim.meshing.refine import split, tie_proof
from ublim.section.section import Section

_SWEEPS = 5
# Edges are left alone between these lengths, as measured by the metric.
_SHORT, _LONG = 0.6, 1.42


@dataclass(frozen=True)
class Metric:
    """The logarithm (n, 3) of a metric at each node of a mesh, as (mean, (xx − yy)/2, xy), linear in between.

    An edge e has the wanted length where eᵀ M e = 1.
    """

    mesh: Mesh
    logarithm: Floats

    def sampler(self) -> Callable[[Floats], Floats]:
        mesh = self.mesh
        tree = shapely.STRtree(np.asarray(shapely.polygons(mesh.corners)))

        def sample(points: Floats) -> Floats:
            point, triangle = tree.query(shapely.box(*(points - 1e-9).T, *(points + 1e-9).T))
            offsets = mesh.corners[triangle] - points[point, None]
            weights = cross(np.roll(offsets, -1, axis=1), np.roll(offsets, -2, axis=1)) / (
                2 * mesh.areas[triangle, None]
            )
            order = np.lexsort([-weights.min(axis=1), point])
            best = order[np.unique(point[order], return_index=True)[1]]
            return np.asarray(np.einsum("pc,pck->pk", weights[best], self.logarithm[mesh.triangles[triangle[best]]]))

        return sample


def adapt(section: Section, mesh: Mesh, metric: Metric, fans: Floats) -> Mesh:
    """The rays from the points in `fans` (k, 2) are kept as they are, but may gain others between them."""
    sample = metric.sampler()
    logarithm = sample(mesh.points)
    for _ in range(_SWEEPS):
        rays = mesh.is_node(fans)[mesh.sides].any(axis=1)
        mesh = split(mesh, np.flatnonzero((_side_lengths(mesh, logarithm) > _LONG) & ~rays))
        logarithm = sample(mesh.points)
        mesh = _collapse(section, _flip(mesh, logarithm, fans), logarithm, fans)
        mesh = _smooth(section, _flip(mesh, logarithm, fans), logarithm, fans)
        used, triangles = np.unique(mesh.triangles, return_inverse=True)
        mesh = replace(mesh, points=mesh.points[used], triangles=triangles.reshape(-1, 3))
        logarithm = sample(mesh.points)
    return _flip(mesh, logarithm, fans)


def _tensors(logarithm: Floats) -> tuple[Floats, Floats, Floats]:
    """The metric's xx, yy and twice its xy, over the root of its determinant."""
    _, difference, shear = logarithm.T
    radius = np.sqrt(difference**2 + shear**2) + 1e-12
    round_part, stretched = np.cosh(radius), np.sinh(radius) / radius
    return round_part + stretched * difference, round_part - stretched * difference, 2 * stretched * shear


def _side_lengths(mesh: Mesh, logarithm: Floats) -> Floats:
    middle, (x, y) = (logarithm[mesh.sides[:, 0]] + logarithm[mesh.sides[:, 1]]) / 2, mesh.side_vectors.T
    xx, yy, xy = _tensors(middle)
    return tie_proof(np.sqrt(np.exp(middle[:, 0]) * (xx * x * x + yy * y * y + xy * x * y)))


def _quality(points: Floats, triangles: Ints, logarithm: Floats) -> Floats:
    """1 for a triangle that is equilateral in the metric, and negative for one that is inside out."""
    first, second, third = triangles.T
    xx, yy, xy = _tensors((logarithm[first] + logarithm[second] + logarithm[third]) / 3)
    (ax, ay), (bx, by) = (points[second] - points[first]).T, (points[third] - points[second]).T
    # Over the edges a, b and −(a + b).
    squares = 2 * xx * (ax * ax + bx * bx + ax * bx) + 2 * yy * (ay * ay + by * by + ay * by)
    squares += xy * (2 * ax * ay + 2 * bx * by + ax * by + bx * ay)
    return tie_proof(np.sqrt(12) * (ax * by - ay * bx) / squares)


def _winners(claims: Ints, claimant: Ints, merit: Floats, places: int) -> Bools:
    """Which claimants have the greatest merit at every place that they claim."""
    rank = np.argsort(np.argsort(merit, kind="stable"))
    best = np.full(places, -1)
    np.maximum.at(best, claims, rank[claimant])
    return np.asarray(np.bincount(claimant, best[claims] != rank[claimant], len(merit)) == 0)


def _flip(mesh: Mesh, logarithm: Floats, fans: Floats) -> Mesh:
    """Swap the diagonals that leave the worse of their two triangles better."""
    old, at_fan = _quality(mesh.points, mesh.triangles, logarithm), mesh.is_node(fans)
    unsettled = np.ones(len(old), bool)
    for _ in range(4):
        side = np.flatnonzero((mesh.segments == NONE) & (mesh.twins > np.arange(len(mesh.twins))))
        side = side[unsettled[side // 3] | unsettled[mesh.twins[side] // 3]]
        twin = mesh.twins[side]
        (start, end), left, right = mesh.sides[side].T, mesh.sides[next_side(side), 1], mesh.sides[next_side(twin), 1]
        first, second = np.c_[left, start, right], np.c_[right, end, left]
        new = _quality(mesh.points, np.vstack([first, second]), logarithm).reshape(2, -1)
        gain = new.min(axis=0) / np.minimum(old[side // 3], old[twin // 3])
        chosen = np.flatnonzero((gain > 1.02) & ~(at_fan[start] | at_fan[end] | at_fan[left] | at_fan[right]))
        claims = np.append(side[chosen], twin[chosen]) // 3
        unsettled = np.bincount(claims, minlength=len(old)) > 0
        chosen = chosen[_winners(claims, np.tile(np.arange(len(chosen)), 2), gain[chosen], len(old))]
        if not len(chosen):
            break
        old[side[chosen] // 3], old[twin[chosen] // 3] = new[:, chosen]
        triangles, segments = mesh.triangles.copy(), mesh.segments.reshape(-1, 3).copy()
        for own, other, corners in ((side[chosen], twin[chosen], first), (twin[chosen], side[chosen], second)):
            triangles[own // 3] = corners[chosen]
            segments[own // 3] = mesh.segments[np.c_[next_side(own, 2), next_side(other), own]]
        mesh = replace(mesh, triangles=triangles, segments=segments.ravel())
    return mesh


def _freedom(section: Section, mesh: Mesh, fans: Floats) -> tuple[Bools, Ints]:
    """Which nodes must stay, as vertices of the section or ends of rays; and the segment that each lies on."""
    segment = np.full(len(mesh.points), NONE)
    on_segment = mesh.segments != NONE
    segment[mesh.sides[on_segment]] = mesh.segments[on_segment, None]
    pinned = mesh.is_node(section.vertices)
    pinned[mesh.triangles[mesh.is_node(fans)[mesh.triangles].any(axis=1)]] = True
    return pinned, segment


def _collapse(section: Section, mesh: Mesh, logarithm: Floats, fans: Floats) -> Mesh:
    """Merge one end of a short edge into the other."""
    pinned, segment = _freedom(section, mesh, fans)
    lengths = _side_lengths(mesh, logarithm)
    side = np.flatnonzero(lengths < _SHORT)
    gone = mesh.sides[side, 0]
    side = side[~pinned[gone] & ((segment[gone] == NONE) | (segment[gone] == mesh.segments[side]))]
    side = side[np.argsort(lengths[side], kind="stable")]
    side = side[np.unique(mesh.sides[side, 0], return_index=True)[1]]
    gone, kept = mesh.sides[side].T

    move = np.full(len(mesh.points), NONE)
    move[gone] = np.arange(len(gone))
    triangle, corner = np.nonzero(move[mesh.triangles] != NONE)
    which, after = move[mesh.triangles[triangle, corner]], mesh.triangles[triangle]
    lasts = (after != kept[which, None]).all(axis=1)
    after[np.arange(len(after)), corner] = kept[which]
    before = _quality(mesh.points, mesh.triangles[triangle], logarithm)
    spoilt = lasts & (_quality(mesh.points, after, logarithm) < np.minimum(before, 0.3))
    # A triangle that vanishes must not take a second border with it.
    spoilt |= ~lasts & ((mesh.segments.reshape(-1, 3)[triangle] != NONE).sum(axis=1) > (segment[gone] != NONE)[which])
    sound = np.bincount(which, spoilt, len(gone)) == 0
    chosen = sound & _winners(triangle[sound[which]], which[sound[which]], -lengths[side], len(mesh.triangles))

    target = np.arange(len(mesh.points))
    target[gone[chosen]] = kept[chosen]
    triangles = target[mesh.triangles]
    left = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return replace(mesh, triangles=triangles[left], zones=mesh.zones[left], segments=mesh.segments[np.repeat(left, 3)])


def _smooth(section: Section, mesh: Mesh, logarithm: Floats, fans: Floats) -> Mesh:
    """Pull each node towards its longer edges, unless that spoils a triangle."""
    pinned, segment = _freedom(section, mesh, fans)
    for _ in range(2):
        stiffness = _side_lengths(mesh, logarithm) ** 2
        nodes = mesh.sides.T.ravel()
        acting = np.tile(stiffness, 2) * ((segment[nodes] == NONE) | np.tile(mesh.segments != NONE, 2))
        outwards = np.vstack([mesh.side_vectors, -mesh.side_vectors]).T
        pull = np.column_stack([np.bincount(nodes, acting * each, len(pinned)) for each in outwards])
        total = np.bincount(nodes, acting, len(pinned)) + 1e-30
        steps = np.where(pinned[:, None], 0, 0.5 * pull / total[:, None])
        least = np.minimum(_quality(mesh.points, mesh.triangles, logarithm), 0.4)
        while (spoilt := _quality(mesh.points + steps, mesh.triangles, logarithm) < least).any():
            steps[mesh.triangles[spoilt]] = 0
        mesh = replace(mesh, points=mesh.points + steps)
    return mesh
