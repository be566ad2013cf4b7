"""From the two solutions on one mesh to the sizes and shapes of the next."""

import numpy as np

from ublim.analysis.sides import Sides, Trial
from ublim.arrays import Floats
from ublim.fields import VelocityField, degree_of
from ublim.meshing.adapt import Metric
from ublim.meshing.fans import Fanned
from ublim.meshing.mesh import Mesh
from ublim.methods.elements import bernstein

# The gap's shares show where the stress falls short. What holds it back may lie outside the mechanism, and shows
# only in the lower bound's own plastic flow, which therefore gets this weight.
_LOWER_FLOW = 0.3
# A triangle's share of the gap goes with about this power of its size.
_ORDER = 3
# How far the density of triangles may change in one round, and how much further at the point of a fan.
_COARSER, _FINER, _FINER_AT_FANS = 0.5, 6, 30
_GREATEST_STRETCH = 6
_EQUILATERAL = np.sqrt(3) / 4


def next_metric(
    plain: Mesh, fanned: Fanned, sides: Sides, lower: Trial | None, upper: Trial | None, growth: float
) -> Metric:
    """Sizes that even out the triangles' shares of the gap, with `growth` times as many of them."""
    shares = np.bincount(fanned.parents, _shares(sides, lower, upper)).astype(float)
    share, area, count = (_at_nodes(plain, each) for each in (shares, plain.areas, np.ones(len(shares))))
    low, high = 1e-15, 1.0
    for _ in range(50):
        even = np.sqrt(low * high)
        wanted = count * np.clip((share / count / even) ** (2 / _ORDER), _COARSER, _FINER)
        # Adapting overshoots by about a tenth.
        low, high = (even, high) if wanted.sum() > 0.9 * growth * count.sum() else (low, even)
    fans = fanned.nodes
    wanted[fans] *= np.clip((share[fans] / count[fans] / even / 2) ** 2, 1, _FINER_AT_FANS)
    stretch = np.zeros((len(area), 2))
    if upper is not None:
        stretch = _stretch(plain, fanned, sides.velocities.field(upper.outcome))
    return Metric(plain, np.column_stack([np.log(wanted * _EQUILATERAL / area), stretch]))


def _shares(sides: Sides, lower: Trial | None, upper: Trial | None) -> Floats:
    velocities, stresses = sides.velocities, sides.stresses
    parts = [(1e-6, np.ones(len(velocities.mesh.triangles)))]
    if lower is not None:
        parts.append((_LOWER_FLOW, stresses.flow_shares(lower.outcome)))
    if upper is not None and lower is not None and lower.goal.kind == upper.goal.kind:
        stress = stresses.field(lower.outcome, lower.goal)
        parts.append((1 - _LOWER_FLOW, velocities.gap_shares(upper.outcome, stress, lower.goal, lower.outcome)))
    elif upper is not None:
        parts.append(
            (1 - _LOWER_FLOW, velocities.by_triangle([np.abs(each.shearing) for each in upper.outcome.states]))
        )
    return np.asarray(sum(weight * values / (values.sum() or 1) for weight, values in parts))


def _at_nodes(mesh: Mesh, values: Floats) -> Floats:
    return np.bincount(mesh.triangles.ravel(), np.repeat(values, 3)).astype(float)


def _stretch(plain: Mesh, fanned: Fanned, field: VelocityField) -> Floats:
    """The metric's deviator (n, 2): short in the direction in which the velocity changes most.

    That is across a shear band, and around a fan.
    """
    mesh = fanned.mesh
    by_x, by_y = (
        each @ field.coefficients.reshape(-1, 2) for each in bernstein.derivatives(mesh, degree_of(field.coefficients))
    )
    xx, yy, xy = ((first * second).sum(axis=1) for first, second in ((by_x, by_x), (by_y, by_y), (by_x, by_y)))
    shearing = np.hypot(by_x[:, 0] - by_y[:, 1], by_x[:, 1] + by_y[:, 0])
    parts = (np.array([xx + yy, xx - yy, 2 * xy]) * shearing / (xx + yy + 1e-30)).reshape(3, len(mesh.areas), -1)
    total, *deviator = (
        _at_nodes(plain, np.bincount(fanned.parents, each.mean(axis=1) * mesh.areas).astype(float)) for each in parts
    )
    size = np.hypot(*deviator) + 1e-30
    # Soil that hardly deforms has no direction.
    alignment = size / (total + 2e-4 * total.mean() + 2e-30)
    return np.asarray(
        np.column_stack(deviator) * (np.minimum(np.arctanh(alignment), np.log(_GREATEST_STRETCH)) / size)[:, None]
    )
