"""The forces along the members: as diagrams, as a table of their greatest, and as CSV."""

import csv
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ublim.base.arrays import Floats
from ublim.errors import UblimError, key_name
from ublim.problem.members.names import YIELDING
from ublim.problem.problem import Problem
from ublim.report.draw_section import INK, quiet_axes
from ublim.report.text import UNITS, as_cell, plain, unit_of
from ublim.results.member_forces import MemberForces
from ublim.results.result import Result

CAVEAT = "These forces are one safe set at collapse, and no forecast for service."
_HEADINGS = "member name distance x y axial shear moment pressure_left pressure_right pore_left pore_right friction"
_LINE, _WATER, _LIMIT = "#0b5fa5", "#7b3fa0", "#b3261e"
_MOST_BEAMS, _MOST_LABELS = 6, 12
# The forces of a beam, and the keys that limit them.
_FORCES = {"moment": "plastic_moment", "shear": "shear_capacity", "axial": "axial_capacity"}
# In degrees: a line that leans by less is drawn against its level.
_UPRIGHT = 30


def write_members(members: tuple[MemberForces, ...], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(_HEADINGS.split())
        for each in members:
            forces = each.axial, each.shear, each.moment, each.pressures, each.pore_pressures, each.friction
            names = key_name((each.table, each.index)), as_cell(each.name or "")
            rows = np.column_stack([each.distances, each.points, *forces]) + 0.0
            writer.writerows([*names, *(f"{value:.10g}" for value in row)] for row in rows)


def member_rows(result: Result) -> list[tuple[str, ...]]:
    """For each member: its name, its greatest moment, shear and axial force, and how it gives way."""
    problem, forces, rows = result.problem, {(each.table, each.index): each for each in result.members}, []
    trace = 1e-9 * max(map(_size, result.members), default=0)
    for table in YIELDING:
        for index, entry in enumerate(getattr(problem, table)):
            cells = []
            for name, key in _FORCES.items():
                values = getattr(forces.get((table, index)), name, np.zeros(1))
                greatest = float(f"{values[np.abs(values).argmax()]:.3g}")
                noise = not values.any() or abs(greatest) < max(1e-6 * _size(forces[table, index]), trace)
                cells.append("" if noise else f"{greatest:.10g} {unit_of(entry, key, problem.units)}")
            yields = [
                each
                for each in (result.mechanism.yields if result.mechanism else ())
                if (each.table, each.index) == (table, index)
            ]
            ways = "; ".join(f"{each.way} near ({each.point[0]:g}, {each.point[1]:g})" for each in yields)
            rows.append((plain(_label(problem, table, index)), *cells, ways or "holds" * bool(result.mechanism)))
    return rows


def has_diagrams(result: Result) -> bool:
    return any(each.table != "struts" for each in result.members)


def members_figure(result: Result) -> Figure:
    if not has_diagrams(result):
        raise UblimError("This result has no lower bound, or no wall, pile or reinforcement, and so no forces to draw.")
    beams = [each for each in result.members if each.table in ("walls", "piles")][:_MOST_BEAMS]
    bars = [each for each in result.members if each.table == "reinforcement"]
    heights = [3.6 if _is_upright(each) else 4.4 for each in beams] + [2.8] * bool(bars)
    figure = Figure(figsize=(9.6, 0.6 + sum(heights)), layout="constrained")
    figure.suptitle(f"Forces in the members at the lower bound\n{CAVEAT}", x=0.01, ha="left", fontsize=11, color=INK)
    rows = figure.subfigures(len(heights), squeeze=False, height_ratios=heights).ravel()
    for row, beam in zip(rows, beams, strict=False):
        row.suptitle(plain(beam.name or "")[:80], x=0.01, ha="left", fontsize=10, weight="bold", parse_math=False)
        panels = row.subplots(1, 4, sharey=True) if _is_upright(beam) else row.subplots(2, 2, sharex=True).ravel()
        _draw_beam(list(panels), result, beam)
    if bars:
        _draw_bars(rows[-1].subplots(), result, bars)
    return figure


def _label(problem: Problem, table: str, index: int) -> str:
    """Its name, with its entry unless that name is its own alone."""
    names = [each.name for each in getattr(problem, table)]
    return str(names[index]) if names[index] and names.count(names[index]) == 1 else problem.spell((table, index))


def _size(member: MemberForces) -> float:
    """A force beside which a far smaller one is rounding."""
    return float(np.abs([member.axial, member.shear, member.moment / member.distances[-1]]).max())


def _is_upright(member: MemberForces) -> bool:
    return bool(abs(member.points[-1, 1] - member.points[0, 1]) > np.cos(np.radians(_UPRIGHT)) * member.distances[-1])


def _draw_beam(axes: list[Axes], result: Result, beam: MemberForces) -> None:
    units, upright = result.problem.units, _is_upright(beam)
    entry, along = getattr(result.problem, beam.table)[beam.index], beam.points[:, 1] if upright else beam.distances

    def draw(ax: Axes, values: Floats, colour: str, filled: bool = True) -> None:
        ax.plot(*((values, along) if upright else (along, values)), color=colour, linewidth=1)
        if filled:
            (ax.fill_betweenx if upright else ax.fill_between)(along, values, color=colour, alpha=0.18, linewidth=0)

    # On an upright beam each pressure is drawn on the side of the section from which it acts.
    sides = np.array([1, -1]) * (np.sign(beam.points[0, 1] - beam.points[-1, 1]) if upright else 1)
    for face in range(2):
        draw(axes[0], sides[face] * beam.pressures[:, face], _LINE)
        if beam.pore_pressures.any():
            draw(axes[0], sides[face] * beam.pore_pressures[:, face], _WATER, filled=False)
    pressure = UNITS[units]["stress"] if beam.table == "walls" else unit_of(entry, "bond", units)
    labels = [
        f"{'total' if beam.pore_pressures.any() else 'earth'} pressure ({pressure})"
        + "\nand the water's part (purple)" * bool(beam.pore_pressures.any())
    ]
    labels[0] += "" if upright else "\nleft face above"
    (axes[0].xaxis if upright else axes[0].yaxis).set_major_formatter(lambda value, _: f"{abs(value):g}")
    for ax, (name, key) in zip(axes[1:], _FORCES.items(), strict=True):
        values = getattr(beam, name)
        values = values * (np.abs(values) > 1e-6 * _size(beam))
        draw(ax, values, _LINE)
        labels.append(f"{name}{' force' * (name != 'moment')} ({unit_of(entry, key, units)})")
        limit = (getattr(entry, key) or np.inf) / _divisor(result, entry.name)
        for each in (-limit, limit):
            if (values / each).max() > 0.4:
                (ax.axvline if upright else ax.axhline)(each, color=_LIMIT, linewidth=0.8, linestyle="--")
                labels[-1] = labels[-1].partition("\n")[0] + "\nand its limit (red)"
    for ax, label in zip(axes, labels, strict=True):
        (ax.set_xlabel if upright else ax.set_ylabel)(label, fontsize=9)
        (ax.axvline if upright else ax.axhline)(0, color=INK, linewidth=0.8)
        ax.tick_params(labelsize=8, color="#888888")
        ax.spines[["top", "right"]].set_visible(False)
    if upright:
        axes[0].set_ylabel(f"y ({UNITS[units]['length']})", fontsize=9)
    for ax in axes[2:] if not upright else ():
        ax.set_xlabel(f"distance along it ({UNITS[units]['length']})", fontsize=9)


def _divisor(result: Result, name: str | None) -> float:
    return (result.lower or 1) if name in result.problem.analysis.divided_members else 1


def _draw_bars(ax: Axes, result: Result, bars: list[MemberForces]) -> None:
    problem = result.problem
    units = [unit_of(problem.reinforcement[each.index], "capacity", problem.units) for each in bars]
    for each, unit in zip(bars, units, strict=True):
        label = plain(_label(problem, each.table, each.index))[:40] + f", {unit}" * (len(set(units)) > 1)
        ax.plot(each.distances, each.axial, linewidth=1.1, label=f" {label}")
    ax.set_xlabel(f"distance from the first point ({UNITS[problem.units]['length']})", fontsize=9)
    ax.set_ylabel(f"tension ({' or '.join(dict.fromkeys(units))})", fontsize=9)
    quiet_axes(ax)
    if len(bars) <= _MOST_LABELS:
        for text in ax.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1)).get_texts():
            text.set_parse_math(False)
