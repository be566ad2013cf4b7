"""Curved envelopes: Prandtl's field in rock, and published slopes."""

import math
from collections.abc import Iterator
from typing import Any

from scipy.integrate import quad
from scipy.optimize import brentq

from ublim.problem.strengths import HoekBrown
from ublim.standard.parts import box, problem_of
from ublim.validation.rows import Row, bracket, contains

TOPIC = "Curved envelopes"
# Slices and finite elements agree within this share on these slopes.
_BETWEEN_METHODS = 0.02

SOURCES = """\
The footing's closed form is Prandtl's field in weightless rock, integrated anew. The slopes' factors are second-hand,
from the verification pages of xslope 1.1.1. None is a bound, so a row holds if the bracket comes within 2%.
"""


def curve_rows() -> Iterator[Row]:
    rock = HoekBrown(intact_strength=1, gsi=50, mi=10)
    footing = problem_of(
        "",
        {"unit_weight": 0, "hoek_brown": rock},
        box(0, -6, 20, 0),
        {"analysis": {"find": "load_factor", "on": ["q"]}},
        supports=[{"line": [(0, -6), (20, -6), (20, 0)]}, {"line": [(0, 0), (0, -6)], "type": "roller"}],
        loads=[{"name": "q", "line": [(0, 0), (0.5, 0)], "pressure": 1}],
    )
    general, exact = bracket(footing), strip_on_rock(rock)
    yield Row(TOPIC, "Strip on rock, GSI 50, mi 10: q/σci", None, exact, general, contains(general, exact, exact))

    hammah = [(-15, -8), (30, -8), (30, 10), (10, 10), (0, 0), (-15, 0)]
    baker = [(-6, -4), (20, -4), (20, 6), (6.43, 6), (0, 0), (-6, 0)]
    slopes: list[tuple[str, float, Any, float, dict[str, Any]]] = [
        ("Hammah and others (2005)", 1.15, hammah, 25, {"hoek_brown": {"intact_strength": 3e4, "gsi": 5, "mi": 2}}),
        ("Baker (2003), compacted clay", 0.97, baker, 18, {"power_law": {"coefficient": 1.107, "exponent": 0.86}}),
    ]
    for case, published, outline, weight, law in slopes:
        general = bracket(problem_of("", law | {"unit_weight": weight}, outline, {}))
        holds = contains(general, published * (1 - _BETWEEN_METHODS), published * (1 + _BETWEEN_METHODS))
        yield Row(TOPIC, f"Slope of {case}", published, None, general, holds)


def strip_on_rock(rock: HoekBrown) -> float:
    """σ1 under the strip, where the stress has turned by a right angle from σ3 = 0 beside it."""

    def diameter(least: float) -> float:
        return float(rock.intact_strength * (rock.mb * least / rock.intact_strength + rock.s) ** rock.a)

    def turning(least: float) -> float:
        rise = rock.a * rock.mb * (diameter(least) / rock.intact_strength) ** (1 - 1 / rock.a)
        return math.sqrt(1 + rise) / diameter(least)

    least = brentq(lambda end: quad(turning, 0, end)[0] - math.pi / 2, 0, 20 * rock.intact_strength)
    return float(least + diameter(least))
