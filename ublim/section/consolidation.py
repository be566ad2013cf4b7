"""SHANSEP: undrained strength from the vertical effective stress under which the clay has consolidated."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Self

import numpy as np

from ublim.base.arrays import Bools, Floats, Ints
from ublim.base.verticals import overburden
from ublim.problem.strengths import Shansep
from ublim.section.along_lines import AlongLines, Lined
from ublim.section.linework import ROUND_OFF
from ublim.section.spatial import AtLeast, Enclosed, Spatial, in_batches


@dataclass(frozen=True)
class Bearing:
    """The vertical `pressures` (segments, 2 ends) of open water and consolidated loads, in the user's units; and which
    segments of the outline are `covered` by a body or a support."""

    pressures: Floats
    covered: Bools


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
        """A body counts as the water that it displaces, and so adds no effective stress."""
        pressures = bearing.pressures.copy()
        within = ends + ROUND_OFF * (ends[:, ::-1] - ends)
        for zone in np.unique(sides[bearing.covered, 0]).tolist():
            own = bearing.covered & (sides[:, 0] == zone)
            pressures[own] += np.maximum(pore_in(zone).at(within[own].reshape(-1, 2)), 0).reshape(-1, 2)
        return cls(ends, np.append(weights, 0)[sides] @ [1, -1], pressures)

    @cached_property
    def total(self) -> Spatial:
        # It jumps under the edge of a load, so each corner's vertical is read on both sides.
        kinks = np.unique(np.unique(self.ends[..., 0])[:, None] + [-ROUND_OFF / 10, ROUND_OFF / 10])
        return Spatial(partial(overburden, self.ends, self.steps, pressures=self.pressures), kinks, one_sided=True)

    @cached_property
    def _less_lines(self) -> Callable[[AlongLines], AlongLines]:
        return cache(partial(replace, total=self.total))

    def less(self, pore: Spatial) -> Spatial:
        """The vertical effective stress."""
        total, kinks = self.total, self.total.kinks_x

        def at(points: Floats) -> Floats:
            return total.at(points) - pore.at(points)

        def planes(corners: Floats) -> tuple[Floats, Floats]:
            (low, high), (least, greatest) = total.envelope(corners), pore.envelope(corners)
            return low - greatest, high - least

        if isinstance(pore, Lined):
            samples = self._less_lines(pore.lines).samples
        elif isinstance(pore, Enclosed):
            return Enclosed(at, kinks, planes=planes)
        else:
            samples = Spatial(at, np.union1d(kinks, pore.kinks_x), pore.kinks_y, pore.sampled, one_sided=True).samples
        return Enclosed(at, kinks, planes=partial(in_batches, lambda each: samples(each).planes_of_stress()))


def undrained_strength(law: Shansep, effective: Spatial, yield_stress: Spatial | None) -> Spatial:
    """It rises with the present and past stress and is concave, so it lies over its chords and under its tangents."""
    exponent, pop = law.exponent or 0, law.pop or 0
    ratio, is_linear = law.ratio * (law.ocr or 1) ** exponent, not pop and yield_stress is None

    def strength(stress: Floats, past: Floats) -> Floats:
        return np.asarray(ratio * stress if is_linear else ratio * stress ** (1 - exponent) * past**exponent)

    def at(points: Floats) -> Floats:
        stress = np.maximum(effective.at(points), 0)
        return strength(stress, stress + pop if yield_stress is None else np.maximum(yield_stress.at(points), stress))

    def planes(corners: Floats) -> tuple[Floats, Floats]:
        low, high = effective.envelope(corners)
        # Where the stress turns negative the strength is level, and so no longer over the chord.
        pressed = low.min(axis=1, keepdims=True) >= -ROUND_OFF * np.abs(high).max(axis=1, keepdims=True)
        low, high = np.maximum(low, 0), np.maximum(high, 0)
        least, most = low + pop, high + pop
        if yield_stress is not None:
            under, over = np.maximum(yield_stress.envelope(corners), 0)
            least, most = np.where((under - low).sum(axis=1, keepdims=True) > 0, under, low), np.maximum(over, high)
        stress, past = (np.maximum(each.mean(axis=1, keepdims=True), 1e-30) for each in (high, most))
        tangent = strength(stress, past) * ((1 - exponent) * high / stress + exponent * most / past)
        return strength(low, least) * pressed, tangent

    found = Enclosed(at, effective.kinks_x, planes=planes)
    return AtLeast.of(found, law.minimum) if law.minimum else found
