"""Names of a drawing's layers, or of a mesh's groups, in the place of points."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from ublim.base.arrays import Floats
from ublim.base.shapes import as_pieces
from ublim.errors import InputError, Key, suggest
from ublim.notices import of_drawings
from ublim.problem.table import Table
from ublim.readers.drawing import Drawing
from ublim.readers.loops import closed_areas

# The keys that take points, in each table. Those of a list take several names.
_KEYS = {
    "regions": ("polygon", "holes"),
    "supports": ("line",),
    "bodies": ("line", "polygon"),
    "restraints": ("at",),
    "loads": ("line", "at"),
    "cracks": ("line",),
    "reinforcement": ("line",),
    "walls": ("line",),
    "struts": ("line",),
    "piles": ("line",),
    "blocks": ("polygon",),
    "water": ("table", "dry", "wet"),
    "ground": ("surface", "base", "layers"),
    "layers": ("top",),
}
_LISTS = ("holes", "dry", "wet")
# In these, each stretch or loop of a layer becomes an entry of its own.
_REPEATED = ("regions", "supports", "restraints", "loads", "cracks", "reinforcement", "struts", "blocks")


def names_in(tables: Mapping[str, Any], path: Key = ()) -> Iterator[tuple[Key, str]]:
    """Each name with its key, whether the tables are still plain data or not."""
    for table in (each for each in _KEYS if each in tables):
        many = isinstance(tables[table], list | tuple)
        for index, entry in enumerate(tables[table] if many else [tables[table]]):
            own, place = vars(entry) if isinstance(entry, Table) else entry, (*path, table, *[index] * many)
            for key in _KEYS[table] if isinstance(own, dict) else ():
                values = own[key] if key in _LISTS and isinstance(own.get(key), list | tuple) else [own.get(key)]
                if key == "layers":
                    yield from names_in(own, place)
                else:
                    yield from (((*place, key), each) for each in values if isinstance(each, str))


def refuse_names(tables: Mapping[str, Any]) -> None:
    for key, name in names_in(tables):
        raise InputError("names a layer or curve, but there is no geometry file. Give its points.", key, name)


def with_points(tables: dict[str, Any], drawing: Drawing, path: Key = ()) -> dict[str, Any]:
    """The same tables without names. What is done to a layer is added to the drawing's notices."""
    found = dict(tables)
    for table in {str(key[0]) for key, _ in names_in(tables)}:
        if isinstance(tables[table], list | tuple):
            places = [(each, (*path, table, index)) for index, each in enumerate(tables[table])]
            found[table] = [own for each, place in places for own in _Entry(drawing, table, place).resolved(each)]
        else:
            (found[table],) = _Entry(drawing, table, (*path, table)).resolved(tables[table])
    return found


@dataclass(frozen=True)
class _Entry:
    drawing: Drawing
    table: str
    place: Key
    holes: list[list[Floats]] = field(default_factory=list)

    def resolved(self, entry: Any) -> list[Any]:
        if not any(names_in({self.table: entry})):
            return [entry]
        own = {key: getattr(entry, key) for key in entry.model_fields_set} if isinstance(entry, Table) else dict(entry)
        own = with_points(own, self.drawing, self.place) if self.table == "ground" else own
        for key in (each for each in _LISTS if own.get(each) is not None):
            given = [own[key]] if isinstance(own[key], str) else own[key]
            own[key] = [
                each for name in given for each in (self._shapes(key, name) if isinstance(name, str) else [name])
            ]
        entries = [own]
        for key in (each for each in _KEYS[self.table] if each != "layers" and isinstance(own.get(each), str)):
            shapes = self._shapes(key, own[key])
            pressure = own.get("pressure")
            varies = isinstance(pressure, list | tuple) and len(pressure) == 2 and pressure[0] != pressure[1]
            if len(shapes) > 1 and (self.table not in _REPEATED or varies):
                reason = f"is in {len(shapes)} separate stretches. Join them, or give each a name of its own."
                raise InputError(reason, (*self.place, key), own[key])
            if len(shapes) > 1 and key == "at":
                self.drawing.notices.append(of_drawings.several_points(own[key], len(shapes)))
            entries = [each | {key: shape} for each in entries for shape in shapes]
        if self.table == "regions" and isinstance(own.get("polygon"), str):
            entries = [
                each | {"holes": [*holes, *self._within(each)]}
                for each, holes in zip(entries, self.holes[-len(entries) :], strict=True)
            ]
        return entries

    def _within(self, region: dict[str, Any]) -> list[Any]:
        """Each of a layer's loops takes the holes that lie in it."""
        outline = shapely.Polygon(region["polygon"])
        return [each for each in region.get("holes", ()) if outline.intersects(shapely.MultiPoint(each))]

    def _shapes(self, key: str, name: str) -> list[Floats]:
        drawing, is_point = self.drawing, key in ("at", "dry", "wet")
        known: Mapping[str, Any] = drawing.points if is_point else drawing.curves
        own = next((each for each in known if each.casefold() == name.casefold()), None)
        if own is None:
            hidden = name.casefold() in map(str.casefold, drawing.hidden)
            remedy = "Its layer is frozen or off. Switch it on." if hidden else suggest(name, known)
            raise InputError(
                f"is no {'point' if is_point else 'curve'} of the geometry. {remedy}", (*self.place, key), name
            )
        if key not in ("polygon", "holes"):
            return list(known[own])
        try:
            ends = np.vstack([as_pieces(each) for each in known[own]])
            areas = closed_areas(own, ends, drawing.tolerance, drawing.notices)
        except InputError as error:
            raise InputError(f"the geometry {error.reason}", (*self.place, key), name) from None
        outlines = [rings_of(each) for each in areas]
        if any(len(each) > 1 for each in outlines) and (self.table, key) != ("regions", "polygon"):
            raise InputError(
                "has a loop inside another, and can have no hole. Keep one loop.", (*self.place, key), name
            )
        self.holes.extend(each[1:] for each in outlines)
        return [each[0] for each in outlines]


def rings_of(area: shapely.Polygon) -> list[Floats]:
    """Its outline, and then its holes."""
    return [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(area)]
