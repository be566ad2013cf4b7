"""What is to be said of site data, once it is known which soil it stands for."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from ublim.base.arrays import Floats
from ublim.notices import of_site_data
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.problem.site_data import Source
from ublim.problem.varying import Variation, grid_table

# Of the thickness of the soil: less sand than this, or less soil without readings, is not worth a warning.
_THIN = 0.02
# Readings from outside the soil may raise its design line by this share.
_RAISED = 0.1
_MANY_TURNS = 10


@dataclass(frozen=True)
class Used:
    """A value that varies, for the material of that `name` or else for the water, and the `soil` that it is for."""

    name: str | None
    variation: Variation
    soil: shapely.MultiPolygon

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


def site_notes(problem: Problem) -> Iterator[Notice]:
    for used in used_variations(problem):
        variation = used.variation
        for source in variation.sources or ():
            rows = np.array(variation.grid) if variation.grid and source.x is None else used.line(source)
            yield of_site_data.profile_read(used.name, source.x, source.name, source.how, rows[0], rows[-1])
        if variation.is_between_soundings:
            yield of_site_data.between_soundings(used.name)


def site_doubts(problem: Problem) -> Iterator[Notice]:
    for used in used_variations(problem):
        for source in used.variation.sources or ():
            for each in (*source.warnings, *_of_readings(used, source)):
                yield of_site_data.about(each, used.name, source.name, source.x)


def is_scattered(values: Floats) -> bool:
    """Whether any row or column turns from rising to falling, or back, again and again."""
    rises = [np.sign(np.diff(each, axis=1)) for each in (np.atleast_2d(values), np.atleast_2d(values).T)]
    return any((each[:, 1:] * each[:, :-1] < 0).sum(axis=1).max(initial=0) >= _MANY_TURNS for each in rises)


def _of_readings(used: Used, source: Source) -> Iterator[Notice]:
    if not source.readings:
        return
    (low, high), readings, line = used.levels(source), used.at_levels(source.readings), used.line(source)
    sand = np.clip((used.variation.datum or 0) - np.reshape(source.sand, (-1, 2)), low, high)
    if np.ptp(sand, axis=1).sum() > _THIN * (high - low):
        top, base = sand[np.ptp(sand, axis=1).argmax()]
        yield of_site_data.cone_in_sand(np.ptp(sand, axis=1).sum(), top, base)
    if source.top is not None and high - source.top > _THIN * (high - low):
        yield of_site_data.held_above(high, source.top)
    inside = readings[(readings[:, 0] >= low) & (readings[:, 0] <= high)]
    if source.design_line is None and is_scattered(inside[:, 1]):
        yield of_site_data.raw_readings()
    if source.design_line is not None and 1 < len(inside) < len(readings) and used.name is not None:
        own = source.design_line.through(np.maximum(inside * [-1, 1], [-np.inf, 0]))
        excess = np.interp(own[:, 0], -line[:, 0], line[:, 1]) - (1 + _RAISED) * own[:, 1]
        # Only near the borders: elsewhere the two differ by where their windows happen to fall.
        beyond = np.array([line[-1, 0] < low - _THIN * (high - low), line[0, 0] > high + _THIN * (high - low)])
        near = np.abs(own[:, :1] + [low, high]) < source.design_line.length / 2
        if (excess[(near & beyond).any(axis=1)] > 0).any():
            yield of_site_data.line_raised(high, low)
