"""The strength of soil, as a convex region in the principal effective stresses σ1 ≥ σ3, with tension positive.

The region is bounded by straight limits. Mohr-Coulomb is one, and a cut-off is another. A curve is a polygon of them,
from `polygons.py`. How σ1 and σ3 follow from the stress is a matter for `space.py`.
"""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Floats
from ublim.methods.elements.polygons import Polygon
from ublim.section.section import Soils


@dataclass(frozen=True)
class Limit:
    """(σ1 − σ3)/2 + `sine` (σ1 + σ3)/2 ≤ `reach` (k,), of which a unit of margin takes away the `yardstick` (k,).

    In anisotropic clay the first term is measured in an ellipse, with these `axes` along (σxx − σyy)/2 and σxy. Its
    centre is `offset` (k,) along the first, in units of that axis.
    """

    sine: float
    reach: Floats
    yardstick: Floats
    axes: tuple[float, float] = (1, 1)
    offset: Floats | float = 0


def envelope(soils: Soils, zone: int, cohesion: Floats, strength: Floats, factor: float) -> list[Limit]:
    """At sites with this `cohesion` and rough `strength` (k,), both of which the `factor` divides."""
    angle, (across, shear, centre) = np.arctan(soils.friction[zone] / factor), soils.ellipse[zone]
    mohr_coulomb = Limit(
        sine=np.sin(angle),
        reach=cohesion / factor * np.cos(angle),
        yardstick=strength / factor * np.cos(angle),
        axes=(across, shear),
        offset=cohesion / factor * (centre / across),
    )
    cutoff = soils.cutoff[zone]
    # A cut-off beyond the tip of the cone does nothing.
    if not np.isfinite(cutoff) or cutoff * soils.friction[zone] >= cohesion.max():
        return [mohr_coulomb]
    return [mohr_coulomb, Limit(sine=1, reach=np.full(len(cohesion), cutoff), yardstick=np.zeros(len(cohesion)))]


@dataclass(frozen=True)
class Limits:
    """Several like `Limit` for each site, each with its own `sine`, `reach` and `yardstick` (k, limits)."""

    sine: Floats
    reach: Floats
    yardstick: Floats


def limits_of(polygon: Polygon, cutoff: float, strength: Floats, factor: float) -> Limits:
    """The `factor` divides the shear strength of each side, and the rough `strength` (k,)."""
    (sine, reach), tension = polygon.at(factor), min(cutoff, polygon.tension)
    parts = sine, reach, strength[:, None] / factor * np.sqrt(1 - sine**2)
    if not np.isfinite(tension):
        return Limits(*parts)
    of_tension = 1, tension, 0
    return Limits(
        *(np.pad(each, [(0, 0), (0, 1)], constant_values=last) for each, last in zip(parts, of_tension, strict=True))
    )
