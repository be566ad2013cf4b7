"""The pictures of studies."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ublim.base.arrays import Floats
from ublim.problem.problem import Problem
from ublim.report.draw_section import INK
from ublim.report.pictures import as_png
from ublim.report.text import plain, units_of
from ublim.studies.run import Run
from ublim.studies.table import spell

Grid = Mapping[str, Sequence[Any]]

_SAFE, _UNSAFE = "#0b5fa5", "#b3261e"
_MOST_PANELS, _MOST_LABELS = 12, 12
# Answers that span more than this ratio get a logarithmic axis.
_WIDE = 25


def sweep_chart(problem: Problem, grid: Grid, runs: Sequence[Run]) -> bytes:
    """A panel for each combination of the keys after the first two that vary."""
    groups = _grouped(runs, _varying(grid)[2:])
    title = "Each band holds the true answer" + f"; the first {_MOST_PANELS} of {len(groups)} panels" * (
        len(groups) > _MOST_PANELS
    )
    if not any(run.answer.gap_percent is not None for run in runs):
        title = "One bound alone: ▲ lower, ▼ upper"
    if any(run.overall for run in runs):
        title += "\nWhere the surface fails sooner, that is the overall answer, with a skin"
    figure, axes = _panels(problem, title, min(len(groups), _MOST_PANELS), share=True)
    for ax, (name, own) in zip(axes, groups.items(), strict=False):
        draw_bands(ax, problem, {key: grid[key] for key in _varying(grid)[:2]}, own)
        ax.set_title(textwrap.fill(name, 60), fontsize=10, parse_math=False)
    return as_png(figure, dpi=200 if len(axes) < 3 else 120)


def draw_bands(ax: Axes, problem: Problem, grid: Grid, runs: Sequence[Run]) -> Axes:
    along, *others = _varying(grid)
    quantity, runs = _quantity(problem, runs), [run.answer for run in runs]
    numeric = all(type(each) in (int, float) for each in grid[along])
    places = {spell(each): float(each if numeric else index) for index, each in enumerate(grid[along])}
    groups = _grouped(runs, others, with_keys=len(others) > 1)
    shades = colormaps["viridis"](np.linspace(0, 0.85, len(groups))) if len(groups) > 1 else [_SAFE]
    handles, missing = {}, 0
    for (name, own), colour in zip(groups.items(), shades, strict=True):
        points = np.array([(places[spell(run.values[along])], run.lower, run.upper) for run in own], dtype=float)
        x, lower, upper = points[np.argsort(points[:, 0])].T
        if numeric:
            ax.fill_between(x, lower, upper, color=colour, alpha=0.35, linewidth=0)
        ax.vlines(x, lower, upper, color=colour, linewidth=1.5 if numeric else 8)
        for values, other, alone in ((lower, upper, "^"), (upper, lower, "v")):
            (handles[name],) = ax.plot(x, values, "_-" if numeric else "_", color=colour, linewidth=0.8, markersize=6)
            ax.plot(x, np.where(np.isnan(other), values, np.nan), alone, color=colour, markersize=5)
        lost = x[np.isnan(lower) & np.isnan(upper)]
        if len(lost):  # an empty line that is not clipped claims the figure's corner, and crushes the layout
            ax.plot(lost, 0 * lost, "x", color=colour, transform=ax.get_xaxis_transform(), clip_on=False)
        missing += len(lost)
    known = np.array([each for run in runs for each in (run.lower, run.upper) if each is not None])
    if len(known) and known.min() > 0 and known.max() > _WIDE * known.min():
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.yaxis.set_minor_formatter(NullFormatter())
    if not numeric:
        ax.set_xticks(
            list(places.values()), [textwrap.shorten(each, 30) or each[:30] for each in places], parse_math=False
        )
        ax.set_xlim(-0.5, len(places) - 0.5)
    if others:
        names = list(handles)[:: math.ceil(len(handles) / _MOST_LABELS)]
        legend = ax.legend(
            [handles[name] for name in names], [f" {name}" for name in names], fontsize=9, framealpha=0.7
        )
        legend.set_title(plain(others[0]) * (len(others) == 1))
        for text in (*legend.get_texts(), legend.get_title()):
            text.set_parse_math(False)
    return _finish(ax, along + "   (× no bound; see its row)" * bool(missing), quantity)


def envelope_chart(problem: Problem, planes: Mapping[str, tuple[Floats, Floats]]) -> bytes:
    figure, axes = _panels(problem, "Failure envelope" if planes else "There is no envelope", max(len(planes), 1))
    for ax, (name, polygons) in zip(axes, planes.items(), strict=False):
        draw_polygons(ax, problem, name, *polygons)
    return as_png(figure)


def draw_polygons(ax: Axes, problem: Problem, plane: str, inner: Floats, outer: Floats) -> Axes:
    units = units_of(problem)
    ax.fill(*outer.T, facecolor="#f3d3d0", edgecolor=_UNSAFE, linewidth=0.9, label="outer: loads beyond it fail")
    ax.fill(*inner.T, facecolor="#dce9f5", edgecolor=_SAFE, linewidth=0.9, label="inner: loads within it stand")
    ax.plot(*inner.T, ".", color=_SAFE, markersize=4)
    ax.legend(loc="center", frameon=False, fontsize=9)
    other = f"H, to the right ({units['force']})" if plane == "VH" else f"M, anticlockwise ({units['moment']})"
    return _finish(ax, f"V, down ({units['force']})", other)


def reliability_chart(problem: Problem, runs: Sequence[Run], title: str) -> bytes:
    figure, (ax,) = _panels(problem, title, 1)
    draw_distribution(ax, problem, runs)
    return as_png(figure)


def draw_distribution(ax: Axes, problem: Problem, runs: Sequence[Run]) -> Axes:
    quantity, runs = _quantity(problem, runs), [run.answer for run in runs]
    ends = {"unstable": (-np.inf, -np.inf), "no_collapse": (np.inf, np.inf)}
    brackets = np.array([ends.get(run.status, (run.lower, run.upper)) for run in runs], dtype=float)
    brackets = np.sort(np.where(np.isnan(brackets), [-np.inf, np.inf], brackets), axis=0)
    known = np.append(brackets[np.isfinite(brackets)], 1)
    margin = 0.05 * np.ptp(known) + 0.01
    factors = np.unique([known.min() - margin, *known, known.max() + margin])
    most, least = (100 * np.searchsorted(each, factors, side="right") / len(runs) for each in brackets.T)
    ax.fill_between(factors, least, most, step="post", color="#888888", alpha=0.2, linewidth=0)
    ax.step(factors, most, where="post", color=_SAFE, label="at most, by the lower bounds")
    ax.step(factors, least, where="post", color=_UNSAFE, label="at least, by the upper bounds")
    ax.axvline(1, color=INK, linewidth=0.8, linestyle="--", label="failure")
    ax.set(xlim=factors[[0, -1]], ylim=(-1, 101))
    ax.legend(loc="best", framealpha=0.7, fontsize=9)
    return _finish(ax, quantity, f"share of the {len(runs)} samples below it (%)")


def _varying(grid: Grid) -> list[str]:
    return [key for key, values in grid.items() if len(values) > 1] or list(grid)[:1]


def _grouped(runs: Sequence[Run], keys: Sequence[str], with_keys: bool = True) -> dict[str, list[Run]]:
    groups: dict[str, list[Run]] = {}
    for run in runs:
        name = ", ".join(f"{plain(key)} = " * with_keys + spell(run.values[key]) for key in keys)
        groups.setdefault(name, []).append(run)
    return groups


def _quantity(problem: Problem, runs: Sequence[Run]) -> str:
    find = problem.analysis.find
    estimate = "estimated " * problem.has_non_associated_soil
    on = " on the members" * bool(problem.analysis.divided_members)
    overall = "overall " if any(run.overall for run in runs) else ""
    return overall + estimate + find.replace("_", " ") + on + f" ({units_of(problem)['force']})" * (find == "reaction")


def _panels(problem: Problem, title: str, count: int, share: bool = False) -> tuple[Figure, list[Axes]]:
    columns = min(count, 2 if count <= 4 else 3)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(1.5 + 5.2 * columns, 0.7 + 4 * rows), layout="constrained")
    text = f"{plain(problem.title)[:70]}\n{title}".strip()
    figure.suptitle(text, x=0.01, ha="left", fontsize=11, color=INK, parse_math=False)
    axes = list(figure.subplots(rows, columns, squeeze=False, sharey=share).ravel())
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def _finish(ax: Axes, along: str, up: str) -> Axes:
    ax.set_xlabel(plain(along), parse_math=False)
    ax.set_ylabel(up)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25, linewidth=0.5)
    return ax
