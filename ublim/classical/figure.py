"""What the papers' results share: a figure that can draw itself, and checks of their ranges."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import minimize

from ublim.base.arrays import Complexes, Floats
from ublim.base.plotting import axes_or_new
from ublim.errors import InputError
from ublim.problem.table import as_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Figure:
    """A `value` with the `lines` of its rupture figure and the `ground` surface, as polylines of complex numbers."""

    name: str
    value: float
    parameters: dict[str, float]
    lines: tuple[Complexes, ...] = field(repr=False)
    ground: Complexes = field(repr=False)
    footing: tuple[float, float] | None = field(default=None, repr=False)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        ax = axes_or_new(ax)
        ax.plot(self.ground.real, self.ground.imag, color="#222222", linewidth=1)
        for line in self.lines:
            ax.plot(line.real, line.imag, color="#b3261e", linewidth=0.9)
        if self.footing is not None:
            ax.fill_between(self.footing, 0, 0.05 * float(np.ptp(self.footing)), color="#4a4a4a")
        ax.set_title(f"{self.name}: {self.value:.4g}", fontsize=10)
        ax.set_aspect("equal")
        ax.set_axis_off()
        return ax


def least(
    function: Callable[[Floats], float], start: Floats | list[float], bounds: list[tuple[float, float]] | None = None
) -> tuple[float, list[float]]:
    """A local minimum by the simplex method, and where it is. The function may be infinite outside its range."""
    options: Any = {"xatol": 1e-8, "fatol": 1e-11}
    best = minimize(
        lambda values: min(function(values), 1e30), start, method="Nelder-Mead", bounds=bounds, options=options
    )
    return float(best.fun), best.x.tolist()


def require(name: str, value: float, lowest: float, most: float, why: str = "", closed: str = "[]") -> None:
    """Refuse a value outside its range; `closed` is the range's brackets, such as "[)"."""
    try:
        number = as_number(value)
    except ValueError as error:
        raise InputError(str(error), (name,), value) from None
    if not lowest <= number <= most or (closed[0], number) == ("(", lowest) or (closed[1], number) == (")", most):
        interval = f"{closed[0]}{lowest:g}, {most:g}{closed[1]}"
        raise InputError(f"is outside the formula's range, {interval}. {why}".strip(), (name,), value)
