"""Awkward but real models get a bracket that holds their answer."""

import pytest
from awkward import MODELS, surveyed
from problems import changed, slope, soil

import ublim

# Wide enough to be quick: the first meshes are where such models go wrong.
GAPS = {"slab_on_mud": 60, "steep_friction": 15}


@pytest.mark.parametrize("name", MODELS)
def test_an_awkward_model_is_bracketed(name):
    # The whole survey is in the benchmarks. A fifth of it is graded in the same way.
    problem, (least, most) = surveyed(400, 0.02) if name == "surveyed" else MODELS[name]()
    result = ublim.solve(problem, gap=GAPS.get(name, 8))
    assert result.status == "converged"
    assert result.lower <= most
    assert result.upper >= least
    if name == "nothing_to_carry":
        assert "It is zero" in result.summary()
    if name == "cohesionless":
        assert (len(result.history), result.gap_percent < 1) == (1, True)


def test_a_load_on_bare_sand_ends_soon_with_its_cause():
    result = ublim.solve(changed(slope(soil(0, 35, 20)), loads=[{"line": [(55, 35), (60, 35)], "pressure": 20}]))
    assert (result.status, result.lower, len(result.history)) == ("stalled", None, 2)
    assert "ends abruptly" in result.warnings[0]


def test_blocks_have_a_bound_from_their_first_seed(monkeypatch):
    def out_of_time(*_):
        raise ublim.clock.OutOfTime

    monkeypatch.setattr("ublim.analysis.dlo.move_nodes", out_of_time)
    result = ublim.solve(slope(soil(3, 19.6, 20)), "blocks")
    assert result.status == "time_limit"
    assert 0.976 < result.upper < 1.3
