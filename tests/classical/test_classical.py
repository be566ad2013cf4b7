"""The papers' closed forms, and the command that validates them."""

import math

import pytest
from problems import PRANDTL

import ublim
from ublim.classical import fang_hirst, hansen, lift_off
from ublim.validation import checks


def test_validate_passes_and_writes_its_page(command, tmp_path, monkeypatch, small_pictures):
    # .ci/check-install runs it with its own gap.
    monkeypatch.setattr("ublim.validation.rows._GAP", 25)
    run = command("validate", "--write", "docs")
    assert (run.exit_code, run.stdout.count("FAILS")) == (0, 0)
    page = (tmp_path / "docs/validation.md").read_text(encoding="utf-8")
    assert page.count("too high") == 15
    assert page.count("](images/") == len(list(tmp_path.glob("docs/images/*.png"))) > 0


def test_validate_fails_on_a_closed_form_below_the_lower_bound(command, monkeypatch):
    monkeypatch.setattr(checks, "TABLE_2", {(90, 0, 0): 3.5})
    spiral = fang_hirst.log_spiral(90, 0)
    monkeypatch.setattr(fang_hirst, "log_spiral", lambda *_: type(spiral)("", 3.5, {}, spiral.lines, spiral.ground))
    for name in ("_wedges", "_hansen", "_lift_off", "structure_rows", "seepage_rows", "curve_rows"):
        monkeypatch.setattr(checks, name, tuple)
    run = command("validate")
    assert (run.exit_code, run.stdout.count("FAILS")) == (1, 1)


def test_flat_slopes_in_clay_fail_deep_at_the_footings_circle_value():
    """Both are the least of 4θ / sin²θ, which is 5.5202."""
    assert fang_hirst.log_spiral(30, 0, below_toe=True).value == pytest.approx(5.5202, rel=2e-4)  # its size is finite
    assert hansen.circle(0).value == pytest.approx(5.5202, abs=5e-5)


def test_a_steep_slope_fails_through_its_toe():
    assert fang_hirst.log_spiral(75, 10, below_toe=True).value == pytest.approx(fang_hirst.log_spiral(75, 10).value)


def test_wedges_fall_towards_prandtls_value():
    values = [hansen.wedges(0, count).value for count in (2, 3, 6, 30)]
    assert values[:2] == pytest.approx([4 * math.sqrt(2), 2 * math.sqrt(7)])
    assert PRANDTL < values[3] < min(values[2], 1.0002 * PRANDTL)


@pytest.mark.parametrize("shear", [0, 0.3, 0.9])
def test_the_last_figure_is_greens_and_the_others_lie_above(shear):
    *rough, last = (each.value for each in hansen.rupture_figures(shear))
    assert min(rough) > last == pytest.approx(hansen.green(shear), rel=1e-9)


def test_the_quadrature_of_the_lift_off_figure_gives_its_closed_form():
    radius = 2.2 / math.tan(math.radians(50))
    lifted = (0.8 * math.hypot(0.8, radius) + radius**2 * math.asinh(0.8 / radius) - 0.8**2) / 2
    expected = 3 * (lift_off.dissipation(2.2, 50) + lifted) / (1.2 + 0.1 * radius)
    assert lift_off.work_equation(0.1, 2.2, 50, footing_width=3, strength=3) == pytest.approx(expected, rel=1e-12)


def test_the_iteration_takes_every_form_of_strength():
    forms = [
        {"value": 1, "gradient": 1, "datum": 7},
        {"profile": [(0, 1), (9, 10)], "datum": 7},
        lambda x, y: 8 - y,
    ]
    values = [lift_off.iterate(0.1, each, edge=(30, 7)).value for each in forms]
    assert values == pytest.approx([values[0]] * 3, rel=1e-6)
    assert values[0] > lift_off.static_solution(0.1).value


def test_the_iteration_does_not_stall_near_sliding():
    assert lift_off.iterate(0.35).value == pytest.approx(lift_off.static_solution(0.35).value, rel=1e-5)


@pytest.mark.parametrize(
    "call",
    [
        lambda: fang_hirst.plane_wedge(20, 25),
        lambda: fang_hirst.log_spiral(45, 10, backslope=15),
        lambda: fang_hirst.log_spiral(100, 10),
        lambda: fang_hirst.three_zone_field(90),
        lambda: hansen.green(1.1),
        lambda: hansen.two_fans(120, 4),
        lambda: lift_off.static_solution(0.4),
        lambda: lift_off.work_equation(0.1, 3, 50, footing_width=2),
    ],
)
def test_a_parameter_outside_its_range_is_refused(call):
    with pytest.raises(ublim.InputError, match="outside the formula's range"):
        call()
