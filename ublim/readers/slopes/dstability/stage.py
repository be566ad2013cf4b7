"""One stage of construction: its layers, its water and its loads, and the stresses that they give."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.readers.slopes.entry import Entry, by_key, look_up
from ublim.readers.slopes.outlines import (
    areas_of,
    beyond,
    ending_on,
    level_at,
    polygon,
    rightwards,
    spanning,
    top_of,
    weight_above,
    without_lenses,
)
from ublim.readers.slopes.sampling import chains_of
from ublim.readers.slopes.water import between_nodes, table_of_pressures

LABELS = ("Id", "Label", "Notes", "ContentVersion")


def parameter(entry: Entry, key: str, kind: str) -> float:
    """A calculation of the kind "Design" takes the 5% fractile of a lognormal parameter, and "Mean" its mean."""
    scatter = entry.child(f"{key}StochasticParameter")
    if kind == "Deterministic" or not scatter.flag("IsProbabilistic") or (mean := scatter.number("Mean")) <= 0:
        return entry.number(key)
    variance = math.log1p((scatter.number("StandardDeviation") / mean) ** 2) * (kind == "Design")
    return mean * math.exp(NormalDist().inv_cdf(0.05) * math.sqrt(variance) - variance / 2)


def line_of(entry: Entry, what: str) -> Floats:
    return rightwards(entry.rows("Points", "X", "Z", least=2), what)


def _across(entry: Entry, what: str, ground: BaseGeometry) -> Floats:
    """A line of the waternet runs on level from its ends, so that one point is a level line."""
    return spanning(rightwards(entry.rows("Points", "X", "Z", least=1), what), ground)


@dataclass(frozen=True)
class Layer:
    number: str
    area: BaseGeometry
    soil: Entry

    @property
    def weights(self) -> Floats:
        return self.soil.numbers("VolumetricWeightAbovePhreaticLevel", "VolumetricWeightBelowPhreaticLevel")


@dataclass(frozen=True)
class Reference:
    """A line along which the head is that of one line just `above` it, and of another just `below`."""

    line: Floats
    above: Floats
    below: Floats


@dataclass(frozen=True)
class Stage:
    """`document` gives one of those that it refers to, by its key."""

    entry: Entry
    document: Callable[[str], Entry]
    soils: dict[str, Entry]

    @cached_property
    def layers(self) -> list[Layer]:
        """Less what is excavated. What is raised is among them already."""
        drawn = self.document("GeometryId").children("Layers")
        soils = by_key(self.document("SoilLayersId").children("SoilLayers"), "LayerId")
        dug = [line_of(each, "an excavation") for each in self.document("DecorationsId").children("Excavations")]
        areas = {
            number: polygon(layer.rows("Points", "X", "Z"), f"the layer {layer.text('Label', number)!r}")
            for number, layer in by_key(drawn, "Id").items()
        }
        found, drawn_ground = [], shapely.union_all(list(areas.values()))
        dug = [ending_on(line, drawn_ground) for line in dug if areas]
        for number, area in without_lenses(areas).items():
            for line in dug:
                area = area if area.is_empty else areas_of(area.difference(beyond(line, area, 1)))
            soil = look_up(self.soils, look_up(soils, number, "the soil of layer").text("SoilId"), "the soil")
            found += [Layer(number, area, soil)] * bool(area.area)
        if not found:
            raise InputError("has a stage without soil. Give it layers in its program.")
        return found

    @cached_property
    def ground(self) -> BaseGeometry:
        return shapely.union_all([each.area for each in self.layers])

    @cached_property
    def surface(self) -> Floats:
        return top_of(self.ground)

    @cached_property
    def waternet(self) -> Entry:
        """Its lines, or its mesh."""
        if (way := self.entry.text("WaterDefinitionType", "WaterLines")) not in ("WaterLines", "WaterMesh"):
            raise InputError(f"has water of the kind {way!r}, which is not known. Give it head lines instead.")
        return self.document("WaternetId" if way == "WaterLines" else "WaterMeshId")

    @cached_property
    def mesh(self) -> Callable[[Floats], Floats] | None:
        """The pore pressure, if a mesh gives it."""
        if self.entry.text("WaterDefinitionType", "") != "WaterMesh":
            return None
        nodes = [node for each in self.waternet.children("Elements") for node in each.children("WaterMeshNodes")]
        rows = [[*each.child("Point").numbers("X", "Z"), each.number("TotalPorePressure")] for each in nodes]
        table = np.unique(np.reshape(rows, (-1, 3)), axis=0)
        return between_nodes(table[:, :2], table[:, 2])

    @property
    def water_weight(self) -> float:
        return self.waternet.number("UnitWeightWater")

    @cached_property
    def heads(self) -> dict[str, Floats]:
        lines = by_key(self.waternet.children("HeadLines"), "Id")
        return {key: _across(each, "a head line", self.ground) for key, each in lines.items()}

    @cached_property
    def table(self) -> Floats | None:
        if self.mesh is not None:
            return table_of_pressures(self.ground, self.mesh, self.water_weight)
        number = self.waternet.text("PhreaticLineId", "")
        return look_up(self.heads, number, "the head line") if number else None

    @cached_property
    def references(self) -> list[Reference]:
        found = []
        for each in self.waternet.children("ReferenceLines"):
            numbers = [number for key in ("TopHeadLineId", "BottomHeadLineId") if (number := each.text(key, ""))]
            heads = [look_up(self.heads, number, "the head line") for number in numbers]
            line = _across(each, "a reference line", self.ground)
            found += [Reference(line, heads[0], heads[-1])] if heads else []
        return found

    @cached_property
    def loads(self) -> Entry:
        return self.document("LoadsId")

    @cached_property
    def strips(self) -> list[Entry]:
        return self.loads.children("UniformLoads")

    @property
    def kinks(self) -> list[Floats]:
        water = [*self.heads.values(), *(each.line for each in self.references)]
        water += [self.table] if self.mesh is not None and self.table is not None else []
        return [*chains_of(each.area for each in self.layers), *water]

    @property
    def leaps(self) -> list[float]:
        return [each.number(key) for each in self.strips for key in ("Start", "End")]

    def is_under(self, area: BaseGeometry, line: Floats | None) -> bool:
        return line is not None and area.intersection(beyond(line, self.ground, -1)).area > area.area / 2

    def pore_pressure(self, layer: Layer, part: BaseGeometry, points: Floats) -> Floats:
        """In a `part` of a layer that lies on one side of every line across which it leaps."""
        if self.table is None:
            return np.zeros(len(points))
        if self.mesh is not None:
            excess = self.excess(layer, points) * self.is_under(part, self.table)
            return np.asarray(np.maximum(self.mesh(points), 0) + excess)
        (x, y), table = points.T, level_at(self.table, points[:, 0])
        top = np.minimum(table, level_at(self.surface, x))
        levels = np.array([top, *(np.minimum(level_at(each.line, x), top) for each in self.references)])
        sides = [each.below if self.is_under(part, each.line) else each.above for each in self.references]
        heads = np.array([table, *(level_at(each, x) for each in sides)])
        order = np.argsort(-levels, axis=0, kind="stable")
        levels, heads = (np.take_along_axis(each, order, axis=0) for each in (levels, heads))
        upper = np.maximum((levels >= y).sum(axis=0) - 1, 0), np.arange(len(x))
        lower = np.minimum(upper[0] + 1, len(levels) - 1), upper[1]
        share = np.clip(levels[upper] - y, 0, levels[upper] - levels[lower]) / (levels[upper] - levels[lower] + 1e-300)
        head = heads[upper] + share * (heads[lower] - heads[upper])
        steady = self.water_weight * np.maximum(head - y, 0) * (y <= table)
        return np.asarray(steady + self.excess(layer, points) * self.is_under(part, self.table))

    def excess(self, layer: Layer, points: Floats) -> Floats:
        """Of the loads and the layers under which it has not yet consolidated."""
        found = np.zeros(len(points))
        for load in self.strips:
            found += _lacking(load, layer) * _pressure_of(load, points)
        for fill, lacking in self.fresh_on(layer):
            found += lacking * self._weight_of([fill], points, buoyant=True)
        return found

    def fresh_on(self, layer: Layer) -> list[tuple[Layer, float]]:
        loads = by_key(self.loads.children("LayerLoads"), "LayerId")
        shares = [(each, _lacking(loads[each.number], layer)) for each in self.layers if each.number in loads]
        return [(each, lacking) for each, lacking in shares if lacking]

    def has_excess(self, layer: Layer) -> bool:
        return bool(self.fresh_on(layer)) or any(_lacking(load, layer) for load in self.strips)

    def effective_stress(self, layer: Layer, part: BaseGeometry, points: Floats) -> Floats:
        total = self._weight_of(self.layers, points) + sum(_pressure_of(load, points) for load in self.strips)
        if self.table is not None:
            pond = level_at(self.table, points[:, 0]) - level_at(self.surface, points[:, 0])
            total += self.water_weight * np.maximum(pond, 0)
        return np.maximum(total - self.pore_pressure(layer, part, points), 0)

    def _weight_of(self, layers: list[Layer], points: Floats, buoyant: bool = False) -> Floats:
        areas, (dry, wet) = [each.area for each in layers], np.transpose([each.weights for each in layers])
        if self.table is None:
            return weight_above(areas, list(dry), points)
        under = beyond(self.table, self.ground, -1)
        more = wet - dry - buoyant * self.water_weight
        return weight_above([*areas, *(areas_of(each & under) for each in areas)], [*dry, *more], points)


def _lacking(load: Entry, layer: Layer) -> float:
    degrees = by_key(load.children("Consolidations"), "LayerId")
    return 1 - degrees[layer.number].number("Degree") / 100 if layer.number in degrees else 0


def _pressure_of(load: Entry, points: Floats) -> Floats:
    start, end = np.sort(load.numbers("Start", "End"))
    return np.asarray(load.number("Magnitude") * ((points[:, 0] > start) & (points[:, 0] < end)))
