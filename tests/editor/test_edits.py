"""Edits of the text, what the tools draw, and where a finding is placed."""

import tomllib
from pathlib import Path

import pytest
import shapely

import ublim
from ublim.editor.checking import checked
from ublim.editor.edits import Edit, edited
from ublim.editor.tools import TOOLS, Drawn, edits_for
from ublim.editor.typed import pasted_rows, typed_value
from ublim.editor.workspace import ChangedOnDisk, Document, Workspace
from ublim.errors import InputError

EXAMPLES = Path(__file__).parents[2] / "examples"
TEXT = """# Job 12
title = "Cutting"

[ground]
surface = [
    [0, 10],  # fence
    [15, 10], # crest
    [30, 2],
    [45, 2],
]
base = -5
layers = [{ material = "clay" }]

# From the boreholes
[materials.clay]
unit_weight = 18
cohesion = 30   # vane

# The road
[[loads]]
line = [[2, 10], [8, 10]]
pressure = 10

# To do: water
"""


def edit(action, *path, value=None):
    return Edit(action=action, path=path, value=value)


def drawn(text, tool, *points):
    return edited(text, edits_for(Drawn(tool=tool, points=points), text)[0])


@pytest.mark.parametrize(
    ("change", "before", "after"),
    [
        (edit("set", "ground", "surface", 1, value=[16.5, 10.0]), "[15, 10], #", "[16.5, 10], #"),
        (edit("type", "materials", "clay", "cohesion", value="35"), "30   #", "35   #"),
        (edit("set", "materials", "clay", "ru", value=0.2), "vane\n", "vane\nru = 0.2\n"),
        (edit("remove", "loads", 0), "[[loads]]\nline = [[2, 10], [8, 10]]\npressure = 10\n\n", "\n"),
        (edit("set", "title", value='"]\n[x]'), '"Cutting"', r'"\"]\u000a[x]"'),
    ],
)
def test_an_edit_changes_nothing_else_in_the_text(change, before, after):
    assert edited(TEXT, [change]) == TEXT.replace(before, after)


def test_what_refers_to_a_member_follows_its_name_but_never_to_another():
    text = (EXAMPLES / "nailed_wall.toml").read_text() + '[[bodies]]\nname = "slab"\n'
    renamed, doubled = (edited(text, [edit("set", "walls", 0, "name", value=each)]) for each in ("skin", "slab"))
    assert renamed == text.replace('"facing"', '"skin"')
    assert doubled == text.replace('name = "facing"', 'name = "slab"')


def test_a_load_or_an_anchor_that_is_drawn_on_a_member_is_put_on_it():
    text = drawn(drawn(TEXT, "Footing", (10, 10), (14, 10)), "Wall", (15, 10), (30, 2))
    text = drawn(drawn(text, "Load", (10, 10), (12, 10)), "Load", (15, 10), (30, 2))
    data = tomllib.loads(drawn(drawn(text, "Anchor", (20, 7.3333333), (10, 2)), "Anchor", (20, 7), (10, 1)))
    assert data["loads"][1] == {"name": "load", "body": "footing", "force": "", "at": [11, 10]}
    assert data["loads"][2] == {"name": "load_2", "body": "wall", "line": [[15, 10], [30, 2]]}
    assert [each.get("head") for each in data["reinforcement"]] == ["wall", None]


def test_one_comma_between_digits_is_not_guessed_to_part_a_point():
    assert pasted_rows("8,5\n9,6") == [[8, 5], [9, 6]]
    with pytest.raises(InputError, match="one number or two"):
        pasted_rows("8,5")


def test_a_material_is_renamed_where_it_is_used():
    text = edited(TEXT, [edit("rename", "materials", "clay", value="soft clay")])
    assert text == TEXT.replace('"clay"', '"soft clay"').replace(".clay]", '."soft clay"]')


def test_an_edit_that_the_layout_would_garble_is_refused():
    with pytest.raises(InputError, match="Change it in the text"):
        edited("materials.a.cohesion = 1\nmaterials.b.cohesion = 2\n", [edit("remove", "materials", "b", "cohesion")])


@pytest.mark.parametrize(
    ("text", "value"),
    [("1e3", 1000), (".5", 0.5), ("0, −100", [0, -100]), ("1,5", "1,5"), ("nan", "nan"), ("2024-01-01", "2024-01-01")],
)
def test_what_is_typed_stays_text_unless_it_is_plain(text, value):
    assert typed_value(text) == value


@pytest.mark.parametrize("text", ["x\ty\r\n0\t1.5\r\n2\t-3\r\n", "0;1,5\n2;-3", "0\t1,5\n2\t−3", "0,1.5\n2,-3"])
def test_rows_are_pasted_as_spreadsheets_give_them(text):
    assert pasted_rows(text) == [[0, 1.5], [2, -3]]


@pytest.mark.parametrize("text", ["", "0\t1\n2", "0\t1\n2\t#N/A", "0\t1,500\n2\t3", "0\t1\n\t3\n"])
def test_rows_that_are_in_doubt_are_refused(text):
    with pytest.raises(InputError):
        pasted_rows(text)


@pytest.mark.parametrize("tool", [each for each in TOOLS if each.table not in ("ground", "regions", "water")])
def test_each_tool_adds_an_entry_and_makes_up_no_value(tool):
    points = [[3, 10], [6, 10], [6, 12]][: max(tool.least, 2)]
    entry = tomllib.loads(drawn(TEXT, tool.label, *points))[tool.table][-1]
    assert {key: each for key, each in entry.items() if key != "name"} == {tool.key: points}


def areas(text):
    found = {}
    for each in ublim.Problem(**tomllib.loads(text)).regions:
        area = shapely.Polygon(each.polygon, each.holes)
        found[each.material] = found.get(each.material, area) | area
    return found


@pytest.mark.parametrize("top", [[(0, 4)], [(45, 0), (20, 1), (0, 6)]])
def test_a_layer_cuts_regions_as_it_does_the_ground(top):
    outline = "[[0, 10], [15, 10], [30, 2], [45, 2], [45, -5], [0, -5]]"
    regions = f'[materials.clay]\n[[regions]]\nmaterial = "clay"\npolygon = {outline}\n'
    layered, cut = (areas(drawn(each, "Layer", *top)) for each in (TEXT, regions))
    assert layered.keys() == cut.keys() == {"clay", "soil"}
    # New corners are written to eight decimals.
    assert all((layered[name] ^ cut[name]).area < 1e-6 for name in cut)


def test_layers_are_listed_from_the_top_down_in_whatever_order_they_are_drawn():
    layers = tomllib.loads(drawn(drawn(TEXT, "Layer", (0, -1)), "Layer", (0, 5)))["ground"]["layers"]
    assert [each.get("top") for each in layers] == [None, 5, -1]


@pytest.mark.parametrize(
    ("before", "after", "level", "path", "line"),
    [
        ("cohesion = 30", "cohesion = -30", "error", ("materials", "clay", "cohesion"), 17),
        ("[8, 10]]", "[8, 14]]", "error", ("loads", 0, "line"), 21),
        ("base = -5", "base = ", "error", (), 11),
        ("unit_weight = 18", "", "warning", ("materials", "clay"), 15),
    ],
)
def test_a_finding_has_its_key_and_its_line(tmp_path, before, after, level, path, line):
    found = checked(Workspace(tmp_path), "a.toml", TEXT.replace(before, after))
    first = next(each for each in found["findings"] if each["level"] != "note")
    assert (first["level"], first["path"][: len(path)], dict(found["lines"])[path]) == (level, path, line)
    assert (found["model"] is None) == (level == "error")


def test_only_what_can_change_the_answer_makes_a_result_stale(tmp_path):
    texts = TEXT, TEXT.replace("# vane", "# UU"), TEXT.replace("= 10", "= 11")
    same, commented, loaded = (checked(Workspace(tmp_path), "a.toml", each)["model"] for each in texts)
    assert same == commented != loaded


def test_the_scene_has_the_supports_and_the_water_that_were_derived(tmp_path):
    scene = checked(Workspace(tmp_path), "a.toml", drawn(TEXT, "Water", (0, 5)))["scene"]
    assert sum(shapely.LineString(each["ends"]).length for each in scene["supports"]) == pytest.approx(15 + 45 + 7)
    greatest = [max(abs(each["tractions"][0][1]) for each in scene[kind]) for kind in ("water", "pore")]
    # The pond is 3 deep, and the base 10 under the table. Pore pressure is read a millionth inside its zone.
    assert greatest == pytest.approx([3 * 9.81, 10 * 9.81], rel=1e-5)


@pytest.fixture
def opened(tmp_path):
    (tmp_path / "a.toml").write_bytes(TEXT.replace("\n", "\r\n").encode())
    return Workspace.around(tmp_path / "a.toml", None)


def test_saving_keeps_the_ends_of_lines_and_leaves_nothing_behind(opened, tmp_path):
    opened.save(Document("a.toml", opened.document.text + "# more\n", opened.document.version))
    assert (tmp_path / "a.toml").read_bytes() == (TEXT + "# more\n").replace("\n", "\r\n").encode()
    assert [each.name for each in tmp_path.iterdir()] == ["a.toml"]


@pytest.mark.parametrize("name", ["a.toml", "other.toml"])
def test_saving_replaces_nothing_that_was_not_seen(opened, tmp_path, name):
    (tmp_path / name).write_text("theirs")
    with pytest.raises(ChangedOnDisk):
        opened.save(Document(name, "mine", opened.document.version if name == "a.toml" else None))
    assert (tmp_path / name).read_text() == "theirs"


def test_a_save_that_fails_half_way_leaves_the_file_whole(opened, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space"):
        opened.save(Document("a.toml", "mine", opened.document.version))
    assert (tmp_path / "a.toml").read_text() == TEXT


@pytest.mark.parametrize("file", ["gravity_wall.toml", "braced_cut.toml", "footing_from_cone.toml"])
def test_examples_are_drawn(file):
    workspace = Workspace.around(EXAMPLES / file, None)
    scene = checked(workspace, file, workspace.document.text)["scene"]
    assert {each["name"] for each in scene["soils"]} == set(ublim.load(EXAMPLES / file).materials)
