"""Drawing the seepage: its open water, drains, free surface and flow net."""

from typing import Any

import numpy as np
import shapely
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from ublim.report.draw_section import INK, Drawing
from ublim.report.draw_water import WATER, draw_ponds
from ublim.results.seepage import Discharge, discharge_of
from ublim.section.flow import Flow
from ublim.section.flows import kept_flow

_CHANNELS, _DROPS = 6, 14


def draw_seepage(drawing: Drawing, with_net: bool) -> None:
    """Its ponds, drains and free surface; and `with_net`, its lines of flow and of equal head, and its exits."""
    section, seepage, flow = drawing.section, drawing.problem.seepage, kept_flow(drawing.problem)
    if seepage is None or flow is None:
        return
    draw_ponds(drawing)
    surface = flow.free_surface(section.ends[section.sides[:, 1] < 0])
    if surface:
        lines = [section.frame.to_user(shapely.get_coordinates(each)) for each in surface]
        drawing.lines(lines, WATER, 1.3, "free surface", (0, (6, 2)), zorder=4.5)
    if seepage.drains:
        drawing.lines([np.array(each.line) for each in seepage.drains], "#00897b", 2.4, "drain")
    found = discharge_of(drawing.problem)
    if with_net and found is not None and found.discharge:
        _net(drawing, flow, found)


def _net(drawing: Drawing, flow: Flow, found: Discharge) -> None:
    frame, ax = drawing.section.frame, drawing.ax
    x, y = frame.to_user(flow.points).T
    dry = (flow.depths[flow.triangles] < -1e-9).any(axis=1)
    heads = flow.heads * frame.length + frame.origin[1]
    wet = heads[flow.triangles[~dry]]
    if not len(wet):
        return
    levels = np.array(MaxNLocator(_DROPS).tick_values(wet.min(), wet.max()))
    levels = levels[np.abs(levels - wet.min() - np.ptp(wet) / 2) < 0.499 * np.ptp(wet)]
    contours = ax.tricontour(
        Triangulation(x, y, flow.triangles, dry),
        heads,
        levels,
        colors=INK,
        linewidths=0.45,
        linestyles="solid",
        zorder=3,
    )
    contours.clabel(levels[::2], fontsize=7, fmt="%g")
    drawing.legend.append((Line2D([], [], color=INK, linewidth=0.45), f"equal head ({drawing.units['length']})"))

    stream, step = flow.stream * frame.length * frame.breadth, found.discharge / _CHANNELS
    hidden = dry | np.isnan(stream[flow.triangles]).any(axis=1)
    if not hidden.all():
        shown = stream[flow.triangles[~hidden]]
        levels = np.arange(shown.min() + step, shown.max() - step / 2, step)
        mesh = Triangulation(x, y, flow.triangles, hidden)
        ax.tricontour(mesh, np.nan_to_num(stream), levels, colors=WATER, linewidths=0.8, linestyles="solid", zorder=3)
        drawing.legend.append((Line2D([], [], color=WATER, linewidth=0.8), f"flow lines, {step:.3g} between each two"))
    style: dict[str, Any] = {"color": WATER, "marker": "o", "markersize": 5, "linewidth": 0}
    rising = [each.highest for each in found.exits if each.highest[1] > each.lowest[1]]
    if rising:
        ax.plot(*np.transpose(rising), zorder=7, **style)
        drawing.legend.append((Line2D([], [], **style), "the highest point at which water leaves"))
