"""Drawing what holds the bodies: `free`, restraints, and where they bear on one another or on a support."""

import numpy as np
from matplotlib.lines import Line2D

from ublim.problem.problem import FREEDOMS
from ublim.report.draw_section import Drawing
from ublim.report.text import plain

_HOLD, _BEARING = "#c2185b", "#e07b00"


def draw_holds(drawing: Drawing) -> None:
    section, ax, size = drawing.section, drawing.ax, drawing.span / 45
    for body, point, fixes in zip(section.holds.body, section.holds.points, section.holds.fixes, strict=True):
        centre = section.frame.to_user(point)
        # A link with a bar at each end, as it holds both ways.
        for axis in np.eye(2)[fixes[:2]]:
            ends = centre + np.outer([-1, 1], axis) * size
            ax.plot(
                *ends.T,
                color=_HOLD,
                linewidth=1.4,
                marker="|" if axis[0] else "_",
                markersize=7,
                markeredgewidth=1.4,
                zorder=8,
            )
        style = {"color": _HOLD, "marker": "s" if fixes[2] else "o", "markerfacecolor": _HOLD if fixes[2] else "white"}
        mark = ax.plot(*centre, linewidth=0, markersize=5.5, zorder=8.5, **style)[0]  # type: ignore[arg-type]
        held = " and ".join(np.array(FREEDOMS)[fixes])
        name = plain(drawing.problem.bodies[body].name)
        drawing.legend.append((mark, f"{name} held in {held} at {section.frame.near(point)}"))
    abutments = section.abutments
    for friction in np.unique(abutments.friction):
        points = section.frame.to_user(abutments.points[abutments.friction == friction])
        ax.plot(*points.T, "D", color=_BEARING, markersize=4, zorder=8)
        law = "no sliding" if np.isinf(friction) else f"friction angle {np.degrees(np.arctan(friction)):.3g}°"
        mark = Line2D([], [], color=_BEARING, marker="D", markersize=4, linewidth=0)
        drawing.legend.append((mark, f"a body bears here: no tension, {law}"))
