"""The bracket against exact and published answers, and how it ends."""

import itertools
import json
import math
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from problems import (
    PRANDTL,
    VERTICAL_CUT,
    awkward,
    box,
    changed,
    footing,
    one_soil,
    slope,
    soil,
    squeezed_block,
    transformed,
    vertical_cut,
)
from scipy.sparse import csr_array

import ublim
from ublim.conic import workers
from ublim.verify.record import Record, Step

EXAMPLES = Path(__file__).parents[2] / "examples"
GREEN = changed(
    footing(free=("x", "y")),
    loads=[{"name": "column", "body": "pad", "force": (0, -1)}, {"body": "pad", "force": (0.5, 0)}],
)
NC_20 = (math.exp(math.pi * math.tan(math.radians(20))) * math.tan(math.radians(55)) ** 2 - 1) / math.tan(
    math.radians(20)
)
KNOWN = {
    "Prandtl": (footing(), PRANDTL, PRANDTL),
    "Prandtl with friction": (footing(soil(1, 20), half_width=5), NC_20, NC_20),
    "Green 1954": (GREEN, *[1 + math.pi - math.asin(0.5) + math.sqrt(0.75)] * 2),
    "vertical cut": (vertical_cut(), *VERTICAL_CUT),
    "the same as a safety factor": (vertical_cut(analysis={}), *VERTICAL_CUT),
}


@pytest.mark.parametrize(("problem", "least", "most"), KNOWN.values(), ids=KNOWN)
def test_the_bracket_closes_on_the_known_answer(problem, least, most):
    result = ublim.solve(problem)
    assert result.lower <= most
    assert result.upper >= least
    assert (result.status, result.method) == ("converged", "bracket")
    assert 0 < result.gap_percent <= 1
    for earlier, later in itertools.pairwise(result.history):
        assert earlier.lower <= later.lower <= later.upper <= earlier.upper


def test_a_safety_factor_is_where_the_reduced_soil_is_just_at_collapse():
    """Checks strength reduction against the load factor, which needs none."""
    result = ublim.solve(slope(soil(10, 25, 20)))

    def on_gravity(factor):
        reduced = soil(10 / factor, math.degrees(math.atan(math.tan(math.radians(25)) / factor)), 20)
        return ublim.solve(slope(reduced, analysis={"find": "load_factor", "on": ["gravity"]}), gap=3)

    assert on_gravity(result.lower).upper > 1 > on_gravity(result.upper).lower
    assert result.verification["stress_strength_divided_by"] >= result.lower
    assert result.verification["mechanism_strength_divided_by"] == result.upper


def test_moved_mirrored_and_rescaled_brackets_overlap_and_hold_the_slip_lines_up(two_rounds):
    changes = ({}, {"mirror": True, "shift": (512345.678, 6123456.789)}, {"length": 1000, "stress": 1e-3})
    results = [ublim.solve(transformed(awkward(), **change), gap=10, time_limit=20) for change in changes]
    assert {result.status for result in results} == {"converged"}
    assert max(each.lower for each in results) <= min(each.upper for each in [*results, ublim.solve(awkward(), "dlo")])


@pytest.mark.parametrize(("method", "given", "missing"), [("upper", "upper", "lower"), ("lower", "lower", "upper")])
def test_one_side_alone(method, given, missing):
    result = ublim.solve(vertical_cut(), method, gap=3)
    assert getattr(result, given) == pytest.approx(3.776, rel=0.03)
    assert (getattr(result, missing), result.gap_percent) == (None, None)
    assert f"{given} bound alone" in result.summary()


def test_a_load_that_ends_on_bare_sand_is_explained():
    result = ublim.solve(slope(soil(0, 38, 19), loads=[{"line": [(55, 35), (60, 35)], "pressure": 10}]), time_limit=4)
    assert result.lower is None
    assert "ends abruptly on cohesionless soil" in result.warnings[0]


def sabotage(monkeypatch, spoil):
    """Pass each solution through `spoil`, with the attempt that gave it."""
    solve = workers.solve
    monkeypatch.setattr(
        workers, "solve", lambda program, attempt, clock: spoil(attempt, lambda: solve(program, attempt, clock))
    )


def test_a_solver_that_lies_is_caught_and_the_next_means_is_tried(monkeypatch):
    def spoil(attempt, solve):
        solution = solve()
        noise = np.random.default_rng(0).normal(1, 0.05, len(solution.unknowns))
        return solution if attempt.dual else replace(solution, unknowns=solution.unknowns * noise)

    sabotage(monkeypatch, spoil)
    result = ublim.solve(vertical_cut(), gap=3)
    assert result.status == "converged"
    assert result.lower <= VERTICAL_CUT[1] and result.upper >= VERTICAL_CUT[0]


def test_when_every_means_fails_the_last_bracket_stands(monkeypatch):
    steps = []
    sabotage(monkeypatch, lambda attempt, solve: workers.Solution("failed", None, None) if steps else solve())
    result = ublim.solve(vertical_cut(), gap=0.01, progress=steps.append)
    assert (result.status, result.lower, result.upper) == ("stalled", steps[0].lower, steps[0].upper)
    assert "no further" in result.warnings[0]


def test_the_chosen_solver_is_asked_first(monkeypatch):
    asked = []
    sabotage(monkeypatch, lambda attempt, solve: asked.append(attempt.solver) or solve())
    result = ublim.solve(squeezed_block(), gap=10, solver="scs")
    assert asked[0] == "SCS"
    assert result.lower <= 20 <= result.upper
    with pytest.raises(ublim.InputError, match="suits this method"):
        ublim.solve(vertical_cut(), solver="HIGHS")


def test_a_chosen_solver_that_fails_is_not_replaced_in_silence_and_has_all_the_time(monkeypatch, tmp_path):
    asked = []

    def spoil(attempt, solve):
        asked.append(attempt)
        return workers.Solution("failed", None, None, "no licence") if attempt.solver == "SCS" else solve()

    sabotage(monkeypatch, spoil)
    result = ublim.solve(vertical_cut(), gap=10, solver="scs")
    assert result.warnings == ("The solver SCS failed (no licence), so the default solvers were used in its place.",)
    assert "time_limit_secs" not in asked[0].options
    result.save(tmp_path)
    assert ublim.load_result(tmp_path).warnings == result.warnings


def test_a_solvers_own_error_is_a_failure_with_its_words(monkeypatch):
    from ublim.conic import cvxpy_call

    def unlicensed(*_, **__):
        raise KeyError("licence expired")

    monkeypatch.setattr("cvxpy.Problem.solve", unlicensed)
    program = workers.Program(np.ones(1), csr_array(np.ones((1, 1))), np.zeros(1), 0, 1)
    solution = cvxpy_call.solve_program(program, workers.Attempt("MOSEK"))
    assert (solution.status, "licence expired" in solution.reason) == ("failed", True)


def test_the_time_limit_keeps_the_best_bracket():
    result = ublim.solve(vertical_cut(), gap=1e-4, time_limit=4)
    assert result.status == "time_limit"
    assert result.lower <= VERTICAL_CUT[1] and result.upper >= VERTICAL_CUT[0]


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_in_mid_solve_saves_the_best_bracket_and_both_fields(tmp_path):
    arguments = ["solve", EXAMPLES / "layered_slope.toml", "--gap", "0.001", "--json", "--out", tmp_path]
    with subprocess.Popen(
        [sys.executable, "-m", "ublim", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    ) as process:
        assert "between" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate()[0])
    assert process.returncode == 0
    assert answer["lower"] < answer["upper"]
    assert answer["warnings"] == ["The solve was interrupted."]
    assert {path.name for path in tmp_path.iterdir()} == {"result.json", *answer["files"]}
    assert meshio.read(tmp_path / "mechanism.vtu").point_data["velocity"].any()
    stress = meshio.read(tmp_path / "stress.vtu")
    assert stress.point_data["utilisation"].max() == pytest.approx(1, abs=0.02)
    # Under 15 m of soil at about 19 kN/m³.
    assert -500 < stress.point_data["stress_yy"].min() < -200


def test_a_new_result_removes_only_the_old_ones_files(tmp_path, two_rounds):
    (tmp_path / "mine.png").write_text("kept")
    result = ublim.solve(vertical_cut(), gap=10)
    assert result.plot_stress().get_aspect() == 1
    result.save(tmp_path)
    ublim.solve(vertical_cut(), "dlo").save(tmp_path)
    assert not list(tmp_path.glob("stress.*"))
    assert (tmp_path / "mine.png").read_text() == "kept"


@pytest.mark.parametrize(("last_upper", "creeping"), [(1.018, True), (1.008, False)])
def test_a_bracket_creeps_if_four_times_the_time_has_bought_little(last_upper, creeping):
    steps = [Step(1, 0, 0, 1, 1.2), Step(5, 0, 0, 1, 1.02), Step(30, 0, 0, 1, last_upper)]
    assert Record(None, 1, last_upper, steps=steps, spent=[each.seconds for each in steps]).is_creeping == creeping


@pytest.mark.parametrize(("still_rounds", "creeping"), [(1, False), (2, True)])
def test_a_bracket_creeps_if_two_rounds_have_bought_nothing(still_rounds, creeping):
    steps = [Step(1, 0, 0, 1, 1.2), *(Step(20 + each, 0, 0, 1, 1.02) for each in range(1 + still_rounds))]
    assert Record(None, 1, 1.02, steps=steps, spent=[each.seconds for each in steps]).is_creeping == creeping


def test_newtons_step_finds_the_factor_at_which_a_footing_slides():
    """On a contact that takes no tension, the friction is in the rows that tie its criterion together."""
    problem = one_soil(
        box(-8, -5, 8, 0),
        soil(5, 35, 19),
        bodies=[{"name": "pad", "line": [(-1, 0), (1, 0)], "interface": {"roughness": 0.5}}],
        loads=[{"body": "pad", "force": (28, -100)}],
    )
    result = ublim.solve(problem)
    assert result.lower <= 0.5 * (5 * 2 + 100 * math.tan(math.radians(35))) / 28 <= result.upper
    assert (result.status, len(result.history)) == ("converged", 1)


def test_a_sliver_at_the_side_does_not_use_up_the_mesh():
    """The layers and the water table stop a third of a millimetre short of the side."""
    end = 43.20668
    layers = [{"material": "fill"}, {"material": "sand", "top": [(0, -0.544), (end, -0.644)]}]
    layers.append({"material": "clay", "top": [(0, -1.611), (end, -1.711)]})
    result = ublim.solve(
        ublim.Problem(
            materials={"fill": soil(1, 30.8, 17.2), "sand": soil(0.01, 35.7, 18.3), "clay": soil(16.3, 0, 16.5)},
            ground={
                "surface": [(0, 0), (16.448, 0), (26.605, 4.195), (43.207, 4.195)],
                "base": -5.195,
                "layers": layers,
            },
            water={"table": [(0, -0.5), (16.448, -0.5), (33.817, 1.411), (end, 1.411)]},
            loads=[{"line": [(27.605, 4.195), (33.817, 4.195)], "pressure": 14.6}],
        ),
        gap=3,
        time_limit=60,
    )
    sizes = [each.triangles for each in result.history]
    # A round adds at most 3.6 times as many, and may overshoot that by half.
    assert (result.status, max(np.divide(sizes[1:], sizes[:-1])) < 5.4, sizes[-1] < 1500) == ("converged", True, True)
