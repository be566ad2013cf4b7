"""Importing, and solving what was imported; and files that are damaged or hostile."""

import contextlib
import json
import random
import re
import tomllib

import pytest
from problems import changed
from slope_files import gsz_members, gsz_results, sli_text, stix_members, tags, written, xz, zipped

import ublim
from ublim.base import limits

DEEP = [(7, 10), (12, 5.5), (17, 4), (22, 5)]
SLIDE_RESULT = """* Global Minimum FS (xc,yc,r,x1,y1,x2,y2,fs,name)
1 2 3 4 5 6 7 1.5 bishop simplified
* minimum slice info(x,yt,yb loc.) method=bishop simplified
7 10 10 1
12 9 5.5 1
22 5 5 1
* name
Cohesive Strength
* data
8
8
"""


def codes(result):
    return [each.code for each in result.notices if each.code.startswith(("stored", "changed", "shallower"))]


def test_the_command_writes_a_file_for_each_model_and_replaces_none(command, tmp_path):
    path = written(tmp_path, gsz_members(names=("Dry / wet", "../../up", "dry wet")))
    assert command("import", path, "--out", "new").exit_code == 0
    names = sorted(each.name for each in (tmp_path / "new").iterdir())
    assert names == ["slope-dry-wet_2.toml", "slope-dry-wet_3.toml", "slope-up.toml"]
    assert ublim.load(tmp_path / "new/slope-up.toml") == ublim.load(path, model="../../up") == ublim.load(path, model=1)
    (tmp_path / "new/slope-up.toml").write_text("mine")
    done = command("import", path, "--out", "new")
    assert (done.exit_code, (tmp_path / "new/slope-up.toml").read_text()) == (2, "mine")
    assert "2: 'Dry / wet'" in command("solve", path).stderr


def test_nothing_is_solved_until_the_mark_is_removed(command, tmp_path):
    done = command("import", written(tmp_path, gsz_members(entry=tags(Novelty=3))))
    text = (tmp_path / "slope.toml").read_text(encoding="utf-8")
    assert "Unresolved: Not known" in done.stdout
    assert text.index("Novelty") < text.index("[materials")
    for refused in (
        command("solve", "slope.toml"),
        command("solve", "slope.gsz"),
        command("sweep", "slope.toml", "--set", "materials.clay.cohesion=8,9"),
    ):
        assert (refused.exit_code, "Novelty" in refused.stderr) == (2, True)
    (tmp_path / "slope.toml").write_text(re.sub(r"unresolved = \[.*\]\n", "", text), encoding="utf-8")
    assert ublim.solve(ublim.load(tmp_path / "slope.toml"), gap=30).lower > 1


@pytest.mark.usefixtures("small_pictures")
def test_the_stored_factor_is_set_beside_the_bounds_until_the_model_is_changed(tmp_path):
    problem = ublim.load(written(tmp_path, gsz_members() | gsz_results(2.5, DEEP)))
    assert (problem.origin.results[0].factor, problem.origin.results[0].surface) == (2.5, tuple(DEEP))
    more = [ublim.StoredResult(method="Janbu", factor=each) for each in (1, ublim.solve(problem, gap=10).lower * 1.001)]
    origin = problem.origin.model_copy(update={"results": (*problem.origin.results, *more)})
    result = ublim.solve(problem.model_copy(update={"origin": origin}), gap=10)
    assert codes(result) == ["stored_above", "stored_below", "stored_within"]
    result.save(tmp_path / "out")
    assert "Beside SLOPE/W 23.1" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert ublim.load_result(tmp_path / "out").notices == result.notices
    assert codes(ublim.solve(changed(problem, seismic={"kv": 0.1}), gap=30)) == ["changed_since_import"]


def test_a_shallow_slip_is_left_to_the_overall_answer_and_a_skin_added_for_a_load_that_nothing_can_carry(tmp_path):
    sand = gsz_members(strength=tags(PhiPrime=32), water="None") | gsz_results(1.6, DEEP, cohesion=0)
    found = ublim.import_model(path := written(tmp_path, sand))
    assert "[skin]" not in found.text
    alone, result = (ublim.solve(ublim.load(path), gap=5, overall=each) for each in (False, True))
    assert codes(alone) == ["stored_above", "shallower_than_stored"]
    assert (codes(result), len(codes(result.overall)) > 0) == ([], True)
    loaded = sli_text("type: 0 c: 0 phi: 32", forces=["1 type: 0 x1: 6 y1: 10 x2: 3 y2: 10 angle: 270 load: 20"])
    problem = ublim.load(written(tmp_path, loaded))
    assert (problem.skin.depth, "[skin]" in problem.origin.assumed[0]) == (0.4, True)


@pytest.mark.parametrize("name", ['a"b\\', "x]\n[[loads]]\r#", "'''\x7f\x1b[2J\u202e", "粘土 \ud800"])
def test_names_stay_text(tmp_path, name):
    members = stix_members()
    members["soils.json"] = members["soils.json"].replace(
        '"Name": "clay"',
        f'"Name": "{name.encode("unicode_escape").decode()}"'.replace("\\x", "\\u00").replace('a"b', 'a\\"b'),
    )
    data = tomllib.loads(ublim.import_model(written(tmp_path, members)).text)
    assert (list(data["materials"]), "loads" in data) == ([name.replace("\ud800", "?")], False)


def test_what_is_unpacked_is_limited_and_no_entity_is_expanded(tmp_path, monkeypatch):
    (tmp_path / "secret").write_text("clay")
    entity = f'<!DOCTYPE a [<!ENTITY e SYSTEM "file://{tmp_path}/secret">]><GSIData Version="11">&e;</GSIData>'
    with pytest.raises(ublim.InputError, match="entities"):
        ublim.load(written(tmp_path, {"slope.xml": entity}))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    with pytest.raises(ublim.InputError, match="when unpacked"):
        ublim.load(written(tmp_path, {"slope.xml": gsz_members()["slope.xml"] + " " * 10_000}))


def full_files():
    slices = [
        {"BottomLeft": a, "BottomRight": b, "CohesionOutput": 8} for a, b in zip(xz(DEEP), xz(DEEP[1:]), strict=False)
    ]
    loads = {"UniformLoads": [{"Start": 2, "End": 6, "Magnitude": 20}]}
    forces, anchors = ["1 type: 1 x1: 8 y1: 10 angle: 270 load: 10"], ["1 x1: 16 y1: 7 x2: 10 y2: 5 material: anchor1"]
    return {
        "stix": stix_members({"loads": loads}, result={"FactorOfSafety": 1.5, "Points": xz(DEEP), "Slices": slices}),
        "gsz": gsz_members() | gsz_results(1.5, DEEP),
        "slim": {"a.sli": sli_text(forces=forces, anchors=anchors), "a.s01": SLIDE_RESULT},
    }


@pytest.mark.parametrize("kind", full_files())
def test_a_stored_result_is_read_and_a_file_that_is_cut_off_is_refused(tmp_path, kind):
    path = written(tmp_path, members := full_files()[kind])
    origin = ublim.load(path).origin
    assert (origin.results[0].factor, origin.results[0].surface[0]) == (1.5, (7, 10))
    assert "agree with its own" in " ".join(origin.notes)
    first = next(name for name in members if name != "projectinfo.json")
    for content in (zipped(members)[:-30], zipped(members | {first: members[first][: len(members[first]) * 2 // 3]})):
        path.write_bytes(content)
        with pytest.raises(ublim.InputError, match="damaged or cut off"):
            ublim.load(path)


def mutated(text, chance):
    words = re.split(r"([\w.+-]+)", text)
    place = 2 * chance.randrange(len(words) // 2) + chance.choice([0, 1, 1, 1])
    words[place] = chance.choice(
        ["", "0", "-1", "3", "1e300", "1e-300", "NaN", "null", "[]", "{}", "x", chance.choice(words)]
    )
    return "".join(words)


@pytest.mark.parametrize("kind", full_files())
def test_a_mutated_file_is_read_or_refused(tmp_path, kind, request):
    chance, members, read = random.Random(kind), full_files()[kind], 0
    count = 3000 if request.config.getoption("hypothesis_profile") == "long" else 60
    for trial in range(count):
        name = chance.choices(list(members), list(map(len, members.values())))[0]
        path = written(tmp_path, members | {name: mutated(members[name], chance)})
        if trial % 6 == 0:
            content = bytearray(path.read_bytes())
            content[chance.randrange(len(content))] = chance.randrange(256)
            path.write_bytes(content)
        with contextlib.suppress(ublim.InputError):
            read += "materials" in tomllib.loads(ublim.import_model(path, 1).text)
    assert 0 < read < count


def test_the_limits_of_a_search_become_the_scope_and_the_skins_depth(tmp_path):
    """They are widened by half of the slope's height of 5."""
    members, name = stix_members(), "calculationsettings/Deterministic.json"
    search = {"SlipPlaneA": xz([(8, 10), (20, 5)]), "SlipPlaneB": xz([(6, 10), (21, 5)])}
    search["SlipPlaneConstraints"] = {"IsSizeConstraintsEnabled": True, "MinimumSlipPlaneDepth": 1.5}
    members[name] = json.dumps(json.loads(members[name]) | {"AnalysisType": "SpencerGenetic", "SpencerGenetic": search})
    analysis = ublim.load(written(tmp_path, members)).analysis
    assert (analysis.within, analysis.skin_depth) == (pytest.approx((3.5, 23.5)), 1.5)
    slide = ublim.load(written(tmp_path, sli_text(slope_limits=["x1: 6 y1: 10 x2: 21 y2: 5"])))
    assert slide.analysis.within == pytest.approx((3.5, 23.5))
