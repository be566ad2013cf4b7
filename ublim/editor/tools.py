"""What can be drawn, and the entries that it makes. No strength, weight or load is made up: the check asks for it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
import shapely
from pydantic import BaseModel, FiniteFloat

from ublim.editor.edits import NAMED, Edit
from ublim.errors import InputError, Key
from ublim.problem.file import parse
from ublim.problem.members.names import HOLDERS
from ublim.readers.slopes.outlines import parted

# Of a line's length: the page rounds a point that it snaps to one.
_SNAPPED = 1e-6


@dataclass(frozen=True)
class Tool:
    """It gives the `key` of an entry of that `table`, from `least` points or more. A `straight` one ends with two."""

    label: str
    table: str
    key: str
    hint: str
    least: int = 2
    straight: bool = False


TOOLS = (
    Tool("Surface", "ground", "surface", "Draw the ground's surface from one side to the other."),
    Tool(
        "Layer", "ground", "top", "Draw the top of a layer across the ground, or give one point for a level.", least=1
    ),
    Tool("Water", "water", "table", "Draw the water table across the ground, or give one point for a level.", least=1),
    Tool("Load", "loads", "line", "Draw the loaded stretch with all its corners, or one point for a force.", least=1),
    Tool("Footing", "bodies", "line", "Draw a rigid body without thickness, on the ground or in it."),
    Tool("Body", "bodies", "polygon", "Draw the corners of a rigid body.", least=3),
    Tool("Wall", "walls", "line", "Draw a wall that can bend."),
    Tool("Anchor", "reinforcement", "line", "Draw an anchor, a nail or a geogrid, from its head.", straight=True),
    Tool("Strut", "struts", "line", "Draw a prop or a tie.", straight=True),
    Tool("Pile", "piles", "line", "Draw a row of piles.", straight=True),
    Tool("Crack", "cracks", "line", "Draw an open crack."),
    Tool("Support", "supports", "line", "Draw a support on the outline. Once there is one, no other is assumed."),
    Tool("Region", "regions", "polygon", "Draw the corners of a region of soil.", least=3),
)


class Drawn(BaseModel):
    """The `points` that were drawn with a `tool`."""

    tool: str
    points: list[tuple[FiniteFloat, FiniteFloat]]


def edits_for(drawn: Drawn, text: str) -> tuple[list[Edit], Key]:
    """With the entry that is then to be filled in."""
    tool, data = next((each for each in TOOLS if each.label == drawn.tool), None), parse(text)
    if tool is None or len(drawn.points) < tool.least:
        raise InputError("That takes more points.")
    try:
        return _edits(tool, [list(each) for each in drawn.points], data)
    except (LookupError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError) as error:
        raise error if isinstance(error, InputError) else InputError("Mend the mistake in the file first.") from None


def _edits(tool: Tool, points: list[list[float]], data: dict[str, Any]) -> tuple[list[Edit], Key]:
    material = ("materials", _unused("soil", data.get("materials", ())))
    new_material = Edit(action="set", path=material, value={})
    if tool.key == "table":
        outlines = [data.get("ground", {}).get("surface", ()), *(each["polygon"] for each in data.get("regions", ()))]
        across = [point[0] for outline in outlines if not isinstance(outline, str) for point in outline]
        if len(points) == 1 and not across:
            raise InputError("A level needs the ground to run across. Draw that first, or draw the table as a line.")
        line = points if len(points) > 1 else [[x, points[0][1]] for x in (min(across), max(across))]
        return [Edit(action="set", path=("water", "table"), value=line)], ("water",)
    if tool.table in ("ground", "regions") and "geometry" in data:
        raise InputError("The soil comes from the file in [geometry]: change it there.")
    if tool.key == "top":
        if data.get("regions"):
            return [new_material, *_cut(data["regions"], points, material[1])], material
        if "ground" not in data:
            raise InputError("Draw the surface first.")
        return [new_material, _layer(data["ground"]["layers"], points, material[1])], material
    if tool.table == "ground":
        if data.get("regions"):
            raise InputError("This model is made of regions: drag their corners, or draw another.")
        if "ground" in data:
            return [Edit(action="set", path=("ground", "surface"), value=points)], ("ground",)
        width, height = np.ptp(points, axis=0)
        base = round(min(y for _, y in points) - float(f"{max(height, width / 5):.1g}"), 6)
        ground = {"surface": points, "base": base, "layers": [{"material": material[1]}]}
        return [new_material, Edit(action="set", path=("ground",), value=ground)], material
    entries = data.get(tool.table, [])
    entry: dict[str, Any] = _load(points, data) if tool.table == "loads" else {tool.key: points}
    if tool.table == "reinforcement" and (holder := _holder(points[:1], data)):
        entry["head"] = holder[1]
    if tool.table in NAMED:
        taken = [each.get("name") for table in NAMED for each in data.get(table, ())]
        entry = {"name": _unused(tool.label.lower(), taken)} | entry
    place = (tool.table, len(entries))
    if tool.table != "regions":
        return [Edit(action="insert", path=place, value=entry)], place
    if "ground" in data:
        raise InputError("This model is made of a surface and layers: draw a layer.")
    return [new_material, Edit(action="insert", path=place, value={"material": material[1]} | entry)], material


def _holder(points: list[list[float]], data: dict[str, Any]) -> tuple[str, str] | None:
    """The table and the name of the one body, wall or pile that these points were snapped to."""
    drawn, found = shapely.LineString([*points, points[-1]]), []
    for table, entry in ((key, each) for key in HOLDERS for each in data.get(key, ())):
        if isinstance(corners := entry.get("polygon", entry.get("line")), list):
            shape = shapely.Polygon(corners) if "polygon" in entry else shapely.LineString(corners)
            found += [(table, entry["name"])] * shape.buffer(_SNAPPED * shape.length).covers(drawn)
    return found[0] if len(found) == 1 else None


def _load(points: list[list[float]], data: dict[str, Any]) -> dict[str, Any]:
    """A rigid body takes only a force. That is left blank, to be asked for."""
    holder = _holder(points, data)
    entry = {"body": holder[1]} if holder else {}
    if len(points) > 1 and not (holder and holder[0] == "bodies"):
        return entry | {"line": points}
    middle = shapely.LineString(points).interpolate(0.5, normalized=True).coords[0] if points[1:] else points[0]
    return entry | {"force": "", "at": np.round(middle, 8).tolist()}


def _layer(layers: list[dict[str, Any]], points: list[list[float]], material: str) -> Edit:
    """They are listed from the top down."""

    def level(top: Any) -> float:
        return float(np.mean(np.array(top)[:, 1])) if isinstance(top, list) else float(top)

    place = 1 + sum(level(each["top"]) > level(points) for each in layers[1:])
    layer = {"material": material, "top": points if len(points) > 1 else points[0][1]}
    return Edit(action="insert", path=("ground", "layers", place), value=layer)


def _cut(regions: list[dict[str, Any]], points: list[list[float]], material: str) -> list[Edit]:
    """Of each region that the line crosses, what is under it is given to the new material."""
    areas = [shapely.Polygon(each["polygon"], each.get("holes")) for each in regions]
    ground, line = shapely.union_all(areas), np.array(points if points[0] <= points[-1] else points[::-1])
    if (np.diff(line[:, 0]) < 0).any():
        raise InputError("The top of a layer cannot double back. Draw it from one side to the other.")
    if len(line) > 1 and shapely.contains_xy(ground.buffer(-1e-6 * ground.length), line[[0, -1]]).any():
        raise InputError("That line ends in the soil. Draw it right across.")
    edits, added = [], []
    for index, area in enumerate(areas):
        above, below = parted(area, line, ground)
        if not (above.is_empty or below.is_empty):
            first, *others = _regions(above, regions[index]["material"])
            own = ("regions", index)
            edits += [Edit(action="remove", path=(*own, "holes"))]
            edits += [Edit(action="set", path=(*own, key), value=each) for key, each in first.items()]
            added += [*others, *_regions(below, material)]
    if not added:
        raise InputError("That line crosses no region.")
    ends = enumerate(added, len(regions))
    return edits + [Edit(action="insert", path=("regions", index), value=each) for index, each in ends]


def _regions(area: shapely.Geometry, material: str) -> Iterator[dict[str, Any]]:
    for part in shapely.get_parts(area):
        outline, *holes = (shapely.get_coordinates(ring)[:-1].round(8).tolist() for ring in shapely.get_rings(part))
        yield {"material": material, "polygon": outline} | ({"holes": holes} if holes else {})


def _unused(stem: str, taken: Iterable[object]) -> str:
    names = list(taken)
    return next(name for number in count(1) if (name := stem + f"_{number}" * (number > 1)) not in names)
