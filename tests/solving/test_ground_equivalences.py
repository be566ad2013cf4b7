"""Two statements of one problem with SHANSEP clay, rigid ground or a material's own piezometric line."""

import pytest
from hypothesis import given
from problems import box, changed, factor_on, one_soil, slope
from random_sections import steps
from twins import assert_agree, bracket, drained, earthquakes

import ublim

ROCK = {"unit_weight": 25, "rigid": True}
PAD = {
    "analysis": factor_on("column"),
    "bodies": [{"name": "pad", "line": [(-1, 0), (1, 0)]}],
    "loads": [{"name": "column", "body": "pad", "force": (0, -100)}],
}


def on_rock(problem, polygon):
    data = problem.model_dump(exclude_none=True)
    regions = [*data["regions"], {"material": "rock", "polygon": polygon}]
    return changed(problem, materials=data["materials"] | {"rock": ROCK}, regions=regions)


@given(ocr=steps(1, 3), level=steps(0, 40, 20), seismic=earthquakes)
def test_shansep_under_level_ground_and_a_gradient(ocr, level, seismic):
    """The clay has a buoyant weight of 8.19, and its minimum governs to a depth of 2."""
    ratio, tables = 0.25 * ocr**0.8, PAD | {"seismic": seismic, "water": {"table": [(-6, level), (6, level)]}}
    law = {"ratio": 0.25, "exponent": 0.8, "ocr": ocr, "minimum": 2 * ratio * 8.19}
    profile = {"profile": [(0, law["minimum"]), (2, law["minimum"]), (4, 2 * law["minimum"])], "datum": 0}
    pair = (
        one_soil(box(-6, -4, 6, 0), {"unit_weight": 18} | each, **tables)
        for each in ({"shansep": law}, {"cohesion": profile})
    )
    assert_agree(*map(bracket, pair))


@given(soil=drained, level=steps(21, 25, 2), seismic=earthquakes)
def test_a_material_s_own_line_and_the_table(soil, level, seismic):
    table = [(20, level), (30, level), (50, level + 6), (70, level + 6)]
    own, shared = (
        slope(soil | {"water_table": table}, seismic=seismic),
        slope(soil, water={"table": table}, seismic=seismic),
    )
    assert_agree(bracket(own), bracket(shared))


@given(cohesion=steps(20, 50, 10), seismic=earthquakes)
def test_rigid_ground_and_a_support(cohesion, seismic):
    problem = slope({"unit_weight": 18, "cohesion": cohesion}, seismic=seismic)
    assert_agree(bracket(problem), bracket(on_rock(problem, box(20, 15, 70, 20))))


@pytest.mark.parametrize("method", ["dlo", "blocks"])
def test_slip_lines_take_shansep_on_rigid_ground(method):
    clay = {"unit_weight": 18, "shansep": {"ratio": 0.3, "exponent": 0.8, "pop": 50}}
    problem = on_rock(slope(clay, water={"table": [(20, 24), (70, 28)]}), box(20, 15, 70, 20))
    lower, upper = bracket(problem, gap=2)
    # They are to be within a few percent of the truth.
    assert lower <= ublim.solve(problem, method).upper <= 1.03 * upper


@pytest.mark.parametrize("method", ["bracket", "dlo"])
def test_rigid_ground_never_collapses(method):
    result = ublim.solve(one_soil(box(-6, -4, 6, 0), ROCK, **PAD), method, time_limit=20)
    assert (result.status, result.upper) == ("no_collapse", None)
