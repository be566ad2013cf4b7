"""Published cases with structures, and free earth support, beside the general solver."""

import math
from collections.abc import Iterator

from scipy.optimize import brentq

from ublim.classical import fang_hirst
from ublim.solving.solve import solve
from ublim.validation import structure_problems as problems
from ublim.validation.rows import Row, bounds_above, bracket, contains, near

TOPIC = "Structures"
# Slice programs differ among themselves by up to this share on these very cases.
_BETWEEN_PROGRAMS = 0.04
# Finite elements that divide the strength step by step stop within this share of collapse, on their own mesh.
_OF_ELEMENTS = 0.02

DIFFERENCES = """\
The published factors and data are second-hand, from the verification pages of xslope 1.1.1. None is a bound. Where a
source divides the nails' steel by its factor too, the steel is divided here by that published value. Facings and
elastic members do not yield.

- **Tied slope.** Duncan and Wright give 1.51 and Slide2 1.531, on circles. The bracket is lower because the clay also
  shears inside the sliding mass. The tie needs a facing to bear on, and so the circle drawn here must leave at the toe;
  the best circle leaves just above it.
- **Amherst.** Sheahan gives 0.887 and Slide2 0.890, on planes alone. The best plane here is 1% higher, which the
  published data do not account for. The bracket is lower, as for any cut in clay: the wedge turns and shears too.
- **Clouterre.** Slide2 gives 0.922 and Sheahan 0.887, on planes. The best plane here lies between them, and the true
  surface is slightly curved.
- **Torggler's plate.** xslope's finite elements give the values in the table. PLAXIS gives 1.111 and 1.175, which is
  1.6% less both with the plate and without, so the plate gains the same.
- **Cai and Ugai's slope.** The soil above a continuous wall slides over its head. The log spiral of that upper slope
  alone is an upper bound, so the 1.578 of finite elements overstates it.
- **Free earth support** takes Rankine's pressures, and moments about the anchor. It is exact for a smooth wall with
  just its own prop and section. It is safe for [the manual's wall](structures.md), whose friction it leaves out.
"""


def structure_rows() -> Iterator[Row]:
    yield from _on_surfaces()
    yield from _by_elements()
    yield from _free_earth_support()


def _on_surfaces() -> Iterator[Row]:
    """The published surface is one of the mechanisms, so the answer can be no higher than its own."""
    for case, published, problem, polygon, start, edge in (
        ("Tied slope", 1.51, problems.tied_slope(), [(15, 10), ("entry", 30), (25, 30)], 42, "curved"),
        ("Amherst nailed wall", 0.887, problems.amherst(0.887), [(0, 0), ("entry", 6), (0, 6)], 5, "straight"),
        ("Clouterre nailed wall", 0.922, problems.clouterre(0.922), [(12, 1), ("entry", 8), (12, 8)], 8, "straight"),
    ):
        general, drawn = bracket(problem), solve(problems.on_one_surface(problem, polygon, start, edge), "blocks")
        yield Row(TOPIC, case, published, None, general, bounds_above(published, general))
        holds = near(drawn.upper, published, _BETWEEN_PROGRAMS) and bounds_above(drawn.upper or 0, general)
        yield Row(
            TOPIC,
            f"  on one {'circle' if edge == 'curved' else 'plane'}",
            published,
            None,
            drawn,
            holds,
            "one drawn block",
        )


def _by_elements() -> Iterator[Row]:
    for case, published, problem in (
        ("Torggler's slope", 1.129, problems.torggler(with_plate=False)),
        ("  with its plate", 1.195, problems.torggler(with_plate=True)),
        ("Cai and Ugai's slope", 1.14, problems.cai_and_ugai(with_wall=False)),
    ):
        general = bracket(problem)
        holds = contains(general, published * (1 - _OF_ELEMENTS), published * (1 + _OF_ELEMENTS))
        yield Row(TOPIC, case, published, None, general, holds)

    def spare(factor: float) -> float:
        """The slope above the wall is 5 high at 1 in 1.5, with c = 10, φ = 20° and γ = 20."""
        slope, friction = (math.degrees(math.atan(each)) for each in (1 / 1.5, math.tan(math.radians(20)) / factor))
        return fang_hirst.log_spiral(slope, friction).value - 20 * 5 * factor / 10

    spiral, general = float(brentq(spare, 1.2, 2, xtol=1e-6)), bracket(problems.cai_and_ugai(with_wall=True))
    holds = contains(general, spiral * (1 - _OF_ELEMENTS), spiral) and spiral < 1.578
    yield Row(TOPIC, "  with a continuous wall", 1.578, spiral, general, holds, "the spiral above the wall")


def _passive_over_active(embedment: float, anchor_depth: float) -> float:
    """The Kp/Ka at which the moments about the anchor of a wall that is 6 high are in balance."""
    length = 6 + embedment
    return length**2 * (2 * length / 3 - anchor_depth) / (embedment**2 * (length - embedment / 3 - anchor_depth))


def _free_earth_support() -> Iterator[Row]:
    # With φ = 30°, Ka = 1/3 and Kp = 3. The moment is greatest where the shear is zero.
    embedment = float(brentq(lambda each: _passive_over_active(each, 0) - 9, 1, 6))
    force = 18 / 2 * ((6 + embedment) ** 2 / 3 - 3 * embedment**2)
    moment, prop = 2 / 3 * force * math.sqrt(force / 3), {"line": [(0, 6), (-3, 6)], "compression": force}
    general = bracket(problems.embedded_wall(embedment, 0, moment, 30, struts=[prop]))
    yield Row(TOPIC, "Free earth support, smooth wall", None, 1, general, contains(general, 1, 1))

    # √Kp = tanφ + secφ.
    root = _passive_over_active(2, 1) ** 0.25
    by_hand = math.tan(math.radians(32)) / ((root - 1 / root) / 2)
    anchor = {"line": [(0, 5), (15, 1)], "head": "wall", "free_length": 9, "spacing": 2.5, "capacity": 600, "bond": 120}
    general = bracket(problems.embedded_wall(2, 0.5, 400, 32, reinforcement=[anchor]))
    yield Row(
        TOPIC,
        "  the manual's anchored wall",
        None,
        by_hand,
        general,
        by_hand <= (general.lower or 0),
        "on the safe side",
    )
