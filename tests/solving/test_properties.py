"""What must hold for any section. Two true brackets of one answer overlap, however wide, so nothing has a tolerance."""

import math

import pytest
from awkward import layers
from hypothesis import given
from hypothesis import strategies as st
from problems import changed, factor_on, slope, soil, transformed
from random_sections import sections, split, steps, stronger

import ublim

pytestmark = pytest.mark.usefixtures("two_rounds")

changes = st.fixed_dictionaries(
    {
        "mirror": st.booleans(),
        "shift": st.sampled_from([(0, 0), (-17.3, 4.1), (512_345.6, 1_234.5)]),
        "length": st.sampled_from([1, 1 / 0.3048, 1000]),
        "stress": st.sampled_from([1, 20.885, 1e-3]),
    }
)


def interval(problem, method="bracket", time_limit=20):
    """What the result claims of the answer. Short of a bracket, it must say why."""
    result = ublim.solve(problem, method, gap=15 if method == "bracket" else None, time_limit=time_limit, cores=1)
    if "may_stand" in [each.code for each in result.notices]:
        return -math.inf, math.inf
    if result.status == "unstable":
        return -math.inf, 0.01 if result.quantity == "safety_factor" else 1e-3
    if result.status == "no_collapse":
        return (100 if method == "bracket" else -math.inf), math.inf
    assert result.status != "stalled" or result.warnings
    assert method != "bracket" or result.status != "converged" or result.lower <= result.upper
    return -math.inf if result.lower is None else result.lower, math.inf if result.upper is None else result.upper


def check(problem, method, change, cut_at, gain):
    lower, upper = interval(problem)
    other_lower, other_upper = interval(transformed(split(problem, cut_at), **change))
    assert max(lower, other_lower) <= min(upper, other_upper)
    assert interval(stronger(problem, *gain))[1] >= lower
    assert interval(problem, method, time_limit=3)[1] >= lower


@pytest.mark.parametrize("method", ["dlo", "blocks"])
@given(problem=sections(), change=changes, cut_at=steps(1, 35, 0.1), gain=st.tuples(steps(0, 5), steps(0, 3)))
def test_bounds_agree_across_methods_frames_and_strengths(method, problem, change, cut_at, gain):
    check(problem, method, change, cut_at, gain)


def test_ground_that_its_weight_holds_up_is_not_called_unstable():
    """The earthquake alone topples it, and on the first mesh gravity has no mechanism."""
    upper = [(13, 5), (17, 5), (19, 7), (40, 7), (40, 2.5), (17, 4), (12.21875, 4.84375)]
    lower = [(0, 0), (0, 4), (8, 4), (12.21875, 4.84375), (17, 4), (40, 2.5), (40, 0)]
    problem = layers(
        {"a": soil(43, 26, 16) | {"tension_cutoff": 1}, "b": soil(0, 42, 17)},
        [upper, lower],
        analysis=factor_on("gravity"),
        water={"table": [(0, 6), (17, 6), (40, 3)]},
        seismic={"kh": 0.3, "direction": "left"},
    )
    result = ublim.solve(problem, clear_of=1)
    assert result.lower > 1
    assert "hold it up" in result.warnings[0]


@pytest.mark.parametrize("method", ["bracket", "dlo", "blocks"])
def test_sand_that_needs_its_weight_is_not_said_simply_to_stand_or_fall(method):
    """At 26.6° and φ = 35°, the face stands only once gravity is kh / tan 8.4° = 1.35 times as great."""
    problem = changed(slope(soil(0, 35, 20)), analysis=factor_on("gravity"), seismic={"kh": 0.2})
    result = ublim.solve(problem, method)
    if method == "bracket":
        assert result.status == "no_collapse"
        assert "does not collapse" not in result.summary()
        assert "too small fails" in result.warnings[0]
    else:
        assert result.status == "unstable"
        assert "may hold the ground up" in result.warnings[0]
        assert "already collapsed" not in result.summary()
