"""From the two solutions on one mesh to the next."""

import numpy as np

from ublim.base.arrays import Bools, Floats, norm
from ublim.meshing.adapt import Metric, adapt
from ublim.meshing.fans import Fans
from ublim.meshing.mesh import Mesh
from ublim.meshing.sizes import Grading
from ublim.methods.elements import bernstein
from ublim.methods.elements.shortfall import Shortfall
from ublim.methods.elements.sides import Sides, Trial
from ublim.methods.elements.stress import StressElements
from ublim.methods.elements.velocity import VelocityElements
from ublim.section.section import Section
from ublim.verify.fields import degree_of

# The gap's shares show where the stress falls short. What holds it back may lie outside the mechanism, and shows
# only in the lower bound's own plastic flow. That gets a weight in this range, more as the upper bound settles.
_LEAST_FLOW, _MOST_FLOW = 0.3, 0.8
# A triangle's share of the gap goes with about this power of its size.
_ORDER = 3
# How far the density of triangles may change in one round.
_COARSER, _FINER = 0.7, 6
_HELD_WEIGHT = 0.2
_MOST_HALVINGS = 3
# A fan with less than this share gains no rays.
_IDLE_FAN = 0.01
_GREATEST_STRETCH = 6
# A mesh with this many times the triangles wanted is made again, with longer needles.
_GREATEST_OVERSHOOT, _MOST_TRIES = 1.5, 3
# Then too, a node that needs no refinement is no finer than its neighbours by more than this, over so many edges.
_STEEPEST, _MOST_EASINGS = 2, 12
_EQUILATERAL = np.sqrt(3) / 4


def next_mesh(
    sides: Sides[VelocityElements, StressElements],
    fans: Fans,
    detail: Grading,
    lower: Trial | None,
    upper: Trial | None,
    growth: float,
    angle: float,
    gain: float,
    shortfall: Shortfall | None = None,
) -> Mesh:
    """A mesh that evens out the triangles' shares of the gap, with `growth` times as many, and rays `angle` apart.

    `gain` is the upper bound's last improvement, as a share of the gap. A `shortfall` takes the place of the
    lower bound's flow.
    """
    mesh = sides.velocities.mesh
    of_gap, of_flow = _shares(sides, lower, upper)
    weight = np.clip(1 - 2 * gain, _LEAST_FLOW, _MOST_FLOW)
    if shortfall is not None:
        of_flow, weight = shortfall.shares, _MOST_FLOW
    shares = (1 - weight) * of_gap + weight * of_flow + 1e-6 / len(of_gap)
    share, area, count = (_at_nodes(mesh, each) for each in (shares, mesh.areas, np.ones(len(shares))))
    # What the surface's detail needs must stay, and tells little of how many more triangles the mechanism needs.
    held = np.sqrt(area / count / _EQUILATERAL) > detail.at(mesh.points) / 2
    # Adapting overshoots by about a tenth.
    total = count.sum() + (0.9 * growth - 1) * (count * np.where(held, _HELD_WEIGHT, 1)).sum()
    low, high, least = 1e-15, 1.0, np.where(held, 1, _COARSER)
    for _ in range(50):
        even = np.sqrt(low * high)
        wanted = count * np.clip((share / count / even) ** (2 / _ORDER), least, _FINER)
        low, high = (even, high) if wanted.sum() > total else (low, even)
    directions = np.zeros((3, len(shares)))
    if upper is not None:
        directions += (1 - weight) * of_gap * _direction(mesh, sides.velocities.field(upper.outcome).coefficients)
    if lower is not None:
        directions += weight * of_flow * _direction(mesh, sides.stresses.field(lower.outcome, lower.goal).coefficients)
    stretch = _stretch(np.column_stack([_at_nodes(mesh, each) for each in directions]), share)
    size = np.sqrt(area / wanted / _EQUILATERAL)
    # A layer thinner than that fills with needles, whose number goes with its length and not its area.
    needle = _at_nodes(mesh, _needle_lengths(sides.section, mesh)) / wanted
    # A fan's share goes with its radius, and often lies in a few of its triangles.
    excess = (np.sqrt(_at_nodes(mesh, shares**2) / count) / even / 2)[fans.nodes(mesh)]
    halvings = np.log2(np.clip(excess, 1, 2**_MOST_HALVINGS)).astype(np.intp)
    angles = np.where(share[fans.nodes(mesh)] > _IDLE_FAN, angle, np.inf)
    opened = fans.opened(mesh, angles)
    for _ in range(_MOST_TRIES):
        longer = np.maximum(needle / size, 1)
        metric = Metric(mesh, np.column_stack([-2 * np.log(size * longer), stretch / longer[:, None]]))
        adapted = adapt(sides.section, opened, metric, fans.points)
        overshoot = len(adapted.triangles) / (total / 3 + len(opened.triangles) - len(mesh.triangles))
        if overshoot < _GREATEST_OVERSHOOT:
            break
        eased = _eased(mesh, size, ~held & (wanted < count))
        if longer.max() == 1 and (eased == size).all():
            break
        needle, size = needle * overshoot, eased
    return fans.opened(fans.shortened(adapted, halvings), angles)


def _eased(mesh: Mesh, size: Floats, idle: Bools) -> Floats:
    """Without the tiny sizes that a sliver forces on `idle` nodes, which would otherwise spread round by round."""
    for _ in range(_MOST_EASINGS):
        beside = np.zeros(len(size))
        np.maximum.at(beside, mesh.triangles, size[mesh.triangles].max(axis=1, keepdims=True))
        size = np.where(idle, np.maximum(size, beside / _STEEPEST), size)
    return size


def _shares(
    sides: Sides[VelocityElements, StressElements], lower: Trial | None, upper: Trial | None
) -> tuple[Floats, Floats]:
    """Each triangle's share of the gap, and of the lower bound's plastic flow."""
    velocities, stresses = sides.velocities, sides.stresses
    of_gap = of_flow = np.zeros(len(velocities.mesh.triangles))
    if lower is not None:
        of_flow = stresses.flow_shares(lower.outcome)
    if upper is not None and lower is not None and lower.goal.kind == upper.goal.kind:
        of_gap = velocities.gap_shares(
            upper.outcome, stresses.field(lower.outcome, lower.goal), lower.goal, lower.outcome
        )
    elif upper is not None:
        of_gap = velocities.by_triangle([each.shearing for each in upper.outcome.states])
    return of_gap / (of_gap.sum() or 1), of_flow / (of_flow.sum() or 1)


def _needle_lengths(section: Section, mesh: Mesh) -> Floats:
    """How long each triangle would be if it spanned the mean thickness of its zone."""
    thickness = np.array([2 * zone.area / zone.length for zone in section.zones])
    return np.asarray(2 * mesh.areas / thickness[mesh.zones])


def _at_nodes(mesh: Mesh, values: Floats) -> Floats:
    return np.bincount(mesh.triangles.ravel(), np.repeat(values, 3)).astype(float)


def _direction(mesh: Mesh, coefficients: Floats) -> Floats:
    """The way in which a field changes most in each triangle, as a tensor (trace, xx − yy, 2xy) of unit trace.

    That is across a shear band or a jump in stress, and around a fan.
    """
    flat, count = coefficients.reshape(-1, coefficients.shape[2]), len(coefficients)
    by_x, by_y = ((each @ flat).reshape(count, -1) for each in bernstein.derivatives(mesh, degree_of(coefficients)))
    xx, yy, xy = ((first * second).sum(axis=1) for first, second in ((by_x, by_x), (by_y, by_y), (by_x, by_y)))
    return np.asarray(np.array([xx + yy, xx - yy, 2 * xy]) / (xx + yy + 1e-30))


def _stretch(directions: Floats, share: Floats) -> Floats:
    """The metric's deviator (n, 2), short in the given directions. Where nothing happens there is no direction."""
    size = norm(directions[:, 1:]) + 1e-30
    alignment = size / (directions[:, 0] + 1e-3 * share.mean())
    return np.asarray(
        directions[:, 1:] * (np.minimum(np.arctanh(alignment), np.log(_GREATEST_STRETCH)) / size)[:, None]
    )
