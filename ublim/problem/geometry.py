"""The problem's own regions and points, from a drawing, a mesh, or the ground and its layers."""

from numbers import Real
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
import shapely
from pydantic import BeforeValidator

from ublim.errors import InputError, suggest
from ublim.notices import of_drawings
from ublim.notices.notice import Notice
from ublim.problem.kept_notices import KeptNote, KeptWarning
from ublim.problem.layers import Ground, layer_areas
from ublim.problem.named_points import names_in, refuse_names, rings_of, with_points
from ublim.problem.table import Places, Point, Positive, Table
from ublim.readers.drawing import Drawing
from ublim.readers.zones import EMPTY

_Kind = TypeVar("_Kind", bound=Table)


def _listed(value: object) -> object:
    """One point in the place of a list of them."""
    lone = isinstance(value, list | tuple | np.ndarray) and any(isinstance(each, Real) for each in value)
    return [value] if lone else value


class Geometry(Table):
    """A `file` ending in .dxf or .msh, whose layers or physical surfaces are named after the materials.

    Its lengths are multiplied by `scale`; for a drawing that is by default taken from its own units. Gaps in a
    drawing of up to `tolerance` are closed. A drawing may instead have an outline and dividing lines, on `layers`, with
    a label or a hatch in each zone, or with a point in each given by material in `zones`.
    """

    file: Path
    scale: Positive | None = None
    tolerance: Positive | None = None
    layers: tuple[str, ...] | None = None
    zones: dict[str, Annotated[Places, BeforeValidator(_listed, json_schema_input_type=Places | Point)]] | None = None


class Imported(Table):
    """What is kept of what has been read: the name of any geometry file, notes on it, and a mesh's nodes."""

    name: str
    notes: tuple[KeptNote, ...] = ()
    warnings: tuple[KeptWarning, ...] = ()
    nodes: tuple[Point, ...] = ()


def make_regions(data: dict[str, Any]) -> dict[str, Any]:
    """The problem's data with `regions` in place of `geometry` and `ground`, and points in place of names."""
    if data.get("geometry") is None and data.get("ground") is None:
        return data
    materials = data.get("materials")
    if not isinstance(materials, dict) or not materials:
        raise InputError("is missing. Give a material for each layer or physical surface.", ("materials",))
    if data.get("ground") is not None and data.get("regions"):
        raise InputError("takes the place of regions. Give one of the two.", ("ground",))
    earlier = _table(Imported, "imported", data.get("imported") or {"name": ""})
    imported: dict[str, Any] = {"name": ""}
    notices = [*earlier.notes, *earlier.warnings]
    names = list(map(str, materials))
    if data.get("geometry") is not None:
        data = _with_geometry(data, _table(Geometry, "geometry", data["geometry"]), names, imported, notices)
    if data.get("ground") is not None:
        refuse_names({"ground": data["ground"]})
        areas = layer_areas(_table(Ground, "ground", data["ground"]), names, notices)
        data = data | {"regions": _regions(areas)}
    data = {key: each for key, each in data.items() if key not in ("geometry", "ground")}
    imported |= {f"{level}s": [each for each in notices if each.level == level] for level in ("note", "warning")}
    return data | {"imported": imported} if any(map(len, imported.values())) else data


def _table(kind: type[_Kind], key: str, given: object) -> _Kind:
    if isinstance(given, kind):
        return given
    if not isinstance(given, dict):
        raise InputError(f"must be a table. Give its keys under the heading [{key}].", (key,), given)
    try:
        return kind(**given)
    except InputError as error:
        error.key = (key, *error.key)
        raise


def _regions(areas: list[tuple[str, shapely.Polygon]]) -> list[dict[str, Any]]:
    return [{"material": name, "polygon": (rings := rings_of(area))[0], "holes": rings[1:]} for name, area in areas]


def _with_geometry(
    data: dict[str, Any], geometry: Geometry, materials: list[str], imported: dict[str, Any], notices: list[Notice]
) -> dict[str, Any]:
    names = list(names_in(data))
    has_soil = data.get("ground") is not None or bool(data.get("regions"))
    if has_soil and not names:
        raise InputError("takes the place of regions. Give one of the two.", ("geometry",))
    for key in ("layers", "zones"):
        if getattr(geometry, key) is not None and (has_soil or geometry.file.suffix.lower() == ".msh"):
            raise InputError("is only for a drawing that gives the soil. Remove it.", ("geometry", key))
    for name in (geometry.zones or {}).keys() - {*materials, *EMPTY}:
        raise InputError(f"unknown material. {suggest(name, [*materials, 'void'])}", ("geometry", "zones", name))
    named = [name for _, name in names]
    solids = [name for key, name in names if (key[0], key[-1]) == ("bodies", "polygon")]
    try:
        drawing = _read(geometry, [] if has_soil else materials, named, solids, data.get("units"))
    except InputError as error:
        raise InputError(error.reason, ("geometry", "file"), geometry.file.name) from None
    data = with_points(data, drawing)
    if not has_soil:
        data["regions"] = _regions([(name, area) for name, areas in drawing.areas.items() for area in areas])
    used = {each.casefold() for each in (*named, *drawing.borders)}
    unused = sorted(name for name in drawing.curves if name.casefold() not in used)
    file = geometry.file.name
    # A loop that nothing uses may be a soil that was forgotten.
    loops = [name for name in unused if any((line[0] == line[-1]).all() for line in drawing.curves[name])]
    loops *= geometry.layers is None
    imported |= {"name": file, "nodes": drawing.nodes}
    notices += drawing.notices + [of_drawings.layers_not_used(file, unused)] * bool(unused)
    notices += [of_drawings.unused_loop(file, name, has_soil) for name in loops]
    return data


def _read(geometry: Geometry, materials: list[str], named: list[str], solids: list[str], units: object) -> Drawing:
    from ublim.readers.dxf import Wanted, read_dxf
    from ublim.readers.msh import read_msh

    kind, system = geometry.file.suffix.lower(), "US" if units == "US" else "SI"
    if kind == ".dxf":
        wanted = Wanted(
            materials, named, solids, system, geometry.scale, geometry.tolerance, geometry.layers, geometry.zones or {}
        )
        return read_dxf(geometry.file, wanted)
    if kind != ".msh":
        raise InputError("is of a kind that is not read. Save it as .dxf, or mesh it and save it as .msh.")
    if geometry.tolerance is not None:
        raise InputError("is a mesh, which has no gaps to close. Remove the tolerance.")
    return read_msh(geometry.file, materials, geometry.scale)
