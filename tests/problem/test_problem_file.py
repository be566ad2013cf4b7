"""Reading problem files, and what is said about bad ones."""

import tomllib

import pydantic
import pytest

import ublim
from ublim.section.build import build_section

GOOD = """
title = "Böschung"
[materials.clay]
unit_weight = 18
cohesion = 20
friction_angle = 10
[[regions]]
material = "clay"
polygon = [[0, 0], [20, 0], [20, 10], [8, 10], [4, 5], [0, 5]]
"""
REGION = '[[regions]]\nmaterial = "clay"\npolygon = '
BODY = '[[bodies]]\nname = "pad"\nline = [[9, 10], [11, 10]]\n'
LOAD = "[[loads]]\npressure = 1\nline = "


def swap(old, new):
    return GOOD.replace(old, new)


BAD = {
    "misspelt key": (swap("cohesion", "cohesoin"), "materials.clay.cohesoin = 20", "Did you mean 'cohesion'?"),
    "other name": (swap("friction_angle", "phi"), "materials.clay.phi", "'friction_angle'"),
    "misspelt table": (swap("[[regions]]", "[[region]]"), "region =", "Did you mean 'regions'?"),
    "unknown material": (swap('= "clay"', '= "caly"'), "regions[0].material = 'caly'", "Did you mean 'clay'?"),
    "nan": (swap("= 20", "= nan"), "materials.clay.cohesion = nan", "finite"),
    "infinite corner": (swap("[4, 5]", "[4, inf]"), "regions[0].polygon[4][1] = inf", "finite"),
    "three coordinates": (swap("[4, 5]", "[4, 5, 6]"), "regions[0].polygon[4] = [4, 5, 6]", "[x, y]"),
    "steep": (swap("= 10", "= 90"), "friction_angle = 90", "degrees"),
    "negative": (swap("= 18", "= -18"), "unit_weight = -18", "0 or more"),
    "quoted number": (swap("= 20", '= "20"'), "cohesion = '20'", "without quotes"),
    "boolean": (swap("= 20", "= true"), "cohesion = True", "number"),
    "syntax": (swap("= 20", "= 20,5"), "line 5", "cohesion = 20,5"),
    "empty": ("", "materials", "missing"),
    "newer format": ("format = 2" + GOOD, "format = 2", "upgrade"),
    "bow tie": (swap("[20, 0], [20, 10]", "[20, 10], [20, 0]"), "regions[0].polygon", "crosses or touches itself at"),
    "flat": (GOOD + REGION + "[[0, 0], [1, 1], [2, 2]]", "regions[1].polygon", "no area"),
    "overlap": (GOOD + REGION + "[[9, 9], [12, 9], [12, 12]]", "regions[1].polygon", "overlaps regions[0]"),
    "crack": (GOOD + REGION + "[[4, 5], [5, 6.252], [0, 6.252], [0, 5]]", "misses regions[0]", "Move it to"),
    "stray hole": (GOOD + "holes = [[[30, 1], [31, 1], [31, 2]]]", "regions[0].holes", "inside the polygon"),
    "floating": (GOOD + REGION + "[[9, 11], [12, 11], [12, 12]]", "regions[1].polygon", "no support"),
    "joined at a point": (GOOD + REGION + "[[10, 10], [12, 11], [9, 12]]", "regions[1].polygon", "no support"),
    "load in the air": (GOOD + LOAD + "[[9, 11], [12, 11]]", "loads[0].line = [[9, 11], [12, 11]]", "that is: [9, 10]"),
    "load cuts a corner": (GOOD + LOAD + "[[4, 5], [12, 10]]", "loads[0].line", "leaves the outline"),
    "load on a support": (GOOD + LOAD + "[[20, 1], [20, 2]]", "loads[0].line", "fixed by default"),
    "load on a body": (GOOD + BODY + LOAD + "[[8, 10], [20, 10]]", "loads[0].line", "overlaps bodies[0]"),
    "force on a line": (GOOD + LOAD + "[[8, 10], [9, 10]]\nforce = [0, 1]", "loads[0].force", "'pressure'"),
    "buried support": (GOOD + "[[supports]]\nline = [[1, 1], [5, 1]]", "supports[0].line", "not on the outline"),
    "support type": (GOOD + '[[supports]]\nline = [[0, 0], [5, 0]]\ntype = "pin"', "type = 'pin'", "'roller'"),
    "two bodies in one place": (GOOD + BODY + BODY.replace("pad", "slab"), "bodies[1].line", "overlaps bodies[0]"),
    "unknown body": (GOOD + BODY + '[[loads]]\nbody = "pat"\nmoment = 1', "loads[0].body = 'pat'", "'pad'"),
    "too rough": (GOOD + BODY + "interface = { roughness = 2 }", "interface.roughness = 2", "1 or less"),
    "unknown load": (GOOD + '[analysis]\nfind = "load_factor"\non = ["gravty"]', "analysis.on[0]", "'gravity'"),
    "nothing multiplied": (GOOD + '[analysis]\nfind = "load_factor"', "analysis.on", "List their names"),
    "on without effect": (GOOD + '[analysis]\non = ["gravity"]', "analysis.on", "multiplies no load"),
    "two geometries": (GOOD + '[geometry]\nfile = "a.dxf"', "geometry", "one of the two"),
    "curve without a file": (GOOD + LOAD + '"road"', "loads[0].line = 'road'", "Give its points"),
    "empty design": (GOOD + "[design]", "design", "Give an approach"),
    "table doubles back": (GOOD + "[water]\ntable = [[0, 1], [9, 2], [8, 3], [20, 1]]", "water.table", "doubles back"),
    "short table": (GOOD + "[water]\ntable = [[0, 1], [15, 1]]", "water.table", "not extrapolated"),
    "negative cohesion": (swap("= 20", "= -1"), "materials.clay.cohesion = -1", "0 or more"),
    "negative gradient": (swap("= 20", "= { value = 5, gradient = 1, datum = 0 }"), "clay.cohesion", "negative (-5)"),
    "no datum": (swap("= 20", "= { value = 5, gradient = 1 }"), "clay.cohesion", "value, gradient and datum"),
    "negative row": (swap("= 20", "= { profile = [[0, 5], [10, -1]], datum = 10 }"), "cohesion", "negative strength"),
    "short profile": (swap("= 20", "= { profile = [[0, 5], [8, 9]], datum = 10 }"), "cohesion.profile", "y = 2 to 10"),
    "unsorted profile": (swap("= 20", "= { profile = [[0, 5], [11, 9], [3, 9]], datum = 10 }"), "profile", "depth 3"),
    "absent profile": (swap("= 20", '= { profile = "su.csv", datum = 10 }'), "profile = 'su.csv'", "cannot be read"),
    "small grid": (
        swap("= 20", f"= {{ grid = {[[x, y, 1] for x in (0, 9) for y in (0, 10)]} }}"),
        "grid",
        "x = 0 to 9",
    ),
    "ragged grid": (swap("= 20", "= { grid = [[0, 0, 1], [1, 0, 1], [0, 1, 1], [2, 2, 1]] }"), "grid", "every x"),
    "dilation": (swap("= 10", "= 10\ndilation_angle = 11"), "dilation_angle = 11", "exceeds the friction"),
    "idle velocity": (GOOD + BODY + "velocity = [0, -1]", "bodies[0].velocity", "only to the body whose reaction"),
    "no velocity": (GOOD + BODY + '[analysis]\nfind = "reaction"\non = ["pad"]', "bodies[0].velocity", "missing"),
    "no earthquake": (GOOD + '[analysis]\nfind = "load_factor"\non = ["seismic"]', "on[0]", "Add a [seismic]"),
    "body in the air": (GOOD + BODY.replace("10]", "11]"), "bodies[0].line", "nearest soil"),
    "crack in the air": (GOOD + "[[cracks]]\nline = [[10, 12], [10, 8]]", "cracks[0].line", "leaves the soil"),
}


@pytest.mark.parametrize(("text", "subject", "remedy"), BAD.values(), ids=BAD)
def test_bad_input_gets_one_message_and_nothing_is_written(command, tmp_path, text, subject, remedy):
    (tmp_path / "bad.toml").write_text(text, encoding="utf-8")
    run = command("solve", "bad.toml", "--json")
    assert (run.exit_code, run.stdout) == (2, "")
    assert run.stderr.startswith("Error: bad.toml: ")
    assert run.stderr.count("\n") == 1
    assert subject in run.stderr
    assert remedy in run.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["bad.toml"]


@pytest.mark.parametrize(
    "options",
    [("--method", "dlp"), ("--time-limit", "0"), ("--gap", "nan"), ("--solver", "NOSUCH"), ("--out", "good.toml/x")],
)
def test_bad_options_are_named(command, tmp_path, options):
    (tmp_path / "good.toml").write_text(GOOD, encoding="utf-8")
    run = command("solve", "good.toml", *options)
    assert run.exit_code == 2
    assert run.stderr.startswith(f"Error: {options[0]} = ")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_marked_encodings_and_line_ends_read_alike(tmp_path, encoding, newline):
    (tmp_path / "plain.toml").write_bytes(GOOD.encode())
    (tmp_path / "other.toml").write_bytes(GOOD.replace("\n", newline).encode(encoding))
    assert ublim.load(tmp_path / "other.toml") == ublim.load(tmp_path / "plain.toml")


def test_a_windows_code_page_is_read_with_a_note(tmp_path):
    (tmp_path / "old.toml").write_bytes(GOOD.encode("cp1252"))
    problem = ublim.load(tmp_path / "old.toml")
    assert problem.title == tomllib.loads(GOOD)["title"]
    assert any("Windows-1252. Line 2" in each for each in build_section(problem).notes)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ublim.InputError, match=r"absent\.toml: cannot be read"):
        ublim.load(tmp_path / "absent.toml")


def test_code_gets_the_same_errors_and_cannot_change_a_problem():
    with pytest.raises(ublim.InputError, match="friction_angle = -1: is out of range"):
        ublim.Material(friction_angle=-1)
    with pytest.raises(pydantic.ValidationError, match="frozen"):
        ublim.Material(cohesion=1).cohesion = 2
