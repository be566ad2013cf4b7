"""Drawing walls, piles and struts."""

import numpy as np
from matplotlib.lines import Line2D

from ublim.base.arrays import NONE, Floats
from ublim.problem.members.beams import Wall
from ublim.report.draw_section import Drawing
from ublim.report.text import capacity_text, plain

_WALL, _PILE, _STRUT = "#1b2a49", "#6b4a1e", "#8a2be2"


def draw_beams(drawing: Drawing) -> None:
    for beam, line in zip(drawing.problem.beams, drawing.section.beams.lines, strict=True):
        is_wall = isinstance(beam, Wall)
        (mark,) = drawing.ax.plot(
            *drawing.section.frame.to_user(line).T,
            color=_WALL if is_wall else _PILE,
            linewidth=2.6,
            linestyle="-" if is_wall else (0, (3, 0.6)),
            solid_capstyle="butt",
            zorder=6,
        )
        keys = ("plastic_moment", "axial_capacity", "shear_capacity", "weight", "lateral_resistance", "bond")
        drawing.legend.append((mark, f"{plain(beam.name)}: {capacity_text(beam, keys, drawing.problem.units)}"))


def draw_struts(drawing: Drawing) -> None:
    section, labels = drawing.section, dict[str, list[Floats]]()
    for strut, ends in zip(drawing.problem.struts, section.frame.to_user(section.struts.ends), strict=True):
        words = capacity_text(strut, ("compression", "tension"), drawing.problem.units)
        labels.setdefault(f"{plain(strut.name or 'strut')}: {words}", []).append(ends)
    for label, lines in labels.items():
        drawing.lines(lines, _STRUT, 1.8, label)
    ends, fixed = section.frame.to_user(section.struts.ends), section.struts.holders == NONE
    drawing.ax.plot(*ends[~fixed].T, "o", color=_STRUT, markersize=4, zorder=8)
    if np.any(fixed):
        drawing.ax.plot(*ends[fixed].T, "s", color=_STRUT, markersize=6, zorder=8)
        drawing.legend.append((Line2D([], [], color=_STRUT, marker="s", linewidth=0), "a strut's end, fixed in space"))
