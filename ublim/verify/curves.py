"""A curved envelope, by the Mohr's circles under it: how far a stress exceeds it, and what a strain dissipates.

The greatest radius is a concave function of the centre. So between two circles that touch the curve it is no less than
their chord says, and no more than their tangents say. Stress is held to the first, and dissipation follows from the
second. The curve is traced so closely that the two agree to seven digits.

A joint takes the tractions that lie in any such circle. Pressure is positive here.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ublim.base.arrays import Floats
from ublim.section.curves import Curve


@dataclass(frozen=True)
class Circles:
    """In order from the tip, each with a line that no circle passes: radius ≤ `reaches` + `sines` × centre."""

    centres: Floats
    radii: Floats
    sines: Floats
    reaches: Floats

    @classmethod
    def under(cls, curve: Curve, factor: float, cutoff: float) -> Self:
        """With the shear strength divided by `factor`, and no more tension than the `cutoff`."""
        # Measured from the tip, so that small circles keep their digits.
        centres, radii, sines = (_touching if curve.is_smooth else _in_corners)(curve, factor)
        spared = max(curve.tension - cutoff, 0)
        room = centres - radii - spared
        first = int(np.flatnonzero(room < 0).max(initial=-1)) + 1
        last = max(first - 1, 0)
        # The greatest circle that ends at the limit on tension.
        share = room[last] / (room[last] - room[first]) if first else 0
        corner = (radii[last] + share * (radii[first] - radii[last])) * (first > 0)
        reaches = radii[first:] + sines[first:] * (curve.tension - centres[first:])
        limit = min(curve.tension, cutoff)
        return cls(
            centres=np.append(np.array([0, corner, corner]) - limit, centres[first:] - curve.tension),
            radii=np.append([0, corner, corner], radii[first:]),
            sines=np.minimum.accumulate(np.append([1, 1, sines[first]], sines[first:])),
            reaches=np.append([limit, limit, reaches[0]], reaches),
        )

    def greatest_radius(self, centre: Floats) -> Floats:
        """Negative beyond the tip."""
        return np.asarray(np.minimum(np.interp(centre, self.centres, self.radii), centre - self.centres[0]))

    def excess_on_plane(self, pressure: Floats, shear: Floats) -> Floats:
        """How far a traction lies outside the circle that reaches highest at its pressure."""
        touching = np.maximum.accumulate(self.centres - self.radii * self.sines)
        centre = np.interp(pressure, touching, self.centres)
        return np.asarray(np.hypot(pressure - centre, shear) - self.greatest_radius(centre))

    def dissipation(self, swelling: Floats, shearing: Floats) -> Floats:
        """The greatest work of any circle. The soil must swell by at least the last sine times its shearing."""
        flow = np.maximum(shearing, swelling)
        sine = np.divide(swelling, flow, out=np.ones(flow.shape), where=flow > 0)
        return np.asarray(flow * np.interp(sine, self.sines[::-1], self.reaches[::-1]))

    def in_soil(self, swelling: Floats, shearing: Floats) -> tuple[Floats, Floats, Floats]:
        """The dissipation, the rate of plastic flow, and the swelling by which the flow rule is missed."""
        allowed = np.maximum(swelling, self.sines[-1] * shearing)
        return self.dissipation(allowed, shearing), np.maximum(shearing, allowed), allowed - swelling

    def on_joint(self, opening: Floats, slip: Floats) -> tuple[Floats, Floats]:
        """The dissipation, and the opening by which the flow rule is missed."""
        allowed = np.maximum(opening, np.abs(slip) * np.tan(np.arcsin(self.sines[-1])))
        return self.dissipation(allowed, np.hypot(slip, allowed)), allowed - opening


def _touching(curve: Curve, factor: float) -> tuple[Floats, Floats, Floats]:
    """The centre of a circle that touches a smooth curve lies on its normal."""
    trace = curve.trace
    shear, slope = trace.shear[1:] / factor, trace.slope[1:] / factor
    secant = np.sqrt(1 + slope**2)
    return trace.pressure[1:] + shear * slope, shear * secant, slope / secant


def _in_corners(curve: Curve, factor: float) -> tuple[Floats, Floats, Floats]:
    """The first and the last circle that touch each side of a table. A short side may be touched by none."""
    pressure, shear, slope = (each[:-1] for each in vars(curve.trace).values())
    secant = np.hypot(factor, slope)
    sines, reaches = slope / secant, (shear - slope * pressure) / secant
    sides, starts = [0], [0.0]
    for side in range(1, len(sines)):
        if sines[side] < sines[sides[-1]]:
            while (start := (reaches[side] - reaches[sides[-1]]) / (sines[sides[-1]] - sines[side])) < starts[-1]:
                del sides[-1], starts[-1]
            sides.append(side)
            starts.append(start)
    centres = np.repeat([*starts, starts[-1] + curve.trace.pressure[-1]], 2)[1:-1]
    sines, reaches = np.repeat(sines[sides], 2), np.repeat(reaches[sides], 2)
    return centres, reaches + sines * centres, sines
