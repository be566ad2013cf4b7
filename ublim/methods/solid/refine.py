"""From the two solutions on one part to the next: by splitting the edges along which they change the most."""

import numpy as np

from ublim.base.arrays import Floats
from ublim.meshing.solid import EDGES, split_edges
from ublim.methods.elements.sides import Sides, Trial
from ublim.methods.solid import bernstein
from ublim.methods.solid.part import Part
from ublim.methods.solid.stress import SolidStresses
from ublim.methods.solid.velocity import SolidVelocities
from ublim.verify.fields import solid_degree

_MOST_OPENINGS = 4
# The weight of the lower bound's own plastic flow, beside the shares of the gap.
_OF_FLOW = 0.4


def with_fans(part: Part, widest: float) -> Part:
    """With no tetrahedron wider than this angle at a rim. Splitting the edge opposite a rim adds a plane through it."""
    for _ in range(_MOST_OPENINGS):
        solid = part.solid
        own, rim = np.nonzero(part.rims & (solid.dihedral_angles > widest))
        if not len(own):
            break
        own, rim = (each[np.argsort(-solid.dihedral_angles[own, rim], kind="stable")] for each in (own, rim))
        first = np.sort(np.unique(solid.edges[1][own, 5 - rim], return_index=True)[1])
        own, rim = own[first], rim[first]
        # The plane that halves the angle parts that edge as the faces at its two ends are in area.
        areas = solid.areas.reshape(-1, 4)[own[:, None], EDGES[5 - rim]]
        edges = solid.tetrahedra[own[:, None], EDGES[5 - rim]]
        shares = np.clip(areas[:, 1] / areas.sum(axis=1), 0.1, 0.9)
        part = part.with_mesh(*split_edges(solid.points, solid.tetrahedra, edges, shares))
    return part


def refined(
    sides: Sides[SolidVelocities, SolidStresses], lower: Trial | None, upper: Trial | None, growth: float
) -> Part:
    part, solid = sides.velocities.part, sides.velocities.part.solid
    wishes = 1e-6 * solid.volumes[:, None] * np.ones(6)
    of_stress = np.full(wishes.shape, 1 / 6)
    if lower is not None:
        stress = sides.stresses.coefficients(lower.outcome)
        of_stress, flow = _changes(stress, 1), np.zeros(len(wishes))
        for state in lower.outcome.states:
            np.add.at(flow, state.sites.triangle, state.shearing * (state.sites.kind == "soil"))
        wishes = wishes + _OF_FLOW * (flow / (flow.sum() or 1))[:, None] * of_stress
    if upper is not None:
        of_strain = _changes(sides.velocities.coefficients(upper.outcome), 2)
        if lower is not None and lower.goal.kind == upper.goal.kind:
            gap = sides.velocities.gap_shares(upper.outcome, stress, lower.goal, lower.outcome)
        else:
            gap = sides.velocities.by_tetrahedron([each.shearing for each in upper.outcome.states])
        wishes = wishes + (1 - _OF_FLOW) * (gap / (gap.sum() or 1))[:, None] * (of_stress + of_strain) / 2

    ends, number = solid.edges
    around = np.bincount(number.ravel())
    order = np.argsort(-np.bincount(number.ravel(), wishes.ravel()) / around, kind="stable")
    # An edge parts every tetrahedron round it, and those are more if others have been split before.
    count = np.searchsorted(np.cumsum(around[order]), len(wishes) * np.log(growth) * growth**0.35) + 1
    return part.with_mesh(
        *split_edges(solid.points, solid.tetrahedra, ends[order[:count]], np.full(len(order[:count]), 0.5))
    )


def _changes(coefficients: Floats, order: int) -> Floats:
    """The share (m, 6) of each edge in the differences of this order."""
    sizes = []
    for start, end in EDGES:
        differences = coefficients
        for _ in range(order):
            raised = bernstein.raised_terms(solid_degree(differences))
            differences = differences[:, raised[:, start]] - differences[:, raised[:, end]]
        sizes.append((differences**2).sum(axis=(1, 2)) + 1e-30)
    return np.asarray(np.transpose(sizes / np.sum(sizes, axis=0)))
