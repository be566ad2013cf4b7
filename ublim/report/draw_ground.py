"""Drawing what is in and on the ground: varying strength, the skin, the scope, cracks, soundings and earthquakes."""

from itertools import cycle
from typing import Any

import numpy as np
import shapely
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.ticker import MaxNLocator

from ublim.problem.problem import SEISMIC
from ublim.problem.varying import Variation
from ublim.report.draw_section import FIXED, INK, MULTIPLIED, Drawing
from ublim.report.draw_water import WATER
from ublim.report.text import plain
from ublim.results.comparison import is_as_imported
from ublim.section.excavation import excavated_levels
from ublim.section.scope import outside_scope
from ublim.section.site_doubts import used_variations

_STRENGTH = "#7a5c1e"
_CONTOUR_POINTS = 160
_STORED = "#d6218f"


def draw_ground(drawing: Drawing) -> None:
    _skin(drawing)
    _outside_scope(drawing)
    _unplanned_excavation(drawing)
    _cracks(drawing)
    _soundings(drawing)
    _scattered_points(drawing)
    _earthquake(drawing)
    _stored_surfaces(drawing)


def draw_contours(drawing: Drawing) -> None:
    """Of a cohesion that varies, and of a pore pressure that the water table does not show."""
    problem, section = drawing.problem, drawing.section
    materials = [problem.materials[name] for name in section.soils.names]
    given = bool(problem.water and (problem.water.pore_pressure is not None or problem.water.phreatic_correction))
    varying = [
        callable(each.cohesion) or isinstance(each.cohesion, Variation) or bool(each.shansep) for each in materials
    ]
    for column, chosen, colour, name in (
        (0, varying, _STRENGTH, "cohesion"),
        (1, [given or bool(each.ru or each.pore_pressure) for each in materials], WATER, "pore pressure"),
    ):
        if not any(chosen):
            continue
        x, y = np.meshgrid(*np.linspace(section.vertices.min(axis=0), section.vertices.max(axis=0), _CONTOUR_POINTS).T)
        points, values = np.stack([x, y], axis=-1), np.full(x.shape, np.nan)
        for zone in np.flatnonzero(chosen):
            inside = shapely.contains_xy(section.zones[zone], x, y)
            values[inside] = (
                section.soils.at(np.full(inside.sum(), zone), points[inside])[:, column] * section.frame.stress
            )
        known = values[np.isfinite(values)]
        if len(known) and np.ptp(known) > 1e-6 * np.abs(known).max():
            levels = MaxNLocator(5).tick_values(known.min(), known.max())
            places = np.moveaxis(section.frame.to_user(points), -1, 0)
            contours = drawing.ax.contour(
                *places, values, levels, colors=colour, linewidths=0.5, linestyles="dotted", zorder=3
            )
            contours.clabel(fontsize=7, fmt="%g")
            drawing.legend.append(
                (Line2D([], [], color=colour, linestyle="dotted"), f"{name} ({drawing.units['stress']})")
            )


def _scattered_points(drawing: Drawing) -> None:
    """Those within the picture of the section."""
    problem, corners = drawing.problem, drawing.section.frame.to_user(drawing.section.vertices)
    pores = [
        problem.water and problem.water.pore_pressure,
        *(each.pore_pressure for each in problem.materials.values()),
    ]
    cohesions = [each.cohesion for each in problem.materials.values()]
    for given, colour, name in ((cohesions, _STRENGTH, "cohesion"), (pores, WATER, "pore pressure")):
        if rows := [row[:2] for each in given if isinstance(each, Variation) for row in each.points or ()]:
            points = np.array(rows)
            points = points[((points >= corners.min(axis=0)) & (points <= corners.max(axis=0))).all(axis=1)]
            (mark,) = drawing.ax.plot(*points.T, "+", color=colour, markersize=4, zorder=5)
            drawing.legend.append((mark, f"points of {name}"))


def _skin(drawing: Drawing) -> None:
    section, skin = drawing.section, drawing.problem.skin
    if skin is not None and section.soils.skin.any():
        path = drawing.path(shapely.union_all(np.array(section.zones)[section.soils.skin]))
        drawing.ax.add_patch(
            PathPatch(path, facecolor=(_STRENGTH, 0.35), edgecolor=_STRENGTH, linewidth=0.4, zorder=2.2)
        )
        cohesion = "chosen in the solve" if skin.cohesion is None else f"≥ {skin.cohesion:g} {drawing.units['stress']}"
        label = f"skin: {skin.depth:g} {drawing.units['length']} deep, c {cohesion}"
        label += f", but not in {plain(', '.join(skin.leave_out))}" if skin.leave_out else ""
        drawing.legend.append((Patch(facecolor=(_STRENGTH, 0.35), edgecolor=_STRENGTH, linewidth=0.4), label))


def _outside_scope(drawing: Drawing) -> None:
    if (outside := outside_scope(drawing.section)) is not None:
        style: dict[str, Any] = {"facecolor": (1, 1, 1, 0.55), "edgecolor": "#777777", "linewidth": 0.4, "hatch": "xx"}
        drawing.ax.add_patch(PathPatch(drawing.path(outside), zorder=2.3, **style))
        drawing.legend.append((Patch(**style), "outside analysis.within: rigid and at rest"))


def _cracks(drawing: Drawing) -> None:
    if drawing.problem.cracks:
        drawing.lines([np.array(crack.line) for crack in drawing.problem.cracks], INK, 2.6, "crack")


def _soundings(drawing: Drawing) -> None:
    lines = [
        np.array([(source.x, level) for level in used.levels(source)])
        for used in used_variations(drawing.problem)
        for source in used.variation.sources or ()
        if source.x is not None and used.soil.bounds[0] <= source.x <= used.soil.bounds[2]
    ]
    if lines:
        drawing.lines(lines, _STRENGTH, 0.9, "sounding", "-.", zorder=3)


def _earthquake(drawing: Drawing) -> None:
    seismic = drawing.problem.seismic
    if seismic is not None:
        multiplied = SEISMIC in drawing.problem.analysis.on
        marker = {"left": "$←$", "right": "$→$", None: "$↔$"}[seismic.direction]
        label = f"earthquake: kh = {seismic.kh:g}, kv = {seismic.kv:g}{' × load factor' * multiplied}"
        drawing.legend.append(
            (
                Line2D([], [], color=MULTIPLIED if multiplied else FIXED, marker=marker, markersize=16, linewidth=0),
                label,
            )
        )


def _unplanned_excavation(drawing: Drawing) -> None:
    levels = excavated_levels(drawing.problem, drawing.section)
    lines = [drawing.ax.plot(*each.T, color=INK, linewidth=1, dashes=(4, 2), zorder=6)[0] for each in levels]
    drawing.legend.extend((line, "unplanned excavation, in the design check only") for line in lines[:1])


def _stored_surfaces(drawing: Drawing) -> None:
    origin = drawing.problem.origin
    if origin is not None:
        since = "" if is_as_imported(drawing.problem) else ", before the model was changed"
        for each, dashes in zip(origin.results, cycle([(5, 2), (2, 1.5), (6, 1.5, 1.5, 1.5)])):
            if each.surface:
                (line,) = drawing.ax.plot(
                    *np.transpose(each.surface), color=_STORED, linewidth=1.5, dashes=dashes, zorder=8
                )
                drawing.legend.append((line, plain(f"{origin.program}, {each.method}: {each.factor:.4g}{since}")))
