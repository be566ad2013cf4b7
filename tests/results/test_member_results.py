"""The forces along members, where they yield, and what they need."""

import csv
import json

import numpy as np
import pytest
from structures import anchor, clamped, divided, pile, sliding

import ublim


def test_a_clamped_wall_has_rankines_pressure_its_moments_and_a_hinge_at_the_foot(tmp_path, small_pictures):
    """Under water that is level with the top: Ka γ′ = 8/3 and γw = 10. It is at collapse, so the field is unique."""
    name, water = "=wall", {"table": [(0, 6), (16, 6)], "unit_weight": 10}
    restraint = {"on": name, "at": (0, 0), "fixes": ["x", "y", "rotation"]}
    result = ublim.solve(clamped(912, wall={"name": name}, water=water, analysis=divided(name), restraints=[restraint]))
    (wall,) = result.members
    depth = 6 - wall.points[:, 1]
    assert wall.distances == pytest.approx(6 - depth, abs=1e-9)
    # Its line runs upwards, so the soil is on its right, and that face is stretched. Each within 1% of its greatest.
    assert wall.pressures == pytest.approx(np.outer(depth, [0, 38 / 3]), abs=0.76)
    assert wall.pore_pressures == pytest.approx(np.outer(depth, [0, 10]), abs=1e-6)
    assert wall.moment == pytest.approx(38 / 18 * depth**3, abs=4.6)
    assert wall.shear == pytest.approx(-38 / 6 * depth**2, abs=2.3)
    (hinge,), (need,) = result.mechanism.yields, result.needed
    assert (hinge.key, hinge.point) == ("plastic_moment", pytest.approx((0, 0), abs=0.3))
    assert need.lower <= 456 <= need.upper

    result.save(tmp_path)
    rows = list(csv.DictReader((tmp_path / "members.csv").read_text(encoding="utf-8").splitlines()))
    assert (rows[0]["name"], float(rows[0]["moment"])) == ("'=wall", pytest.approx(wall.moment[0]))
    assert "no forecast for service" in (tmp_path / "report.html").read_text(encoding="utf-8")
    content = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    assert ("members.png" in content["files"], content["needed"][0]["upper"]) == (True, need.upper)


def test_open_water_is_among_the_pressures():
    result = ublim.solve(clamped(2000, water={"table": [(-1, 9), (17, 9)], "unit_weight": 10}), gap=20)
    (wall,) = result.members
    assert wall.pore_pressures == pytest.approx(np.outer(9 - wall.points[:, 1], [10, 10]))
    assert wall.pressures[:, 0] == pytest.approx(wall.pore_pressures[:, 0])


def test_forces_are_those_of_one_pile_or_anchor():
    """The pile's load is per unit length, and the row is 2 apart. The anchors are 3 apart, against a thrust of 108."""
    result = ublim.solve(pile(), gap=2)
    (own,) = result.members
    assert (abs(own.shear[0]), own.pressures.max()) == pytest.approx((2 * result.lower, 20), rel=1e-3)
    assert [each.key for each in result.mechanism.yields] == ["lateral_resistance"]
    result = ublim.solve(sliding(reinforcement=[anchor()], analysis=divided("anchor")), gap=10)
    assert result.members[0].axial[[0, 1, -1]] == pytest.approx([324, 324, 0], rel=0.01)
    assert result.members[0].distances[[1, -1]] == pytest.approx([6, 14])
    assert not result.warnings


def test_a_hinge_that_the_factor_does_not_divide_is_warned_of():
    notices = ublim.solve(clamped(300, analysis={}), gap=5).notices
    assert [each.data["key"] for each in notices if each.code == "member_at_limit"] == ["plastic_moment"]


@pytest.mark.parametrize(("given", "verdict"), [(600, "passes"), (250, "fails")])
def test_a_design_check_gives_the_section_that_it_needs(given, verdict):
    """The weight and a surcharge of 10 are multiplied by 1.35, and the section is divided by 1.1."""
    design, load = {"approach": "DA1-1", "members": {"walls": 1.1}}, {"line": [(0, 6), (16, 6)], "pressure": 10}
    result = ublim.solve(clamped(given, design=design, loads=[load]), gap=5)
    (need,) = result.needed_by_design
    assert need.lower <= 276 * 1.35 * 1.1 <= need.upper < 1.052 * need.lower
    assert result.verdict == verdict
    assert "To pass every combination, 'wall' needs: plastic_moment between" in result.summary()


def test_a_sweep_names_the_shortest_wall_that_passes():
    study = ublim.sweep(ublim.standard.cantilever_wall, {"embedment": [6, 1, 4]}, gap=20, workers=1)
    assert [each.values for each in study.shortest] == [{"embedment": 4}]
    assert "The shortest that has a safety factor of 1 or more is 8 m, with embedment = 4." in study.summary()
