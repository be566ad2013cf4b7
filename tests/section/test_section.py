"""From polygons to a section and its mesh."""

from dataclasses import replace

import numpy as np
import pytest
from problems import awkward, box, changed, footing, one_soil, slope, soil, transformed

import ublim
from ublim.errors import MeshError
from ublim.meshing.sizes import first_sizes
from ublim.meshing.triangulate import triangulate
from ublim.section.build import build_section
from ublim.verify.mesh import check_mesh


def meshed(problem):
    section = build_section(problem)
    return section, triangulate(section, first_sizes(section, 150, per_load=4))


def supported(problem):
    section = build_section(problem)
    ends = section.frame.to_user(section.ends[section.contacts.present]).round(9)
    return {tuple(sorted(map(tuple, each))) for each in ends.tolist()}


def test_default_supports_follow_an_uneven_base_and_leave_the_slope_free():
    problem = one_soil([(0, 0), (4, -1), (4, -2), (10, -2), (10, 5), (6, 5)], soil())
    assert supported(problem) == {((0, 0), (4, -1)), ((4, -2), (4, -1)), ((4, -2), (10, -2)), ((10, -2), (10, 5))}


def test_given_supports_replace_the_default():
    assert supported(slope(soil(), supports=[{"line": [(25, 20), (60, 20)]}])) == {((25, 20), (60, 20))}


def test_a_varying_pressure_follows_its_line_round_a_corner():
    section = build_section(
        one_soil(
            box(0, 0, 4, 2),
            soil(),
            supports=[{"line": [(0, 0), (4, 0)]}],
            loads=[{"line": [(0, 0), (0, 2), (2, 2)], "pressure": (0, 8)}],
        )
    )
    force = section.lengths @ section.fixed.tractions.mean(axis=1) * section.frame.length * section.frame.stress
    assert force == pytest.approx([2 * 2, -6 * 2])


def test_a_point_typed_short_is_moved_onto_the_outline_and_that_is_said():
    section = build_section(slope(soil(), loads=[{"line": [(30, 25), (43.333, 31.667)], "pressure": 1}]))
    assert any("loads[0].line was moved" in note for note in section.notes)


def test_input_without_effect_is_pointed_out():
    problem = footing(force=(1, -1))
    warnings = build_section(changed(problem, materials={"soil": {"cohesion": 1}, "spare": soil()})).warnings
    assert len(warnings) == 3
    for words in ("'spare' is used by no region", "taken as weightless", "not free in x"):
        assert any(words in warning for warning in warnings)


def test_a_cavity_left_between_regions_is_pointed_out():
    regions = [[(0, 0), (4, 0), (4, 1), (3, 1), (2, 0.5), (1, 1), (0, 1)], box(0, 1, 4, 2)]
    problem = ublim.Problem(materials={"a": soil()}, regions=[{"material": "a", "polygon": each} for each in regions])
    assert "leave a cavity" in build_section(problem).warnings[0]


def test_overburden_skips_cavities_and_the_air_under_an_overhang():
    section = build_section(awkward())
    points = section.frame.to_local([(1.5 + 1e-9, 3), (5.5, 0.5)])
    expected = [1 * 17 + 1 * 21, 3 * 17 + (1.5 + 0.55) * 21]
    assert section.overburden(points) * section.frame.stress == pytest.approx(expected)


def test_the_mesh_conforms_and_keeps_the_area():
    section, mesh = meshed(awkward())
    check_mesh(section, mesh)
    assert np.bincount(mesh.zones, mesh.areas) == pytest.approx([zone.area for zone in section.zones], rel=1e-12)


def test_splitting_a_region_changes_nothing():
    whole = one_soil(box(0, 0, 4, 2), soil())
    pieces = [box(0, 0, 4, 1), box(0, 1, 1.5, 2), box(1.5, 1, 4, 2)[::-1]]
    split = changed(whole, regions=[{"material": "soil", "polygon": each} for each in pieces])
    assert np.array_equal(meshed(split)[1].points, meshed(whole)[1].points)


@pytest.mark.parametrize("change", [{}, {"mirror": True}, {"shift": (512345.678, 6123456.789)}, {"length": 1000 / 3}])
def test_the_mesh_is_the_same_wherever_the_section_is(change):
    original, other = meshed(awkward())[1], meshed(transformed(awkward(), **change))[1]
    # Map coordinates carry about 1e-9 m of rounding.
    assert other.points * [-1 if "mirror" in change else 1, 1] == pytest.approx(original.points, abs=1e-9)


def test_the_mesh_check_can_fail():
    section, mesh = meshed(awkward())
    off_border = mesh.points.copy()
    off_border[mesh.sides[mesh.outline[0], 0]] += (1e-5, 2e-5)
    for fault in (
        replace(mesh, points=off_border),
        replace(mesh, zones=1 - mesh.zones),
        replace(mesh, triangles=mesh.triangles[:, ::-1]),
        replace(mesh, triangles=mesh.triangles[1:], zones=mesh.zones[1:], segments=mesh.segments[3:]),
    ):
        with pytest.raises(MeshError):
            check_mesh(section, fault)


def test_a_callers_gmsh_session_survives():
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.model.add("theirs")
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        check_mesh(*meshed(awkward()))
        assert (gmsh.model.getCurrent(), gmsh.option.getNumber("Mesh.ElementOrder")) == ("theirs", 2)
    finally:
        gmsh.finalize()
