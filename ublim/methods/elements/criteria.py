"""Yield criteria, each as one small conic description that serves both bounds.

Plastic flow z lies in a product of cones. It gives the strain `flow @ z` and dissipates `cost · z`. By duality,
the effective stresses allowed are those for which `cost − flow.T @ stress` lies in the same cones.

On a joint, strain is (opening, slip) and stress is (tension, shear). Further rows of `flow` tie parts of z together.
That of the soil itself comes from `envelope.py` and `space.py`, and those of members from `members/`.

Each function takes the `cohesion` and the rough `strength` (k,) at its sites, and the factor that divides them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from ublim.base.arrays import Floats
from ublim.methods.elements.envelope import Limits, limits_of
from ublim.methods.elements.polygons import Polygon
from ublim.section.section import Soils

# What a margin takes from soil or a beam that the factor does not divide. With it there is a solution to steer by, even
# where the mesh is too coarse for those to stand.
TRACE_OF_MARGIN = 0.05


@dataclass(frozen=True)
class Criterion:
    """z has `linear` entries that are at least zero, then threes in the second-order cone; or, if the size of the
    `cone` is six, semidefinite matrices. Those must come last in a program.

    `flow` (rows, z) may differ from site to site, and is then (k, rows, z).
    `cost` (k, z) is given for each site, and so is the `yardstick`: the cost that a unit of margin takes away.
    It takes only the share `measured` of that. Without a flow rule, any strain is allowed.
    """

    flow: Floats
    cost: Floats
    yardstick: Floats
    linear: int
    measured: float = 1
    has_flow_rule: bool = True
    cone: int = 3

    @property
    def size(self) -> int:
        return int(self.flow.shape[-1])

    @property
    def rows(self) -> int:
        return int(self.flow.shape[-2])


def at_each_site(matrices: Floats, count: int) -> csr_array:
    """One matrix (m, n), or one for each site, as an operator on a first component of all sites, then the next."""
    if matrices.ndim == 2:
        return csr_array(kron(csr_array(matrices), eye_array(count)))
    site, row, column = matrices.nonzero()
    places, (rows, columns) = (row * count + site, column * count + site), matrices.shape[1:]
    return csr_array((matrices[site, row, column], places), shape=(rows * count, columns * count))


def times(vectors: Floats, matrices: Floats) -> Floats:
    """Each site's vector (k, m) times the one matrix (m, n), or its own."""
    return np.asarray(vectors @ matrices if matrices.ndim == 2 else np.einsum("km,kmn->kn", vectors, matrices))


def on_one_circle(limits: Limits, shared: Floats, centre: int) -> Criterion:
    """Many limits on a circle's radius, which is the last row, and on its centre, which is that row.

    So each is one linear entry of the flow. The `shared` columns, which end in a cone, tie the stress to that circle.
    """
    (count, sides), (rows, columns) = limits.sine.shape, shared.shape
    flow = np.zeros((count, rows, sides + columns))
    flow[:, centre, :sides], flow[:, -1, :sides], flow[..., sides:] = limits.sine, 1, shared
    cost, yardstick = (np.pad(each, [(0, 0), (0, columns)]) for each in (limits.reach, limits.yardstick))
    return Criterion(flow, cost, yardstick, linear=sides + columns - 3)


def curved_joint_criterion(
    polygon: Polygon, roughness: float, cutoff: float, strength: Floats, factor: float
) -> Criterion:
    """The traction lies in some circle within the limits. Its centre and its radius are two more rows."""
    limits = limits_of(polygon, cutoff, strength / roughness, factor / roughness)
    return on_one_circle(limits, np.array([[0.0, 1, 0], [0, 0, 1], [0, -1, 0], [-1, 0, 0]]), centre=2)


def joint_criterion(
    soils: Soils,
    zone: int,
    roughness: float,
    bonded: bool,
    cutoff: float,
    cohesion: Floats,
    strength: Floats,
    tangents: Floats,
    factor: float,
) -> Criterion:
    """Slip in the soil of a zone, or on a contact beside it: |τ| ≤ c + σ tanφ.

    The `cutoff` T on tension ends this in a circle of radius R, and a jump dissipates R (|jump| − opening) + T opening.
    """
    friction = roughness * soils.friction[zone] / factor
    apex = cohesion / soils.friction[zone] if soils.friction[zone] else np.full(len(cohesion), np.inf)
    tension = np.minimum(apex, cutoff)
    across, shear, centre = soils.ellipse[zone]
    stretching, shearing = -2 * tangents[:, 0] * tangents[:, 1], tangents[:, 0] ** 2 - tangents[:, 1] ** 2
    senses = np.hypot(across * stretching, shear * shearing)[:, None] + np.outer(centre * stretching, [1, -1])
    if roughness < 1 or not bonded:
        senses = np.repeat(senses.min(axis=1, keepdims=True), 2, axis=1)
    cost, yardstick = roughness * cohesion[:, None] / factor * senses, np.outer(strength / factor, [1, 1])
    sliding = np.array([[friction, friction], [1, -1]])
    if roughness and (tension < apex).any() and cohesion.any():
        radius = np.maximum(cost[:, 0] - tension * friction, 0) * (np.hypot(1, friction) + friction)
        # z = (opening − slip tanφ, opening + slip tanφ; |jump|, opening, slip)
        flow = np.array(
            [[0, 0, 0, 1, 0], [0, 0, 0, 0, 1], [-1, 0, 0, 1, -friction], [0, -1, 0, 1, friction]], dtype=float
        )
        rounding = np.outer(radius, [0, 0, 1, -1, 0])
        return Criterion(flow, rounding + np.outer(tension, [0, 0, 0, 1, 0]), rounding, linear=2)
    if friction == 0 and np.isfinite(tension).all():
        # Without friction, sliding alone cannot open the joint.
        flow = np.column_stack([sliding, [1, 0]])
        return Criterion(flow, np.column_stack([cost, tension]), np.pad(yardstick, [(0, 0), (0, 1)]), linear=3)
    return Criterion(sliding, cost, yardstick, linear=2)


def rigid_contact_criterion(smooth: bool, tension: Floats, factor: float) -> Criterion:
    """On ground of endless strength, a contact slips only if smooth, and opens only against a finite tension."""
    opens = bool(np.isfinite(tension).all())
    flow = np.array([[0.0, 0, 1], [1, -1, 0]])[:, [smooth, smooth, opens]]
    cost = np.outer(tension if opens else np.zeros(len(tension)), flow[0])
    return Criterion(flow, cost, 0 * cost, linear=flow.shape[1])
