"""Every method on small problems whose answers follow from statics."""

import math

import pytest
from problems import PRANDTL, box, changed, factor_on, footing, one_soil, slope, soil, vertical_cut

import ublim

BASE = [{"line": [(0, 0), (4, 0)]}]


@pytest.fixture(params=["bracket", "dlo"])
def solve(request, two_rounds):
    return lambda problem, **options: ublim.solve(problem, request.param, time_limit=25, **options)


def assert_holds(result, exact, within):
    """Both bounds are on their own side, and no further off than this share."""
    assert exact <= result.upper <= exact * (1 + within)
    if result.method == "bracket":
        assert exact * (1 - within) <= result.lower <= exact


def test_a_column_on_rollers_fails_at_its_unconfined_strength(solve):
    problem = one_soil(
        box(0, 0, 1, 3),
        soil(2, 30),
        analysis=factor_on("top"),
        supports=[{"line": [(0, 0), (1, 0)], "type": "roller"}],
        loads=[{"name": "top", "line": [(0, 3), (1, 3)], "pressure": 1}],
    )
    assert_holds(solve(problem), 2 * 2 * math.tan(math.radians(60)), within=0.01)


@pytest.mark.parametrize("cohesions", [(1, 30), (30, 1)])
def test_a_border_slips_in_the_weaker_soil_whichever_side_it_is_on(solve, cohesions):
    """Simple shear between two plates."""
    problem = ublim.Problem(
        analysis=factor_on("push"),
        materials={"lower": soil(cohesions[0]), "upper": soil(cohesions[1])},
        regions=[{"material": "lower", "polygon": box(0, 0, 4, 1)}, {"material": "upper", "polygon": box(0, 1, 4, 2)}],
        supports=BASE,
        bodies=[{"name": "plate", "line": [(0, 2), (4, 2)], "free": ["x"], "interface": {"bonded": True}}],
        loads=[
            {"name": "push", "body": "plate", "force": (4, 0)},
            {"name": "push", "line": [(4, 0), (4, 2)], "traction": (0, 1)},
            {"name": "push", "line": [(0, 0), (0, 2)], "traction": (0, -1)},
        ],
    )
    assert_holds(solve(problem), 1, within=0.01)


def test_a_footing_slides_on_its_interface(solve):
    """H = roughness × (cB + V tanφ), as the contact stress is beyond the tension cap."""
    problem = footing(soil(1, 30), free=("x", "y"), interface={"roughness": 0.4}, force=(1, 0))
    problem = changed(problem, loads=[*problem.loads, {"body": "pad", "force": (0, -3)}])
    assert_holds(solve(problem), 0.4 * (1 + 3 * math.tan(math.radians(30))), within=0.01)


def test_an_unbonded_footing_tips_over_its_edge(solve):
    """On a strong soil the contact shrinks to b = V / (5.14 c), and M = V (B − b) / 2 at least."""
    problem = footing(soil(100), free=("x", "y", "rotation"), interface={"roughness": 1}, force=None, moment=1)
    problem = changed(problem, loads=[*problem.loads, {"body": "pad", "force": (0, -1)}])
    result = solve(problem)
    assert (1 - 1 / 514.16) / 2 <= result.upper <= 0.505  # the gap asked for is 1%
    assert (result.lower or 0) <= 0.5


def test_half_a_footing_on_a_line_of_symmetry(solve):
    problem = one_soil(
        box(0, 0, 4, 2),
        soil(),
        analysis=factor_on("strip"),
        supports=[{"line": [(0, 0), (4, 0), (4, 2)]}, {"line": [(0, 0), (0, 2)], "type": "roller"}],
        loads=[{"name": "strip", "line": [(0, 2), (1, 2)], "pressure": 1}, {"line": [(1, 2), (4, 2)], "pressure": 2}],
    )
    result = solve(problem)
    assert_holds(result, PRANDTL + 2, within=0.02)  # two coarse rounds of slip lines
    assert not result.warnings


def test_contacts_without_strength_do_not_hold_the_safety_factor_back(solve):
    """The cut again, with a smooth far side and an idle, smooth, loose plate."""
    problem = vertical_cut(
        analysis={},
        supports=[{"line": [(0, 0), (2, 0)]}, {"line": [(2, 0), (2, 1)], "type": "roller"}],
        bodies=[{"name": "plate", "line": [(1.5, 1), (1.9, 1)], "interface": {"roughness": 0}}],
    )
    assert_holds(solve(problem), 3.7765, within=0.015)


def test_pressure_in_a_cavity_bursts_its_roof(solve):
    """Lifting a plug gives 2cH/B = 1 from above. A roof half as thick as its span can do little better."""
    problem = one_soil(
        box(0, 0, 10, 5),
        soil(),
        holes=[box(4, 2, 6, 4)],
        analysis=factor_on("gas"),
        loads=[{"name": "gas", "line": [(4, 2), (6, 2), (6, 4), (4, 4), (4, 2)], "pressure": 1}],
    )
    assert 0.8 < solve(problem, gap=5).upper <= 1.01


def test_a_cohesionless_slope_fails_at_its_surface(solve):
    assert_holds(solve(slope(soil(0, 35, 19))), math.tan(math.radians(35)) / 0.5, within=0.02)


def test_a_narrow_model_is_warned_of(solve):
    warnings = solve(footing(half_width=0.9)).warnings
    assert warnings
    assert all("too narrow" in warning for warning in warnings)


@pytest.mark.parametrize(
    "problem",
    [
        one_soil(box(0, 0, 4, 2), soil(1, 0, 1)),
        one_soil(box(0, 0, 4, 2), soil(1, 20, 1), analysis=factor_on("gravity")),
        slope(soil(1, 40, 1), analysis=factor_on("gravity")),
        vertical_cut(soil(), analysis={}),
    ],
    ids=["level ground", "heavier level ground", "flatter than its friction angle", "no load"],
)
def test_ground_that_never_collapses(solve, problem):
    result = solve(problem)
    assert (result.status, result.lower, result.upper) == ("no_collapse", None, None)


@pytest.mark.parametrize(
    "problem",
    [
        vertical_cut(
            soil(1, 0, 6), analysis=factor_on("q"), loads=[{"name": "q", "line": [(1.8, 1), (2, 1)], "pressure": 1}]
        ),
        vertical_cut(
            soil(1, 0, 6), analysis=factor_on("q"), loads=[{"name": "q", "line": [(0, 1), (2, 1)], "pressure": 1}]
        ),
        footing(interface={"roughness": 1}, force=(0, 1)),
        changed(footing(interface={"roughness": 1}, force=(0, 1)), analysis={}),
    ],
    ids=["load far from the failure", "load on the failure", "pulled off", "pulled off at any strength"],
)
def test_ground_that_has_already_collapsed(solve, problem):
    result = solve(problem)
    assert (result.status, result.lower, result.upper) == ("unstable", None, None)


def test_a_load_that_holds_the_ground_up_is_warned_of(solve):
    """A smooth wall in sand: Rankine's passive thrust is 3 γH²/2, and with no thrust the sand runs out."""
    problem = one_soil(
        box(0, 0, 4, 1),
        soil(0, 30, 2),
        analysis=factor_on("push"),
        supports=[{"line": [(0, 0), (4, 0), (4, 1)]}],
        bodies=[{"name": "wall", "line": [(0, 0), (0, 1)], "free": ["x"], "interface": {"roughness": 0}}],
        loads=[{"name": "push", "body": "wall", "force": (1, 0)}],
    )
    result = solve(problem)
    assert_holds(result, 3, within=0.01)
    assert "fixed loads alone" in result.warnings[0]
