"""Fang and Hirst: the stability factor Ns = γH/c of a slope of angle β, with friction φ and a backslope α.

The toe is at the origin, the height is 1, and the ground rises to the right.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import exprel

from ublim.base.arrays import Bools, Complexes, Floats
from ublim.base.plotting import axes_or_new
from ublim.classical.figure import Figure, least, require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SLICES = 400
# In heights. In clay without friction the best spiral is infinitely large, and this one is within 0.01% of it.
_FURTHEST_EXIT = 60


def plane_wedge(slope_angle: float, friction_angle: float) -> Figure:
    """Culmann's wedge, which is also Drucker and Prager's upper bound: Ns = 4 sinβ cosφ / (1 − cos(β − φ))."""
    beta, phi, _ = _radians(slope_angle, friction_angle, 0)
    value, plane = 4 * math.sin(beta) * math.cos(phi) / (1 - math.cos(beta - phi)), (beta + phi) / 2
    line = np.array([0, 1 / math.tan(plane) + 1j])
    return Figure("Plane wedge", value, {"plane": math.degrees(plane)}, (line,), _ground(beta, 0, line))


def three_zone_field(friction_angle: float) -> Figure:
    """The lower bound of a vertical cut, from three zones of simple stress: Ns = 2 tan(45° + φ/2)."""
    require("friction_angle", friction_angle, 0, 90, closed="[)")
    lines = np.array([0, 1.5 + 0j]), np.array([0, -0.7j])
    value = 2 * math.tan(math.radians(45 + friction_angle / 2))
    return Figure("Three zones of stress", value, {}, lines, np.array([-1, 0, 1j, 1.5 + 1j]))


def log_spiral(slope_angle: float, friction_angle: float, backslope: float = 0, below_toe: bool = False) -> Figure:
    """The least upper bound from a block that turns on a log spiral through the toe or, with `below_toe`, under it.

    The spiral r = r₀ exp((θ − θ₀) tanφ) runs from the backslope at θ₀ to its `exit` at θh, with θ clockwise from
    the x axis. The weight's moment is that of the spiral's sector less the triangles between the pole and the ground.
    """
    beta, phi, alpha = _radians(slope_angle, friction_angle, backslope)
    friction = math.tan(phi)

    def factor(start: Floats, end: Floats, exit_: Floats) -> Floats:
        pole, entry, admissible = _spiral(beta, friction, alpha, start, end, exit_)
        radius, growth = np.abs(entry - pole), np.exp((end - start) * friction)
        sector = (3 * friction * np.cos(end) + np.sin(end)) * growth**3 - 3 * friction * np.cos(start) - np.sin(start)
        corners = [entry - pole, _crest(beta) - pole, -pole, -exit_ - pole]
        triangles = sum((a.conj() * b).imag * (a + b).real / 6 for a, b in pairwise(corners))
        work = radius**3 * sector / (3 * (1 + 9 * friction**2)) + triangles
        dissipation = radius**2 * (end - start) * exprel(2 * (end - start) * friction)
        # Work that is only the rounding of its own large terms is none.
        return np.where(admissible & (work > 1e-9 * radius**3), dissipation / work, np.inf)

    value, (start, end, exit_) = _least(factor, _FURTHEST_EXIT * below_toe)
    pole, entry, _ = _spiral(beta, friction, alpha, *np.array([start, end, exit_]))
    line = pole + (entry - pole) * np.exp((friction - 1j) * np.linspace(0, end - start, 100))
    parameters = {"theta_0": math.degrees(start), "theta_h": math.degrees(end), "exit": exit_}
    return Figure("Log spiral", value, parameters, (line,), _ground(beta, alpha, line))


def friction_circle(slope_angle: float, friction_angle: float) -> Figure:
    """Limit equilibrium of a toe circle, whose reaction touches a circle of radius R sinφ. It is no bound."""
    sine = math.sin(math.radians(friction_angle))

    def factor(radius: Floats, start: Floats, end: Floats, weights: Floats, x: Floats) -> Floats:
        """The cohesion's resultant C lies along the chord: W x − C a = R sinφ |W + C|, a quadratic in C."""
        weight, moment, half = weights.sum(axis=-1), (weights * x).sum(axis=-1), (end - start) / 2
        arm, reach, upwards = radius * half / np.sin(half), (radius * sine) ** 2, np.cos(start + half)
        first, second, third = arm**2 - reach, moment * arm - reach * weight * upwards, moment**2 - reach * weight**2
        resultant = (second - np.sqrt(second**2 - first * third)) / first
        return np.where((third > 0) & (moment > 0), 2 * radius * np.sin(half) / resultant, np.inf)

    return _best_circle("Friction circle", slope_angle, friction_angle, factor)


def slices(slope_angle: float, friction_angle: float) -> Figure:
    """Fellenius's method on a toe circle, which leaves out the forces between slices. It is no bound."""
    friction = math.tan(math.radians(friction_angle))

    def factor(radius: Floats, start: Floats, end: Floats, weights: Floats, x: Floats) -> Floats:
        sine = x / radius[..., None]
        return np.asarray(radius * (end - start) / (weights * (sine - friction * np.sqrt(1 - sine**2))).sum(axis=-1))

    return _best_circle("Slices", slope_angle, friction_angle, factor)


def chart_against_slope(ax: "Axes | None" = None) -> "Axes":
    """The design chart of Ns against β for a level crest, with spirals through and below the toe."""
    ax = axes_or_new(ax)
    for phi in range(0, 45, 5):
        angles = np.linspace(max(phi + 4, 15), 90, 14)
        ax.plot(angles, [log_spiral(each, phi, below_toe=True).value for each in angles], label=f"φ = {phi}°")
    return _finish(ax, "slope angle β (°)", "Log spiral, level crest")


def chart_against_backslope(ax: "Axes | None" = None, slope_angle: float = 90) -> "Axes":
    """The design chart of Ns against α."""
    ax = axes_or_new(ax)
    for phi in range(5, min(45, math.ceil(slope_angle) - 4), 5):
        angles = np.linspace(0, phi, 7)
        ax.plot(angles, [log_spiral(slope_angle, phi, each).value for each in angles], label=f"φ = {phi}°")
    return _finish(ax, "backslope α (°)", f"Log spiral, β = {slope_angle:g}°")


def chart_of_methods(ax: "Axes | None" = None, slope_angle: float = 45) -> "Axes":
    """The log spiral beside three methods of limit equilibrium, all through the toe."""
    ax = axes_or_new(ax)
    angles = np.linspace(0, min(25, slope_angle - 10), 6)
    for method, style in ((plane_wedge, ":"), (log_spiral, "-"), (friction_circle, "o"), (slices, "--")):
        figures = [method(slope_angle, each) for each in angles]
        ax.plot(angles, [each.value for each in figures], style, label=figures[0].name, fillstyle="none")
    return _finish(ax, "friction angle φ (°)", f"β = {slope_angle:g}°")


def _finish(ax: "Axes", label: str, title: str) -> "Axes":
    ax.set(xlabel=label, ylabel="Ns = γH/c", yscale="log", title=title)
    low, high = ax.get_ylim()
    ticks = [each for each in (4, 5, 6, 7, 8, 10, 15, 20, 30, 50, 100, 200, 500, 1000) if low <= each <= high]
    ax.set_yticks(ticks, list(map(str, ticks)))
    ax.minorticks_off()
    ax.grid(alpha=0.3)
    ax.legend(fontsize=8, frameon=False, ncols=2)
    return ax


def _radians(slope_angle: float, friction_angle: float, backslope: float) -> tuple[float, float, float]:
    require("friction_angle", friction_angle, 0, 90, closed="[)")
    require("slope_angle", slope_angle, friction_angle, 90, "A slope no steeper than φ stands at any height.", "(]")
    require("backslope", backslope, 0, friction_angle, "An endless backslope steeper than φ fails by itself.")
    return math.radians(slope_angle), math.radians(friction_angle), math.radians(backslope)


def _crest(beta: float) -> complex:
    return 1 / math.tan(beta) + 1j


def _ground(beta: float, alpha: float, line: Complexes) -> Complexes:
    beyond = 1.2 * np.abs(line - _crest(beta)).max() if alpha == 0 else 1.2 * abs(line[0] - _crest(beta))
    behind = min(beyond, 1.2 * (line.real.max() - _crest(beta).real) / math.cos(alpha) + 0.3)
    return np.array([min(line.real.min(), 0) - 0.5, 0, _crest(beta), _crest(beta) + behind * np.exp(1j * alpha)])


def _spiral(
    beta: float, friction: float, alpha: float, start: Floats, end: Floats, exit_: Floats
) -> tuple[Complexes, Complexes, Bools]:
    """The pole, the entry on the backslope, and whether the spiral lies in the ground."""
    to_entry, to_exit = np.exp(-1j * start), np.exp((end - start) * friction - 1j * end)
    level = np.exp(-1j * alpha)
    radius = ((_crest(beta) + exit_) * level).imag / ((to_entry - to_exit) * level).imag
    pole = -exit_ - radius * to_exit
    entry = pole + radius * to_entry
    under_toe = np.abs(pole) <= radius * np.exp((-np.angle(-pole) - start) * friction) * (1 + 1e-12)
    return pole, entry, (radius > 0) & (end > start) & (entry.real >= _crest(beta).real) & under_toe & (end < np.pi)


def _least(
    factor: Callable[[Floats, Floats, Floats], Floats], furthest: float
) -> tuple[float, tuple[float, float, float]]:
    """The least over θ₀, θh and the exit: a grid, then the simplex method from its best point."""

    def admissible(start: Floats, end: Floats, exit_: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values = factor(start, end, np.minimum(np.abs(exit_), furthest))
        return np.where(values > 0, values, np.inf)

    found = []
    for exits in [np.zeros(1), *[np.geomspace(0.05, furthest or 1, 8)] * (furthest > 0)]:
        grid = np.array(
            np.meshgrid(np.radians(np.arange(1, 120, 2)), np.radians(np.arange(20, 180, 2)), exits)
        ).reshape(3, -1)
        free = 2 if len(exits) == 1 else 3
        value, best = least(
            lambda values: float(admissible(*np.append(values, 0)[:3])), grid[:free, admissible(*grid).argmin()]
        )
        start, end, exit_ = [*best, 0][:3]
        found.append((value, (start, end, min(abs(exit_), furthest))))
    return min(found)


def _best_circle(
    name: str,
    slope_angle: float,
    friction_angle: float,
    factor: Callable[[Floats, Floats, Floats, Floats, Floats], Floats],
) -> Figure:
    """`factor` takes the radius, θ₀, θh, and the weight of each slice with its distance from the centre."""
    beta = _radians(slope_angle, friction_angle, 0)[0]

    def of_circle(start: Floats, end: Floats, exit_: Floats) -> Floats:
        pole, entry, admissible = _spiral(beta, 0, 0, start, end, exit_)
        radius, width = np.abs(pole), entry.real[..., None] / _SLICES
        x = width * (np.arange(_SLICES) + 0.5)
        offset = x - pole.real[..., None]
        base = pole.imag[..., None] - np.sqrt(radius[..., None] ** 2 - offset**2)
        weights = (np.minimum(x * math.tan(beta), 1) - base) * width
        return np.where(
            admissible & (start > 0),
            factor(np.asarray(radius), start, end, weights, np.asarray(offset, dtype=float)),
            np.inf,
        )

    value, (start, end, _) = _least(of_circle, 0)
    pole, entry, _ = _spiral(beta, 0, 0, *np.array([start, end, 0]))
    line = pole + (entry - pole) * np.exp(-1j * np.linspace(0, end - start, 100))
    return Figure(
        name, value, {"theta_0": math.degrees(start), "theta_h": math.degrees(end)}, (line,), _ground(beta, 0, line)
    )
