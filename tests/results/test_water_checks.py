"""A design's checks against uplift and heave, its earthquake, and what its verdict says that it covers."""

import json

import numpy as np
import pytest
from problems import box, changed, factor_on, one_soil, slope

import ublim
from ublim.results.design_scope import design_notices, not_checked, water_checks
from ublim.section.build import build_section
from ublim.section.scenarios import read_scenarios

WATER = 9.81
DA1 = {"approach": "DA1"}


def checked(problem):
    return {each.name: each for each in water_checks(problem.design, read_scenarios(problem).design_lifts)}


def blanket(head, design=DA1, **tables):
    """Three of clay, which weigh 54, on sand."""
    return ublim.Problem(
        materials={
            "clay": {"unit_weight": 18, "cohesion": 50, "total_stress": True},
            "sand": {"unit_weight": 20, "friction_angle": 35, "water_table": [(0, head), (20, head)]},
        },
        ground={
            "surface": [(0, 0), (8, 0), (14, 3), (20, 3)],
            "base": -6,
            "layers": [{"material": "clay"}, {"material": "sand", "top": -3}],
        },
        design=design,
        **tables,
    )


def rising(gradient, design=DA1, **tables):
    """Water rises evenly through sand whose critical gradient is 1."""
    sand = {"unit_weight": 2 * WATER, "friction_angle": 35, "permeability": 1e-4}
    heads = [{"line": [(0, 0), (6, 0)], "level": 2}, {"line": [(0, -4), (6, -4)], "level": 2 + 4 * gradient}]
    return one_soil(box(0, -4, 6, 0), sand, seepage={"heads": heads}, design=design, **tables)


@pytest.mark.parametrize(("head", "verdict"), [(1.9, "passes"), (2, "fails")])
def test_uplift_of_a_blanket(head, verdict):
    check = checked(blanket(head))["uplift"]
    # It is rounded up to three digits.
    assert check.utilisation == pytest.approx(WATER * (head + 3) / (0.9 * 54), abs=0.01)
    assert (check.verdict, check.subject, check.place[1]) == (verdict, "sand", -3)
    assert 0 < check.place[0] < 8


def test_a_pond_and_a_permanent_load_hold_a_blanket_down_but_not_a_variable_one():
    load = {"line": [(0, 0), (8, 0), (14, 3)], "traction": (0, -10)}
    assert checked(blanket(2, loads=[load]))["uplift"].stabilising == pytest.approx(0.9 * 64)
    assert checked(blanket(2, loads=[load | {"action": "variable"}]))["uplift"].stabilising == pytest.approx(0.9 * 54)
    flooded = checked(blanket(2, water={"table": [(0, 1), (20, 1)]}))["uplift"]
    assert (flooded.destabilising, flooded.stabilising) == pytest.approx((4 * WATER, 0.9 * 54))


def test_still_water_lifts_nothing_however_deep():
    problem = blanket(500, water={"table": [(0, 500), (20, 500)]})
    assert [(each.verdict, each.place) for each in checked(problem).values()] == [("passes", None)] * 2


@pytest.mark.parametrize("space", ["plane", "axisymmetric"])
@pytest.mark.parametrize(("gradient", "verdict"), [(0.65, "passes"), (0.68, "fails")])
def test_heave_under_an_even_gradient(gradient, verdict, space):
    check = checked(rising(gradient, space=space))["heave"]
    assert (check.verdict, check.utilisation) == (verdict, pytest.approx(1.35 * gradient / 0.9, abs=0.01))


def test_heave_beside_a_sheet_pile_is_terzaghi_s():
    """By conformal mapping, the head beside a pile of depth D in endless sand is Re arccos(√(z² + D²) / D) / π of the
    whole. The model's base and sides are worth about 1%, and reading the prism at eight points as much again."""
    under_prism = np.linspace(0, 2, 2001)[1:] - 4j
    mean_head = np.arccos(np.sqrt(under_prism**2 + 16) / 4).real.mean() / np.pi
    heads = [{"line": [(-60, 0), (0, 0)], "level": 3}, {"line": [(0, 0), (60, 0)], "level": 0}]
    problem = one_soil(
        box(-60, -30, 60, 0),
        {"unit_weight": 2 * WATER, "friction_angle": 35, "permeability": 1},
        bodies=[{"name": "pile", "line": [(0, 4), (0, -4)]}],
        seepage={"heads": heads},
        design=DA1,
    )
    check = checked(problem)["heave"]
    assert check.utilisation == pytest.approx(1.5 * mean_head * 3 / 4, rel=0.02)
    assert check.place == pytest.approx((1, -4), abs=0.3)


def basement(weight, soil=None, top=0, **tables):
    body = {"name": "box", "polygon": box(-5, -4, 5, top), "unit_weight": weight}
    water = {"table": [(-15, -1), (15, -1)]}
    soil = soil or {"unit_weight": 20, "friction_angle": 30}
    return one_soil(box(-15, -10, 15, 0), soil, bodies=[body], water=water, design=DA1, **tables)


@pytest.mark.parametrize("soil", [None, {"unit_weight": 20, "cohesion": 50, "total_stress": True}])
def test_uplift_of_a_basement(soil):
    pull = {"body": "box", "force": (0, 20), "action": "variable"}
    check = checked(basement(8, soil, loads=[pull, {"body": "box", "force": (0, -30)}]))["uplift"]
    assert (check.destabilising, check.stabilising) == pytest.approx((30 * WATER + 1.5 * 20, 0.9 * 350), rel=1e-5)
    assert (check.verdict, check.of_body) == ("fails", True)


def test_the_soil_on_a_buried_box_holds_it_down():
    check = checked(basement(1, top=-2))["uplift"]
    assert (check.destabilising, check.stabilising) == pytest.approx((20 * WATER, 0.9 * (420 - 10 * WATER)), rel=1e-5)


def test_a_basement_that_needs_its_anchor_is_named_and_left_to_the_combinations():
    anchor = {"line": [(0, -4), (0, -9)], "head": "box", "capacity": 200, "bond": 50}
    problem = basement(6, reinforcement=[anchor])
    lifts = read_scenarios(problem).design_lifts
    assert [each.code for each in design_notices(problem.design, lifts)] == ["held_against_uplift"]
    assert checked(problem)["uplift"].verdict == "passes"
    assert any("uplift of 'box'" in each for each in not_checked(problem, lifts))


def test_factors_of_one_s_own_and_a_check_that_is_left_out():
    assert checked(rising(0.7, DA1 | {"heave": {"destabilising": 1, "stabilising": 1}}))["heave"].verdict == "passes"
    problem = rising(0.7, DA1 | {"leave_out": ["heave"]})
    assert list(checked(problem)) == ["uplift"]
    assert "heave (HYD)" in not_checked(problem, ())
    with pytest.raises(ublim.InputError, match="left out"):
        rising(0.7, DA1 | {"leave_out": ["heave"], "heave": {}})


def test_a_design_that_heaves_fails_and_says_what_it_covers(tmp_path, small_pictures):
    result = ublim.solve(rising(0.699, {"approach": "DA1-2"}, analysis=factor_on("gravity")), gap=20)
    assert ([each.verdict for each in result.checks], result.verdict) == (["passes"], "fails")
    for words in ("Heave (HYD): fails; utilisation 1.05", "EN 1997-1:2004", "Not checked: settlement", "piping"):
        assert words in result.summary()
    result.save(tmp_path)
    saved = json.loads((tmp_path / "result.json").read_text())
    assert [each["verdict"] for each in saved["water_checks"]] == ["passes", "fails"]
    assert "Heave (HYD)" in (tmp_path / "report.html").read_text(encoding="utf-8")
    opened = ublim.load_result(tmp_path)
    assert (opened.water_checks, opened.notices) == (result.water_checks, result.notices)


def test_an_earthquake_is_a_situation_of_its_own():
    soil = {"unit_weight": 20, "cohesion": 40}
    load = {"line": [(55, 35), (65, 35)], "pressure": 10, "action": "variable", "mass": True}
    design = {"approach": "DA1-2", "seismic": {"variable": 0.3, "undrained": 1.2}}
    scenarios = read_scenarios(slope(soil, loads=[load], seismic={"kh": 0.2}, design=design))
    static, left, right = scenarios.combinations.values()
    assert list(scenarios.combinations) == ["DA1-2", "Earthquake to the left", "Earthquake to the right"]
    assert [each.fixed.acceleration[0] for each in (static, left, right)] == [0, -0.2, 0.2]
    assert left.soils.typical_cohesion / static.soils.typical_cohesion == pytest.approx(1.4 / 1.2)
    assert right.fixed.tractions.max() * right.frame.stress == pytest.approx(0.3 * 0.2 * 10)
    assert static.fixed.tractions.max() == 0


def test_an_earthquake_without_factors_gets_those_of_eurocode_8_with_a_note():
    problem = slope(
        {"unit_weight": 20, "cohesion": 60}, seismic={"kh": 0.25, "direction": "left"}, design={"approach": "DA1-2"}
    )
    result = ublim.solve(problem, gap=5)
    assert [(each.name, each.verdict) for each in result.checks] == [("DA1-2", "passes"), ("Earthquake", "fails")]
    assert "earthquake_factors" in [each.code for each in result.notices]
    assert "EN 1998-5:2004" in result.edition
    with pytest.raises(ublim.InputError, match="no earthquake to check"):
        changed(problem, seismic=None, design={"seismic": {}})


def test_a_combination_that_changes_nothing_shares_its_bounds_with_the_headline():
    """The solve ends as soon as its headline is clear of 0.1, and the combination must go on to be clear of 1."""
    result = ublim.solve(slope({"unit_weight": 20, "cohesion": 29}, design={"factors": {"none": {}}}), clear_of=0.1)
    assert (result.lower, result.upper) == (result.checks[0].lower, result.checks[0].upper)
    assert result.verdict != "undecided"


@pytest.mark.parametrize(
    ("excavation", "words"),
    [
        ({"depth": 0.5}, "No wall or body retains ground"),
        ({"depth": 0.5, "between": (80, 90)}, "holds none of the ground"),
    ],
)
def test_an_unplanned_excavation_must_have_a_place(excavation, words):
    with pytest.raises(ublim.InputError, match=words):
        read_scenarios(slope({"unit_weight": 20, "cohesion": 40}, design=DA1 | {"unplanned_excavation": excavation}))


def test_an_unplanned_excavation_in_a_pit_thins_its_blanket():
    problem = blanket(1.5, DA1 | {"unplanned_excavation": {"depth": 0.5, "between": (0, 8)}})
    assert checked(problem)["uplift"].stabilising == pytest.approx(0.9 * 45)


def test_factors_of_an_earthquake_that_are_left_out_keep_their_values():
    for given in ({"variable": 0.3}, ublim.PartialFactors(variable=0.3)):
        factors = ublim.Design(approach="DA1", seismic=given).seismic
        assert (factors.variable, factors.friction, factors.undrained) == (0.3, 1.25, 1.4)


def test_water_that_is_fed_under_the_base_lifts_undrained_clay():
    """A head of 6.8 on the base, under 3 of clay."""
    problem = ublim.Problem(
        materials={"clay": {"unit_weight": 18, "cohesion": 60, "total_stress": True, "permeability": 1e-8}},
        ground={"surface": [(0, 0), (15, 0), (21, -4), (48, -4)], "base": -7, "layers": [{"material": "clay"}]},
        seepage={"heads": [{"line": [(0, -7), (48, -7)], "level": -0.2}]},
        design=DA1,
    )
    assert checked(problem)["uplift"].utilisation == pytest.approx(6.8 * WATER / (0.9 * 54), abs=0.01)


def test_a_tank_is_lifted_with_its_lid():
    bodies = [
        {"name": "tank", "polygon": box(-3, -4, 3, -1), "unit_weight": 5.5},
        {"name": "lid", "polygon": box(-3, -1, 3, -0.8), "unit_weight": 25},
    ]
    problem = ublim.Problem(
        materials={"sand": {"unit_weight": 20, "friction_angle": 35}},
        ground={"surface": [(-15, 0), (15, 0)], "base": -12, "layers": [{"material": "sand"}]},
        bodies=bodies,
        water={"table": [(-15, 0), (15, 0)]},
        design=DA1,
    )
    expected = 6 * 3.2 * WATER / (0.9 * (99 + 30 + 6 * 0.8 * (20 - WATER)))
    assert checked(problem)["uplift"].utilisation == pytest.approx(expected, abs=0.01)


def test_a_basement_is_lifted_alike_as_one_wall_or_as_three_that_are_joined():
    corners = [(-5, 0), (-5, -4), (5, -4), (5, 0)]

    def utilisation(lines, restraints=()):
        problem = ublim.Problem(
            materials={"sand": {"unit_weight": 20, "friction_angle": 35}},
            ground={"surface": [(-20, 0), *corners, (20, 0)], "base": -14, "layers": [{"material": "sand"}]},
            walls=[{"name": name, "line": line, "plastic_moment": 2000, "weight": 15} for name, line in lines.items()],
            restraints=[{"on": "slab", "to": to, "at": at, "fixes": ["x", "y"]} for to, at in restraints],
            water={"table": [(-20, -1), (20, -1)], "dry": [(0, -2)]},
            design=DA1,
        )
        return checked(problem)["uplift"].utilisation

    parts = {"left": corners[:2], "slab": corners[1:3], "right": corners[2:]}
    joined = utilisation(parts, [("left", corners[1]), ("right", corners[2])])
    assert joined == utilisation({"box": corners}) == pytest.approx(30 * WATER / (0.9 * 18 * 15), abs=0.01)


@pytest.mark.parametrize(("between", "is_warned_of"), [(None, False), ((-15, 0), False), ((0, 15), True)])
def test_an_excavation_that_misses_the_front_of_a_wall_is_warned_of(between, is_warned_of):
    problem = ublim.Problem(
        materials={"sand": {"unit_weight": 20, "friction_angle": 28}},
        ground={"surface": [(-15, -3), (0, -3), (0, 0), (15, 0)], "base": -14, "layers": [{"material": "sand"}]},
        walls=[{"name": "wall", "line": [(0, 0), (0, -7)], "plastic_moment": 2000}],
        design=DA1 | {"unplanned_excavation": {"depth": 0.5, "between": between}},
    )
    assert ("not_dug" in [each.code for each in build_section(problem).notices]) == is_warned_of
