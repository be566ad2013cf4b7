"""A footing on weightless clay that lifts off under an eccentric, inclined load.

The footing's edge P is at the origin, and it touches the soil from B = (−b, 0). V acts at the distance a from P,
and H = `ratio` × V pushes towards P. The body under the footing turns about O, at the depth R = b / tanθ below B.
A fan about P and a Rankine wedge follow. All rates are for a unit rate of rotation.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ublim.base.arrays import Complexes, Floats, as_vectors
from ublim.classical.figure import Figure, least, require
from ublim.errors import UblimError
from ublim.problem.materials import Material
from ublim.problem.varying import Variation
from ublim.section.variations import values_at

Strength = float | Variation | dict[str, Any] | Callable[..., Any]

# At this H/V the figure shrinks to plain sliding.
GREATEST_RATIO = 1 / (1 + math.pi / 2)
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_POINTS, _WEIGHTS = (_POINTS + 1) / 2, _WEIGHTS / 2
_MOST_ROUNDS = 300


def static_solution(ratio: float) -> Figure:
    """V/(ca) by Kötter's equation: V = c b (1 + π/2 + 2θ) and H = c b (2θ/tanθ − 1). The work equation gives b/a."""
    _require_ratio(ratio)
    angle = float(
        brentq(lambda t: (2 * t / math.tan(t) - 1) / (1 + math.pi / 2 + 2 * t) - ratio, 1e-9, math.pi / 2, xtol=1e-14)
    )
    pressure, theta = 1 + math.pi / 2 + 2 * angle, math.degrees(angle)
    width = 1 / (1 + ratio / math.tan(angle) - dissipation(1, theta) / pressure)
    return _figure("Static solution", pressure * width, width, theta)


def dissipation(width: float, theta: float) -> float:
    """In uniform clay with c = 1, without the lift-off line: R²θ + b² (θ + π/4 + 1/2)."""
    require("width", width, 0, math.inf, closed="()")
    require("theta", theta, 0, 90, closed="()")
    angle = math.radians(theta)
    return width**2 * (angle / math.tan(angle) ** 2 + angle + math.pi / 4 + 0.5)


def work_equation(
    ratio: float,
    width: float,
    theta: float,
    footing_width: float | None = None,
    strength: Strength = 1,
    distance: float = 1,
    edge: tuple[float, float] = (0, 0),
) -> float:
    """The V at which the figure's work balances, or infinity if the load does none.

    The footing lifts off from the contact `width` out to `footing_width`; without that, the term is left out.
    `distance` is a. `strength` is any cohesion of a `Material`, in coordinates in which P is at `edge`.
    """
    _require_ratio(ratio)
    require("theta", theta, 0, 90, closed="()")
    require("distance", distance, 0, math.inf, closed="()")
    require("width", width, 0, math.inf if footing_width is None else footing_width, closed="(]")
    return _balance(ratio, footing_width, _cohesion(strength, edge), distance, width, theta)


def least_load(ratio: float, footing_width: float | None = None) -> Figure:
    """The least V/(ca) near the static figure, in uniform clay.

    Without a `footing_width` the lift-off line is left out, and this "upper bound" falls below the static value:
    that is the paradox. From H/V of about 0.15 it falls all the way to zero. With the static b it is the static value.
    """
    static = static_solution(ratio).parameters
    uniform = _cohesion(1, (0, 0))
    if footing_width is not None:
        require("footing_width", footing_width, 1, math.inf, "It must reach beyond the load.", "()")

    def load(width: float, theta: float) -> float:
        return _balance(ratio, footing_width, uniform, 1, min(width, footing_width or width), theta)

    value, width, theta = _least(load, min(static["width"], footing_width or math.inf), static["theta"])
    return _figure("Least load", value if width > 1e-3 else 0, min(width, footing_width or width), theta)


def iterate(ratio: float, strength: Strength = 1, distance: float = 1, edge: tuple[float, float] = (0, 0)) -> Figure:
    """V for clay of any strength: minimise with the footing's width fixed, set that to the contact width, and repeat.

    The result is an upper bound for a footing as wide as the last `width`.
    """
    require("distance", distance, 0, math.inf, closed="()")
    static, cohesion = static_solution(ratio).parameters, _cohesion(strength, edge)
    # From much wider, a steeply inclined load would stall on plain sliding.
    width, theta = distance * (static["width"] + 0.8 * (1 - ratio / GREATEST_RATIO)), static["theta"]
    for rounds in range(1, _MOST_ROUNDS):
        # On the way the contact may exceed the footing, where the lift-off term runs on smoothly and turns negative.
        earlier = width
        _, width, theta = _least(partial(_balance, ratio, earlier, cohesion, distance), earlier, theta)
        if abs(earlier - width) < 1e-6 * distance:
            figure = _figure("Iterated figure", _balance(ratio, width, cohesion, distance, width, theta), width, theta)
            figure.parameters["rounds"] = rounds
            return figure
    raise UblimError("The contact width did not settle: in this clay the footing slides before it tips.")


def lines(width: float, theta: float) -> tuple[Complexes, ...]:
    """The outer rupture line BCDE, and the rays of the fan."""
    angle = math.radians(theta)
    radius = width / math.tan(angle)
    arc = complex(-width, -radius) + 1j * radius * np.exp(-1j * np.linspace(0, angle, 30))
    fan = arc[-1] * np.exp(1j * np.linspace(0, angle + math.pi / 4, 41))
    return np.array([*arc, *fan, math.sqrt(2) * abs(arc[-1])]), *(np.array([0, each]) for each in fan[::8])


def _quadrature(width: float, angle: float, footing_width: float) -> tuple[Complexes, Floats]:
    """Points of the figure, and weights that give its dissipation from the strength there."""
    radius, spread = width / math.tan(angle), angle + math.pi / 4
    centre, fan = complex(-width, -radius), math.hypot(width, radius) - radius
    rays = fan * centre / abs(centre) * np.exp(1j * spread * _POINTS)
    corner, end = fan * np.exp(-1j * math.pi / 4), math.sqrt(2) * fan
    rim, lifted, areas = (
        corner + _POINTS * (end - corner),
        _POINTS * (footing_width - width),
        np.outer(_WEIGHTS, _WEIGHTS),
    )
    parts = [
        (centre + 1j * radius * np.exp(-1j * angle * _POINTS), radius**2 * angle * _WEIGHTS),  # the arc BC
        (rays, radius * fan * spread * _WEIGHTS),  # the arc CD
        (rim, radius * fan * _WEIGHTS),  # the line DE
        (np.outer(_POINTS, rays), (radius + fan) * fan * spread * areas),  # the fan, which shears at (R + r)/ρ
        (np.outer(_POINTS, rim), fan**2 * _POINTS[:, None] * areas),  # the Rankine wedge, which shears at 1
        (-width - lifted + 0j, (np.hypot(lifted, radius) - lifted) * (footing_width - width) * _WEIGHTS),
    ]
    return np.concatenate([np.ravel(each) for each, _ in parts]), np.concatenate([np.ravel(each) for _, each in parts])


def _cohesion(strength: Any, edge: tuple[float, float]) -> Callable[[Complexes], Floats]:
    checked = Material(cohesion=strength).cohesion
    return lambda points: values_at(checked, as_vectors(points) + edge)


def _balance(
    ratio: float,
    footing_width: float | None,
    cohesion: Callable[[Complexes], Floats],
    distance: float,
    width: float,
    theta: float,
) -> float:
    points, weights = _quadrature(width, math.radians(theta), footing_width or width)
    work = width - distance + ratio * width / math.tan(math.radians(theta))
    return float(weights @ cohesion(points)) / work if work > 0 else math.inf


def _least(load: Callable[[float, float], float], width: float, theta: float) -> tuple[float, float, float]:
    """The least load near this width and θ, and where it is."""
    bounds = [(1e-6, math.inf), (1e-6, 1 - 1e-6)]
    value, (wider, share) = least(lambda values: load(values[0] * width, values[1] * 90), [0.97, theta / 90], bounds)
    return value, wider * width, share * 90


def _require_ratio(ratio: float) -> None:
    require("ratio", ratio, 0, GREATEST_RATIO, "Beyond that H/V the footing slides.", "[)")


def _figure(name: str, value: float, width: float, theta: float) -> Figure:
    drawn = lines(width, theta)
    ground = np.array([-1.2 * width, drawn[0][-1] + 0.2 * width], dtype=complex)
    return Figure(name, value, {"width": width, "theta": theta}, drawn, ground, footing=(-width, 0))
