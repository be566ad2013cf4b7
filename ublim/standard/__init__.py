"""Standard problems in one soil, each in a model wide and deep enough for its mechanism.

Sizes are in metres and the default soils in kPa and kN/m³; pass `units="US"` with values to match. Further
keywords are those of `Problem`, and replace its tables: `water`, `seismic`, `loads`, `analysis` and so on.
"""

from collections.abc import Callable

from ublim.problem.problem import Problem
from ublim.standard.ground import retaining_wall, slope, strip_footing, trapdoor, tunnel, vertical_cut
from ublim.standard.parts import Soil
from ublim.standard.spaces import circular_footing, rectangular_footing, shaft
from ublim.standard.structures import (
    anchored_wall,
    braced_cut,
    cantilever_wall,
    nailed_wall,
    piled_slope,
    reinforced_wall,
)

__all__ = [
    "KINDS",
    "Soil",
    "anchored_wall",
    "braced_cut",
    "cantilever_wall",
    "circular_footing",
    "nailed_wall",
    "piled_slope",
    "rectangular_footing",
    "reinforced_wall",
    "retaining_wall",
    "shaft",
    "slope",
    "strip_footing",
    "trapdoor",
    "tunnel",
    "vertical_cut",
]

# By the names that the command knows.
KINDS: dict[str, Callable[..., Problem]] = {
    "footing": strip_footing,
    "slope": slope,
    "cut": vertical_cut,
    "wall": retaining_wall,
    "tunnel": tunnel,
    "trapdoor": trapdoor,
    "cantilever": cantilever_wall,
    "anchored": anchored_wall,
    "braced": braced_cut,
    "nailed": nailed_wall,
    "reinforced": reinforced_wall,
    "piles": piled_slope,
    "circle": circular_footing,
    "rectangle": rectangular_footing,
    "shaft": shaft,
}
