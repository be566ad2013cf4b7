"""Awkward but real models get a bracket that holds their answer."""

import math
from itertools import pairwise

import pytest
from awkward import MODELS, layers, many_layers, surveyed
from problems import changed, factor_on, one_soil, slope, soil

import ublim
from ublim.base.clock import OutOfTime

# Wide enough to be quick: the first meshes are where such models go wrong.
GAPS = {"slab_on_mud": 60, "many_layers": 2, "steep_friction": 15}
# The whole of these is in the benchmarks. A part is meshed in the same way.
SMALLER = {"surveyed": lambda: surveyed(400, 0.02), "many_layers": lambda: many_layers(30)}


@pytest.mark.parametrize("name", MODELS)
def test_an_awkward_model_is_bracketed(name):
    problem, (least, most) = SMALLER[name]() if name in SMALLER else MODELS[name]()
    result = ublim.solve(problem, gap=GAPS.get(name, 8))
    assert result.status == "converged"
    assert result.lower <= most
    assert result.upper >= least
    if name == "nothing_to_carry":
        assert "It is zero" in result.summary()
    if name == "many_layers":
        # A round aims at 3.2 times the triangles at most, and may overshoot by half.
        assert len(result.history) > 1
        assert all(after.triangles < 4.8 * before.triangles for before, after in pairwise(result.history))
    if name == "cohesionless":
        assert (len(result.history), result.gap_percent < 1) == (1, True)
        assert "thin layer" in result.summary()


def test_a_load_on_bare_sand_ends_soon_with_its_cause():
    result = ublim.solve(changed(slope(soil(0, 35, 20)), loads=[{"line": [(55, 35), (60, 35)], "pressure": 20}]))
    assert (result.status, result.lower, len(result.history)) == ("stalled", None, 2)
    assert "ends abruptly" in result.warnings[0]


def test_blocks_have_a_bound_from_their_first_seed(monkeypatch):
    def out_of_time(*_):
        raise OutOfTime

    monkeypatch.setattr("ublim.methods.dlo.rounds.move_nodes", out_of_time)
    result = ublim.solve(slope(soil(3, 19.6, 20)), "blocks")
    assert result.status == "time_limit"
    assert 0.976 < result.upper < 1.3


@pytest.mark.parametrize("find", ["safety_factor", "load_factor"])
def test_a_sliver_of_bare_sand_decides(find):
    """Sand at 25° crops out over 10 cm of a 45° face in stiff clay. It cannot stand, whatever the load behind."""
    clay = [(6.1, 3.1), (12, 9), (40, 9), (40, 3.1)]
    sand = [(0, 0), (0, 3), (6, 3), (6.1, 3.1), (40, 3.1), (40, 0)]
    tables = {"loads": [{"name": "q", "line": [(20, 9), (25, 9)], "pressure": 10}]}
    tables["analysis"] = factor_on("q") if find == "load_factor" else {}
    result = ublim.solve(
        layers({"clay": soil(100, 0, 20), "sand": soil(0, 25, 18)}, [clay, sand], **tables), clear_of=1
    )
    if find == "load_factor":
        assert result.status == "unstable"
    else:
        # The layer's own sharp angle costs it about a thousandth.
        assert 1 < result.upper / math.tan(math.radians(25)) < 1.002


def test_a_gentle_corner_in_soil_with_a_cut_off_has_a_lower_bound():
    ground = [(40, 0), (0, 0), (0, 4), (10, 4), (16, 5), (20, 5), (23, 6), (40, 6)]
    problem = one_soil(
        ground,
        soil(11, 14, 20) | {"tension_cutoff": 2},
        analysis=factor_on("q"),
        bodies=[{"name": "pad", "line": [(26, 6), (27, 6)]}],
        loads=[{"name": "q", "body": "pad", "force": (-0.7, -14)}],
        water={"table": [(0, 7), (17, 1.5), (40, 1.5)]},
    )
    assert len(ublim.solve(problem, clear_of=1).history) == 1
