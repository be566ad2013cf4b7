"""What `ublim solve` prints, saves and returns, and what a result offers in code."""

import dataclasses
import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib import image, pyplot
from problems import awkward, changed, vertical_cut

import ublim

EXAMPLES = Path(__file__).parents[2] / "examples"
CUT = """
title = "$x_$ [red]切土\\u001b[2J"
[materials._clay]
unit_weight = 20
cohesion = 30
[[regions]]
material = "_clay"
polygon = [[0, 0], [10, 0], [10, 5], [0, 5]]
"""
SUPPORTS = "[[supports]]\nline = [[0, 0], [10, 0], [10, 5]]\n"


def test_json_is_all_that_is_printed_and_is_what_is_saved(command, tmp_path, two_rounds):
    run = command("solve", EXAMPLES / "layered_slope.toml", "--method", "dlo", "--json", "--out", "out")
    answer = json.loads(run.stdout)
    assert run.exit_code == 0
    assert answer == json.loads((tmp_path / "out/result.json").read_text())
    assert (answer["quantity"], answer["method"], answer["lower"]) == ("safety_factor", "dlo", None)
    assert answer["verification"]["mechanism_fixed_work"] > answer["verification"]["mechanism_dissipation"]
    assert ublim.Problem(**answer["problem"]) == ublim.load(EXAMPLES / "layered_slope.toml")
    assert "at most" in run.stderr
    assert image.imread(tmp_path / "out/mechanism.png").shape[1] > 1500


def test_the_summary_explains_and_keeps_text_as_text(command, tmp_path, two_rounds):
    (tmp_path / "cut.toml").write_text(CUT + SUPPORTS, encoding="utf-8")
    run = command("solve", "cut.toml", "--method", "dlo")
    assert run.stdout.startswith("$x_$ [red]切土\\x1b[2J\nThe safety factor is at most 1.1")
    for words in ("divides the strength", "unsafe side", "Saved in cut-results"):
        assert words in run.stdout


def test_no_finite_answer_is_status_3(command, tmp_path):
    (tmp_path / "level.toml").write_text(CUT, encoding="utf-8")
    run = command("solve", "level.toml")
    assert run.exit_code == 3
    assert "does not collapse" in run.stdout


def test_no_bound_in_time_is_status_1(command):
    run = command("solve", EXAMPLES / "layered_slope.toml", "--time-limit", "0.001", "--json")
    assert run.exit_code == 1
    assert (json.loads(run.stdout)["status"], json.loads(run.stdout)["upper"]) == ("time_limit", None)


def test_a_result_is_immutable_in_the_users_units_and_draws_itself(two_rounds, capfd):
    result = ublim.solve(changed(awkward(), title="$broken"), "dlo")
    mechanism = result.mechanism
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.upper = 0
    with pytest.raises(ValueError, match="read-only"):
        mechanism.velocities[0] = 0
    assert 1 <= np.hypot(*mechanism.velocities.T).max() < 10
    assert (mechanism.points.min(axis=0), mechanism.points.max(axis=0)) == (
        pytest.approx([0, 0]),
        pytest.approx([12, 7]),
    )
    assert pickle.loads(pickle.dumps(result)).upper == result.upper
    figure, ax = pyplot.subplots()
    assert result.plot(ax) is ax
    assert ax.get_aspect() == 1
    figure.canvas.draw()
    pyplot.close(figure)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("method", ["bracket", "dlo"])
def test_the_mechanisms_arrays_balance_in_the_users_units(two_rounds, method):
    problem = vertical_cut({"cohesion": 30, "unit_weight": 20})
    result = ublim.solve(problem, method)
    mechanism = result.mechanism
    first, second = np.diff(mechanism.points[mechanism.triangles], axis=1).transpose(1, 2, 0)
    areas = (first[0] * second[1] - first[1] * second[0]) / 2
    work = -20 * result.upper * areas @ mechanism.velocities[mechanism.triangles, 1].mean(axis=1)
    # The arrays follow curves and polynomials by straight pieces.
    assert mechanism.slip_dissipation.sum() + areas @ mechanism.dissipation == pytest.approx(work, rel=5e-3)


def test_ctrl_c_keeps_the_best_bound():
    def interrupt(step):
        raise KeyboardInterrupt

    with pytest.raises(ublim.Interrupted) as caught:
        ublim.solve(vertical_cut(), "dlo", progress=interrupt)
    assert 3.7752 < caught.value.result.upper < 4
    assert "interrupted" in caught.value.result.warnings[0]


def test_missing_system_libraries_are_explained(command, monkeypatch, tmp_path):
    (tmp_path / "gmsh.py").write_text("raise OSError('libGLU.so.1: cannot open shared object file')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "gmsh", raising=False)
    run = command("solve", EXAMPLES / "layered_slope.toml")
    assert run.exit_code == 1
    assert "install -y" in run.stderr
