"""A section from a DXF drawing: with a layer for each material, or as an outline with its zones marked."""

import operator
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base import limits
from ublim.base.arrays import Floats
from ublim.base.shapes import as_pieces
from ublim.errors import InputError, suggest
from ublim.notices import of_drawings
from ublim.notices.notice import Notice, listed
from ublim.readers.drawing import Drawing
from ublim.readers.dxf_file import Content, Layer, read_content
from ublim.readers.loops import close_gaps, closed_areas, joined, with_lenses
from ublim.readers.units import own_unit
from ublim.readers.zones import DRAWN, GIVEN, LOOP, Mark, label_mark, marked_areas, named_by

# Of the drawing's size: 2.5 cm in 50 m.
_DEFAULT_TOLERANCE = 5e-4
# In metres. A drawing with the wrong units is a thousand times off.
_USUAL_SIZE = (0.5, 3000)
# By the DXF code of the drawing's units.
_METRES = {1: 0.0254, 2: 0.3048, 4: 0.001, 5: 0.01, 6: 1.0, 7: 1000.0, 10: 0.9144, 14: 0.1, 21: 1200 / 3937}


@dataclass(frozen=True)
class Wanted:
    """What a problem asks of a drawing. Without `materials`, only the layers that it has `named` are wanted.

    `solids` are those of them that outline a body or a hole. `zones` has points, or names of layers of points.
    """

    materials: Sequence[str]
    named: Sequence[str]
    solids: Sequence[str]
    units: str
    scale: float | None
    tolerance: float | None
    borders: Sequence[str] | None
    zones: Mapping[str, Sequence[Any]]


@dataclass
class _Sheet:
    """One way of reading the drawing, with a tolerance that suits the `size` of the curves that it rests on."""

    scale: float
    size: float
    tolerance: float
    notices: list[Notice] = field(default_factory=list)
    corners: Floats = field(default_factory=lambda: np.empty((0, 2)))
    areas: dict[str, list[shapely.Polygon]] = field(default_factory=dict)
    borders: list[Layer] = field(default_factory=list)
    is_marked: bool = False

    @classmethod
    def of(cls, curves: list[Any], scale: float, tolerance: float | None) -> "_Sheet":
        rough = np.array([point for each in curves for point in each.control_vertices()]) * scale
        size = float(np.ptp(rough[:, :2], axis=0).max())
        if not 0 < size < np.inf:
            raise InputError("has lines without length, or at no finite place. Draw them again.")
        sheet = cls(scale, size, _DEFAULT_TOLERANCE * size if tolerance is None else tolerance)
        if np.ptp(rough[:, 2]) > sheet.tolerance:
            raise InputError("is not flat: its lines are at different z. Draw the section in the x-y plane.")
        return sheet

    def flat(self, curve: Any) -> Floats:
        deviation = max(self.tolerance, 1e-5 * self.size) / 5 / self.scale
        return np.asarray(self.scale * np.array(list(curve.flattening(deviation, segments=8)))[:, :2])

    def segments(self, curves: list[Any]) -> Floats:
        return np.vstack([as_pieces(self.flat(each)) for each in curves])

    def closed(self, groups: list[list[Any]]) -> list[Floats]:
        """The segments of each group of curves, with the gaps between all of them closed."""
        segments = list(map(self.segments, groups))
        limits.require_at_most(sum(map(len, segments)), limits.VERTICES, "vertices")
        self.corners, edges, group, moved = close_gaps(segments, self.tolerance)
        if moved > 1e-9 * self.size:
            self.notices.append(of_drawings.gaps_closed(moved, self.tolerance))
        return [self.corners[np.unique(np.sort(edges[group == each], axis=1), axis=0)] for each in range(len(groups))]


def read_dxf(path: Path, wanted: Wanted) -> Drawing:
    content = read_content(path)
    scale, layers = _scale(content, wanted), content.layers
    if wanted.materials:
        sheet = _soil(content, wanted, scale)
    else:
        used = [each for name in wanted.named if name.casefold() in layers for each in layers[name.casefold()].curves]
        curves = used or [curve for each in layers.values() for curve in each.curves]
        if not curves:
            raise InputError("has no lines that can be seen. Thaw its layers, and draw in model space.")
        sheet = _Sheet.of(curves, scale, wanted.tolerance)
    passed_over: Counter[str] = sum((each.others for each in layers.values()), Counter())
    for kind in ("TEXT", "MTEXT", "ATTRIB", "MULTILEADER", "HATCH", "MPOLYGON") if sheet.is_marked else ():
        del passed_over[kind]
    if passed_over:
        sheet.notices.append(of_drawings.passed_over(passed_over))
    metres = sheet.size * own_unit(wanted.units, "length").size
    if wanted.scale is None and not _USUAL_SIZE[0] <= metres <= _USUAL_SIZE[1]:
        sheet.notices.append(of_drawings.odd_size(metres))
    sheet.notices += _of_what_is_missing(content, wanted)
    soils = {name.casefold() for name in wanted.materials} - {name.casefold() for name in wanted.named}
    curves_by_name = {
        each.name: joined(sheet.segments(each.curves), sheet.corners, sheet.tolerance)
        for key, each in layers.items()
        if each.curves and key not in soils
    }
    return Drawing(
        sheet.areas,
        {name: own for name, own in curves_by_name.items() if own},
        content.notices + sheet.notices,
        points={each.name: scale * np.array(each.points) for each in layers.values() if each.points},
        tolerance=sheet.tolerance,
        hidden=tuple(content.hidden),
        borders=tuple(each.name for each in sheet.borders),
    )


def _scale(content: Content, wanted: Wanted) -> float:
    """The problem's length for one of the drawing."""
    if wanted.scale is not None:
        return wanted.scale
    code = content.units
    if code and code not in _METRES:
        raise InputError(f"is drawn in units (code {code}) that do not suit a section. Give geometry.scale.")
    scale = _METRES[code] / own_unit(wanted.units, "length").size if code else 1.0
    if scale != 1 or not code:
        content.notices.insert(0, of_drawings.drawing_scaled(scale, bool(code)))
    return scale


def _soil(content: Content, wanted: Wanted, scale: float) -> _Sheet:
    """By the materials' own loops, unless the marks or the problem say that there is more to it."""
    layers = content.layers
    own = {name: layers[name.casefold()] for name in wanted.materials if name.casefold() in layers}
    own = {name: layer for name, layer in own.items() if layer.curves}
    labels = [
        mark
        for layer in layers.values()
        for text, point in layer.labels
        if (mark := label_mark(text, scale * np.array(point), wanted.materials))
    ]
    marked = {each.material for each in labels} | {name for name, _ in _hatches(content, wanted)}
    marked |= {name for name in wanted.materials if layers.get(name.casefold(), Layer("")).points}
    if wanted.zones or (marked and not own) or (wanted.borders is not None and marked | own.keys()):
        return _by_marks(content, wanted, scale, labels)
    if not own:
        lined = listed(each.name for each in layers.values() if each.curves) or "none"
        hidden = f" These are frozen or off: {listed(content.hidden)}." * bool(content.hidden)
        raise InputError(
            f"has no layer, label or hatch named after a material. Its layers with lines: {lined}.{hidden} "
            "Rename them; or write each zone's material in it; or give a point in each zone, in geometry.zones."
        )
    try:
        sheet = _by_layers(own, scale, wanted.tolerance)
    except InputError as error:
        if not marked:
            raise
        try:
            return _by_marks(content, wanted, scale, labels)
        except InputError as other:
            raise InputError(f"{error.reason} Taken as an outline with marked zones, it {other.reason}") from None
    if unlined := sorted(marked & set(wanted.materials) - own.keys()):
        try:
            return _by_marks(content, wanted, scale, labels)
        except InputError as error:
            sheet.notices.append(of_drawings.mark_not_used(unlined[0], error.reason))
    for mark in (each for each in labels if not each.doubt):
        for name, areas in sheet.areas.items():
            if name != mark.material and any(each.contains(mark.place) for each in areas):
                place = shapely.get_coordinates(mark.place)[0].round(2)
                sheet.notices.append(of_drawings.label_in_other_layer(mark.material, place, name))
    return sheet


def _by_layers(own: dict[str, Layer], scale: float, tolerance: float | None) -> _Sheet:
    sheet = _Sheet.of([curve for layer in own.values() for curve in layer.curves], scale, tolerance)
    closed = zip(own, sheet.closed([layer.curves for layer in own.values()]), strict=True)
    areas = {name: closed_areas(name, ends, sheet.tolerance, sheet.notices) for name, ends in closed}
    sheet.areas = with_lenses(areas)
    return sheet


def _hatches(content: Content, wanted: Wanted) -> list[tuple[str, list[Any]]]:
    """The loops of each hatch whose layer, or else whose pattern, is named after a material."""
    found = [
        (named_by(layer.name, wanted.materials) or named_by(pattern, wanted.materials), loops)
        for layer in content.layers.values()
        for pattern, loops in layer.hatches
    ]
    return [(name, loops) for name, loops in found if name and loops]


def _border_layers(content: Content, wanted: Wanted) -> list[Layer]:
    lined = {key: each for key, each in content.layers.items() if each.curves}
    if wanted.borders is None:
        others = {name.casefold() for name in wanted.named} - {name.casefold() for name in wanted.solids}
        return [each for key, each in lined.items() if key not in others]
    for name in wanted.borders:
        if name.casefold() not in lined:
            known = suggest(name, [each.name for each in lined.values()])
            raise InputError(f"has no lines that can be seen on {name!r}, of geometry.layers. {known}")
    return [lined[key] for key in dict.fromkeys(map(str.casefold, wanted.borders))]


def _hull(curves: list[Any], scale: float) -> BaseGeometry:
    corners = np.array([point for each in curves for point in each.control_vertices()])
    return shapely.MultiPoint(scale * corners[:, :2]).convex_hull


def _by_marks(content: Content, wanted: Wanted, scale: float, labels: list[Mark]) -> _Sheet:
    borders, hatches = _border_layers(content, wanted), _hatches(content, wanted)
    if wanted.borders:
        # What lies beside the borders that were named is a key to the drawing.
        hull = _hull([curve for each in borders for curve in each.curves], scale)
        hatches = [(name, loops) for name, loops in hatches if hull.contains(_hull(loops, scale).centroid)]
        labels = [each for each in labels if hull.contains(each.place)]
    groups = [each.curves for each in borders] + [loops for _, loops in hatches]
    if not groups:
        raise InputError(
            "has no lines to part its zones, but those that the problem names. List them in geometry.layers."
        )
    sheet = _Sheet.of([curve for each in groups for curve in each], scale, wanted.tolerance)
    sheet = replace(sheet, borders=borders, is_marked=True)
    closed, marks = sheet.closed(groups), list(labels)
    for name, loops in hatches:
        rings = [shapely.make_valid(shapely.Polygon(each)) for each in map(sheet.flat, loops) if len(each) > 3]
        marks.append(Mark(name, reduce(operator.xor, rings, shapely.Polygon()), DRAWN))
    for key, layer in content.layers.items():
        if material := named_by(key, wanted.materials):
            marks += [Mark(material, shapely.Point(scale * np.array(each)), DRAWN) for each in layer.points]
    marks += _loop_marks({each.name: ends for each, ends in zip(borders, closed, strict=False)}, wanted, sheet)
    for name, places in wanted.zones.items():
        for place in places:
            if not isinstance(place, str):
                marks.append(Mark(name, shapely.Point(place), GIVEN))
            elif points := content.layers.get(place.casefold(), Layer("")).points:
                marks += [Mark(name, shapely.Point(each), GIVEN) for each in scale * np.array(points)]
            else:
                raise InputError(f"has no points that can be seen on {place!r}, of geometry.zones. Give their x and y.")
    if borders:
        sheet.notices.append(of_drawings.border_layers([each.name for each in borders]))
    sheet.areas = marked_areas(np.vstack(closed), marks, wanted.materials, sheet.tolerance, sheet.notices)
    return sheet


def _loop_marks(lines: dict[str, Floats], wanted: Wanted, sheet: _Sheet) -> list[Mark]:
    """A material's own loop holds it, unless that is marked otherwise; that of a body holds no soil."""
    areas: dict[str, list[shapely.Polygon]] = {}
    for layer, ends in lines.items():
        name = "void" if named_by(layer, wanted.solids) else named_by(layer, wanted.materials)
        try:
            if name:
                areas[name] = areas.get(name, []) + closed_areas(layer, ends, sheet.tolerance, [])
        except InputError:
            continue  # its lines are borders like any others
    solid = [Mark("void", each, LOOP) for each in areas.pop("void", [])]
    return solid + [
        Mark(name, each.difference(shapely.union_all([own.place for own in solid])), LOOP)
        for name, own in (with_lenses(areas) if areas else {}).items()
        for each in own
    ]


def _of_what_is_missing(content: Content, wanted: Wanted) -> list[Notice]:
    found = []
    for name in (*wanted.materials, *wanted.named):
        layer = content.layers.get(name.casefold(), Layer(name))
        for kind in layer.unread_shapes:
            found.append(of_drawings.shape_not_read(kind, name))
        if not layer.curves and not layer.points and name.casefold() in map(str.casefold, content.hidden):
            found.append(of_drawings.hidden_layer(name))
    return found
