"""Drawing rigid bodies and what holds them: `free`, restraints, and their abutments."""

import numpy as np
import shapely
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ublim.base.arrays import norm, turn_left
from ublim.problem.members.bodies import FREEDOMS
from ublim.problem.problem import Load
from ublim.report.draw_section import INK, MULTIPLIED, Drawing, arrow_head
from ublim.report.text import plain
from ublim.section.reading import holder_names

_HOLD, _BEARING = "#c2185b", "#e07b00"
_PLATE, _SOLID = "#4a4a4a", "#b4b4b4"


def draw_bodies(drawing: Drawing) -> None:
    _shapes(drawing)
    _holds(drawing)


def _shapes(drawing: Drawing) -> None:
    for number, body in enumerate(drawing.problem.bodies):
        if body.polygon is not None:
            drawing.ax.fill(*np.array(body.polygon).T, facecolor=_SOLID, edgecolor=INK, linewidth=0.9, zorder=4)
        else:
            drawing.ax.plot(
                *np.array(body.line).T,
                color=_PLATE,
                linewidth=3 * _is_buried(drawing, number),
                solid_capstyle="butt",
                zorder=6,
            )
        if body.polygon is None and not _is_buried(drawing, number):
            ends = drawing.ends[drawing.section.contacts.body == number]
            along = ends[:, 1] - ends[:, 0]
            beyond = ends[:, ::-1] - drawing.thickness * (turn_left(along) / norm(along)[:, None])[:, None]
            slab = shapely.union_all(shapely.polygons(np.concatenate([ends, beyond], axis=1)))
            for ring in shapely.get_rings(shapely.get_parts(slab)):
                drawing.ax.fill(*shapely.get_coordinates(ring).T, color=_PLATE, linewidth=0, zorder=6)
        weight = f", γ = {body.unit_weight:g} {drawing.units['weight']}" if body.unit_weight else ""
        weight += "," * bool(body.length) + drawing.long(body.length)
        drawing.legend.append(
            (Patch(facecolor=_SOLID if body.polygon else _PLATE), f"{plain(body.name)} (rigid{weight})")
        )
        if body.velocity is not None:
            drawing.on_body(Load(body=body.name, force=body.velocity), MULTIPLIED)
            drawing.legend.append((arrow_head(MULTIPLIED), f"movement of {plain(body.name)}"))


def _is_buried(drawing: Drawing, body: int) -> bool:
    """Or otherwise not all on the ground, and so drawn as a line and not as a slab."""
    own = drawing.section.contacts.body == body
    length = shapely.LineString(drawing.problem.bodies[body].line).length / drawing.section.frame.length
    return bool(drawing.section.slit[own].any() or drawing.section.lengths[own].sum() < 0.99 * length)


def _holds(drawing: Drawing) -> None:
    section, ax, size = drawing.section, drawing.ax, drawing.span / 45
    for body, point, fixes in zip(
        section.bodies.holds.body, section.bodies.holds.points, section.bodies.holds.fixes, strict=True
    ):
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
        name = plain(holder_names(drawing.problem)[body])
        drawing.legend.append((mark, f"{name} held in {held} at {section.frame.near(point)}"))
    for holders, point, fixes in zip(*vars(section.links).values(), strict=True):
        (mark,) = ax.plot(
            *section.frame.to_user(point), "s" if fixes[2] else "o", color=_HOLD, markersize=5.5, zorder=8.5
        )
        first, second = (plain(holder_names(drawing.problem)[each]) for each in holders)
        drawing.legend.append((mark, f"{first} joined to {second} in {' and '.join(np.array(FREEDOMS)[fixes])}"))
    abutments = section.bodies.abutments
    for friction in np.unique(abutments.friction):
        points = section.frame.to_user(abutments.points[abutments.friction == friction])
        ax.plot(*points.T, "D", color=_BEARING, markersize=4, zorder=8)
        law = "no sliding" if np.isinf(friction) else f"friction angle {np.degrees(np.arctan(friction)):.3g}°"
        mark = Line2D([], [], color=_BEARING, marker="D", markersize=4, linewidth=0)
        drawing.legend.append((mark, f"a body bears here: no tension, {law}"))
