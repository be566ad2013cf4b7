"""A saved result proves itself, and no change to it passes."""

import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from problems import box, one_soil, soil, squeezed_block, vertical_cut

import ublim
from ublim.io import result_folder
from ublim.io.certificate import digest

SAVED = Path(__file__).parent / "saved"


def copy(tmp_path, name="format_1_bracket"):
    return Path(shutil.copytree(SAVED / name, tmp_path / name))


@pytest.mark.parametrize("folder", sorted(SAVED.glob("format_*")), ids=lambda each: each.name)
def test_a_result_of_an_earlier_version_opens_without_solver_or_mesher(folder):
    script = "import sys; sys.modules.update(cvxpy=None, gmsh=None); from ublim.cli.main import app; app()"
    run = subprocess.run([sys.executable, "-c", script, "verify", folder], capture_output=True, text=True)
    assert (run.returncode, run.stdout[:8]) == (0, "Verified")
    stated, result = json.loads((folder / "result.json").read_text()), ublim.load_result(folder)
    added = [each for each in result.warnings if "one factor only" in each and stated["checks"]]
    assert [result.lower or 0, result.upper] == pytest.approx([stated["lower"] or 0, stated["upper"]], rel=1.1e-5)
    assert (list(result.warnings), result.verdict) == (stated["warnings"] + added, stated["verdict"])
    assert len(added) == len(stated["checks"])
    assert result.mechanism.velocities.any()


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
