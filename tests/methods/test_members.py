"""Cracks, reinforcement and buried bodies among slip lines and rigid blocks."""

import math

import pytest
from problems import box, changed, factor_on, one_soil, soil, transformed, vertical_cut

import ublim

pytestmark = pytest.mark.usefixtures("two_rounds")
both_methods = pytest.mark.parametrize("method", ["dlo", "blocks"])
CRACK = {"cracks": [{"line": [(0.6, 1), (0.6, 0.3)]}]}


def nail(level, length=1, capacity=0.3, bond=1):
    return {"line": [(0, level), (length, level - 0.1)], "capacity": capacity, "bond": bond}


def pile(**tables):
    body = {"name": "pile", "line": [(0, 0), (0, -1.5)], "interface": {"roughness": 0.5}}
    load = {"name": "push", "body": "pile", "force": (1, 0), "at": (0, 0)}
    return one_soil(
        box(-3, -3, 3, 0), soil(1, 10, 1), analysis=factor_on("push"), bodies=[body], loads=[load], **tables
    )


MODELS = {
    "a bent crack with water": vertical_cut(
        soil(0.3, 20, 1),
        analysis={},
        cracks=[{"line": [(0.4, 1), (0.45, 0.8), (0.4, 0.6)], "water_level": 0.9}],
        water={"unit_weight": 0.5},
        seismic={"kh": 0.1, "direction": "left"},
    ),
    "a hidden crack": vertical_cut(cracks=[{"line": [(0.3, 0.3), (0.6, 0.6)]}]),
    "a nail across a crack": vertical_cut(reinforcement=[nail(0.8, 1.4)], **CRACK),
    "a bar through a pile": pile(reinforcement=[{"line": [(-2, -0.4), (2, -0.4)], "capacity": 2, "bond": 3}]),
}


@pytest.mark.parametrize("name", MODELS)
def test_slip_lines_agree_with_the_bracket(name, tmp_path, no_pictures):
    """Two coarse rounds come within 3%. Leaving out any of these members changes the answer by 10% or more."""
    bracket, result = ublim.solve(MODELS[name], gap=4), ublim.solve(MODELS[name], "dlo")
    assert bracket.lower <= result.upper <= 1.03 * bracket.upper
    result.save(tmp_path)
    assert ublim.load_result(tmp_path).upper == result.upper


@both_methods
def test_a_buried_plate_lifts_a_wedge_of_sand(method):
    """Murray and Geddes (1987): γ H B (1 + H/B tanφ), which is exact for associated flow."""
    plate, pull = {"name": "plate", "line": [(-0.5, -1), (0.5, -1)]}, {"name": "pull", "body": "plate", "force": (0, 1)}
    problem = one_soil(box(-3, -3, 3, 0), soil(0, 30, 1), analysis=factor_on("pull"), bodies=[plate], loads=[pull])
    exact = 1 + math.tan(math.radians(30))
    assert exact <= ublim.solve(problem, method).upper <= 1.001 * exact


@both_methods
@pytest.mark.parametrize(("capacity", "find", "exact"), [(15, factor_on("pull"), 1.5), (100, {}, 2)])
def test_a_bar_alone_holds_a_block_that_a_crack_has_cut_loose(method, capacity, find, exact):
    """The pull is 10. The bar breaks, or its end of length 2 pulls out against a bond of 10."""
    problem = one_soil(
        box(0, 0, 8, 2),
        soil(500),
        analysis=find,
        supports=[{"line": [(0, 0), (0, 2)]}],
        cracks=[{"line": [(4, 0), (4, 2)]}],
        reinforcement=[{"line": [(1, 1), (6, 1)], "capacity": capacity, "bond": 10}],
        loads=[{"name": "pull", "line": [(8, 0), (8, 2)], "traction": (5, 0)}],
    )
    assert exact <= ublim.solve(problem, method).upper <= 1.0001 * exact


def test_a_drawn_wedge_ends_on_a_crack():
    """With its base rising by y over 0.6, γ = c (0.36 + y²) / (0.6 y (1 − y/2)), which is least at 2.68806."""
    block = {"polygon": [(0, 0), (0.6, "y"), (0.6, 1), (0, 1)]}
    result = ublim.solve(vertical_cut(blocks=[block], free_coordinates={"y": 0.35}, **CRACK), "blocks")
    assert result.upper == pytest.approx(2.68806, rel=1e-4)


@pytest.mark.parametrize(("capacity", "bond", "exact"), [(0.5, 100, 5), (100, 0.4, 2 * math.sqrt(2 * 2.4))])
def test_a_drawn_wedge_breaks_a_bar_or_pulls_off_it(capacity, bond, exact):
    """Entering at x, γ = 2c (x + 1/x) + 2T. The bar's force T is its capacity, or its bond over x/2."""
    block = {"polygon": [(0, 0), ("x", 1), (0, 1)]}
    bar = {"line": [(0, 0.5), (1.9, 0.5)], "capacity": capacity, "bond": bond}
    result = ublim.solve(vertical_cut(blocks=[block], free_coordinates={"x": 1.3}, reinforcement=[bar]), "blocks")
    assert result.upper == pytest.approx(exact, rel=1e-4)


def test_nails_give_one_answer_either_way_round_mirrored_and_in_other_units():
    """Rounding sends the moving nodes along slightly different paths."""
    problem = vertical_cut(reinforcement=[nail(0.8, 1.4), nail(0.4)], **CRACK)
    backwards = [each | {"line": each["line"][::-1]} for each in (nail(0.8, 1.4), nail(0.4))]
    other = transformed(changed(problem, reinforcement=backwards), mirror=True, length=1000, stress=1e-3)
    assert ublim.solve(other, "dlo").upper == pytest.approx(ublim.solve(problem, "dlo").upper, rel=5e-3)


def test_slip_lines_warn_of_a_bar_that_breaks_and_a_crack_that_closes():
    held = vertical_cut(soil(0.25, 0, 1), analysis={}, reinforcement=[nail(0.5, 1.9, 0.1, 100)])
    assert "bar_at_limit" in [each.code for each in ublim.solve(held, "dlo").notices]
    pushed = changed(pile(), cracks=[{"line": [(0.5, 0), (0.5, -1.5)]}])
    assert "crack_closes" in [each.code for each in ublim.solve(pushed, "dlo").notices]
