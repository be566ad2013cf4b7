"""Bent Hansen: rupture figures in clay of strength c = 1, by chord lengths and by the work equation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize
from scipy.special import hyp0f1

from ublim.base.arrays import Complexes, Floats
from ublim.base.plotting import axes_or_new
from ublim.classical import lift_off
from ublim.classical.figure import Figure, least, require

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def chord_net(first: Complexes, second: Complexes, directions: Floats, turn: float = math.pi / 2) -> Complexes:
    """The nodes (i, j) of a net, from its two first lines, which start at the same point.

    `directions` (i, j) is that of the first family at each node, in radians; the second is `turn` from it.
    With circular arcs between nodes, a chord runs at the mean of its ends' directions, so the two new chords of a
    cell follow from closing it.
    """
    nodes = np.zeros(directions.shape, dtype=complex)
    nodes[:, 0], nodes[0] = first, second
    for diagonal in range(2, sum(nodes.shape) - 1):
        i = np.arange(max(1, diagonal - len(second) + 1), min(diagonal, len(first)))
        j = diagonal - i
        along = np.exp(0.5j * (directions[i - 1, j] + directions[i, j]))
        across = np.exp(0.5j * (directions[i, j - 1] + directions[i, j]) + 1j * turn)
        length = ((nodes[i, j - 1] - nodes[i - 1, j]) / across).imag / (along / across).imag
        nodes[i, j] = nodes[i - 1, j] + length * along
    return nodes


@dataclass(frozen=True, eq=False)
class TwoFans:
    """A layer squeezed between two smooth punches of width 2: the upper half, with its surface at y = 0.

    `nodes`, `mean_stress` (compression positive) and `velocities` are indexed alike. The layer's halves move apart
    at unit speed. `pressure` is the punch's, and `depth` that of the middle of the layer.
    """

    nodes: Complexes
    mean_stress: Floats
    velocities: Complexes
    pressure: float
    depth: float

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The slip-line net, coloured by mean stress."""
        ax = _net(axes_or_new(ax), self.nodes)
        for centre, arc in ((-1, self.nodes[:, 0]), (1, self.nodes[0])):
            for end in arc:
                ax.plot([centre, end.real], [0, end.imag], color="#222222", linewidth=0.5)
        ax.fill_between([-1, 1], 0, 0.12, color="#4a4a4a")
        colours = ax.pcolormesh(
            self.nodes.real, self.nodes.imag, self.mean_stress, shading="gouraud", cmap="YlOrRd", zorder=0
        )
        ax.figure.colorbar(colours, ax=ax, label="mean stress / c", shrink=0.8)
        ax.set_title("Slip lines", fontsize=10)
        return ax

    def plot_hodograph(self, ax: "Axes | None" = None) -> "Axes":
        ax = _net(axes_or_new(ax), self.velocities)
        ax.plot([-1, 0, 1], [0, 0, 0], "+", color="#222222")
        for side, end in ((-1, self.velocities[-1]), (1, self.velocities[:, -1])):
            ax.plot(*zip((side, 0), (end[0].real, end[0].imag), strict=True), color="#b3261e", linewidth=0.7)
        ax.set_title("Hodograph", fontsize=10)
        return ax


def two_fans(fan_angle: float, cells: int) -> TwoFans:
    """The field between two equal fans, each cut into `cells` steps. Its error falls with the square of the step."""
    require("fan_angle", fan_angle, 0, 90, closed="(]")
    require("cells", cells, 1, 2000)
    steps = np.linspace(0, math.radians(fan_angle), int(cells) + 1)
    directions = -3 * np.pi / 4 - steps[:, None] + steps
    left = -1 + np.sqrt(2) * np.exp(-1j * (np.pi / 4 + steps))
    nodes = chord_net(left, -left.conj(), directions)

    # Hencky: the mean stress falls by twice the turning. Its level is that which leaves the sides without thrust.
    relative = -2 * (steps[:, None] + steps)
    border = np.append(-1, nodes[-1])
    stresses = np.append(relative[-1, 0], (relative[-1, :-1] + relative[-1, 1:]) / 2)
    chords = np.diff(border)
    level = float((chords.real + stresses * chords.imag).sum() / -chords.imag.sum())

    # Geiringer: the hodograph's chords are at right angles to the net's. It starts from the slip on the outer lines.
    outer = -1 + np.sqrt(2) * np.exp(1j * (directions[-1, ::-1] + np.pi / 2))
    velocities = chord_net(-outer.conj(), outer, directions[::-1, ::-1] + np.pi / 2)[::-1, ::-1]
    return TwoFans(nodes, level + relative, velocities, level + 1, float(-nodes[-1, -1].imag))


def two_fans_exact(fan_angle: float) -> tuple[float, float]:
    """The depth and pressure by Riemann's method, in which the outer line's radius is a sum of Bessel functions."""
    require("fan_angle", fan_angle, 0, 90, closed="(]")
    fan = math.radians(fan_angle)

    def integral(weight: Callable[[float], float], part: Callable[[float], float]) -> float:
        """Along the straight edge of the fan, then along the curved outer line."""

        def integrand(turn: float) -> float:
            radius = float(hyp0f1(1, fan * turn) + fan * hyp0f1(2, fan * turn))
            return weight(turn) * radius * part(turn - fan - math.pi / 4)

        return math.sqrt(2) * (weight(0) * part(-fan - math.pi / 4) + quad(integrand, 0, fan)[0])

    depth = -integral(lambda _: 1, math.sin)
    return depth, 1 + (integral(lambda _: 1, math.cos) + integral(lambda turn: -2 * (fan + turn), math.sin)) / depth


def green(shear: float) -> float:
    """The exact V/(Bc) of a strip under a centric load with H/(Bc) = `shear` (Green 1954)."""
    _require_shear(shear, "[]")
    return 1 + math.pi - math.asin(shear) + math.sqrt(1 - shear**2)


def rupture_figures(shear: float) -> tuple[Figure, ...]:
    """Five figures of rising complexity for V/(Bc), each at its least. They are ours, not the paper's."""
    return circle(shear), wedges(shear, 2), turning_body(shear), wedges(shear, 4), wedge_fan_wedge(shear)


def circle(shear: float) -> Figure:
    """The footing, from −1 to 0, turns with the soil on one circle through its heel."""
    _require_shear(shear)

    def load(values: Floats) -> float:
        arm, height = values
        # Turning about a centre above the ground takes the footing towards its toe, so that H works too.
        spare = 2 * math.atan2(arm, height) * (arm**2 + height**2) - shear * height
        return float(spare / (arm - 0.5)) if arm > 0.5 else math.inf

    value, (arm, height) = least(load, [1, 0.5])
    line = arm - 1 + 1j * height + complex(-arm, -height) * np.exp(2j * math.atan2(arm, height) * np.linspace(0, 1, 60))
    return _figure("One circle", value, {"centre_x": arm - 1, "centre_y": height}, line)


def wedges(shear: float, count: int) -> Figure:
    """Rigid wedges that all have a corner at the footing's toe. With more of them, the value tends to Green's."""
    _require_shear(shear)
    require("count", count, 2, 60)

    def corners(values: Floats) -> Complexes:
        angles = np.pi * np.cumsum(np.exp(values[:count])) / np.exp(values[:count]).sum()
        return np.append(-1, -np.exp(values[count:] + 1j * angles))

    def load(values: Floats) -> float:
        points = corners(values)
        bases = np.diff(points)
        # The flow across every ray is the same, which sets each wedge's speed along its base.
        velocities = bases / (points[:-1].conj() * bases).imag
        dissipation = np.abs(velocities) @ np.abs(bases) + np.abs(np.diff(velocities)) @ np.abs(points[1:-1])
        return float(dissipation - shear * velocities[0].real)

    first = math.acos(math.sqrt((1 - shear) / 2))
    angles = [first, *[(3 * math.pi / 4 - first) / max(count - 2, 1)] * (count - 2), math.pi / 4]
    start = np.log([*angles, *[math.cos(first)] * (count - 1), math.sqrt(2) * math.cos(first)])
    best = minimize(load, start, method="BFGS")
    points = corners(best.x)
    return _figure(f"{count} wedges", float(best.fun), {}, points, *(np.array([0, each]) for each in points[1:-1]))


def turning_body(shear: float) -> Figure:
    """A body that turns with the footing about a point under its heel, then a fan and a Rankine wedge."""
    _require_shear(shear)

    def load(values: Floats) -> float:
        if not 0 < values[0] < math.pi / 2:
            return math.inf
        radius = 1 / math.tan(values[0])
        return 2 * (lift_off.dissipation(1, math.degrees(values[0])) - shear * radius)

    value, (angle,) = least(load, [0.8])
    return _figure(
        "Turning body and fan", value, {"theta": math.degrees(angle)}, *lift_off.lines(1, math.degrees(angle))
    )


def wedge_fan_wedge(shear: float) -> Figure:
    """The family that holds the exact figure. Free are the angles of the two wedges at the toe."""
    _require_shear(shear)

    def load(values: Floats) -> float:
        if not (0 < values.min() <= values.max() < math.pi / 2):
            return math.inf
        return float(math.tan(values[0]) * (1 - shear) + 2 * (math.pi - values.sum()) + math.tan(values[1]))

    value, (active, passive) = least(load, [0.6, 0.6])
    arc = -math.cos(active) * np.exp(1j * np.linspace(active, math.pi - passive, 49))
    outer = np.array([-1, *arc, math.cos(active) / math.cos(passive)])
    parameters = {"active": math.degrees(active), "passive": math.degrees(passive)}
    return _figure("Wedge, fan and wedge", value, parameters, outer, *(np.array([0, each]) for each in arc[::8]))


def _require_shear(shear: float, closed: str = "[)") -> None:
    require("shear", shear, 0, 1, "At H/(Bc) = 1 the footing slides.", closed)


def _figure(name: str, value: float, parameters: dict[str, float], *lines: Complexes) -> Figure:
    reach = max(line.real.max() for line in lines)
    return Figure(name, value, parameters, lines, np.array([-1.2, reach + 0.2], dtype=complex), footing=(-1, 0))


def _net(ax: "Axes", nodes: Complexes) -> "Axes":
    for family in (nodes, nodes.T):
        ax.plot(family.real, family.imag, color="#222222", linewidth=0.5)
    ax.set_aspect("equal")
    return ax
