"""The convex program of a step in the nodes of rigid blocks, within a trust region.

The blocks' own program gains unknowns for the step. When the ends of a joint move, the jump there changes with
the blocks' relative rotation, the joint turns and lengthens, and soil passes from one block to the other.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ublim.base.arrays import NONE, Floats, Ints, cross, dot, turn_left
from ublim.conic.program import Program
from ublim.meshing.edges import BarEdges, side_tractions
from ublim.meshing.mesh import Mesh, next_side
from ublim.methods.blocks.rigid import RigidBlocks
from ublim.methods.elements.kinematic import KinematicProgram
from ublim.methods.elements.plastic import Outcome
from ublim.methods.goal import Goal, scaled_loadings
from ublim.section.ground import Ground

# What each end of an edge contributes to the mean of a product of two linear functions along it.
_MASS = np.array([[2, 1], [1, 2]]) / 6
_SIGNS = np.array([-1.0, 1.0])[:, None]


def step_program(blocks: RigidBlocks, goal: Goal, outcome: Outcome, moves: csr_array, limits: csr_array) -> Program:
    """`moves` gives the x and y step of every node from the new unknowns, which follow the blocks' own.

    Each entry of `limits` @ unknowns stays within ±1.
    """
    section, mesh = blocks.section, blocks.mesh
    field = blocks.field(outcome)
    velocities = field.coefficients.reshape(-1, 2)
    spin = (
        cross(mesh.side_vectors, velocities[next_side(np.arange(len(velocities)))] - velocities) / mesh.side_lengths**2
    )
    longest = 3 * np.arange(len(mesh.areas)) + mesh.side_lengths.reshape(-1, 3).argmax(axis=1)
    spin, body_spin = spin[longest], np.append(field.body_velocities[:, 2], 0)
    ground = Ground.over(section, mesh.corners, mesh.zones, strong=True)
    slopes, loadings = ground.slopes(), scaled_loadings(section)

    work = np.array([_carried(blocks, velocities, number) for number in range(2)])
    widened = []
    for sites, state in zip(blocks.sites, outcome.states, strict=True):
        if sites.kind == "bond":
            side = BarEdges.of(section, mesh).sides[sites.index // 2]
            lengthening = _SIGNS * (mesh.side_vectors[side] / mesh.side_lengths[side, None] ** 2)[:, None]
            work[0] -= (sites.criterion(goal.factor).cost * state.flow).sum(axis=1) @ _by_node(mesh, side, lengthening)
        if sites.kind != "joint":
            unmoved = csr_array((sites.operator.shape[0], moves.shape[1]))
            widened.append(replace(sites, operator=csr_array(hstack([sites.operator, unmoved]))))
            continue
        side, end = blocks.joints[sites.index // 2], sites.index % 2
        twin, length = mesh.twins[side], mesh.side_lengths[side, None]
        tangent, at_end = mesh.side_vectors[side] / length, np.eye(2)[end][..., None]
        opening, slip = (sites.operator @ outcome.unknowns).reshape(2, -1)
        turning, stretching = _SIGNS * (turn_left(tangent) / length)[:, None], _SIGNS * (tangent / length)[:, None]
        beyond = np.where(twin == NONE, body_spin[section.contacts.body[mesh.segments[side]]], spin[twin // 3])
        rotation = (spin[side // 3] - beyond)[:, None, None] * at_end
        changes = (
            rotation * tangent[:, None] - slip[:, None, None] * turning,
            opening[:, None, None] * turning - rotation * turn_left(tangent)[:, None],
        )
        extra = vstack([_by_node(mesh, side, each) for each in changes]) @ moves
        widened.append(replace(sites, operator=csr_array(hstack([sites.operator, extra]))))

        # A site stands a third of the way from its end.
        shifting, dissipation = (at_end + 1) / 3, (sites.criterion(goal.factor).cost * state.flow).sum(axis=1)
        cohesion = ground.values[sites.triangle, :, 0].mean(axis=1)[:, None]
        firmer = np.divide(slopes[sites.triangle, 0], cohesion, out=np.zeros(tangent.shape), where=cohesion > 0)
        work[0] -= dissipation @ _by_node(mesh, side, stretching + shifting * firmer[:, None])
        pressing = sites.pore[:, None, None] * (changes[0] + opening[:, None, None] * stretching)
        pressing += opening[:, None, None] * shifting * slopes[sites.triangle, 1, None]
        work += np.outer([each.water for each in loadings], sites.weight @ _by_node(mesh, side, pressing))

    program = KinematicProgram(goal, widened, np.vstack([blocks.work, (work @ moves).T])).program
    before, after = blocks.unknown_count, len(program.cost) - blocks.unknown_count - moves.shape[1]
    box = hstack([csr_array((limits.shape[0], before)), limits, csr_array((limits.shape[0], after))])
    rows = vstack([program.matrix[: program.zeros], box, -box, program.matrix[program.zeros :]])
    offset = np.insert(program.offset, program.zeros, np.ones(2 * limits.shape[0]))
    return replace(
        program, matrix=csr_array(rows), offset=offset, nonnegatives=program.nonnegatives + 2 * limits.shape[0]
    )


def _by_node(mesh: Mesh, sides: Ints, derivatives: Floats) -> csr_array:
    """Derivatives (k, 2 ends, 2) by the ends of these sides, as rows over the x and y of all nodes."""
    places = np.repeat(np.arange(len(sides)), 4), (2 * mesh.sides[sides, :, None] + np.arange(2)).ravel()
    return csr_array((derivatives.ravel(), places), shape=(len(sides), mesh.points.size))


def _carried(blocks: RigidBlocks, velocities: Floats, number: int) -> Floats:
    """How the work of weight and surface loads changes as the edges sweep over the soil and along the outline."""
    section, mesh = blocks.section, blocks.mesh
    loading, sides = scaled_loadings(section)[number], np.arange(len(mesh.sides))
    at_ends = np.stack([velocities, velocities[next_side(sides)]], axis=1)
    power = (at_ends @ loading.acceleration) * section.soils.unit_weight[mesh.zones[sides // 3], None]
    swept = -(power @ _MASS)[..., None] * turn_left(mesh.side_vectors)[:, None]
    tractions = side_tractions(section, mesh, loading, np.repeat(sides, 2), mesh.points[mesh.sides].reshape(-1, 2))
    tangents = mesh.side_vectors / mesh.side_lengths[:, None]
    gained = _SIGNS * dot(tractions.reshape(-1, 2, 2), at_ends)[..., None] * tangents[:, None]
    return np.asarray(_by_node(mesh, sides, swept + gained).sum(axis=0))
