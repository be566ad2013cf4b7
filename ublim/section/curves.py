"""Curved envelopes: the shear strength τ as a rising, concave function of the effective pressure σ′ on a plane.

Mohr's circle must stay under the curve. So the criterion is that of Mohr-Coulomb for every tangent at once.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ublim.base.arrays import Columns, Floats, Ints
from ublim.problem.materials import Material
from ublim.problem.strengths import HoekBrown, PowerLaw, sides_of_table

# A smooth curve is traced between these pressures above its tip, in units of the typical strength. Its chords
# between so many points stay within 2 × 10⁻⁸ of it.
_LOWEST, _HIGHEST, _POINTS = 1e-12, 1e7, 2**16


@dataclass(frozen=True)
class Trace(Columns):
    """Points of a curve from its tip on: the `pressure` above that of the tip, and the `shear` strength.

    The `slope` is that of the curve as it leaves each point, and infinite at the tip of a smooth one.
    """

    pressure: Floats
    shear: Floats
    slope: Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """The `law`, or a table's corners, with its pressures and its shear strengths times the two `scales`.

    It has no strength left under this `tension`, which is its tip.
    """

    law: HoekBrown | PowerLaw | Trace
    tension: float
    scales: tuple[float, float] = (1, 1)

    @property
    def is_smooth(self) -> bool:
        return not isinstance(self.law, Trace)

    @property
    def is_blunt(self) -> bool:
        """Whether a whole circle fits into its tip, as under a cut-off."""
        return isinstance(self.law, PowerLaw) and self.law.exponent <= 0.5

    @cached_property
    def trace(self) -> Trace:
        """Of a table, its corners and a far point on its last side."""
        (across, upright), law, highest = self.scales, self.law, _HIGHEST * max(self.tension, 1)
        if isinstance(law, Trace):
            run = np.array([highest / across + law.pressure[-1]])
            own = Trace.join(law, Trace(law.pressure[-1] + run, law.shear[-1] + law.slope[-1] * run, law.slope[-1:]))
        else:
            steps = np.geomspace(_LOWEST, highest, _POINTS) / across
            along = _of_rock(law, steps) if isinstance(law, HoekBrown) else _of_power_law(law, steps)
            own = Trace.join(Trace(np.zeros(1), np.zeros(1), np.full(1, np.inf)), along)
        return Trace(own.pressure * across, own.shear * upright, own.slope * (upright / across))

    def strength(self, pressure: Floats | float) -> Floats:
        return np.asarray(np.interp(pressure + self.tension, self.trace.pressure, self.trace.shear))

    @property
    def unconfined_strength(self) -> float:
        """The least that any tangent gives."""
        friction, cohesion = self._by_friction
        return float((2 * cohesion * (np.hypot(1, friction) + friction)).min())

    def tangents(self, points: Ints) -> tuple[Floats, Floats]:
        """The cohesion and the friction, tanφ, of the tangent at each of these points of the trace."""
        own = self.trace.take(np.maximum(points, self.is_smooth))
        return np.maximum(own.shear + own.slope * (self.tension - own.pressure), 0), own.slope

    def points_before(self, above_tip: Floats) -> Ints:
        """The last points of the trace under these pressures."""
        return np.asarray(np.searchsorted(self.trace.pressure, above_tip) - 1)

    def cohesion_for(self, friction: Floats) -> Floats:
        """That of the tangent with each friction."""
        return np.asarray(np.interp(friction, *self._by_friction))

    @cached_property
    def _by_friction(self) -> tuple[Floats, Floats]:
        return self.tangents(np.arange(len(self.trace.slope))[::-1])[::-1]

    def scaled(self, across: float, upright: float) -> Self:
        return replace(self, tension=self.tension * across, scales=(self.scales[0] * across, self.scales[1] * upright))

    def with_cohesion(self, cohesion: float) -> Self:
        """With that much strength at no pressure. A smooth curve moves towards tension, and a table up."""
        if not isinstance(self.law, Trace):
            return replace(self, tension=float(np.interp(cohesion, self.trace.shear, self.trace.pressure)))
        law, lift = self.law, (cohesion - float(self.strength(0))) / self.scales[1]
        longer, beyond_tip = lift / law.slope[0], np.arange(len(law.slope)) > 0
        raised = Trace(law.pressure + longer * beyond_tip, law.shear + lift * beyond_tip, law.slope)
        return replace(self, law=raised, tension=self.tension + longer * self.scales[0])


def curve_of(material: Material) -> Curve | None:
    """In the user's units; `None` unless its envelope bends."""
    if (rock := material.hoek_brown) is not None:
        return Curve(rock, rock.tension)
    if (law := material.power_law) is not None and law.exponent < 1:
        return Curve(law, law.tension)
    if material.envelope is not None:
        cohesions, slopes = sides_of_table(material.envelope)
        if len(slopes) > 1:
            tension, corners = cohesions[0] / slopes[0], -np.diff(cohesions) / np.diff(slopes)
            shear = np.append(0, cohesions[1:] + slopes[1:] * corners)
            return Curve(Trace(np.append(0, corners + tension), shear, slopes), float(tension))
    return None


def line_of(material: Material) -> tuple[float, float] | None:
    """The cohesion and tanφ of a table or a power law that is straight."""
    if (law := material.power_law) is not None and law.exponent == 1:
        return law.coefficient * law.tension, law.coefficient
    if material.envelope is not None and curve_of(material) is None:
        (cohesion,), (slope,) = sides_of_table(material.envelope)
        return float(cohesion), float(slope)
    return None


def friction_of(material: Material) -> float:
    """tanφ, or zero for a curve."""
    line = line_of(material)
    return math.tan(math.radians(material.friction_angle)) if line is None else line[1]


def _of_power_law(law: PowerLaw, pressure: Floats) -> Trace:
    shear = law.coefficient * pressure**law.exponent
    return Trace(pressure, shear, law.exponent * shear / pressure)


def _of_rock(rock: HoekBrown, confinement: Floats) -> Trace:
    """By Balmer's relations, from σ3 above the tip: each circle touches the envelope where dσ1/dσ3 says."""
    diameter = rock.intact_strength * (rock.mb * confinement / rock.intact_strength) ** rock.a
    rise = rock.a * diameter / confinement
    root = np.sqrt(1 + rise)
    return Trace(confinement + diameter / (2 + rise), diameter * root / (2 + rise), rise / (2 * root))
