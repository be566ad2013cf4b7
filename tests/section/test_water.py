"""Where open water stands and how it presses, against hydrostatics by hand."""

import numpy as np
import pytest
from problems import box, changed, one_soil, soil

import ublim
from ublim.section.build import build_section

CLAY = soil(30, 0, 20) | {"total_stress": True}
GROUND = box(-15, -10, 15, 0)


def water(*table, **keys):
    return {"table": table, "unit_weight": 10} | keys


def on_bodies(problem):
    """The force and moment about its centre that open water puts on each body."""
    section = build_section(problem)
    frame, (source,) = section.frame, (each for each in section.sources if each.kind == "water")
    return source.loading.on_bodies * frame.stress * frame.length * [1, 1, frame.length]


def on_soil(problem):
    section = build_section(problem)
    return section.lengths @ section.fixed.tractions.mean(axis=1) * section.frame.stress * section.frame.length


def remarks(problem):
    section = build_section(problem)
    return " ".join(section.notes), " ".join(section.warnings)


@pytest.mark.parametrize("drop", [(0, 0), (0, 0.05), (-0.05, 0), (-0.1, 0.2), (0.1, 0.1), (0, 1)])
@pytest.mark.parametrize("shape", [{"line": [(0, -4), (0, 4)]}, {"polygon": box(-0.01, -4, 0.01, 4), "unit_weight": 1}])
def test_a_flood_wall_feels_the_water_however_its_drop_is_drawn(drop, shape):
    table = water((-15, 3), (drop[0], 3), (drop[1], 0), (15, 0))
    problem = one_soil(GROUND, CLAY, bodies=[{"name": "wall"} | shape], water=table)
    assert on_bodies(problem)[0] == pytest.approx([45, 0, -45], abs=1e-6)
    assert not remarks(problem)[1]


def test_water_that_slopes_away_from_a_wall_is_warned_of_and_can_be_called_dry():
    problem = one_soil(GROUND, CLAY, bodies=[{"name": "wall", "line": [(0, -4), (0, 4)]}])
    table = water((-15, 3), (0, 3), (6, 0), (15, 0))
    assert "slopes over air from [0, 3] to [6, 0]" in remarks(changed(problem, water=table))[1]
    assert on_bodies(changed(problem, water=table))[0, 0] == pytest.approx(0, abs=1e-9)
    assert on_bodies(changed(problem, water=table | {"dry": [(1, 1)]}))[0, 0] == pytest.approx(45)


@pytest.mark.parametrize("lean", [-2, -0.2, 0.2, 2])
@pytest.mark.parametrize("drop", [(0, 0), (0.75, 0.75), (1, 1), (-1, 0)], ids=["foot", "waterline", "top", "face"])
def test_a_wall_that_leans_is_pressed_by_the_ponds_level(lean, drop):
    """And by the weight of the water above it, or that would be."""
    start = 0.75 * min(lean, 0) if drop[0] < 0 else drop[0] * lean
    wall = {"name": "wall", "line": [(0, -3), (0, 0), (lean, 4)]}
    problem = one_soil(GROUND, CLAY, bodies=[wall], water=water((-15, 3), (start, 3), (drop[1] * lean, 0), (15, 0)))
    assert on_bodies(problem)[0, :2] == pytest.approx([45, -45 * lean / 4])
    assert on_soil(problem) == pytest.approx([0, -30 * 15])
    assert not remarks(problem)[1]


def test_a_basement_must_be_called_dry_or_wet():
    pit = [(-15, -10), (15, -10), (15, 0), (2, 0), (2, -3), (-2, -3), (-2, 0), (-15, 0)]
    lining = {"name": "box", "line": [(-2, 0), (-2, -3), (2, -3), (2, 0)]}
    problem = one_soil(pit, CLAY, water=water((-15, -1), (15, -1)))
    assert "hollow around [0, -2] is filled" in remarks(problem)[0]
    assert "hollow around [0, -2] is filled" in remarks(changed(problem, bodies=[lining]))[1]
    assert not remarks(changed(problem, bodies=[lining], water=water((-15, -1), (15, -1), dry=[(0, 0)])))[1]


def test_dry_under_half_a_lid_leaves_the_sea_above_it():
    trench = [(0, -18), (20, -18), (20, 0), (2, 0), (2, -10), (0, -10)]
    lid, table = {"name": "lid", "line": [(0, 0), (3, 0)], "free": ["y"]}, water((0, 2), (20, 2), dry=[(1, -1)])
    assert on_bodies(one_soil(trench, CLAY, supports=[BASE, ROLLERS[1]], bodies=[lid], water=table))[
        0, 1
    ] == pytest.approx(-60)


@pytest.mark.parametrize(
    ("shape", "start"),
    [
        ({"line": [(0, 0), (0, 5)]}, 0),
        ({"polygon": box(-1, 0, 0, 5)}, 0),
        ({"polygon": box(-1, 0, 0, 5)}, -1),
        ({"polygon": [(-2, 0), (0, 0), (0, 5), (-0.5, 5)]}, -2),
    ],
)
def test_a_body_on_the_edge_has_water_outside_only_if_the_table_is_drawn_past(shape, start):
    problem = one_soil(box(0, 0, 14, 5), CLAY, bodies=[{"name": "wall", "free": ["x"]} | shape])
    within, past = (changed(problem, water=water((each, 3), (14, 3))) for each in (start, -3))
    assert (on_bodies(within)[0, 0], on_bodies(past)[0, 0]) == pytest.approx((0, 45))
    assert "No water presses on the outer side of 'wall'" in remarks(within)[0]
    assert "runs past 'wall'" in remarks(past)[0]
    assert on_bodies(changed(problem, water=water((start, 3), (14, 3), wet=[(-2.5, 1)])))[0, 0] == pytest.approx(45)


def test_bare_ground_on_the_edge_keeps_its_water_unless_it_is_called_dry():
    problem = one_soil(
        box(0, 0, 14, 5), CLAY, supports=[{"line": [(0, 0), (14, 0), (14, 5)]}], water=water((0, 3), (14, 3))
    )
    assert on_soil(problem) == pytest.approx([45, 0])
    assert "bare ground at the left edge" in remarks(problem)[0]
    assert not on_soil(changed(problem, water=water((0, 3), (14, 3), dry=[(-1, 1)]))).any()


HALF_TUNNEL = [(0, -18), (20, -18), (20, 0), (0, 0), (0, -6), (2, -6), (2, -10), (0, -10)]
ROLLERS = [{"line": line, "type": "roller"} for line in ([(0, 0), (0, -6)], [(0, -10), (0, -18)])]
BASE = {"line": [(0, -18), (20, -18), (20, 0)]}


@pytest.mark.parametrize(
    ("outline", "holes", "supports", "flooded"),
    [
        (HALF_TUNNEL, [], [BASE, *ROLLERS], [320, -80]),
        (HALF_TUNNEL, [], [], [320, -80]),
        (box(0, -18, 20, 0), [], [BASE, *ROLLERS], [320, 0]),
        (box(-20, -18, 20, 0), [box(-2, -10, 2, -6)], [], [0, -160]),
    ],
    ids=["half", "cut by a fixed side", "heading", "whole"],
)
def test_a_closed_space_is_dry_unless_it_is_called_wet(outline, holes, supports, flooded):
    problem = one_soil(outline, CLAY, holes, supports=supports, water=water((-20, 0), (20, 0)))
    assert not on_soil(problem).any()
    assert "is dry" in remarks(problem)[0]
    assert on_soil(changed(problem, water=water((-20, 0), (20, 0), wet=[(-0.5, -8)]))) == pytest.approx(flooded)


def test_a_space_under_a_lid_must_be_called_wet_or_dry():
    pit = [(-15, -10), (15, -10), (15, 0), (2, 0), (2, -3), (-2, -3), (-2, 0), (-15, 0)]
    problem = one_soil(pit, CLAY, bodies=[{"name": "lid", "line": [(-3, 0), (3, 0)]}], water=water((-15, 2), (15, 2)))
    assert "closed with the help of a body" in remarks(problem)[1]
    for key, force in (("wet", -40), ("dry", -120)):
        named = changed(problem, water=water((-15, 2), (15, 2), **{key: [(0, -1)]}))
        assert (on_bodies(named)[0, 1], remarks(named)[1]) == (pytest.approx(force), "")


def test_a_dry_cofferdam_leaves_the_sea_outside_and_warns_of_its_pore_pressure():
    walls = [{"name": name, "line": [(x, -5), (x, 3)]} for name, x in (("west", -3), ("east", 3))]
    problem = one_soil(GROUND, soil(5, 30, 20), bodies=walls, water=water((-15, 2), (15, 2), dry=[(0, 2.5)]))
    assert on_bodies(problem)[:, 0] == pytest.approx([20, -20])
    assert on_soil(problem) == pytest.approx([0, -20 * 24])
    assert "its pore pressure of 20" in remarks(problem)[1]


def test_water_gets_between_blocks_and_under_a_wall_on_the_base():
    blocks = [{"name": str(low), "polygon": box(0, low, 2, low + 2), "unit_weight": 24} for low in (0, 2)]
    problem = one_soil(box(2, 0, 14, 4), CLAY, bodies=blocks, water=water((-1, 9), (14, 9)))
    assert on_bodies(problem)[:, 1] == pytest.approx([40, 40])
    given = changed(problem, water={"pore_pressure": 7})
    assert on_bodies(given)[:, 1] == pytest.approx([14, 0])


@pytest.mark.parametrize("crack", [{"filled": True}, {}, {"water_level": -1}])
def test_a_crack_under_a_pond_has_the_ponds_pressure(crack):
    problem = one_soil(GROUND, CLAY, cracks=[{"line": [(0, 0), (0, -2)]} | crack], water=water((-15, 3), (15, 3)))
    section = build_section(problem)
    pressures = np.abs(section.fixed.tractions[section.slit, :, 0]) * section.frame.stress
    assert (pressures.min(), pressures.max()) == pytest.approx((30, 50))
    assert ("overrules" in remarks(problem)[1]) == ("water_level" in crack)


@pytest.mark.parametrize("order", [1, -1])
def test_each_side_of_a_step_has_its_own_pore_pressure(order):
    section = build_section(
        one_soil(GROUND, soil(5, 30, 20), water=water(*[(-15, -1), (0, -1), (0, -4), (15, -4)][::order]))
    )
    foot = section.frame.to_local([(0, -10)])
    found = [pore.at(foot)[0] * section.frame.stress for pore in section.soils.pore if pore.constant is None]
    assert sorted(found) == pytest.approx([60, 90])


def test_a_table_typed_along_the_ground_leaves_no_sliver():
    face = [(-8, -4), (14, -4), (14, 0), (5.1962, 0), (1.7321, 2), (0, 3), (-8, 3)]
    problem = one_soil(face, soil(0, 35, 20), water=water((-8, 3), (0, 3), (5.2, 0), (14, 0)))
    section = build_section(problem)
    assert not section.fixed.tractions.any()
    assert all(pore.constant is None for pore in section.soils.pore)
    assert "moved by up to 0.0038" in remarks(problem)[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (water((-15, 3), (15, 3), dry=[(0, -1)]), r"water\.dry\[0\].*is in the soil"),
        (water((-15, 3), (15, 3), dry=[(0, 1)], wet=[(5, 1)]), "'wet' names too"),
        ({"wet": [(0, 1)]}, "no effect without a table"),
        (water((-15, 3), (0, 3), (0, 1), (0, 2), (15, 2)), "doubles back"),
        ({"pore_pressure": {"grid": [(0, 0, 1), (1, 1, 1), (0, 1, 1), (1, 0, 1), (0, 0, 2)]}}, "For a step"),
    ],
)
def test_what_is_unclear_is_refused(keys, message):
    with pytest.raises(ublim.InputError, match=message):
        build_section(one_soil(GROUND, CLAY, water=keys))


@pytest.mark.parametrize("gap", [0, 1e-6, 1e-2])
def test_a_step_in_pore_pressure_adds_to_rankines_thrust(gap):
    """Ka = 1/3 on 250 less the water's 95, and that 95. A ramp of 1 cm takes 0.05 off the water."""
    wall = {"name": "wall", "line": [(0, 0), (0, 5)], "free": ["x"], "interface": {"roughness": 0}, "velocity": (-1, 0)}
    problem = one_soil(
        box(0, 0, 14, 5),
        soil(0, 30, 20),
        analysis={"find": "reaction", "on": ["wall"]},
        supports=[{"line": [(0, 0), (14, 0), (14, 5)], "type": "roller"}],
        bodies=[wall],
        water={"pore_pressure": {"profile": [(0, 0), (3, 10), (3 + gap, 30), (5, 50)], "datum": 5}},
    )
    result, thrust = ublim.solve(problem, gap=2), 15 + 20 * gap + 40 * (2 - gap)
    assert result.status == "converged"
    assert result.lower <= -(250 - thrust) / 3 - thrust <= result.upper


@pytest.mark.parametrize(("cohesion", "status"), [(8, "unstable"), (80, "converged")])
def test_pore_pressure_bursts_a_dry_tunnel_if_it_exceeds_the_tensile_strength(cohesion, status):
    """It is up to 100, against c cot 20° of 22 or 220."""
    result = ublim.solve(one_soil(HALF_TUNNEL, soil(cohesion, 20, 20), water=water((0, 0), (20, 0))), gap=30)
    assert result.status == status
    assert any("bursts it" in each for each in result.warnings) == (status == "unstable")
