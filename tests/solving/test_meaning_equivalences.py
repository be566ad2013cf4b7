"""Two statements of one problem, where one of them is easy to misread: water in contacts, symmetry, replaced soil
and inertia. The gaps are well under what each misreading would change."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from problems import box, changed, factor_on, one_soil, transformed
from random_sections import steps
from twins import FOOT, PSF, assert_agree, bracket, earthquakes, interfaces, mirrored

import ublim
from ublim.section.build import build_section
from ublim.section.scenarios import read_scenarios

WATER = 9.81
CLAY = {"unit_weight": 17, "cohesion": 20}
TOTAL = CLAY | {"total_stress": True}


def flood_wall(soil, flood=3, tail=0, member="bodies", interface=None, **tables):
    wall = {"name": "wall", "line": [(0, 3.5 + tail), (0, -5)], "interface": interface or {"roughness": 0.5}}
    tables[member] = [wall | ({"plastic_moment": 1000} if member == "walls" else {})]
    table = [(-12, tail + flood), (0, tail + flood), (0, tail), (12, tail)]
    return one_soil(box(-12, -9, 12, 0), soil, water={"table": table}, **tables)


@given(
    flood=steps(2, 3, 0.5),
    tail=st.sampled_from([0, 2, 300]),
    member=st.sampled_from(["walls", "bodies"]),
    interface=interfaces,
    seismic=earthquakes,
)
def test_a_flood_wall_in_total_and_in_effective_stress(flood, tail, member, interface, seismic):
    """Clay without friction feels its pore pressure only where it parts from the wall."""
    tail = min(tail, 2) if member == "walls" else tail
    assert_agree(
        *(bracket(flood_wall(each, flood, tail, member, interface, seismic=seismic), 4) for each in (TOTAL, CLAY))
    )


def test_a_flood_wall_under_multiplied_gravity_mirrored_and_in_pounds():
    problem = flood_wall(TOTAL, analysis=factor_on("gravity"))
    twin = transformed(changed(problem, materials={"soil": CLAY}), mirror=True, length=1 / FOOT, stress=1 / PSF)
    assert_agree(bracket(problem, 4), bracket(twin, 4))


def pit(aquifer, cover=None, **tables):
    """Three of clay, which weigh 54, over water at 78."""
    return ublim.Problem(
        materials={
            "clay": cover or {"unit_weight": 18, "cohesion": 50, "total_stress": True},
            "aquifer": {"unit_weight": 21, "water_table": [(0, 5), (16, 5)]} | aquifer,
        },
        ground={
            "surface": [(0, 0), (5, 0), (11, 4), (16, 4)],
            "base": -5,
            "layers": [{"material": "clay"}, {"material": "aquifer", "top": -3}],
        },
        supports=[{"line": [(0, 0), (0, -5)], "type": "roller"}, {"line": [(0, -5), (16, -5), (16, 4)]}],
        **tables,
    )


def pit_on_a_slab(cover, **tables):
    """The clay alone, with the aquifer's pore pressure, on a slab that cannot move and takes no tension."""
    return one_soil(
        [(0, -3), (16, -3), (16, 4), (11, 4), (5, 0), (0, 0)],
        cover | {"pore_pressure": 8 * WATER},
        supports=[{"line": [(0, 0), (0, -3)], "type": "roller"}, {"line": [(16, -3), (16, 4)]}],
        bodies=[{"name": "rock", "line": [(0, -3), (16, -3)], "free": []}],
        **tables,
    )


@pytest.mark.parametrize(
    "tables",
    [{}, {"space": "axisymmetric"}, {"analysis": factor_on("gravity")}, {"seismic": {"kh": 0.1, "direction": "left"}}],
    ids=["plane", "round", "gravity", "earthquake"],
)
def test_clay_on_a_rigid_aquifer_and_on_a_slab(tables):
    """The slab is held against the water under it, so only the contact feels that."""
    on_slab = pit_on_a_slab({"unit_weight": 18, "cohesion": 50}, **tables)
    assert_agree(bracket(pit({"rigid": True}, **tables), 4), bracket(on_slab, 4))


def test_an_aquifer_outside_the_scope_and_a_rigid_one():
    within = {"within": box(0, -3, 16, 4)}
    assert_agree(bracket(pit({"friction_angle": 35}, analysis=within), 4), bracket(pit({"rigid": True}), 4))


@pytest.mark.usefixtures("two_rounds")
@pytest.mark.parametrize("method", ["dlo", "blocks"])
@pytest.mark.parametrize("problem", [pit({"rigid": True}), flood_wall(TOTAL)], ids=["aquifer", "flood"])
def test_slip_lines_feel_the_water_in_a_contact(problem, method):
    """Without it they would give 60% more for the wall, and several times as much for the pit."""
    lower, upper = bracket(problem, 4)
    assert lower <= ublim.solve(problem, method).upper <= 1.25 * upper


MUDMAT = one_soil(
    box(-3, -2, 3, 0),
    TOTAL,
    analysis=factor_on("load"),
    bodies=[{"name": "mat", "line": [(-1, 0), (1, 0)]}],
    loads=[{"name": "load", "body": "mat", "force": (0, 1)}, {"body": "mat", "force": (0, -20)}],
    water={"table": [(-3, 30), (3, 30)]},
)


@pytest.mark.parametrize("problem", [pit({"rigid": True}), MUDMAT], ids=["aquifer", "mudmat"])
def test_water_in_a_contact_between_smooth_ends(problem):
    """The mudmat lifts off under its own load of 20, and the water on its back does not hold it."""
    solid = changed(problem, space="3d", extrusion={"length": 8, "ends": "roller"})
    assert_agree(bracket(problem, 4), bracket(solid, 40))


def half_and_whole(soil, outline, half, whole, **tables):
    """The `outline` is that of the right half, from the top of the line of symmetry round to its foot."""
    supports = [{"line": [outline[0], outline[-1]], "type": "roller"}, {"line": outline[-3:]}]
    return (
        one_soil(outline, soil, supports=supports, **half, **tables),
        one_soil([*outline[1:-1], *mirrored(outline[1:-1])[::-1]], soil, **whole, **tables),
    )


def on_a_grid(reverse=False):
    """A bank on soft clay. If the grid of its half could pull out, that half would be a quarter weaker."""
    materials = {
        "fill": {"unit_weight": 20, "cohesion": 10, "friction_angle": 30},
        "clay": {"unit_weight": 16, "cohesion": 10},
    }
    surface, layers = [(0, 3), (2, 3), (8, 0), (16, 0)], [{"material": "fill"}, {"material": "clay", "top": 0}]
    supports = [{"line": [(0, 3), (0, -3)], "type": "roller"}, {"line": [(0, -3), (16, -3), (16, 0)]}]
    return tuple(
        ublim.Problem(
            materials=materials,
            ground={"surface": own, "base": -3, "layers": layers},
            supports=held,
            reinforcement=[{"line": [(left, 0), (7.9, 0)][:: -1 if reverse else 1], "capacity": 150, "bond": 15}],
        )
        for own, held, left in ((surface, supports, 0), (mirrored(surface)[:0:-1] + surface[1:], [], -7.9))
    )


@pytest.mark.parametrize("reverse", [False, True])
def test_a_grid_that_ends_on_the_line_of_symmetry(reverse):
    assert_agree(*(bracket(each, 4) for each in on_a_grid(reverse)))


def pulled_plate(reverse):
    """A plate that is pulled off a block by a bar, whose other end is on the line of symmetry."""
    block = {"name": "plate", "line": [(2, 0), (2, 1)], "free": ["x"]}
    bar = {"line": [(2, 0.5), (0, 0.5)], "head": "plate", "capacity": 30, "bond": 1}
    loads = [{"name": "pull", "body": "plate", "force": (1, 0)}]
    supports = [{"line": [(0, 0), (0, 1)], "type": "roller"}, {"line": [(0, 0), (1.5, 0)]}]
    tables = {"bodies": [block], "reinforcement": [bar], "loads": loads, "supports": supports}
    problem = one_soil(box(0, 0, 2, 1), {"cohesion": 100, "unit_weight": 0}, analysis=factor_on("pull"), **tables)
    return transformed(problem, mirror=reverse)


@pytest.mark.usefixtures("two_rounds")
@pytest.mark.parametrize("method", ["bracket", "dlo", "blocks"])
@pytest.mark.parametrize("reverse", [False, True])
def test_a_tie_through_the_line_of_symmetry_breaks_and_does_not_pull_out(method, reverse):
    """Its bond alone would hold 2."""
    result = ublim.solve(pulled_plate(reverse), method)
    assert (result.lower or 0) <= 30 <= result.upper <= 30.3


def test_a_tie_is_not_held_in_an_earthquake_and_is_in_doubt_between_two_rollers():
    half, _ = on_a_grid()
    shaken = build_section(changed(half, seismic={"kh": 0.1}))
    assert (shaken.bars.anchored.any(), "half_model_shaken" in [each.code for each in shaken.notices]) == (False, True)
    sides = [{"line": [(x, -4), (x, 0)], "type": "roller"} for x in (0, 8)]
    bar = {"line": [(0, -1), (4, -1)], "capacity": 30, "bond": 1}
    both = one_soil(box(0, -4, 8, 0), CLAY, supports=[*sides, {"line": [(0, -4), (8, -4)]}], reinforcement=[bar])
    assert "bar_may_go_on" in [each.code for each in build_section(both).notices]


@pytest.mark.usefixtures("two_rounds")
def test_slip_lines_take_a_grid_that_starts_on_the_line_of_symmetry():
    half, _ = on_a_grid()
    lower, upper = bracket(half, 3)
    assert lower <= ublim.solve(half, "dlo").upper <= 1.1 * upper


@given(member=st.sampled_from(["bodies", "walls"]), moment=steps(20, 60, 20))
def test_a_footing_or_a_slab_that_ends_on_the_line_of_symmetry(member, moment):
    def loaded(left):
        slab = {"name": "slab", "line": [(left, 0), (2, 0)]} | ({"plastic_moment": moment} if member == "walls" else {})
        loads = [
            {"name": "load", "body": "slab", "force": (0, -100), "at": (x, 0)} for x in (1.5, -1.5)[: 1 - left // 2]
        ]
        return {member: [slab], "loads": loads}

    pair = half_and_whole(CLAY, [(0, 0), (8, 0), (8, -4), (0, -4)], loaded(0), loaded(-2), analysis=factor_on("load"))
    # The whole footing may tip either way, so it is held level as the half is.
    whole = changed(pair[1], restraints=[{"on": "slab", "at": (0, 0), "fixes": ["x", "rotation"]}])
    assert_agree(bracket(pair[0], 4), bracket(whole, 4))


@given(level=st.sampled_from([-30, -1.5, 0, 20]), space=st.sampled_from(["plane", "axisymmetric"]), ru=st.booleans())
def test_an_embedded_base_in_shansep_clay_and_in_its_profile(level, space, ru):
    """The strength must be the same all over, so no solve is needed."""
    law = {"unit_weight": 17, "saturated_unit_weight": 18, "shansep": {"ratio": 0.25, "exponent": 0.8, "pop": 30}}
    tables = {"space": space, "water": {"table": [(0, level), (12, level)]}}
    free = one_soil(box(0, -9, 12, 0), law | ({"ru": 0.3} if ru else {}), **tables)
    shapes = box(0, -3, 3, 1), [(5, -6), (8, -6), (7, -4), (6, -4)]
    built = changed(free, bodies=[{"name": str(each), "polygon": each, "unit_weight": 24} for each in shapes])
    points = np.array([(1, -3.2), (2.9, -8), (6.5, -6.1), (5.2, -7), (6.5, -2), (10, -5)])

    def strengths(problem):
        section = build_section(problem)
        local = section.frame.to_local(points)
        zones = [
            next(k for k, zone in enumerate(section.zones) if zone.contains(shapely.Point(each))) for each in local
        ]
        return section.soils.at(np.array(zones), local)[:, 0] * section.frame.stress

    assert strengths(built) == pytest.approx(strengths(free), rel=1e-6)


@given(kh=steps(0.1, 0.2, 0.05), kv=steps(-0.1, 0.1, 0.1), on=st.sampled_from([(), ("seismic",)]))
def test_a_load_with_mass_and_a_heavy_body(kh, kv, on):
    """A weight on a footing, at the height of the block's centre."""
    tables = {"analysis": factor_on(*on) if on else {}, "seismic": {"kh": kh, "kv": kv, "direction": "left"}}
    heavy = {"name": "block", "polygon": box(-1, 0, 1, 3), "unit_weight": 20}
    load = {"body": "block", "force": (0, -120), "at": (0, 1.5), "mass": True}
    ground, soil = box(-6, -3, 6, 0), {"unit_weight": 0, "cohesion": 25}
    assert_agree(
        bracket(one_soil(ground, soil, bodies=[heavy], **tables), 2),
        bracket(one_soil(ground, soil, bodies=[heavy | {"unit_weight": 0}], loads=[load], **tables), 2),
    )


@pytest.mark.parametrize("way", [-1, 1])
def test_a_surcharge_with_mass_and_its_shear(way):
    def loading(**load):
        seismic = {"kh": 0.2, "kv": 0.1, "direction": "left" if way < 0 else "right"}
        loads = [{"line": [(-2, 0), (2, 0)], "pressure": (10, 10)} | load]
        return build_section(one_soil(box(-6, -3, 6, 0), CLAY, loads=loads, seismic=seismic)).fixed.tractions

    assert loading(mass=True) == pytest.approx(loading(traction=(2 * way, -1)))


@given(depth=steps(2, 3, 0.5), member=st.sampled_from(["walls", "bodies"]), way=st.sampled_from([-1, 1]))
def test_westergaard_s_pressure_and_its_force(depth, member, way):
    """Westergaard (1933): 7/12 kh γw H², at 0.4 H above the bed."""
    seismic = {"kh": 0.2, "direction": "left" if way < 0 else "right"}
    force = {"body": "wall", "force": (way * 7 / 12 * 0.2 * WATER * depth**2, 0), "at": (0, 0.4 * depth)}
    moving = flood_wall(CLAY, depth, member=member, seismic=seismic | {"hydrodynamic": True})
    assert_agree(bracket(moving, 2), bracket(flood_wall(CLAY, depth, member=member, seismic=seismic, loads=[force]), 2))


@given(depth=steps(0.3, 0.5, 0.1), water=st.sampled_from(["table", "seepage", "river"]), mirror=st.booleans())
def test_an_unplanned_excavation_and_a_deeper_cut(depth, water, mirror):
    def cut(floor, **design):
        place = mirrored if mirror else list
        level = 1 if water == "river" else floor
        heads = [
            {"line": place([(0, 3), (12, 3)]), "level": 3},
            {"line": place([(-8, floor), (0, floor)]), "level": floor},
        ]
        table = {"table": place([(-8, level), (0, level), (0, 2), (12, 2)])}
        return one_soil(
            place([(-8, -8), (12, -8), (12, 3), (0, 3), (0, floor), (-8, floor)]),
            {"unit_weight": 19, "friction_angle": 32, "permeability": 1e-5},
            walls=[{"name": "wall", "line": place([(0, 3), (0, -4)]), "plastic_moment": 300}],
            supports=[{"line": place([(-8, floor), (-8, -8), (12, -8), (12, 3)])}],
            loads=[{"line": place([(-8, floor), (-3, floor)]), "pressure": 5}],
            design={"approach": "DA1-2"} | design,
            **({"seepage": {"heads": heads}} if water == "seepage" else {"water": table}),
        )

    dug, drawn = read_scenarios(cut(0, unplanned_excavation={"depth": depth})), read_scenarios(cut(-depth))
    first, second = (each.combinations["DA1-2"] for each in (dug, drawn))
    assert first.area == pytest.approx(second.area)
    for own, other in zip(*(each.sources for each in (first, second)), strict=True):
        totals = [
            (each.loading.tractions.mean(axis=1) * section.lengths[:, None]).sum(axis=0)
            for each, section in ((own, first), (other, second))
        ]
        assert totals[0] == pytest.approx(totals[1], abs=1e-9)
    assert first.soils.greatest_pore == pytest.approx(second.soils.greatest_pore, rel=2e-3)
    # The two seepages are found on meshes of their own.
    assert [each.gradient for each in dug.design_lifts] == pytest.approx(
        [each.gradient for each in drawn.design_lifts], rel=0.01
    )
