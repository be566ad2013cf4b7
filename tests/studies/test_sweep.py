"""Sweeps: their keys, their table, and what they refuse."""

import csv
from itertools import product

import numpy as np
import pytest
from problems import SQUEEZED_BLOCK, awkward, squeezed_block

import ublim
from ublim.cli.values import read_grid
from ublim.studies import charts, places
from ublim.studies.run import Run
from ublim.studies.sources import source_of

COHESION = "materials.clay.cohesion"


@pytest.fixture
def block(tmp_path):
    (tmp_path / "block.toml").write_text(SQUEEZED_BLOCK)
    return "block.toml"


@pytest.fixture
def no_runs(monkeypatch):
    monkeypatch.setattr(places._Local, "submit", lambda *_: pytest.fail("a run was started"))


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_grid_has_a_row_for_each_combination_and_resumes(command, tmp_path, block, request):
    arguments = ("sweep", block, "--set", f"{COHESION}=10,20", "--set", "loads.top.pressure=1:4:3", "--out", "out")
    assert command(*arguments).exit_code == 0
    table = rows(tmp_path / "out/results.csv")
    assert list(table[0])[:5] == [COHESION, "loads.top.pressure", "lower", "upper", "status"]
    assert [(row[COHESION], row["loads.top.pressure"]) for row in table] == [
        ("10", "1"), ("10", "4"), ("20", "1"), ("20", "4")
    ]  # fmt: skip
    for row, exact in zip(table, (20, 5, 40, 10), strict=True):
        assert float(row["lower"]) <= exact <= float(row["upper"]) < 1.01 * exact
    assert (tmp_path / "out/chart.png").read_bytes().startswith(b"\x89PNG")

    request.getfixturevalue("no_runs")
    (tmp_path / "out/results.csv").unlink()
    assert "4 had been saved before" in command(*arguments).stdout
    assert rows(tmp_path / "out/results.csv") == table


def test_a_changed_study_is_refused_until_restarted_and_nothing_is_lost(command, tmp_path, block):
    (tmp_path / "su.csv").write_text("0,10\n1,10\n")
    problem = SQUEEZED_BLOCK.replace("cohesion = 10", 'cohesion = { profile = "su.csv", datum = 1 }')
    (tmp_path / block).write_text(problem)
    arguments = ("sweep", block, "--set", "loads[0].pressure=1", "--out", "out")
    assert command(*arguments).exit_code == 0
    first = (tmp_path / "out/results.csv").read_bytes()

    def refused(*more):
        done = command(*arguments, *more)
        return done.exit_code == 2 and "changed" in done.stderr and (tmp_path / "out/results.csv").read_bytes() == first

    assert refused("--gap", "2")
    assert refused("--set", "materials.clay.unit_weight=0")
    (tmp_path / block).write_text(problem.replace("unit_weight = 0", "unit_weight = 1"))
    assert refused()
    (tmp_path / block).write_text(problem + "\n# A comment changes nothing.")
    assert command(*arguments).exit_code == 0
    (tmp_path / "su.csv").write_text("0,20\n1,20\n")
    assert refused()
    assert command(*arguments, "--restart").exit_code == 0
    assert (tmp_path / "out/earlier-1/results.csv").read_bytes() == first
    assert float(rows(tmp_path / "out/results.csv")[0]["lower"]) > 39


def test_a_changed_function_is_noticed(tmp_path):
    def study(strength):
        return ublim.sweep(squeezed_block(lambda x, y: strength + 0 * x), {"loads.top.pressure": [1]}, out=tmp_path)

    assert (study(10).resumed, study(10).resumed) == (0, 1)
    with pytest.raises(ublim.InputError, match="changed"):
        study(11)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["materials.clay.cohesoin=1,2"], "Did you mean 'cohesion'"),
        (["materials.caly.cohesion=1,2"], "Did you mean 'clay'"),
        (["loads.tpo.pressure=1,2"], "Did you mean 'top'"),
        (["loads[1].pressure=1"], "no such entry"),
        (["cracks[0].filled=true"], "no such entry"),
        ([f"{COHESION}=10,20,-5"], f"(With {COHESION} = -5.)"),
        ([f"{COHESION}=10,soft"], "must be a number"),
        ([f"{COHESION}=10,nan"], "finite"),
        ([f"{COHESION}=10,2026-01-01"], "cannot stand in a table"),
        ([f"{COHESION}=10,,20"], "cannot be read"),
        ([f"{COHESION}=10:20"], "START:STOP:STEP"),
        ([f"{COHESION}=10:20:0"], "never reaches"),
        ([f"{COHESION}=0:1e9:1"], "the limit is"),
        ([f"{COHESION}=10,10.0"], "twice"),
        ([f"{COHESION}.value=10"], "single value"),
        ([COHESION], "KEY=VALUES"),
        (["materials..clay=1"], "is not a key"),
        (["loads[0].pressure=1", "loads.top.pressure=2"], "both set"),
        (["regions[0].polygon[2][1]=1,2"], "outline"),
        ([], "--set"),
    ],
)
def test_bad_input_is_refused_before_any_run(command, tmp_path, block, no_runs, settings, words):
    done = command("sweep", block, *(each for setting in settings for each in ("--set", setting)), "--out", "out")
    assert done.exit_code == 2
    assert words in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_folder_of_other_work_or_in_use_is_left_alone(command, tmp_path, block):
    (tmp_path / "results.csv").write_text("mine")
    assert "no study wrote" in command("sweep", block, "--set", f"{COHESION}=1", "--out", ".").stderr
    assert (tmp_path / "results.csv").read_text() == "mine"
    second = []

    def start_another(_):
        second.append(command("sweep", block, "--set", f"{COHESION}=1", "--out", "out").stderr)

    ublim.sweep(block, {COHESION: [1]}, out="out", progress=start_another)
    assert "in use" in second[0]


def test_values_are_read_as_typed():
    grid = read_grid(
        ["a=0.1:0.3:0.1,.5", 'b = left, "x,y"', "c=[0,-1],[1,-1]", "d=true,{value=1, datum=2}", "e=3:1:-2"]
    )
    assert grid == {
        "a": [0.1, 0.2, 0.3, 0.5],
        "b": ["left", "x,y"],
        "c": [[0, -1], [1, -1]],
        "d": [True, {"value": 1, "datum": 2}],
        "e": [3, 1],
    }


def test_keys_reach_defaults_and_missing_tables_and_leave_the_rest():
    make = source_of(awkward()).make
    changed = make({"bodies.pad.interface.bonded": True, "seismic.kh": 0.2, "loads[1].force[0]": 7})
    assert changed.bodies[0].interface == ublim.Interface(roughness=0.7, bonded=True)
    assert (changed.seismic.kh, changed.loads[1].force) == (0.2, (7, -40))
    assert make({}) == awkward()


@pytest.mark.parametrize("key", ["soil.friction_angle", "materials.soil.friction_angle"])
def test_a_standard_problem_is_sized_for_each_run(key):
    made = source_of(ublim.standard.strip_footing).make({key: 30, "width": 3, "seismic.kh": 0.1})
    soil = ublim.Material(unit_weight=18, cohesion=50, friction_angle=30)
    assert made == ublim.standard.strip_footing(3, soil, seismic={"kh": 0.1})


def test_the_command_sweeps_a_standard_problems_geometry(command, tmp_path):
    assert "Did you mean 'height'" in command("sweep", "cut", "--set", "hieght=4").stderr
    assert command("sweep", "cut", "--set", "height=4,8", "--gap", "10").exit_code == 0
    low, high = rows(tmp_path / "cut-sweep/results.csv")
    # In clay the safety factor goes inversely with the height.
    assert float(low["lower"]) <= 2 * float(high["upper"])
    assert float(low["upper"]) >= 2 * float(high["lower"])


def test_text_stays_text_in_the_table_and_chart(tmp_path):
    titles = ["=1+1", r"$\broken$ é, \x1b"]
    study = ublim.sweep(squeezed_block(), {"title": titles, COHESION: np.array([1, 2])}, out=tmp_path, workers=1)
    assert [row["title"] for row in rows(tmp_path / "results.csv")][::2] == ["'=1+1", titles[1]]
    assert [label.get_text() for label in study.plot().get_xticklabels()] == titles


def test_panels_fill_the_chart(monkeypatch):
    figures = []
    monkeypatch.setattr(charts, "as_png", lambda figure, dpi: figures.append(figure))
    grid = dict.fromkeys("abc", (1, 2))
    runs = [Run(dict(zip(grid, values, strict=True)), "converged", 1, 2) for values in product(*grid.values())]
    charts.sweep_chart(squeezed_block(), grid, runs)
    figures[0].draw_without_rendering()
    assert [ax.get_title() for ax in figures[0].axes] == ["c = 1", "c = 2"]
    assert sum(ax.get_position().width for ax in figures[0].axes) > 0.8
