"""Verifying a mechanism of slip lines.

The motion at any point is rebuilt as the sum of the jumps met on the way up to it from far below. So each
line carries the soil above it, and whatever the jumps at a node fail to add up to is a tear straight up from
that node, which is charged as a breach.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from ublim.base.arrays import (
    NONE,
    Bools,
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
from ublim.base.shapes import Geometries, as_lines, as_points
from ublim.errors import VerificationError
from ublim.meshing.edges import contacts_of, side_tractions, waters_beside
from ublim.section.ground import Ground, pore_on_contacts
from ublim.section.section import Loading, Section
from ublim.verify.balance import Balance, Work
from ublim.verify.criteria import joint_dissipation
from ublim.verify.fields import SlipLines
from ublim.verify.joints import Joints
from ublim.verify.members import members_of, work_in
from ublim.verify.members.bodies import body_twists
from ublim.verify.mesh import TOLERANCE, check_mesh

# A curve is traced, and a contact integrated, in this many steps.
_STEPS = 24
# As a share of its length: where the soil is probed beside the face of a slit.
_BESIDE = 1e-8
# Enough Gauss points to integrate one step of any spiral to rounding.
_ABSCISSAE, _WEIGHTS = np.polynomial.legendre.leggauss(4)


@dataclass(frozen=True)
class Blocks:
    """A verified mechanism."""

    field: SlipLines
    joints: Joints
    balance: Balance

    @property
    def whole(self) -> SlipLines:
        return self.field


def verify_slip_lines(section: Section, field: SlipLines, factor: float) -> Blocks:
    """Check the mechanism and find its balance of work, with the strength divided by `factor`."""
    mesh, twists = field.mesh, field.twists
    check_mesh(section, mesh)
    if not np.isfinite(twists).all():
        raise VerificationError("The mechanism holds a value that is not a number.")
    of_members = work_in(members_of(section, field), field, factor)
    on_soil = section.on_soil(factor)
    bodies = body_twists(section, field)
    ends = mesh.points[field.lines]

    # The straight lines that lie on segments, gathered by side of the mesh. The outline has one side only.
    sides = np.flatnonzero(mesh.segments != NONE)
    forwards, backwards = (find_pairs(lines, mesh.sides[sides]) for lines in (field.lines, field.lines[:, ::-1]))
    beside, turned = np.zeros((len(sides) + 1, 3)), ~field.curved & (forwards == NONE)
    np.add.at(beside, forwards[~field.curved], twists[~field.curved])
    np.subtract.at(beside, backwards[turned], twists[turned])
    beside, segment, edges = beside[:-1], mesh.segments[sides], mesh.points[mesh.sides[sides]]
    contacts = contacts_of(section, mesh, sides)
    free = (mesh.twins[sides] == NONE) & ~section.contacts.present[segment]
    inner = turned & (backwards == NONE)
    faces = section.slit[segment]
    if len(shapely.STRtree(as_lines(edges[faces])).query(as_lines(ends[inner]), "crosses")[0]):
        raise VerificationError("A slip line runs through a crack or a body.")

    jumps = beside - bodies[section.contacts.body[segment]]
    curves, lenses = _curves(section, on_soil, ends[field.curved], twists[field.curved])
    slipping = ~free & jumps.any(axis=1)
    joints = Joints.join(
        _straight(
            section, on_soil, edges[slipping], jumps[slipping], mesh.zones[sides[slipping] // 3], contacts[slipping]
        ),
        _through_zones(section, on_soil, ends[inner], twists[inner]),
        curves,
    )

    momentum = lenses + _momentum_above(section, ends, twists)
    simpson = np.array([1, 4, 1]) / 6
    points = _trace(edges[free], 2)
    velocities, lengths = velocity_at(beside[free, None], points), norm(edges[free, 1] - edges[free, 0])

    def work_of(loading: Loading) -> float:
        tractions = side_tractions(section, mesh, loading, np.repeat(sides[free], 3), points.reshape(-1, 2))
        on_surface = lengths @ dot(tractions.reshape(points.shape), velocities) @ simpson
        return float(loading.acceleration @ momentum + on_surface + loading.water * joints.pore_work.sum())

    of_loads = Work(fixed_work=work_of(section.fixed), multiplied_work=work_of(section.multiplied))
    parting = float((lengths * faces[free]) @ norm(velocities) @ simpson)
    breach = _tears(section, field) + _beside_slits(field, edges[faces], beside[faces], inner | field.curved)
    balance = Balance.of(factor, [joints.work(), of_loads, Work(breach=breach, movement=parting), *of_members])
    return Blocks(field, joints.take(joints.movement > 0), balance)


def motion_at(traces: Floats, twists: Floats, points: Floats) -> Floats:
    """The rigid motion (n, 3) at each point, from the jumps across polylines (k, m, 2)."""
    pieces = np.stack([traces[:, :-1], traces[:, 1:]], axis=2).reshape(-1, 2, 2)
    rays = np.stack([points, points], axis=1)
    rays[:, 0, 1] = pieces[..., 1].min(initial=0) - 1
    point, piece = shapely.STRtree(as_lines(pieces)).query(as_lines(rays))
    start, end, target = pieces[piece, 0], pieces[piece, 1], points[point]
    rightwards = (start[:, 0] <= target[:, 0]).astype(float) - (end[:, 0] <= target[:, 0])
    crossed = rightwards * (rightwards * cross(end - start, target - start) > 0)
    motions = np.zeros((len(points), 3))
    np.add.at(motions, point, crossed[:, None] * twists[piece // (traces.shape[1] - 1)])
    return motions


def trace_lines(field: SlipLines) -> Floats:
    """Points (k, steps + 1, 2) along every line."""
    ends = field.mesh.points[field.lines]
    traces = _trace(ends, _STEPS)
    exponent = _exponents(ends[field.curved], field.twists[field.curved])
    traces[field.curved, 1:-1] = as_vectors(_spiral(ends[field.curved], exponent, np.arange(1, _STEPS) / _STEPS)[0])
    return traces


def _tears(section: Section, field: SlipLines) -> float:
    """The most that can open up above nodes whose jumps do not close, or beside a cavity that seems to move."""
    residuals = np.zeros((len(field.mesh.points), 3))
    np.add.at(residuals, field.lines[:, 0], field.twists)
    np.subtract.at(residuals, field.lines[:, 1], field.twists)
    in_voids = motion_at(field.mesh.points[field.lines], field.twists, section.voids)
    # No point is further than 1 from the origin, nor any tear longer than 1.
    return float(np.abs(residuals).sum() + np.abs(in_voids).sum() * section.lengths.sum())


def _beside_slits(field: SlipLines, edges: Floats, twists: Floats, inner: Bools) -> float:
    """By how much the soil at these faces moves otherwise than their own `twists` say."""
    if not len(edges):
        return 0
    chords, traces = edges[:, 1] - edges[:, 0], trace_lines(field)
    middles = edges.mean(axis=1)
    probes = middles + _BESIDE * turn_left(chords)
    if len(
        shapely.STRtree(as_lines(traces[inner])).query(as_lines(np.stack([middles, probes], axis=1)), "intersects")[0]
    ):
        raise VerificationError("A slip line runs along a crack or a body that it does not follow node by node.")
    return float(np.abs(motion_at(traces, field.twists, probes) - twists).sum(axis=1) @ norm(chords))


def _trace(ends: Floats, steps: int) -> Floats:
    share = np.linspace(0, 1, steps + 1)[:, None]
    return (1 - share) * ends[:, :1] + share * ends[:, 1:]


def _straight(section: Section, factor: float, ends: Floats, twists: Floats, zones: Ints, contacts: Ints) -> Joints:
    """The dissipation is convex in the jump, so taking it at the ends of each step can only overstate it."""
    points, chords = _trace(ends, _STEPS), ends[:, 1] - ends[:, 0]
    steps = np.stack([points[:, :-1], points[:, 1:]], axis=2)
    tips = steps.mean(axis=2) + 1e-3 * turn_left(chords)[:, None] / _STEPS
    # Each end's weight is centred a third of the way along.
    centres = np.array([[2, 1], [1, 2]]) / 3 @ steps
    cohesion, pore = _ground(section, zones, steps, tips, centres)
    of_steps = np.repeat(zones, _STEPS), np.repeat(waters_beside(section, contacts, ends), _STEPS)
    at_steps = steps.reshape(-1, 2, 2), centres.reshape(-1, 2, 2), pore.reshape(-1, 2)
    pore = pore_on_contacts(section, *of_steps, *at_steps, strong=True).reshape(pore.shape)
    jumps = velocity_at(twists[:, None], steps.reshape(len(ends), 2 * _STEPS, 2))
    return _joints(section, factor, points, zones, contacts, cohesion, pore, chords[:, None] / (2 * _STEPS), jumps)


def _ground(section: Section, zones: Ints, steps: Floats, tips: Floats, points: Floats) -> tuple[Floats, Floats]:
    """The strongest that the ground can be at points (k, steps, n, 2), each in the triangle of its step and tip."""
    corners = np.concatenate([steps, tips[:, :, None]], axis=2).reshape(-1, 3, 2)
    ground = Ground.over(section, corners, np.repeat(zones, _STEPS), strong=True)
    cohesion, pore = ground.at(np.repeat(np.arange(len(corners)), points.shape[2]), points.reshape(-1, 2))
    shape = len(zones), _STEPS * points.shape[2]
    return cohesion.reshape(shape), pore.reshape(shape)


def _joints(
    section: Section,
    factor: float,
    trace: Floats,
    zones: Ints,
    contacts: Ints,
    cohesion: Floats,
    pore: Floats,
    tangents: Floats,
    jumps: Floats,
) -> Joints:
    """Sums over points of quadrature, whose weights are the lengths of the `tangents`."""
    dissipation, breach = joint_dissipation(section, factor, zones, contacts, cohesion, tangents, jumps)
    integrands = dissipation, pore * cross(tangents, jumps), breach, norm(jumps) * norm(tangents)
    return Joints(trace, *(each.sum(axis=1) for each in integrands))


def _through_zones(section: Section, factor: float, ends: Floats, twists: Floats) -> Joints:
    """Straight lines inside the soil, cut where they cross a segment."""
    tree = shapely.STRtree(as_lines(section.ends))
    line, segment = tree.query(as_lines(ends), "intersects")
    start, direction = section.ends[segment, 0], section.ends[segment, 1] - section.ends[segment, 0]
    before, after = (cross(direction, ends[line, end] - start) for end in range(2))
    share = np.clip(np.divide(before, before - after, out=np.zeros(len(line)), where=before != after), 0, 1)
    line, share = np.append(line, np.tile(np.arange(len(ends)), 2)), np.append(share, np.repeat([0, 1], len(ends)))
    order = np.lexsort([share, line])
    line, share = line[order], share[order, None]
    cuts = (1 - share) * ends[line, 0] + share * ends[line, 1]
    kept = (line[:-1] == line[1:]) & (norm(cuts[1:] - cuts[:-1]) > TOLERANCE / 1000)
    pieces = np.stack([cuts[:-1], cuts[1:]], axis=1)[kept]
    middles = as_points(pieces.mean(axis=1))
    zones = _zones_of(section, middles)
    long = norm(pieces[:, 1] - pieces[:, 0]) > TOLERANCE
    if len(tree.query(middles[long], "dwithin", 1e-15)[0]):
        raise VerificationError("A slip line runs along a border that it does not follow node by node.")
    return _straight(section, factor, pieces, twists[line[:-1][kept]], zones, np.full(len(zones), NONE))


def _zones_of(section: Section, shapes: Geometries) -> Ints:
    """The zone that holds each shape whole."""
    zones = np.full(len(shapes), NONE)
    for margin in (TOLERANCE, 0):  # a shape that is strictly inside a zone is assigned last, and so to that one
        grown = shapely.buffer(np.array(section.zones), margin, join_style="mitre") if margin else section.zones
        zone, shape = shapely.STRtree(shapes).query(grown, "covers")
        zones[shape] = zone
    if (zones == NONE).any():
        raise VerificationError("A slip line leaves the soil, or a curved one leaves its material.")
    return zones


def _exponents(ends: Floats, twists: Floats) -> Complexes:
    """log(end − pole) − log(start − pole). The jump is at right angles to that radius and in proportion to it."""
    start, end = as_complex(velocity_at(twists[:, None], ends)).T
    if not (twists[:, 2].all() and start.all() and end.all()):
        raise VerificationError("A curved slip line has no pole beside it.")
    exponent = np.log(end / start)
    if (exponent.imag == 0).any() or (np.abs(exponent) > 2 * np.pi).any():
        raise VerificationError("A curved slip line has no pole beside it.")
    return np.asarray(exponent)


def _spiral(ends: Floats, exponent: Complexes, shares: Floats) -> tuple[Complexes, Complexes]:
    """Points of each spiral as complex numbers, and their derivatives by the share."""
    start, end = as_complex(ends).T[..., None]
    radius = (end - start) / np.expm1(exponent[:, None])
    along = exponent[:, None] * shares
    return start + radius * np.expm1(along), radius * exponent[:, None] * np.exp(along)


def _curves(section: Section, factor: float, ends: Floats, twists: Floats) -> tuple[Joints, Floats]:
    """The curved lines, and the momentum that they add to that of their chords."""
    exponent = _exponents(ends, twists)
    points, tangents = map(as_vectors, _spiral(ends, exponent, np.linspace(0, 1, _STEPS + 1)))
    # A spiral is convex, so it lies between its chord and its tangents.
    reach = cross(np.diff(points, axis=1), tangents[:, 1:]) / cross(tangents[:, :-1], tangents[:, 1:])
    corners = points[:, :-1] + reach[..., None] * tangents[:, :-1]
    hulls = shapely.convex_hull(as_lines(np.concatenate([ends, corners], axis=1)))
    zones = _zones_of(section, hulls)
    members = as_lines(section.ends[section.slit | (section.bars.of_segment != NONE)])
    if len(members) and len(shapely.STRtree(members).query(shapely.buffer(hulls, -TOLERANCE), "intersects")[0]):
        raise VerificationError("A curved slip line runs through a crack, a body or reinforcement.")

    shares = ((np.arange(_STEPS)[:, None] + (_ABSCISSAE + 1) / 2) / _STEPS).ravel()
    at, velocity = map(as_vectors, _spiral(ends, exponent, shares))
    velocity *= np.tile(_WEIGHTS, _STEPS)[:, None] / (2 * _STEPS)
    steps = np.stack([points[:, :-1], points[:, 1:]], axis=2)
    # A step that is all but straight gets a triangle tall enough to be told from a line.
    tips = corners - 1e-4 * np.sign(exponent.imag)[:, None, None] * turn_left(np.diff(points, axis=1))
    cohesion, pore = _ground(section, zones, steps, tips, at.reshape(len(ends), _STEPS, len(_WEIGHTS), 2))
    jumps = velocity_at(twists[:, None], at)
    joints = _joints(section, factor, points, zones, np.full(len(zones), NONE), cohesion, pore, velocity, jumps)

    # The lens as a fan of thin triangles from the start of the chord.
    areas = cross(at - ends[:, :1], velocity) / 2
    moving = velocity_at(twists[:, None], (ends[:, :1] + 2 * at) / 3)
    return joints, np.einsum("k,kg,kgx->x", section.soils.unit_weight[zones], areas, moving)


def _momentum_above(section: Section, ends: Floats, twists: Floats) -> Floats:
    """∫ γ v dA, where each chord passes its jump on to all the soil above it."""
    rightwards: Bools = ends[:, 1, 0] > ends[:, 0, 0]
    tops = ends[:, ::-1].copy()
    tops[..., 1] = section.vertices[:, 1].max() + 1
    strips = shapely.convex_hull(as_lines(np.concatenate([ends, tops], axis=1)))
    zone, line = shapely.STRtree(strips).query(section.zones, "intersects")
    parts = shapely.intersection(np.array(section.zones)[zone], strips[line])
    solid = shapely.area(parts) > 0
    zone, line, parts = zone[solid], line[solid], parts[solid]
    weights = section.soils.unit_weight[zone] * shapely.area(parts) * np.where(rightwards[line], 1, -1)
    return np.asarray(weights @ velocity_at(twists[line], shapely.get_coordinates(shapely.centroid(parts))))
