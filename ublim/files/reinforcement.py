"""A slope program's reinforcement, with what it needs here and not there: something to hold its head."""

import math
from typing import Any

import numpy as np
import shapely

from ublim.base.arrays import Floats, dot, norm, path_length
from ublim.base.shapes import as_pieces
from ublim.readers.slopes.model import Bar, Model
from ublim.readers.slopes.outlines import size_of

# Of its length: a head is at the face within this; an endless bond takes up its capacity over this; a plate's width.
_AT_FACE, _GRIP, _PLATE = 0.02, 0.05, 0.15


def reinforcement_data(model: Model) -> dict[str, list[dict[str, Any]]]:
    placed = [(bar, line) for bar in model.bars if (line := _in_the_soil(model, bar)) is not None]
    heads = np.reshape([line[0] for _, line in placed], (-1, 2))
    facings: dict[str, Floats] = {}
    bars = []
    for bar, line in placed:
        length = float(norm(line[1] - line[0]))
        bond = bar.bond if math.isfinite(bar.bond) else float(f"{bar.capacity / (_GRIP * length):.3g}")
        entry = {"name": bar.name, "line": line, "capacity": bar.capacity, "bond": float(f"{bond:.6g}")}
        entry |= {"free_length": round(length - bar.bonded, 6)} if bar.bonded < length * (1 - 1e-6) else {}
        entry |= {"spacing": bar.spacing} if bar.spacing != 1 else {}
        entry["divided"] = ["bond", "capacity"] * bar.is_divided
        if 1.01 * length < bar.bonded < math.inf:
            model.notes.append(f"The bond length of {bar.name!r} is more than it has in the soil: all of it is bonded.")
        if not math.isfinite(bar.bond):
            model.notes.append(
                f"{bar.name!r} has its whole capacity wherever it is crossed, and so is given an ample bond."
            )
        if bar.at_face > 0 and (head := _head(model, bar, line, heads, facings)) is not None:
            entry["head"] = head | ({"capacity": bar.at_face} if bar.at_face < bar.capacity else {})
        elif "free_length" in entry:
            model.unresolved.append(f"{bar.name!r} has a free length but no head, and so holds nothing. Give it one.")
        bars.append(entry)
    return {"walls": [_facing(model, name, line) for name, line in facings.items()], "reinforcement": bars}


def _in_the_soil(model: Model, bar: Bar) -> Floats | None:
    """From the end that is nearer to the face, and from where it enters the soil."""
    if min(bar.capacity, bar.bond, bar.bonded, bar.spacing) <= 0:
        model.unresolved.append(f"{bar.name!r} is left out, as it has no capacity or no bond.")
        return None
    ends, face = shapely.points(bar.line), shapely.LineString(model.surface)
    depths = shapely.distance(face, ends) * np.where(shapely.contains(model.ground, ends), 1, -1)
    line = bar.line if depths[0] <= depths[1] + 1e-9 * size_of(model.ground) else bar.line[::-1]
    within = shapely.LineString(line) & model.ground
    if within.length < 1e-3 * size_of(model.ground):
        model.unresolved.append(f"{bar.name!r} is left out, as it is not in the soil.")
        return None
    points = shapely.get_coordinates(within)
    along = dot(points - line[0], line[1] - line[0])
    kept = points[[along.argmin(), along.argmax()]]
    if norm(kept[1] - line[1]) > _AT_FACE * within.length:
        model.assumed.append(f"{bar.name!r} runs out of the soil at its far end, and is cut off there.")
    return kept


def _head(model: Model, bar: Bar, line: Floats, heads: Floats, facings: dict[str, Floats]) -> dict[str, Any] | None:
    length, point = float(norm(line[1] - line[0])), shapely.Point(line[0])
    if (gap := shapely.distance(model.ground.boundary, point)) > _AT_FACE * length:
        model.assumed.append(f"{bar.name!r} ends inside the soil, where nothing but its bond holds it.")
        return None
    if gap > 0:
        line[0] = shapely.get_coordinates(shapely.shortest_line(model.ground.boundary, point))[0]
    if (face := _falling_face(model, shapely.Point(line[0]))) is not None:
        name = next((name for name, each in facings.items() if np.array_equal(each, face)), None)
        facings[name := name or "facing" + f" {len(facings) + 1}" * bool(facings)] = face
        return {"on": name}
    loaded: list[shapely.Geometry] = [shapely.MultiLineString(list(each.pieces)) for each in model.strips]
    loaded += [shapely.Point(each.at).buffer(0.04 * np.ptp(model.ground.bounds[1::2])) for each in model.line_loads]
    loaded += [each for each in _sharp_corners(model) if each.distance(point) > _AT_FACE * length]
    apart = np.sort(norm(heads - line[0]))[1:2]
    room = min([_PLATE * length, *(0.85 * apart), *(1.7 * shapely.distance(point, each) for each in loaded)])
    if room < 1e-3 * size_of(model.ground):
        model.unresolved.append(f"{bar.name!r} has no head, as a load or another head leaves no room for a plate.")
        return None
    model.assumed.append(
        "Slices take the force of a head wherever it is given, but here it must bear on the ground. Each has a plate "
        "of an assumed width; give the real one, or a facing as a wall."
    )
    return {"width": float(f"{room:.2g}")}


def _sharp_corners(model: Model) -> list[shapely.Point]:
    """Of the outline, where it turns by over 60°. A plate that went round one would grip it."""
    corners = []
    for ring in map(shapely.get_coordinates, shapely.get_parts(model.ground.boundary.simplify(0))):
        ways = np.diff(ring, axis=0)
        ways /= norm(ways)[:, None]
        corners += [shapely.Point(each) for each in ring[:-1][dot(ways, np.roll(ways, 1, axis=0)) < 0.5]]
    return corners


def _falling_face(model: Model, head: shapely.Point) -> Floats | None:
    """The stretch of the surface round a head that is steeper than its soil's friction, if that has no cohesion."""
    keys = min(model.soils.values(), key=lambda soil: soil.area.distance(head)).keys
    if "friction_angle" not in keys or not isinstance(keys["cohesion"], float) or keys["cohesion"] > 0:
        return None
    pieces = as_pieces(model.surface)
    across, up = (pieces[:, 1] - pieces[:, 0]).T
    steep = np.sign(up) * (np.abs(up) >= across * math.tan(math.radians(keys["friction_angle"])))
    run = np.cumsum(np.diff(steep, prepend=0) != 0)
    nearest = np.argmin(shapely.distance(shapely.linestrings(pieces), head) - 1e-6 * np.abs(steep))
    own = pieces[run == run[nearest]]
    return np.vstack([own[:, 0], own[-1, 1]]) if steep[nearest] else None


def _facing(model: Model, name: str, line: Floats) -> dict[str, Any]:
    model.assumed.append(
        f"The face is too steep for soil without cohesion, which would run out between the heads. The wall {name!r} "
        "is added to hold it: rough, weightless, too strong to bend, and with no hold at its toe. Give the real one."
    )
    heaviest = max(each.keys["unit_weight"] for each in model.soils.values())
    moment = heaviest * path_length(line) ** 3
    return {"name": name, "line": line, "plastic_moment": float(f"{moment:.1g}") or 1}
