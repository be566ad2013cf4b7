"""A function of place, as the fewest lines of values that give it within a soil."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base import limits
from ublim.base.arrays import Bools, Floats
from ublim.base.verticals import on_both_sides
from ublim.readers.slopes.outlines import edges_of, level_at, size_of, spanning, top_of

# Of the greatest value: the lines may miss the function by twice this.
_MISS = 5e-4
# Of the area's size: how far a line may be moved, and how far beside a step the function is read.
_MOVE, _BESIDE = 1e-7, 1e-9
_STATIONS, _BANDS = 200, 24


@dataclass(frozen=True)
class Sampling:
    """Verticals at `x`, which is given twice where anything may leap, and read at `beside`. Their `levels` (lines, n)
    run from the area's top to its underside."""

    x: Floats
    beside: Floats
    levels: Floats
    size: float

    @classmethod
    def over(
        cls, area: BaseGeometry, kinks: Sequence[Floats] = (), leaps: Iterable[float] = (), curved: bool = False
    ) -> Self:
        """Unless it is `curved`, the function is linear on each vertical between the lines of `kinks`."""
        (left, _, right, _), size = area.bounds, size_of(area)
        top, bottom = top_of(area), top_of(area, -1)
        hull = shapely.make_valid(shapely.Polygon([*top, *bottom[::-1]])).buffer(-10 * _MOVE * size)
        lines = [top, bottom, *(each for each in kinks if hull.intersects(shapely.LineString(each)))]
        crossings = shapely.get_coordinates(
            shapely.union_all([shapely.LineString(spanning(each, area)) for each in lines])
        )
        steps = [*leaps, *(x for each in (*lines, *kinks) for x in each[1:, 0][np.diff(each[:, 0]) == 0])]
        leaping = _apart(np.array([left, right]), np.array(steps), size)[1:-1]
        x = np.concatenate([[left, right], leaping])
        for more in (crossings, *kinks, np.linspace([left], [right], _STATIONS)):
            x = _apart(x, more[:, 0], size)
        x = np.sort(np.append(x, leaping))
        limits.require_at_most(len(x) * len(lines), limits.ROWS, "points at which to read its water and stresses")
        nudge = np.append(0, np.diff(x) == 0) - np.append(np.diff(x) == 0, 0)
        nudge[[0, -1]] = 1, -1
        beside = x + _BESIDE * size * nudge
        top, bottom, *inner = (on_both_sides(each, beside)[0, :, 0] for each in lines)
        inner += list(np.linspace(top, bottom, _BANDS + 1)[1:-1]) if curved else []
        levels = np.sort(np.clip([top, bottom, *inner], bottom, top), axis=0)[::-1]
        return cls(x, beside, levels, size)

    @property
    def points(self) -> Floats:
        return np.stack(np.broadcast_arrays(self.beside, self.levels), axis=-1).reshape(-1, 2)

    def agree(self, values: Floats, others: Floats | float) -> bool:
        return bool(np.abs(values - others).max() <= _MISS * np.abs(values).max() + 1e-9)

    def stated(self, values: Floats) -> float | dict[str, Any]:
        """The values at its `points`, as a problem file has them."""
        if self.agree(values, middle := float(np.median(values))):
            return float(f"{middle:.5g}")
        miss, levels, values = _MISS * np.abs(values).max(), self.levels, values.reshape(self.levels.shape)
        kept = [0]
        for line in range(1, len(levels) - 1):
            first, between = kept[-1], slice(kept[-1] + 1, line + 1)
            share = (levels[first] - levels[between]) / (levels[first] - levels[line + 1] + 1e-300)
            if np.abs(values[first] + share * (values[line + 1] - values[first]) - values[between]).max() > miss:
                kept.append(line)
        digits = 1 - int(np.floor(np.log10(miss)))
        lines = [np.column_stack([self.x, levels[line], values[line]]) for line in (*kept, -1)]
        lines = [each[_needed(each, np.array([_MOVE * self.size, miss]))] for each in lines]
        return {"lines": [np.column_stack([each[:, :2], each[:, 2].round(digits)]) for each in lines]}


def gaining_with_depth(area: BaseGeometry, start: float, rate: float, top: Floats | float, end: float | None) -> object:
    """A value that changes at this `rate` below the `top`, a line or a level, until it reaches its `end`."""
    left, _, right, highest = area.bounds
    line = np.array([[left, top], [right, top]]) if isinstance(top, float) else top
    if not rate:
        return start
    if end is None and not np.ptp(line[:, 1]) and highest <= line[0, 1]:
        return {"value": start, "gradient": rate, "datum": float(line[0, 1])}
    reach = np.inf if end is None else max((end - start) / rate, 0)
    sampling = Sampling.over(area, [line, *[line - [0, reach]] * (end is not None)])
    x, y = sampling.points.T
    return sampling.stated(start + rate * np.clip(level_at(line, x) - y, 0, reach))


def chains_of(areas: Iterable[BaseGeometry]) -> list[Floats]:
    """Their outlines, in runs from left to right."""
    found = []
    for edges in map(edges_of, areas):
        sense = np.sign(edges[:, 1, 0] - edges[:, 0, 0])
        breaks = np.flatnonzero((np.diff(sense) != 0) | (edges[1:, 0] != edges[:-1, 1]).any(axis=1)) + 1
        for run in np.split(edges, breaks) if len(edges) else ():
            chain = np.vstack([run[:, 0], run[-1, 1]])
            found.append(chain if chain[0, 0] <= chain[-1, 0] else chain[::-1])
    return found


def _apart(known: Floats, more: Floats, size: float) -> Floats:
    """In order, with those of `more` that are among them, and not within rounding of another."""
    known, more, near = np.sort(known), np.unique(more), 10 * _MOVE * size
    more = more[(more > known[0]) & (more < known[-1]) & (np.diff(more, prepend=-np.inf) > near)]
    following = np.searchsorted(known, more)
    return np.sort(np.append(known, more[np.minimum(known[following] - more, more - known[following - 1]) > near]))


def _needed(rows: Floats, misses: Floats) -> Bools:
    """The rows of x, level and value without which a straight line would miss either by more than is allowed."""
    twice = np.flatnonzero((np.diff(rows[:, 0]) == 0) & (np.abs(np.diff(rows[:, 1:], axis=0)) > misses).any(axis=1))
    kept = np.isin(np.arange(len(rows)), [0, *twice, *(twice + 1), len(rows) - 1])
    while True:
        errors = (np.abs(on_both_sides(rows[kept], rows[:, 0])[0] - rows[:, 1:]) / misses).max(axis=1)
        errors[np.isin(rows[:, 0], rows[kept, 0])] = 0
        if errors.max() <= 1:
            return kept
        stretch = np.cumsum(kept)
        order = np.lexsort([errors, stretch])
        worst = order[np.diff(stretch[order], append=len(rows) + 1) > 0]
        kept[worst[errors[worst] > 1]] = True
