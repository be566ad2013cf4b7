"""Data in the forms that published models have, each against a closed form or a second statement of the problem."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from problems import box, changed, factor_on, one_soil, slope, soil, transformed
from scipy.interpolate import LinearNDInterpolator
from slope_files import found_at
from structures import pile
from twins import assert_agree, bracket

import ublim
from ublim.section.build import build_section
from ublim.section.variations import values_at

WET = {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}
BANK = [(0, 0), (30, 0), (30, 5), (20, 5), (10, 10), (0, 10)]


def codes(problem):
    return [each.code for each in build_section(problem).notices]


@given(seed=st.integers(0, 1000), count=st.integers(4, 60))
def test_scattered_points_are_linear_on_their_triangles(seed, count):
    chance = np.random.default_rng(seed)
    rows, places = chance.uniform(0, 20, (count, 3)), chance.uniform(0, 20, (300, 2))
    places = places[shapely.contains_xy(shapely.MultiPoint(rows[:, :2]).convex_hull.buffer(-0.05), *places.T)]
    if len(places):
        found = values_at(ublim.Variation(points=rows.tolist()), places)
        assert found == pytest.approx(LinearNDInterpolator(rows[:, :2], rows[:, 2])(places), abs=1e-6)


def test_points_of_a_linear_field_give_the_answer_of_its_gradient():
    """Some of them lie on one vertical."""
    places = [*box(0, 0, 30, 10), (7, 3), (7, 8), (7, 5), (18, 2), (24, 7)]
    fields = {"points": [(x, y, 4 * (10 - y)) for x, y in places]}, {"value": 0, "gradient": 4, "datum": 10}
    problems = [one_soil(BANK, WET | {"cohesion": 30}, water={"pore_pressure": each}) for each in fields]
    assert "beyond_the_points" not in codes(problems[0])
    assert_agree(*(bracket(each, 3) for each in problems))


def test_beyond_scattered_points_their_outline_holds_with_a_warning():
    points = [(x, y, 10 * (6 - y)) for x, y in box(5, 2, 25, 6)]
    problem = one_soil(BANK, WET, water={"pore_pressure": {"points": points}})
    assert [found_at(problem, *at)[1] for at in ((15, 1), (2, 4), (8, 9))] == pytest.approx([40, 20, 0], abs=0.01)
    assert "beyond_the_points" in codes(problem)


@pytest.mark.parametrize(
    ("points", "words"),
    [([(0, 0, 1), (1, 1, 2), (2, 2, 3)], "one line"), ([(0, 0, 1), (1, 0, 2), (0, 1, 3), (1, 0, 4)], "two values")],
)
def test_points_that_give_no_field_are_refused(points, words):
    with pytest.raises(ublim.InputError, match=words):
        ublim.Variation(points=points)


def test_a_gradient_with_a_minimum_is_a_profile():
    linear = {"value": 15, "gradient": 6, "datum": 6}
    forms = linear | {"minimum": 15}, {"profile": [(0, 15), (4, 15), (10, 51)], "datum": 10}
    assert_agree(*(bracket(one_soil(BANK, {"unit_weight": 18, "cohesion": each}), 2) for each in forms))
    with pytest.raises(ublim.InputError, match="add minimum = 15"):
        build_section(one_soil(BANK, {"unit_weight": 18, "cohesion": linear}))


@pytest.mark.parametrize("is_own", [False, True])
def test_the_phreatic_correction_is_the_squared_cosine(is_own):
    table = [(0, 8), (20, 4), (30, 4)]
    water = {"unit_weight": 10, "phreatic_correction": True} | ({} if is_own else {"table": table})
    problem = one_soil(BANK, WET | ({"water_table": table} if is_own else {}), water=water)
    assert [found_at(problem, x, 1)[1] for x in (10, 25)] == pytest.approx([50 / 1.04, 30])
    with pytest.raises(ublim.InputError, match="has no effect"):
        changed(slope(WET), water={"phreatic_correction": True, "pore_pressure": 5})


def pulled(bond, reverse=False):
    """A plate is pulled straight up, on a bar that is 2 long, in ground that is too strong to fail."""
    plate = {"name": "plate", "line": [(-0.5, 0), (0.5, 0)], "free": ["y"]}
    bar = {"line": [(0, 0), (0, -2)], "head": "plate", "capacity": 30, "bond": bond}
    tables = {"bodies": [plate], "reinforcement": [bar], "loads": [{"name": "pull", "body": "plate", "force": (0, 1)}]}
    problem = one_soil(box(-2, -3, 2, 0), soil(2000), analysis=factor_on("pull"), **tables)
    return transformed(problem, mirror=True) if reverse else problem


@pytest.mark.usefixtures("two_rounds")
@pytest.mark.parametrize("method", ["bracket", "dlo", "blocks"])
@pytest.mark.parametrize(
    ("bond", "force"),
    [
        ({"value": 0, "gradient": 5, "datum": 0}, 10),
        ({"value": 0, "gradient": 10, "datum": -0.5, "minimum": 3}, 0.8 * 3 + 1.2 * 9),
        ({"profile": [(0, 1), (0.7, 1), (0.7, 6), (2, 6)], "datum": 0}, 8.5),
        (None, 30),
    ],
    ids=["gradient", "minimum", "step", "none"],
)
def test_a_bar_holds_the_sum_of_its_bond(method, bond, force):
    """To the rounding of the bounds, and the share of its strength that a lower bound keeps back."""
    result = ublim.solve(pulled(bond), method)
    assert force * (1 - 1e-6) <= result.upper <= force * 1.002
    assert method != "bracket" or force * 0.995 <= result.lower <= force
    assert ("bar_held_fast" in [each.code for each in result.notices]) == (bond is None)


def test_a_result_with_a_bond_that_varies_opens_again(tmp_path, small_pictures):
    result = ublim.solve(pulled({"value": 0, "gradient": 5, "datum": 0}), gap=5)
    result.save(tmp_path)
    assert ublim.load_result(tmp_path).lower == result.lower


def test_a_pile_of_shear_alone_gives_way_in_shear():
    """Its shear of 12, at a spacing of 2."""
    problem = pile(plastic_moment=None, lateral_resistance=None, shear_capacity=12)
    result = ublim.solve(problem, gap=1)
    assert 5.94 <= result.lower <= 6 <= result.upper <= 6.06
    assert "pile_held_fast" in codes(problem)
    with pytest.raises(ublim.InputError, match=r"lateral_resistance.* is missing"):
        pile(lateral_resistance=None)


def test_points_in_other_coordinates_are_refused_and_a_steep_correction_is_warned_of():
    with pytest.raises(ublim.InputError, match="outside the section"):
        codes(one_soil(BANK, WET, water={"pore_pressure": {"points": [(x, y, 5) for x, y in box(900, 0, 930, 10)]}}))
    steep = {"table": [(0, 9), (8, 9), (11, 4), (30, 4)], "phreatic_correction": True}
    assert "steep_phreatic_correction" in codes(one_soil(BANK, WET, water=steep))
