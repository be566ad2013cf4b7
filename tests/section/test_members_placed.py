"""Walls, piles, struts and heads as they are read: what is refused, what is said, and the loads that they get."""

import numpy as np
import pytest
from problems import box, changed, one_soil
from structures import SAND, divided, excavation, held, pile

import ublim
from ublim.report.forces import forces_on_bodies
from ublim.section.build import build_section, design_sections

WALL = {"name": "wall", "line": [(0, 4), (0, -4)], "plastic_moment": 200}
PILE = {"name": "pile", "line": [(5, 4), (5, -4)], "spacing": 2, "plastic_moment": 200, "lateral_resistance": 50}
NAIL = {"line": [(0, 2), (8, 1)], "capacity": 100, "bond": 20}
STRUT = {"line": [(0, 3), (-4, 3)], "compression": 100}
CAP = {"name": "cap", "polygon": [(4, 2), (6, 2), (6, 6), (4, 6)], "unit_weight": 24}
SLAB = {"name": "slab", "line": [(-5, 0), (0, 0)]}


def dug(**tables):
    return excavation(SAND, **{"walls": [WALL]} | tables)


BAD = {
    "a head that misses": ({"reinforcement": [NAIL | {"line": [(0.2, 2), (8, 1)], "head": "wall"}]}, "touches nothing"),
    "a head at the other end": ({"reinforcement": [NAIL | {"line": [(8, 1), (0, 2)], "head": "wall"}]}, "other way"),
    "a head on nothing known": ({"reinforcement": [NAIL | {"head": "wal"}]}, "Did you mean 'wall'"),
    "a buried plate": ({"reinforcement": [NAIL | {"line": [(2, 2), (8, 1)], "head": {"width": 1}}]}, "surface"),
    "a plate on a wall": ({"reinforcement": [NAIL | {"head": {"width": 1}}]}, "head = 'wall'"),
    "a head of no kind": ({"reinforcement": [NAIL | {"head": {"capacity": 5}}]}, "one of 'on' and 'width'"),
    "all free": ({"reinforcement": [NAIL | {"head": "wall", "free_length": 9}]}, "free_length = 9.*8.06226 long"),
    "a wall in the sky": ({"walls": [WALL | {"line": [(0, 6), (0, 9)]}]}, r"walls\[0\].*free to fly away"),
    "a pile in the sky": ({"piles": [PILE | {"line": [(5, 6), (5, 9)]}]}, r"piles\[0\].*free to fly away"),
    "a pile on a face": ({"walls": [], "piles": [PILE | {"line": [(0, 4), (0, -4)]}]}, "runs along the outline"),
    "a bent pile": ({"piles": [PILE | {"line": [(5, 4), (5, 0), (6, -4)]}]}, "must be straight"),
    "a short profile": ({"piles": [PILE | {"bond": {"profile": [(0, 1), (3, 2)], "datum": 4}}]}, "covers y = 1 to 4"),
    "a negative resistance": ({"piles": [PILE | {"bond": {"value": 0, "gradient": 1, "datum": 0}}]}, "is negative"),
    "a resistance from a file": ({"piles": [PILE | {"bond": {"profile": "a.csv", "datum": 4}}]}, "depth alone"),
    "a strut on nothing": ({"struts": [STRUT | {"line": [(-1, 3), (-4, 3)]}]}, "holds nothing"),
    "a strut of no strength": ({"struts": [{"line": STRUT["line"]}]}, "can carry nothing"),
    "a wall across itself": ({"walls": [WALL | {"line": [(1, 1), (3, 3), (3, 1), (1, 3)]}]}, "crosses or touches"),
    "walls that cross": ({"walls": [WALL, WALL | {"name": "b", "line": [(-2, -2), (2, -2)]}]}, r"overlaps walls\[0\]"),
    "a wall along a body": ({"bodies": [{"name": "b", "polygon": [(-2, 1), (0, 1), (0, 3), (-2, 3)]}]}, "lies along"),
    "one name twice": ({"struts": [STRUT | {"name": "wall"}]}, "another member has this name"),
    "a restraint nowhere": ({"restraints": [{"on": "wall", "fixes": ["rotation"]}]}, "held at a point"),
    "a restraint off it": ({"restraints": [held("wall", (1, 0))]}, r"nearest point that is: \[0, 0\]"),
    "a load off it": ({"loads": [{"body": "wall", "force": (1, 0), "at": (0, 6)}]}, "is not on the member"),
    "a load beside it": ({"loads": [{"body": "wall", "traction": (1, 0), "line": [(0, 2), (0, 2)]}]}, "run along"),
    "wind on no body": (
        {"walls": [WALL | {"line": [(0, 8), (0, -4)]}], "loads": [{"line": [(0, 4), (0, 8)], "pressure": 1}]},
        "with body = 'wall'",
    ),
    "a wall into the rock": ({"walls": [WALL | {"line": [(0, 4), (0, -13)]}]}, r"through a support at \[0, -12\]"),
    "a joint off the other": (
        {"piles": [PILE], "restraints": [held("wall", (0, 4)) | {"to": "pile"}]},
        "on the member 'pile'",
    ),
    "a traction on a body": ({"bodies": [SLAB], "loads": [{"body": "slab", "traction": (1, 0)}]}, "rigid body"),
    "a factor on a body": ({"bodies": [SLAB], "analysis": divided("slab")}, "no capacity to divide"),
    "a factor on nothing": ({"analysis": divided("wal")}, "Did you mean 'wall'"),
    "the reaction of a wall": ({"analysis": {"find": "reaction", "on": ["wall"]}}, "that of a rigid body"),
}


@pytest.mark.parametrize(("tables", "cause"), BAD.values(), ids=BAD)
def test_bad_members_are_refused_with_their_cause(tables, cause):
    with pytest.raises(ublim.InputError, match=cause):
        build_section(dug(**tables))


ROLLED = [{"line": [(-16, 0), (-16, -12)], "type": "roller"}, {"line": [(-16, -12), (22, -12), (22, 4)]}]
HALF_SLAB = {"supports": ROLLED, "walls": [WALL | {"line": [(-16, 0), (-10, 0)]}]}
SAID = {
    "a nail that only touches": ({"reinforcement": [NAIL]}, "bar_not_fastened"),
    "a nail that stops short": ({"reinforcement": [NAIL | {"line": [(0.2, 2), (8, 1)]}]}, "not_fastened"),
    "a strut that stops short": (
        {"walls": [WALL, WALL | {"name": "b", "line": [(-4.1, 4), (-4.1, -4)]}], "struts": [STRUT]},
        "not_fastened",
    ),
    "a pile under a body": ({"piles": [PILE], "bodies": [{"name": "b", "line": [(4, 4), (6, 4)]}]}, "not_fastened"),
    "a pile in its cap": ({"piles": [PILE], "bodies": [CAP]}, "not_fastened"),
    "a wall just inside the face": ({"walls": [WALL | {"line": [(0.05, 4), (0.05, -4)]}]}, "wall_under_face"),
    "a raker on the floor": ({"struts": [STRUT | {"line": [(0, 3), (-4, 0)]}]}, "strut_ends_in_soil"),
    "an anchor without a head": ({"reinforcement": [NAIL | {"free_length": 3}]}, "free_length_without_head"),
    "a pile on the base": ({"piles": [PILE | {"line": [(5, 4), (5, -12)]}]}, "end_not_held"),
    "half a slab in an earthquake": (HALF_SLAB | {"seismic": {"kh": 0.1}}, "half_wall_free"),
    "a load on a restraint": (
        {"restraints": [held("wall", (0, 4))], "loads": [{"body": "wall", "force": (1, 0), "at": (0, 4)}]},
        "load_on_restraint",
    ),
}
SOUND = {
    "a head typed short": {"reinforcement": [NAIL | {"line": [(0.005, 2), (8, 1)], "head": "wall"}], "struts": [STRUT]},
    "half a slab": HALF_SLAB,
    "half a slab, held": HALF_SLAB | {"restraints": [held("wall", (-16, 0), ["x", "rotation"])]},
    "a pile joined to its cap": {
        "piles": [PILE],
        "bodies": [CAP],
        "restraints": [held("pile", (5, 4)) | {"to": "cap"}],
    },
    "a wall on the base": {"walls": [WALL | {"line": [(0, 4), (0, -12)]}]},
}


def warned(problem):
    return {each.code for each in build_section(problem).notices if each.level == "warning"}


@pytest.mark.parametrize(("tables", "code"), SAID.values(), ids=SAID)
def test_what_is_not_fastened_gets_a_warning(tables, code):
    assert code in warned(dug(**tables))


@pytest.mark.parametrize("tables", SOUND.values(), ids=SOUND)
def test_what_is_fastened_gets_none(tables):
    assert not warned(dug(**tables))


def test_a_lining_that_is_typed_as_its_hole_is_said_to_be_open():
    hole = [(4, -2), (8, -2), (8, -6), (4, -6)]
    for line, expected in ((hole, {"ring_open"}), ([*hole, hole[0]], set())):
        assert warned(one_soil(box(0, -10, 12, 0), SAND, [hole], walls=[WALL | {"line": line}])) == expected


def test_a_battered_facing_that_is_typed_short_follows_the_face():
    """Its top is in the air, so its line misses the crest by 0.0003. No sliver of soil or of air may be left."""
    facing = WALL | {"line": [(0, 0), (1.423, 5.8)]}
    outline = [(-18, -12), (30, -12), (30, 5.3), (1.3, 5.3), (0, 0), (-18, 0)]
    nail = NAIL | {"line": [(0.312, 1.27), (9, -1)], "head": "wall"}
    section = build_section(one_soil(outline, SAND, walls=[facing], reinforcement=[nail]))
    assert (section.beams.spans.segment >= 0).tolist() == [True, True, False]
    assert section.beams.lengths * section.frame.length == pytest.approx([1.308, 4.149, 0.515], abs=1e-3)


def test_the_bond_of_an_anchor_from_the_air_starts_in_the_soil():
    tie = NAIL | {"line": [(0, 7), (8, 1)], "head": "wall"}
    section = build_section(dug(walls=[WALL | {"line": [(0, 8), (0, -4)]}], reinforcement=[tie]))
    assert section.frame.to_user(section.bars.starts[0]) == pytest.approx([4, 4], abs=1e-5)
    assert "until it enters the soil, 5 from its head" in " ".join(section.notes)


@pytest.mark.parametrize(
    "line", [[(0, 7), (0, -4)], [(-6, 0), (0, 0), (0, 6)], [(-3, 5), (-3, -2), (-9, -2), (-8, 2.5)]], ids=str
)
@pytest.mark.parametrize("table", [[(-17, 3), (23, 3)], [(-17, 1), (0, 1), (0, 5), (23, 5)], [(-17, 90), (23, 90)]])
def test_water_presses_on_a_wall_as_on_a_rigid_body(line, table):
    water = {"table": table}
    wall, body = (
        dug(walls=[WALL | {"line": line}], water=water),
        dug(walls=[], bodies=[SLAB | {"line": line}], water=water),
    )
    assert forces_on_bodies(wall, build_section(wall))["wall"] == forces_on_bodies(body, build_section(body))["slab"]


def test_a_pressure_over_a_slab_is_on_its_back():
    """It rises by 10 a unit: 275 of its 320 lie on the slab, with a moment of 10 × 5³/12 about the middle."""
    for line in ([(-5, 0), (0, 0)], [(0, 0), (-5, 0)]):
        problem = dug(walls=[WALL | {"line": line}], loads=[{"line": [(-8, 0), (0, 0)], "pressure": (0, 80)}])
        section = build_section(problem)
        assert forces_on_bodies(problem, section)["wall"][0].parts == ("0", "-275", "-104.2")
        on_ground = section.fixed.tractions[..., 1].mean(axis=1) @ section.lengths
        assert on_ground * section.frame.stress * section.frame.length == pytest.approx(-45)


def test_weight_and_an_earthquake_load_a_wall():
    problem = dug(walls=[WALL | {"weight": 5}], seismic={"kh": 0.2, "direction": "right"})
    found = {each.source: each.parts for each in forces_on_bodies(problem, build_section(problem))["wall"]}
    assert found == {"its weight": ("0", "-40", "0"), "the earthquake": ("8", "0", "0")}


def test_partial_factors_divide_each_kind_of_member():
    members = {"walls": 1.1, "piles": 1.2, "struts": 1.3, "reinforcement": 1.4}
    own = {"own": {"friction": 1.25, "members": members | {"bond": 2}}}
    problem = dug(piles=[PILE], struts=[STRUT], reinforcement=[NAIL | {"head": "wall"}])
    plain = build_section(problem)
    sections = design_sections(changed(problem, design={"approach": "DA3", "members": members, "factors": own}))
    for (section, _), bond in zip(sections.values(), (1.25, 2), strict=True):
        assert plain.beams.capacity[:, 2] / section.beams.capacity[:, 2] == pytest.approx([1.1, 1.2])
        assert section.struts.capacity * 1.3 == pytest.approx(plain.struts.capacity)
        assert section.bars.head_capacity * 1.4 == pytest.approx(plain.bars.capacity)
        assert section.bars.bond * bond == pytest.approx(plain.bars.bond)
        assert section.beams.spans.grip * bond == pytest.approx(plain.beams.spans.grip)


def test_a_pile_in_clay_takes_the_factor_on_undrained_strength():
    problem = changed(pile(), design={"approach": "DA1-2"})
    ((factored, _),) = design_sections(problem).values()
    assert np.max(build_section(problem).beams.spans.grip) == pytest.approx(1.4 * np.max(factored.beams.spans.grip))
