"""A mechanism of rigid blocks as numbered blocks and a table of their joints, for checking by hand."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.special import exprel

from ublim.base.arrays import (
    NONE,
    Columns,
    Complexes,
    Floats,
    Ints,
    as_complex,
    as_vectors,
    cross,
    dot,
    find_pairs,
    norm,
    turn_left,
    velocity_at,
)
from ublim.base.shapes import as_lines, as_points
from ublim.meshing.mesh import Mesh
from ublim.results.mechanism import Mechanism
from ublim.section.linework import ROUND_OFF, components
from ublim.section.section import Section
from ublim.verify.members.bodies import body_twists
from ublim.verify.slip_lines import Blocks, motion_at, trace_lines
from ublim.verify.velocity import Flow

# As a share of the greatest speed: what the solver leaves between blocks that move as one.
_SAME_MOTION = 1e-6


@dataclass(frozen=True)
class Joint:
    """A joint from (x0, y0) to (x1, y1), between the numbered blocks on its left and right.

    Block 0 is the soil at rest, and −1 a support or body. `slip` and `opening` are those of the left side
    against the right, at the middle, where the two sides have the velocities that follow. A curved joint is an arc or
    a log spiral about its centre, about which the left side turns anticlockwise against the right by `rotation`.
    """

    left: int
    right: int
    x0: float
    y0: float
    x1: float
    y1: float
    length: float
    slip: float
    opening: float
    dissipation: float
    left_x: float
    left_y: float
    right_x: float
    right_y: float
    centre_x: float | None = None
    centre_y: float | None = None
    rotation: float | None = None


@dataclass(frozen=True)
class _Rows:
    """The joints in the section's units. `turning` (k, 3) is the centre and the rotation, or NaN if straight."""

    numbers: Ints
    ends: Floats
    lengths: Floats
    tangents: Floats
    dissipation: Floats
    left: Floats
    right: Floats
    turning: Floats


@dataclass(frozen=True)
class _Runs(Columns):
    """Stretches of slip between the blocks with these `numbers` (k, 2), which move by the twists `left` and `right`.

    `turn` is the logarithm of the ratio of the jumps at the two `ends`, or zero on a straight one. Each has a `place`:
    its zone, and its segment or `NONE`.
    """

    numbers: Ints
    ends: Floats
    left: Floats
    right: Floats
    turn: Complexes
    dissipation: Floats
    place: Ints

    @classmethod
    def of(cls, section: Section, blocks: Blocks, local: Mechanism, twists: Floats, number: Ints) -> Self:
        """The faces of the `local` mechanism have these `twists`, and belong to the blocks with that `number`."""
        traces = local.slip_lines
        ends, middles = traces[:, [0, -1]], traces[:, traces.shape[1] // 2]
        chords = ends[:, 1] - ends[:, 0]
        straight = np.abs(cross(chords, middles - ends[:, 0])) < 1e-7 * dot(chords, chords)
        probes = middles + np.array([1e-8, -1e-8])[:, None, None] * turn_left(chords)
        left, right = (motion_at(trace_lines(blocks.field), blocks.field.twists, each) for each in probes)
        numbers = number[np.column_stack([KDTree(twists).query(each)[1] for each in (left, right)])]

        place = np.full((len(ends), 2), NONE)
        place[:, 0] = shapely.STRtree(section.zones).nearest(as_points(probes[0]))
        run, segment = shapely.STRtree(as_lines(section.ends)).query(as_points(middles), "dwithin", ROUND_OFF)
        place[run[straight[run]], 1] = segment[straight[run]]
        touching = np.append(section.contacts.present, False)[place[:, 1]]
        bodies = body_twists(section, blocks.field)[section.contacts.body[place[touching, 1]]]
        right[touching], numbers[touching, 1] = bodies, NONE

        # Each is seen with the higher number on its left.
        turned = (numbers[:, 0] < numbers[:, 1])[:, None]
        left, right = np.where(turned, right, left), np.where(turned, left, right)
        ends, turn = np.where(turned[..., None], ends[:, ::-1], ends), np.zeros(len(ends), complex)
        first, last = as_complex(velocity_at((left - right)[:, None], ends)[~straight]).T
        turn[~straight] = np.log(last / first)
        return cls(np.sort(numbers)[:, ::-1], ends, left, right, turn, local.slip_dissipation, place)

    def joined(self) -> Self:
        """Those that only go on from one another, as one."""
        chords = self.ends[:, 1] - self.ends[:, 0]
        earlier, later = shapely.STRtree(as_points(self.ends[:, 0])).query(
            as_points(self.ends[:, 1]), "dwithin", ROUND_OFF
        )
        kind = np.column_stack([self.numbers, self.place, self.turn != 0])
        in_line = np.abs(cross(chords[earlier], chords[later])) < 1e-6 * dot(chords[earlier], chords[later])
        goes_on = (kind[earlier] == kind[later]).all(axis=1) & (in_line | (self.turn[earlier] != 0))
        earlier, later = earlier[goes_on], later[goes_on]
        run = components(len(chords), np.column_stack([earlier, later]))
        first, last = np.zeros((2, run.max(initial=-1) + 1), np.intp)
        for found, others in ((first, later), (last, earlier)):
            own = np.delete(np.arange(len(run)), others)
            found[run[own]] = own
        ends, turn = np.stack([self.ends[first, 0], self.ends[last, 1]], axis=1), np.zeros(len(first), complex)
        np.add.at(turn, run, self.turn)
        return replace(
            self.take(first), ends=ends, turn=turn, dissipation=np.bincount(run, self.dissipation).astype(float)
        )


def of_slip_lines(section: Section, blocks: Blocks) -> tuple[Mechanism, tuple[Joint, ...]]:
    local, twists = Mechanism.between_lines(section, blocks)
    tolerance = _SAME_MOTION * norm(local.velocities).max()
    groups = components(len(twists), KDTree(twists).query_pairs(tolerance, output_type="ndarray"))
    number = _numbered(local, groups[local.pieces], local.velocities[local.triangles])[groups]
    kept = local.slip_speeds > _SAME_MOTION * local.slip_speeds.max(initial=0)
    local = replace(
        local,
        pieces=number[local.pieces],
        slip_lines=local.slip_lines[kept],
        slip_dissipation=local.slip_dissipation[kept],
        slip_speeds=local.slip_speeds[kept],
    )
    runs = _Runs.of(section, blocks, local, twists, number).joined()
    start, end = as_complex(runs.ends).T
    curved, jumps = runs.turn != 0, runs.left - runs.right
    turn = np.where(curved, runs.turn, 1)
    # As complex numbers, the radii of a spiral grow by the exponential of its turn.
    radius = (end - start) / np.expm1(turn)
    middles = as_vectors(np.where(curved, start + radius * np.expm1(turn / 2), (start + end) / 2))
    onwards = np.where(curved, radius * turn * np.exp(turn / 2), end - start)
    lengths = np.where(curved, np.abs(radius * turn) * exprel(turn.real), np.abs(end - start))
    turning = np.where(curved[:, None], np.column_stack([as_vectors(start - radius), jumps[:, 2]]), np.nan)
    sides = velocity_at(runs.left, middles), velocity_at(runs.right, middles)
    tangents = as_vectors(onwards / np.abs(onwards))
    return _tabled(section, local, _Rows(runs.numbers, runs.ends, lengths, tangents, runs.dissipation, *sides, turning))


def of_rigid_flow(section: Section, flow: Flow) -> tuple[Mechanism, tuple[Joint, ...]]:
    """From linear elements that do not deform."""
    mesh, velocities = flow.field.mesh, flow.field.coefficients
    lengths = shapely.length(as_lines(flow.joints.points))
    joints = flow.joints.take(flow.joints.movement > _SAME_MOTION * norm(velocities).max() * lengths)
    groups = _moving_together(mesh, velocities)
    labelled = np.column_stack([np.repeat(groups, 3), mesh.triangles.ravel()])
    _, first, triangles = np.unique(labelled, axis=0, return_index=True, return_inverse=True)
    local = Mechanism(
        points=mesh.corners.reshape(-1, 2)[first],
        triangles=triangles.reshape(-1, 3),
        pieces=groups,
        velocities=velocities.reshape(-1, 2)[first],
        dissipation=np.zeros(len(groups)),
        shear_rates=np.zeros(len(groups)),
        slip_lines=joints.points,
        slip_dissipation=joints.dissipation,
        slip_speeds=joints.movement / shapely.length(as_lines(joints.points)),
        body_velocities=flow.field.body_velocities,
    )
    pieces = _numbered(local, groups, velocities)[groups]
    sides = find_pairs(np.asarray(KDTree(mesh.points).query(joints.points)[1]), mesh.sides)
    twins, middles = mesh.twins[sides], (velocities + np.roll(velocities, -1, axis=1)).reshape(-1, 2) / 2
    bodies = body_twists(section, flow.field)[section.contacts.body[mesh.segments[sides]]]
    beyond = np.where(twins[:, None] == NONE, velocity_at(bodies, joints.points.mean(axis=1)), middles[twins])
    numbers = np.column_stack([pieces[sides // 3], np.where(twins == NONE, NONE, pieces[twins // 3])])
    lengths, no_turns = mesh.side_lengths[sides], np.full((len(sides), 3), np.nan)
    tangents = mesh.side_vectors[sides] / lengths[:, None]
    rows = _Rows(numbers, joints.points, lengths, tangents, joints.dissipation, middles[sides], beyond, no_turns)
    return _tabled(section, replace(local, pieces=pieces), rows)


def _moving_together(mesh: Mesh, velocities: Floats) -> Ints:
    """Number the groups of triangles whose corner `velocities` (m, 3, 2) agree along their shared edges."""
    sides = np.flatnonzero(mesh.twins != NONE)
    ends = np.stack([velocities, np.roll(velocities, -1, axis=1)], axis=2).reshape(-1, 2, 2)
    together = norm(ends[sides] - ends[mesh.twins[sides], ::-1]).max(axis=1) <= _SAME_MOTION * norm(velocities).max()
    return components(len(velocities), np.column_stack([sides, mesh.twins[sides]])[together] // 3)


def _numbered(local: Mechanism, groups: Ints, velocities: Floats) -> Ints:
    """For each group of triangles: 0 at rest, and otherwise from 1, largest first."""
    corners = local.points[local.triangles]
    areas = np.bincount(groups, cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    moving = np.bincount(groups, norm(velocities).max(axis=1) > _SAME_MOTION * norm(velocities).max()) > 0
    return np.where(moving, np.argsort(np.argsort(-areas * moving, kind="stable")) + 1, 0)


def _tabled(section: Section, local: Mechanism, rows: _Rows) -> tuple[Mechanism, tuple[Joint, ...]]:
    """In the user's units."""
    mechanism, frame = local.in_user_units(section), section.frame
    scale = mechanism.slip_speeds.sum() / (local.slip_speeds.sum() or 1)
    jumps = (rows.left - rows.right) * scale
    columns = [
        frame.to_user(rows.ends).reshape(-1, 4),
        rows.lengths * frame.length,
        dot(rows.tangents, jumps),
        cross(rows.tangents, jumps),
        rows.dissipation * frame.stress * frame.length * scale,
        rows.left * scale,
        rows.right * scale,
        frame.to_user(rows.turning[:, :2]),
        rows.turning[:, 2] * scale / frame.length,
    ]
    table = (
        Joint(*pair, *(row[:-3] if math.isnan(row[-1]) else row))
        for pair, row in zip(rows.numbers.tolist(), np.column_stack(columns).tolist(), strict=True)
    )
    return mechanism, tuple(sorted(table, key=lambda joint: (max(joint.left, joint.right), joint.x0)))
