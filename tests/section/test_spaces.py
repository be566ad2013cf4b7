"""Round and solid models, as they are read."""

import math

import numpy as np
import pytest
from problems import box, one_soil, soil

import ublim
from ublim.report.forces import forces_on_bodies
from ublim.results.seepage import discharge_of
from ublim.section.build import build_section

ROUND, SOLID = {"space": "axisymmetric"}, {"space": "3d", "extrusion": {"length": 10}}
PAD = {"name": "pad", "line": [(0, 0), (2, 0)]}
BAR = {"line": [(1, -1), (5, -1)], "capacity": 10, "bond": 5}
STRIP = {"line": [(0, 0), (8, 0)], "pressure": 5}


def ground(left=0, material=None, **tables):
    return one_soil(box(left, -4, 8, 0), material or soil(20, 0, 18), **tables)


def on_pad(**load):
    return {"bodies": [PAD], "loads": [{"body": "pad"} | load]}


BAD = {
    "both halves": (ROUND | {"left": -8}, r"regions\[0\].*x is the radius"),
    "a body across the axis": (ROUND | {"bodies": [PAD | {"line": [(-1, 0), (1, 0)]}]}, "x is the radius"),
    "a body along it": (ROUND | {"bodies": [PAD | {"line": [(0, 0), (0, -2)]}]}, "along the axis"),
    "a force across it": (ROUND | {"loads": [{"at": (0, 0), "width": 2, "force": (0, -1)}]}, "across the axis"),
    "kh": (ROUND | {"seismic": {"kh": 0.1}}, "kh.*axisymmetric"),
    "a horizontal force": (ROUND | on_pad(force=(1, -5)), "force.*only move along the axis"),
    "one on the ground": (ROUND | {"loads": [{"at": (3, 0), "width": 2, "force": (1, -5)}]}, "give a traction"),
    "a moment": (ROUND | on_pad(moment=3), "moment.*only move along the axis"),
    "a bar": (ROUND | {"reinforcement": [BAR]}, "reinforcement.*axisymmetric"),
    "a length in the plane": ({"bodies": [PAD | {"length": 2}]}, r'length.*space = "3d"'),
    "an extrusion of a ring": (ROUND | {"extrusion": {"length": 2}}, r'extrusion.*space = "3d"'),
    "no extrusion": ({"space": "3d"}, "extrusion.*missing"),
    "too long a body": (SOLID | {"bodies": [PAD | {"length": 11}]}, "more than the model's"),
    "a length on a body's load": (SOLID | on_pad(force=(0, -1), length=1), "Give it to the body"),
    "a short trapdoor": (SOLID | {"bodies": [PAD | {"line": [(3, -4), (5, -4)], "length": 2}]}, "without support"),
    "a short side": (SOLID | {"bodies": [PAD | {"line": [(0, 0), (0, -2)], "length": 2}]}, "without support"),
    "a curve": (SOLID | {"material": {"power_law": {"coefficient": 2, "exponent": 0.8}}}, "power_law.*three dim"),
    "a crack": (SOLID | {"cracks": [{"line": [(4, 0), (4, -1)]}]}, "cracks.*three dimensions"),
    "a short block in the soil": (
        SOLID | {"bodies": [{"name": "pad", "polygon": box(3, -1, 5, 1), "length": 2}]},
        "length.*polygon in the soil",
    ),
    "a short block in water": (
        SOLID
        | {"bodies": [{"name": "pad", "polygon": box(3, 0, 5, 1), "length": 2}], "water": {"table": [(0, 3), (8, 3)]}},
        "length.*open water",
    ),
    "a load under a body as long": (
        SOLID | {"bodies": [PAD | {"length": 2}], "loads": [STRIP | {"length": 2}]},
        "overlaps",
    ),
}


@pytest.mark.parametrize(("tables", "message"), BAD.values(), ids=BAD)
def test_what_has_no_meaning_is_refused(tables, message):
    with pytest.raises(ublim.InputError, match=message):
        build_section(ground(**tables))


@pytest.mark.parametrize("space", [ROUND, SOLID])
@pytest.mark.parametrize("method", ["dlo", "blocks"])
def test_rigid_blocks_are_for_plane_strain(space, method):
    with pytest.raises(ublim.InputError, match=r"space.*plane strain"):
        ublim.solve(ground(**space), method)


def upwards(problem):
    return {each.source: float(each.parts[1]) for each in forces_on_bodies(problem, build_section(problem))["pad"]}


def test_the_weight_and_the_buoyancy_of_a_ring():
    ring = {"name": "pad", "polygon": box(1, -1, 3, 2), "unit_weight": 24}
    found = upwards(ground(bodies=[ring], water={"table": [(0, 5), (8, 5)], "unit_weight": 10}, **ROUND))
    area = math.pi * (3**2 - 1)
    # They are printed to four digits.
    assert list(found.values()) == pytest.approx([-24 * 3 * area, -30 * area, 60 * area], rel=5e-4)


def test_the_weight_of_a_short_block():
    block = {"name": "pad", "polygon": box(3, 0, 5, 1), "unit_weight": 24, "length": 3}
    assert upwards(ground(bodies=[block], **SOLID)) == {"its weight": -144}


@pytest.mark.parametrize(
    ("tables", "load", "area"), [(ROUND, {}, 2 * math.pi * 4 * 2), (SOLID, {"length": 3}, 6), (SOLID, {}, 20)]
)
def test_a_force_on_the_ground_is_a_total(tables, load, area):
    section = build_section(ground(loads=[{"at": (4, 0), "width": 2, "force": (0, -600)} | load], **tables))
    assert np.abs(section.fixed.tractions).max() * section.frame.stress == pytest.approx(600 / area)


def test_the_flow_to_a_well_is_dupuits():
    """Like Charny's discharge, it is exact although the free surface is not Dupuit's."""
    heads = [{"line": [(x, 0), (x, 11)], "level": level} for x, level in ((0.5, 4), (30, 10))]
    tables = {"supports": [{"line": [(0.5, 0), (30, 0)]}], "seepage": {"heads": heads}}
    well = one_soil(box(0.5, 0, 30, 11), soil(200, 0, 20) | {"permeability": 1}, **tables | ROUND)
    found = [discharge_of(each).discharge for each in (well, well.model_copy(update={"space": "plane"}))]
    # The accuracy that seepage is held to.
    assert found == pytest.approx([math.pi * 84 / math.log(60), 84 / 59], rel=5e-3)


@pytest.mark.parametrize(
    ("tables", "area"),
    [(ROUND, 64 * math.pi), (SOLID | {"bodies": [PAD | {"length": 3}]}, 80 - 6)],
    ids=["disc", "round a pad"],
)
def test_a_note_adds_up_each_load_on_the_ground(tables, area):
    (note,) = (each for each in build_section(ground(loads=[STRIP], **tables)).notices if each.code == "load_adds_up")
    assert (note.data["area"], *note.data["force"]) == pytest.approx((area, 0, -5 * area))


def test_a_short_wall_cannot_hold_a_pond():
    wall, table = {"name": "pad", "line": [(4, -1), (4, 3)], "length": 2}, [(0, 2), (4, 2), (4, 0), (8, 0)]
    assert "water_passes_body" in {
        each.code for each in build_section(ground(bodies=[wall], water={"table": table}, **SOLID)).notices
    }


def test_a_load_off_the_axis_is_not_eccentric():
    (warning,) = build_section(ground(**on_pad(force=(0, -9), at=(1.5, 0)) | ROUND)).warnings
    assert "not eccentric" in warning
