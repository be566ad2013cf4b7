"""Walls, struts, anchors and piles against answers from statics and plastic hinges."""

import math

import numpy as np
import pytest
from problems import PRANDTL, box, changed, factor_on, one_soil, soil
from structures import CLAMP, SAND, anchor, beam, clamped, divided, excavation, held, pile, retained, sliding

import ublim

PIN, ROLLER = ["x", "y"], ["y"]
UNIFORM = [{"traction": (0, -1)}]
PROP = {"name": "prop", "line": [(0, 6), (-3, 6)], "compression": 60, "spacing": 3}
# Water of unit weight 10 up to the top of sand that then weighs 8: Ka 8 H³/6 + 10 H³/6 = 456.
FLOODED = {"table": [(0, 6), (16, 6)], "unit_weight": 10}
SQUARE = [(0, 2), (2, 2), (2, 4), (0, 4), (0, 2)]
RISING = {"value": 0, "gradient": 12, "datum": 0}
GUIDED = [held("pile", (0, 0), ["rotation"])]


def spliced(fixes, *more):
    inner = beam([((0, 3), CLAMP)], UNIFORM, [(0, 3), (2, 3)]).model_dump(exclude_none=True)
    return ublim.Problem(
        **inner
        | {
            "walls": [*inner["walls"], {"name": "outer", "line": [(2, 3), (4, 3)], "plastic_moment": 3}],
            "restraints": [*inner["restraints"], held("outer", (2, 3), fixes) | {"to": "beam"}, *more],
            "loads": [*inner["loads"], inner["loads"][0] | {"body": "outer"}],
        }
    )


def capped(fixes):
    cap = {"name": "cap", "polygon": box(-1, 0, 1, 1), "free": ["x", "y"], "interface": {"roughness": 0}}
    load = {"name": "push", "body": "cap", "force": (1, 0)}
    return changed(
        pile(restraints=()), bodies=[cap], loads=[load], restraints=[held("pile", (0, 0), fixes) | {"to": "cap"}]
    )


EXACT = {
    "a hinge at the foot": (clamped(), 2),
    "the same, with the factor on the soil": (clamped(216, analysis={}), 1),
    "drawn downwards": (clamped(wall={"line": [(0, 7), (0, 0)]}), 2),
    # Ka q H²/2 = 6 q.
    "under a surcharge": (
        clamped(analysis=factor_on("q"), loads=[{"name": "q", "line": [(0, 6), (16, 6)], "pressure": 1}]),
        36,
    ),
    "with water behind it": (clamped(water=FLOODED), 432 / 456),
    # Only the buoyant sand pushes, however deep the water.
    "under deep water": (clamped(water={"table": [(-1, 500), (17, 500)], "unit_weight": 10}), 432 / 96),
    # 216 + 10 H.
    "pulled at its top": (clamped(loads=[{"body": "wall", "force": (-10, 0), "at": (0, 6)}]), 432 / 276),
    "sheared through": (clamped(1e4, wall={"shear_capacity": 162}), 1.5),
    # Mp + T H = 216.
    "a hinge and a strut": (clamped(312, struts=[PROP], analysis=divided("wall", "prop")), 2),
    "the strut alone divided": (clamped(156, struts=[PROP], analysis=divided("prop")), 2),
    "an anchor that breaks": (sliding(reinforcement=[anchor()], analysis=divided("anchor")), 2),
    # wL²/Mp = 2, 8, 6 + 4√2 and 16.
    "a cantilever": (beam([((0, 3), CLAMP)], UNIFORM), 2),
    "a simple span": (beam([((0, 3), PIN), ((4, 3), ROLLER)], UNIFORM), 8),
    "a propped span": (beam([((0, 3), CLAMP), ((4, 3), ROLLER)], UNIFORM), 6 + 4 * math.sqrt(2)),
    "a clamped span": (beam([((0, 3), CLAMP), ((4, 3), CLAMP)], UNIFORM), 16),
    "a load half-way along": (beam([((0, 3), PIN), ((4, 3), ROLLER)], [{"force": (0, -1)}]), 16),
    "a moment": (beam([((0, 3), CLAMP)], [{"moment": 2, "at": (4, 3)}]), 8),
    "a pull along it": (beam([((0, 3), CLAMP)], [{"force": (1, 0), "at": (4, 3)}], axial_capacity=7), 7),
    # Squeezed across its middle, each side of a square ring is a clamped span: 8 Mp / L.
    "a ring": (beam([((1, 2), CLAMP)], [{"force": (0, -1), "at": (1, 4)}], SQUARE), 64),
    # 2 down over the last 2 of 4; and from 0 to 3 over all of it.
    "a pressure on its outer half": (beam([((0, 3), CLAMP)], [{"line": [(2, 3), (4, 3)], "pressure": 2}]), 16 / 12),
    "a rising one against a lift": (
        beam([((0, 3), CLAMP)], [{"line": [(4, 3), (0, 3)], "pressure": (-3, 0), "traction": (0, 1)}]),
        2,
    ),
    # The weaker half of a cantilever has a quarter of the moment.
    "a splice": (spliced(CLAMP), 1.5),
    # Pinned and propped, it is a simple span that puts half its load on the tip of the other.
    "a pin between two spans": (spliced(PIN, held("outer", (4, 3), ROLLER)), 16 / (2 + 2)),
    "a pile built into a cap that cannot turn": (capped(CLAMP), 50),
    "one pinned to it": (capped(PIN), 50 * (math.sqrt(2) - 1)),
    # Broms (1964): (√2 − 1) p L for a short pile, and √(2 p Mp) for a long one, with p and Mp over the spacing.
    "a short pile": (pile(), 50 * (math.sqrt(2) - 1)),
    "a long pile": (pile(plastic_moment=10), 10),
    "a pile above the ground": (pile(at=(0, 2), line=[(0, -5), (0, 2)], plastic_moment=50), 10),
    "a guided pile in rising resistance": (pile(restraints=GUIDED, lateral_resistance=RISING), 75),
    "in stepped resistance": (
        pile(restraints=GUIDED, lateral_resistance={"profile": [(0, 0), (1, 0), (1, 10), (5, 30)], "datum": 0}),
        40,
    ),
    "a pile pushed in": (pile((0, -1), bond=8, base_resistance=60, weight=2), (40 + 60 - 10) / 2),
    "one drawn upwards": (pile((0, -1), line=[(0, -5), (0, 0)], bond=8, base_resistance=60), 50),
    "a pile pulled out": (pile((0, 1), bond=8, base_resistance=60, weight=2), (40 + 10) / 2),
}


@pytest.mark.parametrize("name", EXACT)
def test_the_bracket_holds_the_exact_answer(name, tmp_path, no_pictures):
    problem, exact = EXACT[name]
    result = ublim.solve(problem, gap=2, time_limit=60)
    assert result.status == "converged"
    assert result.lower <= exact <= result.upper
    result.save(tmp_path)
    again = ublim.load_result(tmp_path)
    assert (again.lower, again.upper) == (result.lower, result.upper)


ON_RIGID = {
    "a strut": (sliding(struts=[PROP | {"compression": 648}], analysis=divided("prop")), 2),
    "a raking tie": (
        sliding(struts=[{"name": "t", "line": [(4, 9), (0, 6)], "tension": 270}], analysis=divided("t")),
        2,
    ),
    "an anchor that breaks": (sliding(reinforcement=[anchor()], analysis=divided("anchor")), 2),
    # 8 × 60.75 / 3 = 162.
    "one that pulls out": (sliding(reinforcement=[anchor(bond=60.75)], analysis=divided("anchor")), 1.5),
    "one whose head fails": (
        sliding(reinforcement=[anchor(head={"on": "wall", "capacity": 405})], analysis=divided("anchor")),
        1.25,
    ),
    "a load factor": (sliding(reinforcement=[anchor()], analysis=factor_on("gravity")), 2),
    # 324 Ka = 162, so sinφ = 1/3.
    "a factor on the soil": (sliding(reinforcement=[anchor(capacity=486, bond=900)]), math.sqrt(8 / 3)),
}


@pytest.mark.usefixtures("two_rounds")
@pytest.mark.parametrize(("name", "method"), [*((name, "dlo") for name in ON_RIGID), ("one that pulls out", "blocks")])
def test_slip_lines_take_struts_and_anchors_on_a_rigid_wall(name, method):
    """Rankine's wedge is one straight line, which the nodes move to within 0.1%; "blocks" may give away 0.45%."""
    problem, exact = ON_RIGID[name]
    assert exact <= ublim.solve(problem, method).upper <= 1.006 * exact


def test_a_drawn_wedge_breaks_an_anchor():
    wedge = {"blocks": [{"polygon": [(0, 0), ("x", 6), (0, 6)]}], "free_coordinates": {"x": 4.5}}
    problem = changed(ON_RIGID["an anchor that breaks"][0], **wedge)
    assert 2 <= ublim.solve(problem, "blocks").upper <= 2.001


@pytest.mark.usefixtures("two_rounds")
def test_slip_lines_agree_with_the_bracket_on_nails_with_plates():
    """Without their heads, the nails give a fifth less."""
    nails = [{"line": [(0, y), (6, y - 1)], "capacity": 120, "bond": 15, "head": {"width": 0.8}} for y in (2, 4.5)]
    problem = retained(soil(25, 0, 18), reinforcement=nails)
    bracket = ublim.solve(problem, gap=3)
    assert bracket.lower <= ublim.solve(problem, "dlo").upper <= 1.03 * bracket.upper
    headless = changed(problem, reinforcement=[each | {"head": None} for each in nails])
    assert ublim.solve(headless, gap=3).upper < bracket.lower


@pytest.mark.parametrize("method", ["dlo", "blocks"])
@pytest.mark.parametrize(("problem", "key"), [(clamped(), "walls"), (pile(), "piles")])
def test_slip_lines_refuse_what_bends_by_name(method, problem, key):
    with pytest.raises(ublim.InputError, match=rf"{key}\[0\].*{method!r} takes no member that bends"):
        ublim.solve(problem, method)


def test_slip_lines_refuse_a_restraint_between_two_bodies():
    bodies = [{"name": name, "line": [(x, 6), (x + 2, 6)]} for name, x in (("a", 4), ("b", 6))]
    with pytest.raises(ublim.InputError, match=r"restraints\[0\].to.*no restraint between two members"):
        ublim.solve(retained(bodies=bodies, restraints=[held("a", (6, 6), PIN) | {"to": "b"}]), "dlo")


def test_a_wall_that_only_stands_on_another_falls():
    result = ublim.solve(changed(spliced(CLAMP), restraints=[held("beam", (0, 3))], analysis={}), time_limit=20)
    assert result.summary().startswith("'outer' cannot stand, though the soil does.")
    assert "meet_unjoined" in [each.code for each in result.notices]


def test_a_pressure_on_a_slab_of_no_strength_is_prandtls():
    slab = {"name": "slab", "line": [(-0.5, 0), (0.5, 0)], "plastic_moment": 1e-7, "interface": {"roughness": 0}}
    load = {"name": "q", "line": [(-0.5, 0), (0.5, 0)], "pressure": 1}
    result = ublim.solve(
        one_soil(box(-3, -2, 3, 0), soil(), analysis=factor_on("q"), walls=[slab], loads=[load]), gap=3
    )
    # What little it has is worth under 0.01%.
    assert result.lower <= 1.0001 * PRANDTL
    assert result.upper >= PRANDTL


def test_a_wall_that_is_not_needed_never_collapses_and_one_too_short_always_does():
    wall = {"name": "wall", "line": [(0, 4), (0, -1)], "plastic_moment": 100}
    standing, falling = (
        ublim.solve(excavation(each, walls=[wall], analysis=divided("wall")), gap=5, time_limit=20)
        for each in (soil(60, 0, 18), SAND)
    )
    assert (standing.status, falling.status) == ("no_collapse", "unstable")
    assert "No mechanism was found, even with the capacities of 'wall' divided" in standing.summary()
    assert "It fails even with 100 times the capacities of 'wall'" in falling.summary()


def test_free_earth_support_is_on_the_safe_side():
    """Rankine's pressures on a smooth wall 6 high, with a level prop at its top: moments about the prop give the
    embedment, then the prop's force and the greatest moment follow. With just those, the bracket must reach 1."""
    height, weight = 6, 18
    toe = max(np.roots([8 / 3, -9 * height / 2, 0, 9 * height**3 / 6]).real)
    force = weight / 2 * (toe**2 / 3 - 3 * (toe - height) ** 2)
    moment = 2 / 3 * force * math.sqrt(6 * force / weight)
    wall = {"name": "wall", "line": [(0, 6), (0, 6 - toe)], "plastic_moment": moment, "interface": {"roughness": 0}}
    prop = {"line": [(0, 6), (-3, 6)], "compression": force}
    result = ublim.solve(excavation(SAND, 6, walls=[wall], struts=[prop]), gap=2)
    assert 0.98 < result.lower <= result.upper < 1.1
    assert result.upper >= 1
