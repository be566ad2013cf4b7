"""From a slope program's model to the data of a problem file."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats, cross, dot, norm, path_length, turn_left
from ublim.base.shapes import as_lines, as_pieces, as_points
from ublim.files.reinforcement import reinforcement_data
from ublim.files.search_limits import search_limits
from ublim.problem.named_points import rings_of
from ublim.readers.slopes.model import LineLoad, Model, Stored, Strip
from ublim.readers.slopes.outlines import areas_of, edges_of, size_of
from ublim.section.linework import SAME_POINT, components

# Of the ground's size: a load that is nearer to the outline lies on it.
_NEAR = 5e-5
# Corners that are closer are one.
_WELDED = 4 * SAME_POINT
# Pieces whose tractions differ by less than this share are one load; one that varies along a piece becomes so many.
_ALIKE, _STEPS = 0.01, 8
# Of the ground's height.
_WIDTH_OF_LINE_LOAD = 0.05
# The cosine of the sharpest turn that a line load may be spread round.
_STRAIGHT = 0.7


def problem_data(model: Model) -> dict[str, Any]:
    """What is assumed here is added to the model's own remarks."""
    size = size_of(model.ground)
    loads = [each for strip in model.strips for each in _spread(model, strip)]
    loads += [each for load in model.line_loads for each in _concentrated(model, load)]
    regions = [
        {"material": name, "polygon": rings[0]} | ({"holes": rings[1:]} if rings[1:] else {})
        for name, area in zip(model.soils, _welded([each.area for each in model.soils.values()], size), strict=True)
        for rings in map(rings_of, shapely.get_parts(area))
    ]
    whole = {"materials": {name: each.keys for name, each in model.soils.items()}, "water": model.water}
    lists = {"loads": loads, "cracks": model.cracks, **reinforcement_data(model), "regions": regions}
    data = {"units": model.units, "analysis": search_limits(model), **whole, "seismic": model.seismic, **lists}
    # To a thousandth of what counts as one point.
    rounded: dict[str, Any] = _rounded({key: each for key, each in data.items() if each}, 8 - int(np.log10(size)))
    return rounded


def _welded(areas: list[BaseGeometry], size: float) -> list[BaseGeometry]:
    """With corners that all but coincide made one. A line that passes close by a corner leaves such pairs."""
    whole = np.array([areas_of(each.simplify(1e-10 * size)) for each in areas], dtype=object)
    points = shapely.get_coordinates(whole)
    cluster = components(len(points), KDTree(points).query_pairs(_WELDED * size, output_type="ndarray"))
    joined = shapely.set_coordinates(whole.copy(), points[np.unique(cluster, return_index=True)[1]][cluster])
    return [areas_of(shapely.make_valid(shapely.remove_repeated_points(each))) for each in joined]


def stored_data(stored: Stored) -> dict[str, Any]:
    data: dict[str, Any] = {"method": stored.method, "factor": float(f"{stored.factor:.7g}")}
    if len(stored.surface) > 1:
        line = shapely.LineString(stored.surface)
        data["surface"] = shapely.get_coordinates(line.simplify(5e-4 * line.length)).round(3)
    return data


def _rounded(value: Any, decimals: int) -> Any:
    """Arrays are coordinates. Other numbers keep what was typed, but not what arithmetic added."""
    if isinstance(value, dict):
        return {key: each if key == "envelope" else _rounded(each, decimals) for key, each in value.items()}
    if isinstance(value, list):
        return [_rounded(each, decimals) for each in value]
    if isinstance(value, np.ndarray):
        return value.round(decimals)
    return float(f"{value:.10g}") if isinstance(value, float) else value


def _is_on_the_ground(model: Model, name: str, points: Floats) -> bool:
    """If not, that is recorded."""
    away = shapely.distance(model.ground.boundary, shapely.points(points))
    if away.max() > _NEAR * size_of(model.ground):
        x, y = points[away.argmax()]
        model.unresolved.append(f"The load {name!r} is left out, as it is not on the ground at [{x:.6g}, {y:.6g}].")
    return bool(away.max() <= _NEAR * size_of(model.ground))


@dataclass
class _Run:
    """A load along `points`, with its `first` and `last` tractions. Only straight ground has one way `inwards`."""

    points: list[Floats]
    first: Floats
    last: Floats
    inwards: Floats

    @property
    def is_normal(self) -> bool:
        return bool(
            np.abs(cross(np.array([self.first, self.last]), self.inwards)).sum() < 1e-6 * norm(self.first + self.last)
        )

    def takes(self, other: "_Run") -> bool:
        """One that follows it and is much the same. It then has their mean, which keeps their sum."""
        sizes = np.array([self.first, self.last, other.first, other.last])
        if not np.array_equal(self.points[-1], other.points[0]) or norm(sizes - self.first).max() > _ALIKE * norm(
            self.first
        ):
            return False
        lengths = [path_length(np.array(each.points)) for each in (self, other)]
        self.first = self.last = np.average(sizes, axis=0, weights=np.repeat(lengths, 2))
        self.inwards = self.inwards if np.allclose(self.inwards, other.inwards, atol=1e-9) else np.full(2, np.nan)
        self.points += other.points[1:]
        return True

    def amount(self) -> dict[str, Any]:
        if not self.is_normal:
            return {"traction": _short((self.first + self.last) / 2)}
        first, last = _short(dot(np.array([self.first, self.last]), self.inwards))
        return {"pressure": first if first == last else [first, last]}


def _short(values: Floats) -> list[float]:
    return [float(f"{each:.6g}") for each in values.round(9)]


def _spread(model: Model, strip: Strip) -> Iterator[dict[str, Any]]:
    middles = strip.pieces.mean(axis=1)
    if not strip.tractions.any() or not _is_on_the_ground(model, strip.name, np.vstack([*strip.pieces, middles])):
        return
    edges, runs = edges_of(model.ground), list[_Run]()
    chords = np.diff(edges[shapely.STRtree(as_lines(edges)).nearest(as_points(middles))], axis=1)[:, 0]
    for ends, (first, last), chord in zip(strip.pieces, strip.tractions, chords, strict=True):
        steps = [_Run(list(ends), first, last, turn_left(chord) / norm(chord))]
        if not steps[0].is_normal and norm(last - first) > _ALIKE * norm(first):
            model.notes.append(f"The load {strip.name!r} leans and varies, so it is written in even steps.")
            places, sizes = (
                as_pieces(np.linspace(ends[0], ends[1], _STEPS + 1)),
                np.linspace(first, last, 2 * _STEPS + 1)[1::2],
            )
            steps = [_Run(list(own), size, size, steps[0].inwards) for own, size in zip(places, sizes, strict=True)]
        for each in steps:
            if not (runs and runs[-1].takes(each)):
                runs.append(each)
    settled = {"consolidated": True} if strip.consolidated else {}
    yield from ({"name": strip.name, "line": np.array(each.points)} | each.amount() | settled for each in runs)


def _concentrated(model: Model, load: LineLoad) -> Iterator[dict[str, Any]]:
    if load.force.any() and _is_on_the_ground(model, load.name, load.at[None]):
        left, bottom, right, top = model.ground.bounds
        width = min(float(f"{_WIDTH_OF_LINE_LOAD * (top - bottom):.1g}"), 2 * np.abs(load.at[0] - [left, right]).min())
        at, spread = _clear_of_corners(model, load.at, width or _WIDTH_OF_LINE_LOAD * (top - bottom))
        moved = f" It is moved by {norm(at - load.at):.2g}, to keep that off a corner." * bool((at != load.at).any())
        model.assumed.append(
            f"The line load {load.name!r} is spread over a width of {spread:.4g}, as a point can carry nothing.{moved}"
        )
        yield {"name": load.name, "force": _short(load.force), "at": at, "width": float(spread)}


def _clear_of_corners(model: Model, at: Floats, width: float) -> tuple[Floats, float]:
    """The middle and the width of a load that would go round a sharp corner, on the flattest ground beside it."""
    edges = edges_of(areas_of(model.ground.simplify(1e-10 * size_of(model.ground))))
    near = edges[shapely.dwithin(as_lines(edges), shapely.Point(at), width / 2)]
    lengths = norm(chords := near[:, 1] - near[:, 0])
    ways = chords / lengths[:, None]
    if (ways @ ways.T).min() > _STRAIGHT:
        return at, width
    own = np.flatnonzero(shapely.dwithin(as_lines(near), shapely.Point(at), _NEAR * size_of(model.ground)))
    edge = own[ways[own, 0].argmin()]
    width = min(width, float(lengths[edge]))
    along = np.clip(dot(at - near[edge, 0], ways[edge]), width / 2, lengths[edge] - width / 2)
    return near[edge, 0] + along * ways[edge], width
