"""Steady seepage beside its closed forms."""

import math
from collections.abc import Iterator
from typing import Any

from scipy.special import ellipk

from ublim.results.seepage import Discharge, discharge_of
from ublim.standard.parts import box, problem_of
from ublim.validation.rows import Row, near

TOPIC = "Seepage"
# The accuracy that the seepage is held to: of a discharge, and of an exit as a share of the dam's height.
_OF_DISCHARGE, _OF_HEIGHT = 0.005, 0.01
_SOIL = {"unit_weight": 20, "cohesion": 100, "permeability": 1}
# The length and the two levels, and the height of the exit by Polubarinova-Kochina's integrals.
_DAMS = ((0.5, 1, 0.5, 0.662382), (10, 10, 2, 3.939593), (2, 1, 0, 0.185611))

SOURCES = """\
The permeability is 1. A dam's discharge is Charny's, and its exit follows Polubarinova-Kochina. The pile and
the weir stand on a layer 10 deep under a head of 3, whose discharge follows by conformal mapping.
"""


def seepage_rows() -> Iterator[Row]:
    for length, high, low, exit_height in _DAMS:
        top, exact = 1.1 * high, (high**2 - low**2) / (2 * length)
        heads = [{"line": [(x, 0), (x, top)], "level": level} for x, level in ((0, high), (length, low))]
        found = _solved(box(0, 0, length, top), heads, supports=[{"line": [(0, 0), (length, 0)]}])
        yield _discharge(f"Rectangular dam, {length:g} long, levels {high:g} and {low:g}: discharge", exact, found)
        height = max(each.highest[1] for each in found.exits)
        holds = abs(height - exit_height) <= _OF_HEIGHT * high
        yield Row(TOPIC, "  its exit", None, exit_height, None, holds, value=height)
    for case, half_base, modulus, body in (
        ("Sheet pile, 2.5 deep", 0, math.sin(math.pi / 8), {"line": [(0, -2.5), (0, 4)]}),
        ("Flat weir, 10 wide", 5, math.tanh(math.pi / 4), {"polygon": box(-5, 0, 5, 4), "unit_weight": 24}),
    ):
        heads = [{"line": [(60 * side, 0), (half_base * side, 0)], "level": level} for side, level in ((-1, 3), (1, 0))]
        found = _solved(box(-60, -10, 60, 0), heads, bodies=[body | {"name": "barrier"}])
        yield _discharge(f"{case}: discharge", 3 * ellipk(1 - modulus**2) / (2 * ellipk(modulus**2)), found)


def _solved(outline: Any, heads: list[dict[str, Any]], **tables: Any) -> Discharge:
    problem = problem_of("", _SOIL, outline, tables, seepage={"heads": heads})
    found = discharge_of(problem)
    assert found is not None
    return found


def _discharge(case: str, exact: float, found: Discharge) -> Row:
    return Row(TOPIC, case, None, exact, None, near(found.discharge, exact, _OF_DISCHARGE), value=found.discharge)
