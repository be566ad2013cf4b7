"""Design checks. A footing on clay fails at (2 + π) c B, so every verdict is known beforehand."""

import math

import pytest
from problems import PRANDTL, changed, footing, slope, soil

import ublim

pytestmark = pytest.mark.usefixtures("two_rounds")


def loaded(design, permanent, variable=0, **load):
    loads = [
        {"body": "pad", "force": (0, -permanent)},
        {"body": "pad", "force": (0, -variable), "action": "variable"} | load,
    ]
    return changed(footing(), analysis={}, design=design, loads=loads)


@pytest.mark.parametrize(
    ("approach", "name", "margin"),
    [
        ("DA1-1", "DA1-1, soil × 1", PRANDTL / (1.35 + 1.5)),
        ("DA1-2", "DA1-2", PRANDTL / 1.4 / (1 + 1.3)),
        ("DA2", "DA2 bearing", PRANDTL / 1.4 / (1.35 + 1.5)),
        ("DA3", "DA3", PRANDTL / 1.4 / (1.35 + 1.5)),
    ],
)
def test_each_approach_applies_its_factors(approach, name, margin):
    result = ublim.solve(loaded({"approach": approach}, 1, 1), gap=10)
    check = next(each for each in result.checks if each.name == name)
    assert check.lower <= margin <= check.upper < 1.05 * check.lower
    assert result.verdict == "passes"


@pytest.mark.parametrize(("share", "verdict"), [(0.993, "passes"), (1.007, "fails")])
def test_a_close_call_is_refined_until_it_is_clear(tmp_path, share, verdict):
    result = ublim.solve(loaded({"factors": {"mine": {"undrained": 2}}}, share * PRANDTL / 2), gap=10)
    assert (result.verdict, f"design check {verdict}" in result.summary()) == (verdict, True)
    result.save(tmp_path)
    assert ublim.load_result(tmp_path).checks == result.checks


def test_an_upper_bound_alone_can_fail_a_design_but_never_pass_it():
    verdicts = [ublim.solve(loaded({"approach": "DA1-2"}, load), "dlo").verdict for load in (1, 5)]
    assert verdicts == ["undecided", "fails"]


def test_a_favourable_variable_load_is_left_out():
    (check,) = ublim.solve(loaded({"approach": "DA1-2"}, 2, -1, favourable=True), gap=10).checks
    assert check.lower <= PRANDTL / 1.4 / 2 <= check.upper


def test_friction_is_factored_by_its_tangent():
    (check,) = ublim.solve(slope(soil(0, 35, 19), design={"approach": "DA3"}), gap=10).checks
    assert 1 <= check.lower <= math.tan(math.radians(35)) / 0.5 / 1.25 <= check.upper
