"""Profiles of strength and pore pressure against level, over the readings that they were derived from."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ublim.problem.problem import Problem
from ublim.problem.site_data import Source
from ublim.report.draw_section import INK, quiet_axes
from ublim.report.text import UNITS, plain
from ublim.section.site_doubts import Used, used_variations

_LINE, _READINGS, _UNUSED = "#b3541e", "#6f7b85", "#f0f0f0"
# In inches: the size of a panel, and the room round it for its words.
_WIDTH, _HEIGHT, _BESIDE, _BETWEEN = 2.1, 3.4, 0.85, 1.25
_IN_A_ROW, _MOST_PANELS = 3, 12
# More readings than this are a trace.
_MOST_DOTS = 80

Panel = tuple[Used, Source | None]


def profile_panels(problem: Problem) -> list[Panel]:
    return [
        (used, source)
        for used in used_variations(problem)
        if used.variation.profile is not None or used.variation.is_between_soundings
        for source in used.variation.sources or (None,)
    ][:_MOST_PANELS]


def profiles_figure(problem: Problem) -> Figure:
    figure = Figure(figsize=(_WIDTH, _HEIGHT))
    _draw_all(figure, problem, 0, _HEIGHT)
    return figure


def draw_profiles_beside(section: Axes, problem: Problem) -> None:
    """To the right of a section, clear of its words. The figure is cropped to what is drawn when it is saved."""
    figure = section.figure
    assert isinstance(figure, Figure)
    if profile_panels(problem):
        section.apply_aspect()
        box, first = section.get_position(), len(figure.axes)
        _draw_all(figure, problem, figure.get_tightbbox().x1 + _BESIDE, box.y1 * figure.get_figheight())
        # Where the section is tall enough, levels can be read straight across.
        if box.height * figure.get_figheight() > 0.7 * _HEIGHT and len(figure.axes) - first <= _IN_A_ROW:
            for ax in figure.axes[first:]:
                ax.set_position((ax.get_position().x0, box.y0, ax.get_position().width, box.height))
                ax.set_ylim(section.get_ylim())


def _draw_all(figure: Figure, problem: Problem, left: float, top: float) -> None:
    inches = figure.get_size_inches()
    for number, panel in enumerate(profile_panels(problem)):
        row, column = divmod(number, _IN_A_ROW)
        corner = np.array([left + column * (_WIDTH + _BESIDE), top - _HEIGHT - row * (_HEIGHT + _BETWEEN)])
        (x, y), (width, height) = corner / inches, np.array([_WIDTH, _HEIGHT]) / inches
        _draw(figure.add_axes((x, y, width, height)), panel, UNITS[problem.units])


def _draw(ax: Axes, panel: Panel, units: dict[str, str]) -> None:
    used, source = panel
    (low, high), line = used.levels(source), used.line(source)
    readings = used.at_levels(source.readings if source else ())
    margin = 0.08 * (high - low)
    if len(readings) > _MOST_DOTS:
        ax.plot(*readings.T[::-1], color=_READINGS, linewidth=0.5, label="readings")
    elif len(readings):
        ax.plot(*readings.T[::-1], "o", color=_READINGS, markersize=3, label="readings", zorder=3)
    dotted = len(line) <= _MOST_DOTS and not len(readings)
    label = "design line" if source and source.design_line else "used"
    ax.plot(*line.T[::-1], color=_LINE, linewidth=1.5, marker="o" * dotted, markersize=3, label=label)
    for border, edge in ((high, high + 1e3 * margin), (low, low - 1e3 * margin)):
        ax.axhspan(border, edge, color=_UNUSED, linewidth=0, zorder=0)
    # A spike of sand must not squeeze the clay against the axis.
    inside = [each[(each[:, 0] >= low) & (each[:, 0] <= high), 1] for each in (line, readings)]
    values = np.concatenate([inside[0], np.interp([low, high], *line[::-1].T), [0]])
    greatest = max(values.max(), min(inside[1].max(initial=0), 2.5 * values.max()))
    ax.set(xlim=(1.08 * values.min(), 1.08 * greatest or 1), ylim=(low - margin, high + margin))
    place = "" if source is None or source.x is None else f" at x = {source.x:g}"
    title = [plain(used.name or "water") + place] + ([plain(source.name)] if source else [])
    ax.set_title(
        "\n".join(textwrap.shorten(each, 34) if " " in each else each[:34] for each in title),
        fontsize=9,
        color=INK,
        loc="left",
        parse_math=False,
    )
    ax.set_xlabel(f"{'pore pressure' if used.name is None else 'cohesion'} ({units['stress']})", fontsize=9)
    ax.set_ylabel(f"y ({units['length']})", fontsize=9)
    quiet_axes(ax)
    ax.grid(alpha=0.25, linewidth=0.5)
    if len(readings):
        ax.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2, frameon=False)
