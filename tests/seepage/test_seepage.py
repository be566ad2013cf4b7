"""Steady seepage against exact solutions, and as it is read, enclosed and saved."""

import json
import math

import numpy as np
import pytest
from problems import box, changed, one_soil
from scipy.special import ellipk

import ublim
from ublim.meshing.sizes import first_sizes
from ublim.meshing.triangulate import triangulate
from ublim.report.forces import forces_on_bodies
from ublim.results.seepage import discharge_of
from ublim.section import flows, plan
from ublim.section.build import build_section
from ublim.seepage import network

SOIL = {"unit_weight": 20, "cohesion": 60, "friction_angle": 30, "permeability": 1}
WATER = 9.81
# What is asked of a discharge; and of an exit, as a share of the height.
DISCHARGE, EXIT = 0.005, 0.01


def head(start, end, level):
    return {"line": [start, end], "level": level}


def dam(length=10, upstream=10, downstream=2, soil=SOIL, **tables):
    top = 1.1 * upstream
    heads = [head((0, 0), (0, top), upstream), head((length, 0), (length, top), downstream)]
    tables = {"supports": [{"line": [(0, 0), (length, 0)]}], "seepage": {"heads": heads}} | tables
    return one_soil(box(0, 0, length, top), soil, **tables)


def layer(gap=0, soil=SOIL, **tables):
    """Ten thick, with 3 of head across what parts its two halves."""
    heads = [head((-70, 0), (-gap / 2, 0), 3), head((gap / 2, 0), (70, 0), 0)]
    return one_soil(box(-70, -10, 70, 0), soil, **{"seepage": {"heads": heads}} | tables)


def pile(depth=5):
    return {"name": "pile", "line": [(0, -depth), (0, 4)]}


def confined(modulus):
    """The discharge of `layer` by conformal mapping."""
    return 3 * ellipk(1 - modulus**2) / (2 * ellipk(modulus**2))


@pytest.mark.parametrize(
    ("length", "upstream", "downstream", "exit_height"),
    [
        (0.5, 1, 0.5, 0.662382),
        (16, 24, 4, 12.705914),
        (10, 10, 2, 3.939593),
        (5, 10, 2, 6.344551),
        (0.5, 1, 0, 0.631762),
        (1, 1, 0, 0.368238),
        (2, 1, 0, 0.185611),
    ],
)
def test_a_rectangular_dam(length, upstream, downstream, exit_height):
    """Charny's discharge, and the exit from Polubarinova-Kochina's integrals."""
    found = discharge_of(dam(length, upstream, downstream))
    assert found.discharge == pytest.approx((upstream**2 - downstream**2) / (2 * length), rel=DISCHARGE)
    assert found.outflow == pytest.approx(found.discharge, rel=1e-5)
    assert found.exits[0].highest == pytest.approx((length, exit_height), abs=EXIT * upstream)


def test_an_anisotropic_dam_is_a_shorter_one():
    found = discharge_of(dam(100, soil=SOIL | {"permeability": (100, 1)}))
    assert found.discharge == pytest.approx(48, rel=DISCHARGE)
    assert found.exits[0].highest[1] == pytest.approx(3.939593, abs=EXIT * 10)


@pytest.mark.parametrize("contrast", [1e-6, 1e6])
def test_a_dam_of_two_soils_in_series(contrast):
    """Charny's proof holds for upright zones, with their lengths over their permeabilities."""
    regions = [{"material": "soil", "polygon": box(0, 0, 4, 11)}, {"material": "other", "polygon": box(4, 0, 10, 11)}]
    problem = changed(dam(), materials={"soil": SOIL, "other": SOIL | {"permeability": contrast}}, regions=regions)
    assert discharge_of(problem).discharge == pytest.approx(48 / (4 + 6 / contrast), rel=DISCHARGE)


@pytest.mark.parametrize(("depth", "table"), [(1, "bodies"), (5, "walls"), (9, "bodies")])
def test_under_a_sheet_pile(depth, table):
    modulus = math.sin(math.pi * depth / 20)
    found = discharge_of(layer(**{table: [pile(depth) | {"plastic_moment": 100} if table == "walls" else pile(depth)]}))
    assert found.discharge == pytest.approx(confined(modulus), rel=DISCHARGE)
    # It is averaged over a tenth of the shortest pile's depth.
    assert found.exits[0].gradient == pytest.approx(0.3 * math.pi / (4 * modulus * ellipk(modulus**2)), rel=0.01)


@pytest.mark.parametrize("base", [5, 40])
def test_under_a_weir(base):
    """By antisymmetry the mean head under it is half, and the pond presses on its face alone."""
    problem = layer(base, bodies=[{"name": "weir", "polygon": box(-base / 2, 0, base / 2, 4), "unit_weight": 0}])
    assert discharge_of(problem).discharge == pytest.approx(confined(math.tanh(math.pi * base / 40)), rel=DISCHARGE)
    forces = forces_on_bodies(problem, build_section(problem))["weir"]
    total = np.array([each.parts[:2] for each in forces], dtype=float).sum(axis=0)
    assert total == pytest.approx([WATER * 4.5, WATER * 1.5 * base], rel=DISCHARGE)


@pytest.mark.parametrize("top", [3, 4, 6.5, 12])
@pytest.mark.parametrize("lean", [0, 0.3])
@pytest.mark.parametrize("table", ["bodies", "walls"])
def test_the_pond_presses_on_a_wall_up_to_its_level(table, lean, top):
    wall = {"name": "pile", "line": [(0, -5), (0, 0), (lean * top, top)]}
    problem = layer(**{table: [wall | {"plastic_moment": 100} if table == "walls" else wall]})
    forces = {each.source: each.parts for each in forces_on_bodies(problem, build_section(problem))["pile"]}
    # The table of forces has four digits.
    assert np.array(forces["open water"][:2], float) == pytest.approx([WATER * 4.5, -WATER * 4.5 * lean], rel=1e-3)


def test_a_head_on_a_lining_has_its_water_behind_that():
    problem = dam(bodies=[{"name": "lining", "line": [(0, 0), (0, 11)], "free": ["x"]}])
    forces = forces_on_bodies(problem, build_section(problem))["lining"]
    assert [float(each.parts[0]) for each in forces] == pytest.approx([WATER * 50, -WATER * 50], rel=1e-3)


def test_water_that_is_lost_between_the_nodes_of_a_wall_is_refused(monkeypatch):
    monkeypatch.setattr(plan, "split_for_heads", lambda reading, stretches, faces, joints: faces)
    with pytest.raises(ublim.InputError, match="water cannot be placed"):
        build_section(layer(walls=[pile() | {"plastic_moment": 100}]))


def test_kozenys_drain():
    """The upstream face is the confocal parabola, so q = k y0 and the free surface lands y0/2 along the drain."""
    rise, height = 2, 10
    y = np.linspace(0, height, 30)
    face = np.column_stack([-(height**2 / rise - y**2 * rise / height**2) / 2, y]).tolist()
    seepage = {"heads": [{"line": face, "level": height}], "drains": [{"line": [(0, 0), (6, 0)]}]}
    found = discharge_of(
        one_soil([*face, (6, height), (6, 0)], SOIL, supports=[{"line": [face[0], (6, 0)]}], seepage=seepage)
    )
    assert found.discharge == pytest.approx(rise, rel=DISCHARGE)
    assert found.exits[0].highest == pytest.approx((rise / 2, 0), abs=EXIT * height)


@pytest.mark.parametrize("soil", [SOIL, SOIL | {"cohesion": 0}])
@pytest.mark.parametrize("problem", [dam, lambda soil: layer(soil=soil, bodies=[pile()])])
def test_the_planes_enclose_the_pore_pressure(problem, soil):
    section = build_section(problem(soil=soil))
    mesh, weights = triangulate(section, first_sizes(section, 60, 2)), np.random.default_rng(0).dirichlet([0.7] * 3, 60)
    pore = section.soils.pore[0]
    inside = pore.at((weights @ mesh.corners).reshape(-1, 2)).reshape(len(mesh.areas), -1)
    low, high = (each @ weights.T for each in pore.envelope(mesh.corners))
    assert (low <= inside + 1e-9).all()
    assert (high >= inside - 1e-9).all()
    # They are of use only if they are close, also beside the pile.
    assert mesh.areas @ (high - low).mean(axis=1) < 0.1 * mesh.areas @ inside.mean(axis=1)


def test_a_saved_result_keeps_its_own_field(tmp_path, monkeypatch, small_pictures):
    result = ublim.solve(dam(), gap=15)
    result.save(tmp_path)
    assert json.loads((tmp_path / "result.json").read_text("utf-8"))["seepage"]["discharge"] == result.seepage.discharge
    assert (tmp_path / "seepage.png").is_file()
    monkeypatch.setattr(flows, "_SOLVED", {})
    monkeypatch.setattr(flows, "_solve", None)
    saved = ublim.load_result(tmp_path)
    assert (saved.lower, saved.upper, saved.seepage, saved.problem) == (
        result.lower,
        result.upper,
        result.seepage,
        dam(),
    )


def test_a_changed_copy_does_not_keep_the_field():
    problem = dam()
    discharge_of(problem)
    copy = problem.model_copy(update={"materials": {"soil": ublim.Material(**SOIL | {"permeability": 3})}})
    assert discharge_of(copy).discharge == pytest.approx(3 * 4.8, rel=DISCHARGE)


def test_seepage_that_does_not_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(network, "_MOST_STEPS", 2)
    with pytest.raises(ublim.InputError, match=r"seepage.*did not converge"):
        build_section(dam(upstream=9.5))


def heads(*given, **more):
    return {"seepage": {"heads": given} | more}


LEFT, RIGHT = head((0, 0), (0, 11), 10), head((10, 0), (10, 11), 2)
BAD = {
    "no head": (heads(), "too few entries"),
    "no wet head": (heads(LEFT | {"level": -1}), "no water enters"),
    "a head off the outline": (heads(head((1, 1), (1, 9), 10)), "not on the outline"),
    "two heads on one line": (heads(LEFT, LEFT | {"level": 8}), "overlaps seepage.heads"),
    "two levels that meet": (heads(LEFT, head((0, 0), (5, 0), 3)), "meets another level"),
    "a drain in the air": (heads(LEFT, drains=[{"line": [(8, 1), (12, 1)]}]), "leaves the soil"),
    "a drain under a pond": (heads(LEFT, drains=[{"line": [(0, 1), (0, 2)]}]), "under the water of a head"),
    "no permeability": ({"soil": SOIL | {"permeability": None}}, "permeability.*missing"),
    "none that passes": ({"soil": SOIL | {"permeability": 0}}, "permeability.*too small"),
    "a table too": ({"water": {"table": [(0, 5), (10, 5)]}}, "contradicts"),
    "a crack": ({"cracks": [{"line": [(5, 11), (5, 9)]}]}, "cannot be used with"),
}


@pytest.mark.parametrize(("tables", "message"), BAD.values(), ids=BAD)
def test_bad_seepage_is_refused(tables, message):
    with pytest.raises(ublim.InputError, match=message):
        build_section(dam(**tables))


SAID = {
    "pond_not_held": lambda: dam(**heads(LEFT | {"level": 12}, RIGHT)),
    "idle_head": lambda: dam(**heads(LEFT, RIGHT | {"level": -2})),
    "idle_permeability": lambda: dam(seepage=None),
    "soil_cut_off": lambda: layer(bodies=[pile(10)], **heads(head((-70, 0), (0, 0), 3))),
    "seepage_unsettled": lambda: layer(**heads(head((-70, 0), (0, 0), 3))),
}


@pytest.mark.parametrize("code", SAID)
def test_doubtful_seepage_gets_a_warning(code):
    assert code in {each.code for each in build_section(SAID[code]()).notices}
    assert not build_section(dam()).warnings


@pytest.mark.parametrize(("left", "beyond"), [(0, None), (-15, 0), (-15, 4.05)], ids=["edge", "lower", "submerged"])
def test_water_may_run_over_a_wall_only_to_ground_of_its_own_head(left, beyond):
    ponds = [head((0, 0), (15, 0), 4.05), *([] if beyond is None else [head((left, 0), (0, 0), beyond)])]
    wall = {"name": "wall", "line": [(0, -6), (0, 4)]}
    problem = one_soil(box(left, -6, 15, 0), SOIL, bodies=[wall], **heads(*ponds))
    if beyond == 4.05:
        assert build_section(problem).fixed.on_bodies[0, 0] == pytest.approx(0, abs=1e-9)
    else:
        with pytest.raises(ublim.InputError, match="runs over the top"):
            build_section(problem)


def test_a_time_limit_leaves_out_the_finer_meshes_and_says_so():
    problem = dam(length=9.37)
    hurried = ublim.solve(problem, time_limit=1e-3)
    assert "seepage_hurried" in [each.code for each in hurried.notices]
    assert "seepage_hurried" not in [each.code for each in ublim.solve(problem, gap=50).notices]
