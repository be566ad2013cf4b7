"""A curved envelope as straight limits at each site: tangents for an upper bound, and chords for a lower one.

Any such limits keep their bound strict. They are closest together round the stress that the last round found there.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ublim.base.arrays import Floats, Ints, barycentric, dot
from ublim.base.shapes import as_points
from ublim.methods.goal import effective_overburden
from ublim.section.curves import Curve, Trace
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
        xx, yy, xy = np.einsum("kt,ktc->ck", weights, self._stress[triangle, :, :3])
        if normals is not None:
            return np.asarray(-dot(normals**2, np.column_stack([xx, yy])) - 2 * xy * normals.prod(axis=1))
        trace = curve.trace.take(np.isfinite(curve.trace.slope))
        centres = np.minimum.accumulate(_circles(trace, self.factor)[0][::-1])[::-1]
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
class Lines:
    """For each site, the `cohesion` and the `friction` (k, sides) of straight envelopes; and a limit on `tension`."""

    cohesion: Floats
    friction: Floats
    tension: float = np.inf

    def at(self, factor: float) -> tuple[Floats, Floats]:
        """The sine and the reach of each limit, with the shear strength divided by the `factor`."""
        secant = np.hypot(factor, self.friction)
        return self.friction / secant, self.cohesion / secant


@dataclass(frozen=True)
class Hull:
    """All circles between those that touch a smooth `curve` at the `points` (k, n) of its trace, and its tip.

    That is a little more than lies under the chords between those points, and far more at a blunt tip.
    """

    curve: Curve
    points: Ints
    tension: float = np.inf

    def at(self, factor: float) -> tuple[Floats, Floats]:
        trace = self.curve.trace.take(np.arange(1, len(self.curve.trace.slope)))
        centres, radii = _circles(trace, factor)
        points = np.maximum(self.points - 1, 0)
        if self.curve.is_blunt:
            # The first circles that touch the curve reach beyond its tip. The last of those is cut down to fit.
            corner = np.flatnonzero(radii > centres).max(initial=0)
            points, radii[corner] = np.maximum(np.pad(points, [(0, 0), (1, 0)]), corner), centres[corner]
        centres, radii = (np.pad(each[points], [(0, 0), (1, 0)]) for each in (centres, radii))
        # Where two points are one, the limit is only that on tension again.
        sines = np.divide(np.diff(radii), np.diff(centres), out=np.ones(points.shape), where=np.diff(centres) > 0)
        sines = np.pad(
            np.minimum(sines, 1), [(0, 0), (0, 1)], constant_values=np.sin(np.arctan(trace.slope[-1] / factor))
        )
        return sines, np.maximum(radii - sines * centres, 0) + sines * self.curve.tension


Polygon = Lines | Hull


def polygon_of(curve: Curve, pressures: Floats, outside: bool) -> Polygon:
    """`outside` for an upper bound. `pressures` are those of a `Guide`."""
    trace, count = curve.trace, pressures.shape[1]
    last = len(trace.slope) - 1
    if last <= count + 1:
        # A short table is its own polygon.
        return Lines(*curve.tangents(np.tile(np.arange(last), (len(pressures), 1))))
    if outside:
        # A tangent between each two points, and one at either end.
        between = np.hstack([pressures[:, :1], (pressures[:, 1:] + pressures[:, :-1]) / 2, pressures[:, -1:]])
        return Lines(*curve.tangents(curve.points_before(np.exp(between))), curve.tension)
    # The ends of the chords go outwards, so that of a table the site's own side is among them.
    ends = np.minimum(curve.points_before(np.exp(pressures)) + (np.arange(count) >= count // 2), last)
    if curve.is_smooth:
        return Hull(curve, ends)
    start = trace.take(np.pad(ends, [(0, 0), (1, 0)]))
    run, rise = np.diff(start.pressure), np.diff(start.shear)
    slopes = np.divide(rise, run, out=start.slope[:, :-1].copy(), where=run > 0)
    # Beyond the last point, the curve is no flatter than at its end.
    slopes = np.pad(slopes, [(0, 0), (0, 1)], constant_values=trace.slope[-1])
    return Lines(np.maximum(start.shear + slopes * (curve.tension - start.pressure), 0), slopes)


def _circles(trace: Trace, factor: float) -> tuple[Floats, Floats]:
    """The centres, from the tip, and the radii of those that touch at these points."""
    shear, slope = trace.shear / factor, trace.slope / factor
    return trace.pressure + shear * slope, shear * np.sqrt(1 + slope**2)
