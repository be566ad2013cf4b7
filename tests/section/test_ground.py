"""Real ground, each feature against a value that is known by other means."""

import math

import numpy as np
import pytest
from problems import PRANDTL, box, changed, factor_on, footing, one_soil, slope, soil, vertical_cut

import ublim
from ublim.section.build import build_section

TAN_30 = math.tan(math.radians(30))
both_methods = pytest.mark.parametrize("method", ["bracket", "dlo"])
pytestmark = pytest.mark.usefixtures("two_rounds")


def solve(problem, method="bracket", gap=2):
    result = ublim.solve(problem, method, time_limit=60, **({"gap": gap} if method == "bracket" else {}))
    assert result.status == "converged"
    return result


def assert_holds(result, least, most=None):
    """The answer lies from `least` to `most`. Two coarse rounds of slip lines may be 4% high."""
    most = least if most is None else most
    assert least <= result.upper <= most + 0.04 * abs(most)
    assert result.lower is None or result.lower <= most


def wall(material, velocity, **tables):
    """Smooth, 4 high."""
    return one_soil(
        box(0, 0, 12, 4),
        material,
        analysis={"find": "reaction", "on": ["wall"]},
        bodies=[
            {
                "name": "wall",
                "line": [(0, 0), (0, 4)],
                "free": ["x"],
                "velocity": velocity,
                "interface": {"roughness": 0, "bonded": True},
            }
        ],
        **tables,
    )


def column(material, traction=(0, -1), **tables):
    """1 wide and 3 high, on a smooth base, with a factor on the load on its top."""
    return one_soil(
        box(0, 0, 1, 3),
        material,
        analysis=factor_on("top"),
        supports=[{"line": [(0, 0), (1, 0)], "type": "roller"}],
        loads=[{"name": "top", "line": [(0, 3), (1, 3)], "traction": traction}],
        **tables,
    )


RISING = {
    "gradient": {"value": 1, "gradient": 4, "datum": 0},
    "profile": {"profile": [(depth, 1 + 4 * depth) for depth in np.linspace(0, 2, 2000)], "datum": 0},
    "grid": {"grid": [(x, y, 1 - 4 * y) for x in (-3, 0.2, 3) for y in (-2, -0.3, 0)]},
    "function": lambda x, y: 1 + 4 * math.fabs(y),
}


@pytest.mark.parametrize(("form", "method"), [*((each, "bracket") for each in RISING), ("gradient", "dlo")])
def test_strength_that_rises_with_depth(form, method):
    """Davis and Booker (1973), smooth strip, kB/c₀ = 4: 7.80, read from a chart to about 0.05."""
    result = solve(footing(soil(RISING[form]), interface={"roughness": 0, "bonded": True}), method)
    assert_holds(result, 7.75, 7.87)
    assert result.history[-1].triangles < 1000
    assert any("is a function" in each for each in result.warnings) == (form == "function")


def test_a_step_in_a_profile_is_two_layers():
    stepped = solve(footing(soil({"profile": [(0, 3), (0.3, 3), (0.3, 1), (2, 1)], "datum": 0})))
    layers = [
        {"material": "top", "polygon": box(-3, -0.3, 3, 0)},
        {"material": "soil", "polygon": box(-3, -2, 3, -0.3)},
    ]
    layered = solve(changed(footing(), materials={"top": soil(3), "soil": soil(1)}, regions=layers))
    assert PRANDTL < max(stepped.lower, layered.lower) <= min(stepped.upper, layered.upper)


def test_a_thin_weak_row_in_a_long_profile_is_not_missed():
    """Between two plates, the shear strength is that of the weakest row."""
    depths = np.linspace(0, 1, 1001)
    strengths = np.where(np.arange(1001) == 377, 0.5, 1 + 0.01 * np.sin(400 * depths))
    problem = one_soil(
        box(0, 0, 8, 1),
        soil({"profile": np.column_stack([depths, strengths]), "datum": 1}),
        analysis=factor_on("push"),
        supports=[{"line": [(0, 0), (8, 0)]}],
        bodies=[{"name": "plate", "line": [(0, 1), (8, 1)], "free": ["x"], "interface": {"bonded": True}}],
        loads=[{"name": "push", "body": "plate", "force": (8, 0)}],
    )
    result = solve(problem, gap=6)  # the free ends, not the profile, keep the lower bound back
    assert result.lower <= 0.5
    assert result.upper < 0.505


@pytest.mark.parametrize("form", ["profile", "grid", "table", "ru"])
def test_the_envelopes_hold_at_every_point(form):
    random = np.random.default_rng(5)
    material, water = soil(1, 20, 18), None
    if form == "profile":
        material["cohesion"] = {
            "profile": np.column_stack([np.linspace(0, 15, 90), random.uniform(0, 9, 90)]),
            "datum": 35,
        }
    elif form == "grid":
        material["cohesion"] = {"grid": [(x, y, random.uniform(0, 9)) for x in range(20, 71, 2) for y in range(20, 36)]}
    elif form == "table":
        water = {"table": np.column_stack([np.linspace(20, 70, 60), random.uniform(36, 38, 60)])}
    else:
        material["ru"] = 0.3
    section = build_section(slope(material, water=water))
    spatial = (section.soils.cohesion if form in ("profile", "grid") else section.soils.pore)[0]
    corners = section.frame.to_local(random.uniform((20, 20), (70, 25), (60, 3, 2)))
    low, high = spatial.envelope(corners)
    weights = random.dirichlet([0.4] * 3, 3000)
    values = spatial.at((weights @ corners).reshape(-1, 2)).reshape(60, -1)
    assert (low @ weights.T <= values + 1e-8).all()
    assert (high @ weights.T >= values - 1e-8).all()
    assert low.min() > -1e-12
    assert np.median((high @ weights.T - values).min(axis=1)) < 0.1 * np.ptp(values)


def test_a_function_that_turns_negative_is_named():
    with pytest.raises(ublim.InputError, match=r"materials\.soil\.cohesion: the function gives -"):
        ublim.solve(footing(soil(lambda x, y: 1 + y)))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("0,5\n10,25\n", ""),
        ("\ufeffsu (kPa);Depth [m]\r\n\r\n5;0\r\n25;10\r\n", ""),
        ("qc\tz\tcu\n1\t0\t5\n2\t10\t25\n", ', columns = ["z", "cu"]'),
    ],
)
def test_a_profile_is_read_from_beside_the_problem_file(tmp_path, text, columns):
    (tmp_path / "su.csv").write_text(text, encoding="utf-8")
    (tmp_path / "a.toml").write_text(
        f'materials.clay.cohesion = {{ profile = "su.csv", datum = 9{columns} }}\n'
        'regions = [{ material = "clay", polygon = [[0, 0], [9, 0], [9, 9]] }]'
    )
    assert ublim.load(tmp_path / "a.toml").materials["clay"].cohesion.profile == ((0, 5), (10, 25))


ANISOTROPIC = soil(2) | {"anisotropy": {"extension": 0.5, "simple_shear": 0.7}}


@both_methods
@pytest.mark.parametrize(("traction", "strength"), [((0, -1), 2 * 2), ((0, 1), 2 * 2 * 0.5)])
def test_anisotropic_clay_in_compression_and_extension(method, traction, strength):
    assert_holds(solve(column(ANISOTROPIC, traction), method), strength)


@both_methods
def test_anisotropic_clay_in_simple_shear(method):
    problem = footing(ANISOTROPIC, free=("x",), force=(1, 0))
    assert_holds(solve(problem, method), 2 * 0.7)


@both_methods
@pytest.mark.parametrize("analysis", [{}, factor_on("gravity")])
def test_a_submerged_slope_is_the_dry_one_with_buoyant_weight(method, analysis):
    dry = solve(slope(soil(10, 15, 20 - 9.81), analysis=analysis))
    wet = slope(
        soil(10, 15, 17) | {"saturated_unit_weight": 20}, analysis=analysis, water={"table": [(0, 60), (99, 60)]}
    )
    assert_holds(solve(wet, method), dry.lower, dry.upper)


@both_methods
@pytest.mark.parametrize(
    ("extra", "water"),
    [
        ({}, {"table": [(0, 4), (12, 4)], "unit_weight": 10}),
        ({"ru": 0.5}, None),
        ({}, {"pore_pressure": {"grid": [(x, y, 40 - 10 * y) for x in (0, 12) for y in (0, 4)]}}),
    ],
    ids=["table", "ru", "grid"],
)
def test_rankines_thrust_in_saturated_sand(method, extra, water):
    """Effective 3 × 10 × 8, and the water's 10 × 8."""
    assert_holds(solve(wall(soil(0, 30, 20) | extra, (1, 0), water=water), method), 320)


def test_total_stress_sees_no_pore_pressure():
    problem = wall(soil(0, 30, 20) | {"total_stress": True}, (1, 0), water={"table": [(0, 3), (12, 3)]})
    assert_holds(solve(problem), 3 * 20 * 8)


@both_methods
def test_rankines_active_thrust_is_negative(method):
    result = solve(wall(soil(0, 30, 18), (-1, 0)), method)
    assert_holds(result, -48)
    assert not result.warnings


def test_a_cohesionless_slope_under_water_and_with_ru():
    """The infinite slope: tanφ (cos²β − ru) / (sinβ cosβ)."""
    tangent = math.tan(math.radians(35))
    assert_holds(solve(slope(soil(0, 35, 20), water={"table": [(20, 40), (70, 40)]})), tangent / 0.5)
    assert_holds(solve(slope(soil(0, 35, 20) | {"ru": 0.2})), tangent * (0.8 - 0.2) / 0.4)


@both_methods
@pytest.mark.parametrize("direction", ["left", None])
def test_the_critical_acceleration_of_a_cohesionless_slope(method, direction):
    """tan(φ − β), down the slope."""
    problem = slope(soil(0, 40, 20), analysis=factor_on("seismic"), seismic={"kh": 1, "direction": direction})
    result = solve(problem, method)
    exact = math.tan(math.radians(40) - math.atan(0.5))
    assert exact <= result.upper < 1.1 * exact  # slip lines cannot follow an ever thinner layer
    assert (result.lower or 0) <= exact
    assert any("towards the left" in note for note in result.notes) == (direction is None)


def test_kv_adds_to_the_weight():
    assert_holds(solve(vertical_cut(analysis={}, seismic={"kv": 0.25})), 3.7752 / 1.25, 3.7776 / 1.25)


@both_methods
def test_a_cut_off_limits_the_tension(method):
    assert_holds(solve(column(soil(2, 20) | {"tension_cutoff": 0.3}, (0, 1)), method), 0.3)


@pytest.mark.parametrize(
    "problem",
    [
        vertical_cut(soil(0.4, 0, 1) | {"anisotropy": ANISOTROPIC["anisotropy"]}, analysis={}),
        vertical_cut(soil(0.3, 20, 1) | {"tension_cutoff": 0.05, "ru": 0.04}, analysis={}),
    ],
    ids=["arcs in anisotropic clay", "a slab that tears off, with pore pressure"],
)
def test_slip_lines_agree_with_the_elements(problem):
    bracket = solve(problem)
    assert_holds(solve(problem, "dlo"), bracket.lower, bracket.upper)


def test_a_cut_without_tension_is_never_bounded_above_druckers_value():
    """γH/c = 2, by a slab of no thickness. Here the slightest residual is worth a great deal."""
    result = ublim.solve(vertical_cut(soil(1, 0, 1) | {"tension_cutoff": 0}), gap=3, time_limit=15)
    assert 1.95 < result.lower <= 2 <= result.upper


def test_water_in_a_crack_pushes_a_block_off():
    """A block 4 long on a smooth base has nothing to hold it; on a weak, rough one it needs 4c against γw h²/2."""
    regions = [{"material": "rock", "polygon": box(0, 0, 8, 2)}, {"material": "seam", "polygon": box(0, -0.05, 8, 0)}]
    problem = ublim.Problem(
        materials={"rock": soil(1000, 0, 25), "seam": soil(10, 0, 0) | {"total_stress": True}},
        regions=regions,
        supports=[{"line": [(0, -0.05), (8, -0.05), (8, 2)]}],
        cracks=[{"line": [(4, 2), (4, -0.05)], "water_level": 1.95}],
        water={"unit_weight": 10},
    )
    # Sliding on the base is one mechanism; squeezing of the seam under the rock may lower it a little.
    result = solve(problem, gap=3)
    assert 0.85 * 2 < result.lower <= 40 / 20
    assert solve(changed(problem, cracks=[{"line": [(4, 2), (4, -0.05)]}]), gap=20).lower > 2 * result.upper


def test_lift_off_under_an_eccentric_load():
    """Between the effective width's 2a (2 + π) and the rupture figure's 10.7441, for a = 1."""
    problem = footing(half_width=6, free=("x", "y", "rotation"), interface={"roughness": 1}, at=(0.05, 0))
    scale = 0.45
    assert_holds(
        solve(problem), 2 * PRANDTL * scale, 10.7441 * scale * 1.01
    )  # the plate is 1% longer than the figure's


def test_a_deep_plate_anchor():
    """3π + 2 for a bonded strip that the clay flows round (Rowe and Davis 1982)."""
    plate = {
        "name": "plate",
        "line": [(-0.5, 0), (0.5, 0)],
        "free": ["y"],
        "velocity": (0, 1),
        "interface": {"bonded": True},
    }
    problem = one_soil(box(-3, -3, 3, 6), soil(), analysis={"find": "reaction", "on": ["plate"]}, bodies=[plate])
    assert_holds(solve(problem, gap=4), 3 * math.pi + 2)


@both_methods
def test_a_heavy_block_under_water_slides(method):
    """H = roughness × tanφ × buoyant weight."""
    block = {"name": "block", "polygon": box(-1, 0, 1, 0.5), "unit_weight": 25, "interface": {"roughness": 0.3}}
    problem = one_soil(
        box(-5, -3, 5, 0),
        soil(0, 40, 20),
        analysis=factor_on("push"),
        bodies=[block],
        loads=[{"name": "push", "body": "block", "force": (1, 0), "at": (0, 0)}],
        water={"table": [(-5, 3), (5, 3)], "unit_weight": 10},
    )
    assert_holds(solve(problem, method), 0.3 * math.tan(math.radians(40)) * 15)


def test_a_slanting_velocity_is_kept_to():
    """Pushed down at 45°, a bonded strip gets the most of (V + H)/√2 on Green's curve."""
    shear = np.linspace(0, 1, 10001)
    exact = (1 + math.pi - np.arcsin(shear) + np.sqrt(1 - shear**2) + shear).max() / math.sqrt(2)
    pad = {
        "name": "pad",
        "line": [(-0.5, 0), (0.5, 0)],
        "free": ["x", "y"],
        "velocity": (1, -1),
        "interface": {"bonded": True},
    }
    result = solve(changed(footing(), analysis={"find": "reaction", "on": ["pad"]}, bodies=[pad], loads=[]))
    assert_holds(result, exact)
    assert result.mechanism.body_velocities[0] @ [1, 1, 0] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("capacity", "bond", "added"), [(0.05, 100, 0.05), (100, 0.1, 0.1 * 0.5)], ids=["rupture", "pull-out"]
)
def test_reinforcement_bridges_a_weak_band(capacity, bond, added):
    """A strong column is pulled apart at a thin band without tensile strength, which a bar of length 1 crosses."""
    regions = [box(0, 0, 1, 1.495), box(0, 1.495, 1, 1.505), box(0, 1.505, 1, 3)]
    problem = changed(
        column(soil(), (0, 1), reinforcement=[{"line": [(0.5, 1), (0.5, 2)], "capacity": capacity, "bond": bond}]),
        materials={"rock": soil(50), "band": soil(1) | {"tension_cutoff": 0.02}},
        regions=[
            {"material": name, "polygon": each} for name, each in zip(["rock", "band", "rock"], regions, strict=True)
        ],
    )
    assert_holds(solve(problem), 0.02 + added * 0.99, 0.02 + added)  # the band takes 1% of the bonded length


def test_daviss_reduction_gives_an_estimate():
    """With no dilation, tanφ becomes sinφ."""
    result = solve(slope(soil(0, 35, 19) | {"dilation_angle": 0}))
    assert_holds(result, math.sin(math.radians(35)) / 0.5)
    assert result.is_estimate
    assert "estimated safety factor is" in result.summary()
