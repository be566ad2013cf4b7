"""`analysis.within`: failure is sought in one part, and the rest is rigid and at rest."""

import pytest
from hypothesis import given
from problems import box, changed, factor_on, one_soil, slope, soil
from twins import assert_agree, bracket, drained, earthquakes

import ublim
from ublim.section.build import build_section, build_sections

# Its left face is the steeper.
DAM = [(-20, -4), (40, -4), (40, 0), (28, 0), (12, 8), (8, 8), (0, 0), (-20, 0)]
RIGHT_PART = [(9, -4), (40, -4), (40, 0), (28, 0), (12, 8), (9, 8)]


def codes(found):
    return {each.code for each in found.notices}


@given(material=drained, seismic=earthquakes)
def test_a_range_and_a_model_that_is_cut_off_there(material, seismic):
    tables = {"seismic": seismic, "water": {"table": [(-20, -1), (10, 5), (28, -1), (40, -1)]}}
    confined = one_soil(DAM, material, analysis={"within": (9, 99)}, **tables)
    assert_agree(bracket(confined), bracket(one_soil(RIGHT_PART, material, **tables)))


@pytest.mark.parametrize("method", ["bracket", "dlo", "blocks"])
def test_a_polygon_and_rigid_ground_around_it(method, two_rounds):
    clay = {"unit_weight": 18, "shansep": {"ratio": 0.3, "exponent": 0.8, "pop": 60}}
    above = [(20, 23), (70, 23), *slope(clay).regions[0].polygon[2:]]
    regions = [{"material": "soil", "polygon": above}, {"material": "rock", "polygon": box(20, 20, 70, 23)}]
    on_rock = ublim.Problem(materials={"soil": clay, "rock": {"unit_weight": 18, "rigid": True}}, regions=regions)
    result = ublim.solve(
        slope(clay, analysis={"within": box(0, 23, 99, 99)}), method, gap=None if method != "bracket" else 8
    )
    assert_agree((result.lower or 0, result.upper), bracket(on_rock))
    # The mechanisms of dlo and blocks are to be within a few percent of the truth.
    assert result.upper < 1.12 * bracket(on_rock)[0]


def test_the_other_face_is_found_and_the_result_comes_back(tmp_path, no_pictures):
    material = soil(10, 25, 19)
    scopes = {}, {"within": (7.5, 40)}, {"within": (16, 40)}
    left, right, narrow = (ublim.solve(one_soil(DAM, material, analysis=each), gap=8) for each in scopes)
    assert left.upper < right.lower
    assert "reaches_scope" in codes(narrow)
    assert ("confined_to" in codes(right), "reaches_scope" in codes(right)) == (True, False)
    right.save(tmp_path)
    assert ublim.load_result(tmp_path).summary() == right.summary()


def test_what_lies_outside_is_not_meshed_but_still_weighs_on_the_clay():
    problem = slope({"unit_weight": 18, "shansep": {"ratio": 0.3}}, analysis={"within": box(20, 20, 70, 26)})
    (section,) = build_sections(problem).values()
    cohesion = section.soils.at([0], section.frame.to_local([(60, 21)]))[0, 0] * section.frame.stress
    assert section.area * section.frame.length**2 == pytest.approx(50 * 6 - 10 - 1)
    assert cohesion == pytest.approx(0.3 * 18 * 14)


def test_a_round_model_is_confined_too():
    tables = {"space": "axisymmetric", "loads": [{"name": "q", "line": [(0, 0), (1, 0)], "pressure": 1}]}
    confined = one_soil(box(0, -3, 6, 0), soil(), analysis=factor_on("q") | {"within": (0, 1.3)}, **tables)
    assert_agree(bracket(confined), bracket(one_soil(box(0, -3, 1.3, 0), soil(), analysis=factor_on("q"), **tables)))


def test_what_it_leaves_out_or_cuts_through_is_named():
    nail = {"name": "nail", "line": [(40, 30), (60, 27)], "capacity": 50, "bond": 10}
    loads = [{"name": "crane", "line": [(60, 35), (64, 35)], "pressure": 50}]
    problem = slope(soil(10, 25, 19), analysis={"within": (20, 55)}, loads=loads, reinforcement=[nail])
    assert any("'crane'" in each for each in build_section(problem).notes)
    with pytest.raises(ublim.InputError, match="leaves out 'crane'"):
        build_section(changed(problem, analysis=factor_on("crane") | {"within": (20, 55)}))
    with pytest.raises(ublim.InputError, match="that 'pad' rests on"):
        build_section(changed(problem, bodies=[{"name": "pad", "line": [(54, 35), (56, 35)]}]))
    assert "idle_scope" in codes(build_section(changed(problem, analysis={"within": (0, 99)})))


@pytest.mark.parametrize("within", [(50, 30), (80, 90), [(20, 20), (70, 35), (70, 20), (20, 35)], (30,)])
def test_one_that_makes_no_sense_is_refused(within):
    with pytest.raises(ublim.InputError, match=r"analysis\.within|within"):
        build_section(slope(soil(10, 25, 19), analysis={"within": within}))
