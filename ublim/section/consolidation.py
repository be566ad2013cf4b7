"""SHANSEP: undrained strength from the vertical effective stress under which the clay has consolidated."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Self

import numpy as np

from ublim.base.arrays import Bools, Floats, Ints
from ublim.problem.strengths import Shansep
from ublim.section.along_lines import AlongLines, Lined
from ublim.section.distributions import Overburden
from ublim.section.linework import ROUND_OFF
from ublim.section.replaced_soil import ReplacedSoil
from ublim.section.spatial import AtLeast, Enclosed, Spatial, in_batches


@dataclass(frozen=True)
class Bearing:
    """The vertical `pressures` (segments, 2 ends) of open water and consolidated loads, in the user's units; which
    segments of the outline are `covered` by a body or a support; and the soil that bodies have `replaced`."""

    pressures: Floats
    covered: Bools
    replaced: ReplacedSoil


@dataclass(frozen=True)
class Column:
    """What bears straight down on each point: the segments with these `ends`, the `steps` in unit weight across them,
    and the vertical `pressures` (segments, 2 ends) on those of the outline."""

    ends: Floats
    steps: Floats
    pressures: Floats

    @classmethod
    def of(
        cls, ends: Floats, sides: Ints, weights: Floats, bearing: Bearing, pore_in: Callable[[int], Spatial]
    ) -> Self:
        """A body counts as the soil that it replaced, and otherwise as water, which adds no effective stress."""
        replaced = bearing.replaced
        pressures, covered = bearing.pressures + replaced.pressures, bearing.covered & ~replaced.faces
        within = ends + ROUND_OFF * (ends[:, ::-1] - ends)
        for zone in np.unique(sides[covered, 0]).tolist():
            own = covered & (sides[:, 0] == zone)
            pressures[own] += np.maximum(pore_in(zone).at(within[own].reshape(-1, 2)), 0).reshape(-1, 2)
        steps = np.append(np.append(weights, 0)[sides] @ [1, -1], replaced.buoyant_weight)
        return cls(np.vstack([ends, replaced.ends]), steps, np.pad(pressures, [(0, len(replaced.ends)), (0, 0)]))

    @cached_property
    def total(self) -> Spatial:
        # It jumps under the edge of a load, so each corner's vertical is read on both sides.
        kinks = np.unique(np.unique(self.ends[..., 0])[:, None] + [-ROUND_OFF / 10, ROUND_OFF / 10])
        return Overburden(self.ends, self.steps, kinks, self.pressures)

    @cached_property
    def _less_lines(self) -> Callable[[AlongLines], AlongLines]:
        return cache(partial(replace, total=self.total))

    def less(self, pore: Spatial) -> Spatial:
        """The vertical effective stress."""
        return Lined(self._less_lines(pore.lines)) if isinstance(pore, Lined) else EffectiveStress(self.total, pore)


@dataclass(frozen=True, eq=False)
class EffectiveStress(Spatial):
    """The `total` vertical stress, less the `pore` pressure."""

    total: Spatial
    pore: Spatial

    def at(self, points: Floats) -> Floats:
        return self.total.at(points) - self.pore.at(points)

    @cached_property
    def kinks_x(self) -> Floats:
        return np.union1d(self.total.kinks_x, self.pore.kinks_x)

    @property
    def kinks_y(self) -> Floats:
        return self.pore.kinks_y

    @property
    def sampled(self) -> bool:
        return self.pore.sampled

    @property
    def one_sided(self) -> bool:
        return True

    def envelope(self, corners: Floats) -> tuple[Floats, Floats]:
        if not self.pore.is_enclosed:
            return in_batches(lambda each: self.samples(each).planes_of_stress(), corners)
        (low, high), (least, greatest) = self.total.envelope(corners), self.pore.envelope(corners)
        return low - greatest, high - least


@dataclass(frozen=True, eq=False)
class UndrainedStrength(Enclosed):
    """`ratio` × σ′ × OCR^`exponent`. The past stress is the `yield_stress`, or else `pop` over the `effective` one.

    It rises with the present and past stress and is concave, so it lies over its chords and under its tangents.
    """

    ratio: float
    exponent: float
    pop: float
    effective: Spatial
    yield_stress: Spatial | None

    @property
    def kinks_x(self) -> Floats:
        return self.effective.kinks_x

    def at(self, points: Floats) -> Floats:
        stress = np.maximum(self.effective.at(points), 0)
        past = stress + self.pop if self.yield_stress is None else np.maximum(self.yield_stress.at(points), stress)
        return self._strength(stress, past)

    def planes(self, corners: Floats) -> tuple[Floats, Floats]:
        exponent, (low, high) = self.exponent, self.effective.envelope(corners)
        # Where the stress turns negative the strength is level, and so no longer over the chord.
        pressed = low.min(axis=1, keepdims=True) >= -ROUND_OFF * np.abs(high).max(axis=1, keepdims=True)
        low, high = np.maximum(low, 0), np.maximum(high, 0)
        least, most = low + self.pop, high + self.pop
        if self.yield_stress is not None:
            under, over = np.maximum(self.yield_stress.envelope(corners), 0)
            least, most = np.where((under - low).sum(axis=1, keepdims=True) > 0, under, low), np.maximum(over, high)
        stress, past = (np.maximum(each.mean(axis=1, keepdims=True), 1e-30) for each in (high, most))
        tangent = self._strength(stress, past) * ((1 - exponent) * high / stress + exponent * most / past)
        return self._strength(low, least) * pressed, tangent

    def _strength(self, stress: Floats, past: Floats) -> Floats:
        if not self.pop and self.yield_stress is None:
            return self.ratio * stress
        return np.asarray(self.ratio * stress ** (1 - self.exponent) * past**self.exponent)


def undrained_strength(law: Shansep, effective: Spatial, yield_stress: Spatial | None) -> Spatial:
    exponent = law.exponent or 0
    found = UndrainedStrength(law.ratio * (law.ocr or 1) ** exponent, exponent, law.pop or 0, effective, yield_stress)
    return AtLeast.of(found, law.minimum) if law.minimum else found
