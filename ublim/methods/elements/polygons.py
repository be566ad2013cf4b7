"""A curved envelope as straight limits at each site: tangents for an upper bound, and chords for a lower one.

Any such limits keep their bound strict. They are closest together round the stress that the last round found there.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import shapely

from ublim.base.arrays import Floats, barycentric, dot
from ublim.base.shapes import as_points
from ublim.methods.goal import effective_overburden
from ublim.section.curves import Curve
from ublim.section.section import Section
from ublim.verify.fields import StressField, degree_of
from ublim.verify.polynomials import basis
from ublim.verify.residuals import Strength

# The points of the curve on either side of a site's own pressure. A mechanism, verified on the curve, needs fewer.
_FOR_CHORDS, _FOR_TANGENTS = 4, 3
# As logarithms of the pressure above the tip: the steps beside its own, at first and at least; and how far they reach.
_WIDEST, _CLOSEST, _DOWN, _UP = 1.0, 0.03, 2.5, 2.0
# A chord over such a step h lies under the curve by at most h²/32 of the strength. That may be this share of the gap.
_SHARE_OF_GAP = 0.07
# Before any stress is known, a site may have this much, in units of the typical strength.
_UNKNOWN = 100
# A site with next to no stress looks up to this share of the greatest; and of its overburden, at least at this share.
_OF_GREATEST, _OF_OVERBURDEN = 0.1, 0.02


@dataclass(frozen=True)
class Guide:
    """What is known of the stress: the `field` of a lower bound at this `factor`, and the `gap`, in percent."""

    section: Section
    field: StressField | None = None
    factor: float = 1
    gap: float = np.inf

    def pressures(self, curve: Curve, points: Floats, normals: Floats | None, outside: bool) -> Floats:
        """The points (k, 2 × each side) at which to take the curve, as logarithms of the pressure above its tip.

        The site's own pressure is that on a joint with these `normals`, or else on the plane that would slip.
        """
        overburden = effective_overburden(self.section, points, np.zeros(len(points)))
        if self.field is None:
            own, greatest = overburden + 1, _UNKNOWN * (overburden.max() + 1)
        else:
            own, greatest = self._pressure(curve, points, normals), self._greatest
        own = np.log(np.maximum(own + curve.tension, _OF_OVERBURDEN * (overburden + curve.tension) + 1e-6 * greatest))
        step = np.clip(np.sqrt(32 * _SHARE_OF_GAP * self.gap / 100), _CLOSEST, _WIDEST)
        up = np.maximum(np.log(_OF_GREATEST * greatest) - own, _UP)
        count = _FOR_TANGENTS if outside else _FOR_CHORDS
        below, above = (np.geomspace(step / 2, each, count).T for each in (_DOWN + 0 * own, up))
        return np.asarray(own[:, None] + np.hstack([-below[:, ::-1], above]))

    def _pressure(self, curve: Curve, points: Floats, normals: Floats | None) -> Floats:
        assert self.field is not None
        mesh = self.field.mesh
        triangle = self._triangles.nearest(as_points(points))
        weights = basis(degree_of(self._stress), barycentric(mesh.corners[triangle], points).clip(0, 1))
        xx, yy, xy = np.einsum("kt,ktc->ck", weights, self._stress[triangle])
        if normals is not None:
            return np.asarray(-dot(normals**2, np.column_stack([xx, yy])) - 2 * xy * normals.prod(axis=1))
        trace = curve.trace.take(np.isfinite(curve.trace.slope))
        centres = np.maximum.accumulate(trace.pressure + trace.shear * trace.slope / self.factor**2)
        return np.asarray(np.interp(curve.tension - (xx + yy) / 2, centres, trace.pressure) - curve.tension)

    @cached_property
    def _triangles(self) -> shapely.STRtree:
        assert self.field is not None
        return shapely.STRtree(np.asarray(shapely.polygons(self.field.mesh.corners)))

    @cached_property
    def _stress(self) -> Floats:
        assert self.field is not None
        return Strength(self.section, self.field).effective

    @cached_property
    def _greatest(self) -> float:
        return max(float(np.quantile(-self._stress[..., :2].mean(axis=(1, 2)), 0.95)), 1e-3)


@dataclass(frozen=True)
class Polygon:
    """For each site, the `cohesion` and the `friction` (k, sides) of straight limits; and a limit on `tension`."""

    cohesion: Floats
    friction: Floats
    tension: float

    @classmethod
    def of(cls, curve: Curve, pressures: Floats, outside: bool) -> Self:
        """`outside` for an upper bound. `pressures` are those of a `Guide`."""
        trace = curve.trace
        last = len(trace.slope) - 1
        if last <= pressures.shape[1] + 1:
            # A short table is its own polygon.
            return cls(*curve.tangents(np.tile(np.arange(last), (len(pressures), 1))), np.inf)
        if outside:
            # A tangent between each two points, and one at either end.
            between = np.hstack([pressures[:, :1], (pressures[:, 1:] + pressures[:, :-1]) / 2, pressures[:, -1:]])
            return cls(*curve.tangents(curve.points_before(np.exp(between))), curve.tension)
        # The ends of a table's chords go outwards, so that the site's own side is among them.
        ends = curve.points_before(np.exp(pressures)) + (np.arange(pressures.shape[1]) >= pressures.shape[1] // 2)
        ends = np.minimum(np.pad(ends, [(0, 0), (1, 0)]), last)
        start, run, rise = trace.take(ends), np.diff(trace.pressure[ends]), np.diff(trace.shear[ends])
        slopes = np.divide(rise, run, out=trace.slope[np.maximum(ends[:, :-1], curve.is_smooth)], where=run > 0)
        # Beyond the last point, the curve is no flatter than at its end.
        slopes = np.pad(slopes, [(0, 0), (0, 1)], constant_values=trace.slope[-1])
        return cls(np.maximum(start.shear + slopes * (curve.tension - start.pressure), 0), slopes, np.inf)
