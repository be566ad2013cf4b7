"""From bounds along rays to polygons round the set of loads that the ground can carry.

That set is convex: a mean of two safe stress fields is safe. So the hull of safe loads lies inside it. A mechanism
rules out every load that does more work on it than its upper bound does, which is a half-plane.
"""

import numpy as np
import shapely
from scipy.spatial import HalfspaceIntersection

from ublim.base.arrays import Floats, dot, norm
from ublim.errors import VerificationError

# In units of the inner polygon's extent. An outer polygon that reaches this far is open.
_FAR = 1e4
# Both bounds are rounded outwards at their sixth digit, but the charge on a mechanism is that at its own ray.
_SLACK = 1e-6


def inner_polygon(safe: Floats) -> Floats:
    """The anticlockwise corners of the hull of safe loads (n, 2); none unless it has an area."""
    hull = shapely.MultiPoint(safe).convex_hull
    return shapely.get_coordinates(shapely.orient_polygons(hull))[:-1] if hull.area > 0 else np.empty((0, 2))


def outer_polygon(inner: Floats, failing: Floats, velocities: Floats) -> Floats:
    """The same of all loads that do no more work on each of the `velocities` (n, 2) than its `failing` load does."""
    if not len(inner):
        return inner
    centre, scale = inner.mean(axis=0), np.ptp(inner, axis=0)
    normals = velocities * scale / norm(velocities * scale)[:, None]
    reach = dot(normals, (failing - centre) / scale)
    if ((inner - centre) / scale @ normals.T > reach + _SLACK).any():
        raise VerificationError(
            "A safe load lies outside the outer polygon, so neither is given. This is a fault in ublim."
        )
    box = np.column_stack([np.vstack([np.eye(2), -np.eye(2)]), np.full(4, -_FAR)])
    planes = np.vstack([np.column_stack([normals, -reach - _SLACK]), box])
    corners = HalfspaceIntersection(planes, np.zeros(2)).intersections
    return inner[:0] if np.abs(corners).max() > _FAR / 2 else inner_polygon(corners * scale + centre)


def excess(inner: Floats, origin: Floats, points: Floats) -> Floats:
    """How much further from an origin inside the polygon each point is than its edge in that direction, as a share."""
    edges = np.roll(inner, -1, axis=0) - inner
    normals = edges[:, ::-1] * [1, -1]
    return np.asarray(((points - origin) @ normals.T / dot(inner - origin, normals)).max(axis=1) - 1)
