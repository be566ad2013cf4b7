"""Each warning comes with its cause, and not without it."""

import re

import pytest
from problems import box, changed, factor_on, footing, one_soil, slope, soil, transformed, vertical_cut

import ublim
from ublim.report.figures import section_figure
from ublim.section.build import build_section

POND = {"table": [(20, 40), (70, 40)]}
SAND = soil(0, 30, 20)
CRACK = [{"line": [(55, 35), (55, 33)]}]
OWN_SET = {"factors": {"mine": {"friction": 1.25}}}


def blocks(left):
    bodies = [{"name": name, "polygon": box(x, 0, x + 2, 2), "unit_weight": 24} for name, x in (("b", 0), ("a", left))]
    return one_soil(box(-15, -5, 15, 0), SAND, bodies=bodies)


def beside_a_block(gap):
    ground = [(-15, -5), (15, -5), (15, 2), (2 + gap, 2), (2, 0), (-15, 0)]
    return one_soil(ground, SAND, bodies=[{"name": "a", "polygon": box(0, 0, 2, 2), "unit_weight": 24}])


def dam(drop):
    table = [(-15, 2), (drop[0], 2), (drop[1], 0), (15, 0)]
    wall = {"name": "a", "polygon": box(0, 0, 3, 3), "unit_weight": 24}
    return one_soil(box(-15, -5, 15, 0), SAND, bodies=[wall], water={"table": table})


@pytest.mark.parametrize(
    ("words", "caused", "sound"),
    [
        (
            "two sets of units",
            slope(soil(8e3, 28, 19e3), water=POND),
            slope(soil(8e3, 28, 19e3), water=POND | {"unit_weight": 9810}),
        ),
        (
            "not buoyant ones",
            slope(soil(8, 28, 19), water=POND, units="US"),
            slope(soil(8, 28, 120), water=POND, units="US"),
        ),
        (
            "suction",
            slope(SAND, water={"pore_pressure": {"value": 0, "gradient": 9.81, "datum": 30}}),
            slope(
                SAND,
                water={"pore_pressure": {"value": 0, "gradient": 9.81, "datum": 35}, "table": [(20, 35), (70, 35)]},
            ),
        ),
        (
            "has ru",
            slope(SAND | {"ru": 0.3}, water=POND),
            slope(SAND | {"ru": 0.3}, water={"table": [(20, 22), (70, 30)]}),
        ),
        ("crack cannot stand", slope(SAND, cracks=CRACK), slope(soil(12, 20, 20), cracks=CRACK)),
        ("crack cannot stand", slope(soil(2, 20, 20), cracks=CRACK), slope(soil(30, 0, 20), cracks=CRACK)),
        (
            "Check its level",
            slope(SAND, water={"table": [(20, 3), (70, 3)]}),
            slope(soil(30, 0, 20) | {"total_stress": True}, water={"table": [(20, 22), (70, 22)]}),
        ),
        (
            "not free in x",
            footing(force=(1, -1)),
            changed(
                footing(),
                bodies=[{"name": "pad", "polygon": box(0, 0, 1, 1), "unit_weight": 1, "free": ["y"]}],
                seismic={"kh": 0.1},
            ),
        ),
        (
            "free face",
            one_soil([(0, 0), (20, 0), (20, 10), (1, 10)], SAND),
            one_soil([(0, 0), (20, 0), (20, 10), (0.1, 10)], SAND),
        ),
        (
            "ends at a roller",
            changed(
                footing(free=("x", "y")),
                regions=[{"material": "soil", "polygon": box(-0.5, -2, 3, 0)}],
                supports=[{"line": [(-0.5, 0), (-0.5, -2), (3, -2)], "type": "roller"}],
            ),
            changed(
                footing(),
                regions=[{"material": "soil", "polygon": box(-0.5, -2, 3, 0)}],
                supports=[{"line": [(-0.5, 0), (-0.5, -2), (3, -2)], "type": "roller"}],
            ),
        ),
        ("misses 'a' by 0.04", blocks(2.04), blocks(2.01)),
        ("ground at .* misses 'a'", beside_a_block(0.02), beside_a_block(0)),
        ("has no 'undrained'", slope(soil(30, 0, 20), design=OWN_SET), slope(SAND, design=OWN_SET)),
        ("steps near the wet face", dam((0, 0)), dam((0, 3))),
        (
            "skin has no effect",
            slope(soil(9, 30, 20), skin={"depth": 1, "cohesion": 5}),
            slope(SAND, skin={"depth": 1}),
        ),
    ],
)
def test_a_doubtful_model(words, caused, sound):
    assert any(re.search(words, each) for each in build_section(caused).warnings)
    assert build_section(sound).warnings == ()


def test_a_side_of_layers_that_leans_or_steps_by_rounding_is_fixed_all_the_way():
    regions = [[(0, 0), (20, 0), (20, 5), (0.01, 5)], [(0.013, 5), (20, 5), (20, 9), (0.1, 9)]]
    problem = ublim.Problem(materials={"a": SAND}, regions=[{"material": "a", "polygon": each} for each in regions])
    section = build_section(problem)
    assert section.lengths[section.bare].sum() * section.frame.length == pytest.approx(19.9)


@pytest.mark.parametrize("head", [(39.97, 30), (40.03, 30)], ids=["out", "short"])
def test_a_nail_head_that_misses_the_face_is_moved_to_it(head):
    section = build_section(slope(SAND, reinforcement=[{"line": [head, (48, 30)], "capacity": 1, "bond": 1}]))
    assert section.bars.lengths * section.frame.length == pytest.approx([8])
    assert "reinforcement[0] was moved by 0.03" in section.notes[0]


SURCHARGES = [{"line": [(sign * 0.5, 0), (sign * 0.9, 0)], "pressure": 1} for sign in (-1, 1)]


@pytest.mark.parametrize(
    "tables",
    [
        {"regions": [{"material": "soil", "polygon": [(-0.9, 0), (-0.89, -2), (0.89, -2), (0.9, 0)]}]},
        {"regions": [{"material": "soil", "polygon": [(-1, 0), (-0.3, -0.7), (0.3, -0.7), (1, 0)]}]},
        {
            "supports": [{"line": [(-0.9, 0), (-0.9, -2), (0.9, -2), (0.9, 0)], "type": "roller"}],
            "loads": [*footing().loads, *SURCHARGES],
        },
    ],
    ids=["nearly vertical", "raked", "rollers under a surcharge"],
)
def test_a_narrow_model_is_warned_of_on_both_sides(tables):
    warnings = ublim.solve(changed(footing(half_width=0.9), **tables), gap=10).warnings
    assert [("too narrow" in each) for each in warnings] == [True, True]


@pytest.mark.parametrize(("share", "verdict"), [(0.995, "passes"), (1.005, "fails")])
def test_a_load_factor_tells_whether_the_loads_as_given_stand(tmp_path, share, verdict, no_pictures):
    """A cut with γH/c just either side of 3.776, whose face could be pushed in with a great force."""
    push = [{"name": "push", "line": [(0, 0), (0, 1)], "pressure": 1e-4}]
    result = ublim.solve(vertical_cut(soil(1, 0, 3.776 * share), analysis=factor_on("push"), loads=push), gap=10)
    assert (result.lower > 1000, result.as_given) == (True, verdict)
    assert ("fails under the loads as given" in " ".join(result.warnings)) == (verdict == "fails")
    result.save(tmp_path)
    assert ublim.load_result(tmp_path).as_given == verdict


@pytest.mark.parametrize("stress", [1e-3, 1e4])
def test_weightless_sand_has_prandtls_answer_in_any_units(stress):
    """q Nq B, with Nq = 18.4011 at 30°."""
    surcharges = [{"line": [(sign * 0.5, 0), (sign * 6, 0)], "pressure": 1} for sign in (-1, 1)]
    problem = changed(footing(soil(0, 30, 0), half_width=6), loads=[*footing(force=(0, -2)).loads, *surcharges])
    result = ublim.solve(transformed(problem, stress=stress), gap=10)
    assert (result.status, result.lower <= 18.4011 / 2 <= result.upper) == ("converged", True)


def test_a_plate_that_lifts_off_has_not_collapsed():
    summary = ublim.solve(footing(interface={"roughness": 1}, force=(0, 1))).summary()
    assert summary.startswith("The body 'pad' lifts off")
    assert "collapse" not in summary


@pytest.mark.parametrize(("capacity", "warned"), [(10.05, True), (30, False)])
def test_a_bar_at_its_limit(capacity, warned):
    """It carries 10 across a crack, and pulls out at a safety factor of 2."""
    problem = one_soil(
        box(0, 0, 8, 2),
        soil(500),
        supports=[{"line": [(0, 0), (0, 2)]}],
        cracks=[{"line": [(4, 0), (4, 2)]}],
        reinforcement=[{"line": [(1, 1), (6, 1)], "capacity": capacity, "bond": 10}],
        loads=[{"line": [(8, 0), (8, 2)], "traction": (5, 0)}],
    )
    assert ["capacity of reinforcement[0]" in each for each in ublim.solve(problem).warnings] == [True] * warned


@pytest.mark.parametrize(("cutoff", "warned"), [(1.02, True), (3, False)])
def test_a_cut_off_at_its_limit(cutoff, warned):
    problem = one_soil(
        box(0, 0, 1, 3),
        soil(2) | {"tension_cutoff": cutoff},
        supports=[{"line": [(0, 0), (1, 0)], "type": "roller"}],
        loads=[{"line": [(0, 3), (1, 3)], "pressure": -1}],
    )
    assert ["tension_cutoff of 'soil'" in each for each in ublim.solve(problem).warnings] == [True] * warned


def test_check_lists_the_forces_on_each_body_and_draws_what_was_derived(command, tmp_path):
    (tmp_path / "a.toml").write_text(
        """
        materials.clay = { unit_weight = 18, cohesion = 15 }
        regions = [{ material = "clay", polygon = [[-15, -10], [15, -10], [15, 0], [-15, 0]] }]
        water = { table = [[-15, 3], [0, 3], [0, 0], [15, 0]], unit_weight = 10 }
        bodies = [{ name = "wall", polygon = [[-1, 0], [1, 0], [1, 4], [-1, 4]], unit_weight = 25 }]
        restraints = [{ on = "wall", at = [1, 4], fixes = ["x"] }]
        loads = [{ name = "wind", body = "wall", force = [2, 0], at = [-1, 4] }]
        seismic = { kh = 0.1, direction = "right" }
        """
    )
    rows = [" ".join(line.split()) for line in command("check", "a.toml").stdout.splitlines()]
    assert rows[2:8] == [
        "loads[0] 'wind' 2 0 -4",
        "its weight 0 -200 0",
        "open water 45 0 45",
        "the earthquake 20 0 0",
        "pore pressure, where it touches the soil 0 30 -15",
        "more water, if its contact opens 0 30 15",
    ]
    legend = " ".join(each.get_text() for each in section_figure(ublim.load("a.toml")).axes[0].get_legend().get_texts())
    for words in ("open water, up to 30 kPa", "pore pressure on a body", "wall held in x at [1, 4]", "fixed support"):
        assert words in legend
