"""The materials of a section that is drawn as an outline and dividing lines, from what marks each zone."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.notices import of_drawings
from ublim.notices.notice import Notice
from ublim.readers.drawing import spell
from ublim.readers.loops import Enclosed

# What a zone without soil may be called, unless a material is.
EMPTY = ("void", "air")


@dataclass(frozen=True)
class Mark:
    """A point or an area of one `material`. A higher `rank` overrules it. Its `doubt` is told if it is used."""

    material: str
    place: BaseGeometry
    rank: int
    doubt: Notice | None = None


# A material's own loop; a label, hatch or point in the drawing; a point in the problem file.
LOOP, DRAWN, GIVEN = range(3)


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def named_by(text: str, names: Sequence[str]) -> str | None:
    """The name that a text is, but for its case and punctuation."""
    return next((name for name in names if _plain(name) == _plain(text) != ""), None)


def label_mark(text: str, point: Floats, materials: Sequence[str]) -> Mark | None:
    """From a text that is a material's name, or starts with it and goes on to its properties; or else holds it."""
    words = set(_plain(text).split())
    # A number, such as that of a level, is too common to stand for a material that is so named.
    held = {
        name: own
        for name in materials
        if (own := set(_plain(name).split())) <= words and re.search(r"[^\W\d]{2}", name)
    }
    longest = [name for name, own in held.items() if not any(own < other for other in held.values())]
    for part in (text, re.split(r"[\n,:;(]", text.strip())[0]):
        if (name := named_by(part, [*materials, *EMPTY])) and (name in longest or name not in held):
            return Mark(name, shapely.Point(point), DRAWN)
    if len(longest) != 1:
        return None
    doubt = of_drawings.loose_label(" ".join(text.split())[:60], longest[0])
    return Mark(longest[0], shapely.Point(point), DRAWN, doubt)


def marked_areas(
    ends: Floats, marks: list[Mark], materials: Sequence[str], tolerance: float, notices: list[Notice]
) -> dict[str, list[shapely.Polygon]]:
    """Every zone that the lines enclose must be marked, and as one material only."""
    enclosed = Enclosed.by(ends, tolerance)
    whole = shapely.union_all(enclosed.faces)
    open_at = " and ".join(map(spell, enclosed.loose_ends[:4]))
    closing = f" Lines end loose at {open_at}: close any gap there, or raise geometry.tolerance." * bool(open_at)
    for mark in marks:
        if mark.rank == GIVEN and not any(face.contains(mark.place) for face in enclosed.faces):
            raise InputError(
                f"has no zone around {spell(_inside(mark.place))}, the point of {mark.material!r}.{closing}"
            )
    if not enclosed.faces:
        raise InputError(f"has no lines that enclose a zone.{closing}")
    found: dict[str, list[shapely.Polygon]] = defaultdict(list)
    for face in enclosed.faces:
        own = [each for each in marks if _is_in(each, face)]
        best = max(((each.rank, not each.doubt) for each in own), default=None)
        own = [each for each in own if (each.rank, not each.doubt) == best]
        names = list(dict.fromkeys(each.material for each in own))
        if len(names) > 1:
            raise InputError(
                f"marks the zone around {spell(_inside(face))} as both {names[0]!r} and {names[1]!r}. "
                f"Divide it, or give its material in geometry.zones.{closing}"
            )
        if not names:
            raise InputError(
                f"does not say what the zone around {spell(_inside(face))} is. "
                'Put a material\'s name in it, or "void"; or '
                f"give a point in it, as in zones = {{ MATERIAL = [{spell(_inside(face))}] }}. If its lines are no "
                "borders, name the layers that are, in geometry.layers."
            )
        found[names[0]].append(face)
        notices += [each.doubt for each in own if each.doubt]
    areas = {name: list(shapely.get_parts(shapely.union_all(found[name]))) for name in materials if name in found}
    if not areas:
        raise InputError("has only empty zones. Mark each zone of soil with its material.")
    for mark in marks if all(each.rank != GIVEN for each in marks) else ():
        if mark.rank == LOOP and not any(_is_in(mark, each) for each in found.get(mark.material, ())):
            raise InputError(
                f"marks all of the loop of {mark.material!r} around {spell(_inside(mark.place))} as something else."
            )
    notices.append(of_drawings.zones_found({name: len(own) for name, own in found.items()}))
    _tell_of_doubts(enclosed, whole, marks, notices)
    return areas


def _is_in(mark: Mark, face: shapely.Polygon) -> bool:
    if isinstance(mark.place, shapely.Point):
        return face.contains(mark.place)
    return face.intersects(mark.place) and face.intersection(mark.place).area > face.area / 2


def _inside(shape: shapely.Geometry) -> Floats:
    point, size = (
        shapely.get_coordinates(shapely.point_on_surface(shape))[0],
        shapely.area(shape) / (shapely.length(shape) or 1),
    )
    return np.asarray(point.round(1 - int(np.floor(np.log10(size)))) if size else point)


def _tell_of_doubts(
    enclosed: Enclosed,
    whole: shapely.Geometry,
    marks: list[Mark],
    notices: list[Notice],
) -> None:
    enclosed.tell_of_overshoots(None, notices)
    for line in sorted(enclosed.strays, key=lambda each: -each.length)[:3]:
        notices.append(of_drawings.stray_line(line.coords[0], line.coords[-1]))
    for mark in marks:
        if mark.rank == DRAWN and not mark.doubt and not shapely.intersects(whole, mark.place):
            notices.append(of_drawings.mark_outside(mark.material, _inside(mark.place)))
