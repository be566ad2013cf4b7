"""Every admissible line between two nodes, with what a slip along it costs and lifts.

Self-weight: give each line a `weight` such that, going anticlockwise round any area, the weights add up to
that area's ∫ γ (1, x, y) dA. For blocks that move rigidly, the work of gravity is then the sum over the lines
of the jump in motion times the weight. This holds with overhangs and holes too.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from ublim.base.arrays import NONE, Bools, Columns, Complexes, Floats, Ints, as_complex, cross, dot, turn_left
from ublim.base.clock import Clock
from ublim.meshing.mesh import Mesh
from ublim.methods.dlo.tangents import cohesion_of, curve_numbers, tangent_at
from ublim.methods.dlo.walk import Paths, walk
from ublim.methods.goal import effective_overburden, local_strength
from ublim.section.ground import Ground
from ublim.section.linework import components
from ublim.section.section import Section

_PAIRS_AT_ONCE = 15_000


@dataclass(frozen=True)
class Candidates(Columns):
    """Lines between `nodes` (k, 2), at `ends` (k, 2, 2), on which the soil opens by `friction` times its slip.

    `ground` (k, 2) is the mean dissipation per unit of length and slip, and the mean pore pressure; `slopes`
    (k, 2, 2) are their gradients. `strength` is a rough mean of the shear stress that friction and cohesion give
    together. A line lies in one `zone`, clear of bars, and along one `segment`, or these are `NONE`. `reach` is how
    many triangles it cuts. `ellipse` and `cutoff` are those of `Soils`; a line through unlike soils has no cut-off.
    A line under a `curve`, which has its number from `tangents.py`, has the friction of the tangent at its overburden.

    The whole outline is listed, with the soil on its left, and a material border once with either side on its left.
    """

    nodes: Ints
    ends: Floats
    zone: Ints
    segment: Ints
    friction: Floats
    ground: Floats
    slopes: Floats
    strength: Floats
    weight: Floats
    reach: Ints
    ellipse: Floats
    cutoff: Floats
    curve: Ints

    def law(self, section: Section, line: Ints, tangent: Floats) -> tuple[Floats, Floats]:
        """The cohesion and the friction of slips on these lines, each with its `tangent`."""
        friction = self.friction_of(line, tangent)
        return cohesion_of(section.soils, self.curve[line], friction, self.ground[line, 0]), friction

    def friction_of(self, line: Ints, tangent: Floats) -> Floats:
        return np.where((tangent > 0) & (self.curve[line] != NONE), tangent, self.friction[line])

    def passing_under(self, point: Floats) -> Floats:
        """+1 for each line that does so rightwards, and −1 leftwards: their jumps add up to the point's motion."""
        start, end = self.ends.transpose(1, 0, 2)
        direction = (start[:, 0] <= point[0]).astype(float) - (end[:, 0] <= point[0])
        return np.asarray(direction * (direction * cross(end - start, point - start) > 0))


def within_zones(
    section: Section, points: Floats, nodes: Ints, zone: Ints, segment: Ints, weight: Floats
) -> Candidates:
    """Lines that each lie in one zone."""
    ends = points[nodes]
    ground, slopes = sample_ground(section, ends, zone)
    strength = local_strength(section, zone, ends.mean(axis=1), ground[:, 0], ground[:, 1])
    friction, ellipse, cutoff = section.soils.friction[zone], section.soils.ellipse[zone], section.soils.cutoff[zone]
    columns = nodes, ends, zone, segment, friction, ground, slopes, strength, weight, 0 * zone, ellipse, cutoff
    return _with_own_tangents(section, Candidates(*columns, curve_numbers(section.soils)[zone]))


def _with_own_tangents(section: Section, lines: Candidates) -> Candidates:
    """The tip of a curve is a cut-off to its tangents."""
    soils, own = section.soils, np.flatnonzero(lines.curve != NONE)
    if not len(own):
        return lines
    friction, cutoff = lines.friction.copy(), lines.cutoff.copy()
    pressure = effective_overburden(section, lines.ends[own].mean(axis=1), lines.ground[own, 1])
    friction[own] = tangent_at(soils, lines.curve[own], pressure + (not soils.unit_weight.any()))
    cutoff[own] = np.minimum(soils.cutoff, [each.tension if each else np.inf for each in soils.curves])[
        lines.curve[own]
    ]
    return replace(lines, friction=friction, cutoff=cutoff)


def sample_ground(section: Section, ends: Floats, zone: Ints) -> tuple[Floats, Floats]:
    """The mean cohesion and pore pressure (k, 2) of each line, and their slopes (k, 2, 2) along and across it."""
    chord, abscissae = ends[:, 1] - ends[:, 0], np.linspace(-0.4375, 0.4375, 8)
    # Just to the left, which is in the line's own zone, and a little further for the slope across.
    points = ends.mean(axis=1)[:, None, None] + abscissae[:, None] * chord[:, None, None]
    points = points + np.array([1e-7, 1e-2])[:, None, None] * turn_left(chord)[:, None, None]
    near, far = section.soils.at(np.repeat(zone, 16), points.reshape(-1, 2)).reshape(-1, 2, 8, 2).transpose(1, 0, 3, 2)
    along, across = near @ abscissae / (abscissae @ abscissae), (far - near).mean(axis=2) / 1e-2
    slopes = along[..., None] * chord[:, None] + across[..., None] * turn_left(chord)[:, None]
    return near.mean(axis=2), slopes / dot(chord, chord)[:, None, None]


def find_candidates(section: Section, mesh: Mesh, nodes: Ints, clock: Clock) -> Candidates:
    """The mesh's edges, and the lines between any two of `nodes` that stay in the soil."""
    weights = _side_weights(section, mesh)
    ground = Ground.over(section, mesh.corners, mesh.zones, strong=True)
    strength = local_strength(section, mesh.zones, mesh.corners.mean(axis=1), *ground.values.mean(axis=1).T)
    side = np.flatnonzero((mesh.segments != NONE) | (mesh.twins > np.arange(len(weights))))
    zone, segment = mesh.zones[side // 3], mesh.segments[side]
    parts = [within_zones(section, mesh.points, mesh.sides[side], zone, segment, weights[side])]
    corners = np.flatnonzero(np.isin(mesh.sides[:, 0], nodes))
    for chunk in np.array_split(corners, 1 + len(nodes) ** 2 // (2 * _PAIRS_AT_ONCE)):
        clock.check()
        parts.append(_integrate(section, mesh, walk(mesh, chunk, nodes), weights, ground, strength))
    return Candidates.join(*parts)


def _moments(first: Complexes, second: Complexes, third: Complexes) -> Floats:
    """∫ (1, x, y) dA (3, n) over triangles."""
    area = ((second - first).conj() * (third - first)).imag / 2
    moment = (first + second + third) * (area / 3)
    return np.array([area, moment.real, moment.imag])


def _side_weights(section: Section, mesh: Mesh) -> Floats:
    """The smallest weights (3m, 3) of the mesh's own sides that leave none on a free surface."""
    sides = np.arange(len(mesh.sides))
    inner = sides[mesh.twins > sides]
    held = section.contacts.present[mesh.segments[mesh.outline]]
    # Cracks may cut a piece loose from every support.
    piece = components(len(mesh.areas), np.column_stack([inner, mesh.twins[inner]]) // 3)[mesh.outline // 3]
    unknown = np.concatenate([inner, mesh.outline[held | ~np.isin(piece, piece[held])]])
    rows = np.concatenate([unknown, mesh.twins[inner]]) // 3
    columns = np.concatenate([np.arange(len(unknown)), np.arange(len(inner))])
    around = coo_array((np.append(np.ones(len(unknown)), -np.ones(len(inner))), (rows, columns))).tocsc()
    inside = section.soils.unit_weight[mesh.zones, None] * _moments(*as_complex(mesh.corners).T).T
    weights = np.zeros((len(sides), 3))
    weights[unknown] = around.T @ splu((around @ around.T).tocsc()).solve(inside)
    weights[mesh.twins[inner]] = -weights[inner]
    return weights


def _integrate(
    section: Section, mesh: Mesh, paths: Paths, side_weights: Floats, ground: Ground, strength: Floats
) -> Candidates:
    """Through several soils a line opens as the most frictional one needs, and the others pay c cotφ for it.

    Undrained clay cannot open at all, so no line runs through both kinds, nor through unlike anisotropies or curves.
    """
    count, line, triangle, soils = len(paths.lines), paths.line, paths.triangle, section.soils
    ends, (entry, leaving) = mesh.points[paths.lines], paths.span.T
    start, chord = ends[:, 0], ends[:, 1] - ends[:, 0]
    # Lines × triangles: the share of the line that lies in each, and that times how far along its middle is.
    shares = coo_array((leaving - entry, (line, triangle)), (count, len(mesh.areas)))
    moments = coo_array(((leaving**2 - entry**2) / 2, (line, triangle)), shares.shape)

    def mean(at_origin: Floats, slope: Floats) -> Floats:
        return np.asarray(shares @ at_origin + dot(shares @ slope, start) + dot(moments @ slope, chord))

    met = shares @ np.eye(len(section.zones))[mesh.zones] > 0
    friction, zone = (met * soils.friction).max(axis=1), met.argmax(axis=1)

    def is_even(values: Floats) -> Bools:
        return np.asarray(~(met & (values[:, None] != values).any(axis=2)[zone]).any(axis=1))

    slopes, own_friction = ground.slopes(), soils.friction[mesh.zones]
    cohesion, pore = (ground.values[:, 0] - dot(slopes, mesh.corners[:, :1])).T
    attraction, undrained = (
        mean(cohesion * each, slopes[:, 0] * each[:, None])
        for each in (np.divide(1, own_friction, out=0 * own_friction, where=own_friction > 0), own_friction == 0)
    )

    # The line and the flanks on its left enclose a part of each triangle on the way.
    points, origin, direction = as_complex(mesh.points), as_complex(start)[line], as_complex(chord)[line]
    entering, left = origin + entry * direction, points[paths.left]
    earlier = np.where(paths.flank == NONE, left, points[mesh.sides[:, 1]][paths.flank])
    pieces = _moments(entering, origin + leaving * direction, left) + _moments(entering, left, earlier)
    pieces *= soils.unit_weight[mesh.zones][triangle]
    flanks = coo_array((np.ones(len(line)), (line, paths.flank + 1)), (count, len(side_weights) + 1))

    curves = curve_numbers(soils)
    lines = Candidates(
        nodes=paths.lines,
        ends=ends,
        zone=np.where(paths.crosses_segment, NONE, zone),
        segment=np.full(count, NONE),
        friction=friction,
        ground=np.column_stack([attraction * friction + undrained, mean(pore, slopes[:, 1])]),
        slopes=(shares @ slopes.reshape(-1, 4)).reshape(-1, 2, 2),
        strength=shares @ strength,
        weight=np.column_stack([np.bincount(line, each, count) for each in pieces])
        - flanks @ np.vstack([np.zeros(3), side_weights]),
        reach=np.bincount(line, minlength=count),
        ellipse=soils.ellipse[zone],
        cutoff=np.where(is_even(np.column_stack([soils.cutoff, soils.friction])), soils.cutoff[zone], np.inf),
        curve=curves[zone],
    )
    alike = ((friction == 0) | (undrained == 0)) & is_even(np.column_stack([soils.ellipse, curves]))
    return _with_own_tangents(section, lines.take(paths.complete & alike))
