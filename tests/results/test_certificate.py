"""A saved result proves itself, and no change to it passes."""

import io
import json
import shutil
import subprocess
import sys
from contextlib import suppress
from copy import deepcopy
from functools import reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pytest
from problems import box, changed, one_soil, soil, squeezed_block, vertical_cut

import ublim
from ublim.report import folder as result_folder
from ublim.results.certificate import digest
from ublim.section.build import build_section
from ublim.verify.stress import verify_stress

pytestmark = pytest.mark.usefixtures("small_pictures")

SAVED = Path(__file__).parents[1] / "saved"


def copy(tmp_path, name="format_1_bracket"):
    return Path(shutil.copytree(SAVED / name, tmp_path / name))


def test_results_are_verified_without_solver_or_mesher():
    script = (
        "import sys; sys.modules.update(cvxpy=None, gmsh=None); from ublim.cli.main import app\n"
        "for folder in sys.argv[1:]: assert app(['verify', folder], standalone_mode=False) == 0"
    )
    folders = list(SAVED.glob("format_*"))
    run = subprocess.run([sys.executable, "-c", script, *folders], capture_output=True, text=True)
    assert (run.returncode, run.stdout.count("Verified: ")) == (0, len(folders))


@pytest.mark.parametrize("folder", sorted(SAVED.glob("format_*")), ids=lambda each: each.name)
def test_a_result_of_an_earlier_version_opens_as_it_was(folder):
    stated, result = json.loads((folder / "result.json").read_text()), ublim.load_result(folder)
    added = [each for each in result.warnings if "one factor only" in each and stated["checks"]]
    assert [result.lower or 0, result.upper or 0] == pytest.approx(
        [stated["lower"] or 0, stated["upper"] or 0], rel=1.1e-5
    )
    assert (list(result.warnings), result.verdict) == (stated["warnings"] + added, stated["verdict"])
    if stated.get("overall"):
        assert result.overall.lower == pytest.approx(stated["overall"]["lower"], rel=1.1e-5)
    assert len(added) == len(stated["checks"])
    assert result.mechanism.velocities.any() if stated["upper"] else result.stress.stresses.any()


@pytest.mark.parametrize("name", ["format_1_design", "format_1_weightless_sand", "misread_wall"])
def test_an_earlier_result_can_be_saved_again(tmp_path, name):
    result = ublim.load_result(SAVED / name)
    result.save(tmp_path)
    assert ublim.load_result(tmp_path).summary() == result.summary()


def test_a_result_whose_model_was_misread_opens_without_its_bounds(command):
    """It had water on the dry side of its wall."""
    result, run = ublim.load_result(SAVED / "misread_wall"), command("verify", SAVED / "misread_wall")
    assert (result.lower, result.upper, len(result.proofs), result.problem.bodies[0].name) == (None, None, 2, "wall")
    assert "solve its problem again" in result.warnings[0]
    assert (run.exit_code, run.stdout) == (1, "")


def test_a_study_of_format_1_resumes_but_for_what_it_may_have_misread(tmp_path):
    dry = ublim.sweep(squeezed_block(), {"materials.clay.cohesion": [5, 10]}, out=copy(tmp_path, "study_dry"), gap=10)
    wall, forces = ublim.load_result(SAVED / "misread_wall").problem, {"loads[0].force": [[50, 0], [60, 0]]}
    wet = ublim.sweep(wall, forces, out=copy(tmp_path, "study_wet"), gap=10, workers=1)
    assert (dry.resumed, wet.resumed) == (2, 0)
    # With Ka (90 − 20) + 20 = 50 for the thrust, Ka is 3/7 at collapse; the misreading gave 3.4.
    assert wet.runs[0].upper < 1.4


def scale(name, factor):
    def change(content, arrays):
        arrays[name] = arrays[name] * factor

    return change


def move_a_node(content, arrays):
    arrays["0.points"][np.abs(arrays["0.points"]).sum(axis=1).argmin()] += 1e-3


def drop_a_triangle(content, arrays):
    arrays.update({name: arrays[name][1:] for name in ("1.triangles", "1.coefficients")})


CHANGES = {
    "stress": scale("0.coefficients", 1.01),
    "velocity": scale("1.coefficients", np.array([1, 1.02])),
    "bar force": scale("0.bar_forces", 2),
    "mesh moved": move_a_node,
    "mesh with a hole": drop_a_triangle,
    "mesh too small": scale("1.points", 0.99),
    "weaker soil": lambda content, _: content["problem"]["materials"]["soil"].update(cohesion=19),
    "more load": lambda content, _: content["problem"]["loads"][0].update(force=[0, -60]),
    "other shape": lambda content, _: content["problem"]["regions"][0]["polygon"][0].__setitem__(1, -5.5),
    "lower": lambda content, _: content.update(lower=content["lower"] * 1.001),
    "upper": lambda content, _: content.update(upper=content["upper"] * 0.999),
    "status": lambda content, _: content.update(status="no_collapse", lower=None, upper=None),
    "factor": lambda content, _: content["proofs"][0].update(factor=content["proofs"][0]["factor"] * 1.05),
    "proof left out": lambda content, _: content["proofs"].pop(),
    "pickle": lambda _, arrays: arrays.update({"0.coefficients": np.array([{}], dtype=object)}),
}


def rewrite(folder, change, forge):
    content, path = json.loads((folder / "result.json").read_text()), next(folder.glob("fields-*.npz"))
    with np.load(path) as file:
        arrays = dict(file)
    change(content, arrays)
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    path.write_bytes(buffer.getvalue())
    if forge:
        content["sha256"] = digest(content, buffer.getvalue())
    (folder / "result.json").write_text(json.dumps(content))


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_is_rejected_even_with_a_forged_checksum(command, tmp_path, change):
    folder = copy(tmp_path)
    rewrite(folder, change, forge=True)
    run = command("verify", folder)
    assert (run.exit_code, run.stdout, run.stderr[:8]) == (1, "", "Rejected")


@pytest.fixture(scope="module")
def rich(tmp_path_factory):
    """A saved result that makes every kind of claim."""
    problem = changed(
        squeezed_block(),
        title="Rich",
        materials={"clay": {"cohesion": 10, "friction_angle": 10, "dilation_angle": 0}},
        loads=[*squeezed_block().loads, {"line": [(1, 0), (1, 1)], "pressure": 2, "action": "variable"}],
        design={"approach": "DA1-2"},
        water={"pore_pressure": 0.5},
        skin={"depth": 0.1, "cohesion": 1},
    )
    ublim.solve(problem).save(folder := tmp_path_factory.mktemp("rich"))
    return folder


def leaves(value, path=()):
    """The path of every value, and of every list, of which an entry can be taken out."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from leaves(value[key], (*path, key))
    if not isinstance(value, dict):
        yield path


OTHER_WORDS = {
    "status": ["time_limit", "stalled", "no_collapse", "unstable", "safe"],
    "method": ["upper", "lower", "dlo", "blocks", "guess"],
    "quantity": ["safety_factor", "reaction"],
    "verdict": ["fails", "undecided", None],
    "as_given": ["fails", "undecided", None],
    "role": ["lower", "upper", "collapse"],
    "format": [1],
    **dict.fromkeys(("proof", "lower_proof", "upper_proof"), ("exact", "charged", "allowance")),
}


def edits(path, value):
    if path[-1] in OTHER_WORDS:
        return [each for each in OTHER_WORDS[path[-1]] if each != value]
    if isinstance(value, list):
        return [value[1:], value[:-1], [*value, value[-1]]] if value else [["more"]]
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | float):
        # A history may understate what had been reached, but never claim more.
        sense = {"lower": [1], "upper": [-1]}[path[-1]] if path[0] == "history" else [-1, 1]
        return [value + each * (0.01 * abs(value) + 0.01) for each in sense]
    return [1.0] if value is None else [value + "!"]


def test_every_claim_that_is_changed_is_rejected_with_the_checksum_mended(rich, tmp_path, monkeypatch):
    # The problem and its stored sections are the same each time.
    scenarios = ublim.load_result(rich).scenarios
    for name in ("read_scenarios", "sections_of"):
        monkeypatch.setattr(f"ublim.results.certificate.{name}", lambda *_: scenarios)
    monkeypatch.setattr("ublim.results.certificate.first_difference", lambda *_: None)
    original, packed = json.loads((rich / "result.json").read_text()), next(rich.glob("fields-*")).read_bytes()
    assert all(original[key] for key in ("warnings", "notes", "checks", "is_estimate", "as_given"))
    folder, accepted, count = Path(shutil.copytree(rich, tmp_path / "copy")), [], 0
    # These say what was asked, how long it took and what was said. The problem's numbers are changed in the test above.
    no_claims = ("sha256", "ublim_version", "files", "seconds", "run", "problem", "warnings", "notes", "notices")
    for path in leaves({key: value for key, value in original.items() if key not in no_claims}):
        if path[0] == "history" and path[-1] not in ("lower", "upper"):
            continue
        for value in edits(path, reduce(getitem, path, original)):
            content, count = deepcopy(original), count + 1
            reduce(getitem, path[:-1], content)[path[-1]] = value
            (folder / "result.json").write_text(json.dumps(content | {"sha256": digest(content, packed)}))
            with suppress(ublim.VerificationError):
                ublim.load_result(folder)
                accepted.append((path, value))
    assert (accepted, count > 100) == ([], True)


def test_a_result_outlives_a_change_to_the_words_of_its_notices(rich, monkeypatch):
    recorded = ublim.load_result(rich).warnings
    monkeypatch.setattr("ublim.section.build.doubts", lambda *_: ())
    assert ublim.load_result(rich).warnings == recorded != ()


def test_a_problem_that_is_read_otherwise_today_is_said_to_differ(command, rich, tmp_path):
    folder = Path(shutil.copytree(rich, tmp_path / "copy"))
    (folder / "report.html").unlink()
    rewrite(folder, lambda content, _: content["problem"]["materials"]["clay"].update(cohesion=9), forge=True)
    result, done = ublim.load_result(folder), command("verify", folder)
    assert (result.lower, result.notices[0].code) == (ublim.load_result(rich).lower, "reading_differs")
    assert (done.exit_code, done.stdout[:36], done.stderr[:7]) == (1, "Verified for its stored section only", "Differs")


def test_a_change_to_the_stored_section_is_rejected(rich, tmp_path):
    def weaker(content, arrays):
        records = json.loads(arrays["sections"].tobytes())
        for fields in (each["fields"] for each in records if each["kind"] == "Soils"):
            friction = records[fields["friction"]["record"]]
            friction["values"] = [0.9 * each for each in friction["values"]]
        arrays["sections"] = np.frombuffer(json.dumps(records).encode(), np.uint8)

    rewrite(folder := Path(shutil.copytree(rich, tmp_path / "copy")), weaker, forge=True)
    with pytest.raises(ublim.VerificationError, match="exceeds the strength"):
        ublim.load_result(folder)


def test_any_other_change_parts_a_result_from_its_report(command, rich, tmp_path):
    done = command("verify", rich)
    assert (done.exit_code, "Proof: lower bound exact" in done.stdout) == (0, True)
    assert "Not checked: its times and options; its warnings and notes, which are recorded text; report" in done.stdout
    folder = Path(shutil.copytree(rich, tmp_path / "copy"))
    rewrite(folder, lambda content, _: content.update(seconds=content["seconds"] + 1), forge=True)
    assert "report.html belongs to another result" in command("verify", folder).stderr
    shutil.copy(rich / "report.html", earlier := copy(tmp_path))
    assert command("verify", earlier).exit_code == 1


@pytest.mark.parametrize("method", ["bracket", "dlo"])
def test_ground_with_a_mechanism_cannot_be_said_not_to_collapse(tmp_path, method):
    folder = copy(tmp_path, f"format_1_{method}")
    rewrite(folder, lambda content, _: content.update(status="no_collapse", lower=None, upper=None), forge=True)
    with suppress(ublim.VerificationError):
        assert ublim.load_result(folder).status != "no_collapse"


def test_no_file_that_a_saved_problem_names_is_opened(rich, tmp_path):
    (tmp_path / "su.csv").write_text("0,10\n1,10\n")
    folder, profile = Path(shutil.copytree(rich, tmp_path / "copy")), {"profile": str(tmp_path / "su.csv"), "datum": 1}
    rewrite(folder, lambda content, _: content["problem"]["materials"]["clay"].update(cohesion=profile), forge=True)
    with pytest.raises(ublim.VerificationError, match="names another file"):
        ublim.load_result(folder)


def test_format_1_is_labelled_and_cannot_hide_overstress_under_deep_water():
    """The mudmat's factor is 1.028."""
    result = ublim.load_result(SAVED / "format_1_mudmat")
    assert (result.lower_proof, "allowance of format 1" in result.summary()) == ("allowance", True)
    with pytest.raises(ublim.VerificationError, match="beside the effective stress"):
        verify_stress(build_section(result.problem, format_1=True), result.proofs[0].field, 1.04)


def test_the_checksum_catches_what_mechanics_cannot(command, tmp_path):
    folder = copy(tmp_path)
    rewrite(folder, lambda *_: None, forge=True)
    assert command("verify", folder).exit_code == 0
    rewrite(folder, lambda content, _: content.update(warnings=[], title="Another site"), forge=False)
    assert "changed since" in command("verify", folder).stderr


def test_what_is_no_result_or_is_newer_is_bad_input(command, tmp_path):
    folder = copy(tmp_path)
    rewrite(folder, lambda content, _: content.update(format=99), forge=True)
    assert (command("verify", folder).exit_code, command("verify", "nowhere").exit_code) == (2, 2)


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (vertical_cut(soil(1, 10, 1), seismic={"kh": 0.1}), "bracket"),
        (vertical_cut(blocks=[{"polygon": [(0, 0), ("x", 1), (0, 1)]}], free_coordinates={"x": 1.2}), "blocks"),
        (one_soil(box(0, 0, 4, 2), soil(1, 0, 1)), "bracket"),
        (vertical_cut(soil(0, 20, 1)), "bracket"),
    ],
    ids=["both ways", "blocks", "no collapse", "unstable"],
)
def test_a_result_comes_back_as_it_was(tmp_path, problem, method):
    result = ublim.solve(problem, method, gap=10)
    result.save(tmp_path)
    again = ublim.load_result(tmp_path)
    assert (again.summary(), again.problem, again.joints) == (result.summary(), problem, result.joints)


def test_a_function_cannot_be_verified_and_that_is_said(tmp_path):
    ublim.solve(vertical_cut(soil(lambda x, y: 1, 0, 1)), gap=10).save(tmp_path)
    with pytest.raises(ublim.VerificationError, match="Python function"):
        ublim.load_result(tmp_path)


@pytest.mark.parametrize("moves", [0, 1, 4])
def test_a_save_that_dies_leaves_the_earlier_result_whole(tmp_path, monkeypatch, moves):
    folder, replace, done = copy(tmp_path), Path.replace, []
    before, other = ublim.load_result(folder).upper, ublim.load_result(SAVED / "format_1_dlo")

    def dying(path, target):
        if len(done) == moves:
            raise KeyboardInterrupt
        done.append(replace(path, target))

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", dying)
        result_folder.save(other, folder)
    assert ublim.load_result(folder).upper == before != other.upper
