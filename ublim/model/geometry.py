"""Geometry from a drawing or a mesh, turned into the problem's own regions and lines."""

from pathlib import Path
from typing import Any

import shapely

from ublim.errors import InputError, suggest
from ublim.model.materials import Positive
from ublim.model.table import Point, Table
from ublim.readers.drawing import Drawing

_WITH_LINES = ("supports", "loads", "bodies", "cracks", "reinforcement")


class Geometry(Table):
    """A `file` ending in .dxf or .msh, whose layers or physical surfaces are named after the materials.

    Its lengths are multiplied by `scale`; for a drawing that is by default taken from its own units. Gaps in a
    drawing of up to `tolerance` are closed.
    """

    file: Path
    scale: Positive | None = None
    tolerance: Positive | None = None


class Imported(Table):
    """What is kept of a `Geometry` once it has been read: the file's name, notes on it, and a mesh's nodes."""

    name: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    nodes: tuple[Point, ...] = ()


def import_geometry(data: dict[str, Any]) -> dict[str, Any]:
    """The problem's data with `regions` in place of `geometry`, and points in place of the names of curves."""
    data, given = dict(data), data["geometry"]
    if not isinstance(given, dict | Geometry):
        raise InputError("must be a table. Give its file under the heading [geometry].", ("geometry",), given)
    if data.get("regions"):
        raise InputError("takes the place of regions. Give one of the two.", ("geometry",))
    materials = data.get("materials")
    if not isinstance(materials, dict) or not materials:
        raise InputError("is missing. Give a material for each layer or physical surface.", ("materials",))
    try:
        geometry = given if isinstance(given, Geometry) else Geometry(**given)
    except InputError as error:
        error.key = ("geometry", *error.key)
        raise
    try:
        drawing = _read(geometry, list(map(str, materials)), "US" if data.get("units") == "US" else "SI")
    except InputError as error:
        raise InputError(error.reason, ("geometry", "file"), geometry.file.name) from None

    data["regions"] = [
        {"material": name, "polygon": rings[0], "holes": rings[1:]}
        for name, areas in drawing.areas.items()
        for rings in ([shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(area)] for area in areas)
    ]
    unused = set(drawing.curves)
    for table in _WITH_LINES:
        if isinstance(data.get(table), list | tuple):
            data[table] = [
                each
                for index, entry in enumerate(data[table])
                for each in _with_points(entry, table, index, drawing, unused)
            ]
    notes = drawing.notes + [f"Not used from {geometry.file.name}: {', '.join(map(repr, sorted(unused)))}."] * bool(
        unused
    )
    # A loop that nothing uses may be a soil that was forgotten.
    loops = [name for name in sorted(unused) if any((line[0] == line[-1]).all() for line in drawing.curves[name])]
    warnings = [f"{name!r} in {geometry.file.name} encloses an area, but no material has that name." for name in loops]
    del data["geometry"]
    return data | {
        "imported": {"name": geometry.file.name, "notes": notes, "warnings": warnings, "nodes": drawing.nodes}
    }


def _read(geometry: Geometry, materials: list[str], units: str) -> Drawing:
    from ublim.readers.dxf import read_dxf
    from ublim.readers.msh import read_msh

    kind = geometry.file.suffix.lower()
    if kind == ".dxf":
        return read_dxf(geometry.file, materials, units, geometry.scale, geometry.tolerance)
    if kind != ".msh":
        raise InputError("is of a kind that is not read. Save it as .dxf, or mesh it and save it as .msh.")
    if geometry.tolerance is not None:
        raise InputError("is a mesh, which has no gaps to close. Remove the tolerance.")
    return read_msh(geometry.file, materials, geometry.scale)


def _with_points(entry: Any, table: str, index: int, drawing: Drawing, unused: set[str]) -> list[Any]:
    """One entry for each separate stretch of a named curve."""
    own = entry.model_dump(exclude_unset=True) if isinstance(entry, Table) else entry
    if not isinstance(own, dict) or not isinstance(own.get("line"), str):
        return [entry]
    name = next((each for each in drawing.curves if each.casefold() == own["line"].casefold()), None)
    if name is None:
        raise InputError(
            f"is no curve of the geometry. {suggest(own['line'], drawing.curves)}", (table, index, "line"), own["line"]
        )
    unused.discard(name)
    pressure = own.get("pressure")
    varies = isinstance(pressure, list | tuple) and len(pressure) == 2 and pressure[0] != pressure[1]
    if len(drawing.curves[name]) > 1 and (table == "bodies" or varies):
        reason = f"is in {len(drawing.curves[name])} separate stretches. Give each a name of its own."
        raise InputError(reason, (table, index, "line"), own["line"])
    return [own | {"line": line} for line in drawing.curves[name]]
