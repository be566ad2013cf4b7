"""Each result of the papers as a row: their value, our closed form, the general solver's, and a verdict."""

import math
from collections.abc import Iterator

from ublim.classical import fang_hirst, hansen, lift_off
from ublim.solving.solve import solve
from ublim.validation import problems
from ublim.validation.curves import curve_rows
from ublim.validation.published import LIFT_OFF, TABLE_2
from ublim.validation.rows import Row, bounds_above, bracket, contains, near
from ublim.validation.seepage import seepage_rows
from ublim.validation.structures import structure_rows

# Table 2 has three digits, from a search that stopped short: most of it is this close to its own equations.
_AS_PRINTED = 0.005
# No entry is printed further above its equations than this.
_PRINTED_TOO_HIGH = 0.07
# Half a unit in the fifth digit.
_FIVE_DIGITS = 5e-6
_SAMPLE = ((90, 0, 0), (30, 0, 0), (15, 5, 0), (60, 10, 5), (45, 20, 0), (75, 30, 15), (90, 40, 20))
# Kammoun, Pastor, Smaoui and Pastor (2010).
_VERTICAL_CUT = (3.7752, 3.7776)


def all_rows(full: bool = False) -> Iterator[Row]:
    """With `full`, the general solver takes every entry of Table 2, and not only a sample."""
    yield from _wedges()
    yield from _table_2(full)
    yield from _hansen()
    yield from _lift_off()
    yield from structure_rows()
    yield from seepage_rows()
    yield from curve_rows()


def _wedges() -> Iterator[Row]:
    topic = "Fang and Hirst"
    for slope, friction in ((90, 0), (90, 30), (60, 20)):
        wedge = fang_hirst.plane_wedge(slope, friction)
        drawn = solve(problems.drawn_block(wedge, friction, "straight"), "blocks")
        paper = 4 * math.tan(math.radians(45 + friction / 2)) if slope == 90 else None
        holds = near(drawn.upper, wedge.value, 1e-4) and (paper is None or near(wedge.value, paper, 1e-12))
        yield Row(
            topic, f"Plane wedge, β = {slope}°, φ = {friction}°", paper, wedge.value, drawn, holds, "one drawn block"
        )
        turning = fang_hirst.log_spiral(slope, friction)
        drawn, case = (
            solve(problems.drawn_block(turning, friction, "curved"), "blocks"),
            f"β = {slope}°, φ = {friction}°",
        )
        holds = near(drawn.upper, turning.value, 1e-4)
        yield Row(
            topic, f"Log spiral, {case}", TABLE_2[slope, friction, 0], turning.value, drawn, holds, "one drawn block"
        )
    lower, general = fang_hirst.three_zone_field(20).value, bracket(problems.slope(fang_hirst.log_spiral(90, 20), 20))
    holds = near(lower, fang_hirst.plane_wedge(90, 20).value / 2, 1e-12) and contains(general, lower, math.inf)
    yield Row(topic, "Three-zone lower bound, φ = 20°", None, lower, general, holds, "half the wedge's value")
    deep, toe = (fang_hirst.log_spiral(15, 5, below_toe=each) for each in (True, False))
    general = bracket(problems.slope(deep, 5))
    yield Row(
        topic,
        "Spiral below the toe, β = 15°, φ = 5°",
        None,
        deep.value,
        general,
        deep.value < toe.value and bounds_above(deep.value, general),
        "below the toe spiral",
    )
    for method in (fang_hirst.friction_circle, fang_hirst.slices):
        # Without friction all three are one circle. With it, both put the normal force where it helps least.
        clay, spiral = method(45, 0), fang_hirst.log_spiral(45, 0).value
        yield Row(
            topic,
            f"{clay.name}, β = 45°, φ = 0°",
            None,
            clay.value,
            None,
            near(clay.value, spiral, 1e-4),
            "as the spiral",
        )
        value, spiral = method(45, 15).value, fang_hirst.log_spiral(45, 15).value
        remark = f"{100 * (1 - value / spiral):.1f}% below the spiral"
        yield Row(topic, f"{clay.name}, β = 45°, φ = 15°", None, value, None, 0.9 * spiral < value < spiral, remark)


def _table_2(full: bool) -> Iterator[Row]:
    for key, printed in TABLE_2.items():
        spiral = fang_hirst.log_spiral(*key)
        general = bracket(problems.slope(spiral, key[1])) if full or key in _SAMPLE else None
        excess = printed / spiral.value - 1
        holds = -_AS_PRINTED <= excess <= _PRINTED_TOO_HIGH and bounds_above(spiral.value, general)
        remark = f"printed {100 * excess:.1f}% too high" if excess > _AS_PRINTED else ""
        yield Row("Table 2", "β = {}°, φ = {}°, α = {}°".format(*key), printed, spiral.value, general, holds, remark)


def _hansen() -> Iterator[Row]:
    topic = "Bent Hansen"
    depth, pressure = hansen.two_fans_exact(45)
    earlier, general = math.inf, bracket(problems.squeezed_layer(depth))
    for cells in (2, 4, 8, 16):
        net = hansen.two_fans(45, cells)
        # The punch must sink as fast as the two halves make room.
        error = max(
            abs(net.pressure / pressure - 1), abs(net.depth / depth - 1), abs(net.velocities[0, 0] / (-1j * depth) - 1)
        )
        holds = error < earlier / 3.5 and contains(general, pressure, pressure)
        yield Row(
            topic,
            f"Two fans of 45° in {cells} cells, p/c",
            pressure,
            net.pressure,
            general,
            holds,
            f"error {error:.1e}",
        )
        earlier = error
    exact, general = hansen.green(0.5), bracket(problems.inclined(0.5))
    *rough, last = hansen.rupture_figures(0.5)
    for figure in rough:
        holds = exact < figure.value and bounds_above(figure.value, general)
        yield Row(
            topic,
            f"{figure.name}, H/Bc = 0.5",
            None,
            figure.value,
            general,
            holds,
            f"{100 * (figure.value / exact - 1):.1f}% above the exact value",
        )
    yield Row(
        topic,
        f"{last.name}, H/Bc = 0.5",
        exact,
        last.value,
        general,
        near(last.value, exact, 1e-9) and contains(general, exact, exact),
    )
    value, drawn = rough[0].value, solve(problems.drawn_circle(0.5), "blocks")
    yield Row(topic, "One circle, drawn", None, value, drawn, near(drawn.upper, value, 1e-4), "one drawn block")
    for count in (3, 6):
        value, drawn = hansen.wedges(0, count).value, solve(problems.drawn_wedges(count), "blocks")
        yield Row(
            topic,
            f"{count} wedges, vertical load",
            None,
            value,
            drawn,
            near(drawn.upper, value, 1e-3),
            "drawn blocks; the limit is 2 + π",
        )
    general = bracket(problems.weightless_cut())
    yield Row(
        topic,
        "Vertical cut, weight as surface pressure",
        _VERTICAL_CUT[1],
        None,
        general,
        contains(general, *_VERTICAL_CUT),
        "as with weight",
    )


def _lift_off() -> Iterator[Row]:
    topic = "Lift-off"
    for ratio, (theta, width, load, paradox) in LIFT_OFF.items():
        static = lift_off.static_solution(ratio)
        own_width, general = static.parameters["width"], bracket(problems.eccentric(ratio, static.parameters["width"]))
        pairs = (static.value, load), (own_width, width), (static.parameters["theta"], theta)
        holds = all(near(*pair, _FIVE_DIGITS) for pair in pairs) and bounds_above(static.value, general)
        yield Row(topic, f"Static V/ca, H/V = {ratio:g}", load, static.value, general, holds)
        without = lift_off.least_load(ratio).value
        yield Row(
            topic,
            "  least without the lift-off term",
            paradox,
            without,
            None,
            near(without, paradox, _FIVE_DIGITS),
            "the paradox: no bound",
        )
        for name, figure in (
            ("least with it", lift_off.least_load(ratio, own_width)),
            ("by iteration", lift_off.iterate(ratio)),
        ):
            yield Row(topic, f"  {name}", load, figure.value, None, near(figure.value, load, _FIVE_DIGITS))
    rising = {"value": 1, "gradient": 1, "datum": 0}
    figure = lift_off.iterate(0.1, rising)
    general = bracket(problems.eccentric(0.1, figure.parameters["width"], rising))
    yield Row(
        topic, "Iteration, c = 1 + depth, H/V = 0.1", None, figure.value, general, bounds_above(figure.value, general)
    )
