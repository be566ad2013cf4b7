"""Design checks. A footing on clay fails at (2 + π) c B, so every verdict is known beforehand."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from problems import PRANDTL, box, changed, footing, one_soil, slope, soil
from scipy.spatial import ConvexHull

import ublim
from ublim.section.build import build_section
from ublim.section.choices import find_choices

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
def test_a_close_call_is_refined_until_it_is_clear(tmp_path, share, verdict, no_pictures):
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


def sliding(**vertical):
    """H = 1 against 0.5 × (V tan 30°), which is 1.15 with V = 4."""
    pad = footing(soil(0, 30, 50), free=("x", "y"), interface={"roughness": 0.5})
    loads = [{"body": "pad", "force": (0, -4)} | vertical, {"body": "pad", "force": (1, 0), "action": "variable"}]
    return changed(pad, analysis={}, loads=loads, design={"factors": {"mine": {"permanent": 1.5, "variable": 1.3}}})


@pytest.mark.parametrize("method", ["bracket", "dlo"])
def test_a_load_is_tried_at_both_its_factors_unless_it_is_said_which(method):
    first, _ = ublim.solve(sliding(), method, clear_of=0.5 if method == "bracket" else 5).checks
    assert (first.verdict, first.load_factors) == ("fails", (1, 1.3))
    assert first.upper >= 2 * math.tan(math.radians(30)) / 1.3
    assert ublim.solve(sliding(favourable=False), method, clear_of=5).verdict != "fails"


def test_a_variable_load_is_tried_at_zero():
    """It alone holds the pad down."""
    assert ublim.solve(sliding(action="variable"), clear_of=5).checks[0].load_factors == (0, 1.3)


def test_a_set_of_ones_own_tells_structural_loads_from_others():
    design = {"factors": {"mine": {"variable": 1.3, "structural": {"variable": 2}}}}
    for structural, factor in ((None, 2), (False, 1.3)):
        (check,) = ublim.solve(loaded(design, 1, 1, structural=structural), gap=10).checks
        assert check.lower <= PRANDTL / (1 + factor) <= check.upper < 1.05 * check.lower


def test_the_hull_of_loads_on_one_body_has_every_sum_inside_it():
    random = np.random.default_rng(2)
    loads = [{"body": "pad", "force": each[:2], "moment": each[2]} for each in random.normal(size=(9, 3))]
    section = build_section(changed(footing(free=("x", "y", "rotation")), analysis={}, loads=loads))
    (choice,) = find_choices(section, np.tile([1.35, 1], (9, 1)))
    effects = np.array([each.loading.on_bodies[0] for each in section.sources[:9]])
    sums = np.array(list(product([1, 1.35], repeat=9))) @ effects
    planes = ConvexHull(choice.corners @ effects).equations
    assert len(choice.corners) == 9 * 8 + 2  # that of any nine steps in three dimensions
    assert (sums @ planes[:, :3].T + planes[:, 3]).max() < 1e-9


def strips(pressures):
    """Side by side on weightless clay with c = 1, of which any two neighbours can differ by 2 + π."""
    loads = [{"line": [(x, 0), (x + 1, 0)], "pressure": each, "action": "variable"} for x, each in enumerate(pressures)]
    return one_soil(box(-3, -3, len(loads) + 3, 0), soil(), loads=loads, design={"factors": {"mine": {}}})


@pytest.mark.parametrize(("pressures", "most"), [([0.4] * 8, 12), ([3, 0.4, 0.4, 0.4, 0.4, 0.4], 20)])
def test_many_loads_pass_by_far_fewer_cases_than_corners(tmp_path, pressures, most, no_pictures):
    result = ublim.solve(strips(pressures), clear_of=0.5)
    assert result.verdict == "passes"
    assert sum(each.role == "lower" for each in result.proofs) <= most
    result.save(tmp_path)
    assert ublim.load_result(tmp_path).checks == result.checks
    replace(result, proofs=result.proofs[:-1]).save(tmp_path)
    with pytest.raises(ublim.VerificationError, match=r"checks\[0\].lower = .* give None"):
        ublim.load_result(tmp_path)


def test_the_mechanism_leads_to_the_one_corner_that_fails():
    """The middle strip stands only with those beside it."""
    (check,) = ublim.solve(strips([1, 1, 2, 5.6, 2, 1, 1]), clear_of=0.5).checks
    assert (check.verdict, check.load_factors[3], min(check.load_factors[2], check.load_factors[4])) == ("fails", 1, 0)
