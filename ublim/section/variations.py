"""From a number, a variation or a function to its values in a zone, and the steps that part zones."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from ublim.base.arrays import Bools, Floats
from ublim.errors import InputError, Key
from ublim.problem.varying import TYPED_SHORT, Variation, grid_table
from ublim.section.along_lines import AlongLines
from ublim.section.distributions import Gradient, Grid, Profile
from ublim.section.frame import Frame
from ublim.section.linework import ROUND_OFF, SAME_POINT
from ublim.section.scattered import lines_through
from ublim.section.spatial import Spatial

Given = float | Variation | Callable[..., Any]

# The mesh follows this many kinks at most. Envelopes and refinement take care of the others.
_MOST_LEVELS = 8
# A kink of a long profile is worth following if it departs from the line by this share of the strength there.
_MARKED_KINK = 0.05
# Two rows are a step in all but name if they are this much closer than those on either side.
_RAMP = 0.05
# Of the model's size: no layer can be meshed between rows that are closer, so they are a step.
_SAME_LEVEL = 10 * SAME_POINT


def cuts_at_steps(given: Given | None, frame: Frame, with_ramps: bool) -> Floats:
    """Lines (k, 2 ends, 2) right across the section, along every step of a profile, a grid or lines."""
    x = y = np.empty(0)
    if isinstance(given, Variation) and given.profile is not None:
        y = _steps(*_profile(given, frame, with_ramps), with_ramps)
    elif isinstance(given, Variation) and given.grid is not None:
        x, y, values = _grid(given, frame, with_ramps)
        x, y = _steps(x, values, with_ramps), _steps(y, values.T, with_ramps)
    elif isinstance(given, Variation) and given.lines is not None:
        x = _lines(given, frame).steps
    return np.vstack([level_lines(y), level_lines(x)[..., ::-1]])


def cuts_at_kinks(given: Given, frame: Frame, with_ramps: bool) -> Floats:
    """The same along a profile's steps and its sharpest kinks."""
    if isinstance(given, Variation) and given.minimum is not None:
        return level_lines(_level_of_minimum(given, frame))
    if not isinstance(given, Variation) or (given.profile is None and not given.is_between_soundings):
        return level_lines(np.empty(0))
    levels, values = _profile(given, frame, with_ramps) if given.profile else _grid(given, frame, with_ramps)[1:]
    kept = np.isin(levels, [levels[0], *levels[:-1][np.diff(levels) == 0], levels[-1]])
    for _ in range(_MOST_LEVELS):
        departure = np.max(
            [
                np.abs(own - np.interp(levels, levels[kept], own[kept])) / (own + 0.1 * own.mean() + 1e-30)
                for own in np.atleast_2d(values)
            ],
            axis=0,
        )
        departure[kept] = 0
        if departure.max() <= (_MARKED_KINK if len(levels) > _MOST_LEVELS + 2 else ROUND_OFF):
            break
        kept[departure.argmax()] = True
    return level_lines(np.unique(levels[kept])[1:-1])


def kinks_along(given: float | Variation | None, ends: Floats, frame: Frame) -> Floats:
    """The shares of the way along a straight member between which a value that varies with depth is linear."""
    if not isinstance(given, Variation) or ends[0, 1] == ends[1, 1]:
        return np.empty(0)
    levels = _profile(given, frame, with_ramps=False)[0] if given.profile else np.empty(0)
    levels = levels if given.minimum is None else _level_of_minimum(given, frame)
    shares = np.unique((levels - ends[0, 1]) / (ends[1, 1] - ends[0, 1]))
    return np.asarray(shares[(shares > ROUND_OFF) & (shares < 1 - ROUND_OFF)])


def level_lines(levels: Floats) -> Floats:
    return np.array([[(-1, y), (1, y)] for y in levels], dtype=float).reshape(-1, 2, 2)


def values_at(given: Given, points: Floats, least: float = 0, key: Key = ("strength",)) -> Floats:
    """The value at points (n, 2) in the user's own coordinates, which its data must cover."""
    extent = shapely.MultiPoint([points.min(axis=0), points.max(axis=0)])
    return in_zone(given, key, Frame(np.zeros(2), 1), extent, least, with_ramps=False).at(points)


def in_zone(
    given: Given, key: Key, frame: Frame, zone: shapely.Polygon | shapely.MultiPoint, least: float, with_ramps: bool
) -> Spatial:
    """A polygon must lie between the cuts at the steps. It gets the values on its own side of each."""
    if isinstance(given, int | float):
        return Spatial.uniform(given)
    if not isinstance(given, Variation):
        return UserFunction(given, key, frame, least)
    corners = shapely.get_coordinates(zone)

    def own_rows(axis: int, known: Floats, name: str) -> Bools:
        beyond = np.abs(corners[:, axis] - np.clip(corners[:, axis], known[0], known[-1])) > SAME_POINT
        for corner in corners[beyond & (axis == 1 or not given.is_between_soundings)][:1]:
            first, last = known[[0, -1]] * frame.length + frame.origin[axis]
            reason = (
                f"covers {'xy'[axis]} = {first:.10g} to {last:.10g} only, but the soil reaches {frame.spell(corner)}. "
                "Extend it; it is not extrapolated."
            )
            if key[0] in ("piles", "reinforcement"):
                reason = f"covers y = {first:.10g} to {last:.10g} only. Extend it along the whole member."
            elif name == "profile" or given.is_between_soundings:
                reason += " To hold its end values, give the levels that it is to cover: between = [top, base]."
            raise InputError(reason, key if given.sources else (*key, name))
        run = np.append(0, np.cumsum(np.diff(known) == 0))
        row = min(int(np.searchsorted(known, zone.centroid.coords[0][axis])), len(run) - 1)
        return np.asarray((run == run[row]) | isinstance(zone, shapely.MultiPoint))

    if given.profile is not None:
        levels, values = _profile(given, frame, with_ramps)
        own = own_rows(1, levels, "profile")
        return Profile(levels[own], values[own])
    if given.grid is not None:
        x, y, table = _grid(given, frame, with_ramps)
        columns, rows = own_rows(0, x, "grid"), own_rows(1, y, "grid")
        return Grid(x[columns], y[rows], table[columns][:, rows])
    if given.lines is not None or given.points is not None:
        lines = _lines(given, frame)
        # Between two corners of the soil, a corner of the last line may rise into it.
        under = shapely.get_coordinates(
            zone.intersection(shapely.LineString(lines.lines[-1][:, :2] - [0, TYPED_SHORT]))
        )
        short = np.abs(corners[:, 0] - np.clip(corners[:, 0], *lines.stations[[0, -1]])) > TYPED_SHORT
        for corner in np.vstack([corners[short | (corners[:, 1] < lines.lowest(corners[:, 0]) - TYPED_SHORT)], under])[
            :1
        ]:
            reason = (
                f"do not reach the soil at {frame.spell(corner)}. Run them across all of it, and the last under it."
            )
            raise InputError(reason, (*key, "points" if given.points else "lines"))
        return lines.spatial
    value, gradient, datum = given.value or 0, given.gradient or 0, (given.datum or 0) - frame.origin[1]
    linear: Spatial = Gradient(value, gradient, datum, frame.length)
    if given.minimum is not None:
        levels = np.unique([corners[:, 1].min() - 1, *_level_of_minimum(given, frame), corners[:, 1].max() + 1])
        linear = Profile(levels, np.maximum(linear.at(np.column_stack([levels, levels])), given.minimum))
    at_corners = linear.at(corners)
    if at_corners.min() < least - ROUND_OFF * np.abs(at_corners).max():
        place = frame.spell(corners[at_corners.argmin()])
        reason = f"is negative ({at_corners.min():.4g}) at {place}. Check the datum and gradient."
        if key[-1] == "cohesion":
            reason += f" To hold it at its value beyond the datum, add minimum = {max(value, 0):g}."
        raise InputError(reason, key, given.model_dump(exclude_none=True))
    return linear


def _level_of_minimum(given: Variation, frame: Frame) -> Floats:
    """The local level at which a gradient reaches it, if there is one."""
    if not given.gradient:
        return np.empty(0)
    level = (given.datum or 0) - ((given.minimum or 0) - (given.value or 0)) / given.gradient
    return np.array([(level - frame.origin[1]) / frame.length])


def _lines(variation: Variation, frame: Frame) -> AlongLines:
    return _local_lines(variation.lines, variation.points, tuple(frame.origin), frame.length)


@lru_cache(maxsize=64)
def _local_lines(lines: Any, points: Any, origin: tuple[float, ...], length: float) -> AlongLines:
    """The many zones of a material share them."""
    frame = Frame(np.array(origin), length)
    rows = map(np.array, lines or lines_through(points))
    return AlongLines(tuple(np.column_stack([frame.to_local(each[:, :2]), each[:, 2]]) for each in rows))


def _profile(variation: Variation, frame: Frame, with_ramps: bool) -> tuple[Floats, Floats]:
    """Local levels from the bottom up, and the values there."""
    depths, values = np.array(variation.profile)[::-1].T
    levels = ((variation.datum or 0) - depths - frame.origin[1]) / frame.length
    return _closed_up(levels) if with_ramps else levels, values


def _grid(variation: Variation, frame: Frame, with_ramps: bool) -> tuple[Floats, Floats, Floats]:
    x, y, values = grid_table(variation.grid or ())
    x, y = (x - frame.origin[0]) / frame.length, (y - frame.origin[1]) / frame.length
    return (_closed_up(x), _closed_up(y), values) if with_ramps else (x, y, values)


def _ramps(levels: Floats) -> Bools:
    gaps = np.diff(levels)
    return np.asarray(gaps < _RAMP * np.minimum(np.append(0, gaps[:-1]), np.append(gaps[1:], 0)))


def _closed_up(levels: Floats) -> Floats:
    first, closed = np.flatnonzero(_ramps(levels) & (np.diff(levels) < _SAME_LEVEL)), levels.copy()
    closed[first] = closed[first + 1] = (levels[first] + levels[first + 1]) / 2
    return closed


def _steps(levels: Floats, values: Floats, with_ramps: bool) -> Floats:
    """The levels of all steps, and on both sides of the steepest ramps. `values` has a row for each level."""
    rises, gaps = np.abs(np.diff(values.reshape(len(levels), -1), axis=0)).max(axis=1), np.diff(levels)
    ramps = np.flatnonzero(with_ramps & _ramps(levels) & (gaps > 0) & (rises > _MARKED_KINK * np.ptp(values)))
    ramps = ramps[np.argsort(-rises[ramps], kind="stable")[: _MOST_LEVELS // 2]]
    return np.unique(np.concatenate([levels[:-1][gaps == 0], levels[ramps], levels[ramps + 1]]))


@dataclass(frozen=True, eq=False)
class UserFunction(Spatial):
    """A `function` of the user's, written for arrays or for single numbers. It must give `least` or more."""

    function: Callable[..., Any]
    key: Key
    frame: Frame
    least: float

    @property
    def sampled(self) -> bool:
        return True

    def at(self, points: Floats) -> Floats:
        function, (x, y) = self.function, self.frame.to_user(points).T
        try:
            values = np.broadcast_to(np.asarray(function(x, y), dtype=float), x.shape)
        except (TypeError, ValueError):
            values = np.array([function(*each) for each in zip(x.tolist(), y.tolist(), strict=True)], dtype=float)
        slack = ROUND_OFF * np.abs(values[np.isfinite(values)]).max(initial=1)
        for bad in np.flatnonzero(~np.isfinite(values) | (values < self.least - slack))[:1]:
            remedy = "It must give a finite number" + (", 0 or more." if self.least == 0 else ".")
            place = self.frame.spell(points[bad])
            raise InputError(f"the function gives {values[bad]:.4g} at {place}. {remedy}", self.key)
        return values
