"""Two statements of one problem with walls, struts, anchors or piles."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from problems import changed, factor_on, one_soil, transformed
from random_sections import steps
from structures import divided, excavation, held
from twins import FOOT, PSF, assert_agree, bracket, drained, earthquakes, interfaces, mirrored, soils

import ublim

tables = st.sampled_from(
    [None, [(-16, -1), (22, -1)], [(-16, 0), (0, 0), (0, 3), (22, 3)], [(-16, 2), (22, 2)], [(-16, 40), (22, 40)]]
)


def wet(table):
    return {} if table is None else {"water": {"table": table}}


@given(
    soil=soils,
    toe=st.sampled_from([-1.5, -4, -12]),
    table=tables,
    seismic=earthquakes,
    interface=interfaces,
    support=st.sampled_from(["strut", "anchor", "restraint"]),
)
def test_a_very_strong_wall_and_a_rigid_body(soil, toe, table, seismic, interface, support):
    line, weight = [(0, 5), (0, toe)], 3 * (5 - toe)
    own = {
        "strut": {"struts": [{"line": [(0, 3), (-4, 4)], "compression": 40}]},
        "anchor": {
            "reinforcement": [{"line": [(0, 3), (12, 0)], "head": "wall", "free_length": 6, "capacity": 60, "bond": 9}]
        },
        "restraint": {"restraints": [held("wall", (0, 3), ["x"])]},
    }[support] | wet(table)
    shared = {"name": "wall", "line": line, "interface": interface}
    force = weight * np.array([seismic["kh"] * (1 if seismic["direction"] == "right" else -1), -1 - seismic["kv"]])
    wall = excavation(soil, walls=[shared | {"plastic_moment": 1e9, "weight": 3}], seismic=seismic, **own)
    body = excavation(soil, bodies=[shared], loads=[{"body": "wall", "force": force}], seismic=seismic, **own)
    assert_agree(bracket(wall), bracket(body))


@given(soil=soils, toe=steps(-3, 0, 1.5), level=steps(-2, 0, 1), seismic=earthquakes)
def test_a_very_weak_wall_and_none(soil, toe, level, seismic):
    """It is rough and bonded, or it would be a plane of weakness. What it has is worth under 0.01%."""
    bare = excavation(soil, seismic=seismic, **wet([(-16, level), (22, level)]))
    weak = dict.fromkeys(("plastic_moment", "axial_capacity", "shear_capacity"), 1e-4)
    wall = {"name": "wall", "line": [(0, 4), (0, toe)], "interface": {"bonded": True}} | weak
    assert_agree(bracket(bare), bracket(changed(bare, walls=[wall])), within=1e-4)


@given(soil=soils, kind=st.sampled_from(["cut", "lining"]), level=steps(-6, -1, 2.5), interface=interfaces)
def test_half_a_structure_and_the_whole(soil, kind, level, interface):
    section = {"plastic_moment": 25, "weight": 2, "interface": interface}
    if kind == "cut":
        outline, line, holes = [(0, -4), (3, -4), (3, 0), (16, 0), (16, -14), (0, -14)], [(3, 0), (3, -7)], []
        walls = [section | {"name": "wall", "line": line}, section | {"name": "other", "line": mirrored(line)}]
        struts = [{"line": [(3, -1), (x, -1)], "compression": 60} for x in (0, -3)]
        half = {"walls": walls[:1], "struts": struts[:1]}
        whole, rollers = {"walls": walls, "struts": struts[1:]}, [[(0, -4), (0, -14)]]
        water = {"table": [(-16, level), (16, level)]}
        halved = outline
    else:
        outline, line = [(0, 0), (16, 0), (16, -14), (0, -14)], [(0, -3), (2, -4), (2.5, -6), (0, -7)]
        ring = [*line, *mirrored(line[-2::-1])]
        restraints = [held("wall", each, ["x", "rotation"]) for each in (line[0], line[-1])]
        half = {"walls": [section | {"name": "wall", "line": line}], "restraints": restraints}
        whole, holes = {"walls": [section | {"name": "wall", "line": ring}]}, [ring[:-1]]
        rollers, water = [[(0, 0), line[0]], [line[-1], (0, -14)]], {"table": [(-16, level), (16, level)]}
        halved = [*outline, *line[::-1]]
    supports = [{"line": each, "type": "roller"} for each in rollers] + [{"line": [(0, -14), (16, -14), (16, 0)]}]
    both = [*outline, *mirrored(outline[-2:0:-1])]
    assert_agree(
        bracket(one_soil(halved, soil, supports=supports, water=water, **half)),
        bracket(one_soil(both, soil, holes, water=water, **whole)),
    )


@given(soil=drained, table=tables, seismic=earthquakes, on=st.sampled_from([(), ("wall", "anchor", "pile")]))
def test_members_in_pounds_mirrored_and_per_unit_length(soil, table, seismic, on):
    def members(spacing, way):
        anchor = {"name": "anchor", "line": [(0, 5), (13, 1)], "head": "wall", "free_length": 7}
        pile = {"name": "pile", "line": [(3, 6), (2, -5)][::way], "plastic_moment": 20 * spacing, "bond": 3 * spacing}
        return {
            "walls": [{"name": "wall", "line": [(0, 6), (0, -5)][::way], "plastic_moment": 120, "weight": 1}],
            "piles": [pile | {"lateral_resistance": 9 * spacing, "base_resistance": 9 * spacing, "spacing": spacing}],
            "reinforcement": [anchor | {"capacity": 90 * spacing, "bond": 25 * spacing, "spacing": spacing}],
        }

    # Both spacings exceed a third of the pile, so that its base bears on the same length.
    problem = excavation(soil, 6, seismic=seismic, analysis=divided(*on), **members(4, 1), **wet(table))
    other = transformed(changed(problem, **members(15, -1)), True, (5e5, 6e3), 1 / FOOT, 1 / PSF)
    assert_agree(bracket(problem), bracket(other))


@given(soil=drained, interface=interfaces)
def test_a_factor_on_members_and_on_gravity_without_cohesion(soil, interface):
    """All the soil's strength then goes with its weight, so multiplying that is dividing the members."""
    wall = {"name": "wall", "line": [(0, 4), (0, -8)], "plastic_moment": 90, "interface": interface}
    struts = [{"name": "prop", "line": [(0, 3), (-3, 3)], "compression": 30}]
    problem = excavation(soil | {"cohesion": 0}, walls=[wall], struts=struts, analysis=divided("wall", "prop"))
    assert_agree(bracket(problem), bracket(changed(problem, analysis=factor_on("gravity"))))


@pytest.mark.parametrize("method", ["bracket", "dlo"])
@pytest.mark.parametrize(("capacity", "bond"), [(100, 300), (900, 20)], ids=["breaks", "pulls out"])
def test_dividing_reinforcement_and_giving_it_divided(method, capacity, bond):
    """At the true factor the two are one problem. Left whole, the reinforcement would give far more."""

    def solved(factor, divided):
        bar = {"capacity": capacity / factor, "bond": bond / factor, "head": {"width": 1.8}, "divided": divided}
        bars = [bar | {"line": [(0, y), (7, y - 1)]} for y in (1, 3)]
        result = ublim.solve(
            excavation({"unit_weight": 18, "cohesion": 10, "friction_angle": 35}, reinforcement=bars), method, gap=5
        )
        return result.lower, result.upper

    lower, upper = solved(1, ["bond", "capacity"])
    assert_agree((lower, upper), solved((lower + upper) / 2, []), within=0.01)
    assert method == "dlo" or solved(1, [])[0] > upper
