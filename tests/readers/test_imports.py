"""Meshes as they really come, and what holds for every kind of file."""

import json
import tomllib
from pathlib import Path

import gmsh
import jsonschema
import pytest
from problems import areas, box, soil

import ublim
from ublim.base import limits

ROOT = Path(__file__).parents[2]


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


@pytest.mark.parametrize(
    ("version", "binary", "save_all"), [(2.2, 0, 0), (2.2, 1, 0), (4.1, 0, 0), (4.1, 1, 0), (4.1, 0, 1), (4.1, 1, 1)]
)
@pytest.mark.parametrize(("order", "quads", "turn"), [(1, 0, 1), (2, 1, -1)])
@pytest.mark.parametrize("named", [True, False])
def test_every_kind_of_mesh(tmp_path, capfd, version, binary, save_all, order, quads, turn, named):
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        options = {
            "General.Terminal": 0,
            "Mesh.MshFileVersion": version,
            "Mesh.Binary": binary,
            "Mesh.SaveAll": save_all,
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
            gmsh.model.addPhysicalGroup(dimension, tags, name=name if named else "")
        gmsh.model.mesh.generate(2)
        gmsh.write(str(tmp_path / "a.msh"))
    finally:
        gmsh.finalize()
    clay, top, sides = ("clay", "top", "sides") if named else "234"
    problem = ublim.Problem(
        materials={clay: soil()},
        geometry=ublim.Geometry(file=tmp_path / "a.msh"),
        supports=[ublim.Support(line=sides)],
        bodies=[{"name": "slab", "line": top}],
    )
    assert areas(problem) == pytest.approx({clay: 8})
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
