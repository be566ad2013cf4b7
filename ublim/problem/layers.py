"""Regions from a ground surface and the top of each layer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import Field, SerializeAsAny, ValidatorFunctionWrapHandler, WrapValidator, model_validator
from shapely.geometry.base import BaseGeometry

from ublim.base import limits
from ublim.base.arrays import Floats
from ublim.base.shapes import as_points
from ublim.errors import InputError, Key, suggest
from ublim.notices import of_drawings
from ublim.notices.notice import Notice
from ublim.problem.table import Line, Polyline, Table, as_number
from ublim.readers.drawing import spell

# Of the model's size: lines that come this close were meant to meet. A layer's end may miss by a little more.
_ROUNDING, _NEAR_END = 2e-4, 1e-3


def _level_or_line(value: object, check: ValidatorFunctionWrapHandler) -> object:
    return check(value) if isinstance(value, str | list | tuple | np.ndarray) else as_number(value)


Border = Annotated[Line, WrapValidator(_level_or_line, json_schema_input_type=float | Polyline | str), SerializeAsAny()]


class Layer(Table):
    """A `material`, from its `top` down to the next layer. That is a level or a line; the first layer has none."""

    material: str
    top: Border | None = None


class Ground(Table):
    """The soil between the `surface` and the `base`, a level or a line, in `layers` that are listed from the top down.

    The surface cuts off what lies above it, and a layer pinches out where a later one rises through it.
    """

    surface: Line
    base: Border
    layers: Annotated[tuple[Layer, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _check_tops(self) -> Self:
        if self.layers[0].top is not None:
            raise InputError(
                "is the surface, for the first layer. Remove it.", ("layers", 0, "top"), self.layers[0].top
            )
        for index, layer in enumerate(self.layers[1:], 1):
            if layer.top is None:
                raise InputError("is missing. Give the level or the line where it starts.", ("layers", index, "top"))
        return self


@dataclass
class _Top:
    """A line from left to right, and all that lies `under` it, which may go on beyond its ends."""

    key: Key
    name: str
    points: Floats
    under: BaseGeometry

    def level(self, x: float) -> tuple[float, float] | None:
        """The lowest and highest that it has there."""
        if not self.points[0, 0] <= x <= self.points[-1, 0]:
            return None
        levels = np.append(self.points[self.points[:, 0] == x, 1], np.interp(x, *self.points.T))
        return levels.min(), levels.max()


def layer_areas(ground: Ground, materials: Sequence[str], notices: list[Notice]) -> list[tuple[str, shapely.Polygon]]:
    for index, layer in enumerate(ground.layers):
        if layer.material not in materials:
            key = ("ground", "layers", index, "material")
            raise InputError(f"unknown material. {suggest(layer.material, materials)}", key, layer.material)
    tops, size = _tops(ground, notices)
    surface, base = tops[0], tops[-1]
    if base.points[0, 0] > surface.points[0, 0] or base.points[-1, 0] < surface.points[-1, 0]:
        raise InputError(
            "is shorter than the surface. Draw it across the section, or give a level.", base.key, ground.base
        )
    sunken = shapely.intersection(shapely.LineString(surface.points), shapely.buffer(base.under, -1e-9 * size))
    if not sunken.is_empty:
        place = spell(shapely.get_coordinates(sunken.point_on_surface())[0])
        raise InputError(f"lies above the surface at {place}. Lower it.", base.key, ground.base)
    for index in range(1, len(tops) - 1):
        for end in (0, -1):
            _go_on(tops, index, end, size, notices)

    # All borders are cut where they meet at once, so that neighbours share their very points.
    borders = shapely.union_all(shapely.boundary([each.under for each in tops]))
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(borders)))
    faces = faces[shapely.area(faces) > 1e-9 * size * shapely.length(faces)]
    under = np.array([shapely.contains(each.under, shapely.point_on_surface(faces)) for each in tops])
    owner = np.where(under[0], len(tops) - 1 - under[::-1].argmax(axis=0), -1)
    areas = []
    for index, layer in enumerate(ground.layers):
        if not (owner == index).any():
            notices.append(of_drawings.layer_nowhere(layer.material, index))
        areas += [(layer.material, each) for each in shapely.get_parts(shapely.union_all(faces[owner == index]))]
    if not areas:
        raise InputError("leaves no soil under the surface. Lower it.", base.key, ground.base)
    return areas


def _tops(ground: Ground, notices: list[Notice]) -> tuple[list[_Top], float]:
    """The surface, the tops of the layers, and the base; and the size of the model."""
    span = np.sort(np.array(ground.surface)[[0, -1], 0])
    given: list[tuple[Key, str, object]] = [(("ground", "surface"), "the surface", ground.surface)]
    given += [
        (("ground", "layers", index, "top"), f"the top of {each.material!r}", each.top)
        for index, each in enumerate(ground.layers[1:], 1)
    ]
    given.append((("ground", "base"), "the base", ground.base))
    lines = [_rightwards(line, span, key) for key, _, line in given]
    limits.require_at_most(sum(map(len, lines)), limits.VERTICES, "vertices", ("ground",))
    size = max(np.ptp(span), lines[0][:, 1].max() - lines[-1][:, 1].min())
    floor = min(each[:, 1].min() for each in lines) - size
    # The surface and the base stay as they are.
    for index in range(1, len(lines) - 1):
        moved = 0.0
        for other in (*lines[:index], lines[-1]):
            lines[index], distance = _onto(lines[index], other, _ROUNDING * size)
            moved = max(moved, distance)
        if moved > 1e-9 * size:
            notices.append(of_drawings.top_moved(given[index][1], moved))
    return [_Top(key, name, line, _under(line, floor)) for (key, name, _), line in zip(given, lines, strict=True)], size


def _rightwards(given: object, span: Floats, key: Key) -> Floats:
    if isinstance(given, float):
        return np.column_stack([span, [given, given]])
    line = np.array(given, dtype=float)
    if line[0, 0] == line[-1, 0]:
        raise InputError("ends where it starts, in x. Draw it across the section, and leave it open.", key, given)
    line = line if line[0, 0] < line[-1, 0] else line[::-1]
    for point in line[:-1][np.diff(line[:, 0]) < 0][:1]:
        raise InputError(f"doubles back at {spell(point)}. For an overhang or a hole, give regions.", key, given)
    return line


def _under(line: Floats, floor: float) -> BaseGeometry:
    ring = shapely.Polygon(np.vstack([line, [[line[-1, 0], floor], [line[0, 0], floor]]]))
    return shapely.make_valid(ring, method="structure", keep_collapsed=False)


def _onto(line: Floats, other: Floats, tolerance: float) -> tuple[Floats, float]:
    """With its corners that nearly lie on the other line moved onto it, and bent to that one's. Also how far."""
    target, corners = shapely.LineString(other), as_points(line)
    distance = shapely.distance(corners, target)
    near = distance <= tolerance
    # Straight up or down where that is near too, so that it keeps its ends at the sides.
    plumb = np.column_stack([line[:, 0], np.interp(line[:, 0], *other.T)])
    is_plumb = (
        (np.abs(plumb - line)[:, 1] <= 5 * tolerance) & (line[:, 0] >= other[0, 0]) & (line[:, 0] <= other[-1, 0])
    )
    square = shapely.get_coordinates(shapely.line_interpolate_point(target, shapely.line_locate_point(target, corners)))
    moved = shapely.LineString(np.where(near[:, None], np.where(is_plumb[:, None], plumb, square), line))
    passing = shapely.distance(as_points(other), moved)
    snapped = shapely.get_coordinates(shapely.snap(moved, shapely.multipoints(other), tolerance))
    return snapped, float(max(distance[near].max(initial=0), passing[passing <= tolerance].max(initial=0)))


def _go_on(tops: list[_Top], index: int, end: int, size: float, notices: list[Notice]) -> None:
    """Beyond an end inside the section, a top follows the higher line that it has reached, or its layer is absent."""
    top, surface, near = tops[index], tops[0], _NEAR_END * size
    (x, y), edge, side = top.points[end], surface.points[end, 0], "Right" if end else "Left"
    if (x - edge) * (1 if end else -1) >= 0:
        return
    if surface.level(x) is None:
        raise InputError("lies beside the section. Draw it under the surface.", top.key, top.points.tolist())
    levels = [each.level(x) for each in tops]
    at = shapely.Point(x, y)
    meets = [shapely.LineString(each.points).distance(at) <= near for each in tops]
    higher = [each for each in range(index) if meets[each] or ((own := levels[each]) and y >= own[1])]
    lower = [each for each in range(index + 1, len(tops)) if meets[each] or ((own := levels[each]) and y <= own[0])]
    # A line that ends there too cannot be followed.
    higher, lower = (
        [each for each in own if abs(tops[each].points[end, 0] - x) > near or each in (0, len(tops) - 1)]
        for own in (higher, lower)
    )
    floor = surface.under.bounds[1]
    beyond = shapely.box(min(x, edge), floor, max(x, edge), surface.points[:, 1].max() + size)
    if abs(x - edge) <= near:
        top.under = shapely.union(top.under, shapely.box(min(x, edge), floor, max(x, edge), y))
    elif higher:
        reached = tops[higher[0]]
        # A vertical step on the border leaves a line among the parts.
        parts = shapely.get_parts(shapely.intersection(reached.under, beyond))
        top.under = shapely.union_all([top.under, *parts[shapely.area(parts) > 0]])
        farther = surface.points[(surface.points[:, 0] - x) * (1 if end else -1) > 0, 1]
        if reached is surface and farther.max() > y + near:
            notices.append(of_drawings.top_follows_rise(side, x, top.name))
        else:
            notices.append(of_drawings.top_follows(side, x, top.name, reached.name))
    elif lower:
        notices.append(of_drawings.layer_ends(side, x, top.name, tops[lower[0]].name))
    else:
        reason = (
            f"ends in the soil, at {spell(top.points[end])}. Draw it on to the side of the section, or to the surface, "
            "the base or the top of another layer that goes on."
        )
        raise InputError(reason, top.key, top.points.tolist())
