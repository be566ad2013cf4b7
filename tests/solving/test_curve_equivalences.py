"""Two statements of one problem with a curved envelope, and its exact answers."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from problems import box, factor_on, one_soil, slope, transformed
from random_sections import steps
from twins import FOOT, PSF, assert_agree, bracket, drained, earthquakes, interfaces

import ublim

POWER = {"coefficient": 2.2, "exponent": 0.75, "tension": 3}
ROCK = {"intact_strength": 4000, "gsi": 25, "mi": 7}


def power(pressure):
    return 2.2 * (pressure + 3) ** 0.75


def wet_slope_with_a_pad(material, interface, seismic):
    return slope(
        material,
        water={"table": [(20, 27), (34, 27), (70, 31)]},
        seismic=seismic,
        bodies=[{"name": "pad", "line": [(51, 35), (55, 35)], "interface": interface}],
        loads=[{"body": "pad", "force": (-40, -300)}],
    )


@given(soil=drained, interface=interfaces, seismic=earthquakes, cutoff=st.sampled_from([None, 2]))
def test_a_table_that_bends_beyond_all_stress_and_mohr_coulomb(soil, interface, seismic, cutoff):
    far = soil["cohesion"] + 1e4 * math.tan(math.radians(soil["friction_angle"]))
    table = {"unit_weight": soil["unit_weight"], "envelope": [(0, soil["cohesion"]), (1e4, far), (2e4, far)]}
    pair = (wet_slope_with_a_pad(each | {"tension_cutoff": cutoff}, interface, seismic) for each in (soil, table))
    assert_agree(*map(bracket, pair))


@given(law=st.sampled_from([{"hoek_brown": ROCK}, {"power_law": POWER}]), seismic=earthquakes, level=steps(0, 600, 300))
def test_a_curve_under_water_and_buoyant_in_other_units(law, seismic, level):
    """An earthquake shakes the saturated weight."""
    water, heavier = {"table": [(20, 40 + level), (70, 40 + level)], "unit_weight": 10}, 22 / 12
    shaken = {"kh": seismic["kh"] * heavier, "kv": seismic["kv"] * heavier, "direction": seismic["direction"]}
    dry = transformed(slope(law | {"unit_weight": 12}, seismic=shaken), True, length=1 / FOOT, stress=1 / PSF)
    assert_agree(bracket(slope(law | {"unit_weight": 22}, water=water, seismic=seismic)), bracket(dry))


def test_a_long_table_and_its_power_law_by_both_methods(two_rounds):
    pressures = np.append(0, np.geomspace(0.01, 1000, 80)) - 3
    law, table = (
        {"unit_weight": 20} | each for each in ({"power_law": POWER}, {"envelope": np.c_[pressures, power(pressures)]})
    )
    lower, upper = bracket(slope(law), gap=3)
    # Chords over a ratio of 1.16 lose 0.05%.
    assert_agree((lower, upper), bracket(slope(table), gap=3), within=1e-3)
    # Slip lines are to be within a few percent of the truth.
    assert lower <= ublim.solve(slope(law), "dlo").upper <= 1.02 * upper


@pytest.mark.parametrize(("method", "gap"), [("bracket", 2), ("dlo", None)])
def test_a_plate_slides_with_its_roughness_times_the_curve(method, gap, two_rounds):
    """A concave strength is greatest under an even pressure, and the soil beneath is far from failing."""
    problem = one_soil(
        box(-3, -2, 3, 0),
        {"unit_weight": 0, "power_law": POWER},
        analysis=factor_on("push"),
        bodies=[{"name": "plate", "line": [(-1, 0), (1, 0)], "free": ["x", "y"], "interface": {"roughness": 0.3}}],
        loads=[{"body": "plate", "force": (0, -40)}, {"name": "push", "body": "plate", "force": (1, 0)}],
    )
    result, exact = ublim.solve(problem, method, gap=gap), 2 * 0.3 * power(20)
    assert (result.lower or 0) <= exact <= result.upper <= 1.02 * exact


@pytest.mark.parametrize(("end", "warned"), [(10, True), (500, False)])
def test_a_lower_bound_beyond_the_table_is_told_and_opens_again(end, warned, tmp_path, no_pictures):
    problem = slope({"unit_weight": 20, "envelope": [(0, 4), (5, 9), (end, 9 + 0.5 * (end - 5))]})
    result = ublim.solve(problem, gap=10)
    assert any(each.code == "beyond_table" for each in result.notices) == warned
    result.save(tmp_path)
    again = ublim.load_result(tmp_path)
    assert (again.lower, again.upper, again.warnings) == (result.lower, result.upper, result.warnings)
