"""What each slope program's file means. The expected values are worked by hand from the programs' own definitions."""

import math
import struct

import numpy as np
import pytest
import shapely
from slope_files import (
    SAMPLED,
    SLOPE,
    TABLE,
    found_at,
    gsz_members,
    gsz_results,
    level,
    refers,
    sli_text,
    stix_members,
    stix_soil,
    tags,
    waternet,
    written,
    xz,
)

import ublim
from ublim.section.build import build_section

LEVEL = [(0, 0), (30, 0), (30, 10), (0, 10)]
CLAY = [stix_soil(above="Su")]


@pytest.fixture
def load(tmp_path):
    return lambda content, model=None: ublim.load(written(tmp_path, content), model=model)


def one_slice(**values):
    ends = xz([(7, 9.5), (8, 9)])
    return {"FactorOfSafety": 1, "Slices": [{"BottomLeft": ends[0], "BottomRight": ends[1]} | values]}


def state(kind="Pop", **values):
    return {"StatePoints": [{"LayerId": "0", "Point": {"X": 5, "Z": 6}, "Stress": {"StateType": kind} | values}]}


@pytest.mark.parametrize(
    "content", [stix_members(), gsz_members(), sli_text(), {"a.sli": sli_text()}], ids=["stix", "gsz", "sli", "slim"]
)
def test_each_format_gives_the_same_slope(load, content):
    problem = load(content)
    clay, (region,) = problem.materials["clay"], problem.regions
    assert (clay.cohesion, clay.friction_angle, clay.saturated_unit_weight or clay.unit_weight) == (8, 25, 20)
    assert shapely.Polygon(region.polygon).equals(shapely.Polygon(SLOPE))
    assert (problem.water.table, problem.water.unit_weight) == (tuple(TABLE), 10)
    assert problem.origin.unresolved == problem.origin.assumed == ()


def test_the_head_is_linear_between_reference_lines_and_leaps_across_one_with_two(load):
    water = waternet(level(8), [level(12), level(5)], [(level(6), 0, 0), (level(2), 1, 2)])
    problem = load(stix_members({"layers": [("clay", LEVEL)], "waternets": water}))
    pores = [found_at(problem, 9, y)[1] for y in (9, 7, 4, 2.1, 1)]
    assert pores == pytest.approx([0, 10, (10 - 4) * 10, (11.9 - 2.1) * 10, 40], rel=SAMPLED)


def test_an_earlier_stage_leaves_its_yield_stress_and_an_excavation_unloads(load):
    first = {"layers": [("clay", LEVEL)], "waternets": waternet(level(4)), "states": state(Pop=20)}
    last = first | {"waternets": waternet(level(8)), "states": {}}
    last["decorations"] = {"Excavations": [{"Points": xz([(18, 10.0001), (20, 9), (30, 9)])}]}
    problem, past = load(stix_members(first, last, soils=CLAY)), 6 * 18 + 2 * 10 + 20
    for x, now in ((5, 2 * 18 + 6 * 10), (25, 18 + 6 * 10)):
        assert found_at(problem, x, 2)[0] == pytest.approx(0.25 * now * (past / now) ** 0.8, rel=SAMPLED)


def test_a_yield_stress_at_a_point_is_a_pop_for_the_layer_and_an_ocr_is_in_doubt(load):
    stage = {"layers": [("clay", LEVEL)], "waternets": waternet(level(4))}
    problem = load(stix_members(stage | {"states": state("YieldStress", YieldStress=100)}, soils=CLAY))
    assert problem.materials["clay"].shansep.pop == 100 - 4 * 18
    assert "OCR" in load(stix_members(stage | {"states": state("Ocr", Ocr=2)}, soils=CLAY)).origin.unresolved[0]


def test_a_slice_above_the_water_bears_out_nothing_of_it(load):
    water = waternet(references=[(level(7), 1, 1)], heads=[level(12)])
    origin = load(stix_members({"waternets": water}, result=one_slice(CohesionOutput=8, TotalPorePressure=0))).origin
    assert "do not test the weight or the pore pressure" in origin.notes[0]
    assert "No stored slices bear that out" in origin.unresolved[0]


def test_state_lines_part_a_layer(load):
    values = [{"X": 5, "Above": {"StateType": "Pop", "Pop": 10}, "Below": {"StateType": "Pop", "Pop": 30}}]
    problem = load(stix_members({"states": {"StateLines": [{"Points": xz(level(3)), "Values": values}]}}, soils=CLAY))
    assert [each.shansep.pop for each in problem.materials.values()] == [10, 30]


def test_a_load_that_has_not_consolidated_raises_the_pore_pressure_under_the_table(load):
    traffic = {"Start": 2, "End": 6, "Magnitude": 20, "Consolidations": [{"LayerId": "0", "Degree": 25}]}
    problem = load(stix_members({"waternets": waternet(level(4)), "loads": {"UniformLoads": [traffic]}}))
    pores = [found_at(problem, *each)[1] for each in ((4, 2), (7, 2), (4, 5))]
    assert pores == pytest.approx([20 + 15, 20, 0], rel=SAMPLED)


def test_a_lens_takes_the_place_of_its_layer_and_a_soil_has_a_strength_on_each_side_of_the_table(load):
    layers = [("clay", SLOPE), ("sand", [(2, 1), (8, 1), (8, 3), (2, 3)])]
    problem = load(stix_members({"layers": layers}, soils=[stix_soil(below="Su"), stix_soil("sand")]))
    assert list(problem.materials) == ["clay, above the water", "clay", "sand"]
    assert sum(shapely.Polygon(each.polygon, each.holes).area for each in problem.regions) == pytest.approx(225)


def test_design_values_are_a_model_of_their_own(load):
    scatter = {"IsProbabilistic": True, "Mean": 0.3, "StandardDeviation": 0.05}
    law = {
        "ShearStrengthRatio": 0.25,
        "StrengthIncreaseExponent": 0.8,
        "ShearStrengthRatioStochasticParameter": scatter,
    }
    soils = [stix_soil(above="Su", IsProbabilistic=True, SuShearStrengthModel=law)]
    content = stix_members(soils=soils, kinds=("Deterministic", "Design", "Probabilistic"))
    ratios = [load(content, name).materials["clay"].shansep.ratio for name in ("Flood", "Flood (design values)")]
    # D-Stability itself stores 0.225386 for this mean and deviation.
    assert ratios == pytest.approx([0.25, 0.225386], abs=1e-6)
    assert "'Probabilistic'" in load(content, 1).origin.notes[0]


def test_the_first_format_has_a_model_for_each_stage(load):
    soil = stix_soil(above="CPhi", Cohesion=3, FrictionAngle=30, Dilatancy=0)
    clay = load(stix_members({}, {}, soils=[soil], version="1"), "stage 1").materials["clay"]
    assert (clay.cohesion, clay.friction_angle, clay.dilation_angle) == (3, 30, 0)


def test_a_vertical_load_keeps_its_sum_on_sloping_ground(load):
    problem = load(stix_members({"loads": {"UniformLoads": [{"Start": 8, "End": 14, "Magnitude": 10}]}}))
    crest, face = problem.loads
    assert (crest.line, crest.pressure) == (((8, 10), (10, 10)), (10, 10))
    assert np.multiply(face.traction, math.hypot(4, 2)) == pytest.approx([0, -40], rel=1e-5)


def test_a_surcharge_is_fill_up_to_its_line(load):
    fill = tags(Surcharges=tags(Surcharge=tags(ID=1, Pressure=19) + refers(4, 5)))
    (surcharge,) = load(gsz_members(entry=fill, points=[(2, 11), (8, 12)])).loads
    assert (surcharge.line, surcharge.pressure) == (((2, 10), (8, 10)), (19, 38))


@pytest.mark.parametrize(
    "content",
    [gsz_members("SFnDepth", tags(CTopOfLayer=20, CRateOfIncrease=3)), sli_text("type: 1 ctype: 1 c: 20 dc: 3")],
    ids=["gsz", "sli"],
)
def test_strength_with_depth_follows_the_top_of_the_layer(load, content):
    problem = load(content)
    assert [found_at(problem, x, 3)[0] for x in (5, 15, 25)] == pytest.approx([41, 33.5, 26], rel=SAMPLED)


@pytest.mark.parametrize(
    "content",
    [gsz_members(entry=tags(Control=tags(IsPiezPhreatic="true"))), sli_text("type: 0 c: 8 phi: 25 hutype: 1")],
    ids=["gsz", "sli"],
)
def test_a_sloping_table_may_be_corrected(load, content):
    assert [found_at(load(content), x, 1)[1] for x in (10, 25)] == pytest.approx([50 / 1.04, 30], rel=SAMPLED)


def test_the_pore_pressures_of_a_seepage_analysis_bring_their_pond(load):
    nodes = [*SLOPE, (10, 0), (20, 0)]
    head = "ply\nformat binary_little_endian 1.0\nelement version 1\n"
    head += f"property ushort a\nproperty ushort b\nelement node {len(nodes)}\n"
    head += "property double x\nproperty double y\nproperty double z\nelement element 0\nend_header\n"
    stored = gsz_results(1.5, [(8, 10), (15, 6), (20, 5)]) | {
        "Wet/Mesh.ply": head.encode() + bytes(4) + b"".join(struct.pack("<3d", x, y, 0) for x, y in nodes),
        "Wet/001/node.csv": "Node,PoreWaterPressure\n"
        + "".join(f"{n},{10 * (7 - y)}\n" for n, (_, y) in enumerate(nodes, 1)),
    }
    problem = load(gsz_members(water="Parent") | stored)
    assert np.array(problem.water.table)[:, 1] == pytest.approx(7)
    assert found_at(problem, 12, 2)[1] == pytest.approx(50, rel=SAMPLED)


def two_soils(upper_line, lower_line):
    """A cut 5 high in the clay, which weighs 15 above its water and 20 below, on a layer of more soil."""
    weights = tags(CohesionPrime=30, SlopeUseUnitWeightAboveWT="ConstantValue", DryWeight=15)
    text = gsz_members(strength=weights, points=[*upper_line, *lower_line])["slope.xml"]
    lines = "".join(tags(PiezometricSurface=tags(ID=n) + refers(2 * n, 2 * n + 1)) for n in (2, 3))
    corners = '<Point ID="7" X="0" Y="5" /><Point ID="8" X="20" Y="10" />'
    rock = tags(ID=2, Name="marl", SlopeModel="MohrCoulomb", StressStrain=tags(UnitWeight=21, CohesionPrime=90))
    for old, new in {
        "</Points>": f"{corners}</Points>",
        "1,2,3,4,5,6</PointIDs></Region>": "7,4,8,6</PointIDs></Region>" + tags(Region=tags(ID=2, PointIDs="1,2,3,7")),
        "</GeometryUsesMaterials>": '<GeometryUsesMaterial ID="Regions-2" Entry="2" /></GeometryUsesMaterials>',
        "</Materials>": tags(Material=rock) + "</Materials>",
        "</PiezometricSurfaces>": f"{lines}</PiezometricSurfaces>",
        'UsesID="1" />': 'UsesID="2" /><MaterialUsesPiez ID="2" UsesID="3" />',
    }.items():
        text = text.replace(old, new)
    return {"slope.xml": text}


def test_a_soil_is_weighed_by_its_own_line(load):
    problem = load(two_soils([(0, 9), (30, 3)], level(2)))
    section = build_section(problem)
    weight = section.overburden(section.frame.to_local([[5, 5]])) * section.frame.stress
    assert weight == pytest.approx(2 * 15 + 3 * 20)
    assert problem.origin.unresolved == ()


def test_the_pond_of_another_soil_against_a_vertical_face_is_marked(load):
    assert "water that stands on 'clay'" in load(two_soils(level(2), level(8))).origin.unresolved[0]


def of_function(law, kind, points, settings, **keys):
    function = tags(ID=1, Function=f"Spline({settings})")
    function += tags(Points="".join(f'<Point X="{x}" Y="{y}" />' for x, y in points))
    top = tags(Functions=tags(Material=tags(StressStrain=tags(**{f"{kind}s": tags(**{kind: function})}))))
    return gsz_members(law, tags(**{f"{kind}Num": 1}, **keys), top=top)


def cohesion_with_level(slope):
    settings = f"InputParam=Y,SlopeBefore=0,SlopeAfter={slope}"
    return of_function("MohrCoulombSpatial", "CohesionFn", [(0, 40), (8, 20)], settings, SlopeCohesionModel="Function")


def test_a_function_keeps_its_slope_beyond_its_end(load):
    problem = load(cohesion_with_level(0))
    assert [found_at(problem, 5, y)[0] for y in (4, 9)] == pytest.approx([30, 20], rel=SAMPLED)
    assert problem.origin.unresolved == ()
    curved = load(of_function("ShearNormalFn", "StrengthFn", [(0, 10), (100, 60)], "SlopeAfter=0"))
    assert curved.materials["clay"].envelope == ((0, 10), (100, 60), (200, 60))


def test_a_result_of_an_earlier_state_is_not_compared(load):
    solved = gsz_results(1.5, [(8, 10), (15, 6), (20, 5)]) | {"Wet/slope.xml": gsz_members()["slope.xml"]}
    assert load(gsz_members() | solved).origin.results[0].factor == 1.5
    origin = load(gsz_members(entry=tags(Seismic=tags(Horizontal=0.2))) | solved).origin
    assert (origin.results, "changed after it gave 1.5" in origin.notes[0]) == ((), True)


@pytest.mark.parametrize(
    ("keys", "more", "expected"),
    [
        ("water: 0.5", {}, 0.5 * 40),
        ("water: 0.3", {"settings": {"water": "ru"}}, 0.3 * 20 * 7),
        ("wtable: 2", {"piezos": ["1 vertices: [10,11]"], "points": level(5)}, 20),
        ("wtable: 2", {"piezos": ["1 vertices: [10,11]"], "points": level(5), "water_table": []}, 20),
    ],
)
def test_slide_s_hu_ru_and_piezometric_lines_are_read_but_in_doubt(load, keys, more, expected):
    problem = load(sli_text(f"type: 0 c: 8 phi: 25 {keys}", **more))
    assert found_at(problem, 5, 3)[1] == pytest.approx(expected, rel=SAMPLED)
    assert ["No stored slices bear that out" in each for each in problem.origin.unresolved] == [True]


def anchored(**keys):
    product = {"ID": 1, "Name": "tie", "Spacing": 2, "BondLength": 3, "BondDiameter": 0.1, "PulloutResistance": 200}
    product |= {"TensileCapacity": 400, "PulloutReductionFactor": 2, "ReinforcementForceReductionFactor": 1.25} | keys
    line = '<ReinforcementLine ID="1" Reinforcement="1" Point1Id="4" Point2Id="5" />'
    return {
        "entry": tags(ReinforcementLines=line),
        "points": [(8, 2), (16, 7)],
        "top": tags(Reinforcements=tags(Reinforcement=tags(**product))),
    }


def test_an_anchor_keeps_its_reductions_and_gets_a_plate_at_the_face(load):
    (bar,) = load(gsz_members(**anchored())).reinforcement
    assert (bar.line, bar.capacity, bar.spacing, bar.divided) == (((16, 7), (8, 2)), 320, 2, ())
    assert (bar.bond, bar.free_length) == pytest.approx((math.pi * 10, math.hypot(8, 5) - 3), rel=1e-5)
    assert bar.head.width > 0
    (nail,) = load(gsz_members(**anchored(Type="Nail", FofSDependent="true"))).reinforcement
    assert (nail.free_length, nail.divided) == (None, ("bond", "capacity"))
    assert load(gsz_members(**anchored(Type="Geosynthetic"))).reinforcement[0].spacing is None


def test_a_face_that_cannot_stand_between_the_heads_gets_a_facing(load):
    problem = load(gsz_members(strength=tags(PhiPrime=20), **anchored()))
    assert (problem.walls[0].line, problem.reinforcement[0].head.on) == (((10, 10), (20, 5)), "facing")
    assert "'facing' is added" in problem.origin.assumed[0]


def test_a_crack_opens_where_the_stored_surface_has_it(load):
    crack = {
        "entry": tags(TensionCrack=tags(TensionOption="Surface", PctFilledWithWater=0.5) + refers(4, 5)),
        "points": level(9),
    }
    (found,) = load(gsz_members(**crack) | gsz_results(1.5, [(7, 9), (15, 5), (20, 5)])).cracks
    assert (found.line, found.water_level) == (((7, 10), (7, 9)), 9.5)
    assert "tension crack" in load(gsz_members(**crack)).origin.unresolved[0]
    assert load(gsz_members(entry=tags(TensionCrack=refers(4, 5)), points=level(9))).origin.unresolved == ()


def test_slide_s_loads_supports_and_earthquake(load):
    forces = [
        "1 type: 0 x1: 6 y1: 10 x2: 3 y2: 10 angle: 270 load: 20 load2: 5",
        "2 type: 1 x1: 8 y1: 10 angle: 300 load: 10",
    ]
    anchors, settings = ["1 x1: 16 y1: 7 x2: 10 y2: 5  material: anchor1"], {"seismic": 0.1, "seismicv": -0.05}
    problem = load(sli_text(forces=forces, anchors=anchors, settings=settings))
    assert (problem.loads[0].pressure, problem.loads[1].force) == ((20, 5), (5, -8.66025))
    assert (problem.seismic.kh, problem.seismic.kv, problem.seismic.direction) == (0.1, -0.05, "right")
    assert [(each.name, each.capacity, each.spacing) for each in problem.reinforcement] == [("tie", 30, 2)]


def test_hoek_brown_by_its_index_and_as_a_table_are_one_curve(load):
    rock = ublim.HoekBrown(intact_strength=5000, gsi=30, mi=10)
    soil = f"type: 8 sigc: 5000 mb: {rock.mb} s: {rock.s} a: {rock.a}"
    by_index = load(sli_text(soil, **{"material gen. hoek-brown": ["num: 1 gsi: 30 mi: 10 disturbance: 0"]}))
    assert by_index.materials["clay"].hoek_brown == rock
    sections = map(build_section, (by_index, load(sli_text(soil))))
    smooth, table = (
        each.soils.curves[0].strength(np.array([5, 50, 200]) / each.frame.stress) * each.frame.stress
        for each in sections
    )
    # Its chords are a factor of 1.3 apart, and so miss the curve by about a quarter of a per cent.
    assert table == pytest.approx(smooth, rel=5e-3)


@pytest.mark.parametrize(
    "content",
    [gsz_members(units="Imperial", weight=62.4), sli_text(settings={"units": "imperial", "gammaw": 62.4})],
    ids=["gsz", "sli"],
)
def test_us_units(load, content):
    assert (load(content).units, load(content).water.unit_weight) == ("US", 62.4)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (stix_members({"loads": {"Trees": [{"Force": 3}]}}), "tree"),
        (stix_members({"loads": {"Snow": [{"Depth": 3}]}}), "'Snow'"),
        (stix_members({"reinforcements": {"ForbiddenLines": [{"Label": "wall"}]}}), "forbidden"),
        (stix_members({"loads": {"Earthquake": {"IsEnabled": True, "VerticalFactor": 0.1}}}), "sign"),
        (gsz_members(entry=tags(Novelty=3)), "'Novelty'"),
        (gsz_members(strength=tags(CohesionPrime=8, PhiB=15)), "'PhiB'"),
        (gsz_members(water="Bbar"), "'Bbar'"),
        (gsz_members(entry=tags(Control=tags(DesignFactorID=2))), "partial factors"),
        (gsz_members(**anchored(ShearForce=50)), "shear force"),
        (gsz_members(**anchored(Type="Pile")), "'Pile'"),
        (gsz_members(**anchored(BondDiameter="")), "no diameter"),
        (cohesion_with_level("Calc"), "held constant"),
        (sli_text("type: 0 c: 8 phi: 25 withru: 0.3"), "Ru of 0.3"),
        (sli_text("type: 0 c: 8 phi: 25 wtable: 3"), "line that is not there"),
        (gsz_members(units="Imperial"), "units"),
        (gsz_members() | gsz_results(1.5, [(8, 10), (15, 6), (20, 5)], cohesion=10), "cohesion differs by 20%"),
        (sli_text("type: 0 c: 8 phi: 25 phib: 10"), "'phib'"),
        (sli_text(settings={"water": "groundwater"}), "'groundwater'"),
        (sli_text(settings={"seismic_stage2": 1}), "'seismic_stage2'"),
        (stix_members(soils=[stix_soil(Suction=5)]), "'Suction'"),
        (stix_members(result=one_slice(PhiOutput=30, DilatancyOutput=30)), "friction differs by 19%"),
        (gsz_members(strength=tags(PhiPrime=25, UseTensileStrength="true")), "'UseTensileStrength'"),
        (gsz_members(water="Ru"), "no value of that"),
        (sli_text(settings={"units": "imperial"}), "water weighs 10"),
        (sli_text(weak_layers=["1 vertices: [1,2]"]), "'weak layers'"),
        (sli_text(forces=["1 type: 1 x1: 8 y1: 5 angle: 270 load: 10"]), "not on the ground"),
        (sli_text("type: 0 c: 8 phi: 95"), "friction_angle"),
    ],
    ids=lambda each: each if isinstance(each, str) and len(each) < 30 else "",
)
def test_what_has_no_counterpart_is_marked(tmp_path, content, words):
    assert words in " ".join(ublim.import_model(written(tmp_path, content)).origin.unresolved)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (stix_members(version="3"), "format '3'"),
        (stix_members(soils=[stix_soil(above="Cam")]), "'Cam'"),
        (gsz_members(version="8.16"), "format '8.16'"),
        (gsz_members("Bilinear"), "'Bilinear'"),
        (gsz_members(""), "'clay' has no strength model"),
        (stix_members(soils=[stix_soil(VolumetricWeightAbovePhreaticLevel="NaN")]), "no value for .* soil 'clay'"),
        (sli_text(settings={"version": "12.0"}), "format '12.0'"),
        (sli_text("type: 15"), "'anisotropic 15'"),
    ],
    ids=lambda each: each if isinstance(each, str) and len(each) < 30 else "",
)
def test_an_unknown_version_or_soil_is_refused_by_name(load, content, words):
    with pytest.raises(ublim.InputError, match=words):
        load(content)
