"""Whole figures: the view, the title and the legend around a drawing."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.transforms import ScaledTranslation

from ublim.base.arrays import Floats
from ublim.base.plotting import axes_or_new
from ublim.errors import UblimError
from ublim.notices import of_audit, of_design
from ublim.notices.notice import Notice, texts
from ublim.notices.of_solves import held_back
from ublim.problem.problem import Problem
from ublim.report.draw_fields import draw_flow, draw_stress
from ublim.report.draw_ground import draw_contours, draw_ground
from ublim.report.draw_mechanism import draw_mechanism, moving_extent
from ublim.report.draw_section import INK, Drawing, quiet_axes
from ublim.report.draw_seepage import draw_seepage
from ublim.report.draw_water import draw_water
from ublim.report.forces import force_lines
from ublim.report.members import draw_members
from ublim.report.profiles import draw_profiles_beside
from ublim.report.text import plain
from ublim.report.words import design_verdict, headline, surface_finding
from ublim.results.mechanism import Mechanism
from ublim.results.result import Result
from ublim.results.stress import Stress
from ublim.section.advice import foreseen
from ublim.section.build import build_section, frame_of
from ublim.section.section import Section

_WIDTH_INCHES = 9.0
# A mechanism smaller than this share of the model gets a second, closer view.
_SMALL = 0.3
_MARK = "#a01010"
_LABELS = of_audit.MARKS | {
    held_back.__name__: "where the lower bound is held back",
    of_design.water_check_fails.__name__: "where a check against water fails",
}
# The shapes of the marks, in turn.
_MARKERS = "osD^v"


@dataclass(frozen=True)
class _Subject:
    """What a figure shows: a problem, with words, whatever is painted on its section, and named `marks`."""

    problem: Problem
    answer: str
    warnings: tuple[str, ...]
    mechanism: Mechanism | None = None
    stress: Stress | None = None
    forces: tuple[str, ...] = ()
    marks: tuple[tuple[Floats, str], ...] = ()

    @classmethod
    def of(cls, result: Result, stress: bool = False) -> "_Subject":
        if stress and result.stress is None:
            raise UblimError("This result has no lower bound, and so no stress field to draw.")
        unsafe = " An upper bound alone errs on the unsafe side." * (result.upper is not None and result.lower is None)
        return cls(
            result.problem,
            headline(result) + unsafe + (f" {design_verdict(result)}" if result.checks else ""),
            result.warnings,
            result.mechanism,
            result.stress if stress else None,
            marks=_marks(result.notices),
        )


def _marks(notices: Iterable[Notice]) -> tuple[tuple[Floats, str], ...]:
    """Each has its place, and then the two ends of any stretch round that."""
    return tuple(
        (np.array([each.data[key] for key in ("place", "start", "end") if key in each.data]), _LABELS[each.code])
        for each in notices
        if each.code in _LABELS
    )


def plot_result(result: Result, ax: Axes | None, stress: bool = False) -> Axes:
    subject = _Subject.of(result, stress)
    ax = axes_or_new(ax, (_WIDTH_INCHES, 6))
    drawing = _view(subject, build_section(result.problem), ax, None)
    _caption(subject, drawing, drawing)
    return ax


def mechanism_figure(result: Result) -> Figure:
    return _figure(_Subject.of(result))


def surface_figure(result: Result) -> Figure:
    """Of the model as stated, beside an overall answer."""
    assert result.surface_failure is not None
    ends = np.array([result.surface_failure.start, result.surface_failure.end])
    words = textwrap.fill(plain(surface_finding(result)), 95)
    # A failure that a formula foresees may be too small for the mesh, whose mechanism is then another one.
    moving = ends if result.mechanism is None else moving_extent(result.mechanism)
    reach = max(float(np.ptp(ends, axis=0).max()), _SMALL**2 * frame_of(result.problem).length)
    is_thin = result.mechanism is not None and result.mechanism.is_thin_layer and result.surface_failure.kind == "layer"
    is_shown = is_thin or np.abs(moving - ends.mean(axis=0)).max() < reach
    marks = ((ends.mean(axis=0, keepdims=True), "the failure at the surface"),)
    return _figure(_Subject(result.problem, words, (), result.mechanism if is_shown else None, marks=marks))


def stress_figure(result: Result) -> Figure:
    return _figure(_Subject.of(result, stress=True))


def seepage_figure(result: Result) -> Figure:
    return _figure(_Subject(result.problem, "Steady seepage", ()))


def section_figure(problem: Problem) -> Figure:
    section = build_section(problem)
    ahead = foreseen(problem, section)
    warnings = (*section.warnings, *texts(ahead, "warning"))
    figure = _figure(_Subject(problem, "", warnings, forces=tuple(force_lines(problem, section)), marks=_marks(ahead)))
    draw_profiles_beside(figure.axes[0], problem)
    return figure


def _figure(subject: _Subject) -> Figure:
    """The whole section, and below it a closer view if the mechanism is small. It needs no pyplot, nor a screen."""
    size = np.ptp(np.vstack([region.polygon for region in subject.problem.regions]), axis=0)
    section = build_section(subject.problem)
    windows: list[Floats | None] = [None]
    if subject.mechanism is not None:
        stored = subject.problem.origin.results if subject.problem.origin else ()
        shown = np.vstack([moving_extent(subject.mechanism), *(each.surface for each in stored if each.surface)])
        extent = np.array([shown.min(axis=0), shown.max(axis=0)])
        reach = float(np.ptp(extent, axis=0).max())
        if 0 < reach < _SMALL * size.max():
            windows.append(extent + np.array([[-0.3, -0.12], [0.3, 0.22]]) * reach)
    shapes = [size + 0.12 * size.max() if each is None else np.ptp(each, axis=0) for each in windows]
    heights = [min(_WIDTH_INCHES * height / width, 8) + 0.6 for width, height in shapes]
    figure = Figure(figsize=(_WIDTH_INCHES + 0.6, sum(heights)))
    grid = figure.add_gridspec(len(windows), height_ratios=heights, left=0.06, right=1, bottom=0, top=1, hspace=0.05)
    drawings = [_view(subject, section, figure.add_subplot(grid[row]), each) for row, each in enumerate(windows)]
    if (window := windows[-1]) is not None:
        # The window may reach beyond the whole view, and into its title.
        corners = np.clip(window, *np.transpose([drawings[0].ax.get_xlim(), drawings[0].ax.get_ylim()]))
        box = Rectangle(
            tuple(corners[0]), *np.ptp(corners, axis=0), fill=False, linestyle="--", linewidth=0.6, zorder=9
        )
        drawings[0].ax.add_artist(box)
    _caption(subject, drawings[0], drawings[-1])
    return figure


def _view(subject: _Subject, section: Section, ax: Axes, window: Floats | None) -> Drawing:
    span = section.frame.length if window is None else float(np.ptp(window, axis=0).max())
    drawing = Drawing(ax, subject.problem, section, span, window)
    if subject.stress is not None:
        draw_stress(drawing, subject.stress)
    else:
        drawing.materials()
        draw_contours(drawing)
        if subject.mechanism is not None:
            draw_flow(drawing, subject.mechanism)
            draw_mechanism(drawing, subject.mechanism)
    drawing.outline()
    draw_water(drawing)
    draw_seepage(drawing, with_net=subject.mechanism is None and subject.stress is None)
    draw_ground(drawing)
    drawing.supports()
    drawing.axis()
    draw_members(drawing)
    drawing.loads()
    # With a white edge, to show on the red of a mechanism.
    style: dict[str, Any] = {"color": INK, "zorder": 9, "path_effects": [withStroke(linewidth=4, foreground="white")]}
    for label, marker in zip(dict.fromkeys(label for _, label in subject.marks), cycle(_MARKERS), strict=False):
        for points in (points for points, own in subject.marks if own == label):
            ax.plot(*points[0], marker, markersize=20, markerfacecolor="none", **style)
            if len(points) > 1:
                ax.plot(*points[[1, 0, 2]].T, linewidth=2.5, linestyle=(0, (1, 1.2)), **style)
        drawing.legend.append((Line2D([], [], marker=marker, markerfacecolor="none", color=INK, linewidth=0), label))
    if window is None:
        window = ax.dataLim.get_points() + np.array([[-0.02], [0.02]]) * span
    ax.set(xlim=window[:, 0], ylim=window[:, 1], aspect="equal")
    ax.set_xlabel(f"{'radius, ' * (section.space == 'axisymmetric')}x ({drawing.units['length']})", fontsize=9)
    ax.set_ylabel(f"y ({drawing.units['length']})", fontsize=9)
    quiet_axes(ax)
    return drawing


def _caption(subject: _Subject, first: Drawing, last: Drawing) -> None:
    """The title and the answer above the first view; the legend and any warnings below the last."""
    lines = [*textwrap.wrap(plain(subject.problem.title), 95, max_lines=3), subject.answer]
    first.ax.set_title("\n".join(filter(None, lines)), loc="left", fontsize=11, color=INK, parse_math=False)
    handles, labels = zip(*last.legend, strict=True)
    legend = last.ax.legend(
        handles,
        [textwrap.fill(label, 70, max_lines=3) for label in labels],
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=last.ax.transAxes + ScaledTranslation(0, -32 / 72, last.ax.figure.dpi_scale_trans),
        borderaxespad=0,
        ncols=2,
        fontsize=8.5,
        frameon=False,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    warnings = [textwrap.fill(f"Warning: {plain(each)}", 135) for each in subject.warnings]
    above: Artist = legend
    for lines, colour, font in ((list(subject.forces), INK, "monospace"), (warnings, _MARK, "sans-serif")):
        if lines:
            above = last.ax.annotate(
                "\n".join(lines),
                (0, 0),
                (0, -5),
                xycoords=above,
                textcoords="offset points",
                va="top",
                fontsize=8.5,
                color=colour,
                family=font,
                parse_math=False,
                annotation_clip=False,
            )
