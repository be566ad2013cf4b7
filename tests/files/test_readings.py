"""Readings of slope programs' files that are easily taken on the unsafe side, and files that are easily turned away.

The expected values are worked by hand from the programs' definitions.
"""

import json
import tomllib

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from problems import box
from slope_files import (
    SAMPLED,
    SLOPE,
    found_at,
    gsz_members,
    level,
    refers,
    sli_text,
    stix_members,
    stix_soil,
    tags,
    waternet,
    written,
    xz,
    zipped,
)

import ublim
from ublim.base import limits
from ublim.readers.slopes.outlines import layers_of

BASE = xz([(7, 9.5), (8, 9)])


@pytest.fixture
def load(tmp_path):
    return lambda content: ublim.load(written(tmp_path, content))


def stored(**values):
    return {"FactorOfSafety": 1, "Slices": [{"BottomLeft": BASE[0], "BottomRight": BASE[1]} | values]}


def test_ru_of_slope_w_multiplies_a_surcharge_too(load):
    ratio = tags(MaterialUsesRuParams=tags(MaterialUsesRuParam=tags(ID=1) + '<Entry Function="0.4" />'))
    fill = tags(Surcharges=tags(Surcharge=tags(ID=1, Pressure=20) + refers(4, 5)))
    problem = load(gsz_members(entry=ratio + fill, points=[(0, 13), (7, 13)], water="Ru"))
    assert [found_at(problem, x, 6)[1] for x in (3, 9)] == pytest.approx([0.4 * (80 + 60), 0.4 * 80], rel=SAMPLED)
    assert load(gsz_members(entry=ratio, water="Ru")).materials["clay"].ru == 0.4


def test_ru_of_slide2_multiplies_a_pond_too_but_no_load(load):
    text = sli_text(
        "type: 0 c: 8 phi: 25 water: 0.4",
        points=level(9),
        settings={"water": "ru"},
        water_table=["vertices: [10,11]"],
        forces=["1 type: 0 x1: 6 y1: 10 x2: 3 y2: 10 angle: 270 load: 20"],
    )
    found = [found_at(load(text), x, 3)[1] for x in (5, 16, 25)]
    assert found == pytest.approx([0.4 * 140, 0.4 * (80 + 20), 0.4 * (40 + 40)], rel=SAMPLED)


def test_depth_is_measured_in_each_layer_of_slide2(load):
    """Sand lies between the levels 3 and 4."""
    cells = ["1 vertices: [1,2,11,10] material: soil1", "2 vertices: [10,11,13,12] material: soil2"]
    cells += ["3 vertices: [12,13,3,4,5,6] material: soil1"]
    types = ["soil1 = uw: 20 type: 1 ctype: 1 c: 10 dc: 5", "soil2 = uw: 20 type: 0 c: 5 phi: 35"]
    problem = load(sli_text(points=[*level(3), *level(4)], cells=cells, material_types=types, anchor_types=[]))
    assert [found_at(problem, 5, y)[0] for y in (6, 2)] == pytest.approx([30, 15], rel=SAMPLED)


def test_depth_is_measured_in_each_region_of_slope_w(load):
    members = gsz_members("SFnDepth", tags(CTopOfLayer=10, CRateOfIncrease=5))
    regions = tags(Region=tags(ID=1, PointIDs="7,8,3,4,5,6")) + tags(Region=tags(ID=2, PointIDs="1,2,8,7"))
    use = '<GeometryUsesMaterial ID="Regions-1" Entry="1" />'
    members["slope.xml"] = (
        members["slope.xml"]
        .replace(tags(Region=tags(ID=1, PointIDs="1,2,3,4,5,6")), regions)
        .replace("</Points>", '<Point ID="7" X="0" Y="3" /><Point ID="8" X="30" Y="3" /></Points>')
        .replace(use, use + use.replace("-1", "-2"))
    )
    problem = load(members)
    assert [found_at(problem, 5, y)[0] for y in (6, 2)] == pytest.approx([30, 15], rel=SAMPLED)
    assert "top of each" in problem.origin.assumed[0]


def test_a_layer_starts_again_under_a_lens():
    parts = layers_of(shapely.box(0, 0, 9, 6).difference(shapely.box(3, 2, 6, 3)))
    assert [each.area for each in parts] == [45, 6]
    assert parts[1].bounds == (3, 0, 6, 2)


def test_the_phreatic_correction_stops_where_the_line_runs_along_the_face(load):
    members = gsz_members(entry=tags(Control=tags(IsPiezPhreatic="true")), points=[(0, 9), (16, 7), (20, 5), (30, 5)])
    members["slope.xml"] = members["slope.xml"].replace(refers(1, 2, 3), refers(4, 5, 6, 7))
    problem = load(members)
    assert [found_at(problem, x, 1)[1] for x in (8, 18)] == pytest.approx([70 / (1 + 1 / 64), 50], rel=SAMPLED)
    assert "safe side" in problem.origin.assumed[0]


@pytest.mark.parametrize(("place", "is_borne_out"), [(0, True), (1, False)])
def test_slices_bear_out_only_the_soil_that_they_enter(load, place, is_borne_out):
    points = [{"EffectiveStress": each, "Su": 8} for each in (0, 500)]
    table = stix_soil("table", "SuTable", SuTable={"SuTablePoints": points, "StrengthIncreaseExponent": 0.8})
    names = ["clay", "clay"]
    names[place] = "table"
    layers = list(zip(names, [[(0, 3), (30, 3), *SLOPE[2:]], [(0, 0), (30, 0), (30, 3), (0, 3)]], strict=True))
    origin = load(stix_members({"layers": layers}, soils=[stix_soil(), table], result=stored(SuOutput=8))).origin
    assert ("bear that out, where" in " ".join(origin.assumed)) == is_borne_out
    assert ("No stored slices" in " ".join(origin.unresolved)) != is_borne_out


def test_the_inputs_of_a_slice_go_before_its_outputs(load):
    """With φ = 30° and ψ = 0, Davis's angle is 26.57°. The clay has a strength of 0.25 × 18 × 0.75."""
    advanced = {"Cohesion": 8, "FrictionAngle": 30, "Dilatancy": 0}
    soil = stix_soil(above="MohrCoulombAdvanced", MohrCoulombAdvancedShearStrengthModel=advanced)
    inputs = {"PhiInput": 30, "CohesionInput": 8, "DilatancyInput": 0}
    reduced = stored(**inputs, PhiOutput=26.57, CohesionOutput=6.93, DilatancyOutput=0)
    divided = stored(SuInput=3.375, SuOutput=3.375 / 1.3)
    for own, result in ((soil, reduced), (stix_soil(above="Su"), divided)):
        origin = load(stix_members(soils=[own], result=result)).origin
        assert (origin.unresolved, "agree with its own" in origin.notes[0]) == ((), True)


def test_empty_slices_in_the_air_are_passed_over(load):
    result, ends = stored(Weight=13.5, CohesionOutput=8), xz([(2, 10), (7, 10)])
    result["Slices"].append({"BottomLeft": ends[0], "BottomRight": ends[1], "Weight": 0, "CohesionOutput": 0})
    assert load(stix_members(result=result)).origin.unresolved == ()


def test_a_line_of_one_point_is_level(load):
    short = waternet([(12, 4)], heads=[[(3, 6)]], references=[([(20, 2)], 1, 1)])
    whole = waternet(level(4), heads=[level(6)], references=[(level(2), 1, 1)])
    problems = [load(stix_members({"waternets": each})) for each in (short, whole)]
    assert [found_at(each, 5, 1)[1] for each in problems] == pytest.approx([50, 50], rel=SAMPLED)


def test_a_water_mesh_gives_the_pore_pressure_and_the_table(load):
    members = stix_members()
    nodes = [{"Point": each, "TotalPorePressure": 10 * (8 - each["X"] / 5 - each["Z"])} for each in xz(SLOPE)]
    members["watermeshes/a.json"] = json.dumps(
        {"Id": "m", "UnitWeightWater": 10, "Elements": [{"WaterMeshNodes": nodes}]}
    )
    scenario = json.loads(members["scenarios/scenario.json"])
    scenario["Stages"][0] |= {"WaterDefinitionType": "WaterMesh", "WaterMeshId": "m"}
    problem = load(members | {"scenarios/scenario.json": json.dumps(scenario)})
    assert found_at(problem, 5, 1)[1] == pytest.approx(60, rel=SAMPLED)
    assert np.interp(5, *np.transpose(problem.water.table)) == pytest.approx(7, abs=0.01)


def test_the_slices_of_slope_w_2021_are_compared(load):
    results = {
        "Wet/001/slip_surface.csv": "SlipNum,SlipFOS\n7,1.4\n",
        "Wet/001/slice_7.csv": "XLeft,XRight,YBotLeft,YBotRight,SliceWeight,CohesiveStrength\n7,8,9.5,9,15,8\n",
    }
    origin = load(gsz_members() | results).origin
    assert origin.results[0].surface == ((7, 9.5), (8, 9))
    assert "within 0.1%: weight, cohesion" in origin.notes[0]


@pytest.mark.parametrize("lines", [["type: filled  angle_flag: 0  angle_value: 10"], ["type: filled", "angle_flag: 0"]])
def test_a_crack_s_properties_may_share_a_line(load, lines):
    text = sli_text(points=level(8), tension_crack=["1 vertices: [10,11]"], tension_crack_properties=lines)
    result = "* Global Minimum FS\n1 2 3 4 5 6 7 1.5 bishop\n* minimum slice info\n7 10 8 1\n12 9 5.5 1\n22 5 5 1\n"
    problem = load({"a.sli": text, "a.s01": result})
    assert (problem.cracks[0].water_level, problem.origin.unresolved) == (10, ())


def imports_whole(folder, content):
    unresolved = ublim.import_model(written(folder, content)).origin.unresolved
    assert not [each for each in unresolved if "refused" in each]


MISSES = st.sampled_from([0, 1e-7, -1e-7, 1e-6, -1e-6, 1e-5, -1e-5, 1e-4, -1e-4, 1e-3, -1e-3])


@given(
    misses=st.lists(MISSES, min_size=4, max_size=4), start=st.sampled_from([12, 14.3]), end=st.sampled_from([24, 30])
)
def test_a_water_line_that_all_but_follows_the_ground_leaves_no_sliver(tmp_path_factory, misses, start, end):
    along = [(start, 15 - start / 2), (17, 6.5), (20, 5), (end, 5)]
    table = [(0, 9), *((x, y + miss) for (x, y), miss in zip(along, misses, strict=True)), (31, 4)]
    soils = [stix_soil(below="Su")]
    imports_whole(tmp_path_factory.mktemp("sliver"), stix_members({"waternets": waternet(table)}, soils=soils))


@pytest.mark.parametrize("at", [(10, 10), (9.9, 10), (10.02, 9.9), (11, 5), (0, 10), (0.1, 10), (30, 5)])
def test_a_line_load_at_a_sharp_corner_is_spread_beside_it(tmp_path, at):
    text = sli_text(forces=[f"1 type: 1 x1: {at[0]} y1: {at[1]} angle: 270 load: 20"]).replace(
        "x: 20  y: 5", "x: 11  y: 5"
    )
    imports_whole(tmp_path, text)
    (load,) = tomllib.loads(ublim.import_model(written(tmp_path, text)).text)["loads"]
    assert (load["force"], load["at"]) == ([0, -20], pytest.approx(at, abs=0.26))


def test_an_uplift_zone_is_explained_and_the_answer_is_the_dike_s(load):
    """The zone's bank would flow at any factor. It presses as if all of it were as low as its ditch."""
    none = stix_soil("burst", MohrCoulombClassicShearStrengthModel={"Cohesion": 0, "FrictionAngle": 0})
    firm = [(0, 0), (30, 0), (30, 4), (24, 4), (24, 5), *SLOPE[3:]]
    layers = [("clay", firm), ("burst", [(24, 4), (30, 4), (30, 4.5), (27, 4.5), (26, 5), (24, 5)])]
    dry = waternet(level(-1))
    problem = load(stix_members({"layers": layers, "waternets": dry}, soils=[stix_soil(), none]))
    assert "uplift zone" in problem.origin.assumed[0]
    forces = np.zeros(2)
    for each in problem.loads:
        forces += np.abs(np.subtract(each.line[-1], each.line[0])) * np.mean(each.pressure)
    assert forces == pytest.approx([18 * 0.5 * 6, 18 * 0.5**2 / 2], rel=0.01)
    result, plain = (ublim.solve(each, gap=5) for each in (problem, load(stix_members({"waternets": dry}))))
    assert max(result.lower, plain.lower) <= min(result.upper, plain.upper)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.sli", b"Input file for D-Settlement : Settlement of soil.\n", "a model of D-Settlement"),
        ("a.stix", b'{"type": "bundle", "objects": []}', "cyber threats"),
        ("a.stix", zipped({"readme.txt": "a"}), "another program"),
        ("a.gsz", zipped({"a.xml": "<Map />"}), "another program"),
        ("a.gsz", b"\x1f\x8b\x08", "another program"),
        ("a.slim", b"doctype html\nhtml\n", "another program"),
    ],
    ids=range(6),
)
def test_another_program_s_file_is_not_called_damaged(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ublim.InputError, match=f"is not a model of .*{words}"):
        ublim.load(tmp_path / name)


@pytest.mark.parametrize(
    ("members", "words"),
    [
        (lambda: {"slope.xml": "<a/>" * (limits.XML_MARKS + 1)}, "elements"),
        (lambda: stix_members() | {"soils.json": "[]," * limits.JSON_MARKS}, "items of JSON"),
        (lambda: gsz_members() | {"Wet/001/slip_surface.csv": "1\n" * (limits.TEXT_LINES + 1)}, "lines"),
        (lambda: {"a.sli": "\n" * (limits.TEXT_LINES + 1)}, "lines"),
    ],
    ids=["xml", "json", "csv", "text"],
)
def test_a_small_archive_of_very_many_items_is_refused_before_it_is_parsed(load, members, words):
    with pytest.raises(ublim.InputError, match=f"{words}.*the limit is"):
        load(members())


def test_an_uplift_zone_that_floats_away_from_the_stored_slip_is_held(load):
    none = stix_soil("burst", MohrCoulombClassicShearStrengthModel={"Cohesion": 0, "FrictionAngle": 0})
    layers = [("clay", [(0, 0), (30, 0), (30, 4), (24, 4), (24, 5), *SLOPE[3:]]), ("burst", box(24, 4, 30, 5))]
    water = waternet(level(4.5), heads=[level(7)], references=[(level(4.2), 1, 1)])
    stage, soils = {"layers": layers, "waternets": water}, [stix_soil(), none]
    for exit_at, is_held in ((18, True), (25, False)):
        result = {"FactorOfSafety": 1, "Points": xz([(7, 10), (14, 4), (exit_at, 5)])}
        problem = load(stix_members(stage, soils=soils, result=result))
        assert ("burst" in problem.materials and problem.materials["burst"].rigid, bool(problem.loads)) == (
            is_held,
            not is_held,
        )
