"""Two statements of one problem. Two true brackets of one answer overlap, however wide."""

import ezdxf
import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st
from problems import box, changed, factor_on, one_soil, transformed
from random_sections import steps
from twins import FOOT, PSF, assert_agree, bracket, drained, earthquakes, interfaces, mirrored, soils

import ublim
from ublim.section.build import build_section

WATER = 9.81


@given(
    kind=st.sampled_from(["tunnel", "flooded tunnel", "cofferdam", "caisson", "culvert"]),
    soil=soils,
    level=steps(-3, 2.5, 0.5),
    size=steps(1.5, 3, 0.5),
    kv=steps(-0.1, 0.2, 0.1),
    past=st.booleans(),
    interface=interfaces,
)
def test_half_and_whole(kind, soil, level, size, kv, past, interface):
    """Each is given as the right half: its outline from the axis's top round to its foot, and its rollers."""
    ground, rollers, holes, water = [(0, 0), (14, 0), (14, -12), (0, -12)], [[(0, 0), (0, -12)]], [], {}
    half, whole = {}, {}
    if "tunnel" in kind:
        holes, rollers = [box(-size, -7, size, -4)], [[(0, 0), (0, -4)], [(0, -7), (0, -12)]]
        water = {"wet": [(1, -5)]} if "flooded" in kind else {}
    elif kind == "cofferdam":
        ground[:1], rollers = [(0, -3), (size, -3), (size, 0)], [[(0, -3), (0, -12)]]
        wall, prop = [(size, 3), (size, -6)], {"at": (size, 1), "fixes": ["x"]}
        half = {"bodies": [{"name": "a", "line": wall, "interface": interface}], "restraints": [prop | {"on": "a"}]}
        whole = {
            "bodies": [*half["bodies"], {"name": "b", "line": mirrored(wall), "interface": interface}],
            "restraints": [*half["restraints"], {"on": "b", "at": (-size, 1), "fixes": ["x"]}],
        }
        water = {"dry": [(0.5, -2.9)]}
    else:
        body = {"name": "a", "free": ["y"], "interface": interface, "unit_weight": 24}
        if kind == "culvert":
            ground[:1], rollers = [(0, -3), (size, -3), (size, 0)], [[(0, -3), (0, -12)]]
            water = {"dry": [(0.5, -2)]}
        half, whole = ({"bodies": [body | {"polygon": box(left, 0, size + 1, 2)}]} for left in (0, -size - 1))

    def problem(outline, holes, supports, left, tables):
        table = {"table": [(left, level), (14, level)]} | water
        return one_soil(outline, soil, holes, supports=supports, water=table, seismic={"kv": kv}, **tables)

    notch = [(0, -7), (size, -7), (size, -4), (0, -4)] * len(holes)
    sides = [{"line": [(14, 0), (14, -12), (0, -12)]}, *({"line": each, "type": "roller"} for each in rollers)]
    assert_agree(
        bracket(problem([*ground, *notch], [], sides, -14 * past, half)),
        bracket(problem([*ground[1:-1], *mirrored(ground[1:-1])[::-1]], holes, [], -14, whole)),
    )


@given(
    soil=soils,
    dredged=steps(0, 3),
    levels=st.tuples(steps(0, 3, 0.5), steps(-4, 1, 0.5)),
    propped=st.booleans(),
    seismic=earthquakes,
    interface=interfaces,
)
def test_line_and_thin_polygon(soil, dredged, levels, propped, seismic, interface):
    """A sheet pile with water at two levels. A thickness of 1% of its embedment adds under 2% by bearing at its toe."""

    def problem(shape, half):
        return one_soil(
            [(-14, -12), (14, -12), (14, -dredged), (half, -dredged), (half, 0), (-14, 0)][: 6 if dredged else 4]
            + [(-14, 0)] * (not dredged),
            soil,
            bodies=[{"name": "pile", "interface": interface} | shape],
            restraints=[{"on": "pile", "at": (0, 2), "fixes": ["x"]}] * propped,
            water={"table": [(-14, levels[0]), (0, levels[0]), (0, levels[1]), (14, levels[1])]},
            loads=[{"body": "pile", "force": (120, 0), "at": (0, 0)}],
            seismic=seismic,
        )

    thin = {"polygon": box(-0.03, -6, 0.03, 3), "unit_weight": 0.6 * soil["unit_weight"]}
    assert_agree(bracket(problem({"line": [(0, -6), (0, 3)]}, 0)), bracket(problem(thin, 0.03), gap=15), within=0.02)


@given(
    soil=drained,
    kind=st.sampled_from(["crack", "blocks", "pile", "wall on the base"]),
    depth=steps(9, 30),
    seismic=earthquakes,
    angle=steps(15, 35),
)
def test_submerged_and_buoyant(soil, kind, depth, seismic, angle):
    """An earthquake acts on the total weight, so the dry twin needs a stronger one. Bodies weigh as the soil does."""

    def problem(weight, **water):
        ground, solid = [(-8, -4), (14, -4), (14, 5), (2, 5), (0, 0), (-8, 0)], {"unit_weight": weight}
        solid["interface"] = {"friction_angle": angle}
        tables = {
            "crack": {"cracks": [{"line": [(4, 5), (4, 3.5)], "filled": bool(water)}]},
            "blocks": {
                "bodies": [
                    solid | {"name": name, "polygon": box(4, low, 6, low + 1)} for name, low in [("a", 5), ("b", 6)]
                ],
                "loads": [{"body": "b", "force": (-3, 0), "at": (5, 6)}],
            },
            "pile": {"bodies": [{"name": "pile", "line": [(1, -2), (1, 7)]}]},
            "wall on the base": {"bodies": [solid | {"name": "wall", "polygon": box(-8, -4, -6.5, 0)}]},
        }[kind]
        shaking = seismic | {key: seismic[key] * soil["unit_weight"] / weight for key in ("kh", "kv")}
        return one_soil(ground, soil | {"unit_weight": weight}, seismic=shaking, **tables, **water)

    submerged = problem(soil["unit_weight"], water={"table": [(-9, depth), (14, depth)]})
    assert_agree(bracket(submerged), bracket(problem(soil["unit_weight"] - WATER)))


@given(
    soil=soils,
    level=steps(1, 7),
    past=st.booleans(),
    thick=st.booleans(),
    hinged=st.booleans(),
    seismic=earthquakes,
    interface=interfaces,
)
def test_a_reaction_and_the_same_force_as_a_load(soil, level, past, thick, hinged, seismic, interface):
    """Pushed with its lower bound the wall has a safety factor of at least 1, and with its upper at most 1."""
    shape = {"polygon": box(-0.5, 0, 0, 5), "unit_weight": 24} if thick else {"line": [(0, 0), (0, 5)]}
    wall = {"name": "wall", "free": ["x", "y", "rotation"] if hinged else ["x"], "interface": interface} | shape
    ground = one_soil(
        box(0, 0, 20, 5),
        soil,
        supports=[{"line": [(0, 0), (20, 0), (20, 5)]}],
        bodies=[wall],
        restraints=[{"on": "wall", "at": (0, 0), "fixes": ["x", "y"]}] * hinged,
        water={"table": [(-3 * past, level), (20, level)]},
        seismic=seismic,
    )
    moved = changed(ground, analysis={"find": "reaction", "on": ["wall"]}, bodies=[wall | {"velocity": (1, 0)}])
    # The wall's own inertia is a part of its reaction.
    inertia = thick * 60 * seismic["kh"] * (1 if seismic["direction"] == "right" else -1)
    safe, unsafe = (
        bracket(changed(ground, loads=[{"body": "wall", "force": (each - inertia, 0)}])) for each in bracket(moved, 4)
    )
    assert unsafe[0] <= 1 <= safe[1]


@given(
    form=st.sampled_from(["profile", "grid", "upright grid", "pore profile", "pore grid"]),
    soil=drained,
    other=steps(4, 40),
    step=steps(-2, 4, 0.5).map(lambda level: level + 0.25),
    level=steps(-1, 6),
    seismic=earthquakes,
)
def test_a_step_and_two_materials(form, soil, other, step, level, seismic):
    ground = shapely.Polygon([(-8, -4), (14, -4), (14, 5), (3, 5), (0, 0), (-8, 0)])
    first, second, water = soil, soil | {"cohesion": other}, {"table": [(-8, level), (14, level)]}
    above, below = (0, other) if "pore" in form else (soil["cohesion"], other)
    rows = [(5, above), (step, above), (step, below), (-4, below)]
    varying = {"profile": [(5 - y, value) for y, value in rows], "datum": 5}
    if "grid" in form:
        varying = {"grid": [(x, y, value) for y, value in rows for x in (-8, 14)]}
    if "upright" in form:
        varying = {"grid": [(x, y, value) for x, value in [(14, above), *rows[1:3], (-8, below)] for y in (-4, 5)]}
    stepped = (soil | {"cohesion": varying}, water)
    if "pore" in form:
        first, second, water = soil | {"ru": 0}, soil, {"pore_pressure": other / 4}
        scaled = {
            key: np.array(each) * [*[1] * (len(each[0]) - 1), 0.25] if key != "datum" else each
            for key, each in varying.items()
        }
        stepped = (soil, {"pore_pressure": scaled})
    knife = shapely.box(step, -9, 99, 99) if "upright" in form else shapely.box(-99, step, 99, 99)
    regions = [
        {"material": name, "polygon": shapely.get_coordinates(part)[:-1]}
        for name, part in (("first", ground & knife), ("second", ground - knife))
    ]
    tables = {"seismic": seismic, "bodies": [{"name": "pad", "polygon": box(5, 5, 7, 6), "unit_weight": 24}]}
    assert_agree(
        bracket(one_soil(shapely.get_coordinates(ground)[:-1], stepped[0], water=stepped[1], **tables)),
        bracket(ublim.Problem(materials={"first": first, "second": second}, regions=regions, water=water, **tables)),
    )


@given(
    soil=st.one_of(soils, st.just({"friction_angle": 34, "unit_weight": 19})),
    level=steps(0, 4),
    seismic=earthquakes,
    on=st.sampled_from([None, "crane", "seismic"]),
    mirror=st.booleans(),
)
def test_kilopascals_pascals_and_pounds(soil, level, seismic, on, mirror):
    """Two blocks that retain ground with a skin and a line load. The remarks must be the same too."""
    block = {"unit_weight": 24, "interface": {"friction_angle": 30}}
    problem = one_soil(
        [(-7, -4), (12, -4), (12, 3), (2.5, 3), (2.5, 0), (-7, 0)],
        soil,
        analysis=factor_on(on) if on else {},
        bodies=[
            block | {"name": "low", "polygon": box(0, -1, 2.5, 1.5)},
            block | {"name": "top", "polygon": box(0.5, 1.5, 2.5, 3)},
        ],
        loads=[{"name": "crane", "force": (0, -20), "at": (4.5, 3), "width": 1}],
        water={"table": [(-7, level / 2), (1, level / 2), (1, level * 0.7), (12, level * 0.7)]},
        skin={"depth": 0.5, "cohesion": 8},
        seismic=seismic | {"kh": seismic["kh"] + 0.02},
    )
    pascals = transformed(problem, stress=1000, mirror=mirror)
    pounds = changed(transformed(problem, length=1 / FOOT, stress=1 / PSF), units="US")
    sections = [build_section(each) for each in (problem, pascals, pounds)]
    assert len({(len(each.notes), len(each.warnings)) for each in sections}) == 1
    assert_agree(*(bracket(each, gap=25) for each in (problem, pascals, pounds)))


@given(upper=soils, lower=soils, left=steps(-2, 3), right=steps(-2, 6), level=steps(-1, 3), seismic=earthquakes)
def test_layers_regions_and_a_drawing(tmp_path_factory, upper, lower, left, right, level, seismic):
    surface, top = [(-8, 0), (0, 0), (6, 5), (16, 5)], [(-8, left + 0.2), (16, right + 0.2)]
    ground, below = shapely.Polygon([*surface, (16, -5), (-8, -5)]), shapely.Polygon([*top, (16, -5), (-8, -5)])
    parts = [
        (name, each) for name, own in (("a", ground - below), ("b", ground & below)) for each in shapely.get_parts(own)
    ]
    document = ezdxf.new(units=4)
    document.modelspace().add_lwpolyline(1000 * shapely.get_coordinates(ground))
    for line in shapely.get_parts(shapely.LineString(top) & ground):
        document.modelspace().add_line(*1000 * shapely.get_coordinates(line)[[0, -1]])
    for name, part in parts:
        document.modelspace().add_text(name, height=1).set_placement(1000 * np.array(part.point_on_surface().coords[0]))
    document.saveas(path := tmp_path_factory.mktemp("drawing") / "a.dxf")
    tables = {"materials": {"a": upper, "b": lower}, "water": {"table": [(-8, level), (16, level)]}, "seismic": seismic}
    ways = [
        {"ground": {"surface": surface, "base": -5, "layers": [{"material": "a"}, {"material": "b", "top": top}]}},
        {"regions": [{"material": name, "polygon": shapely.get_coordinates(each)[:-1]} for name, each in parts]},
        {"geometry": {"file": path}},
    ]
    assert_agree(*(bracket(ublim.Problem(**tables | each)) for each in ways))


@given(surface=steps(10, 40), gradient=steps(0, 4), nkt=steps(10, 20), units=st.sampled_from(["SI", "US"]))
def test_a_gradient_and_soundings_of_it(tmp_path_factory, surface, gradient, nkt, units):
    length, stress = (1, 1) if units == "SI" else (1 / FOOT, 1 / PSF)
    path, weight = tmp_path_factory.mktemp("cone") / "a.csv", 17 * stress / length
    rows = [f"{z:g};{nkt * (surface + gradient * z) + 17 * z:g}" for z in np.arange(0, 7, 0.125)]
    path.write_text("Depth [m];qt [kPa]\n" + "\n".join(rows))
    cone = {"cone": path, "nkt": nkt, "unit_weight": weight, "datum": 0, "design_line": {"length": 2 * length}}
    linear = {"value": surface * stress, "gradient": gradient * stress / length, "datum": 0}
    tables = {
        "units": units,
        "analysis": {"find": "reaction", "on": ["pad"]},
        "bodies": [{"name": "pad", "line": [(-length, 0), (length, 0)], "velocity": (0, -1)}],
    }
    ground = length * np.array(box(-6, -5, 6, 0))
    ways = [linear, cone, cone | {"soundings": [{"x": -length}, {"x": 3 * length}]}]
    assert_agree(*(bracket(one_soil(ground, {"unit_weight": weight, "cohesion": each}, **tables)) for each in ways))
