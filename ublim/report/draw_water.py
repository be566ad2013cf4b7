"""Drawing the water as it was read: the table, where it stands, and every pressure that it puts on a face."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch

from ublim.base.arrays import Floats, norm, turn_left
from ublim.report.draw_section import Drawing, spaced
from ublim.report.forces import pore_pressures
from ublim.report.text import plain
from ublim.section.section import Pressures, Section
from ublim.section.water_table import WaterTable

WATER, _PORE = "#1f78c8", "#7b3fa0"
# As shares of the view: how far the greatest pressure is drawn from its face, and a pond beyond the model's edge.
_REACH, _BEYOND = 0.06, 0.07
# In the same way: a table that is further above or below the model is left out, and its level is written instead.
_FAR = 0.25


def draw_water(drawing: Drawing) -> None:
    section, water = drawing.section, drawing.section.water
    if len(water.table):
        draw_ponds(drawing)
        _table(drawing)
    for name, material in drawing.problem.materials.items():
        if material.water_table is not None and name in section.soils.names:
            style: dict[str, Any] = {"color": _PORE, "linewidth": 1.1, "linestyle": (0, (6, 2, 1, 2))}
            drawing.ax.plot(*np.transpose(material.water_table), zorder=4.5, **style)
            drawing.legend.append((Line2D([], [], **style), f"piezometric line of {plain(name)}"))
    for x, y in section.frame.to_user(water.dry):
        drawing.ax.text(
            x, y, "dry", color=WATER, fontsize=8, style="italic", ha="center", va="center", zorder=7, clip_on=True
        )
    on_bodies = pore_pressures(section)
    greatest = max(np.abs(each.head).max(initial=0) for each in (water.pressures, on_bodies))
    for pressures, colour, name in (
        (water.pressures, WATER, "open water"),
        (on_bodies, _PORE, f"pore pressure on a {'wall' if drawing.problem.walls else 'body'}"),
    ):
        if len(pressures.body):
            _diagram(drawing, pressures, greatest, colour)
            size = np.abs(pressures.head).max() * water.unit_weight
            patch = Patch(facecolor=(colour, 0.25), edgecolor=colour, linewidth=0.5, hatch="|||")
            drawing.legend.append((patch, f"{name}, up to {float(f'{size:.3g}'):g} {drawing.units['stress']}"))


def _view(section: Section) -> tuple[float, float, float, float]:
    """The left, bottom, right and top of the water that is drawn."""
    water = section.water
    pressed = water.pressures.ends.reshape(-1, 2)
    left, right = np.sort(np.append(section.vertices[:, 0], pressed[:, 0]))[[0, -1]]
    chords = water.pressures.ends[:, 1] - water.pressures.ends[:, 0]
    # The pond is shown past an edge only if it presses on that edge.
    for sign, edge in ((-1, left), (1, right)):
        if (
            (sign * chords[:, 1] > np.abs(chords[:, 0]))
            & (np.abs(water.pressures.ends[..., 0] - edge).min(axis=1) < 1e-3)
        ).any():
            left, right = left - _BEYOND * (sign < 0), right + _BEYOND * (sign > 0)
    bottom, top = np.sort(np.append(section.vertices[:, 1], pressed[:, 1]))[[0, -1]] + [-_FAR, _FAR]
    return left, bottom, right, top


def ponds_in_view(section: Section) -> list[shapely.Geometry]:
    water, (left, _, right, top) = section.water, _view(section)
    if not len(water.pressures.body):
        return []
    # What lies under an uneven base is rigid ground, not water.
    base = section.supports.faces.ends[section.supports.faces.outwards[:, 1] < -0.1]
    below = shapely.union_all(shapely.polygons(np.concatenate([base, base[:, ::-1] - [0, 1e3]], axis=1)))
    box = shapely.box(left, water.pressures.ends[..., 1].min(), right, top)
    return [
        each for each in shapely.get_parts(shapely.intersection(water.ponds, box).difference(below)) if each.area > 0
    ]


def draw_ponds(drawing: Drawing) -> None:
    for pond in ponds_in_view(drawing.section):
        drawing.ax.add_patch(PathPatch(drawing.path(pond), facecolor=(WATER, 0.12), linewidth=0, zorder=0.5))


def table_in_view(section: Section) -> tuple[shapely.Geometry, shapely.Geometry]:
    """The part of the table that is near enough to be drawn, and the whole of it."""
    left, bottom, right, top = _view(section)
    line = shapely.clip_by_rect(
        shapely.LineString(WaterTable(section.water.table).extended(1)), left - 1e-9, -1e9, right + 1e-9, 1e9
    )
    return shapely.clip_by_rect(line, left - 1, bottom, right + 1, top), line


def _table(drawing: Drawing) -> None:
    section = drawing.section
    seen, line = table_in_view(section)
    style: dict[str, Any] = {"color": WATER, "linewidth": 1.1, "linestyle": (0, (6, 2))}
    for part in shapely.get_parts(seen):
        drawing.ax.plot(*section.frame.to_user(shapely.get_coordinates(part)).T, zorder=4.5, **style)
    label = "water table"
    if shapely.is_empty(seen):
        levels = section.frame.to_user(shapely.get_coordinates(line))[:, 1]
        level = " to ".join(dict.fromkeys(f"{each:.6g}" for each in (levels.min(), levels.max())))
        label += f", out of view at y = {level} {drawing.units['length']}"
    drawing.legend.append((Line2D([], [], **style), label))


def _diagram(drawing: Drawing, pressures: Pressures, greatest: float, colour: str) -> None:
    """On the side from which the water presses, as wide as the pressure is great."""
    ends = drawing.section.frame.to_user(pressures.ends)
    chords = ends[:, 1] - ends[:, 0]
    widths: Floats = -pressures.head[..., None] * (turn_left(chords) / norm(chords)[:, None])[:, None]
    # A shallow pond is not made to look deep: its diagram is as tall as its head, if that can be seen.
    reach = np.clip(greatest * drawing.section.frame.length, _REACH * drawing.span / 5, _REACH * drawing.span)
    outer = ends + widths * reach / greatest
    shapes = np.concatenate([ends, outer[:, ::-1]], axis=1)
    drawing.ax.add_collection(
        PolyCollection(list(shapes), facecolors=(colour, 0.22), linewidths=0, antialiased=False, zorder=5.5)
    )
    piece, share = spaced(ends, drawing.span / 110)
    ticks = np.stack(
        [each[piece, 0] + share[:, None] * (each[piece, 1] - each[piece, 0]) for each in (ends, outer)], axis=1
    )
    drawing.ax.add_collection(LineCollection([*outer, *ticks], colors=colour, linewidths=0.45, zorder=5.5))
