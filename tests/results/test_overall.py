"""The overall answer: when it is given, what it is, and that every output leads with it."""

import csv
import json
import re
import shutil
import threading

import numpy as np
import pytest
from problems import box, changed, embankment, factor_on, one_soil, slope, soil, transformed
from twins import assert_agree

import ublim
from ublim.results.certificate import digest

pytestmark = pytest.mark.usefixtures("small_pictures")

GAP = 10
# tan 34° / 0.4: the endless slope.
SAND_FACE = 1.6863


def bounds(result):
    return result.lower, result.upper


@pytest.fixture(scope="module")
def road():
    return ublim.solve(embankment(design={"approach": "DA1-2"}), gap=GAP)


@pytest.fixture(scope="module")
def saved(road, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ublim.report.pictures._DPI", 50)
        road.save(folder := tmp_path_factory.mktemp("road"))
    return folder


def test_the_stated_bounds_keep_their_meaning_beside_the_overall_ones(road):
    alone = ublim.solve(embankment(), gap=GAP, overall=False)
    assert (road.lower, road.skin, alone.lower, alone.overall) == (None, None, None, None)
    assert (road.surface_failure.kind, road.surface_failure.load) == ("edge", "traffic")
    assert (road.overall.verdict, road.verdict != "passes", road.answer) == ("passes", True, road.overall)


def test_the_overall_answer_is_that_of_the_model_with_its_skin(road):
    stated = ublim.solve(embankment(skin=road.overall.skin), gap=GAP)
    assert stated.overall is None
    assert_agree(bounds(road.overall), bounds(stated))


def test_what_the_skin_adds_is_an_upper_bound_without_it():
    """Clay with next to no strength at its surface, and a bump there. Without friction the figure is strict."""
    ground = [(-12, -5), (12, -5), (12, 3), (0, 3), (-6, 0), (-9, 0), (-9, 0.3), (-9.5, 0.3), (-9.5, 0), (-12, 0)]
    clay = soil({"profile": [(0, 25), (2.9, 25), (2.95, 0.3), (3.3, 0.3), (3.4, 25), (8, 25)], "datum": 3}, 0, 18)
    result = ublim.solve(one_soil(ground, clay, skin={"depth": 0.6, "cohesion": 25}), gap=GAP, overall=False)
    (adds,) = (each.data for each in result.notices if each.code == "skin_adds")
    bare = ublim.solve(one_soil(ground, clay), gap=GAP, overall=False, time_limit=10)
    assert adds["is_bound"]
    assert (bare.lower or 0) <= adds["without"] < result.upper


def test_the_summary_and_the_report_lead_with_it_and_name_the_surface_failure(road, saved):
    first, second = road.summary().splitlines()[:2]
    assert first.startswith("The overall safety factor is between")
    assert re.match(r"In the model as stated, the surface fails first: .* the load 'traffic', at \[-[16], 3\]", second)
    page = (saved / "report.html").read_text(encoding="utf-8")
    assert page.index(first) < page.index("the surface fails first") < page.index("The overall design check passes")
    assert (saved / "surface.png").is_file()
    assert "also slides in a thin layer, at a safety factor of about 1.69" in road.summary()


def test_it_is_saved_and_verified_like_any_result(command, road, saved):
    content = json.loads((saved / "result.json").read_text(encoding="utf-8"))
    assert (content["overall"]["lower"], content["overall"]["verdict"]) == (road.overall.lower, "passes")
    assert content["overall"]["skin"]["cohesion"] == road.overall.skin.cohesion
    assert ublim.load_result(saved).summary() == road.summary()
    assert command("verify", saved).exit_code == 0


@pytest.mark.parametrize(("key", "value"), [("lower", 1.01), ("upper", 0.99)])
def test_a_change_to_it_is_rejected_even_with_a_forged_checksum(saved, tmp_path, key, value):
    folder = shutil.copytree(saved, tmp_path / "copy")
    content = json.loads((folder / "result.json").read_text(encoding="utf-8"))
    content["overall"][key] *= value
    content["sha256"] = digest(content, next(folder.glob("fields-*")).read_bytes())
    (folder / "result.json").write_text(json.dumps(content), encoding="utf-8")
    with pytest.raises(ublim.VerificationError):
        ublim.load_result(folder)


@pytest.mark.parametrize("cohesion", [0, 0.01])
def test_a_thin_layer_is_judged_by_its_size_and_not_by_its_cohesion(cohesion):
    result = ublim.solve(
        changed(embankment(loads=[]), materials={"fill": soil(cohesion, 34, 19), "clay": soil(30, 0, 18)}), gap=4
    )
    assert result.surface_failure.kind == "layer"
    assert result.lower < result.overall.lower
    # The token cohesion adds under 2% to the endless slope's factor.
    assert_agree(bounds(result), (SAND_FACE, 1.02 * SAND_FACE))


@pytest.mark.parametrize(
    "problem",
    [
        slope(soil(10, 25, 19)),
        one_soil(
            box(-6, -4, 6, 0),
            soil(20),
            analysis=factor_on("q"),
            loads=[{"name": "q", "line": [(-1, 0), (1, 0)], "pressure": 1}],
        ),
    ],
    ids=["slope", "bearing capacity"],
)
def test_a_failure_of_the_whole_has_none(problem):
    result = ublim.solve(problem, gap=GAP)
    assert (result.overall, result.surface_failure, result.answer) == (None, None, result)


def test_it_is_the_same_mirrored_in_other_units_and_deep_under_water(road):
    twin = ublim.solve(transformed(embankment(), mirror=True, shift=(300, 20), length=3.3, stress=21), gap=GAP).overall
    assert_agree(bounds(road.overall), bounds(twin), within=0.03)  # each chooses its own skin, to two digits
    buoyant = {"fill": soil(0, 34, 19 + 9.81), "clay": soil(22, 0, 18 + 9.81)}
    sunk = changed(embankment(), materials=buoyant, water={"table": [(-10, 9), (14, 9)]})
    assert_agree(bounds(road.overall), bounds(ublim.solve(sunk, gap=GAP).overall), within=0.03)


@pytest.mark.parametrize(
    ("tables", "method"),
    [
        ({"seismic": {"kh": 0.1}}, "bracket"),
        ({"analysis": factor_on("traffic")}, "bracket"),
        ({}, "dlo"),
    ],
    ids=["earthquake", "load factor", "dlo"],
)
def test_it_goes_with_other_questions_and_methods(tables, method, two_rounds):
    gap = 2 * GAP if method == "bracket" else None
    overall = ublim.solve(embankment(**tables), method, gap=gap).overall
    stated = ublim.solve(embankment(skin=overall.skin, **tables), gap=2 * GAP, overall=False)
    assert_agree((overall.lower or 0, overall.upper), bounds(stated))


def test_a_patch_without_strength_is_passed_over():
    """A ditch in a zone with c = φ = 0, as dike models have where the ground is lifted."""
    ditch = [(24, 0), (26, 0), (27, -0.5), (30, -0.5), (30, -1), (24, -1)]
    ground = [(0, -6), (30, -6), (30, -1), (24, -1), (24, 0), (18, 0), (10, 4), (0, 4)]
    regions = [{"material": "dike", "polygon": ground}, {"material": "lifted", "polygon": ditch}]
    problem = ublim.Problem(materials={"dike": soil(10, 30, 18), "lifted": soil(0, 0, 18)}, regions=regions)
    result = ublim.solve(problem, gap=GAP)
    assert (result.surface_failure.kind, result.surface_failure.start[0] > 23) == ("patch", True)
    assert_agree(bounds(result.overall), bounds(ublim.solve(changed(problem, analysis={"within": (0, 24)}), gap=GAP)))


def test_a_cut_at_the_foot_of_a_high_hill_is_not_small_unless_skin_depth_says_so():
    ground = [(-15, -8), (120, -8), (120, 20), (100, 20), (20, 4), (0.5, 4), (0, 0), (-15, 0)]
    results = [
        ublim.solve(one_soil(ground, soil(5, 25, 19), analysis={"skin_depth": depth}), gap=2 * GAP)
        for depth in (None, 0.5, 3.5)
    ]
    assert [each.answer.upper < 1 for each in results] == [True, True, False]
    assert "does not stand by itself" in results[2].summary()


def test_the_skin_for_a_hill_of_sand_does_not_hold_up_a_cut_at_its_foot():
    """The sand slides at tan 30° / 0.8 = 0.72, and the cut soon after."""
    surface = [(-15, 0), (0, 0), (0.5, 4), (20, 4), (40, 20), (60, 20)]
    ground = {"surface": surface, "base": -8, "layers": [{"material": "sand"}, {"material": "clay", "top": 4}]}
    problem = ublim.Problem(materials={"sand": soil(0, 30, 19), "clay": soil(7, 25, 19)}, ground=ground)
    cut = ublim.solve(changed(problem, analysis={"within": (-15, 12)}), gap=5)
    # The skin may still add a little.
    assert ublim.solve(problem, gap=5).overall.lower < 1.05 * cut.upper


def test_a_round_model_has_one():
    loads = [{"name": "tank", "line": [(0, 0), (3, 0)], "pressure": 60}]
    result = ublim.solve(one_soil(box(0, -6, 12, 0), soil(0, 32, 18), space="axisymmetric", loads=loads), gap=25)
    assert (result.lower, result.overall.lower > 1) == (None, True)


def test_a_survey_is_thinned_with_a_note():
    x = np.linspace(-10, 14, 70)
    top = np.interp(x, [0, 7.5], [3, 0]) + 0.004 * np.sin(9 * x)
    ground = {"surface": np.column_stack([x, top]), "base": -3}
    ground["layers"] = [{"material": "fill"}, {"material": "clay", "top": -0.5}]
    result = ublim.solve(ublim.Problem(materials=embankment().materials, ground=ground), gap=25).overall
    (thinned,) = (each.data for each in result.notices if each.code == "survey_thinned")
    assert (thinned["dropped"] > 50, thinned["tolerance"]) == (True, pytest.approx(result.skin.tolerance))


def test_the_command_goes_by_it_unless_told_not_to(command, tmp_path):
    (tmp_path / "sand.toml").write_text(
        """materials.sand = { unit_weight = 18, friction_angle = 32 }
        regions = [{ material = "sand", polygon = [[-9, -4], [9, -4], [9, 0], [-9, 0]] }]
        loads = [{ line = [[-2, 0], [2, 0]], pressure = 80 }]"""
    )
    done = command("solve", "sand.toml", "--gap", 30)
    assert (done.exit_code, "overall, between" in done.stderr) == (0, True)
    assert json.loads(command("solve", "sand.toml", "--json", "--no-overall").stdout)["overall"] is None


def test_a_sweep_keeps_both_and_resumes(tmp_path):
    grid = {"loads.traffic.pressure": [20]}
    (run,) = ublim.sweep(embankment(), grid, gap=25, out=tmp_path, workers=1).runs
    again = ublim.sweep(embankment(), grid, gap=25, out=tmp_path, workers=1)
    (row,) = csv.DictReader((tmp_path / "results.csv").read_text(encoding="utf-8").splitlines())
    assert (row["lower"], float(row["overall_lower"])) == ("", run.answer.lower)
    assert (again.resumed, again.runs[0].answer.lower, "overall answer" in again.summary()) == (
        1,
        run.answer.lower,
        True,
    )
    with pytest.raises(ublim.InputError, match="choice of overall answers"):
        ublim.sweep(embankment(), grid, gap=25, out=tmp_path, overall=False)


def test_clay_without_strength_does_not_hold_the_lower_bound_at_nothing():
    """A level lens of fluid, deep under the crest, can carry its weight."""
    problem = slope(soil(30, 0, 18))
    lens = box(60, 22, 66, 23)
    regions = [{"material": "soil", "polygon": problem.regions[0].polygon, "holes": [lens]}]
    regions.append({"material": "fluid", "polygon": lens})
    materials = {"soil": soil(30, 0, 18), "fluid": soil(0, 0, 18)}
    result = ublim.solve(changed(problem, materials=materials, regions=regions), gap=5, time_limit=60)
    assert result.status == "converged"


def test_a_wide_bracket_names_the_place_that_holds_it_back():
    stop, rounds = threading.Event(), []

    def after_two(step):
        rounds.append(step)
        if len(rounds) == 2:
            stop.set()

    # The traffic's edge needs a cohesion of about 2, and so fails long before the slope.
    result = ublim.solve(embankment(cohesion=0.05), overall=False, progress=after_two, stop=stop)
    (held,) = (each.data for each in result.notices if each.code == "held_back")
    assert (held["material"], held["cause"]) == ("fill", "load_edge")
    assert min(abs(held["place"][0] - x) for x in (-6, -1)) < 0.3
    assert "where the lower bound is held back" in [each.get_text() for each in result.plot().get_legend().get_texts()]
