"""The picture of the bounds, round by round."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ublim.report.draw_section import INK
from ublim.report.words import headline
from ublim.results.result import Result
from ublim.verify.record import gap_percent


def convergence_figure(result: Result) -> Figure:
    steps = result.history
    seconds = [step.seconds for step in steps]
    lower, upper = (np.array([getattr(step, side) for step in steps], dtype=float) for side in ("lower", "upper"))
    gaps = np.array([gap_percent(step.lower, step.upper) for step in steps], dtype=float)
    closing = bool((gaps > 0).any())
    figure = Figure(figsize=(9 if closing else 6, 3.6), layout="constrained")
    figure.suptitle(headline(result), x=0.01, ha="left", fontsize=11, color=INK)
    axes = figure.subplots(1, 1 + closing, squeeze=False)[0]
    for values, colour, name in ((upper, "#b3261e", "upper bound"), (lower, "#0b5fa5", "lower bound")):
        if np.isfinite(values).any():
            axes[0].plot(seconds, values, "o-", color=colour, markersize=4, label=name)
    axes[0].fill_between(seconds, lower, upper, color="#888888", alpha=0.15, linewidth=0)
    axes[0].set(xlabel="seconds", ylabel=result.quantity.replace("_", " "), xlim=(0, None))
    axes[0].ticklabel_format(useOffset=False)
    axes[0].legend(frameon=False)
    if closing:
        axes[1].loglog([step.triangles for step in steps], gaps, "o-", color=INK, markersize=4)
        axes[1].set(xlabel="tetrahedra" if result.problem.space == "3d" else "triangles", ylabel="gap (%)")
        for axis in (axes[1].xaxis, axes[1].yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(FuncFormatter(lambda value, _: f"{value:g}" if f"{value:e}"[0] in "235" else ""))
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.25, which="both", linewidth=0.5)
    return figure
