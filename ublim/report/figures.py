"""Whole figures: the view, the title and the legend around a drawing."""

import textwrap
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.transforms import offset_copy

from ublim.arrays import Floats
from ublim.errors import UblimError
from ublim.model.build import build_section
from ublim.report.draw_fields import draw_flow, draw_stress
from ublim.report.draw_ground import draw_contours, draw_ground
from ublim.report.draw_mechanism import draw_mechanism, moving_extent
from ublim.report.draw_section import INK, Drawing
from ublim.report.text import plain
from ublim.report.words import headline
from ublim.result import Result

_WIDTH_INCHES = 9.0
# A mechanism smaller than this share of the model gets a second, closer view.
_SMALL = 0.3


def plot_mechanism(result: Result, ax: Axes | None) -> Axes:
    return _plot(result, ax, _paint_mechanism)


def plot_stress(result: Result, ax: Axes | None) -> Axes:
    if result.stress is None:
        raise UblimError("This result has no lower bound, and so no stress field to draw.")
    return _plot(result, ax, _paint_stress)


def mechanism_figure(result: Result) -> Figure:
    return _figure(result, _paint_mechanism)


def stress_figure(result: Result) -> Figure:
    return _figure(result, _paint_stress)


def _paint_mechanism(result: Result, drawing: Drawing) -> None:
    drawing.materials()
    draw_contours(drawing)
    if result.mechanism is not None:
        draw_flow(drawing, result.mechanism)
        draw_mechanism(drawing, result.mechanism)


def _paint_stress(result: Result, drawing: Drawing) -> None:
    if result.stress is not None:
        draw_stress(drawing, result.stress)


def _plot(result: Result, ax: Axes | None, paint: Callable[[Result, Drawing], None]) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(_WIDTH_INCHES, 6), layout="constrained")[1]
    drawing = _view(result, ax, paint, None)
    _caption(result, drawing, drawing)
    return ax


def _figure(result: Result, paint: Callable[[Result, Drawing], None]) -> Figure:
    """The whole section, and below it a closer view if the mechanism is small. It needs no pyplot, nor a screen."""
    size = np.ptp(np.vstack([region.polygon for region in result.problem.regions]), axis=0)
    windows: list[Floats | None] = [None]
    if result.mechanism is not None:
        extent = moving_extent(result.mechanism)
        reach = float(np.ptp(extent, axis=0).max())
        if 0 < reach < _SMALL * size.max():
            windows.append(extent + np.array([[-0.3, -0.12], [0.3, 0.22]]) * reach)
    shapes = [size + 0.12 * size.max() if each is None else np.ptp(each, axis=0) for each in windows]
    heights = [min(_WIDTH_INCHES * height / width, 8) + 0.6 for width, height in shapes]
    figure = Figure(figsize=(_WIDTH_INCHES + 0.6, sum(heights)))
    grid = figure.add_gridspec(len(windows), height_ratios=heights, left=0.06, right=1, bottom=0, top=1, hspace=0.05)
    drawings = [_view(result, figure.add_subplot(grid[row]), paint, each) for row, each in enumerate(windows)]
    if (window := windows[-1]) is not None:
        box = Rectangle(tuple(window[0]), *np.ptp(window, axis=0), fill=False, linestyle="--", linewidth=0.6, zorder=9)
        drawings[0].ax.add_artist(box)
    _caption(result, drawings[0], drawings[-1])
    return figure


def _view(result: Result, ax: Axes, paint: Callable[[Result, Drawing], None], window: Floats | None) -> Drawing:
    section = build_section(result.problem)
    span = section.frame.length if window is None else float(np.ptp(window, axis=0).max())
    drawing = Drawing(ax, result.problem, section, span, window)
    paint(result, drawing)
    drawing.outline()
    draw_ground(drawing)
    drawing.supports()
    drawing.bodies()
    drawing.loads()
    if window is None:
        window = ax.dataLim.get_points() + np.array([[-0.02], [0.02]]) * span
    ax.set(xlim=window[:, 0], ylim=window[:, 1], aspect="equal")
    ax.set_xlabel(f"x ({drawing.units['length']})", fontsize=9)
    ax.set_ylabel(f"y ({drawing.units['length']})", fontsize=9)
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.tick_params(labelsize=8, color="#888888")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color("#888888")
    return drawing


def _caption(result: Result, first: Drawing, last: Drawing) -> None:
    """The title and the answer above the first view; the legend and any warnings below the last."""
    answer = headline(result)
    if result.upper is not None and result.lower is None:
        answer += " An upper bound alone errs on the unsafe side."
    lines = [*textwrap.wrap(plain(result.problem.title), 95, max_lines=3), answer]
    first.ax.set_title("\n".join(lines), loc="left", fontsize=11, color=INK, parse_math=False)
    handles, labels = zip(*last.legend, strict=True)
    legend = last.ax.legend(
        handles,
        [textwrap.fill(label, 70, max_lines=3) for label in labels],
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=offset_copy(last.ax.transAxes, last.ax.get_figure(root=True), y=-32, units="points"),
        borderaxespad=0,
        ncols=2,
        fontsize=8.5,
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    if result.warnings:
        warnings = "\n".join(textwrap.fill(f"Warning: {plain(each)}", 135) for each in result.warnings)
        last.ax.annotate(
            warnings, (0, 0), xycoords=legend, va="top", fontsize=8.5, color="#a01010", parse_math=False
        ).set_annotation_clip(False)
