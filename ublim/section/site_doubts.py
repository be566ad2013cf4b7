"""What is to be said of site data, once it is known which soil it stands for."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from ublim.base.arrays import Floats
from ublim.problem.problem import Problem
from ublim.problem.site_data import Source
from ublim.problem.varying import Variation, grid_table

# Of the thickness of the soil: less sand than this, or less soil without readings, is not worth a warning.
_THIN = 0.02
# Readings from outside the soil may raise its design line by this share.
_RAISED = 0.1


@dataclass(frozen=True)
class Used:
    """A value that varies, for the material of that `name` or else for the water, and the `soil` that it is for."""

    name: str | None
    variation: Variation
    soil: shapely.MultiPolygon

    @property
    def subject(self) -> str:
        return "pore pressure" if self.name is None else f"cohesion of {self.name!r}"

    def line(self, source: Source | None) -> Floats:
        """Rows of level and value from the top down, of a profile or at a sounding."""
        if self.variation.profile is not None:
            return self.at_levels(self.variation.profile)
        x, y, values = grid_table(self.variation.grid or ())
        return np.column_stack([y, values[np.abs(x - ((source and source.x) or 0)).argmin()]])[::-1]

    def at_levels(self, rows: tuple[tuple[float, float], ...]) -> Floats:
        return np.asarray(np.reshape(rows, (-1, 2)) * [-1, 1] + [self.variation.datum or 0, 0])

    def levels(self, source: Source | None) -> tuple[float, float]:
        """The lowest and highest of the soil, at the sounding if that lies in it."""
        _, low, _, high = self.soil.bounds
        if source is not None and source.x is not None:
            met = shapely.intersection(list(self.soil.geoms), shapely.LineString([(source.x, low), (source.x, high)]))
            if shapely.length(met).any():
                _, low, _, high = shapely.total_bounds(met)
        return low, high


def used_variations(problem: Problem) -> list[Used]:
    given: dict[str | None, object] = {name: each.cohesion for name, each in problem.materials.items()}
    given[None] = problem.water and problem.water.pore_pressure
    found = [
        Used(
            name,
            each,
            shapely.MultiPolygon([(own.polygon, own.holes) for own in problem.regions if name in (None, own.material)]),
        )
        for name, each in given.items()
        if isinstance(each, Variation)
    ]
    return [each for each in found if not each.soil.is_empty]


def site_notes(problem: Problem) -> Iterator[str]:
    for used in used_variations(problem):
        variation = used.variation
        for source in variation.sources or ():
            if variation.grid is not None and source.x is None:
                ends = [f"{value:.4g} at [{x:g}, {y:g}]" for x, y, value in (variation.grid[0], variation.grid[-1])]
            else:
                ends = [f"{value:.4g} at y = {y:g}" for y, value in used.line(source)[[0, -1]]]
            place = "" if source.x is None else f" at x = {source.x:g}"
            yield f"The {used.subject}{place} is from {source.name}: {source.how}. It runs from {ends[0]} to {ends[1]}."
        if variation.is_between_soundings:
            yield (
                f"The {used.subject} is linear in x between its soundings, at each level. Beyond the outer ones it is "
                "theirs, and above its first reading each keeps that value."
            )


def site_doubts(problem: Problem) -> Iterator[str]:
    for used in used_variations(problem):
        for source in used.variation.sources or ():
            place = "" if source.x is None else f" at x = {source.x:g}"
            for each in (*source.warnings, *_of_readings(used, source)):
                yield f"For the {used.subject}{place}, from {source.name}: {each}"


def _of_readings(used: Used, source: Source) -> Iterator[str]:
    if not source.readings:
        return
    (low, high), readings, line = used.levels(source), used.at_levels(source.readings), used.line(source)
    sand = np.clip((used.variation.datum or 0) - np.reshape(source.sand, (-1, 2)), low, high)
    if np.ptp(sand, axis=1).sum() > _THIN * (high - low):
        top, base = sand[np.ptp(sand, axis=1).argmax()]
        yield (
            f"The cone seems to be in sand or sandy silt over {np.ptp(sand, axis=1).sum():.2g} of this soil's height, "
            f"most from y = {top:.4g} to {base:.4g}. An undrained strength does not hold there: give it its own layer."
        )
    if source.top is not None and high - source.top > _THIN * (high - low):
        yield f"The soil reaches y = {high:g}, but the first reading is at {source.top:g}. Its value is held above."
    inside = readings[(readings[:, 0] >= low) & (readings[:, 0] <= high)]
    if source.design_line is not None and 1 < len(inside) < len(readings) and used.name is not None:
        own = source.design_line.through(np.maximum(inside * [-1, 1], [-np.inf, 0]))
        excess = np.interp(own[:, 0], -line[:, 0], line[:, 1]) - (1 + _RAISED) * own[:, 1]
        # Only near the borders: elsewhere the two differ by where their windows happen to fall.
        beyond = np.array([line[-1, 0] < low - _THIN * (high - low), line[0, 0] > high + _THIN * (high - low)])
        near = np.abs(own[:, :1] + [low, high]) < source.design_line.length / 2
        if (excess[(near & beyond).any(axis=1)] > 0).any():
            yield (
                "Stronger readings from outside this soil raise its design line. "
                f"Leave them out: between = [{high:g}, {low:g}]."
            )
