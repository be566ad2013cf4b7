"""The polygons that an envelope's rays have proved so far, and where to aim the next."""

from dataclasses import dataclass

import numpy as np
import shapely

from ublim.base.arrays import Floats, Frozen, cross, dot
from ublim.studies.run import Run
from ublim.verify.polygons import excess, inner_polygon, outer_polygon

# In radians, with the polygon scaled to a square: a ray closer than this to another would find nothing new.
_CLOSEST = 0.02
RAYS_AT_FIRST = 6


@dataclass(frozen=True, eq=False)
class Polygons(Frozen):
    """Anticlockwise corners (n, 2) of V, and H or M. Every load in `inner` stands; every load outside `outer` fails.

    Either is empty if it could not be closed. `gap_percent` is how far at most the outer lies beyond the inner, as
    a share of the distance from `origin`.
    """

    inner: Floats
    outer: Floats
    origin: Floats
    gap_percent: float | None


def first_rays(plane: str, capacity: float, width: float) -> Floats:
    """Evenly round a guess at the envelope, but for the ray along V, which gave the `capacity`."""
    # On clay and on sand alike, the greatest H is a fifth to an eighth of V, and the greatest M a tenth of V B.
    reach = capacity * np.array([1 / 2, 1 / 6 if plane == "VH" else width / 10])
    turns = 2 * np.pi * np.arange(1, RAYS_AT_FIRST) / RAYS_AT_FIRST
    return np.asarray(np.column_stack([np.cos(turns), np.sin(turns)]).round(9) * reach)


def _ray(run: Run, plane: str) -> tuple[Floats, Floats]:
    values = run.values
    return np.array([values["from_V"], 0.0]), np.array([values["along_V"], values[f"along_{plane[1]}"]])


def polygons_of(runs: list[Run], plane: str, body: int, origin: Floats) -> Polygons:
    safe, failing, velocities = [], [], []
    for run in runs:
        start, along = _ray(run, plane)
        if run.lower is not None:
            safe.append(start + run.lower * along)
        if run.upper is not None:
            right, up, turning = run.body_velocities[body]
            failing.append(start + run.upper * along)
            velocities.append((-up, right if plane == "VH" else turning))
    inner = inner_polygon(np.reshape(safe, (-1, 2)))
    outer = outer_polygon(inner, np.reshape(failing, (-1, 2)), np.reshape(velocities, (-1, 2)))
    closed = len(outer) and shapely.contains_xy(shapely.Polygon(inner), *origin)
    return Polygons(inner, outer, origin, 100 * float(excess(inner, origin, outer).max()) if closed else None)


def next_rays(polygons: Polygons, runs: list[Run], plane: str, gap: float) -> Floats:
    """Towards the outer corner that stands out furthest between each two rays. If it is open, once between all."""
    inner, origin, tried = polygons.inner, polygons.origin, np.array([_ray(run, plane)[1] for run in runs])
    if not len(inner):
        return inner
    scale = np.ptp(inner, axis=0)
    angles = np.sort(np.arctan2(*(tried / scale).T[::-1]))
    if polygons.gap_percent is None:
        middles = angles + np.diff(angles, append=angles[0] + 2 * np.pi) / 2
        rays = np.column_stack([np.cos(middles), np.sin(middles)]) * scale / 2
        return np.asarray(rays if len(tried) == RAYS_AT_FIRST else rays[:0])
    shares = excess(inner, origin, polygons.outer)
    rays = (polygons.outer - origin)[np.argsort(-shares)[: (100 * shares > gap).sum()]]
    new, old = (rays / scale)[:, None], tried / scale
    rays = rays[np.abs(np.arctan2(cross(new, old), dot(new, old))).min(axis=1) > _CLOSEST]
    sector = np.searchsorted(angles, np.arctan2(*(rays / scale).T[::-1])) % len(angles)
    return np.asarray(rays[np.sort(np.unique(sector, return_index=True)[1])])
