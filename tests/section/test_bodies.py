"""Bodies against bodies, supports and restraints, on ground so strong that statics gives each answer."""

import math

import pytest
from problems import box, changed, factor_on, one_soil, soil

import ublim
from ublim.errors import VerificationError
from ublim.section.build import build_section
from ublim.verify.stress import verify_stress
from ublim.verify.velocity import verify_velocity

TAN_30 = math.tan(math.radians(30))
pytestmark = pytest.mark.usefixtures("two_rounds")
every_method = pytest.mark.parametrize("method", ["bracket", "dlo", "blocks"])


def block(name, *corners, **keys):
    return {"name": name, "polygon": box(*corners), "unit_weight": 10} | keys


def pushed(bodies, force=1, at=None, **tables):
    """The first body is pushed to the right, on clay with c = 200."""
    push = {"name": "push", "body": bodies[0]["name"], "force": (force, 0), "at": at}
    return one_soil(
        box(-4, -3, 8, 0),
        soil(200, 0, 20),
        **{"analysis": factor_on("push"), "bodies": bodies, "loads": [push]} | tables,
    )


def assert_exact(problem, exact, method="bracket"):
    """These mechanisms are rigid, so every method finds them to within the default gap."""
    result = ublim.solve(problem, method, time_limit=40)
    assert exact <= result.upper <= 1.01 * exact
    assert method != "bracket" or 0.99 * exact <= result.lower <= exact
    return result


SLIDING = {"free": ["x", "y"], "interface": {"roughness": 0.05}}


@every_method
def test_a_block_pushes_another(method):
    """Each slides on 0.05 × 200 over its width of 2."""
    assert_exact(pushed([block("a", 0, 0, 2, 3, **SLIDING), block("b", 2, 0, 4, 3, **SLIDING)]), 40, method)


@pytest.mark.parametrize(
    ("first", "second", "force"),
    [
        ({"line": [(0, 0), (2, 0)]}, {"line": [(2, 0), (4, 0)]}, 40),
        ({"line": [(0, 0), (2, 0)]}, block("b", 2, 0, 4, 1), 40),
        (block("a", 0, 0, 2, 1), block("b", 2.0005, 0, 4, 3), 40),
        (block("a", 2, 0, 4, 1), block("b", 0, 0, 2, 1), 20),
    ],
    ids=["end to end", "a slab against a block", "a near miss", "no tension"],
)
def test_what_passes_between_two_bodies(first, second, force):
    own = {"free": ["x"], "interface": {"roughness": 0.05}}
    assert_exact(pushed([first | own | {"name": "a"}, second | own | {"name": "b"}]), force)


def stack(**tables):
    top = block("top", 0, 1, 2, 2, interface={"friction_angle": 30})
    return pushed([top, block("low", -1, -1, 3, 1)], at=(1, 1), **tables)


@every_method
def test_a_safety_factor_divides_the_friction_between_blocks(method):
    assert_exact(stack(force=5, analysis={}), 20 * TAN_30 / 5, method)


def test_a_design_check_factors_that_friction_and_an_earthquake_moves_the_block():
    (check,) = ublim.solve(stack(force=5, design={"factors": {"mine": {"friction": 2}}}), gap=10).checks
    assert check.lower <= 20 * TAN_30 / 5 / 2 <= check.upper < 1.1 * check.lower
    assert_exact(stack(analysis=factor_on("seismic"), seismic={"kh": 1}, loads=[]), TAN_30)


def test_verification_sees_a_force_or_a_movement_that_a_contact_does_not_allow(tmp_path):
    result = ublim.solve(stack())
    result.save(tmp_path)
    assert ublim.load_result(tmp_path).summary() == result.summary()
    stress, velocity = (each.field for each in result.proofs[:2])
    for angle, check, field in ((29, verify_stress, stress), (35, verify_velocity, velocity)):
        other = changed(
            stack(), bodies=[block("top", 0, 1, 2, 2, interface={"friction_angle": angle}), stack().bodies[1]]
        )
        with pytest.raises(VerificationError):
            check(section := build_section(other), field, 1).balance.charge(section, result.upper)


@pytest.mark.parametrize("left", [0, 2], ids=["in the region", "beside it"])
@pytest.mark.parametrize("given", [False, True])
@pytest.mark.parametrize(
    ("interface", "force"), [({}, 60 / 3), ({"friction_angle": 10}, 60 * math.tan(math.radians(10)))]
)
def test_a_wall_on_the_base_tips_or_slides(left, given, interface, force):
    """It weighs 60, and is pulled off the soil at its top."""
    problem = one_soil(
        box(left, 0, 8, 3),
        soil(200, 0, 0),
        analysis=factor_on("pull"),
        supports=[{"line": [(0, 0), (8, 0), (8, 3)]}] * given,
        bodies=[block("wall", 0, 0, 2, 3, interface=interface | {"roughness": 1e-10})],
        loads=[{"name": "pull", "body": "wall", "force": (-1, 0), "at": (0, 3)}],
    )
    assert_exact(problem, force)


def test_a_body_that_is_held_clear_of_the_base_or_moved_through_it_does_not_bear_on_it():
    ground = one_soil(box(0, 0, 8, 3), soil(20, 0, 18), bodies=[block("wall", -1, 0, 0, 3, free=["x"])])
    door = changed(
        ground, analysis={"find": "reaction", "on": ["door"]}, bodies=[block("door", 3, 0, 5, 0.2, velocity=(0, -1))]
    )
    assert [len(build_section(each).bodies.abutments.points) for each in (ground, door)] == [0, 0]
    assert "no force passes" in " ".join(build_section(ground).notes)


def test_a_pile_bears_on_the_base_but_a_wall_not_on_the_end_of_a_support():
    lines = [(4, 0), (4, 4)], [(0, 0), (0, 3)]
    found = [build_section(one_soil(box(0, 0, 8, 3), soil(), bodies=[{"name": "a", "line": each}])) for each in lines]
    assert [each.bodies.abutments.normals.tolist() for each in found] == [[[0, 1]], []]


@every_method
def test_a_hinge_is_where_it_is_put(method):
    """A block of weight 30 is lifted about its own top right corner, and leaves the ground."""
    problem = pushed([block("a", 0, 0, 1, 3)], -1, (0, 0), restraints=[{"on": "a", "at": (1, 3), "fixes": ["x", "y"]}])
    problem = changed(problem, bodies=[block("a", 0, 0, 1, 3, interface={"roughness": 0})])
    ((along, up, turning),) = assert_exact(problem, 30 * 0.5 / 3, method).mechanism.body_velocities
    assert (along, up) == pytest.approx((1.5 * turning, -0.5 * turning))


def test_two_props_leave_one_freedom_and_free_says_where_it_holds():
    props = [{"on": "a", "at": (0, y), "fixes": ["x"]} for y in (1, 2)]
    assert build_section(pushed([block("a", 0, 0, 1, 3)], restraints=props)).bodies.free.tolist() == [
        [False, True, False]
    ]
    notes = build_section(pushed([block("a", 0, 0, 1, 3, free=["y", "rotation"])])).notes
    assert "'free' holds 'a' in x at its centre, [0.5, 1.5], about which it can turn" in " ".join(notes)


@pytest.mark.parametrize(
    ("bodies", "tables", "message"),
    [
        (
            [block("a", 0, 0, 2, 3), block("b", 1, 2, 4, 4)],
            {},
            r"bodies\[1\].*\(in 'b'\): overlaps bodies\[0\] \('a'\)",
        ),
        ([block("a", 0, 0, 2, 3), {"name": "b", "line": [(1, 1), (1, -2)]}], {}, "overlaps"),
        ([{"name": "a", "line": [(0, -1), (2, 2)]}, {"name": "b", "line": [(2, -1), (0, 2)]}], {}, "overlaps"),
        ([block("a", 0, 0, 2, 3), block("b", 0, 3.1, 2, 4)], {}, "does not lie on the outline"),
        ([block("a", 0, 0, 2, 3)], {"restraints": [{"on": "a", "at": (3, 1), "fixes": ["x"]}]}, r"that is: \[2, 1\]"),
        ([block("a", 0, 0, 2, 3)], {"restraints": [{"on": "a", "fixes": ["x"]}]}, r"restraints\[0\]\.at.*missing"),
        ([block("pad", 0, 0, 2, 3)], {"restraints": [{"on": "pat", "fixes": ["rotation"]}]}, "Did you mean 'pad'"),
        (
            [block("a", 0, 0, 2, 3, velocity=(1, 0))],
            {
                "analysis": {"find": "reaction", "on": ["a"]},
                "restraints": [{"on": "a", "at": (1, 1.5), "fixes": ["x"]}],
            },
            "restraints prevent",
        ),
    ],
)
def test_what_cannot_be_is_refused(bodies, tables, message):
    with pytest.raises(ublim.InputError, match=message):
        build_section(pushed(bodies, **tables))


@pytest.mark.parametrize("floor", [-1, -1.5, -2])
def test_a_slab_props_a_line_wall_that_has_soil_behind_it(floor):
    ground = [(-8, -6), (8, -6), (8, -1), (0, -1), (0, 2), (-8, 2)]
    bodies = [{"name": "wall", "line": [(0, -4), (0, 2)]}, block("slab", 0, floor, 3, floor + 0.5)]
    section = build_section(one_soil(ground, soil(20, 0, 18), bodies=bodies))
    assert sorted(section.frame.to_user(section.bodies.abutments.points)[:, 1]) == pytest.approx([floor, floor + 0.5])
    assert section.bodies.abutments.normals.tolist() == [[-1, 0]] * 2
    # The wall has lost the soil that the slab took from in front of it.
    faces = (section.contacts.body == 0) * (1 + section.slit)
    assert section.lengths @ faces * section.frame.length == pytest.approx(9 - 0.5 * (floor < -1))
