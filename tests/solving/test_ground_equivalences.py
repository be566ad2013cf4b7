"""Two statements of one problem with seepage, SHANSEP clay, rigid ground or a material's own piezometric line."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from problems import box, changed, factor_on, one_soil, slope
from random_sections import steps
from twins import FOOT, PSF, assert_agree, bracket, drained, earthquakes, mirrored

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


def test_blocks_take_shansep_on_rigid_ground():
    """They begin as slip lines."""
    clay = {"unit_weight": 18, "shansep": {"ratio": 0.3, "exponent": 0.8, "pop": 50}}
    problem = on_rock(slope(clay, water={"table": [(20, 24), (70, 28)]}), box(20, 15, 70, 20))
    lower, upper = bracket(problem, gap=2)
    # They are to be within a few percent of the truth.
    assert lower <= ublim.solve(problem, "blocks").upper <= 1.03 * upper


@pytest.mark.parametrize("method", ["bracket", "dlo"])
def test_rigid_ground_never_collapses(method):
    result = ublim.solve(one_soil(box(-6, -4, 6, 0), ROCK, **PAD), method, time_limit=20)
    assert (result.status, result.upper) == ("no_collapse", None)


def pond(level):
    return {"heads": [{"line": [(20, 25), (30, 25), (50, 35), (70, 35)], "level": level}]}


@given(soil=drained, level=st.sampled_from([25, 29, 40, 900]), seismic=earthquakes, clay=st.booleans())
def test_seepage_under_a_level_pond_and_still_water(soil, level, seismic, clay):
    soil = {"unit_weight": 18, "shansep": {"ratio": 0.4, "minimum": 20}} if clay else soil
    soil = soil | {"saturated_unit_weight": 22}
    seeping = slope(soil | {"permeability": (5, 1)}, seepage=pond(level), seismic=seismic)
    assert_agree(
        bracket(seeping, 4), bracket(slope(soil, water={"table": [(20, level), (70, level)]}, seismic=seismic), 4)
    )


def seeping_slope(soil, place=lambda points: points, length=1, **tables):
    heads = [{"line": place([(20, 25), (30, 25), (50, 35)]), "level": 27 * length}]
    heads.append({"line": place([(70, 20), (70, 35)]), "level": 33 * length})
    return one_soil(
        place(slope(soil).regions[0].polygon), soil | {"permeability": 1e-6}, seepage={"heads": heads}, **tables
    )


@given(soil=drained)
def test_seepage_in_pounds_and_mirrored(soil):
    """The two fields are found on different meshes, which is worth about 0.1%."""
    in_pounds = soil | {"cohesion": soil["cohesion"] / PSF, "unit_weight": soil["unit_weight"] * FOOT / PSF}
    water = {"unit_weight": 9.81 * FOOT / PSF}
    other = seeping_slope(
        in_pounds, lambda points: np.array(mirrored(points)) / FOOT, 1 / FOOT, units="US", water=water
    )
    assert_agree(bracket(seeping_slope(soil), 3), bracket(other, 3), within=1e-3)


def test_slip_lines_take_seepage():
    problem = seeping_slope({"unit_weight": 20, "cohesion": 10, "friction_angle": 25})
    lower, upper = bracket(problem, gap=2)
    assert lower <= ublim.solve(problem, "dlo").upper <= 1.03 * upper


@given(soil=drained, level=steps(21, 23, 2), seismic=earthquakes)
def test_a_material_s_own_pore_pressure_along_lines_and_the_table(soil, level, seismic):
    table = [(20, level), (30, level), (50, level + 6), (70, level + 6)]
    lines = [[(x, y, 0) for x, y in table], [(x, 0, 9.81 * y) for x, y in table]]
    own, shared = (
        slope(soil | {"pore_pressure": {"lines": lines}}, seismic=seismic),
        slope(soil, water={"table": table}, seismic=seismic),
    )
    assert_agree(bracket(own), bracket(shared))


@pytest.mark.parametrize(("method", "space"), [("bracket", "plane"), ("dlo", "plane"), ("bracket", "axisymmetric")])
def test_a_yield_stress_and_a_pop(method, space):
    past = {"lines": [[(0, 0, 40), (6, 0, 40)], [(0, -4, 112), (6, -4, 112)]]}
    tables = PAD | {"bodies": [{"name": "pad", "line": [(0, 0), (1, 0)], "free": ["y"]}], "space": space}
    pair = (
        one_soil(
            box(0, -4, 6, 0),
            {"unit_weight": 18, "shansep": {"ratio": 0.25, "exponent": 0.8, "minimum": 9} | each},
            **tables,
        )
        for each in ({"yield_stress": past}, {"pop": 40})
    )
    assert_agree(*((each.lower, each.upper) for each in (ublim.solve(one, method, gap=10) for one in pair)))
