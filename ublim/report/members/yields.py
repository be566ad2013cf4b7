"""Marking where members give way."""

from ublim.report.draw_section import Drawing
from ublim.results.yields import Yield

_COLOUR = "#d00000"
_MARKS = {"plastic_moment": "o", "bond": "v", "lateral_resistance": "s"}


def draw_yields(drawing: Drawing, yields: tuple[Yield, ...]) -> None:
    for marker, way in dict.fromkeys((_MARKS.get(each.key, "X"), each.way) for each in yields):
        x, y = zip(*(each.point for each in yields if each.way == way), strict=True)
        (mark,) = drawing.ax.plot(
            x, y, marker, color=_COLOUR, markerfacecolor="white", markersize=7, markeredgewidth=1.4, zorder=9
        )
        drawing.legend.append((mark, way))
