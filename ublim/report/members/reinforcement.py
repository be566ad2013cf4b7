"""Drawing reinforcement, with its free lengths and heads."""

import numpy as np

from ublim.base.arrays import NONE, Floats
from ublim.report.draw_section import Drawing
from ublim.report.text import capacity_text, plain

_BARS = "#116b3a"


def draw_bars(drawing: Drawing) -> None:
    section, bars, ax = drawing.section, drawing.section.bars, drawing.ax
    heads, starts, ends = map(section.frame.to_user, (bars.heads, bars.starts, bars.tips))
    labels: dict[str, list[Floats]] = {}
    for bar, start, end in zip(drawing.problem.reinforcement, starts, ends, strict=True):
        words = capacity_text(bar, ("capacity", "bond"), drawing.problem.units)
        labels.setdefault(f"{plain(bar.name or 'reinforcement')}: {words}", []).append(np.array([start, end]))
    for label, lines in labels.items():
        drawing.lines(lines, _BARS, 1.6, label)
    if (free := (heads != starts).any(axis=1)).any():
        lines = list(np.stack([heads, starts], axis=1)[free])
        drawing.lines(lines, _BARS, 0.9, "free length, without bond", (0, (4, 2)))
    if (headed := bars.holders != NONE).any():
        (mark,) = ax.plot(*heads[headed].T, "o", color=_BARS, markersize=4, zorder=8)
        drawing.legend.append((mark, "a head, fastened here"))
    for bar, holder in zip(drawing.problem.reinforcement, bars.holders, strict=True):
        if bar.head is not None and bar.head.width is not None:
            plate = section.frame.to_user(section.bodies.outlines[holder])
            ax.plot(*plate.T, color=_BARS, linewidth=3, solid_capstyle="butt", zorder=6)
