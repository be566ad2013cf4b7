"""Drawings, meshes and spreadsheets, as they really come."""

import json
import math
import tomllib
from pathlib import Path

import ezdxf
import gmsh
import jsonschema
import openpyxl
import pytest
import shapely
from problems import box, soil

import ublim
from ublim import limits
from ublim.model.build import build_section

ROOT = Path(__file__).parent.parent


def areas(problem):
    found = dict.fromkeys(problem.materials, 0)
    for region in problem.regions:
        found[region.material] += shapely.Polygon(region.polygon, region.holes).area
    return found


def test_one_slope_as_a_file_a_sloppy_drawing_and_both_kinds_of_mesh():
    older = tomllib.loads((ROOT / "examples/slope_from_mesh.toml").read_text())
    older["geometry"]["file"] = ROOT / "meshes/layered_slope_2.2.msh"
    problems = [
        ublim.load(ROOT / f"examples/{name}.toml")
        for name in ("layered_slope", "slope_from_drawing", "slope_from_mesh")
    ]
    results = [ublim.solve(each, gap=3) for each in [*problems, ublim.Problem(**older)]]
    assert max(each.lower for each in results) <= min(each.upper for each in results)
    assert any("Gaps of up to" in note for note in results[1].notes)
    assert results[2].history[0].nodes >= len(problems[2].imported.nodes) > 100


def drawn(tmp_path, draw, units=6, **tables):
    document = ezdxf.new(units=units)
    draw(document.modelspace())
    document.saveas(tmp_path / "a.dxf")
    return ublim.Problem(
        **{"materials": {"clay": soil(), "sand": soil()}, "geometry": {"file": tmp_path / "a.dxf"}} | tables
    )


CLAY, SAND = {"layer": "Clay"}, {"layer": "SAND"}


def test_arcs_bulges_holes_and_lenses(tmp_path):
    def draw(space):
        space.add_lwpolyline(
            [(0, 0, 0), (20, 0, 0), (20, 10, 0), (14, 10, 1), (10, 10, 0), (0, 10, 0)],
            "xyb",
            close=True,
            dxfattribs=CLAY,
        )
        space.add_circle((5, 5), 2, dxfattribs=CLAY)
        space.add_arc((15, 4), 2, 0, 180, dxfattribs=SAND)
        space.add_line((13, 4), (17.003, 4), dxfattribs=SAND)
        space.add_linear_dim((0, -2), (0, 0), (20, 0), dxfattribs=CLAY).render()

    problem = drawn(tmp_path, draw)
    build_section(problem)
    # Curves become chords within a fifth of the tolerance, which is 1 cm.
    assert areas(problem) == pytest.approx({"clay": 200 - 4 * math.pi, "sand": 2 * math.pi}, abs=0.03)


def test_nested_mirrored_blocks_on_map_coordinates_in_feet(tmp_path):
    def draw(space):
        space.doc.blocks.new("inner").add_lwpolyline(box(0, 0, 10, 5), close=True)
        space.doc.blocks.new("outer").add_blockref("inner", (0, 0), dxfattribs={"xscale": -2})
        space.add_blockref("outer", (2_000_000, 700_000), dxfattribs=CLAY)

    corners = drawn(tmp_path, draw, units=2).regions[0].polygon
    assert shapely.Polygon(corners).bounds == pytest.approx(
        [each * 0.3048 for each in (1_999_980, 700_000, 2_000_000, 700_005)], abs=1e-6
    )
    in_feet = ublim.Problem(units="US", materials={"clay": soil()}, geometry={"file": tmp_path / "a.dxf"})
    assert areas(in_feet) == pytest.approx({"clay": 100})


def test_an_open_loop_is_located_and_a_wider_tolerance_closes_it(tmp_path):
    def draw(space):
        space.add_lwpolyline([(0, 0.2), (0, 5), (10, 5), (10, 0), (0, 0)], dxfattribs=CLAY)

    with pytest.raises(ublim.InputError, match=r"'clay' that stays open at \[0, 0\] and \[0, 0.2\]"):
        drawn(tmp_path, draw)
    assert areas(drawn(tmp_path, draw, geometry={"file": tmp_path / "a.dxf", "tolerance": 0.3}))["clay"] > 48


def test_layers_that_are_no_material_are_named(tmp_path):
    def draw(space):
        space.add_lwpolyline(box(0, 0, 9, 5), close=True, dxfattribs={"layer": "Peat"})

    with pytest.raises(ublim.InputError, match="Its layers with lines: 'Peat'"):
        drawn(tmp_path, draw)
    partly = drawn(
        tmp_path, lambda space: (draw(space), space.add_lwpolyline(box(0, -5, 9, 0), close=True, dxfattribs=CLAY))
    )
    assert any("'Peat'" in each for each in build_section(partly).warnings)


@pytest.mark.parametrize(("version", "binary"), [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)])
@pytest.mark.parametrize(("order", "quads", "turn"), [(1, 0, 1), (2, 1, -1)])
def test_every_kind_of_mesh(tmp_path, capfd, version, binary, order, quads, turn):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        options = {
            "General.Terminal": 0,
            "Mesh.MshFileVersion": version,
            "Mesh.Binary": binary,
            "Mesh.ElementOrder": order,
        }
        for name, value in (options | {"Mesh.RecombineAll": quads}).items():
            gmsh.option.setNumber(name, value)
        points = [gmsh.model.geo.addPoint(x, y, 0, 1) for x, y in box(0, 0, 4, 2)]
        lines = [gmsh.model.geo.addLine(points[i], points[(i + 1) % 4]) for i in range(4)]
        surface = gmsh.model.geo.addPlaneSurface([gmsh.model.geo.addCurveLoop([turn * each for each in lines[::turn]])])
        gmsh.model.geo.synchronize()
        for dimension, tags, name in (
            (2, [surface], "all"),
            (2, [surface], "clay"),
            (1, [-lines[2]], "top"),
            (1, lines[1::2], "sides"),
        ):
            gmsh.model.addPhysicalGroup(dimension, tags, name=name)
        gmsh.model.mesh.generate(2)
        gmsh.write(str(tmp_path / "a.msh"))
    finally:
        gmsh.finalize()
    problem = ublim.Problem(
        materials={"clay": soil()},
        geometry=ublim.Geometry(file=tmp_path / "a.msh"),
        supports=[ublim.Support(line="sides")],
        bodies=[{"name": "slab", "line": "top"}],
    )
    assert areas(problem) == pytest.approx({"clay": 8})
    assert sorted(each.line for each in problem.supports) == [((0, 0), (0, 2)), ((4, 0), (4, 2))]
    assert problem.bodies[0].line == ((0, 2), (4, 2))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["a.msh", "a.geo", "a.dxf"])
def test_a_script_is_never_run(tmp_path, name):
    (tmp_path / name).write_text(f'Printf("ran") > "{tmp_path / "ran"}";\n')
    with pytest.raises(ublim.InputError, match=rf"geometry\.file = '{name}'"):
        ublim.Problem(materials={"clay": soil()}, geometry={"file": tmp_path / name})
    assert not (tmp_path / "ran").exists()


def test_input_beyond_the_limits_is_refused(monkeypatch):
    for name, example in (
        ("VERTICES", "layered_slope"),
        ("ELEMENTS", "slope_from_mesh"),
        ("PROBLEM_FILE_BYTES", "layered_slope"),
        ("ROWS", "crust_over_soft_clay"),
    ):
        with monkeypatch.context() as patch, pytest.raises(ublim.InputError, match="the limit is 5"):
            patch.setattr(limits, name, 5)
            ublim.load(ROOT / f"examples/{example}.toml")


CLEAN = [0, 5, 1.5, 12.5, 10, 25]
SAVED = {
    "decimal commas": "Tiefe;Scherfestigkeit ü\r\n0;5\r\n1,5;12,5\r\n10;25\r\n".encode("cp1252"),
    "UTF-16": "depth\tsu\n0\t5\n1.5\t12.5\n10\t25".encode("utf-16"),
    "titles": b"Borehole 7,\nGround level,10\n\nDepth,su\nm,kPa\n0,5\n\n1.5,12.5\n10,25\n,\n",
    "units": b"su (MPa),Depth [cm],Soil\n0.005,0,clay\n0.0125,150,clay\n0.025,1000,silt\n",
    "elevation": b"Elevation (m),su\n0,25\n8.5,12.5\n10,5\n",
    "quoted": b'"0","5"\n"1,5","12,5"\n"10","25"\n',
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_spreadsheet_gives_the_clean_profile(tmp_path, content):
    (tmp_path / "su.csv").write_bytes(content)
    assert sum(ublim.Variation(profile=tmp_path / "su.csv", datum=10).profile, ()) == pytest.approx(CLEAN)


def test_a_workbook_and_its_units_in_a_us_problem(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["CPT 3"],
        [],
        [None, "Depth (ft)", "su (ksf)"],
        [None, 0, 0.005],
        [None, "1.5", 0.0125],
        [None, 10, 0.025],
    ):
        book.active.append(row)
    book.save(tmp_path / "su.xlsx")
    tables = {"units": "US", "regions": [{"material": "clay", "polygon": box(0, 0, 9, 9)}]}
    given = {"profile": tmp_path / "su.xlsx", "datum": 10}
    problem = ublim.Problem(materials={"clay": {"cohesion": given}}, **tables)
    assert sum(problem.materials["clay"].cohesion.profile, ()) == pytest.approx(CLEAN)
    with pytest.raises(ublim.InputError, match="was read into SI units"):
        ublim.Problem(materials={"clay": ublim.Material(cohesion=given)}, **tables)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,5\n1,5,7\n", "decimal commas"),
        ("0,5,7\n1,5,7\n", "decimal commas"),
        ("0;5\n1;n/a\n", "line 2"),
        ("depth;su\n0;n/a\n1;5\n2;6", "line 2"),
        ("0;1,200\n5;1,450", "decimals or thousands"),
        ("0;1.5\n5;1,5", "one decimal mark"),
        ("a,b,c\n0,1,2", "Name the 2"),
        ("depth (m),su (bar)\n0,1\n1,2", "unit that is not known"),
    ],
)
def test_an_ambiguous_spreadsheet_is_refused(tmp_path, text, words):
    (tmp_path / "su.csv").write_text(text)
    with pytest.raises(ublim.InputError, match=words):
        ublim.Variation(profile=tmp_path / "su.csv", datum=0)


def test_check_draws_without_solving(command, tmp_path):
    run = command("check", ROOT / "examples/slope_from_drawing.toml")
    assert (run.exit_code, "50 m wide" in run.stdout) == (0, True)
    assert [path.name for path in tmp_path.glob("*/*")] == ["model.png"]
    assert command("check", "absent.toml").exit_code == 2


def test_the_schema_takes_every_example_and_refuses_a_misspelling(command):
    validator = jsonschema.Draft202012Validator(json.loads(command("schema").stdout))
    for path in ROOT.glob("examples/*.toml"):
        data = tomllib.loads(path.read_text(encoding="utf-8"))
        validator.validate(data)
        assert not validator.is_valid(data | {"titel": "x"})


@pytest.mark.parametrize("row", ["#N/A,40", "#DIV/0!,40", "#¡VALOR!,40", "#####,40", "#REF!,#REF!"])
def test_a_failed_formula_is_not_taken_for_a_comment(tmp_path, row):
    path = tmp_path / "profile.csv"
    path.write_text(f"# Borehole 2\ndepth,su\n0,20\n#1,99\n{row}\n3,30\n", encoding="utf-8")
    with pytest.raises(ublim.InputError, match="line 5"):
        ublim.Variation(profile=str(path), datum=0)
