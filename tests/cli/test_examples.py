"""Every example runs. Those of the studies run with the tests of their kind."""

import json
import re
import runpy
from pathlib import Path

import pytest
from problems import PRANDTL

import ublim
from ublim.standard import KINDS

pytestmark = pytest.mark.usefixtures("small_pictures")

ROOT = Path(__file__).parents[2]
# These are examples of what the audit warns of.
SHOWN = {"blanket_uplift": ["ground_lifted"], "cofferdam_heave": ["gradient_near_critical"]}


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.stem)
def test_an_example_gives_a_bracket_without_other_warnings(command, path):
    answer = json.loads(command("solve", path, "--gap", "15", "--json").stdout)
    warnings = [each["code"] for each in answer["notices"] if each["level"] == "warning"]
    assert (answer["status"], warnings) == ("converged", SHOWN.get(path.stem, []))


def test_the_footing_in_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = runpy.run_path(str(ROOT / "examples/strip_footing.py"))["result"]
    assert result.lower <= 100 * PRANDTL <= result.upper


def test_the_tunnel_in_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = runpy.run_path(str(ROOT / "examples/circular_tunnel.py"))["result"]
    assert (result.status, result.warnings) == ("converged", ())


def test_the_slope_chart_lies_just_under_the_spiral(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study, spirals = runpy.run_path(str(ROOT / "examples/slope_chart.py"))["main"]((45, 90), (20, 25), gap=5)
    assert (study.runs[0].lower < 16.11) & (study.runs[0].upper > 16.02)  # bounds from other finite elements
    assert all(0.9 * spiral < run.lower < spiral for run, spiral in zip(study.runs, spirals, strict=True))


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_file_is_its_standard_problem_and_is_wide_enough(command, tmp_path, kind):
    assert command("new", kind).exit_code == 0
    path = tmp_path / f"{kind}.toml"
    assert ublim.load(path).model_dump() == KINDS[kind]().model_dump()
    result = ublim.solve(ublim.load(path), gap=20 if kind == "rectangle" else 10)
    assert (result.status, result.warnings) == ("converged", ())
    path.write_text(re.sub(r"^# (?=\[|\w+ = )", "", path.read_text("utf-8"), flags=re.MULTILINE), encoding="utf-8")
    shaken = ublim.Seismic(**{"kv" if result.problem.space == "axisymmetric" else "kh": 0.1})
    assert ublim.load(path).seismic == shaken
    assert (command("new", kind).exit_code, ublim.load(path).seismic) == (2, shaken)


def test_the_benchmarks_problems_load():
    assert all(ublim.load(path).title for path in ROOT.glob("benchmarks/problems/*.toml"))
