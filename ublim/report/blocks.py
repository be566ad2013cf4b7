"""A mechanism of rigid blocks for checking by hand: the blocks by number, their hodograph, and a table of joints."""

import csv
import math
from dataclasses import astuple, fields
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ublim.base.arrays import Floats, norm
from ublim.report.draw_section import INK
from ublim.report.text import plain
from ublim.report.words import headline
from ublim.results.joints import Joint
from ublim.results.mechanism import Mechanism
from ublim.results.result import Result

_MOST_LABELS, _MOST_CENTRES = 12, 6


def write_joints(joints: tuple[Joint, ...], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(each.name for each in fields(Joint))
        for joint in joints:
            # Every cell is a number, also the centre that a straight joint lacks.
            writer.writerow(f"{math.nan if value is None else value:.10g}" for value in astuple(joint))


def hodograph_figure(result: Result) -> Figure:
    """Each block's velocity is a point, or a patch if it turns. A joint's jump is the line between two of them."""
    mechanism = result.mechanism
    assert mechanism is not None
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    figure.suptitle(
        f"{plain(result.problem.title)[:90]}\n{headline(result)}".strip(),
        x=0.01,
        ha="left",
        fontsize=11,
        parse_math=False,
    )
    in_place, hodograph = figure.subplots(1, 2, width_ratios=[3, 2])
    centres = _blocks(in_place, hodograph, mechanism)
    _centres(in_place, result.joints)
    jumps = [[(each.left_x, each.left_y), (each.right_x, each.right_y)] for each in result.joints]
    hodograph.add_collection(LineCollection(jumps, colors="#b3261e", linewidths=0.6, label="jumps across joints"))
    hodograph.plot(*centres.T, "o", color=INK, markersize=3, label="centres of blocks")
    hodograph.plot(0, 0, "+", color=INK, markersize=12, label="at rest")
    hodograph.legend(frameon=False, fontsize=8)
    for ax, title in ((in_place, "The moving blocks"), (hodograph, "Hodograph")):
        ax.set_aspect("equal", adjustable="datalim")
        ax.set_title(title, fontsize=10)
        ax.margins(0.1)
        ax.ticklabel_format(useOffset=False)
        ax.tick_params(labelsize=8)
        ax.spines[["top", "right"]].set_visible(False)
    hodograph.set(xlabel="velocity in x", ylabel="velocity in y")
    return figure


def _blocks(in_place: Axes, hodograph: Axes, mechanism: Mechanism) -> Floats:
    """Draw and number the blocks in both views. Gives the velocities of their centres."""
    centres = [np.empty((0, 2))]
    for number in range(1, mechanism.pieces.max() + 1):
        triangles = mechanism.triangles[mechanism.pieces == number]
        cells = np.asarray(shapely.polygons(mechanism.points[triangles]))
        block, velocities = shapely.union_all(cells), mechanism.velocities[triangles]
        for ring in shapely.get_rings(shapely.get_parts(block)):
            in_place.fill(*shapely.get_coordinates(ring).T, facecolor="#ecdcb4", edgecolor=INK, linewidth=0.5)
        centres.append(np.average(velocities.mean(axis=1), axis=0, weights=shapely.area(cells))[None])
        if norm(velocities - centres[-1]).max() > 0.01:
            patch = shapely.union_all(shapely.polygons(velocities))
            for ring in shapely.get_rings(shapely.get_parts(patch)):
                hodograph.fill(*shapely.get_coordinates(ring).T, facecolor="#ecdcb4", alpha=0.7, linewidth=0)
        if number <= _MOST_LABELS:
            inside = block.point_on_surface()
            in_place.text(inside.x, inside.y, str(number), fontsize=7, ha="center", va="center")
            hodograph.annotate(
                str(number), tuple(centres[-1][0]), xytext=(3, 3), textcoords="offset points", fontsize=7
            )
    return np.vstack(centres)


def _centres(ax: Axes, joints: tuple[Joint, ...]) -> None:
    """Of the curves on which blocks turn, with their outer radii; unless they are many, or far out of the picture."""
    turning = [each for each in joints if each.centre_x is not None and each.right == 0]
    reach = 1.5 * math.hypot(ax.dataLim.width, ax.dataLim.height)
    for joint in turning if len(turning) <= _MOST_CENTRES else ():
        radii = np.array([(joint.x0, joint.y0), (joint.centre_x, joint.centre_y), (joint.x1, joint.y1)], dtype=float)
        if norm(radii[0] - radii[1]) < reach:
            ax.plot(*radii.T, ":+", color=INK, linewidth=0.5, markevery=[1])
